//! `glPixelTransfer`: what is done to the values of pixels on their way.

use crate::context::Context;
use crate::formats::transfer::{BIASES, SCALES};
use crate::prelude::*;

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
