//! The kinds of built-in functions.

use kiln_pipeline::ir::{AtomicOp, Val};

use super::image::ImageCall;
use super::texture::TextureCall;
use crate::types::{Scalar, Type};
use crate::value::{Number, Value};

/// How a function without side effects becomes IR.
#[derive(Clone, Copy)]
pub enum Implementation {
    /// On each component of its one argument.
    Map(for<'b> fn(Val<'b>) -> Val<'b>),
    /// On each component of its arguments, with scalars repeated. It is told the first one's type.
    Zip(for<'b> fn(&[Val<'b>], Scalar) -> Val<'b>),
    Whole(for<'b> fn(&[Value<'b>]) -> Vec<Val<'b>>),
    /// Like `Zip`; what it offers for floats exists for doubles too.
    ZipReal(for<'b> fn(&[Number<'b>], Scalar) -> Number<'b>),
    /// The same for `Whole`.
    WholeReal(for<'b> fn(&[Value<'b>]) -> Vec<Number<'b>>),
    /// Gives zeros.
    Noise,
}

/// A built-in function that acts on its stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    /// In this vertex stream.
    EmitVertex(i32),
    EndPrimitive(i32),
    Barrier,
}

/// A function that takes variables, and not just values.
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
    /// On an atomic counter. A subtraction is an addition that `negates` its operand.
    ChangeCount {
        op: AtomicOp,
        negates: bool,
    },
    Image(ImageCall),
    /// At the centroid, or else at the sample or the offset that the second argument gives.
    Interpolate,
    /// Only the memory that other work groups can see needs an instruction.
    MemoryBarrier {
        is_global: bool,
    },
}

#[derive(Clone, Copy)]
pub enum Callee {
    Pure(Implementation),
    Texture(TextureCall),
    Intrinsic(Intrinsic),
    FixedTransform,
    Procedure(Procedure),
}

impl Callee {
    /// Whether its parameter at `index` is an `out` one.
    pub fn is_output(self, index: usize) -> bool {
        matches!(self, Self::Procedure(Procedure::Split { inputs, .. }) if index >= inputs)
    }

    pub(super) fn takes_doubles(self) -> bool {
        use Implementation::{WholeReal, ZipReal};
        matches!(self, Self::Pure(ZipReal(_) | WholeReal(_)) | Self::Procedure(Procedure::Split { .. }))
    }
}

pub struct Overload {
    pub parameters: Vec<Type>,
    pub result: Type,
    pub callee: Callee,
}
