//! Picks among the overloads of a function.

use super::operator::converts;
use crate::dialect::{Dialect, Extension};
use crate::tree::{Direction, Expr};
use crate::types::{Scalar, Type};

/// How an argument reaches its parameter.
#[derive(Clone, Copy, PartialEq)]
enum Conversion {
    Exact,
    FloatToDouble,
    IntegerToFloat,
    IntegerToDouble,
    IntToUint,
}

impl Conversion {
    fn between(dialect: Dialect, from: &Type, to: &Type) -> Option<Self> {
        if from == to {
            return Some(Self::Exact);
        }
        let conversion = match (from.value()?.scalar, to.value()?.scalar) {
            (Scalar::Float, _) => Self::FloatToDouble,
            (_, Scalar::Float) => Self::IntegerToFloat,
            (_, Scalar::Double) => Self::IntegerToDouble,
            _ => Self::IntToUint,
        };
        converts(dialect, from, to).then_some(conversion)
    }

    fn is_better_than(self, other: Self) -> bool {
        match (self, other) {
            _ if self == other => false,
            (_, Self::Exact) => false,
            (Self::Exact | Self::FloatToDouble, _) | (Self::IntegerToFloat, Self::IntegerToDouble) => true,
            _ => false,
        }
    }
}

pub enum Choice {
    None,
    /// The position of the best overload.
    Best(usize),
    /// That of the first of several that could take the arguments.
    Ambiguous(usize),
}

/// Each overload is a list of parameters.
pub fn choose<'a, P: ExactSizeIterator<Item = (&'a Type, Direction)>>(
    dialect: Dialect,
    overloads: impl Iterator<Item = P>,
    arguments: &[Expr],
) -> Choice {
    let mut viable = Vec::new();
    for (position, parameters) in overloads.enumerate().filter(|(_, list)| list.len() == arguments.len()) {
        let conversions = parameters.zip(arguments).map(|((ty, direction), argument)| match direction {
            Direction { output: false, .. } => Conversion::between(dialect, &argument.ty, ty),
            Direction { input: false, .. } => Conversion::between(dialect, ty, &argument.ty),
            _ => (*ty == argument.ty).then_some(Conversion::Exact),
        });
        let Some(conversions) = conversions.collect::<Option<Vec<_>>>() else { continue };
        if conversions.iter().all(|conversion| *conversion == Conversion::Exact) {
            return Choice::Best(position);
        }
        viable.push((position, conversions));
    }
    let ranks = dialect.has(Extension::GpuShader5) || dialect.has(Extension::Fp64);
    let wins_somewhere =
        |a: &[Conversion], b: &[Conversion]| a.iter().zip(b).any(|(a, b)| a.is_better_than(*b));
    let best = viable.iter().find(|(position, own)| {
        let mut others = viable.iter().filter(|(other, _)| other != position);
        others.all(|(_, other)| ranks && wins_somewhere(own, other) && !wins_somewhere(other, own))
    });
    match (best, viable.first()) {
        (Some((position, _)), _) => Choice::Best(*position),
        (None, Some((position, _))) => Choice::Ambiguous(*position),
        (None, None) => Choice::None,
    }
}
