//! Fog.

use kiln::FogMode;

use crate::context::Context;
use crate::prelude::*;
use crate::tables::names::{Flag, Named};

impl Context {
    #[doc(alias = "glFog{f,i}{,v}")]
    pub fn fog(&mut self, pname: GLenum, values: Numbers) -> Result {
        values.check_len(pname)?;
        let (fog, number) = (&mut self.settings.fog, values.float(0));
        match pname {
            gl::FOG_MODE => fog.mode = FogMode::from_name(values.name())?,
            gl::FOG_COORD_SRC => fog.from_coord = Flag::FOG_FROM_COORD.parse(values.name())?,
            gl::FOG_COLOR => fog.color = values.color(),
            gl::FOG_INDEX => fog.index = number,
            gl::FOG_DENSITY if number < 0.0 => refuse!(INVALID_VALUE, "the density is negative"),
            gl::FOG_DENSITY => self.parameters.fog.density = number,
            gl::FOG_START => self.parameters.fog.start = number,
            gl::FOG_END => self.parameters.fog.end = number,
            _ => return Err(bad_enum("fog parameter", pname)),
        }
        Ok(())
    }

    pub fn fog_value(&self, pname: GLenum) -> Option<Value> {
        let fog = &self.settings.fog;
        Some(match pname {
            gl::FOG_MODE => fog.mode.name().into(),
            gl::FOG_COORD_SRC => Flag::FOG_FROM_COORD.name(fog.from_coord).into(),
            gl::FOG_COLOR => Value::normalized(self.fragment_color(fog.color)),
            gl::FOG_INDEX => fog.index.into(),
            gl::FOG_DENSITY => self.parameters.fog.density.into(),
            gl::FOG_START => self.parameters.fog.start.into(),
            gl::FOG_END => self.parameters.fog.end.into(),
            _ => return None,
        })
    }
}
