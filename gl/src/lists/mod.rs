//! Display lists.

use crate::abi::Entry;
use crate::prelude::*;

type Replay = Box<dyn Fn(&mut Context) -> Result + Send + Sync>;

#[derive(Default)]
pub struct Library {}

#[derive(Default)]
pub struct State {
    commands: Vec<(&'static Entry, Replay)>,
    executes: bool,
}

impl State {
    /// Whether commands are executed as well as compiled.
    pub fn executes(&self) -> bool {
        self.executes
    }
}

impl Context {
    /// Adds the running command to the list that is being compiled; `replay` executes it.
    pub fn record(&mut self, replay: impl Fn(&mut Context) -> Result + Send + Sync + 'static) -> Result {
        self.lists.commands.push((self.entry, Box::new(replay)));
        Ok(())
    }
}
