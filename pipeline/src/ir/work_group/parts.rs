//! Cuts a compute shader at its barriers, and finds what its work group can do once for all invocations.

use std::collections::BTreeSet;

use super::uses::Uses;
use crate::ir::{Effect, Expr, Input, Label, Shader, Statement, Uniformity, Variable};

/// A piece of a shader's body. Blocks and loops have a barrier in them.
pub enum Part {
    /// Each invocation runs it, and it has no barrier.
    Segment(Vec<Statement>),
    /// It is the same for all invocations, and none of them waits, so it runs once.
    Common(Vec<Statement>),
    Block(Label, Vec<Part>),
    Loop(Label, Vec<Part>),
}

pub struct Parts {
    pub list: Vec<Part>,
    /// The labels of parts that some invocations may leave without the others.
    pub divergent: BTreeSet<Label>,
    /// For each variable, whether all invocations hold the same in it from one part to the next.
    pub is_common: Vec<bool>,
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

/// What is the same in all invocations. They run at different times, so a word that changes is not.
fn uniformity(shader: &Shader) -> Uniformity {
    let written: BTreeSet<_> = shader.effects().iter().filter_map(|effect| effect.memory()).collect();
    let mut shader = shader.clone();
    for (expr, _) in &mut shader.values {
        if matches!(expr, Expr::Read(place) if written.contains(&place.memory)) {
            *expr = Expr::Input(Input::LocalIndex);
        }
    }
    Uniformity::across_quads(&shader)
}

/// Starts from the hope that no label diverges, and takes back what it finds to be wrong.
struct Search<'s> {
    shader: &'s Shader,
    uniformity: Uniformity,
    divergent: BTreeSet<Label>,
    is_common: Vec<bool>,
    /// The labels whose end some invocations may be waiting for.
    awaited: BTreeSet<Label>,
    was_wrong: bool,
}

impl Search<'_> {
    fn is_common(&self, statement: &Statement) -> bool {
        let (mut all, is_common) = (true, |variable: &Variable| self.is_common[variable.index()]);
        Statement::walk(std::slice::from_ref(statement), &mut |inner| {
            all &= match inner {
                Statement::Let(value) => match self.shader.expr(*value) {
                    Expr::Load(variable) => is_common(variable),
                    Expr::LoadAt(..) => false,
                    _ => self.uniformity.is_uniform(*value),
                },
                Statement::Store(variable, _) => is_common(variable),
                Statement::If { condition, .. } => self.uniformity.is_uniform(*condition),
                Statement::Exit(label) => !self.divergent.contains(label),
                Statement::Block { .. } | Statement::Loop { .. } => true,
                Statement::StoreAt { .. } | Statement::Effect { .. } => false,
            }
        });
        all
    }

    fn diverges(&mut self, label: Label) {
        self.was_wrong |= self.divergent.insert(label);
        self.awaited.insert(label);
    }

    fn end_segment(&mut self, statements: Vec<Statement>) -> Option<Part> {
        let uses = Uses::of(self.shader, &statements);
        uses.exits.into_iter().for_each(|label| self.diverges(label));
        for variable in uses.stored.iter().filter(|_| !self.awaited.is_empty()) {
            self.was_wrong |= std::mem::take(&mut self.is_common[variable.index()]);
        }
        (!statements.is_empty()).then_some(Part::Segment(statements))
    }

    /// Takes the common statements out of a segment where that adds no loop over the invocations, or saves a mask.
    fn split(&mut self, segment: &[Statement], parts: &mut Vec<Part>) {
        let marked: Vec<_> = segment.iter().map(|statement| (self.is_common(statement), statement)).collect();
        let runs: Vec<_> = marked.chunk_by(|a, b| a.0 == b.0).collect();
        let (mut pending, mut some_wait) = (Vec::new(), !self.awaited.is_empty());
        for (number, run) in runs.iter().enumerate() {
            let statements: Vec<_> = run.iter().map(|(_, statement)| (*statement).clone()).collect();
            let exits = !Uses::of(self.shader, &statements).exits.is_empty();
            if run[0].0 && !some_wait && (exits || number == 0 || number + 1 == runs.len()) {
                parts.extend(self.end_segment(std::mem::take(&mut pending)));
                parts.push(Part::Common(statements));
            } else {
                some_wait |= exits;
                pending.extend(statements);
            }
        }
        parts.extend(self.end_segment(pending));
    }

    fn visit(&mut self, given: &[Part]) -> Vec<Part> {
        let mut parts = Vec::new();
        for part in given {
            match part {
                Part::Segment(statements) | Part::Common(statements) => self.split(statements, &mut parts),
                Part::Block(label, inner) => {
                    parts.push(Part::Block(*label, self.visit(inner)));
                    self.awaited.remove(label);
                }
                Part::Loop(label, inner) => {
                    self.awaited.extend(self.divergent.get(label));
                    parts.push(Part::Loop(*label, self.visit(inner)));
                    if !self.awaited.is_empty() {
                        self.diverges(*label);
                    }
                    self.awaited.remove(label);
                }
            }
        }
        parts
    }
}

impl Parts {
    pub fn of(shader: &Shader) -> Self {
        let is_input =
            |it: &Statement| matches!(it, Statement::Let(it) if matches!(shader.expr(*it), Expr::Input(_)));
        let body: Vec<_> = shader.body.iter().filter(|statement| !is_input(statement)).cloned().collect();
        let (pieces, uniformity) = (cut(&body, &mut shader.labels.clone()), uniformity(shader));
        let is_common =
            (0..shader.variables.len() as u32).map(|it| uniformity.holds_uniform(Variable(it))).collect();
        let (divergent, awaited) = Default::default();
        let mut search = Search { shader, uniformity, divergent, is_common, awaited, was_wrong: false };
        loop {
            let list = search.visit(&pieces);
            if !std::mem::take(&mut search.was_wrong) {
                return Self { list, divergent: search.divergent, is_common: search.is_common };
            }
        }
    }

    /// Calls `visit` on the statements of each part, and says whether they are common.
    pub fn for_each_run(parts: &[Part], visit: &mut impl FnMut(&[Statement], bool)) {
        for part in parts {
            match part {
                Part::Segment(statements) => visit(statements, false),
                Part::Common(statements) => visit(statements, true),
                Part::Block(_, parts) | Part::Loop(_, parts) => Self::for_each_run(parts, visit),
            }
        }
    }
}
