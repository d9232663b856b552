//! Built-in functions other than texture lookups.

use std::f32::consts::PI;

use kiln_pipeline::ir::{self, Expr, UnaryOp, Val, math};

use super::{TextureCall, matrix, texture, transcendental as series};
use crate::Stage;
use crate::dialect::{Dialect, Extension};
use crate::lower::{Value, less};
use crate::tree::Intrinsic;
use crate::types::{Scalar, Type};

/// How a function without side effects becomes IR.
#[derive(Clone, Copy)]
pub enum Implementation {
    /// On each component of its one argument.
    Map(for<'b> fn(Val<'b>) -> Val<'b>),
    /// On each component of its arguments, with scalars repeated. It is told the first one's type.
    Zip(for<'b> fn(&[Val<'b>], Scalar) -> Val<'b>),
    Whole(for<'b> fn(&[Value<'b>]) -> Vec<Val<'b>>),
    /// Gives zeros.
    Noise,
}

use Implementation::{Map, Noise, Whole, Zip};

#[derive(Clone, Copy)]
pub enum Callee {
    Pure(Implementation),
    Texture(TextureCall),
    Intrinsic(Intrinsic),
    FixedTransform,
    Modf,
}

pub struct Overload {
    pub parameters: Vec<Type>,
    pub result: Type,
    pub callee: Callee,
}

/// Each signature is its parameters, a colon and its result, one letter for a type. `f`, `i`, `u` and
/// `b` are scalars; their capitals are scalars or vectors, of one size throughout; `2` to `4` are
/// float vectors; `-` is void. `M` is a matrix, `T` its transpose, `C` and `R` a column and a row of
/// it, and `S` a square one. A signature that starts with `v` leaves scalars out.
type Row = (&'static str, &'static str, Implementation);

pub const TRUNC: Implementation = Map(|x| x.trunc());

const EVERYWHERE: &[Row] = &[
    ("radians", "F:F", Map(|x| x * (PI / 180.0))),
    ("degrees", "F:F", Map(|x| x * (180.0 / PI))),
    ("sin", "F:F", Map(series::sin)),
    ("cos", "F:F", Map(series::cos)),
    ("tan", "F:F", Map(series::tan)),
    ("asin", "F:F", Map(series::asin)),
    ("acos", "F:F", Map(series::acos)),
    ("atan", "F:F", Map(|x| series::atan2(x, x.builder.float(1.0)))),
    ("atan", "FF:F", Zip(|x, _| series::atan2(x[0], x[1]))),
    ("pow", "FF:F", Zip(|x, _| pow(x[0], x[1]))),
    ("exp", "F:F", Map(math::exp)),
    ("log", "F:F", Map(series::log)),
    ("exp2", "F:F", Map(math::exp2)),
    ("log2", "F:F", Map(math::log2)),
    ("sqrt", "F:F", Map(|x| x.sqrt())),
    ("inversesqrt", "F:F", Map(|x| x.sqrt().recip())),
    ("abs", "F:F", Map(|x| x.abs())),
    ("sign", "F:F", Map(|x| x.gt(0.0).select(1.0, x.lt(0.0).select(-1.0, 0.0)))),
    ("floor", "F:F", Map(|x| x.floor())),
    ("ceil", "F:F", Map(|x| x.ceil())),
    ("fract", "F:F", Map(|x| x.fract())),
    ("mod", "FF:F Ff:F", Zip(|x, _| x[0] - x[1] * (x[0] / x[1]).floor())),
    ("min", "FF:F Ff:F", Zip(min)),
    ("max", "FF:F Ff:F", Zip(max)),
    ("clamp", "FFF:F Fff:F", Zip(clamp)),
    ("mix", "FFF:F FFf:F", Zip(|x, _| x[1].mul_add(x[2], x[0] * x[2].complement()))),
    ("step", "FF:F fF:F", Zip(|x, _| x[1].lt(x[0]).select(0.0, 1.0))),
    ("smoothstep", "FFF:F ffF:F", Zip(smoothstep)),
    ("length", "F:f", Whole(|x| vec![length(&x[0].words)])),
    ("distance", "FF:f", Whole(|x| vec![length(&x[0].zip(&x[1], |a, b| a - b))])),
    ("dot", "FF:f", Whole(|x| vec![math::dot(&x[0].words, &x[1].words)])),
    ("cross", "33:3", Whole(|x| math::cross(x[0].first(), x[1].first()).into())),
    ("normalize", "F:F", Whole(normalize)),
    ("faceforward", "FFF:F", Whole(face_forward)),
    ("reflect", "FF:F", Whole(reflect)),
    ("refract", "FFf:F", Whole(refract)),
    ("matrixCompMult", "MM:M", Zip(|x, _| x[0] * x[1])),
    ("lessThan", ORDERED, Zip(|x, scalar| less(scalar, x[0], x[1], false))),
    ("lessThanEqual", ORDERED, Zip(|x, scalar| less(scalar, x[0], x[1], true))),
    ("greaterThan", ORDERED, Zip(|x, scalar| less(scalar, x[1], x[0], false))),
    ("greaterThanEqual", ORDERED, Zip(|x, scalar| less(scalar, x[1], x[0], true))),
    ("equal", COMPARABLE, Zip(|x, _| x[0].eq(x[1]))),
    ("notEqual", COMPARABLE, Zip(|x, _| x[0].ne(x[1]))),
    ("any", "vB:b", Whole(|x| x[0].words.iter().copied().reduce(|a, b| a | b).into_iter().collect())),
    ("all", "vB:b", Whole(|x| x[0].words.iter().copied().reduce(|a, b| a & b).into_iter().collect())),
    ("not", "vB:B", Map(|x| !x)),
];

