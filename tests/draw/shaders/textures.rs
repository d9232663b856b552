//! Lookups that only a shader can make.

use kiln::*;

use super::{covering, row};
use crate::support::Dice;

fn plain(value: f32) -> Texture {
    let image = Image::from_pixels(Format::F32, 1, 1, &value.to_ne_bytes()).unwrap();
    Texture::from_image(image, &Sampler::default()).unwrap()
}

/// Each level holds its own number.
fn numbered_levels(kind: TextureKind, sampler: &Sampler) -> Texture {
    let level = |level: u32| {
        let mut image = Image::new(Format::F32, 64 >> level, 64 >> level).unwrap();
        image.clear(image.rect(), [level.into(); 4], [true; 4]).unwrap();
        vec![image; if kind == TextureKind::Cube { 6 } else { 1 }]
    };
    Texture::new(kind, (0..7).map(level).collect(), sampler).unwrap()
}

fn levels_chosen(ty: &str, texture: &Texture, body: &str) -> Vec<f32> {
    let program = covering(&format!("uniform {ty} map;"), body);
    let mut uniforms = Uniforms::new(&program);
    uniforms.set_texture("map", texture.clone()).unwrap();
    row(&program, &uniforms, 16).unwrap().iter().map(|color| color[0]).collect()
}

#[test]
fn each_pixel_finds_the_size_and_the_texels_of_its_own_level() {
    for count in [3, 16, 19] {
        let level = |level: u32| {
            let texels: Vec<f32> = (0..=level).map(|x| (100 * level + x) as f32).collect();
            vec![Image::from_pixels(Format::F32, level + 1, 1, bytemuck::cast_slice(&texels)).unwrap()]
        };
        let mut sampler = Sampler::default();
        (sampler.magnify, sampler.minify, sampler.mipmap) =
            (Filter::Nearest, Filter::Nearest, Some(Filter::Nearest));
        let texture = Texture::new(TextureKind::D2, (0..count).map(level).collect(), &sampler).unwrap();
        let body = "color = textureLod(map, vec2(0.99), float(n + 3));";
        let last_texels: Vec<f32> = (3..19).map(|level| (101 * level.min(count - 1)) as f32).collect();
        assert_eq!(levels_chosen("sampler2D", &texture, body), last_texels, "of {count} levels");
    }
}

#[test]
fn every_srgb_byte_is_decoded_in_every_channel() {
    let bytes = |n: usize| [n, n + 85, n + 170, 255 - n].map(|byte| byte as u8);
    let texels: Vec<u8> = (0..256).flat_map(bytes).collect();
    let mut sampler = Sampler::default();
    sampler.srgb = true;
    let texture = Texture::from_image(Image::from_pixels(Format::RGBA8, 256, 1, &texels).unwrap(), &sampler);
    let program = covering("uniform sampler2D map;", "color = texelFetch(map, ivec2(n, 0), 0);");
    let mut uniforms = Uniforms::new(&program);
    uniforms.set_texture("map", texture.unwrap()).unwrap();
    for (n, color) in row(&program, &uniforms, 256).unwrap().into_iter().enumerate() {
        let expected = srgb_to_linear(bytes(n).map(|byte| f64::from(byte) / 255.0));
        assert_eq!(color[..3], expected.map(|channel| channel as f32)[..3], "texel {n}");
        assert!((f64::from(color[3]) - expected[3]).abs() < 1e-7);
    }
}

#[test]
fn every_stage_has_sixteen_samplers_at_once() {
    let stages = [
        (Stage::Vertex, "out float a;", "a = sum;"),
        (
            Stage::TessellationControl,
            "layout(vertices = 1) out; in float a[]; patch out float b;",
            "b = a[0] + sum; for (int i = 0; i < 3; i++) gl_TessLevelOuter[i] = 1.0;",
        ),
        (
            Stage::TessellationEvaluation,
            "layout(triangles) in; patch in float b; out float c;",
            "c = b + sum;",
        ),
        (
            Stage::Geometry,
            "layout(triangles) in; layout(points, max_vertices = 1) out; in float c[]; out float d;",
            "d = c[0] + sum; gl_Position = vec4(0, 0, 0, 1); EmitVertex();",
        ),
        (Stage::Fragment, "in float d; out vec4 color;", "color = vec4(d + sum);"),
    ];
    let builder = stages.iter().enumerate().fold(Program::builder(), |builder, (n, (stage, head, end))| {
        let terms: String =
            (0..16).map(|i| format!(" + {}.0 * texture(t{n}[{i}], vec2(0)).r", 16 * n + i)).collect();
        let source = format!(
            "#version 150\n#extension GL_ARB_tessellation_shader : enable\n{head} uniform sampler2D t{n}[16];
             void main() {{ float sum = 0.0{terms}; {end} }}"
        );
        builder.shader(Shader::new(*stage, &source).unwrap())
    });
    let program = builder.build().unwrap();
    let mut uniforms = Uniforms::new(&program);
    for n in 0..80 {
        uniforms.set_texture(&format!("t{}[{}]", n / 16, n % 16), plain(n as f32)).unwrap();
    }
    let mut framebuffer = Framebuffer::empty();
    framebuffer.attach(Attachment::Color(0), Image::new(Format::F32, 1, 1).unwrap()).unwrap();
    let (pipeline, parameters) = (Pipeline::with_program(&State::default(), &program), Parameters::new(1, 1));
    let blocks = uniforms.blocks();
    let draw = Draw::new(&pipeline, &parameters, &[]).uniform_blocks(&blocks).textures(uniforms.textures());
    for backend in crate::support::BACKENDS {
        framebuffer.clear_color([0.0; 4]).unwrap();
        crate::support::renderer(backend, 1)
            .draw_arrays(&mut framebuffer, &draw, Mode::Patches(1), 0..1)
            .unwrap();
        // Only the right texture for each sampler gives the greatest sum.
        let expected: f32 = (0..80).map(|n| (n * n) as f32).sum();
        assert_eq!(framebuffer.read_color(Rows::BOTTOM_UP).unwrap(), expected.to_ne_bytes());
    }
}

