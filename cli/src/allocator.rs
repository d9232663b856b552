//! Running out of memory ends the command with one line.

use kiln_host::ExitingAllocator;

#[global_allocator]
pub static ALLOCATOR: ExitingAllocator = ExitingAllocator::new();
