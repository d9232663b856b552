//! Translates Cranelift's 128-bit x86 code to the widths that its [`Mark`]s ask for.
//!
//! Cranelift selects instructions and allocates registers for one group of four lanes. Nearly every
//! instruction of AVX2 and AVX-512 is such an instruction done two or four times side by side, so a
//! [table](table) says what each becomes. What Cranelift lacks altogether is emitted as a [`StandIn`].
//! Whatever is not known here is refused, and never guessed at. AArch64 code has only its stand-ins [replaced](neon).

mod assembler;
mod frame;
mod mark;
pub mod neon;
mod operand_folding;
mod operands;
mod stand_ins;
mod table;
#[cfg(test)]
mod tests;
mod widen;

use cranelift_codegen::{Final, MachSrcLoc};
use iced_x86::{Code, Decoder, DecoderOptions, IcedError, Instruction, Mnemonic, Register};

pub use assembler::Translated;
pub use mark::{Broadcast, Mark, StandIn};

use crate::width::{GROUP_BYTES, Width};
use assembler::Assembler;
use frame::Frame;
use operands::{registers, set_displacement};

#[derive(Debug, thiserror::Error)]
pub enum TranslateError {
    #[error("{0:?} cannot be translated where it stands")]
    Unknown(Code),
    #[error(transparent)]
    Encoding(#[from] IcedError),
}

type Result<T> = std::result::Result<T, TranslateError>;

fn unknown(instruction: &Instruction) -> TranslateError {
    TranslateError::Unknown(instruction.code())
}

/// A function as Cranelift compiled it. It must not probe the stack, and may use its frame only for registers.
pub struct Narrow<'c> {
    pub code: &'c [u8],
    pub locations: &'c [MachSrcLoc<Final>],
    /// The greatest that a mark has, or that a register of its caller's may have if it must preserve those.
    pub width: Width,
    /// Its caller may not expect registers with their upper halves in use.
    pub is_entry: bool,
}

impl Narrow<'_> {
    pub fn translate(&self) -> Result<Translated> {
        let decoded = self.decode();
        let mut frame = Frame::new(self.width, decoded.iter().map(|(instruction, _)| instruction));
        let mut instructions = decoded.clone();
        if self.width > Width::Four {
            instructions.iter_mut().for_each(stand_ins::resolve_plus_product);
            operand_folding::fold(&mut instructions, |slot| frame.holds(slot));
        }
        let mut out = Assembler::with_capacity(self.code.len() * 5 / 4);
        for (&(mut instruction, mark), (old, _)) in instructions.iter().zip(&decoded) {
            out.start(instruction.ip() as usize);
            if operand_folding::is_removed(&instruction) {
                continue;
            }
            let names_stack = old.memory_base() == Register::RSP
                || registers(old).any(|register| register == Register::RSP);
            if names_stack || frame::is_allocators_move(old) {
                frame.translate(instruction, &mut out)?;
            } else {
                frame.relocate(&mut instruction);
                self.translate_one(instruction, mark, &mut out)?;
            }
        }
        out.start(instructions.last().map_or(0, |(last, _)| last.next_ip() as usize));
        Ok(out.finish(frame.bytes))
    }

    fn decode(&self) -> Vec<(Instruction, Mark)> {
        let mut decoder = Decoder::new(64, self.code, DecoderOptions::NONE);
        let (mut locations, mut instructions) = (self.locations.iter().peekable(), Vec::new());
        // Zeros and then the constants follow the last instruction.
        let mut end = self.code.len();
        while self.code[decoder.position()..end].iter().any(|byte| *byte != 0) {
            let (start, instruction) = (decoder.position(), decoder.decode());
            while locations.next_if(|location| location.end as usize <= start).is_some() {}
            let location = locations.peek().filter(|location| location.start as usize <= start);
            if instruction.is_ip_rel_memory_operand() {
                end = end.min(instruction.ip_rel_memory_address() as usize);
            }
            let mark = location.map_or(Mark::plain(Width::Four), |location| Mark::of(location.loc));
            instructions.push((instruction, mark));
        }
        instructions
    }

    fn translate_one(&self, mut instruction: Instruction, mark: Mark, out: &mut Assembler) -> Result<()> {
        let bytes = &self.code[instruction.ip() as usize..instruction.next_ip() as usize];
        if instruction.is_ip_rel_memory_operand() {
            let old = &self.code[instruction.ip_rel_memory_address() as usize..];
            let repeated = std::array::from_fn(|byte| old.get(byte % GROUP_BYTES).copied().unwrap_or(0));
            instruction.set_memory_displacement64(out.constant(repeated).displacement as u64);
        }
        if registers(&instruction).any(Register::is_xmm) {
            return self.translate_vector(instruction, bytes, mark, out);
        }
        match (instruction.mnemonic(), mark.stand_in) {
            _ if instruction.is_invalid() || instruction.is_jcc_short() || instruction.is_jmp_short() => {
                Err(unknown(&instruction))
            }
            (Mnemonic::Movzx, Some(stand_in)) => stand_ins::replace(instruction, stand_in, mark.width, out),
            (Mnemonic::Ret, _) if self.is_entry && self.width > Width::Four => {
                out.add(Instruction::with(Code::VEX_Vzeroupper))?;
                out.keep(&instruction, bytes)
            }
            _ => out.keep(&instruction, bytes),
        }
    }

    fn translate_vector(
        &self,
        mut old: Instruction,
        bytes: &[u8],
        mark: Mark,
        out: &mut Assembler,
    ) -> Result<()> {
        let broadcast = Broadcast::of(old.memory_displacement64());
        if let Some(kind) = broadcast {
            let displacement = old.memory_displacement64() - kind as u64;
            set_displacement(&mut old, displacement);
        }
        // Code that Cranelift left in an old encoding would mix badly with wide code.
        let is_old_encoding = self.width > Width::Four && old.encoding() == iced_x86::EncodingKind::Legacy;
        match (mark.stand_in, mark.width) {
            _ if is_old_encoding || mark.width > self.width => Err(unknown(&old)),
            (None, Width::Four) if broadcast.is_none() => out.keep(&old, bytes),
            (_, Width::Eight) if broadcast.is_some() => Err(unknown(&old)),
            (None, width) => widen::widen(old, width, broadcast, out),
            (Some(stand_in), width) => {
                stand_ins::replace(widen::with_broadcast_loaded(old, broadcast, out)?, stand_in, width, out)
            }
        }
    }
}
