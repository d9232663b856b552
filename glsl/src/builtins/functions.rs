//! Built-in functions other than those of textures and images.

use std::f32::consts::PI;

use kiln_pipeline::ir::{self, Expr, UnaryOp, Val, math};

use super::Implementation::{self, Map, Noise, Whole, WholeReal, Zip, ZipReal};
use super::image::atomic_op;
use super::{
    Callee, Intrinsic, Overload, Procedure, image, integer, matrix, packing, real, texture,
    transcendental as series,
};
use crate::Stage;
use crate::dialect::{Dialect, Extension};
use crate::types::{Scalar, Type, ValueType};
use crate::value::Number::Word;
use crate::value::{Operand, less};

/// Each signature is its parameters, a colon and its result, one letter for a type. `f`, `i`, `u` and
/// `b` are scalars; their capitals are scalars or vectors, of one size throughout; `2` to `4` are
/// float vectors; `-` is void, `d` a double, `P` a `uvec2` and `a` an atomic counter.
/// `M` is a matrix, `T` its transpose, `C` and `R` a column and a row of
/// it, and `S` a square one. A signature that starts with `v` leaves scalars out.
type Row = (&'static str, &'static str, Implementation);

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
    ("sqrt", "F:F", ZipReal(|x, _| x[0].sqrt())),
    ("inversesqrt", "F:F", ZipReal(|x, _| x[0].sqrt().recip())),
    ("abs", "F:F", ZipReal(|x, _| x[0].abs())),
    ("sign", "F:F", ZipReal(real::sign)),
    ("floor", "F:F", ZipReal(|x, _| x[0].floor())),
    ("ceil", "F:F", ZipReal(|x, _| x[0].ceil())),
    ("fract", "F:F", ZipReal(|x, _| x[0] - x[0].floor())),
    ("mod", "FF:F Ff:F", ZipReal(|x, _| x[0] - x[1] * (x[0] / x[1]).floor())),
    ("min", "FF:F Ff:F", ZipReal(real::min)),
    ("max", "FF:F Ff:F", ZipReal(real::max)),
    ("clamp", "FFF:F Fff:F", ZipReal(real::clamp)),
    ("mix", "FFF:F FFf:F", ZipReal(|x, _| x[1].mul_add(x[2], x[0] * x[2].complement()))),
    ("step", "FF:F fF:F", ZipReal(|x, _| 1.0.like(x[0]).unless(x[1].lt(x[0]), 0.0))),
    ("smoothstep", "FFF:F ffF:F", ZipReal(real::smoothstep)),
    ("length", "F:f", WholeReal(|x| vec![real::length(&x[0].numbers())])),
    ("distance", "FF:f", WholeReal(|x| vec![real::length(&x[0].zip(&x[1], |a, b| a - b))])),
    ("dot", "FF:f", WholeReal(|x| vec![x[0].dot(&x[1])])),
    ("cross", "33:3", WholeReal(real::cross)),
    ("normalize", "F:F", WholeReal(real::normalize)),
    ("faceforward", "FFF:F", WholeReal(real::face_forward)),
    ("reflect", "FF:F", WholeReal(real::reflect)),
    ("refract", "FFf:F", WholeReal(real::refract)),
    ("matrixCompMult", "MM:M", ZipReal(|x, _| x[0] * x[1])),
    ("lessThan", ORDERED, ZipReal(|x, scalar| less(scalar, x[0], x[1], false))),
    ("lessThanEqual", ORDERED, ZipReal(|x, scalar| less(scalar, x[0], x[1], true))),
    ("greaterThan", ORDERED, ZipReal(|x, scalar| less(scalar, x[1], x[0], false))),
    ("greaterThanEqual", ORDERED, ZipReal(|x, scalar| less(scalar, x[1], x[0], true))),
    ("equal", COMPARABLE, ZipReal(|x, _| Word(x[0].eq(x[1])))),
    ("notEqual", COMPARABLE, ZipReal(|x, _| Word(!x[0].eq(x[1])))),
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

const DERIVATIVE_CONTROL: &[Row] = &[
    ("dFdxFine", "F:F", Map(|x| x.ddx())),
    ("dFdyFine", "F:F", Map(|x| x.ddy())),
    ("fwidthFine", "F:F", Map(|x| x.ddx().abs() + x.ddy().abs())),
    ("dFdxCoarse", "F:F", Map(|x| coarse(x, 1))),
    ("dFdyCoarse", "F:F", Map(|x| coarse(x, 2))),
    ("fwidthCoarse", "F:F", Map(|x| coarse(x, 1).abs() + coarse(x, 2).abs())),
];

