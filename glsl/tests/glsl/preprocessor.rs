//! Directives and macros.

use crate::{fragment, refusal};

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

#[test]
fn a_backslash_joins_lines_anywhere() {
    assert_eq!(value("#define F\\\n(x) x <\\\r\n< 1", "F(3)"), 6);
    assert_eq!(value("/\\\n* a *\\\n/ /\\\n/ b", "int(1\\\n.5e\\\n+1) + __LINE__"), 15 + 8);
    assert_eq!(value("#line 20\n\\\n", "__LINE__"), 22);
    assert_eq!(refusal(fragment("int a, \\\n  b = c;")), "0:2(7): error: `c` is not declared");
}

#[test]
fn a_second_definition_must_have_white_space_in_the_same_places() {
    let twice = |second| fragment(&format!("#define A(x) x - 1\n#define A(x){second}\nvoid main() {{}}"));
    twice("x  -/**/1 ").unwrap();
    assert!(refusal(twice(" x- 1")).contains("defined differently"));
}

#[test]
fn only_the_desktop_lets_predefined_macros_go() {
    for name in ["__VERSION__", "__LINE__", "__FILE__"] {
        assert_eq!(value(&format!("#undef {name}\n#ifndef {name}\n#define {name} 7\n#endif"), name), 7);
        assert!(refusal(fragment(&format!("#define {name} 7"))).contains("defined differently"));
        assert!(refusal(fragment(&format!("#version 100\n#undef {name}"))).contains("reserved"));
    }
    assert!(refusal(fragment("#version 330\n#undef GL_core_profile")).contains("reserved"));
}
