//! Queries of a program's attributes, uniforms and outputs.

use kiln_glsl::{OutputInfo, Reflection, UniformInfo, UniformPlace, UniformType, limits, split_element};

use super::Executable;
use super::types::type_enum;
use crate::prelude::*;

/// The name that queries report: an array has that of its first element.
fn reported_name(name: &str, array_len: Option<u32>) -> String {
    format!("{name}{}", array_len.map_or("", |_| "[0]"))
}

fn uniform_name(uniform: &UniformInfo) -> String {
    reported_name(&uniform.name, uniform.array_len)
}

/// The entry at `index` of a list of active things.
pub fn active<'a, T>(list: &'a [T], index: u32, what: &str) -> Result<&'a T> {
    let Some(entry) = list.get(index as usize) else {
        refuse!(INVALID_VALUE, "the program has no active {what} {index}")
    };
    Ok(entry)
}

/// The parameters of `glGetProgramiv` that a link decides.
pub fn program_value(executable: Option<&Executable>, pname: GLenum, api: Api) -> Result<usize> {
    fn longest(names: impl Iterator<Item = String>) -> usize {
        names.map(|name| name.len() + 1).max().unwrap_or(0)
    }
    let nothing = Reflection::default();
    let program @ Reflection { attributes, uniforms, blocks, recorded, .. } =
        executable.map_or(&nothing, Executable::reflection);
    Ok(match pname {
        gl::ACTIVE_ATTRIBUTES => attributes.len(),
        gl::ACTIVE_ATTRIBUTE_MAX_LENGTH => longest(attributes.iter().map(|info| info.name.clone())),
        gl::ACTIVE_UNIFORMS => uniforms.len(),
        gl::ACTIVE_UNIFORM_MAX_LENGTH => longest(uniforms.iter().map(uniform_name)),
        _ if api == Api::Es => return Err(bad_enum("program parameter", pname)),
        gl::ACTIVE_UNIFORM_BLOCKS => blocks.len(),
        gl::ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH => longest(blocks.iter().map(|block| block.name.clone())),
        gl::TRANSFORM_FEEDBACK_VARYINGS => recorded.len(),
        gl::TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH => {
            longest(recorded.iter().map(|output| output.name.clone()))
        }
        _ => super::stages::layout_value(program, pname)? as usize,
    })
}

fn uniform_value(uniform: &UniformInfo, pname: GLenum) -> Result<i32> {
    let (in_block, is_row_major) = match uniform.place {
        UniformPlace::Block { block, offset, array_stride, matrix_stride, row_major } => {
            ([block as u32, offset, array_stride, matrix_stride].map(u32::cast_signed), row_major)
        }
        _ => ([-1; 4], false),
    };
    Ok(match pname {
        gl::UNIFORM_TYPE => type_enum(uniform.ty) as i32,
        gl::UNIFORM_SIZE => uniform.array_len.unwrap_or(1) as i32,
        gl::UNIFORM_NAME_LENGTH => uniform_name(uniform).len() as i32 + 1,
        gl::UNIFORM_BLOCK_INDEX => in_block[0],
        gl::UNIFORM_OFFSET => in_block[1],
        gl::UNIFORM_ARRAY_STRIDE => in_block[2],
        gl::UNIFORM_MATRIX_STRIDE => in_block[3],
        gl::UNIFORM_IS_ROW_MAJOR => is_row_major.into(),
        _ => return Err(bad_enum("uniform parameter", pname)),
    })
}

/// The element of an array, if `element` is one; without `element`, 0.
fn within(element: Option<u32>, array_len: Option<u32>) -> Option<u32> {
    element.map_or(Some(0), |element| (element < array_len?).then_some(element))
}

impl Context {
    /// What the last link of `program` made, which is nothing if it failed.
    pub(super) fn reflect<T>(
        &mut self,
        program: u32,
        query: impl FnOnce(&Reflection) -> Result<T>,
    ) -> Result<T> {
        let executable = self.shared.shaders.program(program)?.linked();
        query(executable.as_deref().map_or(&Reflection::default(), Executable::reflection))
    }

