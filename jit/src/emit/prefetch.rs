//! Prefetches, which Cranelift has no instruction for.
//!
//! On x86, a byte load (`0F B6 /r`) and a prefetch (`0F 18 /1`) are encoded alike. So a prefetch is emitted
//! as a load that may trap, which Cranelift keeps although nothing uses it and whose place it reports,
//! and that load is then rewritten. Elsewhere nothing is emitted.

use cranelift_codegen::MachTrap;
use cranelift_codegen::ir::{Function, Inst, InstBuilder, MemFlagsData, Opcode, TrapCode, types};

use super::Address;

const MARK: TrapCode = TrapCode::unwrap_user(1);

impl Address<'_> {
    /// Asks for the cache line. The address need not be valid.
    pub fn prefetch(self) {
        let (e, flags) = (self.base.e, MemFlagsData::new().with_trap_code(Some(MARK)));
        if e.x86 {
            e.ins(|ins| ins.uload8(types::I32, flags, self.base.value, self.displacement() as i32));
        }
    }
}

pub(super) fn is_prefetch(function: &Function, inst: Inst) -> bool {
    function.dfg.insts[inst].opcode() == Opcode::Uload8
}

/// Turns the marked loads into prefetches; `None` if one is not encoded as expected.
pub fn rewrite_prefetches(code: &mut [u8], traps: &[MachTrap]) -> Option<()> {
    for trap in traps.iter().filter(|trap| trap.code == MARK) {
        let mut instruction = code.get_mut(trap.offset as usize..)?;
        if let [prefix @ 0x40..=0x4f, rest @ ..] = instruction {
            // Of the prefix, only the bits that extend the address's registers still apply.
            *prefix &= 0x43;
            instruction = rest;
        }
        let [0x0f, opcode @ 0xb6, operands, ..] = instruction else { return None };
        (*opcode, *operands) = (0x18, *operands & 0b1100_0111 | 1 << 3);
    }
    Some(())
}
