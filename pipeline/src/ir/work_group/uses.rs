//! What passes into and out of a run of statements.

use std::collections::BTreeSet;

use foldhash::HashSet;

use crate::ir::{Expr, Label, Shader, Statement, Value, Variable};

/// What a segment takes from outside, and what it changes.
#[derive(Default)]
pub struct Uses {
    pub values: BTreeSet<Value>,
    /// Those that it may load before it has stored to them.
    pub loaded: BTreeSet<Variable>,
    pub stored: BTreeSet<Variable>,
    pub exits: BTreeSet<Label>,
}

impl Uses {
    pub fn of(shader: &Shader, segment: &[Statement]) -> Self {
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
}
