//! Each thread's working memory for shared draws.

use std::cell::RefCell;

use kiln_jit::Workspace;

/// Calls `work` with this thread's.
pub(crate) fn with_workspace<T>(work: impl FnOnce(&mut Workspace) -> T) -> T {
    thread_local!(static WORKSPACE: RefCell<Workspace> = RefCell::default());
    // A thread that is ending has no locals left.
    let mut workspace = WORKSPACE.try_with(RefCell::take).unwrap_or_default();
    let result = work(&mut workspace);
    let _ = WORKSPACE.try_with(|kept| kept.replace(workspace));
    result
}

/// Uses every thread-local with a destructor that a worker needs: see [`kiln_queue::on_worker_start`].
pub(crate) fn prepare_worker() {
    with_workspace(|_| {});
    kiln_jit::prepare_thread();
}
