//! kiln's interpreted back end: plain, scalar code that states what a draw must do, bit for bit.
//!
//! It takes one primitive at a time and keeps nothing between them. `docs/arithmetic.md` explains its
//! formulas. This crate is internal to kiln.

#![forbid(unsafe_code)]

mod clip;
mod fetch;
mod interpret;
mod memory;
mod output;
mod raster;
mod sample;
mod setup;

use kiln_pipeline::ir::{Input, Output};
use kiln_pipeline::primitive::{Corners, PrimitiveStage, Progress, Records};
use kiln_pipeline::{Bindings, DrawPlan, Job, Plan, Rect, Sequence, Targets};

use interpret::Interpreter;
use raster::Rasterizer;
use setup::Primitive;

/// Draws a sequence, and returns how many samples passed.
///
/// # Panics
/// If the plan is a capture, or an array is too short.
pub fn draw(plan: &Plan, bindings: Bindings<'_>, sequence: &Sequence<'_, '_>, targets: &mut Targets) -> u64 {
    let mut rasterizer = Rasterizer::new(draw_plan(plan), bindings, targets);
    for_each_primitive(plan, bindings, sequence, |primitive| rasterizer.draw(&primitive));
    rasterizer.samples_passed()
}

/// Tells `visit` of a rectangle around each primitive that [`draw`] would rasterize.
pub fn bounds(plan: &Plan, bindings: Bindings<'_>, sequence: &Sequence<'_, '_>, mut visit: impl FnMut(Rect)) {
    for_each_primitive(plan, bindings, sequence, |primitive| {
        let [columns, rows] = primitive.bounds();
        visit(Rect {
            x: columns.start,
            y: rows.start,
            width: columns.len() as u32,
            height: rows.len() as u32,
        });
    });
}

/// Runs the vertex stage of a capture into `records`, which has one record for each vertex.
pub fn capture(plan: &Plan, bindings: Bindings<'_>, sequence: &Sequence<'_, '_>, records: &mut [u32]) {
    let mut shader = Interpreter::new(&plan.vertex, bindings);
    for (group, records) in records.chunks_mut(4 * plan.record_words).enumerate() {
        let positions = [0, 1, 2, 3].map(|lane| 4 * group + lane);
        shade_vertices(&mut shader, plan, sequence, positions);
        for (lane, record) in records.chunks_mut(plan.record_words).enumerate() {
            record.fill(0);
            store_varyings(&shader, plan, lane, record);
        }
    }
}

/// Runs `counts` work groups.
///
/// # Panics
/// If the plan is not a compute shader's.
pub fn dispatch(plan: &Plan, bindings: Bindings<'_>, counts: [u32; 3]) {
    let Job::Compute(size) = plan.key.job else { panic!("only a compute shader has work groups") };
    let shader = plan.vertex.for_work_group(size, 4, bindings.memories.iter().any(|it| it.races.is_some()));
    let (mut shader, groups) =
        (Interpreter::new(&shader, bindings), counts.into_iter().map(u64::from).product());
    for id in (0..groups).map(|number| kiln_pipeline::group_id(number, counts)) {
        shader.run(&|input, _| match input {
            Input::Helper => [0; 4],
            Input::Lane => [0, 1, 2, 3],
            Input::GroupId(axis) => [id[usize::from(axis)]; 4],
            Input::GroupCount(axis) => [counts[usize::from(axis)]; 4],
            _ => unreachable!("{input:?} in a compute shader"),
        });
    }
}

fn draw_plan(plan: &Plan) -> &DrawPlan {
    plan.draw.as_ref().expect("a capture draws nothing")
}

fn shade_vertices(
    shader: &mut Interpreter<'_>,
    plan: &Plan,
    sequence: &Sequence<'_, '_>,
    positions: [usize; 4],
) {
    let last = sequence.elements.len() - 1;
    let vertices = positions.map(|position| sequence.elements.vertex(position.min(last)));
    shader.run(&|input: Input, _| match input {
        Input::Helper => positions.map(|position| u32::from(position > last).wrapping_neg()),
        _ => vertices.map(|vertex| fetch::input(plan, sequence, vertex, input)),
    });
}

fn store_varyings(shader: &Interpreter<'_>, plan: &Plan, lane: usize, record: &mut [u32]) {
    for (output, value) in &plan.vertex.outputs {
        if let Output::Varying(word) = output {
            record[usize::from(*word)] = shader.value(*value)[lane];
        }
    }
}

fn for_each_primitive(
    plan: &Plan,
    bindings: Bindings<'_>,
    sequence: &Sequence<'_, '_>,
    mut visit: impl FnMut(Primitive<'_>),
) {
    let (draw, constants) = (draw_plan(plan), bindings.constants);
    let vertex_count = sequence.elements.len();
    let mut progress = Progress::new(draw.mode.primitives(vertex_count), sequence.first_primitive);
    let mut shader = Interpreter::new(&plan.vertex, bindings);
    let mut records = Records::default();
    let mut drawable: Vec<Corners> = Vec::new();
    for number in 0..progress.total {
        let [a, b, c] = draw.mode.corners(draw.raster.provoking_vertex, number, vertex_count);
        shade_vertices(&mut shader, plan, sequence, [a, b, c, c]);
        records.restart(0, plan.record_words);
        let positions = [0, 1, 2].map(|lane| {
            [0, 1, 2, 3].map(|axis| {
                shader.output(Output::Position(axis)).map_or(0.0, |lanes| f32::from_bits(lanes[lane]))
            })
        });
        let corners = [0, 1, 2].map(|lane| {
            let first = records.append(1);
            let record = &mut records.words_mut()[first..];
            store_varyings(&shader, plan, lane, record);
            clip::project(draw, constants, positions[lane], record);
            first
        });
        let emit = &mut |corners| drawable.push(corners);
        PrimitiveStage { plan: draw, constants, records: &mut records, progress: &mut progress, emit }
            .process(corners, number, &mut |_| positions);
        for corners in drawable.drain(..) {
            if let Some(primitive) =
                Primitive::new(draw, constants, corners.map(|first| &records.words()[first..]))
            {
                visit(primitive);
            }
        }
    }
}
