//! Changes the operands of decoded instructions.

use iced_x86::{Code, Instruction, MemoryOperand, OpKind, Register};

use crate::width::Width;

/// Cranelift uses no mask register, and no vector register from 16 on. These two serve single instructions.
pub const SCRATCH_MASK: Register = Register::K1;
pub const SCRATCH: Register = Register::ZMM31;

pub fn registers(instruction: &Instruction) -> impl Iterator<Item = Register> {
    (0..instruction.op_count()).map(|operand| instruction.op_register(operand))
}

/// Which operand is in memory.
pub fn memory_position(instruction: &Instruction) -> Option<u32> {
    (0..instruction.op_count()).find(|operand| instruction.op_kind(*operand) == OpKind::Memory)
}

pub fn memory(instruction: &Instruction) -> MemoryOperand {
    MemoryOperand::with_base_index_scale_displ_size(
        instruction.memory_base(),
        instruction.memory_index(),
        instruction.memory_index_scale(),
        instruction.memory_displacement64() as i64,
        instruction.memory_displ_size(),
    )
}

/// The encoder then picks the shortest form that holds it.
pub fn set_displacement(instruction: &mut Instruction, displacement: u64) {
    instruction.set_memory_displacement64(displacement);
    instruction.set_memory_displ_size(1);
}

/// Has the memory operand read `register` instead.
pub fn replace_memory(instruction: &mut Instruction, register: Register) {
    if let Some(operand) = memory_position(instruction) {
        instruction.set_op_kind(operand, OpKind::Register);
        instruction.set_op_register(operand, register);
        instruction.set_memory_base(Register::None);
    }
}

/// The vector register with the same number at `width`; any other register stays.
pub fn at_width(register: Register, width: Width) -> Register {
    let first = [Register::XMM0, Register::YMM0, Register::ZMM0][width as usize];
    if register.is_vector_register() { first + register.number() as u32 } else { register }
}

/// The same operands for `code`, with every vector register at `width`.
pub fn recoded(mut instruction: Instruction, code: Code, width: Width) -> Instruction {
    instruction.set_code(code);
    for operand in 0..instruction.op_count() {
        instruction.set_op_register(operand, at_width(instruction.op_register(operand), width));
    }
    // At 512 bits, a displacement of one byte counts vectors.
    if memory_position(&instruction).is_some() && !instruction.is_ip_rel_memory_operand() {
        instruction.set_memory_displ_size(instruction.memory_displ_size().min(1));
    }
    instruction
}

/// The instruction that fills a register of `width` from another, or from memory.
pub fn load_code(width: Width) -> Code {
    use Code::*;
    [VEX_Vmovups_xmm_xmmm128, VEX_Vmovups_ymm_ymmm256, EVEX_Vmovups_zmm_k1z_zmmm512][width as usize]
}
