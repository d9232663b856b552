//! The memory through which a kernel is called. It starts the workspace.

use bytemuck::{Pod, Zeroable};
use kiln_pipeline::{ATTACHMENTS, Constants, MAX_TEXTURES, Rect, block_side};

use crate::width::Width;

/// The width at which a kernel takes vertices and primitives. They are gathered lane by lane, which wider
/// vectors do not speed up, and small draws would leave more lanes empty.
pub const GEOMETRY: Width = Width::Eight;
pub const MOST_LANES: usize = GEOMETRY.lanes();

/// More than there are attributes.
pub const MAX_ARRAYS: usize = 40;

/// A kernel has three phases, each skipped if its count is zero: it shades `id_count` vertices, assembles
/// and culls `primitive_count` primitives into `list`, and rasterizes `list_len` entries. Between the
/// last two is where threads, and the shared primitive stage, take over.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Arguments {
    /// The union of the listed primitives' [`Blocks`], in the first word.
    pub touched: [Blocks; 4],
    /// Left, bottom, right and top of the pixels that may change, the last two exclusive.
    pub bounds: [i32; 4],
    pub uniforms: usize,
    /// The address of the [`BoundMemory`](kiln_pipeline::BoundMemory)s.
    pub memories: usize,

    /// Vertex numbers, padded to a multiple of [`MOST_LANES`].
    pub ids: usize,
    pub id_count: usize,
    pub instance: usize,
    /// Where their records go, with room for the padding.
    pub new_records: usize,

    pub records: usize,
    /// For each position of the sequence, its record's byte offset; padded with [`SLOT_PADDING`] valid ones.
    pub slots: usize,
    pub primitive_count: usize,
    /// For wide points: the byte offset of room for four records of each, padded like `ids`, and the first one's id.
    pub corner_records: usize,
    pub first_id: usize,
    /// Room for twice `primitive_count + MOST_LANES` entries.
    pub list: usize,
    pub list_len: usize,
    /// Set by the kernel, which then stops before the pixels, if an entry is [`Entry::DEFERRED`].
    pub has_deferred: usize,
    pub stops_before_pixels: usize,
    /// The listed records were written long ago, or by another thread.
    pub records_are_cold: usize,
    pub samples_passed: u64,

    /// For a compute kernel: the next work group, the dispatch's size, and the x at which to stop.
    pub group_id: [u32; 3],
    pub group_counts: [u32; 3],
    pub group_end: usize,

    pub constants: Constants,
    /// Where vertex 0 of each array would be.
    pub arrays: [usize; MAX_ARRAYS],
    pub targets: [TargetArgument; ATTACHMENTS],
    pub textures: [TextureArgument; MAX_TEXTURES],
}

/// The last vector of primitives may look this far past its sequence.
pub const SLOT_PADDING: usize = 6 * MOST_LANES;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct TargetArgument {
    pub pixels: usize,
    pub pitch: usize,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct TextureArgument {
    /// The address of its [`LevelTable`](kiln_pipeline::LevelTable)s.
    pub levels: usize,
    pub last_level: usize,
}

/// One primitive on its way to the pixel loops.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Entry {
    /// The byte offsets of its records.
    pub corners: [u32; 3],
    /// If it is deferred, its number in the batch instead.
    pub blocks: Blocks,
}

impl Entry {
    /// Set in the last corner of a primitive that needs clipping or expansion.
    pub const DEFERRED: u32 = 1;
}

/// A rectangle of [blocks](block_side): left, bottom, and 255 minus right and top, so that a union is a minimum.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Blocks(pub [u8; 4]);

impl Default for Blocks {
    /// No block.
    fn default() -> Self {
        Self([255; 4])
    }
}

impl Blocks {
    /// Whether the two overlap or touch, so that their union adds little.
    pub fn is_near(self, other: Self) -> bool {
        (0..2).all(|axis| {
            let ([low, high], [other_low, other_high]) = (self.span(axis), other.span(axis));
            low <= other_high + 1 && other_low <= high + 1
        })
    }

    /// The blocks around the pixels from `low` to `high`, both inclusive.
    pub fn around(low: [i32; 2], high: [i32; 2], constants: &Constants) -> Self {
        let block = |pixel: i32| (pixel as f32 * constants.blocks_per_pixel) as u8;
        Self([block(low[0]), block(low[1]), !block(high[0]), !block(high[1])])
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        let ([a, b, c, d], [e, f, g, h]) = (self.0, other.0);
        Self([a.min(e), b.min(f), c.min(g), d.min(h)])
    }

    /// The first and the last block along an axis.
    #[inline]
    pub fn span(self, axis: usize) -> [usize; 2] {
        [self.0[axis].into(), (!self.0[axis + 2]).into()]
    }

    #[inline]
    pub fn within(self, targets: Rect) -> Rect {
        let [[left, right], [bottom, top]] = [self.span(0), self.span(1)];
        let pixels = |blocks: usize| blocks as u32 * block_side(targets);
        let (width, height) =
            (pixels((right + 1).saturating_sub(left)), pixels((top + 1).saturating_sub(bottom)));
        Rect { x: pixels(left) as i32, y: pixels(bottom) as i32, width, height }.intersection(targets)
    }
}

/// The address of a field of the [`Arguments`], as in `argument!(e, constants.scale)`.
macro_rules! argument {
    ($e:expr, $($field:tt)+) => {
        $e.workspace().offset(::std::mem::offset_of!($crate::arguments::Arguments, $($field)+))
    };
}

pub(crate) use argument;
