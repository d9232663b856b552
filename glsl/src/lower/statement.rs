//! Lowers statements.

use kiln_pipeline::ir::Label;

use super::Lowering;
use crate::Result;
use crate::tree::{Case, Expr, Loop, Statement};
use crate::value::Value;
use crate::variable::VariableId;

impl<'b> Lowering<'_, 'b> {
    pub(super) fn statements(&mut self, list: &[Statement]) -> Result<()> {
        for statement in list {
            if self.builder.is_unreachable() {
                break;
            }
            self.charge(1)?;
            self.statement(statement)?;
        }
        Ok(())
    }

    fn statement(&mut self, statement: &Statement) -> Result<()> {
        match statement {
            Statement::Declare(id, value) => {
                let initial = value
                    .as_ref()
                    .map(|value| self.place(value).and_then(|place| self.snapshot(place)))
                    .transpose()?;
                self.bind(self.module.ids[self.unit][*id], initial)
            }
            Statement::Expr(expr) => self.value(expr).map(drop),
            Statement::If(condition, arms) => {
                let condition = self.scalar(condition)?;
                self.branch(condition, |lowering, taken| lowering.statements(&arms[usize::from(!taken)]))
            }
            Statement::Loop(loop_) => {
                self.leave_if_all_discarded()?;
                self.repeat(|lowering, label| lowering.iteration(loop_, label))
            }
            Statement::Unrolled { counter, values, body, further_steps } => {
                self.unrolled(*counter, values, body, further_steps)
            }
            Statement::Switch(selector, cases) => self.switch(selector, cases),
            Statement::Break => self.exit(self.targets.break_),
            Statement::Continue => self.exit(self.targets.continue_),
            Statement::Discard => {
                // The lane runs on, for the sake of its neighbours' derivatives, unless that may never end.
                self.builder.store(self.keep, self.builder.bool(false));
                self.has_discarded = true;
                self.exit(self.targets.main.filter(|_| self.targets.in_loop))
            }
            Statement::Return(value) => {
                let (label, result) = self.targets.return_.clone().expect("statements are in functions");
                if let Some(value) = value {
                    let value = self.value(value)?;
                    self.store(&result, &value.words)?;
                }
                self.exit(Some(label))
            }
        }
    }

    fn exit(&mut self, label: Option<Label>) -> Result<()> {
        label.inspect(|label| self.builder.exit(*label));
        self.charge_branch()
    }

    /// Discarded pixels run on only for their neighbours. A quad without any skips its loops, which
    /// the shader may never have meant it to reach.
    fn leave_if_all_discarded(&mut self) -> Result<()> {
        if !self.has_discarded {
            return Ok(());
        }
        let keep = self.builder.load(self.keep);
        let any_kept = (0..4).fold(self.builder.bool(false), |any, lane| any | keep.shuffle([lane; 4]));
        self.branch(!any_kept, |lowering, taken| lowering.exit(lowering.targets.main.filter(|_| taken)))
    }

    fn loop_body(&mut self, body: &[Statement], end: Label) -> Result<()> {
        self.block(|lowering, label| {
            (lowering.targets.break_, lowering.targets.continue_) = (Some(end), Some(label));
            lowering.statements(body)
        })
    }

    fn iteration(&mut self, loop_: &Loop, end: Label) -> Result<()> {
        self.targets.in_loop = true;
        if loop_.tests_last {
            self.loop_body(&loop_.body, end)?;
        }
        self.statements(&loop_.before_test)?;
        if let Some(condition) = &loop_.condition {
            let ends = !self.scalar(condition)?;
            self.builder.if_(ends, || self.builder.exit(end));
        }
        if !loop_.tests_last {
            self.loop_body(&loop_.body, end)?;
        }
        loop_.step.iter().try_for_each(|step| self.value(step).map(drop))
    }

    fn unrolled(
        &mut self,
        counter: VariableId,
        values: &[u32],
        body: &[Statement],
        further_steps: &[Expr],
    ) -> Result<()> {
        let counter = self.place_of(self.module.ids[self.unit][counter])?;
        self.block(|lowering, end| {
            for (index, bits) in values.iter().enumerate() {
                lowering.store(&counter, &Value::constant(lowering.builder, &counter.ty, &[*bits]).words)?;
                if index > 0 {
                    further_steps.iter().try_for_each(|step| lowering.value(step).map(drop))?;
                }
                if index + 1 < values.len() {
                    lowering.loop_body(body, end)?;
                }
            }
            Ok(())
        })
    }

    /// A lane runs every case from its own on, until it breaks.
    fn switch(&mut self, selector: &Expr, cases: &[Case]) -> Result<()> {
        let (builder, selector) = (self.builder, self.scalar(selector)?);
        let labels = cases.iter().filter_map(|case| case.label);
        let unmatched = labels.fold(builder.bool(true), |none, label| none & selector.ne(label as i32));
        self.block(|lowering, end| {
            lowering.targets.break_ = Some(end);
            let mut running = builder.bool(false);
            for case in cases {
                running = running | case.label.map_or(unmatched, |label| selector.eq(label as i32));
                lowering.branch(running, |lowering, taken| {
                    lowering.statements(if taken { &case.body } else { &[] })
                })?;
            }
            Ok(())
        })
    }
}
