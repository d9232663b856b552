//! Buffer objects.

mod commands;

use std::ops::Range;

use crate::objects::{Handle, name_of};
use crate::prelude::*;

/// The size of the largest buffer.
pub const MAX_BUFFER_SIZE: usize = i32::MAX as usize;
pub const UNIFORM_BINDINGS: usize = kiln::reflection::limits::UNIFORM_BINDINGS as usize;
pub const UNIFORM_OFFSET_ALIGNMENT: usize = 16;
pub const FEEDBACK_BINDINGS: usize = 4;

/// Each target that the context itself holds, with the parameter that asks for its binding. ES has the first.
const TARGETS: [(GLenum, GLenum); 9] = [
    (gl::ARRAY_BUFFER, gl::ARRAY_BUFFER_BINDING),
    (gl::PIXEL_PACK_BUFFER, gl::PIXEL_PACK_BUFFER_BINDING),
    (gl::PIXEL_UNPACK_BUFFER, gl::PIXEL_UNPACK_BUFFER_BINDING),
    (gl::COPY_READ_BUFFER, gl::COPY_READ_BUFFER_BINDING),
    (gl::COPY_WRITE_BUFFER, gl::COPY_WRITE_BUFFER_BINDING),
    (gl::DRAW_INDIRECT_BUFFER, gl::DRAW_INDIRECT_BUFFER_BINDING),
    (gl::TEXTURE_BUFFER, gl::TEXTURE_BUFFER),
    (gl::UNIFORM_BUFFER, gl::UNIFORM_BUFFER_BINDING),
    (gl::TRANSFORM_FEEDBACK_BUFFER, gl::TRANSFORM_FEEDBACK_BUFFER_BINDING),
];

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
        self.version
    }

    /// From now on, a change of its bytes makes the derived draw state stale.
    pub fn watch(&mut self) {
        self.watched = true;
    }

    /// The bytes, unless the buffer is mapped.
    #[inline]
    pub fn data(&self) -> Result<&kiln::Buffer> {
        ensure!(self.mapping.is_none(), INVALID_OPERATION, "a buffer that it uses is mapped");
        Ok(&self.data)
    }

    /// The bytes for changing, unless the buffer is mapped.
    pub fn bytes_mut(&mut self) -> Result<&mut [u8]> {
        self.data()?;
        self.version += 1;
        Ok(self.data.bytes_mut()?)
    }

    fn range(&self, offset: usize, size: usize) -> Result<Range<usize>> {
        let (len, end) = (self.len(), offset.saturating_add(size));
        ensure!(end <= len, INVALID_VALUE, "bytes {offset} to {end} are not within the buffer's {len}");
        Ok(offset..end)
    }
}

/// What is bound to one index of `UNIFORM_BUFFER` or `TRANSFORM_FEEDBACK_BUFFER`.
#[derive(Clone, Default)]
pub struct RangeBinding {
    pub buffer: Binding,
    pub offset: usize,
    /// `None` reaches to the buffer's end.
    pub size: Option<usize>,
}

impl RangeBinding {
    /// The bound bytes that a buffer of length `len` really has.
    pub fn range(&self, len: usize) -> Range<usize> {
        self.offset.min(len)..self.size.map_or(len, |size| self.offset.saturating_add(size).min(len))
    }
}

pub struct Bindings {
    targets: [Binding; TARGETS.len()],
    pub uniform: [RangeBinding; UNIFORM_BINDINGS],
    pub feedback: [RangeBinding; FEEDBACK_BINDINGS],
}

impl Default for Bindings {
    fn default() -> Self {
        let uniform = std::array::from_fn(|_| RangeBinding::default());
        Self { targets: Default::default(), uniform, feedback: Default::default() }
    }
}

impl Bindings {
    #[inline]
    fn position(target: GLenum) -> Option<usize> {
        TARGETS.iter().position(|&(name, _)| name == target)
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

    fn indexed(&mut self, target: GLenum, index: usize) -> Result<&mut RangeBinding> {
        let bindings = match target {
            gl::UNIFORM_BUFFER => &mut self.uniform[..],
            gl::TRANSFORM_FEEDBACK_BUFFER => &mut self.feedback[..],
            _ => return Err(bad_enum("target", target)),
        };
        ensure!(index < bindings.len(), INVALID_VALUE, "there is no binding point {index}");
        Ok(&mut bindings[index])
    }

    pub fn value(&self, api: Api, pname: GLenum) -> Option<Value> {
        let targets = if api == Api::Es { &TARGETS[..1] } else { &TARGETS };
        let position = targets.iter().position(|&(_, name)| name == pname)?;
        Some(name_of(&self.targets[position]).into())
    }

    pub fn indexed_value(&mut self, pname: GLenum, index: usize) -> Result<Value> {
        use gl::*;
        let binding = match pname {
            UNIFORM_BUFFER_BINDING | UNIFORM_BUFFER_START | UNIFORM_BUFFER_SIZE => {
                self.indexed(UNIFORM_BUFFER, index)?
            }
            TRANSFORM_FEEDBACK_BUFFER_BINDING
            | TRANSFORM_FEEDBACK_BUFFER_START
            | TRANSFORM_FEEDBACK_BUFFER_SIZE => self.indexed(TRANSFORM_FEEDBACK_BUFFER, index)?,
            _ => return Err(bad_enum("indexed parameter", pname)),
        };
        Ok(match pname {
            UNIFORM_BUFFER_START | TRANSFORM_FEEDBACK_BUFFER_START => binding.offset.into(),
            UNIFORM_BUFFER_SIZE | TRANSFORM_FEEDBACK_BUFFER_SIZE => binding.size.unwrap_or(0).into(),
            _ => name_of(&binding.buffer).into(),
        })
    }
}
