//! Runs the tessellation shaders, and the tessellator between them.

use kiln_glsl::stages::{Pass, Tessellation, patch};

use super::runner::Runner;
use super::tessellator::Tessellator;
use super::{Next, Primitives};
use crate::renderer::capture::Words;
use crate::{Pipeline, Result};

#[derive(Default)]
pub struct Stage {
    given: Words,
    controlled: Words,
    evaluator: Evaluator,
}

/// Collects the primitives of several patches into a batch.
#[derive(Default)]
struct Evaluator {
    tessellator: Tessellator,
    /// Those of the points that have no record yet.
    elements: Words,
    records: Words,
    /// How many points the batch has.
    points: u32,
    corners: Vec<u32>,
    numbers: Vec<u32>,
}

impl Stage {
    pub fn run(
        &mut self,
        runner: &mut Runner<'_>,
        (shaders, evaluation): (&Tessellation, &Pipeline),
        patches: Primitives<'_>,
        next: Next<'_>,
    ) -> Result<()> {
        let (passes, pass) = (runner.passes, &shaders.evaluation);
        let control = shaders.control.as_ref().zip(passes.control.as_ref());
        let given_words =
            control.map_or(pass.element_words - patch::AFTER_COORDINATES, |(pass, _)| pass.element_words);
        let given_words = given_words.max(patch::HEADER);
        let patch_words = control.map_or(given_words, |(pass, _)| pass.output_words);
        let evaluator = &mut self.evaluator;
        evaluator.clear();
        runner.statistics.control_patches += if control.is_some() { patches.len() as u64 } else { 0 };
        for batch in patches.chunks(runner.batch_len(given_words.max(patch_words))) {
            gather(&mut self.given, batch, given_words, runner.draw.parameters.tessellation_levels)?;
            let mut patches = &self.given;
            if let Some((_, pipeline)) = control {
                self.controlled.clear();
                runner.shade(pipeline, patches, given_words, &mut self.controlled)?;
                patches = &self.controlled;
            }
            for patch in patches.chunks_exact(patch_words) {
                evaluator.add(runner, shaders, evaluation, patch)?;
                if evaluator.points as usize >= runner.batch_len(pass.output_words + 8) {
                    evaluator.send(runner, pass, evaluation, next)?;
                }
            }
        }
        evaluator.send(runner, pass, evaluation, next)
    }
}

/// Lays out the first `words` words of each patch as the application gave it.
fn gather(patches: &mut Words, batch: Primitives<'_>, words: usize, levels: [f32; 6]) -> Result<()> {
    patches.clear();
    let given = batch.corners.chunks_exact(batch.size).zip(batch.numbers);
    for (patch, (corners, number)) in patches.append(batch.len() * words)?.chunks_exact_mut(words).zip(given)
    {
        patch[..patch::INNER.end].copy_from_slice(&levels.map(f32::to_bits));
        (patch[patch::SIZE], patch[patch::NUMBER]) = (batch.size as u32, *number);
        batch.gather(corners, patch[patch::HEADER..].as_chunks_mut().0).fill([0; 4]);
    }
    Ok(())
}

impl Evaluator {
    fn clear(&mut self) {
        self.elements.clear();
        self.records.clear();
        self.points = 0;
        self.corners.clear();
        self.numbers.clear();
    }

    fn add(
        &mut self,
        runner: &mut Runner<'_>,
        shaders: &Tessellation,
        pipeline: &Pipeline,
        patch: &[u32],
    ) -> Result<()> {
        let mesh =
            self.tessellator.mesh(shaders.info, std::array::from_fn(|word| f32::from_bits(patch[word])));
        self.corners.extend(mesh.corners.iter().map(|corner| self.points + corner));
        self.numbers.resize(self.corners.len() / mesh.size, patch[patch::NUMBER]);
        self.points += mesh.points.len() as u32;
        runner.statistics.evaluation_invocations += mesh.points.len() as u64;

        let words = shaders.evaluation.element_words;
        let (read, full) = (patch[..words - patch::AFTER_COORDINATES].as_chunks().0, runner.batch_len(words));
        for points in mesh.points.chunks(full) {
            let elements = self.elements.append(points.len() * words)?.as_chunks_mut().0;
            for (element, point) in elements.chunks_exact_mut(words / 4).zip(points) {
                element[0] = point.map(f32::to_bits);
                element[1..].copy_from_slice(read);
            }
            if self.elements.len() >= full * words {
                runner.shade(pipeline, &self.elements, words, &mut self.records)?;
                self.elements.clear();
            }
        }
        Ok(())
    }

    fn send(
        &mut self,
        runner: &mut Runner<'_>,
        pass: &Pass,
        pipeline: &Pipeline,
        next: Next<'_>,
    ) -> Result<()> {
        if !self.numbers.is_empty() {
            runner.shade(pipeline, &self.elements, pass.element_words, &mut self.records)?;
            let Self { records, corners, numbers, .. } = self;
            let size = corners.len() / numbers.len();
            next(
                runner,
                Primitives { records, record_words: pass.output_words, corners, size, numbers, stream: 0 },
            )?;
        }
        self.clear();
        Ok(())
    }
}
