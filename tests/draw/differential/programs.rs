//! Twists that replace fixed-function shading with a program. Its effects give the same in any order.

use kiln::*;

use super::{Feature, Sketch, textures};

/// The side of the image, and the length of the buffer, that programs write.
const STORAGE_SIDE: u32 = 37;

/// Statements for `main`. The fragment shader's change `color`.
#[derive(Default)]
pub struct Sources {
    declarations: String,
    vertex: String,
    fragment: String,
    tests_early: bool,
    /// For the samplers, by their names.
    textures: Vec<(String, Texture)>,
}

pub const FEATURES: &[Feature<Sketch>] = &[
    ("doubles", 2, |s, d| {
        let result = d.pick(&[
            "fract(x * x)",
            "sqrt(x) / 3",
            "fma(x, x.yzwx, -x)",
            "mix(x, floor(x), lessThan(x, x.wzyx))",
        ]);
        program(s).fragment += &format!("{{ dvec4 x = color * 3.1lf; color = vec4({result}); }}");
    }),
    ("fragment effects", 4, |s, d| {
        program(s).fragment += d.pick(&[
            "atomicAdd(words[0], 1);",
            "atomicAdd(words[1 + uint(gl_FragCoord.x) % 9], uint(color.r * 9));",
            "if (color.g > 0.3) atomicMax(words[10], uint(gl_FragCoord.z * 1e6));",
            "words[11 + uint(gl_FragCoord.y)] = 1;",
            "imageAtomicAdd(texels, ivec2(gl_FragCoord.xy), uint(1 + fwidth(color.b) * 99));",
            "if (color.r < 0.3) discard; atomicAdd(words[0], 3);",
        ])
    }),
    ("vertex effects", 2, |s, _| {
        program(s).vertex += "atomicMax(words[10], floatBitsToUint(gl_Position.x) % 999999);"
    }),
    ("early tests", 1, |s, _| program(s).tests_early = true),
    ("per-sample inputs", 1, |s, _| {
        program(s).fragment += "color.rg += gl_SamplePosition * gl_SampleID / 4;"
    }),
    ("cull distances", 1, |s, d| {
        program(s).vertex +=
            &format!("gl_CullDistance[{}] = gl_Position.x + {:?};", d.below(2), d.float(0.0..0.8))
    }),
    ("viewport array", 1, |s, d| {
        for index in 0..2 {
            s.parameters.other_viewports[index] = Viewport::new(s.rect(d));
        }
        program(s).vertex += "gl_ViewportIndex = gl_VertexID / 3 % 3;";
    }),
    ("gather", 2, |s, d| {
        let (kind, ty, coordinates) = d.pick(&[
            (TextureKind::D2, "2D", "color.rg * 3 - 1"),
            (TextureKind::D2Array, "2DArray", "color.rgb * 3 - 1"),
            (TextureKind::CubeArray, "CubeArray", "color * 2 - 1"),
        ]);
        let mut sampler = textures::any_sampler(d);
        sampler.compare = None;
        let texture =
            textures::texture(kind, d.pick(&[Format::RGBA8, Format::F32X2]), [7, 4, 2], &sampler, d);
        let sources = program(s);
        let name = format!("sampler{}", sources.textures.len());
        sources.declarations += &format!("uniform sampler{ty} {name};");
        sources.fragment +=
            &format!("color = (color + textureGather({name}, {coordinates}, {})) / 2;", d.below(4));
        sources.textures.push((name, texture));
    }),
];

fn program(sketch: &mut Sketch) -> &mut Sources {
    sketch.program.get_or_insert_default()
}

impl Sources {
    pub fn link(&self) -> (Program, Uniforms) {
        let Self { declarations, vertex, fragment, .. } = self;
        let start = "#version 450 compatibility\n#extension GL_ARB_shader_viewport_layer_array : enable
            layout(std430) buffer Words { uint words[]; }; layout(r32ui) uniform uimage2D texels;";
        let layout = if self.tests_early { "layout(early_fragment_tests) in;" } else { "" };
        let program = Program::new(
            &format!(
                "{start} void main() {{ gl_Position = ftransform(); gl_FrontColor = gl_Color; {vertex} }}"
            ),
            &format!(
                "{start} {layout} {declarations} void main() {{ vec4 color = gl_Color; {fragment} gl_FragColor = color; }}"
            ),
        );
        let program = program.unwrap();
        let mut uniforms = Uniforms::new(&program);
        self.textures.iter().for_each(|(name, texture)| uniforms.set_texture(name, texture.clone()).unwrap());
        (program, uniforms)
    }
}

/// What the programs of a scene write.
#[derive(PartialEq)]
pub struct Written {
    words: Vec<u32>,
    texels: Vec<u8>,
}

impl Default for Written {
    fn default() -> Self {
        let side = STORAGE_SIDE as usize;
        Self { words: vec![0; side], texels: vec![0; 4 * side * side] }
    }
}

impl Written {
    /// Lets `draw` change it.
    pub fn with_storage(
        &mut self,
        program: &Program,
        draw: impl FnOnce(&Storage) -> Result<()>,
    ) -> Result<()> {
        let format = Format::new(Component::U32, 1, Conversion::Integer).unwrap();
        let mut image = Image::from_pixels(format, STORAGE_SIDE, STORAGE_SIDE, &self.texels)?;
        let mut storage = Storage::new(program);
        // A program need not use them, and a draw that lacks one fails.
        _ = storage.set_buffer("Words", StorageBuffer::new(&mut self.words)?);
        _ = storage.set_image("texels", StorageImage::new(&mut image)?);
        draw(&storage)?;
        self.texels = image.to_vec(Rows::BOTTOM_UP)?;
        Ok(())
    }
}
