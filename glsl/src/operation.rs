//! Operators, constructors and built-in functions without effects, as constants and running code share them.

use kiln_pipeline::ir::Val;

use crate::builtins::Implementation;
use crate::operator::{BinaryOp, UnaryOp};
use crate::types::{Type, ValueType};
use crate::value::{Value, binary, construct, words_of};

/// A computation that depends on its operands alone.
#[derive(Clone, Copy)]
pub enum Operation {
    Unary(UnaryOp),
    Binary(BinaryOp),
    /// A constructor or a conversion.
    Construct,
    Builtin(Implementation),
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
