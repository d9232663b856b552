//! Builds a [`Shader`], folding constants, sharing common expressions and hoisting them out of loops on the way.

use std::cell::RefCell;

use foldhash::HashMap;

use super::{
    Array, Block, Expr, Footprint, Input, Label, Lookup, Output, Shader, Site, Statement, Type, Value,
    Variable,
};

/// What each variable is known to hold at the point being built.
pub(super) type Known = Vec<Option<Value>>;

/// What a body belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Construct {
    Block,
    Branch,
    Loop,
}

/// A body under construction.
pub(super) struct Scope {
    pub id: u32,
    construct: Construct,
    pub statements: Vec<Statement>,
    /// An exit has been built, so whatever follows is dropped.
    pub ended: bool,
}

#[derive(Default)]
pub(super) struct Draft {
    pub shader: Shader,
    /// The scope that holds each value's `Let`; `None` for invariant values.
    pub homes: Vec<Option<u32>>,
    /// For each scope ever opened, whether its values are still visible.
    pub visible: Vec<bool>,
    pub scopes: Vec<Scope>,
    pub known: Known,
    /// For each label, what was known at each exit to it.
    pub exits: HashMap<Label, Vec<Known>>,
    /// The iteration counter that a nest of loops shares.
    pub loop_counter: Option<Variable>,
    shared: HashMap<(Expr, Type), Value>,
}

/// Builds one shader. Its methods take `&self`, so that calls nest and [`Val`] can have operators.
pub struct Builder {
    pub(super) draft: RefCell<Draft>,
}

/// A value under construction. Operators pick the float, signed integer or fixed-point operation by its type.
#[derive(Clone, Copy)]
pub struct Val<'b> {
    pub builder: &'b Builder,
    pub value: Value,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Draft {
    pub fn open_scope(&mut self, construct: Construct) {
        let ended = self.scopes.last().is_some_and(|scope| scope.ended);
        self.scopes.push(Scope { id: self.visible.len() as u32, construct, statements: Vec::new(), ended });
        self.visible.push(true);
    }

    pub fn scope(&mut self) -> &mut Scope {
        self.scopes.last_mut().expect("the outermost scope is never closed")
    }

    pub fn push(&mut self, statement: Statement) {
        let scope = self.scope();
        if !scope.ended {
            scope.statements.push(statement);
        }
    }

    pub fn is_visible(&self, value: Value) -> bool {
        self.homes[value.index()].is_none_or(|scope| self.visible[scope as usize])
    }

    /// The depth of the body before the outermost loop that cannot change a pure `expr`, or else of the current one.
    /// It stays in a branch, which may never be taken.
    fn depth_outside_loops(&self, expr: &Expr) -> usize {
        let can_leave = |scope: &Scope| {
            scope.construct != Construct::Branch
                && !scope.ended
                && expr.all_operands(|operand| self.homes[operand.index()] != Some(scope.id))
        };
        let left = self.scopes.iter().enumerate().skip(1).rev().take_while(|(_, scope)| can_leave(scope));
        let outermost_loop = left.filter(|(_, scope)| scope.construct == Construct::Loop).last();
        outermost_loop.map_or(self.scopes.len(), |(depth, _)| depth) - 1
    }

    fn define(&mut self, expr: Expr, ty: Type) -> Value {
        let reads_state = matches!(expr, Expr::Load(_) | Expr::LoadAt(..)) || expr.reads_memory();
        let key = (expr, ty);
        if let Some(&value) = self.shared.get(&key).filter(|value| self.is_visible(**value)) {
            return value;
        }
        let expr = &key.0;
        debug_assert!(expr.all_operands(|operand| self.is_visible(operand)), "{expr:?} leaves a scope");
        let can_move = !reads_state && !matches!(expr, Expr::Input(_)) && !expr.reads_texels();
        let invariant = can_move && expr.all_operands(|operand| self.homes[operand.index()].is_none());
        let depth =
            if can_move && !invariant { self.depth_outside_loops(expr) } else { self.scopes.len() - 1 };
        let value = Value(self.shader.values.len() as u32);
        self.shader.values.push(key.clone());
        let home = &mut self.scopes[depth];
        self.homes.push((!invariant).then_some(home.id));
        if !invariant && !home.ended {
            home.statements.push(Statement::Let(value));
        }
        if !reads_state && (invariant || !self.scope().ended) {
            self.shared.insert(key, value);
        }
        value
    }
}

