//! Cuts a shader into sections, each of which runs as a loop of its own over many groups of lanes.
//!
//! A processor overlaps the iterations of a loop only as far as its scheduler reaches, which is a few dozen
//! instructions. One long chain, from coordinates through texels to blending, leaves most of its units
//! idle; three short loops that pass their results through memory keep them busy.

use std::ops::Range;

use foldhash::HashMap;
use kiln_pipeline::ir::{Array, Expr, Shader, Statement, Value, Variable};

use super::cost::Cost;

/// The most steps that a section takes if it can be cut sooner.
const LONGEST: usize = 128;
/// What a section costs apart from its steps and what it carries.
const LOOP_INSTRUCTIONS: usize = 6;
/// A shader of more values is cut only at its ends, since each section adds to the time that compiling takes.
const MOST_VALUES: usize = 8192;

/// What passes from one section to a later one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Carried {
    Value(Value),
    Variable(Variable),
}

#[derive(Default)]
pub struct Section {
    /// Of the shader's outermost body.
    pub statements: Range<usize>,
    /// Each with its slot.
    pub takes: Vec<(Carried, usize)>,
    pub gives: Vec<(Carried, usize)>,
    /// The variables that it is the first to use.
    pub variables: Vec<Variable>,
    /// The arrays that it uses; no other section does.
    pub arrays: Vec<Array>,
    pub has_loop: bool,
    /// Within a loop.
    pub reads_texels: bool,
    pub instructions: usize,
}

/// What the caller does around a shader. It joins the first and the last section.
#[derive(Clone, Copy, Default)]
pub struct Surroundings {
    pub before: Cost,
    pub after: Cost,
    /// The instructions that it adds if there are several sections.
    pub queueing: usize,
    /// Up to how many instructions a shader without loops or effects stays whole.
    pub uncut_up_to: usize,
    /// From how many instructions on it pays to run the shader on only the lanes that are needed.
    pub packs_from: Option<usize>,
}

/// The first and the last section.
#[derive(Clone, Copy)]
pub struct Ends {
    pub queueing: usize,
    /// They hold only the inputs and the outputs.
    pub are_bare: bool,
    /// How often each runs for one vector of those between them.
    pub passes: usize,
}

/// The inputs, one statement of the outermost body, or the outputs.
#[derive(Default)]
struct Step {
    cost: Cost,
    /// What it reads or changes of earlier steps, each with the last step that did.
    uses: Vec<(Carried, usize)>,
    /// What it starts that later steps use.
    starts: Vec<Carried>,
    /// The first steps of what no later step uses.
    ends: Vec<usize>,
    variables: Vec<Variable>,
    arrays: Vec<Array>,
    has_loop: bool,
    reads_texels: bool,
    /// It must be in the same section as the step before.
    is_tied: bool,
}

pub struct Steps {
    steps: Vec<Step>,
    /// The first and the last step that need each.
    lives: HashMap<Carried, [usize; 2]>,
    is_huge: bool,
}

/// Whether `value` shares the loads of the statement before it.
fn continues_lookup(shader: &Shader, before: &Statement, value: Value) -> bool {
    let Statement::Let(other) = *before else { return false };
    match (shader.expr(other), shader.expr(value)) {
        (Expr::Texel { site: same, .. }, Expr::Texel { site, .. }) => same == site,
        (Expr::Read(same), Expr::Read(place)) => same.index == place.index,
        (Expr::UniformAt { index: same, .. }, Expr::UniformAt { index, .. }) => same == index,
        _ => false,
    }
}

