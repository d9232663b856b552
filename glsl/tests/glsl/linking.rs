//! How the stages of GLSL 4 and ES 3 programs must fit together.

use kiln_glsl::Stage::{self, *};
use kiln_glsl::{Bindings, Linked, Part, Profile, Result, Unit, compile, link, link_mixed};

use crate::refusal;

const POINTS: &str = "layout(points) in; layout(points, max_vertices = 1) out;";
const POSITION: &str = "out gl_PerVertex { vec4 gl_Position; };";

/// A shader whose declarations are on line 2. What follows a `|` is the body of `main`.
fn unit(version: &str, (stage, source): (Stage, &str)) -> Unit {
    let (declarations, body) = source.split_once('|').unwrap_or((source, ""));
    let source = format!("#version {version}\n{declarations}\nvoid main() {{ {body} }}");
    compile(stage, &source, Profile::Core).unwrap_or_else(|error| panic!("{source}\n{error}"))
}

fn linked(version: &str, shaders: &[(Stage, &str)], bindings: &Bindings) -> Result<Linked> {
    let units: Vec<_> = shaders.iter().map(|shader| unit(version, *shader)).collect();
    link(&units.iter().collect::<Vec<_>>(), bindings)
}

fn whole(version: &str, shaders: &[(Stage, &str)]) -> Result<Linked> {
    linked(version, shaders, &Bindings::default())
}

fn separable() -> Bindings {
    Bindings { separable: true, ..Bindings::default() }
}

#[test]
fn stages_that_disagree_are_told_the_line_and_the_cause() {
    for (version, vertex, fragment, cause) in [
        ("420", "out float v;", "sample in float v;", "different qualifiers"),
        ("430", "buffer B { int a[]; };", "buffer B { int a[1]; };", "differs between two stages"),
        ("300 es", "layout(row_major) uniform B { int i; };", "uniform B { int i; };", "differs between"),
        (
            "300 es",
            "struct S { highp int i; }; uniform S s;",
            "struct S { lowp int i; }; uniform S s;",
            "different precisions",
        ),
        ("450", "", "in float v; | gl_FragDepth = v;", "the vertex shader lacks it"),
        ("450", "", "buffer B { int a[]; int b[]; };", "`a` needs a length"),
        ("450", "", "buffer B { int a[]; int b; }; | b = a[b];", "`a` needs a length"),
        ("450", "", "layout(location = 1) in mat2 m; layout(location = 2) in vec2 v;", "overlaps"),
        ("450", "", "void f(); | f();", "never defined"),
    ] {
        let message = refusal(whole(version, &[(Vertex, vertex), (Fragment, fragment)]));
        assert!(
            message.starts_with("fragment shader 0:2(") && message.contains(cause),
            "{fragment}: {message}"
        );
    }
}

#[test]
fn stages_may_differ_where_the_version_lets_them() {
    for (version, vertex, fragment) in [
        ("430", "out float v;", "sample in float v;"),
        ("450", "layout(row_major) uniform B { int i; };", "uniform B { int i; };"),
        ("450", "uniform B { int i; } B; out V { int V; };", "uniform B { int i; } b;"),
        (
            "450",
            "layout(location = 0) out A { vec2 v; } a; layout(location = 1) out B { float f; } b;",
            "layout(location = 1) in A { float f; } a; | gl_FragDepth = a.f;",
        ),
    ] {
        whole(version, &[(Vertex, vertex), (Fragment, fragment)]).expect(fragment);
    }
}

#[test]
fn only_streams_that_exist_are_emitted_and_only_the_first_is_read() {
    for (geometry, cause) in [
        ("out float v; | EmitStreamVertex(-1);", "no vertex stream -1"),
        ("out float v; | EndStreamPrimitive(256);", "no vertex stream 256"),
        ("layout(stream = 1) out float v;", "stream 1, which is not drawn"),
    ] {
        let shaders =
            [(Vertex, ""), (Geometry, &format!("{POINTS} {geometry}")), (Fragment, "in float v; | v;")];
        assert!(refusal(whole("400", &shaders)).contains(cause), "{geometry}");
    }
}

