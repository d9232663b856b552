//! Lowers statements. Where all lanes agree, control flow is real branches; elsewhere it is masks.

use foldhash::{HashMap, HashSet};
use kiln_pipeline::ir::{Expr, Label, Statement, Value};

use super::expressions::Values;
use super::{Inputs, Lowered, for_each_read, schedule};
use crate::emit::{E, I32x4, Mask, Target, Var};

/// How a label is left.
#[derive(Clone, Copy)]
enum Way<'e> {
    Jump(Target),
    /// The lanes that have left, and wait for the end.
    Wait(Var<'e, Mask<'e>>),
}

pub struct Flow<'e, 'l, 'i> {
    e: E<'e>,
    lowered: &'l Lowered<'e, 'l>,
    inputs: &'i mut Inputs<'e, 'i>,
    values: Values<'e, 'l>,
    variables: Vec<Var<'e, I32x4<'e>>>,
    /// Meaningful only under a mask.
    active: Var<'e, Mask<'e>>,
    ways: HashMap<Label, Way<'e>>,
}

/// Whether lanes can leave `statement` for a label outside it.
fn escapes(statement: &Statement) -> bool {
    let (mut own, mut escapes) = (HashSet::default(), false);
    Statement::walk(std::slice::from_ref(statement), &mut |inner| match inner {
        Statement::Block { label, .. } | Statement::Loop { label, .. } => drop(own.insert(*label)),
        Statement::Exit(label) => escapes |= !own.contains(label),
        _ => {}
    });
    escapes
}

impl<'e, 'l, 'i> Flow<'e, 'l, 'i> {
    pub fn new(lowered: &'l Lowered<'e, 'l>, inputs: &'i mut Inputs<'e, 'i>) -> Self {
        let e = lowered.e;
        let variables = lowered.shader.variables.iter().map(|_| e.var(e.splat(0))).collect();
        Self {
            e,
            lowered,
            inputs,
            values: Values::new(lowered),
            variables,
            active: e.zeroed_var(),
            ways: HashMap::default(),
        }
    }

