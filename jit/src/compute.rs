//! The kernel of a compute shader: a loop over a row of work groups.

use kiln_pipeline::Plan;
use kiln_pipeline::ir::Input;

use crate::arguments::argument;
use crate::emit::E;
use crate::shader::Lowered;
use crate::width::Width;

/// Runs from the group `group_id` up to the x of `group_end`.
pub fn emit<'e>(e: E<'e>, plan: &Plan, size: [u16; 3]) {
    let invocations: usize = size.into_iter().map(usize::from).product();
    let width = Width::ALL.into_iter().find(|width| width.lanes() >= invocations).unwrap_or(Width::Sixteen);
    e.at_most(width, || {
        let subgroups = 1;
        let subgroups = if invocations % (subgroups * e.lanes()) == 0 { subgroups } else { 1 };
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
