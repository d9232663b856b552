//! Estimates what shaders cost, so that threads can divide work by that and not by its size.

use crate::Plan;
use crate::ir::{Expr, Shader, Statement};

/// In instructions: a lookup, and what a pixel costs beside its shader.
const LOOKUP: usize = 24;
const PIXEL: usize = 16;
/// How often a loop is taken to run.
const ITERATIONS: usize = 16;
const MOST: usize = 1 << 14;

fn cost_of(shader: &Shader, body: &[Statement]) -> usize {
    let cost = |statement: &Statement| match statement {
        Statement::Let(value) if shader.expr(*value).reads_texels() => LOOKUP,
        Statement::If { then, otherwise, .. } => cost_of(shader, then).max(cost_of(shader, otherwise)),
        Statement::Block { body, .. } => cost_of(shader, body),
        Statement::Loop { body, .. } => ITERATIONS * cost_of(shader, body),
        _ => 1,
    };
    body.iter().map(cost).sum::<usize>().min(MOST)
}

pub(super) fn estimate(plan: &mut Plan) {
    let samples = |expr: &Expr| expr.reads_texels() || matches!(expr, Expr::TextureSize { .. });
    plan.vertex_samples = plan.vertex.values.iter().any(|(expr, _)| samples(expr));
    plan.vertex_cost = cost_of(&plan.vertex, &plan.vertex.body);
    plan.pixel_cost =
        plan.draw.as_ref().map_or(0, |draw| PIXEL + cost_of(&draw.fragment, &draw.fragment.body));
}
