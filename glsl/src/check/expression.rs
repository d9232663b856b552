//! Checks expressions that name, select and assign.

use std::sync::Arc;

use super::Checker;
use super::operator::{binary_type, convert};
use super::scope::Symbol;
use crate::builtins::Builtin;
use crate::dialect::Dialect;
use crate::error::{Locate, ensure, fail};
use crate::syntax::{self, BinaryOp, ExprKind as Syntax};
use crate::tree::{Expr, ExprKind, Storage, VariableId};
use crate::types::{Name, Scalar, Type};
use crate::{Result, Stage};

fn part_of(words: &Arc<[u32]>, start: u32, ty: Type) -> Expr {
    let words = &words[start as usize..][..ty.words() as usize];
    Expr::new_constant(ty, words)
}

fn swizzle(base: Expr, letters: &str, dialect: Dialect) -> Result<Expr> {
    let vector =
        base.ty.value().filter(|value| value.columns == 1 && (value.rows > 1 || dialect.has_420pack()));
    let picks = vector.filter(|_| letters.len() <= 4).and_then(|vector| {
        let pick = |set: &str, letter| set[..vector.rows.into()].find(letter).map(|index| index as u8);
        ["xyzw", "rgba", "stpq"]
            .iter()
            .find_map(|set| letters.chars().map(|letter| pick(set, letter)).collect())
    });
    let Some((vector, picks)): Option<(_, Vec<u8>)> = vector.zip(picks) else {
        return fail!("`{}` has no field `{letters}`", base.ty);
    };
    let ty = vector.scalar.vector(picks.len() as u8);
    let kind = match base.constant() {
        Some(words) => ExprKind::Constant(picks.iter().map(|pick| words[usize::from(*pick)]).collect()),
        None => ExprKind::Swizzle(Box::new(base), picks),
    };
    Ok(Expr { ty, kind })
}

fn field(base: Expr, name: &str, dialect: Dialect) -> Result<Expr> {
    let Type::Struct(structure) = &base.ty else { return swizzle(base, name, dialect) };
    let Some(position) = structure.fields.iter().position(|field| *field.0 == *name) else {
        return fail!("`{}` has no field `{name}`", base.ty);
    };
    let start = structure.fields[..position].iter().map(|(_, ty)| ty.words()).sum();
    let ty = structure.fields[position].1.clone();
    Ok(match base.constant() {
        Some(words) => part_of(words, start, ty),
        None => Expr { ty, kind: ExprKind::Field(Box::new(base), start) },
    })
}

impl Checker {
    pub(super) fn expression(&mut self, expr: &syntax::Expr) -> Result<Expr> {
        self.unit.depth = self.unit.depth.max(self.scopes.len() + expr.height as usize);
        let checked = self.unplaced_expression(expr).at(expr.at)?;
        if !matches!(checked.kind, ExprKind::Variable(_)) {
            let handled = checked.constant().map_or(checked.ty.leaves(), |words| words.len() as u32);
            self.charge(handled / 16).at(expr.at)?;
        }
        Ok(checked)
    }

    pub(super) fn expressions(&mut self, list: &[syntax::Expr]) -> Result<Vec<Expr>> {
        list.iter().map(|expr| self.expression(expr)).collect()
    }

    pub(super) fn condition(&mut self, expr: &syntax::Expr) -> Result<Expr> {
        let condition = self.expression(expr)?;
        if condition.ty != Type::BOOL {
            return fail!("a condition must be a `bool`, not `{}`", condition.ty).at(expr.at);
        }
        Ok(condition)
    }

