//! Lowers the shader IR, a vector of lanes at a time.

mod cost;
mod doubles;
mod expressions;
mod flow;
mod indexed;
mod lookups;
mod memory;
mod operations;
mod schedule;
mod sections;

use foldhash::HashSet;
use kiln_pipeline::Key;
use kiln_pipeline::ir::{Expr, Input, Output, Shader, Statement, Uniformity};

pub use cost::Cost;
pub use sections::Surroundings;

use crate::arguments::argument;
use crate::emit::{Address, Addresses, E, I32s, Scalar, U8s};
use crate::sample::FirstLevel;
use crate::width::{MOST_GROUPS, Width};
use expressions::Values;
use flow::Flow;
use indexed::Bounded;
use memory::Memories;
use sections::{Carried, Ends, Section, Steps};

/// How many groups may go through a shader's loop together.
const GROUPS_IN_LOOPS: usize = 16;
/// A loop is emitted once for each of its subgroups, up to this many instructions.
const LONGEST_LOOP: usize = 24_000;
/// About the instructions of a few lookups.
const SHORT_LOOP: usize = 800;
/// What waits between sections should stay in the first-level cache.
const SLOT_BYTES: usize = 16 << 10;

/// Gives an input's lanes. It is called only in the outermost body, so it may keep what it computes.
pub type Inputs<'e, 'a> = dyn FnMut(Input) -> I32s<'e> + 'a;

/// What one run of a shader yields.
pub struct Outputs<'e>(Vec<(Output, I32s<'e>)>);

impl<'e> Outputs<'e> {
    pub fn get(&self, wanted: Output) -> Option<I32s<'e>> {
        self.0.iter().find(|(output, _)| *output == wanted).map(|(_, lanes)| *lanes)
    }
}

/// Where some lanes are among those that wait between sections.
#[derive(Clone, Copy)]
pub struct Placement<'e> {
    /// For each group, the workspace plus four times the number of its first lane.
    pub lanes: Addresses<'e>,
    /// If lanes are packed, the order of their bytes on the way in or out.
    pub order: Option<U8s<'e>>,
}

impl<'e> Placement<'e> {
    pub fn whole(lanes: Scalar<'e>) -> Self {
        Self { lanes: lanes.address().spaced(16), order: None }
    }

    fn arranged(self, vector: I32s<'e>) -> I32s<'e> {
        self.order.map_or(vector, |order| vector.cast::<u8>().pick_bytes(order).cast())
    }
}

/// A shader whose invariant values have been computed, ready to be emitted in one loop or several.
pub struct Lowered<'e, 'p> {
    e: E<'e>,
    shader: &'p Shader,
    key: &'p Key,
    within_groups: Uniformity,
    across_groups: Uniformity,
    /// How often the body and the outputs read each value.
    reads: Vec<u32>,
    /// For each texture unit, what lookups in its first level need.
    first_levels: Vec<FirstLevel<'e>>,
    /// The invariant values that the body reads, each waiting in memory.
    invariants: Vec<Option<I32s<'e>>>,
    /// The base of each indexed read of the uniforms.
    indexed_uniforms: HashSet<(Bounded, u32)>,
    memories: Option<Memories<'e>>,
    pub has_effects: bool,
    sections: Vec<Section>,
    /// The first slot, with a word for each lane that waits; the others follow.
    slots: Address<'e>,
    /// How many groups of lanes can wait.
    pub capacity: usize,
    /// Any four lanes can make a group, so only those that are needed wait.
    pub is_packed: bool,
}

/// How many vectors go through a compute shader's loop side by side, to fill each other's waits. Only AVX-512 has
/// the registers for four.
pub fn subgroups_in_loop(e: E<'_>, instructions: usize) -> usize {
    subgroups_up_to(if e.groups() == MOST_GROUPS { 4 } else { 2 }, instructions)
}

/// The same for a section. Four spill much, which pays only where they mostly wait for texels.
fn subgroups_in_section(e: E<'_>, section: &Section) -> usize {
    match section {
        Section { has_loop: false, .. } => 1,
        Section { reads_texels: true, instructions: ..SHORT_LOOP, .. } if e.width() > Width::Four => 4,
        _ => subgroups_up_to(2, section.instructions),
    }
}

fn subgroups_up_to(most: usize, instructions: usize) -> usize {
    1 << (LONGEST_LOOP / instructions.max(1)).clamp(1, most).ilog2()
}

fn count_reads(shader: &Shader) -> Vec<u32> {
    let mut reads = vec![0; shader.values.len()];
    Statement::walk(&shader.body, &mut |statement| {
        statement.for_each_read(shader, |value| reads[value.index()] += 1)
    });
    shader.outputs.iter().for_each(|(_, value)| reads[value.index()] += 1);
    reads
}

/// With room for the copies that fill the last groups, and an odd number of cache lines.
fn slot_bytes(capacity: usize) -> usize {
    (16 * (capacity + MOST_GROUPS + GROUPS_IN_LOOPS)).next_multiple_of(64) | 64
}

impl<'e, 'p> Lowered<'e, 'p> {
    /// Emits the prologue.
    pub fn prepare(e: E<'e>, shader: &'p Shader, key: &'p Key, surroundings: Surroundings) -> Self {
        let steps = Steps::of(shader, &surroundings);
        let is_packed = surroundings.packs_from.is_some_and(|least| steps.instructions() >= least)
            && !shader.values.iter().any(|(expr, _)| matches!(expr, Expr::Shuffle(..)));
        // Lanes that only fill a vector must have no effects. The rasterizer may repeat a quad at the ends, and between
        // them only the input itself says which lanes are helpers.
        let are_bare = is_packed || !shader.effects().is_empty();
        let is_short = steps.instructions() <= surroundings.uncut_up_to && !steps.has_loop() && !are_bare;
        let passes = e.at_most(Width::Sixteen, || e.lanes()) / e.at_most(Width::Eight, || e.lanes());
        let ends = Ends { queueing: surroundings.queueing, are_bare, passes };
        let sections = if is_short { steps.uncut() } else { steps.cut(ends) };
        Self::in_sections(e, shader, key, sections, is_packed, 1)
    }