#[test]
fn clip_and_cull_distances_share_their_limit() {
    let distances = |source| whole("450", &[(Vertex, source)]);
    distances("out gl_PerVertex { float gl_ClipDistance[8]; float gl_CullDistance[]; };").unwrap();
    for excessive in [
        "out float gl_ClipDistance[5]; out float gl_CullDistance[4];",
        "| gl_ClipDistance[6] = gl_CullDistance[1] = 0;",
    ] {
        assert!(refusal(distances(excessive)).contains("together exceed"), "{excessive}");
    }
}

#[test]
fn a_separable_program_declares_the_built_in_block_between_its_stages() {
    let (bare, declared) = ("| gl_Position = vec4(0);", &format!("{POSITION} | gl_Position = vec4(0);"));
    assert!(
        refusal(linked("410", &[(Vertex, bare), (Geometry, POINTS)], &separable())).contains("gl_PerVertex")
    );
    linked("410", &[(Vertex, declared), (Geometry, POINTS)], &separable()).unwrap();
    linked("410", &[(Vertex, bare), (Fragment, "")], &separable()).unwrap();
}

#[test]
fn a_control_shader_by_itself_links_and_records_nothing() {
    let bindings = Bindings { recorded: vec!["v".into()], ..separable() };
    let control = (TessellationControl, "layout(vertices = 1) out; out float v[];");
    assert_eq!(linked("410", &[control], &bindings).unwrap().reflection.recorded, []);
}

#[test]
fn separate_es_programs_agree_on_the_precision_of_each_field() {
    let mixed = |precision| {
        let input = format!("struct S {{ {precision} float f; }}; in S s;");
        let units =
            [(Vertex, "struct S { float f; }; out S s;"), (Fragment, &input)].map(|it| unit("310 es", it));
        let bindings = separable();
        let programs = units.each_ref().map(|unit| link(&[unit], &bindings).unwrap());
        let parts = units.iter().zip(&programs).map(|(unit, Linked { reflection, .. })| Part {
            units: vec![unit],
            bindings: &bindings,
            reflection,
            stages: vec![unit.stage],
        });
        link_mixed(&parts.collect::<Vec<_>>()).is_ok()
    };
    assert_eq!(["highp", "mediump"].map(mixed), [true, false]);
}

#[test]
fn each_element_of_an_array_of_blocks_has_its_own_stages() {
    let shader = |indices| format!("uniform B {{ int i; }} b[2][2]; uniform int n; | b{indices}.i;");
    let blocks = whole("430", &[(Vertex, &shader("[1][n]")), (Fragment, &shader("[n][0]"))])
        .unwrap()
        .reflection
        .blocks;
    let stages: Vec<_> = blocks.iter().map(|block| &block.stages[..]).collect();
    assert_eq!(stages, [&[Fragment][..], &[], &[Vertex, Fragment], &[Vertex]]);
}

#[test]
fn es_lets_no_attributes_alias_and_numbers_its_outputs() {
    let aliasing =
        [(Vertex, "layout(location = 1) in mat2 m; layout(location = 2) in float f;"), (Fragment, "")];
    whole("330", &aliasing).unwrap();
    assert!(refusal(whole("300 es", &aliasing)).contains("`f` shares its location"));
    let outputs = whole("300 es", &[(Vertex, ""), (Fragment, "out int a, b;")]).unwrap().reflection.outputs;
    assert_eq!(
        outputs.iter().map(|output| (&*output.name, output.location)).collect::<Vec<_>>(),
        [("a", 0), ("b", 1)]
    );
}

#[test]
fn es_counts_the_blocks_that_are_not_used() {
    let shader = [(Compute, "layout(local_size_x = 1) in; buffer B { int i; } b[17];")];
    whole("430", &shader).unwrap();
    assert!(refusal(whole("310 es", &shader)).contains("limit of 16 storage blocks"));
}
