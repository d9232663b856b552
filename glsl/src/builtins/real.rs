//! Common and geometric functions, for floats and doubles alike.

use kiln_pipeline::ir::{Double, Type, Val};

use crate::types::Scalar;
use crate::value::Number::{self, Word};
use crate::value::{Operand, Value, dot};

pub fn sign<'b>(x: &[Number<'b>], _: Scalar) -> Number<'b> {
    let zero = 0.0.like(x[0]);
    zero.unless(x[0].lt(zero), -1.0).unless(zero.lt(x[0]), 1.0)
}

/// Shaders count on `min` and `max` to drop a NaN on either side. The IR's drop only their first operand's.
fn ignoring_nan<'b>(
    a: Number<'b>,
    b: Number<'b>,
    pick: fn(Number<'b>, Number<'b>) -> Number<'b>,
) -> Number<'b> {
    match (a.is_number(), b.is_number()) {
        (_, true) => pick(a, b),
        (true, _) => pick(b, a),
        _ => a.unless(b.eq(b), pick(a, b)),
    }
}

pub fn min<'b>(x: &[Number<'b>], scalar: Scalar) -> Number<'b> {
    match scalar {
        Scalar::Uint => Word(x[0].word().unsigned_min(x[1].word())),
        _ => ignoring_nan(x[0], x[1], Number::min),
    }
}

pub fn max<'b>(x: &[Number<'b>], scalar: Scalar) -> Number<'b> {
    match scalar {
        Scalar::Uint => Word(!(!x[0].word()).unsigned_min(!x[1].word())),
        _ => ignoring_nan(x[0], x[1], Number::max),
    }
}

pub fn clamp<'b>(x: &[Number<'b>], scalar: Scalar) -> Number<'b> {
    min(&[max(x, scalar), x[2]], scalar)
}

pub fn smoothstep<'b>(x: &[Number<'b>], _: Scalar) -> Number<'b> {
    let t = ((x[2] - x[0]) / (x[1] - x[0])).max(0.0).min(1.0);
    t * t * t.mul_add(-2.0, 3.0)
}

pub fn length<'b>(vector: &[Number<'b>]) -> Number<'b> {
    if let [only] = vector { only.abs() } else { dot(vector, vector).sqrt() }
}

pub fn cross<'b>(x: &[Value<'b>]) -> Vec<Number<'b>> {
    let (a, b) = (x[0].numbers(), x[1].numbers());
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i]).into()
}

pub fn normalize<'b>(x: &[Value<'b>]) -> Vec<Number<'b>> {
    let scale = length(&x[0].numbers()).recip();
    x[0].numbers().into_iter().map(|x| x * scale).collect()
}

pub fn face_forward<'b>(x: &[Value<'b>]) -> Vec<Number<'b>> {
    let faces = x[2].dot(&x[1]).lt(0.0);
    x[0].numbers().into_iter().map(|normal| (-normal).unless(faces, normal)).collect()
}

pub fn reflect<'b>(x: &[Value<'b>]) -> Vec<Number<'b>> {
    let scale = x[1].dot(&x[0]) * -2.0;
    x[0].zip(&x[1], |incident, normal| normal.mul_add(scale, incident))
}

pub fn refract<'b>(x: &[Value<'b>]) -> Vec<Number<'b>> {
    let (cosine, ratio) = (x[1].dot(&x[0]), x[2].number(0));
    let square = (ratio * ratio * (cosine * cosine).complement()).complement();
    let scale = -ratio.mul_add(cosine, square.sqrt());
    x[0].zip(&x[1], |incident, normal| normal.mul_add(scale, incident * ratio).unless(square.lt(0.0), 0.0))
}

/// The fraction and the whole part. An infinity has no fraction.
pub fn modf<'b>(x: &[Number<'b>], _: Scalar) -> [Number<'b>; 2] {
    let whole = x[0].trunc();
    [(x[0] - whole).unless(whole.eq(x[0]), 0.0), whole]
}

/// The exponent field of the word that holds the sign: its lowest bit, and its value for 1.0.
fn exponent_field(x: Number<'_>) -> (i32, i32) {
    if let Word(_) = x { (23, 127) } else { (20, 1023) }
}

pub fn ldexp<'b>(x: &[Number<'b>], _: Scalar) -> Number<'b> {
    let (shift, bias) = exponent_field(x[0]);
    let power = |exponent: Val<'b>| {
        let high = (exponent + bias) << shift;
        match x[0] {
            Word(_) => Word(high.reinterpret(Type::Float)),
            Number::Double(_) => Number::Double(Double([high.builder.int(0), high])),
        }
    };
    // No one power of two reaches from the least number to the greatest.
    let (mut result, mut rest) = (x[0], x[1].word().clamp(3 - 3 * bias, 3 * bias));
    for _ in 0..3 {
        let step = rest.clamp(1 - bias, bias);
        (result, rest) = (result * power(step), rest - step);
    }
    // Programs expect a float that underflows to be zero, as on a graphics processor.
    let Word(float) = result else { return result };
    let zero = (float.reinterpret(Type::Int) & i32::MIN).reinterpret(Type::Float);
    Word(float.abs().lt(f32::MIN_POSITIVE).select(zero, float))
}

/// The significand and the exponent. Zeros, infinities and NaNs stay as they are, with the exponent 0.
pub fn frexp<'b>(x: &[Number<'b>], _: Scalar) -> [Number<'b>; 2] {
    const LIFT: i32 = 64;
    let (shift, bias) = exponent_field(x[0]);
    let is_denormal = x[0].abs().lt(libm::ldexp(1.0, 1 - bias));
    let normal = x[0].unless(is_denormal, x[0] * libm::ldexp(1.0, LIFT));
    let field = (2 * bias + 1) << shift;
    let halved = |high: Val<'b>| (high & !field) | ((bias - 1) << shift);
    let (high, significand) = match normal {
        Word(x) => {
            (x.reinterpret(Type::Int), Word(halved(x.reinterpret(Type::Int)).reinterpret(Type::Float)))
        }
        Number::Double(Double([low, high])) => (high, Number::Double(Double([low, halved(high)]))),
    };
    let exponent = ((high & field) >> shift) - is_denormal.select(bias - 1 + LIFT, bias - 1);
    let is_special = x[0].eq(0.0) | (high & field).eq(field);
    [significand.unless(is_special, x[0]), Word(is_special.select(0, exponent))]
}
