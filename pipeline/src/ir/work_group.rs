//! Turns a compute shader into one that runs a whole work group on a few lanes.
//!
//! The text between two barriers becomes a loop over *chunks* of as many invocations as there are lanes. What an
//! invocation needs in a later loop waits in an array, at the number of its chunk. An invocation that leaves a block
//! with a barrier in it notes that block's label, and sits out the loops until the block ends.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;

use super::inline::Copier;
use super::shared_layout::SharedLayout;
use super::{
    Array, Builder, Cell, Effect, Environment, Expr, Input, Label, Lookup, Place, Shader, Statement, Type,
    Val, Value, Variable,
};

/// A value that follows from the inputs in this many steps is computed again, and not kept.
const RECOMPUTED_STEPS: u32 = 4;

/// A shader's body, with its barriers as the gaps between segments.
enum Part {
    Segment(Vec<Statement>),
    Block(Label, Vec<Part>),
    Loop(Label, Vec<Part>),
}

fn has_barrier(statement: &Statement) -> bool {
    let mut found = false;
    Statement::walk(std::slice::from_ref(statement), &mut |inner| {
        found |= matches!(inner, Statement::Effect { effect, .. } if **effect == Effect::Barrier)
    });
    found
}

/// `labels` counts those that are in use.
fn cut(body: &[Statement], labels: &mut u32) -> Vec<Part> {
    let mut parts = Vec::new();
    for piece in body.split_inclusive(has_barrier) {
        let (plain, last) = match piece.split_last() {
            Some((last, plain)) if has_barrier(last) => (plain, Some(last)),
            _ => (piece, None),
        };
        parts.extend((!plain.is_empty()).then(|| Part::Segment(plain.to_vec())));
        match last {
            Some(Statement::Block { label, body }) => parts.push(Part::Block(*label, cut(body, labels))),
            Some(Statement::Loop { label, body }) => parts.push(Part::Loop(*label, cut(body, labels))),
            Some(&Statement::If { condition, ref then, ref otherwise }) => {
                for (arm, is_first) in [(then, true), (otherwise, false)] {
                    let label = Label(std::mem::replace(labels, *labels + 1));
                    let leaves = |leaves: bool| Vec::from_iter(leaves.then_some(Statement::Exit(label)));
                    let guard =
                        Statement::If { condition, then: leaves(!is_first), otherwise: leaves(is_first) };
                    let body = [&[guard], &arm[..]].concat();
                    parts.extend((!arm.is_empty()).then(|| Part::Block(label, cut(&body, labels))));
                }
            }
            _ => {}
        }
    }
    parts
}

/// What a segment takes from outside, and what it changes.
#[derive(Default)]
struct Uses {
    values: BTreeSet<Value>,
    /// Those that it may load before it has stored to them.
    loaded: BTreeSet<Variable>,
    stored: BTreeSet<Variable>,
    exits: BTreeSet<Label>,
}

impl Uses {
    fn of(shader: &Shader, segment: &[Statement]) -> Self {
        let (mut uses, mut own_values, mut own_labels) = (Self::default(), HashSet::default(), Vec::new());
        Statement::walk(segment, &mut |statement| {
            statement.for_each_read(shader, |value| {
                uses.values.extend((!own_values.contains(&value)).then_some(value))
            });
            uses.stored.extend(statement.stored_variable());
            match *statement {
                Statement::Let(value) => drop(own_values.insert(value)),
                Statement::Block { label, .. } | Statement::Loop { label, .. } => own_labels.push(label),
                Statement::Exit(label) if !own_labels.contains(&label) => drop(uses.exits.insert(label)),
                _ => {}
            }
        });
        uses.find_loads(shader, segment, HashSet::default());
        uses
    }

    /// Returns what is `assigned` on every way to the end of `body`.
    fn find_loads(
        &mut self,
        shader: &Shader,
        body: &[Statement],
        mut assigned: HashSet<Variable>,
    ) -> HashSet<Variable> {
        for statement in body {
            match statement {
                Statement::Let(value) => match shader.expr(*value) {
                    Expr::Load(variable) if !assigned.contains(variable) => {
                        _ = self.loaded.insert(*variable);
                    }
                    _ => {}
                },
                Statement::If { then, otherwise, .. } => {
                    let [a, b] = [then, otherwise].map(|arm| self.find_loads(shader, arm, assigned.clone()));
                    assigned = &a & &b;
                }
                Statement::Block { body, .. } | Statement::Loop { body, .. } => {
                    self.find_loads(shader, body, assigned.clone());
                }
                _ => assigned.extend(statement.stored_variable()),
            }
        }
        assigned
    }

