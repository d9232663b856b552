//! The types of the language. A value of any type is a flat list of 32-bit words.

mod opaque;

use std::fmt;
use std::sync::Arc;

use kiln_pipeline::ir;
pub use opaque::{ImageFormat, SamplerType};

use crate::dialect::{Dialect, Extension};
use crate::error::ensure;
use crate::{Result, limits};

pub type Name = Arc<str>;

/// What one component of a value holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "these are GLSL's types")]
pub enum Scalar {
    Float,
    Int,
    Uint,
    Bool,
    /// Takes two words: the low one, then the high one.
    Double,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Low,
    Medium,
    High,
}

/// A scalar, a vector (one column) or a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ValueType {
    /// The type of each component.
    pub scalar: Scalar,
    /// From 1 to 4.
    pub columns: u8,
    /// From 1 to 4.
    pub rows: u8,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Void,
    Value(ValueType),
    Sampler(SamplerType),
    Image(SamplerType),
    AtomicCounter,
    /// The type of a subroutine uniform, by its name. Its word is a function's index.
    Subroutine(Name),
    Struct(Arc<Struct>),
    /// Without a length until a later declaration or the linker gives it one, or for good at the end
    /// of a storage block. It then counts as one element.
    Array(Arc<Type>, Option<u32>),
}

#[derive(Debug)]
pub struct Struct {
    pub name: Name,
    pub fields: Vec<(Name, Type)>,
    /// That of each field, in ES.
    precisions: Vec<Option<Precision>>,
    words: u32,
    leaves: u32,
    depth: u32,
}

/// Within a shader, each definition makes a type of its own.
impl PartialEq for Struct {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

const PREFIXES: [(Scalar, &str); 5] = [
    (Scalar::Float, ""),
    (Scalar::Int, "i"),
    (Scalar::Uint, "u"),
    (Scalar::Bool, "b"),
    (Scalar::Double, "d"),
];

impl Scalar {
    pub(crate) fn ir(self) -> ir::Type {
        match self {
            Self::Float => ir::Type::Float,
            Self::Int | Self::Uint | Self::Double => ir::Type::Int,
            Self::Bool => ir::Type::Bool,
        }
    }

    /// How many words it takes.
    pub const fn words(self) -> usize {
        if matches!(self, Self::Double) { 2 } else { 1 }
    }

    pub(crate) fn is_integer(self) -> bool {
        matches!(self, Self::Int | Self::Uint)
    }

    /// The vector of `rows` such scalars; of one, the scalar.
    pub(crate) const fn vector(self, rows: u8) -> Type {
        Type::Value(ValueType { scalar: self, columns: 1, rows })
    }
}

impl ValueType {
    /// How many scalars it holds.
    pub const fn components(self) -> usize {
        self.columns as usize * self.rows as usize
    }

    /// How many words it takes.
    pub const fn words(self) -> usize {
        self.components() * self.scalar.words()
    }

    pub(crate) const fn column_words(self) -> u32 {
        self.rows as u32 * self.scalar.words() as u32
    }

    fn named(name: &str) -> Option<Self> {
        if let Some(matrix) = name.strip_prefix('d').filter(|rest| rest.starts_with("mat")) {
            return Some(Self { scalar: Scalar::Double, ..Self::named(matrix)? });
        }
        let size = |digit: u8| matches!(digit, b'2'..=b'4').then(|| digit - b'0');
        let (scalar, columns, rows) = match name.as_bytes() {
            b"float" => (Scalar::Float, 1, 1),
            b"double" => (Scalar::Double, 1, 1),
            b"int" => (Scalar::Int, 1, 1),
            b"uint" => (Scalar::Uint, 1, 1),
            b"bool" => (Scalar::Bool, 1, 1),
            [b'm', b'a', b't', n] => (Scalar::Float, size(*n)?, size(*n)?),
            [b'm', b'a', b't', columns, b'x', rows] => (Scalar::Float, size(*columns)?, size(*rows)?),
            [prefix @ .., b'v', b'e', b'c', rows] => {
                (PREFIXES.iter().find(|(_, known)| known.as_bytes() == prefix)?.0, 1, size(*rows)?)
            }
            _ => return None,
        };
        Some(Self { scalar, columns, rows })
    }
}

impl Type {
    pub const FLOAT: Self = Scalar::Float.vector(1);
    pub const INT: Self = Scalar::Int.vector(1);
    pub const BOOL: Self = Scalar::Bool.vector(1);

    /// The type that a keyword names in some dialect.
    pub fn named(name: &str) -> Option<Self> {
        let other = || match name {
            "void" => Some(Self::Void),
            "atomic_uint" => Some(Self::AtomicCounter),
            _ => SamplerType::named(name)
                .map(Self::Sampler)
                .or(SamplerType::image_named(name).map(Self::Image)),
        };
        ValueType::named(name).map(Self::Value).or_else(other)
    }

