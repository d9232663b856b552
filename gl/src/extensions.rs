//! The strings that say what a context can do.

use crate::prelude::*;

/// The kinds of context that list an extension.
pub type Apis = &'static [Api];

pub const LEGACY: Apis = &[Api::Compatibility];
pub const DESKTOP: Apis = &[Api::Compatibility, Api::Core];
pub const ES: Apis = &[Api::Es];
pub const ALL: Apis = &[Api::Compatibility, Api::Core, Api::Es];

/// Extensions, each group as names without their `GL_`, separated by white space.
pub type Extensions = &'static [(Apis, &'static str)];
