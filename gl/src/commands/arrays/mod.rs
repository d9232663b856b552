//! Vertex arrays and the objects that hold them.

pub mod classic;
pub mod counted;
pub mod fetch;
pub mod generic;

use counted::COUNTS;

use crate::context::Context;
use crate::context::arrays::Saved;
use crate::objects::table::name_of;
use crate::objects::vertex_array::{Array, Layout};
use crate::prelude::*;
use crate::tables::limits::MAX_STRIDE;

impl Context {
    /// The core profile has no default vertex array object.
    #[inline]
    pub fn check_array_object(&self) -> Result {
        let usable = self.version.has(Feature::DefaultVertexArray) || !self.arrays.is_default();
        ensure!(usable, INVALID_OPERATION, "no vertex array object is bound");
        Ok(())
    }

    #[inline]
    fn check_stride(&self, stride: u32) -> Result {
        let fits = stride <= MAX_STRIDE || !self.version.has(Feature::StrideLimit);
        ensure!(fits, INVALID_VALUE, "the stride is above {MAX_STRIDE}");
        Ok(())
    }

    #[inline]
    fn set_pointer(&mut self, slot: usize, layout: Layout, stride: u32, pointer: usize) -> Result {
        self.check_array_object()?;
        let buffer = self.buffers.bound(gl::ARRAY_BUFFER);
        let is_reachable = buffer.is_some()
            || pointer == 0
            || !self.version.has(Feature::ArraysOnlyInBuffers)
            || self.arrays.is_default();
        ensure!(is_reachable, INVALID_OPERATION, "a vertex array object has no arrays in client memory");
        self.check_stride(stride)?;
        let object = self.arrays.bound_mut();
        object.arrays[slot] = Array { layout, stride, pointer, relative_offset: 0, source: slot };
        let source = &mut object.sources[slot];
        if source.buffer.as_ref() != buffer {
            source.buffer = buffer.cloned();
        }
        source.offset = pointer;
        source.in_client_memory = buffer.is_none();
        source.stride = if stride == 0 { layout.bytes() as u32 } else { stride };
        Ok(())
    }

    /// The index that starts a new primitive among indices of this type, if any does.
    #[inline]
    pub fn restart_index(&self, kind: kiln::IndexType) -> Option<u32> {
        let enables = &self.settings.enables;
        if enables.on::<{ gl::PRIMITIVE_RESTART_FIXED_INDEX }>() {
            return Some(u32::MAX >> (32 - 8 * kind.bytes()));
        }
        enables.on::<{ gl::PRIMITIVE_RESTART }>().then_some(self.arrays.restart_index)
    }

    #[doc(alias = "glPrimitiveRestartIndex{,NV}")]
    pub fn primitive_restart_index(&mut self, index: u32) {
        self.arrays.restart_index = index;
    }

    #[doc(alias = "glGenVertexArrays")]
    pub fn gen_vertex_arrays(&mut self, names: &mut [u32]) {
        self.arrays.objects.generate(names);
    }

    #[doc(alias = "glCreateVertexArrays")]
    pub fn create_vertex_arrays(&mut self, names: &mut [u32]) {
        self.arrays.objects.create(names, Default::default);
    }

    #[doc(alias = "glIsVertexArray")]
    pub fn is_vertex_array(&mut self, name: u32) -> bool {
        self.arrays.objects.find(name).is_some()
    }

    #[doc(alias = "glBindVertexArray")]
    pub fn bind_vertex_array(&mut self, name: u32) -> Result {
        let arrays = &mut self.arrays;
        arrays.bound = match arrays.objects.find(name) {
            Some(object) => object.clone(),
            None if name == 0 => arrays.default.clone(),
            None if arrays.objects.is_reserved(name) => arrays.objects.find_or_create(name, Default::default),
            None => refuse!(INVALID_OPERATION, "vertex array {name} was not generated"),
        };
        Ok(())
    }

    #[doc(alias = "glDeleteVertexArrays")]
    pub fn delete_vertex_arrays(&mut self, names: &[u32]) {
        for &name in names {
            if self.arrays.objects.delete(name).is_some_and(|deleted| deleted == self.arrays.bound) {
                self.arrays.bound = self.arrays.default.clone();
            }
        }
        self.arrays.objects.sweep();
        self.shared.buffers.sweep();
    }

    pub fn save_arrays(&self) -> Saved {
        Saved {
            bound: self.arrays.bound.clone(),
            contents: Box::new(self.arrays.bound().clone()),
            array_buffer: self.buffers.bound(gl::ARRAY_BUFFER).cloned(),
            client_texture: self.arrays.client_texture,
            restart: (self.enabled(gl::PRIMITIVE_RESTART), self.arrays.restart_index),
        }
    }

    /// Objects that were deleted in the meantime do not come back.
    pub fn restore_arrays(&mut self, mut saved: Saved) {
        let buffers = &self.shared.buffers;
        for binding in [&mut saved.array_buffer, &mut saved.contents.elements] {
            binding.take_if(|buffer| buffers.find(buffer.name()) != Some(buffer));
        }
        self.buffers.restore(gl::ARRAY_BUFFER, saved.array_buffer);
        self.settings.enables.set(gl::PRIMITIVE_RESTART, saved.restart.0);
        let arrays = &mut self.arrays;
        (arrays.client_texture, arrays.restart_index) = (saved.client_texture, saved.restart.1);
        if saved.bound == arrays.default || arrays.objects.find(saved.bound.name()) == Some(&saved.bound) {
            arrays.bound = saved.bound;
            *arrays.bound_mut() = *saved.contents;
        }
    }

    pub fn array_value(&self, pname: GLenum) -> Option<Value> {
        let legacy = self.api == Api::Compatibility;
        Some(match pname {
            gl::VERTEX_ARRAY_BINDING => self.arrays.bound.name().into(),
            gl::ELEMENT_ARRAY_BUFFER_BINDING => name_of(&self.arrays.bound().elements).into(),
            gl::PRIMITIVE_RESTART_INDEX if self.version.has(Feature::RestartIndex) => {
                self.arrays.restart_index.into()
            }
            _ if !legacy => return None,
            gl::PRIMITIVE_RESTART_INDEX_NV => self.arrays.restart_index.into(),
            gl::CLIENT_ACTIVE_TEXTURE => (gl::TEXTURE0 + self.arrays.client_texture as u32).into(),
            _ if COUNTS.contains(&pname) => 0.into(),
            _ => return self.classic_array_value(pname),
        })
    }
}
