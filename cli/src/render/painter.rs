//! Draws the frames.

use anyhow::Result;
use glam::{DMat4, Vec3};
use kiln::{
    Attachment, Attribute, Blend, BlendFactor, Blit, ColorMaterial, Compare, DepthTest, Draw, Faces, Format,
    Framebuffer, Image, Indices, LogicOp, Mode, Normals, Parameters, Pipeline, Renderer, Rows, State, TexEnv,
    TextureChannels,
};

use super::Options;
use super::camera::{Camera, View};
use super::part::{Batch, Part, magnification};
use crate::model::{Model, Opacity};

/// They move with the camera: the direction toward each, its colour, and how strong its highlights are.
const LIGHTS: [([f32; 3], [f32; 3], f32); 3] = [
    ([-0.5, 0.52, 0.7], [0.7, 0.68, 0.64], 1.0),
    ([0.8, 0.05, 0.6], [0.22, 0.24, 0.28], 0.2),
    ([0.35, 0.6, -0.7], [0.25, 0.25, 0.25], 0.4),
];
const AMBIENT: f32 = 0.32;

#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Picture,
    Depth,
}

pub struct Painter {
    renderer: Renderer,
    parts: Vec<Part>,
    instances: Vec<(usize, DMat4)>,
    parameters: Parameters,
    size: [u32; 2],
    background: [f32; 4],
    antialiasing: bool,
}

impl Painter {
    pub fn new(model: Model, camera: &Camera, options: &Options) -> Result<Self> {
        let mut builder = Renderer::builder();
        if let Some(backend) = options.backend {
            builder = builder.backend(backend);
        }
        if let Some(threads) = options.threads {
            builder = builder.threads(threads.into());
        }
        // A mesh's largest instance needs the most precision.
        let mut placements = vec![DMat4::ZERO; model.meshes.len()];
        for (mesh, transform) in &model.instances {
            if magnification(*transform) > magnification(placements[*mesh]) {
                placements[*mesh] = *transform;
            }
        }
        let part = |(mesh, placement)| Part::new(mesh, camera.stage * placement, options);
        let parts = model.meshes.into_iter().zip(placements).map(part).collect::<Result<Vec<_>>>()?;
        Ok(Self {
            renderer: builder.build(),
            parameters: studio(&parts, options),
            parts,
            instances: model.instances,
            size: options.size,
            background: options.background,
            antialiasing: !options.no_antialiasing,
        })
    }

    /// RGBA with premultiplied alpha, top row first.
    pub fn picture(&mut self, view: &View) -> Result<Vec<u8>> {
        let [width, height] = self.size;
        let allocate = if self.antialiasing { Image::multisampled } else { Image::new };
        let mut framebuffer = Framebuffer::empty();
        framebuffer.attach(Attachment::Color(0), allocate(Format::RGBA8, width, height)?)?;
        framebuffer.attach(Attachment::Depth, allocate(Format::F32, width, height)?)?;
        framebuffer.clear_color(self.background)?;
        self.draw(&mut framebuffer, view, Pass::Picture)?;
        let samples = framebuffer.image(Attachment::Color(0)).expect("it was just attached");
        let mut resolved = Image::new(Format::RGBA8, width, height)?;
        resolved.blit(samples, &Blit::new(samples.rect(), samples.rect()))?;
        Ok(resolved.to_vec(Rows::TOP_DOWN)?)
    }

    /// The depth at each pixel's centre, top row first; 1 where there is nothing.
    pub fn depths(&mut self, view: &View) -> Result<Vec<f32>> {
        let mut framebuffer = Framebuffer::empty();
        framebuffer.attach(Attachment::Depth, Image::new(Format::F32, self.size[0], self.size[1])?)?;
        self.draw(&mut framebuffer, view, Pass::Depth)?;
        Ok(framebuffer.read_depth(Rows::TOP_DOWN)?)
    }