const ORDERED: &str = "vFF:B vII:B vUU:B";
const COMPARABLE: &str = "vFF:B vII:B vUU:B vBB:B";

/// The specification has since allowed noise to be zero, and so it is in other implementations.
const NOISE: &[Row] =
    &[("noise1", "F:f", Noise), ("noise2", "F:2", Noise), ("noise3", "F:3", Noise), ("noise4", "F:4", Noise)];

const DERIVATIVES: &[Row] = &[
    ("dFdx", "F:F", Map(|x| x.ddx())),
    ("dFdy", "F:F", Map(|x| x.ddy())),
    ("fwidth", "F:F", Map(|x| x.ddx().abs() + x.ddy().abs())),
];

const SINCE_120: &[Row] = &[
    (
        "outerProduct",
        "CR:M",
        Whole(|x| x[1].words.iter().flat_map(|b| x[0].words.iter().map(|a| *a * *b)).collect()),
    ),
    ("transpose", "M:T", Whole(|x| matrix::transpose(&x[0].words, x[0].value_type().rows.into()))),
];

const SINCE_130: &[Row] = &[
    ("sinh", "F:F", Map(series::sinh)),
    ("cosh", "F:F", Map(series::cosh)),
    ("tanh", "F:F", Map(series::tanh)),
    ("asinh", "F:F", Map(series::asinh)),
    ("acosh", "F:F", Map(series::acosh)),
    ("atanh", "F:F", Map(series::atanh)),
    ("abs", "I:I", Map(|x| x.abs())),
    ("sign", "I:I", Map(|x| x.clamp(-1, 1))),
    ("trunc", "F:F", TRUNC),
    ("round", "F:F", Map(|x| x.round_even())),
    ("roundEven", "F:F", Map(|x| x.round_even())),
    ("mix", "FFB:F", Zip(|x, _| x[2].select(x[1], x[0]))),
    ("isnan", "F:B", Map(|x| x.ne(x))),
    ("isinf", "F:B", Map(|x| x.abs().eq(f32::INFINITY))),
];

/// These came with 1.30, but older shaders use them and other implementations let them.
const INTEGER_RANGES: &[Row] = &[
    ("min", "II:I Ii:I UU:U Uu:U", Zip(min)),
    ("max", "II:I Ii:I UU:U Uu:U", Zip(max)),
    ("clamp", "III:I Iii:I UUU:U Uuu:U", Zip(clamp)),
];

const SINCE_140: &[Row] = &[("inverse", "S:S", Whole(|x| matrix::inverse(&x[0].words)))];
const SINCE_150: &[Row] = &[("determinant", "S:f", Whole(|x| vec![matrix::determinant(&x[0].words)]))];

const INTEGER_MIX: &[Row] = &[("mix", "IIB:I UUB:U BBB:B", Zip(|x, _| x[2].select(x[1], x[0])))];

const BIT_ENCODING: &[Row] = &[
    ("floatBitsToInt", "F:I", Map(float_bits)),
    ("floatBitsToUint", "F:U", Map(float_bits)),
    ("intBitsToFloat", "I:F", Map(|x| x.reinterpret(ir::Type::Float))),
    ("uintBitsToFloat", "U:F", Map(|x| x.reinterpret(ir::Type::Float))),
];

