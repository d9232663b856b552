//! Room for the passes that recurse.

use kiln_host::{DefaultFloats, STACK_BYTES, try_on_own_stack};

use crate::Result;
use crate::error::fail;

/// Runs a pass that recurses through so many levels of a tree. The caller's stack may be of any size.
pub fn with_stack_for<T>(levels: usize, pass: impl FnOnce() -> Result<T>) -> Result<T> {
    const LEVEL_BYTES: usize = 8 << 10;
    let _floats = DefaultFloats::enter();
    try_on_own_stack(STACK_BYTES / 2 + levels * LEVEL_BYTES, pass)
        .unwrap_or_else(|cause| fail!("there is no memory for the compiler's stack: {cause}"))
}
