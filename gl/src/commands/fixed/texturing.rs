//! Texture environments and the generation of texture coordinates.

use gl::*;
use kiln::{CombineArgument, CombineOp, CombineSource, FIXED_TEXTURE_UNITS, TexGen};

use crate::context::Context;
use crate::context::texturing::{CLASSIC_MODES, Unit};
use crate::prelude::*;
use crate::tables::limits::TEXTURE_UNITS;
use crate::tables::names::Named;

/// Which part of a combiner a parameter names.
#[derive(Clone, Copy)]
enum Part {
    Op,
    Scale,
    Source(usize),
    Operand(usize),
}

/// Whether `pname` belongs to the alpha combiner, and what it names.
fn combiner_part(pname: GLenum) -> Result<(bool, Part)> {
    Ok(match pname {
        COMBINE_RGB | COMBINE_ALPHA => (pname == COMBINE_ALPHA, Part::Op),
        RGB_SCALE | ALPHA_SCALE => (pname == ALPHA_SCALE, Part::Scale),
        SRC0_RGB..=SRC2_RGB => (false, Part::Source((pname - SRC0_RGB) as usize)),
        SRC0_ALPHA..=SRC2_ALPHA => (true, Part::Source((pname - SRC0_ALPHA) as usize)),
        OPERAND0_RGB..=OPERAND2_RGB => (false, Part::Operand((pname - OPERAND0_RGB) as usize)),
        OPERAND0_ALPHA..=OPERAND2_ALPHA => (true, Part::Operand((pname - OPERAND0_ALPHA) as usize)),
        _ => return Err(bad_enum("texture environment parameter", pname)),
    })
}

fn set_combiner(unit: &mut Unit, pname: GLenum, values: Numbers) -> Result {
    let (for_alpha, part) = combiner_part(pname)?;
    let (combiner, name) = (&mut unit.combiners[usize::from(for_alpha)], values.name());
    match part {
        Part::Op => match CombineOp::from_name(name)? {
            CombineOp::Dot3Rgb | CombineOp::Dot3Rgba if for_alpha => {
                return Err(bad_enum("alpha combiner", name));
            }
            op => combiner.op = op,
        },
        Part::Scale => {
            ensure!([1.0, 2.0, 4.0].contains(&values.float(0)), INVALID_VALUE, "the scale is not 1, 2 or 4");
            combiner.scale = name as u8;
        }
        Part::Source(index) => combiner.arguments[index].source = CombineSource::from_name(name)?,
        Part::Operand(index) => {
            if !(if for_alpha { SRC_ALPHA } else { SRC_COLOR }..=ONE_MINUS_SRC_ALPHA).contains(&name) {
                return Err(bad_enum("operand", name));
            }
            combiner.arguments[index].alpha = name >= SRC_ALPHA;
            combiner.arguments[index].complement = matches!(name, ONE_MINUS_SRC_COLOR | ONE_MINUS_SRC_ALPHA);
        }
    }
    Ok(())
}

fn combiner_value(unit: &Unit, pname: GLenum) -> Result<u32> {
    let (for_alpha, part) = combiner_part(pname)?;
    let combiner = &unit.combiners[usize::from(for_alpha)];
    Ok(match part {
        Part::Op => combiner.op.name(),
        Part::Scale => combiner.scale.into(),
        Part::Source(index) => combiner.arguments[index].source.name(),
        Part::Operand(index) => {
            let CombineArgument { alpha, complement, .. } = combiner.arguments[index];
            SRC_COLOR + 2 * u32::from(alpha) + u32::from(complement)
        }
    })
}

fn coordinate_index(coordinate: GLenum) -> Result<usize> {
    if (S..=Q).contains(&coordinate) {
        Ok((coordinate - S) as usize)
    } else {
        Err(bad_enum("coordinate", coordinate))
    }
}

impl Context {
    /// The active unit, if it is one that has coordinates and an environment.
    #[inline]
    pub fn coordinate_unit(&self) -> Result<usize> {
        let unit = self.active_texture;
        ensure!(unit < FIXED_TEXTURE_UNITS, INVALID_OPERATION, "texture unit {unit} is only for shaders");
        Ok(unit)
    }

    #[doc(alias = "glActiveTexture")]
    pub fn select_texture_unit(&mut self, unit: GLenum) -> Result {
        let index = unit.wrapping_sub(TEXTURE0) as usize;
        if index >= TEXTURE_UNITS {
            return Err(bad_enum("texture unit", unit));
        }
        self.active_texture = index;
        Ok(())
    }

