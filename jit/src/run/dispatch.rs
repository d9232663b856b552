//! Feeds work groups to a compute kernel.

use std::ops::Range;

use kiln_pipeline::{Bindings, Job, Rect, group_id};

use super::Workspace;
use crate::Kernel;

impl Kernel {
    /// Runs the work groups with these numbers, of a dispatch of `counts`.
    ///
    /// # Panics
    /// If the arguments are not what the kernel's plan was made for.
    pub fn dispatch(
        &self,
        bindings: Bindings<'_>,
        counts: [u32; 3],
        mut groups: Range<u64>,
        workspace: &mut Workspace,
    ) {
        assert!(matches!(self.plan.key.job, Job::Compute(_)));
        workspace.bind(self, bindings, Rect::default());
        while !groups.is_empty() {
            let (id, arguments) = (group_id(groups.start, counts), workspace.arguments());
            let len = u64::from(counts[0] - id[0]).min(groups.end - groups.start);
            (arguments.group_id, arguments.group_counts) = (id, counts);
            arguments.group_end = id[0] as usize + len as usize;
            // SAFETY: a compute kernel uses only what `bind` has set, and checks each access of the memories.
            unsafe { workspace.call(self) };
            groups.start += len;
        }
    }
}
