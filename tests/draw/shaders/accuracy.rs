//! The errors of built-in functions, which `docs/glsl.md` states.

use std::f64::consts::PI;

use kiln::Uniforms;

use super::{covering, row};

const SAMPLES: u32 = 4096;

/// The error of `call` over `x` from `low` to `high` must stay below `bound`. It is relative where the
/// true value is above `floor`, and otherwise in units of `floor`.
#[track_caller]
fn check(call: &str, [low, high]: [f64; 2], exact: fn(f64) -> f64, floor: f64, bound: f64) {
    let step = (high - low) / f64::from(SAMPLES - 1);
    let program = covering(
        "",
        &format!("float x = min({low:?} + {step:?} * n, {high:?}); color.rg = vec2(x, {call});"),
    );
    for [x, result, ..] in row(&program, &Uniforms::new(&program), SAMPLES).unwrap() {
        let exact = exact(x.into());
        let error = (f64::from(result) - exact).abs() / exact.abs().max(floor);
        assert!(error < bound, "{call} at {x} is {result}, not {exact}: off by {error:e}");
    }
}

#[test]
fn trigonometric_functions() {
    for range in [[-PI, PI], [-1e4, 1e4]] {
        check("sin(x)", range, f64::sin, 1.0, 3e-7);
        check("cos(x)", range, f64::cos, 1.0, 3e-7);
    }
    check("sin(x)", [-1e-3, 1e-3], f64::sin, 1e-30, 3e-7);
    check("tan(x)", [-1.5, 1.5], f64::tan, 1e-30, 1e-6);
    check("asin(x)", [-1.0, 1.0], f64::asin, 1e-30, 1e-6);
    check("acos(x)", [-1.0, 1.0], f64::acos, 1e-30, 1e-6);
    check("atan(x)", [-20.0, 20.0], f64::atan, 1e-30, 1e-6);
    check("atan(x, -0.5)", [-3.0, 3.0], |y| y.atan2(-0.5), 1e-30, 1e-6);
}

#[test]
fn exponential_functions() {
    check("exp2(x)", [-100.0, 100.0], f64::exp2, 1e-37, 5e-7);
    check("exp(x)", [-10.0, 10.0], f64::exp, 1e-30, 2e-6);
    check("log2(x)", [1e-3, 8.0], f64::log2, 1.0, 5e-7);
    check("log(x)", [1.0, 1e6], f64::ln, 1.0, 5e-7);
    check("pow(x, 2.2)", [0.0, 4.0], |x| x.powf(2.2), 1e-3, 2e-6);
    check("pow(x, 13.0)", [0.0, 4.0], |x| x.powi(13), 1e-3, 2e-6);
    check("pow(x, 64.0)", [0.0, 1.5], |x| x.powi(64), 1e-28, 5e-6);
    check("pow(x, 127.0)", [0.0, 1.5], |x| x.powi(127), 1e-28, 1e-5);
    check("inversesqrt(x)", [1e-3, 1e3], |x| x.sqrt().recip(), 1e-30, 2e-7);
}

#[test]
fn hyperbolic_functions() {
    for range in [[-0.2, 0.2], [-10.0, 10.0]] {
        check("sinh(x)", range, f64::sinh, 1e-30, 1e-5);
        check("cosh(x)", range, f64::cosh, 1e-30, 1e-5);
        check("tanh(x)", range, f64::tanh, 1e-30, 1e-5);
        check("asinh(x)", range, f64::asinh, 1e-30, 1e-5);
    }
    check("acosh(x)", [1.0, 10.0], f64::acosh, 1e-30, 1e-5);
    check("atanh(x)", [-0.99, 0.99], f64::atanh, 1e-30, 1e-5);
}

#[test]
fn sines_are_exact_at_their_peaks_and_never_beyond() {
    let body = "float x = 1.5707964 + 1e-7 * n; color = vec4(sin(x), cos(float(n) * 1e-7), sin(1e9 * n), cos(1e30 * n));";
    let program = covering("", body);
    let pixels = row(&program, &Uniforms::new(&program), SAMPLES).unwrap();
    assert_eq!(pixels[0], [1.0, 1.0, 0.0, 1.0]);
    assert_eq!(pixels.iter().flatten().find(|sine| !(-1.0..=1.0).contains(*sine)), None);
}
