//! Resets the state that cannot affect a draw, so that such draws share a kernel.

use super::*;
use crate::{Shaders, Shape};

const REPLACE: Blend = Blend::sum(BlendFactor::One, BlendFactor::Zero);

impl State {
    /// Whether primitives of shape `given` can come out as points, as lines and filled.
    pub(crate) fn drawn_as(&self, given: Shape) -> [bool; 3] {
        let raster = &self.raster;
        let shows = |back: bool, mode: PolygonMode| {
            raster.polygon_modes[usize::from(back)] == mode
                && !raster.cull.is_some_and(|faces| faces.includes(back))
        };
        match given {
            Shape::Point => [true, false, false],
            Shape::Line => [false, true, false],
            Shape::Triangle => [PolygonMode::Point, PolygonMode::Line, PolygonMode::Fill]
                .map(|mode| shows(false, mode) || shows(true, mode)),
        }
    }

    /// The simplest state that draws primitives of `shape` as this one does.
    pub(crate) fn canonical(&self, shape: Shape, shaders: &mut Shaders) -> Self {
        let mut state = self.clone();
        state.simplify_raster(shape);
        state.simplify_output();
        let color_matters = state.alpha_test.is_some()
            || state.raster.alpha_to_coverage
            || state.targets.iter().any(|target| target.write != [false; 4]);
        if shaders.fragment.is_some() || !color_matters {
            state.fixed.drop_fragment_stage(shaders);
        }
        if shaders.fragment.is_none() && !color_matters {
            state.fixed = FixedFunction::default();
            state.raster.flat_shading = false;
        }
        state.fixed.simplify(shaders);
        state
    }

    fn simplify_raster(&mut self, shape: Shape) {
        let drawn = self.drawn_as(shape);
        let raster = &mut self.raster;
        if shape != Shape::Triangle {
            raster.cull = None;
            raster.front_is_clockwise = false;
            raster.polygon_modes = Default::default();
            self.fixed.two_sided = false;
            self.stencil = self.stencil.map(|[front, _]| [front; 2]);
        }
        if shape == Shape::Point {
            raster.provoking_vertex = ProvokingVertex::default();
            raster.flat_shading = false;
        }
        for (offset, drawn) in raster.polygon_offset.iter_mut().zip(drawn) {
            *offset &= drawn && shape == Shape::Triangle;
        }
        let [points, lines, filled] = drawn;
        if !points {
            raster.points = PointState::default();
        }
        raster.points.smooth &= !raster.points.sprite;
        if !raster.points.sprite {
            raster.points.replace_coords = 0;
        }
        raster.line_smooth &= lines;
        raster.line_stipple &= lines;
        raster.polygon_stipple &= filled;
        raster.polygon_smooth &= filled;
        raster.cut_at_viewport &= points || lines;
    }

    fn simplify_output(&mut self) {
        self.alpha_test = self.alpha_test.filter(|compare| *compare != Compare::Always);
        self.depth = self.depth.filter(|test| test.write || test.compare != Compare::Always);
        self.stencil = self.stencil.filter(|faces| *faces != [Stencil::default(); 2]);
        for target in &mut self.targets {
            target.blend = target.blend.filter(|blend| *blend != REPLACE);
            if target.write == [false; 4] {
                *target = TargetState { write: [false; 4], ..TargetState::default() };
            }
        }
    }
}

impl FixedFunction {
    fn drop_fragment_stage(&mut self, shaders: &Shaders) {
        // A fragment shader may still read generated coordinates.
        for unit in &mut self.units {
            let generate = if shaders.fragment.is_some() { unit.generate } else { [None; 4] };
            *unit = TextureUnit { generate, ..TextureUnit::default() };
        }
        self.color_sum = false;
        self.fog = None;
    }

    fn simplify(&mut self, shaders: &Shaders) {
        if shaders.vertex.is_some() {
            self.lighting = None;
            self.fog_from_coord = false;
            self.units.iter_mut().for_each(|unit| unit.generate = [None; 4]);
        } else if let Some(lighting) = self.lighting {
            self.color_sum = lighting.separate_specular && shaders.fragment.is_none();
        } else {
            self.two_sided = false;
        }
        if shaders.fragment.is_none() {
            self.fog_from_coord &= self.fog.is_some();
            for unit in self.units.iter_mut().filter(|unit| unit.env.is_none()) {
                *unit = TextureUnit::default();
            }
        }
        if !self.uses_normals() {
            self.normals = Normals::default();
        }
    }

    pub(crate) fn uses_normals(&self) -> bool {
        let mut generators = self.units.iter().flat_map(|unit| unit.generate).flatten();
        self.lighting.is_some()
            || generators.any(|mode| !matches!(mode, TexGen::ObjectLinear | TexGen::EyeLinear))
    }
}
