//! Vertex and index data that outlives a draw call.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use kiln_pipeline::IndexSlice;

use bytemuck::NoUninit;

use crate::{Error, IndexType, Result};

/// Bytes that draws can keep using after they return, which spares threaded draws a copy.
///
/// Cloning is cheap. Clones, and draws that are still pending, keep the bytes that they saw.
#[derive(Clone, Debug, Default)]
pub struct Buffer {
    contents: Arc<Contents>,
    /// It has been changed while it was shared, and is likely to be again.
    is_streamed: bool,
}

#[derive(Debug, Default)]
struct Contents {
    bytes: Vec<u8>,
    /// The bounds of the long runs of indices that were drawn since the bytes changed.
    bounds: Mutex<HashMap<IndexRun, Option<[u32; 2]>>>,
}

/// The offset, the length, the type and the restart index.
type IndexRun = (usize, usize, IndexType, Option<u32>);

/// Fewer indices are read sooner than looked up, and more runs than this are unlikely to repeat.
const LONG_RUN: usize = 1024;
const MOST_RUNS: usize = 4096;

impl Buffer {
    fn holding(bytes: Vec<u8>) -> Self {
        Self { contents: Arc::new(Contents { bytes, ..Contents::default() }), is_streamed: false }
    }

    /// A copy of `data`.
    pub fn new<T: NoUninit>(data: &[T]) -> Result<Self> {
        let data = bytemuck::cast_slice(data);
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(data.len()).map_err(|_| Error::OutOfMemory)?;
        bytes.extend_from_slice(data);
        Ok(Self::holding(bytes))
    }

    /// `len` zero bytes.
    pub fn zeroed(len: usize) -> Result<Self> {
        let bytes = bytemuck::allocation::try_zeroed_vec(len).map_err(|()| Error::OutOfMemory)?;
        Ok(Self::holding(bytes))
    }

    /// The bytes, for changing. They move only if a clone or a pending draw shares them.
    pub fn bytes_mut(&mut self) -> Result<&mut [u8]> {
        if Arc::get_mut(&mut self.contents).is_none() {
            *self = Self { is_streamed: true, ..Self::new(self)? };
        }
        let contents = Arc::get_mut(&mut self.contents).expect("a fresh copy is not shared");
        contents.bounds.get_mut().unwrap_or_else(PoisonError::into_inner).clear();
        Ok(&mut contents.bytes)
    }

    /// The bounds of `indices`, which lie in this buffer from `offset` on.
    pub(crate) fn index_bounds(
        &self,
        offset: usize,
        indices: IndexSlice<'_>,
        restart: Option<u32>,
    ) -> Option<[u32; 2]> {
        let scan = || kiln_jit::index_bounds(indices, restart);
        let Some(mut known) =
            (indices.len() >= LONG_RUN).then(|| self.contents.bounds.try_lock().ok()).flatten()
        else {
            return scan();
        };
        if known.len() >= MOST_RUNS {
            known.clear();
        }
        *known.entry((offset, indices.len(), indices.kind, restart)).or_insert_with(scan)
    }
}

impl std::ops::Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.contents.bytes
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
