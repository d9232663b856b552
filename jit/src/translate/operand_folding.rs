//! Folds loads into the wide instructions that use them, where Cranelift has not: its allocator's reloads, and
//! the operands of patterns such as the minimum.

use foldhash::{HashMap, HashSet};
use iced_x86::{
    Code, EncodingKind, FlowControl, Instruction, InstructionInfoFactory, InstructionInfoOptions,
};
use iced_x86::{Mnemonic, OpAccess, OpKind, Register};

use super::frame::is_allocators_move;
use super::mark::Mark;
use super::operands::{memory_position, registers};
use super::table::wide_forms;
use crate::width::Width;

/// How many moves may stand between a load and its user.
const REACH: usize = 5;

/// A bit for each vector register.
type Registers = u16;

fn bit(register: Register) -> Registers {
    if register.is_vector_register() { 1 << register.number() } else { 0 }
}

/// For each instruction, the registers whose old values may be read after it. Across a jump backward, all are.
fn read_later(instructions: &[(Instruction, Mark)], targets: &HashSet<u64>) -> Vec<Registers> {
    let (mut factory, mut at_targets) = (InstructionInfoFactory::new(), HashMap::default());
    let (mut later, mut live) = (vec![0; instructions.len()], Registers::MAX);
    for (later, (instruction, _)) in later.iter_mut().zip(instructions).rev() {
        let at_target =
            || at_targets.get(&instruction.near_branch_target()).copied().unwrap_or(Registers::MAX);
        live = match instruction.flow_control() {
            FlowControl::Next => live,
            FlowControl::ConditionalBranch => live | at_target(),
            FlowControl::UnconditionalBranch => at_target(),
            _ => Registers::MAX,
        };
        let (mut read, mut written) = (0, 0);
        if registers(instruction).any(Register::is_xmm) {
            for used in
                factory.info_options(instruction, InstructionInfoOptions::NO_MEMORY_USAGE).used_registers()
            {
                *(if used.access() == OpAccess::Write { &mut written } else { &mut read }) |=
                    bit(used.register());
            }
        }
        *later = live & !written;
        live = *later | read;
        if targets.contains(&instruction.ip()) {
            at_targets.insert(instruction.ip(), live);
        }
    }
    later
}

fn is_move(instruction: &Instruction) -> bool {
    use Mnemonic::{Vmovdqu, Vmovupd, Vmovups};
    is_allocators_move(instruction) || matches!(instruction.mnemonic(), Vmovdqu | Vmovups | Vmovupd)
}

/// The operand of `user` that may be in memory.
fn foldable_operand(user: &Instruction) -> Option<u32> {
    use Mnemonic::*;
    wide_forms(user.code()).filter(|_| memory_position(user).is_none())?;
    match user.mnemonic() {
        Vsqrtps | Vroundps | Vcvtdq2ps | Vcvttps2dq | Vpshufd => Some(1),
        Vpslld | Vpsllw | Vpsrld | Vpsrlw | Vpsrad | Vpsraw => None,
        _ => user.op2_register().is_xmm().then_some(2),
    }
}

/// The same computation with its second and third operand exchanged.
fn exchanged(mut user: Instruction) -> Option<Instruction> {
    use Mnemonic::*;
    match user.mnemonic() {
        Vaddps | Vmulps | Vandps | Vorps | Vxorps | Vpand | Vpor | Vpxor | Vpaddd | Vpaddw | Vpaddsw => {}
        Vpmulld | Vpmulhrsw | Vpmaddwd | Vpminsd | Vpminud | Vpmaxsd | Vpcmpeqd | Vfmadd231ps => {}
        Vfmadd132ps => user.set_code(Code::VEX_Vfmadd213ps_xmm_xmm_xmmm128),
        Vfmadd213ps => user.set_code(Code::VEX_Vfmadd132ps_xmm_xmm_xmmm128),
        _ => return None,
    }
    let second = user.op1_register();
    user.set_op1_register(user.op2_register());
    user.set_op2_register(second);
    Some(user)
}

/// Where the load of `register` is, if only moves that leave it and its memory alone follow it in `before`.
fn find_load(before: &[(Instruction, Mark)], register: Register, targets: &HashSet<u64>) -> Option<usize> {
    let moves = before.iter().rev().take(REACH).map(|(instruction, _)| instruction);
    let mut moves =
        moves.take_while(|it| !targets.contains(&it.next_ip()) && (is_move(it) || is_removed(it)));
    let at = before.len() - moves.position(|it| registers(it).any(|named| named == register))? - 1;
    let load = &before[at].0;
    let place = |it: &Instruction| (it.memory_base(), it.memory_displacement64());
    let may_change_it = |(other, _): &(Instruction, Mark)| {
        other.op0_kind() == OpKind::Memory
            && (other.memory_base() != Register::RSP || place(other) == place(load))
    };
    let is_plain = memory_position(load) == Some(1) && !load.is_ip_rel_memory_operand();
    (is_plain && !before[at + 1..].iter().any(may_change_it)).then_some(at)
}

/// A load that has been folded stays in its place as this, since jumps may lead there.
pub fn is_removed(instruction: &Instruction) -> bool {
    instruction.code() == Code::Zero_bytes
}

/// `is_in_frame` says whether the spill at a displacement stays in memory.
pub fn fold(instructions: &mut [(Instruction, Mark)], is_in_frame: impl Fn(u64) -> bool) {
    let targets: HashSet<u64> = instructions.iter().map(|(it, _)| it.near_branch_target()).collect();
    for (at, later) in read_later(instructions, &targets).into_iter().enumerate() {
        let (user, mark) = instructions[at];
        let is_plain =
            mark.width > Width::Four && mark.stand_in.is_none() && user.encoding() == EncodingKind::VEX;
        let Some(operand) = foldable_operand(&user).filter(|_| is_plain) else { continue };
        for mut user in [user].into_iter().chain(exchanged(user)) {
            let register = user.op_register(operand);
            // Only a fused multiply-add reads its result's register.
            let first_read = u32::from(!is_fused(&user));
            let reads = (first_read..user.op_count()).filter(|at| user.op_register(*at) == register).count();
            if reads > 1 || later & bit(register) != 0 {
                continue;
            }
            let Some(found) = find_load(&instructions[..at], register, &targets) else { continue };
            let (load, load_mark) = &mut instructions[found];
            if if is_allocators_move(load) {
                is_in_frame(load.memory_displacement64())
            } else {
                *load_mark == mark
            } {
                take_memory(&mut user, operand, load);
                remove(load);
                instructions[at].0 = user;
                break;
            }
        }
    }
}

fn is_fused(instruction: &Instruction) -> bool {
    instruction.cpuid_features().contains(&iced_x86::CpuidFeature::FMA)
}

fn take_memory(user: &mut Instruction, operand: u32, load: &Instruction) {
    user.set_op_register(operand, Register::None);
    user.set_op_kind(operand, OpKind::Memory);
    user.set_memory_base(load.memory_base());
    user.set_memory_index(load.memory_index());
    user.set_memory_index_scale(load.memory_index_scale());
    user.set_memory_displacement64(load.memory_displacement64());
    user.set_memory_displ_size(load.memory_displ_size());
}

fn remove(load: &mut Instruction) {
    let mut removed = Instruction::with(Code::Zero_bytes);
    removed.set_len(load.len());
    removed.set_next_ip(load.next_ip());
    *load = removed;
}
