//! The internal formats of textures and renderbuffers, and how each is stored.
//!
//! Luminance and intensity are stored as red. Channels that a format lacks may hold anything: whatever
//! reads an image swizzles them away, so that drawing needs no write mask for them.

use kiln::{Component, Conversion, Format, Rgba, Swizzle, TextureChannels};

use super::external::Class;
use super::small_floats;
use crate::prelude::*;

/// Which channels a format has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Red,
    Rg,
    Rgb,
    Rgba,
    Alpha,
    Luminance,
    LuminanceAlpha,
    Intensity,
    Depth,
    DepthStencil,
    Stencil,
}

/// What numbers its channels hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Normalized(Component),
    Integer(Component),
    Float(Component),
    Srgb,
    Rgb10A2,
    Rgb10A2Integer,
    R11G11B10,
    SharedExponent,
    Rgtc { signed: bool },
    S3tc { dxt: Dxt, srgb: bool },
    Etc { srgb: bool, punch_through: bool },
    Eac { signed: bool },
    Bptc { srgb: bool },
    BptcFloat { signed: bool },
    FixedDepth { bits: u8 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InternalFormat {
    /// What queries report.
    pub name: GLenum,
    pub base: Base,
    pub encoding: Encoding,
}

/// The columns of [`COLOR_FORMATS`].
const COLOR_BASES: [Base; 8] = {
    use Base::*;
    [Red, Rg, Rgb, Rgba, Alpha, Luminance, LuminanceAlpha, Intensity]
};

const BYTES: Encoding = Encoding::Normalized(Component::U8);

#[rustfmt::skip]
const COLOR_FORMATS: &[(Encoding, [GLenum; 8])] = {
    use {Component::*, Encoding::*, gl::*};
    &[
        (BYTES, [RED, RG, RGB, RGBA, ALPHA, LUMINANCE, LUMINANCE_ALPHA, INTENSITY]),
        (BYTES, [R8, RG8, RGB8, RGBA8, ALPHA8, LUMINANCE8, LUMINANCE8_ALPHA8, INTENSITY8]),
        (BYTES, [0, 0, RGB4, RGBA4, ALPHA4, LUMINANCE4, LUMINANCE4_ALPHA4, INTENSITY4]),
        (BYTES, [0, 0, RGB5, RGB5_A1, 0, 0, LUMINANCE6_ALPHA2, 0]),
        (BYTES, [0, 0, R3_G3_B2, RGBA2, 0, 0, 0, 0]),
        (BYTES, [0, 0, RGB565, 0, 0, 0, 0, 0]),
        (BYTES, [0, 0, 3, 4, 0, 1, 2, 0]),
        (Normalized(U16), [R16, RG16, RGB16, RGBA16, ALPHA16, LUMINANCE16, LUMINANCE16_ALPHA16, INTENSITY16]),
        (Normalized(U16), [0, 0, RGB12, RGBA12, ALPHA12, LUMINANCE12, LUMINANCE12_ALPHA12, INTENSITY12]),
        (Normalized(U16), [0, 0, RGB10, 0, 0, 0, LUMINANCE12_ALPHA4, 0]),
        (Normalized(I8), [RED_SNORM, RG_SNORM, RGB_SNORM, RGBA_SNORM, ALPHA_SNORM, LUMINANCE_SNORM, LUMINANCE_ALPHA_SNORM, INTENSITY_SNORM]),
        (Normalized(I8), [R8_SNORM, RG8_SNORM, RGB8_SNORM, RGBA8_SNORM, ALPHA8_SNORM, LUMINANCE8_SNORM, LUMINANCE8_ALPHA8_SNORM, INTENSITY8_SNORM]),
        (Normalized(I16), [R16_SNORM, RG16_SNORM, RGB16_SNORM, RGBA16_SNORM, ALPHA16_SNORM, LUMINANCE16_SNORM, LUMINANCE16_ALPHA16_SNORM, INTENSITY16_SNORM]),
        (Float(F16), [R16F, RG16F, RGB16F, RGBA16F, ALPHA16F_ARB, LUMINANCE16F_ARB, LUMINANCE_ALPHA16F_ARB, INTENSITY16F_ARB]),
        (Float(F32), [R32F, RG32F, RGB32F, RGBA32F, ALPHA32F_ARB, LUMINANCE32F_ARB, LUMINANCE_ALPHA32F_ARB, INTENSITY32F_ARB]),
        (Integer(I8), [R8I, RG8I, RGB8I, RGBA8I, ALPHA8I_EXT, LUMINANCE8I_EXT, LUMINANCE_ALPHA8I_EXT, INTENSITY8I_EXT]),
        (Integer(U8), [R8UI, RG8UI, RGB8UI, RGBA8UI, ALPHA8UI_EXT, LUMINANCE8UI_EXT, LUMINANCE_ALPHA8UI_EXT, INTENSITY8UI_EXT]),
        (Integer(I16), [R16I, RG16I, RGB16I, RGBA16I, ALPHA16I_EXT, LUMINANCE16I_EXT, LUMINANCE_ALPHA16I_EXT, INTENSITY16I_EXT]),
        (Integer(U16), [R16UI, RG16UI, RGB16UI, RGBA16UI, ALPHA16UI_EXT, LUMINANCE16UI_EXT, LUMINANCE_ALPHA16UI_EXT, INTENSITY16UI_EXT]),
        (Integer(I32), [R32I, RG32I, RGB32I, RGBA32I, ALPHA32I_EXT, LUMINANCE32I_EXT, LUMINANCE_ALPHA32I_EXT, INTENSITY32I_EXT]),
        (Integer(U32), [R32UI, RG32UI, RGB32UI, RGBA32UI, ALPHA32UI_EXT, LUMINANCE32UI_EXT, LUMINANCE_ALPHA32UI_EXT, INTENSITY32UI_EXT]),
        (Srgb, [0, 0, SRGB, SRGB_ALPHA, 0, SLUMINANCE, SLUMINANCE_ALPHA, 0]),
        (Srgb, [0, 0, SRGB8, SRGB8_ALPHA8, 0, SLUMINANCE8, SLUMINANCE8_ALPHA8, 0]),
        (Rgb10A2, [0, 0, 0, RGB10_A2, 0, 0, 0, 0]),
        (Rgb10A2Integer, [0, 0, 0, RGB10_A2UI, 0, 0, 0, 0]),
        (R11G11B10, [0, 0, R11F_G11F_B10F, 0, 0, 0, 0, 0]),
        (SharedExponent, [0, 0, RGB9_E5, 0, 0, 0, 0, 0]),
        (Rgtc { signed: false }, [COMPRESSED_RED_RGTC1, COMPRESSED_RG_RGTC2, 0, 0, 0, 0, 0, 0]),
        (Rgtc { signed: true }, [COMPRESSED_SIGNED_RED_RGTC1, COMPRESSED_SIGNED_RG_RGTC2, 0, 0, 0, 0, 0, 0]),
        (S3tc { dxt: Dxt::One, srgb: false }, [0, 0, COMPRESSED_RGB_S3TC_DXT1_EXT, COMPRESSED_RGBA_S3TC_DXT1_EXT, 0, 0, 0, 0]),
        (S3tc { dxt: Dxt::Three, srgb: false }, [0, 0, 0, COMPRESSED_RGBA_S3TC_DXT3_EXT, 0, 0, 0, 0]),
        (S3tc { dxt: Dxt::Five, srgb: false }, [0, 0, 0, COMPRESSED_RGBA_S3TC_DXT5_EXT, 0, 0, 0, 0]),
        (S3tc { dxt: Dxt::One, srgb: true }, [0, 0, COMPRESSED_SRGB_S3TC_DXT1_EXT, COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT, 0, 0, 0, 0]),
        (S3tc { dxt: Dxt::Three, srgb: true }, [0, 0, 0, COMPRESSED_SRGB_ALPHA_S3TC_DXT3_EXT, 0, 0, 0, 0]),
        (S3tc { dxt: Dxt::Five, srgb: true }, [0, 0, 0, COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT, 0, 0, 0, 0]),
        (Etc { srgb: false, punch_through: false }, [0, 0, ETC1_RGB8_OES, 0, 0, 0, 0, 0]),
        (Etc { srgb: false, punch_through: false }, [0, 0, COMPRESSED_RGB8_ETC2, COMPRESSED_RGBA8_ETC2_EAC, 0, 0, 0, 0]),
        (Etc { srgb: true, punch_through: false }, [0, 0, COMPRESSED_SRGB8_ETC2, COMPRESSED_SRGB8_ALPHA8_ETC2_EAC, 0, 0, 0, 0]),
        (Etc { srgb: false, punch_through: true }, [0, 0, 0, COMPRESSED_RGB8_PUNCHTHROUGH_ALPHA1_ETC2, 0, 0, 0, 0]),
        (Etc { srgb: true, punch_through: true }, [0, 0, 0, COMPRESSED_SRGB8_PUNCHTHROUGH_ALPHA1_ETC2, 0, 0, 0, 0]),
        (Eac { signed: false }, [COMPRESSED_R11_EAC, COMPRESSED_RG11_EAC, 0, 0, 0, 0, 0, 0]),
        (Eac { signed: true }, [COMPRESSED_SIGNED_R11_EAC, COMPRESSED_SIGNED_RG11_EAC, 0, 0, 0, 0, 0, 0]),
        (Bptc { srgb: false }, [0, 0, 0, COMPRESSED_RGBA_BPTC_UNORM, 0, 0, 0, 0]),
        (Bptc { srgb: true }, [0, 0, 0, COMPRESSED_SRGB_ALPHA_BPTC_UNORM, 0, 0, 0, 0]),
        (BptcFloat { signed: false }, [0, 0, COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT, 0, 0, 0, 0, 0]),
        (BptcFloat { signed: true }, [0, 0, COMPRESSED_RGB_BPTC_SIGNED_FLOAT, 0, 0, 0, 0, 0]),
    ]
};

#[rustfmt::skip]
const DEPTH_STENCIL_FORMATS: &[(Base, Encoding, &[GLenum])] = {
    use {Encoding::*, gl::*};
    &[
        (Base::Depth, FixedDepth { bits: 16 }, &[DEPTH_COMPONENT16]),
        (Base::Depth, FixedDepth { bits: 24 }, &[DEPTH_COMPONENT, DEPTH_COMPONENT24, DEPTH_COMPONENT32]),
        (Base::Depth, Float(Component::F32), &[DEPTH_COMPONENT32F]),
        (Base::DepthStencil, FixedDepth { bits: 24 }, &[DEPTH_STENCIL, DEPTH24_STENCIL8]),
        (Base::DepthStencil, Float(Component::F32), &[DEPTH32F_STENCIL8]),
        (Base::Stencil, Integer(Component::U8), &[STENCIL_INDEX, STENCIL_INDEX1, STENCIL_INDEX4, STENCIL_INDEX8, STENCIL_INDEX16]),
    ]
};

/// The formats that leave compression to the implementation, which stores them as these.
const GENERIC_COMPRESSED: [(GLenum, GLenum); 12] = {
    use gl::*;
    [
        (COMPRESSED_RED, RED),
        (COMPRESSED_RG, RG),
        (COMPRESSED_RGB, RGB),
        (COMPRESSED_RGBA, RGBA),
        (COMPRESSED_ALPHA, ALPHA),
        (COMPRESSED_LUMINANCE, LUMINANCE),
        (COMPRESSED_LUMINANCE_ALPHA, LUMINANCE_ALPHA),
        (COMPRESSED_INTENSITY, INTENSITY),
        (COMPRESSED_SRGB, SRGB),
        (COMPRESSED_SRGB_ALPHA, SRGB_ALPHA),
        (COMPRESSED_SLUMINANCE, SLUMINANCE),
        (COMPRESSED_SLUMINANCE_ALPHA, SLUMINANCE_ALPHA),
    ]
};

impl Base {
    /// The unsized format that has these channels.
    pub fn name(self) -> GLenum {
        use gl::*;
        [
            RED,
            RG,
            RGB,
            RGBA,
            ALPHA,
            LUMINANCE,
            LUMINANCE_ALPHA,
            INTENSITY,
            DEPTH_COMPONENT,
            DEPTH_STENCIL,
            STENCIL_INDEX,
        ][self as usize]
    }

    /// Whether the core profile lacks it.
    pub fn is_legacy(self) -> bool {
        matches!(self, Self::Alpha | Self::Luminance | Self::LuminanceAlpha | Self::Intensity)
    }

    /// Which of the stored red, green, blue and alpha mean something. Depth is red.
    pub fn stored(self) -> [bool; 4] {
        match self {
            Self::Rg => [true, true, false, false],
            Self::Rgb => [true, true, true, false],
            Self::Rgba => [true; 4],
            Self::Alpha => [false, false, false, true],
            Self::LuminanceAlpha => [true, false, false, true],
            _ => [true, false, false, false],
        }
    }

    pub fn channels(self) -> usize {
        self.stored().into_iter().filter(|stored| *stored).count()
    }

    /// From the stored channels to what pixel commands read.
    pub fn read_swizzle(self) -> [Swizzle; 4] {
        let missing = [Swizzle::Zero, Swizzle::Zero, Swizzle::Zero, Swizzle::One];
        std::array::from_fn(|c| if self.stored()[c] { Swizzle::IDENTITY[c] } else { missing[c] })
    }

    /// From the stored channels to what a texture lookup gives.
    pub fn lookup_swizzle(self) -> [Swizzle; 4] {
        use Swizzle::*;
        match self {
            Self::Luminance => [Red, Red, Red, One],
            Self::LuminanceAlpha => [Red, Red, Red, Alpha],
            Self::Intensity => [Red; 4],
            _ => self.read_swizzle(),
        }
    }

    pub fn texture_channels(self) -> TextureChannels {
        match self {
            Self::Alpha => TextureChannels::Alpha,
            Self::Intensity => TextureChannels::Intensity,
            Self::Rgba | Self::LuminanceAlpha => TextureChannels::ColorAndAlpha,
            _ => TextureChannels::Color,
        }
    }
}

impl InternalFormat {
    pub fn find(name: GLenum) -> Option<Self> {
        let color = COLOR_FORMATS.iter().find_map(|(encoding, names)| {
            Some((COLOR_BASES[names.iter().position(|known| *known == name && name != 0)?], *encoding))
        });
        let other =
            || DEPTH_STENCIL_FORMATS.iter().find(|row| row.2.contains(&name)).map(|row| (row.0, row.1));
        color.or_else(other).map(|(base, encoding)| Self { name, base, encoding })
    }

    /// # Panics
    /// If `name` is not a format.
    pub fn known(name: GLenum) -> Self {
        Self::find(name).expect("the format is in the table")
    }

    /// A format that textures of a desktop context can have.
    pub fn for_texture(name: GLenum, version: Version) -> Option<Self> {
        let plain = GENERIC_COMPRESSED.iter().find(|(generic, _)| *generic == name).map_or(name, |row| row.1);
        let exists = |format: &Self| match format.encoding {
            _ if !version.has(Feature::LegacyFormats) && (format.base.is_legacy() || name <= 4) => false,
            _ if format.base == Base::Stencil => version.has(Feature::StencilTextures),
            Encoding::Etc { .. } | Encoding::Eac { .. } => {
                name != gl::ETC1_RGB8_OES && version.has(Feature::Etc2)
            }
            Encoding::Bptc { .. } | Encoding::BptcFloat { .. } => version.has(Feature::Bptc),
            _ => true,
        };
        let format = Self::find(plain).filter(exists)?;
        Some(if plain == name { format } else { Self { name: format.base.name(), ..format } })
    }

    /// Whether it has more bits than its name says.
    pub fn is_widened(self) -> bool {
        use gl::*;
        #[rustfmt::skip]
        const WIDENED: [GLenum; 20] = [
            R3_G3_B2, RGB4, RGB5, RGB565, RGB10, RGB12, RGBA2, RGBA4, RGB5_A1, RGBA12, ALPHA4, ALPHA12, INTENSITY4, INTENSITY12,
            LUMINANCE4, LUMINANCE12, LUMINANCE4_ALPHA4, LUMINANCE6_ALPHA2, LUMINANCE12_ALPHA4, LUMINANCE12_ALPHA12,
        ];
        WIDENED.contains(&self.name)
    }

    /// Whether its name says how many bits it has.
    pub fn is_sized(name: GLenum) -> bool {
        use gl::*;
        let unsized_names = [DEPTH_COMPONENT, DEPTH_STENCIL, STENCIL_INDEX, INTENSITY];
        let plain = GENERIC_COMPRESSED.iter().any(|(generic, plain)| name == *generic || name == *plain);
        let snorm =
            (RED_SNORM..=RGBA_SNORM).contains(&name) || (ALPHA_SNORM..=INTENSITY_SNORM).contains(&name);
        name > 4 && !unsized_names.contains(&name) && !plain && !snorm
    }

    /// The same channels with other numbers.
    pub fn encoded_as(self, encoding: Encoding) -> Self {
        Self { encoding, ..self }
    }

    pub fn has_depth(self) -> bool {
        matches!(self.base, Base::Depth | Base::DepthStencil)
    }

    pub fn has_stencil(self) -> bool {
        matches!(self.base, Base::Stencil | Base::DepthStencil)
    }

    pub fn class(self) -> Class {
        match self.base {
            Base::Depth => Class::Depth,
            Base::DepthStencil => Class::DepthStencil,
            Base::Stencil => Class::Stencil,
            _ if self.number().1 == Conversion::Integer => Class::Integer,
            _ => Class::Color,
        }
    }

    pub fn is_compressed(self) -> bool {
        use Encoding::*;
        matches!(
            self.encoding,
            Rgtc { .. } | S3tc { .. } | Etc { .. } | Eac { .. } | Bptc { .. } | BptcFloat { .. }
        )
    }

    pub fn is_srgb(self) -> bool {
        use Encoding::*;
        matches!(self.encoding, Srgb | S3tc { srgb: true, .. } | Etc { srgb: true, .. } | Bptc { srgb: true })
    }

    pub fn is_normalized(self) -> bool {
        self.number().1 == Conversion::Normalized
    }

    pub fn is_signed(self) -> bool {
        self.number().0.is_signed()
            && !self.is_narrowed()
            && !matches!(self.encoding, Encoding::FixedDepth { .. } | Encoding::BptcFloat { signed: false })
    }

    pub fn is_color_renderable(self, version: Version) -> bool {
        let legacy_allowed = version.api == Api::Compatibility && !self.is_srgb();
        // The extensions of ES that add these formats add them for sampling only.
        let sampled_only = match (self.name, self.encoding) {
            (gl::SRGB, _) | (gl::RGB | gl::RGBA, Encoding::Float(Component::F32)) => true,
            // From ES 3 on, it stands for `RGB16F`.
            (gl::RGB, Encoding::Float(_)) => !version.has(Feature::SizedFormats),
            _ => false,
        };
        let is_es_3_sampled_only = self.component_type() == gl::SIGNED_NORMALIZED
            || self.base == Base::Rgb
                && (self.is_srgb() || self.class() == Class::Integer || self.name == gl::RGB32F);
        let sampled_only = sampled_only || version.has(Feature::SizedFormats) && is_es_3_sampled_only;
        matches!(self.class(), Class::Color | Class::Integer)
            && !(sampled_only && version.has(Feature::EmbeddedFormats))
            && !self.is_compressed()
            && self.encoding != Encoding::SharedExponent
            && (legacy_allowed || !self.base.is_legacy())
    }

    /// The type of each stored number.
    pub fn number(self) -> (Component, Conversion) {
        match self.encoding {
            Encoding::Normalized(component) => (component, Conversion::Normalized),
            Encoding::Integer(component) => (component, Conversion::Integer),
            Encoding::Float(component) => (component, Conversion::Float),
            Encoding::Srgb
            | Encoding::Rgtc { signed: false }
            | Encoding::S3tc { .. }
            | Encoding::Etc { .. }
            | Encoding::Bptc { .. } => (Component::U8, Conversion::Normalized),
            Encoding::Rgtc { signed: true } => (Component::I8, Conversion::Normalized),
            Encoding::Rgb10A2 | Encoding::Eac { signed: false } => (Component::U16, Conversion::Normalized),
            Encoding::Eac { signed: true } => (Component::I16, Conversion::Normalized),
            Encoding::Rgb10A2Integer => (Component::U16, Conversion::Integer),
            Encoding::R11G11B10 | Encoding::SharedExponent | Encoding::BptcFloat { .. } => {
                (Component::F16, Conversion::Float)
            }
            Encoding::FixedDepth { .. } => (Component::F32, Conversion::Float),
        }
    }

    /// The format of the image that holds its colour or depth.
    pub fn stored(self) -> Option<Format> {
        let (component, conversion) = self.number();
        let channels = match self.base.stored() {
            _ if self.is_srgb() => 4,
            [_, false, false, false] => 1,
            [_, _, false, false] => 2,
            _ => 4,
        };
        Format::new(component, channels, conversion).filter(|_| self.base != Base::Stencil)
    }

    /// Whether it has fewer values than the image that stores it, so that [`narrow`](Self::narrow) matters.
    pub fn is_narrowed(self) -> bool {
        use Encoding::*;
        matches!(self.encoding, Rgb10A2 | Rgb10A2Integer | R11G11B10 | SharedExponent)
    }

    /// The nearest value that the format has, as far as storing it would not find that anyway.
    pub fn narrow(self, value: Rgba) -> Rgba {
        const LARGEST: Rgba = [1023.0, 1023.0, 1023.0, 3.0];
        match self.encoding {
            Encoding::Rgb10A2 => std::array::from_fn(|c| (value[c] * LARGEST[c]).round() / LARGEST[c]),
            Encoding::Rgb10A2Integer => std::array::from_fn(|c| value[c].min(LARGEST[c])),
            Encoding::R11G11B10 => small_floats::from_r11_g11_b10(small_floats::to_r11_g11_b10(value)),
            Encoding::SharedExponent => small_floats::from_rgb9_e5(small_floats::to_rgb9_e5(value)),
            _ if self.has_depth() => [value[0].clamp(0.0, 1.0), value[1], 0.0, 1.0],
            _ => value,
        }
    }

    /// The width of a channel, which is named by its `TEXTURE_*_SIZE`.
    pub fn bits(self, channel: GLenum) -> u32 {
        use Base::*;
        let (index, present) = match channel {
            gl::TEXTURE_RED_SIZE => (0, matches!(self.base, Red | Rg | Rgb | Rgba)),
            gl::TEXTURE_GREEN_SIZE => (1, self.base.stored()[1]),
            gl::TEXTURE_BLUE_SIZE => (2, self.base.stored()[2]),
            gl::TEXTURE_ALPHA_SIZE => (3, self.base.stored()[3]),
            gl::TEXTURE_LUMINANCE_SIZE => (0, matches!(self.base, Luminance | LuminanceAlpha)),
            gl::TEXTURE_INTENSITY_SIZE => (0, self.base == Intensity),
            gl::TEXTURE_DEPTH_SIZE => (0, self.has_depth()),
            gl::TEXTURE_STENCIL_SIZE => return 8 * u32::from(self.has_stencil()),
            _ => return 5 * u32::from(self.encoding == Encoding::SharedExponent),
        };
        match self.encoding {
            _ if !present => 0,
            Encoding::Rgb10A2 | Encoding::Rgb10A2Integer => [10, 10, 10, 2][index],
            Encoding::R11G11B10 => [11, 11, 10][index],
            Encoding::SharedExponent => 9,
            Encoding::Eac { .. } => 11,
            Encoding::S3tc { dxt, .. } => [5, 6, 5, [1, 4, 8][dxt as usize]][index],
            Encoding::FixedDepth { bits } => bits.into(),
            _ => self.number().0.bits(0),
        }
    }

    /// Like [`bits`](Self::bits), for a colour buffer, whose luminance or intensity is its red.
    pub fn buffer_bits(self, channel: GLenum) -> u32 {
        match (channel, self.base) {
            (gl::TEXTURE_RED_SIZE, Base::Luminance | Base::LuminanceAlpha) => {
                self.bits(gl::TEXTURE_LUMINANCE_SIZE)
            }
            (gl::TEXTURE_RED_SIZE, Base::Intensity) => self.bits(gl::TEXTURE_INTENSITY_SIZE),
            _ => self.bits(channel),
        }
    }

    /// What `TEXTURE_RED_TYPE` and its like report.
    pub fn component_type(self) -> GLenum {
        match (self.number().1, self.is_signed()) {
            _ if matches!(self.encoding, Encoding::FixedDepth { .. }) => gl::UNSIGNED_NORMALIZED,
            (Conversion::Float, _) => gl::FLOAT,
            (Conversion::Normalized, false) => gl::UNSIGNED_NORMALIZED,
            (Conversion::Normalized, true) => gl::SIGNED_NORMALIZED,
            (Conversion::Integer, false) => gl::UNSIGNED_INT,
            (Conversion::Integer, true) => gl::INT,
        }
    }

    /// The format and the type of the pixels that match it best.
    pub fn pixel_format(self) -> [GLenum; 2] {
        use gl::*;
        let format = match (self.class(), self.base) {
            (Class::Integer, Base::Red | Base::Intensity) => RED_INTEGER,
            (Class::Integer, Base::Rg) => RG_INTEGER,
            (Class::Integer, Base::Rgb) => RGB_INTEGER,
            (Class::Integer, _) => RGBA_INTEGER,
            (_, Base::Intensity) => RED,
            (_, base) => base.name(),
        };
        let ty = match (self.name, self.encoding) {
            (RGB565, _) => UNSIGNED_SHORT_5_6_5,
            (RGBA4, _) => UNSIGNED_SHORT_4_4_4_4,
            (RGB5_A1, _) => UNSIGNED_SHORT_5_5_5_1,
            (DEPTH32F_STENCIL8, _) => FLOAT_32_UNSIGNED_INT_24_8_REV,
            _ if self.base == Base::DepthStencil => UNSIGNED_INT_24_8,
            (_, Encoding::FixedDepth { bits: 16 }) => UNSIGNED_SHORT,
            (_, Encoding::FixedDepth { .. }) => UNSIGNED_INT,
            (_, Encoding::Rgb10A2 | Encoding::Rgb10A2Integer) => UNSIGNED_INT_2_10_10_10_REV,
            (_, Encoding::R11G11B10) => UNSIGNED_INT_10F_11F_11F_REV,
            (_, Encoding::SharedExponent) => UNSIGNED_INT_5_9_9_9_REV,
            _ => [UNSIGNED_BYTE, BYTE, UNSIGNED_SHORT, SHORT, UNSIGNED_INT, INT, HALF_FLOAT, FLOAT]
                [self.number().0 as usize],
        };
        [format, ty]
    }

    /// The unit of polygon offset, or 0 where it depends on the depth.
    pub fn depth_step(self) -> f32 {
        match self.encoding {
            // One step of the format could be lost to rounding, and the floats that hold it have only 24 bits.
            Encoding::FixedDepth { bits } => 2.0 / ((1u32 << bits.min(24)) - 1) as f32,
            _ => 0.0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dxt {
    /// A texel is opaque, or transparent black.
    One,
    /// Alpha has four bits.
    Three,
    /// Alpha is interpolated.
    Five,
}
