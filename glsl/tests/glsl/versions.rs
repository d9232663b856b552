//! What GLSL 4.00 to 4.50, ES 3.00 and ES 3.10 add and forbid.

use kiln_glsl::{Profile, Stage, compile};

use crate::{build, fragment};

fn outcome(stage: Stage, version: &str, source: &str) -> Result<(), String> {
    let source = format!("#version {version}\n{source}");
    compile(stage, &source, Profile::Core).map(drop).map_err(|error| error.to_string())
}

/// Each source is refused on its own line, with a message that holds the cause.
#[track_caller]
fn refused(stage: Stage, version: &str, cases: &[(&str, &str)]) {
    for (source, cause) in cases {
        let message = outcome(stage, version, source).expect_err(source);
        assert!(message.starts_with("0:2(") && message.contains(cause), "{source}: {message}");
    }
}

/// The words of a uniform `u` that is declared in `source`.
#[track_caller]
fn value(source: &str) -> Vec<u32> {
    fragment(&format!("#version 450\n{source} void main() {{}}")).unwrap().values
}

#[test]
fn each_construct_comes_with_its_version() {
    for (before, since, source) in [
        ("330", "400", "dmat2x3 m = dmat2x3(1.5lf);"),
        ("330", "400", "uint u = 1;"),
        ("330", "400", "precise float f;"),
        ("330", "400", "subroutine void T(); subroutine uniform T t[2]; void f() { t[1](); }"),
        ("330", "400", "uniform sampler2D s[2]; vec4 f(int i) { return texture(s[i], vec2(0)); }"),
        ("400", "410", "layout(location = 3) out vec4 v;"),
        ("400", "410", "in dvec2 v;"),
        ("410", "420", "layout(binding = 1, offset = 8) uniform atomic_uint c;"),
        ("410", "420", "layout(rg16f) readonly uniform image1D i;"),
        ("420", "430", "float[2] a[3];"),
        (
            "420",
            "430",
            "layout(std430) buffer B { int n; float a[]; }; float f() { return a[a.length() - n]; }",
        ),
        ("420", "430", "layout(location = 7) uniform float u;"),
        ("430", "440", "layout(location = 1 + 1, component = 2, xfb_offset = 4) out vec2 v;"),
        ("100", "300 es", "flat out uvec2 v; const int a[] = int[](1, 2 % 3);"),
        ("300 es", "310 es", "highp out flat int v; float a[2][2];"),
    ] {
        assert!(outcome(Stage::Vertex, before, source).is_err(), "{source}");
        assert_eq!(outcome(Stage::Vertex, since, source), Ok(()), "{source}");
    }
}

#[test]
fn the_overload_with_the_best_conversions_is_chosen() {
    // Each overload has a result of its own, which only one of these variables can take.
    let overloads = "vec2 f(float a, double b); vec3 f(double a, double b); vec4 f(int a, int b);";
    let calls = "void g() { vec2 a = f(1, 1.0); vec3 b = f(1.0lf, 1); vec4 c = f(1, 1); vec2 d = f(1u, 1); }";
    assert_eq!(outcome(Stage::Vertex, "400", &format!("{overloads} {calls}")), Ok(()));
    refused(
        Stage::Vertex,
        "400",
        &[("void f(uint a); void f(float a); void g() { f(1); }", "several overloads")],
    );
}

#[test]
fn constants_of_the_new_types_have_their_values() {
    assert_eq!(
        value("uniform dvec2 u = dvec3(1, 0.1lf, -2).zy;"),
        [0, 0xc000_0000, 0x9999_999a, 0x3fb9_9999]
    );
    assert_eq!(value("uniform vec3 u = ldexp(vec3(1, 0.5, -0.5), ivec3(-126));"), [1 << 23, 0, 1 << 31]);
    assert_eq!(value("uniform uint u = -1 / 2u + (-8 >> 1u);"), [0x7fff_fffb]);
    let table = "const int t[][] = {{1, 2, 3}, int[](4, 5, 6)};";
    assert_eq!(
        value(&format!("{table} uniform ivec3 u = ivec3(t.length(), t[0].length(), t[1][2]);")),
        [2, 3, 6]
    );
}