    /// The same for a shader that is always [run whole](Self::run_side_by_side), at the current width.
    pub fn uncut(e: E<'e>, shader: &'p Shader, key: &'p Key, subgroups: usize) -> Self {
        Self::in_sections(
            e,
            shader,
            key,
            Steps::of(shader, &Surroundings::default()).uncut(),
            false,
            subgroups,
        )
    }

    fn in_sections(
        e: E<'e>,
        shader: &'p Shader,
        key: &'p Key,
        (sections, slots): (Vec<Section>, usize),
        is_packed: bool,
        subgroups: usize,
    ) -> Self {
        let capacity = (SLOT_BYTES / (16 * slots.max(1))).clamp(16, 64).next_multiple_of(GROUPS_IN_LOOPS);
        let across_groups = Uniformity::across_quads(shader);
        let mut lowered = Self {
            e,
            shader,
            key,
            within_groups: if is_packed { across_groups.clone() } else { Uniformity::of(shader) },
            across_groups,
            reads: count_reads(shader),
            first_levels: e.at_most(Width::Eight, || lookups::first_levels(e, shader, key)),
            invariants: vec![None; shader.values.len()],
            indexed_uniforms: (shader.values.iter())
                .filter_map(|(expr, _)| match *expr {
                    Expr::UniformAt { base, len, index, .. } => Some((Bounded { index, len }, base)),
                    _ => None,
                })
                .collect(),
            memories: None,
            has_effects: !shader.effects().is_empty(),
            sections,
            slots: e.allocate(slots * slot_bytes(capacity)),
            capacity,
            is_packed,
        };
        lowered.invariants = e.at_most(Width::Eight, || lowered.emit_invariants());
        lowered.memories = Memories::prepare(e, shader, key, &lowered.across_groups, e.lanes() * subgroups);
        lowered
    }

    pub fn clear_shared(&self) {
        self.memories.iter().for_each(|memories| memories.clear_shared());
    }

    fn emit_invariants(&self) -> Vec<Option<I32s<'e>>> {
        let shader = self.shader;
        let mut invariants = self.invariants.clone();
        let mut values = Values::new(self);
        values.uniforms = Some(argument!(self.e, uniforms).load_scalar().address());
        for &value in shader.prologue.iter().filter(|value| self.reads[value.index()] > 0) {
            let lanes = values.get(value, &mut no_inputs);
            invariants[value.index()] =
                Some(if matches!(shader.expr(value), Expr::Const(_)) { lanes } else { lanes.kept_word() });
        }
        invariants
    }

