//! Packs the uniform words that a plan reads into one block, so that a draw copies only those.

use crate::ir::{Block, Expr, Footprint, Memory, Shader};
use crate::{Plan, UniformRun};

/// Copying this many unread words costs less than starting another run.
const BRIDGED_GAP: u32 = 8;

fn words_read(expr: &Expr) -> Option<UniformRun> {
    match *expr {
        Expr::Uniform { block, word } => Some(UniformRun { block, word, len: 1 }),
        Expr::UniformAt { block, base, len, .. } => Some(UniformRun { block, word: base, len }),
        _ => None,
    }
}

/// Also renumbers texture units, buffers and images as positions in the key's lists.
pub(super) fn gather(plan: &mut Plan) {
    let mut shaders: Vec<&mut Shader> =
        [&mut plan.vertex].into_iter().chain(plan.draw.as_mut().map(|draw| &mut draw.fragment)).collect();
    let mut reads: Vec<UniformRun> =
        shaders.iter().flat_map(|shader| &shader.values).filter_map(|(expr, _)| words_read(expr)).collect();
    reads.sort_unstable();
    for read in reads {
        match plan.uniforms.last_mut() {
            Some(run) if run.block == read.block && read.word <= run.word + run.len + BRIDGED_GAP => {
                run.len = run.len.max(read.word + read.len - run.word);
            }
            _ => plan.uniforms.push(read),
        }
    }
    let starts: Vec<u32> =
        plan.uniforms.iter().scan(0, |next, run| Some(std::mem::replace(next, *next + run.len))).collect();
    let position = |unit: u8| {
        plan.key.samplers.iter().position(|(at, _)| *at == unit).expect("the key has every needed texture")
            as u8
    };
    let bound = |memory: Memory| {
        let position = plan.key.shading.memories.iter().position(|(at, _)| *at == memory);
        position.map_or(memory, |position| Memory::Bound(position as u8))
    };
    shaders.iter_mut().for_each(|shader| shader.rename_memories(&bound));
    for (expr, _) in shaders.iter_mut().flat_map(|shader| &mut shader.values) {
        match expr {
            Expr::Uniform { block, word } | Expr::UniformAt { block, base: word, .. } => {
                let run = plan.uniforms.partition_point(|run| (run.block, run.word) <= (*block, *word)) - 1;
                (*block, *word) = (Block::Gathered, starts[run] + *word - plan.uniforms[run].word);
            }
            Expr::TextureSize { unit, .. } => *unit = position(*unit),
            Expr::Texel { site, .. }
            | Expr::Bilinear { site, .. }
            | Expr::Taps(Footprint { site, .. })
            | Expr::Filtered { footprint: Footprint { site, .. }, .. } => site.unit = position(site.unit),
            _ => {}
        }
    }
}
