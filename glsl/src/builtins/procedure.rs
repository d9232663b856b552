//! Built-in functions that take variables, and not just values.

use kiln_pipeline::ir::AtomicOp;

use super::ImageCall;
use crate::lower::Number;
use crate::types::Scalar;

#[derive(Clone, Copy)]
pub enum Procedure {
    /// Makes two numbers of each component. The second goes to the last argument; the first is the result,
    /// or else goes to the argument before.
    Split {
        inputs: usize,
        compute: for<'b> fn(&[Number<'b>], Scalar) -> [Number<'b>; 2],
    },
    /// On a part of a storage block or of a shared variable.
    Atomic(AtomicOp),
    /// Adds this to an atomic counter.
    Count(i32),
    Image(ImageCall),
    /// At the centroid, or else at the sample or the offset that the second argument gives.
    Interpolate,
    /// Only the memory that other work groups can see needs an instruction.
    MemoryBarrier {
        is_global: bool,
    },
}

/// The operation that ends a name like `atomicAdd`, for signed integers.
pub fn atomic_op(name: &str) -> Option<AtomicOp> {
    Some(match name {
        "Add" => AtomicOp::Add,
        "Min" => AtomicOp::Min,
        "Max" => AtomicOp::Max,
        "And" => AtomicOp::And,
        "Or" => AtomicOp::Or,
        "Xor" => AtomicOp::Xor,
        "Exchange" => AtomicOp::Exchange,
        "CompSwap" => AtomicOp::CompareExchange,
        _ => return None,
    })
}
