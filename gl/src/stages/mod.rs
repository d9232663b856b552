//! Transform feedback, and what geometry and tessellation shaders need of a draw.

use crate::extensions::Extensions;
use crate::prelude::*;

pub const EXTENSIONS: Extensions = &[];

/// What each context has for itself.
#[derive(Default)]
pub struct State {}

impl Context {
    pub fn stages_value(&self, _pname: GLenum) -> Option<Value> {
        None
    }
}
