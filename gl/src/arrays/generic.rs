//! The arrays of generic attributes, and their bindings.

use gl::*;
use kiln::Component::*;
use kiln::Conversion;

use super::{GENERIC_ATTRIBUTES, Layout, MAX_RELATIVE_OFFSET, Rules, VertexArrayObject, types};
use crate::objects::name_of;
use crate::prelude::*;

const DESKTOP: Rules = Rules { sizes: 1..=4, types: u16::MAX, bgra: true };
const ES: Rules = Rules { sizes: 1..=4, types: types(&[I8, U8, I16, U16, F16, F32, Fixed]), bgra: false };
const INTEGERS: Rules = Rules { sizes: 1..=4, types: types(&[I8, U8, I16, U16, I32, U32]), bgra: false };

impl Context {
    pub fn check_generic_index(&self, index: usize) -> Result {
        ensure!(index < GENERIC_ATTRIBUTES, INVALID_VALUE, "{index} is not below GL_MAX_VERTEX_ATTRIBS");
        Ok(())
    }

    /// The bound object, for a change to its attribute or binding `index`.
    fn array_object_for(&mut self, index: usize) -> Result<&mut VertexArrayObject> {
        self.check_array_object()?;
        self.check_generic_index(index)?;
        Ok(self.arrays.bound_mut())
    }

    fn float_layout(&self, size: i32, kind: GLenum, normalized: bool) -> Result<Layout> {
        if kind == HALF_FLOAT_OES && self.api != Api::Es {
            return Err(bad_enum("type", kind));
        }
        let conversion = if normalized { Conversion::Normalized } else { Conversion::Float };
        Layout::new(if self.api == Api::Es { &ES } else { &DESKTOP }, size, kind, conversion)
    }

    #[doc(alias = "glVertexAttribPointer")]
    pub fn vertex_attrib_pointer(
        &mut self,
        index: usize,
        size: i32,
        kind: GLenum,
        normalized: bool,
        stride: u32,
        pointer: In<u8>,
    ) -> Result {
        self.check_generic_index(index)?;
        self.set_pointer(index, self.float_layout(size, kind, normalized)?, stride, pointer.address())
    }

    #[doc(alias = "glVertexAttribIPointer")]
    pub fn vertex_attrib_integer_pointer(
        &mut self,
        index: usize,
        size: i32,
        kind: GLenum,
        stride: u32,
        pointer: In<u8>,
    ) -> Result {
        self.check_generic_index(index)?;
        self.set_pointer(
            index,
            Layout::new(&INTEGERS, size, kind, Conversion::Integer)?,
            stride,
            pointer.address(),
        )
    }

    #[doc(alias = "glEnableVertexAttribArray")]
    pub fn enable_vertex_attrib_array(&mut self, index: usize) -> Result {
        self.array_object_for(index).map(|object| object.set_enabled(index, true))
    }

    /// This succeeds without an array object, as programs that reset all state expect.
    #[doc(alias = "glDisableVertexAttribArray")]
    pub fn disable_vertex_attrib_array(&mut self, index: usize) -> Result {
        self.check_generic_index(index).map(|()| self.arrays.bound_mut().set_enabled(index, false))
    }

    #[doc(alias = "glVertexAttribDivisor")]
    pub fn vertex_attrib_divisor(&mut self, index: usize, divisor: u32) -> Result {
        self.vertex_attrib_binding(index, index)?;
        self.vertex_binding_divisor(index, divisor)
    }

    fn set_format(&mut self, index: usize, layout: Layout, relative_offset: u32) -> Result {
        ensure!(
            relative_offset <= MAX_RELATIVE_OFFSET,
            INVALID_VALUE,
            "the offset is above {MAX_RELATIVE_OFFSET}"
        );
        let array = &mut self.array_object_for(index)?.arrays[index];
        (array.layout, array.relative_offset) = (layout, relative_offset);
        Ok(())
    }

    #[doc(alias = "glVertexAttribFormat")]
    pub fn vertex_attrib_format(
        &mut self,
        index: usize,
        size: i32,
        kind: GLenum,
        normalized: bool,
        offset: u32,
    ) -> Result {
        self.set_format(index, self.float_layout(size, kind, normalized)?, offset)
    }

    #[doc(alias = "glVertexAttribIFormat")]
    pub fn vertex_attrib_integer_format(
        &mut self,
        index: usize,
        size: i32,
        kind: GLenum,
        offset: u32,
    ) -> Result {
        self.set_format(index, Layout::new(&INTEGERS, size, kind, Conversion::Integer)?, offset)
    }