const SINCE_120: &[Row] = &[
    ("outerProduct", "CR:M", WholeReal(|x| matrix::outer_product(&x[0].numbers(), &x[1].numbers()))),
    ("transpose", "M:T", WholeReal(|x| matrix::transpose(&x[0].numbers(), x[0].value_type().rows.into()))),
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
    ("trunc", "F:F", ZipReal(|x, _| x[0].trunc())),
    ("round", "F:F", ZipReal(|x, _| x[0].round_even())),
    ("roundEven", "F:F", ZipReal(|x, _| x[0].round_even())),
    ("mix", "FFB:F", ZipReal(|x, _| x[0].unless(x[2].word(), x[1]))),
    ("isnan", "F:B", ZipReal(|x, _| Word(!x[0].eq(x[0])))),
    ("isinf", "F:B", ZipReal(|x, _| Word(x[0].abs().eq(f64::INFINITY)))),
];

/// These came with 1.30, but older shaders use them and other implementations let them.
const INTEGER_RANGES: &[Row] = &[
    ("min", "II:I Ii:I UU:U Uu:U", ZipReal(real::min)),
    ("max", "II:I Ii:I UU:U Uu:U", ZipReal(real::max)),
    ("clamp", "III:I Iii:I UUU:U Uuu:U", ZipReal(real::clamp)),
];

const SINCE_140: &[Row] = &[("inverse", "S:S", WholeReal(|x| matrix::inverse(&x[0].numbers())))];
const SINCE_150: &[Row] =
    &[("determinant", "S:f", WholeReal(|x| vec![matrix::determinant(&x[0].numbers())]))];

const INTEGER_MIX: &[Row] = &[("mix", "IIB:I UUB:U BBB:B", Zip(|x, _| x[2].select(x[1], x[0])))];

const BIT_ENCODING: &[Row] = &[
    ("floatBitsToInt", "F:I", Map(float_bits)),
    ("floatBitsToUint", "F:U", Map(float_bits)),
    ("intBitsToFloat", "I:F", Map(|x| x.reinterpret(ir::Type::Float))),
    ("uintBitsToFloat", "U:F", Map(|x| x.reinterpret(ir::Type::Float))),
];

const PACKED_UNORM: &[Row] = &[
    ("packUnorm2x16", "2:u", Whole(|x| packing::pack_unorm(&x[0].words))),
    ("unpackUnorm2x16", "u:2", Whole(|x| packing::unpack_unorm(x[0].words[0], 2))),
];

const PACKED_SIGNED: &[Row] = &[
    ("packSnorm2x16", "2:u", Whole(|x| packing::pack_snorm(&x[0].words))),
    ("unpackSnorm2x16", "u:2", Whole(|x| packing::unpack_snorm(x[0].words[0], 2))),
    ("packHalf2x16", "2:u", Whole(|x| packing::pack_half(&x[0].words))),
    ("unpackHalf2x16", "u:2", Whole(|x| packing::unpack_half(x[0].words[0]))),
];

const PACKED_BYTES: &[Row] = &[
    ("packUnorm4x8", "4:u", Whole(|x| packing::pack_unorm(&x[0].words))),
    ("packSnorm4x8", "4:u", Whole(|x| packing::pack_snorm(&x[0].words))),
    ("unpackUnorm4x8", "u:4", Whole(|x| packing::unpack_unorm(x[0].words[0], 4))),
    ("unpackSnorm4x8", "u:4", Whole(|x| packing::unpack_snorm(x[0].words[0], 4))),
];

const PACKED_DOUBLES: &[Row] =
    &[("packDouble2x32", "P:d", Map(|x| x)), ("unpackDouble2x32", "d:P", Map(|x| x))];

const BIT_FIELDS: &[Row] = &[
    ("bitfieldExtract", "Iii:I Uii:U", Zip(integer::extract)),
    ("bitfieldInsert", "IIii:I UUii:U", Zip(integer::insert)),
    ("bitfieldReverse", "I:I U:U", Map(integer::reverse)),
    ("bitCount", "I:I U:I", Map(integer::count_ones)),
    ("findLSB", "I:I U:I", Map(integer::lowest_bit)),
    ("findMSB", "I:I U:I", Zip(integer::highest_bit)),
    ("ldexp", "FI:F", ZipReal(real::ldexp)),
];

const FUSED: &[Row] = &[("fma", "FFF:F", ZipReal(|x, _| x[0].fused(x[1], x[2])))];

