//! Turns a compute shader into one that runs a whole work group on a few lanes.
//!
//! The text between two barriers becomes a loop over *chunks* of as many invocations as there are lanes. What an
//! invocation needs in a later loop waits in an array, at the number of its chunk. An invocation that leaves a block
//! with a barrier in it notes that block's label, and sits out the loops until the block ends. What all invocations
//! do alike, such as counting the rounds of a reduction, is done once between the loops.

mod parts;
mod shared_layout;
mod uses;

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;

use super::inline::Copier;
use super::{
    Array, BinaryOp, Builder, Effect, Expr, Input, Label, Shader, Statement, Type, UnaryOp, Val, Value,
    Variable,
};
use crate::MAX_WORK_GROUPS;
use parts::{Part, Parts};
use shared_layout::{Relocation, SharedLayout};
use uses::Uses;

/// A value that follows from the inputs in this many steps is computed again, and not kept.
const RECOMPUTED_STEPS: u32 = 4;
/// What a back end may ask for, unless it asks for a number that divides the work group.
const MOST_LANES: u32 = 16;

struct Group<'a, 'b> {
    copier: Copier<'a, 'b>,
    parts: &'a Parts,
    size: [i32; 3],
    lanes: i32,
    chunks: i32,
    is_watched: bool,
    /// For each value that can be computed again, in how many steps; none if it stays visible.
    steps: Vec<Option<u32>>,
    kept_values: BTreeMap<Value, Array>,
    kept_variables: BTreeMap<Variable, Array>,
    /// For each invocation, the label whose end it waits for plus one, or zero.
    waiting: Array,
    /// The labels that the segments so far can make it wait for.
    awaited: BTreeSet<Label>,
}

