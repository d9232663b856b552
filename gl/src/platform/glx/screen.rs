//! Which visual each configuration of a screen has.
//!
//! GLX 1.2 names configurations by their visuals, but a server may have fewer visuals than there are
//! configurations, or only one. Visuals are dealt out in turn, and where one has to serve several, the screen
//! remembers which of them the program was given.

use std::sync::Mutex;

use crate::objects::config::Config;
use crate::objects::registry::lock;
use crate::platform::configs;
use crate::platform::x11::Visual;

#[derive(Clone, Copy)]
pub struct FbConfig {
    pub screen: usize,
    /// From 1 on, within the screen.
    pub id: usize,
    pub config: Config,
    pub visual: Visual,
}

impl FbConfig {
    /// The `GLXFBConfig`, which holds for every connection to the server.
    pub fn handle(&self) -> usize {
        self.screen << 16 | self.id
    }

    /// The screen and the id that a handle stands for.
    pub fn locate(handle: usize) -> [usize; 2] {
        [handle >> 16, handle & 0xffff]
    }
}

pub struct Screen {
    pub configs: Vec<FbConfig>,
    visuals: Vec<Visual>,
    /// The address of each `XVisualInfo` that the program was given and its configuration, the latest last.
    given: Mutex<Vec<(usize, FbConfig)>>,
}

impl Screen {
    pub fn new(screen: usize, visuals: Vec<Visual>) -> Self {
        let mut screen_configs = Vec::new();
        let mut deal = |table: Vec<Config>, depth: u8| {
            let hand: Vec<_> =
                visuals.iter().filter(|visual| visual.is_true_color && visual.depth == depth).collect();
            // The first visual, which programs take without choosing, keeps to the usual configuration if it can.
            let rest = hand.iter().skip(usize::from(hand.len() > 1)).cycle();
            for (config, visual) in table.into_iter().zip(hand.first().into_iter().chain(rest)) {
                screen_configs.push(FbConfig {
                    screen,
                    id: screen_configs.len() + 1,
                    config,
                    visual: **visual,
                });
            }
        };
        if let Some(first) = visuals.first() {
            deal(configs::table(), first.depth);
            if let Some(translucent) = visuals.iter().find(|visual| visual.is_translucent_beside(first)) {
                let table =
                    configs::table().into_iter().filter(|config| config.alpha && !config.accumulation);
                deal(table.collect(), translucent.depth);
            }
        }
        Self { configs: screen_configs, visuals, given: Mutex::default() }
    }

    /// Notes that the program got the `XVisualInfo` at `address` for `config`.
    pub fn remember(&self, address: usize, config: FbConfig) {
        let mut given = lock(&self.given);
        given.retain(|earlier| earlier.0 != address);
        if given.len() > 2 * self.configs.len() {
            given.remove(0);
        }
        given.push((address, config));
    }

    /// The configuration that a visual stands for, which may be described by the `XVisualInfo` at `address`.
    pub fn config_of_visual(&self, visual: u32, address: usize) -> Option<FbConfig> {
        let given = lock(&self.given);
        let mut candidates = given.iter().filter(|given| given.1.visual.id == visual);
        let remembered = candidates.clone().find(|given| given.0 == address).or(candidates.next_back());
        let dealt = || self.configs.iter().find(|config| config.visual.id == visual).copied();
        let left_over = || {
            let visual = *self.visuals.iter().find(|known| known.id == visual)?;
            Some(FbConfig { visual, ..*self.configs.first()? })
        };
        remembered.map(|given| given.1).or_else(dealt).or_else(left_over)
    }
}