impl Steps {
    pub fn of(shader: &Shader, surroundings: &Surroundings) -> Self {
        let mut this = Self {
            steps: vec![Step { cost: surroundings.before, ..Step::default() }],
            lives: HashMap::default(),
            is_huge: shader.values.len() > MOST_VALUES,
        };
        let mut array_lives: HashMap<Array, [usize; 2]> = HashMap::default();
        for (position, statement) in shader.body.iter().enumerate() {
            let number = position + 1;
            let is_tied = matches!(statement, Statement::Let(value)
                if position > 0 && continues_lookup(shader, &shader.body[position - 1], *value));
            this.steps.push(Step { cost: Cost::of_statement(shader, statement), is_tied, ..Step::default() });
            Statement::walk(std::slice::from_ref(statement), &mut |inner| {
                inner.for_each_read(shader, |value| this.read(value));
                this.tie_part(shader, inner);
                if let Some(array) = this.note(shader, inner) {
                    array_lives.entry(array).or_insert([number; 2])[1] = number;
                }
            });
        }
        this.steps.push(Step { cost: surroundings.after, ..Step::default() });
        shader.outputs.iter().for_each(|(_, value)| this.read(*value));

        let mut array_lives: Vec<_> = array_lives.into_iter().collect();
        array_lives.sort_unstable();
        for (array, [first, last]) in array_lives {
            this.steps[first].arrays.push(array);
            this.steps[first + 1..last + 1].iter_mut().for_each(|step| step.is_tied = true);
        }
        for number in 0..this.steps.len() {
            let Self { steps, lives, .. } = &mut this;
            steps[number].starts.retain(|carried| lives[carried][1] > number);
            for [first, last] in steps[number].starts.clone().iter().map(|carried| lives[carried]) {
                steps[last].ends.push(first);
            }
        }
        this
    }

    /// Notes what a statement of the newest step defines or changes, and returns the array that it uses.
    fn note(&mut self, shader: &Shader, statement: &Statement) -> Option<Array> {
        let number = self.steps.len() - 1;
        match *statement {
            Statement::Let(value) => {
                let is_input = matches!(shader.expr(value), Expr::Input(_));
                if is_input {
                    self.steps[0].cost.instructions += Cost::of(shader, value).instructions;
                }
                self.steps[number].reads_texels |= shader.expr(value).reads_texels();
                self.start(Carried::Value(value), if is_input { 0 } else { number });
                match *shader.expr(value) {
                    Expr::Load(variable) => self.touch(variable),
                    Expr::LoadAt(array, _) => return Some(array),
                    _ => {}
                }
            }
            Statement::Store(variable, _) => self.touch(variable),
            Statement::Effect { ref effect, .. } => effect.result().into_iter().for_each(|it| self.touch(it)),
            Statement::StoreAt { array, .. } => return Some(array),
            Statement::Loop { .. } => self.steps[number].has_loop = true,
            _ => {}
        }
        None
    }

    /// Keeps a part of a lookup in the section that has the whole.
    fn tie_part(&mut self, shader: &Shader, statement: &Statement) {
        if let Statement::Let(value) = *statement
            && let Expr::Part(whole, _) = *shader.expr(value)
        {
            let first = self.lives[&Carried::Value(whole)][0];
            self.steps[first + 1..].iter_mut().for_each(|step| step.is_tied = true);
        }
    }

    fn start(&mut self, carried: Carried, number: usize) {
        self.lives.insert(carried, [number; 2]);
        self.steps[number].starts.push(carried);
    }

    fn read(&mut self, value: Value) {
        let (carried, number) = (Carried::Value(value), self.steps.len() - 1);
        if let Some([first, last]) = self.lives.get_mut(&carried)
            && std::mem::replace(last, number) < number
        {
            self.steps[number].uses.push((carried, *first));
        }
    }

    fn touch(&mut self, variable: Variable) {
        let (carried, number) = (Carried::Variable(variable), self.steps.len() - 1);
        match self.lives.get_mut(&carried).map(|[_, last]| std::mem::replace(last, number)) {
            None => {
                self.start(carried, number);
                self.steps[number].variables.push(variable);
            }
            Some(before) if before < number => self.steps[number].uses.push((carried, before)),
            Some(_) => {}
        }
    }

    /// Of the shader alone.
    pub fn instructions(&self) -> usize {
        self.steps[1..self.steps.len() - 1].iter().map(|step| step.cost.instructions).sum()
    }

    pub fn has_loop(&self) -> bool {
        self.steps.iter().any(|step| step.has_loop)
    }

    /// The fastest sections by estimate, and how many slots they need.
    pub fn cut(&self, ends: Ends) -> (Vec<Section>, usize) {
        let len = self.steps.len();
        let mut cuts = if self.is_huge { vec![0, 1, len - 1, len] } else { self.best_cuts(ends) };
        cuts.dedup();
        self.sections(&cuts)
    }

