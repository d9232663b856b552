//! Operators, constructors and conversions, on lists of words.

use kiln_pipeline::ir::{Double, Val};

use super::Value;
use super::number::{Number, Operand, dot, words_of};
use crate::operator::BinaryOp;
use crate::types::{Scalar, Type, ValueType};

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

pub fn construct<'b>(ty: ValueType, operands: &[Value<'b>]) -> Vec<Number<'b>> {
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
