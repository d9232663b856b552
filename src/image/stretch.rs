//! Blits that go row by row: those that scale, mirror or convert.

use kiln_pipeline::{Band, Surface};
use kiln_queue::Threads;

use super::codec::{self, Rgba, linear_to_srgb};
use crate::{Blit, Filter, Rect, Swizzle};

/// The source pixels of one column or row of the target.
#[derive(Clone, Copy)]
struct Tap {
    low: u32,
    high: u32,
    /// The share of `high`.
    weight: f64,
}

/// The columns or the rows of the target that change.
pub(super) struct Axis {
    pub first: u32,
    taps: Vec<Tap>,
}

impl Axis {
    /// Of the target's `len` pixels from `start`, those whose centres come from inside the source.
    pub fn new(blit: &Blit, axis: usize, source_len: u32, start: i32, len: u32) -> Self {
        let [from_len, to_len] = blit.lengths(axis).map(|len| len as f64);
        let ends = blit.to.map(|corner| corner[axis]);
        let last = f64::from(source_len) - 1.0;
        let position = |at: i32| {
            f64::from(blit.from[0][axis]) + (f64::from(at) + 0.5 - f64::from(ends[0])) * from_len / to_len
        };
        let mut inside = (start.max(ends[0].min(ends[1]))..(start + len as i32).min(ends[0].max(ends[1])))
            .filter(|at| from_len != 0.0 && (0.0..last + 1.0).contains(&position(*at)))
            .peekable();
        let first = inside.peek().map_or(0, |first| *first as u32);
        let tap = |position: f64| {
            let at = match blit.filter {
                Filter::Nearest => f64::from(position as u32),
                Filter::Linear => (position - 0.5).clamp(0.0, last),
            };
            let (low, weight) = (at as u32, at - f64::from(at as u32));
            Tap { low, high: low + u32::from(weight > 0.0), weight }
        };
        Self { first, taps: inside.map(position).map(tap).collect() }
    }

    /// The first source pixel that is read, and how many follow from there.
    pub fn span(&self) -> (u32, usize) {
        let [first, last] = [self.taps[0], self.taps[self.taps.len() - 1]];
        let start = first.low.min(last.low);
        (start, (first.high.max(last.high) - start) as usize + 1)
    }

    pub fn len(&self) -> u32 {
        self.taps.len() as u32
    }

    /// From the first pixel to its source.
    pub fn shift(&self) -> i32 {
        self.taps[0].low as i32 - self.first as i32
    }

    fn rows_in(&self, band: Rect) -> impl Iterator<Item = (u32, Tap)> {
        let rows = band.y as u32..band.y as u32 + band.height;
        (self.first..).zip(self.taps.iter().copied()).filter(move |(y, _)| rows.contains(y))
    }
}

pub(super) struct Stretch<'a> {
    pub source: &'a Surface,
    pub blit: Blit,
    pub columns: Axis,
    pub rows: Axis,
    pub threads: Threads,
}

