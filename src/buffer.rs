//! Vertex and index data that outlives a draw call.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use kiln_pipeline::IndexSlice;
use kiln_queue::{Resource, Threads, make_room, retained};

use bytemuck::NoUninit;

use crate::aligned::AlignedBytes;
use crate::{Error, IndexType, Result};

/// Bytes that draws can keep using after they return, which spares threaded draws a copy.
///
/// Cloning is cheap. Clones, and draws that are still pending, keep the bytes that they saw. Those start at a
/// multiple of 64.
#[derive(Clone, Default)]
pub struct Buffer {
    contents: Arc<Contents>,
    /// It has been changed while draws used it, and is likely to be again.
    is_streamed: bool,
}

#[derive(Default)]
struct Contents {
    bytes: Resource<AlignedBytes>,
    len: usize,
    is_pinned: bool,
    /// The bounds of the long runs of indices that were drawn since the bytes changed.
    bounds: Mutex<HashMap<IndexRun, Option<[u32; 2]>>>,
}

/// The offset, the length, the type and the restart index.
type IndexRun = (usize, usize, IndexType, Option<u32>);

/// Fewer indices are read sooner than looked up, and more runs than this are unlikely to repeat.
const LONG_RUN: usize = 1024;
const MOST_RUNS: usize = 4096;
/// Copying this many bytes costs less than waiting for the draws that read them.
const CHEAP_COPY: usize = 64 << 10;

impl Buffer {
    fn holding(bytes: AlignedBytes) -> Self {
        let len = bytes.len();
        let contents =
            Contents { bytes: Resource::new(bytes, len), len, is_pinned: false, bounds: Mutex::default() };
        Self { contents: Arc::new(contents), is_streamed: false }
    }

    /// A copy of `data`.
    pub fn new<T: NoUninit>(data: &[T]) -> Result<Self> {
        AlignedBytes::copy_of(bytemuck::cast_slice(data)).map(Self::holding)
    }

    /// `len` zero bytes.
    pub fn zeroed(len: usize) -> Result<Self> {
        AlignedBytes::zeroed(len).map(Self::holding)
    }

