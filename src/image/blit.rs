//! What a copy between images does: scaling, mirroring and conversion.

use crate::{Filter, Image, Rect, Swizzle};

/// What [`Image::blit`] copies, and how.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Blit {
    /// Two opposite corners in the source.
    pub from: [[i32; 2]; 2],
    /// Where they land. Exchanging their x or their y mirrors the picture.
    pub to: [[i32; 2]; 2],
    /// Pixels outside it do not change.
    pub scissor: Rect,
    /// How the source is scaled. Integers always take the nearest pixel.
    pub filter: Filter,
    /// A multisampled source gives its first sample and not the mean, as depth should. Integers always do.
    pub first_sample: bool,
    /// The source holds sRGB, which is decoded before filtering.
    pub from_srgb: bool,
    /// Where each channel of the result comes from.
    pub swizzle: [Swizzle; 4],
    /// The result is encoded as sRGB.
    pub to_srgb: bool,
}

impl Blit {
    /// Stretches `from` over `to`, with the nearest pixels.
    pub fn new(from: Rect, to: Rect) -> Self {
        let corners = |r: Rect| {
            [[r.x, r.y], [r.x.saturating_add_unsigned(r.width), r.y.saturating_add_unsigned(r.height)]]
        };
        Self {
            from: corners(from),
            to: corners(to),
            scissor: Rect::EVERYTHING,
            filter: Filter::Nearest,
            first_sample: false,
            from_srgb: false,
            swizzle: Swizzle::IDENTITY,
            to_srgb: false,
        }
    }

    /// How far the corners are apart along an axis, in the source and in the target.
    pub(super) fn lengths(&self, axis: usize) -> [i64; 2] {
        [self.from, self.to].map(|[start, end]| i64::from(end[axis]) - i64::from(start[axis]))
    }

    /// Leaves out what cannot affect the result, so that more blits are plain copies.
    pub(super) fn simplified(mut self, source: &Image, target: &Image) -> Self {
        let integer = source.format().is_integer();
        if integer || [0, 1].map(|axis| self.lengths(axis)).iter().all(|[from, to]| from.abs() == to.abs()) {
            self.filter = Filter::Nearest;
        }
        self.first_sample |= integer || source.samples() == 1 || target.samples() > 1;
        let copies = self.first_sample && self.filter == Filter::Nearest && self.swizzle == Swizzle::IDENTITY;
        if copies && self.from_srgb && self.to_srgb {
            (self.from_srgb, self.to_srgb) = (false, false);
        }
        self
    }
}
