//! Lowers statements. Where all lanes agree, control flow is real branches; elsewhere it is masks.

use foldhash::{HashMap, HashSet};
use kiln_pipeline::ir::{Array, Expr, Label, Statement, UnaryOp, Uniformity, Value, Variable};

use super::expressions::Values;
use super::indexed::Indexed;
use super::sections::{Carried, Section};
use super::{Inputs, Lowered, Outputs, Placement, schedule};
use crate::emit::{Condition, E, I32s, Mask, Target, Var};

/// How a label is left.
#[derive(Clone)]
enum Way<'e> {
    Jump(Target),
    /// For each subgroup, the lanes that have left and wait for the end; none if all that entered will arrive.
    Wait(Vec<Var<'e, Mask<'e>>>),
}

/// One vector of lanes. Several subgroups take every step together.
struct Subgroup<'e, 'l> {
    values: Values<'e, 'l>,
    variables: HashMap<Variable, Var<'e, I32s<'e>>>,
    /// Meaningful only under a mask.
    active: Var<'e, Mask<'e>>,
}

pub struct Flow<'e, 'l, 'i> {
    e: E<'e>,
    lowered: &'l Lowered<'e, 'l>,
    inputs: &'i mut Inputs<'e, 'i>,
    subgroups: Vec<Subgroup<'e, 'l>>,
    /// Across all subgroups.
    uniformity: &'l Uniformity,
    ways: HashMap<Label, Way<'e>>,
}

fn any<'e>(masks: impl Iterator<Item = Mask<'e>>) -> Condition<'e> {
    masks.reduce(|a, b| a | b).expect("there is a subgroup").any()
}

impl<'e, 'l, 'i> Flow<'e, 'l, 'i> {
    /// Emits `section` for a subgroup at each placement.
    pub fn run(
        lowered: &'l Lowered<'e, 'l>,
        section: &Section,
        placements: &[Placement<'e>],
        inputs: &'i mut Inputs<'e, 'i>,
    ) -> Self {
        let e = lowered.e;
        let subgroup = |(number, placement): (usize, &Placement<'e>)| Subgroup {
            values: Values::in_section(lowered, section, *placement, number),
            variables: HashMap::default(),
            active: e.zeroed_var(),
        };
        let uniformity = lowered.uniformity(placements.len());
        let subgroups = placements.iter().enumerate().map(subgroup).collect();
        let mut flow = Self { e, lowered, inputs, subgroups, uniformity, ways: HashMap::default() };
        for (subgroup, placement) in placements.iter().enumerate() {
            section.variables.iter().for_each(|variable| flow.variable(subgroup, *variable).set(e.splat(0)));
            for &(carried, slot) in &section.takes {
                if let Carried::Variable(variable) = carried {
                    flow.variable(subgroup, variable).set(lowered.take(*placement, slot).loaded());
                }
            }
        }
        flow.body(&lowered.shader.body[section.statements.clone()], false);
        for (subgroup, placement) in placements.iter().enumerate() {
            for &(carried, slot) in &section.gives {
                match carried {
                    Carried::Variable(variable) => {
                        lowered.give(*placement, slot, flow.variable(subgroup, variable).get())
                    }
                    // Values are stored as they are emitted, which an input may not have been.
                    Carried::Value(value) => drop(flow.value(subgroup, value)),
                }
            }
        }
        flow
    }

    pub fn outputs(mut self) -> Outputs<'e> {
        let outputs = self.lowered.shader.outputs.iter();
        Outputs(outputs.map(|(output, value)| (*output, self.value(0, *value))).collect())
    }

