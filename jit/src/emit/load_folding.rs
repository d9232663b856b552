//! Lets x86 instructions take their operands straight from memory.
//!
//! Cranelift folds a load into its user only if nothing computed from that load, however remotely, is
//! used twice; in a renderer that is almost never so. Its analysis stops at block parameters. So each
//! value that is used twice, and that a foldable load leads to, is passed through the parameter of a new
//! block. The jump to it falls through and the move is coalesced, so the split itself costs no code.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{BlockArg, Function, Inst, InstBuilder, Opcode, Value};
use cranelift_codegen::packed_option::PackedOption;

/// Only prefetches are emitted as this, and nothing uses their result.
fn is_prefetch(function: &Function, inst: Inst) -> bool {
    function.dfg.insts[inst].opcode() == Opcode::Uload8
}

/// How often each value is used by instructions that are not dead.
fn count_uses(function: &mut Function, instructions: &[Inst]) -> SecondaryMap<Value, u32> {
    let mut uses: SecondaryMap<Value, u32> = SecondaryMap::new();
    for inst in instructions {
        function.dfg.inst_values(*inst).for_each(|value| uses[value] += 1);
    }
    for inst in instructions.iter().rev() {
        if matches!(function.dfg.inst_results(*inst), [result] if uses[*result] == 0)
            && !is_prefetch(function, *inst)
            && !function.dfg.insts[*inst].opcode().can_store()
        {
            function.dfg.inst_values(*inst).for_each(|value| uses[value] -= 1);
            function.layout.remove_inst(*inst);
        }
    }
    uses
}

pub fn enable(function: &mut Function) {
    let instructions: Vec<Inst> =
        function.layout.blocks().flat_map(|block| function.layout.block_insts(block)).collect();
    let uses = count_uses(function, &instructions);
    let mut holds_load: SecondaryMap<Value, bool> = SecondaryMap::new();
    let mut replacement: SecondaryMap<Value, PackedOption<Value>> = SecondaryMap::new();
    // A split waits for the first use of one of these, so that it can serve them all.
    let mut waiting: Vec<Value> = Vec::new();

    for inst in instructions {
        let Some(block) = function.layout.inst_block(inst) else { continue };
        let opcode = function.dfg.insts[inst].opcode();
        let is_due =
            opcode.is_terminator() || function.dfg.inst_values(inst).any(|value| waiting.contains(&value));
        if is_due && !waiting.is_empty() {
            let rest = function.dfg.make_block();
            // The instruction's own loads go with it, or they could not be folded.
            let is_load = |inst: &Inst| function.dfg.insts[*inst].opcode() == Opcode::Load;
            let earlier = std::iter::successors(function.layout.prev_inst(inst), |inst| {
                function.layout.prev_inst(*inst)
            });
            let takes_waiting =
                |inst: &Inst| function.dfg.inst_values(*inst).any(|value| waiting.contains(&value));
            let first =
                earlier.take_while(|inst| is_load(inst) && !takes_waiting(inst)).last().unwrap_or(inst);
            function.layout.split_block(rest, first);
            if function.layout.is_cold(block) {
                function.layout.set_cold(rest);
            }
            for value in &waiting {
                let ty = function.dfg.value_type(*value);
                replacement[*value] = function.dfg.append_block_param(rest, ty).into();
            }
            let arguments: Vec<BlockArg> = waiting.drain(..).map(BlockArg::from).collect();
            FuncCursor::new(function).at_bottom(block).ins().jump(rest, &arguments);
        }
        function.dfg.map_inst_values(inst, |value| replacement[value].expand().unwrap_or(value));
        if let [result] = *function.dfg.inst_results(inst) {
            let follows_load = function.dfg.inst_values(inst).any(|value| holds_load[value]);
            // A scalar load saves little, and is not worth a split unless a vector takes it.
            let is_vector = function.dfg.value_type(result).is_vector();
            let from_vectors = is_vector || opcode == Opcode::VhighBits;
            match uses[result] {
                1 => holds_load[result] = opcode == Opcode::Load || (follows_load && from_vectors),
                _ if follows_load && from_vectors => waiting.push(result),
                _ => {}
            }
        }
    }
}
