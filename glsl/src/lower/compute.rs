//! The inputs of a compute shader.

use kiln_pipeline::ir::{self, Builder, Input, Shader, Val};

use super::{Lowering, Surroundings};
use crate::builtins::Intrinsic;
use crate::error::{ensure, fail};
use crate::module::Module;
use crate::resources::Resources;
use crate::variable::{Builtin, Storage, Variable};
use crate::{Result, limits};

struct WorkGroup {
    size: [u32; 3],
}

impl<'b> Surroundings<'b> for WorkGroup {
    fn input(&self, builder: &'b Builder, variable: &Variable) -> Vec<Val<'b>> {
        let read = |input| builder.input(input, ir::Type::Int);
        let size = |axis: u8| self.size[usize::from(axis)] as i32;
        let local = |axis| if size(axis) == 1 { builder.int(0) } else { read(Input::LocalId(axis)) };
        let component = |axis| match variable.builtin {
            Some(Builtin::Input(input)) => read(input),
            Some(Builtin::GroupCount) => read(Input::GroupCount(axis)),
            Some(Builtin::GroupId) => read(Input::GroupId(axis)),
            Some(Builtin::LocalId) => local(axis),
            Some(Builtin::GlobalId) => read(Input::GroupId(axis)) * size(axis) + local(axis),
            _ => unreachable!("a compute shader has no other inputs"),
        };
        (0..variable.ty.words() as u8).map(component).collect()
    }

    fn intrinsic(&self, lowering: &mut Lowering<'_, 'b>, _: Intrinsic) -> Result<()> {
        lowering.builder.barrier();
        Ok(())
    }
}

pub fn compute_shader(module: &Module<'_>, resources: &mut Resources) -> Result<Shader> {
    let Some(size) = module.layout.local_size else {
        return fail!("the compute shader does not declare the size of its work groups");
    };
    let shared = module.active_globals().filter(|(_, variable)| variable.storage == Storage::Shared);
    let (bytes, limit) =
        (shared.map(|(_, variable)| 4 * u64::from(variable.ty.words())).sum::<u64>(), limits::SHARED_BYTES);
    ensure!(bytes <= limit.into(), "the shared variables exceed the limit of {limit} bytes");
    let (builder, group) = (Builder::new(), WorkGroup { size });
    let mut lowering = Lowering::new(&builder, module, resources, &group);
    lowering.start()?;
    lowering.main()?;
    Ok(builder.finish([]))
}
