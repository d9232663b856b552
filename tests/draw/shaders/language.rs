//! The meaning of statements and expressions, in pixels that take different paths.

use kiln::Uniforms;

use super::{covering, reds};

/// `body` leaves its result in the float `r`.
#[track_caller]
fn check(declarations: &str, body: &str, expected: [i32; 4]) {
    let program = covering(declarations, &format!("float r = 0.0; {body}; color.r = r;"));
    assert_eq!(reds(&program, &Uniforms::new(&program)), expected.map(|number| number as f32), "{body}");
}

#[test]
fn loops_break_and_continue() {
    for bound in ["5", "5 + n / 9"] {
        let body = format!(
            "int i; for (i = 0; i < {bound}; i++) {{ if (i == n) continue; if (i > 2 * n) break; r += 10; }} r += i"
        );
        check("", &body, [1, 23, 45, 45]);
    }
    check("", "do { r++; if (n == 1) continue; n--; } while (n > 1 && r < 9)", [1, 1, 1, 2]);
    check("", "while (bool more = n-- > 0) r += 2", [0, 2, 4, 6]);
    check("", "for (int i = 0; i < 4; i++) { r += i; i += n; }", [6, 2, 3, 0]);
}

#[test]
fn every_step_of_a_loop_runs() {
    check(
        "",
        "float a = 1.0; for (int i = 0; i < 4; i++, a *= 2.0, a += i) { if (i == n) continue; r += a; }",
        [30, 28, 23, 12],
    );
    check("", "for (int i = 0; i < 3; i++, r += 10) if (i == n) break", [0, 10, 20, 30]);
    check("", "for (int i = 0; i < 6; i++, i += n) r++", [6, 3, 2, 2]);
}

#[test]
fn pixels_that_wait_keep_what_they_read_later() {
    let leaving =
        "int last = 0; for (int i = 0; i < 9 + n / 9; i++) { last = i; if (i == 2 * n) break; last = 50; }";
    check("", &format!("{leaving} r = last"), [0, 2, 4, 6]);
    check("", "int k = 7; if (n < 2) { k = 1; r = k; } else { r = k; }", [1, 1, 7, 7]);
    check(
        "",
        "int k = 7; for (int i = 0; i < 3 + n / 9; i++) { r += k; if (i == n) k = 1; }",
        [9, 15, 21, 21],
    );
    check(
        "",
        "if (n > 0) for (int i = 0; i < 2 + int(gl_FragCoord.w); i++) { r += i; if (i == 1) continue; r += 10; }",
        [0, 23, 23, 23],
    );
}

#[test]
fn an_endless_loop_ends_at_the_limit() {
    check("", "while (n != 2) r++", [1 << 18, 1 << 18, 0, 1 << 18]);
}

#[test]
fn arithmetic_by_constants_keeps_its_meaning_when_it_is_made_cheaper() {
    check("", "r = (5 * n - 7) / 4", [-1, 0, 0, 2]);
    check("", "r = (n - 2147483647 - 1) / 1073741824", [-2, -1, -1, -1]);
    check("", "r = float(8 * n) / 4.0 + float(n) / 0.5", [0, 4, 8, 12]);
    check("", "r = ((n * 3) * 5 + 2) + 4", [6, 21, 36, 51]);
    check("", "r = (n + 3) * 5 + (n - 1) * 1073741824 / 1073741824", [14, 20, 26, 28]);
    check("", "r = float(n) * 4.0 - 3.0 + (10.0 - float(n + 1) * 2.0)", [5, 7, 9, 11]);
    check("", "r = ((n + 1) << 20) << 11 >> 30", [-2, 0, -2, 0]);
    check("", "r = (((n + 1) << 20) << 12) + ((-n >> 20) >> 20)", [0, -1, -1, -1]);
    check("", "r = ((n & 3) + 6) & 7", [6, 7, 0, 1]);
    check("", "r = int(uint(-n) >> 28) & 15", [0, 15, 15, 15]);
    check("", "r = float(uint(-n) >> n) / 536870912.0", [0, 4, 2, 1]);
    check("", "r = float(uint(-n) | 1u) / 536870912.0 - (n == 0 ? 1.0 / 536870912.0 : 0.0)", [0, 8, 8, 8]);
}

#[test]
fn cases_fall_through() {
    check(
        "",
        "switch (n) { case 1: r += 1; default: int k = 10; r += k; break; case 2: k = 100; r += k; case 3: r += 1000; }",
        [10, 11, 1100, 1000],
    );
    check(
        "",
        "for (int i = 0; i < 2; i++) { switch (n) { case 0: continue; case 1: break; default: r++; } r += 10; }",
        [0, 20, 22, 22],
    );
}

#[test]
fn arguments_are_copied_in_and_out() {
    let functions = "int calls = 0;
        int first(int a, int b) { calls++; if (a < b) return a; a = -1; return b; }
        void swap(inout int a, inout int b) { int old = a; a = b; b = old; }
        void seven(out int a) { a = 7; }
        int later(int a) { calls = 50; return a; }";
    check(functions, "r = first(first(n, 2), first(1, 5)) + 10 * calls + 100 * n", [30, 131, 231, 331]);
    check(
        functions,
        "ivec4 v = ivec4(1, 2, 3, 4); swap(v[n], n); r = 10 * n + v.x + v.y + v.z + v.w",
        [19, 29, 39, 49],
    );
    check(functions, "seven(r); r += later(calls)", [7; 4]);
}

