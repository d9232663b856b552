//! Finds each lane's level and slice of a texture, and the numbers of its texels there.

use std::mem::offset_of;

use kiln_pipeline::{Layout, LevelTable, SamplerKey, SliceRows, WordsByLevel};

use crate::arguments::{TextureArgument, argument};
use crate::emit::{Address, E, I32s, gather_words};
use crate::width::{GROUP_BYTES, Width};

/// An integer operand, with what is known about its lanes.
#[derive(Clone, Copy)]
pub enum Index<'e> {
    Zero,
    /// The same in all lanes.
    Uniform(I32s<'e>),
    /// The same within each group.
    ByGroup(I32s<'e>),
    Varying(I32s<'e>),
}

/// An entry of a list for each lane.
#[derive(Clone, Copy)]
enum Entries<'e> {
    One(Address<'e>),
    Many { first: Address<'e>, bytes: I32s<'e>, varies_in_group: bool },
}

impl<'e> Entries<'e> {
    /// Entry `clamp(index)` of those of `size` bytes from `first` on.
    fn of(
        first: Address<'e>,
        size: usize,
        index: Index<'e>,
        clamp: impl FnOnce(I32s<'e>) -> I32s<'e>,
    ) -> Self {
        match index {
            Index::Zero => Self::One(first),
            Index::Uniform(index) => Self::One(first.plus(clamp(index).first_lane().times(size))),
            Index::ByGroup(lanes) | Index::Varying(lanes) => Self::Many {
                first,
                bytes: (clamp(lanes) << size.ilog2() as usize).stored(),
                varies_in_group: matches!(index, Index::Varying(_)),
            },
        }
    }

    fn of_lane(self, lane: usize) -> Address<'e> {
        match self {
            Self::One(entry) => entry,
            Self::Many { first, bytes, .. } => first.plus(bytes.lane(lane)),
        }
    }

    fn offset(self, by: usize) -> Self {
        match self {
            Self::One(entry) => Self::One(entry.offset(by)),
            Self::Many { first, bytes, varies_in_group } => {
                Self::Many { first: first.offset(by), bytes, varies_in_group }
            }
        }
    }

    /// How many neighbouring lanes share an entry.
    fn sharing(self, e: E<'e>) -> usize {
        match self {
            Self::One(_) => e.lanes(),
            Self::Many { varies_in_group, .. } => {
                if varies_in_group {
                    1
                } else {
                    4
                }
            }
        }
    }
}

/// The [`SliceRows`] of each lane's slice. Each address is loaded when it is first asked for, and once for
/// the lanes that share it, so one of these must not be used on both sides of a branch.
pub struct Slices<'e> {
    entries: Entries<'e>,
    sharing: usize,
    rows: Vec<Option<[Address<'e>; 2]>>,
}

impl<'e> Slices<'e> {
    /// Where a lane's first and second row start.
    pub fn rows(&mut self, lane: usize) -> [Address<'e>; 2] {
        let entries = self.entries;
        *self.rows[lane / self.sharing].get_or_insert_with(|| {
            let entry = entries.of_lane(lane);
            [offset_of!(SliceRows, first), offset_of!(SliceRows, second)]
                .map(|row| entry.offset(row).load_scalar().address())
        })
    }
}

fn texture_argument(e: E<'_>, unit: u8) -> Address<'_> {
    argument!(e, textures).offset(usize::from(unit) * size_of::<TextureArgument>())
}

fn first_table(texture: Address<'_>) -> Address<'_> {
    texture.offset(offset_of!(TextureArgument, levels)).load_scalar().address()
}

/// Words of the first level's table, spread across the lanes once, so that instructions can take them from memory.
#[derive(Clone, Copy, Default)]
pub struct FirstLevel<'e>([Option<I32s<'e>>; offset_of!(LevelTable, last_slice) / 4]);

impl<'e> FirstLevel<'e> {
    /// Adds those that a lookup needs, whose column and row may be packed into one word.
    pub fn keep(&mut self, e: E<'e>, unit: u8, is_packed: bool) {
        let bounds = match is_packed {
            true => [offset_of!(LevelTable, headroom), offset_of!(LevelTable, threshold)],
            false => [0, 4].map(|axis| offset_of!(LevelTable, last) + axis),
        };
        let table = first_table(texture_argument(e, unit));
        for byte in bounds.into_iter().chain([offset_of!(LevelTable, weights)]) {
            self.0[byte / 4].get_or_insert_with(|| table.offset(byte).broadcast().kept_word());
        }
    }
}

/// One level of a texture for each lane.
#[derive(Clone, Copy)]
pub struct Level<'e> {
    pub(super) e: E<'e>,
    pub(super) sampler: SamplerKey,
    first_table: Address<'e>,
    tables: Entries<'e>,
    kept: FirstLevel<'e>,
    /// Where the lanes pick from the [`WordsByLevel`]: their levels.
    picks: Option<I32s<'e>>,
    /// Of tables that differ: their words, which are loaded four at a time.
    words: [Option<[I32s<'e>; 4]>; size_of::<LevelTable>() / GROUP_BYTES],
}

impl<'e> Level<'e> {
    pub fn new(e: E<'e>, unit: u8, sampler: SamplerKey, level: Index<'e>, first: FirstLevel<'e>) -> Self {
        let texture = texture_argument(e, unit);
        let first_table = first_table(texture);
        let kept = if matches!(level, Index::Zero) { first } else { FirstLevel::default() };
        let is_picking_faster = match level {
            Index::Zero | Index::Uniform(_) => false,
            Index::ByGroup(_) => e.width() == Width::Sixteen,
            Index::Varying(_) => e.width() > Width::Four,
        };
        let mut clamped = None;
        let tables = Entries::of(first_table, size_of::<LevelTable>(), level, |level| {
            let last = texture.offset(offset_of!(TextureArgument, last_level)).broadcast();
            *clamped.insert(level.unsigned_min(last))
        });
        // Unused lanes may hold anything, and their bounds must still be those of the table that their group reads.
        let picks =
            clamped.filter(|_| is_picking_faster && !sampler.has_many_levels).map(|levels| match level {
                Index::ByGroup(_) => levels.permute([0; 4]),
                _ => levels,
            });
        Self { e, sampler, first_table, tables, kept, picks, words: [None; _] }
    }

    /// The word at `byte` of each lane's table.
    pub(super) fn word(&mut self, byte: usize) -> I32s<'e> {
        if let Some(Some(kept)) = self.kept.0.get(byte / 4) {
            return *kept;
        }
        if let Some(levels) = self.picks {
            let by_level = self.first_table.offset(offset_of!(LevelTable, by_level)).load_scalar().address();
            let words = by_level.offset(WordsByLevel::LEVELS * byte);
            let first = words.pick_words(levels);
            return match self.e.width() {
                Width::Sixteen => first,
                _ => levels.greater(7).select(words.offset(32).pick_words(levels), first),
            };
        }
        let (e, four) = (self.e, self.tables.offset(byte / GROUP_BYTES * GROUP_BYTES));
        let load = || match four.sharing(e) {
            1 => {
                let words = gather_words(e, &|lane| four.of_lane(lane), GROUP_BYTES);
                std::array::from_fn(|word| words[word])
            }
            _ => {
                let words: I32s<'e> = e.joined(|group| four.of_lane(4 * group).group()).loaded();
                [0, 1, 2, 3].map(|word| words.permute([word; 4]))
            }
        };
        match self.tables {
            Entries::One(table) => table.offset(byte).broadcast(),
            Entries::Many { .. } => {
                self.words[byte / GROUP_BYTES].get_or_insert_with(load)[byte % GROUP_BYTES / 4]
            }
        }
    }

    pub fn size(&mut self, axis: u8) -> I32s<'e> {
        self.word(match usize::from(axis) {
            axis @ 0..2 => offset_of!(LevelTable, size) + 4 * axis,
            2 => offset_of!(LevelTable, slices),
            axis => offset_of!(LevelTable, scaled_size) + 4 * (axis - 3),
        })
    }

    /// The last column or row that is stored.
    pub(super) fn last(&mut self, axis: usize) -> I32s<'e> {
        self.word(offset_of!(LevelTable, last) + 4 * axis)
    }

    pub(super) fn slices(&mut self, slice: Index<'e>) -> Slices<'e> {
        let lanes = |index| match index {
            Index::Zero => None,
            Index::Uniform(lanes) | Index::ByGroup(lanes) | Index::Varying(lanes) => Some(lanes),
        };
        let entries = lanes(slice).map_or(self.tables.offset(offset_of!(LevelTable, first_slice)), |lanes| {
            let index = match (self.tables.sharing(self.e), slice) {
                (1, _) => Index::Varying(lanes),
                (sharing, Index::Uniform(_)) if sharing < self.e.lanes() => Index::ByGroup(lanes),
                _ => slice,
            };
            let list = self.first_table.offset(offset_of!(LevelTable, slice_list)).load_scalar().address();
            Entries::of(list, size_of::<SliceRows>(), index, |slices| {
                slices.unsigned_min(self.word(offset_of!(LevelTable, last_slice)))
                    + self.word(offset_of!(LevelTable, slices_before))
            })
        });
        let sharing = entries.sharing(self.e);
        Slices { entries, sharing, rows: vec![None; self.e.lanes() / sharing] }
    }

    /// The number of a texel in rows, from its column in the high half and its row in the low one.
    pub(super) fn number(&mut self, packed: I32s<'e>) -> I32s<'e> {
        packed.cast::<i16>().dot(self.word(offset_of!(LevelTable, weights)).cast())
    }

    /// A texel's number is the sum of a part for its column and one for its row.
    pub(super) fn column_part(&self, x: I32s<'e>) -> I32s<'e> {
        match (self.sampler.layout, self.sampler.samples) {
            (Layout::Rows, _) => x,
            (Layout::Quads, 1) => x + (x & !1),
            (Layout::Quads, _) => ((x & !1) << 3) + (x & 1),
        }
    }

    pub(super) fn row_part(&mut self, y: I32s<'e>) -> I32s<'e> {
        match self.sampler.layout {
            Layout::Rows => self.number(y),
            Layout::Quads => {
                (self.number(y & !1) << usize::from(self.sampler.samples).ilog2() as usize) + ((y & 1) << 1)
            }
        }
    }
}
