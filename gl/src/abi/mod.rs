//! The entry points: the exported C functions, and their dispatch to commands.

pub mod dispatch;
pub mod fixed_point;

/// The address of an exported function.
#[derive(Clone, Copy)]
pub struct Address(pub *const std::ffi::c_void);

// SAFETY: it points to code, which never changes.
unsafe impl Sync for Address {}

/// Functions that other implementations export, so that programs which link them start.
#[allow(non_snake_case)]
mod unsupported {
    use super::dispatch::dispatch;
    use crate::context::status::Entry;
    use crate::prelude::*;

    /// Serves for any parameters, which C's calling conventions let it ignore, and any result.
    #[cold]
    fn refuse_call(name: &'static str) -> usize {
        static ENTRY: Entry = Entry { name: "an unsupported function", obstacles: 0, invalidates: false };
        crate::logger::start_logging();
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

    use super::Address;
    use super::dispatch::{Pass, dispatch, dispatch_inline, try_shortcut};
    use super::fixed_point::{from_fixed, to_fixed};
    use crate::arguments::DebugCallback;
    use crate::arguments::numbers::{Numbers, parameter_len};
    use crate::arguments::pointers::{In, Out, doubles, natural, slice, slice_mut, string};
    use crate::arguments::subject::{ArrayName, Subject};
    use crate::arguments::value::Reply;
    use crate::context::status::{self, Entry};
    use crate::error::Error;
    use crate::gl;

    include!(concat!(env!("OUT_DIR"), "/exports.rs"));
}
