//! Contexts as the platforms hold them.

use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use super::request::{Refusal, Request};
use crate::context::Context;
use crate::context::Options;
use crate::context::share::{ShareGroup, Shared};
use crate::prelude::*;

/// A context that threads take turns to use.
pub struct Slot {
    pub options: Options,
    context: UnsafeCell<Context>,
    objects: Arc<Mutex<Shared>>,
    /// On how many threads it is current. Only OSMesa lets that be more than one.
    threads: AtomicUsize,
}

// SAFETY: every platform forbids two threads to use one context at once, and the lock on the shared objects,
// which must stay on its thread, is never held between calls.
unsafe impl Send for Slot {}
// SAFETY: as for `Send`.
unsafe impl Sync for Slot {}

/// A thread's right to use a context.
pub struct Turn(Arc<Slot>);

impl Slot {
    pub fn new(request: &Request, partner: Option<&Self>) -> Result<Arc<Self>, Refusal> {
        let options = request.serve(partner.map(|other| other.options))?;
        let objects = partner.map(|other| other.objects.clone()).unwrap_or_default();
        // A context is too large to be built on a small stack.
        Ok(kiln_host::on_own_stack(|| {
            let context = UnsafeCell::new(Context::new(options, ShareGroup::join(objects.clone())));
            Arc::new(Self { options, context, objects, threads: AtomicUsize::new(0) })
        }))
    }

    #[cfg(windows)]
    pub fn shares_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.objects, &other.objects)
    }

    /// `None` if a thread has its turn already.
    pub fn take_turn(self: &Arc<Self>) -> Option<Turn> {
        let is_free = self.threads.compare_exchange(0, 1, Ordering::Acquire, Ordering::Relaxed).is_ok();
        is_free.then(|| Turn(self.clone()))
    }

    /// A turn for a caller who promises that the threads which have one do not use it meanwhile.
    pub fn join_turn(self: &Arc<Self>) -> Turn {
        self.threads.fetch_add(1, Ordering::Acquire);
        Turn(self.clone())
    }
}

impl Turn {
    pub fn slot(&self) -> &Arc<Slot> {
        &self.0
    }

    /// Whether no other thread has a turn.
    pub fn is_alone(&self) -> bool {
        self.0.threads.load(Ordering::Acquire) == 1
    }

    /// The context, for dispatch.
    pub fn context(&self) -> *mut Context {
        self.0.context.get()
    }

    /// Works on the context outside a GL command, with batched vertices drawn. It must not be nested.
    pub fn with<T>(&self, work: impl FnOnce(&mut Context) -> T) -> Option<T> {
        // SAFETY: it is this thread's turn, and no GL command is running on it.
        let context = unsafe { &mut *self.context() };
        let outcome = super::contained(|| {
            if context.status & crate::context::status::INSIDE_BEGIN == 0 {
                context.flush_vertices();
            }
            context.stale = true;
            work(context)
        });
        context.shared.unlock();
        outcome
    }

    /// Takes over the groups of state that `mask` names. They travel on an attribute stack of their own.
    pub fn copy_state(&self, source: &Self, mask: u32) {
        let stacks = source.with(|gl| {
            let own = std::mem::take(&mut gl.stacks);
            gl.push_attrib(mask).ok();
            std::mem::replace(&mut gl.stacks, own)
        });
        self.with(|gl| {
            let own = std::mem::replace(&mut gl.stacks, stacks.unwrap_or_default());
            gl.pop_attrib().ok();
            gl.stacks = own;
        });
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        self.0.threads.fetch_sub(1, Ordering::Release);
    }
}
