//! Replaces each [`StandIn`] with what it stands for.

use iced_x86::Code::*;
use iced_x86::{Code, Instruction, Mnemonic, OpKind, Register};

use super::assembler::Assembler;
use super::mark::{Mark, StandIn};
use super::operands::{
    SCRATCH, at_width, load_code, memory, memory_position, recoded, replace_memory, set_displacement,
};
use super::{Result, unknown};
use crate::width::{GROUP_BYTES, Width};

/// What a stand-in becomes at four, eight and sixteen lanes.
fn codes(stand_in: StandIn) -> [Code; 3] {
    match stand_in {
        StandIn::Join => {
            [INVALID, VEX_Vinserti128_ymm_ymm_xmmm128_imm8, EVEX_Vinserti64x4_zmm_k1z_zmm_ymmm256_imm8]
        }
        StandIn::Repeat => {
            [INVALID, VEX_Vinserti128_ymm_ymm_xmmm128_imm8, EVEX_Vshufi32x4_zmm_k1z_zmm_zmmm512b32_imm8]
        }
        StandIn::Group(_) => {
            [INVALID, VEX_Vextracti128_xmmm128_ymm_imm8, EVEX_Vextracti32x4_xmmm128_k1z_zmm_imm8]
        }
        StandIn::Pick => [INVALID, VEX_Vpermd_ymm_ymm_ymmm256, EVEX_Vpermd_zmm_k1z_zmm_zmmm512b32],
        StandIn::PickByte => [INVALID, INVALID, EVEX_Vpermb_zmm_k1z_zmm_zmmm512],
        StandIn::ShiftLeft => [INVALID, VEX_Vpsllvd_ymm_ymm_ymmm256, EVEX_Vpsllvd_zmm_k1z_zmm_zmmm512b32],
        StandIn::ShiftRight => [INVALID, VEX_Vpsravd_ymm_ymm_ymmm256, EVEX_Vpsravd_zmm_k1z_zmm_zmmm512b32],
        StandIn::UnsignedShiftRight => {
            [INVALID, VEX_Vpsrlvd_ymm_ymm_ymmm256, EVEX_Vpsrlvd_zmm_k1z_zmm_zmmm512b32]
        }
        StandIn::FirstHalves => [INVALID, VEX_Vpermq_ymm_ymmm256_imm8, EVEX_Vpermq_zmm_k1z_zmm_zmmm512b64],
        StandIn::FromHalves => {
            [VEX_Vcvtph2ps_xmm_xmmm64, VEX_Vcvtph2ps_ymm_xmmm128, EVEX_Vcvtph2ps_zmm_k1z_ymmm256_sae]
        }
        StandIn::ToHalves => [
            VEX_Vcvtps2ph_xmmm64_xmm_imm8,
            VEX_Vcvtps2ph_xmmm128_ymm_imm8,
            EVEX_Vcvtps2ph_ymmm256_k1z_zmm_imm8_sae,
        ],
        StandIn::PlusProduct => [INVALID; 3],
        StandIn::Prefetch => [Prefetcht0_m8; 3],
        StandIn::PrefetchToWrite => [Prefetchw_m8; 3],
    }
}

/// Makes a [`StandIn::PlusProduct`] the plain instruction that it stands for.
pub fn resolve_plus_product((instruction, mark): &mut (Instruction, Mark)) {
    let is_multiply_add = matches!(instruction.mnemonic(), Mnemonic::Vfmadd132ps | Mnemonic::Vfmadd213ps);
    if mark.stand_in == Some(StandIn::PlusProduct) && is_multiply_add {
        instruction.set_code(VEX_Vfmadd231ps_xmm_xmm_xmmm128);
        mark.stand_in = None;
    }
}

