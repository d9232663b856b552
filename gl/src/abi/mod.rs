//! The border between C and the safe code: dispatch, and the types that arguments arrive in.

mod dispatch;
mod fixed_point;
mod numbers;
mod pointers;
mod subject;
mod value;

pub use dispatch::{Entry, Pass, draw_statistics, replace_current, status, without_current};
pub use numbers::{Numbers, Values};
pub use pointers::{In, Out, copy_text, natural, slice, slice_mut};
pub use subject::{ArrayName, Subject};
pub use value::{Reply, Value};

/// The function that receives debug messages.
pub type DebugCallback =
    Option<unsafe extern "C" fn(u32, u32, u32, u32, i32, *const std::ffi::c_char, *const std::ffi::c_void)>;

/// The address of an exported function.
#[derive(Clone, Copy)]
pub struct Address(pub *const std::ffi::c_void);

// SAFETY: it points to code, which never changes.
unsafe impl Sync for Address {}

/// Functions that other implementations export, so that programs which link them start.
#[allow(non_snake_case)]
mod unsupported {
    use super::dispatch::{Entry, dispatch};
    use crate::prelude::*;

    /// Serves for any parameters, which C's calling conventions let it ignore, and any result.
    #[cold]
    fn refuse_call(name: &'static str) -> usize {
        static ENTRY: Entry = Entry { name: "an unsupported function", obstacles: 0, invalidates: false };
        crate::debug::start_logging();
        let mut has_context = false;
        dispatch(&ENTRY, &mut |_, _| {
            has_context = true;
            refuse!(INVALID_OPERATION, "kiln does not implement {name}")
        });
        if !has_context {
            log::info!("kiln does not implement {name}");
        }
        0
    }

    include!(concat!(env!("OUT_DIR"), "/unsupported.rs"));
}

/// The generated C functions. The caller of each promises what the OpenGL specification asks of it: that
/// every pointer leads to as many elements as the command uses.
#[allow(non_snake_case, unused, clippy::all, clippy::undocumented_unsafe_blocks)]
pub mod exports {
    use std::ffi::{c_char, c_void};

    use super::dispatch::{dispatch, dispatch_inline};
    use super::fixed_point::{from_fixed, to_fixed};
    use super::numbers::parameter_len;
    use super::pointers::string;
    use super::*;
    use crate::error::Error;
    use crate::gl;

    include!(concat!(env!("OUT_DIR"), "/exports.rs"));
}
