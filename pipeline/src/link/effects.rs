//! Prepares a shader that uses memory: expands its images, and keeps helper lanes from having effects.

use std::borrow::Cow;

use super::images;
use crate::ir::{
    AtomicOp, Builder, Cell, Effect, Environment, ImageSite, Input, Label, Lookup, Memory, Place, Shader,
    Statement, Type, Val,
};
use crate::{Key, SharedShader};

struct Expansion<'b, 'k> {
    key: &'k Key,
    helper: Val<'b>,
}

pub fn expanded<'s>(shader: &'s SharedShader, key: &Key) -> Cow<'s, Shader> {
    if !shader.has_effects() && shader.memories().is_empty() {
        return Cow::Borrowed(shader);
    }
    let builder = Builder::new();
    let helper = builder.input(Input::Helper, Type::Bool);
    let outputs = builder.inline(shader, &mut Expansion { key, helper });
    Cow::Owned(builder.finish(outputs))
}

/// Adds one for each lane that is no helper.
pub fn count_fragments(builder: &Builder) {
    let word = Cell::Word(Place::new(Memory::FragmentCount, builder.int(0)));
    builder.atomic(!builder.input(Input::Helper, Type::Bool), AtomicOp::Add, word, builder.int(1), None);
}

impl<'b> Environment<'b> for Expansion<'b, '_> {
    fn input(&mut self, input: Input, ty: Type) -> Val<'b> {
        self.helper.builder.input(input, ty)
    }

    fn sample(&mut self, lookup: &Lookup<Val<'b>>, ty: Type) -> [Val<'b>; 4] {
        self.helper.builder.sample(lookup, ty)
    }

    fn read_image(&mut self, site: &ImageSite<Val<'b>>, ty: Type) -> [Val<'b>; 4] {
        images::read(self.key.image(site.image), site, ty)
    }

    fn effect(&mut self, when: Val<'b>, effect: Effect<Val<'b>>) {
        let builder = when.builder;
        match effect.memory() {
            Some(Memory::Image(image)) => {
                effect.result().into_iter().for_each(|result| builder.store(result, builder.int(0)));
                if let Some((exists, effect)) = images::expand(self.key.image(image), effect) {
                    builder.effect(when & exists & !self.helper, effect);
                }
            }
            Some(_) => builder.effect(when & !self.helper, effect),
            None => builder.effect(when, effect),
        }
    }

    /// A helper's atomics give zero, so it could wait for long for what they never bring.
    fn start_iteration(&mut self, label: Label, body: &[Statement]) {
        let (builder, mut waits) = (self.helper.builder, false);
        Statement::walk(body, &mut |statement| {
            waits |= matches!(statement, Statement::Effect { effect, .. } if effect.result().is_some())
        });
        if waits {
            builder.if_(self.helper, || builder.exit(label));
        }
    }
}