    fn memories(&self) -> &Memories<'e> {
        self.memories.as_ref().expect("the shader was seen to use memory")
    }

    /// What is the same in all lanes of so many vectors.
    fn uniformity(&self, subgroups: usize) -> &Uniformity {
        if subgroups * self.e.groups() == 1 { &self.within_groups } else { &self.across_groups }
    }

    fn slot(&self, placement: Placement<'e>, slot: usize) -> Addresses<'e> {
        placement.lanes.offset(self.slots.displacement() + slot * slot_bytes(self.capacity))
    }

    fn take(&self, placement: Placement<'e>, slot: usize) -> I32s<'e> {
        placement.arranged(self.slot(placement, slot).operand())
    }

    fn give(&self, placement: Placement<'e>, slot: usize, lanes: I32s<'e>) {
        let (addresses, lanes) = (self.slot(placement, slot), placement.arranged(lanes));
        if placement.order.is_none() {
            return addresses.store(lanes);
        }
        // Each packed group overwrites the lanes that the one before does not need.
        (0..self.e.groups()).for_each(|group| addresses.0[group].store_group(lanes, group));
    }

    /// Whether lanes must [`enter`](Self::enter), [`advance`](Self::advance) and [`leave`](Self::leave),
    /// and cannot simply [`run`](Self::run).
    pub fn has_sections(&self) -> bool {
        self.sections.len() > 1
    }

    /// Emits the whole body.
    pub fn run(&self, inputs: &mut Inputs<'e, '_>) -> Outputs<'e> {
        let nowhere = Placement::whole(self.e.workspace().pointer());
        Flow::run(self, &self.sections[0], &[nowhere], inputs).outputs()
    }

    /// Emits the whole body for several vectors, whose [lanes](Input::Lane) are numbered through.
    pub fn run_side_by_side(&self, subgroups: usize, inputs: &mut Inputs<'e, '_>) {
        Flow::run(
            self,
            &self.sections[0],
            &vec![Placement::whole(self.e.workspace().pointer()); subgroups],
            inputs,
        );
    }

    /// Emits the first section.
    pub fn enter(&self, placement: Placement<'e>, inputs: &mut Inputs<'e, '_>) {
        Flow::run(self, &self.sections[0], &[placement], inputs);
    }

    /// Emits the widest loop over the lanes before `end` for each section but the first and the last.
    pub fn advance(&self, end: Scalar<'e>) {
        let (e, start, width) = (self.e, self.e.workspace().pointer(), Width::Sixteen);
        let middle = &self.sections[1..self.sections.len() - 1];
        let subgroups = |section: &Section| e.at_most(width, || subgroups_in_section(e, section));
        let loops = middle.iter().filter(|section| section.has_loop || self.has_effects);
        let most_groups = loops.map(|section| subgroups(section) * e.at_most(width, || e.groups())).max();
        let end = most_groups.map_or(end, |groups| e.narrow(|| self.fill_up(end, groups)));
        e.at_most(width, || {
            for section in middle {
                e.for_range(start, end, e.vector_bytes() * subgroups(section), |first| {
                    let placement = |subgroup: usize| Placement {
                        lanes: Placement::whole(first).lanes.offset(e.vector_bytes() * subgroup),
                        order: None,
                    };
                    let placements: Vec<_> = (0..subgroups(section)).map(placement).collect();
                    Flow::run(self, section, &placements, &mut no_inputs);
                });
            }
        });
    }

    /// Repeats the first lanes after `end`, up to a multiple of `groups`, and returns the new end. What is
    /// left in the slots from before could keep a loop going for long, or have effects.
    fn fill_up(&self, end: Scalar<'e>, groups: usize) -> Scalar<'e> {
        let start = self.e.workspace().pointer();
        for &(carried, slot) in &self.sections[0].gives {
            let first = self.slot(Placement::whole(start), slot).0[0];
            let filler: I32s<'e> = match carried {
                Carried::Value(value) if *self.shader.expr(value) == Expr::Input(Input::Helper) => {
                    self.e.splat(-1)
                }
                _ if self.is_packed => first.broadcast(),
                _ => first.load(),
            };
            (0..groups)
                .for_each(|group| self.slot(Placement::whole(end), slot).offset(16 * group).store(filler));
        }
        start + ((end - start + (16 * groups - 1)) & !(16 * groups - 1))
    }

    /// Emits the last section.
    pub fn leave(&self, placement: Placement<'e>) -> Outputs<'e> {
        Flow::run(self, &self.sections[self.sections.len() - 1], &[placement], &mut no_inputs).outputs()
    }
}

fn no_inputs<'e>(input: Input) -> I32s<'e> {
    unreachable!("{input:?} is taken in the first section")
}
