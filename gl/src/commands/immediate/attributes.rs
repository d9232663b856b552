//! The commands that give a vertex or a current value.

use kiln::{Attribute, Component, Conversion, FIXED_TEXTURE_UNITS, Format};

use crate::arguments::pointers::natural;
use crate::context::Context;
use crate::prelude::*;
use crate::tables::names::Named;
use crate::vertices;
use crate::vertices::Op;
use crate::vertices::columns::fetch;

fn tex_coord_of(unit: GLenum) -> Result<Attribute> {
    let index = unit.wrapping_sub(gl::TEXTURE0) as usize;
    if index < FIXED_TEXTURE_UNITS {
        Ok(Attribute::tex_coord(index))
    } else {
        Err(bad_enum("texture unit", unit))
    }
}

impl Context {
    #[doc(alias = "glVertex{2,3,4}{s,i,f,d}{,v}")]
    pub fn vertex(&mut self, position: Numbers) -> Result {
        self.give_value(Attribute::POSITION, position.point(), false)
    }

    #[inline(always)]
    pub fn shortcut_vertex(&mut self, position: Numbers) -> bool {
        self.push_vertex(position.point_vector())
    }

    #[inline(never)]
    pub fn give_value(&mut self, attribute: Attribute, value: [f32; 4], integer: bool) -> Result {
        self.give_op(Op::Set { attribute, value, integer })
    }

    #[doc(alias = "glColor{3,4}{b,s,i,f,d,ub,us,ui}{,v}")]
    pub fn color(&mut self, color: Numbers) -> Result {
        self.give_value(Attribute::COLOR, color.color(), false)
    }

    #[inline(always)]
    pub fn shortcut_color(&mut self, color: Numbers) -> bool {
        self.replace_attribute(Attribute::COLOR, color.color_vector())
    }

    #[doc(alias = "glNormal3{b,s,i,f,d}{,v}")]
    pub fn normal(&mut self, normal: Numbers) -> Result {
        self.give_value(Attribute::NORMAL, normal.color(), false)
    }

    #[inline(always)]
    pub fn shortcut_normal(&mut self, normal: Numbers) -> bool {
        self.replace_attribute(Attribute::NORMAL, normal.color_vector())
    }

    #[doc(alias = "glSecondaryColor3{b,s,i,f,d,ub,us,ui}{,v}")]
    pub fn secondary_color(&mut self, color: Numbers) -> Result {
        self.give_value(Attribute::SECONDARY_COLOR, color.color(), false)
    }

    #[doc(alias = "glFogCoord{f,d}{,v}")]
    pub fn fog_coord(&mut self, distance: Numbers) -> Result {
        self.give_value(Attribute::FOG_COORD, distance.point(), false)
    }

    #[doc(alias = "glEdgeFlag{,v}")]
    pub fn edge_flag(&mut self, flag: Numbers) -> Result {
        self.give_value(Attribute::EDGE_FLAG, [f32::from(flag.int(0) != 0), 0.0, 0.0, 1.0], false)
    }

    #[doc(alias = "glTexCoord{1,2,3,4}{s,i,f,d}{,v}")]
    pub fn tex_coord(&mut self, coordinates: Numbers) -> Result {
        self.give_value(Attribute::tex_coord(0), coordinates.point(), false)
    }

    #[inline(always)]
    pub fn shortcut_tex_coord(&mut self, coordinates: Numbers) -> bool {
        self.replace_attribute(Attribute::tex_coord(0), coordinates.point_vector())
    }

    #[doc(alias = "glMultiTexCoord{1,2,3,4}{s,i,f,d}{,v}")]
    pub fn multi_tex_coord(&mut self, unit: GLenum, coordinates: Numbers) -> Result {
        self.give_value(tex_coord_of(unit)?, coordinates.point(), false)
    }

    #[doc(alias = "glIndex{s,i,f,d,ub}{,v}")]
    pub fn color_index(&mut self, index: Numbers) {
        self.immediate.color_index = index.float(0);
    }

    fn generic_attribute(&self, index: usize) -> Result<Attribute> {
        self.check_generic_index(index).map(|()| Attribute::generic(index))
    }

    #[doc(alias = "glVertexAttrib{1,2,3,4}{b,s,i,f,d,ub,us,ui}{,v}")]
    pub fn vertex_attrib(&mut self, index: usize, values: Numbers) -> Result {
        self.give_value(self.generic_attribute(index)?, values.point(), false)
    }

    #[doc(alias = "glVertexAttrib4N{b,s,i,ub,us,ui}{,v}")]
    pub fn vertex_attrib_normalized(&mut self, index: usize, values: Numbers) -> Result {
        self.give_value(self.generic_attribute(index)?, values.color(), false)
    }

    #[doc(alias = "glVertexAttribI{1,2,3,4}{b,s,i,ub,us,ui}{,v}")]
    pub fn vertex_attrib_integer(&mut self, index: usize, values: Numbers) -> Result {
        let last = if values.len() > 3 { values.int(3) } else { 1 };
        let value = bytemuck::cast([values.int(0), values.int(1), values.int(2), last]);
        self.give_value(self.generic_attribute(index)?, value, true)
    }

