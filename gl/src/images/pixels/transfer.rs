//! `glPixelTransfer`: what is done to the values of pixels on their way.

use kiln::Rgba;

use super::{Class, Maps, STENCIL};
use crate::prelude::*;

/// For red, green, blue, alpha and depth.
const SCALES: [GLenum; 5] =
    [gl::RED_SCALE, gl::GREEN_SCALE, gl::BLUE_SCALE, gl::ALPHA_SCALE, gl::DEPTH_SCALE];
const BIASES: [GLenum; 5] = [gl::RED_BIAS, gl::GREEN_BIAS, gl::BLUE_BIAS, gl::ALPHA_BIAS, gl::DEPTH_BIAS];
const DEPTH: usize = 4;

#[derive(Clone)]
pub struct Transfer {
    scale: [f32; 5],
    bias: [f32; 5],
    index_shift: i32,
    index_offset: i32,
    map_color: bool,
    map_stencil: bool,
    pub maps: Maps,
}

impl Default for Transfer {
    fn default() -> Self {
        Self {
            scale: [1.0; 5],
            bias: [0.0; 5],
            index_shift: 0,
            index_offset: 0,
            map_color: false,
            map_stencil: false,
            maps: Maps::default(),
        }
    }
}

impl Transfer {
    /// Whether it leaves values of `class` as they are.
    pub fn keeps(&self, class: Class) -> bool {
        let unscaled = |channel: usize| self.scale[channel] == 1.0 && self.bias[channel] == 0.0;
        match class {
            Class::Color => (0..4).all(unscaled) && !self.map_color,
            Class::Integer => true,
            Class::Index => false,
            Class::Depth => unscaled(DEPTH),
            Class::Stencil => (self.index_shift, self.index_offset, self.map_stencil) == (0, 0, false),
            Class::DepthStencil => self.keeps(Class::Depth) && self.keeps(Class::Stencil),
        }
    }

    /// Colour indices come out as colours.
    pub fn apply(&self, class: Class, values: &mut [Rgba]) {
        if self.keeps(class) {
            return;
        }
        for value in values {
            if class == Class::Color {
                *value = std::array::from_fn(|channel| self.scaled(channel, value[channel]));
                if self.map_color {
                    *value = self.maps.color(*value);
                }
            }
            if class == Class::Index {
                *value = self.maps.color_of_index(self.shifted(value[0]));
            }
            if class.has_depth() {
                value[0] = self.scaled(DEPTH, value[0]).clamp(0.0, 1.0);
            }
            if class.has_stencil() {
                let stencil = self.shifted(value[STENCIL]);
                value[STENCIL] = if self.map_stencil { self.maps.stencil(stencil) } else { stencil } as f64;
            }
        }
    }

    fn scaled(&self, channel: usize, value: f64) -> f64 {
        value * f64::from(self.scale[channel]) + f64::from(self.bias[channel])
    }

    fn shifted(&self, index: f64) -> i64 {
        (index * 2f64.powi(self.index_shift.clamp(-64, 32)) + f64::from(self.index_offset)).floor() as i64
    }

    pub fn value(&self, pname: GLenum) -> Option<Value> {
        let among = |names: [GLenum; 5], values: [f32; 5]| {
            Some(values[names.iter().position(|n| *n == pname)?].into())
        };
        Some(match pname {
            gl::INDEX_SHIFT => self.index_shift.into(),
            gl::INDEX_OFFSET => self.index_offset.into(),
            gl::MAP_COLOR => self.map_color.into(),
            gl::MAP_STENCIL => self.map_stencil.into(),
            _ => among(SCALES, self.scale)
                .or_else(|| among(BIASES, self.bias))
                .or_else(|| self.maps.size(pname))?,
        })
    }
}

impl Context {
    #[doc(alias = "glPixelTransfer{f,i}")]
    pub fn pixel_transfer(&mut self, pname: GLenum, value: Numbers) -> Result {
        let transfer = &mut self.images.transfer;
        let [scale, bias] = [SCALES, BIASES].map(|names| names.iter().position(|name| *name == pname));
        match (pname, scale, bias) {
            (gl::INDEX_SHIFT, ..) => transfer.index_shift = value.int(0),
            (gl::INDEX_OFFSET, ..) => transfer.index_offset = value.int(0),
            (gl::MAP_COLOR, ..) => transfer.map_color = value.double(0) != 0.0,
            (gl::MAP_STENCIL, ..) => transfer.map_stencil = value.double(0) != 0.0,
            (_, Some(channel), _) => transfer.scale[channel] = value.float(0),
            (_, _, Some(channel)) => transfer.bias[channel] = value.float(0),
            _ => return Err(bad_enum("parameter", pname)),
        }
        Ok(())
    }

    #[doc(alias = "glPixelZoom")]
    pub fn pixel_zoom(&mut self, x: f32, y: f32) {
        self.images.zoom = [x, y];
    }
}
