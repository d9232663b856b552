//! Draw calls. Each command checks its arguments, brings the derived state up to date, and hands arrays
//! and a [`Call`] to the [`Drawer`].

pub mod derive;
pub mod direct;
pub mod indirect;
pub mod salvage;

use kiln::{Draw, Mode, TransformedVertex, VertexArray};
use kiln_host::DefaultFloats;
use salvage::Shortfall;

use crate::context::buffers::Bindings;
use crate::context::derived::Derived;
use crate::context::share::ShareGroup;
use crate::context::status::{BATCHED, COALESCED};
use crate::context::storage::UsedStorage;
use crate::context::{Context, feedback, images, immediate, queries, shaders, stages};
use crate::objects::program::executable::UniformBlocks;
use crate::objects::vertex_array::VertexArrayObject;
use crate::prelude::*;
use crate::tables::names::Named;
use crate::vertices::call::{Call, Vertices};
use crate::vertices::coalesce::Coalesced;
use crate::vertices::columns::{Arrays, Reach};
use crate::vertices::runs::Runs;

/// The parts of a context that a draw uses. Arrays can borrow from the shared ones meanwhile.
pub struct Drawer<'a> {
    pub renderer: &'a mut kiln::Renderer,
    pub images: &'a images::State,
    pub feedback: &'a mut feedback::State,
    pub queries: &'a mut queries::State,
    pub stages: &'a mut stages::State,
    pub derived: &'a Derived,
    pub parameters: &'a kiln::Parameters,
    pub shared: &'a ShareGroup,
    pub shaders: &'a shaders::State,
    pub buffers: &'a Bindings,
    pub object: &'a VertexArrayObject,
    pub immediate: &'a immediate::State,
    coalesced: &'a Coalesced,
    used_storage: &'a std::cell::RefCell<Option<UsedStorage>>,
}

impl<'a> Drawer<'a> {
    /// Draws from the enabled arrays.
    #[inline]
    fn draw_enabled_arrays(&mut self, call: &Call) -> Result {
        let mut arrays = Arrays::new();
        let has_position = self.derived.has_vertex_shader || self.object.has_position();
        let Some(reach) = call.reach().filter(|_| has_position) else {
            return self.object.check_unmapped(self.shared);
        };
        self.object.gather(self.shared, self.derived.slots, reach, &mut arrays)?;
        match self.try_draw(&arrays, call)? {
            None => Ok(()),
            Some(_) if self.object.has_negative_offset() => {
                let (skipped_vertices, call) = call.starting_at_zero();
                let reach =
                    Reach { skipped_vertices, last_vertex: reach.last_vertex - skipped_vertices, ..reach };
                arrays.clear();
                self.object.gather(self.shared, self.derived.slots, reach, &mut arrays)?;
                self.draw(&arrays, &call)
            }
            Some(shortfall) => self.salvage(&arrays, call, shortfall),
        }
    }

    /// Draws the primitives whose vertices are all within their arrays.
    #[inline]
    pub fn draw(&mut self, arrays: &[VertexArray], call: &Call) -> Result {
        match self.try_draw(arrays, call)? {
            None => Ok(()),
            Some(shortfall) => self.salvage(arrays, call, shortfall),
        }
    }

    /// Draws everything, or nothing if an array is too short.
    #[inline]
    fn try_draw(&mut self, arrays: &[VertexArray], call: &Call) -> Result<Option<Shortfall>> {
        let mut blocks = UniformBlocks::new();
        self.uniform_blocks(&mut blocks)?;
        let draw = Draw::new(&self.derived.pipeline, self.parameters, arrays)
            .uniform_blocks(&blocks)
            .instances(call.instances, call.base_instance);
        let drawn = if self.derived.is_plain { self.rasterize(draw, call) } else { self.divert(draw, call) };
        match drawn {
            Ok(()) => Ok(None),
            Err(kiln::Error::IndexOutOfRange { attribute, len, .. }) => {
                Ok(Some(Shortfall { attribute, len }))
            }
            Err(error) => Err(error.into()),
        }
    }

    #[inline]
    fn uniform_blocks(&self, blocks: &mut UniformBlocks<'a>) -> Result {
        if self.derived.serial == 0 {
            Ok(())
        } else {
            self.shaders.uniform_blocks(self.shared, self.buffers, blocks)
        }
    }

    #[inline]
    pub fn rasterize(&mut self, draw: Draw, call: &Call) -> kiln::Result<()> {
        let (mut framebuffer, textures) =
            (self.images.draw_framebuffer(self.shared), self.images.draw_textures());
        let (draw, mode) = (draw.textures(textures), Mode::NAMES[call.mode as usize].1);
        match &call.vertices {
            Vertices::Range(range) => self.renderer.draw_arrays(&mut framebuffer, &draw, mode, range.clone()),
            Vertices::Indexed(elements) => {
                self.renderer.draw_elements(&mut framebuffer, &draw, mode, &elements.indices)
            }
        }
    }