#[test]
fn only_the_chosen_operand_has_effects() {
    check(
        "",
        "n > 1 && r++ > 0; n > 0 || (r += 10) > 0; r += n == 3 ? (r += 100) * 0 : 1000",
        [1010, 1000, 1001, 101],
    );
}

#[test]
fn an_index_never_leaves_its_array() {
    for len in [3, 300] {
        let body = format!(
            "float before = 1, a[{len}], after = 2; for (int i = 0; i < {len}; i++) a[i] = 5; a[n * 1000 - 1000] = 9; r = before + after + a[{len} - 1] + a[n * 7777]"
        );
        check("", &body, [17, 13, 21, 21]);
    }
    let table: Vec<_> = (0..40).map(|n| (n * n).to_string()).collect();
    check(
        &format!("const int squares[] = int[]({});", table.join(",")),
        "r = squares[n * 15]",
        [0, 225, 900, 1521],
    );
}

#[test]
fn parts_of_aggregates_can_be_selected_at_any_depth() {
    let types = "struct Inner { bool flag; mat2 m; }; struct Outer { float pad; Inner inner[2]; };";
    let body = "Inner i = Inner(false, mat2(1, 2, 3, 4)); Outer o = Outer(0, Inner[](i, i)), copy = o;
        o.inner[n / 2].m[n % 2].yx[n / 3] = 9; r = dot(o.inner[1].m * vec2(1, 10), vec2(1, 100)) + float(o == copy)";
    check(types, body, [4231, 4231, 4931, 4291]);
}

#[test]
fn integers_wrap_and_know_their_sign() {
    check("", "r = (n - 7) / 2 * 10 + (n + 7) % 4", [-27, -30, -19, -18]);
    check(
        "",
        "uint u = uint(n - 2); r = (u >> 30) + (u > 5u ? 10u : 0u) + min(u, 7u) * 100u",
        [713, 713, 0, 100],
    );
    check("", "r = uint(3e9 + 256.0 * n) % 1000u", [0, 256, 512, 768]);
}

#[test]
fn a_discarded_pixel_still_serves_derivatives() {
    check("", "if (n == 0) discard; r = dFdx(float(n * n))", [0, 1, 5, 5]);
    check("", "if (n < 3) discard; while (n++ < 5) r++", [0, 0, 0, 2]);
    check("", "for (;;) { if (n < 2) discard; if (++r == n) break; }", [0, 0, 2, 3]);
}

#[test]
fn min_and_max_drop_a_nan() {
    check(
        "",
        "float nan = sqrt(-1.0 - n); r = min(nan, n) + min(n, nan) + max(n, nan) + max(1.0, nan)",
        [1, 4, 7, 10],
    );
    check("", "r = floatBitsToInt(-sqrt(-1.0 - n)) >> 22", [511; 4]);
}

#[test]
fn a_negative_base_has_no_fractional_powers() {
    // Each base is -2, -1, 0 and 1. The exponents are constant, uniform, and different in each pixel.
    for exponent in ["E", "u", "E + float(n / 9)"] {
        let powers = |value: f32, expected: [f32; 4]| {
            let declarations = format!("const float E = {value:?}; uniform float u = E;");
            let program = covering(&declarations, &format!("color.r = pow(float(n - 2), {exponent});"));
            assert_eq!(reds(&program, &Uniforms::new(&program)), expected, "{exponent} = {value}");
        };
        for fractional in [0.5, 1.0 / 2.2, 2.2, -1.5] {
            powers(fractional, [0.0, 0.0, 0.0, 1.0]);
        }
        powers(1.0, [-2.0, -1.0, 0.0, 1.0]);
        powers(2.0, [4.0, 1.0, 0.0, 1.0]);
        powers(17.0, [-131_072.0, -1.0, 0.0, 1.0]);
        powers(-2.0, [0.25, 1.0, 0.0, 1.0]);
    }
}

#[test]
fn the_features_of_420pack_run() {
    let declarations = "#extension GL_ARB_shading_language_420pack : require
        struct S { vec2 v; int a[2]; };
        float twice(int i) { return 2 * i; }";
    check(declarations, "const S s = {{n, 1}, {10, 20 * n}}; r = s.v.x + s.a[n % 2]", [10, 21, 12, 63]);
    check(declarations, "r.x = dot(twice(n).xxx, vec3(1)) + vec3(0).length()", [3, 9, 15, 21]);
    check(
        declarations,
        "for (int i = 0; i <= n; i++) { const int square = i * i; r += square; }",
        [0, 1, 5, 14],
    );
}

#[test]
fn the_used_parts_of_a_vast_variable_keep_their_values() {
    let declarations = "struct Vast { int count; vec4 items[1000000]; }; Vast vast;";
    let body = "vast.items[999999].y = 5; for (int i = 0; i < n; i++) { vast.count += 2; }
        if (n == 1) vast.items[999999] += vec4(100); r = vast.count + vast.items[999999].y";
    check(declarations, body, [5, 107, 9, 11]);
}
