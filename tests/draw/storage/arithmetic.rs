//! Doubles and the division of integers, bit for bit against Rust's.

use super::*;

#[test]
fn doubles_are_rounded_as_ieee_says() {
    type Reference = fn(f64, f64) -> f64;
    let cases: [(&str, Reference); 12] = [
        ("a + b", |a, b| a + b),
        ("a - b", |a, b| a - b),
        ("a * b", |a, b| a * b),
        ("a / b", |a, b| a / b),
        ("fma(a, b, a)", |a, b| libm::fma(a, b, a)),
        ("sqrt(a)", |a, _| a.sqrt()),
        ("floor(a) - ceil(b)", |a, b| a.floor() - b.ceil()),
        ("roundEven(a) * trunc(b)", |a, b| a.round_ties_even() * b.trunc()),
        ("a < b ? 1.0lf : a == b ? 2.0lf : 3.0lf", |a, b| if a < b { 1.0 } else { 3.0 - f64::from(a == b) }),
        ("double(float(a))", |a, _| (a as f32).into()),
        ("double(int(given[4 * n]))", |a, _| (a.to_bits() as i32).into()),
        ("double(given[4 * n])", |a, _| (a.to_bits() as u32).into()),
    ];
    let special =
        [0.0, -0.0, 1.0, 2.5, -3.5, 0.1, 1e300, -1e-310, 1e17, 4294967296.5, f64::INFINITY, f64::NAN];
    let operands: Vec<[f64; 2]> = special.iter().flat_map(|a| special.map(|b| [*a, b])).collect();
    for (expression, reference) in cases {
        let body = format!(
            "double a = packDouble2x32(uvec2(given[4 * n], given[4 * n + 1]));
             double b = packDouble2x32(uvec2(given[4 * n + 2], given[4 * n + 3]));
             uvec2 words = unpackDouble2x32({expression}); made[2 * n] = words.x; made[2 * n + 1] = words.y;"
        );
        let bits = |x: f64| if x.is_nan() { u64::MAX } else { x.to_bits() };
        let expected: Vec<_> = operands.iter().map(|[a, b]| bits(reference(*a, *b))).collect();
        let [given, expected] = [bytemuck::cast_slice(&operands), bytemuck::cast_slice(&expected)];
        assert_makes(&program([16, 1, 1], "", &body), 9, given, expected, expression);
    }
}

#[test]
fn integers_are_divided_exactly() {
    let edges = [0, 1, 2, 3, 7, 0xffff, 0x1_0001, 0x7fff_ffff, 0x8000_0000, 0x8000_0001, !2, !1, !0];
    let numbers: Vec<u32> =
        edges.into_iter().chain(random_words(19).iter().map(|word| word >> (word % 32))).collect();
    let body = "uint a = given[group], b = given[own]; made[2 * n] = a / b; made[2 * n + 1] = uint(int(a) / int(b));";
    let quotients = |a: u32, b: u32| {
        a.checked_div(b).map_or([!0; 2], |it| [it, (a as i32).wrapping_div(b as i32) as u32])
    };
    let expected: Vec<_> =
        numbers.iter().flat_map(|a| numbers.iter().flat_map(|b| quotients(*a, *b))).collect();
    assert_makes(&program([32, 1, 1], "", body), 32, &numbers, &expected, "division");
}