    #[doc(alias = "glVertexAttribL{1,2,3,4}d{,v}")]
    pub fn vertex_attrib_long(&mut self, index: usize, values: Numbers) -> Result {
        let attribute = self.generic_attribute(index)?;
        let [lower, upper] = bytemuck::cast([0, 1, 2, 3].map(|n| values.double(n)));
        // The lower half of the position makes the vertex, so it comes last.
        if values.len() > 2 {
            self.give_value(Attribute::upper_half(index), upper, true)?;
        }
        self.give_value(attribute, lower, true)
    }

    /// The digit in the running command's name says how many of the word's fields count.
    fn give_packed(&mut self, attribute: Attribute, kind: GLenum, normalized: bool, word: Numbers) -> Result {
        let channels = self.entry.name.chars().find_map(|c| c.to_digit(10)).unwrap_or(4);
        if kind == gl::UNSIGNED_INT_10F_11F_11F_REV
            && channels <= 3
            && self.version.has(Feature::PackedFloatAttributes)
        {
            let mut value = fetch(Format::R11G11B10F, &word.int(0).to_ne_bytes());
            value[channels as usize..3].fill(0.0);
            return self.give_value(attribute, value, false);
        }
        let conversion = if normalized { Conversion::Normalized } else { Conversion::Float };
        let format = Format::new(Component::from_name(kind)?, channels as usize, conversion);
        let format = format
            .filter(|format| format.component().is_packed())
            .ok_or_else(|| bad_enum("packed type", kind))?;
        self.give_value(attribute, fetch(format, &word.int(0).to_ne_bytes()), false)
    }

    #[doc(alias = "glVertexAttribP{1,2,3,4}ui{,v}")]
    pub fn vertex_attrib_packed(
        &mut self,
        index: usize,
        kind: GLenum,
        normalized: bool,
        word: Numbers,
    ) -> Result {
        self.give_packed(self.generic_attribute(index)?, kind, normalized, word)
    }

    #[doc(alias = "glVertexP{2,3,4}ui{,v}")]
    pub fn vertex_packed(&mut self, kind: GLenum, word: Numbers) -> Result {
        self.give_packed(Attribute::POSITION, kind, false, word)
    }

    #[doc(alias = "glNormalP3ui{,v}")]
    pub fn normal_packed(&mut self, kind: GLenum, word: Numbers) -> Result {
        self.give_packed(Attribute::NORMAL, kind, true, word)
    }

    #[doc(alias = "glColorP{3,4}ui{,v}")]
    pub fn color_packed(&mut self, kind: GLenum, word: Numbers) -> Result {
        self.give_packed(Attribute::COLOR, kind, true, word)
    }

    #[doc(alias = "glSecondaryColorP3ui{,v}")]
    pub fn secondary_color_packed(&mut self, kind: GLenum, word: Numbers) -> Result {
        self.give_packed(Attribute::SECONDARY_COLOR, kind, true, word)
    }

    #[doc(alias = "glTexCoordP{1,2,3,4}ui{,v}")]
    pub fn tex_coord_packed(&mut self, kind: GLenum, word: Numbers) -> Result {
        self.give_packed(Attribute::tex_coord(0), kind, false, word)
    }

    #[doc(alias = "glMultiTexCoordP{1,2,3,4}ui{,v}")]
    pub fn multi_tex_coord_packed(&mut self, unit: GLenum, kind: GLenum, word: Numbers) -> Result {
        self.give_packed(tex_coord_of(unit)?, kind, false, word)
    }

    #[doc(alias = "glArrayElement")]
    pub fn array_element(&mut self, index: i32) -> Result {
        if self.restart_index(kiln::IndexType::U32) == Some(index as u32) {
            return self.give_op(Op::Restart);
        }
        let object = self.arrays.bound();
        object.check_unmapped(&self.shared)?;
        let Some(values) = object.element(&self.shared, natural(index as isize, "the index")?) else {
            return Ok(());
        };
        let attributes: arrayvec::ArrayVec<_, { vertices::ATTRIBUTES }> = object.attributes().collect();
        attributes
            .into_iter()
            .zip(values)
            .try_for_each(|((attribute, integer), value)| self.give_value(attribute, value, integer))
    }

    pub fn current_value(&self, pname: GLenum) -> Option<Value> {
        let current = |attribute: Attribute| &self.parameters.current[attribute.index()];
        Some(match pname {
            gl::CURRENT_COLOR => Value::normalized(*current(Attribute::COLOR)),
            gl::CURRENT_SECONDARY_COLOR => Value::normalized(*current(Attribute::SECONDARY_COLOR)),
            gl::CURRENT_NORMAL => Value::normalized(&current(Attribute::NORMAL)[..3]),
            gl::CURRENT_FOG_COORD => current(Attribute::FOG_COORD)[0].into(),
            gl::EDGE_FLAG => (current(Attribute::EDGE_FLAG)[0] != 0.0).into(),
            gl::CURRENT_INDEX => self.immediate.color_index.into(),
            gl::CURRENT_TEXTURE_COORDS => {
                (*current(Attribute::tex_coord(self.coordinate_unit().ok()?))).into()
            }
            _ => return None,
        })
    }
}
