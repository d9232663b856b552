//! The layout of the words that one pass stores for the next.

use kiln_pipeline::ir::{Builder, Environment, Input, Lookup, Output, Outputs, Shader, Type, Val, slot};

use super::{Pass, Producer, padded};
use crate::module::Module;
use crate::slots::Slots;
use crate::variable::{Builtin, Storage, Variable};
use crate::{Result, Stage};

/// What each word holds.
#[derive(Default)]
pub struct Record(Vec<(Output, Type)>);

/// The name and the type of each word that a variable has for one vertex. It has none without a slot.
pub fn words_of(variable: &Variable, slots: &Slots) -> Vec<(Output, Type)> {
    let types = variable.vertex_type().ir();
    match slots.of(variable) {
        Some(first) => (first..).map(Output::Varying).zip(types).collect(),
        None if variable.builtin == Some(Builtin::Position) => {
            (0..4).map(Output::Position).zip(types).collect()
        }
        None => Vec::new(),
    }
}

/// The word of the element at `index`.
pub fn element_word(builder: &Builder, index: usize, ty: Type) -> Val<'_> {
    builder.input(Input::Word(index as u16), ty)
}

impl Record {
    /// The inputs of `consumer` that pass `test`.
    pub fn read_by(consumer: &Module<'_>, slots: &Slots, test: impl Fn(&Variable) -> bool) -> Self {
        let globals = consumer.active_globals().map(|(_, variable)| variable);
        let inputs = globals.filter(|variable| variable.storage == Storage::In && test(variable));
        Self(inputs.flat_map(|input| words_of(input, slots)).collect())
    }

    /// The outputs of the last stage that the rasterizer or the fragment shader may read.
    pub fn rasterized(last: &Module<'_>, slots: &Slots, fragment: Option<&Module<'_>>) -> Self {
        let read = fragment.map(|fragment| Self::read_by(fragment, slots, |_| true)).unwrap_or_default();
        let mut record = Self((0..4).map(|axis| (Output::Position(axis), Type::Float)).collect());
        for (_, variable) in last.written_outputs() {
            for (output, ty) in words_of(variable, slots) {
                if variable.builtin.is_some() || read.word_of(output).is_some() {
                    record.include(output, ty);
                }
            }
        }
        let number = Output::Varying(slot::PRIMITIVE_ID);
        if last.stage != Stage::Geometry && read.word_of(number).is_some() {
            record.include(number, Type::Int);
        }
        record
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The words from one record to the next.
    pub fn stride(&self) -> usize {
        padded(self.len())
    }

    pub fn types(&self) -> impl Iterator<Item = Type> {
        self.0.iter().map(|(_, ty)| *ty)
    }

    pub fn word_of(&self, wanted: Output) -> Option<usize> {
        self.0.iter().position(|(output, _)| *output == wanted)
    }

    /// The word that holds `output`, which is added if there is none.
    pub fn include(&mut self, output: Output, ty: Type) -> usize {
        self.word_of(output).unwrap_or_else(|| {
            self.0.push((output, ty));
            self.len() - 1
        })
    }

    /// Its words, with zeros for what `outputs` lacks.
    pub fn fill<'b>(&self, builder: &'b Builder, outputs: &Outputs<'b>) -> Vec<Val<'b>> {
        let word =
            |(output, ty): &(Output, Type)| outputs.get(output).copied().unwrap_or(builder.constant(0, *ty));
        self.0.iter().map(word).collect()
    }

    /// The words of `input`, out of a record that starts at word `start` of the element.
    pub fn read<'b>(
        &self,
        builder: &'b Builder,
        input: &Variable,
        slots: &Slots,
        start: usize,
    ) -> Vec<Val<'b>> {
        let names = words_of(input, slots);
        let word =
            |(index, ty)| match names.get(index).and_then(|(name, _): &(Output, Type)| self.word_of(*name)) {
                Some(word) => element_word(builder, start + word, ty),
                None => builder.constant(0, ty),
            };
        input.vertex_type().ir().enumerate().map(word).collect()
    }

    /// The pass that stores it from the outputs of `shader`.
    pub fn stored_by(&self, module: &Module<'_>, shader: &Shader) -> Result<Pass> {
        let builder = Builder::new();
        let outputs = builder.inline(shader, &mut Unchanged(&builder));
        Pass::new(module, &builder, self.fill(&builder, &outputs))
    }

    /// The vertex shader whose elements are such records.
    pub fn pass_through(&self) -> Shader {
        let builder = Builder::new();
        let words = self.0.iter().enumerate();
        builder.finish(words.map(|(word, (output, ty))| (*output, element_word(&builder, word, *ty))))
    }
}

impl Producer<'_> {
    /// The words of the next stage's per-vertex `input`, where the element has `count` of this stage's
    /// records from word `start` on. Further vertices are zero.
    pub fn read_vertices<'b>(
        &self,
        builder: &'b Builder,
        input: &Variable,
        start: usize,
        count: u32,
    ) -> Vec<Val<'b>> {
        let starts = (start..).step_by(self.record.stride()).take(count as usize);
        let mut present = starts.flat_map(|start| self.record.read(builder, input, &self.slots, start));
        input.ty.ir().map(|ty| present.next().unwrap_or_else(|| builder.constant(0, ty))).collect()
    }
}

/// Leaves the inputs and lookups of an inlined shader as they are.
struct Unchanged<'b>(&'b Builder);

impl<'b> Environment<'b> for Unchanged<'b> {
    fn input(&mut self, input: Input, ty: Type) -> Val<'b> {
        self.0.input(input, ty)
    }

    fn sample(&mut self, lookup: &Lookup<Val<'b>>, ty: Type) -> [Val<'b>; 4] {
        self.0.sample(lookup, ty)
    }
}
