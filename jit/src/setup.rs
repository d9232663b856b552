//! Works out, for a primitive in each lane, which way they face and how values change across them.

use std::array;

use foldhash::HashMap;
use kiln_pipeline::ir::{Input, Interpolation, Output, Type};
use kiln_pipeline::{DrawPlan, ProvokingVertex, SAMPLE_OFFSETS, Shape, record};

use crate::arguments::{Entry, argument};
use crate::emit::{Address, E, F32s, Group, I32s, Lanes, Mask, Scalar, Vector, transpose};

pub type Point<'e> = [F32s<'e>; 2];

/// Whole numbers of pixels: the first column and row, and those after the last.
pub struct Bounds<'e> {
    pub start: Point<'e>,
    pub end: Point<'e>,
}

impl<'e> Bounds<'e> {
    /// The pixels that may change.
    pub fn of_target(e: E<'e>) -> Self {
        let sides = argument!(e, bounds).shared_operand::<i32>().to_float();
        let side = |side: u8| sides.permute([side; 4]).kept_word();
        Self { start: [side(0), side(1)], end: [side(2), side(3)] }
    }

    /// Of bounds that are not empty.
    pub fn are_one_pixel(&self) -> Mask<'e> {
        ((self.end[0] - self.start[0]) + (self.end[1] - self.start[1])).eq(2.0)
    }

    pub fn are_not_empty(&self) -> Mask<'e> {
        self.start[0].lt(self.end[0]) & self.start[1].lt(self.end[1])
    }
}

/// The corners of each lane's primitive in the window.
pub struct Outline<'e, 'p> {
    plan: &'p DrawPlan,
    pub corners: Vec<Point<'e>>,
    pub least: Point<'e>,
    pub greatest: Point<'e>,
    /// From the first corner to the second and to the last.
    pub sides: [Point<'e>; 2],
    /// Twice the signed area; its sign is exact.
    pub area: F32s<'e>,
}

impl<'e, 'p> Outline<'e, 'p> {
    pub fn new(plan: &'p DrawPlan, corners: &[Point<'e>]) -> Self {
        let extreme = |pick: fn(F32s<'e>, F32s<'e>) -> F32s<'e>| {
            [0, 1].map(|axis| {
                corners[1..].iter().fold(corners[0][axis], |so_far, corner| pick(so_far, corner[axis]))
            })
        };
        let sides = [1, 2]
            .map(|corner| [0, 1].map(|axis| corners[corner.min(corners.len() - 1)][axis] - corners[0][axis]));
        let [[ax, ay], [bx, by]] = sides;
        let rounded = ay * bx;
        let area = ax.mul_sub(by, rounded) - ay.mul_sub(bx, rounded);
        Self {
            plan,
            corners: corners.to_vec(),
            least: extreme(|a, b| a.min(b)),
            greatest: extreme(|a, b| a.max(b)),
            sides,
            area,
        }
    }

    /// The pixels within `limits` that a primitive may cover.
    pub fn bounds(&self, limits: &Bounds<'e>) -> Bounds<'e> {
        const NUDGE: f32 = 1.0 / 512.0;
        let (before, after) = match self.plan.raster_shape {
            Shape::Point => (0.5 - NUDGE, 0.5 + NUDGE),
            Shape::Line => (1.0 + NUDGE, 1.0 + NUDGE),
            Shape::Triangle if self.plan.multisample => (0.375, 0.375),
            Shape::Triangle => (0.0, 0.0),
        };
        let shifted = |x: F32s<'e>, by: f32| if by == 0.0 { x.ceil() } else { (x + by).ceil() };
        Bounds {
            start: [0, 1].map(|axis| shifted(self.least[axis], -before).max(limits.start[axis])),
            end: [0, 1].map(|axis| shifted(self.greatest[axis], after).min(limits.end[axis])),
        }
    }

    /// Of triangles: both a column and a row of samples cross their bounds. Those lie at odd eighths.
    pub fn may_hold_sample(&self) -> Mask<'e> {
        let next_sample = |x: F32s<'e>| x.mul_add(4.0, -0.5).ceil();
        let [across, up] =
            [0, 1].map(|axis| next_sample(self.least[axis]).lt(next_sample(self.greatest[axis])));
        across & up
    }

    /// Of triangles: `point` is surely outside. Rounding can turn a side's sign to zero, but not flip it.
    pub fn misses(&self, point: Point<'e>) -> Mask<'e> {
        let from_point: Vec<Point<'e>> =
            self.corners.iter().map(|corner| [0, 1].map(|axis| corner[axis] - point[axis])).collect();
        let [a, b, c] = [0, 1, 2].map(|edge| {
            let ([x, y], [next_x, next_y]) = (from_point[edge], from_point[(edge + 1) % 3]);
            x * next_y - y * next_x
        });
        a.min(b).min(c).lt(0.0) & a.max(b).max(c).gt(0.0)
    }

    /// Of triangles: they have an area, and are not culled.
    pub fn is_drawn(&self) -> Mask<'e> {
        let culls = |positive| self.plan.expansion.is_none() && self.plan.culls(positive);
        match (culls(true), culls(false)) {
            (false, false) => self.area.ne(0.0),
            (false, true) => self.area.gt(0.0),
            (true, false) => self.area.lt(0.0),
            (true, true) => self.area.lt(self.area),
        }
    }
}

