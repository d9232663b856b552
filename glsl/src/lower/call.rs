//! Lowers calls of a shader's own functions, of subroutines and of texture functions.

use std::collections::BTreeSet;

use kiln_pipeline::ir::{self, Val};

use super::{Lowering, Place};
use crate::Result;
use crate::builtins::TextureCall;
use crate::error::{Locate, fail};
use crate::tree::{Expr, Function, FunctionId};
use crate::types::Type;

/// What a parameter starts with, and where it goes at the end.
struct Argument<'b> {
    input: Option<Place<'b>>,
    output: Option<Place<'b>>,
}

/// The words that `value` can be, if selects between constants make it.
fn constant_choices(value: Val<'_>) -> Option<BTreeSet<u32>> {
    let (mut words, mut seen, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![value.value]);
    while let Some(next) = pending.pop() {
        match value.builder.val(next).expr() {
            ir::Expr::Const(word) => _ = words.insert(word),
            ir::Expr::Select(_, yes, no) => {
                pending.extend([yes, no].into_iter().filter(|value| seen.insert(*value)))
            }
            _ => return None,
        }
    }
    Some(words)
}

impl<'b> Lowering<'_, 'b> {
    /// Each word that a sampler or an image can be, with the condition under which it is.
    pub(super) fn opaque_cases(
        value: Val<'b>,
        declared: impl FnOnce() -> BTreeSet<u32>,
    ) -> Vec<(Val<'b>, u32)> {
        let words = constant_choices(value).unwrap_or_else(declared);
        words.into_iter().map(|word| (value.eq(word as i32), word)).collect()
    }

    pub(super) fn texture(
        &mut self,
        call: TextureCall,
        arguments: &[Expr],
        ty: &Type,
    ) -> Result<Vec<Val<'b>>> {
        let (sampler, arguments) = (self.scalar(&arguments[0])?, self.values(&arguments[1..])?);
        let cases = Self::opaque_cases(sampler, || self.resources.sampler_words(call.sampler));
        self.one_of(cases, ty, |lowering, word| {
            let unit = lowering.resources.texture_number(word, call.sampler)?;
            Ok(call.lower(lowering.builder, lowering.module.stage, unit, &arguments, ty))
        })
    }

    pub(super) fn call(&mut self, id: FunctionId, arguments: &[Expr]) -> Result<Vec<Val<'b>>> {
        let module = self.module;
        let prototype = &module.units[self.unit].functions[id];
        let Some(definition) = module.definitions[self.unit][id] else {
            return fail!("`{}` is called, but never defined", prototype.name)
                .in_stage(module.stage, prototype.at);
        };
        let arguments = self.arguments(prototype, arguments)?;
        self.inline(definition, &arguments)
    }

    pub(super) fn call_subroutine(
        &mut self,
        prototype: FunctionId,
        selector: &Expr,
        arguments: &[Expr],
    ) -> Result<Vec<Val<'b>>> {
        let module = self.module;
        let prototype = &module.units[self.unit].functions[prototype];
        let (selector, arguments) = (self.scalar(selector)?, self.arguments(prototype, arguments)?);
        let candidates = module.subroutines_of(&prototype.name);
        let cases = candidates.map(|(definition, index)| (selector.eq(index as i32), definition)).collect();
        self.one_of(cases, &prototype.result, |lowering, definition| lowering.inline(definition, &arguments))
    }

    /// All arguments are evaluated before any parameter is bound: they may call the same function.
    fn arguments(&mut self, function: &Function, arguments: &[Expr]) -> Result<Vec<Argument<'b>>> {
        let mut passed = Vec::new();
        for (argument, parameter) in arguments.iter().zip(&function.parameters) {
            let place = self.place(argument)?;
            let input = parameter.direction.input.then(|| self.snapshot(place.clone())).transpose()?;
            passed.push(Argument { input, output: parameter.direction.output.then_some(place) });
        }
        Ok(passed)
    }

    fn inline(
        &mut self,
        (unit, id): (usize, FunctionId),
        arguments: &[Argument<'b>],
    ) -> Result<Vec<Val<'b>>> {
        let module = self.module;
        let function = &module.units[unit].functions[id];
        let parameters =
            function.parameters.iter().map(|parameter| module.ids[unit][parameter.variable]).zip(arguments);
        for (variable, argument) in parameters.clone() {
            self.bind(variable, argument.input.clone())?;
        }
        let result = self.temporary(&function.result)?;
        let caller = std::mem::replace(&mut self.unit, unit);
        self.block(|lowering, label| {
            lowering.targets.return_ = Some((label, result.clone()));
            lowering.statements(function.body.as_deref().unwrap_or_default())
        })
        .in_stage(module.stage, function.at)?;
        self.unit = caller;
        for (variable, argument) in parameters {
            if let Some(output) = &argument.output {
                let value = self.place_of(variable).and_then(|place| self.load(&place))?;
                self.store_converted(output, value)?;
            }
        }
        Ok(self.load(&result)?.words)
    }
}
