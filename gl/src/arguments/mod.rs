//! The types that the arguments of commands arrive in, and that answers leave in.

pub mod numbers;
pub mod pointers;
pub mod subject;
pub mod value;

/// The function that receives debug messages.
pub type DebugCallback =
    Option<unsafe extern "C" fn(u32, u32, u32, u32, i32, *const std::ffi::c_char, *const std::ffi::c_void)>;