    fn value(&mut self, subgroup: usize, value: Value) -> I32s<'e> {
        self.subgroups[subgroup].values.get(value, self.inputs)
    }

    fn truth(&mut self, subgroup: usize, value: Value) -> Mask<'e> {
        self.value(subgroup, value).cast()
    }

    fn variable(&mut self, subgroup: usize, variable: Variable) -> Var<'e, I32s<'e>> {
        let subgroup = if self.uniformity.holds_uniform(variable) { 0 } else { subgroup };
        *self.subgroups[subgroup].variables.entry(variable).or_insert_with(|| self.e.zeroed_var())
    }

    /// Whether some lanes can leave `statement` for a label outside it, while others stay.
    fn escapes(&self, statement: &Statement) -> bool {
        let (mut own, mut escapes) = (HashSet::default(), false);
        Statement::walk(std::slice::from_ref(statement), &mut |inner| match *inner {
            Statement::Block { label, .. } | Statement::Loop { label, .. } => drop(own.insert(label)),
            Statement::Exit(label) => escapes |= !own.contains(&label) && self.uniformity.diverges(label),
            _ => {}
        });
        escapes
    }

    /// A value that is `condition` or its opposite, and whether it is the opposite.
    fn without_negation(&self, condition: Value) -> (Value, bool) {
        match *self.lowered.shader.expr(condition) {
            Expr::Unary(UnaryOp::Not, opposite) if self.subgroups[0].values.has(opposite) => (opposite, true),
            _ => (condition, false),
        }
    }

    /// Whether a uniform condition is true.
    fn holds(&mut self, condition: Value) -> Condition<'e> {
        let (value, is_opposite) = self.without_negation(condition);
        let truth = self.truth(0, value).any();
        if is_opposite { !truth } else { truth }
    }

    fn is_any_active(&self) -> Condition<'e> {
        any(self.subgroups.iter().map(|subgroup| subgroup.active.get()))
    }

    /// Emits what `statement` needs from outside, so that it is there on every path afterwards.
    fn settle_reads(&mut self, statement: &Statement) {
        let shader = self.lowered.shader;
        let (mut own, mut outside) = (HashSet::default(), Vec::new());
        Statement::walk(std::slice::from_ref(statement), &mut |inner| {
            inner.for_each_read(shader, |value| outside.extend((!own.contains(&value)).then_some(value)));
            // Inputs are taken in the outermost body.
            if let Statement::Let(value) = inner
                && !matches!(shader.expr(*value), Expr::Input(_))
            {
                own.insert(*value);
            }
        });
        outside.sort_unstable();
        for value in outside {
            for subgroup in 0..self.subgroups.len() {
                self.value(subgroup, value);
            }
        }
    }

    fn nested(&mut self, body: &[Statement], masked: bool) {
        let before: Vec<_> = self.subgroups.iter().map(|subgroup| subgroup.values.loads.clone()).collect();
        self.body(body, masked);
        self.subgroups.iter_mut().zip(before).for_each(|(subgroup, before)| subgroup.values.loads = before);
    }

    /// `masked` says that some lanes may be inactive.
    fn body(&mut self, body: &[Statement], masked: bool) {
        let e = self.e;
        let steps: Vec<&[Statement]> =
            body.chunk_by(|a, b| matches!((a, b), (Statement::Let(_), Statement::Let(_)))).collect();
        let leaves_early: Vec<bool> = (0..steps.len())
            .map(|step| masked && step + 1 < steps.len() && self.escapes(&steps[step][0]))
            .collect();
        let mut emit = |end: Option<Target>| {
            for (step, statements) in steps.iter().enumerate() {
                match (statements, end.filter(|_| leaves_early[step])) {
                    ([Statement::Let(_), ..], _) => self.definitions(statements),
                    (_, None) => self.statement(&statements[0], masked),
                    (_, Some(end)) => self.statement_with_exit(&statements[0], end),
                }
            }
        };
        if leaves_early.contains(&true) { e.block(|end| emit(Some(end))) } else { emit(None) }
    }

    /// Emits a statement under a mask, and jumps to `end` if it leaves no lane active.
    fn statement_with_exit(&mut self, statement: &Statement, end: Target) {
        let e = self.e;
        if let Statement::If { condition, then, otherwise } = statement
            && let ([exit @ Statement::Exit(_)], []) = (&then[..], &otherwise[..])
            && self.uniformity.is_uniform(*condition)
        {
            return e.if_rarely(self.holds(*condition), || {
                self.statement(exit, true);
                e.jump(end);
            });
        }
        self.statement(statement, true);
        e.jump_if(!self.is_any_active(), end);
    }

    fn definitions(&mut self, run: &[Statement]) {
        let shader = self.lowered.shader;
        let values = run
            .iter()
            .filter_map(|statement| if let Statement::Let(value) = statement { Some(*value) } else { None });
        for value in schedule::order(shader, values, self.subgroups.len()) {
            for subgroup in 0..self.subgroups.len() {
                let lanes = match *shader.expr(value) {
                    Expr::Load(variable) => self.variable(subgroup, variable).get(),
                    _ if subgroup > 0 && self.uniformity.is_uniform(value) => self.value(0, value),
                    _ => {
                        self.value(subgroup, value);
                        continue;
                    }
                };
                self.subgroups[subgroup].values.set(value, lanes);
            }
        }
    }

    fn statement(&mut self, statement: &Statement, masked: bool) {
        let (e, subgroups) = (self.e, 0..self.subgroups.len());
        match statement {
            Statement::Let(_) => self.definitions(std::slice::from_ref(statement)),
            Statement::Store(variable, value) => {
                let masked = masked && self.uniformity.needs_mask(*variable, *value);
                for subgroup in subgroups {
                    let (variable, new) = (self.variable(subgroup, *variable), self.value(subgroup, *value));
                    variable.set(self.merged(subgroup, masked, new, || variable.get()));
                }
            }
            Statement::Effect { when, effect } => {
                for subgroup in subgroups {
                    effect.map(|operand| self.value(subgroup, operand));
                    let is_always = self.lowered.shader.constant(*when) == Some(u32::MAX);
                    let when = (!is_always).then(|| self.truth(subgroup, *when));
                    let Subgroup { values, active, .. } = &mut self.subgroups[subgroup];
                    let mask = when.into_iter().chain(masked.then(|| active.get())).reduce(|a, b| a & b);
                    let old = self.lowered.memories().apply(effect, mask, values);
                    if let Some((result, old)) = effect.result().zip(old) {
                        self.variable(subgroup, result).set(old);
                    }
                }
            }
            Statement::StoreAt { array, index, value } => {
                subgroups.for_each(|subgroup| self.store_at(subgroup, *array, [*index, *value], masked))
            }
            Statement::If { condition, then, otherwise } => {
                self.settle_reads(statement);
                if self.uniformity.is_uniform(*condition) {
                    e.if_else(self.holds(*condition), |taken| {
                        self.nested(if taken { then } else { otherwise }, masked)
                    });
                } else {
                    self.masked_if(*condition, [then, otherwise], masked, self.escapes(statement));
                }
            }
            Statement::Block { label, body } | Statement::Loop { label, body } => {
                self.settle_reads(statement);
                let repeats = matches!(statement, Statement::Loop { .. });
                let escapes = self.escapes(statement);
                if self.uniformity.diverges(*label) {
                    return self.masked_block(*label, body, repeats, masked, escapes);
                }
                e.block(|end| {
                    self.ways.insert(*label, Way::Jump(end));
                    match (repeats, escapes) {
                        (false, _) => self.nested(body, masked),
                        (true, false) => e.forever(|| self.nested(body, masked)),
                        (true, true) => self.repeat_while_active(body),
                    }
                });
            }
            Statement::Exit(label) => match &self.ways[label] {
                Way::Jump(end) => e.jump(*end),
                Way::Wait(waiting) => {
                    for (subgroup, waiting) in self.subgroups.iter().zip(waiting) {
                        waiting.update(|waiting| waiting | subgroup.active.get());
                    }
                    self.subgroups.iter().for_each(|subgroup| subgroup.active.set(e.every_lane(false)));
                }
            },
        }
    }

    fn merged(&self, subgroup: usize, masked: bool, new: I32s<'e>, old: impl Fn() -> I32s<'e>) -> I32s<'e> {
        if masked { self.subgroups[subgroup].active.get().select(new, old()) } else { new }
    }

    fn store_at(&mut self, subgroup: usize, array: Array, [index, value]: [Value; 2], masked: bool) {
        self.value(subgroup, index);
        let new = self.value(subgroup, value);
        match self.subgroups[subgroup].values.array_elements(array, index) {
            Indexed::Alike(vector) => vector.store(self.merged(subgroup, masked, new, || vector.operand())),
            words => {
                let new = self.merged(subgroup, masked, new, || words.load()).stored();
                (0..self.e.lanes()).for_each(|lane| words.of_lane(lane).store_low(new.lane(lane), 4));
            }
        }
    }

    fn masked_if(&mut self, condition: Value, arms: [&[Statement]; 2], masked: bool, escapes: bool) {
        let e = self.e;
        let actives: Vec<_> = self.subgroups.iter().map(|subgroup| subgroup.active).collect();
        let before: Vec<_> = actives.iter().map(|active| masked.then(|| active.get())).collect();
        let (condition, is_opposite) = self.without_negation(condition);
        let masks: Vec<[Mask<'e>; 2]> = (0..actives.len())
            .map(|subgroup| match (self.truth(subgroup, condition), before[subgroup]) {
                (truth, None) => [truth, !truth],
                (truth, Some(active)) => [active & truth, active.and_not(truth)],
            })
            .map(|[yes, no]| if is_opposite { [no, yes] } else { [yes, no] })
            .collect();
        let [then, otherwise] = [0, 1].map(|arm| {
            actives.iter().zip(&masks).for_each(|(active, masks)| active.set(masks[arm]));
            let is_cheap = |statement| matches!(statement, &Statement::Store(..) | &Statement::Exit(_));
            if arms[arm].iter().all(is_cheap) {
                self.nested(arms[arm], true);
            } else {
                e.if_(self.is_any_active(), || self.nested(arms[arm], true));
            }
            actives.iter().map(|active| active.get()).collect::<Vec<_>>()
        });
        for (subgroup, before) in before.into_iter().enumerate() {
            let Some(before) = before else { return };
            actives[subgroup].set(match arms[0].last() {
                Some(Statement::Exit(_)) => otherwise[subgroup],
                _ if escapes => then[subgroup] | otherwise[subgroup],
                _ => before,
            });
        }
    }

    fn masked_block(&mut self, label: Label, body: &[Statement], repeats: bool, masked: bool, escapes: bool) {
        let e = self.e;
        if !masked {
            self.subgroups.iter().for_each(|subgroup| subgroup.active.set(e.every_lane(true)));
        }
        let entered: Vec<_> = self.subgroups.iter().map(|subgroup| subgroup.active.get()).collect();
        let waiting: Vec<_> =
            self.subgroups.iter().filter(|_| escapes).map(|_| e.var(e.every_lane(false))).collect();
        self.ways.insert(label, Way::Wait(waiting.clone()));
        if repeats {
            self.repeat_while_active(body)
        } else {
            self.nested(body, true)
        }
        for (at, subgroup) in self.subgroups.iter().enumerate() {
            subgroup
                .active
                .update(|active| waiting.get(at).map_or(entered[at], |waiting| active | waiting.get()));
        }
    }

    fn repeat_while_active(&mut self, body: &[Statement]) {
        self.e.do_while(|| {
            // The body may end in a jump, which nothing can follow.
            self.e.block(|_| self.nested(body, true));
            self.is_any_active()
        });
    }
}
