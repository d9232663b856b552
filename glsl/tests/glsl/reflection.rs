//! What a program reports of itself.

use kiln_glsl::UniformPlace;

use crate::{fragment, program};

#[test]
fn only_what_can_be_used_is_listed() {
    let source = "struct Light { vec3 color; sampler2D map; };
        uniform Light lights[4]; uniform float weights[50], unused, unreachable;
        float never_called() { return unreachable; }
        void main() { gl_FragColor = texture2D(lights[1].map, vec2(weights[24], gl_DepthRange.diff)); }";
    let reflection = fragment(source).unwrap().reflection;
    let listed: Vec<_> =
        reflection.uniforms.iter().map(|uniform| (&*uniform.name, uniform.array_len)).collect();
    let lights =
        ["lights[0].color", "lights[0].map", "lights[1].color", "lights[1].map"].map(|name| (name, None));
    let range = ["gl_DepthRange.near", "gl_DepthRange.far", "gl_DepthRange.diff"].map(|name| (name, None));
    assert_eq!(listed, [&lights[..], &[("weights", Some(25))], &range].concat());
    assert_eq!(
        reflection.samplers.iter().map(|sampler| (sampler.word, sampler.texture)).collect::<Vec<_>>(),
        [(7, 0)]
    );
}

#[test]
fn blocks_follow_std140() {
    let source = "#version 330
        struct Inner { int d; bvec2 e; };
        uniform Block { float a; vec2 b; vec3 c; Inner f; float g, h[2]; mat2x3 i; layout(row_major) mat2x3 j; int k; };
        void main() {}";
    let reflection = fragment(source).unwrap().reflection;
    let offsets = reflection.uniforms.iter().map(|uniform| match uniform.place {
        UniformPlace::Block { offset, .. } => offset,
        place => panic!("{} is at {place:?}", uniform.name),
    });
    assert_eq!(offsets.collect::<Vec<_>>(), [0, 8, 16, 32, 40, 48, 64, 96, 128, 176]);
    assert_eq!(reflection.blocks[0].bytes, 192);
}

#[test]
fn attributes_fit_around_those_with_a_location() {
    let vertex = "#version 330
        in float a; in mat3 m; layout(location = 1) in vec4 fixed_here; in vec4 unused;
        void main() { gl_Position = a * m[0].x * fixed_here; }";
    let attributes = program(vertex, "void main() {}").unwrap().reflection.attributes;
    let locations: Vec<_> =
        attributes.iter().map(|info| (&*info.name, info.attribute.unwrap().index())).collect();
    assert_eq!(locations, [("a", 0), ("m", 2), ("fixed_here", 1)]);
}
