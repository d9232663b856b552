//! Buffer objects.

mod commands;
mod ranges;

pub use ranges::checked_range;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use kiln::reflection::limits;

use crate::features::{ALL, Apis};
use crate::objects::{Handle, name_of};
use crate::prelude::*;

/// The size of the largest buffer.
pub const MAX_BUFFER_SIZE: usize = i32::MAX as usize;
pub const UNIFORM_BINDINGS: usize = limits::UNIFORM_BINDINGS as usize;
pub const UNIFORM_OFFSET_ALIGNMENT: usize = 16;
pub const FEEDBACK_BINDINGS: usize = 4;
pub const STORAGE_BINDINGS: usize = limits::STORAGE_BINDINGS as usize;
pub const STORAGE_OFFSET_ALIGNMENT: usize = 16;
pub const ATOMIC_COUNTER_BINDINGS: usize = limits::COUNTER_BUFFERS as usize;

/// Each target that the context itself holds, with the parameter that asks for its binding.
const TARGETS: [(GLenum, GLenum, Apis); 14] = {
    use {Feature::*, gl::*};
    [
        (ARRAY_BUFFER, ARRAY_BUFFER_BINDING, ALL),
        (UNIFORM_BUFFER, UNIFORM_BUFFER_BINDING, UniformBlocks.apis()),
        (PIXEL_PACK_BUFFER, PIXEL_PACK_BUFFER_BINDING, PixelBuffers.apis()),
        (PIXEL_UNPACK_BUFFER, PIXEL_UNPACK_BUFFER_BINDING, PixelBuffers.apis()),
        (COPY_READ_BUFFER, COPY_READ_BUFFER_BINDING, BufferTargets.apis()),
        (COPY_WRITE_BUFFER, COPY_WRITE_BUFFER_BINDING, BufferTargets.apis()),
        (DRAW_INDIRECT_BUFFER, DRAW_INDIRECT_BUFFER_BINDING, DrawIndirect.apis()),
        (TEXTURE_BUFFER, TEXTURE_BUFFER, BufferTextures.apis()),
        (TRANSFORM_FEEDBACK_BUFFER, TRANSFORM_FEEDBACK_BUFFER_BINDING, TransformFeedback.apis()),
        (SHADER_STORAGE_BUFFER, SHADER_STORAGE_BUFFER_BINDING, StorageBuffers.apis()),
        (ATOMIC_COUNTER_BUFFER, ATOMIC_COUNTER_BUFFER_BINDING, AtomicCounters.apis()),
        (DISPATCH_INDIRECT_BUFFER, DISPATCH_INDIRECT_BUFFER_BINDING, Compute.apis()),
        (QUERY_BUFFER, QUERY_BUFFER_BINDING, QueryBuffers.apis()),
        (PARAMETER_BUFFER, PARAMETER_BUFFER_BINDING, IndirectParameters.apis()),
    ]
};

/// Each target with indexed binding points, and the parameters for their buffer, start and size.
const INDEXED: [(GLenum, [GLenum; 3]); 4] = {
    use gl::*;
    [
        (UNIFORM_BUFFER, [UNIFORM_BUFFER_BINDING, UNIFORM_BUFFER_START, UNIFORM_BUFFER_SIZE]),
        (
            TRANSFORM_FEEDBACK_BUFFER,
            [
                TRANSFORM_FEEDBACK_BUFFER_BINDING,
                TRANSFORM_FEEDBACK_BUFFER_START,
                TRANSFORM_FEEDBACK_BUFFER_SIZE,
            ],
        ),
        (
            SHADER_STORAGE_BUFFER,
            [SHADER_STORAGE_BUFFER_BINDING, SHADER_STORAGE_BUFFER_START, SHADER_STORAGE_BUFFER_SIZE],
        ),
        (
            ATOMIC_COUNTER_BUFFER,
            [ATOMIC_COUNTER_BUFFER_BINDING, ATOMIC_COUNTER_BUFFER_START, ATOMIC_COUNTER_BUFFER_SIZE],
        ),
    ]
};

