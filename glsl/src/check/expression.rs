//! Checks expressions that name, select and assign.

use std::sync::Arc;

use super::Checker;
use super::operator::{binary_type, convert};
use super::scope::Symbol;
use crate::dialect::{Dialect, Extension, NEVER};
use crate::error::{Locate, ensure, fail};
use crate::operator::BinaryOp;
use crate::syntax::{self, ExprKind as Syntax};
use crate::tree::{Expr, ExprKind};
use crate::types::{Name, Scalar, Type};
use crate::variable::{Builtin, Storage, TRACKED_DIMENSIONS, VariableId};
use crate::{Result, Stage};

fn part_of(words: &Arc<[u32]>, start: u32, ty: Type) -> Expr {
    let words = &words[start as usize..][..ty.words() as usize];
    Expr::new_constant(ty, words)
}

fn double(value: f64) -> Expr {
    let bits = value.to_bits();
    Expr::new_constant(Scalar::Double.vector(1), &[bits as u32, (bits >> 32) as u32])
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
        Some(words) => {
            let size = vector.scalar.words();
            ExprKind::Constant(
                picks.iter().flat_map(|pick| &words[usize::from(*pick) * size..][..size]).copied().collect(),
            )
        }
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

/// Whether an array is reached through a call or an assignment, which `length()` must not drop.
fn has_effects(array: &Expr) -> bool {
    match &array.kind {
        ExprKind::Assign { .. } | ExprKind::Call(..) | ExprKind::CallSubroutine { .. } => true,
        ExprKind::Sequence(items) => items.iter().any(has_effects),
        _ => array.base().is_some_and(has_effects),
    }
}

/// One bit for each element that indices can reach. Each is its dimension's length, and its value if constant.
fn reached_elements(indices: &[(u32, Option<u32>)]) -> u128 {
    let is_reached = |element: &u32| {
        let step = |rest: u32, (len, index): &(u32, Option<u32>)| {
            index.is_none_or(|index| index == rest % len).then_some(rest / len)
        };
        indices.iter().rev().try_fold(*element, step) == Some(0)
    };
    (0..u128::BITS).filter(is_reached).map(|element| 1 << element).sum()
}

impl Checker {
    /// An expression whose value is needed.
    pub(super) fn expression(&mut self, expr: &syntax::Expr) -> Result<Expr> {
        let checked = self.unread(expr)?;
        self.check_readable(&checked).at(expr.at).map(|()| checked)
    }

    pub(super) fn check_readable(&self, expr: &Expr) -> Result<()> {
        let Some(variable) = expr.root().map(|id| &self.unit.variables[id]) else { return Ok(()) };
        let is_hidden = variable.storage == Storage::Buffer && variable.qualities.memory.writeonly;
        ensure!(!is_hidden, "`{}` is `writeonly`", variable.name);
        Ok(())
    }

    /// An expression that may only be selected from, measured or written to.
    fn unread(&mut self, expr: &syntax::Expr) -> Result<Expr> {
        self.unit.depth = self.unit.depth.max(self.scopes.len() + expr.height as usize);
        let checked = self.unplaced_expression(expr).at(expr.at)?;
        if !matches!(checked.kind, ExprKind::Variable(_)) {
            let handled = checked.constant().map_or(checked.ty.leaves(), |words| words.len() as u32);
            self.charge(handled / 16).at(expr.at)?;
        }
        Ok(checked)
    }

    /// The arguments of a call. Only the function that is chosen tells which of them are read.
    pub(super) fn arguments(&mut self, list: &[syntax::Expr]) -> Result<Vec<Expr>> {
        list.iter().map(|expr| self.unread(expr)).collect()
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
            Syntax::Double(value) => Ok(double(*value)),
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
                let one = match target.ty.value().map_or(Scalar::Int, |value| value.scalar) {
                    Scalar::Double => double(1.0),
                    Scalar::Float => Expr::new_constant(Type::FLOAT, &[1f32.to_bits()]),
                    scalar => Expr::new_constant(scalar.vector(1), &[1]),
                };
                self.assign(target, Some(*op), one, *postfix)
            }
            Syntax::Assign(op) => {
                let target =
                    if op.is_some() { self.expression(&operands[0]) } else { self.unread(&operands[0]) }?;
                let value = self.expression(&operands[1])?;
                self.assign(target, *op, value, false)
            }
            Syntax::Conditional => {
                let condition = self.condition(&operands[0])?;
                let (yes, no) = (self.expression(&operands[1])?, self.expression(&operands[2])?);
                self.conditional(condition, yes, no)
            }
            Syntax::Sequence => {
                let mut items =
                    operands.iter().map(|item| self.expression(item)).collect::<Result<Vec<_>>>()?;
                let last = items.len() - 1;
                if !self.dialect.at_least(430, 300) && items.iter().all(|item| item.constant().is_some()) {
                    return Ok(items.remove(last));
                }
                Ok(Expr { ty: items[last].ty.clone(), kind: ExprKind::Sequence(items) })
            }
            Syntax::Index => self.unread(&operands[0]).and_then(|base| self.index(base, &operands[1])),
            Syntax::Field(name) => self.member(&operands[0], name),
            Syntax::Length => self.length(&operands[0]),
            Syntax::Call(name) => self.arguments(operands).and_then(|arguments| self.call(name, arguments)),
            Syntax::List => unreachable!("the parser allows a list only as an initializer"),
            Syntax::IndexedCall { name, filled } => self.indexed_call(name, filled, operands),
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

    /// The block that `expr` is the instance name of, and the indices after that name.
    fn instance<'a>(&mut self, mut expr: &'a syntax::Expr) -> Option<(usize, Vec<&'a syntax::Expr>)> {
        let mut indices = Vec::new();
        while let (Syntax::Index, [base, index]) = (&expr.kind, &expr.operands[..]) {
            indices.push(index);
            expr = base;
        }
        indices.reverse();
        let Syntax::Name(name) = &expr.kind else { return None };
        if let Symbol::Instance(block) = self.lookup(name)? { Some((block, indices)) } else { None }
    }

    fn member(&mut self, base: &syntax::Expr, name: &Name) -> Result<Expr> {
        let Some((block, indices)) = self.instance(base) else {
            let base = self.unread(base)?;
            if let Type::Struct(structure) = &base.ty {
                self.charge_search(structure.fields.len())?;
            }
            return field(base, name, self.dialect);
        };
        self.charge_search(self.unit.blocks[block].members.len())?;
        let block = &self.unit.blocks[block];
        ensure!(block.is_array() || indices.is_empty(), "the block `{}` is not an array", block.name);
        ensure!(
            indices.len() == block.dimensions,
            "the block `{}` is an array, and needs an index for each dimension",
            block.name
        );
        let Some(&id) = block.members.iter().find(|id| self.unit.variables[**id].name == *name) else {
            return fail!("the block `{}` has no member `{name}`", block.name);
        };
        let needs_constant = match block.storage {
            Storage::Uniform => !self.dialect.has(Extension::GpuShader5),
            Storage::Buffer => self.dialect.es,
            _ => false,
        };
        let (mut member, mut path) = (self.use_variable(id), Vec::new());
        for index in indices {
            let len = member.ty.array_len().unwrap_or(1);
            member = self.index(member, index)?;
            let ExprKind::Index(operands) = &member.kind else { unreachable!("a member is no constant") };
            let constant = operands[1].constant().map(|words| words[0]);
            ensure!(
                constant.is_some() || !needs_constant,
                "this array of blocks needs a constant index in {}",
                self.dialect
            );
            path.push((len, constant));
        }
        self.unit.variables[id].used_blocks |= reached_elements(&path);
        Ok(member)
    }

    fn length(&mut self, base: &syntax::Expr) -> Result<Expr> {
        if !self.dialect.has_420pack() {
            self.dialect.require(120, "`length()`")?;
        }
        let known = |ty: &Type, len: Option<u32>| match len {
            Some(len) => Ok(Expr::new_constant(Type::INT, &[len])),
            None => fail!("`{ty}` is not an array of known length"),
        };
        if let Some((block, indices)) = self.instance(base) {
            let block = &self.unit.blocks[block];
            ensure!(indices.len() < block.dimensions, "the block `{}` is not an array", block.name);
            let ty = &self.unit.variables[block.members[0]].ty;
            return known(ty, ty.lengths().nth(indices.len()).flatten());
        }
        let base = self.unread(base)?;
        let root = base.root().map(|id| &self.unit.variables[id]);
        let is_sized_later = matches!(base.ty, Type::Array(_, None))
            && self.dialect.has(Extension::StorageBuffer)
            && root.is_some_and(|root| !root.per_vertex);
        if is_sized_later {
            return Ok(Expr { ty: Type::INT, kind: ExprKind::Length(Box::new(base)) });
        }
        let has_length = base.ty.is_array() || self.dialect.has_free_qualifiers();
        let len = known(&base.ty, base.ty.element().and_then(|(_, len)| len).filter(|_| has_length))?;
        if !has_effects(&base) {
            return Ok(len);
        }
        Ok(Expr { ty: Type::INT, kind: ExprKind::Sequence(vec![base, len]) })
    }

    /// Refuses an index that is not constant for the arrays of `element` that need one.
    fn check_variable_index(&self, element: &Type, array: &Expr) -> Result<()> {
        let dialect = self.dialect;
        let is_color = array.ty.is_array()
            && self.stage == Stage::Fragment
            && array
                .variable()
                .map(|id| &self.unit.variables[id])
                .is_some_and(|variable| variable.storage == Storage::Out && variable.builtin.is_none());
        let what = match element.innermost() {
            Type::Sampler(_) if dialect.at_least(130, 300) && !dialect.has(Extension::GpuShader5) => {
                "samplers"
            }
            Type::Image(_) if dialect.es => "images",
            _ if is_color && dialect.at_least(NEVER, 300) => "colour outputs",
            _ => return Ok(()),
        };
        fail!("an array of {what} needs a constant index in {dialect}")
    }

    pub(super) fn index(&mut self, base: Expr, index: &syntax::Expr) -> Result<Expr> {
        let index = self.expression(index)?;
        ensure!(index.ty.is_integer(), "an index must be an integer, not `{}`", index.ty);
        let Some((ty, len)) = base.ty.element() else { return fail!("`{}` cannot be indexed", base.ty) };
        if index.constant().is_none() {
            self.check_variable_index(&ty, &base)?;
        }
        let root = base.root().map(|id| &mut self.unit.variables[id]);
        let runtime_sized = root.as_ref().is_some_and(|root| root.runtime_sized);
        let reach = match index.constant() {
            Some(words) => {
                let builtin_len =
                    root.as_ref().and_then(|root| root.builtin?.max_len()).filter(|_| !ty.is_array());
                let open_len = if runtime_sized { i32::MAX as u32 } else { crate::limits::TYPE_WORDS };
                let most = len.or(builtin_len).unwrap_or(open_len);
                ensure!(words[0] < most, "index {} is outside `{}`", words[0] as i32, base.ty);
                if let Some(whole) = base.constant() {
                    return Ok(part_of(whole, words[0] * ty.words(), ty));
                }
                words[0] + 1
            }
            None => {
                // The linker gives per-vertex arrays their length, and judges those in storage blocks.
                let per_vertex =
                    base.variable().is_some() && root.as_ref().is_some_and(|root| root.per_vertex);
                let in_buffer = root.as_ref().is_some_and(|root| root.storage == Storage::Buffer);
                let sized_later = in_buffer || (per_vertex && self.stage == Stage::TessellationControl);
                ensure!(len.is_some() || sized_later, "an array without a length needs a constant index");
                if let Some(root) = root {
                    root.indexed = true;
                }
                len.unwrap_or(0)
            }
        };
        let outer =
            std::iter::successors(Some(&base), |part| part.base().filter(|outer| outer.ty.is_array()));
        let mut dimensions = outer.take(TRACKED_DIMENSIONS).enumerate();
        if let Some((dimension, id)) =
            dimensions.find_map(|(dimension, part)| Some((dimension, part.variable()?)))
        {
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
        ensure!(!target.ty.contains_opaque(), "`{}` cannot be written to", target.ty);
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
        ensure!(!ty.contains_opaque(), "`{ty}` can only be passed to a function");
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
        let value =
            if op.is_some_and(BinaryOp::is_shift) { value } else { convert(self.dialect, value, &target.ty) };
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
