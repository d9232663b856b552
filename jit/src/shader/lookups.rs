//! Lowers texture lookups, and keeps what their parts share.

use foldhash::HashMap;
use kiln_pipeline::ir::{Expr, Shader, Site, Value};
use kiln_pipeline::{Key, Layout};

use super::Lowered;
use crate::emit::{E, I32s};
use crate::sample::{Bilinear, FirstLevel, Index, Level, Texels};

/// A lookup whose parts are read one by one.
#[derive(Clone)]
enum Whole<'e> {
    Bilinear(Bilinear<'e>),
    Taps(Site<Value>, Vec<Texels<'e>>),
    Parts(Vec<I32s<'e>>),
}

/// What the lookups so far have emitted.
#[derive(Clone, Default)]
pub struct Lookups<'e> {
    levels: HashMap<(u8, Value), Level<'e>>,
    texels: HashMap<Site<Value>, Texels<'e>>,
    wholes: HashMap<Value, Whole<'e>>,
}

/// Keeps ready, for each unit, what its lookups read of the first level's table.
pub fn first_levels<'e>(e: E<'e>, shader: &Shader, key: &Key) -> Vec<FirstLevel<'e>> {
    let mut levels = vec![FirstLevel::default(); key.samplers.len()];
    for (expr, _) in &shader.values {
        if let Some(site) = expr.site().filter(|site| *shader.expr(site.level) == Expr::Const(0)) {
            let unit = usize::from(site.unit);
            let is_packed =
                matches!(expr, Expr::Bilinear { .. }) && key.samplers[unit].1.layout == Layout::Rows;
            levels[unit].keep(e, site.unit, is_packed);
        }
    }
    levels
}

impl<'e> Lookups<'e> {
    /// `known` gives the lanes of the operands.
    pub fn emit(
        &mut self,
        lowered: &Lowered<'e, '_>,
        value: Value,
        known: impl Fn(Value) -> I32s<'e>,
    ) -> I32s<'e> {
        let index = |value: Value| match lowered.shader.expr(value) {
            Expr::Const(0) => Index::Zero,
            _ if lowered.uniformity(1).is_uniform(value) => Index::Uniform(known(value)),
            _ if lowered.within_groups.is_uniform(value) => Index::ByGroup(known(value)),
            _ => Index::Varying(known(value)),
        };
        let (unit, level) = match *lowered.shader.expr(value) {
            Expr::TextureSize { unit, level, .. } => (unit, level),
            Expr::Part(whole, part) => match self.wholes.get_mut(&whole).expect("operands are emitted first")
            {
                Whole::Taps(site, _) => (site.unit, site.level),
                Whole::Parts(parts) => return parts[usize::from(part)],
                Whole::Bilinear(texels) => {
                    let packed = texels.filter();
                    self.wholes.insert(whole, Whole::Parts(packed.into()));
                    return packed[usize::from(part)];
                }
            },
            ref expr => expr.site().map(|site| (site.unit, site.level)).expect("it is a lookup"),
        };
        let sampler = lowered.key.samplers[usize::from(unit)].1;
        let level = self.levels.entry((unit, level)).or_insert_with(|| {
            Level::new(lowered.e, unit, sampler, index(level), lowered.first_levels[usize::from(unit)])
        });
        let whole = match *lowered.shader.expr(value) {
            Expr::TextureSize { axis, .. } => return level.size(axis),
            Expr::Texel { site, channel } => {
                let texels = self
                    .texels
                    .entry(site)
                    .or_insert_with(|| level.texel(index(site.slice), known(site.x), known(site.y)));
                return level.channel(texels, channel.into());
            }
            Expr::Part(whole, part) => {
                let Some(Whole::Taps(_, taps)) = self.wholes.get_mut(&whole) else {
                    unreachable!("others have returned")
                };
                return level.channel(&mut taps[usize::from(part / 4)], usize::from(part % 4));
            }
            Expr::Bilinear { site, repeat } => {
                Whole::Bilinear(level.bilinear(index(site.slice), [site.x, site.y].map(&known), repeat))
            }
            Expr::Taps(footprint) => {
                Whole::Taps(footprint.site, level.taps(index(footprint.site.slice), &footprint.map(&known)))
            }
            Expr::Filtered { footprint, weights } => {
                let weights = weights.map(|weight| known(weight).cast());
                Whole::Parts(level.filtered(
                    index(footprint.site.slice),
                    &footprint.map(&known),
                    &weights[..footprint.axes()],
                ))
            }
            _ => unreachable!("it is a lookup"),
        };
        self.wholes.insert(value, whole);
        // Only its parts are read.
        lowered.e.splat(0)
    }
}
