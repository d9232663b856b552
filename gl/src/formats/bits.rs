//! Texels as the bits that their format names, which views, copies and image units carry between formats.

use half::f16;
use kiln::Image;

use super::compression::BLOCK;
use super::external::{Class, PixelFormat};
use super::internal::{Base, Encoding, InternalFormat};
use super::layout::Layout;
use super::{compression, small_floats};
use crate::prelude::*;

/// The position and the largest number of each channel of `RGB10_A2`.
const TEN_BIT_FIELDS: [(u32, u32); 4] = [(0, 1023), (10, 1023), (20, 1023), (30, 3)];

impl InternalFormat {
    /// The size of a texel, or of a compressed block.
    pub fn texel_bytes(self) -> usize {
        match compression::block_bytes(self) {
            0 if self.is_narrowed() => 4,
            0 => self.base.channels() * self.number().0.bytes(),
            bytes => bytes,
        }
    }

    /// The side of a block, in texels.
    pub fn block_side(self) -> u32 {
        if self.is_compressed() { BLOCK } else { 1 }
    }

    /// Formats of one class can be views of each other.
    pub fn view_class(self) -> Option<GLenum> {
        use {super::internal::Dxt, Encoding::*, gl::*};
        let is_plain = matches!(self.class(), Class::Color | Class::Integer)
            && !self.base.is_legacy()
            && !self.is_widened();
        Some(match (self.encoding, self.base) {
            (Rgtc { .. }, Base::Red) => VIEW_CLASS_RGTC1_RED,
            (Rgtc { .. }, _) => VIEW_CLASS_RGTC2_RG,
            (Bptc { .. }, _) => VIEW_CLASS_BPTC_UNORM,
            (BptcFloat { .. }, _) => VIEW_CLASS_BPTC_FLOAT,
            (S3tc { dxt: Dxt::One, .. }, Base::Rgb) => VIEW_CLASS_S3TC_DXT1_RGB,
            (S3tc { dxt: Dxt::One, .. }, _) => VIEW_CLASS_S3TC_DXT1_RGBA,
            (S3tc { dxt: Dxt::Three, .. }, _) => VIEW_CLASS_S3TC_DXT3_RGBA,
            (S3tc { .. }, _) => VIEW_CLASS_S3TC_DXT5_RGBA,
            _ if !is_plain || self.is_compressed() => return None,
            _ => {
                VIEW_CLASS_128_BITS
                    + [16, 12, 8, 6, 4, 3, 2, 1].iter().position(|bytes| *bytes == self.texel_bytes())? as u32
            }
        })
    }

    pub fn can_be_viewed_as(self, other: Self) -> bool {
        self.name == other.name || self.view_class().is_some_and(|class| other.view_class() == Some(class))
    }

    /// Whether it is a packed format, and pixels of `layout` are its very bits.
    pub fn is_packed_like(self, layout: &Layout) -> bool {
        let [format, ty] = self.pixel_format();
        self.is_narrowed()
            && !layout.swap_bytes
            && PixelFormat::new(format, ty, Version::FULL).is_ok_and(|own| own == layout.format)
    }

    /// Turns a pixel of the image that stores it into the texel's bits.
    pub fn pack(self, stored: &[u8], bits: &mut [u8]) {
        if !self.is_narrowed() {
            return bits[..stored.len()].copy_from_slice(stored);
        }
        let numbers: [u16; 4] = bytemuck::pod_read_unaligned(stored);
        let ten_bits = |number: fn(u32, u32) -> u32| {
            TEN_BIT_FIELDS
                .iter()
                .zip(numbers)
                .map(|((at, largest), stored)| number(stored.into(), *largest) << at)
                .sum()
        };
        let word: u32 = match self.encoding {
            Encoding::Rgb10A2 => ten_bits(|stored, largest| (stored * largest + 0x7fff) / 0xffff),
            Encoding::Rgb10A2Integer => ten_bits(u32::min),
            Encoding::R11G11B10 => small_floats::halves_to_r11_g11_b10(numbers),
            // Most values can be written with several exponents. The unused alpha remembers which it was.
            _ => small_floats::to_rgb9_e5_from(
                numbers.map(|half| f16::from_bits(half).into()),
                numbers[3].into(),
            ),
        };
        bits[..4].copy_from_slice(&word.to_ne_bytes());
    }

