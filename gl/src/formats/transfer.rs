//! The scales, biases and tables that change the values of pixels on their way.

use kiln::Rgba;

use super::external::{Class, STENCIL};
use crate::prelude::*;

/// The tables, in the order of their enums.
#[derive(Clone)]
pub struct Maps(pub [Vec<f64>; 10]);

impl Default for Maps {
    fn default() -> Self {
        Self(std::array::from_fn(|_| vec![0.0]))
    }
}

impl Maps {
    fn table(&self, map: GLenum) -> &[f64] {
        &self.0[(map - gl::PIXEL_MAP_I_TO_I) as usize]
    }

    fn by_index(&self, map: GLenum, index: i64) -> f64 {
        self.table(map)[index as usize & (self.table(map).len() - 1)]
    }

    pub fn stencil(&self, stencil: i64) -> i64 {
        self.by_index(gl::PIXEL_MAP_S_TO_S, stencil).round() as i64
    }

    pub fn color_of_index(&self, index: i64) -> Rgba {
        std::array::from_fn(|channel| self.by_index(gl::PIXEL_MAP_I_TO_R + channel as u32, index))
    }

    pub fn color(&self, color: Rgba) -> Rgba {
        std::array::from_fn(|channel| {
            let table = self.table(gl::PIXEL_MAP_R_TO_R + channel as u32);
            table[(color[channel].clamp(0.0, 1.0) * (table.len() - 1) as f64).round() as usize]
        })
    }

    /// The answer to a `PIXEL_MAP_*_SIZE`.
    pub fn size(&self, pname: GLenum) -> Option<Value> {
        Some(self.0.get(pname.checked_sub(gl::PIXEL_MAP_I_TO_I_SIZE)? as usize)?.len().into())
    }
}

/// For red, green, blue, alpha and depth.
pub const SCALES: [GLenum; 5] =
    [gl::RED_SCALE, gl::GREEN_SCALE, gl::BLUE_SCALE, gl::ALPHA_SCALE, gl::DEPTH_SCALE];

pub const BIASES: [GLenum; 5] = [gl::RED_BIAS, gl::GREEN_BIAS, gl::BLUE_BIAS, gl::ALPHA_BIAS, gl::DEPTH_BIAS];

const DEPTH: usize = 4;

#[derive(Clone)]
pub struct Transfer {
    pub scale: [f32; 5],
    pub bias: [f32; 5],
    pub index_shift: i32,
    pub index_offset: i32,
    pub map_color: bool,
    pub map_stencil: bool,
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
        (libm::ldexp(index, self.index_shift.clamp(-64, 32)) + f64::from(self.index_offset)).floor() as i64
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
