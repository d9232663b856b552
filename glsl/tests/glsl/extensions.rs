//! What `#extension` adds to the language.

use kiln_glsl::{Linked, Profile, Result, Stage, compile};

use crate::{build, fragment, program, refusal};

const PACK: &str = "#version 330\n#extension GL_ARB_shading_language_420pack : require\n";

fn with_pack(declarations: &str) -> Result<Linked> {
    fragment(&format!("{PACK}{declarations} void main() {{}}"))
}

/// The first values of the uniforms, which only the extension must allow.
#[track_caller]
fn values(declarations: &str) -> Vec<u32> {
    refusal(fragment(&format!("#version 330\n{declarations} void main() {{}}")));
    with_pack(declarations).unwrap().values
}

#[track_caller]
fn assert_refused(cases: &[(&str, &str)]) {
    for (declarations, cause) in cases {
        let message = refusal(with_pack(declarations));
        assert!(message.contains(cause), "{declarations}: {message}");
    }
}

#[test]
fn lists_initialize_aggregates() {
    assert_eq!(values("uniform int a[] = {1, 2, 3,};"), [1, 2, 3]);
    assert_eq!(values("uniform mat2 m = {{1, 2.0}, ivec2(3, 4)};"), [1f32, 2.0, 3.0, 4.0].map(f32::to_bits));
    assert_eq!(values("struct S { ivec2 v; int a[1]; }; uniform S s[] = {{{1, 2}, {3}}};"), [1, 2, 3]);
    assert_refused(&[
        ("int i = {1};", "cannot be initialized with a list"),
        ("vec2 v = {{1}, 2};", "cannot be initialized with a list"),
        ("vec3 v = {1.0};", "needs 3 initializers"),
        ("mat2 m = {1, 0, 0, 1};", "needs 2 initializers"),
        ("vec4 v[2] = {vec4(0), 1.0};", "cannot be made of"),
        ("int a[] = {};", "expected an expression"),
    ]);
}

#[test]
fn scalars_have_swizzles_and_vectors_a_length() {
    assert_eq!(values("const int i = 5; uniform ivec4 u = ivec4(i.xx, (6).r, 7.5.s);"), [5, 5, 6, 7]);
    assert_eq!(values("mat3x4 m; uniform ivec2 u = ivec2(m.length(), m[0].length());"), [3, 4]);
    assert_refused(&[
        ("float f = (1.0).y;", "no field `y`"),
        ("vec2 v = 1.xx;", "not a number"),
        ("int n = (1.0).length();", "not an array"),
    ]);
}

#[test]
fn qualifiers_come_in_any_order_but_once() {
    values("in highp centroid flat invariant int i; void f(highp in const int a, out in int b) {}");
    let shader =
        format!("{PACK}layout(location = 1) out layout(location = 3) vec4 c; void main() {{ c = vec4(0); }}");
    assert_eq!(fragment(&shader).unwrap().reflection.outputs[0].location, 3);
    assert_refused(&[
        ("flat in smooth float f;", "repeated"),
        ("in uniform float f;", "repeated"),
        ("void f(const in const int a) {}", "repeated"),
        ("void f(inout in int a) {}", "repeated"),
        ("in out float f;", "cannot have `inout`"),
        ("uniform int u; const int c = u;", "must be constant"),
        ("void f(int n) { const int c = n; int a[c]; }", "must be a constant"),
        ("void f(int n) { const int c = n; c = 1; }", "read-only"),
        ("int f() { return 1.0; }", "must return `int`"),
    ]);
}

