//! Assembles, clips and culls a draw's primitives for feedback and selection.

use gl::*;
use kiln::{Draw, FixedFunction, PolygonMode, ProvokingVertex};

use super::view::{Corner, View, vertex_color};
use crate::commands::draw::Drawer;
use crate::context::feedback::State;
use crate::prelude::*;
use crate::vertices::call::Call;
use crate::vertices::primitives::for_each_primitive;

struct Reporter<'a> {
    state: &'a mut State,
    view: View<'a>,
    fixed: &'a FixedFunction,
}

impl Reporter<'_> {
    fn emit(&mut self, header: &[f32], corners: &[Corner], back: bool) {
        self.state.write(header);
        for corner in corners {
            let window = self.view.window(corner.clip);
            self.state.write_vertex(
                window,
                &corner.colors[usize::from(back && self.fixed.two_sided)],
                &corner.tex_coord,
            );
            self.state.hit(window[2]);
        }
    }

    /// `corners` are in the order of the primitive's outline. `starts` says that line stipple is reset.
    fn primitive(&mut self, mut corners: Vec<Corner>, provoking: usize, starts: bool) {
        corners
            .iter_mut()
            .for_each(|corner| corner.colors = corner.colors.map(|color| vertex_color(color, self.fixed)));
        if self.view.raster.flat_shading {
            let colors = corners[provoking].colors;
            corners.iter_mut().for_each(|corner| corner.colors = colors);
        }
        match (corners.len(), self.view.clip(corners)) {
            (_, visible) if visible.is_empty() => {}
            (1, point) => self.emit(&[POINT_TOKEN as f32], &point, false),
            (2, line) => self.line(&line, starts, false),
            (_, polygon) => self.polygon(&polygon),
        }
    }

    fn line(&mut self, ends: &[Corner], starts: bool, back: bool) {
        self.emit(&[if starts { LINE_RESET_TOKEN } else { LINE_TOKEN } as f32], ends, back);
    }

    fn polygon(&mut self, corners: &[Corner]) {
        let back = self.view.shows_back(corners);
        if self.view.raster.cull.is_some_and(|culled| culled.includes(back)) {
            return;
        }
        match self.view.raster.polygon_modes[usize::from(back)] {
            PolygonMode::Fill => self.emit(&[POLYGON_TOKEN as f32, corners.len() as f32], corners, back),
            PolygonMode::Point => {
                corners.chunks(1).for_each(|corner| self.emit(&[POINT_TOKEN as f32], corner, back))
            }
            PolygonMode::Line => {
                (0..corners.len())
                    .for_each(|n| self.line(&[corners[n], corners[(n + 1) % corners.len()]], n == 0, back));
            }
        }
    }
}

/// The positions of a primitive's outline, and which of them provokes.
fn outline(mode: GLenum, corners: &[usize], convention: ProvokingVertex) -> (Vec<usize>, usize) {
    let outline = match mode {
        QUAD_STRIP => [2, 0, 1, 3].map(|n| corners[n]).into(),
        LINES_ADJACENCY | LINE_STRIP_ADJACENCY => corners[1..3].into(),
        TRIANGLES_ADJACENCY | TRIANGLE_STRIP_ADJACENCY => corners.iter().copied().step_by(2).collect(),
        _ => corners.to_vec(),
    };
    let provoking = match (mode, convention) {
        (POLYGON, _) => 0,
        (_, ProvokingVertex::Last) => outline.len() - 1,
        (_, ProvokingVertex::First) => usize::from(mode == TRIANGLE_FAN || mode == QUAD_STRIP),
    };
    (outline, provoking)
}

impl Drawer<'_> {
    pub fn report_primitives(&mut self, draw: Draw, call: &Call) -> kiln::Result<()> {
        let Some([least, greatest]) = call.vertices.bounds() else { return Ok(()) };
        let (Ok(first), Ok(end)) = (u32::try_from(least), u32::try_from(greatest + 1)) else {
            return Err(kiln::Error::IndexOutOfRange {
                attribute: kiln::Attribute::POSITION,
                index: least,
                len: usize::MAX,
            });
        };
        let transformed = self.renderer.transform(&draw.textures(self.images.draw_textures()), first..end)?;
        let state = &self.derived.state;
        let view = View { raster: &state.raster, parameters: self.parameters };
        let mut reporter = Reporter { state: self.feedback, view, fixed: &state.fixed };
        let convention = state.raster.provoking_vertex;
        for sequence in (0..call.instances).flat_map(|_| call.vertices.sequences()) {
            let corner = |&position: &usize| {
                Corner::from(&transformed[(call.vertices.get(sequence.start + position) - least) as usize])
            };
            for_each_primitive(call.mode, sequence.len(), convention, |positions| {
                let (outline, provoking) = outline(call.mode, positions, convention);
                let starts = positions[0] == 0 || matches!(call.mode, LINES | LINES_ADJACENCY);
                reporter.primitive(outline.iter().map(corner).collect(), provoking, starts);
            });
        }
        Ok(())
    }
}
