//! The kernel, phase by phase.

use kiln_pipeline::ir::Output;
use kiln_pipeline::{Job, Plan};

use crate::arguments::{GEOMETRY, argument};
use crate::clip::Projection;
use crate::emit::{E, I32s, Scalar, transpose};
use crate::fetch::Fetcher;
use crate::shader::{Cost, Lowered, Outputs, Placement, Surroundings};
use crate::{assemble, raster};

/// How many bytes ahead the memory of records is asked for.
const RECORDS_AHEAD: usize = 2048;

/// The entry fetches and transforms the vertices. The later phases do not depend on the vertex format, and are
/// subroutines so that kernels can share their code.
pub fn emit<'e>(e: E<'e>, plan: &Plan) {
    if let Job::Compute(size) = plan.key.job {
        return crate::compute::emit(e, plan, size);
    }
    let has_vertices = argument!(e, id_count).load_scalar().ne(0);
    e.phase(|| e.if_(has_vertices, || e.at_most(GEOMETRY, || shade_vertices(e, plan))));
    let Some(draw) = &plan.draw else { return };
    let primitives = e.phase(|| {
        e.subroutine("primitives", || {
            e.at_most(GEOMETRY, || assemble::list_primitives(e, draw, plan.record_words))
        })
    });
    let pixels = e.phase(|| e.subroutine("pixels", || raster::draw_list(e, plan, draw)));
    e.block(|done| {
        e.if_(argument!(e, primitive_count).load_scalar().ne(0), || {
            e.call(primitives);
            e.jump_if(
                (argument!(e, has_deferred).load_scalar() | argument!(e, stops_before_pixels).load_scalar())
                    .ne(0),
                done,
            );
        });
        e.jump_if(argument!(e, list_len).load_scalar().eq(0), done);
        e.call(pixels);
    });
}

/// Makes a record of each listed vertex.
fn shade_vertices<'e>(e: E<'e>, plan: &Plan) {
    let projecting = if plan.draw.is_some() { 30 } else { 0 };
    let surroundings = Surroundings {
        before: Cost { instructions: 10, latency: 10 },
        after: Cost { instructions: projecting + 3 * plan.record_words, latency: 2 * projecting },
        queueing: 24,
        uncut_up_to: 0,
        packs_from: None,
    };
    let shader = Lowered::prepare(e, &plan.vertex, &plan.key, surroundings);
    let projection = plan.draw.as_ref().map(|draw| Projection::prepare(e, draw));
    let records = e.var(argument!(e, new_records).load_scalar());
    let append = |outputs: Outputs<'e>| {
        // In a bin, they were last read by another thread.
        for line in (0..e.vector_bytes() * plan.record_words).step_by(64) {
            records.get().address().offset(RECORDS_AHEAD + line).prefetch_to_write();
        }
        store_records(records.get(), plan.record_words, &outputs, projection.as_ref());
        records.update(|records| records + e.vector_bytes() * plan.record_words);
    };
    let first = argument!(e, ids).load_scalar();
    let end = first + argument!(e, id_count).load_scalar().times(4);
    if !shader.has_sections() {
        return e.at_least_once(first, end, e.vector_bytes(), |ids| {
            let mut fetcher = Fetcher::new(e, &plan.key, ids.address());
            append(shader.run(&mut |input| fetcher.input(input)));
        });
    }
    let (first_placement, step) = (e.workspace().pointer(), 16 * shader.capacity);
    e.at_least_once(first, end, step, |ids| {
        let after_placements =
            first_placement + ((end - ids + (e.vector_bytes() - 1)) & !(e.vector_bytes() - 1)).min(step);
        let to_ids = ids - first_placement;
        e.at_least_once(first_placement, after_placements, e.vector_bytes(), |lanes| {
            let mut fetcher = Fetcher::new(e, &plan.key, (lanes + to_ids).address());
            shader.enter(Placement::whole(lanes), &mut |input| fetcher.input(input));
        });
        shader.advance(after_placements);
        e.at_least_once(first_placement, after_placements, e.vector_bytes(), |lanes| {
            append(shader.leave(Placement::whole(lanes)))
        });
    });
}

/// Every vertex gets all its varyings. In a closed mesh half of the primitives survive, and gathering only theirs
/// would cost about what it saves.
fn store_records<'e>(
    first: Scalar<'e>,
    record_words: usize,
    outputs: &Outputs<'e>,
    projection: Option<&Projection<'e, '_>>,
) {
    let mut words: Vec<Option<I32s<'e>>> =
        (0..record_words).map(|word| outputs.get(Output::Varying(word as u16))).collect();
    if let Some(projection) = projection {
        let position = [0, 1, 2, 3]
            .map(|axis| outputs.get(Output::Position(axis)).expect("linking gives a position").cast());
        projection.project(position, &mut words);
    }
    for (part, words) in words.chunks(4).enumerate() {
        let vectors = match *words {
            // Only a capture's unused words are ever looked at.
            [Some(word), None, None, None] if projection.is_some() => {
                [0, 1, 2, 3].map(|lane| word.permute([lane; 4]))
            }
            _ => transpose([0, 1, 2, 3].map(|word| words[word].unwrap_or(first.emitter().splat(0)))),
        };
        for (lane, vector) in vectors.into_iter().enumerate() {
            first
                .address()
                .offset(4 * lane * record_words + 16 * part)
                .spaced(16 * record_words)
                .store(vector);
        }
    }
}
