//! Values as words of the IR, and the arithmetic on them.

mod number;
mod operator;

use kiln_pipeline::ir::{Builder, Double, Val};
pub use number::{Number, Operand, dot, words_of};
pub use operator::{binary, construct, is_matrix_product, less};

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