/// The power of a negative number is zero if the exponent has a fraction. Mesa's is a NaN, which shows as
/// black too, and programs apply gamma to channels that are just below zero.
fn pow<'b>(x: Val<'b>, y: Val<'b>) -> Val<'b> {
    match y.constant().map(f32::from_bits) {
        Some(0.5) => x.max(0.0).sqrt(),
        // A few multiplications take the place of two polynomials.
        Some(exponent @ 1.0..=128.0) if exponent.fract() == 0.0 => {
            // Denormal products are slow on some processors, and high powers would meet them often.
            // This is a little above `exp2(-126 / exponent)`.
            let least = f32::from_bits((127 << 23) - (126 << 23) / exponent as u32);
            let (x, exponent) =
                (if exponent > 16.0 { x.abs().lt(least).select(0.0, x) } else { x }, exponent as u32);
            let step = |power: Val<'b>, bit: u32| {
                if exponent >> bit & 1 == 1 { power * power * x } else { power * power }
            };
            (0..exponent.ilog2()).rev().fold(x, step)
        }
        // Exponents are mostly uniform, and then what depends on them alone costs nothing for each pixel.
        _ => {
            let is_whole = y.floor().eq(y);
            let base = x.max(is_whole.select(f32::NEG_INFINITY, 0.0));
            let is_odd = is_whole & (y * 0.5).floor().ne(y * 0.5);
            let sign = base.reinterpret(ir::Type::Int) & is_odd.select(i32::MIN, 0);
            (math::pow(base, y).reinterpret(ir::Type::Int) | sign).reinterpret(ir::Type::Float)
        }
    }
}

/// Shaders count on `min` and `max` to drop a NaN on either side. The IR's drop only their first operand's.
fn ignoring_nan<'b>(a: Val<'b>, b: Val<'b>, pick: fn(Val<'b>, Val<'b>) -> Val<'b>) -> Val<'b> {
    let is_number = |x: Val<'b>| {
        x.ty() != ir::Type::Float || x.constant().is_some_and(|bits| !f32::from_bits(bits).is_nan())
    };
    match (is_number(a), is_number(b)) {
        (_, true) => pick(a, b),
        (true, _) => pick(b, a),
        _ => b.eq(b).select(pick(a, b), a),
    }
}

fn min<'b>(x: &[Val<'b>], scalar: Scalar) -> Val<'b> {
    if scalar == Scalar::Uint { x[0].unsigned_min(x[1]) } else { ignoring_nan(x[0], x[1], Val::min) }
}

fn max<'b>(x: &[Val<'b>], scalar: Scalar) -> Val<'b> {
    if scalar == Scalar::Uint { !(!x[0]).unsigned_min(!x[1]) } else { ignoring_nan(x[0], x[1], Val::max) }
}

fn clamp<'b>(x: &[Val<'b>], scalar: Scalar) -> Val<'b> {
    min(&[max(x, scalar), x[2]], scalar)
}

fn smoothstep<'b>(x: &[Val<'b>], _: Scalar) -> Val<'b> {
    let t = ((x[2] - x[0]) / (x[1] - x[0])).saturate();
    t * t * t.mul_add(-2.0, 3.0)
}

fn length<'b>(vector: &[Val<'b>]) -> Val<'b> {
    if let [only] = vector { only.abs() } else { math::dot(vector, vector).sqrt() }
}

fn normalize<'b>(x: &[Value<'b>]) -> Vec<Val<'b>> {
    let scale = length(&x[0].words).recip();
    x[0].words.iter().map(|word| *word * scale).collect()
}

fn face_forward<'b>(x: &[Value<'b>]) -> Vec<Val<'b>> {
    let faces = math::dot(&x[2].words, &x[1].words).lt(0.0);
    x[0].words.iter().map(|normal| faces.select(*normal, -*normal)).collect()
}

fn reflect<'b>(x: &[Value<'b>]) -> Vec<Val<'b>> {
    let scale = math::dot(&x[1].words, &x[0].words) * -2.0;
    x[0].zip(&x[1], |incident, normal| normal.mul_add(scale, incident))
}