/// How many primitives are set up before their pixels are drawn.
pub const CHUNK: usize = 32;

/// One word for each primitive of a chunk.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Field(usize);

/// A value that is `x * dx + (y * dy + origin)` at `dx`, `dy` from a primitive's first corner.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Plane {
    pub x: Field,
    pub y: Field,
    pub origin: Option<Field>,
}

/// How a varying is found from its fields.
#[derive(Clone, Copy)]
pub enum Interpolant {
    Flat(Field),
    Linear(Plane),
    /// `plane * w + first`.
    Perspective {
        plane: Plane,
        first: Field,
    },
    /// `first` plus each difference times its corner's weight.
    Fixed16 {
        first: Field,
        differences: [Field; 2],
        linear: bool,
    },
}

/// The memory of a chunk, in which a field's words for all primitives lie side by side.
pub struct Fields<'e> {
    e: E<'e>,
    /// Where the primitives now being set up are: the workspace, plus four times the first one's number.
    group: Address<'e>,
}

impl<'e> Fields<'e> {
    pub fn new(e: E<'e>, primitive: Scalar<'e>) -> Self {
        Self { e, group: primitive.address() }
    }

    pub fn put<L: Lanes>(&self, values: Vector<'e, L>) -> Field {
        let field = Field(self.e.allocate(4 * CHUNK).displacement());
        self.group.offset(field.0).store(values);
        field
    }
}

impl Field {
    /// Where the word of a primitive is, which is known as the workspace plus four times its number.
    pub fn of(self, primitive: Scalar<'_>) -> Address<'_> {
        primitive.address().offset(self.0)
    }
}

/// What the pixel stage can read of a primitive.
pub struct Interpolants {
    pub origin: [Field; 2],
    pub depth: Option<Plane>,
    /// Added to the depth for samples 0 and 1, and subtracted for 3 and 2.
    pub sample_depths: Option<[Field; 2]>,
    pub reciprocal_w: Option<Plane>,
    /// The weights of the second and the third corner, with 32768 for 1: in perspective, where they are
    /// still to be multiplied by w, and on the screen.
    pub weights: [Option<[Plane; 2]>; 2],
    /// A mask.
    pub back: Option<Field>,
    pub varyings: HashMap<u16, Interpolant>,
}

/// The records of each lane's primitive, loaded as they are needed.
pub struct Corners<'e> {
    e: E<'e>,
    count: usize,
    entries: Address<'e>,
    records: Address<'e>,
    loaded: HashMap<(usize, usize), [I32s<'e>; 4]>,
}

impl<'e> Corners<'e> {
    /// Those of the entries from `entry` on; past `last`, that one's again.
    pub fn new(e: E<'e>, shape: Shape, entry: Scalar<'e>, last: Scalar<'e>) -> Self {
        let (entries, size) = (e.var(entry), size_of::<Entry>());
        e.if_(last.lt(entry + (e.lanes() - 1) * size), || {
            let copies = e.allocate(e.lanes() * size);
            for byte in (0..e.lanes()).map(|lane| lane * size) {
                e.narrow(|| copies.offset(byte).store::<i32>((entry + byte).min(last).address().operand()));
            }
            entries.set(copies.pointer());
        });
        let records = argument!(e, records).load_scalar().address();
        Self {
            e,
            count: shape.corners(),
            entries: entries.get().address(),
            records,
            loaded: HashMap::default(),
        }
    }

    /// A word of each corner; a line's start serves as its third.
    fn word(&mut self, word: usize) -> [I32s<'e>; 3] {
        [0, 1, 2].map(|corner| self.corner_word(corner % self.count, word))
    }

