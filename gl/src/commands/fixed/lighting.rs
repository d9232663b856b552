//! Lights, materials and shading.

use glam::{Vec3, Vec4};
use kiln::{Attribute, ColorMaterial, Faces, Material, MaterialProperty, ProvokingVertex};

use crate::context::Context;
use crate::prelude::*;
use crate::tables::names::{Flag, Named, sides};

/// The numbers of one property.
pub fn material_property(material: &mut Material, property: MaterialProperty) -> &mut [f32] {
    match property {
        MaterialProperty::Ambient => &mut material.ambient,
        MaterialProperty::Diffuse => &mut material.diffuse,
        MaterialProperty::Specular => &mut material.specular,
        MaterialProperty::Emission => &mut material.emission,
        MaterialProperty::Shininess => std::slice::from_mut(&mut material.shininess),
    }
}

fn properties(colors: ColorMaterial) -> &'static [MaterialProperty] {
    use MaterialProperty::*;
    match colors {
        ColorMaterial::Ambient => &[Ambient],
        ColorMaterial::Diffuse => &[Diffuse],
        ColorMaterial::AmbientAndDiffuse => &[Ambient, Diffuse],
        ColorMaterial::Specular => &[Specular],
        ColorMaterial::Emission => &[Emission],
    }
}

fn is_color(pname: GLenum) -> bool {
    matches!(pname, gl::AMBIENT | gl::DIFFUSE | gl::SPECULAR | gl::EMISSION)
}

impl Context {
    /// Copies the current colour into the material properties that follow it.
    #[inline]
    pub fn track_color_material(&mut self) {
        if self.settings.enables.on::<{ gl::COLOR_MATERIAL }>() {
            let (faces, colors) = self.settings.lighting.color_material;
            let color = self.parameters.current[Attribute::COLOR.index()];
            for side in sides(faces) {
                for &property in properties(colors) {
                    material_property(&mut self.parameters.materials[side], property).copy_from_slice(&color);
                }
            }
        }
    }

    fn light_parameter(&mut self, light: GLenum, pname: GLenum) -> Result<&mut [f32]> {
        let index = light.wrapping_sub(gl::LIGHT0) as usize;
        let light = self.parameters.lights.get_mut(index).ok_or_else(|| bad_enum("light", light))?;
        Ok(match pname {
            gl::AMBIENT => &mut light.ambient,
            gl::DIFFUSE => &mut light.diffuse,
            gl::SPECULAR => &mut light.specular,
            gl::POSITION => &mut light.position,
            gl::SPOT_DIRECTION => &mut light.spot_direction,
            gl::SPOT_EXPONENT => std::slice::from_mut(&mut light.spot_exponent),
            gl::SPOT_CUTOFF => std::slice::from_mut(&mut light.spot_cutoff),
            gl::CONSTANT_ATTENUATION..=gl::QUADRATIC_ATTENUATION => {
                std::slice::from_mut(&mut light.attenuation[(pname - gl::CONSTANT_ATTENUATION) as usize])
            }
            _ => return Err(bad_enum("light parameter", pname)),
        })
    }

    #[doc(alias = "glLight{f,i}{,v}")]
    pub fn light(&mut self, light: GLenum, pname: GLenum, values: Numbers) -> Result {
        values.check_len(pname)?;
        let value: [f32; 4] = match pname {
            gl::POSITION => (self.model_view() * Vec4::from(values.floats())).into(),
            gl::SPOT_DIRECTION => (self.model_view() * Vec3::from(values.floats()).extend(0.0)).into(),
            _ if is_color(pname) => values.color(),
            _ => values.floats(),
        };
        let parameter = self.light_parameter(light, pname)?;
        let in_range = match pname {
            gl::SPOT_EXPONENT => (0.0..=128.0).contains(&value[0]),
            gl::SPOT_CUTOFF => (0.0..=90.0).contains(&value[0]) || value[0] == 180.0,
            _ => parameter.len() > 1 || value[0] >= 0.0,
        };
        ensure!(in_range, INVALID_VALUE, "{} is out of range", value[0]);
        parameter.copy_from_slice(&value[..parameter.len()]);
        Ok(())
    }

    #[doc(alias = "glGetLight{f,i}v")]
    pub fn get_light(&mut self, light: GLenum, pname: GLenum, reply: Reply) -> Result {
        let value = Value::from(&*self.light_parameter(light, pname)?);
        reply.set(if is_color(pname) { Value::normalized(value) } else { value });
        Ok(())
    }