    fn unplaced_expression(&mut self, expr: &syntax::Expr) -> Result<Expr> {
        let operands = &expr.operands[..];
        match &expr.kind {
            Syntax::Literal(scalar, bits) => Ok(Expr::new_constant(scalar.vector(1), &[*bits])),
            Syntax::Name(name) => match self.lookup(name) {
                Some(Symbol::Variable(id)) => Ok(self.use_variable(id)),
                Some(_) => fail!("`{name}` is not a value"),
                None => fail!("`{name}` is not declared"),
            },
            Syntax::Unary(op) => self.expression(&operands[0]).and_then(|operand| self.unary(*op, operand)),
            Syntax::Binary(op) => {
                let (left, right) = (self.expression(&operands[0])?, self.expression(&operands[1])?);
                self.binary(*op, left, right)
            }
            Syntax::Step { op, postfix } => {
                let target = self.expression(&operands[0])?;
                let scalar = target.ty.value().map_or(Scalar::Int, |value| value.scalar);
                let one = if scalar == Scalar::Float { 1f32.to_bits() } else { 1 };
                self.assign(target, Some(*op), Expr::new_constant(scalar.vector(1), &[one]), *postfix)
            }
            Syntax::Assign(op) => {
                let (target, value) = (self.expression(&operands[0])?, self.expression(&operands[1])?);
                self.assign(target, *op, value, false)
            }
            Syntax::Conditional => {
                let condition = self.condition(&operands[0])?;
                let (yes, no) = (self.expression(&operands[1])?, self.expression(&operands[2])?);
                self.conditional(condition, yes, no)
            }
            Syntax::Sequence => {
                let mut items = self.expressions(operands)?;
                let last = items.len() - 1;
                if items.iter().all(|item| item.constant().is_some()) {
                    return Ok(items.remove(last));
                }
                Ok(Expr { ty: items[last].ty.clone(), kind: ExprKind::Sequence(items) })
            }
            Syntax::Index => self.expression(&operands[0]).and_then(|base| self.index(base, &operands[1])),
            Syntax::Field(name) => self.member(&operands[0], name),
            Syntax::Length => self.length(&operands[0]),
            Syntax::Call(name) => self.expressions(operands).and_then(|arguments| self.call(name, arguments)),
            Syntax::List => unreachable!("the parser allows a list only as an initializer"),
            Syntax::ArrayConstructor { element, sized } => self.array_constructor(element, *sized, operands),
        }
    }

    pub(super) fn use_variable(&mut self, id: VariableId) -> Expr {
        let variable = &mut self.unit.variables[id];
        variable.used = true;
        variable.whole_uses += 1;
        let ty = variable.ty.clone();
        match &variable.constant {
            Some(words) if variable.qualities.read_only && variable.storage != Storage::Uniform => {
                return Expr { ty, kind: ExprKind::Constant(words.clone()) };
            }
            _ if variable.storage == Storage::Local => {}
            _ => _ = self.unit.functions[self.function].globals.insert(id),
        }
        Expr { ty, kind: ExprKind::Variable(id) }
    }

    /// The block that `expr` is the instance name of.
    fn instance(&mut self, expr: &syntax::Expr) -> Option<usize> {
        let Syntax::Name(name) = &expr.kind else { return None };
        if let Symbol::Instance(block) = self.lookup(name)? { Some(block) } else { None }
    }

    fn member(&mut self, base: &syntax::Expr, name: &Name) -> Result<Expr> {
        let (instance, index) = match (&base.kind, &base.operands[..]) {
            (Syntax::Index, [instance, index]) => (instance, Some(index)),
            _ => (base, None),
        };
        let Some(block) = self.instance(instance) else {
            let base = self.expression(base)?;
            if let Type::Struct(structure) = &base.ty {
                self.charge_search(structure.fields.len())?;
            }
            return field(base, name, self.dialect);
        };
        self.charge_search(self.unit.blocks[block].members.len())?;
        let block = &self.unit.blocks[block];
        ensure!(block.is_array() || index.is_none(), "the block `{}` is not an array", block.name);
        ensure!(
            !block.is_array() || index.is_some(),
            "the block `{}` is an array, and needs an index",
            block.name
        );
        let Some(&id) = block.members.iter().find(|id| self.unit.variables[**id].name == *name) else {
            return fail!("the block `{}` has no member `{name}`", block.name);
        };
        let (member, uniform) = (self.use_variable(id), self.unit.variables[id].storage == Storage::Uniform);
        let Some(index) = index else { return Ok(member) };
        let element = self.index(member, index)?;
        let constant = matches!(&element.kind, ExprKind::Index(operands) if operands[1].constant().is_some());
        ensure!(constant || !uniform, "an array of uniform blocks needs a constant index");
        Ok(element)
    }

    fn length(&mut self, base: &syntax::Expr) -> Result<Expr> {
        if !self.dialect.has_420pack() {
            self.dialect.require(120, "`length()`")?;
        }
        let ty = match self.instance(base).map(|block| &self.unit.blocks[block]) {
            Some(block) if block.is_array() => self.unit.variables[block.members[0]].ty.clone(),
            _ => self.expression(base)?.ty,
        };
        match ty.element().and_then(|(_, len)| len).filter(|_| ty.is_array() || self.dialect.has_420pack()) {
            Some(len) => Ok(Expr::new_constant(Type::INT, &[len])),
            None => fail!("`{ty}` is not an array of known length"),
        }
    }

