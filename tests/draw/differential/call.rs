//! One random draw call.

use glam::Mat4;
use kiln::*;

use super::geometry::Geometry;
use super::programs::{Sources, Written};
use super::storage::{Instances, Storage, Stored};
use crate::support::Dice;

/// A draw before it has vertices. Twists change it.
pub struct Sketch {
    pub mode: Mode,
    pub size: [u32; 2],
    pub state: State,
    pub parameters: Parameters,
    pub textures: [Option<Texture>; FIXED_TEXTURE_UNITS],
    /// What gets an array, besides the position.
    pub attributes: Vec<Attribute>,
    pub program: Option<Sources>,
    pub geometry: Geometry,
    pub storage: Storage,
    /// Cleared before the draw.
    pub clear: Option<(Attachment, Rect)>,
    pub repeats: usize,
}

impl Sketch {
    pub fn plain(mode: Mode, size: [u32; 2]) -> Self {
        Self {
            mode,
            size,
            state: State::default(),
            parameters: Parameters::new(size[0], size[1]),
            textures: Default::default(),
            attributes: vec![Attribute::COLOR],
            program: None,
            geometry: Geometry::default(),
            storage: Storage::default(),
            clear: None,
            repeats: 1,
        }
    }

    /// Gives `attribute` an array, or sometimes only a current value.
    pub fn feed(&mut self, attribute: Attribute, dice: &mut Dice) {
        if let Some(current) = self.parameters.current.get_mut(attribute.index()) {
            *current = dice.color();
        }
        if !self.attributes.contains(&attribute) && dice.chance(0.85) {
            self.attributes.push(attribute);
        }
    }

    /// Mostly switches to one of `modes`, for a feature that others do not show.
    pub fn prefer(&mut self, modes: &[Mode], dice: &mut Dice) {
        if !modes.contains(&self.mode) && dice.chance(0.7) {
            self.mode = dice.pick(modes);
        }
    }

    /// A rectangle that overlaps the target, mostly.
    pub fn rect(&self, dice: &mut Dice) -> Rect {
        let [x, y] = self.size.map(|len| dice.signed(-5..=len as i32 / 2));
        let [width, height] = self.size.map(|len| dice.number(len / 3..=len + 9));
        Rect { x, y, width, height }
    }

    pub fn finish(mut self, dice: &mut Dice) -> Call {
        // Most real draws test depth.
        if self.state.depth.is_none() && dice.flip() {
            self.state.depth = Some(DepthTest::LESS);
        }
        let positions = self.geometry.positions(self.mode, self.size, dice);
        let stored = self.storage.store(&positions, &self.attributes, dice);
        let model_view = Mat4::from_cols_array_2d(&self.parameters.model_view) * stored.stretch.inverse();
        self.parameters.model_view = model_view.to_cols_array_2d();
        let program = self.program.as_ref().map(Sources::link);
        let pipeline = match &program {
            Some((program, _)) => Pipeline::with_program(&self.state, program),
            None => Pipeline::new(&self.state),
        };
        Call { pipeline, program, sketch: self, stored }
    }
}

pub struct Call {
    sketch: Sketch,
    pipeline: Pipeline,
    program: Option<(Program, Uniforms)>,
    stored: Stored,
}

impl Call {
    pub fn clear(&self, framebuffer: &mut Framebuffer) -> Result<()> {
        if let Some((attachment, rect)) = self.sketch.clear
            && let Some(image) = framebuffer.image_mut(attachment)
        {
            image.clear(rect, [0.75, 0.5, 0.25, 1.0], [true; 4])?;
        }
        Ok(())
    }

    pub fn run(
        &self,
        renderer: &mut Renderer,
        framebuffer: &mut Framebuffer,
        written: &mut Written,
    ) -> Result<()> {
        self.clear(framebuffer)?;
        match &self.program {
            Some((program, _)) => {
                written.with_storage(program, |storage| self.draw(renderer, framebuffer, Some(storage)))
            }
            None => self.draw(renderer, framebuffer, None),
        }
    }

    fn draw(
        &self,
        renderer: &mut Renderer,
        framebuffer: &mut Framebuffer,
        storage: Option<&kiln::Storage>,
    ) -> Result<()> {
        let Self { sketch, pipeline, program, stored } = self;
        let (arrays, uniforms) = (stored.arrays(), program.as_ref().map(|(_, uniforms)| uniforms));
        let blocks = uniforms.map(Uniforms::blocks).unwrap_or_default();
        let mut parameters = sketch.parameters;
        for _ in 0..sketch.repeats {
            let Instances { extra, base } = sketch.storage.instances;
            let draw = Draw::new(pipeline, &parameters, &arrays)
                .textures(uniforms.map_or(&sketch.textures, Uniforms::textures))
                .uniform_blocks(&blocks)
                .instances(extra + 1, base);
            let draw = storage.map_or(draw, |storage| draw.storage(storage));
            match stored.indices() {
                Some(indices) => renderer.draw_elements(framebuffer, &draw, sketch.mode, &indices)?,
                None => renderer.draw_arrays(framebuffer, &draw, sketch.mode, stored.vertices.clone())?,
            }
            parameters.model_view[3][0] += 0.07;
            parameters.current[Attribute::COLOR.index()].rotate_left(1);
        }
        Ok(())
    }
}
