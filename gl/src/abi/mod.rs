//! The border between C and the safe code: dispatch, and the types that arguments arrive in.

mod dispatch;
mod numbers;
mod pointers;
mod value;

pub use dispatch::{Entry, Pass, draw_statistics, replace_current, status, without_current};
pub use numbers::{Numbers, Values};
pub use pointers::{In, Out, natural, slice, slice_mut};
pub use value::{Reply, Value};

/// The function that receives debug messages.
pub type DebugCallback =
    Option<unsafe extern "C" fn(u32, u32, u32, u32, i32, *const std::ffi::c_char, *const std::ffi::c_void)>;

/// The address of an exported function.
#[derive(Clone, Copy)]
pub struct Address(pub *const std::ffi::c_void);

// SAFETY: it points to code, which never changes.
unsafe impl Sync for Address {}

/// The generated C functions. The caller of each promises what the OpenGL specification asks of it: that
/// every pointer leads to as many elements as the command uses.
#[allow(non_snake_case, unused, clippy::all, clippy::undocumented_unsafe_blocks)]
pub mod exports {
    use std::ffi::{c_char, c_void};

    use super::dispatch::{dispatch, dispatch_inline};
    use super::numbers::parameter_len;
    use super::pointers::string;
    use super::*;
    use crate::error::Error;
    use crate::gl;

    include!(concat!(env!("OUT_DIR"), "/exports.rs"));
}