impl<'b> Group<'_, 'b> {
    fn for_each_chunk(&mut self, changes: &[Variable], body: impl FnOnce(&mut Self, Val<'b>)) {
        let builder = self.copier.builder;
        if self.chunks == 1 {
            return body(self, builder.int(0));
        }
        let counter = builder.variable_with(builder.int(0));
        let changes = |it: Variable| it == counter || changes.binary_search(&it).is_ok();
        builder.unlimited_loop(changes, |end| {
            let chunk = builder.load(counter);
            // The minima here and below change nothing. They show back ends that an index is in range.
            body(self, chunk.unsigned_min(self.chunks - 1));
            builder.store(counter, chunk + 1);
            builder.if_((chunk + 1).eq(self.chunks), || builder.exit(end));
        });
    }

    fn input(&self, input: Input, ty: Type, chunk: Val<'b>) -> Val<'b> {
        let (builder, [width, height, depth]) = (self.copier.builder, self.size);
        let (first, lane) = (chunk * self.lanes, builder.input(Input::Lane, Type::Int));
        let (count, number) = (width * height * depth, first + lane);
        let (is_whole, is_one_row) = (count % self.lanes == 0, width % self.lanes == 0);
        // Lanes beyond the group repeat its last invocation.
        let index = if is_whole { number } else { number.unsigned_min(count - 1) };
        let divided = |x: Val<'b>, by: i32| match by.count_ones() {
            1 => x.unsigned_div(by),
            // This is exact for numbers of up to 1024.
            _ => (x * ((1 << 20) / by + 1)).unsigned_shr(20),
        };
        let rest = |x: Val<'b>, by: i32, most: i32| (x - divided(x, by) * by).unsigned_min(most);
        let row = divided(if is_one_row { first } else { index }, width);
        match input {
            Input::Helper if is_whole => builder.bool(false),
            Input::Helper => number.ge(count),
            Input::LocalIndex => index,
            Input::LocalId(axis) if self.size[usize::from(axis)] == 1 => builder.int(0),
            Input::LocalId(0) if count == width => index,
            Input::LocalId(0) if width == self.lanes => lane,
            Input::LocalId(0) if is_one_row => rest(first, width, width - self.lanes) + lane,
            Input::LocalId(0) => rest(index, width, width - 1),
            Input::LocalId(1) if depth == 1 => row,
            Input::LocalId(1) => rest(row, height, height - 1),
            Input::LocalId(_) => divided(row, height),
            _ => builder.input(input, ty),
        }
    }

    /// Makes the inputs of a chunk visible, and the `values` of earlier segments.
    fn enter(&mut self, chunk: Val<'b>, values: &BTreeSet<Value>) {
        for (index, (expr, ty)) in self.copier.shader.values.iter().enumerate() {
            if let Expr::Input(input) = expr {
                self.copier.values[index] = Some(self.input(*input, *ty, chunk).value);
            }
        }
        self.copier.array_part = Some(chunk);
        let mut done = HashSet::default();
        values.iter().for_each(|value| self.restore(*value, chunk, &mut done));
    }

    fn restore(&mut self, value: Value, chunk: Val<'b>, done: &mut HashSet<Value>) {
        let (builder, shader) = (self.copier.builder, self.copier.shader);
        if !done.insert(value) {
            return;
        }
        if let Some(array) = self.kept_values.get(&value) {
            self.copier.values[value.index()] =
                Some(builder.load_at(*array, chunk, shader.type_of(value)).value);
        } else if self.steps[value.index()] != Some(0) {
            shader.expr(value).for_each_operand(|operand| self.restore(operand, chunk, done));
            self.copier.define(value);
        }
    }

    fn segment(&mut self, segment: &[Statement], is_only: bool) {
        let (builder, shader) = (self.copier.builder, self.copier.shader);
        let (uses, own) = (Uses::of(shader, segment), self.copier.variables.clone());
        let used = &uses.loaded | &uses.stored;
        let kept: Vec<_> = used.iter().filter_map(|it| Some((*it, *self.kept_variables.get(it)?))).collect();
        // Each chunk starts from the same, and the last leaves what all would.
        let common = uses.stored.iter().filter(|it| self.parts.is_common[it.index()]);
        let common: Vec<_> = common.map(|it| (own[it.index()], builder.load(own[it.index()]))).collect();
        let changed: Vec<_> = used.iter().map(|variable| own[variable.index()]).collect();
        self.for_each_chunk(&changed, |this, chunk| {
            this.enter(chunk, &uses.values);
            let invocation = this.input(Input::LocalIndex, Type::Int, chunk);
            builder.effect(builder.bool(this.is_watched), Effect::Invocation(invocation));
            common.iter().for_each(|(variable, before)| builder.store(*variable, *before));
            for &(variable, array) in &kept {
                let ty = shader.variables[variable.index()];
                let value = if is_only { builder.constant(0, ty) } else { builder.load_at(array, chunk, ty) };
                builder.store(own[variable.index()], value);
            }
            let takes_part = match this.awaited.is_empty() {
                true => builder.bool(true),
                false => builder.load_at(this.waiting, chunk, Type::Int).eq(0),
            };
            let exits = Vec::from_iter(uses.exits.iter().copied());
            builder.if_(takes_part, || builder.block(|end| this.leavable(segment, &exits, chunk, end)));
            for (variable, array) in kept.iter().filter(|(variable, _)| uses.stored.contains(variable)) {
                builder.store_at(*array, chunk, builder.load(own[variable.index()]));
            }
        });
        builder.effect(builder.bool(self.is_watched), Effect::Barrier);
        self.awaited.extend(uses.exits);
    }

    /// Copies `segment` inside a block for each of `exits`, after which the invocation starts to wait.
    fn leavable(&mut self, segment: &[Statement], exits: &[Label], chunk: Val<'b>, end: Label) {
        let builder = self.copier.builder;
        if let Some((label, others)) = exits.split_first() {
            builder.block(|new| {
                self.copier.labels.insert(*label, new);
                self.leavable(segment, others, chunk, end);
            });
            builder.store_at(self.waiting, chunk, builder.int(label.0 as i32 + 1));
        } else {
            self.copier.body(segment);
            for statement in segment.iter().filter(|_| !builder.is_unreachable()) {
                if let Statement::Let(value) = statement
                    && let Some(array) = self.kept_values.get(value)
                {
                    builder.store_at(*array, chunk, self.copier.val(*value));
                }
            }
        }
        builder.exit(end);
    }

    fn parts(&mut self, parts: &[Part]) {
        let builder = self.copier.builder;
        for part in parts.iter().take_while(|_| !builder.is_unreachable()) {
            match part {
                Part::Segment(segment) => {
                    let is_plain = |part: &Part| matches!(part, Part::Common(_));
                    let is_only =
                        self.parts.list.iter().all(|other| is_plain(other) || std::ptr::eq(other, part));
                    self.segment(segment, is_only);
                }
                Part::Common(statements) => {
                    self.enter(builder.int(0), &Uses::of(self.copier.shader, statements).values);
                    self.copier.body(statements);
                }
                Part::Block(label, parts) => {
                    builder.block(|end| self.labelled(*label, end, parts));
                    self.resume(*label);
                }
                Part::Loop(label, parts) if self.parts.divergent.contains(label) => {
                    self.awaited.insert(*label);
                    builder.unlimited_loop(|_| true, |end| self.iteration(parts, end));
                    self.resume(*label);
                }
                Part::Loop(label, parts) => {
                    builder.unlimited_loop(|_| true, |end| self.labelled(*label, end, parts))
                }
            }
        }
    }

    fn labelled(&mut self, label: Label, end: Label, parts: &[Part]) {
        self.copier.labels.insert(label, end);
        self.parts(parts);
    }

    /// Lets the invocations go on that wait for the end of `label`.
    fn resume(&mut self, label: Label) {
        let builder = self.copier.builder;
        if self.awaited.remove(&label) {
            self.for_each_chunk(&[], |this, chunk| {
                let awaited = builder.load_at(this.waiting, chunk, Type::Int);
                builder.store_at(this.waiting, chunk, awaited.eq(label.0 as i32 + 1).select(0, awaited));
            });
        }
    }

    /// A lane leaves the loop once its invocations of all chunks wait.
    fn iteration(&mut self, parts: &[Part], end: Label) {
        let builder = self.copier.builder;
        self.parts(parts);
        let goes_on = builder.variable_with(builder.bool(false));
        self.for_each_chunk(&[goes_on], |this, chunk| {
            builder
                .store(goes_on, builder.load(goes_on) | builder.load_at(this.waiting, chunk, Type::Int).eq(0))
        });
        builder.if_(!builder.load(goes_on), || builder.exit(end));
    }
}