impl Stretch<'_> {
    /// Has `fill` do each band of the target, where a pixel takes as long as copying `effort` bytes.
    pub fn by_bands(&self, target: &mut Surface, effort: usize, fill: impl Fn(&Self, &mut Band) + Sync) {
        let rect =
            Rect { x: 0, y: self.rows.first as i32, width: self.columns.len(), height: self.rows.len() };
        let bytes = effort * (rect.width * rect.height) as usize;
        target.for_each_band(self.threads, rect, bytes, |band| fill(self, band));
    }

    /// Each sample of the target, with the sample of the source that it takes.
    fn samples(&self, target: &Band) -> impl Iterator<Item = (u8, u8)> + use<> {
        let last = self.source.extent().samples - 1;
        (0..target.extent().samples).map(move |sample| (sample, sample.min(last)))
    }

    pub fn copy_bits(&self, target: &mut Band) {
        let size = target.extent().format.bytes();
        let (start, len) = self.columns.span();
        let in_order = (start..).zip(&self.columns.taps).all(|(x, tap)| tap.low == x);
        let (mut line, mut picked) = (vec![0; len * size], vec![0; self.columns.taps.len() * size]);
        for (y, row) in self.rows.rows_in(target.rect()) {
            for (sample, source_sample) in self.samples(target) {
                self.source.read_row(start, row.low, source_sample, &mut line);
                if !in_order {
                    for (pixel, tap) in picked.chunks_exact_mut(size).zip(&self.columns.taps) {
                        pixel.copy_from_slice(&line[(tap.low - start) as usize * size..][..size]);
                    }
                }
                let line = if in_order { &mut line } else { &mut picked };
                target.write_row(self.columns.first, y, sample, self.swizzle_bytes(line));
            }
        }
    }

    /// `line` is RGBA8, unless the swizzle changes nothing.
    fn swizzle_bytes<'l>(&self, line: &'l mut [u8]) -> &'l [u8] {
        if self.blit.swizzle != Swizzle::IDENTITY {
            for pixel @ &mut [red, green, blue, alpha] in line.as_chunks_mut().0 {
                *pixel = self.blit.swizzle.map(|from| [red, green, blue, alpha, 0, 0xff][from as usize]);
            }
        }
        line
    }

    /// Filters pixels of `N` normalised bytes with weights of 8 bits, and rounds once.
    pub fn filter_bytes<const N: usize>(&self, target: &mut Band) {
        let (start, len) = self.columns.span();
        let fixed = |tap: &Tap| (tap.weight * 256.0 + 0.5) as u16;
        let place = |x: u32| (x - start) as usize;
        let taps: Vec<_> =
            self.columns.taps.iter().map(|t| (place(t.low), place(t.high), fixed(t))).collect();
        let (mut lower, mut upper) = (vec![0u8; N * len], vec![0u8; N * len]);
        let (mut mixed, mut line) = (vec![[0u16; N]; len], vec![[0u8; N]; taps.len()]);
        for (y, row) in self.rows.rows_in(target.rect()) {
            self.source.read_row(start, row.low, 0, &mut lower);
            self.source.read_row(start, row.high, 0, &mut upper);
            let weight = fixed(&row);
            for ((mixed, lower), upper) in mixed.as_flattened_mut().iter_mut().zip(&lower).zip(&upper) {
                *mixed = u16::from(*lower) * (256 - weight) + u16::from(*upper) * weight;
            }
            for (pixel, &(low, high, weight)) in line.iter_mut().zip(&taps) {
                let (low, high, weight) = (mixed[low], mixed[high], u32::from(weight));
                let sum = |c: usize| u32::from(low[c]) * (256 - weight) + u32::from(high[c]) * weight;
                *pixel = std::array::from_fn(|channel| ((sum(channel) + 0x8000) >> 16) as u8);
            }
            target.write_pixels(self.columns.first, y, self.swizzle_bytes(line.as_flattened_mut()));
        }
    }

    pub fn filter_values(&self, target: &mut Band) {
        let (start, _) = self.columns.span();
        let format = target.extent().format;
        let mut line = vec![0; self.columns.taps.len() * format.bytes()];
        for (y, row) in self.rows.rows_in(target.rect()) {
            for (sample, source_sample) in self.samples(target) {
                let mut values = self.resolved_row(row.low, source_sample);
                if row.weight > 0.0 {
                    mix_into(&mut values, &self.resolved_row(row.high, source_sample), row.weight);
                }
                let at = |x: u32| values[(x - start) as usize];
                let filtered = self.columns.taps.iter().map(|tap| mix(at(tap.low), at(tap.high), tap.weight));
                codec::encode(
                    format,
                    &filtered.map(|value| self.finish(value)).collect::<Vec<_>>(),
                    &mut line,
                );
                target.write_row(self.columns.first, y, sample, &line);
            }
        }
    }

    fn resolved_row(&self, y: u32, sample: u8) -> Vec<Rgba> {
        let mut values = self.linear_row(y, sample);
        for other in 1..if self.blit.first_sample { 0 } else { self.source.extent().samples } {
            mix_sample(&mut values, &self.linear_row(y, other), other);
        }
        values
    }

    fn linear_row(&self, y: u32, sample: u8) -> Vec<Rgba> {
        let (start, len) = self.columns.span();
        let format = self.source.extent().format;
        let (mut bytes, mut values) = (vec![0; len * format.bytes()], vec![[0.0; 4]; len]);
        self.source.read_row(start, y, sample, &mut bytes);
        let decode = if self.blit.from_srgb { codec::decode_srgb } else { codec::decode };
        decode(format, &bytes, &mut values);
        values
    }

    fn finish(&self, [red, green, blue, alpha]: Rgba) -> Rgba {
        let value = self.blit.swizzle.map(|from| [red, green, blue, alpha, 0.0, 1.0][from as usize]);
        if self.blit.to_srgb { linear_to_srgb(value) } else { value }
    }
}

/// Equal values stay exactly as they are, even infinite ones.
fn mix(a: Rgba, b: Rgba, weight: f64) -> Rgba {
    std::array::from_fn(|c| if a[c] == b[c] { a[c] } else { a[c] * (1.0 - weight) + b[c] * weight })
}

fn mix_into(values: &mut [Rgba], others: &[Rgba], weight: f64) {
    values.iter_mut().zip(others).for_each(|(value, other)| *value = mix(*value, *other, weight));
}

/// Takes the values of `sample` into the means of the samples before it.
pub(super) fn mix_sample(means: &mut [Rgba], values: &[Rgba], sample: u8) {
    mix_into(means, values, 1.0 / f64::from(sample + 1));
}
