//! Operators, constructors and conversions, on lists of words.

use std::sync::Arc;

use kiln_pipeline::ir::{Builder, Double, Val};

use super::number::{Number, Operand, dot, words_of};
use crate::builtins::Implementation;
use crate::syntax::{BinaryOp, UnaryOp};
use crate::tree::{Expr, Operation};
use crate::types::{Scalar, Type, ValueType};

/// A value of any type.
#[derive(Clone)]
pub struct Value<'b> {
    pub ty: Type,
    pub words: Vec<Val<'b>>,
}

impl<'b> Value<'b> {
    pub fn constant(builder: &'b Builder, ty: &Type, words: &[u32]) -> Self {
        Self {
            ty: ty.clone(),
            words: ty.ir().zip(words).map(|(ty, bits)| builder.constant(*bits, ty)).collect(),
        }
    }

    pub fn value_type(&self) -> ValueType {
        self.ty.value().expect("the checker allows only scalars, vectors and matrices here")
    }

    pub fn first<const N: usize>(&self) -> [Val<'b>; N] {
        std::array::from_fn(|index| self.words[index])
    }

    /// A word; a scalar stands for each of them.
    pub fn component(&self, index: usize) -> Val<'b> {
        self.words[index.min(self.words.len() - 1)]
    }

    /// A component; a scalar stands for each of them.
    pub fn number(&self, index: usize) -> Number<'b> {
        if self.value_type().scalar != Scalar::Double {
            return Number::Word(self.component(index));
        }
        let low = (2 * index).min(self.words.len() - 2);
        Number::Double(Double([self.words[low], self.words[low + 1]]))
    }

    /// The components, also of an array or a structure.
    pub fn numbers(&self) -> Vec<Number<'b>> {
        let mut words = self.words.iter().copied().zip(self.ty.scalars());
        let next = || match words.next()? {
            (low, Some(Scalar::Double)) => Some(Number::Double(Double([low, words.next()?.0]))),
            (word, _) => Some(Number::Word(word)),
        };
        std::iter::from_fn(next).collect()
    }

    pub fn zip(
        &self,
        other: &Self,
        combine: impl Fn(Number<'b>, Number<'b>) -> Number<'b>,
    ) -> Vec<Number<'b>> {
        let count = self.value_type().components().max(other.value_type().components());
        (0..count).map(|index| combine(self.number(index), other.number(index))).collect()
    }

    pub fn dot(&self, other: &Self) -> Number<'b> {
        dot(&self.numbers(), &other.numbers())
    }
}

/// The value of an operation if its operands are constant. The builder folds it, so that constant
/// expressions and running shaders share their arithmetic.
pub fn evaluate(operation: Operation, operands: &[Expr], ty: &Type) -> Option<Arc<[u32]>> {
    let is_noise = matches!(operation, Operation::Builtin(Implementation::Noise));
    if is_noise || operands.iter().any(|operand| operand.constant().is_none()) {
        return None;
    }
    let builder = Builder::new();
    let values = operands
        .iter()
        .filter_map(|operand| Some(Value::constant(&builder, &operand.ty, operand.constant()?)));
    apply(operation, &values.collect::<Vec<_>>(), ty).iter().map(|word| word.constant()).collect()
}

pub fn apply<'b>(operation: Operation, operands: &[Value<'b>], ty: &Type) -> Vec<Val<'b>> {
    let first = &operands[0];
    let each = |f: &dyn Fn(Val<'b>) -> Val<'b>| first.words.iter().map(|word| f(*word)).collect();
    match operation {
        Operation::Unary(UnaryOp::Plus) => first.words.clone(),
        Operation::Unary(UnaryOp::Negate) => words_of(first.numbers().into_iter().map(|x| -x)),
        Operation::Unary(UnaryOp::Not | UnaryOp::Complement) => each(&|x| !x),
        Operation::Binary(op) => binary(op, first, &operands[1]),
        Operation::Construct => match ty.value() {
            Some(ty) => words_of(construct(ty, operands)),
            None => operands.iter().flat_map(|operand| operand.words.iter().copied()).collect(),
        },
        Operation::Builtin(Implementation::Map(f)) => each(&f),
        Operation::Builtin(Implementation::Whole(f)) => f(operands),
        Operation::Builtin(Implementation::WholeReal(f)) => words_of(f(operands)),
        Operation::Builtin(Implementation::ZipReal(f)) => {
            let numbers = |index| operands.iter().map(|operand| operand.number(index)).collect::<Vec<_>>();
            let count = ty.value().map_or(0, ValueType::components);
            words_of((0..count).map(|index| f(&numbers(index), first.value_type().scalar)))
        }
        Operation::Builtin(Implementation::Noise) => {
            vec![first.words[0].builder.float(0.0); ty.words() as usize]
        }
        Operation::Builtin(Implementation::Zip(f)) => {
            let components =
                |index| operands.iter().map(|operand| operand.component(index)).collect::<Vec<_>>();
            (0..ty.words() as usize).map(|index| f(&components(index), first.value_type().scalar)).collect()
        }
    }
}

pub fn less<'b>(scalar: Scalar, a: Number<'b>, b: Number<'b>, or_equal: bool) -> Number<'b> {
    Number::Word(match (scalar, or_equal) {
        (Scalar::Uint, false) => a.word().unsigned_lt(b.word()),
        (Scalar::Uint, true) => !b.word().unsigned_lt(a.word()),
        (_, false) => a.lt(b),
        (_, true) => a.le(b),
    })
}

