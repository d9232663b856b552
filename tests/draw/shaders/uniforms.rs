//! Uniforms, blocks and textures by name.

use kiln::{Buffer, Error, Format, Image, Program, Rect, Rows, Sampler, Stage, Texture, Uniforms};

use super::{COVERING_VERTEX_SHADER, covering, reds, row};

fn texture(red: f32) -> Texture {
    let mut image = Image::new(Format::F32X4, 1, 1).unwrap();
    image.write(Rect::sized(1, 1), bytemuck::cast_slice(&[red; 4]), Rows::BOTTOM_UP).unwrap();
    Texture::from_image(image, &Sampler::default()).unwrap()
}

#[test]
fn values_start_with_their_initializers_and_are_set_by_name() {
    let declarations = "uniform float base = 100; uniform bool on; uniform mat2 m; uniform int list[4];";
    let program = covering(declarations, "color.r = base + float(on) * m[1][0] + list[n];");
    let mut uniforms = Uniforms::new(&program);
    assert_eq!(reds(&program, &uniforms), [100.0; 4]);
    uniforms.set("on", true).unwrap();
    uniforms.set("m", [[0.0, 0.0], [20.0, 0.0]]).unwrap();
    uniforms.set("list[1]", [1, 2]).unwrap();
    assert_eq!(reds(&program, &uniforms), [120.0, 121.0, 122.0, 120.0]);
}

#[test]
fn samplers_in_an_array_of_structures_follow_a_loop() {
    let declarations = "struct Light { float gain; sampler2D map; }; uniform Light lights[3];
        float shine(Light light) { return light.gain * texture(light.map, vec2(0)).r; }";
    let program = covering(declarations, "for (int i = 0; i < n; i++) color.r += shine(lights[i]);");
    let mut uniforms = Uniforms::new(&program);
    for (index, red) in [1.0, 10.0, 100.0].into_iter().enumerate() {
        uniforms.set(&format!("lights[{index}].gain"), 2.0).unwrap();
        assert!(matches!(row(&program, &uniforms, 1), Err(Error::MissingTexture(_))));
        uniforms.set_texture(&format!("lights[{index}].map"), texture(red)).unwrap();
    }
    assert_eq!(reds(&program, &uniforms), [0.0, 2.0, 22.0, 222.0]);
}

#[test]
fn a_block_is_read_as_std140_and_ends_in_zeros() {
    let declarations = "uniform Block { vec3 pad; layout(row_major) mat2 m[2]; } blocks[2];";
    let program = covering(declarations, "color.r = blocks[1].m[n / 2][n % 2].y;");
    let mut uniforms = Uniforms::new(&program);
    let words: Vec<f32> = (0..17u8).map(f32::from).collect();
    uniforms.set_block("Block[1]", Buffer::new(&words).unwrap()).unwrap();
    assert_eq!(reds(&program, &uniforms), [8.0, 9.0, 16.0, 0.0]);
}

#[test]
fn a_wrong_name_or_type_is_refused_and_changes_nothing() {
    let program = covering("uniform vec2 v; uniform samplerCube s;", "color = v.x + texture(s, vec3(1));");
    let mut uniforms = Uniforms::new(&program);
    let messages = [
        uniforms.set("w", 1.0),
        uniforms.set("v[0]", [1.0; 2]),
        uniforms.set("v", [1; 2]),
        uniforms.set("v", [1.0; 4]),
        uniforms.set_texture("s", texture(1.0)),
        program.attribute("normal").map(drop),
    ];
    let expected = [
        "the program uses no uniform named `w`",
        "the program uses no uniform named `v[0]`",
        "what was given does not fit the vec2 `v`",
        "what was given does not fit the vec2 `v`",
        "what was given does not fit the samplerCube `s`",
        "the program uses no attribute named `normal`",
    ];
    assert_eq!(messages.map(|outcome| outcome.unwrap_err().to_string()), expected);
    assert_eq!(uniforms.words(), Uniforms::new(&program).words());
}

#[test]
fn a_fault_names_its_stage_and_line() {
    let error = Program::new(COVERING_VERTEX_SHADER, "void main() {\n  x = 1;\n}").unwrap_err();
    assert_eq!(
        error,
        Error::Shader { stage: Stage::Fragment, log: "0:2(3): error: `x` is not declared".into() }
    );
}
