//! `ARB_robustness`: queries that are told how much room their answer has.
//!
//! Draws and shaders check every access in any context, and nothing can reset one.

use crate::context::Context;
use crate::prelude::*;

/// The size of each number of an answer.
pub fn number_bytes(reply: &Reply) -> usize {
    match reply {
        Reply::Booleans(_) => 1,
        Reply::Ints(_) | Reply::Unsigned(_) | Reply::Floats(_) => 4,
        Reply::Longs(_) | Reply::UnsignedLongs(_) | Reply::Doubles(_) => 8,
    }
}

fn lacks_imaging() -> Result {
    refuse!(INVALID_OPERATION, "there is no ARB_imaging")
}

impl Context {
    /// Refuses an answer of `bytes` if the running query was given less room.
    pub fn check_room(&self, bytes: usize) -> Result {
        let room = self.answer_room.unwrap_or(usize::MAX);
        ensure!(
            bytes <= room,
            INVALID_OPERATION,
            "the answer has {bytes} bytes, and there is room for {room}"
        );
        Ok(())
    }

    pub fn with_room(&mut self, bytes: i32, query: impl FnOnce(&mut Self) -> Result) -> Result {
        self.answer_room = Some(bytes.max(0) as usize);
        let outcome = query(self);
        self.answer_room = None;
        outcome
    }

    #[doc(alias = "glGetGraphicsResetStatus{,ARB}")]
    pub fn get_graphics_reset_status(&mut self) -> GLenum {
        gl::NO_ERROR
    }

    #[doc(alias = "glReadnPixels")]
    pub fn read_pixels_within(
        &mut self,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        format: GLenum,
        ty: GLenum,
        room: i32,
        out: Out<u8>,
    ) -> Result {
        self.with_room(room, |gl| gl.read_pixels(x, y, width, height, format, ty, out))
    }

    #[doc(alias = "glGetnTexImage{,ARB}")]
    pub fn get_tex_image_within(
        &mut self,
        target: GLenum,
        level: u32,
        format: GLenum,
        ty: GLenum,
        room: i32,
        out: Out<u8>,
    ) -> Result {
        self.with_room(room, |gl| gl.get_tex_image(target, level, format, ty, out))
    }

    #[doc(alias = "glGetnCompressedTexImage{,ARB}")]
    pub fn get_compressed_tex_image_within(
        &mut self,
        target: GLenum,
        level: u32,
        room: i32,
        out: Out<u8>,
    ) -> Result {
        self.with_room(room, |gl| gl.get_compressed_tex_image(target, level, out))
    }

    #[doc(alias = "glGetnUniform{f,i,ui,d}v{,ARB,EXT,KHR}")]
    pub fn get_uniform_within(&mut self, program: u32, location: i32, room: i32, reply: Reply) -> Result {
        self.with_room(room, |gl| gl.get_uniform(program, location, reply))
    }

    #[doc(alias = "glGetnMap{f,d,i}v{,ARB}")]
    pub fn get_map_within(&mut self, target: GLenum, query: GLenum, room: i32, reply: Reply) -> Result {
        self.with_room(room, |gl| gl.get_map(target, query, reply))
    }

    #[doc(alias = "glGetnPixelMapfv{,ARB}")]
    pub fn get_pixel_map_of_floats_within(&mut self, map: GLenum, room: i32, out: Out<u8>) -> Result {
        self.with_room(room, |gl| gl.get_pixel_map_of_floats(map, out))
    }

    #[doc(alias = "glGetnPixelMapuiv{,ARB}")]
    pub fn get_pixel_map_of_ints_within(&mut self, map: GLenum, room: i32, out: Out<u8>) -> Result {
        self.with_room(room, |gl| gl.get_pixel_map_of_ints(map, out))
    }

    #[doc(alias = "glGetnPixelMapusv{,ARB}")]
    pub fn get_pixel_map_of_shorts_within(&mut self, map: GLenum, room: i32, out: Out<u8>) -> Result {
        self.with_room(room, |gl| gl.get_pixel_map_of_shorts(map, out))
    }

    #[doc(alias = "glGetnPolygonStipple{,ARB}")]
    pub fn get_polygon_stipple_within(&mut self, room: i32, out: Out<u8>) -> Result {
        self.with_room(room, |gl| gl.get_polygon_stipple(out))
    }

    #[doc(alias = "glGetn{ColorTable,ConvolutionFilter}{,ARB}")]
    pub fn get_imaging_table(
        &mut self,
        _target: GLenum,
        _format: GLenum,
        _ty: GLenum,
        _room: i32,
        _out: Out<u8>,
    ) -> Result {
        lacks_imaging()
    }

    #[doc(alias = "glGetn{Histogram,Minmax}{,ARB}")]
    pub fn get_imaging_statistics(
        &mut self,
        _target: GLenum,
        _reset: bool,
        _format: GLenum,
        _ty: GLenum,
        _room: i32,
        _out: Out<u8>,
    ) -> Result {
        lacks_imaging()
    }

    #[doc(alias = "glGetnSeparableFilter{,ARB}")]
    pub fn get_separable_filter(
        &mut self,
        _target: GLenum,
        _format: GLenum,
        _ty: GLenum,
        _row_room: i32,
        _row: Out<u8>,
        _column_room: i32,
        _column: Out<u8>,
        _span: Out<u8>,
    ) -> Result {
        lacks_imaging()
    }
}