    fn of_each(shader: &Shader, parts: &[Part], all: &mut Vec<Self>) {
        for part in parts {
            match part {
                Part::Segment(segment) => all.push(Self::of(shader, segment)),
                Part::Block(_, parts) | Part::Loop(_, parts) => Self::of_each(shader, parts, all),
            }
        }
    }
}

/// Moves the words of shared memory; a linked shader has nothing else to supply.
struct Memories<'b>(&'b Builder, SharedLayout);

impl<'b> Environment<'b> for Memories<'b> {
    fn input(&mut self, input: Input, ty: Type) -> Val<'b> {
        self.0.input(input, ty)
    }

    fn sample(&mut self, _: &Lookup<Val<'b>>, _: Type) -> [Val<'b>; 4] {
        unreachable!("lookups are expanded")
    }

    fn read(&mut self, place: Place<Val<'b>>, ty: Type) -> Val<'b> {
        self.0.read(self.1.moved(place).unwrap_or(place), ty)
    }

    fn effect(&mut self, when: Val<'b>, mut effect: Effect<Val<'b>>) {
        match &mut effect {
            Effect::Write(place, words) if self.1.moved(*place).is_some() => {
                for (word, value) in (0..).zip(words) {
                    let place = self.1.moved(place.offset(word)).expect("its neighbour has moved");
                    self.0.effect(when, Effect::Write(place, vec![*value]));
                }
                return;
            }
            Effect::Atomic { cell: Cell::Word(place), .. } => *place = self.1.moved(*place).unwrap_or(*place),
            _ => {}
        }
        self.0.effect(when, effect);
    }
}

