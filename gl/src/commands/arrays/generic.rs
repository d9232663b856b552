//! The arrays of generic attributes, and their bindings.

use gl::*;
use kiln::Component::*;
use kiln::{Conversion, Format};

use crate::arguments::pointers::natural;
use crate::arguments::subject::ArrayName;
use crate::context::Context;
use crate::error::try_all;
use crate::objects::table::{Handle, name_of};
use crate::objects::vertex_array::{Layout, Rules, VertexArrayObject, types};
use crate::prelude::*;
use crate::tables::limits::{GENERIC_ATTRIBUTES, MAX_RELATIVE_OFFSET};

const DESKTOP: Rules = Rules { sizes: 1..=4, types: u16::MAX, bgra: true };

const ES: Rules = Rules { sizes: 1..=4, types: types(&[I8, U8, I16, U16, F16, F32, Fixed]), bgra: false };

const ES_3: Rules = Rules { types: ES.types | types(&[I32, U32, PackedU10, PackedI10]), ..ES };

const INTEGERS: Rules = Rules { sizes: 1..=4, types: types(&[I8, U8, I16, U16, I32, U32]), bgra: false };

impl VertexArrayObject {
    fn binding_value(&self, binding: usize, pname: GLenum) -> Result<Value> {
        let source = &self.sources[binding];
        Ok(match pname {
            VERTEX_BINDING_OFFSET => source.offset.into(),
            VERTEX_BINDING_STRIDE => source.stride.into(),
            VERTEX_BINDING_DIVISOR => source.divisor.into(),
            VERTEX_BINDING_BUFFER => name_of(&source.buffer).into(),
            _ => return Err(bad_enum("binding parameter", pname)),
        })
    }

    fn attribute_value(&self, index: usize, pname: GLenum) -> Result<Value> {
        let array = &self.arrays[index];
        Ok(match pname {
            VERTEX_ATTRIB_ARRAY_ENABLED => self.is_enabled(index).into(),
            VERTEX_ATTRIB_ARRAY_SIZE => array.layout.size.into(),
            VERTEX_ATTRIB_ARRAY_TYPE => array.layout.kind.into(),
            VERTEX_ATTRIB_ARRAY_STRIDE => array.stride.into(),
            VERTEX_ATTRIB_ARRAY_NORMALIZED => array.layout.normalized.into(),
            VERTEX_ATTRIB_ARRAY_INTEGER => (array.layout.format.is_integer() && !array.layout.is_long).into(),
            VERTEX_ATTRIB_ARRAY_LONG => array.layout.is_long.into(),
            VERTEX_ATTRIB_ARRAY_DIVISOR => self.sources[array.source].divisor.into(),
            VERTEX_ATTRIB_ARRAY_BUFFER_BINDING => name_of(&self.sources[array.source].buffer).into(),
            VERTEX_ATTRIB_BINDING => array.source.into(),
            VERTEX_ATTRIB_RELATIVE_OFFSET => array.relative_offset.into(),
            _ => return Err(bad_enum("attribute parameter", pname)),
        })
    }
}

impl Context {
    pub fn check_generic_index(&self, index: usize) -> Result {
        ensure!(index < GENERIC_ATTRIBUTES, INVALID_VALUE, "{index} is not below GL_MAX_VERTEX_ATTRIBS");
        Ok(())
    }

    /// The named object, or else the bound one.
    fn array_handle(&self, ArrayName(name): ArrayName) -> Result<Handle<VertexArrayObject>> {
        let handle = match name {
            None => return self.check_array_object().map(|()| self.arrays.bound.clone()),
            Some(0) if self.api == Api::Compatibility => Some(&self.arrays.default),
            Some(name) => self.arrays.objects.find(name),
        };
        handle.cloned().ok_or_else(|| Error::new(INVALID_OPERATION, "there is no such vertex array object"))
    }

    /// The object, for a change to its attribute or binding `index`.
    fn array_object_for(&mut self, object: ArrayName, index: usize) -> Result<&mut VertexArrayObject> {
        let handle = self.array_handle(object)?;
        self.check_generic_index(index)?;
        Ok(&mut self.arrays.objects[&handle])
    }

    /// The same for the commands that keep formats and bindings apart, which ES denies the default object.
    fn own_array_object(&mut self, object: ArrayName, index: usize) -> Result<&mut VertexArrayObject> {
        ensure!(
            object.0.is_some()
                || self.version.has(Feature::DefaultVertexBindings)
                || !self.arrays.is_default(),
            INVALID_OPERATION,
            "no vertex array object is bound"
        );
        self.array_object_for(object, index)
    }

