//! The raster position.

use glam::Vec4;
use kiln::{Attribute, Format, VertexArray};

use crate::commands::feedback::view::{View, vertex_color};
use crate::context::Context;
use crate::context::fixed::RasterPosition;
use crate::prelude::*;

impl Context {
    #[doc(alias = "glRasterPos{2,3,4}{s,i,f,d}{,v}")]
    pub fn raster_pos(&mut self, position: Numbers) -> Result {
        let position = position.point();
        let vertex = self.transform_one(VertexArray::new(Attribute::POSITION, Format::F32X4, &position))?;
        let state = self.plain_state();
        let view = View { raster: &state.raster, parameters: &self.parameters };
        if !view.contains(&vertex) {
            self.raster_position.valid = false;
            return Ok(());
        }
        let distance = match self.settings.fog.from_coord {
            true => self.parameters.current[Attribute::FOG_COORD.index()][0],
            false => (self.model_view() * Vec4::from(position)).truncate().length(),
        };
        self.raster_position = RasterPosition {
            valid: true,
            window: view.window(vertex.clip),
            distance,
            color: vertex_color(vertex.color, &state.fixed),
            secondary_color: vertex_color(vertex.secondary_color, &state.fixed),
            tex_coords: vertex.tex_coords,
        };
        self.feedback.hit(self.raster_position.window[2]);
        Ok(())
    }

    #[doc(alias = "glWindowPos{2,3}{s,i,f,d}{,v}")]
    pub fn window_pos(&mut self, position: Numbers) {
        let [x, y, z] = position.floats();
        let [near, far] = self.parameters.depth_range;
        let current = |attribute: Attribute| self.parameters.current[attribute.index()];
        let fixed = self.plain_state().fixed;
        let color = |attribute| vertex_color(current(attribute), &fixed);
        self.raster_position = RasterPosition {
            valid: true,
            window: [x, y, near + z.clamp(0.0, 1.0) * (far - near), 1.0],
            distance: if self.settings.fog.from_coord { current(Attribute::FOG_COORD)[0] } else { 0.0 },
            color: color(Attribute::COLOR),
            secondary_color: color(Attribute::SECONDARY_COLOR),
            tex_coords: std::array::from_fn(|unit| current(Attribute::tex_coord(unit))),
        };
        self.feedback.hit(self.raster_position.window[2]);
    }

    pub fn raster_position_value(&self, pname: GLenum) -> Option<Value> {
        let position = &self.raster_position;
        Some(match pname {
            gl::CURRENT_RASTER_POSITION => position.window.into(),
            gl::CURRENT_RASTER_POSITION_VALID => position.valid.into(),
            gl::CURRENT_RASTER_DISTANCE => position.distance.into(),
            gl::CURRENT_RASTER_COLOR => Value::normalized(position.color),
            gl::CURRENT_RASTER_SECONDARY_COLOR => Value::normalized(position.secondary_color),
            gl::CURRENT_RASTER_INDEX => 1.into(),
            gl::CURRENT_RASTER_TEXTURE_COORDS => (*position.tex_coords.get(self.active_texture)?).into(),
            _ => return None,
        })
    }
}