/// For each value that soon follows from what stays visible and from the inputs, in how many steps.
fn recomputed(shader: &Shader, parts: &Parts) -> Vec<Option<u32>> {
    let mut steps = vec![None; shader.values.len()];
    shader.prologue.iter().for_each(|value| steps[value.index()] = Some(0));
    Parts::for_each_run(&parts.list, &mut |statements, is_common| {
        for statement in statements.iter().filter(|_| is_common) {
            if let Statement::Let(value) = statement {
                steps[value.index()] = Some(0);
            }
        }
    });
    for (index, (expr, _)) in shader.values.iter().enumerate() {
        let mut most = Some(0);
        expr.for_each_operand(|operand| most = most.zip(steps[operand.index()]).map(|(a, b)| a.max(b)));
        steps[index] = steps[index].or(match expr {
            Expr::Input(_) => Some(0),
            Expr::Unary(..) | Expr::Binary(..) => most.filter(|it| *it < RECOMPUTED_STEPS).map(|it| it + 1),
            _ => None,
        });
    }
    steps
}

impl Shader {
    /// Without what the size of the work group makes needless: helpers, and clamps of indices. Neighbouring words
    /// of an array then share their index.
    fn with_size(&self, size: [u16; 3]) -> Shader {
        let count: u32 = size.into_iter().map(u32::from).product();
        let bounds = self.unsigned_bounds(|input| match input {
            Input::LocalId(axis) => u32::from(size[usize::from(axis)]) - 1,
            Input::LocalIndex => count - 1,
            Input::GroupId(_) => MAX_WORK_GROUPS - 1,
            _ => u32::MAX,
        });
        let mut shader = self.clone();
        for (expr, _) in &mut shader.values {
            match *expr {
                Expr::Binary(BinaryOp::UnsignedMin, index, last)
                    if self.constant(last).is_some_and(|last| bounds[index.index()] <= last) =>
                {
                    *expr = Expr::Unary(UnaryOp::Reinterpret, index)
                }
                Expr::Input(Input::Helper) if count.is_multiple_of(MOST_LANES) => *expr = Expr::Const(0),
                _ => {}
            }
        }
        shader
    }

    /// Of a linked compute shader: the shader that runs a work group of `size` on so many `lanes`. If it
    /// `is_watched`, it names its invocations and barriers.
    pub fn for_work_group(&self, size: [u16; 3], lanes: usize, is_watched: bool) -> Shader {
        let shader = &self.with_size(size);
        let (builder, layout, parts) = (Builder::new(), SharedLayout::of(shader), &Parts::of(shader));
        builder.draft.borrow_mut().shader.shared = layout.lengths();
        let chunks = size.into_iter().map(u32::from).product::<u32>().div_ceil(lanes as u32);
        let (steps, mut values, mut variables) =
            (recomputed(shader, parts), BTreeSet::new(), BTreeSet::new());
        Parts::for_each_run(&parts.list, &mut |statements, _| {
            let uses = Uses::of(shader, statements);
            values.extend(uses.values.into_iter().filter(|value| steps[value.index()].is_none()));
            variables.extend(uses.loaded.into_iter().filter(|variable| !parts.is_common[variable.index()]));
        });
        let environment = &mut Relocation(&builder, layout);
        let mut group = Group {
            copier: Copier::new(&builder, shader, environment, chunks),
            parts,
            size: size.map(i32::from),
            lanes: lanes as i32,
            chunks: chunks as i32,
            kept_values: values.into_iter().map(|value| (value, builder.array(chunks))).collect(),
            kept_variables: variables.into_iter().map(|variable| (variable, builder.array(chunks))).collect(),
            is_watched,
            steps,
            waiting: builder.array(chunks),
            awaited: BTreeSet::new(),
        };
        group.parts(&parts.list);
        builder.finish([])
    }
}
