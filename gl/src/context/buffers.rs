//! The binding points of buffers.

use crate::features::{ALL, Apis};
use crate::objects::buffer::{Binding, Buffer, RangeBinding};
use crate::objects::table::{Handle, name_of};
use crate::prelude::*;
use crate::tables::limits::{ATOMIC_COUNTER_BINDINGS, FEEDBACK_BINDINGS, STORAGE_BINDINGS, UNIFORM_BINDINGS};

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

pub struct Bindings {
    pub targets: [Binding; TARGETS.len()],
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
    pub fn position_in(version: Version, target: GLenum) -> Result<usize> {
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

    pub fn ranges(&mut self, version: Version, target: GLenum) -> Result<&mut [RangeBinding]> {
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
