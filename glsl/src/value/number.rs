//! One component of a value, so that arithmetic is written once for floats and doubles.

use std::ops;

use kiln_pipeline::ir::{Builder, Double, Type, Val};

#[derive(Clone, Copy)]
pub enum Number<'b> {
    /// A float, an integer or a boolean.
    Word(Val<'b>),
    Double(Double<'b>),
}

/// A [`Number`], or a constant that takes the precision of the number it meets.
pub trait Operand<'b>: Copy {
    fn like(self, other: Number<'b>) -> Number<'b>;
}

impl<'b> Operand<'b> for Number<'b> {
    fn like(self, _: Self) -> Self {
        self
    }
}

impl<'b> Operand<'b> for f64 {
    fn like(self, other: Number<'b>) -> Number<'b> {
        match other {
            Number::Word(x) => Number::Word(x.builder.float(self as f32)),
            Number::Double(_) => Number::Double(other.builder().double(self)),
        }
    }
}

/// The words of `numbers`, in order.
pub fn words_of<'b>(numbers: impl IntoIterator<Item = Number<'b>>) -> Vec<Val<'b>> {
    let mut words = Vec::new();
    for number in numbers {
        match number {
            Number::Word(word) => words.push(word),
            Number::Double(double) => words.extend(double.0),
        }
    }
    words
}

macro_rules! unary {
    ($($visibility:vis $method:ident),*) => {$(
        $visibility fn $method(self) -> Self {
            match self {
                Self::Word(x) => Self::Word(x.$method()),
                Self::Double(x) => Self::Double(x.$method()),
            }
        }
    )*};
}

macro_rules! comparisons {
    ($($method:ident),*) => {$(
        pub fn $method(self, other: impl Operand<'b>) -> Val<'b> {
            match (self, other.like(self)) {
                (Self::Double(a), Self::Double(b)) => a.$method(b),
                (a, b) => a.word().$method(b.word()),
            }
        }
    )*};
}

macro_rules! binary {
    ($($visibility:vis $method:ident($other:ty)),*) => {$(
        $visibility fn $method(self, other: $other) -> Self {
            match (self, other.like(self)) {
                (Self::Double(a), Self::Double(b)) => Self::Double(a.$method(b)),
                (a, b) => Self::Word(a.word().$method(b.word())),
            }
        }
    )*};
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<'b, T: Operand<'b>> ops::$name<T> for Number<'b> {
            type Output = Self;

            binary!($method(T));
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl ops::Neg for Number<'_> {
    type Output = Self;

    unary!(neg);
}

impl<'b> Number<'b> {
    unary!(pub abs, pub sqrt, pub floor, pub ceil, pub trunc, pub round_even);
    comparisons!(lt, le, eq);
    binary!(pub min(impl Operand<'b>), pub max(impl Operand<'b>));

    pub fn builder(self) -> &'b Builder {
        match self {
            Self::Word(word) | Self::Double(Double([word, _])) => word.builder,
        }
    }

    pub fn word(self) -> Val<'b> {
        match self {
            Self::Word(word) => word,
            Self::Double(_) => unreachable!("the checker allows no double here"),
        }
    }

    /// `self`, or `other` where `condition` holds.
    pub fn unless(self, condition: Val<'b>, other: impl Operand<'b>) -> Self {
        match (self, other.like(self)) {
            (Self::Double(no), Self::Double(yes)) => Self::Double(Double::select(condition, yes, no)),
            (no, yes) => Self::Word(condition.select(yes.word(), no.word())),
        }
    }

    /// `self * factor + addend`, rounded once.
    pub fn fused(self, factor: Self, addend: Self) -> Self {
        match (self, factor, addend) {
            (Self::Double(a), Self::Double(b), Self::Double(c)) => Self::Double(a.mul_add(b, c)),
            _ => Self::Word(self.word().mul_add(factor.word(), addend.word())),
        }
    }

    /// `self * factor + addend`. Only floats are rounded once: programs compare doubles with their host's.
    pub fn mul_add(self, factor: impl Operand<'b>, addend: impl Operand<'b>) -> Self {
        match self {
            Self::Word(_) => self.fused(factor.like(self), addend.like(self)),
            Self::Double(_) => self * factor + addend,
        }
    }

    pub fn recip(self) -> Self {
        1.0.like(self) / self
    }

    /// `1 - self`.
    pub fn complement(self) -> Self {
        1.0.like(self) - self
    }

    /// Whether it is known not to be a NaN.
    pub fn is_number(self) -> bool {
        let Self::Word(x) = self else { return false };
        x.ty() != Type::Float || x.constant().is_some_and(|bits| !f32::from_bits(bits).is_nan())
    }
}

/// Floats are summed from the last term to the first, as fixed function does.
pub fn dot<'b>(a: &[Number<'b>], b: &[Number<'b>]) -> Number<'b> {
    let terms = a.iter().zip(b);
    match a[0] {
        Number::Word(_) => terms.rev().fold(0.0.like(a[0]), |sum, (a, b)| a.mul_add(*b, sum)),
        Number::Double(_) => terms.skip(1).fold(a[0] * b[0], |sum, (a, b)| sum + *a * *b),
    }
}
