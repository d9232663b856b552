//! The functions of GLSL 4, and doubles, against Rust's own arithmetic.

use kiln::{Program, Uniforms};

use super::{COVERING_VERTEX_SHADER, row};

const WORDS: [u32; 8] = [0, 1, 0x7fff_ffff, 0x8000_0000, u32::MAX, 0x01ff_ffff, 0x3eaa_aaab, 0xc2f6_e900];
const DOUBLES: [f64; 8] = [0.1, -2.5, 1e300, 3e-310, 4_000_000_000.75, -1e-7, 1.0 + f64::EPSILON, 7.0];

/// For each pair of `inputs`, which it gets as the `uvec2`s `p` and `q`, `body` leaves 64 bits in `r`.
#[track_caller]
fn check(inputs: [u64; 8], body: &str, expected: impl Fn(u64, u64) -> u64) {
    let table = inputs.map(|bits| format!("uvec2({}u, {}u)", bits as u32, bits >> 32)).join(", ");
    let fragment = format!(
        "#version 450\nout vec4 color; const uvec2 inputs[8] = uvec2[]({table});
        void main() {{
            int n = int(gl_FragCoord.x); uvec2 p = inputs[n & 7], q = inputs[n >> 3], r = uvec2(0);
            {body}; color = vec4(r & 0xffffu, r >> 16).xzyw;
        }}"
    );
    let program = Program::new(COVERING_VERTEX_SHADER, &fragment).unwrap();
    for (n, color) in row(&program, &Uniforms::new(&program), 64).unwrap().into_iter().enumerate() {
        let (p, q) = (inputs[n % 8], inputs[n / 8]);
        let found = color.iter().rev().fold(0, |bits, part| bits << 16 | *part as u64);
        assert_eq!(found, expected(p, q), "{body} of {p:#x} and {q:#x}");
    }
}

#[track_caller]
fn of_words(body: &str, expected: impl Fn(u32, u32) -> [u32; 2]) {
    check(WORDS.map(u64::from), &format!("uint a = p.x, b = q.x; {body}"), |a, b| {
        let [low, high] = expected(a as u32, b as u32);
        u64::from(low) | u64::from(high) << 32
    });
}

#[track_caller]
fn of_doubles(expression: &str, expected: impl Fn(f64, f64) -> f64) {
    let body = format!(
        "double x = packDouble2x32(p), y = packDouble2x32(q); int e; r = unpackDouble2x32({expression})"
    );
    check(DOUBLES.map(f64::to_bits), &body, |x, y| expected(f64::from_bits(x), f64::from_bits(y)).to_bits());
}

#[test]
fn bits_are_counted_and_moved() {
    let highest = |x: u32| x.checked_ilog2().unwrap_or(u32::MAX);
    of_words("r = uvec2(bitCount(a), bitfieldReverse(a))", |a, _| [a.count_ones(), a.reverse_bits()]);
    of_words("r = uvec2(findMSB(a), findLSB(a))", |a, _| [highest(a), highest(a & a.wrapping_neg())]);
    of_words("r.x = findMSB(int(a))", |a, _| [highest(a.min(!a)), 0]);
    of_words("r = uvec2(bitfieldExtract(int(a), 24, 8), bitfieldExtract(a, 0, 32 * int(b & 1u)))", |a, b| {
        [(a as i32 >> 24) as u32, a * (b & 1)]
    });
    of_words("r.x = bitfieldInsert(a, b, 4, 8)", |a, b| [a & !0xff0 | b << 4 & 0xff0, 0]);
}

#[test]
fn carries_and_high_words_are_kept() {
    let halves = |bits: u64| [bits as u32, (bits >> 32) as u32];
    of_words("r.x = uaddCarry(a, b, r.y)", |a, b| halves(u64::from(a) + u64::from(b)));
    of_words("r.x = usubBorrow(a, b, r.y)", |a, b| [a.wrapping_sub(b), (a < b).into()]);
    of_words("umulExtended(a, b, r.y, r.x)", |a, b| halves(u64::from(a) * u64::from(b)));
    of_words("ivec2 s; imulExtended(int(a), int(b), s.y, s.x); r = s", |a, b| {
        halves((i64::from(a as i32) * i64::from(b as i32)) as u64)
    });
}

#[test]
fn packing_undoes_unpacking() {
    of_words("r = uvec2(packUnorm2x16(unpackUnorm2x16(a)), packUnorm4x8(unpackUnorm4x8(a)))", |a, _| [a; 2]);
    of_words("r.x = packHalf2x16(unpackHalf2x16(a & 0xfbfffbffu))", |a, _| [a & 0xfbff_fbff, 0]);
    of_words("r = uvec2(packSnorm4x8(vec4(-2, -0.25, 0, 1)), packHalf2x16(vec2(1e6, -1.5)))", |_, _| {
        [0x7f00_e081, 0xbe00_7c00]
    });
}

#[test]
fn doubles_have_all_their_digits() {
    of_doubles("x * y + 0.1lf", |x, y| x * y + 0.1);
    of_doubles("fma(x, y, -1.0lf)", |x, y| libm::fma(x, y, -1.0));
    of_doubles("sqrt(abs(x / y))", |x, y| (x / y).abs().sqrt());
    of_doubles("max(floor(x), fract(y)) + float(x)", |x, y| {
        x.floor().max(y - y.floor()) + f64::from(x as f32)
    });
    of_doubles("(dmat2(1, 2, 3, 4) * dvec2(x, y).yx)[n & 1 ^ n & 1]", |x, y| y + 3.0 * x);
    of_doubles("uint(min(abs(x), 4.1e9lf))", |x, _| x.abs().min(4.1e9).trunc());
    of_doubles("ldexp(frexp(x, e), e)", |x, _| x);
    of_doubles("double(abs(frexp(x, e)) >= 0.5lf && abs(frexp(x, e)) < 1)", |_, _| 1.0);
}

#[test]
fn precise_products_are_rounded_before_their_sum() {
    of_words(
        "float x = uintBitsToFloat(a & 0x3fffffffu); precise float y = x * x - 0.1; r.x = floatBitsToUint(y)",
        |a, _| {
            let x = f32::from_bits(a & 0x3fff_ffff);
            [(x * x - 0.1).to_bits(), 0]
        },
    );
}