    pub fn named_in(name: &str, dialect: Dialect) -> Option<Self> {
        Self::named(name).filter(|ty| match ty {
            Self::Value(value) if value.scalar == Scalar::Double => dialect.has(Extension::Fp64),
            Self::Value(value) if value.scalar == Scalar::Uint => dialect.at_least(130, 300),
            Self::Value(_) if name.contains('x') => dialect.at_least(120, 300),
            Self::Sampler(sampler) => sampler.exists_in(dialect),
            Self::Image(image) => image.image_exists_in(dialect),
            Self::AtomicCounter => dialect.has(Extension::AtomicCounters),
            _ => true,
        })
    }

    pub fn structure(
        name: Name,
        fields: Vec<(Name, Type)>,
        precisions: Vec<Option<Precision>>,
    ) -> Result<Self> {
        let words = checked_size(fields.iter().map(|(_, ty)| u64::from(ty.words())).sum())?;
        let leaves = fields.iter().map(|(_, ty)| ty.leaves()).sum();
        let limit = limits::TYPE_WORDS;
        ensure!(leaves <= limit, "the structure exceeds the limit of {limit} fields");
        let depths = fields
            .iter()
            .map(|(_, ty)| if let Self::Struct(inner) = ty.innermost() { inner.depth } else { 0 });
        let depth = 1 + depths.max().unwrap_or(0);
        ensure!(
            depth <= limits::STRUCT_NESTING,
            "structures nest deeper than the limit of {}",
            limits::STRUCT_NESTING
        );
        Ok(Self::Struct(Arc::new(Struct { name, fields, precisions, words, leaves, depth })))
    }

    pub fn array(self, len: Option<u32>) -> Result<Self> {
        let limit = limits::STRUCT_NESTING as usize;
        ensure!(self.lengths().count() < limit, "the array exceeds the limit of {limit} dimensions");
        checked_size(u64::from(self.words()) * u64::from(len.unwrap_or(1)))?;
        Ok(Self::Array(Arc::new(self), len))
    }

    pub fn words(&self) -> u32 {
        match self {
            Self::Void => 0,
            Self::Value(value) => value.words() as u32,
            Self::Sampler(_) | Self::Image(_) | Self::AtomicCounter | Self::Subroutine(_) => 1,
            Self::Struct(structure) => structure.words,
            Self::Array(element, len) => element.words() * len.unwrap_or(1),
        }
    }

    /// How many fields it has at any depth, with each array counted once: the cost of a walk through it.
    pub fn leaves(&self) -> u32 {
        if let Self::Struct(structure) = self.innermost() { structure.leaves } else { 1 }
    }

    /// Refuses a type that is too large for each of its words to be handled.
    pub fn check_whole(&self) -> Result<()> {
        let limit = limits::TYPE_WORDS;
        ensure!(self.words() <= limit, "`{self}` is used whole, and exceeds the limit of {limit} scalars");
        Ok(())
    }

    pub fn value(&self) -> Option<ValueType> {
        if let Self::Value(value) = self { Some(*value) } else { None }
    }

    /// Whether it is `int` or `uint`.
    pub fn is_integer(&self) -> bool {
        self.value().is_some_and(|value| value.scalar.is_integer() && value.rows == 1)
    }

    pub fn is_array(&self) -> bool {
        matches!(self, Self::Array(..))
    }

    pub fn is_unsized(&self) -> bool {
        matches!(self, Self::Array(element, len) if len.is_none() || element.is_unsized())
    }

    pub fn array_len(&self) -> Option<u32> {
        if let Self::Array(_, len) = self { *len } else { None }
    }

    /// The length of each dimension, from the outermost on.
    pub fn lengths(&self) -> impl Iterator<Item = Option<u32>> {
        let mut ty = self;
        std::iter::from_fn(move || {
            let Self::Array(element, len) = ty else { return None };
            ty = element;
            Some(*len)
        })
    }

    /// With the lengths that it lacks taken from `other`.
    pub fn with_lengths_of(&self, other: &Self) -> Result<Self> {
        match (self, other) {
            (Self::Array(own, len), Self::Array(given, given_len)) => {
                own.with_lengths_of(given)?.array(len.or(*given_len))
            }
            _ => Ok(self.clone()),
        }
    }

    /// With these dimensions around it, from the outermost on.
    pub fn arrays(self, lengths: &[Option<u32>]) -> Result<Self> {
        lengths.iter().rev().try_fold(self, |ty, len| ty.array(*len))
    }

    /// The type without its array dimensions.
    pub fn innermost(&self) -> &Self {
        if let Self::Array(element, _) = self { element.innermost() } else { self }
    }

    /// What indexing yields, and how many such there are.
    pub fn element(&self) -> Option<(Self, Option<u32>)> {
        match self {
            Self::Array(element, len) => Some(((**element).clone(), *len)),
            Self::Value(value) if value.columns > 1 => {
                Some((value.scalar.vector(value.rows), Some(value.columns.into())))
            }
            Self::Value(value) if value.rows > 1 => Some((value.scalar.vector(1), Some(value.rows.into()))),
            _ => None,
        }
    }

