//! Buffer objects.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use gl::*;

use super::table::{Handle, name_of};
use crate::prelude::*;
use crate::tables::limits::MAX_BUFFER_SIZE;

pub const ACCESSES: [(GLenum, u32); 3] =
    [(READ_ONLY, MAP_READ_BIT), (WRITE_ONLY, MAP_WRITE_BIT), (READ_WRITE, MAP_READ_BIT | MAP_WRITE_BIT)];

/// The bits of an access that the buffer's storage must allow.
pub const ALLOWED_ACCESS: u32 = MAP_READ_BIT | MAP_WRITE_BIT | MAP_PERSISTENT_BIT | MAP_COHERENT_BIT;

/// `MIN_MAP_BUFFER_ALIGNMENT`.
const MAP_ALIGNMENT: usize = 64;

pub type Binding = Option<Handle<Buffer>>;

pub struct Mapping {
    pub range: Range<usize>,
    pub access: u32,
    pub address: usize,
    /// If pending draws still read the buffer: a copy of the range, from the start of its first cache line, which the
    /// program has instead.
    staging: Option<kiln::Buffer>,
}

pub struct Buffer {
    pub data: kiln::Buffer,
    /// Grows whenever the bytes may have changed.
    pub version: u64,
    /// Whether something that draws derive from it must follow its changes.
    pub watched: bool,
    pub usage: GLenum,
    pub is_immutable: bool,
    /// `BUFFER_STORAGE_FLAGS`.
    pub flags: u32,
    /// The access of the last mapping, as `glMapBuffer` names it.
    pub access: GLenum,
    pub mapping: Option<Mapping>,
}

impl Default for Buffer {
    fn default() -> Self {
        Self {
            data: kiln::Buffer::default(),
            version: 0,
            watched: false,
            usage: gl::STATIC_DRAW,
            is_immutable: false,
            flags: 0,
            access: gl::READ_WRITE,
            mapping: None,
        }
    }
}

impl Buffer {
    pub fn len(&self) -> usize {
        self.data.len()
    }

    /// Differs whenever the bytes do.
    pub fn version(&self) -> u64 {
        static FRESH: AtomicU64 = AtomicU64::new(1 << 63);
        const UNSEEN_WRITES: u32 = gl::MAP_PERSISTENT_BIT | gl::MAP_WRITE_BIT;
        match &self.mapping {
            Some(mapping) if mapping.access & UNSEEN_WRITES == UNSEEN_WRITES => {
                FRESH.fetch_add(1, Ordering::Relaxed)
            }
            _ => self.version,
        }
    }

    /// From now on, a change of its bytes makes the derived draw state stale.
    pub fn watch(&mut self) {
        self.watched = true;
    }

    /// The bytes, unless the buffer is mapped, and not persistently.
    #[inline]
    pub fn data(&self) -> Result<&kiln::Buffer> {
        let is_usable =
            self.mapping.as_ref().is_none_or(|mapping| mapping.access & gl::MAP_PERSISTENT_BIT != 0);
        ensure!(is_usable, INVALID_OPERATION, "a buffer that it uses is mapped");
        Ok(&self.data)
    }

    /// The same, for changing.
    pub fn data_mut(&mut self) -> Result<&mut kiln::Buffer> {
        self.data()?;
        self.version += 1;
        Ok(&mut self.data)
    }

    pub fn bytes_mut(&mut self) -> Result<&mut [u8]> {
        Ok(self.data_mut()?.bytes_mut()?)
    }

    pub fn is_watched(&self) -> bool {
        self.watched
    }

    pub fn range(&self, offset: usize, size: usize) -> Result<Range<usize>> {
        let (len, end) = (self.len(), offset.saturating_add(size));
        ensure!(end <= len, INVALID_VALUE, "bytes {offset} to {end} are not within the buffer's {len}");
        Ok(offset..end)
    }
}

/// What is bound to one index of a target.
#[derive(Clone, Default, PartialEq)]
pub struct RangeBinding {
    pub buffer: Binding,
    pub offset: usize,
    /// `None` reaches to the buffer's end.
    pub size: Option<usize>,
}

impl RangeBinding {
    /// The name of the buffer, the start and the size.
    pub fn values(&self) -> [usize; 3] {
        [name_of(&self.buffer) as usize, self.offset, self.size.unwrap_or(0)]
    }

