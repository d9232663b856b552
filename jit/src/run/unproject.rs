//! Recovers the clip-space positions that the clipper needs.
//!
//! The record of a vertex that lies inside holds only its window position. Keeping both would slow every
//! vertex for the sake of a few, so those few are shaded again.

use kiln_pipeline::Elements;
use kiln_pipeline::primitive::{Records, lacks_clip_positions};

use super::Workspace;
use crate::Kernel;
use crate::arguments::Entry;
use crate::bulk::indices::vertex_numbers;

impl Workspace {
    /// Appends three unprojected records for each of the first `listed` entries that
    /// [lacks positions](lacks_clip_positions), and returns the first. The batch starts at `first_number`.
    ///
    /// # Safety
    /// The workspace is bound for `kernel` and the arrays of the sequence with these `elements`.
    pub(super) unsafe fn shade_unprojected(
        &mut self,
        kernel: &Kernel,
        elements: Elements<'_>,
        records: &mut Records,
        first_number: usize,
        listed: usize,
    ) -> usize {
        let pattern = kernel.pattern.as_ref().expect("a capture draws nothing");
        self.ids.clear();
        for entry in self.list[..listed].iter().filter(|entry| entry.corners[2] & Entry::DEFERRED != 0) {
            if lacks_clip_positions(records, entry.corners.map(|offset| offset as usize / 4)) {
                let number = first_number + u32::from_le_bytes(entry.blocks.0) as usize;
                for position in pattern.positions_in_sequence(number, elements.len()) {
                    let mut id = [0];
                    vertex_numbers(elements, position, &mut id);
                    self.ids.push(id[0]);
                }
            }
        }
        let first = records.words().len();
        if !self.ids.is_empty() {
            self.queue_ids(records);
            let arguments = self.arguments();
            (arguments.primitive_count, arguments.list_len) = (0, 0);
            // No vertex lies within this guard band, so each keeps its position as it is.
            let guard = std::mem::replace(&mut arguments.constants.guard, [-1.0; 2]);
            // SAFETY: only the first phase runs, on vertices of the sequence, into the records just appended.
            unsafe { self.call(kernel) };
            let arguments = self.arguments();
            (arguments.constants.guard, arguments.id_count) = (guard, 0);
        }
        first
    }
}