pub type Binding = Option<Handle<Buffer>>;

struct Mapping {
    range: Range<usize>,
    access: u32,
    address: usize,
}

pub struct Buffer {
    data: kiln::Buffer,
    /// Grows whenever the bytes may have changed.
    version: u64,
    /// Whether something that draws derive from it must follow its changes.
    watched: bool,
    usage: GLenum,
    is_immutable: bool,
    /// `BUFFER_STORAGE_FLAGS`.
    flags: u32,
    /// The access of the last mapping, as `glMapBuffer` names it.
    access: GLenum,
    mapping: Option<Mapping>,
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

    fn range(&self, offset: usize, size: usize) -> Result<Range<usize>> {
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

pub struct Bindings {
    targets: [Binding; TARGETS.len()],
    pub uniform: [RangeBinding; UNIFORM_BINDINGS],
    /// Those of the bound transform feedback object.
    pub feedback: [RangeBinding; FEEDBACK_BINDINGS],
    pub storage: [RangeBinding; STORAGE_BINDINGS],
    pub atomic_counters: [RangeBinding; ATOMIC_COUNTER_BINDINGS],
}

impl Default for Bindings {
    fn default() -> Self {
        fn unbound<const N: usize>() -> [RangeBinding; N] {
            std::array::from_fn(|_| RangeBinding::default())
        }
        Self {
            targets: Default::default(),
            uniform: unbound(),
            feedback: unbound(),
            storage: unbound(),
            atomic_counters: unbound(),
        }
    }
}

impl Bindings {
    #[inline]
    fn position(target: GLenum) -> Option<usize> {
        TARGETS.iter().position(|row| row.0 == target)
    }

    /// The same, if this version has the target.
    #[inline]
    fn position_in(version: Version, target: GLenum) -> Result<usize> {
        let position = Self::position(target).filter(|&position| TARGETS[position].2.includes(version));
        position.ok_or_else(|| bad_enum("target", target))
    }

    /// What is bound to `target`, which is not `ELEMENT_ARRAY_BUFFER`.
    #[inline]
    pub fn bound(&self, target: GLenum) -> Option<&Handle<Buffer>> {
        self.targets[Self::position(target)?].as_ref()
    }

    /// Puts back a binding that was saved.
    pub fn restore(&mut self, target: GLenum, binding: Binding) {
        if let Some(position) = Self::position(target) {
            self.targets[position] = binding;
        }
    }

    fn ranges(&mut self, version: Version, target: GLenum) -> Result<&mut [RangeBinding]> {
        Self::position_in(version, target)?;
        Ok(match target {
            gl::UNIFORM_BUFFER => &mut self.uniform,
            gl::TRANSFORM_FEEDBACK_BUFFER => &mut self.feedback,
            gl::SHADER_STORAGE_BUFFER => &mut self.storage,
            gl::ATOMIC_COUNTER_BUFFER => &mut self.atomic_counters,
            _ => return Err(bad_enum("indexed target", target)),
        })
    }

    pub fn value(&self, version: Version, pname: GLenum) -> Option<Value> {
        let position = TARGETS.iter().position(|row| row.1 == pname && row.2.includes(version))?;
        Some(name_of(&self.targets[position]).into())
    }

    pub fn indexed_value(&mut self, version: Version, pname: GLenum, index: usize) -> Result<Value> {
        let found = INDEXED
            .iter()
            .find_map(|(target, names)| Some((*target, names.iter().position(|&name| name == pname)?)));
        let (target, which) = found.ok_or_else(|| bad_enum("indexed parameter", pname))?;
        let Some(binding) = self.ranges(version, target)?.get(index) else {
            refuse!(INVALID_VALUE, "there is no binding point {index}")
        };
        Ok(binding.values()[which].into())
    }
}
