//! The IR that shaders become.

use crate::program;

fn lowered(source: &str) -> String {
    let vertex = "varying float x; varying vec3 v; void main() { v = vec3(x = 1.0); gl_Position = vec4(0); }";
    format!("{source}\n\n{}", *program(vertex, source).unwrap().shaders.fragment.unwrap())
}

#[test]
fn uniform_expressions_are_hoisted_and_sums_fused() {
    let source = "uniform float a, b; varying float x;
void main() { float dead = sin(x); gl_FragDepth = x * (a / b) + sqrt(16.0); }";
    insta::assert_snapshot!("hoisted", lowered(source));
}

#[test]
fn a_short_loop_is_unrolled() {
    let source = "uniform float weights[3]; varying vec3 v;
void main() { float sum = 0.0; for (int i = 0; i < 3; i++) sum += weights[i] * v[i]; gl_FragDepth = sum; }";
    insta::assert_snapshot!("unrolled", lowered(source));
}

#[test]
fn a_call_is_inlined_with_its_early_return() {
    let source = "varying float x;
float halve(float y) { while (y > 1.0) { if (y == 3.0) return 0.0; y *= 0.5; } return y; }
void main() { if (x < 0.0) discard; gl_FragDepth = halve(x); }";
    insta::assert_snapshot!("inlined", lowered(source));
}

#[test]
fn a_sampler_with_a_variable_index_becomes_branches() {
    let source = "uniform sampler2D maps[2]; uniform int which;
void main() { gl_FragDepth = texture2D(maps[which], gl_FragCoord.xy).r; }";
    insta::assert_snapshot!("samplers", lowered(source));
}

#[test]
fn ftransform_is_the_product_that_shaders_write_out() {
    let [built_in, written_out] =
        ["ftransform()", "gl_ModelViewProjectionMatrix * gl_Vertex"].map(|position| {
            program(&format!("void main() {{ gl_Position = {position}; }}"), "void main() {}")
                .unwrap()
                .shaders
        });
    assert_eq!(built_in, written_out);
}

#[test]
fn a_texture_without_levels_has_a_size_without_a_level() {
    for kind in ["2DRect", "Buffer", "2DMS", "2DMSArray"] {
        let source = format!(
            "#version 150\nuniform sampler{kind} s; void main() {{ gl_FragDepth = float(textureSize(s)); }}"
        );
        assert_eq!(crate::fragment(&source).unwrap().shaders.fragment.unwrap().textures(), 1, "{kind}");
    }
}
