//! Pointers, and the loads and stores of scalars. Nothing needs alignment.

use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, types};

use super::Scalar;

const FLAGS: MemFlagsData = MemFlagsData::new().with_notrap();

/// A pointer with a constant offset, which costs no instruction.
#[derive(Clone, Copy)]
pub struct Address<'e> {
    pub(super) base: Scalar<'e>,
    offset: i32,
}

impl<'e> Scalar<'e> {
    pub fn address(self) -> Address<'e> {
        Address { base: self, offset: 0 }
    }
}

impl<'e> Address<'e> {
    pub fn offset(self, bytes: usize) -> Self {
        Self { offset: self.offset + bytes as i32, ..self }
    }

    pub fn plus(self, bytes: Scalar<'e>) -> Self {
        Self { base: self.base + bytes, ..self }
    }

    /// The same displacement from the pointer of `other`.
    pub(super) fn with_base_of(self, other: Self) -> Self {
        Self { base: other.base, ..self }
    }

    /// The constant part.
    pub fn displacement(self) -> usize {
        self.offset as usize
    }

    pub fn pointer(self) -> Scalar<'e> {
        self.base + self.base.e.scalar(self.offset.into())
    }

    pub(super) fn load_as(self, ty: ir::Type) -> ir::Value {
        self.base.e.ins(|ins| ins.load(ty, FLAGS, self.base.value, self.offset))
    }

    pub(super) fn store_value(self, value: ir::Value) {
        self.base.e.ins(|ins| ins.store(FLAGS, value, self.base.value, self.offset));
    }

    pub fn load_scalar(self) -> Scalar<'e> {
        Scalar::new(self.base.e, self.load_as(types::I64))
    }

    pub fn load_u32(self) -> Scalar<'e> {
        Scalar::new(self.base.e, self.base.e.ins(|ins| ins.uload32(FLAGS, self.base.value, self.offset)))
    }

    pub fn load_u8(self) -> Scalar<'e> {
        Scalar::extended(self.base.e, self.load_as(types::I8))
    }

    pub fn load_i32(self) -> Scalar<'e> {
        Scalar::new(self.base.e, self.base.e.ins(|ins| ins.sload32(FLAGS, self.base.value, self.offset)))
    }

    pub fn store_scalar(self, scalar: Scalar<'e>) {
        self.store_value(scalar.value);
    }

    /// Stores the low `bytes` (1, 2 or 4) of a scalar.
    pub fn store_low(self, scalar: Scalar<'e>, bytes: usize) {
        self.store_value(scalar.narrowed(integer_type(bytes)));
    }
}

pub(super) fn integer_type(bytes: usize) -> ir::Type {
    ir::Type::int_with_byte_size(bytes as u16).expect("the size is 1, 2, 4 or 8")
}
