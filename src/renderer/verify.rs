//! Runs a draw on both back ends and compares what they wrote.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use kiln_pipeline::{ATTACHMENTS, Bindings, BoundMemory, CELL, DEPTH, Plan, Races, STENCIL, Targets};

use crate::call::Call;
use crate::{Error, Rect, Result};

/// The rows of a region of every target, sample by sample.
#[derive(PartialEq)]
struct Snapshot {
    rows: Vec<Row>,
}

#[derive(PartialEq)]
struct Row {
    place: usize,
    y: u32,
    sample: u8,
    bytes: Vec<u8>,
}

impl Snapshot {
    fn take(targets: &Targets, region: Rect) -> Self {
        let mut rows = Vec::new();
        for (place, surface) in (0..ATTACHMENTS).filter_map(|place| Some((place, targets.get(place)?))) {
            for y in (0..region.height).map(|row| region.y as u32 + row) {
                for sample in 0..surface.extent().samples {
                    let mut bytes = vec![0; region.width as usize * surface.extent().format.bytes()];
                    surface.read_row(region.x as u32, y, sample, &mut bytes);
                    rows.push(Row { place, y, sample, bytes });
                }
            }
        }
        Self { rows }
    }

    fn restore(&self, targets: &mut Targets, region: Rect) {
        for row in &self.rows {
            targets.get_mut(row.place).expect("it was there before").write_row(
                region.x as u32,
                row.y,
                row.sample,
                &row.bytes,
            );
        }
    }

    fn first_difference(&self, compiled: &Self, region: Rect) -> Option<String> {
        let (expected, found) = self.rows.iter().zip(&compiled.rows).find(|(a, b)| a != b)?;
        let size = expected.bytes.len() / region.width as usize;
        let (column, (a, b)) = expected
            .bytes
            .chunks(size)
            .zip(found.bytes.chunks(size))
            .enumerate()
            .find(|(_, (a, b))| a != b)?;
        let image = match expected.place {
            DEPTH => "depth".into(),
            STENCIL => "stencil".into(),
            target => format!("colour {target}"),
        };
        let (x, Row { y, sample, .. }) = (region.x as usize + column, expected);
        Some(format!(
            "{image} at x {x}, y {y}, sample {sample} is {a:02x?} interpreted and {b:02x?} compiled"
        ))
    }
}

/// What the interpreter left in the buffers and images.
pub(super) struct Written<'a> {
    memories: &'a [BoundMemory<'a>],
    /// Of each memory; `None` if the order of invocations may matter, so that there is nothing to compare.
    words: Option<Vec<Vec<u32>>>,
}

fn cells<'m>(memory: &'m BoundMemory<'_>) -> impl Iterator<Item = &'m AtomicU32> {
    memory.slices().iter().flat_map(|slice| slice.cells())
}

impl<'a> Written<'a> {
    /// Runs `interpret`, and puts the memories back as they were.
    pub fn by(bindings: Bindings<'a>, interpret: impl FnOnce(Bindings<'_>)) -> Self {
        let (memories, races) = (bindings.memories, Races::default());
        let copy = || -> Vec<Vec<u32>> {
            memories.iter().map(|it| cells(it).map(|cell| cell.load(Relaxed)).collect()).collect()
        };
        let (before, watched): (_, Vec<_>) = (copy(), memories.iter().map(|it| it.watched(&races)).collect());
        interpret(Bindings { memories: &watched, ..bindings });
        let words = (!races.is_found()).then(copy);
        memories
            .iter()
            .flat_map(cells)
            .zip(before.iter().flatten())
            .for_each(|(cell, word)| cell.store(*word, Relaxed));
        Self { memories, words }
    }

    /// Once the kernel has run. `other` describes a difference in anything else.
    pub fn compare(&self, plan: &Plan, other: impl FnOnce() -> Option<String>) -> Result<()> {
        let Some(words) = &self.words else { return Ok(()) };
        let in_memory = self.memories.iter().zip(words).zip(&plan.key.shading.memories).find_map(
            |((memory, words), (name, _))| {
                let found = cells(memory).map(|cell| cell.load(Relaxed));
                let (word, (a, b)) = words.iter().zip(found).enumerate().find(|(_, (a, b))| **a != *b)?;
                Some(format!("word {word} of {name:?} is {a:#x} interpreted and {b:#x} compiled"))
            },
        );
        in_memory.or_else(other).map_or(Ok(()), |difference| {
            Err(Error::BackendsDiffer(format!("{difference}, with the key\n{}", plan.key)))
        })
    }
}

/// The cells around all that the fallback would draw, and one more on each side.
fn region_drawn(plan: &Plan, bindings: Bindings<'_>, call: &Call<'_>, targets: &Targets) -> Rect {
    let (mut low, mut high) = ([i32::MAX; 2], [0; 2]);
    call.for_each_sequence(|sequence| {
        kiln_fallback::bounds(plan, bindings, sequence, |rect| {
            if !rect.is_empty() {
                low = [low[0].min(rect.x), low[1].min(rect.y)];
                high = [high[0].max(rect.x + rect.width as i32), high[1].max(rect.y + rect.height as i32)];
            }
        });
    });
    if low[0] == i32::MAX {
        return Rect::default();
    }
    let margin = CELL as i32 / 4;
    let [width, height] = [0, 1].map(|axis| (high[axis] - low[axis] + 2 * margin) as u32);
    Rect { x: low[0] - margin, y: low[1] - margin, width, height }.intersection(targets.rect())
}

/// Leaves what `compiled` drew, and returns its count of samples.
///
/// Only the neighbourhood of the primitives is compared, so that small draws into large targets stay quick.
pub(super) fn draw(
    plan: &Plan,
    bindings: Bindings<'_>,
    call: &Call<'_>,
    targets: &mut Targets,
    compiled: impl FnOnce(&mut Targets) -> u64,
) -> Result<u64> {
    let region = region_drawn(plan, bindings, call, targets);
    let before = Snapshot::take(targets, region);
    let mut expected_samples = 0;
    let written =
        Written::by(bindings, |bindings| expected_samples = call.interpret(plan, bindings, targets));
    let expected = Snapshot::take(targets, region);
    before.restore(targets, region);
    let samples = compiled(targets);
    let counts_differ = || {
        (samples != expected_samples)
            .then(|| format!("{expected_samples} samples pass interpreted and {samples} compiled"))
    };
    written.compare(plan, || {
        expected.first_difference(&Snapshot::take(targets, region), region).or_else(counts_differ)
    })?;
    Ok(samples)
}
