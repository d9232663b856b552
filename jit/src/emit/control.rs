//! Branches, loops and variables.

use std::marker::PhantomData;

use cranelift_codegen::ir::{self, InstBuilder, types};
use cranelift_frontend::Variable;

use super::vector::Lanes;
use super::{Condition, E, Emitter, Scalar, Vector};
use crate::width::Width;

/// A place to jump to.
#[derive(Clone, Copy)]
pub struct Target(ir::Block);

/// What a [`Var`] can hold.
pub trait Storable<'e>: Copy {
    const TYPE: ir::Type;
    fn lower(self) -> ir::Value;
    fn lift(e: E<'e>, value: ir::Value) -> Self;
}

impl<'e> Storable<'e> for Scalar<'e> {
    const TYPE: ir::Type = types::I64;

    fn lower(self) -> ir::Value {
        self.value
    }

    fn lift(e: E<'e>, value: ir::Value) -> Self {
        Scalar::new(e, value)
    }
}

impl<'e, L: Lanes> Storable<'e> for Vector<'e, L> {
    const TYPE: ir::Type = L::TYPE;

    fn lower(self) -> ir::Value {
        self.value()
    }

    fn lift(e: E<'e>, value: ir::Value) -> Self {
        Vector::new(e, value)
    }
}

/// A value that changes across branches and iterations.
#[derive(Clone, Copy)]
pub struct Var<'e, T> {
    e: E<'e>,
    variable: Variable,
    /// Of the code that declared it.
    width: Width,
    kind: PhantomData<T>,
}

impl<'e, T: Storable<'e>> Var<'e, T> {
    pub fn get(self) -> T {
        let value = self.e.with(|builder| builder.use_var(self.variable));
        self.e.at_most(self.width, || T::lift(self.e, value))
    }

    pub fn set(self, value: T) {
        let value = self.e.at_most(self.width, || value.lower());
        self.e.with(|builder| builder.def_var(self.variable, value));
    }

    pub fn update(self, f: impl FnOnce(T) -> T) {
        self.set(f(self.get()));
    }
}

impl<'e> Emitter<'e> {
    /// A variable that is zero wherever it has not been set.
    pub fn zeroed_var<T: Storable<'e>>(&'e self) -> Var<'e, T> {
        let variable = self.with(|builder| builder.declare_var(T::TYPE));
        Var { e: self, variable, width: self.width(), kind: PhantomData }
    }

    pub fn var<T: Storable<'e>>(&'e self, initial: T) -> Var<'e, T> {
        let var = self.zeroed_var();
        var.set(initial);
        var
    }

    fn target(&self) -> Target {
        Target(self.with(|builder| builder.create_block()))
    }

    /// Falls into `target`, to which nothing else will jump from now on unless it is a loop's head.
    fn enter(&self, target: Target, is_loop_head: bool) {
        self.jump(target);
        self.with(|builder| {
            builder.switch_to_block(target.0);
            if !is_loop_head {
                builder.seal_block(target.0);
            }
        });
        self.ended.set(false);
    }

    /// Nothing may follow it in the same body.
    pub fn jump(&self, target: Target) {
        if !self.ended.replace(true) {
            self.ins(|ins| ins.jump(target.0, &[]));
        }
    }

    fn branch(&self, condition: Condition<'e>, yes: Target, no: Target) {
        let value = condition.value();
        self.ins(|ins| ins.brif(value, yes.0, &[], no.0, &[]));
        self.ended.set(true);
    }

    pub fn jump_if(&self, condition: Condition<'e>, target: Target) {
        let next = self.target();
        self.branch(condition, target, next);
        self.enter(next, false);
    }

    /// Runs `body`, which may jump to its end.
    pub fn block(&self, body: impl FnOnce(Target)) {
        let end = self.target();
        body(end);
        self.enter(end, false);
    }

    pub fn if_(&self, condition: Condition<'e>, then: impl FnOnce()) {
        self.block(|end| {
            self.jump_if(!condition, end);
            then();
        });
    }

    /// Like [`if_`](Self::if_), with the arm moved out of the way of the code around it.
    pub fn if_rarely(&self, condition: Condition<'e>, then: impl FnOnce()) {
        self.if_(condition, || {
            self.mark_rare();
            then();
        });
    }

    /// Moves the code from here to the next branch out of the way.
    pub fn mark_rare(&self) {
        self.with(|builder| builder.set_cold_block(builder.current_block().expect("there is always one")));
    }

    /// A branch; `arm` is called to emit each side, the true one first.
    pub fn if_else(&self, condition: Condition<'e>, mut arm: impl FnMut(bool)) {
        let [yes, no] = [self.target(), self.target()];
        self.branch(condition, yes, no);
        self.block(|end| {
            for (taken, target) in [(true, yes), (false, no)] {
                self.enter(target, false);
                arm(taken);
                self.jump(end);
            }
        });
    }

    /// Repeats `body` until it jumps out.
    pub fn forever(&self, body: impl FnOnce()) {
        let head = self.target();
        self.enter(head, true);
        body();
        self.jump(head);
        self.with(|builder| builder.seal_block(head.0));
    }

    /// Runs `body` once, and again while the condition that it returns holds.
    pub fn do_while(&self, body: impl FnOnce() -> Condition<'e>) {
        let [head, end] = [self.target(), self.target()];
        self.enter(head, true);
        self.branch(body(), head, end);
        self.with(|builder| builder.seal_block(head.0));
        self.enter(end, false);
    }

    /// Runs `body` for `start`, and then for each `step` further that is below `end`.
    pub fn at_least_once(
        &'e self,
        start: Scalar<'e>,
        end: Scalar<'e>,
        step: usize,
        body: impl FnOnce(Scalar<'e>),
    ) {
        let cursor = self.var(start);
        self.do_while(|| {
            let at = cursor.get();
            body(at);
            let next = at + step;
            cursor.set(next);
            next.lt(end)
        });
    }

    /// Runs `body` for the position of each set bit, lowest first. There must be one.
    pub fn for_each_bit(&'e self, bits: Scalar<'e>, body: impl FnOnce(Scalar<'e>)) {
        let rest = self.var(bits);
        self.do_while(|| {
            let bits = rest.get();
            body(bits.trailing_zeros());
            rest.set(bits & (bits - 1));
            rest.get().ne(0)
        });
    }

    /// Runs `body` for each `step` from `start` that is below `end`.
    pub fn for_range(
        &'e self,
        start: Scalar<'e>,
        end: Scalar<'e>,
        step: usize,
        body: impl FnOnce(Scalar<'e>),
    ) {
        self.if_(start.lt(end), || self.at_least_once(start, end, step, body));
    }
}