    fn corner_word(&mut self, corner: usize, word: usize) -> I32s<'e> {
        let Self { e, entries, records, .. } = *self;
        let record =
            |lane: usize| records.plus(entries.offset(lane * size_of::<Entry>() + 4 * corner).load_u32());
        let words =
            |lane: usize| e.joined(|group| record(4 * group + lane).offset(word / 4 * 16).group()).loaded();
        self.loaded.entry((corner, word / 4)).or_insert_with(|| transpose([0, 1, 2, 3].map(words)))[word % 4]
    }

    /// The byte offsets of the first corners' records.
    pub fn first_offsets(&self) -> I32s<'e> {
        let entry = |lane: usize| self.entries.offset(lane * size_of::<Entry>());
        self.e.joined(|group| Group::gather(array::from_fn(|lane| entry(4 * group + lane)), 4))
    }

    pub fn floats(&mut self, word: usize) -> [F32s<'e>; 3] {
        self.word(word).map(I32s::cast)
    }

    pub fn outline<'p>(&mut self, plan: &'p DrawPlan) -> Outline<'e, 'p> {
        let (x, y) = (self.floats(record::X), self.floats(record::Y));
        Outline::new(plan, &array::from_fn::<_, 3, _>(|corner| [x[corner], y[corner]])[..self.count])
    }
}

type Gradient<'e> = [F32s<'e>; 2];

