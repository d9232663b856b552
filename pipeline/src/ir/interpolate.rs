//! Varyings at other places than the pixel's centre.

use super::{Builder, Input, Interpolation, Type, Val};
use crate::SAMPLE_OFFSETS;

/// Where in its pixel a varying is taken.
#[derive(Clone, Copy)]
pub enum Location<'b> {
    Centroid,
    /// The sample of this number, or the centre without multisampling.
    Sample(Val<'b>),
    /// This many pixels from the centre.
    Offset([Val<'b>; 2]),
}

impl Builder {
    /// A float varying, as `interpolateAt*` gives it. Only before linking.
    pub fn varying_at<'b>(
        &'b self,
        slot: u16,
        interpolation: Interpolation,
        location: Location<'b>,
    ) -> Val<'b> {
        let offset = match location {
            Location::Centroid => return self.input(Input::Centroid { slot, interpolation }, Type::Float),
            Location::Offset(offset) => offset,
            Location::Sample(sample) => {
                let multisampled = self.input(Input::SampleCount, Type::Int).gt(1);
                sample.sample_offset().map(|axis| multisampled.select(axis, 0.0))
            }
        };
        let centre = self.input(Input::Centre { slot, interpolation }, Type::Float);
        centre.interpolated(interpolation, self.input(Input::CentreW, Type::Float), offset)
    }
}

impl Val<'_> {
    /// From a pixel's centre to the sample of this number, in pixels.
    pub(crate) fn sample_offset(self) -> [Self; 2] {
        [0, 1].map(|axis| {
            let bytes = i32::from_le_bytes(SAMPLE_OFFSETS.map(|offset| (offset[axis] + 128) as u8));
            (self.builder.int(bytes).unsigned_shr((self & 3) << 3) & 0xff)
                .to_float()
                .mul_add(1.0 / 256.0, -0.5)
        })
    }

    /// What is linear across the window, `offset` pixels on.
    pub(crate) fn moved(self, [x, y]: [Self; 2]) -> Self {
        self.ddx().mul_add(x, self.ddy().mul_add(y, self))
    }

    /// A varying, `offset` pixels from the centre, where 1/w is `reciprocal_w`.
    pub(crate) fn interpolated(self, how: Interpolation, reciprocal_w: Self, offset: [Self; 2]) -> Self {
        match how {
            Interpolation::Flat => self,
            Interpolation::Linear => self.moved(offset),
            Interpolation::Perspective => (self * reciprocal_w).moved(offset) / reciprocal_w.moved(offset),
        }
    }
}
