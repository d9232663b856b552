//! What a faulty shader is told.

use crate::{fragment, program, refusal};

const FAULTY_SHADERS: &[&str] = &[
    "#version 460",
    "#version 130 core",
    "#extension GL_none : require",
    "#if 1 / 0\n#endif",
    "#ifdef A\nvoid main() {}",
    "#define F(a, b) a\nint i = F(1);",
    "#error not ready",
    "/* open",
    "void main() {\n  float x = 1.0\n}",
    "void main() { int class; }",
    "void main() { int i = 1u; }",
    "void main() { int i = 08; }",
    "#line 40 2\nvoid main() { y = 1; }",
    "void main() { float x = 1; }",
    "void main() { vec2 v = vec2(1.0) + vec3(1.0); }",
    "void main() { int i = 1 % 2; }",
    "void main() { vec2 v; v.z = 1.0; }",
    "void main() { vec2 v; v.xx = v; }",
    "void main() { vec4 v = vec4(1.0, 2.0); }",
    "void main() { float a[2]; a[2] = 0.0; }",
    "void main() { if (1) discard; }",
    "void main() { break; }",
    "void main() { float x; float x; }",
    "uniform float u; void main() { u = 1.0; }",
    "void main() { sin(1.0, 2.0); }",
    "void main() { wobble(1.0); }",
    "#version 120\nvoid f(int a, float b) {} void f(float a, int b) {} void main() { f(1, 1); }",
    "float f() {} void main() {}",
    "uniform int n; float a[n];",
    "attribute vec4 a;",
    "sampler2D s;",
    "float gl_Mine;",
    "void main() { gl_FragColor = gl_FragData[0] = vec4(0); }",
    "#version 100\nfloat x;",
    "#version 130\nin int i;",
    "#version 130\nvoid main() { switch (1) { case 1: case 1: break; } }",
    "#version 130\nuniform sampler2D s; uniform ivec2 o; void main() { textureOffset(s, vec2(0), o); }",
    "#version 150\nvoid main() { gl_FragColor = gl_Color; }",
    "#version 330\nlayout(triangles) in;",
    "void f(); void main() { f(); }",
    "void f() { f(); } void main() {}",
    "void other() {}",
];

const FAULTY_PROGRAMS: &[[&str; 2]] = &[
    ["void main() {}", "void main() {}"],
    ["void main() { gl_Position = vec4(0); }", "varying vec4 v; void main() { gl_FragColor = v; }"],
    ["varying vec2 v; void main() { gl_Position = vec4(0); }", "varying vec4 v; void main() {}"],
    ["uniform int u; void main() { gl_Position = vec4(0); }", "uniform float u; void main() {}"],
    ["#version 100\nvoid main() {}", "void main() {}"],
    ["#version 150\nflat out float v; void main() {}", "#version 150\nin float v; void main() {}"],
    [
        "#version 150\nuniform B { int a; }; void main() {}",
        "#version 150\nuniform B { int b; }; void main() {}",
    ],
    ["#version 330\nlayout(location = 14) in mat4 m; void main() { gl_Position = m[0]; }", "void main() {}"],
    ["#version 330\nvoid main() {}", "#version 330\nlayout(location = 1) out vec4 a, b; void main() {}"],
];

#[test]
fn a_faulty_shader_is_told_the_place_and_the_cause() {
    let report =
        FAULTY_SHADERS.iter().map(|source| format!("{source}\n=> {}\n\n", refusal(fragment(source))));
    insta::assert_snapshot!("shaders", report.collect::<String>());
}

#[test]
fn a_faulty_program_is_told_the_cause() {
    let report = FAULTY_PROGRAMS
        .iter()
        .map(|[first, second]| format!("{first}\n{second}\n=> {}\n\n", refusal(program(first, second))));
    insta::assert_snapshot!("programs", report.collect::<String>());
}

#[test]
fn some_faults_of_built_in_outputs_show_only_when_linking() {
    use kiln_glsl::{Profile, Stage, compile};
    let both =
        "#version 130\nvoid main() { gl_Position = gl_ClipVertex = vec4(0); gl_ClipDistance[0] = 1.0; }";
    assert!(compile(Stage::Vertex, both, Profile::Compatibility).is_ok());
    assert!(
        refusal(crate::build(&[(Stage::Vertex, both)])).contains("both gl_ClipVertex and gl_ClipDistance")
    );

    let vertex =
        "#version 150\nout gl_PerVertex { vec4 gl_Position; }; void main() { gl_Position = vec4(0); }";
    let geometry = "#version 150\nlayout(points) in; layout(points, max_vertices = 1) out;
        void main() { gl_Position = gl_in[0].gl_Position; EmitVertex(); }";
    let message = refusal(crate::build(&[(Stage::Vertex, vertex), (Stage::Geometry, geometry)]));
    assert!(message.contains("`gl_PerVertex` differs"), "{message}");
}
