//! Assembles a primitive in each lane, culls them, and lists the survivors.

use kiln_pipeline::{DrawPlan, Mode, ProvokingVertex, Shape, flag, record};

use crate::arguments::{Entry, argument};
use crate::emit::{Address, E, F32s, Group, I32s, Mask, Scalar, U8s, Var, transpose};
use crate::entries;
use crate::setup::{Bounds, Outline};
use crate::wide_points::{self, Squares};

/// Stands for the first vertex of the sequence, which a fan's triangles share.
const HUB: usize = usize::MAX;

/// How a mode walks through its sequence.
pub struct Pattern {
    /// The positions that four primitives advance.
    pub advance: usize,
    /// The positions that they use beyond those.
    pub overlap: usize,
    /// The corners of the first two primitives; the next two are half an advance further.
    corners: [[usize; 3]; 2],
}

impl Pattern {
    pub fn of(mode: Mode, provoking: ProvokingVertex) -> Self {
        let by_convention = |first, last| if provoking == ProvokingVertex::First { first } else { last };
        let (advance, overlap, corners) = match mode {
            Mode::Points => (4, 0, [[0; 3], [1; 3]]),
            Mode::Lines => (8, 0, [[0, 1, 0], [2, 3, 2]]),
            Mode::LineStrip | Mode::LineLoop => (4, 1, [[0, 1, 0], [1, 2, 1]]),
            Mode::LinesAdjacency => (16, 0, [[1, 2, 1], [5, 6, 5]]),
            Mode::LineStripAdjacency => (4, 3, [[1, 2, 1], [2, 3, 2]]),
            Mode::Triangles => (12, 0, by_convention([[0, 1, 2], [3, 4, 5]], [[2, 0, 1], [5, 3, 4]])),
            Mode::TrianglesAdjacency => {
                (24, 0, by_convention([[0, 2, 4], [6, 8, 10]], [[4, 0, 2], [10, 6, 8]]))
            }
            Mode::TriangleStrip => (4, 2, by_convention([[0, 1, 2], [1, 3, 2]], [[2, 0, 1], [3, 2, 1]])),
            Mode::TriangleStripAdjacency => {
                (8, 4, by_convention([[0, 2, 4], [2, 6, 4]], [[4, 0, 2], [6, 4, 2]]))
            }
            Mode::TriangleFan => {
                (4, 2, by_convention([[1, 2, HUB], [2, 3, HUB]], [[2, HUB, 1], [3, HUB, 2]]))
            }
            Mode::Polygon => (4, 2, [[HUB, 1, 2], [HUB, 2, 3]]),
            Mode::Quads => (8, 0, by_convention([[0, 1, 2], [0, 2, 3]], [[3, 0, 1], [3, 1, 2]])),
            Mode::QuadStrip => (4, 2, by_convention([[0, 1, 3], [0, 3, 2]], [[3, 2, 0], [3, 0, 1]])),
            _ => unreachable!("{mode:?} is not assembled here"),
        };
        Self { advance, overlap, corners }
    }

    #[inline]
    pub fn has_hub(&self) -> bool {
        self.corners[0].contains(&HUB)
    }

    /// The corners of the `number`th primitive, in a sequence of `len` vertices. A loop returns to the first.
    pub fn positions_in_sequence(&self, number: usize, len: usize) -> [usize; 3] {
        let positions = self.positions(number % 4).map(|it| it.saturating_add(number / 4 * self.advance));
        positions.map(|position| if position < len { position } else { 0 })
    }

    fn positions(&self, lane: usize) -> [usize; 3] {
        self.corners[lane % 2].map(|position| position.saturating_add(lane / 2 * self.advance / 2))
    }
}

/// The slots of each lane's primitive.
struct Slots<'e, 'p> {
    pattern: &'p Pattern,
    slots: Address<'e>,
    hub: Address<'e>,
}

impl<'e> Slots<'e, '_> {
    fn slot(&self, position: usize) -> Address<'e> {
        if position == HUB { self.hub } else { self.slots.offset(4 * position) }
    }

    /// A vector whose groups start with the three record offsets of their lane `lane`.
    fn corners(&self, e: E<'e>, lane: usize) -> I32s<'e> {
        let positions = self.pattern.positions(lane);
        let least = positions.into_iter().min().expect("there are three");
        if positions.iter().all(|position| position - least < 4) {
            let [a, b, c] = positions.map(|position| (position - least) as u8);
            return self.slot(least).spaced(4 * self.pattern.advance).operand::<i32>().permute([a, b, c, c]);
        }
        e.joined(|group| {
            let [a, b, c] = self.pattern.positions(4 * group + lane).map(|position| self.slot(position));
            Group::gather([a, b, c, c], 4)
        })
    }

    /// Appends the `listed` lanes.
    fn append(
        &self,
        list: Var<'e, Scalar<'e>>,
        listed: Scalar<'e>,
        blocks: I32s<'e>,
        deferred: Option<Mask<'e>>,
    ) {
        let e = blocks.emitter();
        let entries = [0, 1, 2, 3].map(|lane: u8| {
            let entry = self.corners(e, lane.into()).shuffle(blocks.permute([lane; 4]), [0, 1, 2, 7]);
            deferred.map_or(entry, |deferred| {
                entry | deferred.permute([lane; 4]).keep(e.constant([0, 0, Entry::DEFERRED, 0]))
            })
        });
        entries::append(list, listed, &[entries]);
    }
}

