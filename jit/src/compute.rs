//! The kernel of a compute shader: a loop over a row of work groups.

use kiln_pipeline::Plan;
use kiln_pipeline::ir::Input;

use crate::arguments::argument;
use crate::emit::E;
use crate::shader::{Lowered, subgroups_in_loop};
use crate::width::Width;

/// How many vectors go through the shader side by side, to fill each other's waits in its loops.
fn subgroups(e: E<'_>, plan: &Plan, size: [u16; 3]) -> usize {
    // Tiles of shared memory are faster where all lanes are in one row.
    let axes = if plan.vertex.shared.is_empty() { &size[..] } else { &size[..1] };
    let invocations: usize = axes.iter().copied().map(usize::from).product();
    let most = if plan.has_loop { subgroups_in_loop(e, plan.vertex.values.len()) } else { 1 };
    [4, 2]
        .into_iter()
        .find(|count| *count <= most && invocations.is_multiple_of(count * e.lanes()))
        .unwrap_or(1)
}

/// Runs from the group `group_id` up to the x of `group_end`.
pub fn emit<'e>(e: E<'e>, plan: &Plan, size: [u16; 3]) {
    let invocations: usize = size.into_iter().map(usize::from).product();
    let width = Width::ALL.into_iter().find(|width| width.lanes() >= invocations).unwrap_or(Width::Sixteen);
    e.at_most(width, || {
        let subgroups = subgroups(e, plan, size);
        let shader = plan.vertex.for_work_group(size, subgroups * e.lanes(), false);
        let (lowered, id) = (Lowered::uncut(e, &shader, &plan.key, subgroups), argument!(e, group_id));
        e.do_while(|| {
            lowered.clear_shared();
            lowered.run_side_by_side(subgroups, &mut |input| match input {
                Input::GroupId(axis) => id.offset(4 * usize::from(axis)).broadcast(),
                Input::GroupCount(axis) => {
                    argument!(e, group_counts).offset(4 * usize::from(axis)).broadcast()
                }
                _ => unreachable!("{input:?} in a compute shader"),
            });
            let next = id.load_u32() + 1;
            id.store_low(next, 4);
            next.lt(argument!(e, group_end).load_scalar())
        })
    });
}
