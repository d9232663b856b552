//! What a blit that neither scales nor swizzles does to a row of quads.

use std::sync::LazyLock;

use kiln_pipeline::srgb;

use super::codec::{self, Rgba};
use super::stretch::mix_sample;
use crate::{Blit, Format, Image};

/// Four pixels of RGBA8, at one sample.
type Quad = [u8; 16];

static FROM_SRGB: LazyLock<[u8; 256]> = LazyLock::new(|| byte_table(codec::srgb_to_linear));
static TO_SRGB: LazyLock<[u8; 256]> = LazyLock::new(|| byte_table(codec::linear_to_srgb));

fn byte_table(recode: fn(Rgba) -> Rgba) -> [u8; 256] {
    let values: [Rgba; 256] = std::array::from_fn(|byte| recode([byte as f64 / 255.0; 4]));
    let mut pixels = [[0; 4]; 256];
    codec::encode(Format::RGBA8, &values, pixels.as_flattened_mut());
    pixels.map(|[red, ..]| red)
}

#[derive(Clone, Copy)]
pub(super) enum Recoding {
    Copy,
    Convert,
    FirstSample,
    Mean,
    MeanOfBytes,
    MeanOfSrgb,
    /// Red, green and blue bytes go to or from sRGB.
    Table(&'static [u8; 256]),
}

impl Recoding {
    /// `None` if `blit` needs more than any of them does.
    pub fn of(source: &Image, to: Format, blit: &Blit) -> Option<Self> {
        let (from, is_rgba8) = (source.format(), to == Format::RGBA8);
        match (source.samples(), blit.from_srgb, blit.to_srgb) {
            (1, false, false) => Some(if from == to { Self::Copy } else { Self::Convert }),
            _ if from != to => None,
            (1, true, false) if is_rgba8 => Some(Self::Table(&FROM_SRGB)),
            (1, false, true) if is_rgba8 => Some(Self::Table(&TO_SRGB)),
            (_, false, false) if blit.first_sample => Some(Self::FirstSample),
            (_, false, false) => Some(if is_rgba8 { Self::MeanOfBytes } else { Self::Mean }),
            (2.., true, true) if is_rgba8 => Some(Self::MeanOfSrgb),
            _ => None,
        }
    }

    /// Whether a pixel whose samples are alike keeps its bytes.
    pub fn keeps_plain_pixels(self) -> bool {
        !matches!(self, Self::Convert | Self::Table(_))
    }

    pub fn row(self, from: Format, source: &[u8], to: Format, target: &mut [u8]) {
        match self {
            Self::Copy => target.copy_from_slice(source),
            Self::Convert => codec::convert(from, source, to, target),
            Self::MeanOfBytes => average_bytes(target.as_chunks_mut().0, bytemuck::cast_slice(source)),
            Self::MeanOfSrgb => average_light(target.as_chunks_mut().0, bytemuck::cast_slice(source)),
            Self::FirstSample if from.bytes() == 4 => {
                let samples: &[[Quad; 4]] = bytemuck::cast_slice(source);
                target
                    .as_chunks_mut()
                    .0
                    .iter_mut()
                    .zip(samples)
                    .for_each(|(quad, samples)| *quad = samples[0]);
            }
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

/// The compiler vectorises this shape of loop, and needs the function's border to see that nothing aliases.
#[inline(never)]
fn average_bytes(quads: &mut [Quad], samples: &[[Quad; 4]]) {
    for (quad, [a, b, c, d]) in quads.iter_mut().zip(samples) {
        for i in 0..quad.len() {
            quad[i] =
                ((u16::from(a[i]) + u16::from(b[i]) + u16::from(c[i]) + u16::from(d[i]) + 2) >> 2) as u8;
        }
    }
}

/// The same for sRGB. Away from edges the samples are alike, and need no decoding.
fn average_light(quads: &mut [Quad], samples: &[[Quad; 4]]) {
    let (decode, encode) = (&*srgb::DECODE, &*srgb::ENCODE);
    for (quad, samples) in quads.iter_mut().zip(samples) {
        *quad = samples[0];
        if samples[1..].iter().all(|other| *other == samples[0]) {
            continue;
        }
        for (byte, mean) in quad.iter_mut().enumerate() {
            let bytes = samples.iter().map(|sample| usize::from(sample[byte]));
            *mean = if byte % 4 == 3 {
                ((bytes.sum::<usize>() + 2) / 4) as u8
            } else {
                let light: f32 = bytes.map(|encoded| decode[encoded]).sum();
                encode[(light * (srgb::ENCODE_STEPS / 4) as f32 + 0.5) as usize]
            };
        }
    }
}