pub fn replace(old: Instruction, stand_in: StandIn, width: Width, out: &mut Assembler) -> Result<()> {
    use StandIn::*;
    let (code, half) = (codes(stand_in)[width as usize], width.half().unwrap_or(width));
    match (stand_in, old.mnemonic()) {
        _ if code == INVALID => Err(unknown(&old)),
        (Prefetch | PrefetchToWrite, Mnemonic::Movzx) => out.add(Instruction::with1(code, memory(&old))?),
        (Pick | PickByte | ShiftLeft | ShiftRight | UnsignedShiftRight, Mnemonic::Vpsubd) => {
            out.add(recoded(old, code, width))
        }
        (Join, Mnemonic::Vpsubd) => {
            let mut join = recoded(old, code, width);
            join.set_op2_register(at_width(old.op2_register(), half));
            out.add(with_immediate(join, 1))
        }
        (Group(group), Mnemonic::Vpabsd | Mnemonic::Vmovdqu) if old.op1_kind() == OpKind::Register => {
            let mut extraction = recoded(old, code, Width::Four);
            extraction.set_op1_register(at_width(old.op1_register(), width));
            out.add(with_immediate(extraction, group))
        }
        // Cranelift has folded a load in.
        (Group(group), Mnemonic::Vpabsd) => {
            let mut load = recoded(old, load_code(Width::Four), Width::Four);
            if !old.is_ip_rel_memory_operand() {
                let skipped = (GROUP_BYTES * usize::from(group)) as u64;
                set_displacement(&mut load, old.memory_displacement64().wrapping_add(skipped));
            }
            out.add(load)
        }
        (Repeat, Mnemonic::Vpabsd) if memory_position(&old).is_some() => {
            let code = if width == Width::Eight {
                VEX_Vbroadcasti128_ymm_m128
            } else {
                EVEX_Vbroadcasti32x4_zmm_k1z_m128
            };
            out.add(recoded(old, code, width))
        }
        (FromHalves, Mnemonic::Vpabsd) => {
            let mut conversion = recoded(old, code, width);
            conversion.set_op1_register(at_width(old.op1_register(), half));
            out.add(conversion)
        }
        (Repeat | FirstHalves | ToHalves, Mnemonic::Vpabsd) => {
            let [result, operand] = in_registers(old, width, out)?;
            of_register(stand_in, code, width, [result, operand], out)
        }
        _ => Err(unknown(&old)),
    }
}

/// The result and the operand of a stand-in, after a load that Cranelift has folded in is taken out again.
fn in_registers(mut old: Instruction, width: Width, out: &mut Assembler) -> Result<[Register; 2]> {
    let result = at_width(old.op0_register(), width);
    if memory_position(&old).is_some() {
        out.add(recoded(old, load_code(width), width))?;
        replace_memory(&mut old, result);
    }
    Ok([result, at_width(old.op1_register(), width)])
}

fn of_register(
    stand_in: StandIn,
    code: Code,
    width: Width,
    [result, operand]: [Register; 2],
    out: &mut Assembler,
) -> Result<()> {
    const TO_NEAREST: i32 = 0;
    match (stand_in, width) {
        (StandIn::Repeat, Width::Eight) => {
            out.add(Instruction::with4(code, result, operand, at_width(operand, Width::Four), 1)?)
        }
        (StandIn::Repeat, _) => out.add(Instruction::with4(code, result, operand, operand, 0)?),
        (StandIn::FirstHalves, Width::Eight) => out.add(Instruction::with3(code, result, operand, 0b10_00)?),
        (StandIn::FirstHalves, _) => {
            let picks = out.constant(bytemuck::cast([0u64, 2, 4, 6, 0, 0, 0, 0]));
            out.add(Instruction::with2(load_code(width), SCRATCH, picks)?)?;
            out.add(Instruction::with3(code, result, SCRATCH, operand)?)
        }
        _ => {
            let halves = at_width(result, width.half().unwrap_or(width));
            let extend =
                [VEX_Vpmovzxwd_xmm_xmmm64, VEX_Vpmovzxwd_ymm_xmmm128, EVEX_Vpmovzxwd_zmm_k1z_ymmm256];
            out.add(Instruction::with3(code, halves, operand, TO_NEAREST)?)?;
            out.add(Instruction::with2(extend[width as usize], result, halves)?)
        }
    }
}

/// With one more operand, which its code has but the old one had not.
fn with_immediate(mut instruction: Instruction, immediate: u8) -> Instruction {
    instruction.set_op_kind(instruction.op_count() - 1, OpKind::Immediate8);
    instruction.set_immediate8(immediate);
    instruction
}