/// Whether `*` between these types is that of linear algebra, not one for each component.
pub fn is_matrix_product(a: &Type, b: &Type) -> bool {
    a.value().zip(b.value()).is_some_and(|(a, b)| a.rows > 1 && b.rows > 1 && a.columns.max(b.columns) > 1)
}

fn matrix_product<'b>(left: &Value<'b>, right: &Value<'b>) -> Vec<Val<'b>> {
    let inner = usize::from(right.value_type().rows);
    let (left, right) = (left.numbers(), right.numbers());
    let rows = left.len() / inner;
    let row = |row: usize| left[row..].iter().step_by(rows).copied().collect::<Vec<_>>();
    words_of(right.chunks(inner).flat_map(|column| (0..rows).map(move |index| dot(&row(index), column))))
}

pub fn binary<'b>(op: BinaryOp, left: &Value<'b>, right: &Value<'b>) -> Vec<Val<'b>> {
    if matches!(op, BinaryOp::Equal | BinaryOp::NotEqual) {
        let equal =
            left.numbers().into_iter().zip(right.numbers()).map(|(a, b)| a.eq(b)).reduce(|a, b| a & b);
        return equal.map(|equal| if op == BinaryOp::Equal { equal } else { !equal }).into_iter().collect();
    }
    if op == BinaryOp::Mul && is_matrix_product(&left.ty, &right.ty) {
        return matrix_product(left, right);
    }
    let scalar = left.value_type().scalar;
    let divide = |a: Number<'b>, b: Number<'b>| match scalar {
        Scalar::Uint => Number::Word(a.word().unsigned_div(b.word())),
        _ => a / b,
    };
    let bitwise = |a: Val<'b>, b: Val<'b>| match op {
        BinaryOp::And | BinaryOp::BitAnd => a & b,
        BinaryOp::Or | BinaryOp::BitOr => a | b,
        BinaryOp::Xor | BinaryOp::BitXor => a ^ b,
        BinaryOp::ShiftLeft => a << b,
        BinaryOp::ShiftRight if scalar == Scalar::Uint => a.unsigned_shr(b),
        BinaryOp::ShiftRight => a >> b,
        _ => unreachable!("the other operators take numbers"),
    };
    words_of(left.zip(right, |a, b| match op {
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a * b,
        BinaryOp::Div => divide(a, b),
        BinaryOp::Rem => a - divide(a, b) * b,
        BinaryOp::Less | BinaryOp::LessEqual => less(scalar, a, b, op == BinaryOp::LessEqual),
        BinaryOp::Greater | BinaryOp::GreaterEqual => less(scalar, b, a, op == BinaryOp::GreaterEqual),
        _ => Number::Word(bitwise(a.word(), b.word())),
    }))
}

fn convert(number: Number<'_>, from: Scalar, to: Scalar) -> Number<'_> {
    match (number, to) {
        (Number::Double(_), Scalar::Double) => number,
        (Number::Double(x), Scalar::Float) => Number::Word(x.to_float()),
        (Number::Double(_), Scalar::Bool) => Number::Word(!number.eq(0.0)),
        (Number::Double(x), _) => Number::Word(x.to_int()),
        (Number::Word(x), Scalar::Double) => Number::Double(match from {
            Scalar::Int => Double::from_int(x),
            Scalar::Uint => Double::from_unsigned(x),
            _ => Double::from_float(convert_word(x, from, Scalar::Float)),
        }),
        (Number::Word(x), _) => Number::Word(convert_word(x, from, to)),
    }
}

fn convert_word(word: Val<'_>, from: Scalar, to: Scalar) -> Val<'_> {
    const SIGN: f32 = 2_147_483_648.0;
    match (from, to) {
        (Scalar::Float, Scalar::Int) => word.to_int(),
        (Scalar::Float, Scalar::Uint) => {
            word.lt(SIGN).select(word.to_int(), (word - SIGN).to_int() ^ i32::MIN)
        }
        (Scalar::Float, Scalar::Bool) => word.ne(0.0),
        (Scalar::Int, Scalar::Float) => word.to_float(),
        (Scalar::Uint, Scalar::Float) => word.unsigned_to_float(),
        (Scalar::Int | Scalar::Uint, Scalar::Bool) => word.ne(0),
        (Scalar::Bool, Scalar::Float) => word.select(1.0, 0.0),
        (Scalar::Bool, Scalar::Int | Scalar::Uint) => word.select(1, 0),
        _ => word,
    }
}

fn construct<'b>(ty: ValueType, operands: &[Value<'b>]) -> Vec<Number<'b>> {
    let converted = operands.iter().flat_map(|operand| {
        operand
            .numbers()
            .into_iter()
            .map(move |number| convert(number, operand.value_type().scalar, ty.scalar))
    });
    let (numbers, source): (Vec<_>, _) = (converted.collect(), operands[0].value_type());
    let places = (0..ty.columns).flat_map(|column| (0..ty.rows).map(move |row| (column, row)));
    match numbers[..] {
        [only] => places
            .map(|(column, row)| if ty.columns == 1 || column == row { only } else { 0.0.like(only) })
            .collect(),
        _ if ty.columns > 1 && source.columns > 1 => places
            .map(|(column, row)| match column < source.columns && row < source.rows {
                true => numbers[usize::from(column * source.rows + row)],
                false => f64::from(column == row).like(numbers[0]),
            })
            .collect(),
        _ => numbers[..ty.components()].to_vec(),
    }
}