impl Builder {
    pub fn new() -> Self {
        let mut draft = Draft::default();
        draft.open_scope(Construct::Block);
        Self { draft: RefCell::new(draft) }
    }

    /// The handle of a value that this builder made.
    pub fn val(&self, value: Value) -> Val<'_> {
        Val { builder: self, value }
    }

    /// Adds an expression, or finds a simpler or earlier one that gives the same.
    pub fn emit(&self, expr: Expr, ty: Type) -> Val<'_> {
        self.simplify(&expr, ty).unwrap_or_else(|| self.val(self.draft.borrow_mut().define(expr, ty)))
    }

    /// How many values have been built, for callers that limit a shader's size.
    pub fn size(&self) -> usize {
        self.draft.borrow().shader.values.len()
    }

    pub fn constant(&self, bits: u32, ty: Type) -> Val<'_> {
        self.emit(Expr::Const(bits), ty)
    }

    pub fn float(&self, x: f32) -> Val<'_> {
        self.constant(x.to_bits(), Type::Float)
    }

    pub fn int(&self, i: i32) -> Val<'_> {
        self.constant(i as u32, Type::Int)
    }

    pub fn bool(&self, truth: bool) -> Val<'_> {
        self.constant(u32::from(truth).wrapping_neg(), Type::Bool)
    }

    pub fn input(&self, input: Input, ty: Type) -> Val<'_> {
        self.emit(Expr::Input(input), ty)
    }

    /// A uniform word. Read a boolean as an integer and compare it.
    pub fn uniform(&self, block: Block, word: u32, ty: Type) -> Val<'_> {
        self.emit(Expr::Uniform { block, word }, ty)
    }

    /// Word `index` of the `len` words from `base`.
    pub fn uniform_at(&self, block: Block, base: u32, len: u32, index: Val<'_>, ty: Type) -> Val<'_> {
        self.emit(Expr::UniformAt { block, base, len: len.max(1), index: index.value }, ty)
    }

    /// A texture lookup whose four results have type `ty`.
    pub fn sample(&self, lookup: &Lookup<Val<'_>>, ty: Type) -> [Val<'_>; 4] {
        let whole = self.emit(Expr::Sample(Box::new(lookup.map(|val| val.value))), ty);
        [0, 1, 2, 3].map(|part| self.emit(Expr::Part(whole.value, part), ty))
    }

    pub fn texture_size(&self, unit: u8, level: Val<'_>, axis: u8) -> Val<'_> {
        self.emit(
            Expr::TextureSize { unit, level: level.value, axis },
            if axis < 3 { Type::Int } else { Type::Float },
        )
    }

    pub fn texel(&self, site: &Site<Val<'_>>, channel: u8, ty: Type) -> Val<'_> {
        self.emit(Expr::Texel { site: site.map(|val| val.value), channel }, ty)
    }

    pub fn bilinear(&self, site: &Site<Val<'_>>, repeat: [bool; 2]) -> [Val<'_>; 2] {
        let whole = self.emit(Expr::Bilinear { site: site.map(|val| val.value), repeat }, Type::Fixed16);
        [0, 1].map(|part| self.emit(Expr::Part(whole.value, part), Type::Fixed16))
    }

    /// Gives a channel of one of the four taps.
    pub fn taps<'b>(
        &'b self,
        footprint: &Footprint<Val<'b>>,
    ) -> impl Fn(usize, usize, Type) -> Val<'b> + use<'b> {
        let whole = self.emit(Expr::Taps(footprint.map(|val| val.value)), Type::Int);
        move |tap, channel, ty| self.emit(Expr::Part(whole.value, (4 * tap + channel) as u8), ty)
    }

    /// Gives a channel of the filtered taps.
    pub fn filtered<'b>(
        &'b self,
        footprint: &Footprint<Val<'b>>,
        weights: [Val<'b>; 2],
    ) -> impl Fn(usize) -> Val<'b> + use<'b> {
        let (footprint, weights) = (footprint.map(|val| val.value), weights.map(|val| val.value));
        let whole = self.emit(Expr::Filtered { footprint, weights }, Type::Float);
        move |channel| self.emit(Expr::Part(whole.value, channel as u8), Type::Float)
    }

    /// A new variable. It is zeroed once per invocation, not each time control passes here.
    pub fn variable(&self, ty: Type) -> Variable {
        let draft = &mut *self.draft.borrow_mut();
        draft.shader.variables.push(ty);
        draft.known.push(None);
        Variable(draft.known.len() as u32 - 1)
    }

    /// A new variable that is set to `initial` here.
    pub fn variable_with(&self, initial: Val<'_>) -> Variable {
        let variable = self.variable(initial.ty());
        self.store(variable, initial);
        variable
    }

    pub fn load(&self, variable: Variable) -> Val<'_> {
        let draft = &mut *self.draft.borrow_mut();
        let ty = draft.shader.variables[variable.index()];
        let known = draft.known[variable.index()].filter(|value| draft.is_visible(*value));
        let value = known.unwrap_or_else(|| draft.define(Expr::Load(variable), ty));
        draft.known[variable.index()] = Some(value);
        self.val(value)
    }

    pub fn store(&self, variable: Variable, value: Val<'_>) {
        debug_assert_eq!(value.ty(), self.draft.borrow().shader.variables[variable.index()]);
        let draft = &mut *self.draft.borrow_mut();
        draft.push(Statement::Store(variable, value.value));
        draft.known[variable.index()] = Some(value.value);
    }

    /// A new array of `len` words, each of any type. Variables are faster where indices are constant.
    pub fn array(&self, len: u32) -> Array {
        let arrays = &mut self.draft.borrow_mut().shader.arrays;
        arrays.push(len.max(1));
        Array(arrays.len() as u32 - 1)
    }

    pub fn load_at(&self, array: Array, index: Val<'_>, ty: Type) -> Val<'_> {
        if ty == Type::Bool {
            // The word may have been stored as another type.
            return self.load_at(array, index, Type::Int).ne(0);
        }
        self.emit(Expr::LoadAt(array, index.value), ty)
    }

    pub fn store_at(&self, array: Array, index: Val<'_>, value: Val<'_>) {
        self.draft.borrow_mut().push(Statement::StoreAt { array, index: index.value, value: value.value });
    }

    /// The shader that computes `outputs`, which must be visible in the outermost body.
    pub fn finish<'b>(&'b self, outputs: impl IntoIterator<Item = (Output, Val<'b>)>) -> Shader {
        let outputs = outputs.into_iter().map(|(output, val)| (output, val.value)).collect();
        let draft = self.draft.borrow();
        let invariant = (0..).zip(&draft.homes).filter(|(_, home)| home.is_none());
        let shader = Shader {
            prologue: invariant.map(|(index, _)| Value(index)).collect(),
            body: draft.scopes[0].statements.clone(),
            outputs,
            ..draft.shader.clone()
        };
        shader.pruned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::UnaryOp;

    #[test]
    fn what_a_loop_cannot_change_leaves_it_unless_it_is_in_a_branch() {
        let builder = Builder::new();
        let [x, y] = [0, 1].map(|axis| builder.input(Input::FragCoord(axis), Type::Float));
        let sum = builder.variable_with(x);
        builder.loop_(|label| {
            let before = builder.load(sum);
            builder.if_(before.gt(y), || {
                builder.store(sum, y.sqrt());
                builder.exit(label);
            });
            builder.store(sum, before.sqrt() + x.sqrt());
        });
        let shader = builder.finish([(Output::Depth, builder.load(sum))]);
        let rooted = |statement: &Statement| match statement {
            Statement::Let(value) if let Expr::Unary(UnaryOp::Sqrt, operand) = shader.expr(*value) => {
                Some(shader.expr(*operand))
            }
            _ => None,
        };
        assert_eq!(
            shader.body.iter().filter_map(rooted).collect::<Vec<_>>(),
            [&Expr::Input(Input::FragCoord(0))]
        );
    }
}
