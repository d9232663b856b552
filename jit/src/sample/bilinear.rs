//! Filters texels of one, two or four normalised bytes, in integers.

use std::array;
use std::mem::offset_of;

use kiln_pipeline::{Layout, LevelTable};

use super::level::{Index, Level};
use crate::emit::{Group, I16s, I32s, U8s};

/// The four texels of each lane's lookup.
#[derive(Clone)]
pub struct Bilinear<'e> {
    /// The left and the right texel side by side, the lower row's first. Texels of one byte fill one vector,
    /// those of two a vector for each row, and those of four one for lanes 0 and 1 of each row and one for 2 and 3.
    texels: Vec<I32s<'e>>,
    position: [I32s<'e>; 2],
}

impl<'e> Level<'e> {
    /// Loads the texels around `position`, which is in 16.16 fixed point.
    pub fn bilinear(&mut self, slice: Index<'e>, position: [I32s<'e>; 2], repeat: [bool; 2]) -> Bilinear<'e> {
        let e = self.e;
        if self.sampler.layout == Layout::Quads {
            let numbers = self.around(position, repeat);
            let taps = self.gather(slice, &numbers, 4).concat();
            return Bilinear { texels: self.side_by_side(&taps), position };
        }
        let packed = position[1].unsigned_shr(16).cast::<i16>().with_high_halves_of(position[0].cast());
        let [headroom, threshold] = [offset_of!(LevelTable, headroom), offset_of!(LevelTable, threshold)]
            .map(|byte| self.word(byte).cast::<i16>());
        let texels: Vec<_> = (0..self.sampler.format.bytes()).map(|_| e.zeroed_var::<I32s<'e>>()).collect();
        e.if_else((packed + headroom).greater(threshold).cast::<u8>().all(), |is_interior| {
            let mut level = *self;
            let loaded = if is_interior {
                level.two_at_a_time(slice, packed)
            } else {
                e.mark_rare();
                let numbers = level.around(position, repeat);
                let taps = level.gather_in_loop(slice, &numbers);
                level.side_by_side(&taps)
            };
            texels.iter().zip(loaded).for_each(|(texels, loaded)| texels.set(loaded));
        });
        Bilinear { texels: texels.iter().map(|texels| texels.get()).collect(), position }
    }

    /// The numbers of the four texels, wherever they are.
    fn around(&mut self, position: [I32s<'e>; 2], repeat: [bool; 2]) -> [I32s<'e>; 4] {
        let [columns, rows] = [0, 1].map(|axis| {
            let (before, last) = (position[axis] >> 16, self.last(axis));
            let after = before + 1;
            match repeat[axis] {
                true => [before.unsigned_min(last), after.unsigned_min(last).eq_int(after).keep(after)],
                false => [before, after].map(|index| index.signed_max(0).signed_min(last)),
            }
        });
        let (columns, rows) = (columns.map(|x| self.column_part(x)), rows.map(|y| self.row_part(y)));
        array::from_fn(|tap| rows[tap / 2] + columns[tap % 2])
    }

    /// [`Bilinear::texels`], from a word that starts with each of the four.
    fn side_by_side(&self, taps: &[I32s<'e>]) -> Vec<I32s<'e>> {
        let halves =
            |low: I32s<'e>, high: I32s<'e>| low.cast::<i16>().with_high_halves_of((high << 16).cast()).cast();
        let rows = taps.chunks(2);
        match self.sampler.format.bytes() {
            1 => {
                let [lower, upper] = [0, 2].map(|left| taps[left] & 0xff | taps[left + 1] << 8);
                vec![halves(lower, upper)]
            }
            2 => rows.map(|row| halves(row[0], row[1])).collect(),
            _ => rows
                .flat_map(|row| [[0, 4, 1, 5], [2, 6, 3, 7]].map(|picks| row[0].shuffle(row[1], picks)))
                .collect(),
        }
    }

    /// [`Bilinear::texels`], where none crosses an edge.
    fn two_at_a_time(&mut self, slice: Index<'e>, packed: I16s<'e>) -> Vec<I32s<'e>> {
        let (numbers, mut slices) = (self.number(packed.cast()).stored(), self.slices(slice));
        let bytes = self.sampler.format.bytes();
        self.e.all_joined(|group| {
            let lanes: [_; 4] = array::from_fn(|lane| {
                let offset = numbers.signed_lane(4 * group + lane).times(bytes);
                slices.rows(4 * group + lane).map(|row| row.plus(offset))
            });
            let row = |row: usize| lanes.map(|rows| rows[row]);
            match bytes {
                1 => vec![Group::gather_halfwords(lanes.as_flattened())],
                2 => vec![Group::gather(row(0), 4), Group::gather(row(1), 4)],
                _ => [row(0), row(1)].as_flattened().chunks(2).map(Group::gather_doublewords).collect(),
            }
        })
    }
}

impl<'e> Bilinear<'e> {
    /// Red and blue, and green and alpha. Channels that the format lacks are zero.
    pub fn filter(&self) -> [I32s<'e>; 2] {
        // Across, the weights are the bytes 127 - f and f, twice.
        let [across, up] = self.position.map(|position| position.cast::<i16>().unsigned_shr(1));
        let across = (across.mul_fraction(127).permute_bytes(|byte| byte & !3) ^ 127).cast::<u8>();
        let along_row = |texels: I32s<'e>| U8s::weighted_sum(texels.cast(), across);
        let between_rows = |lower: I16s<'e>, upper: I16s<'e>, up: I16s<'e>| {
            (lower + (upper - lower).mul_fraction(up)).cast::<i32>()
        };
        if let [both] = self.texels[..] {
            let rows = along_row(both);
            let red = between_rows(rows, rows.cast::<i32>().unsigned_shr(16).cast(), up);
            return [red & 0xffff, both.emitter().splat(0)];
        }
        let up = up.permute_bytes(|byte| byte & !2);
        if let [lower, upper] = self.texels[..] {
            let [lower, upper] = [lower, upper].map(|row| {
                along_row(row.permute_bytes(|byte| byte & !3 | (byte & 1) << 1 | (byte & 2) >> 1))
            });
            let red_green = between_rows(lower, upper, up);
            return [red_green & 0xffff, red_green.unsigned_shr(16)];
        }
        let [lower, upper] = [0, 2].map(|row| {
            // Each channel's two texels side by side: red and blue of both lanes, then green and alpha.
            let [first, second] = [row, row + 1].map(|part| {
                self.texels[part]
                    .permute_bytes(|byte| (byte & 4) * 2 + (byte & 1) * 4 + (byte & 2) + byte / 8)
            });
            [[0, 1, 4, 5], [2, 3, 6, 7]].map(|picks| along_row(first.shuffle(second, picks)))
        });
        [0, 1].map(|half| between_rows(lower[half], upper[half], up))
    }
}
