//! Seeded random cases, judged by small, slow references in doubles that share no code with the library.

mod levels;
mod lighting;
mod meshes;
mod rays;
mod smooth_polygons;
mod tex_coords;
mod triangles;
mod wide;

use glam::{DMat4, DQuat, DVec2, DVec3, DVec4, Mat4, Vec4};
use kiln::*;

use crate::support::{BACKENDS, COLOR, Color, Dice, renderer, setting};

const WIDTH: u32 = 48;
const HEIGHT: u32 = 40;
/// The distance of the near plane in a [`perspective`].
const NEAR: f64 = 0.1;

/// Runs `test` on each back end, for a number of seeds that `weight` scales. It returns how many things it
/// could judge, so that cases which draw nothing cannot pass.
fn for_each_case(weight: u64, test: impl Fn(&mut Bench, &mut Dice) -> usize) {
    let (first, cases) =
        (setting("KILN_TEST_SEED", 0), (setting("KILN_TEST_CASES", 600) * weight).div_ceil(100));
    for backend in BACKENDS {
        let (mut bench, mut judged) = (Bench::new(renderer(backend, 1)), 0);
        for seed in first..first + cases {
            println!("KILN_TEST_SEED={seed} on {backend}");
            bench.reset();
            judged += test(&mut bench, &mut Dice::new(seed));
        }
        assert!(judged as u64 >= cases, "only {judged} checks in {cases} cases");
        assert_eq!(bench.renderer.statistics().jit_draws > 0, backend == Backend::Jit);
    }
}

/// A float target with depth, and the settings to draw with.
struct Bench {
    renderer: Renderer,
    framebuffer: Framebuffer,
    state: State,
    parameters: Parameters,
    textures: Vec<Option<Texture>>,
}

/// What a draw left at one pixel.
#[derive(Clone, Copy, Debug)]
struct Pixel {
    centre: DVec2,
    color: DVec4,
    depth: f64,
}

impl Bench {
    fn new(renderer: Renderer) -> Self {
        let mut framebuffer = Framebuffer::new(WIDTH, HEIGHT).unwrap();
        framebuffer.attach(COLOR, Image::new(Format::F32X4, WIDTH, HEIGHT).unwrap()).unwrap();
        let parameters = Parameters::new(WIDTH, HEIGHT);
        Self { renderer, framebuffer, state: State::default(), parameters, textures: Vec::new() }
    }

    fn reset(&mut self) {
        (self.state, self.parameters) = (State::default(), Parameters::new(WIDTH, HEIGHT));
        self.state.depth = Some(DepthTest { compare: Compare::Always, write: true });
    }

    /// Draws on a target of zeros: by `indices`, or else all vertices in order.
    fn draw(
        &mut self,
        program: Option<&Program>,
        mode: Mode,
        attributes: &[(Attribute, &[Color])],
        indices: Option<&[u32]>,
    ) -> Vec<Pixel> {
        self.framebuffer.clear_color([0.0; 4]).unwrap();
        self.framebuffer.clear_depth(1.0).unwrap();
        let pipeline =
            program.map_or_else(|| Pipeline::new(&self.state), |it| Pipeline::with_program(&self.state, it));
        let arrays = arrays(attributes);
        let draw = Draw::new(&pipeline, &self.parameters, &arrays).textures(&self.textures);
        match indices.map(|indices| Indices::new(IndexType::U32, bytemuck::cast_slice(indices), None)) {
            Some(indices) => self.renderer.draw_elements(&mut self.framebuffer, &draw, mode, &indices),
            None => {
                self.renderer.draw_arrays(&mut self.framebuffer, &draw, mode, 0..attributes[0].1.len() as u32)
            }
        }
        .unwrap();
        let colors: Vec<Color> =
            bytemuck::pod_collect_to_vec(&self.framebuffer.read_color(Rows::BOTTOM_UP).unwrap());
        let depths = self.framebuffer.read_depth(Rows::BOTTOM_UP).unwrap();
        let pixel = |(index, (color, depth)): (u32, (Color, f32))| Pixel {
            centre: DVec2::new((index % WIDTH).into(), (index / WIDTH).into()) + 0.5,
            color: doubles(color),
            depth: depth.into(),
        };
        (0..).zip(colors.into_iter().zip(depths)).map(pixel).collect()
    }

    /// Runs only the fixed-function vertex stage.
    fn transform(&mut self, attributes: &[(Attribute, &[Color])]) -> Vec<TransformedVertex> {
        let (pipeline, arrays) = (Pipeline::new(&self.state), arrays(attributes));
        let draw = Draw::new(&pipeline, &self.parameters, &arrays);
        self.renderer.transform(&draw, 0..attributes[0].1.len() as u32).unwrap()
    }

    /// Where a point of the window lies, from -1 to 1 across the viewport.
    fn device(&self, window: DVec2) -> DVec2 {
        let Rect { x, y, width, height } = self.parameters.viewport;
        let device =
            (window - DVec2::new(x.into(), y.into())) / DVec2::new(width.into(), height.into()) * 2.0 - 1.0;
        device * DVec2::new(1.0, if self.state.raster.flip_y { -1.0 } else { 1.0 })
    }

    /// How far inside the near and the far plane a point of clip space lies.
    fn depth_margins(&self, clip: DVec4) -> [f64; 2] {
        match (self.state.raster.depth_clamp, self.state.raster.depth_zero_to_one) {
            (true, _) => [1.0; 2],
            (false, true) => [clip.z, clip.w - clip.z],
            (false, false) => [clip.z + clip.w, clip.w - clip.z],
        }
    }

    /// The window depth of a point of clip space.
    fn depth(&self, clip: DVec4) -> f64 {
        let [near, far] = self.parameters.depth_range.map(f64::from);
        let share =
            if self.state.raster.depth_zero_to_one { clip.z / clip.w } else { clip.z / clip.w / 2.0 + 0.5 };
        near + (far - near) * share.clamp(0.0, 1.0)
    }
}

fn arrays<'a>(attributes: &[(Attribute, &'a [Color])]) -> Vec<VertexArray<'a>> {
    attributes.iter().map(|(attribute, values)| VertexArray::new(*attribute, Format::F32X4, values)).collect()
}

fn doubles(vector: Color) -> DVec4 {
    Vec4::from(vector).as_dvec4()
}

fn floats(vector: DVec4) -> Color {
    vector.as_vec4().into()
}

fn matrix(columns: &Matrix) -> DMat4 {
    Mat4::from_cols_array_2d(columns).as_dmat4()
}

fn number(dice: &mut Dice, range: std::ops::Range<f32>) -> f64 {
    dice.float(range).into()
}

/// A point of the cube from -1 to 1.
fn point(dice: &mut Dice) -> DVec3 {
    DVec3::from(dice.floats(-1.0..1.0).map(f64::from))
}

fn rotation(dice: &mut Dice) -> DQuat {
    DQuat::from_vec4(doubles(dice.floats(-1.0..1.0)).normalize())
}

/// Turns, stretches and moves.
fn model_view(dice: &mut Dice) -> Matrix {
    let scale = (point(dice) * 0.5 + 1.0) * dice.pick(&[1.0, 1.0, -1.0, 3.0]);
    DMat4::from_scale_rotation_translation(scale, rotation(dice), point(dice) * 3.0)
        .as_mat4()
        .to_cols_array_2d()
}

fn perspective(dice: &mut Dice) -> DMat4 {
    DMat4::perspective_rh_gl(number(dice, 0.5..2.0), 1.2, NEAR, dice.pick(&[20.0, 5e3, 1e7]))
}
