//! Directives and macros.

use crate::fragment;

/// The value of `expression` after `directives`, as the initializer of a uniform shows it.
#[track_caller]
fn value(directives: &str, expression: &str) -> u32 {
    let source = format!("#version 330\n{directives}\nuniform int u = {expression}; void main() {{}}");
    fragment(&source).unwrap().values[0]
}

#[test]
fn macros_expand_as_in_c() {
    assert_eq!(value("#define TWICE(x) ((x) * 2)\n#define FOUR TWICE(TWICE(1))", "TWICE(\nFOUR + 1)"), 10);
    assert_eq!(value("#define FIRST(a, b) a", "FIRST(min(3, 4), 5)"), 3);
    assert_eq!(value("#define JOIN(a, b, c) a ## b ## c", "JOIN(1, , 2) + JOIN(, , 3)"), 15);
    assert_eq!(value("const int a = 4;\n#define a (a + 1)\n#define SAME(x) x", "SAME(SAME(a))"), 5);
    assert_eq!(value("const int F = 7;\n#define F() 1\n#define G F", "F + G()"), 8);
    assert_eq!(value("#define LONG 1 + \\\n 2\\\n3", "LONG"), 24);
}

#[test]
fn conditions_skip_what_they_rule_out() {
    let chosen = |condition| {
        value(&format!("#define D defined(D)\n#if {condition}\n#define X 1\n#else\n#define X 0\n#endif"), "X")
    };
    assert_eq!(
        ["D", "defined E", "E == 0", "1 || 1 / 0", "-1 < 0 && 010 == 0x8", "1 - 1 - 1 == 1"].map(chosen),
        [1, 0, 1, 1, 1, 0]
    );
    assert_eq!(
        value("#if 0\n#if nonsense(\n#bad\n#endif\n#elif 1\n#define X 2\n#elif 1 / 0\n#endif", "X"),
        2
    );
}

#[test]
fn lines_are_counted_whatever_ends_them() {
    assert_eq!(value("// a \\\n b\r\n/* c\rd */", "__LINE__"), 6);
    assert_eq!(value("#line 20 3", "__LINE__ * 10 + __FILE__"), 203);
}

#[test]
fn an_extension_directive_can_ask_for_fixed_function_state() {
    let source =
        |directive| format!("#version 150\n{directive}\nout vec4 c; void main() {{ c = gl_Fog.color; }}");
    let asked = source("#extension GL_ARB_compatibility : require");
    assert!(fragment(&asked).is_ok() && fragment(&source("")).is_err());
    assert!(kiln_glsl::compile(kiln_glsl::Stage::Fragment, &asked, kiln_glsl::Profile::Core).is_err());
}