    pub fn uncut(&self) -> (Vec<Section>, usize) {
        self.sections(&[0, self.steps.len()])
    }

    fn sections(&self, cuts: &[usize]) -> (Vec<Section>, usize) {
        let len = self.steps.len();
        let (mut slots, mut free, mut count) = (HashMap::default(), Vec::new(), 0);
        let sections = cuts.windows(2).map(|ends| {
            let (start, end, steps) = (ends[0], ends[1], &self.steps[ends[0]..ends[1]]);
            let mut section = Section {
                statements: start.max(1) - 1..end.min(len - 1) - 1,
                variables: steps.iter().flat_map(|step| step.variables.iter().copied()).collect(),
                arrays: steps.iter().flat_map(|step| step.arrays.iter().copied()).collect(),
                has_loop: steps.iter().any(|step| step.has_loop),
                reads_texels: steps.iter().any(|step| step.has_loop && step.reads_texels),
                instructions: steps.iter().map(|step| step.cost.instructions).sum(),
                ..Section::default()
            };
            for &(carried, _) in steps.iter().flat_map(|step| &step.uses) {
                if self.lives[&carried][0] < start && !section.takes.contains(&(carried, slots[&carried])) {
                    section.takes.push((carried, slots[&carried]));
                }
            }
            let outlives = |carried: &Carried| self.lives[carried][1] >= end;
            for &carried in steps.iter().flat_map(|step| &step.starts).filter(|carried| outlives(carried)) {
                let slot = free.pop().unwrap_or(count);
                count = count.max(slot + 1);
                slots.insert(carried, slot);
                section.gives.push((carried, slot));
            }
            for &(carried, slot) in &section.takes {
                match carried {
                    _ if !outlives(&carried) => free.push(slot),
                    Carried::Variable(_) => section.gives.push((carried, slot)),
                    Carried::Value(_) => {}
                }
            }
            section
        });
        (sections.collect(), count)
    }

    /// The steps at which sections start, and the number of steps.
    fn best_cuts(&self, ends: Ends) -> Vec<usize> {
        let len = self.steps.len();
        // For each place, the least time of all before it, and where the last of those sections starts.
        let mut best: Vec<Option<(usize, usize)>> = vec![None; len + 1];
        best[0] = Some((0, 0));
        let mut ready = vec![0; len];
        for start in 0..len {
            let Some((before, _)) = best[start] else { continue };
            let (mut instructions, mut latency, mut carried, mut has_loop) = (0, 0, 0, false);
            for (number, step) in self.steps.iter().enumerate().skip(start) {
                let earlier = step.uses.iter().map(|(_, step)| *step);
                let operands = earlier.filter(|step| *step >= start).map(|step| ready[step]).max();
                ready[number] = operands.unwrap_or(0) + step.cost.latency;
                latency = latency.max(ready[number]);
                instructions += step.cost.instructions;
                carried += step.starts.len();
                carried -= step.ends.iter().filter(|first| **first >= start).count();
                has_loop |= step.has_loop;

                let end = number + 1;
                // The ends take one group of lanes at a time, and a loop is better off with more.
                let is_end = start == 0 || end == len;
                if is_end && (has_loop || ends.are_bare && end - start > 1) {
                    break;
                }
                if self.steps.get(end).is_some_and(|next| next.is_tied) {
                    continue;
                }
                let added = 2 * carried
                    + LOOP_INSTRUCTIONS
                    + if is_end && end - start < len { ends.queueing / 2 } else { 0 };
                let passes = if is_end { ends.passes } else { 1 };
                let time =
                    before + passes * Cost { instructions: instructions + added, latency }.time_in_loop();
                if best[end].is_none_or(|(least, _)| time < least) {
                    best[end] = Some((time, start));
                }
                if end - start >= LONGEST {
                    break;
                }
            }
        }
        let start_of =
            |end: &usize| (*end > 0).then(|| best[*end].expect("the ends can always be cut off").1);
        let mut cuts: Vec<usize> = std::iter::successors(Some(len), start_of).collect();
        cuts.reverse();
        cuts
    }
}
