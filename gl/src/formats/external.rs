//! The `format` and `type` of pixels in the caller's memory.

use half::f16;
use kiln::{Component, Conversion, Format, Rgba};

use super::byte_order::ByteOrder;
use super::small_floats;
use crate::error::EnumName;
use crate::prelude::*;

/// The channel of a value that holds stencil. Depth and colour indices are in the first.
pub const STENCIL: usize = 1;

/// Stands for red, green and blue in a list of channels.
const GREY: usize = 4;

const BIG_ENDIAN: bool = cfg!(target_endian = "big");

/// What a pixel's numbers mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Color,
    Integer,
    Index,
    Depth,
    Stencil,
    DepthStencil,
}

impl Class {
    pub fn has_depth(self) -> bool {
        matches!(self, Self::Depth | Self::DepthStencil)
    }

    pub fn has_stencil(self) -> bool {
        matches!(self, Self::Stencil | Self::DepthStencil)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Element {
    Scalar(Component),
    /// Fields of these widths in one word, the first in the high bits or else in the low.
    Packed {
        widths: &'static [u32],
        first_is_high: bool,
    },
    R11G11B10,
    SharedExponent,
    Depth24Stencil8,
    Depth32fStencil8,
    Bit,
}

const FORMATS: &[(GLenum, GLenum, &[usize])] = {
    use gl::*;
    &[
        (RGBA, RGBA_INTEGER, &[0, 1, 2, 3]),
        (RGB, RGB_INTEGER, &[0, 1, 2]),
        (BGRA, BGRA_INTEGER, &[2, 1, 0, 3]),
        (BGR, BGR_INTEGER, &[2, 1, 0]),
        (ABGR_EXT, ABGR_EXT, &[3, 2, 1, 0]),
        (RG, RG_INTEGER, &[0, 1]),
        (RED, RED_INTEGER, &[0]),
        (GREEN, GREEN_INTEGER, &[1]),
        (BLUE, BLUE_INTEGER, &[2]),
        (ALPHA, ALPHA_INTEGER, &[3]),
        (LUMINANCE, LUMINANCE_INTEGER_EXT, &[GREY]),
        (LUMINANCE_ALPHA, LUMINANCE_ALPHA_INTEGER_EXT, &[GREY, 3]),
    ]
};

/// Each packed type, its reversed twin, and the widths of their channels.
const PACKED_TYPES: [(GLenum, GLenum, &[u32]); 6] = {
    use gl::*;
    [
        (UNSIGNED_BYTE_3_3_2, UNSIGNED_BYTE_2_3_3_REV, &[3, 3, 2]),
        (UNSIGNED_SHORT_5_6_5, UNSIGNED_SHORT_5_6_5_REV, &[5, 6, 5]),
        (UNSIGNED_SHORT_4_4_4_4, UNSIGNED_SHORT_4_4_4_4_REV, &[4, 4, 4, 4]),
        (UNSIGNED_SHORT_5_5_5_1, UNSIGNED_SHORT_1_5_5_5_REV, &[5, 5, 5, 1]),
        (UNSIGNED_INT_8_8_8_8, UNSIGNED_INT_8_8_8_8_REV, &[8, 8, 8, 8]),
        (UNSIGNED_INT_10_10_10_2, UNSIGNED_INT_2_10_10_10_REV, &[10, 10, 10, 2]),
    ]
};

impl Element {
    fn find(name: GLenum, version: Version) -> Option<Self> {
        Some(match name {
            gl::UNSIGNED_BYTE => Self::Scalar(Component::U8),
            gl::BYTE => Self::Scalar(Component::I8),
            gl::UNSIGNED_SHORT => Self::Scalar(Component::U16),
            gl::SHORT => Self::Scalar(Component::I16),
            gl::UNSIGNED_INT => Self::Scalar(Component::U32),
            gl::INT => Self::Scalar(Component::I32),
            gl::FLOAT => Self::Scalar(Component::F32),
            gl::HALF_FLOAT => Self::Scalar(Component::F16),
            gl::HALF_FLOAT_OES if version.has(Feature::EmbeddedFormats) => Self::Scalar(Component::F16),
            gl::UNSIGNED_INT_10F_11F_11F_REV => Self::R11G11B10,
            gl::UNSIGNED_INT_5_9_9_9_REV => Self::SharedExponent,
            gl::UNSIGNED_INT_24_8 => Self::Depth24Stencil8,
            gl::FLOAT_32_UNSIGNED_INT_24_8_REV => Self::Depth32fStencil8,
            gl::BITMAP if version.api == Api::Compatibility => Self::Bit,
            _ => {
                let (plain, _, widths) =
                    PACKED_TYPES.into_iter().find(|row| row.0 == name || row.1 == name)?;
                Self::Packed { widths, first_is_high: name == plain }
            }
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PixelFormat {
    pub class: Class,
    /// The channel of each number.
    channels: &'static [usize],
    element: Element,
}

impl PixelFormat {
    /// The format of `glBitmap` and the polygon stipple.
    pub const BITS: Self = Self { class: Class::Index, channels: &[0], element: Element::Bit };

    pub fn new(format: GLenum, ty: GLenum, version: Version) -> Result<Self> {
        let element = Element::find(ty, version).ok_or_else(|| bad_enum("type", ty))?;
        let (class, channels): (_, &[usize]) = match format {
            gl::COLOR_INDEX if version.api == Api::Compatibility => (Class::Index, &[0]),
            gl::SRGB if version.has(Feature::EmbeddedFormats) => (Class::Color, &[0, 1, 2]),
            gl::SRGB_ALPHA if version.has(Feature::EmbeddedFormats) => (Class::Color, &[0, 1, 2, 3]),
            gl::DEPTH_COMPONENT => (Class::Depth, &[0]),
            gl::STENCIL_INDEX => (Class::Stencil, &[STENCIL]),
            gl::DEPTH_STENCIL => (Class::DepthStencil, &[0, STENCIL]),
            _ => match FORMATS.iter().find(|row| row.0 == format || row.1 == format) {
                Some((color, _, channels)) => {
                    (if format == *color { Class::Color } else { Class::Integer }, channels)
                }
                None => return Err(bad_enum("format", format)),
            },
        };
        let (fits, code) = match element {
            Element::Depth24Stencil8 | Element::Depth32fStencil8 => {
                (class == Class::DepthStencil, gl::INVALID_OPERATION)
            }
            _ if class == Class::DepthStencil => (false, gl::INVALID_ENUM),
            Element::Scalar(component) => {
                (class != Class::Integer || component.is_integer(), gl::INVALID_ENUM)
            }
            Element::Bit => (matches!(class, Class::Index | Class::Stencil), gl::INVALID_ENUM),
            Element::Packed { widths, .. } => {
                (widths.len() == channels.len() && channels != [2, 1, 0], gl::INVALID_OPERATION)
            }
            Element::R11G11B10 | Element::SharedExponent => (format == gl::RGB, gl::INVALID_OPERATION),
        };
        match fits {
            true => Ok(Self { class, channels, element }),
            false => Err(Error::new(
                code,
                format_args!("{} cannot have the type {}", EnumName(format), EnumName(ty)),
            )),
        }
    }

    pub fn holds_integers(format: GLenum) -> bool {
        FORMATS.iter().any(|(color, integer, _)| format == *integer && format != *color)
    }

    pub fn is_bitmap(self) -> bool {
        self.element == Element::Bit
    }

    pub fn is_luminance(self) -> bool {
        self.channels[0] == GREY
    }

    /// The size of the unit whose bytes can be swapped.
    pub fn word_bytes(self) -> usize {
        match self.element {
            Element::Scalar(component) => component.bytes(),
            Element::Packed { widths, .. } => widths.iter().sum::<u32>() as usize / 8,
            Element::Bit => 1,
            _ => 4,
        }
    }

    /// The size of a pixel.
    pub fn bits(self) -> usize {
        match self.element {
            Element::Scalar(_) | Element::Depth32fStencil8 => 8 * self.word_bytes() * self.channels.len(),
            Element::Bit => 1,
            _ => 8 * self.word_bytes(),
        }
    }

    /// The same format for [`kiln::Image`], which converts it faster, if there is one.
    pub fn plain(self) -> Option<Format> {
        let component = match self.element {
            Element::Scalar(component) => component,
            Element::Packed { widths: [8, 8, 8, 8], first_is_high: BIG_ENDIAN } => Component::U8,
            _ => return None,
        };
        let conversion = if self.is_normalized() { Conversion::Normalized } else { Conversion::Integer };
        let format = Format::new(component, self.channels.len(), conversion)?;
        match self.channels {
            _ if self.class == Class::Index || self.class == Class::Stencil => None,
            [2, 1, 0, 3] => Some(format.bgra()),
            channels => [0, 1, 2, 3].starts_with(channels).then_some(format),
        }
    }

    /// Where its channels are, if it is a colour of unsigned bytes.
    pub fn byte_order(self) -> Option<ByteOrder> {
        let feeds = |given: usize, channel: usize| given == channel || given == GREY && channel < 3;
        (self.class == Class::Color && self.element == Element::Scalar(Component::U8)).then(|| ByteOrder {
            sources: std::array::from_fn(|channel| {
                self.channels.iter().position(|given| feeds(*given, channel))
            }),
            pixel_bytes: self.channels.len(),
        })
    }

    fn is_normalized(self) -> bool {
        matches!(self.class, Class::Color | Class::Depth)
    }

    /// The whole number that stands for 1, where `largest` is the largest.
    fn one(self, largest: u32) -> f64 {
        if self.is_normalized() { largest.into() } else { 1.0 }
    }

    /// The value of a pixel whose words `word` gives by their number.
    pub fn decode(self, word: impl Fn(usize) -> u32) -> Rgba {
        let mut value = [0.0, 0.0, 0.0, 1.0, 0.0];
        for (index, &channel) in self.channels.iter().enumerate() {
            value[channel] = match self.element {
                Element::Scalar(component) => self.decode_scalar(component, word(index)),
                Element::Packed { widths, first_is_high } => {
                    let (shift, largest) = field(widths, first_is_high, index);
                    f64::from(word(0) >> shift & largest) / self.one(largest)
                }
                Element::R11G11B10 => return small_floats::from_r11_g11_b10(word(0)),
                Element::SharedExponent => return small_floats::from_rgb9_e5(word(0)),
                Element::Depth24Stencil8 if index == 0 => f64::from(word(0) >> 8) / DEPTH24,
                Element::Depth24Stencil8 => (word(0) & 0xff).into(),
                Element::Depth32fStencil8 if index == 0 => f32::from_bits(word(0)).into(),
                Element::Depth32fStencil8 => (word(1) & 0xff).into(),
                Element::Bit => word(0).into(),
            };
        }
        let [red, green, blue, alpha, grey] = value;
        if self.is_luminance() { [grey, grey, grey, alpha] } else { [red, green, blue, alpha] }
    }

    fn decode_scalar(self, component: Component, word: u32) -> f64 {
        let unused = 32 - component.bits(0);
        let one = self.one(component.largest(0));
        match component {
            Component::F32 => f32::from_bits(word).into(),
            Component::F16 => f16::from_bits(word as u16).into(),
            _ if !component.is_signed() => f64::from(word) / one,
            _ => (f64::from((word << unused) as i32 >> unused) / one).max(if one > 1.0 {
                -1.0
            } else {
                f64::MIN
            }),
        }
    }

    /// The words of a pixel; as many count as it has. Luminance is taken from red.
    pub fn encode(self, value: Rgba) -> [u32; 4] {
        let channel = |index: usize| self.channels.get(index).map_or(0.0, |channel| value[channel % GREY]);
        let stencil = value[STENCIL] as i64 as u32 & 0xff;
        let word = match self.element {
            Element::Scalar(component) => {
                return std::array::from_fn(|n| self.encode_scalar(component, channel(n)));
            }
            Element::Packed { widths, first_is_high } => (0..widths.len()).fold(0, |word, index| {
                let (shift, largest) = field(widths, first_is_high, index);
                word | ((channel(index) * self.one(largest) + 0.5) as u32).min(largest) << shift
            }),
            Element::R11G11B10 => small_floats::to_r11_g11_b10(value),
            Element::SharedExponent => small_floats::to_rgb9_e5(value),
            Element::Depth24Stencil8 => ((value[0].min(1.0) * DEPTH24 + 0.5) as u32) << 8 | stencil,
            Element::Depth32fStencil8 => (value[0] as f32).to_bits(),
            Element::Bit => channel(0) as i64 as u32 & 1,
        };
        [word, stencil, 0, 0]
    }

    fn encode_scalar(self, component: Component, value: f64) -> u32 {
        let largest = component.largest(0);
        let below_zero = i64::from(largest) + i64::from(!self.is_normalized());
        let least = if component.is_signed() { -below_zero } else { 0 };
        match component {
            Component::F32 => (value as f32).to_bits(),
            Component::F16 => f16::from_f32(value as f32).to_bits().into(),
            _ if matches!(self.class, Class::Index | Class::Stencil) => value as i64 as u32 & largest,
            _ => ((value * self.one(largest) + 0.5f64.copysign(value)) as i64).clamp(least, largest.into())
                as u32,
        }
    }
}

const DEPTH24: f64 = 0xff_ffff as f64;

/// The position and the largest number of a packed field.
fn field(widths: &[u32], first_is_high: bool, index: usize) -> (u32, u32) {
    let below = if first_is_high { &widths[index + 1..] } else { &widths[..index] };
    (below.iter().sum(), (1 << widths[index]) - 1)
}
