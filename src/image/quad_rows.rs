//! Blits from a target that neither scale nor swizzle, in any format: a row of quads converts like any row.

use std::sync::LazyLock;

use kiln_pipeline::{CELL, Layout, Surface};
use kiln_queue::Threads;

use super::codec::{self, Rgba};
use super::stretch::mix_sample;
use crate::{Blit, Format, Image, Rect};

static FROM_SRGB: LazyLock<[u8; 256]> = LazyLock::new(|| byte_table(codec::srgb_to_linear));
static TO_SRGB: LazyLock<[u8; 256]> = LazyLock::new(|| byte_table(codec::linear_to_srgb));

fn byte_table(recode: fn(Rgba) -> Rgba) -> [u8; 256] {
    let values: [Rgba; 256] = std::array::from_fn(|byte| recode([byte as f64 / 255.0; 4]));
    let mut pixels = [[0; 4]; 256];
    codec::encode(Format::RGBA8, &values, pixels.as_flattened_mut());
    pixels.map(|[red, ..]| red)
}

/// What happens to each row.
pub(super) enum Recoding {
    Copy,
    Convert,
    FirstSample,
    Mean,
    /// Red, green and blue bytes go to or from sRGB.
    Table(&'static [u8; 256]),
}

impl Recoding {
    /// How `rect` of `target` can be filled from the pixels `shift` away, if it can.
    pub fn of(source: &Image, target: &Image, blit: &Blit, rect: Rect, shift: [i32; 2]) -> Option<Self> {
        let ends =
            [(rect.x as u32 + rect.width, target.width()), (rect.y as u32 + rect.height, target.height())];
        let has_whole_quads = (source.extent.layout, target.samples()) == (Layout::Quads, 1)
            && [rect.x, rect.y, shift[0], shift[1]].iter().all(|pixels| pixels % 2 == 0)
            && ends.iter().all(|(end, limit)| end.is_multiple_of(2) || end == limit);
        let same_format = source.format() == target.format();
        match (source.samples(), blit.from_srgb, blit.to_srgb) {
            _ if !has_whole_quads => None,
            (1, false, false) => Some(if same_format { Self::Copy } else { Self::Convert }),
            (_, false, false) => {
                same_format.then_some(if blit.first_sample { Self::FirstSample } else { Self::Mean })
            }
            (1, from_srgb, to_srgb)
                if from_srgb != to_srgb && same_format && source.format() == Format::RGBA8 =>
            {
                Some(Self::Table(if from_srgb { &FROM_SRGB } else { &TO_SRGB }))
            }
            _ => None,
        }
    }

    /// Fills `rect` of a target in quads.
    pub fn run(&self, source: &Surface, target: &mut Surface, threads: Threads, rect: Rect, shift: [i32; 2]) {
        let (from, to, width) = (source.extent(), *target.extent(), rect.width.next_multiple_of(2) as usize);
        let line_bytes = width * usize::from(from.samples) * from.format.bytes();
        threads.share(line_bytes * rect.height as usize, target.bands(), |mut band| {
            let part = rect.intersection(band.rect());
            for y in (0..part.height).step_by(2).map(|row| part.y as u32 + row) {
                let start = from.offset((part.x + shift[0]) as u32, y.wrapping_add_signed(shift[1]), 0);
                let quads = &source.bytes()[start..][..2 * line_bytes];
                let row = &mut band.bytes_to_change(part)[to.offset(part.x as u32, y % CELL, 0)..];
                self.row(from.format, quads, to.format, &mut row[..2 * width * to.format.bytes()]);
            }
        });
    }

    fn row(&self, from: Format, source: &[u8], to: Format, target: &mut [u8]) {
        match self {
            Self::Copy => target.copy_from_slice(source),
            Self::Convert => codec::convert(from, source, to, target),
            Self::FirstSample | Self::Mean => {
                let len = 4 * from.bytes();
                for (quad, samples) in target.chunks_exact_mut(len).zip(source.chunks_exact(4 * len)) {
                    // Away from edges the samples are alike, and need no decoding.
                    if matches!(self, Self::FirstSample) || samples[len..] == samples[..3 * len] {
                        quad.copy_from_slice(&samples[..len]);
                    } else {
                        average(from, samples, quad);
                    }
                }
            }
            Self::Table(table) => {
                for (to, &[red, green, blue, alpha]) in
                    target.as_chunks_mut().0.iter_mut().zip(source.as_chunks().0)
                {
                    let [red, green, blue] = [red, green, blue].map(|byte| table[usize::from(byte)]);
                    *to = [red, green, blue, alpha];
                }
            }
        }
    }
}

fn average(format: Format, samples: &[u8], quad: &mut [u8]) {
    let mut values = [[[0.0; 4]; 4]; 4];
    codec::decode(format, samples, values.as_flattened_mut());
    let [mut mean, others @ ..] = values;
    (1..).zip(&others).for_each(|(sample, other)| mix_sample(&mut mean, other, sample));
    codec::encode(format, &mean, quad);
}
