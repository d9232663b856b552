//! Who owns contexts, and which one each thread uses.

use std::cell::{RefCell, UnsafeCell};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::abi::{replace_current, status};
use crate::images::Window;
use crate::prelude::*;
use crate::share::{ShareGroup, Shared};

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Objects that C knows by number. No number is used twice, so a stale one is refused.
pub struct Registry<T>(Mutex<BTreeMap<usize, Arc<T>>>);

impl<T> Registry<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(BTreeMap::new()))
    }

    /// Adds what `create` makes from its new number.
    pub fn add(&self, create: impl FnOnce(usize) -> T) -> usize {
        static NEXT: AtomicUsize = AtomicUsize::new(0x1000);
        let id = NEXT.fetch_add(0x10, Ordering::Relaxed);
        let object = Arc::new(create(id));
        lock(&self.0).insert(id, object);
        id
    }

    pub fn get(&self, id: usize) -> Option<Arc<T>> {
        lock(&self.0).get(&id).cloned()
    }

    pub fn remove(&self, id: usize) -> Option<Arc<T>> {
        lock(&self.0).remove(&id)
    }

    pub fn clear(&self) {
        lock(&self.0).clear();
    }
}

/// A context that threads take turns to use.
pub struct Slot {
    context: UnsafeCell<Context>,
    objects: Arc<Mutex<Shared>>,
    has_had_window: AtomicBool,
}

// SAFETY: OSMesa and EGL forbid two threads to use one context at once, and the lock on the shared objects,
// which must stay on its thread, is never held between calls.
unsafe impl Send for Slot {}
// SAFETY: as for `Send`.
unsafe impl Sync for Slot {}

impl Slot {
    pub fn new(api: Api, flags: u32, share_with: Option<&Self>) -> Arc<Self> {
        crate::debug::start_logging();
        let objects = share_with.map(|other| other.objects.clone()).unwrap_or_default();
        let context = UnsafeCell::new(Context::new(api, flags, ShareGroup::join(objects.clone())));
        Arc::new(Self { context, objects, has_had_window: AtomicBool::new(false) })
    }

    /// Works on the context outside a GL command, with batched vertices drawn. It must not be nested.
    pub fn with<T>(&self, work: impl FnOnce(&mut Context) -> T) -> Option<T> {
        // SAFETY: no other thread uses the context now, and no GL command is running on this one.
        let context = unsafe { &mut *self.context.get() };
        let outcome = super::contained(|| {
            if context.status & status::INSIDE_BEGIN == 0 {
                context.flush_vertices();
            }
            context.stale = true;
            work(context)
        });
        context.shared.unlock();
        outcome
    }

    /// Gives the context a default framebuffer. The first one sets the viewport and the scissor box.
    pub fn attach(&self, window: Window, width: u32, height: u32) {
        let is_first = !self.has_had_window.swap(true, Ordering::Relaxed);
        self.with(|gl| {
            gl.replace_window(Some(window));
            if is_first {
                gl.viewport(0, 0, width, height);
                gl.scissor(0, 0, width, height);
            }
        });
    }
}

/// What a thread has made current.
pub enum Binding {
    OsMesa(Arc<super::osmesa::OsMesaContext>),
    Egl(super::egl::Binding),
}

impl Binding {
    fn slot(&self) -> &Slot {
        match self {
            Self::OsMesa(context) => &context.slot,
            Self::Egl(binding) => binding.slot(),
        }
    }
}

/// Keeps the context alive for as long as dispatch points to it.
struct Current(Binding);

impl Drop for Current {
    fn drop(&mut self) {
        // SAFETY: null is always allowed.
        unsafe { replace_current(std::ptr::null_mut()) };
    }
}

thread_local! {
    static CURRENT: RefCell<Option<Current>> = const { RefCell::new(None) };
}

/// Looks at this thread's binding. A thread that is exiting has none.
pub fn inspect<T>(look: impl FnOnce(&Binding) -> Option<T>) -> Option<T> {
    CURRENT.try_with(|current| look(&current.borrow().as_ref()?.0)).ok()?
}

/// Leaves the thread without a context, and without finishing that context's work.
pub fn forget() {
    drop(CURRENT.try_with(RefCell::take));
}

/// Finishes the work of this thread's context, and leaves the thread without one.
pub fn release() {
    inspect(|binding| binding.slot().with(Context::finish));
    forget();
}

/// Makes a context current on a thread that has none.
pub fn bind(binding: Binding) -> bool {
    let stored = CURRENT.try_with(|current| {
        let context = binding.slot().context.get();
        current.replace(Some(Current(binding)));
        // SAFETY: `CURRENT` keeps the context alive, and undoes this when it lets go.
        unsafe { replace_current(context) };
    });
    stored.is_ok()
}
