//! Finds the values and branches that are the same in all lanes, which need no masks or gathers.

use foldhash::HashSet;

use super::liveness::{Liveness, Variables, shuffled_variables};
use super::{Expr, Input, Label, Shader, Statement, Value, Variable};

/// Which parts of a shader may differ between lanes.
#[derive(Clone)]
pub struct Uniformity {
    /// The lanes are those of one quad, or four vertices.
    is_quad: bool,
    /// The stores that must spare the inactive lanes.
    masked_stores: HashSet<(Variable, Value)>,
    values: Vec<bool>,
    variables: Vec<bool>,
    arrays: Vec<bool>,
    labels: Vec<bool>,
    grew: bool,
}

/// One pass over a shader.
struct Pass<'a> {
    shader: &'a Shader,
    liveness: &'a Liveness,
    shuffled: &'a Variables,
    branches_before: usize,
    /// How many bodies lie around each label's.
    depths: Vec<usize>,
}

/// The lanes that may be inactive in a body.
struct Waiting {
    /// How many bodies lie around the innermost that some lanes may skip or leave.
    depth: usize,
    needs: Variables,
}

impl Waiting {
    /// Those of `outer`, and more that need `needs`.
    fn within(outer: Option<&Self>, depth: usize, needs: &Variables) -> Self {
        Self { depth, needs: outer.map_or_else(|| needs.clone(), |outer| &outer.needs | needs) }
    }
}

impl Uniformity {
    pub fn of(shader: &Shader) -> Self {
        Self::new(shader, true)
    }

    /// For lanes from several quads, perhaps of different primitives.
    pub fn across_quads(shader: &Shader) -> Self {
        Self::new(shader, false)
    }

    fn new(shader: &Shader, is_quad: bool) -> Self {
        let mut result = Self {
            is_quad,
            masked_stores: HashSet::default(),
            values: vec![false; shader.values.len()],
            variables: vec![false; shader.variables.len()],
            arrays: vec![false; shader.arrays.len()],
            labels: vec![false; shader.labels as usize],
            grew: true,
        };
        let (liveness, shuffled) = (&Liveness::of(shader), &shuffled_variables(shader));
        while std::mem::take(&mut result.grew) {
            let depths = vec![0; shader.labels as usize];
            result.visit(
                &mut Pass { shader, liveness, shuffled, branches_before: 0, depths },
                &shader.body,
                0,
                None,
            );
        }
        result
    }

    pub fn is_uniform(&self, value: Value) -> bool {
        !self.values[value.index()]
    }

    pub fn holds_uniform(&self, variable: Variable) -> bool {
        !self.variables[variable.index()]
    }

    /// Whether a store of `value` must spare the inactive lanes, because they or their neighbours may still read
    /// what they hold.
    pub fn needs_mask(&self, variable: Variable, value: Value) -> bool {
        self.masked_stores.contains(&(variable, value))
    }

    /// Whether some lanes may leave the labelled block or loop while others that entered it stay.
    pub fn diverges(&self, label: Label) -> bool {
        self.labels[label.index()]
    }

    fn varies(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Input(Input::FrontFacing) => !self.is_quad,
            Expr::Input(input) => {
                !matches!(input, Input::InstanceId | Input::GroupId(_) | Input::GroupCount(_))
            }
            Expr::Shuffle(pattern, _) if self.is_quad && *pattern == [pattern[0]; 4] => false,
            Expr::Load(variable) => self.variables[variable.index()],
            Expr::LoadAt(array, _) if self.arrays[array.index()] => true,
            _ => !expr.all_operands(|operand| self.is_uniform(operand)),
        }
    }

    fn taint(&mut self, variable: Variable) {
        self.grew |= !std::mem::replace(&mut self.variables[variable.index()], true);
    }

    /// `depth` bodies lie around `body`.
    fn visit(&mut self, pass: &mut Pass, body: &[Statement], depth: usize, waiting: Option<&Waiting>) {
        for statement in body {
            match *statement {
                Statement::Let(value) => self.values[value.index()] = self.varies(pass.shader.expr(value)),
                Statement::Store(variable, value) => {
                    let is_needed =
                        |it: &Waiting| it.needs[variable.index()] || pass.shuffled[variable.index()];
                    if waiting.is_some_and(is_needed) {
                        self.masked_stores.insert((variable, value));
                    }
                    if self.needs_mask(variable, value) || !self.is_uniform(value) {
                        self.taint(variable);
                    }
                }
                Statement::If { condition, ref then, ref otherwise } => {
                    let needs = &pass.liveness.branches[pass.branches_before];
                    pass.branches_before += 1;
                    for (arm, needs) in [then, otherwise].into_iter().zip(needs) {
                        let more =
                            (!self.is_uniform(condition)).then(|| Waiting::within(waiting, depth, needs));
                        self.visit(pass, arm, depth + 1, more.as_ref().or(waiting));
                    }
                }
                Statement::Block { label, ref body } | Statement::Loop { label, ref body } => {
                    pass.depths[label.index()] = depth;
                    let needs = &pass.liveness.labels[label.index()];
                    let more = self.diverges(label).then(|| Waiting::within(waiting, depth, needs));
                    self.visit(pass, body, depth + 1, more.as_ref().or(waiting));
                }
                Statement::Exit(label) if waiting.is_some_and(|it| it.depth > pass.depths[label.index()]) => {
                    self.grew |= !std::mem::replace(&mut self.labels[label.index()], true);
                }
                Statement::Effect { ref effect, .. } => {
                    effect.result().into_iter().for_each(|it| self.taint(it))
                }
                Statement::StoreAt { array, index, value }
                    if waiting.is_some() || !self.is_uniform(index) || !self.is_uniform(value) =>
                {
                    self.grew |= !std::mem::replace(&mut self.arrays[array.index()], true);
                }
                Statement::Exit(_) | Statement::StoreAt { .. } => {}
            }
        }
    }
}
