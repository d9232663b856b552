//! Turns unfilled or smooth polygons, and wide, smooth or stippled lines and points, into what the pixel loops draw.

use smallvec::SmallVec;

use super::{Corner, PrimitiveStage, snapped};
use crate::{Extra, MAX_POINT_SIZE, PolygonMode, Shape, flag, record, within};

/// What all vertices made from one primitive share.
#[derive(Clone, Copy)]
struct Parent {
    provoking: usize,
    id: u32,
    back: bool,
    depth_offset: f32,
}

/// The place of a new vertex within its point or line.
#[derive(Clone, Copy, Default)]
struct Placement {
    position: [f32; 2],
    offset: [f32; 2],
    half_size: [f32; 2],
    stipple_distance: f32,
}

/// Of a window coordinate, also without a call.
fn floor(coordinate: f32) -> f32 {
    let whole = coordinate as i32 as f32;
    whole - f32::from(whole > coordinate)
}

impl PrimitiveStage<'_> {
    pub(super) fn expand(&mut self, corners: &[Corner], provoking: usize, id: u32) {
        let parent = Parent { provoking, id, back: false, depth_offset: 0.0 };
        match corners {
            [point] => self.point(point.record, parent),
            [start, end] => self.line([start.record, end.record], parent),
            _ => self.polygon(corners, parent),
        }
    }

    pub(super) fn position(&self, vertex: usize) -> [f32; 2] {
        [self.records.float(vertex, record::X), self.records.float(vertex, record::Y)]
    }

    fn depth(&self, vertex: usize) -> f32 {
        libm::fmaf(
            self.records.float(vertex, record::Z),
            self.constants.depth_scale,
            self.constants.depth_offset,
        )
    }

    /// A finished copy of `vertex`, moved to its placement.
    fn place(&mut self, vertex: usize, parent: Parent, shape: Shape, placement: Placement) -> usize {
        let placed = self.with_flat_values(vertex, parent.provoking);
        self.records.set_word(placed, record::FLAGS, if parent.back { flag::BACK } else { 0 });
        self.records.set_float(placed, record::Z, self.depth(vertex) + parent.depth_offset);
        self.move_to(placed, parent, shape, placement);
        placed
    }

    #[inline]
    fn move_to(&mut self, placed: usize, parent: Parent, shape: Shape, placement: Placement) {
        self.records.set_float(placed, record::X, snapped(placement.position[0].into()));
        self.records.set_float(placed, record::Y, snapped(placement.position[1].into()));
        let raster = &self.plan.raster;
        for &(extra, word) in self.plan.expansion.iter().flat_map(|expansion| &expansion.extras) {
            let bits = match extra {
                Extra::Shape => shape as u32,
                Extra::PrimitiveId => parent.id,
                Extra::Offset(axis) => placement.offset[axis].to_bits(),
                Extra::HalfSize(axis) => placement.half_size[axis].to_bits(),
                Extra::StippleDistance => placement.stipple_distance.to_bits(),
                Extra::Corner(..) | Extra::OutlineCorner(..) | Extra::InnerEdges => 0,
                Extra::PointCoord(axis) => {
                    let downward = axis == 1 && !raster.points.origin_lower_left;
                    let half = placement.half_size[axis].max(f32::MIN_POSITIVE);
                    (0.5 + placement.offset[axis] / half * if downward { -0.5 } else { 0.5 }).to_bits()
                }
            };
            self.records.set_word(placed, word, bits);
        }
    }

    /// Emits the quadrilateral whose corners `corner` makes from the signs along and across it.
    #[inline]
    fn quadrilateral(&mut self, mut corner: impl FnMut(&mut Self, [f32; 2]) -> usize) {
        let (a, b) = (corner(self, [-1.0, -1.0]), corner(self, [1.0, -1.0]));
        let (c, d) = (corner(self, [1.0, 1.0]), corner(self, [-1.0, 1.0]));
        (self.emit)([a, b, c]);
        (self.emit)([a, c, d]);
    }

    fn point(&mut self, vertex: usize, parent: Parent) {
        let mut centre = self.position(vertex);
        if self.plan.raster_shape == Shape::Point {
            let placed = self.place(
                vertex,
                parent,
                Shape::Point,
                Placement { position: centre, ..Placement::default() },
            );
            return (self.emit)([placed; 3]);
        }
        let own_size = self.plan.expansion.as_ref().and_then(|expansion| expansion.point_size);
        let size = own_size.map_or(self.constants.point_size, |word| self.records.float(vertex, word));
        let points = self.plan.raster.points;
        let mut size =
            within(size, if points.smooth || self.plan.multisample { 0.0 } else { 1.0 }, MAX_POINT_SIZE);
        if !(points.sprite || points.smooth || self.plan.multisample) {
            let whole = (size + 0.5) as i32;
            let snap = |axis: f32| if whole % 2 == 1 { floor(axis + 0.5) } else { floor(axis) + 0.5 };
            (size, centre) = (whole as f32, [snap(centre[0]), snap(centre[1])]);
        }
        let reach = size / 2.0 + if points.smooth && !self.plan.multisample { 0.5 } else { 0.0 };
        let mut first = None;
        self.quadrilateral(|stage, [right, up]| {
            let offset = [right * reach, up * reach];
            let position = [centre[0] + offset[0], centre[1] + offset[1]];
            let placement = Placement { position, offset, half_size: [size / 2.0; 2], stipple_distance: 0.0 };
            let Some(first) = first else {
                return *first.insert(stage.place(vertex, parent, Shape::Point, placement));
            };
            let placed = stage.records.duplicate(first);
            stage.move_to(placed, parent, Shape::Point, placement);
            placed
        });
    }

    fn line(&mut self, ends: [usize; 2], parent: Parent) {
        let [start, end] = ends.map(|vertex| self.position(vertex));
        let delta = [end[0] - start[0], end[1] - start[1]];
        let major = usize::from(delta[1].abs() > delta[0].abs());
        if delta[major] == 0.0 {
            return;
        }
        let is_rectangle = self.plan.multisample || self.plan.raster.line_smooth;
        let length = (delta[0] * delta[0] + delta[1] * delta[1]).sqrt();
        let distances = if is_rectangle {
            self.advance_stipple(0.0, length, length)
        } else {
            self.step_stipple(start[major], end[major])
        };
        let placement = |end_index: usize| Placement {
            position: [start, end][end_index],
            stipple_distance: distances[end_index],
            ..Placement::default()
        };
        if self.plan.raster_shape == Shape::Line {
            let [start, end] =
                [0, 1].map(|index| self.place(ends[index], parent, Shape::Line, placement(index)));
            return (self.emit)([start, end, start]);
        }

        let width = self.constants.line_width;
        let margin = if self.plan.raster.line_smooth && !self.plan.multisample { 0.5 } else { 0.0 };
        let direction = delta.map(|axis| axis / length);
        let (mut across, mut nudge) = ([0.0; 2], [0.0; 2]);
        if is_rectangle {
            across = [-direction[1], direction[0]].map(|axis| axis * (width / 2.0 + margin));
        } else {
            across[1 - major] = width.round().max(1.0) / 2.0;
            // The fill rule keeps the lower end; a line keeps its start.
            nudge[major] = if delta[major] < 0.0 { 1.0 / 256.0 } else { 0.0 };
        }
        self.quadrilateral(|stage, [along_sign, across_sign]| {
            let index = usize::from(along_sign > 0.0);
            let mut placement = placement(index);
            for axis in 0..2 {
                placement.position[axis] +=
                    along_sign * margin * direction[axis] + across_sign * across[axis] + nudge[axis];
            }
            placement.half_size = [length / 2.0, width / 2.0];
            placement.offset = [along_sign * (length / 2.0 + margin), across_sign * (width / 2.0 + margin)];
            stage.place(ends[index], parent, Shape::Line, placement)
        });
    }

    /// The stipple distances at the ends of a line whose pattern steps once for each pixel on its major axis.
    fn step_stipple(&mut self, start: f32, end: f32) -> [f32; 2] {
        let [start, end] = if end < start { [-start, -end] } else { [start, end] };
        let before_first_pixel = start.ceil() - 0.5;
        self.advance_stipple(start - before_first_pixel, end - before_first_pixel, end.ceil() - start.ceil())
    }

    fn advance_stipple(&mut self, start: f32, end: f32, by: f32) -> [f32; 2] {
        let base = self.progress.stipple_distance;
        self.progress.stipple_distance += by;
        [base + start, base + end]
    }

    fn polygon(&mut self, corners: &[Corner], mut parent: Parent) {
        // Newell's normal: twice the area, and its components along x and y.
        let point = |corner: &Corner| {
            let [x, y] = self.position(corner.record);
            [x, y, self.depth(corner.record)].map(f64::from)
        };
        let edges = corners.iter().zip(corners.iter().cycle().skip(1));
        let mut normal = [0.0; 3];
        for (a, b) in edges.clone().map(|(a, b)| (point(a), point(b))) {
            for (axis, sum) in normal.iter_mut().enumerate() {
                let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
                *sum += (a[u] - b[u]) * (a[v] + b[v]);
            }
        }
        let positive = normal[2] > 0.0;
        if self.plan.culls(positive) {
            return;
        }
        parent.back = positive != self.plan.positive_is_front();
        let mode = self.plan.raster.polygon_modes[usize::from(parent.back)];
        if self.plan.raster.polygon_offset[mode as usize] {
            let slope =
                if normal[2] == 0.0 { 0.0 } else { normal[0].abs().max(normal[1].abs()) / normal[2].abs() };
            let deepest = corners.iter().map(|corner| self.depth(corner.record).abs()).fold(0.0, f32::max);
            let power = f32::from_bits(deepest.to_bits() & 0x7f80_0000);
            let constants = self.constants;
            let offset = slope as f32 * constants.offset_factor
                + power * constants.offset_relative
                + constants.offset_fixed;
            parent.depth_offset = within(offset, constants.offset_bounds[0], constants.offset_bounds[1]);
        }
        let outline = edges.filter(|(from, _)| from.outlined);
        match mode {
            PolygonMode::Point => outline.for_each(|(from, _)| self.point(from.record, parent)),
            PolygonMode::Line => outline.for_each(|(from, to)| self.line([from.record, to.record], parent)),
            PolygonMode::Fill => self.fill(corners, parent),
        }
    }

    fn fill(&mut self, corners: &[Corner], parent: Parent) {
        let in_place = |corner: &Corner| {
            let placement = Placement { position: self.position(corner.record), ..Placement::default() };
            Corner { record: self.place(corner.record, parent, Shape::Triangle, placement), ..*corner }
        };
        let placed: SmallVec<[Corner; 6]> = corners.iter().map(in_place).collect();
        for last in 2..placed.len() {
            let [mut hub, middle, mut end] = [placed[0], placed[last - 1], placed[last]];
            if self.plan.raster.polygon_smooth && !self.plan.multisample {
                hub.outlined &= last == 2;
                end.outlined &= last + 1 == placed.len();
                self.smooth_triangle([hub, middle, end]);
            } else {
                (self.emit)([hub.record, middle.record, end.record]);
            }
        }
    }
}
