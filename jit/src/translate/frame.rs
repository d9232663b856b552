//! The stack frame, and the moves that the register allocator added.
//!
//! Those do not say how wide a vector they move, so all take the function's greatest width, in a frame that is
//! as many times larger as that has groups.

use foldhash::HashMap;
use iced_x86::{Code, EncodingKind, Instruction, MemoryOperand, Mnemonic, OpKind, Register};

use super::assembler::Assembler;
use super::operands::{SCRATCH, load_code, memory_position, recoded, replace_memory, set_displacement};
use super::{Result, unknown};
use crate::width::Width;

/// A guard page is at least this large.
const PAGE_BYTES: usize = 4096;

pub struct Frame {
    width: Width,
    pub bytes: usize,
    /// The slots that are kept in the registers that Cranelift does not know, by their old displacements.
    in_registers: HashMap<u64, Register>,
}

/// With AVX, only the register allocator still uses the old encodings.
pub fn is_allocators_move(instruction: &Instruction) -> bool {
    use Mnemonic::{Movapd, Movaps, Movdqa, Movdqu, Movupd, Movups};
    instruction.encoding() == EncodingKind::Legacy
        && matches!(instruction.mnemonic(), Movapd | Movaps | Movdqa | Movdqu | Movupd | Movups)
        && (memory_position(instruction).is_none() || instruction.memory_base() == Register::RSP)
}

/// The busiest slots, each with a spare register. A function that calls another gets none, so none is saved.
fn busiest_slots<'i>(instructions: impl Iterator<Item = &'i Instruction>) -> HashMap<u64, Register> {
    let mut uses: HashMap<u64, usize> = HashMap::default();
    for instruction in instructions {
        if instruction.mnemonic() == Mnemonic::Call {
            return HashMap::default();
        }
        if instruction.memory_base() == Register::RSP && is_allocators_move(instruction) {
            *uses.entry(instruction.memory_displacement64()).or_default() += 1;
        }
    }
    let mut slots: Vec<u64> = uses.keys().copied().collect();
    slots.sort_unstable_by_key(|slot| (std::cmp::Reverse(uses[slot]), *slot));
    slots.into_iter().zip((16..SCRATCH.number() as u32).map(|number| Register::ZMM0 + number)).collect()
}

impl Frame {
    pub fn new<'i>(width: Width, instructions: impl Iterator<Item = &'i Instruction>) -> Self {
        let in_registers =
            if width == Width::Sixteen { busiest_slots(instructions) } else { HashMap::default() };
        Self { width, bytes: 0, in_registers }
    }

    /// Whether the spill at this old displacement stays in memory.
    pub fn holds(&self, slot: u64) -> bool {
        !self.in_registers.contains_key(&slot)
    }

    /// Moves an operand in the frame to its new place.
    pub fn relocate(&self, instruction: &mut Instruction) {
        if instruction.memory_base() == Register::RSP {
            set_displacement(instruction, instruction.memory_displacement64() * self.width.groups() as u64);
        }
    }

    /// Translates an instruction that names the stack pointer, or an allocator's move.
    pub fn translate(&mut self, mut instruction: Instruction, out: &mut Assembler) -> Result<()> {
        let slot = (instruction.memory_base() == Register::RSP).then(|| instruction.memory_displacement64());
        self.relocate(&mut instruction);
        let operands = [instruction.op0_register(), instruction.op1_register()];
        match (instruction.mnemonic(), operands) {
            _ if instruction.memory_index() != Register::None => Err(unknown(&instruction)),
            _ if is_allocators_move(&instruction) => out.add(self.wide_move(instruction, slot)),
            (Mnemonic::Mov, _) if slot.is_some() => out.add(instruction),
            (Mnemonic::Mov, [Register::RBP, Register::RSP] | [Register::RSP, Register::RBP]) => {
                out.add(instruction)
            }
            (Mnemonic::Sub, [Register::RSP, Register::None]) if slot.is_none() && self.bytes == 0 => {
                self.bytes = instruction.immediate(1) as usize * self.width.groups();
                self.open(out)
            }
            // The frame pointer closes the frame, and undoes its alignment.
            (Mnemonic::Add, [Register::RSP, Register::None]) if slot.is_none() => Ok(()),
            _ => Err(unknown(&instruction)),
        }
    }

    /// Touches each page in turn, up to less than a page from where a call stores. Windows grows a stack only so.
    fn open(&self, out: &mut Assembler) -> Result<()> {
        let rsp = Register::RSP;
        out.add(Instruction::with2(Code::And_rm64_imm8, rsp, -(self.width.bytes() as i32))?)?;
        for done in (0..=self.bytes).step_by(PAGE_BYTES) {
            out.add(Instruction::with2(Code::Test_rm64_r64, MemoryOperand::with_base(rsp), rsp)?)?;
            out.add(Instruction::with2(
                Code::Sub_rm64_imm32,
                rsp,
                PAGE_BYTES.min(self.bytes - done) as i32,
            )?)?;
        }
        Ok(())
    }

    fn wide_move(&self, mut instruction: Instruction, slot: Option<u64>) -> Instruction {
        if let Some(register) = slot.and_then(|slot| self.in_registers.get(&slot)) {
            replace_memory(&mut instruction, *register);
        }
        let code = match (self.width, instruction.op0_kind()) {
            (Width::Four, _) => return instruction,
            (Width::Eight, OpKind::Memory) => Code::VEX_Vmovups_ymmm256_ymm,
            (Width::Sixteen, OpKind::Memory) => Code::EVEX_Vmovups_zmmm512_k1z_zmm,
            (width, _) => load_code(width),
        };
        recoded(instruction, code, self.width)
    }
}
