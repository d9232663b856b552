//! Turns a 128-bit instruction into its row of the [table](super::table).

use iced_x86::{Code, Instruction, Mnemonic, OpKind, Register};

use super::assembler::Assembler;
use super::mark::Broadcast;
use super::operands::{
    SCRATCH, SCRATCH_MASK, at_width, load_code, memory, memory_position, recoded, replace_memory,
};
use super::table::{Form512, wide_forms};
use super::{Result, unknown};
use crate::width::Width;

/// The same operation on each group of `width`.
pub fn widen(
    narrow: Instruction,
    width: Width,
    broadcast: Option<Broadcast>,
    out: &mut Assembler,
) -> Result<()> {
    // These only feed broadcasts.
    if matches!(narrow.code(), Code::VEX_Vmovd_xmm_rm32 | Code::VEX_Vmovss_xmm_m32) {
        return out.add(narrow);
    }
    let (eight, sixteen) = wide_forms(narrow.code()).ok_or_else(|| unknown(&narrow))?;
    match (width, sixteen) {
        (Width::Four, _) => out.add(narrow),
        (Width::Eight, _) => out.add(same_operands(narrow, eight, width)),
        (Width::Sixteen, Form512::Words(code)) if broadcast == Some(Broadcast::Word) => {
            let mut wide = recoded(narrow, code, width);
            wide.set_is_broadcast(true);
            out.add(wide)
        }
        (Width::Sixteen, form) => match broadcast {
            Some(kind)
                if matches!(narrow.mnemonic(), Mnemonic::Vmovdqu | Mnemonic::Vmovups | Mnemonic::Vmovupd) =>
            {
                load_broadcast(at_width(narrow.op0_register(), width), &narrow, kind, out)
            }
            _ => at_512_bits(with_broadcast_loaded(narrow, broadcast, out)?, form, out),
        },
    }
}

fn same_operands(narrow: Instruction, code: Code, width: Width) -> Instruction {
    let mut wide = recoded(narrow, code, width);
    if matches!(narrow.mnemonic(), Mnemonic::Vbroadcastss | Mnemonic::Vpbroadcastd) {
        wide.set_op1_register(narrow.op1_register());
    }
    wide
}

fn load_broadcast(to: Register, from: &Instruction, kind: Broadcast, out: &mut Assembler) -> Result<()> {
    let code = match kind {
        Broadcast::Word => Code::EVEX_Vbroadcastss_zmm_k1z_xmmm32,
        Broadcast::Group => Code::EVEX_Vbroadcasti32x4_zmm_k1z_m128,
    };
    out.add(Instruction::with2(code, to, memory(from))?)
}

/// The instruction, with a register in place of an operand that it would have to broadcast.
pub fn with_broadcast_loaded(
    mut instruction: Instruction,
    broadcast: Option<Broadcast>,
    out: &mut Assembler,
) -> Result<Instruction> {
    if let Some(kind) = broadcast {
        load_broadcast(SCRATCH, &instruction, kind, out)?;
        replace_memory(&mut instruction, SCRATCH);
    }
    Ok(instruction)
}

fn at_512_bits(narrow: Instruction, form: Form512, out: &mut Assembler) -> Result<()> {
    let width = Width::Sixteen;
    let result = at_width(narrow.op0_register(), width);
    match form {
        Form512::Same(code) | Form512::Words(code) => out.add(same_operands(narrow, code, width)),
        Form512::Compare(compare, spread) => {
            let mut comparison = recoded(narrow, compare, width);
            comparison.set_op0_register(SCRATCH_MASK);
            out.add(comparison)?;
            out.add(Instruction::with2(spread, result, SCRATCH_MASK)?)
        }
        Form512::Blend => blend(narrow, out),
        Form512::BlendHalves => {
            let bits = out.constant([narrow.immediate8(); _]);
            out.add(Instruction::with2(Code::VEX_Kmovd_kr_km32, SCRATCH_MASK, bits)?)?;
            let mut blend = recoded(narrow, Code::EVEX_Vpblendmw_zmm_k1z_zmm_zmmm512, width);
            blend.set_op3_kind(OpKind::Register);
            blend.set_op_mask(SCRATCH_MASK);
            out.add(blend)
        }
        Form512::SignBits(signs, read) => {
            let result = if read == Code::VEX_Kmovq_r64_kr { result.full_register() } else { result };
            out.add(Instruction::with2(signs, SCRATCH_MASK, at_width(narrow.op1_register(), width))?)?;
            out.add(Instruction::with2(read, result, SCRATCH_MASK)?)
        }
    }
}

/// Masks are all ones or all zeros in a lane, so a choice of bits serves. It overwrites its first operand.
fn blend(narrow: Instruction, out: &mut Assembler) -> Result<()> {
    /// The truth tables of the three operands.
    const A: u8 = 0xf0;
    const B: u8 = 0xcc;
    const C: u8 = 0xaa;
    let choose = |mask: u8, yes: u8, no: u8| mask & yes | !mask & no;
    let [result, no, yes, mask] =
        [0, 1, 2, 3].map(|operand| at_width(narrow.op_register(operand), Width::Sixteen));
    let mut logic = recoded(narrow, Code::EVEX_Vpternlogd_zmm_k1z_zmm_zmmm512b32_imm8, Width::Sixteen);
    let truth = if result == no {
        logic.set_op1_register(mask);
        choose(B, C, A)
    } else if result == yes && memory_position(&narrow).is_none() {
        logic.set_op1_register(mask);
        logic.set_op2_register(no);
        choose(B, A, C)
    } else {
        if result != mask {
            out.add(Instruction::with2(load_code(Width::Sixteen), result, mask)?)?;
        }
        choose(A, C, B)
    };
    logic.set_op3_kind(OpKind::Immediate8);
    logic.set_op3_register(Register::None);
    logic.set_immediate8(truth);
    out.add(logic)
}
