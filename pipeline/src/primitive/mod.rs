//! The cold path between assembly and rasterization, which both back ends share: exact clipping, and
//! expansion of what the pixel loops cannot draw directly.

mod clip;
mod expand;
mod records;
mod smooth;

pub use records::Records;

use crate::{Constants, DrawPlan, Mode, ProvokingVertex, Shape, flag, record};

/// The first words of a primitive's vertex records. A triangle starts with its provoking vertex; a
/// line repeats its start as the third, and a point its only vertex.
pub type Corners = [usize; 3];

/// The x, y, z and w in clip space of each of a primitive's [`Corners`].
pub type ClipPositions = [[f32; 4]; 3];

/// Whether the primitive needs clipping, and has a corner whose record holds only its window position.
#[inline]
pub fn lacks_clip_positions(records: &Records, corners: Corners) -> bool {
    let flags = corners.map(|corner| records.word(corner, record::FLAGS));
    flags != [0; 3] && flags.contains(&0)
}

/// The positions in three records that are flagged, and so not projected.
#[inline]
pub fn clip_positions(records: &Records, corners: Corners) -> ClipPositions {
    corners.map(|corner| [record::X, record::Y, record::Z, record::W].map(|word| records.float(corner, word)))
}

/// A window coordinate, to the nearest 256th with ties to even. The sum drops the bits, where rounding would
/// be a call.
fn snapped(coordinate: f64) -> f32 {
    const SHIFT: f64 = (3u64 << 43) as f64;
    (coordinate + SHIFT - SHIFT) as f32
}

/// The state that runs through the primitives of one sequence.
#[derive(Clone, Copy, Default)]
pub struct Progress {
    /// How many primitives the sequence has, as [`Mode::primitives`] counts them.
    pub total: usize,
    /// What the first one's `gl_PrimitiveID` is.
    pub first_id: u32,
    stipple_distance: f32,
}

impl Progress {
    pub fn new(total: usize, first_id: u32) -> Self {
        Self { total, first_id, stipple_distance: 0.0 }
    }
}

/// Takes primitives that a kernel cannot draw, and emits ones that it can.
pub struct PrimitiveStage<'a> {
    pub plan: &'a DrawPlan,
    pub constants: &'a Constants,
    pub records: &'a mut Records,
    pub progress: &'a mut Progress,
    pub emit: &'a mut dyn FnMut(Corners),
}

/// A vertex of a polygon, and whether the edge that leaves it belongs to the outline.
#[derive(Clone, Copy)]
struct Corner {
    record: usize,
    outlined: bool,
}

impl PrimitiveStage<'_> {
    /// Handles the `number`th primitive of the sequence. New vertices are appended to the records.
    ///
    /// `recover` is called once if the primitive [lacks positions](lacks_clip_positions), and else never.
    pub fn process(
        &mut self,
        corners: Corners,
        number: usize,
        recover: &mut dyn FnMut(&Records) -> ClipPositions,
    ) {
        let shape = Shape::of(self.plan.mode);
        let continues = matches!(self.plan.mode, Mode::LineStrip | Mode::LineLoop | Mode::LineStripAdjacency);
        let outline = self.outline(number);
        if !continues && outline[0] {
            self.progress.stipple_distance = 0.0;
        }
        let flag = |corner: usize| self.records.word(corners[corner], record::FLAGS);
        let flags = [flag(0), flag(1), flag(2)];
        if flags[0] & flags[1] & flags[2] & flag::PLANES != 0 {
            return;
        }
        let edge_flag = self.plan.expansion.as_ref().and_then(|expansion| expansion.edge_flag);
        let corner = |index: usize| Corner {
            record: corners[index],
            outlined: outline[index]
                && edge_flag.is_none_or(|word| self.records.float(corners[index], word) != 0.0),
        };
        let whole = &[corner(0), corner(1), corner(2)][..shape.corners()];
        let provoking = corners
            [usize::from(shape == Shape::Line && self.plan.raster.provoking_vertex == ProvokingVertex::Last)];
        let clipped;
        let visible = if flags == [0; 3] {
            whole
        } else if shape == Shape::Point {
            &[]
        } else {
            let positions = match lacks_clip_positions(self.records, corners) {
                true => recover(self.records),
                false => clip_positions(self.records, corners),
            };
            clipped = self.clip(whole, positions, provoking);
            &clipped[..]
        };
        match visible {
            [] => {}
            _ if self.plan.expansion.is_some() => self.expand(visible, provoking, self.id(number)),
            [point] => (self.emit)([point.record; 3]),
            [start, end] => (self.emit)([start.record, end.record, start.record]),
            [hub, rim @ ..] => {
                rim.windows(2).for_each(|edge| (self.emit)([hub.record, edge[0].record, edge[1].record]))
            }
        }
    }

    /// Which edges of a triangle are edges of the polygon that it was cut from.
    fn outline(&self, number: usize) -> [bool; 3] {
        match self.plan.mode {
            Mode::Quads | Mode::QuadStrip => [number.is_multiple_of(2), true, !number.is_multiple_of(2)],
            Mode::Polygon => [number == 0, true, number + 1 == self.progress.total],
            _ => [true; 3],
        }
    }

    fn id(&self, number: usize) -> u32 {
        self.progress.first_id.wrapping_add(self.plan.mode.whole_primitives(number) as u32)
    }
}

impl Mode {
    /// How many of the mode's own primitives precede the `number`th point, segment or triangle.
    #[doc(hidden)]
    pub const fn whole_primitives(self, number: usize) -> usize {
        match self {
            Self::Quads | Self::QuadStrip => number / 2,
            Self::Polygon => 0,
            _ => number,
        }
    }
}