    pub fn unpack(self, bits: &[u8], stored: &mut [u8]) {
        let word: u32 = bytemuck::pod_read_unaligned(&bits[..4]);
        let numbers = match self.encoding {
            Encoding::Rgb10A2 => TEN_BIT_FIELDS
                .map(|(at, largest)| (((word >> at & largest) * 0xffff + largest / 2) / largest) as u16),
            Encoding::Rgb10A2Integer => TEN_BIT_FIELDS.map(|(at, largest)| (word >> at & largest) as u16),
            Encoding::R11G11B10 => small_floats::r11_g11_b10_to_halves(word),
            Encoding::SharedExponent => {
                let [red, green, blue, _] =
                    small_floats::from_rgb9_e5(word).map(|value| f16::from_f32(value as f32).to_bits());
                [red, green, blue, (word >> 27) as u16]
            }
            _ => return stored.copy_from_slice(&bits[..stored.len()]),
        };
        stored.copy_from_slice(bytemuck::bytes_of(&numbers));
    }

    /// Itself; or if it is compressed, the format whose texels are as large as its blocks.
    pub fn carrier(self) -> Self {
        match compression::block_bytes(self) {
            0 => self,
            bytes => Self::known(if bytes == 8 { gl::RG32UI } else { gl::RGBA32UI }),
        }
    }
}

/// The image that stores texels of `to` with the bits that those of `from` have in `image`.
pub fn reinterpret(image: Image, from: InternalFormat, to: InternalFormat) -> Result<Image> {
    let same_numbers = from.encoding == to.encoding || !from.is_narrowed() && !to.is_narrowed();
    let Some(stored) = to.stored().filter(|stored| *stored != image.format() || !same_numbers) else {
        return Ok(image);
    };
    let (from_bytes, to_bytes) = (image.format().bytes(), stored.bytes());
    Ok(image.recoded(stored, |row, new| {
        if same_numbers && from_bytes == to_bytes {
            return new.copy_from_slice(row);
        }
        for (given, made) in row.chunks_exact(from_bytes).zip(new.chunks_exact_mut(to_bytes)) {
            let mut bits = [0; 16];
            from.pack(given, &mut bits);
            to.unpack(&bits, made);
        }
    })?)
}

impl InternalFormat {
    /// Whether a buffer can hold it: its texels must be plain arrays of the size that it names.
    pub fn is_buffer_format(self, version: Version) -> bool {
        let plain =
            matches!(self.encoding, Encoding::Normalized(_) | Encoding::Integer(_) | Encoding::Float(_));
        plain
            && Self::is_sized(self.name)
            && self.component_type() != gl::SIGNED_NORMALIZED
            && !(self.has_depth() || self.has_stencil() || self.is_widened())
            && (self.base != Base::Rgb || self.texel_bytes() == 12 && version.has(Feature::Rgb32Buffers))
    }

    /// Whether an image unit can have it.
    pub fn is_image_format(self, version: Version) -> bool {
        let channels_fit = self.base != Base::Rgb || self.encoding == Encoding::R11G11B10;
        let is_in_es = match self.base {
            Base::Red => self.texel_bytes() == 4,
            Base::Rgba => !(self.is_narrowed() || self.is_normalized() && self.texel_bytes() == 8),
            _ => false,
        };
        self.view_class().is_some()
            && Self::is_sized(self.name)
            && !self.is_compressed()
            && !self.is_srgb()
            && channels_fit
            && (version.has(Feature::AllImageFormats) || is_in_es)
    }
}