#[test]
fn bindings_run_through_arrays_and_must_exist() {
    let bound = |units, points| {
        fragment(&format!(
            "{PACK}layout(binding = {units}) uniform sampler2D s[2]; layout(binding = {points}) uniform B {{ vec2 v; }} b[2];
             out vec4 c; void main() {{ c = texture(s[1], b[1].v); }}"
        ))
    };
    let linked = bound(78, 82).unwrap();
    assert_eq!(linked.values, [78, 79]);
    assert_eq!(linked.reflection.blocks.iter().map(|block| block.binding).collect::<Vec<_>>(), [82, 83]);
    assert!(refusal(bound(79, 0)).contains("limit of 80") && refusal(bound(0, 83)).contains("limit of 84"));
    assert_refused(&[
        ("layout(binding = 1) uniform float f;", "not allowed"),
        ("layout(binding = 1) uniform;", "not allowed"),
        ("uniform B { layout(binding = 1) float f; };", "not allowed"),
        ("layout(binding = 1) in B { float f; };", "not allowed"),
    ]);
    let sized_by_use = "layout(binding = 79) uniform sampler2D s[]; void main() { texture(s[1], vec2(0)); }";
    assert!(refusal(fragment(&format!("{PACK}{sized_by_use}"))).contains("limit of 80"));
}

#[test]
fn one_declaration_of_a_binding_serves_all_stages() {
    for (declaration, usage) in
        [("uniform sampler2D s;", "textureSize(s, 0);"), ("uniform B { int i; };", "i;")]
    {
        let shader = |layout| format!("{PACK}{layout} {declaration} void main() {{ {usage} }}");
        let linked = program(&shader(""), &shader("layout(binding = 4)")).unwrap();
        assert_eq!(
            linked.reflection.blocks.first().map_or_else(|| linked.values[0], |block| block.binding),
            4
        );
        let [third, fourth] = ["layout(binding = 3)", "layout(binding = 4)"].map(shader);
        assert!(refusal(program(&third, &fourth)).contains("different qualifiers"));
    }
}

#[test]
fn the_last_layout_of_a_stage_wins() {
    let geometry = format!(
        "{PACK}layout(points) in; layout(max_vertices = 2) layout(points, max_vertices = 3) out; void main() {{}}"
    );
    let linked =
        build(&[(Stage::Vertex, "#version 330\nvoid main() {}"), (Stage::Geometry, &geometry)]).unwrap();
    assert_eq!(linked.reflection.geometry.unwrap().max_vertices, 3);
}

#[test]
fn extensions_bring_their_lookups_to_the_oldest_version() {
    for (extension, sampler, call) in [
        ("texture_cube_map_array", "samplerCubeArray", "texture(s, vec4(0))"),
        ("texture_multisample", "sampler2DMS", "texelFetch(s, ivec2(0), 1)"),
        ("texture_gather", "sampler2D", "textureGather(s, vec2(0))"),
    ] {
        let source = format!("#extension GL_ARB_{extension} : require\nuniform {sampler} s;");
        fragment(&format!("{source} void main() {{ gl_FragColor = {call}; }}")).expect(call);
        refusal(fragment(&format!("{source} uniform sampler2D t; void main() {{ texture(t, vec2(0)); }}")));
    }
}

#[test]
fn the_extensions_of_es_have_names_of_their_own() {
    let compiles = |stage, extension, expression| {
        let source =
            format!("#extension {extension} : enable\nuniform sampler2D s; void main() {{ {expression}; }}");
        compile(stage, &source, Profile::Es).is_ok()
    };
    for (stage, extension, own, foreign) in [
        (
            Stage::Fragment,
            "GL_EXT_shader_texture_lod",
            "texture2DLodEXT(s, vec2(0), 1.0)",
            "texture2DLod(s, vec2(0), 1.0)",
        ),
        (
            Stage::Vertex,
            "GL_EXT_shader_texture_lod",
            "texture2DProjGradEXT(s, vec3(1), vec2(0), vec2(0))",
            "texture2DEXT(s, vec2(0))",
        ),
        (Stage::Vertex, "GL_EXT_draw_instanced", "gl_InstanceIDEXT", "gl_InstanceID"),
    ] {
        assert!(compiles(stage, extension, own), "{own}");
        assert!(!compiles(stage, extension, foreign) && !compiles(stage, "GL_EXT_frag_depth", own), "{own}");
    }
}