    fn float_layout(&self, size: i32, kind: GLenum, normalized: bool) -> Result<Layout> {
        if kind == HALF_FLOAT_OES && !self.version.has(Feature::EmbeddedFormats) {
            return Err(bad_enum("type", kind));
        }
        if kind == UNSIGNED_INT_10F_11F_11F_REV && self.version.has(Feature::PackedFloatAttributes) {
            Layout::new(&DESKTOP, size, FLOAT, Conversion::Float)?;
            ensure!(size == 3, INVALID_OPERATION, "this type has three components");
            return Ok(Layout { format: Format::R11G11B10F, size, kind, normalized, is_long: false });
        }
        let rules = match self.version.has(Feature::DesktopAttributes) {
            false if self.version.has(Feature::PackedAttributes) => &ES_3,
            false => &ES,
            true => &DESKTOP,
        };
        let conversion = if normalized { Conversion::Normalized } else { Conversion::Float };
        Layout::new(rules, size, kind, conversion)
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

    #[doc(alias = "glVertexAttribLPointer")]
    pub fn vertex_attrib_long_pointer(
        &mut self,
        index: usize,
        size: i32,
        kind: GLenum,
        stride: u32,
        pointer: In<u8>,
    ) -> Result {
        self.check_generic_index(index)?;
        self.set_pointer(index, Layout::long(size, kind)?, stride, pointer.address())
    }

    #[doc(alias = "glEnableVertex{AttribArray,ArrayAttrib}")]
    pub fn enable_vertex_attrib_array(&mut self, object: ArrayName, index: usize) -> Result {
        self.array_object_for(object, index).map(|object| object.set_enabled(index, true))
    }

    #[doc(alias = "glDisableVertexArrayAttrib")]
    pub fn disable_vertex_array_attrib(&mut self, object: ArrayName, index: usize) -> Result {
        self.array_object_for(object, index).map(|object| object.set_enabled(index, false))
    }

    /// This succeeds without an array object, as programs that reset all state expect.
    #[doc(alias = "glDisableVertexAttribArray")]
    pub fn disable_vertex_attrib_array(&mut self, index: usize) -> Result {
        self.check_generic_index(index).map(|()| self.arrays.bound_mut().set_enabled(index, false))
    }

    #[doc(alias = "glVertexAttribDivisor")]
    pub fn vertex_attrib_divisor(&mut self, index: usize, divisor: u32) -> Result {
        let object = self.array_object_for(ArrayName(None), index)?;
        (object.arrays[index].source, object.sources[index].divisor) = (index, divisor);
        Ok(())
    }

    fn set_format(&mut self, object: ArrayName, index: usize, layout: Result<Layout>, offset: u32) -> Result {
        let array = &mut self.own_array_object(object, index)?.arrays[index];
        ensure!(offset <= MAX_RELATIVE_OFFSET, INVALID_VALUE, "the offset is above {MAX_RELATIVE_OFFSET}");
        (array.layout, array.relative_offset) = (layout?, offset);
        Ok(())
    }

    #[doc(alias = "glVertex{,Array}AttribFormat")]
    pub fn vertex_attrib_format(
        &mut self,
        object: ArrayName,
        index: usize,
        size: i32,
        kind: GLenum,
        normalized: bool,
        offset: u32,
    ) -> Result {
        self.set_format(object, index, self.float_layout(size, kind, normalized), offset)
    }

    #[doc(alias = "glVertex{,Array}AttribIFormat")]
    pub fn vertex_attrib_integer_format(
        &mut self,
        object: ArrayName,
        index: usize,
        size: i32,
        kind: GLenum,
        offset: u32,
    ) -> Result {
        self.set_format(object, index, Layout::new(&INTEGERS, size, kind, Conversion::Integer), offset)
    }

    #[doc(alias = "glVertex{,Array}AttribLFormat")]
    pub fn vertex_attrib_long_format(
        &mut self,
        object: ArrayName,
        index: usize,
        size: i32,
        kind: GLenum,
        offset: u32,
    ) -> Result {
        self.set_format(object, index, Layout::long(size, kind), offset)
    }

    #[doc(alias = "glVertex{,Array}AttribBinding")]
    pub fn vertex_attrib_binding(&mut self, object: ArrayName, index: usize, binding: usize) -> Result {
        self.own_array_object(object, binding)?;
        self.array_object_for(object, index).map(|object| object.arrays[index].source = binding)
    }

    #[doc(alias = "glVertex{,Array}BindingDivisor")]
    pub fn vertex_binding_divisor(&mut self, object: ArrayName, binding: usize, divisor: u32) -> Result {
        self.own_array_object(object, binding).map(|object| object.sources[binding].divisor = divisor)
    }

    #[doc(alias = "gl{Bind,VertexArray}VertexBuffer")]
    pub fn bind_vertex_buffer(
        &mut self,
        object: ArrayName,
        binding: usize,
        name: u32,
        offset: usize,
        stride: u32,
    ) -> Result {
        self.own_array_object(object, binding)?;
        self.check_stride(stride)?;
        let is_known = name == 0 || self.api == Api::Compatibility || self.shared.buffers.is_reserved(name);
        ensure!(is_known, INVALID_OPERATION, "buffer {name} was not generated");
        let buffer = self.buffer_to_bind(name)?;
        let source = &mut self.array_object_for(object, binding)?.sources[binding];
        (source.buffer, source.offset, source.stride, source.in_client_memory) =
            (buffer, offset, stride, false);
        Ok(())
    }

    #[doc(alias = "gl{Bind,VertexArray}VertexBuffers")]
    pub fn bind_vertex_buffers(
        &mut self,
        object: ArrayName,
        first: usize,
        count: usize,
        names: In<u32>,
        offsets: In<isize>,
        strides: In<i32>,
    ) -> Result {
        self.array_handle(object)?;
        ensure!(
            first + count <= GENERIC_ATTRIBUTES,
            INVALID_OPERATION,
            "there are only {GENERIC_ATTRIBUTES} bindings"
        );
        try_all(0..count, |n| {
            let Some(&name) = names.slice(count).get(n) else {
                return self.bind_vertex_buffer(object, first + n, 0, 0, 16);
            };
            let offset = natural(offsets.slice(count).get(n).copied().unwrap_or(0), "an offset")?;
            let stride =
                natural(strides.slice(count).get(n).map_or(0, |&stride| stride as isize), "a stride")?;
            self.existing_buffer(name)?;
            self.bind_vertex_buffer(object, first + n, name, offset, stride as u32)
        })
    }

    #[doc(alias = "glVertexArrayElementBuffer")]
    pub fn vertex_array_element_buffer(&mut self, object: ArrayName, name: u32) -> Result {
        self.array_object_for(object, 0)?.elements = self.existing_buffer(name)?;
        Ok(())
    }

    #[doc(alias = "glGetVertexArrayiv")]
    pub fn get_vertex_array(&mut self, object: ArrayName, pname: GLenum, reply: Reply) -> Result {
        let elements = &self.array_object_for(object, 0)?.elements;
        if pname != ELEMENT_ARRAY_BUFFER_BINDING {
            return Err(bad_enum("vertex array parameter", pname));
        }
        reply.set(name_of(elements));
        Ok(())
    }

    #[doc(alias = "glGetVertexArrayIndexediv")]
    pub fn get_vertex_array_indexed(
        &mut self,
        object: ArrayName,
        index: usize,
        pname: GLenum,
        reply: Reply,
    ) -> Result {
        let object = self.array_object_for(object, index)?;
        reply.set(object.binding_value(index, pname).or_else(|_| object.attribute_value(index, pname))?);
        Ok(())
    }

    #[doc(alias = "glGetVertexArrayIndexed64iv")]
    pub fn get_vertex_array_offset(
        &mut self,
        object: ArrayName,
        index: usize,
        pname: GLenum,
        reply: Reply,
    ) -> Result {
        let object = self.array_object_for(object, index)?;
        if pname != VERTEX_BINDING_OFFSET {
            return Err(bad_enum("64-bit binding parameter", pname));
        }
        object.binding_value(index, pname).map(|value| reply.set(value))
    }

    pub fn vertex_binding_value(&self, pname: GLenum, binding: usize) -> Result<Value> {
        self.check_generic_index(binding)?;
        self.arrays.bound().binding_value(binding, pname)
    }

    fn vertex_attrib_value(
        &self,
        index: usize,
        pname: GLenum,
        current: impl FnOnce([f32; 4]) -> Value,
    ) -> Result<Value> {
        self.check_generic_index(index)?;
        if pname != CURRENT_VERTEX_ATTRIB {
            return self.arrays.bound().attribute_value(index, pname);
        }
        let has_value = index != 0 || self.api != Api::Compatibility;
        ensure!(has_value, INVALID_OPERATION, "the position has no current value");
        Ok(current(self.parameters.current[index]))
    }

    #[doc(alias = "glGetVertexAttribLdv")]
    pub fn get_vertex_attrib_long(&mut self, index: usize, pname: GLenum, reply: Reply) -> Result {
        let doubles =
            |lower| bytemuck::cast::<_, [f64; 4]>([lower, self.parameters.upper_halves[index]]).into();
        self.vertex_attrib_value(index, pname, doubles).map(|value| reply.set(value))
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