fn refract<'b>(x: &[Value<'b>]) -> Vec<Val<'b>> {
    let (cosine, ratio) = (math::dot(&x[1].words, &x[0].words), x[2].words[0]);
    let square = (ratio * ratio * (cosine * cosine).complement()).complement();
    let scale = -ratio.mul_add(cosine, square.sqrt());
    x[0].zip(&x[1], |incident, normal| square.lt(0.0).select(0.0, normal.mul_add(scale, incident * ratio)))
}

/// Bits that no arithmetic has touched are the same in both back ends, even those of a NaN.
fn float_bits(x: Val<'_>) -> Val<'_> {
    let untouched = matches!(x.expr(), Expr::Uniform { .. } | Expr::Unary(UnaryOp::Reinterpret, _));
    if untouched { x } else { x.canonical() }.reinterpret(ir::Type::Int)
}

/// The type that a letter of a signature stands for at this size, if any.
fn letter_type(letter: char, columns: u8, rows: u8) -> Option<Type> {
    let scalar = |letter: char| {
        [Scalar::Float, Scalar::Int, Scalar::Uint, Scalar::Bool]["fiub".find(letter).unwrap_or(0)]
    };
    Some(match letter {
        '-' => Type::Void,
        '2'..='4' => Scalar::Float.vector(letter as u8 - b'0'),
        'M' => Type::matrix(columns, rows),
        'T' => Type::matrix(rows, columns),
        'S' => (columns == rows).then_some(Type::matrix(rows, rows))?,
        'C' => Scalar::Float.vector(rows),
        'R' => Scalar::Float.vector(columns),
        'A'..='Z' => scalar(letter.to_ascii_lowercase()).vector(rows),
        _ => scalar(letter).vector(1),
    })
}

fn instantiate(signature: &str, callee: Callee) -> impl Iterator<Item = Overload> {
    let of_matrices = signature.contains(['M', 'S']);
    let least_rows = if of_matrices || signature.starts_with('v') { 2 } else { 1 };
    let sizes = (least_rows..=4)
        .flat_map(move |rows| if of_matrices { 2..=4 } else { 1..=1 }.map(move |columns| (columns, rows)));
    sizes.filter_map(move |(columns, rows)| {
        let letters = signature.chars().filter(|letter| !matches!(letter, 'v' | ':'));
        let mut parameters =
            letters.map(|letter| letter_type(letter, columns, rows)).collect::<Option<Vec<_>>>()?;
        Some(Overload { result: parameters.pop()?, parameters, callee })
    })
}

/// The overloads of `name`. For a texture function, only those for the sampler `first`.
pub fn overloads(name: &str, stage: Stage, dialect: Dialect, first: Option<&Type>) -> Vec<Overload> {
    if let Some(Type::Sampler(sampler)) = first {
        return texture::overloads(name, *sampler, stage, dialect);
    }
    let tables = [
        (EVERYWHERE, true),
        (NOISE, !dialect.es),
        (INTEGER_RANGES, !dialect.es),
        (DERIVATIVES, stage == Stage::Fragment && dialect.has(Extension::StandardDerivatives)),
        (SINCE_120, dialect.since(120)),
        (SINCE_130, dialect.since(130)),
        (SINCE_140, dialect.since(140)),
        (SINCE_150, dialect.since(150)),
        (INTEGER_MIX, dialect.since(130) && dialect.has(Extension::ShaderIntegerMix)),
        (BIT_ENCODING, dialect.has(Extension::ShaderBitEncoding)),
    ];
    let special = match (name, stage) {
        ("modf", _) if dialect.since(130) => Some(("FF:F", Callee::Modf)),
        ("ftransform", Stage::Vertex) if dialect.compatibility => Some((":4", Callee::FixedTransform)),
        ("EmitVertex", Stage::Geometry) => Some((":-", Callee::Intrinsic(Intrinsic::EmitVertex(0)))),
        ("EndPrimitive", Stage::Geometry) => Some((":-", Callee::Intrinsic(Intrinsic::EndPrimitive(0)))),
        ("barrier", Stage::TessellationControl) => Some((":-", Callee::Intrinsic(Intrinsic::Barrier))),
        _ => None,
    };
    let rows =
        tables.iter().filter(|(_, exists)| *exists).flat_map(|(table, _)| *table).filter(|row| row.0 == name);
    let groups = rows
        .map(|&(_, signatures, implementation)| (signatures, Callee::Pure(implementation)))
        .chain(special);
    groups
        .flat_map(|(signatures, callee)| {
            signatures.split(' ').flat_map(move |signature| instantiate(signature, callee))
        })
        .collect()
}
