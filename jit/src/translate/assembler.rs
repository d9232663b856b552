//! Collects the translated instructions, and places the constants that they name behind them.

use foldhash::HashMap;
use iced_x86::{Decoder, DecoderOptions, Encoder, FastFormatter, Instruction, MemoryOperand, Register};

use super::Result;
use crate::width::Width;

/// A function's new code, which must be placed at a multiple of 64 bytes.
pub struct Translated {
    pub code: Vec<u8>,
    /// The stack that it takes.
    pub frame_bytes: usize,
    /// Where each instruction was and is.
    starts: Vec<(usize, usize)>,
}

impl Translated {
    /// Where a byte of an instruction that kept its length is now.
    pub fn moved(&self, offset: usize) -> usize {
        let (old, new) = self.starts[self.starts.partition_point(|(old, _)| *old <= offset) - 1];
        new + (offset - old)
    }

    pub(super) fn instructions(&self) -> impl Iterator<Item = Instruction> {
        let end = self.starts.last().map_or(0, |(_, new)| *new);
        Decoder::new(64, &self.code[..end], DecoderOptions::NONE).into_iter()
    }

    /// The instructions as text, each with its offset.
    pub fn assembly(&self) -> String {
        let (mut formatter, mut text) = (FastFormatter::new(), String::new());
        formatter.options_mut().set_use_hex_prefix(true);
        formatter.options_mut().set_uppercase_hex(false);
        formatter.options_mut().set_space_after_operand_separator(true);
        for instruction in self.instructions() {
            text += &format!("{:6x}  ", instruction.ip());
            formatter.format(&instruction, &mut text);
            text.push('\n');
        }
        text
    }
}

/// A vector at the greatest width.
pub type Constant = [u8; Width::Sixteen.bytes()];

/// A 32-bit distance from the end of an instruction, to be filled in.
struct Reference {
    at: usize,
    from: usize,
    to: Referent,
}

enum Referent {
    /// By its offset in the old code.
    Instruction(usize),
    /// By its number.
    Constant(usize),
}

pub struct Assembler {
    new: Translated,
    references: Vec<Reference>,
    constants: HashMap<Constant, usize>,
    encoder: Encoder,
}

impl Assembler {
    pub fn with_capacity(bytes: usize) -> Self {
        Self {
            new: Translated { code: Vec::with_capacity(bytes), frame_bytes: 0, starts: Vec::new() },
            references: Vec::new(),
            constants: HashMap::default(),
            encoder: Encoder::new(64),
        }
    }

    /// Notes that what follows stands for the old code from `offset` on.
    pub fn start(&mut self, offset: usize) {
        self.new.starts.push((offset, self.new.code.len()));
    }

    /// An operand that names `bytes`. Its displacement is the constant's number until it is placed.
    pub fn constant(&mut self, bytes: Constant) -> MemoryOperand {
        let next = self.constants.len();
        MemoryOperand::with_base_displ(Register::RIP, *self.constants.entry(bytes).or_insert(next) as i64)
    }

    /// Adds an instruction that has not changed, and was encoded as `bytes`.
    pub fn keep(&mut self, instruction: &Instruction, bytes: &[u8]) -> Result<()> {
        if instruction.is_ip_rel_memory_operand() {
            return self.add(*instruction);
        }
        self.new.code.extend_from_slice(bytes);
        if instruction.is_jcc_near() || instruction.is_jmp_near() {
            let (from, to) = (self.new.code.len(), instruction.near_branch_target() as usize);
            self.references.push(Reference { at: from - 4, from, to: Referent::Instruction(to) });
        }
        Ok(())
    }

    pub fn add(&mut self, instruction: Instruction) -> Result<()> {
        let start = self.new.code.len();
        self.encoder.set_buffer(std::mem::take(&mut self.new.code));
        self.encoder.encode(&instruction, start as u64)?;
        self.new.code = self.encoder.take_buffer();
        if instruction.is_ip_rel_memory_operand() {
            self.references.push(Reference {
                at: self.encoder.get_constant_offsets().displacement_offset() + start,
                from: self.new.code.len(),
                to: Referent::Constant(instruction.ip_rel_memory_address() as usize),
            });
        }
        Ok(())
    }

    /// Appends the constants, and fills in the references.
    pub fn finish(mut self, frame_bytes: usize) -> Translated {
        let first = self.new.code.len().next_multiple_of(size_of::<Constant>());
        let place = |number: usize| first + number * size_of::<Constant>();
        self.new.code.resize(place(self.constants.len()), 0);
        for (bytes, number) in self.constants {
            self.new.code[place(number)..place(number + 1)].copy_from_slice(&bytes);
        }
        for Reference { at, from, to } in self.references {
            let to = match to {
                Referent::Instruction(offset) => self.new.moved(offset),
                Referent::Constant(number) => place(number),
            };
            self.new.code[at..at + 4].copy_from_slice(&(to as i32 - from as i32).to_le_bytes());
        }
        Translated { frame_bytes, ..self.new }
    }
}
