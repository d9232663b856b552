//! The inputs and outputs of a vertex shader.

use kiln_pipeline::Attribute;
use kiln_pipeline::ir::{self, Block, Builder, Input, Output, Shader, Val, slot};

use super::{Lowering, Surroundings};
use crate::Result;
use crate::module::Module;
use crate::reflection::AttributeInfo;
use crate::resources::Resources;
use crate::slots::Slots;
use crate::variable::{Builtin, Variable};

struct Attributes<'a>(&'a [AttributeInfo]);

impl<'b> Surroundings<'b> for Attributes<'_> {
    fn input(&self, builder: &'b Builder, variable: &Variable) -> Vec<Val<'b>> {
        match variable.builtin {
            Some(Builtin::Input(input)) => return vec![builder.input(input, ir::Type::Int)],
            Some(Builtin::Parameter(word)) => {
                return vec![builder.uniform(Block::Parameters, word, ir::Type::Int)];
            }
            _ => {}
        }
        let info = self.0.iter().find(|info| *info.name == *variable.name).expect("active inputs are listed");
        let first = info.attribute.expect("the other inputs have attributes");
        // Each column has a location, even one of more than four words.
        let column_words = usize::from(info.ty.rows) * info.ty.scalar.words();
        let input = |word: usize| {
            let component = word % column_words + variable.qualities.component.unwrap_or(0) as usize;
            let half = if component < 4 { 0 } else { Attribute::upper_half(0).index() };
            Input::Attribute {
                index: (half + first.index() + word / column_words) as u16,
                component: component as u8 % 4,
            }
        };
        variable.ty.ir().enumerate().map(|(word, ty)| builder.input(input(word), ty)).collect()
    }
}

impl<'b> Lowering<'_, 'b> {
    /// The position and the slots of the vertex that the outputs hold now.
    pub fn vertex_outputs(&mut self, slots: &Slots) -> Result<Vec<(Output, Val<'b>)>> {
        let mut position = vec![self.builder.float(0.0); 4];
        let mut outputs = Vec::new();
        for (id, variable) in self.module.written_outputs() {
            match slots.of(variable) {
                Some(first) => outputs.extend((first..).map(Output::Varying).zip(self.read(id)?)),
                None if variable.builtin == Some(Builtin::Position) => position = self.read(id)?,
                None => {}
            }
        }
        if !self.module.writes(Builtin::Slot(slot::CLIP_VERTEX)) {
            // User clip planes then measure the position as it is.
            outputs.extend((slot::CLIP_VERTEX..).map(Output::Varying).zip(position.iter().copied()));
        }
        Ok((0..4).map(Output::Position).zip(position).chain(outputs).collect())
    }
}

pub fn vertex_shader(
    module: &Module<'_>,
    resources: &mut Resources,
    attributes: &[AttributeInfo],
    slots: &Slots,
) -> Result<Shader> {
    let (builder, attributes) = (Builder::new(), Attributes(attributes));
    let mut lowering = Lowering::new(&builder, module, resources, &attributes);
    lowering.start()?;
    lowering.main()?;
    Ok(builder.finish(lowering.vertex_outputs(slots)?))
}
