//! Divides a triangle, a quad or a set of lines as its tessellation levels say.
//!
//! Coordinates are worked out as whole multiples of 2^-23, so that a float holds both `x` and `1 - x` exactly.
//! An edge's points depend on its level alone and read the same from both ends, so patches meet without cracks.

use kiln_glsl::{Primitive, Spacing, TessellationInfo, limits};

const ONE: u32 = 1 << 23;
/// The level that stands in for an inner level of 1 when the rest of the patch is divided.
const JUST_OVER_ONE: f32 = 1.0 + 1.0 / 65536.0;

/// The points and the primitives of one patch.
#[derive(Default)]
pub struct Mesh {
    /// `gl_TessCoord` and a zero.
    pub points: Vec<[f32; 4]>,
    /// The point of each corner, primitive by primitive.
    pub corners: Vec<u32>,
    /// How many corners a primitive has.
    pub size: usize,
}

/// Keeps the last mesh, since neighbouring patches often have the same levels.
#[derive(Default)]
pub struct Tessellator {
    made_for: Option<(TessellationInfo, [f32; 6])>,
    mesh: Mesh,
    /// The ring that is being joined to the one within it, and that one.
    rings: [[Side; 4]; 2],
}

/// The points of one side of a ring, counter-clockwise, each with how far along the side it is.
type Side = Vec<(u32, u32)>;

/// How an edge is divided.
#[derive(Clone, Copy)]
struct Division {
    segments: u32,
    /// All segments but the two that are nearest to the middle are `1 / level` long.
    level: f32,
}

/// Clamps a level, NaN too, and rounds it if the spacing is equal.
fn effective(level: f32, spacing: Spacing) -> f32 {
    let most = limits::TESSELLATION_LEVEL as f32;
    let within = |least: f32, most: f32| if level > least { level.min(most) } else { least };
    match spacing {
        Spacing::Equal => within(1.0, most).ceil(),
        Spacing::FractionalEven => within(2.0, most),
        Spacing::FractionalOdd => within(1.0, most - 1.0),
    }
}

impl Division {
    fn new(level: f32, spacing: Spacing) -> Self {
        let level = effective(level, spacing);
        let whole = level.ceil() as u32;
        let segments = match spacing {
            Spacing::Equal => whole,
            Spacing::FractionalEven => whole.next_multiple_of(2),
            Spacing::FractionalOdd => whole | 1,
        };
        Self { segments, level }
    }

    /// Where its `n`th point is.
    fn at(self, n: u32) -> u32 {
        let length = f64::from(ONE) / f64::from(self.level);
        match self.segments.checked_sub(2 * n) {
            None => ONE - self.at(self.segments - n),
            Some(0) => ONE / 2,
            // An odd division has a whole segment in the middle. No two points may coincide.
            Some(1) if n > 0 => (((f64::from(ONE) - length) / 2.0).round() as u32).max(self.at(n - 1) + 1),
            Some(_) => ((f64::from(n) * length).round() as u32).min(ONE / 2 - 1),
        }
    }
}

impl Mesh {
    fn point(&mut self, [u, v, w]: [u32; 3]) -> u32 {
        self.points.push([u, v, w, 0].map(|coordinate| coordinate as f32 / ONE as f32));
        self.points.len() as u32 - 1
    }

    /// Adds a closed ring. Each side runs from point `inset` of its division to as far from the other end, and
    /// `place` gives the coordinates of what is so far along a side.
    fn ring(
        &mut self,
        sides: &mut [Side],
        divisions: &[Division],
        inset: u32,
        place: impl Fn(usize, u32) -> [u32; 3],
    ) {
        let first = self.points.len() as u32;
        if divisions[0].segments == 2 * inset {
            self.points.push([1.0 / 3.0, 1.0 / 3.0, 1.0 / 3.0, 0.0]);
        }
        for (index, (side, division)) in sides.iter_mut().zip(divisions).enumerate() {
            let last = division.segments - inset;
            side.clear();
            side.extend(
                (inset..last).map(|n| division.at(n)).map(|along| (self.point(place(index, along)), along)),
            );
            let closes = index + 1 == divisions.len() || side.is_empty();
            side.push((if closes { first } else { self.points.len() as u32 }, division.at(last)));
        }
    }

    /// Fills the band between a side and the one that runs beside it, further in.
    fn stitch<'a>(&mut self, mut outer: &'a [(u32, u32)], mut inner: &'a [(u32, u32)]) {
        let middle = |side: &[(u32, u32)]| side.get(1).map_or(u32::MAX, |next| side[0].1 + next.1);
        while outer.len() + inner.len() > 2 {
            let (from, to) = (outer[0].0, inner[0].0);
            let side = if middle(outer) <= middle(inner) { &mut outer } else { &mut inner };
            *side = &side[1..];
            self.corners.extend([from, side[0].0, to]);
        }
    }

    fn isolines(&mut self, lines: Division, along: Division) {
        for line in 0..lines.segments {
            for n in 0..=along.segments {
                let point = self.point([along.at(n), lines.at(line), 0]);
                self.corners.extend((n > 0).then(|| [point - 1, point]).into_iter().flatten());
            }
        }
    }
}