    /// Whether `test` holds for it or for any type within it.
    pub fn contains(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Struct(structure) => structure.fields.iter().any(|(_, ty)| ty.contains(test)),
                Self::Array(element, _) => element.contains(test),
                _ => false,
            }
    }

    /// Whether it is a sampler, an image, an atomic counter or a subroutine.
    pub fn is_opaque(&self) -> bool {
        matches!(self, Self::Sampler(_) | Self::Image(_) | Self::AtomicCounter | Self::Subroutine(_))
    }

    pub fn contains_opaque(&self) -> bool {
        self.contains(&Self::is_opaque)
    }

    /// How many values of its innermost type it holds.
    pub fn flat_len(&self) -> u32 {
        if let Self::Array(element, len) = self { len.unwrap_or(1) * element.flat_len() } else { 1 }
    }

    /// The type without its `count` outer dimensions.
    pub fn without_dimensions(&self, count: usize) -> &Self {
        match self {
            Self::Array(element, _) if count > 0 => element.without_dimensions(count - 1),
            _ => self,
        }
    }

    /// The sum of `weight` over the scalars, vectors, matrices and opaque values within it.
    pub fn sum(&self, weight: &impl Fn(&Self) -> u32) -> u32 {
        match self {
            Self::Array(element, len) => len.unwrap_or(1) * element.sum(weight),
            Self::Struct(structure) => structure.fields.iter().map(|(_, ty)| ty.sum(weight)).sum(),
            _ => weight(self),
        }
    }

    pub fn uniform_locations(&self) -> u32 {
        self.sum(&|_| 1)
    }

    /// How many locations it takes between stages, where each has four words.
    pub fn varying_locations(&self) -> u32 {
        self.sum(&|ty| {
            ty.value().map_or(1, |value| u32::from(value.columns) * value.column_words().div_ceil(4))
        })
    }

    pub fn contains_scalar(&self, test: impl Fn(Scalar) -> bool) -> bool {
        self.contains(&|ty| ty.value().is_some_and(|value| test(value.scalar)))
    }

    /// What each word holds; `None` is an opaque type. Both words of a double say so.
    pub fn scalars(&self) -> Vec<Option<Scalar>> {
        match self {
            Self::Void => Vec::new(),
            Self::Value(value) => vec![Some(value.scalar); value.words()],
            Self::Sampler(_) | Self::Image(_) | Self::AtomicCounter | Self::Subroutine(_) => vec![None],
            Self::Struct(structure) => structure.fields.iter().flat_map(|(_, ty)| ty.scalars()).collect(),
            Self::Array(element, len) => element.scalars().repeat(len.unwrap_or(1) as usize),
        }
    }

    /// The IR's type for each word.
    pub fn ir(&self) -> impl Iterator<Item = ir::Type> + use<> {
        self.scalars().into_iter().map(|scalar| scalar.map_or(ir::Type::Int, Scalar::ir))
    }

    /// Whether the fields of two matching types have the same precisions, at any depth.
    pub fn has_precisions_of(&self, other: &Self) -> bool {
        let (Self::Struct(a), Self::Struct(b)) = (self.innermost(), other.innermost()) else { return true };
        a.precisions == b.precisions
            && a.fields.iter().zip(&b.fields).all(|(a, b)| a.1.has_precisions_of(&b.1))
    }

    /// Whether two shaders mean the same type.
    pub fn matches(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Struct(a), Self::Struct(b)) => {
                a.name == b.name
                    && a.fields.len() == b.fields.len()
                    && a.fields.iter().zip(&b.fields).all(|(a, b)| a.0 == b.0 && a.1.matches(&b.1))
            }
            (Self::Array(a, a_len), Self::Array(b, b_len)) => a_len == b_len && a.matches(b),
            _ => self == other,
        }
    }
}

fn checked_size(words: u64) -> Result<u32> {
    let limit = limits::DECLARED_WORDS;
    ensure!(words <= limit.into(), "the type is larger than the limit of {limit} scalars");
    Ok(words as u32)
}

impl fmt::Display for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = PREFIXES[self.scalar as usize].1;
        match (self.columns, self.rows) {
            (1, 1) => f.write_str(["float", "int", "uint", "bool", "double"][self.scalar as usize]),
            (1, rows) => write!(f, "{prefix}vec{rows}"),
            (columns, rows) if columns == rows => write!(f, "{prefix}mat{rows}"),
            (columns, rows) => write!(f, "{prefix}mat{columns}x{rows}"),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Void => f.write_str("void"),
            Self::Value(value) => value.fmt(f),
            Self::Sampler(sampler) => sampler.fmt(f),
            Self::Image(image) => f.write_str(&image.to_string().replace("sampler", "image")),
            Self::AtomicCounter => f.write_str("atomic_uint"),
            Self::Subroutine(name) => write!(f, "subroutine {name}"),
            Self::Struct(structure) => write!(f, "struct {}", structure.name),
            Self::Array(..) => {
                write!(f, "{}", self.innermost())?;
                self.lengths()
                    .try_for_each(|len| write!(f, "[{}]", len.map(|len| len.to_string()).unwrap_or_default()))
            }
        }
    }
}
