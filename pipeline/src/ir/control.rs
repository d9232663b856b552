//! The builder's control flow: branches, blocks and loops, and what is known of variables across them.

use super::builder::{Construct, Draft, Known, Scope};
use super::{Builder, Label, Statement, Val, Value, Variable};

/// The most iterations that one invocation makes in a loop, those of the loops inside it included.
pub const ITERATION_LIMIT: i32 = 1 << 18;

/// Arms of up to this many statements cost less to run always than to branch around.
const FLATTENED_STATEMENTS: usize = 14;

impl Draft {
    fn close_scope(&mut self) -> Scope {
        let scope = self.scopes.pop().expect("a scope was opened");
        self.visible[scope.id as usize] = false;
        scope
    }

    /// Moves a closed scope's statements into the current one.
    fn splice(&mut self, statements: impl IntoIterator<Item = Statement>) {
        let home = self.scope().id;
        for statement in statements {
            if let Statement::Let(value) = statement {
                self.homes[value.index()] = Some(home);
            }
            self.push(statement);
        }
    }

    /// Keeps what is known on all of `paths`. With no path, the code that follows is unreachable.
    fn join(&mut self, paths: &[Known]) {
        let at = |path: &Known, index: usize| path.get(index).copied().flatten();
        let Some((first, rest)) = paths.split_first() else {
            self.scope().ended = true;
            return;
        };
        for (index, known) in self.known.iter_mut().enumerate() {
            *known = at(first, index).filter(|value| rest.iter().all(|path| at(path, index) == Some(*value)));
        }
    }

    fn new_label(&mut self) -> Label {
        self.shader.labels += 1;
        Label(self.shader.labels - 1)
    }

    fn is_flat(&self, scope: &Scope) -> bool {
        !scope.ended
            && scope.statements.len() <= FLATTENED_STATEMENTS
            && scope.statements.iter().all(|statement| match statement {
                Statement::Let(value) => {
                    let expr = self.shader.expr(*value);
                    !expr.reads_texels() && !expr.reads_memory()
                }
                Statement::Store(..) => true,
                _ => false,
            })
    }
}

fn last_store(arm: &Scope, wanted: Variable) -> Option<Value> {
    arm.statements.iter().rev().find_map(|statement| match *statement {
        Statement::Store(variable, value) if variable == wanted => Some(value),
        _ => None,
    })
}

impl Builder {
    /// Builds a nested body; returns it with what is known at its end.
    fn nested(&self, construct: Construct, body: impl FnOnce()) -> (Scope, Known) {
        self.draft.borrow_mut().open_scope(construct);
        body();
        let draft = &mut *self.draft.borrow_mut();
        (draft.close_scope(), draft.known.clone())
    }

    /// Whether an exit has made the point being built unreachable.
    pub fn is_unreachable(&self) -> bool {
        self.draft.borrow_mut().scope().ended
    }

    pub fn if_(&self, condition: Val<'_>, then: impl FnOnce()) {
        self.if_else(condition, then, || {});
    }

    /// A branch. With a constant condition only that arm is built; short arms become selects.
    pub fn if_else(&self, condition: Val<'_>, then: impl FnOnce(), otherwise: impl FnOnce()) {
        self.if_arms(condition, {
            let (mut then, mut otherwise) = (Some(then), Some(otherwise));
            move |taken| match taken {
                true => then.take().map_or((), |arm| arm()),
                false => otherwise.take().map_or((), |arm| arm()),
            }
        });
    }

    /// Like [`if_else`](Self::if_else), for arms that share mutable state: `arm` is told which to build.
    pub fn if_arms(&self, condition: Val<'_>, mut arm: impl FnMut(bool)) {
        if let Some(bits) = condition.constant() {
            return arm(bits != 0);
        }
        let before = [self.draft.borrow().known.clone()];
        let (then, known_then) = self.nested(Construct::Branch, || arm(true));
        self.draft.borrow_mut().join(&before);
        let (otherwise, known_otherwise) = self.nested(Construct::Branch, || arm(false));

        let mut draft = self.draft.borrow_mut();
        if draft.is_flat(&then) && draft.is_flat(&otherwise) {
            draft.join(&before);
            drop(draft);
            return self.flatten(condition, &then, &otherwise);
        }
        let paths = [(then.ended, known_then), (otherwise.ended, known_otherwise)];
        let open: Vec<Known> =
            paths.into_iter().filter(|(ended, _)| !ended).map(|(_, known)| known).collect();
        draft.push(Statement::If {
            condition: condition.value,
            then: then.statements,
            otherwise: otherwise.statements,
        });
        draft.join(&open);
    }