    #[doc(alias = "glTexEnv{f,i}{,v}")]
    pub fn tex_env(&mut self, target: GLenum, pname: GLenum, values: Numbers) -> Result {
        values.check_len(pname)?;
        if (target, pname) == (TEXTURE_FILTER_CONTROL, TEXTURE_LOD_BIAS) {
            self.settings.texturing.lod_bias[self.active_texture] = values.float(0);
            return Ok(());
        }
        let (index, name) = (self.coordinate_unit()?, values.name());
        let unit = &mut self.settings.texturing.units[index];
        match (target, pname) {
            (POINT_SPRITE, COORD_REPLACE) => {
                ensure!(name <= TRUE, INVALID_VALUE, "GL_COORD_REPLACE is true or false");
                let replaced = &mut self.settings.points.replace_coords;
                *replaced = *replaced & !(1 << index) | (name as u8) << index;
            }
            (TEXTURE_ENV, TEXTURE_ENV_COLOR) => unit.color = values.color(),
            (TEXTURE_ENV, TEXTURE_ENV_MODE) => {
                if name != COMBINE && CLASSIC_MODES.iter().all(|mode| mode.0 != name) {
                    return Err(bad_enum("texture environment", name));
                }
                unit.mode = name;
            }
            (TEXTURE_ENV, _) => set_combiner(unit, pname, values)?,
            _ => return Err(bad_enum("target for this parameter", target)),
        }
        Ok(())
    }

    #[doc(alias = "glGetTexEnv{f,i}v")]
    pub fn get_tex_env(&mut self, target: GLenum, pname: GLenum, reply: Reply) -> Result {
        let texturing = &self.settings.texturing;
        let unit = || Ok::<_, Error>(&texturing.units[self.coordinate_unit()?]);
        let value: Value = match (target, pname) {
            (TEXTURE_FILTER_CONTROL, TEXTURE_LOD_BIAS) => texturing.lod_bias[self.active_texture].into(),
            (POINT_SPRITE, COORD_REPLACE) => {
                (self.settings.points.replace_coords >> self.coordinate_unit()? & 1).into()
            }
            (TEXTURE_ENV, TEXTURE_ENV_COLOR) => Value::normalized(self.fragment_color(unit()?.color)),
            (TEXTURE_ENV, TEXTURE_ENV_MODE) => unit()?.mode.into(),
            (TEXTURE_ENV, _) => combiner_value(unit()?, pname)?.into(),
            _ => return Err(bad_enum("target for this parameter", target)),
        };
        reply.set(value);
        Ok(())
    }

    #[doc(alias = "glTexGen{f,i,d}{,v}")]
    pub fn tex_gen(&mut self, coordinate: GLenum, pname: GLenum, values: Numbers) -> Result {
        values.check_len(pname)?;
        let (unit, axis) = (self.coordinate_unit()?, coordinate_index(coordinate)?);
        match pname {
            OBJECT_PLANE => self.parameters.units[unit].object_planes[axis] = values.floats(),
            EYE_PLANE => self.parameters.units[unit].eye_planes[axis] = self.eye_plane(values.floats()),
            TEXTURE_GEN_MODE => match (TexGen::from_name(values.name())?, coordinate) {
                (TexGen::SphereMap, R | Q) | (TexGen::ReflectionMap | TexGen::NormalMap, Q) => {
                    return Err(bad_enum("mode for this coordinate", values.name()));
                }
                (mode, _) => self.settings.texturing.units[unit].generate[axis] = mode,
            },
            _ => return Err(bad_enum("generation parameter", pname)),
        }
        Ok(())
    }

    #[doc(alias = "glGetTexGen{f,i,d}v")]
    pub fn get_tex_gen(&mut self, coordinate: GLenum, pname: GLenum, reply: Reply) -> Result {
        let (unit, axis) = (self.coordinate_unit()?, coordinate_index(coordinate)?);
        match pname {
            OBJECT_PLANE => reply.set(self.parameters.units[unit].object_planes[axis]),
            EYE_PLANE => reply.set(self.parameters.units[unit].eye_planes[axis]),
            TEXTURE_GEN_MODE => reply.set(self.settings.texturing.units[unit].generate[axis].name()),
            _ => return Err(bad_enum("generation parameter", pname)),
        }
        Ok(())
    }
}