    #[doc(alias = "glLightModel{f,i}{,v}")]
    pub fn light_model(&mut self, pname: GLenum, values: Numbers) -> Result {
        values.check_len(pname)?;
        let lighting = &mut self.settings.lighting;
        match pname {
            gl::LIGHT_MODEL_AMBIENT => self.parameters.scene_ambient = values.color(),
            gl::LIGHT_MODEL_LOCAL_VIEWER => lighting.local_viewer = values.float(0) != 0.0,
            gl::LIGHT_MODEL_TWO_SIDE => lighting.two_sided = values.float(0) != 0.0,
            gl::LIGHT_MODEL_COLOR_CONTROL => {
                lighting.separate_specular = Flag::SEPARATE_SPECULAR.parse(values.name())?
            }
            _ => return Err(bad_enum("light model parameter", pname)),
        }
        Ok(())
    }

    #[doc(alias = "glMaterial{f,i}{,v}")]
    pub fn material(&mut self, faces: GLenum, pname: GLenum, values: Numbers) -> Result {
        let sides = sides(Faces::from_name(faces)?);
        let (properties, value) = match pname {
            gl::COLOR_INDEXES => {
                sides.for_each(|side| self.settings.lighting.color_indexes[side] = values.floats());
                return Ok(());
            }
            gl::SHININESS => {
                ensure!(
                    (0.0..=128.0).contains(&values.float(0)),
                    INVALID_VALUE,
                    "shininess runs from 0 to 128"
                );
                (&[MaterialProperty::Shininess][..], values.point())
            }
            _ => (properties(ColorMaterial::from_name(pname)?), values.color()),
        };
        for side in sides {
            for &property in properties {
                self.give_value(Attribute::material(side == 1, property), value, false)?;
            }
        }
        Ok(())
    }

    #[doc(alias = "glGetMaterial{f,i}v")]
    pub fn get_material(&mut self, face: GLenum, pname: GLenum, reply: Reply) -> Result {
        let side = match face {
            gl::FRONT => 0,
            gl::BACK => 1,
            _ => return Err(bad_enum("face", face)),
        };
        let value = match pname {
            gl::COLOR_INDEXES => self.settings.lighting.color_indexes[side].into(),
            _ => Value::from(&*material_property(
                &mut self.parameters.materials[side],
                Named::from_name(pname)?,
            )),
        };
        reply.set(if is_color(pname) { Value::normalized(value) } else { value });
        Ok(())
    }

    #[doc(alias = "glColorMaterial")]
    pub fn color_material(&mut self, faces: GLenum, colors: GLenum) -> Result {
        self.settings.lighting.color_material = (Faces::from_name(faces)?, ColorMaterial::from_name(colors)?);
        self.track_color_material();
        Ok(())
    }

    #[doc(alias = "glShadeModel")]
    pub fn shade_model(&mut self, model: GLenum) -> Result {
        self.settings.lighting.flat = Flag::FLAT.parse(model)?;
        Ok(())
    }

    #[doc(alias = "glProvokingVertex")]
    pub fn provoking_vertex(&mut self, convention: GLenum) -> Result {
        self.settings.lighting.provoking_vertex = ProvokingVertex::from_name(convention)?;
        Ok(())
    }

    /// The part that every profile has.
    pub fn shading_value(&self, pname: GLenum) -> Option<Value> {
        match pname {
            gl::PROVOKING_VERTEX => Some(self.settings.lighting.provoking_vertex.name().into()),
            gl::ACTIVE_TEXTURE => Some((gl::TEXTURE0 + self.active_texture as u32).into()),
            _ => None,
        }
    }

    pub fn lighting_value(&self, pname: GLenum) -> Option<Value> {
        let lighting = &self.settings.lighting;
        Some(match pname {
            gl::SHADE_MODEL => Flag::FLAT.name(lighting.flat).into(),
            gl::LIGHT_MODEL_AMBIENT => Value::normalized(self.parameters.scene_ambient),
            gl::LIGHT_MODEL_LOCAL_VIEWER => lighting.local_viewer.into(),
            gl::LIGHT_MODEL_TWO_SIDE => lighting.two_sided.into(),
            gl::LIGHT_MODEL_COLOR_CONTROL => Flag::SEPARATE_SPECULAR.name(lighting.separate_specular).into(),
            gl::COLOR_MATERIAL_FACE => lighting.color_material.0.name().into(),
            gl::COLOR_MATERIAL_PARAMETER => lighting.color_material.1.name().into(),
            gl::CLAMP_VERTEX_COLOR => lighting.vertex_clamp.name().into(),
            _ => return None,
        })
    }
}
