//! The paletted textures of OpenGL ES 1, which are expanded when they are specified.

use std::ops::RangeInclusive;

use kiln::Rows;

use super::specify::{Definition, check_size};
use crate::context::Context;
use crate::formats::internal::InternalFormat;
use crate::objects::storage::Plane;
use crate::prelude::*;

/// Five with 16 entries and five with 256, each in the order of [`ENTRIES`].
pub const FORMATS: RangeInclusive<GLenum> = gl::PALETTE4_RGB8_OES..=gl::PALETTE8_RGB5_A1_OES;

/// The bits of red, green, blue and alpha in an entry of the palette.
const ENTRIES: [[u32; 4]; 5] = [[8, 8, 8, 0], [8, 8, 8, 8], [5, 6, 5, 0], [4, 4, 4, 4], [5, 5, 5, 1]];

fn decode_entry(bytes: &[u8], bits: [u32; 4]) -> [u8; 4] {
    let word = match *bytes {
        [first, second] => u16::from_ne_bytes([first, second]).into(),
        _ => bytes.iter().fold(0, |word, byte| word << 8 | u32::from(*byte)),
    };
    let mut shift = 8 * bytes.len() as u32;
    bits.map(|bits| {
        shift -= bits;
        let largest = (1 << bits) - 1;
        ((word >> shift & largest) * 255 + largest / 2).checked_div(largest).unwrap_or(255) as u8
    })
}

impl Context {
    /// The data holds the palette and then each level, of which `level` is the last, negated.
    pub(super) fn paletted_tex_image(
        &mut self,
        target: GLenum,
        level: i32,
        name: GLenum,
        size: [u32; 2],
        border: u32,
        data: &[u8],
    ) -> Result {
        let number = (name - FORMATS.start()) as usize;
        let (bits, index_bits) =
            (ENTRIES[number % ENTRIES.len()], if number < ENTRIES.len() { 4 } else { 8 });
        let format = InternalFormat::known(if bits[3] == 0 { gl::RGB } else { gl::RGBA });
        let last = size[0].max(size[1]).max(1).ilog2() as i32;
        ensure!(
            (-last..=0).contains(&level) && border == 0,
            INVALID_VALUE,
            "the level or the border is wrong"
        );
        let sizes: Vec<_> =
            (0..=-level).map(|level| size.map(|side| (side >> level).max(side.min(1)))).collect();
        let texels = |size: &[u32; 2]| size[0] as usize * size[1] as usize;
        let index_bytes = |size: &[u32; 2]| texels(size).div_ceil(8 / index_bits);
        let entry_bytes = bits.iter().sum::<u32>() as usize / 8;
        let needed = (entry_bytes << index_bits) + sizes.iter().map(index_bytes).sum::<usize>();
        ensure!(data.len() == needed, INVALID_VALUE, "the image takes {needed} bytes, not {}", data.len());
        let (palette, mut rest) = data.split_at(entry_bytes << index_bits);
        let palette: Vec<_> = palette.chunks(entry_bytes).map(|entry| decode_entry(entry, bits)).collect();
        for (level, size) in (0..).zip(sizes) {
            let definition = Definition::new(Subject::Bound(target), level, name, size, 0);
            let image = self.defined_image(definition, false)?;
            let shape = definition.shape(image.target, format, self.version)?;
            check_size(image, &shape)?;
            let indices = rest.split_off(..index_bytes(&size)).expect("the length was checked");
            let index =
                |n: usize| if index_bits == 8 { indices[n] } else { indices[n / 2] >> (4 - n % 2 * 4) & 0xf };
            let pixels: Vec<_> = (0..texels(&size)).flat_map(|n| palette[usize::from(index(n))]).collect();
            self.define_image(image, shape)?;
            self.change_layers(image, shape.region(), |storage, _, _, _| {
                let image = storage.image_mut(0, Plane::Main)?;
                Ok(image.write_as(kiln::Format::RGBA8, image.rect(), &pixels, Rows::BOTTOM_UP)?)
            })?;
        }
        Ok(())
    }
}
