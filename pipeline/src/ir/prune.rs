//! Removes from a shader whatever its outputs and effects do not depend on.

use super::{Array, Expr, Label, Shader, Statement, Value, Variable};

/// What is needed so far. Marking repeats until it finds nothing new, since loops feed back.
struct Needed<'s> {
    shader: &'s Shader,
    values: Vec<bool>,
    variables: Vec<bool>,
    arrays: Vec<bool>,
    labels: Vec<bool>,
    grew: bool,
}

fn set(flag: &mut bool, grew: &mut bool) {
    *grew |= !std::mem::replace(flag, true);
}

impl Needed<'_> {
    fn need(&mut self, value: Value) {
        let mut pending = vec![value];
        while let Some(value) = pending.pop() {
            if std::mem::replace(&mut self.values[value.index()], true) {
                continue;
            }
            let expr = self.shader.expr(value);
            match expr {
                Expr::Load(variable) => set(&mut self.variables[variable.index()], &mut self.grew),
                Expr::LoadAt(array, _) => set(&mut self.arrays[array.index()], &mut self.grew),
                _ => {}
            }
            expr.for_each_operand(|operand| pending.push(operand));
        }
    }

    /// Marks what `body` needs; returns whether it has an effect.
    fn mark(&mut self, body: &[Statement]) -> bool {
        let mut has_effect = false;
        for statement in body.iter().rev() {
            has_effect |= match statement {
                Statement::Store(variable, value) if self.variables[variable.index()] => {
                    self.need(*value);
                    true
                }
                Statement::StoreAt { array, index, value } if self.arrays[array.index()] => {
                    self.need(*index);
                    self.need(*value);
                    true
                }
                Statement::Effect { .. } => {
                    statement.for_each_read(self.shader, |value| self.need(value));
                    true
                }
                Statement::If { condition, then, otherwise } => {
                    let has_effect = self.mark(then) | self.mark(otherwise);
                    if has_effect {
                        self.need(*condition);
                    }
                    has_effect
                }
                Statement::Block { label, body } | Statement::Loop { label, body } => {
                    let has_effect = self.mark(body);
                    if has_effect {
                        set(&mut self.labels[label.index()], &mut self.grew);
                    }
                    has_effect
                }
                Statement::Exit(label) => self.labels[label.index()],
                _ => false,
            };
        }
        has_effect
    }
}

/// The new number of each kept item.
struct Numbering(Vec<Option<u32>>);

impl Numbering {
    fn new(kept: &[bool]) -> Self {
        let mut numbers = 0..;
        Self(kept.iter().map(|kept| kept.then(|| numbers.next()).flatten()).collect())
    }

    fn of(&self, index: usize) -> u32 {
        self.0[index].expect("what is kept refers only to what is kept")
    }

    fn keep<'a, T>(&self, items: &'a [T]) -> impl Iterator<Item = &'a T> {
        items.iter().zip(&self.0).filter(|(_, number)| number.is_some()).map(|(item, _)| item)
    }
}

struct Renumber {
    values: Numbering,
    variables: Numbering,
    arrays: Numbering,
    labels: Numbering,
}

impl Renumber {
    fn value(&self, value: Value) -> Value {
        Value(self.values.of(value.index()))
    }

    fn expr(&self, expr: &Expr) -> Expr {
        match expr.map_operands(|operand| self.value(operand)) {
            Expr::Load(variable) => Expr::Load(Variable(self.variables.of(variable.index()))),
            Expr::LoadAt(array, index) => Expr::LoadAt(Array(self.arrays.of(array.index())), index),
            other => other,
        }
    }

    fn body(&self, body: &[Statement]) -> Vec<Statement> {
        body.iter().filter_map(|statement| self.statement(statement)).collect()
    }

    fn statement(&self, statement: &Statement) -> Option<Statement> {
        let new_label = |label: &Label| self.labels.0[label.index()].map(Label);
        Some(match statement {
            Statement::Let(value) => Statement::Let(Value(self.values.0[value.index()]?)),
            Statement::Store(variable, value) => {
                Statement::Store(Variable(self.variables.0[variable.index()]?), self.value(*value))
            }
            Statement::StoreAt { array, index, value } => Statement::StoreAt {
                array: Array(self.arrays.0[array.index()]?),
                index: self.value(*index),
                value: self.value(*value),
            },
            Statement::Effect { when, effect } => {
                let effect = effect.map(|value| self.value(value));
                let effect = effect.with_result(|result| self.variables.0[result.index()].map(Variable));
                Statement::Effect { when: self.value(*when), effect: Box::new(effect) }
            }
            Statement::If { condition, then, otherwise } => {
                let (then, otherwise) = (self.body(then), self.body(otherwise));
                if then.is_empty() && otherwise.is_empty() {
                    return None;
                }
                Statement::If { condition: self.value(*condition), then, otherwise }
            }
            Statement::Block { label, body } => {
                Statement::Block { label: new_label(label)?, body: self.body(body) }
            }
            Statement::Loop { label, body } => {
                Statement::Loop { label: new_label(label)?, body: self.body(body) }
            }
            Statement::Exit(label) => Statement::Exit(new_label(label)?),
        })
    }
}

impl Shader {
    /// The same shader without dead values, stores and control flow.
    pub fn pruned(&self) -> Shader {
        let mut needed = Needed {
            shader: self,
            values: vec![false; self.values.len()],
            variables: vec![false; self.variables.len()],
            arrays: vec![false; self.arrays.len()],
            labels: vec![false; self.labels as usize],
            grew: true,
        };
        self.outputs.iter().for_each(|(_, value)| needed.need(*value));
        while std::mem::take(&mut needed.grew) {
            needed.mark(&self.body);
        }
        let new = Renumber {
            values: Numbering::new(&needed.values),
            variables: Numbering::new(&needed.variables),
            arrays: Numbering::new(&needed.arrays),
            labels: Numbering::new(&needed.labels),
        };
        Shader {
            values: new.values.keep(&self.values).map(|(expr, ty)| (new.expr(expr), *ty)).collect(),
            variables: new.variables.keep(&self.variables).copied().collect(),
            arrays: new.arrays.keep(&self.arrays).copied().collect(),
            shared: self.shared.clone(),
            labels: new.labels.0.iter().flatten().count() as u32,
            prologue: self
                .prologue
                .iter()
                .filter_map(|value| new.values.0[value.index()])
                .map(Value)
                .collect(),
            body: new.body(&self.body),
            outputs: self.outputs.iter().map(|(output, value)| (*output, new.value(*value))).collect(),
        }
    }
}