/// The change from a quad's first pixel to the one in `lane`.
fn coarse(x: Val<'_>, lane: u8) -> Val<'_> {
    x.shuffle([lane; 4]) - x.shuffle([0; 4])
}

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

/// Bits that no arithmetic has touched are the same in both back ends, even those of a NaN.
fn float_bits(x: Val<'_>) -> Val<'_> {
    let untouched = match x.expr() {
        Expr::Uniform { .. } | Expr::Read(_) | Expr::Unary(UnaryOp::Reinterpret, _) => true,
        Expr::Part(whole, _) => {
            matches!(x.builder.val(whole).expr(), Expr::Sample(lookup) if matches!(lookup.lod, ir::Lod::Fetch(_)))
        }
        _ => false,
    };
    if untouched { x } else { x.canonical() }.reinterpret(ir::Type::Int)
}

/// The type that a letter of a signature stands for at this size, if any. `real` takes the place of `float`.
fn letter_type(letter: char, real: Scalar, columns: u8, rows: u8) -> Option<Type> {
    let scalar = |letter: char| {
        [real, Scalar::Int, Scalar::Uint, Scalar::Bool, Scalar::Double]["fiubd".find(letter).unwrap_or(0)]
    };
    let matrix = |columns, rows| Type::Value(ValueType { scalar: real, columns, rows });
    Some(match letter {
        '-' => Type::Void,
        'a' => Type::AtomicCounter,
        '2'..='4' => real.vector(letter as u8 - b'0'),
        'P' => Scalar::Uint.vector(2),
        'M' => matrix(columns, rows),
        'T' => matrix(rows, columns),
        'S' => (columns == rows).then_some(matrix(rows, rows))?,
        'C' => real.vector(rows),
        'R' => real.vector(columns),
        'A'..='Z' => scalar(letter.to_ascii_lowercase()).vector(rows),
        _ => scalar(letter).vector(1),
    })
}

fn instantiate(signature: &str, real: Scalar, callee: Callee) -> impl Iterator<Item = Overload> {
    let of_matrices = signature.contains(['M', 'S']);
    let least_rows = if of_matrices || signature.starts_with('v') { 2 } else { 1 };
    let sizes = (least_rows..=4)
        .flat_map(move |rows| if of_matrices { 2..=4 } else { 1..=1 }.map(move |columns| (columns, rows)));
    sizes.filter_map(move |(columns, rows)| {
        let letters = signature.chars().filter(|letter| !matches!(letter, 'v' | ':'));
        let mut parameters =
            letters.map(|letter| letter_type(letter, real, columns, rows)).collect::<Option<Vec<_>>>()?;
        Some(Overload { result: parameters.pop()?, parameters, callee })
    })
}

/// The signatures of a function that no table has, what it is, and whether it exists here.
fn special(name: &str, stage: Stage, dialect: Dialect) -> Option<(&'static str, Callee, bool)> {
    use Extension::{AtomicCounters, GpuShader5, ImageLoadStore, MultisampleInterpolation, StorageBuffer};
    let split = |signatures, inputs, compute, exists| {
        (signatures, Callee::Procedure(Procedure::Split { inputs, compute }), exists)
    };
    let count = |step| ("a:u", Callee::Procedure(Procedure::Count(step)), dialect.has(AtomicCounters));
    let interpolate = |signature| {
        let exists = stage == Stage::Fragment && dialect.has(MultisampleInterpolation);
        (signature, Callee::Procedure(Procedure::Interpolate), exists)
    };
    let barrier =
        |is_global, exists| (":-", Callee::Procedure(Procedure::MemoryBarrier { is_global }), exists);
    let emit = |signature, intrinsic, exists| {
        (signature, Callee::Intrinsic(intrinsic), stage == Stage::Geometry && exists)
    };
    let (extended, computes) =
        (dialect.has(GpuShader5) || dialect.at_least(400, 310), stage == Stage::Compute);
    Some(match name {
        "modf" => split("FF:F", 1, real::modf as _, dialect.at_least(130, 300)),
        "frexp" => split("FI:F", 1, real::frexp, extended),
        "uaddCarry" => split("UUU:U", 2, integer::add_carry, extended),
        "usubBorrow" => split("UUU:U", 2, integer::subtract_borrow, extended),
        "umulExtended" => split("UUUU:-", 2, integer::multiply_extended, extended),
        "imulExtended" => split("IIII:-", 2, integer::multiply_extended, extended),
        "ftransform" => (":4", Callee::FixedTransform, stage == Stage::Vertex && dialect.compatibility),
        "EmitVertex" => emit(":-", Intrinsic::EmitVertex(0), true),
        "EndPrimitive" => emit(":-", Intrinsic::EndPrimitive(0), true),
        "EmitStreamVertex" => emit("i:-", Intrinsic::EmitVertex(0), dialect.has(GpuShader5)),
        "EndStreamPrimitive" => emit("i:-", Intrinsic::EndPrimitive(0), dialect.has(GpuShader5)),
        "interpolateAtCentroid" => interpolate("F:F"),
        "interpolateAtSample" => interpolate("Fi:F"),
        "interpolateAtOffset" => interpolate("F2:F"),
        "atomicCounter" => count(0),
        "atomicCounterIncrement" => count(1),
        "atomicCounterDecrement" => count(-1),
        "barrier" => {
            (":-", Callee::Intrinsic(Intrinsic::Barrier), computes || stage == Stage::TessellationControl)
        }
        "memoryBarrier" => barrier(true, computes || dialect.has(ImageLoadStore)),
        "memoryBarrierAtomicCounter" | "memoryBarrierBuffer" | "memoryBarrierImage" => {
            barrier(true, dialect.has(Extension::Compute))
        }
        "memoryBarrierShared" | "groupMemoryBarrier" => barrier(false, computes),
        _ if name.starts_with("atomicCounter") => {
            let name = name.strip_prefix("atomicCounter")?.strip_suffix("ARB")?;
            let negates = name == "Subtract";
            let op = if negates { ir::AtomicOp::Add } else { atomic_op(name)? };
            let signature = if op == ir::AtomicOp::CompareExchange { "auu:u" } else { "au:u" };
            let callee = Callee::Procedure(Procedure::ChangeCount { op, negates });
            (signature, callee, dialect.has(Extension::AtomicCounterOps))
        }
        _ => {
            let op = atomic_op(name.strip_prefix("atomic")?)?;
            let signatures = if op == ir::AtomicOp::CompareExchange { "iii:i uuu:u" } else { "ii:i uu:u" };
            (signatures, Callee::Procedure(Procedure::Atomic(op)), computes || dialect.has(StorageBuffer))
        }
    })
}

/// The overloads of `name`, each once. For a function of a sampler, an image or a variable, only those that
/// take `first`.
pub fn overloads(name: &str, stage: Stage, dialect: Dialect, first: Option<&Type>) -> Vec<Overload> {
    match first {
        Some(Type::Sampler(sampler)) => {
            let overload =
                |(call, parameters, result)| Overload { parameters, result, callee: Callee::Texture(call) };
            return texture::overloads(name, *sampler, stage, dialect).into_iter().map(overload).collect();
        }
        Some(Type::Image(image)) => {
            let Some((call, parameters, result)) = image::overload(name, *image, dialect) else {
                return Vec::new();
            };
            return vec![Overload { parameters, result, callee: Callee::Procedure(Procedure::Image(call)) }];
        }
        _ => {}
    }
    let (shader5, packs) = (dialect.has(Extension::GpuShader5), dialect.has(Extension::Packing));
    let (extended, doubles) = (shader5 || dialect.at_least(400, 310), dialect.has(Extension::Fp64));
    let mixes_integers =
        dialect.has(Extension::ShaderIntegerMix) || dialect.has(Extension::Es31Compatibility);
    let tables = [
        (EVERYWHERE, true),
        (NOISE, !dialect.es),
        (INTEGER_RANGES, dialect.at_least(110, 300)),
        (DERIVATIVES, stage == Stage::Fragment && dialect.has(Extension::StandardDerivatives)),
        (DERIVATIVE_CONTROL, stage == Stage::Fragment && dialect.has(Extension::DerivativeControl)),
        (SINCE_120, dialect.at_least(120, 300)),
        (SINCE_130, dialect.at_least(130, 300)),
        (SINCE_140, dialect.at_least(140, 300)),
        (SINCE_150, dialect.at_least(150, 300)),
        (INTEGER_MIX, dialect.at_least(130, 300) && mixes_integers),
        (BIT_ENCODING, shader5 || dialect.has(Extension::ShaderBitEncoding)),
        (PACKED_UNORM, shader5 || packs),
        (PACKED_SIGNED, packs),
        (PACKED_BYTES, extended || (packs && !dialect.es)),
        (PACKED_DOUBLES, doubles),
        (BIT_FIELDS, extended),
        (FUSED, shader5),
    ];
    let rows = tables.iter().flat_map(|&(table, exists)| {
        table.iter().filter(|row| row.0 == name).map(move |row| (row.1, Callee::Pure(row.2), exists))
    });
    let groups: Vec<_> = rows.chain(special(name, stage, dialect)).collect();
    let mut overloads: Vec<Overload> = Vec::new();
    for real in [Scalar::Float, Scalar::Double] {
        for &(signatures, callee, exists) in &groups {
            let offered = |signature: &&str| match real {
                Scalar::Float => exists,
                _ => doubles && callee.takes_doubles() && signature.contains(['F', 'M', 'S', '3']),
            };
            let converts_first =
                !matches!(callee, Callee::Procedure(Procedure::Atomic(_) | Procedure::Interpolate));
            for overload in
                signatures.split(' ').filter(offered).flat_map(|text| instantiate(text, real, callee))
            {
                if (converts_first || overload.parameters.first() == first)
                    && overloads.iter().all(|known| known.parameters != overload.parameters)
                {
                    overloads.push(overload);
                }
            }
        }
    }
    overloads
}
