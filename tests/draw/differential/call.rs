//! One random draw call.

use glam::Mat4;
use kiln::*;

use super::geometry::Geometry;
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
        Call { pipeline: Pipeline::new(&self.state), sketch: self, stored }
    }
}

pub struct Call {
    sketch: Sketch,
    pipeline: Pipeline,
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

    pub fn run(&self, renderer: &mut Renderer, framebuffer: &mut Framebuffer) -> Result<()> {
        let Self { sketch, pipeline, stored } = self;
        self.clear(framebuffer)?;
        let arrays = stored.arrays();
        let mut parameters = sketch.parameters;
        for _ in 0..sketch.repeats {
            let Instances { extra, base } = sketch.storage.instances;
            let draw = Draw::new(pipeline, &parameters, &arrays)
                .textures(&sketch.textures)
                .instances(extra + 1, base);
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
