//! Vertex and index data that outlives a draw call.

use std::sync::Arc;

use bytemuck::NoUninit;

use crate::{Error, Result};

/// Bytes that draws can keep using after they return, which spares threaded draws a copy.
///
/// Cloning is cheap. Clones, and draws that are still pending, keep the bytes that they saw.
#[derive(Clone, Debug, Default)]
pub struct Buffer {
    bytes: Arc<Vec<u8>>,
    /// It has been changed while it was shared, and is likely to be again.
    is_streamed: bool,
}

impl Buffer {
    /// A copy of `data`.
    pub fn new<T: NoUninit>(data: &[T]) -> Result<Self> {
        let data = bytemuck::cast_slice(data);
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(data.len()).map_err(|_| Error::OutOfMemory)?;
        bytes.extend_from_slice(data);
        Ok(Self { bytes: Arc::new(bytes), is_streamed: false })
    }

    /// `len` zero bytes.
    pub fn zeroed(len: usize) -> Result<Self> {
        let bytes = bytemuck::allocation::try_zeroed_vec(len).map_err(|()| Error::OutOfMemory)?;
        Ok(Self { bytes: Arc::new(bytes), is_streamed: false })
    }

    /// The bytes, for changing. They move only if a clone or a pending draw shares them.
    pub fn bytes_mut(&mut self) -> Result<&mut [u8]> {
        if Arc::get_mut(&mut self.bytes).is_none() {
            *self = Self { is_streamed: true, ..Self::new(&self.bytes)? };
        }
        Ok(Arc::get_mut(&mut self.bytes).expect("a fresh copy is not shared"))
    }
}

impl std::ops::Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}

/// Bytes that a draw reads, with the buffer that holds them if there is one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Source<'a> {
    pub bytes: &'a [u8],
    pub owner: Option<&'a Buffer>,
}

impl<'a> Source<'a> {
    /// Draws copy what they use of a streamed buffer, so that its next change need not copy all of it.
    pub fn of(buffer: &'a Buffer) -> Self {
        Self { bytes: buffer, owner: (!buffer.is_streamed).then_some(buffer) }
    }

    /// What follows the first `offset` bytes, which may be nothing.
    pub fn skip(self, offset: usize) -> Self {
        Self { bytes: &self.bytes[offset.min(self.bytes.len())..], ..self }
    }
}
