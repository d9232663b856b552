//! How points, lines and polygons are rasterized.

use kiln::{Faces, LineStipple, PolygonMode};

use crate::context::Context;
use crate::context::settings::HINTS;
use crate::prelude::*;
use crate::tables::names::{Flag, Named, sides};

impl Context {
    #[doc(alias = "glPointSize")]
    pub fn point_size(&mut self, size: f32) -> Result {
        ensure!(size > 0.0, INVALID_VALUE, "the size {size} is not positive");
        self.parameters.point.size = size;
        Ok(())
    }

    #[doc(alias = "glPointParameter{f,i}{,v}")]
    pub fn point_parameter(&mut self, pname: GLenum, values: Numbers) -> Result {
        values.check_len(pname)?;
        let (point, legacy) = (&mut self.parameters.point, self.api == Api::Compatibility);
        let size = match pname {
            gl::POINT_SPRITE_COORD_ORIGIN => {
                let origin = Flag::SPRITE_LOWER_LEFT.parse(values.name());
                self.settings.points.origin_lower_left =
                    origin.map_err(|error| Error::new(gl::INVALID_VALUE, error.reason()))?;
                return Ok(());
            }
            gl::POINT_DISTANCE_ATTENUATION if legacy => {
                point.attenuation = values.floats();
                return Ok(());
            }
            gl::POINT_SIZE_MIN if legacy => &mut point.min_size,
            gl::POINT_SIZE_MAX if legacy => &mut point.max_size,
            gl::POINT_FADE_THRESHOLD_SIZE => &mut point.fade_threshold,
            _ => return Err(bad_enum("point parameter", pname)),
        };
        ensure!(values.float(0) >= 0.0, INVALID_VALUE, "the size is negative");
        *size = values.float(0);
        Ok(())
    }

    #[doc(alias = "glLineWidth")]
    pub fn line_width(&mut self, width: f32) -> Result {
        ensure!(width > 0.0, INVALID_VALUE, "the width {width} is not positive");
        let forward_compatible = self.options.flags & gl::CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT != 0;
        ensure!(
            width <= 1.0 || !forward_compatible,
            INVALID_VALUE,
            "a forward-compatible context has no wide lines"
        );
        self.parameters.line_width = width;
        Ok(())
    }

    #[doc(alias = "glLineStipple")]
    pub fn line_stipple(&mut self, factor: i32, pattern: u16) {
        self.parameters.line_stipple =
            LineStipple { pattern: pattern.into(), factor: factor.clamp(1, 256) as u32 };
    }

    #[doc(alias = "glCullFace")]
    pub fn cull_face(&mut self, faces: GLenum) -> Result {
        self.settings.polygon.cull = Faces::from_name(faces)?;
        Ok(())
    }

    #[doc(alias = "glFrontFace")]
    pub fn front_face(&mut self, winding: GLenum) -> Result {
        self.settings.polygon.front_is_clockwise = Flag::CLOCKWISE.parse(winding)?;
        Ok(())
    }

    #[doc(alias = "glPolygonMode")]
    pub fn polygon_mode(&mut self, faces: GLenum, mode: GLenum) -> Result {
        if self.api != Api::Compatibility && faces != gl::FRONT_AND_BACK {
            return Err(bad_enum("face in this profile", faces));
        }
        let mode = PolygonMode::from_name(mode)?;
        sides(Faces::from_name(faces)?).for_each(|side| self.settings.polygon.modes[side] = mode);
        Ok(())
    }

    #[doc(alias = "glPolygonOffset")]
    pub fn polygon_offset(&mut self, factor: f32, units: f32) {
        self.polygon_offset_clamp(factor, units, 0.0);
    }

    #[doc(alias = "glPolygonOffsetClamp")]
    pub fn polygon_offset_clamp(&mut self, factor: f32, units: f32, clamp: f32) {
        let offset = &mut self.parameters.polygon_offset;
        (offset.factor, offset.units, offset.clamp) = (factor, units, clamp);
    }

    #[doc(alias = "glHint")]
    pub fn hint(&mut self, target: GLenum, mode: GLenum) -> Result {
        let position =
            HINTS.iter().position(|&hint| hint == target).ok_or_else(|| bad_enum("hint", target))?;
        if ![gl::DONT_CARE, gl::FASTEST, gl::NICEST].contains(&mode) {
            return Err(bad_enum("mode", mode));
        }
        self.settings.hints.0[position] = mode;
        Ok(())
    }

    pub(super) fn raster_value(&self, pname: GLenum) -> Option<Value> {
        use gl::*;
        let kiln::Parameters { point, polygon_offset, line_stipple, .. } = &self.parameters;
        let (polygon, legacy) = (&self.settings.polygon, self.api == Api::Compatibility);
        Some(match pname {
            POINT_SIZE => point.size.into(),
            POINT_SIZE_MIN if legacy => point.min_size.into(),
            POINT_SIZE_MAX if legacy => point.max_size.into(),
            POINT_DISTANCE_ATTENUATION if legacy => point.attenuation.into(),
            POINT_FADE_THRESHOLD_SIZE => point.fade_threshold.into(),
            POINT_SPRITE_COORD_ORIGIN => {
                Flag::SPRITE_LOWER_LEFT.name(self.settings.points.origin_lower_left).into()
            }
            LINE_WIDTH => self.parameters.line_width.into(),
            LINE_STIPPLE_PATTERN if legacy => line_stipple.pattern.into(),
            LINE_STIPPLE_REPEAT if legacy => line_stipple.factor.into(),
            CULL_FACE_MODE => polygon.cull.name().into(),
            FRONT_FACE => Flag::CLOCKWISE.name(polygon.front_is_clockwise).into(),
            POLYGON_MODE => polygon.modes.map(Named::name).into(),
            POLYGON_OFFSET_FACTOR => polygon_offset.factor.into(),
            POLYGON_OFFSET_CLAMP if self.version.has(Feature::PolygonOffsetClamp) => {
                polygon_offset.clamp.into()
            }
            POLYGON_OFFSET_UNITS => polygon_offset.units.into(),
            _ => self.settings.hints.0[HINTS.iter().position(|&hint| hint == pname)?].into(),
        })
    }
}