    /// Handles a draw that does more, or less, than make pixels.
    #[cold]
    fn divert(&mut self, draw: Draw, call: &Call) -> kiln::Result<()> {
        if self.derived.is_skipped {
            return Ok(());
        }
        if self.derived.is_streamed {
            return match &mut *self.used_storage.borrow_mut() {
                Some(used) => self.draw_streamed(draw.storage(&used.storage()?), call),
                None => self.draw_streamed(draw, call),
            };
        }
        if self.feedback.is_active() {
            return self.report_primitives(draw, call);
        }
        if !self.derived.discards {
            self.rasterize(draw, call)?;
        }
        self.queries.streams[0].generated += call.primitives();
        Ok(())
    }
}

impl Context {
    /// Raises the errors that a draw in `mode` has whatever its vertices, and derives its state.
    #[inline]
    pub fn prepare_draw(&mut self, mode: GLenum) -> Result {
        self.check_mode(mode)?;
        self.refresh_derived()?;
        if self.derived.is_streamed {
            return self.check_streamed_mode(mode);
        }
        ensure!(mode != gl::PATCHES, INVALID_OPERATION, "patches need a tessellation shader");
        Ok(())
    }

    #[inline]
    pub fn check_mode(&self, mode: GLenum) -> Result {
        let known = match mode {
            gl::POINTS..=gl::TRIANGLE_FAN => true,
            gl::QUADS..=gl::POLYGON => self.api == Api::Compatibility,
            gl::LINES_ADJACENCY..=gl::PATCHES => self.version.has(Feature::GeometryShaders),
            _ => false,
        };
        if known { Ok(()) } else { Err(bad_enum("mode", mode)) }
    }

    /// Runs draws, after [`prepare_draw`](Self::prepare_draw).
    #[inline]
    pub fn with_drawer<T>(&mut self, draws: impl FnOnce(&mut Drawer) -> Result<T>) -> Result<T> {
        let _floats = DefaultFloats::enter();
        self.hold_images()?;
        if self.derived.is_streamed { self.with_streaming_drawer(draws) } else { draws(&mut self.drawer()) }
    }

    #[inline]
    pub fn drawer(&mut self) -> Drawer<'_> {
        Drawer {
            renderer: &mut self.renderer,
            images: &self.images,
            feedback: &mut self.feedback,
            queries: &mut self.queries,
            stages: &mut self.stages,
            derived: &self.derived,
            parameters: &self.parameters,
            shared: &self.shared,
            shaders: &self.shaders,
            buffers: &self.buffers,
            object: self.arrays.bound(),
            immediate: &self.immediate,
            coalesced: &self.coalesced,
            used_storage: &self.used_storage,
        }
    }

    /// Draws whatever waits: immediate-mode vertices, or short draws.
    pub fn flush_vertices(&mut self) {
        let waiting = self.status & (BATCHED | COALESCED);
        self.status &= !waiting;
        let drawn = match waiting {
            BATCHED => self.flush_batch(),
            COALESCED => {
                let drawn = self.with_drawer(|drawer| {
                    let coalesced = drawer.coalesced;
                    let runs = &coalesced.runs;
                    if coalesced.has_copies() {
                        return drawer.draw_runs(&coalesced.arrays(), runs);
                    }
                    runs.iter().try_for_each(|run| {
                        drawer.draw_enabled_arrays(&Call::new(run.mode, runs.vertices(run)))
                    })
                });
                self.coalesced.clear();
                drawn
            }
            _ => Ok(()),
        };
        if let Err(error) = drawn {
            self.raise(&error);
        }
    }

    /// Runs the vertex stage on one position, with the current values.
    pub fn transform_one(&mut self, position: VertexArray) -> Result<TransformedVertex> {
        let arrays = [position];
        if self.program_usage()?.is_none_or(|usage| !usage.has_vertex_shader) {
            let pipeline = kiln::Pipeline::new(&self.plain_state());
            return Ok(self.renderer.transform(&Draw::new(&pipeline, &self.parameters, &arrays), 0..1)?[0]);
        }
        self.refresh_derived()?;
        self.with_drawer(|drawer| {
            let mut blocks = UniformBlocks::new();
            drawer.uniform_blocks(&mut blocks)?;
            let draw =
                Draw::new(&drawer.derived.pipeline, drawer.parameters, &arrays).uniform_blocks(&blocks);
            let mut used = drawer.used_storage.borrow_mut();
            let storage = used.as_mut().map(|used| used.storage()).transpose()?;
            let draw = storage.as_ref().map_or(draw, |storage| draw.storage(storage));
            Ok(drawer.renderer.transform(&draw.textures(drawer.images.draw_textures()), 0..1)?[0])
        })
    }

    /// Whether conditional rendering, rasterizer discard, feedback or selection keeps pixels from changing.
    pub fn discards_rendering(&mut self) -> bool {
        self.queries.condition_failed() || self.enabled(gl::RASTERIZER_DISCARD) || self.feedback.is_active()
    }
}

impl Drawer<'_> {
    pub fn draw_runs(&mut self, arrays: &[kiln::VertexArray], runs: &Runs) -> Result {
        runs.iter().try_for_each(|run| self.draw(arrays, &Call::new(run.mode, runs.vertices(run))))
    }
}
