//! OpenGL, OSMesa, EGL, GLX and WGL entry points for kiln.
//!
//! The promised interface is the C ABI. The Rust items are internal.
//!
//! Imports point down through the layers, which `scripts/check-imports` lists: `platform`, `abi`, `commands`,
//! `context`, `objects`, and at the bottom the tables, formats and types of arguments.
//!
//! # Adding an entry point
//!
//! An entry point is a safe method of `Context`, in `commands`, with the C names as its `doc(alias)`:
//!
//! ```text
//! #[doc(alias = "glFog{f,i}{,v}")]
//! pub fn fog(&mut self, pname: GLenum, values: Numbers) -> Result { ... }
//! ```
//!
//! Braces expand as in a shell, and names that the Khronos registry lacks are skipped. The build script
//! exports each name and its registered aliases, and converts the C arguments in order:
//!
//! | The method takes | It gets |
//! | --- | --- |
//! | a number or `bool` | the scalar. A signed one taken as `usize` or `u32` raises `INVALID_VALUE` if negative |
//! | `Numbers` | all remaining scalars, or the array, of whatever type the name says |
//! | `&[T]`, `&mut [T]` | the array. With these and `Numbers`, the argument that counts it is left out |
//! | `&str` | the C string |
//! | `Reply` | the place for a query's answer, of whatever type the name says |
//! | `Subject` | what is bound to the argument if the registry calls that a target, or else the object of that name |
//! | `ArrayName` | the argument `vaobj`, if the command has one |
//! | `In<T>`, `Out<T>` | a pointer whose length the method works out |
//!
//! The method returns nothing, a value, or a `Result` of either. Before it runs, `dispatch` refuses it
//! between `glBegin` and `glEnd` or in the wrong profile, draws batched vertices, and marks the derived
//! draw state as stale; `build/rules.rs` lists the exceptions. Display lists keep a copy of the arguments.
//! If there is a method `compile_<name>` with the same parameters, it is called in place of that, and
//! passes `Context::record` a closure that owns its data. A command that comes for each vertex may have a method
//! `shortcut_<name>`, which is tried before all that.

#![allow(clippy::too_many_arguments, reason = "OpenGL decides the parameters")]
#![cfg_attr(windows, allow(dead_code, reason = "some of the model serves only EGL and GLX"))]

mod abi;
mod arguments;
mod commands;
mod context;
mod error;
mod features;
mod formats;
mod logger;
mod objects;
mod platform;
mod tables;
mod vertices;

pub use abi::dispatch::draw_statistics;
pub use abi::exports::*;

/// OpenGL's enums, without their `GL_`.
#[allow(non_upper_case_globals)]
pub mod gl {
    include!(concat!(env!("OUT_DIR"), "/gl_enums.rs"));
}

/// EGL's enums, without their `EGL_`.
#[allow(non_upper_case_globals)]
pub mod egl {
    include!(concat!(env!("OUT_DIR"), "/egl_enums.rs"));
}

/// GLX's enums, without their `GLX_`.
#[allow(non_upper_case_globals)]
pub mod glx {
    include!(concat!(env!("OUT_DIR"), "/glx_enums.rs"));
}

/// WGL's enums, without their `WGL_`.
#[cfg(windows)]
#[allow(non_upper_case_globals)]
pub mod wgl {
    include!(concat!(env!("OUT_DIR"), "/wgl_enums.rs"));
}

/// What nearly every file needs.
mod prelude {
    pub(crate) use crate::arguments::numbers::Numbers;
    pub(crate) use crate::arguments::pointers::{In, Out};
    pub(crate) use crate::arguments::subject::Subject;
    pub(crate) use crate::arguments::value::{Reply, Value};
    pub(crate) use crate::error::{Error, Result, bad_enum, ensure, refuse};
    pub(crate) use crate::features::{Api, Feature, Version};
    pub(crate) use crate::gl;

    pub(crate) type GLenum = u32;
}