struct Group<'a, 'b> {
    copier: Copier<'a, 'b>,
    size: [i32; 3],
    lanes: i32,
    chunks: i32,
    is_watched: bool,
    /// For each value that can be computed again, in how many steps.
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
        let own = self.copier.variables.clone();
        let changes = |it: Variable| it == counter || changes.contains(&it) || own.binary_search(&it).is_ok();
        builder.unlimited_loop(changes, |end| {
            let chunk = builder.load(counter);
            body(self, chunk);
            builder.store(counter, chunk + 1);
            builder.if_((chunk + 1).eq(self.chunks), || builder.exit(end));
        });
    }

    fn input(&self, input: Input, ty: Type, chunk: Val<'b>) -> Val<'b> {
        let (builder, [width, height, depth]) = (self.copier.builder, self.size);
        let (first, lane) = (chunk * self.lanes, builder.input(Input::Lane, Type::Int));
        let (count, number) = (width * height * depth, first + lane);
        let is_whole = count % self.lanes == 0;
        // Lanes beyond the group repeat its last invocation.
        let index = if is_whole { number } else { number.min(count - 1) };
        // This is exact for numbers of up to 1024.
        let over = |x: Val<'b>, by: i32| (x * ((1 << 20) / by + 1)) >> 20;
        let row = if width % self.lanes == 0 { over(first, width) } else { over(index, width) };
        match input {
            Input::Helper if is_whole => builder.bool(false),
            Input::Helper => number.ge(count),
            Input::LocalIndex => index,
            Input::LocalId(axis) if self.size[usize::from(axis)] == 1 => builder.int(0),
            Input::LocalId(0) if count == width => index,
            Input::LocalId(0) => index - row * width,
            Input::LocalId(1) if depth == 1 => row,
            Input::LocalId(1) => row - over(row, height) * height,
            Input::LocalId(_) => over(row, height),
            _ => builder.input(input, ty),
        }
    }

    /// Makes a value of an earlier segment visible here.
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
        let uses = Uses::of(shader, segment);
        let kept =
            self.kept_variables.iter().filter(|(it, _)| uses.loaded.contains(it) || uses.stored.contains(it));
        let kept: Vec<_> = kept.map(|(variable, array)| (*variable, *array)).collect();
        self.for_each_chunk(&[], |this, chunk| {
            for (index, (expr, ty)) in shader.values.iter().enumerate() {
                if let Expr::Input(input) = expr {
                    this.copier.values[index] = Some(this.input(*input, *ty, chunk).value);
                }
            }
            this.copier.array_part = Some(chunk);
            builder.effect(
                builder.bool(this.is_watched),
                Effect::Invocation(this.input(Input::LocalIndex, Type::Int, chunk)),
            );
            let mut done = HashSet::default();
            uses.values.iter().for_each(|value| this.restore(*value, chunk, &mut done));
            for &(variable, array) in &kept {
                let ty = shader.variables[variable.index()];
                let value = if is_only { builder.constant(0, ty) } else { builder.load_at(array, chunk, ty) };
                builder.store(this.copier.variables[variable.index()], value);
            }
            let takes_part = match this.awaited.is_empty() {
                true => builder.bool(true),
                false => builder.load_at(this.waiting, chunk, Type::Int).eq(0),
            };
            let exits = Vec::from_iter(uses.exits.iter().copied());
            builder.if_(takes_part, || builder.block(|end| this.leavable(segment, &exits, chunk, end)));
            for (variable, array) in kept.iter().filter(|(variable, _)| uses.stored.contains(variable)) {
                builder.store_at(*array, chunk, builder.load(this.copier.variables[variable.index()]));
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
        for part in parts {
            let label = match part {
                Part::Segment(segment) => {
                    self.segment(segment, false);
                    continue;
                }
                Part::Block(label, parts) => {
                    self.parts(parts);
                    label
                }
                Part::Loop(label, parts) => {
                    self.awaited.insert(*label);
                    builder.unlimited_loop(|_| true, |end| self.iteration(parts, end));
                    label
                }
            };
            if self.awaited.remove(label) {
                self.for_each_chunk(&[], |this, chunk| {
                    let awaited = builder.load_at(this.waiting, chunk, Type::Int);
                    builder.store_at(this.waiting, chunk, awaited.eq(label.0 as i32 + 1).select(0, awaited));
                });
            }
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

/// For each value that follows from invariants and inputs alone, and soon, in how many steps.
fn recomputed(shader: &Shader) -> Vec<Option<u32>> {
    let mut steps = vec![None; shader.values.len()];
    shader.prologue.iter().for_each(|value| steps[value.index()] = Some(0));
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
    /// Of a linked compute shader: the shader that runs a work group of `size` on so many `lanes`. If it
    /// `is_watched`, it names its invocations and barriers.
    pub fn for_work_group(&self, size: [u16; 3], lanes: usize, is_watched: bool) -> Shader {
        let (builder, layout) = (Builder::new(), SharedLayout::of(self));
        builder.draft.borrow_mut().shader.shared = layout.lengths();
        let (size, parts) = (size.map(i32::from), cut(&self.body, &mut self.labels.clone()));
        let chunks = (size.iter().product::<i32>() as u32).div_ceil(lanes as u32);
        let (steps, mut uses) = (recomputed(self), Vec::new());
        Uses::of_each(self, &parts, &mut uses);
        let values: BTreeSet<_> = uses.iter().flat_map(|uses| &uses.values).copied().collect();
        let variables: BTreeSet<_> = uses.iter().flat_map(|uses| &uses.loaded).copied().collect();
        let environment = &mut Memories(&builder, layout);
        let mut group = Group {
            copier: Copier::new(&builder, self, environment, chunks),
            size,
            lanes: lanes as i32,
            chunks: chunks as i32,
            kept_values: (values.into_iter().filter(|value| steps[value.index()].is_none()))
                .map(|value| (value, builder.array(chunks)))
                .collect(),
            kept_variables: variables.into_iter().map(|variable| (variable, builder.array(chunks))).collect(),
            is_watched,
            steps,
            waiting: builder.array(chunks),
            awaited: BTreeSet::new(),
        };
        match &parts[..] {
            [Part::Segment(segment)] => group.segment(segment, true),
            parts => group.parts(parts),
        }
        builder.finish([])
    }
}
