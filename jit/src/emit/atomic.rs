//! Changes of single words that other threads may use.

use cranelift_codegen::ir::{AtomicRmwOp, InstBuilder, MemFlagsData, types};
use kiln_pipeline::ir::AtomicOp;

use super::{Address, Emitter, Scalar};

impl Emitter<'_> {
    pub fn memory_barrier(&self) {
        self.ins(|ins| ins.fence());
    }
}

impl<'e> Address<'e> {
    /// Applies `op` to the word that is here, and returns what it was. The operands are unsigned words.
    pub fn update(self, op: AtomicOp, [value, expected]: [Scalar<'e>; 2], is_contended: bool) -> Scalar<'e> {
        let e = self.base.e;
        if let AtomicOp::Insert(bytes) = op {
            self.plus(expected & (4 - usize::from(bytes))).store_low(value, bytes.into());
            return value;
        }
        let applied = |old: Scalar<'e>| match op {
            AtomicOp::Add => old + value,
            AtomicOp::Min => old.sign_extended().min(value.sign_extended()),
            AtomicOp::Max => old.sign_extended().lt(value.sign_extended()).select(value, old),
            AtomicOp::UnsignedMin => old.min(value),
            AtomicOp::UnsignedMax => old.lt(value).select(value, old),
            AtomicOp::And => old & value,
            AtomicOp::Or => old | value,
            AtomicOp::Xor => old ^ value,
            AtomicOp::CompareExchange => old.eq(expected).select(value, old),
            AtomicOp::Exchange | AtomicOp::Insert(_) => value,
        };
        if !is_contended {
            let old = self.load_u32();
            self.store_low(applied(old), 4);
            return old;
        }
        let (flags, pointer) = (MemFlagsData::trusted(), self.pointer().value);
        let word = |scalar: Scalar<'e>| scalar.narrowed(types::I32);
        if matches!(op, AtomicOp::Add | AtomicOp::Exchange) {
            let (op, value) =
                (if op == AtomicOp::Add { AtomicRmwOp::Add } else { AtomicRmwOp::Xchg }, word(value));
            return Scalar::extended(e, e.ins(|ins| ins.atomic_rmw(types::I32, flags, op, pointer, value)));
        }
        let seen = e.var(self.load_u32());
        e.block(|done| {
            e.do_while(|| {
                let (old, new) = (seen.get(), applied(seen.get()).low_word());
                // Most attempts at a minimum or a maximum change nothing, and so need not own the cache line.
                e.jump_if(new.eq(old), done);
                let [before, after] = [old, new].map(word);
                seen.set(Scalar::extended(e, e.ins(|ins| ins.atomic_cas(flags, pointer, before, after))));
                seen.get().ne(old)
            })
        });
        seen.get()
    }
}