    /// How many bytes it has.
    pub fn len(&self) -> usize {
        self.contents.len
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether draws that read it are still pending.
    pub fn is_busy(&self) -> bool {
        !self.contents.bytes.is_idle()
    }

    /// The bytes, for changing. They move if a clone shares them. Pending draws are waited for, unless the
    /// buffer is so small that moving costs less.
    pub fn bytes_mut(&mut self) -> Result<&mut [u8]> {
        Ok(self.own_bytes(CHEAP_COPY)?.get_mut())
    }

    /// Replaces the bytes from `offset` on. It neither waits for pending draws nor copies much more than `data`.
    ///
    /// ```
    /// let mut buffer = kiln::Buffer::zeroed(4)?;
    /// buffer.write(1, &[7, 8])?;
    /// assert_eq!(*buffer, [0, 7, 8, 0]);
    /// # Ok::<(), kiln::Error>(())
    /// ```
    pub fn write(&mut self, offset: usize, data: &[u8]) -> Result<()> {
        let (range, is_pinned) = (offset..offset.saturating_add(data.len()), self.contents.is_pinned);
        if range.end > self.len() {
            return Err(Error::ShortSlice { needed: range.end, len: self.len() });
        }
        if data.len() == self.len() && self.is_busy() && !is_pinned {
            *self = Self { is_streamed: true, ..Self::new(data)? };
            return Ok(());
        }
        let bytes = self.own_bytes(CHEAP_COPY.max(4 * data.len()))?;
        if bytes.is_idle() || is_pinned {
            bytes.get_mut()[range].copy_from_slice(data);
        } else {
            make_room();
            let (copy, mut bytes) = (retained(data.to_vec()), bytes.write());
            Threads(2).command(move || bytes[range].copy_from_slice(&copy)).submit();
        }
        Ok(())
    }

    /// From now on its bytes never move, so that an address which foreign code has stays good, and nothing about
    /// them is remembered. Changing it while a clone is alive is then an error.
    pub fn pin(&mut self) -> Result<()> {
        self.own_bytes(0)?;
        Arc::get_mut(&mut self.contents).expect("it was just made its own").is_pinned = true;
        self.is_streamed = true;
        Ok(())
    }

    /// They are copied if a clone shares them, or if they are busy and no more than `most_copied`.
    fn own_bytes(&mut self, most_copied: usize) -> Result<&mut Resource<AlignedBytes>> {
        let (is_shared, is_pinned) = (Arc::get_mut(&mut self.contents).is_none(), self.contents.is_pinned);
        if is_shared && is_pinned {
            return Err(Error::Mismatch("a pinned buffer cannot change while it has a clone"));
        }
        self.is_streamed |= self.is_busy();
        if is_shared || self.is_busy() && self.len() <= most_copied && !is_pinned {
            *self = Self { is_streamed: true, ..Self::new(self)? };
        }
        let contents = Arc::get_mut(&mut self.contents).expect("a fresh copy is not shared");
        contents.bounds.get_mut().unwrap_or_else(PoisonError::into_inner).clear();
        Ok(&mut contents.bytes)
    }

    #[inline]
    pub(crate) fn resource(&self) -> &Resource<AlignedBytes> {
        &self.contents.bytes
    }

    /// Small draws copy what they use of such a buffer, so that its next change need not be ordered after them.
    #[inline]
    pub(crate) fn is_streamed(&self) -> bool {
        self.is_streamed
    }

    /// The bounds of `indices`, which lie in this buffer from `offset` on.
    pub(crate) fn index_bounds(
        &self,
        offset: usize,
        indices: IndexSlice<'_>,
        restart: Option<u32>,
    ) -> Option<[u32; 2]> {
        let scan = || kiln_jit::index_bounds(indices, restart);
        let Some(mut known) = (indices.len() >= LONG_RUN && !self.contents.is_pinned)
            .then(|| self.contents.bounds.try_lock().ok())
            .flatten()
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

    #[inline]
    fn deref(&self) -> &[u8] {
        self.contents.bytes.get()
    }
}

impl std::fmt::Debug for Buffer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Buffer").field("len", &self.len()).finish_non_exhaustive()
    }
}

/// Bytes that a draw reads. Those of a buffer may not be written yet.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source<'a> {
    Slice(&'a [u8]),
    Buffer { buffer: &'a Buffer, start: usize, len: usize },
}

impl<'a> Source<'a> {
    pub fn of(buffer: &'a Buffer) -> Self {
        Self::Buffer { buffer, start: 0, len: buffer.len() }
    }

    #[inline]
    pub fn len(self) -> usize {
        match self {
            Self::Slice(bytes) => bytes.len(),
            Self::Buffer { len, .. } => len,
        }
    }

    /// Whether [`bytes`](Self::bytes) would not wait.
    #[inline]
    pub fn is_written(self) -> bool {
        !matches!(self, Self::Buffer { buffer, .. } if !buffer.resource().is_written())
    }

    #[inline]
    pub fn bytes(self) -> &'a [u8] {
        match self {
            Self::Slice(bytes) => bytes,
            Self::Buffer { buffer, start, len } => &buffer[start..start + len],
        }
    }

    /// The bytes in `range`, which lies within it.
    #[inline]
    pub fn part(self, range: std::ops::Range<usize>) -> Self {
        match self {
            Self::Slice(bytes) => Self::Slice(&bytes[range]),
            Self::Buffer { buffer, start, .. } => {
                Self::Buffer { buffer, start: start + range.start, len: range.len() }
            }
        }
    }

    /// What follows the first `offset` bytes, which may be nothing.
    #[inline]
    pub fn skip(self, offset: usize) -> Self {
        self.part(offset.min(self.len())..self.len())
    }
}
