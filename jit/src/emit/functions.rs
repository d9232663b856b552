//! The functions of a kernel: its entry, and the subroutines that it calls.
//!
//! A function finds its constants, and the functions that it calls, in a *pool* of its own. So its code holds
//! no address, and can serve every kernel that emits the same instructions.

use std::cell::{Cell, RefCell};

use cranelift_codegen::Context;
use cranelift_codegen::ir::{self, AbiParam, Function, InstBuilder, Signature, types};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use foldhash::HashMap;

use super::{Constant, E, Emitter, load_folding};
use crate::convention::KERNEL_CONVENTION;
use crate::instruction_set::Forms;
use crate::translate::Mark;
use crate::width::{MOST_GROUPS, Width};

const MOST_FUNCTIONS: usize = 5;

/// What a function reads besides the workspace.
#[derive(Default)]
pub(super) struct Pool {
    constants: Vec<Constant>,
    places: HashMap<Vec<Constant>, usize>,
    calls: Vec<(usize, Subroutine)>,
    /// Of the function: its number in the order of their starts, its name and its widest mark.
    number: usize,
    name: &'static str,
    pub widest: Option<Width>,
}

pub(super) struct Draft<'e> {
    pub builder: FunctionBuilder<'e>,
    pub pool: Pool,
}

/// Code that is emitted once, and can be called from the functions that are emitted after it or around it.
#[derive(Clone, Copy)]
pub struct Subroutine {
    /// Its place among the kernel's functions.
    pub index: usize,
    convention: CallConv,
}

pub struct EmittedFunction {
    pub name: &'static str,
    pub function: Function,
    /// The most lanes that a register may hold in it.
    pub width: Width,
    pub constants: Vec<Constant>,
    /// The constants that are to hold the addresses of a subroutine's code and pool.
    pub calls: Vec<(usize, Subroutine)>,
}

/// A finished kernel.
pub struct Emitted {
    /// Each stands after those that it calls, and so the entry is the last.
    pub functions: Vec<EmittedFunction>,
    pub workspace_bytes: usize,
}

impl Pool {
    pub fn place_of(&mut self, entries: &[Constant]) -> usize {
        if let Some(place) = self.places.get(entries) {
            return *place;
        }
        let place = self.constants.len().next_multiple_of(entries.len().next_power_of_two().min(MOST_GROUPS));
        self.constants.resize(place, [0; _]);
        self.constants.extend_from_slice(entries);
        self.places.insert(entries.to_vec(), place);
        place
    }
}

impl EmittedFunction {
    /// Removes what is dead, and prepares the rest for Cranelift's code generator.
    pub fn tidied(&self, isa: &dyn TargetIsa, forms: Forms) -> Function {
        let mut context = Context::for_function(self.function.clone());
        context.flowgraph();
        context.eliminate_unreachable_code(isa).expect("the emitter builds valid functions");
        context.remove_constant_phis(isa).expect("the emitter builds valid functions");
        let mut function = context.func;
        function.dfg.resolve_all_aliases();
        if forms.x86 {
            load_folding::enable(&mut function);
        }
        function
    }
}

fn signature(convention: CallConv) -> Signature {
    Signature { params: vec![AbiParam::new(types::I64); 2], ..Signature::new(convention) }
}

/// Emits a kernel whose workspace starts with `reserved` bytes of the caller's.
pub fn kernel(
    isa: &dyn TargetIsa,
    forms: Forms,
    reserved: usize,
    body: impl for<'e> FnOnce(E<'e>),
) -> Emitted {
    let mut functions: [_; MOST_FUNCTIONS] = std::array::from_fn(|_| Function::new());
    let (pools, workspace_bytes) = build(&mut functions, isa, forms, reserved, body);
    // Narrow code among wide code must not fall back on the old encodings.
    let least = forms.widest.min(Width::Eight);
    let greatest = pools.iter().filter_map(|pool| pool.widest).fold(least, Width::max);
    let finish = |pool: Pool| {
        let function = std::mem::replace(&mut functions[pool.number], Function::new());
        let preserves = function.signature.call_conv == CallConv::PreserveAll;
        let width = if preserves { greatest } else { pool.widest.map_or(least, |own| own.max(least)) };
        EmittedFunction { name: pool.name, function, width, constants: pool.constants, calls: pool.calls }
    };
    Emitted { functions: pools.into_iter().map(finish).collect(), workspace_bytes }
}

fn build(
    functions: &mut [Function],
    isa: &dyn TargetIsa,
    forms: Forms,
    reserved: usize,
    body: impl for<'e> FnOnce(E<'e>),
) -> (Vec<Pool>, usize) {
    let mut contexts: Vec<_> = functions.iter().map(|_| FunctionBuilderContext::new()).collect();
    let builders = functions.iter_mut().zip(&mut contexts);
    let builders = builders.map(|(function, context)| FunctionBuilder::new(function, context));
    let emitter = Emitter {
        draft: RefCell::new(None),
        spare_builders: RefCell::new(builders.enumerate().collect()),
        finished: RefCell::default(),
        config: isa.frontend_config(),
        forms,
        workspace: ir::Value::from_u32(0),
        pool: ir::Value::from_u32(1),
        constants: RefCell::default(),
        allocated: Cell::new(reserved),
        workspace_bytes: Cell::new(reserved),
        mark: Cell::new(Mark::plain(Width::Four)),
        ended: Cell::new(false),
    };
    emitter.subroutine("entry", || body(&emitter));
    // Whatever was reserved last may be read a vector at a time from its last word.
    (emitter.finished.take(), emitter.workspace_bytes.get() + Width::Sixteen.bytes())
}

impl<'e> Emitter<'e> {
    /// Of what was emitted before, `body` may use only constants and what is in the workspace.
    pub fn subroutine(&self, name: &'static str, body: impl FnOnce()) -> Subroutine {
        self.function(name, KERNEL_CONVENTION, body)
    }

    /// The same for one that is called rarely, and must not drive a loop's values out of their registers.
    pub fn rare_subroutine(&self, name: &'static str, body: impl FnOnce()) -> Subroutine {
        self.function(name, CallConv::PreserveAll, body)
    }

    fn function(&self, name: &'static str, convention: CallConv, body: impl FnOnce()) -> Subroutine {
        let (number, mut builder) =
            self.spare_builders.borrow_mut().pop().expect("a kernel has few functions");
        builder.func.signature = signature(convention);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        builder.seal_block(entry);
        assert_eq!(
            builder.block_params(entry),
            [self.workspace, self.pool],
            "addresses serve in all functions"
        );

        let caller =
            self.draft.replace(Some(Draft { builder, pool: Pool { number, name, ..Pool::default() } }));
        self.narrow(body);
        self.ins(|ins| ins.return_(&[]));
        let Draft { builder, pool } = self.draft.replace(caller).expect("it was put there above");
        builder.finalize(self.config);
        let mut finished = self.finished.borrow_mut();
        finished.push(pool);
        Subroutine { index: finished.len() - 1, convention }
    }

    pub fn call(&'e self, subroutine: Subroutine) {
        let place = self.with_draft(|Draft { pool, .. }| {
            pool.calls.push((pool.constants.len(), subroutine));
            pool.constants.push([0; _]);
            pool.constants.len() - 1
        });
        let [code, pool] = [0, 8].map(|byte| self.in_pool(place).offset(byte).load_scalar().value);
        let signature = self.with(|builder| builder.import_signature(signature(subroutine.convention)));
        self.ins(|ins| ins.call_indirect(signature, code, &[self.workspace, pool]));
    }
}
