//! Display lists: those of a share group, and the one that is being compiled.

pub mod blocks;

use std::sync::Arc;

use foldhash::HashMap;

use super::Context;
use super::status::{self, Entry};
use crate::objects::mesh::Mesh;
use crate::prelude::*;
use crate::vertices::Op;

type Replay = Box<dyn Fn(&mut Context) -> Result + Send + Sync>;

pub enum Step {
    Command(&'static Entry, Replay),
    Op(Op),
    Mesh(Box<Mesh>),
}

/// The lists of a share group.
#[derive(Default)]
pub struct Library {
    /// A name that was generated and never compiled has no steps.
    pub lists: HashMap<u32, Option<Arc<Vec<Step>>>>,
    pub last_generated: u32,
}

impl Library {
    /// The first of `count` free names in a row, from `first` on.
    pub fn find_gap(&self, mut first: u32, count: u32) -> Option<u32> {
        while let Some(taken) =
            (first..=first.checked_add(count - 1)?).rfind(|name| self.lists.contains_key(name))
        {
            first = taken.checked_add(1)?;
        }
        Some(first)
    }
}

#[derive(Default)]
pub struct State {
    /// The list that is being compiled, and the mode of `glNewList`; or zeros.
    pub name: u32,
    pub mode: GLenum,
    pub steps: Vec<Step>,
    /// The vertex commands since the last step.
    ops: Vec<Op>,
    pub nesting: usize,
    pub base: u32,
}

impl State {
    pub fn is_open(&self) -> bool {
        self.name != 0
    }

    /// Whether commands are executed as well as compiled.
    pub fn executes(&self) -> bool {
        self.mode == gl::COMPILE_AND_EXECUTE
    }

    /// After a panic, forgets the lists that were running. Returns the status that compilation needs.
    pub fn abandon_calls(&mut self) -> u8 {
        self.nesting = 0;
        if self.is_open() { status::COMPILING } else { 0 }
    }

    /// Returns whether the op is to be executed too.
    #[inline(never)]
    pub fn record_op(&mut self, op: Op) -> Result<bool> {
        self.ops.try_reserve(1)?;
        self.ops.push(op);
        Ok(self.executes())
    }

    /// Turns the pending vertex commands into steps.
    pub fn seal(&mut self) -> Result {
        blocks::compile(&std::mem::take(&mut self.ops), &mut self.steps)
    }

    pub fn push(&mut self, step: Step) -> Result {
        self.seal()?;
        self.steps.try_reserve(1)?;
        self.steps.push(step);
        Ok(())
    }
}
