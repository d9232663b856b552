//! From a plan to a kernel, at the greatest width at which it compiles.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use kiln_pipeline::Plan;

use crate::arguments::Arguments;
use crate::assemble::Pattern;
use crate::code::{Code, Source};
use crate::convention::Entry;
use crate::emit::{self, Constant, Emitted, EmittedFunction};
use crate::error::{CompileError, refused};
use crate::instruction_set::{Host, InstructionSet};
use crate::width::{MOST_GROUPS, Width};

/// What a kernel may take of its caller's stack, which may have only 128 KiB.
const BORROWED_STACK_BYTES: usize = 48 << 10;

/// Keeps constants from straddling cache lines, and lets SSE instructions read them.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Aligned([Constant; MOST_GROUPS]);

/// A function with its pool of constants.
struct Linked {
    code: Arc<Code>,
    pool: Vec<Aligned>,
}

/// The machine code of one plan.
pub struct Kernel {
    pub(crate) plan: Arc<Plan>,
    /// `None` for a capture.
    pub(crate) pattern: Option<Pattern>,
    pub(crate) entry: Entry<Aligned>,
    pub(crate) workspace_bytes: usize,
    /// Its frames may not fit the caller's stack.
    pub(crate) needs_own_stack: bool,
    width: Width,
    /// The entry is the last.
    functions: Vec<Linked>,
}

/// A kernel as text.
pub struct Listing {
    pub cranelift_ir: String,
    pub assembly: String,
}

fn emit_for(plan: &Plan, host: &Host) -> Emitted {
    emit::kernel(&*host.isa, host.forms, size_of::<Arguments>(), |e| crate::kernel_body::emit(e, plan))
}

fn sources<'a>(
    host: &'a Host,
    functions: &'a [EmittedFunction],
) -> impl DoubleEndedIterator<Item = Source<'a>> {
    (functions.iter().enumerate()).map(|(index, emitted)| Source {
        host,
        emitted,
        is_entry: index + 1 == functions.len(),
    })
}

/// Tries each width that the host has, from the greatest down, until `attempt` succeeds.
fn stepping_down<T>(
    mut host: Host,
    attempt: impl Fn(&Host) -> Result<T, CompileError>,
) -> Result<T, CompileError> {
    loop {
        let result = catch_unwind(AssertUnwindSafe(|| attempt(&host)));
        match (
            result.unwrap_or_else(|_| Err(refused("the code generator panicked"))),
            host.forms.widest.half(),
        ) {
            (Err(CompileError::Refused(reason)), Some(narrower)) => {
                log::warn!("compiling a kernel again for {} lanes: {reason}", narrower.lanes());
                host.forms.widest = narrower;
            }
            (result, _) => return result,
        }
    }
}

/// Uses the thread-locals with destructors that compiling needs.
pub fn prepare_thread() {
    drop(cranelift_codegen::timing::compile());
}

pub fn explain(plan: &Plan, instruction_set: InstructionSet) -> Result<Listing, CompileError> {
    stepping_down(Host::new(instruction_set)?, |host| {
        let mut listing = Listing { cranelift_ir: String::new(), assembly: String::new() };
        for source in sources(host, &emit_for(plan, host).functions).rev() {
            let [cranelift_ir, assembly] = source.listing()?;
            listing.cranelift_ir += &cranelift_ir;
            listing.assembly += &format!("; {}\n{assembly}\n", source.emitted.name);
        }
        Ok(listing)
    })
}

/// `earlier` holds the functions that it calls.
fn pool_of(function: &EmittedFunction, earlier: &[Linked]) -> Vec<Aligned> {
    let mut pool = vec![Aligned::zeroed(); function.constants.len().div_ceil(MOST_GROUPS)];
    let constants: &mut [Constant] = bytemuck::cast_slice_mut(&mut pool);
    constants[..function.constants.len()].copy_from_slice(&function.constants);
    for &(place, subroutine) in &function.calls {
        let callee = &earlier[subroutine.index];
        constants[place] =
            bytemuck::cast([callee.code.address as u64, callee.pool.as_ptr().expose_provenance() as u64]);
    }
    pool
}

impl Kernel {
    pub fn compile(plan: Arc<Plan>, instruction_set: InstructionSet) -> Result<Self, CompileError> {
        stepping_down(Host::new(instruction_set)?, |host| Self::compile_for(&plan, host))
    }

    fn compile_for(plan: &Arc<Plan>, host: &Host) -> Result<Self, CompileError> {
        let (emitted, mut functions) = (emit_for(plan, host), Vec::new());
        for source in sources(host, &emitted.functions) {
            let code = source.code(|| format!("{}_{}", plan.key.name(), source.emitted.name))?;
            functions.push(Linked { code, pool: pool_of(source.emitted, &functions) });
        }
        let start = std::ptr::with_exposed_provenance(functions[functions.len() - 1].code.address);
        Ok(Self {
            // SAFETY: the function was emitted with this signature, and in this calling convention.
            entry: unsafe { std::mem::transmute::<*const u8, Entry<Aligned>>(start) },
            pattern: plan.draw.as_ref().map(|draw| Pattern::of(draw.mode, draw.raster.provoking_vertex)),
            plan: plan.clone(),
            workspace_bytes: emitted.workspace_bytes,
            needs_own_stack: functions.iter().map(|it| it.code.frame_bytes).sum::<usize>()
                > BORROWED_STACK_BYTES,
            width: host.forms.widest,
            functions,
        })
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The entry's second argument.
    #[inline]
    pub(crate) fn pool(&self) -> *const Aligned {
        self.functions[self.functions.len() - 1].pool.as_ptr()
    }

    /// Including what it shares with other kernels.
    pub fn code_bytes(&self) -> usize {
        self.functions.iter().map(|function| function.code.len).sum()
    }

    /// The most lanes that its vectors were allowed: 4, 8 or 16.
    #[inline]
    pub fn lanes(&self) -> usize {
        self.width.lanes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn widest_that_succeeds(attempt: fn(Width) -> Result<(), CompileError>) -> Result<Width, CompileError> {
        let mut host = Host::new(InstructionSet::Host)?;
        host.forms.widest = Width::Sixteen;
        stepping_down(host, |host| attempt(host.forms.widest).map(|()| host.forms.widest))
    }

    #[test]
    fn a_refusal_or_a_panic_steps_down_one_width_at_a_time() {
        let refuses_sixteen = |width| if width == Width::Sixteen { Err(refused("too wide")) } else { Ok(()) };
        assert_eq!(widest_that_succeeds(refuses_sixteen).ok(), Some(Width::Eight));
        let panics_when_wide = |width| if width == Width::Four { Ok(()) } else { panic!("too wide") };
        assert_eq!(widest_that_succeeds(panics_when_wide).ok(), Some(Width::Four));
        assert!(matches!(widest_that_succeeds(|_| Err(refused("never"))), Err(CompileError::Refused(_))));
    }
}