#[test]
fn a_coordinates_own_derivatives_give_the_plain_lookup() {
    for (ty, kind, axes) in [("sampler2D", TextureKind::D2, "xy"), ("samplerCube", TextureKind::Cube, "xyz")]
    {
        let texture = numbered_levels(kind, &Sampler::default());
        let [plain, graded] = ["texture(map, P)", "textureGrad(map, P, dFdx(P), dFdy(P))"].map(|call| {
            let call = call.replace('P', &format!("p.{axes}"));
            let at = "vec2 at = gl_FragCoord.xy; vec3 p = vec3(at.x * at.y / 20.0, at.y / 9.0, 1.0);";
            levels_chosen(ty, &texture, &format!("{at} color = {call};"))
        });
        assert!(plain[0] > 0.0 && plain[0] < plain[15], "{plain:?}");
        assert_eq!(plain, graded);
    }
}

#[test]
fn gradients_on_a_cube_count_as_they_move_the_point_on_its_face() {
    let (texture, mut dice) = (numbered_levels(TextureKind::Cube, &Sampler::default()), Dice::new(3));
    let program =
        covering("uniform samplerCube map; uniform vec3 p, x, y;", "color = textureGrad(map, p, x, y);");
    let mut uniforms = Uniforms::new(&program);
    uniforms.set_texture("map", texture).unwrap();
    for _ in 0..100 {
        let [p, x, y] = [3.0, 0.5, 0.5].map(|size| dice.floats::<3>(-size..size));
        for (name, value) in [("p", p), ("x", x), ("y", y)] {
            uniforms.set(name, value).unwrap();
        }
        let p = glam::Vec3::from(p).as_dvec3();
        let major = p.abs().max_position();
        let on_face = |direction: glam::DVec3| direction / direction[major] * 32.0;
        let [x, y] = [x, y]
            .map(|step| on_face(p + glam::Vec3::from(step).as_dvec3() * 1e-6).distance(on_face(p)) * 1e6);
        let (found, expected) = (row(&program, &uniforms, 1).unwrap()[0][0], x.max(y).log2().clamp(0.0, 6.0));
        assert!((f64::from(found) - expected).abs() < 0.05, "level {found} and not {expected} at {p}");
    }
}

#[test]
fn anisotropy_takes_the_level_of_the_footprints_width() {
    // The footprint's length and width in texels, the limit, and the level.
    let cases =
        [(16, 2, 16.0, 1.0), (16, 2, 4.0, 2.0), (16, 2, 1.0, 4.0), (8, 8, 16.0, 3.0), (64, 1, 99.0, 2.0)];
    for (length, width, limit, level) in cases {
        let mut sampler = Sampler::default();
        sampler.max_anisotropy = limit;
        // Each pixel turns the footprint further, both on the screen and in the texture.
        let turn = if limit > 1.0 { "float(n) * 0.3" } else { "0.0" };
        let body = format!(
            "float c = cos({turn}), s = sin({turn}); mat2 turn = mat2(c, s, -s, c);
             mat2 steps = turn * mat2({length}, 0, 0, {width}) * turn / 64.0;
             color = textureGrad(map, vec2(0.5), steps[0], steps[1]);"
        );
        let found = levels_chosen("sampler2D", &numbered_levels(TextureKind::D2, &sampler), &body);
        assert!(found.iter().all(|found| (found - level).abs() < 0.01), "{found:?} and not {level}");
    }
}

#[test]
fn a_picture_that_was_drawn_is_filtered_rightly_at_and_between_its_centres() {
    let words = Format::new(Component::U16, 1, Conversion::Normalized).unwrap();
    for format in [Format::RGBA8, Format::F32X4, words] {
        let mut image = Image::new(format, 16, 2).unwrap();
        for x in 0..16 {
            image.clear(Rect { x, ..Rect::sized(1, 2) }, [f64::from(x % 2); 4], [true; 4]).unwrap();
        }
        let mut sampler = Sampler::default();
        (sampler.magnify, sampler.minify, sampler.mipmap) = (Filter::Linear, Filter::Linear, None);
        let texture = Texture::from_image(image, &sampler).unwrap();
        // Pixels at a centre share their vector with others that are not.
        for shifted in [0, 1, 3] {
            let body = format!(
                "color = texture(map, vec2((n + ((n & {shifted}) != 0 ? 0.75 : 0.5)) / 16.0, 0.25));"
            );
            for (n, red) in levels_chosen("sampler2D", &texture, &body).into_iter().enumerate().take(15) {
                let (own, is_between) = ((n % 2) as f32, n & shifted != 0);
                let (expected, slack) = if is_between { (0.25 + 0.5 * own, 0.004) } else { (own, 0.0) };
                assert!((red - expected).abs() <= slack, "{format:?}: {red} at {n}");
            }
        }
    }
}
