//! Lowers the built-in functions that take variables.

use kiln_pipeline::TextureKind;
use kiln_pipeline::ir::{self, AtomicOp, Cell, Extent, ImageSite, Location, Val};

use super::{Lowering, Memory};
use crate::Result;
use crate::builtins::{Access, ImageCall, Procedure};
use crate::tree::Expr;
use crate::types::{Scalar, Type};
use crate::value::{Number, Value, words_of};

impl<'b> Lowering<'_, 'b> {
    pub(super) fn procedure(
        &mut self,
        procedure: Procedure,
        arguments: &[Expr],
        ty: &Type,
    ) -> Result<Vec<Val<'b>>> {
        let builder = self.builder;
        match procedure {
            Procedure::Split { inputs, compute } => self.split(arguments.split_at(inputs), compute),
            Procedure::Atomic(op) => {
                let (place, data) = (self.place(&arguments[0])?, self.values(&arguments[1..])?);
                self.in_memory(&place, ty, |lowering, words| {
                    vec![lowering.atomic(op, Cell::Word(words[0]), &data)]
                })
            }
            Procedure::Count(step) => {
                let counter = self.place(&arguments[0])?;
                self.in_memory(&counter, ty, |lowering, words| {
                    if step == 0 {
                        return vec![builder.read(words[0], ir::Type::Int)];
                    }
                    let old = builder.atomic(
                        lowering.is_live(),
                        AtomicOp::Add,
                        Cell::Word(words[0]),
                        builder.int(step),
                        None,
                    );
                    // A decrement yields the new count, and an increment the old.
                    vec![old + step.min(0)]
                })
            }
            Procedure::ChangeCount { op, negates } => {
                let (counter, mut data) = (self.place(&arguments[0])?, self.values(&arguments[1..])?);
                if negates {
                    data[0].words[0] = builder.int(0) - data[0].words[0];
                }
                self.in_memory(&counter, ty, |lowering, words| {
                    vec![lowering.atomic(op, Cell::Word(words[0]), &data)]
                })
            }
            Procedure::Image(call) => {
                let (image, arguments) = (self.scalar(&arguments[0])?, self.values(&arguments[1..])?);
                let cases = Self::opaque_cases(image, || self.resources.image_words(call.image));
                self.one_of(cases, ty, |lowering, word| {
                    let image = lowering.resources.image_number(word, call.image)?;
                    Ok(lowering.image(call, image, &arguments))
                })
            }
            Procedure::Interpolate => self.interpolate(arguments),
            Procedure::MemoryBarrier { is_global } => {
                if is_global {
                    builder.memory_barrier();
                }
                Ok(Vec::new())
            }
        }
    }

    fn split(
        &mut self,
        (inputs, outputs): (&[Expr], &[Expr]),
        compute: fn(&[Number<'b>], Scalar) -> [Number<'b>; 2],
    ) -> Result<Vec<Val<'b>>> {
        let inputs = self.values(inputs)?;
        let ty = inputs[0].value_type();
        let operands = |index| inputs.iter().map(|input| input.number(index)).collect::<Vec<_>>();
        let results: Vec<_> =
            (0..ty.components()).map(|index| compute(&operands(index), ty.scalar)).collect();
        let mut halves = [0, 1].map(|half| words_of(results.iter().map(|result| result[half]))).to_vec();
        for (output, words) in outputs.iter().zip(halves.split_off(2 - outputs.len())) {
            // Only an exponent is not of its input's type.
            let is_exponent =
                !ty.scalar.is_integer() && words.len() == ty.components() && words[0].ty() == ir::Type::Int;
            let ty = if is_exponent { Scalar::Int } else { ty.scalar }.vector(ty.rows);
            let place = self.place(output)?;
            self.store_converted(&place, Value { ty, words })?;
        }
        Ok(halves.pop().unwrap_or_default())
    }

    /// `data` is the operand, after the value to compare with if there is one.
    fn atomic(&self, op: AtomicOp, cell: Cell<Val<'b>>, data: &[Value<'b>]) -> Val<'b> {
        let op = match (op, data[0].value_type().scalar) {
            (AtomicOp::Min, Scalar::Uint) => AtomicOp::UnsignedMin,
            (AtomicOp::Max, Scalar::Uint) => AtomicOp::UnsignedMax,
            _ => op,
        };
        let mut words = data.iter().map(|value| value.words[0]);
        let value = words.next_back().expect("an atomic function has an operand");
        self.builder.atomic(self.is_live(), op, cell, value, words.next())
    }

    fn image(&self, call: ImageCall, image: u8, arguments: &[Value<'b>]) -> Vec<Val<'b>> {
        let builder = self.builder;
        let extent = |extent| match builder.extent(ir::Memory::Image(image), extent) {
            faces if extent == Extent::Slices && call.image.kind == TextureKind::CubeArray => faces / 6,
            size => size,
        };
        let site = || {
            let mut coordinates = [builder.int(0); 4];
            call.axes().iter().zip(&arguments[0].words).for_each(|(axis, word)| coordinates[*axis] = *word);
            if call.image.multisample {
                coordinates[3] = arguments[1].words[0];
            }
            ImageSite { image, coordinates }
        };
        let data = || &arguments[1 + usize::from(call.image.multisample)..];
        match call.access {
            Access::Size => call.extents().map(extent).collect(),
            Access::Samples => vec![extent(Extent::Samples)],
            Access::Load => builder.read_image(&site(), call.image.result.ir()).into(),
            Access::Store => {
                builder.write_image(self.is_live(), &site(), data()[0].first());
                Vec::new()
            }
            Access::Atomic(op) => vec![self.atomic(op, Cell::Texel(site()), data())],
        }
    }

    fn interpolate(&mut self, arguments: &[Expr]) -> Result<Vec<Val<'b>>> {
        let place = self.place(&arguments[0])?;
        let location = match self.values(&arguments[1..])?.first().map(|value| &value.words[..]) {
            Some(&[sample]) => Location::Sample(sample),
            Some(&[x, y]) => Location::Offset([x, y]),
            _ => Location::Centroid,
        };
        let input = arguments[0].root().expect("the checker allows only inputs");
        let input = &self.module.variables[self.module.ids[self.unit][input]];
        self.charge(input.ty.words() as usize)?;
        let words = self.surroundings.input_at(self.builder, input, location);
        Ok(self.load(&place.within(Memory::Values(words.into())))?.words)
    }
}