#[test]
fn layouts_are_checked() {
    refused(
        Stage::Vertex,
        "450",
        &[
            ("layout(std140) uniform B { layout(offset = 4) vec4 v; };", "a multiple of 16"),
            ("layout(std430) buffer B { float a[3]; layout(offset = 8) int i; };", "at least 12"),
            ("layout(std430) uniform B { int i; };", "`std430` is not allowed"),
            ("layout(std140, align = 12) uniform B { int i; };", "a power of two"),
            ("layout(location = 0, component = 1) out double d;", "cannot start at component 1"),
            ("layout(component = 1) out float f;", "needs a `location`"),
            ("out B { layout(location = 1) float a; float b; };", "all members need one"),
            ("layout(xfb_offset = 4) out double d;", "a multiple of 8"),
            ("layout(xfb_stride = 8) out; layout(xfb_stride = 16) out vec4 v;", "xfb_stride"),
            (
                "layout(binding = 0) uniform atomic_uint a[2]; layout(binding = 0, offset = 4) uniform atomic_uint b;",
                "overlap",
            ),
            ("uniform atomic_uint a;", "needs a `binding`"),
            ("uniform image2D i;", "needs a format"),
            ("layout(r32ui) uniform iimage2D i;", "cannot have the format"),
        ],
    );
    refused(
        Stage::Compute,
        "430",
        &[
            ("layout(local_size_x = 64, local_size_y = 64) in;", "1024 invocations"),
            ("layout(local_size_x = 2) in; layout(local_size_y = 2) in;", "the size of a work group"),
            ("shared int i = 1;", "cannot have an initializer"),
            ("in vec4 v;", "no inputs or outputs"),
        ],
    );
}

#[test]
fn a_layout_qualifier_can_be_repeated_from_420_on() {
    for source in ["layout(location = 1, location = 2) out float v;", "layout(stream = 1, stream = 2) out;"] {
        assert_eq!(
            ["410", "420"].map(|version| outcome(Stage::Geometry, version, source).is_ok()),
            [false, true]
        );
    }
}

#[test]
fn memory_qualifiers_are_obeyed() {
    let block = "buffer B { readonly int r; writeonly int w[]; }; void o(out int i);";
    let source = format!("{block} void f() {{ w[0] = r + w.length(); o(w[1]); }}");
    assert_eq!(outcome(Stage::Vertex, "430", &source), Ok(()));
    refused(
        Stage::Vertex,
        "430",
        &[
            (&format!("{block} void f() {{ r = 1; }}"), "`r` is read-only"),
            (&format!("{block} void f() {{ w[0]++; }}"), "`w` is `writeonly`"),
            (&format!("{block} int f() {{ return abs(w[0]); }}"), "`w` is `writeonly`"),
            (
                "writeonly uniform image2D i; void f(image2D j); void g() { f(i); }",
                "drops a memory qualifier",
            ),
            ("coherent uniform int i;", "cannot have memory qualifiers"),
        ],
    );
}

#[test]
fn subroutines_keep_to_their_types() {
    refused(
        Stage::Vertex,
        "400",
        &[
            (
                "subroutine void T(int i); subroutine(T) void f(float x) {}",
                "differs from the subroutine type",
            ),
            ("subroutine void T(); subroutine(T) void f() {} void f(int i);", "cannot be overloaded"),
            ("subroutine void T(); uniform T t;", "goes with a subroutine type"),
            ("subroutine void T(); subroutine uniform T t; void f() { t(1); }", "does not take (int)"),
        ],
    );
}

#[test]
fn the_seeds_of_the_fuzzer_are_whole_programs() {
    let seeds = [
        include_str!("../../../fuzz/seeds/compute"),
        include_str!("../../../fuzz/seeds/es"),
        include_str!("../../../fuzz/seeds/stages"),
        include_str!("../../../fuzz/seeds/tessellation"),
    ];
    for seed in seeds {
        let sections = seed[1..].split("\n[").filter_map(|section| section.split_once("]\n"));
        let stage = |heading| Stage::ALL.into_iter().find(|stage| stage.to_string() == heading).unwrap();
        build(&sections.map(|(heading, source)| (stage(heading), source)).collect::<Vec<_>>()).unwrap();
    }
}

#[test]
fn es_3_is_strict() {
    refused(
        Stage::Vertex,
        "300 es",
        &[
            ("attribute vec4 v;", "the reserved word `attribute`"),
            ("float f = 1;", "cannot initialize"),
            ("float sin(int i);", "is built in"),
            ("uniform sampler3D s;", "add `precision mediump sampler3D;`"),
            ("const int i = (1, 2);", "must be constant"),
            ("float a[];", "needs a length"),
            ("int image2DShadow;", "the reserved word"),
            ("out int i;", "must be `flat`"),
            ("struct S { float a[2]; }; out S s;", "passed between stages"),
            ("uniform float u = 1.0;", "initializers of uniforms"),
        ],
    );
    refused(
        Stage::Vertex,
        "310 es",
        &[("layout(rgba8) uniform highp image2D i;", "`readonly` or `writeonly`")],
    );
    assert!(outcome(Stage::Vertex, "300", "").is_err());
    let late = |version| outcome(Stage::Vertex, version, "int i;\n#extension all : warn").is_ok();
    assert_eq!(["100", "300 es", "450"].map(late), [true, false, true]);
}
