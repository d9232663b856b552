//! Orders a run of expressions so that independent chains overlap.
//!
//! A processor looks only a few dozen instructions ahead, which is less than one texture lookup or power.
//! So where the next expression would wait for its operands, later ones that need not wait go first, as
//! long as their results fit in the registers. Any order gives the same bits.

use foldhash::HashMap;
use kiln_pipeline::ir::{Expr, Shader, Value};

use super::cost::Cost;

/// How many expressions ahead independent work is looked for.
const WINDOW: usize = 96;
/// Of 16 registers; the rest serve single instructions and the loop around the shader.
const REGISTERS: usize = 11;
/// The processor hides this much itself.
const HIDDEN_WAIT: usize = 12;

fn registers(shader: &Shader, value: Value) -> usize {
    match shader.expr(value) {
        Expr::TextureSize { .. } => 0,
        Expr::Bilinear { .. } => 6,
        Expr::Taps(_) | Expr::Filtered { .. } => 4,
        _ => 1,
    }
}

#[derive(Default)]
struct Node {
    operands: Vec<Value>,
    /// Its users in the run that have not been placed.
    users: usize,
    /// When its result is there, once it has been placed.
    ready: Option<usize>,
}

/// Adds `value` to those that wait, after its operands that are `late`.
fn add(
    shader: &Shader,
    value: Value,
    is_late: &dyn Fn(Value) -> bool,
    nodes: &mut HashMap<Value, Node>,
    waiting: &mut Vec<Value>,
) {
    let mut operands = Vec::new();
    shader.expr(value).for_each_operand(|operand| {
        if is_late(operand) && !nodes.contains_key(&operand) {
            add(shader, operand, is_late, nodes, waiting);
        }
        if let Some(node) = nodes.get_mut(&operand) {
            node.users += 1;
            operands.push(operand);
        }
    });
    nodes.insert(value, Node { operands, ..Node::default() });
    waiting.push(value);
}

/// The values of `run`, operands first. What is only loaded goes just before its first user, or is left
/// for later, so that it takes a register for as short a time as it can.
pub fn order(shader: &Shader, run: impl Iterator<Item = Value>, subgroups: usize) -> Vec<Value> {
    let is_input = |value: Value| matches!(shader.expr(value), Expr::Input(_));
    let run: Vec<Value> = run.collect();
    let is_late = |value: Value| {
        is_input(value)
            || matches!(shader.expr(value), Expr::UniformAt { .. } | Expr::Read(_))
                && run.binary_search(&value).is_ok()
    };
    let mut nodes: HashMap<Value, Node> = HashMap::default();
    let mut waiting = Vec::new();
    for value in run.iter().copied().filter(|value| !is_late(*value)) {
        add(shader, value, &is_late, &mut nodes, &mut waiting);
    }

    // An effect may follow the run.
    for value in run.iter().copied().filter(|value| shader.expr(*value).reads_memory()) {
        if !nodes.contains_key(&value) {
            add(shader, value, &is_late, &mut nodes, &mut waiting);
        }
    }

    // Reversed, so that taking from near the front moves little.
    waiting.reverse();
    let registers_each = REGISTERS / subgroups;
    let (mut now, mut live, mut ordered) = (0, 0, Vec::with_capacity(waiting.len()));
    while let Some(first) = waiting.len().checked_sub(1) {
        let start_of = |value: &Value| {
            nodes[value].operands.iter().try_fold(0, |start, operand| Some(nodes[operand].ready?.max(start)))
        };
        let can_go_now = |position: &usize| {
            let value = waiting[*position];
            let ending = nodes[&value].operands.iter().filter(|operand| nodes[operand].users == 1);
            let freed: usize = ending.map(|operand| registers(shader, *operand)).sum();
            let fits =
                *position == first || live + registers(shader, value) <= live.max(registers_each) + freed;
            fits && start_of(&value).is_some_and(|start| start <= now + HIDDEN_WAIT)
        };
        let position = (first.saturating_sub(WINDOW)..=first).rev().find(can_go_now).unwrap_or(first);
        let value = waiting.remove(position);
        let Cost { instructions, latency } = Cost::of(shader, value);
        let start = start_of(&value).expect("its operands stand before it").max(now);
        now = now.max(start.saturating_sub(HIDDEN_WAIT)) + instructions * subgroups;
        live += registers(shader, value);
        let node = nodes.get_mut(&value).expect("it is in the run");
        node.ready = Some(start + latency);
        for operand in std::mem::take(&mut node.operands) {
            let node = nodes.get_mut(&operand).expect("it is in the run");
            node.users -= 1;
            live -= if node.users == 0 { registers(shader, operand) } else { 0 };
        }
        ordered.push(value);
    }
    ordered
}
