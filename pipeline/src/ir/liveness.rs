//! Finds the variables that lanes still need while they wait for others.

use fixedbitset::FixedBitSet;

use super::{Expr, Shader, Statement};

/// Variables, by their indices.
pub type Variables = FixedBitSet;

/// For each place where lanes can wait, the variables that they may read afterwards before they store to them.
pub struct Liveness {
    /// At the end of each label.
    pub labels: Vec<Variables>,
    /// For each `If`, in the order of [`Statement::walk`]: during its first arm, and during its second.
    pub branches: Vec<[Variables; 2]>,
    /// At the start of each loop, as far as is known.
    heads: Vec<Variables>,
    /// How many branches stand before the statement that is being visited.
    branches_before: usize,
    grew: bool,
}

impl Liveness {
    pub fn of(shader: &Shader) -> Self {
        let (none, mut count) = (Variables::with_capacity(shader.variables.len()), 0);
        Statement::walk(&shader.body, &mut |inner| {
            count += usize::from(matches!(inner, Statement::If { .. }))
        });
        let labels = vec![none.clone(); shader.labels as usize];
        let branches = vec![Default::default(); count];
        let mut this = Self { heads: labels.clone(), labels, branches, branches_before: 0, grew: true };
        while std::mem::take(&mut this.grew) {
            this.branches_before = count;
            this.before(shader, &shader.body, none.clone());
        }
        this
    }

    /// What is live before `body`, given what is `live` after it.
    fn before(&mut self, shader: &Shader, body: &[Statement], mut live: Variables) -> Variables {
        for statement in body.iter().rev() {
            match statement {
                Statement::Let(value) => {
                    if let Expr::Load(variable) = shader.expr(*value) {
                        live.insert(variable.index());
                    }
                }
                Statement::Store(variable, _) => live.remove(variable.index()),
                Statement::StoreAt { .. } | Statement::Effect { .. } => {}
                Statement::Exit(label) => live.clone_from(&self.labels[label.index()]),
                Statement::If { then, otherwise, .. } => {
                    let (second, after) = (self.before(shader, otherwise, live.clone()), live.clone());
                    live = self.before(shader, then, live);
                    live.union_with(&second);
                    self.branches_before -= 1;
                    self.branches[self.branches_before] = [second, after];
                }
                Statement::Block { label, body } => {
                    self.labels[label.index()].clone_from(&live);
                    live = self.before(shader, body, live);
                }
                Statement::Loop { label, body } => {
                    self.labels[label.index()] = live;
                    live = self.before(shader, body, self.heads[label.index()].clone());
                    self.grew |= live != std::mem::replace(&mut self.heads[label.index()], live.clone());
                }
            }
        }
        live
    }
}

/// The variables whose loads lead to a shuffle, which shows a waiting lane's value to its neighbours.
pub fn shuffled_variables(shader: &Shader) -> Variables {
    let mut variables = Variables::with_capacity(shader.variables.len());
    let mut is_shuffled = vec![false; shader.values.len()];
    for (index, (expr, _)) in shader.values.iter().enumerate().rev() {
        match expr {
            Expr::Load(variable) if is_shuffled[index] => variables.insert(variable.index()),
            _ if is_shuffled[index] || matches!(expr, Expr::Shuffle(..)) => {
                expr.for_each_operand(|operand| is_shuffled[operand.index()] = true)
            }
            _ => {}
        }
    }
    variables
}