    pub fn value(&mut self, value: Value) -> I32x4<'e> {
        self.values.get(value, self.inputs)
    }

    /// Emits what `statement` needs from outside, so that it is there on every path afterwards.
    fn settle_reads(&mut self, statement: &Statement) {
        let shader = self.lowered.shader;
        let (mut own, mut outside) = (HashSet::default(), Vec::new());
        Statement::walk(std::slice::from_ref(statement), &mut |inner| {
            for_each_read(shader, inner, |value| outside.extend((!own.contains(&value)).then_some(value)));
            match inner {
                // Inputs are taken in the outermost body.
                Statement::Let(value) if matches!(shader.expr(*value), Expr::Input(_)) => {
                    outside.push(*value)
                }
                Statement::Let(value) => drop(own.insert(*value)),
                _ => {}
            }
        });
        outside.sort_unstable();
        for value in outside {
            self.value(value);
        }
    }

    fn nested(&mut self, body: &[Statement], masked: bool) {
        let before = self.values.enter_body();
        self.body(body, masked);
        self.values.leave_body(before);
    }

    /// `masked` says that some lanes may be inactive.
    pub fn body(&mut self, body: &[Statement], masked: bool) {
        let e = self.e;
        let steps: Vec<&[Statement]> =
            body.chunk_by(|a, b| matches!((a, b), (Statement::Let(_), Statement::Let(_)))).collect();
        let leaves_early = |step: usize| masked && step + 1 < steps.len() && escapes(&steps[step][0]);
        let mut emit = |end: Option<Target>| {
            for (step, statements) in steps.iter().enumerate() {
                match statements {
                    [Statement::Let(_), ..] => self.definitions(statements),
                    _ => self.statement(&statements[0], masked),
                }
                if let Some(end) = end.filter(|_| leaves_early(step)) {
                    e.jump_if(!self.active.get().any(), end);
                }
            }
        };
        if (0..steps.len()).any(leaves_early) { e.block(|end| emit(Some(end))) } else { emit(None) }
    }

    fn definitions(&mut self, run: &[Statement]) {
        let shader = self.lowered.shader;
        let values = run
            .iter()
            .filter_map(|statement| if let Statement::Let(value) = statement { Some(*value) } else { None });
        for value in schedule::order(shader, values) {
            match shader.expr(value) {
                Expr::Load(variable) => self.values.set(value, self.variables[variable.index()].get()),
                _ => drop(self.value(value)),
            }
        }
    }

    fn statement(&mut self, statement: &Statement, masked: bool) {
        let (e, uniformity) = (self.e, &self.lowered.uniformity);
        let merged = |active: Var<'e, Mask<'e>>, new: I32x4<'e>, old: &dyn Fn() -> I32x4<'e>| {
            if masked { active.get().select(new, old()) } else { new }
        };
        match statement {
            Statement::Let(_) => self.definitions(std::slice::from_ref(statement)),
            Statement::Store(variable, value) => {
                let (variable, new) = (self.variables[variable.index()], self.value(*value));
                variable.set(merged(self.active, new, &|| variable.get()));
            }
            Statement::StoreAt { array, index, value } => {
                self.value(*index);
                let new = self.value(*value);
                match self.values.array_elements(*array, *index) {
                    Ok(vector) => vector.store(merged(self.active, new, &|| vector.operand())),
                    Err(words) => {
                        let lanes = merged(self.active, new, &|| I32x4::gather(words, 4)).lanes();
                        words.iter().zip(lanes).for_each(|(word, lane)| word.store_low(lane, 4));
                    }
                }
            }
            Statement::If { condition, then, otherwise } => {
                self.settle_reads(statement);
                let truth = self.value(*condition);
                if !masked && uniformity.is_uniform(*condition) {
                    e.if_else(truth.any(), |taken| self.nested(if taken { then } else { otherwise }, false));
                } else {
                    self.masked_if(truth, [then, otherwise], masked, escapes(statement));
                }
            }
            Statement::Block { label, body } | Statement::Loop { label, body } => {
                self.settle_reads(statement);
                let repeats = matches!(statement, Statement::Loop { .. });
                if masked || uniformity.diverges(*label) {
                    return self.masked_block(*label, body, repeats, masked);
                }
                e.block(|end| {
                    self.ways.insert(*label, Way::Jump(end));
                    if repeats { e.forever(|| self.nested(body, false)) } else { self.nested(body, false) }
                });
            }
            Statement::Exit(label) => match self.ways[label] {
                Way::Jump(end) => e.jump(end),
                Way::Wait(waiting) => {
                    waiting.update(|waiting| waiting | self.active.get());
                    self.active.set(e.splat(0));
                }
            },
        }
    }

    fn masked_if(&mut self, truth: Mask<'e>, arms: [&[Statement]; 2], masked: bool, escapes: bool) {
        let e = self.e;
        let before = masked.then(|| self.active.get());
        let masks = before.map_or_else(|| [truth, !truth], |active| [active & truth, active.and_not(truth)]);
        let [then, otherwise] = [0, 1].map(|arm| {
            self.active.set(masks[arm]);
            if arms[arm]
                .iter()
                .all(|statement| matches!(statement, Statement::Store(..) | Statement::Exit(_)))
            {
                self.nested(arms[arm], true);
            } else {
                e.if_(masks[arm].any(), || self.nested(arms[arm], true));
            }
            self.active.get()
        });
        if let Some(before) = before {
            self.active.set(if escapes { then | otherwise } else { before });
        }
    }

    fn masked_block(&mut self, label: Label, body: &[Statement], repeats: bool, masked: bool) {
        let e = self.e;
        if !masked {
            self.active.set(e.splat(-1));
        }
        let waiting = e.var(e.splat(0));
        self.ways.insert(label, Way::Wait(waiting));
        if repeats {
            e.do_while(|| {
                self.nested(body, true);
                self.active.get().any()
            });
        } else {
            self.nested(body, true);
        }
        self.active.update(|active| active | waiting.get());
    }
}