    /// Loaders want every function of an extension, also one that needs a further extension.
    #[doc(alias = "glVertexAttribLFormat")]
    pub fn vertex_attrib_long_format(
        &mut self,
        _index: u32,
        _size: i32,
        _kind: GLenum,
        _offset: u32,
    ) -> Result {
        refuse!(INVALID_OPERATION, "shaders have no 64-bit attributes")
    }

    #[doc(alias = "glVertexAttribBinding")]
    pub fn vertex_attrib_binding(&mut self, index: usize, binding: usize) -> Result {
        self.check_generic_index(binding)?;
        self.array_object_for(index).map(|object| object.arrays[index].source = binding)
    }

    #[doc(alias = "glVertexBindingDivisor")]
    pub fn vertex_binding_divisor(&mut self, binding: usize, divisor: u32) -> Result {
        self.array_object_for(binding).map(|object| object.sources[binding].divisor = divisor)
    }

    #[doc(alias = "glBindVertexBuffer")]
    pub fn bind_vertex_buffer(&mut self, binding: usize, name: u32, offset: usize, stride: u32) -> Result {
        self.array_object_for(binding)?;
        let buffer = self.buffer_to_bind(name)?;
        let source = &mut self.arrays.bound_mut().sources[binding];
        (source.buffer, source.offset, source.stride, source.in_client_memory) =
            (buffer, offset, stride, false);
        Ok(())
    }

    pub fn vertex_binding_value(&self, pname: GLenum, binding: usize) -> Result<Value> {
        self.check_generic_index(binding)?;
        let source = &self.arrays.bound().sources[binding];
        Ok(match pname {
            VERTEX_BINDING_OFFSET => source.offset.into(),
            VERTEX_BINDING_STRIDE => source.stride.into(),
            VERTEX_BINDING_DIVISOR => source.divisor.into(),
            _ => name_of(&source.buffer).into(),
        })
    }

    fn vertex_attrib_value(
        &self,
        index: usize,
        pname: GLenum,
        current: fn([f32; 4]) -> Value,
    ) -> Result<Value> {
        self.check_generic_index(index)?;
        let object = self.arrays.bound();
        let array = &object.arrays[index];
        Ok(match pname {
            CURRENT_VERTEX_ATTRIB => {
                ensure!(
                    index != 0 || self.api != Api::Compatibility,
                    INVALID_OPERATION,
                    "the position has no current value"
                );
                current(self.parameters.current[index])
            }
            VERTEX_ATTRIB_ARRAY_ENABLED => object.is_enabled(index).into(),
            VERTEX_ATTRIB_ARRAY_SIZE => array.layout.size.into(),
            VERTEX_ATTRIB_ARRAY_TYPE => array.layout.kind.into(),
            VERTEX_ATTRIB_ARRAY_STRIDE => array.stride.into(),
            VERTEX_ATTRIB_ARRAY_NORMALIZED => array.layout.normalized.into(),
            VERTEX_ATTRIB_ARRAY_INTEGER => array.layout.format.is_integer().into(),
            VERTEX_ATTRIB_ARRAY_DIVISOR => object.sources[array.source].divisor.into(),
            VERTEX_ATTRIB_ARRAY_BUFFER_BINDING => name_of(&object.sources[array.source].buffer).into(),
            VERTEX_ATTRIB_BINDING => array.source.into(),
            VERTEX_ATTRIB_RELATIVE_OFFSET => array.relative_offset.into(),
            _ => return Err(bad_enum("attribute parameter", pname)),
        })
    }

    #[doc(alias = "glGetVertexAttrib{f,d,i}v")]
    pub fn get_vertex_attrib(&mut self, index: usize, pname: GLenum, reply: Reply) -> Result {
        self.vertex_attrib_value(index, pname, Value::from).map(|value| reply.set(value))
    }

    #[doc(alias = "glGetVertexAttribI{i,ui}v")]
    pub fn get_vertex_attrib_integer(&mut self, index: usize, pname: GLenum, reply: Reply) -> Result {
        self.vertex_attrib_value(index, pname, |value| value.map(f32::to_bits).into())
            .map(|value| reply.set(value))
    }

    #[doc(alias = "glGetVertexAttribPointerv")]
    pub fn get_vertex_attrib_pointer(&mut self, index: usize, pname: GLenum, pointer: Out<usize>) -> Result {
        self.check_generic_index(index)?;
        if pname != VERTEX_ATTRIB_ARRAY_POINTER {
            return Err(bad_enum("attribute pointer", pname));
        }
        pointer.set(self.arrays.bound().arrays[index].pointer);
        Ok(())
    }
}
