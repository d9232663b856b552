//! Trigonometric and hyperbolic functions, as polynomials in the IR.

use std::f32::consts::{FRAC_1_PI, FRAC_PI_2, LN_2, PI};

use kiln_pipeline::ir::math::{exp, log2, polynomial};
use kiln_pipeline::ir::{Type, Val};

/// What `f32`'s π lacks.
const PI_REST: f32 = (std::f64::consts::PI - PI as f64) as f32;

/// `±sin(x - half_turns * π)`, negated where `whole` is odd. The difference must be within ±π/2.
fn reduced_sine<'b>(x: Val<'b>, half_turns: Val<'b>, whole: Val<'b>) -> Val<'b> {
    const SERIES: [f32; 5] = [1.0, -0.166_666_6, 0.008_333_069, -0.000_198_095_64, 0.000_002_605_243_7];
    let angle = half_turns.mul_add(-PI_REST, half_turns.mul_add(-PI, x));
    // Rounding overshoots at the peaks, and for huge `x` the reduction is coarse.
    let sine = (polynomial(angle * angle, &SERIES) * angle).clamp(-1.0, 1.0).reinterpret(Type::Int);
    (sine ^ (whole.to_int() << 31)).reinterpret(Type::Float)
}

pub fn sin(x: Val<'_>) -> Val<'_> {
    let half_turns = (x * FRAC_1_PI).round_even();
    reduced_sine(x, half_turns, half_turns)
}

pub fn cos(x: Val<'_>) -> Val<'_> {
    let whole = x.mul_add(FRAC_1_PI, 0.5).round_even();
    reduced_sine(x, whole - 0.5, whole)
}

pub fn tan(x: Val<'_>) -> Val<'_> {
    sin(x) / cos(x)
}

/// `magnitude`, negated where `x` is negative.
fn with_sign<'b>(magnitude: Val<'b>, x: Val<'b>) -> Val<'b> {
    x.lt(0.0).select(-magnitude, magnitude)
}

/// The angle of the point (`x`, `y`); 0 at the origin.
pub fn atan2<'b>(y: Val<'b>, x: Val<'b>) -> Val<'b> {
    const SERIES: [f32; 8] = [
        1.0,
        -0.333_324_64,
        0.199_756_09,
        -0.140_503_75,
        0.099_954_54,
        -0.060_609_75,
        0.025_035_422,
        -0.004_909_843,
    ];
    let (across, up) = (x.abs(), y.abs());
    // Two infinities give a NaN, which `min` makes 1.
    let slope = (across.min(up) / across.max(up).max(f32::MIN_POSITIVE)).min(1.0);
    let angle = polynomial(slope * slope, &SERIES) * slope;
    let angle = across.lt(up).select(-angle + FRAC_PI_2, angle);
    with_sign(x.lt(0.0).select(-angle + PI, angle), y)
}

/// `sqrt(1 - x²)`, exact near ±1.
fn other_leg(x: Val<'_>) -> Val<'_> {
    (x.complement() * (x + 1.0)).max(0.0).sqrt()
}

pub fn asin(x: Val<'_>) -> Val<'_> {
    atan2(x, other_leg(x))
}

pub fn acos(x: Val<'_>) -> Val<'_> {
    atan2(other_leg(x), x)
}

pub fn log(x: Val<'_>) -> Val<'_> {
    log2(x) * LN_2
}

/// Near zero, where `far` loses its digits, an odd function is `x + cubic * x³`.
fn odd_function<'b>(x: Val<'b>, cubic: f32, far: Val<'b>) -> Val<'b> {
    x.abs().lt(0.04).select(polynomial(x * x, &[1.0, cubic]) * x, far)
}

pub fn sinh(x: Val<'_>) -> Val<'_> {
    odd_function(x, 1.0 / 6.0, (exp(x) - exp(-x)) * 0.5)
}

pub fn cosh(x: Val<'_>) -> Val<'_> {
    (exp(x) + exp(-x)) * 0.5
}

pub fn tanh(x: Val<'_>) -> Val<'_> {
    let power = exp(x.clamp(-10.0, 10.0) * 2.0);
    odd_function(x, -1.0 / 3.0, (power - 1.0) / (power + 1.0))
}

pub fn asinh(x: Val<'_>) -> Val<'_> {
    odd_function(x, -1.0 / 6.0, with_sign(log(x.abs() + x.mul_add(x, 1.0).sqrt()), x))
}

pub fn acosh(x: Val<'_>) -> Val<'_> {
    log(x + x.mul_add(x, -1.0).sqrt())
}

pub fn atanh(x: Val<'_>) -> Val<'_> {
    odd_function(x, 1.0 / 3.0, log((x + 1.0) / x.complement()) * 0.5)
}
