//! The memory of a buffer.

use crate::{Error, Result};

/// What OpenGL promises for mapped buffers.
const ALIGNMENT: usize = 64;

/// Bytes that start on a cache line. They lie in a larger list, since the allocator gives untouched pages of zeros
/// only without such a demand.
#[derive(Default)]
pub(crate) struct AlignedBytes {
    memory: Vec<u8>,
    start: usize,
}

fn padding(memory: &[u8]) -> usize {
    memory.as_ptr().addr().wrapping_neg() % ALIGNMENT
}

impl AlignedBytes {
    pub fn copy_of(data: &[u8]) -> Result<Self> {
        let mut memory = Vec::new();
        memory.try_reserve_exact(data.len() + ALIGNMENT - 1).map_err(|_| Error::OutOfMemory)?;
        let start = padding(&memory);
        memory.resize(start, 0);
        memory.extend_from_slice(data);
        Ok(Self { memory, start })
    }

    pub fn zeroed(len: usize) -> Result<Self> {
        let mut memory = bytemuck::allocation::try_zeroed_vec(len.saturating_add(ALIGNMENT - 1))
            .map_err(|()| Error::OutOfMemory)?;
        let start = padding(&memory);
        memory.truncate(start + len);
        Ok(Self { memory, start })
    }
}

impl std::ops::Deref for AlignedBytes {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.memory[self.start..]
    }
}

impl std::ops::DerefMut for AlignedBytes {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.memory[self.start..]
    }
}
