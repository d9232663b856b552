//! A small typed layer over Cranelift, so that stage code reads like a renderer.
//!
//! A Rust `if` specialises the kernel; [`Emitter::if_`] branches in it. Cranelift's optimiser is off, so
//! what is emitted is what runs, in that order.

mod address;
mod atomic;
mod control;
mod functions;
mod groups;
mod host;
mod load_folding;
mod mask;
mod memory;
mod neon;
mod operators;
mod scalar;
mod vector;

use std::cell::{Cell, RefCell};

use cranelift_codegen::ir;
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder};

pub use address::Address;
pub use control::{Target, Var};
pub use functions::{Emitted, EmittedFunction, Subroutine, kernel};
pub use groups::Addresses;
pub use memory::{Elements, gather_words, transpose};
pub use scalar::{Condition, Scalar};
pub use vector::{F32s, F64s, Group, I16s, I32s, Lanes, Mask, U8s, Vector};

use crate::instruction_set::Forms;
use crate::translate::Mark;
use crate::width::{GROUP_BYTES, MOST_GROUPS, Width};
use functions::{Draft, Pool};

/// The bytes of one group of lanes.
pub type Constant = [u8; GROUP_BYTES];

/// Builds a kernel's functions, each of which is `function(workspace, pool)`.
pub struct Emitter<'e> {
    /// The function that is being emitted.
    draft: RefCell<Option<Draft<'e>>>,
    /// For those that have not been started.
    spare_builders: RefCell<Vec<(usize, FunctionBuilder<'e>)>>,
    /// The pools of those that are finished.
    finished: RefCell<Vec<Pool>>,
    config: TargetFrontendConfig,
    forms: Forms,
    workspace: ir::Value,
    pool: ir::Value,
    /// Constant vectors, which join a function's pool when it uses them.
    constants: RefCell<Vec<[Constant; MOST_GROUPS]>>,
    /// Where the next allocation in the workspace starts, and the furthest that one has reached.
    allocated: Cell<usize>,
    workspace_bytes: Cell<usize>,
    /// Of what is being emitted.
    mark: Cell<Mark>,
    /// The current block has its terminator.
    ended: Cell<bool>,
}

pub type E<'e> = &'e Emitter<'e>;

impl<'e> Emitter<'e> {
    fn with_draft<T>(&self, f: impl FnOnce(&mut Draft<'e>) -> T) -> T {
        f(self.draft.borrow_mut().as_mut().expect("a function is being built"))
    }

    fn with<T>(&self, f: impl FnOnce(&mut FunctionBuilder<'e>) -> T) -> T {
        self.with_draft(|draft| f(&mut draft.builder))
    }

    fn ins<T>(&self, f: impl FnOnce(FuncInstBuilder<'_, 'e>) -> T) -> T {
        self.with(|builder| f(builder.ins()))
    }

    pub fn converts_halves(&self) -> bool {
        self.forms.halves
    }

    /// Whether bytes can be [looked up](U8s::look_up) at the current width.
    pub fn looks_up_bytes(&self) -> bool {
        self.forms.vbmi && self.width() == Width::Sixteen
    }

    /// The start of the workspace.
    pub fn workspace(&'e self) -> Address<'e> {
        Scalar::new(self, self.workspace).address()
    }

    /// Reserves memory in the workspace, aligned for vectors.
    pub fn allocate(&'e self, bytes: usize) -> Address<'e> {
        let start = self.allocated.get().next_multiple_of(bytes.next_power_of_two().clamp(16, 64));
        self.allocated.set(start + bytes);
        self.workspace_bytes.set(self.workspace_bytes.get().max(start + bytes));
        self.workspace().offset(start)
    }

    /// What `body` allocates is free again afterwards, so it does not move what later code allocates.
    pub fn phase<T>(&self, body: impl FnOnce() -> T) -> T {
        let before = self.allocated.get();
        let result = body();
        self.allocated.set(before);
        result
    }

    /// The address of `data`. It is loaded, because Cranelift would spell a constant out again at each use.
    pub fn address_of<T: ?Sized>(&'e self, data: &'static T) -> Address<'e> {
        let address = std::ptr::from_ref(data).expose_provenance() as u128;
        self.table(&[address.to_le_bytes()]).load_scalar().address()
    }

    /// The address of read-only groups, aligned as a vector of so many. It serves only in this function.
    pub fn table(&'e self, entries: &[Constant]) -> Address<'e> {
        self.in_pool(self.with_draft(|draft| draft.pool.place_of(entries)))
    }

    fn in_pool(&'e self, place: usize) -> Address<'e> {
        Scalar::new(self, self.pool).address().offset(GROUP_BYTES * place)
    }
}