/// The bounds as [`Blocks`](crate::arguments::Blocks).
fn blocks_of<'e>(bounds: &Bounds<'e>, per_pixel: [F32s<'e>; 2]) -> I32s<'e> {
    let narrowed = |[x, y]: [F32s<'e>; 2]| x.to_int().narrow(y.to_int());
    let low = narrowed(bounds.start.map(|side| side * per_pixel[0]));
    let high = narrowed(bounds.end.map(|side| side.mul_add(per_pixel[1], 256.0)));
    low.narrow_unsigned(high).permute_bytes(|byte| byte % 4 * 4 + byte / 4).cast()
}

pub fn list_primitives<'e>(e: E<'e>, plan: &DrawPlan, record_words: usize) {
    let pattern = Pattern::of(plan.mode, plan.raster.provoking_vertex);
    let limits = Bounds::of_target(e);
    let records = argument!(e, records).load_scalar().address();
    let hub = argument!(e, slots).load_scalar();
    let first_entry = argument!(e, list).load_scalar();
    let count = argument!(e, primitive_count).load_scalar();
    let (slots, list) = (e.var(hub), e.var(first_entry));
    let numbers = e.var(e.lane_numbers());
    let total = argument!(e, primitive_count).broadcast::<i32>().kept();
    let per_pixel = argument!(e, constants.blocks_per_pixel).broadcast::<f32>();
    let per_pixel = [per_pixel.kept(), (-per_pixel).kept()];
    let touched = e.allocate(e.vector_bytes());
    touched.store(e.splat(-1));
    let mark = |blocks: I32s<'e>, visible: Mask<'e>| {
        touched.store((blocks | !visible.bits()).cast::<u8>().unsigned_min(touched.operand()))
    };
    let wide_points = wide_points::expansion_of(plan);
    argument!(e, has_deferred)
        .store_scalar(e.scalar((plan.expansion.is_some() && wide_points.is_none()).into()));

    e.at_least_once(e.scalar(0), count, e.lanes(), |_| {
        let these = Slots { pattern: &pattern, slots: slots.get().address(), hub: hub.address() };
        let exists = total.greater(numbers.get());
        if let Some(expansion) = wide_points {
            let points = (0..e.lanes()).map(|lane| records.plus(these.slot(lane).load_u32())).collect();
            let squares = Squares::around(e, plan, expansion, record_words, points);
            let bounds = squares.bounds(&limits);
            let visible = exists & squares.is_inside & bounds.are_not_empty();
            e.if_(visible.any(), || {
                let (room, blocks) =
                    (argument!(e, corner_records).load_scalar(), blocks_of(&bounds, per_pixel));
                mark(blocks, visible);
                squares.list(list, visible.sign_bits(), room, blocks);
                let ids = numbers.get() + argument!(e, first_id).broadcast::<i32>();
                argument!(e, corner_records).store_scalar(squares.store(room, ids));
            });
        } else if plan.expansion.is_some() {
            these.append(list, exists.sign_bits(), numbers.get(), Some(exists));
        } else {
            let corner = |corner: usize| {
                let record =
                    |lane: usize| records.plus(these.slot(pattern.positions(lane)[corner]).load_u32());
                let words = transpose(entries::record_rows(e, &record, 0));
                ([words[record::X].cast(), words[record::Y].cast()], words[record::FLAGS])
            };
            let (positions, flags): (Vec<_>, Vec<_>) = (0..plan.raster_shape.corners()).map(corner).unzip();
            let outline = Outline::new(plan, &positions);
            let bounds = outline.bounds(&limits);
            let visible = exists & bounds.are_not_empty();
            let visible =
                if plan.raster_shape == Shape::Triangle { visible & outline.is_drawn() } else { visible };
            let unflagged = flags.iter().copied().reduce(|a, b| a | b).expect("there is a corner").eq_int(0);

            let visible = visible & unflagged;
            e.if_else(unflagged.all(), |is_plain| {
                if is_plain {
                    return e.block(|done| {
                        e.jump_if(!visible.any(), done);
                        let visible = e.var(visible);
                        if plan.raster_shape == Shape::Triangle && plan.multisample {
                            visible.update(|visible| visible & outline.may_hold_sample());
                        } else if plan.raster_shape == Shape::Triangle {
                            let is_single = bounds.are_one_pixel() & visible.get();
                            e.if_(is_single.any(), || {
                                visible.update(|visible| {
                                    visible.and_not(is_single & outline.misses(bounds.start))
                                })
                            });
                        }
                        let (visible, listed) = (visible.get(), visible.get().sign_bits());
                        let blocks = blocks_of(&bounds, per_pixel);
                        mark(blocks, visible);
                        these.append(list, listed, blocks, None);
                    });
                }
                let shared = flags.iter().fold(e.splat(flag::PLANES as i32), |shared, flags| shared & *flags);
                let deferred = (shared.eq_int(0) & exists).and_not(unflagged);
                let listed = (deferred | visible).sign_bits();
                e.if_rarely(listed.ne(0), || {
                    let blocks = blocks_of(&bounds, per_pixel);
                    mark(blocks, visible);
                    these.append(list, listed, deferred.select(numbers.get(), blocks), Some(deferred));
                    argument!(e, has_deferred)
                        .store_scalar(argument!(e, has_deferred).load_scalar() | deferred.sign_bits());
                });
            });
        }
        numbers.update(|numbers| numbers + e.lanes() as i32);
        slots.update(|slots| slots + e.lanes() * pattern.advance);
    });
    let groups = e.each_group(|group| touched.offset(16 * group).load::<u8>());
    e.narrow(|| {
        let lanes = groups.into_iter().reduce(|a, b| a.unsigned_min(b)).expect("there is a group");
        let across = |lanes: U8s<'e>, picks| lanes.unsigned_min(lanes.permute(picks));
        argument!(e, touched).store([[2, 3, 0, 1], [1, 0, 3, 2]].into_iter().fold(lanes, across));
    });
    argument!(e, list_len).store_scalar((list.get() - first_entry) >> size_of::<Entry>().ilog2() as usize);
}
