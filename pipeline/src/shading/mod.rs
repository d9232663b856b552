//! Fixed-function shading and texture sampling, written once as builders of the shader IR.

pub mod color;
pub mod fragment;
pub mod sampling;
pub mod vertex;

use std::array;

use crate::ir::math::Matrix;
use crate::ir::{Block, Builder, Type, Val};

/// `N` floats of the draw's [`Parameters`](crate::Parameters), from `word` on.
pub fn floats<const N: usize>(builder: &Builder, word: u32) -> [Val<'_>; N] {
    array::from_fn(|index| builder.uniform(Block::Parameters, word + index as u32, Type::Float))
}

pub fn float(builder: &Builder, word: u32) -> Val<'_> {
    builder.uniform(Block::Parameters, word, Type::Float)
}

pub fn matrix(builder: &Builder, word: u32) -> Matrix<'_, 4> {
    array::from_fn(|column| floats(builder, word + 4 * column as u32))
}

/// Whether `incoming` passes `test` against `stored`.
pub fn compare<'b>(test: crate::Compare, incoming: Val<'b>, stored: Val<'b>) -> Val<'b> {
    use crate::Compare::*;
    match test {
        Never => incoming.builder.bool(false),
        Less => incoming.lt(stored),
        Equal => incoming.eq(stored),
        LessEqual => incoming.le(stored),
        Greater => incoming.gt(stored),
        NotEqual => incoming.ne(stored),
        GreaterEqual => incoming.ge(stored),
        Always => incoming.builder.bool(true),
    }
}

fn xyz<'b>([x, y, z, _]: [Val<'b>; 4]) -> [Val<'b>; 3] {
    [x, y, z]
}