    fn index(&mut self, base: Expr, index: &syntax::Expr) -> Result<Expr> {
        let index = self.expression(index)?;
        ensure!(index.ty.is_integer(), "an index must be an integer, not `{}`", index.ty);
        let Some((ty, len)) = base.ty.element() else { return fail!("`{}` cannot be indexed", base.ty) };
        let root = base.root().map(|id| &mut self.unit.variables[id]);
        let reach = match index.constant() {
            Some(words) => {
                let builtin_len =
                    root.as_ref().and_then(|root| root.builtin?.max_len()).filter(|_| !ty.is_array());
                let most = len.or(builtin_len).unwrap_or(crate::limits::TYPE_WORDS);
                ensure!(words[0] < most, "index {} is outside `{}`", words[0] as i32, base.ty);
                if let Some(whole) = base.constant() {
                    return Ok(part_of(whole, words[0] * ty.words(), ty));
                }
                words[0] + 1
            }
            None => {
                // The linker gives per-vertex arrays their length.
                let per_vertex =
                    base.variable().is_some() && root.as_ref().is_some_and(|root| root.per_vertex);
                let sized_later = per_vertex && self.stage == Stage::TessellationControl;
                ensure!(len.is_some() || sized_later, "an array without a length needs a constant index");
                ensure!(
                    !matches!(ty, Type::Sampler(_)) || !self.dialect.since(130),
                    "an array of samplers needs a constant index"
                );
                if let Some(root) = root {
                    root.indexed = true;
                }
                len.unwrap_or(0)
            }
        };
        let dimension =
            [Some(&base), base.base().filter(|outer| outer.ty.is_array())].map(|expr| expr?.variable());
        if let Some((dimension, Some(id))) = dimension.into_iter().enumerate().find(|(_, id)| id.is_some()) {
            let variable = &mut self.unit.variables[id];
            variable.extent[dimension] = reach.max(variable.extent[dimension]);
            variable.whole_uses -= u32::from(dimension == 0);
        }
        Ok(Expr { ty, kind: ExprKind::Index(Box::new([base, index])) })
    }

    /// Checks that `target` can be written to, and notes that it is.
    pub(super) fn write_to(&mut self, target: &Expr) -> Result<()> {
        let Some(id) = target.root() else { return fail!("only a variable can be written to") };
        let variables = &self.unit.variables;
        let variable = &variables[id];
        ensure!(!variable.qualities.read_only, "`{}` is read-only", variable.name);
        ensure!(!target.ty.contains_sampler(), "a sampler cannot be written to");
        for part in std::iter::successors(Some(target), |part| part.base()) {
            match &part.kind {
                ExprKind::Swizzle(_, picks) => {
                    let repeats = (1..picks.len()).any(|index| picks[..index].contains(&picks[index]));
                    ensure!(!repeats, "a swizzle that repeats a component cannot be written to");
                }
                ExprKind::Index(operands) if variable.per_vertex && operands[0].variable().is_some() => {
                    let own = operands[1]
                        .variable()
                        .is_some_and(|id| variables[id].builtin == Some(Builtin::InvocationId));
                    ensure!(own, "a per-vertex output can be written only at `gl_InvocationID`");
                }
                _ => {}
            }
        }
        ensure!(
            !variable.per_vertex || target.variable().is_none(),
            "a per-vertex output cannot be written whole"
        );
        self.unit.variables[id].writes += 1;
        Ok(())
    }

    /// Refuses to copy or compare a value whose type does not allow it.
    pub(super) fn check_copyable(&self, ty: &Type) -> Result<()> {
        ensure!(*ty != Type::Void, "`void` is not a value");
        ensure!(!ty.contains_sampler(), "a sampler can only be passed to a function");
        ensure!(!ty.is_unsized(), "an array without a length can only be indexed");
        if ty.is_array() { self.dialect.require(120, "operations on whole arrays") } else { Ok(()) }
    }

    pub(super) fn assign(
        &mut self,
        target: Expr,
        op: Option<BinaryOp>,
        value: Expr,
        yields_old: bool,
    ) -> Result<Expr> {
        self.write_to(&target)?;
        self.check_copyable(&target.ty)?;
        let value = convert(self.dialect, value, &target.ty);
        let result = match op {
            Some(op) => binary_type(self.dialect, op, &target.ty, &value.ty)?,
            None => value.ty.clone(),
        };
        ensure!(result == target.ty, "cannot assign `{result}` to `{}`", target.ty);
        self.weight = self.weight.saturating_add(result.words() as usize);
        let kind = ExprKind::Assign { target: Box::new(target), op, value: Box::new(value), yields_old };
        Ok(Expr { ty: result, kind })
    }
}
