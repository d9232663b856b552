//! Objects that belong to the process, and not to a share group.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Locks `mutex`, even after a panic, which dispatch has reported as an error.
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

    pub fn any(&self, test: impl Fn(&T) -> bool) -> bool {
        lock(&self.0).values().any(|object| test(object))
    }

    /// Removes the objects that pass the test. They are dropped after the registry is unlocked.
    pub fn remove_if(&self, test: impl Fn(&T) -> bool) {
        let removed: Vec<_> = lock(&self.0).extract_if(.., |_, object| test(object)).collect();
        drop(removed);
    }
}
