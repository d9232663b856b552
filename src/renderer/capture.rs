//! Runs the vertex stage alone.

use std::ops::Range;
use std::sync::Arc;

use kiln_host::DefaultFloats;
use kiln_pipeline::ir::{Output, slot};
use kiln_pipeline::{Bindings, Constants, Elements, Job, Mode, Plan, Sequence, TargetKey};
use smallvec::SmallVec;

use super::prepare::{Inputs, gather_uniforms};
use super::{Backend, Renderer, choose_kernel, verify};
use crate::call::{Call, Vertices};
use crate::workspace::with_workspace;
use crate::{Draw, Error, FIXED_TEXTURE_UNITS, Result};

/// A thread is worth waking for this many words of records, and takes this many vertices at a time.
pub(super) const WORDS_PER_TURN: usize = 16 << 10;
pub(super) const VERTICES_PER_TURN: usize = 512;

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

/// A list of words that can be filled again without being zeroed first.
#[derive(Default)]
pub(crate) struct Words {
    memory: Vec<u32>,
    len: usize,
}

impl Words {
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Adds `len` words, which hold anything until they are written.
    pub fn append(&mut self, len: usize) -> Result<&mut [u32]> {
        let end = self.len.saturating_add(len);
        if let Some(more) = end.checked_sub(self.memory.len()) {
            self.memory.try_reserve(more).map_err(|_| Error::OutOfMemory)?;
            self.memory.resize(end, 0);
        }
        Ok(&mut self.memory[std::mem::replace(&mut self.len, end)..end])
    }
}

impl std::ops::Deref for Words {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.memory[..self.len]
    }
}

/// Calls `shade` on each sequence of `call`, with its part of `words`.
fn for_each_part(
    plan: &Plan,
    call: &Call<'_>,
    mut words: &mut [u32],
    mut shade: impl FnMut(&Sequence<'_, '_>, &mut [u32]),
) {
    call.for_each_sequence(|sequence| {
        let records = words.split_off_mut(..sequence.elements.len() * plan.record_words);
        shade(sequence, records.expect("each vertex has a record"));
    });
}

/// The elements at `positions`, with the bounds of all.
fn some_of(elements: Elements<'_>, positions: Range<usize>) -> Elements<'_> {
    match elements {
        Elements::Range { first, .. } => {
            Elements::Range { first: first + positions.start as u32, count: positions.len() as u32 }
        }
        Elements::Indexed { indices, bounds, base_vertex } => {
            Elements::Indexed { indices: indices.slice(positions), bounds, base_vertex }
        }
    }
}

impl Renderer {
    /// Runs only the vertex stage on `vertices`, for picking and for OpenGL's feedback. Attributes without
    /// an array, the position too, take their current values.
    pub fn transform(&mut self, draw: &Draw<'_>, vertices: Range<u32>) -> Result<Vec<TransformedVertex>> {
        let _floats = DefaultFloats::enter();
        let mut words = Words::default();
        let Some(plan) = self.capture(draw, Vertices::range(Mode::Points, vertices), &mut words)? else {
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

    /// Runs the vertex stage on each of `vertices`, which have no restart, for each instance, and appends
    /// a record for each to `words`. The plan says what the records hold; it is `None` if there are none.
    ///
    /// For a shader that reads [`Input::Word`](kiln_pipeline::ir::Input::Word), the position array must
    /// hold each element's whole stride.
    pub(crate) fn capture(
        &mut self,
        draw: &Draw<'_>,
        vertices: Vertices<'_>,
        words: &mut Words,
    ) -> Result<Option<Arc<Plan>>> {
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
        let bindings = Bindings {
            constants: &Constants::default(),
            uniforms: &self.uniforms,
            textures: &textures,
            memories: &inputs.memories,
        };

        let kernel = choose_kernel(self.backend, entry, &call, || 0)?;
        self.statistics.count(self.backend, kernel);
        let len = usize::try_from(call.size()).unwrap_or(usize::MAX).saturating_mul(plan.record_words);
        let words = words.append(len)?;
        let interpret = |bindings: Bindings<'_>, words: &mut [u32]| {
            for_each_part(plan, &call, words, |part, records| {
                kiln_fallback::capture(plan, bindings, part, records)
            })
        };
        let Some(kernel) = kernel else {
            interpret(bindings, words);
            return Ok(Some(entry.plan.clone()));
        };
        let mut expected = Words::default();
        let written = match self.backend {
            Backend::Verify => {
                let words = expected.append(len)?;
                Some(verify::Written::by(bindings, |bindings| interpret(bindings, words)))
            }
            _ => None,
        };
        for_each_part(plan, &call, words, |sequence, records| {
            let work = records.len() + sequence.elements.len() * plan.vertex_cost / 16;
            let (turns, len) = (work / WORDS_PER_TURN, VERTICES_PER_TURN);
            if turns.min(self.threads.0) < 2 {
                return kernel.capture(bindings, sequence, records, &mut self.workspace);
            }
            let parts = (0..).step_by(len).zip(records.chunks_mut(len * plan.record_words));
            self.threads.for_each(turns, parts.enumerate(), |(start, records)| {
                let elements = some_of(sequence.elements, start..start + records.len() / plan.record_words);
                let part = Sequence { elements, ..*sequence };
                with_workspace(|workspace| kernel.capture(bindings, &part, records, workspace));
            });
        });
        if let Some(written) = written {
            written.compare(plan, || {
                let word = expected.iter().zip(&*words).position(|(a, b)| a != b)?;
                let (vertex, output) =
                    (word / plan.record_words, plan.captured.get(word % plan.record_words));
                Some(format!("{output:?} of vertex {vertex}"))
            })?;
        }
        Ok(Some(entry.plan.clone()))
    }
}
