//! `glPixelMap`: tables that replace the values of pixels.

use kiln::Rgba;

use crate::context::Context;
use crate::formats::external::PixelFormat;
use crate::formats::layout::{Layout, Pixels};
use crate::formats::store::PixelStore;
use crate::prelude::*;
use crate::tables::limits::MAX_MAP_SIZE;

pub fn position(map: GLenum) -> Result<usize> {
    match map {
        gl::PIXEL_MAP_I_TO_I..=gl::PIXEL_MAP_A_TO_A => Ok((map - gl::PIXEL_MAP_I_TO_I) as usize),
        _ => Err(bad_enum("map", map)),
    }
}

fn holds_indices(map: GLenum) -> bool {
    map <= gl::PIXEL_MAP_S_TO_S
}

/// A table is a row of pixels that `glPixelStore` does not affect.
fn table_layout(map: GLenum, size: u32, ty: GLenum) -> Result<(Layout, std::ops::Range<usize>)> {
    position(map)?;
    ensure!((1..=MAX_MAP_SIZE).contains(&size), INVALID_VALUE, "a map has 1 to {MAX_MAP_SIZE} entries");
    let by_index = map <= gl::PIXEL_MAP_I_TO_A;
    ensure!(!by_index || size.is_power_of_two(), INVALID_VALUE, "{size} is not a power of two");
    let format = if holds_indices(map) { gl::COLOR_INDEX } else { gl::RED };
    PixelStore::default().locate(PixelFormat::new(format, ty, Version::FULL)?, [size, 1, 1], false)
}

impl Context {
    #[doc(alias = "glPixelMapfv")]
    pub fn pixel_map_of_floats(&mut self, map: GLenum, size: u32, values: In<u8>) -> Result {
        self.pixel_map(map, size, gl::FLOAT, values)
    }

    #[doc(alias = "glPixelMapuiv")]
    pub fn pixel_map_of_ints(&mut self, map: GLenum, size: u32, values: In<u8>) -> Result {
        self.pixel_map(map, size, gl::UNSIGNED_INT, values)
    }

    #[doc(alias = "glPixelMapusv")]
    pub fn pixel_map_of_shorts(&mut self, map: GLenum, size: u32, values: In<u8>) -> Result {
        self.pixel_map(map, size, gl::UNSIGNED_SHORT, values)
    }

    #[doc(alias = "glGetPixelMapfv")]
    pub fn get_pixel_map_of_floats(&mut self, map: GLenum, values: Out<u8>) -> Result {
        self.get_pixel_map(map, gl::FLOAT, values)
    }

    #[doc(alias = "glGetPixelMapuiv")]
    pub fn get_pixel_map_of_ints(&mut self, map: GLenum, values: Out<u8>) -> Result {
        self.get_pixel_map(map, gl::UNSIGNED_INT, values)
    }

    #[doc(alias = "glGetPixelMapusv")]
    pub fn get_pixel_map_of_shorts(&mut self, map: GLenum, values: Out<u8>) -> Result {
        self.get_pixel_map(map, gl::UNSIGNED_SHORT, values)
    }

    fn pixel_map(&mut self, map: GLenum, size: u32, ty: GLenum, values: In<u8>) -> Result {
        let pixels = table_layout(map, size, ty).and_then(|(layout, bytes)| {
            Ok(Pixels { layout, bytes: self.unpack_bytes(values, bytes, layout.format.word_bytes())? })
        });
        self.run_with_pixels(pixels, move |context, pixels| {
            let (pixels, mut values) = (pixels?, vec![[0.0; 4]; size.min(MAX_MAP_SIZE) as usize]);
            ensure!(!pixels.is_absent(), INVALID_VALUE, "the pointer is null");
            pixels.decode(0, 0, &mut values);
            let entry = |value: Rgba| if holds_indices(map) { value[0] } else { value[0].clamp(0.0, 1.0) };
            context.images.transfer.maps.0[position(map)?] = values.into_iter().map(entry).collect();
            Ok(())
        })
    }

    fn get_pixel_map(&mut self, map: GLenum, ty: GLenum, out: Out<u8>) -> Result {
        let values: Vec<Rgba> =
            self.images.transfer.maps.0[position(map)?].iter().map(|entry| [*entry; 4]).collect();
        let (layout, bytes) = table_layout(map, values.len() as u32, ty)?;
        let bytes = self.pack_bytes(out, bytes, layout.format.word_bytes())?;
        if !bytes.is_empty() {
            layout.encode(&values, bytes, 0);
        }
        Ok(())
    }
}
