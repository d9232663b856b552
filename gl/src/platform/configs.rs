//! The table of configurations, and what the platforms' ways of choosing one have in common.

use std::cmp::Reverse;

use crate::objects::config::{Buffering, Channels, Config};

/// The wish that any value meets.
pub const DONT_CARE: i32 = -1;
pub const COLOR_BITS: i32 = 8;

/// What a program gets that takes whatever it is given.
pub const USUAL: Config = Config {
    channels: Channels::Bytes,
    alpha: true,
    depth_bits: 24,
    stencil: true,
    accumulation: false,
    multisampled: false,
    buffering: Buffering::Double,
};

/// Every combination, from [`USUAL`] on. What was varied last is wanted least, and so comes last.
pub fn table() -> Vec<Config> {
    let variations: [&[fn(&mut Config)]; 7] = [
        &[|config| config.multisampled = true],
        &[|config| config.alpha = false],
        &[|config| config.stencil = false],
        &[|config| config.depth_bits = 0, |config| config.depth_bits = 16, |config| config.depth_bits = 32],
        &[|config| config.buffering = Buffering::Single],
        &[|config| config.channels = Channels::Srgb],
        &[|config| config.accumulation = true],
    ];
    let mut table = vec![USUAL];
    for changes in variations {
        let len = table.len();
        for change in changes {
            table.extend_from_within(..len);
            table.iter_mut().rev().take(len).for_each(change);
        }
    }
    table
}

pub fn alpha_bits(config: Config) -> i32 {
    COLOR_BITS * i32::from(config.alpha)
}

pub fn buffer_bits(config: Config) -> i32 {
    3 * COLOR_BITS + alpha_bits(config)
}

pub fn stencil_bits(config: Config) -> i32 {
    8 * i32::from(config.stencil)
}

/// How a wish is compared with a configuration's value.
#[derive(Clone, Copy)]
pub enum Criterion {
    AtLeast,
    Exact,
    Mask,
    Ignored,
}

impl Criterion {
    pub fn admits(self, value: i32, wish: i32) -> bool {
        wish == DONT_CARE
            || match self {
                Self::AtLeast => value >= wish,
                Self::Exact => value == wish,
                Self::Mask => value & wish == wish,
                Self::Ignored => true,
            }
    }
}

/// A program's list of attributes, in which the last wish for each counts.
pub struct Wishes(Vec<(i32, i32)>);

impl Wishes {
    pub fn new(pairs: impl IntoIterator<Item = (i32, i32)>) -> Self {
        let mut wishes = Vec::new();
        for (name, value) in pairs {
            wishes.retain(|&(earlier, _)| earlier != name);
            wishes.push((name, value));
        }
        Self(wishes)
    }

    pub fn get(&self, name: i32) -> Option<i32> {
        self.0.iter().find(|wish| wish.0 == name).map(|wish| wish.1)
    }

    /// Whether all are met, or `None` if `attribute` does not know one of them. A wish for the attribute `id`
    /// overrides the others.
    pub fn are_met(&self, id: i32, attribute: impl Fn(i32) -> Option<(i32, Criterion)>) -> Option<bool> {
        let by_id = self.get(id).is_some_and(|wish| wish != DONT_CARE);
        self.0.iter().try_fold(true, |so_far, &(name, wish)| {
            let (value, criterion) = attribute(name)?;
            Some(so_far && (by_id && name != id || criterion.admits(value, wish)))
        })
    }

    /// A key that puts first what has the most bits in those of the channels `names` that were wished for.
    pub fn most_bits(&self, names: [i32; 4], bits: impl Fn(i32) -> i32) -> Reverse<i32> {
        Reverse(names.into_iter().filter(|name| self.get(*name) > Some(0)).map(bits).sum())
    }
}
