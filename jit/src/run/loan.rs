//! Lends borrowed work to other threads, without waiting for those that come too late to help.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, PoisonError, RwLock};

type Work<'w> = dyn Fn() + Sync + 'w;

/// Work that can be joined for as long as its lender allows.
pub struct Loan {
    work: RwLock<Option<&'static Work<'static>>>,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

/// Takes the work back, once those who have joined are done.
struct Recall<'a>(&'a Loan);

impl Drop for Recall<'_> {
    fn drop(&mut self) {
        *self.0.work.write().unwrap_or_else(PoisonError::into_inner) = None;
    }
}

impl Loan {
    /// Lends `work` while `lender` runs, and passes on a helper's panic.
    pub fn during(work: &Work<'_>, lender: impl FnOnce(&Arc<Self>)) {
        // SAFETY: the reference is used only under the read lock, and `Recall` removes it under the write
        // lock before this function returns or unwinds.
        let work = unsafe { std::mem::transmute::<&Work<'_>, &'static Work<'static>>(work) };
        let loan = Arc::new(Self { work: RwLock::new(Some(work)), panic: Mutex::new(None) });
        let recall = Recall(&loan);
        lender(&loan);
        drop(recall);
        let panic = loan.panic.lock().unwrap_or_else(PoisonError::into_inner).take();
        if let Some(panic) = panic {
            resume_unwind(panic);
        }
    }

    /// Runs the work, unless it has been taken back.
    pub fn join(&self) {
        if let Ok(guard) = self.work.try_read()
            && let Some(work) = *guard
            && let Err(panic) = catch_unwind(AssertUnwindSafe(work))
        {
            *self.panic.lock().unwrap_or_else(PoisonError::into_inner) = Some(panic);
        }
    }

    /// Takes the work back if no thread is running it.
    pub fn try_recall(&self) -> bool {
        self.work.try_write().map(|mut work| *work = None).is_ok()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;

    #[test]
    fn the_lender_waits_for_who_has_joined_and_latecomers_do_nothing() {
        let (started, runs, mut kept) = (Barrier::new(2), AtomicUsize::new(0), None);
        let work = || {
            started.wait();
            std::thread::sleep(std::time::Duration::from_millis(20));
            runs.fetch_add(1, Relaxed);
        };
        Loan::during(&work, |loan| {
            let loan = kept.insert(loan.clone()).clone();
            std::thread::spawn(move || loan.join());
            started.wait();
        });
        assert_eq!(runs.load(Relaxed), 1);
        kept.unwrap().join();
        assert_eq!(runs.load(Relaxed), 1);
    }

    #[test]
    #[should_panic = "in a helper"]
    fn a_helpers_panic_reaches_the_lender() {
        Loan::during(&|| panic!("in a helper"), |loan| {
            let loan = loan.clone();
            std::thread::spawn(move || loan.join()).join().unwrap();
        });
    }
}
