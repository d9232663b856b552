//! Gathers, cube map arrays and queries of levels.

use kiln::*;

use super::{COVERING_VERTEX_SHADER, row};

fn numbered(side: u32, first: u32) -> Image {
    let texels: Vec<f32> = (first..first + side * side).map(|number| number as f32).collect();
    Image::from_pixels(Format::F32, side, side, bytemuck::cast_slice(&texels)).unwrap()
}

/// What `call` gives in the first of a row of pixels. It can read a zero that is not constant as `n`.
fn result(ty: &str, texture: &Texture, call: &str) -> [f32; 4] {
    let fragment = format!(
        "#version 450\nout vec4 color; uniform {ty} map;
         void main() {{ int n = int(gl_FragCoord.x); color = vec4({call}); }}"
    );
    let program = Program::new(COVERING_VERTEX_SHADER, &fragment).unwrap();
    let mut uniforms = Uniforms::new(&program);
    uniforms.set_texture("map", texture.clone()).unwrap();
    row(&program, &uniforms, 2).unwrap()[0]
}

#[test]
fn a_gather_wraps_each_texel_by_itself() {
    let cases = [
        (Wrap::Repeat, [6.0, 7.0, 3.0, 2.0]),
        (Wrap::MirroredRepeat, [5.0, 4.0, 0.0, 1.0]),
        (Wrap::MirrorClampToEdge, [5.0, 4.0, 0.0, 1.0]),
        (Wrap::ClampToEdge, [4.0, 4.0, 0.0, 0.0]),
        (Wrap::ClampToBorder, [9.0; 4]),
    ];
    for (wrap, expected) in cases {
        let mut sampler = Sampler::default();
        (sampler.wrap, sampler.border, sampler.swizzle[2]) = ([wrap; 3], [9.0; 4], Swizzle::Red);
        let texture = Texture::from_image(numbered(4, 0), &sampler).unwrap();
        let call = "textureGatherOffset(map, vec2(0.25), ivec2(n - 2, 0), 2)";
        assert_eq!(result("sampler2D", &texture, call), expected, "{wrap:?}");
    }
}

#[test]
fn a_gather_compares_each_texel() {
    let mut sampler = Sampler::default();
    sampler.compare = Some(Compare::Greater);
    let texture = Texture::from_image(numbered(2, 0), &sampler).unwrap();
    assert_eq!(
        result("sampler2DShadow", &texture, "textureGather(map, vec2(0.5), 0.5)"),
        [0.0, 0.0, 0.0, 1.0]
    );
}

#[test]
fn a_cube_map_array_stays_within_a_layer() {
    let mut sampler = Sampler::default();
    sampler.seamless = true;
    let faces = (0..12).map(|face| numbered(1, face)).collect();
    let texture = Texture::new(TextureKind::CubeArray, vec![faces], &sampler).unwrap();
    let call = "texture(map, vec4(0, -1, 0, -3)).r, texture(map, vec4(0, -1, 0, 7)).r,
                texture(map, vec4(1, 0, 1, 1)).r, textureSize(map, 0).z";
    assert_eq!(result("samplerCubeArray", &texture, call), [3.0, 9.0, 8.0, 2.0]);
    assert!(Texture::new(TextureKind::CubeArray, vec![vec![numbered(1, 0); 7]], &sampler).is_err());
}

#[test]
fn queries_give_the_levels() {
    let levels = [4, 2, 1].map(|side| vec![numbered(side, 0)]);
    let texture = Texture::new(TextureKind::D2, levels.into(), &Sampler::default()).unwrap();
    let call = "textureQueryLod(map, gl_FragCoord.xy * 4.0), textureQueryLevels(map), 0";
    assert_eq!(result("sampler2D", &texture, call), [2.0, 4.0, 3.0, 0.0]);
}