    fn flatten(&self, condition: Val<'_>, then: &Scope, otherwise: &Scope) {
        let statements = || then.statements.iter().chain(&otherwise.statements);
        self.draft.borrow_mut().splice(statements().filter(|s| matches!(s, Statement::Let(_))).cloned());
        let mut stored: Vec<Variable> = statements()
            .filter_map(|statement| match statement {
                Statement::Store(variable, _) => Some(*variable),
                _ => None,
            })
            .collect();
        stored.sort_unstable();
        stored.dedup();
        for variable in stored {
            let result =
                |arm| last_store(arm, variable).map_or_else(|| self.load(variable), |value| self.val(value));
            self.store(variable, condition.select(result(then), result(otherwise)));
        }
    }

    /// A branch whose arms yield values.
    pub fn choose<'b, const N: usize>(
        &'b self,
        condition: Val<'b>,
        mut arm: impl FnMut(bool) -> [Val<'b>; N],
    ) -> [Val<'b>; N] {
        let mut results = None;
        self.if_arms(condition, |taken| {
            let values = arm(taken);
            let variables = results.get_or_insert_with(|| values.map(|value| self.variable(value.ty())));
            variables.iter().zip(values).for_each(|(variable, value)| self.store(*variable, value));
        });
        results.expect("at least one arm is built").map(|variable| self.load(variable))
    }

    /// A body that can be left early: a function that returns, or a loop body that continues.
    pub fn block(&self, body: impl FnOnce(Label)) {
        let label = self.draft.borrow_mut().new_label();
        let (mut scope, known) = self.nested(Construct::Block, || body(label));
        let draft = &mut *self.draft.borrow_mut();
        let mut paths = draft.exits.remove(&label).unwrap_or_default();
        if scope.statements.last() == Some(&Statement::Exit(label)) {
            scope.statements.pop();
            if paths.len() == 1 {
                draft.splice(scope.statements);
                return draft.join(&paths);
            }
        }
        if paths.is_empty() {
            draft.splice(scope.statements);
        } else {
            draft.push(Statement::Block { label, body: scope.statements });
        }
        if !scope.ended {
            paths.push(known);
        }
        draft.join(&paths);
    }

    /// Repeats `body` until it exits, or [`ITERATION_LIMIT`] ends it.
    pub fn loop_(&self, body: impl FnOnce(Label)) {
        let outer = self.draft.borrow().loop_counter;
        let counter = outer.unwrap_or_else(|| self.variable_with(self.int(0)));
        self.draft.borrow_mut().loop_counter = Some(counter);
        self.unlimited_loop(
            |_| true,
            |label| {
                let count = self.load(counter);
                self.if_(count.ge(ITERATION_LIMIT), || self.exit(label));
                self.store(counter, count + 1);
                body(label);
            },
        );
        self.draft.borrow_mut().loop_counter = outer;
    }

    /// Passes values through `step`, with the float indices from 0 that are below `count`, and at least with 0.
    /// The caller keeps `count` small, and `step` stores to no variable from outside.
    pub fn fold<'b, const N: usize>(
        &'b self,
        count: Val<'b>,
        first: [Val<'b>; N],
        step: impl FnOnce([Val<'b>; N], Val<'b>) -> [Val<'b>; N],
    ) -> [Val<'b>; N] {
        let (carried, counter) =
            (first.map(|value| self.variable_with(value)), self.variable_with(self.float(0.0)));
        self.unlimited_loop(
            |variable| variable == counter || carried.contains(&variable),
            |label| {
                let index = self.load(counter);
                let results = step(carried.map(|variable| self.load(variable)), index);
                carried.iter().zip(results).for_each(|(variable, value)| self.store(*variable, value));
                self.store(counter, index + 1.0);
                self.if_(!(index + 1.0).lt(count), || self.exit(label));
            },
        );
        carried.map(|variable| self.load(variable))
    }

    /// A loop that is known to end, and that stores only to variables for which `changes` holds.
    pub(super) fn unlimited_loop(&self, changes: impl Fn(Variable) -> bool, body: impl FnOnce(Label)) {
        let label = {
            let draft = &mut *self.draft.borrow_mut();
            for (index, known) in (0..).zip(&mut draft.known) {
                *known = known.filter(|_| !changes(Variable(index)));
            }
            draft.new_label()
        };
        let (scope, _) = self.nested(Construct::Loop, || body(label));
        let draft = &mut *self.draft.borrow_mut();
        draft.push(Statement::Loop { label, body: scope.statements });
        let paths = draft.exits.remove(&label).unwrap_or_default();
        draft.join(&paths);
    }

    /// Leaves the labelled block or loop.
    pub fn exit(&self, label: Label) {
        let draft = &mut *self.draft.borrow_mut();
        if !draft.scope().ended {
            draft.push(Statement::Exit(label));
            draft.scope().ended = true;
            let known = draft.known.clone();
            draft.exits.entry(label).or_default().push(known);
        }
    }
}