impl Tessellator {
    /// The mesh for four outer and two inner levels. It is empty if an outer level that counts is not positive.
    pub fn mesh(&mut self, info: TessellationInfo, mut levels: [f32; 6]) -> &Mesh {
        let (outer, inner) = match info.domain {
            Primitive::Triangles => (0..3, 4..5),
            Primitive::Quads => (0..4, 4..6),
            _ => (0..2, 0..0),
        };
        let is_kept = levels[outer.clone()].iter().all(|level| *level > 0.0);
        for (index, level) in levels.iter_mut().enumerate() {
            let spacing = if index == 0 && inner.is_empty() { Spacing::Equal } else { info.spacing };
            let counts = is_kept && (outer.contains(&index) || inner.contains(&index));
            *level = if counts { effective(*level, spacing) } else { 0.0 };
        }
        if self.made_for.replace((info, levels)) != Some((info, levels)) {
            self.mesh.points.clear();
            self.mesh.corners.clear();
            if is_kept {
                self.divide(info, levels);
            }
            self.finish(info);
        }
        &self.mesh
    }

    fn divide(&mut self, info: TessellationInfo, levels: [f32; 6]) {
        let outer = |edge: usize| Division::new(levels[edge], info.spacing);
        let inner = |axis: usize| Division::new(levels[4 + axis].max(JUST_OVER_ONE), info.spacing);
        let is_divided = levels.iter().any(|level| *level > 1.0);
        match info.domain {
            Primitive::Triangles => self.triangle([2, 0, 1].map(outer), is_divided.then(|| inner(0))),
            Primitive::Quads => self.quad([1, 2, 3, 0].map(outer), is_divided.then(|| [0, 1].map(inner))),
            _ => self.mesh.isolines(Division::new(levels[0], Spacing::Equal), outer(1)),
        }
    }

    fn finish(&mut self, info: TessellationInfo) {
        let mesh = &mut self.mesh;
        mesh.size = if info.domain == Primitive::Isolines { 2 } else { 3 };
        if info.point_mode {
            mesh.size = 1;
            mesh.corners.clear();
            mesh.corners.extend(0..mesh.points.len() as u32);
        } else if info.clockwise && mesh.size == 3 {
            mesh.corners.chunks_exact_mut(3).for_each(|triangle| triangle.swap(1, 2));
        }
    }

    /// Concentric rings, whose sides run from u to v, from v to w and from w to u.
    fn triangle(&mut self, edges: [Division; 3], inner: Option<Division>) {
        let (mesh, [around, within]) = (&mut self.mesh, &mut self.rings);
        // A ring's points lie on the perpendiculars through those of the edge.
        let place = |shift: u32| {
            move |side: usize, along: u32| {
                let mut point = [ONE - along - shift, along - shift, 2 * shift];
                point.rotate_right(side);
                point
            }
        };
        mesh.ring(around, &edges, 0, place(0));
        if let Some(inner) = inner {
            for inset in 1..=inner.segments / 2 {
                mesh.ring(within, &[inner; 3], inset, place(inner.at(inset).div_ceil(3).min(ONE / 6 - 1)));
                (0..3).for_each(|side| mesh.stitch(&around[side], &within[side]));
                std::mem::swap(around, within);
            }
        }
        if around[0].len() == 2 {
            mesh.corners.extend(around[..3].iter().map(|side| side[0].0));
        }
    }

    /// A grid within one ring, whose sides are the bottom, the right, the top and the left.
    fn quad(&mut self, edges: [Division; 4], inner: Option<[Division; 2]>) {
        let (mesh, [around, within]) = (&mut self.mesh, &mut self.rings);
        mesh.ring(around, &edges, 0, |side, along| {
            [[along, 0, 0], [ONE, along, 0], [ONE - along, ONE, 0], [0, ONE - along, 0]][side]
        });
        let Some([across, up]) = inner else { return mesh.corners.extend([0, 1, 2, 0, 2, 3]) };
        let (first, right, top) = (mesh.points.len() as u32, across.segments - 1, up.segments - 1);
        let grid = |x: u32, y: u32| first + (y - 1) * right + x - 1;
        for (x, y) in (1..=top).flat_map(|y| (1..=right).map(move |x| (x, y))) {
            let point = mesh.point([across.at(x), up.at(y), 0]);
            if x > 1 && y > 1 {
                let below_left = grid(x - 1, y - 1);
                mesh.corners.extend([below_left, below_left + 1, point, below_left, point, point - 1]);
            }
        }
        for (side, (edge, points)) in around.iter().zip(within).enumerate() {
            let division = [across, up][side % 2];
            let point = |n: u32| match side {
                0 => grid(n, 1),
                1 => grid(right, n),
                2 => grid(across.segments - n, top),
                _ => grid(1, up.segments - n),
            };
            points.clear();
            points.extend((1..division.segments).map(|n| (point(n), division.at(n))));
            mesh.stitch(edge, points);
        }
    }
}
