//! Runs the vertex stage alone.

use std::ops::Range;
use std::sync::Arc;

use kiln_pipeline::ir::{Output, slot};
use kiln_pipeline::{Bindings, Constants, Job, Mode, Plan, TargetKey};
use smallvec::SmallVec;

use super::call::{Call, Vertices};
use super::prepare::{Inputs, gather_uniforms};
use super::{Backend, Renderer, choose_kernel, verify};
use crate::{Draw, Error, FIXED_TEXTURE_UNITS, Result};

/// What the vertex stage makes of one vertex. Colours are not clamped.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TransformedVertex {
    /// The position in clip space.
    pub clip: [f32; 4],
    /// The front colour.
    pub color: [f32; 4],
    /// The front secondary colour.
    pub secondary_color: [f32; 4],
    /// The back colour.
    pub back_color: [f32; 4],
    /// For each unit.
    pub tex_coords: [[f32; 4]; FIXED_TEXTURE_UNITS],
    /// The distance for fog.
    pub fog: f32,
    /// From each user clip plane, enabled or not; negative is outside.
    pub clip_distances: [f32; 8],
}

/// The outputs of a vertex stage: a record for each vertex of each instance.
pub(crate) struct Captured {
    /// Its `captured` says what each word of a record is, and its `record_words` how many there are.
    pub plan: Arc<Plan>,
    pub words: Vec<u32>,
}

impl Renderer {
    /// Runs only the vertex stage on `vertices`, for picking and for OpenGL's feedback. Attributes without
    /// an array, the position too, take their current values.
    pub fn transform(&mut self, draw: &Draw<'_>, vertices: Range<u32>) -> Result<Vec<TransformedVertex>> {
        let Some(Captured { plan, words }) = self.capture(draw, Vertices::range(Mode::Points, vertices))?
        else {
            return Ok(Vec::new());
        };
        let word_of = |wanted: Output| plan.captured.iter().position(|(output, _)| *output == wanted);
        let slots: Vec<Option<usize>> = (0..slot::USER).map(|slot| word_of(Output::Varying(slot))).collect();
        let position = [0, 1, 2, 3].map(|axis| word_of(Output::Position(axis)));
        let transformed = |record: &[u32]| {
            let float = |word: Option<usize>| word.map(|word| f32::from_bits(record[word]));
            let scalar = |slot: u16| float(slots[usize::from(slot)]);
            let vector =
                |first: u16| [0, 1, 2, 3].map(|axis| scalar(first + axis).unwrap_or(f32::from(axis == 3)));
            let from_plane =
                |plane: [f32; 4]| plane.iter().zip(vector(slot::CLIP_VERTEX)).map(|(a, b)| a * b).sum();
            TransformedVertex {
                clip: position.map(|word| float(word).unwrap_or(0.0)),
                color: vector(slot::COLOR),
                secondary_color: vector(slot::SECONDARY_COLOR),
                back_color: vector(slot::BACK_COLOR),
                tex_coords: std::array::from_fn(|unit| vector(slot::TEX_COORD + 4 * unit as u16)),
                fog: scalar(slot::FOG).unwrap_or(0.0),
                clip_distances: std::array::from_fn(|plane| {
                    scalar(slot::CLIP_DISTANCE + plane as u16)
                        .unwrap_or_else(|| from_plane(draw.parameters.clip_planes[plane]))
                }),
            }
        };
        Ok(words.chunks(plan.record_words).map(transformed).collect())
    }

    /// Runs the vertex stage on each of `vertices` in turn, restarts left out; `None` if there are none.
    ///
    /// For a shader that reads [`Input::Word`](kiln_pipeline::ir::Input::Word), the position array must
    /// hold each element's whole stride.
    pub(crate) fn capture(&mut self, draw: &Draw<'_>, vertices: Vertices<'_>) -> Result<Option<Captured>> {
        if vertices.elements.is_empty() || draw.instances.count == 0 {
            return Ok(None);
        }
        let inputs = Inputs::of(draw, Job::Capture)?;
        let call = Call::new(&inputs.arrays, vertices, draw.instances, Mode::Points)?;
        let entry = self.finder.find(draw, &inputs, Job::Capture, &TargetKey::default());
        let plan = &*entry.plan;
        self.uniforms.clear();
        gather_uniforms(plan, draw, &mut self.uniforms);
        let textures: SmallVec<[_; 4]> = inputs.textures.iter().map(|texture| &***texture).collect();
        let bindings =
            Bindings { constants: &Constants::default(), uniforms: &self.uniforms, textures: &textures };

        let run = |shade: &mut dyn FnMut(&kiln_pipeline::Sequence<'_, '_>, &mut [u32])| {
            let len = usize::try_from(call.size()).ok().and_then(|size| size.checked_mul(plan.record_words));
            let mut words = len
                .and_then(|len| bytemuck::allocation::try_zeroed_vec(len).ok())
                .ok_or(Error::OutOfMemory)?;
            let mut done = 0;
            call.for_each_sequence(|sequence| {
                let records = &mut words[done..][..sequence.elements.len() * plan.record_words];
                shade(sequence, records);
                done += records.len();
            });
            words.truncate(done);
            Ok::<_, Error>(words)
        };
        let interpreted =
            || run(&mut |sequence, records| kiln_fallback::capture(plan, bindings, sequence, records));
        let words = match choose_kernel(self.backend, entry, &call, || 0)? {
            None => interpreted()?,
            Some(kernel) => {
                let words = run(&mut |sequence, records| {
                    kernel.capture(bindings, sequence, records, &mut self.workspace)
                })?;
                if self.backend == Backend::Verify
                    && let Some(word) = interpreted()?.iter().zip(&words).position(|(a, b)| a != b)
                {
                    let (vertex, output) =
                        (word / plan.record_words, plan.captured.get(word % plan.record_words));
                    return Err(verify::differ(plan, &format!("{output:?} of vertex {vertex}")));
                }
                words
            }
        };
        Ok(Some(Captured { plan: entry.plan.clone(), words }))
    }
}