    #[doc(alias = "glGetActiveAttrib")]
    pub fn get_active_attrib(
        &mut self,
        program: u32,
        index: u32,
        room: usize,
        length: Out<i32>,
        size: Out<i32>,
        ty: Out<u32>,
        name: Out<u8>,
    ) -> Result {
        self.reflect(program, |reflection| {
            let attribute = active(&reflection.attributes, index, "attribute")?;
            length.set_text(name.slice(room), &attribute.name);
            size.set(attribute.array_len.unwrap_or(1) as i32);
            ty.set(type_enum(UniformType::Value(attribute.ty)));
            Ok(())
        })
    }

    #[doc(alias = "glGetAttribLocation")]
    pub fn get_attrib_location(&mut self, program: u32, name: &str) -> Result<i32> {
        let (name, element) = split_element(name);
        let attributes = &self.shared.shaders.linked(program)?.reflection().attributes;
        let location =
            attributes.iter().filter(|info| info.name == name && !name.starts_with("gl_")).find_map(|info| {
                Some(
                    info.attribute?.index() as u32
                        + within(element, info.array_len)? * u32::from(info.ty.columns),
                )
            });
        Ok(location.filter(|location| *location < limits::ATTRIBUTES).map_or(-1, u32::cast_signed))
    }

    #[doc(alias = "glGetActiveUniform")]
    pub fn get_active_uniform(
        &mut self,
        program: u32,
        index: u32,
        room: usize,
        length: Out<i32>,
        size: Out<i32>,
        ty: Out<u32>,
        name: Out<u8>,
    ) -> Result {
        self.reflect(program, |reflection| {
            let uniform = active(&reflection.uniforms, index, "uniform")?;
            length.set_text(name.slice(room), &uniform_name(uniform));
            size.set(uniform.array_len.unwrap_or(1) as i32);
            ty.set(type_enum(uniform.ty));
            Ok(())
        })
    }

    #[doc(alias = "glGetActiveUniformName")]
    pub fn get_active_uniform_name(
        &mut self,
        program: u32,
        index: u32,
        room: usize,
        length: Out<i32>,
        name: Out<u8>,
    ) -> Result {
        let text = self.reflect(program, |reflection| {
            active(&reflection.uniforms, index, "uniform").map(uniform_name)
        })?;
        length.set_text(name.slice(room), &text);
        Ok(())
    }

    #[doc(alias = "glGetActiveUniformsiv")]
    pub fn get_active_uniforms(
        &mut self,
        program: u32,
        count: usize,
        indices: In<u32>,
        pname: GLenum,
        out: Out<i32>,
    ) -> Result {
        let values: Vec<i32> = self.reflect(program, |reflection| {
            let value = |index: &u32| uniform_value(active(&reflection.uniforms, *index, "uniform")?, pname);
            indices.slice(count).iter().map(value).collect()
        })?;
        out.slice(values.len()).iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
        Ok(())
    }

    #[doc(alias = "glGetUniformIndices")]
    pub fn get_uniform_indices(
        &mut self,
        program: u32,
        count: usize,
        names: In<*const u8>,
        out: Out<u32>,
    ) -> Result {
        self.reflect(program, |reflection| {
            for (slot, name) in out.slice(count).iter_mut().zip(names.pointers(count)) {
                let name = name.text(-1);
                let index =
                    reflection.uniforms.iter().position(|uniform| uniform.element_named(&name) == Some(0));
                *slot = index.map_or(gl::INVALID_INDEX, |index| index as u32);
            }
            Ok(())
        })
    }

    /// `query` of the output that `name` is, or is that element of; else -1.
    fn frag_data_value(
        &mut self,
        program: u32,
        name: &str,
        query: fn(&OutputInfo, u32) -> u32,
    ) -> Result<i32> {
        let (name, element) = split_element(name);
        let output =
            self.shared.shaders.linked(program)?.reflection().outputs.iter().find(|info| info.name == name);
        Ok(output
            .and_then(|info| Some(query(info, within(element, info.array_len)?)))
            .map_or(-1, u32::cast_signed))
    }

    #[doc(alias = "glGetFragDataLocation")]
    pub fn get_frag_data_location(&mut self, program: u32, name: &str) -> Result<i32> {
        self.frag_data_value(program, name, |output, element| output.location + element)
    }

    #[doc(alias = "glGetFragDataIndex")]
    pub fn get_frag_data_index(&mut self, program: u32, name: &str) -> Result<i32> {
        self.frag_data_value(program, name, |output, _| output.index)
    }
}
