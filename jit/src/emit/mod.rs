//! A small typed layer over Cranelift, so that stage code reads like a renderer.
//!
//! A Rust `if` specialises the kernel; [`Emitter::if_`] branches in it. Cranelift's optimiser is off, so
//! what is emitted is what runs, in that order.

mod control;
mod fences;
mod host;
mod memory;
mod prefetch;
mod scalar;
mod vector;

use std::cell::{Cell, RefCell};

use cranelift_codegen::Context;
use cranelift_codegen::ir::{self, AbiParam, Function, InstBuilder, types};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder, FunctionBuilderContext};

pub use control::{Target, Var};
pub use memory::{Address, gather_words, transpose};
pub use prefetch::rewrite_prefetches;
pub use scalar::{Condition, Scalar};
pub use vector::{F32x4, F64x2, I16x8, I32x4, Lanes, Mask, U8x16, Vector};

/// The bytes of one vector.
pub type Constant = [u8; 16];

/// Builds the function `kernel(workspace, constants)`.
pub struct Emitter<'e> {
    builder: RefCell<Option<FunctionBuilder<'e>>>,
    /// Whether the forms in [`host`] that only x86 has may be used.
    x86: bool,
    workspace: ir::Value,
    pool: ir::Value,
    constants: RefCell<Vec<Constant>>,
    workspace_bytes: Cell<usize>,
    /// The current block has its terminator.
    ended: Cell<bool>,
}

pub type E<'e> = &'e Emitter<'e>;

/// A finished function, with what it expects behind its two arguments.
pub struct Emitted {
    pub function: Function,
    pub constants: Vec<Constant>,
    pub workspace_bytes: usize,
}

/// Emits a function whose workspace starts with `reserved` bytes of the caller's.
pub fn function(
    isa: &dyn TargetIsa,
    x86: bool,
    reserved: usize,
    body: impl for<'e> FnOnce(E<'e>),
) -> Emitted {
    let mut function = Function::new();
    function.signature.call_conv = isa.default_call_conv();
    function.signature.params = vec![AbiParam::new(types::I64); 2];
    let (constants, workspace_bytes) = build(&mut function, isa, x86, reserved, body);
    let mut context = Context::for_function(function);
    context.flowgraph();
    context.eliminate_unreachable_code(isa).expect("the emitter builds valid functions");
    context.remove_constant_phis(isa).expect("the emitter builds valid functions");
    let mut function = context.func;
    function.dfg.resolve_all_aliases();
    if x86 {
        fences::insert(&mut function);
    }
    Emitted { function, constants, workspace_bytes }
}

fn build(
    function: &mut Function,
    isa: &dyn TargetIsa,
    x86: bool,
    reserved: usize,
    body: impl for<'e> FnOnce(E<'e>),
) -> (Vec<Constant>, usize) {
    let mut context = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(function, &mut context);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    builder.seal_block(entry);
    let (workspace, pool) = (builder.block_params(entry)[0], builder.block_params(entry)[1]);
    let emitter = Emitter {
        builder: RefCell::new(Some(builder)),
        x86,
        workspace,
        pool,
        constants: RefCell::default(),
        workspace_bytes: Cell::new(reserved),
        ended: Cell::new(false),
    };
    body(&emitter);
    emitter.ins(|ins| ins.return_(&[]));
    emitter.builder.take().expect("it is taken only here").finalize(isa.frontend_config());
    (emitter.constants.take(), emitter.workspace_bytes.get())
}

impl<'e> Emitter<'e> {
    fn with<T>(&self, f: impl FnOnce(&mut FunctionBuilder<'e>) -> T) -> T {
        f(self.builder.borrow_mut().as_mut().expect("the function is still being built"))
    }

    fn ins<T>(&self, f: impl FnOnce(FuncInstBuilder<'_, 'e>) -> T) -> T {
        self.with(|builder| f(builder.ins()))
    }

    /// The start of the workspace.
    pub fn workspace(&'e self) -> Address<'e> {
        Scalar::new(self, self.workspace).address()
    }

    /// Reserves memory in the workspace, aligned for vectors.
    pub fn allocate(&'e self, bytes: usize) -> Address<'e> {
        let start = self.workspace_bytes.get().next_multiple_of(if bytes > 64 { 64 } else { 16 });
        self.workspace_bytes.set(start + bytes);
        self.workspace().offset(start)
    }

    /// The address of read-only vectors.
    pub fn table(&'e self, entries: &[Constant]) -> Address<'e> {
        let mut constants = self.constants.borrow_mut();
        let index =
            constants.windows(entries.len()).position(|window| window == entries).unwrap_or_else(|| {
                constants.extend_from_slice(entries);
                constants.len() - entries.len()
            });
        Scalar::new(self, self.pool).address().offset(16 * index)
    }
}
