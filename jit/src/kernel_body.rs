//! The kernel, phase by phase.

use kiln_pipeline::Plan;
use kiln_pipeline::ir::{Input, Output};

use crate::arguments::argument;
use crate::clip::Projection;
use crate::emit::{E, I32x4, transpose};
use crate::fetch::Fetcher;
use crate::shader::Lowered;
use crate::{assemble, raster};

pub fn emit<'e>(e: E<'e>, plan: &Plan) {
    e.if_(argument!(e, id_count).load_scalar().ne(0), || shade_vertices(e, plan));
    let Some(draw) = &plan.draw else { return };
    e.block(|done| {
        e.if_(argument!(e, primitive_count).load_scalar().ne(0), || {
            assemble::list_primitives(e, draw);
            e.jump_if(
                (argument!(e, has_staged).load_scalar() | argument!(e, stops_at_seam).load_scalar()).ne(0),
                done,
            );
        });
        e.jump_if(argument!(e, list_len).load_scalar().eq(0), done);
        raster::draw_list(e, plan, draw);
    });
}

/// Makes a record of each listed vertex, four at a time.
fn shade_vertices<'e>(e: E<'e>, plan: &Plan) {
    let shader = Lowered::prepare(e, &plan.vertex, &plan.key);
    let projection = plan.draw.as_ref().map(|draw| Projection::prepare(e, draw));
    let record_bytes = 4 * plan.record_words;
    let records = e.var(argument!(e, new_records).load_scalar());
    let first = argument!(e, ids).load_scalar();
    e.at_least_once(first, first + argument!(e, id_count).load_scalar().times(4), 16, |ids| {
        let mut fetcher = Fetcher::new(e, &plan.key, ids.address());
        let outputs = shader.run(&mut |input: Input, _| fetcher.input(input));
        let mut words: Vec<Option<I32x4<'e>>> =
            (0..plan.record_words).map(|word| outputs.get(Output::Varying(word as u16))).collect();
        if let Some(projection) = &projection {
            let position = [0, 1, 2, 3]
                .map(|axis| outputs.get(Output::Position(axis)).expect("linking gives a position").cast());
            projection.project(position, &mut words);
        }
        let base = records.get();
        for (group, words) in words.chunks(4).enumerate() {
            let words = [0, 1, 2, 3].map(|word| words[word].unwrap_or(e.splat(0)));
            for (lane, vector) in transpose(words).into_iter().enumerate() {
                base.address().offset(lane * record_bytes + 16 * group).store(vector);
            }
        }
        records.set(base + 4 * record_bytes);
    });
}
