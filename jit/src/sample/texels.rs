//! Loads single texels and the four of a filter, in any format.

use std::array;
use std::cell::RefCell;

use kiln_pipeline::ir::Footprint;
use kiln_pipeline::{Format, Layout};

use super::level::{Index, Level, Slices};
use crate::emit::{Address, F32s, Group, I32s, gather_words, transpose};
use crate::fetch;

/// A texel for each lane. It is converted when a channel is first asked for, so that few values are alive.
#[derive(Clone)]
pub enum Texels<'e> {
    Words(Vec<I32s<'e>>),
    /// Too large to be loaded long before they are needed.
    At(Index<'e>, I32s<'e>),
    Channels(Vec<I32s<'e>>),
}

impl<'e> Level<'e> {
    /// As much of a texel's size as an address can multiply by at no cost.
    fn scale(&self) -> usize {
        1 << self.sampler.format.bytes().trailing_zeros().min(3)
    }

    /// Readies texels' numbers for [`address`](Self::address).
    fn indices(&self, numbers: I32s<'e>) -> I32s<'e> {
        match self.sampler.format.bytes() / self.scale() {
            1 => numbers,
            2 => numbers + numbers,
            factor => numbers * factor as i32,
        }
        .stored()
    }

    /// Where a lane's texel is.
    fn address(&self, slices: &mut Slices<'e>, indices: I32s<'e>, lane: usize) -> Address<'e> {
        slices.rows(lane)[0].plus(indices.lane(lane).times(self.scale()))
    }

    /// For each of `numbers`, the words of the `len` bytes from those texels on.
    pub(super) fn gather(
        &mut self,
        slice: Index<'e>,
        numbers: &[I32s<'e>],
        len: usize,
    ) -> Vec<Vec<I32s<'e>>> {
        let indices: Vec<_> = numbers.iter().map(|numbers| self.indices(*numbers)).collect();
        let mut slices = self.slices(slice);
        if len <= 4 && len != 3 {
            // Texels are followed by enough memory to load a word, which is faster than a part of one.
            let words = self.e.all_joined(|group| {
                let mut lanes =
                    |indices| array::from_fn(|lane| self.address(&mut slices, indices, 4 * group + lane));
                indices.iter().map(|indices| Group::gather(lanes(*indices), 4)).collect()
            });
            return words.into_iter().map(|word| vec![word]).collect();
        }
        let slices = RefCell::new(slices);
        let words = |indices| {
            gather_words(self.e, &|lane| self.address(&mut slices.borrow_mut(), indices, lane), len)
        };
        indices.into_iter().map(words).collect()
    }

    fn clamped(&mut self, axis: usize, index: I32s<'e>) -> I32s<'e> {
        index.unsigned_min(self.last(axis))
    }

    /// What [`Expr::Texel`](kiln_pipeline::ir::Expr::Texel) reads.
    pub fn texel(&mut self, slice: Index<'e>, x: I32s<'e>, y: I32s<'e>) -> Texels<'e> {
        let (x, y) = (self.clamped(0, x), self.clamped(1, y));
        let numbers = self.column_part(x) + self.row_part(y);
        match slice {
            Index::Uniform(slice) | Index::ByGroup(slice) | Index::Varying(slice)
                if self.sampler.samples > 1 =>
            {
                Texels::At(Index::Varying(slice.unsigned_shr(2)), numbers + ((slice & 3) << 2))
            }
            slice => Texels::At(slice, numbers),
        }
    }

    pub fn channel(&mut self, texels: &mut Texels<'e>, channel: usize) -> I32s<'e> {
        let (e, format) = (self.e, self.sampler.format);
        *texels = match *texels {
            Texels::Channels(ref channels) => return channels[channel],
            Texels::At(slice, numbers) if fetch::is_float_vector(e, format) => {
                let (indices, slices) = (self.indices(numbers), RefCell::new(self.slices(slice)));
                Texels::Channels(fetch::channels(e, format, &|lane| {
                    self.address(&mut slices.borrow_mut(), indices, lane)
                }))
            }
            Texels::At(slice, numbers) => {
                Texels::Words(self.gather(slice, &[numbers], format.bytes()).remove(0))
            }
            Texels::Words(ref words) => Texels::Channels(match format {
                Format::RGBA8 if self.sampler.srgb => fetch::srgb_channels(e, words[0]),
                Format::RGBA8 => vec![words[0]],
                _ if format.is_bytes() => vec![words[0] & ((1 << (8 * format.bytes())) - 1)],
                _ => fetch::channels_of_words(e, format, words),
            }),
        };
        self.channel(texels, channel)
    }

    /// The clamped columns, and the parts of the rows.
    fn corners(&mut self, footprint: &Footprint<I32s<'e>>) -> [[I32s<'e>; 2]; 2] {
        let Footprint { site, next, .. } = *footprint;
        let rows = [site.y, next[1]].map(|y| self.clamped(1, y));
        [[site.x, next[0]].map(|x| self.clamped(0, x)), rows.map(|y| self.row_part(y))]
    }

    fn numbers(&self, [columns, rows]: [[I32s<'e>; 2]; 2]) -> [I32s<'e>; 4] {
        let columns = columns.map(|x| self.column_part(x));
        array::from_fn(|tap| rows[tap / 2] + columns[tap % 2])
    }

    /// What [`Expr::Taps`](kiln_pipeline::ir::Expr::Taps) reads. The site's unit, level and slice are not used.
    pub fn taps(&mut self, slice: Index<'e>, footprint: &Footprint<I32s<'e>>) -> Vec<Texels<'e>> {
        let (corners, bytes) = (self.corners(footprint), self.sampler.format.bytes());
        let words = match (bytes, self.sampler.layout) {
            (1 | 2 | 4, Layout::Rows) => self.neighbours(slice, corners, footprint.wraps),
            (1 | 2 | 4, Layout::Quads) => self.gather(slice, &self.numbers(corners), bytes).concat(),
            _ => return self.numbers(corners).map(|numbers| Texels::At(slice, numbers)).into(),
        };
        words.into_iter().map(|word| Texels::Words(vec![word])).collect()
    }

    /// Takes both texels of a row with one load.
    fn neighbours(
        &mut self,
        slice: Index<'e>,
        [[left, right], rows]: [[I32s<'e>; 2]; 2],
        wraps: bool,
    ) -> Vec<I32s<'e>> {
        let (e, bytes) = (self.e, self.sampler.format.bytes());
        let is_next = right.eq_int(left + 1);
        let loaded = self.gather(slice, &rows.map(|row| row + left), 2 * bytes);
        let rights: Vec<_> = (loaded.iter())
            .map(|words| {
                e.var(is_next.select(
                    words.get(1).copied().unwrap_or_else(|| words[0].unsigned_shr(8 * bytes)),
                    words[0],
                ))
            })
            .collect();
        if wraps {
            e.if_rarely(!is_next.all(), || {
                let words = { *self }.gather_in_loop(slice, &rows.map(|row| row + right));
                rights.iter().zip(words).for_each(|(right, word)| right.set(word));
            });
        }
        loaded.iter().zip(rights).flat_map(|(words, right)| [words[0], right.get()]).collect()
    }

    /// A word from each of `numbers`, in little code: for paths that are rarely taken.
    pub(super) fn gather_in_loop(&mut self, slice: Index<'e>, numbers: &[I32s<'e>]) -> Vec<I32s<'e>> {
        let (e, step) = (self.e, self.e.vector_bytes());
        let list = e.allocate(step * numbers.len());
        numbers.iter().enumerate().for_each(|(at, numbers)| list.offset(step * at).store(*numbers));
        e.at_least_once(list.pointer(), list.offset(step * numbers.len()).pointer(), step, |at| {
            e.mark_rare();
            at.address().store(self.gather(slice, &[at.address().operand()], 4)[0][0]);
        });
        e.mark_rare();
        (0..numbers.len()).map(|at| list.offset(step * at).load()).collect()
    }

    /// What [`Expr::Filtered`](kiln_pipeline::ir::Expr::Filtered) gives. A texel's channels are filtered side by
    /// side where they can be loaded so, and then only the result is transposed.
    pub fn filtered(
        &mut self,
        slice: Index<'e>,
        footprint: &Footprint<I32s<'e>>,
        weights: &[F32s<'e>],
    ) -> Vec<I32s<'e>> {
        let (e, format) = (self.e, self.sampler.format);
        if !fetch::is_float_vector(e, format) {
            let (mut taps, mut level) = (self.taps(slice, footprint), *self);
            level.sampler.format = self.sampler.filtered_format();
            let mut channels = |tap: usize| {
                (0..format.channels()).map(|at| level.channel(&mut taps[tap], at).cast()).collect()
            };
            return blend(weights, 0, &mut channels).into_iter().map(F32s::cast).collect();
        }
        let corners = self.corners(footprint);
        let indices: Vec<_> = self.numbers(corners)[..1 << weights.len()]
            .iter()
            .map(|numbers| self.indices(*numbers))
            .collect();
        let slices = RefCell::new(self.slices(slice));
        let pixel = |lane: u8| {
            let weights: Vec<_> = weights.iter().map(|weight| weight.permute([lane; 4])).collect();
            let mut load = |tap: usize| {
                let address = |lane| self.address(&mut slices.borrow_mut(), indices[tap], lane);
                vec![fetch::load_floats(e, format, &address, lane.into())]
            };
            blend(&weights, 0, &mut load)[0].cast()
        };
        transpose([0, 1, 2, 3].map(pixel)).into()
    }
}

/// Filters the taps from `first` on, along as many axes as there are weights.
fn blend<'e>(
    weights: &[F32s<'e>],
    first: usize,
    tap: &mut impl FnMut(usize) -> Vec<F32s<'e>>,
) -> Vec<F32s<'e>> {
    let Some((weight, inner)) = weights.split_last() else { return tap(first) };
    let [low, high] = [first, first + (1 << inner.len())].map(|first| blend(inner, first, tap));
    low.into_iter().zip(high).map(|(low, high)| (high - low).mul_add(*weight, low)).collect()
}
