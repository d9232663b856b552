//! Rules of declaring and linking that differ between versions, or are easy to get wrong.

use kiln_glsl::{Bindings, Profile, Stage, compile, link};

use crate::{build, fragment, program, refusal};

fn compiles(version: u32, source: &str) -> bool {
    compile(Stage::Vertex, &format!("#version {version}\n{source}"), Profile::Compatibility).is_ok()
}

#[test]
fn a_loop_shares_its_scope_with_its_body() {
    for head in ["for (int i = 0; i < 2; i++)", "for (; bool i = false;)", "while (bool i = false)"] {
        let [redeclares, hides] =
            ["int i;", "{ int i; }"].map(|body| format!("void main() {{ {head} {{ {body} }} }}"));
        assert_eq!([100, 120, 330].map(|version| compiles(version, &redeclares)), [false, true, false]);
        assert!([100, 120, 330].iter().all(|version| compiles(*version, &hides)));
    }
}

#[test]
fn es_returns_no_array_inside_a_structure() {
    let source = "struct A { float a[2]; }; struct B { A inner; }; B f() { B b; return b; }";
    assert_eq!([100, 120].map(|version| compiles(version, source)), [false, true]);
}

#[test]
fn a_comma_may_lead_the_names_of_variables() {
    assert!(compiles(330, "uniform float ,u; void main() { int ,a, b; a = b; }"));
    for faulty in ["int a,;", "int ,;", "int ,,a;", "struct S { int ,a; };"] {
        assert!(!compiles(330, faulty), "{faulty}");
    }
}

#[test]
fn a_uniform_block_has_an_instance_name_in_all_stages_or_none() {
    let shader = |instance| format!("#version 330\nuniform B {{ vec4 v; }} {instance}; void main() {{}}");
    program(&shader("a"), &shader("b")).unwrap();
    assert!(refusal(program(&shader(""), &shader("b"))).contains("differs between two stages"));
}

#[test]
fn only_the_desktop_names_an_instance_after_its_block() {
    let shader = |version| format!("#version {version}\nuniform B {{ highp vec4 v; }} B; void main() {{}}");
    program(&shader("330"), &shader("330")).unwrap();
    assert!(refusal(program(&shader("300 es"), &shader("300 es"))).contains("`B`"));
}

#[test]
fn only_the_desktop_offsets_a_lookup_in_an_array_of_shadow_maps() {
    let body = "uniform highp sampler2DArrayShadow s; void main() { textureOffset(s, vec4(0), ivec2(1)); }";
    assert!(compiles(430, body));
    assert!(compile(Stage::Vertex, &format!("#version 300 es\n{body}"), Profile::Compatibility).is_err());
}

#[test]
fn the_default_layout_of_uniforms_leaves_other_blocks_alone() {
    let vertex =
        "#version 330\nlayout(std140, row_major) uniform; out B { mat2 m; }; void main() { m = mat2(1); }";
    program(vertex, "#version 330\nin B { mat2 m; }; out vec4 c; void main() { c = vec4(m); }").unwrap();
}

#[test]
fn a_position_is_needed_only_where_an_old_program_must_draw_it() {
    let vertex = "#version 130\nout float v; void main() { v = 1.0; }";
    assert!(refusal(build(&[(Stage::Vertex, vertex)])).contains("never writes `gl_Position`"));
    let geometry = "#version 150\nlayout(points) in; layout(points, max_vertices = 1) out; void main() {}";
    build(&[(Stage::Vertex, vertex), (Stage::Geometry, geometry)]).unwrap();
    let recording = Bindings { recorded: vec!["v".into()], ..Bindings::default() };
    let linked = link(&[&compile(Stage::Vertex, vertex, Profile::Core).unwrap()], &recording).unwrap();
    assert_eq!(linked.reflection.recorded[0].name, "v");
}

#[test]
fn integers_and_booleans_are_mixed_only_with_the_extension() {
    let source = |directive| {
        let mixed = "mix(ivec2(1, 2), ivec2(3, 4), mix(bvec2(false), bvec2(true), bvec2(false, true)))";
        format!("#version 330\n{directive}\nuniform ivec2 u = {mixed}; void main() {{}}")
    };
    assert_eq!(fragment(&source("#extension GL_EXT_shader_integer_mix : require")).unwrap().values, [1, 4]);
    assert!(refusal(fragment(&source(""))).contains("no overload of `mix`"));
}
