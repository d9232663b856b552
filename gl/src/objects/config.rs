//! What a drawable has.

use kiln::{Component, Conversion, Format};

use super::storage::Shape;
use crate::formats::internal::{Encoding, InternalFormat};
use crate::prelude::*;
use crate::tables::limits::SAMPLES;

/// Which colour buffers there are. A lone one answers to both `FRONT` and `BACK`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Buffering {
    /// What is drawn shows at each flush.
    Single,
    /// What is drawn to the back buffer shows at each swap.
    Double,
    /// As in EGL's pbuffers: a back buffer, and nothing in front of it.
    BackOnly,
}

/// The numbers in each colour channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channels {
    Bytes,
    /// Bytes that `FRAMEBUFFER_SRGB` encodes.
    Srgb,
    Shorts,
    Floats,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Config {
    pub channels: Channels,
    pub alpha: bool,
    pub depth_bits: u8,
    pub stencil: bool,
    pub accumulation: bool,
    pub multisampled: bool,
    pub buffering: Buffering,
}

impl Config {
    /// Whether a program that asked for `other` finds all of it here.
    pub fn covers(self, other: Self) -> bool {
        (self.channels, self.multisampled, self.buffering)
            == (other.channels, other.multisampled, other.buffering)
            && self.alpha >= other.alpha
            && self.depth_bits >= other.depth_bits
            && self.stencil >= other.stencil
            && self.accumulation >= other.accumulation
    }

    pub fn samples(self) -> u32 {
        if self.multisampled { SAMPLES } else { 0 }
    }

    /// The colours that are drawn to at first, the front buffer if that is another, depth, and stencil.
    pub fn shapes(self, [width, height]: [u32; 2]) -> [Option<Shape>; 4] {
        let names = match self.channels {
            Channels::Bytes => [gl::RGB8, gl::RGBA8],
            Channels::Srgb => [gl::SRGB8, gl::SRGB8_ALPHA8],
            Channels::Shorts => [gl::RGB16, gl::RGBA16],
            Channels::Floats => [gl::RGB32F, gl::RGBA32F],
        };
        let color = InternalFormat::find(names[usize::from(self.alpha)]);
        let depth = InternalFormat::find(gl::DEPTH_COMPONENT).filter(|_| self.depth_bits > 0);
        let formats = [
            color,
            color.filter(|_| self.buffering == Buffering::Double),
            depth.map(|format| format.encoded_as(Encoding::FixedDepth { bits: self.depth_bits })),
            InternalFormat::find(gl::STENCIL_INDEX8).filter(|_| self.stencil),
        ];
        formats
            .map(|format| Some(Shape { samples: self.samples(), ..Shape::new(format?, [width, height, 1]) }))
    }
}

pub const ACCUMULATION_FORMAT: Format = Format::new(Component::I16, 4, Conversion::Normalized).unwrap();

pub const ACCUMULATION_BITS: u32 = ACCUMULATION_FORMAT.component().bits(0);