    fn draw(&mut self, framebuffer: &mut Framebuffer, view: &View, pass: Pass) -> Result<()> {
        framebuffer.clear_depth(1.0)?;
        // Opaque parts first, and then the others from back to front.
        let order = |(part, transform): &(usize, DMat4)| match &self.parts[*part] {
            part if part.material.opacity == Opacity::Blended => {
                (view.model_view * *transform).transform_point3(part.centre).z
            }
            _ => f64::NEG_INFINITY,
        };
        self.instances.sort_by(|a, b| order(a).total_cmp(&order(b)));
        self.parameters.projection = view.projection.to_cols_array_2d();
        for (part, transform) in &self.instances {
            let part = &self.parts[*part];
            self.parameters.model_view =
                (view.model_view * *transform * part.frame).as_mat4().to_cols_array_2d();
            apply_material(&mut self.parameters, part);
            let (arrays, textures) = (part.arrays(), [part.material.texture.clone()]);
            for batch in &part.batches {
                let mut state = state(part, batch, pass);
                state.raster.front_is_clockwise = transform.determinant() < 0.0;
                let indices = Indices::from(&batch.indices[..]);
                let sealing = state.alpha_test.map(|_| sealing(&state));
                for pipeline in std::iter::once(&state).chain(&sealing).map(Pipeline::new) {
                    let draw = Draw::new(&pipeline, &self.parameters, &arrays).textures(&textures);
                    self.renderer.draw_elements(framebuffer, &draw, batch.mode, &indices)?;
                }
            }
        }
        Ok(())
    }
}

/// The numbers that are the same for all parts and frames.
fn studio(parts: &[Part], options: &Options) -> Parameters {
    let [width, height] = options.size;
    let mut parameters = Parameters::new(width, height);
    parameters.scene_ambient = [AMBIENT; 4];
    for (light, (direction, color, highlights)) in parameters.lights.iter_mut().zip(LIGHTS) {
        light.position = Vec3::from(direction).extend(0.0).into();
        light.diffuse = Vec3::from(color).extend(1.0).into();
        light.specular = [highlights; 4];
    }
    let batches = parts.iter().flat_map(|part| &part.batches);
    let points: usize =
        batches.filter(|batch| batch.mode == Mode::Points).map(|batch| batch.indices.len()).sum();
    let spacing = width.min(height) as f32 / (points as f32).sqrt();
    parameters.point.size = options.point_size.unwrap_or((spacing / 2.0).clamp(1.5, 6.0));
    // Lines and points that lie on a surface stay in front of it.
    (parameters.polygon_offset.factor, parameters.polygon_offset.units) = (1.0, 16.0);
    parameters
}

fn apply_material(parameters: &mut Parameters, part: &Part) {
    let material = &part.material;
    parameters.current[Attribute::COLOR.index()] = part.color.into();
    parameters.units[0].matrix = material.texture_matrix.to_cols_array_2d();
    for side in &mut parameters.materials {
        side.specular = material.specular.extend(1.0).into();
        side.emission = material.emission.extend(1.0).into();
        side.shininess = material.shininess.clamp(1.0, 128.0);
    }
    if let Opacity::CutOff(least) = material.opacity {
        parameters.alpha_reference = least;
    }
}

fn state(part: &Part, batch: &Batch, pass: Pass) -> State {
    let opacity = part.material.opacity;
    let mut state = State::default();
    state.depth = Some(DepthTest {
        compare: Compare::LessEqual,
        write: opacity != Opacity::Blended || pass == Pass::Depth,
    });
    state.raster.polygon_offset = [pass == Pass::Picture && part.batches.len() > 1; 3];
    let alpha = Blend::sum(BlendFactor::One, BlendFactor::OneMinusSourceAlpha).alpha;
    state.targets[0].blend = (opacity == Opacity::Blended).then_some(Blend { alpha, ..Blend::ALPHA });
    state.alpha_test = matches!(opacity, Opacity::CutOff(_)).then_some(Compare::GreaterEqual);
    if opacity == Opacity::Opaque || !part.material.texture_has_opacity {
        state.fixed.units[0].channels = TextureChannels::Color;
    }
    state.fixed.units[0].env = part.textured.then_some(TexEnv::Modulate);
    if batch.lit {
        let lighting = state.fixed.lighting.get_or_insert_default();
        lighting.lights[..LIGHTS.len()].fill(true);
        lighting.separate_specular = true;
        lighting.color_material = Some((Faces::Both, ColorMaterial::AmbientAndDiffuse));
        (state.fixed.two_sided, state.fixed.normals) = (true, Normals::Normalized);
    }
    state
}

/// A second draw that makes what is left of a cut-out opaque, whatever alpha it passed the test with.
fn sealing(cut_out: &State) -> State {
    let mut state = cut_out.clone();
    state.logic_op = Some(LogicOp::Set);
    state.targets[0].write = [false, false, false, true];
    state
}
