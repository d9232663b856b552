//! Finds the values and branches that are the same in all four lanes, which need no masks or gathers.

use super::{Expr, Input, Label, Shader, Statement, Value, Variable};

/// Which parts of a shader may differ between lanes.
pub struct Uniformity {
    values: Vec<bool>,
    variables: Vec<bool>,
    labels: Vec<bool>,
    grew: bool,
}

impl Uniformity {
    pub fn of(shader: &Shader) -> Self {
        let mut result = Self {
            values: vec![false; shader.values.len()],
            variables: vec![false; shader.variables.len()],
            labels: vec![false; shader.labels as usize],
            grew: true,
        };
        while std::mem::take(&mut result.grew) {
            result.visit(shader, &shader.body, false);
        }
        result
    }

    pub fn is_uniform(&self, value: Value) -> bool {
        !self.values[value.index()]
    }

    /// Whether some lanes may leave the labelled block or loop while others stay.
    pub fn diverges(&self, label: Label) -> bool {
        self.labels[label.index()]
    }

    fn varies(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Input(input) => !matches!(input, Input::InstanceId | Input::FrontFacing),
            Expr::Shuffle(pattern, _) if *pattern == [pattern[0]; 4] => false,
            Expr::Load(variable) => self.variables[variable.index()],
            Expr::LoadAt(..) => true,
            _ => !expr.all_operands(|operand| self.is_uniform(operand)),
        }
    }

    fn taint(&mut self, variable: Variable) {
        self.grew |= !std::mem::replace(&mut self.variables[variable.index()], true);
    }

    /// `masked` says that some lanes may be inactive.
    fn visit(&mut self, shader: &Shader, body: &[Statement], masked: bool) {
        for statement in body {
            match statement {
                Statement::Let(value) => self.values[value.index()] = self.varies(shader.expr(*value)),
                Statement::Store(variable, value) if masked || !self.is_uniform(*value) => {
                    self.taint(*variable)
                }
                Statement::If { condition, then, otherwise } => {
                    let masked = masked || !self.is_uniform(*condition);
                    self.visit(shader, then, masked);
                    self.visit(shader, otherwise, masked);
                }
                Statement::Block { label, body } | Statement::Loop { label, body } => {
                    self.visit(shader, body, masked || self.diverges(*label));
                }
                Statement::Exit(label) if masked => {
                    self.grew |= !std::mem::replace(&mut self.labels[label.index()], true);
                }
                _ => {}
            }
        }
    }
}