    /// The bound bytes that a buffer of length `len` really has.
    pub fn range(&self, len: usize) -> Range<usize> {
        self.offset.min(len)..self.size.map_or(len, |size| self.offset.saturating_add(size).min(len))
    }
}

impl Buffer {
    /// Gives it new bytes, which ends any mapping.
    pub fn specify(&mut self, size: usize, data: In<u8>, usage: GLenum, flags: u32) -> Result {
        ensure!(!self.is_immutable, INVALID_OPERATION, "the buffer's storage is immutable");
        ensure!(size <= MAX_BUFFER_SIZE, OUT_OF_MEMORY, "a buffer holds at most {MAX_BUFFER_SIZE} bytes");
        let data =
            if data.is_null() { kiln::Buffer::zeroed(size) } else { kiln::Buffer::new(data.slice(size)) }?;
        *self =
            Self { data, usage, flags, version: self.version + 1, watched: self.watched, ..Self::default() };
        Ok(())
    }

    /// Checks that a range lies within it, and that no mapping but a persistent one has any of it.
    pub fn unmapped_range(&self, offset: usize, size: usize) -> Result<std::ops::Range<usize>> {
        let range = self.range(offset, size)?;
        if self
            .mapping
            .as_ref()
            .is_some_and(|mapping| mapping.range.start < range.end && range.start < mapping.range.end)
        {
            self.data()?;
        }
        Ok(range)
    }

    /// Replaces the bytes of such a range, without waiting for the draws that read them.
    pub fn write(&mut self, offset: usize, data: &[u8]) -> Result {
        self.unmapped_range(offset, data.len())?;
        self.version += 1;
        Ok(self.data.write(offset, data)?)
    }

    /// The bytes of such a range.
    pub fn part_mut(&mut self, offset: usize, size: usize) -> Result<&mut [u8]> {
        let range = self.unmapped_range(offset, size)?;
        self.version += 1;
        Ok(&mut self.data.bytes_mut()?[range])
    }

    pub fn map(&mut self, range: std::ops::Range<usize>, access: u32) -> Result<*mut u8> {
        ensure!(self.mapping.is_none(), INVALID_OPERATION, "the buffer is mapped already");
        let is_allowed = access & ALLOWED_ACCESS & !self.flags == 0;
        ensure!(is_allowed, INVALID_OPERATION, "the buffer's storage does not allow this access");
        let (has, len) = (|bits: u32| access & bits != 0, self.len());
        let mut staging = None;
        if has(MAP_PERSISTENT_BIT) {
            self.data.pin()?;
        } else if self.data.is_busy() && self.flags & MAP_PERSISTENT_BIT == 0 {
            if has(MAP_INVALIDATE_BUFFER_BIT) || has(MAP_INVALIDATE_RANGE_BIT) && range.len() == len {
                self.data = kiln::Buffer::zeroed(len)?;
            } else if range.len() <= len / 4 {
                staging = Some(kiln::Buffer::new(
                    &self.data[range.start - range.start % MAP_ALIGNMENT..range.end],
                )?);
            }
        }
        self.version += 1;
        let address = match &mut staging {
            Some(copy) => copy.bytes_mut()?[range.start % MAP_ALIGNMENT..].as_mut_ptr(),
            // Even for reading, the bytes must be this buffer's alone, or a later copy would move them.
            None => self.data.bytes_mut()?[range.clone()].as_mut_ptr(),
        };
        let named = ACCESSES.iter().find(|named| named.1 == access & (MAP_READ_BIT | MAP_WRITE_BIT));
        self.access = named.map_or(READ_WRITE, |named| named.0);
        self.mapping = Some(Mapping { range, access, address: address.expose_provenance(), staging });
        Ok(address)
    }

    pub fn unmap(&mut self) -> Result {
        let Some(Mapping { range, access, staging, .. }) = self.mapping.take() else {
            refuse!(INVALID_OPERATION, "the buffer is not mapped")
        };
        (self.version, self.access) = (self.version + 1, READ_WRITE);
        match staging.filter(|_| access & MAP_WRITE_BIT != 0) {
            Some(copy) => Ok(self.data.write(range.start, &copy[range.start % MAP_ALIGNMENT..])?),
            None => Ok(()),
        }
    }
}