fn gradient<'e>(weights: &[Gradient<'e>; 2], [first, second, third]: [F32s<'e>; 3]) -> Gradient<'e> {
    let (to_second, to_third) = (second - first, third - first);
    [0, 1].map(|axis| to_second.mul_add(weights[0][axis], to_third * weights[1][axis]))
}

/// The stencil test's numbers may always differ by face.
pub fn needs_facing(plan: &DrawPlan) -> bool {
    plan.stencil.is_some() || plan.fragment.inputs().any(|input| input == Input::FrontFacing)
}

pub fn needs_depth(plan: &DrawPlan) -> bool {
    let tests = plan.depth.is_some() && plan.fragment.output(Output::Depth).is_none();
    tests || plan.fragment.inputs().any(|input| input == Input::FragCoord(2))
}

/// From z over w to the window's depth.
pub fn window_depth<'e>(e: E<'e>, plan: &DrawPlan, z: F32s<'e>) -> F32s<'e> {
    if plan.expansion.is_some() {
        return z;
    }
    z.mul_add(
        argument!(e, constants.depth_scale).broadcast(),
        argument!(e, constants.depth_offset).broadcast(),
    )
}

impl Interpolants {
    /// Sets up lines or triangles.
    pub fn set_up<'e>(
        plan: &DrawPlan,
        corners: &mut Corners<'e>,
        outline: &Outline<'e, '_>,
        fields: &Fields<'e>,
    ) -> Self {
        let e = fields.e;
        let [[ax, ay], [bx, by]] = outline.sides;
        let weights = if plan.raster_shape == Shape::Line {
            let x_major = ax.abs().ge(ay.abs());
            let reciprocal = x_major.select(ax, ay).recip();
            [[x_major.keep(reciprocal), x_major.clear(reciprocal)], [e.splat(0.0); 2]]
        } else {
            let reciprocal = outline.area.recip();
            let negated = -reciprocal;
            [[by * reciprocal, bx * negated], [ay * negated, ax * reciprocal]]
        };
        let mut result = Self {
            origin: outline.corners[0].map(|coordinate| fields.put(coordinate)),
            depth: None,
            sample_depths: None,
            reciprocal_w: None,
            weights: [None; 2],
            back: needs_facing(plan).then(|| {
                fields.put(match plan.raster_shape {
                    Shape::Triangle if plan.expansion.is_none() && plan.positive_is_front() => {
                        outline.area.lt(0.0)
                    }
                    Shape::Triangle if plan.expansion.is_none() => outline.area.gt(0.0),
                    _ => corners.corner_word(0, record::FLAGS).is_negative(),
                })
            }),
            varyings: HashMap::default(),
        };
        if needs_depth(plan) {
            result.set_up_depth(
                plan,
                corners.floats(record::Z).map(|z| window_depth(e, plan, z)),
                &weights,
                fields,
            );
        }
        result.set_up_varyings(plan, corners, &weights, fields);
        result
    }

    fn set_up_depth<'e>(
        &mut self,
        plan: &DrawPlan,
        depths: [F32s<'e>; 3],
        weights: &[Gradient<'e>; 2],
        fields: &Fields<'e>,
    ) {
        let e = fields.e;
        let [x, y] = gradient(weights, depths);
        let mut origin = depths[0];
        if plan.offsets_depth {
            let power = depths[0].abs().max(depths[1].abs()).max(depths[2].abs()) & f32::INFINITY;
            let steps = power.mul_add(
                argument!(e, constants.offset_relative).broadcast(),
                argument!(e, constants.offset_fixed).broadcast(),
            );
            let offset =
                x.abs().max(y.abs()).mul_add(argument!(e, constants.offset_factor).broadcast(), steps);
            let bound = |byte| argument!(e, constants.offset_bounds).offset(byte).broadcast::<f32>();
            origin = origin + offset.clamp(bound(0), bound(4));
        }
        self.depth = Some(Plane { x: fields.put(x), y: fields.put(y), origin: Some(fields.put(origin)) });
        self.sample_depths = plan.multisample.then(|| {
            [0, 1].map(|sample| {
                let [dx, dy] = SAMPLE_OFFSETS[sample].map(|offset| offset as f32 / 256.0);
                fields.put(x.mul_add(dx, y * dy))
            })
        });
    }

    fn set_up_varyings<'e>(
        &mut self,
        plan: &DrawPlan,
        corners: &mut Corners<'e>,
        weights: &[Gradient<'e>; 2],
        fields: &Fields<'e>,
    ) {
        let plane = |[x, y]: Gradient<'e>, origin: Option<F32s<'e>>| Plane {
            x: fields.put(x),
            y: fields.put(y),
            origin: origin.map(|origin| fields.put(origin)),
        };
        let is_read = |word: usize| {
            plan.fragment
                .inputs()
                .any(|input| matches!(input, Input::Varying { slot, .. } if usize::from(slot) == word))
        };
        let read: Vec<_> = plan.varyings.iter().filter(|varying| is_read(varying.word)).collect();
        let reciprocal_ws = corners.floats(record::W);
        let perspective = [0, 1].map(|index| weights[index].map(|part| part * reciprocal_ws[index + 1]));
        if read.iter().any(|varying| varying.interpolation == Interpolation::Perspective)
            || plan.fragment.inputs().any(|input| input == Input::FragCoord(3))
        {
            self.reciprocal_w = Some(plane(gradient(weights, reciprocal_ws), Some(reciprocal_ws[0])));
        }
        let provoking = usize::from(
            plan.raster_shape == Shape::Line && plan.raster.provoking_vertex == ProvokingVertex::Last,
        );
        for varying in read {
            let values = corners.floats(varying.word);
            let interpolant = match varying.interpolation {
                Interpolation::Flat => Interpolant::Flat(fields.put(values[provoking])),
                _ if varying.ty == Type::Fixed16 => {
                    let linear = varying.interpolation == Interpolation::Linear;
                    let scaled = |weight: Gradient<'e>| plane(weight.map(|part| part * 32768.0), None);
                    self.weights[usize::from(linear)]
                        .get_or_insert_with(|| if linear { *weights } else { perspective }.map(scaled));
                    let packed = values.map(F32s::cast::<i16>);
                    Interpolant::Fixed16 {
                        linear,
                        first: fields.put(packed[0]),
                        differences: [1, 2].map(|corner| fields.put(packed[corner] - packed[0])),
                    }
                }
                Interpolation::Linear => {
                    Interpolant::Linear(plane(gradient(weights, values), Some(values[0])))
                }
                Interpolation::Perspective => Interpolant::Perspective {
                    plane: plane(gradient(&perspective, values), None),
                    first: fields.put(values[0]),
                },
            };
            self.varyings.insert(varying.word as u16, interpolant);
        }
    }

    /// Every plane, and every field that is not part of one, in a fixed order.
    pub fn parts(&self) -> (Vec<Plane>, Vec<Field>) {
        let mut planes: Vec<Plane> = [self.depth, self.reciprocal_w]
            .into_iter()
            .flatten()
            .chain(self.weights.into_iter().flatten().flatten())
            .collect();
        let mut fields: Vec<Field> = self.sample_depths.into_iter().flatten().chain(self.back).collect();
        for interpolant in self.varyings.values() {
            match *interpolant {
                Interpolant::Flat(field) => fields.push(field),
                Interpolant::Linear(plane) => planes.push(plane),
                Interpolant::Perspective { plane, first } => {
                    planes.push(plane);
                    fields.push(first);
                }
                Interpolant::Fixed16 { first, differences, .. } => {
                    fields.extend([first, differences[0], differences[1]])
                }
            }
        }
        planes.sort_by_key(|plane| plane.x.0);
        fields.sort_by_key(|field| field.0);
        (planes, fields)
    }
}
