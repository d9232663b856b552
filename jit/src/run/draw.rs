//! Runs a kernel on a sequence: whole, or in the two halves that threads share.

use std::ops::Range;

use kiln_pipeline::primitive::Records;
use kiln_pipeline::{ATTACHMENTS, Bindings, Constants, DrawPlan, Rect, Sequence, Targets};

use super::geometry::{Geometry, Sink};
use super::workspace::{Workspace, target_argument};
use crate::Kernel;
use crate::arguments::{Blocks, Entry, TargetArgument};
use crate::bulk::indices::vertex_numbers;

/// A kernel that is bound to its uniforms, textures and targets, for all the instances of a draw.
pub struct Drawing<'a> {
    kernel: &'a Kernel,
    constants: &'a Constants,
    targets: &'a mut Targets,
    workspace: &'a mut Workspace,
}

impl Drawing<'_> {
    /// # Panics
    /// If the sequence is not what the kernel's plan was made for.
    #[inline]
    pub fn add(&mut self, sequence: &Sequence<'_, '_>) {
        let Self { kernel, constants, targets, workspace } = self;
        let plan = kernel.draw_plan();
        let primitives = plan.mode.primitives(sequence.elements.len());
        if primitives == 0 {
            return;
        }
        workspace.bind_arrays(kernel, sequence);
        let mut records = workspace.records.take().unwrap_or_default();
        records.restart(0, kernel.plan.record_words);
        // SAFETY: the workspace is bound as `Geometry` asks, and all that it points to stays borrowed.
        let touched =
            unsafe { Geometry::new(kernel, constants, sequence, workspace, &mut records, Sink::Pixels) }
                .run(0..primitives);
        workspace.records = Some(records);
        targets.mark(plan.written_targets, touched.within(targets.rect()));
    }

    #[inline]
    pub fn samples_passed(self) -> u64 {
        self.workspace.arguments().samples_passed
    }
}

impl Kernel {
    pub(crate) fn draw_plan(&self) -> &DrawPlan {
        self.plan.draw.as_ref().expect("a capture draws nothing")
    }

    /// Starts a draw that goes from fetch to pixel on this thread. `None` if it can reach no pixel.
    ///
    /// # Panics
    /// If the arguments are not what the kernel's plan was made for.
    #[inline(always)]
    pub fn start_draw<'a>(
        &'a self,
        bindings: Bindings<'a>,
        targets: &'a mut Targets,
        workspace: &'a mut Workspace,
    ) -> Option<Drawing<'a>> {
        let rect =
            Some(bindings.constants.rect.intersection(targets.rect())).filter(|rect| !rect.is_empty())?;
        assert!(*targets.key() == self.plan.key.targets);
        workspace.bind(self, bindings, rect);
        for place in kiln_pipeline::bits(self.draw_plan().used_targets.into()) {
            workspace.arguments().targets[place] = target_argument(targets, place);
        }
        Some(Drawing { kernel: self, constants: bindings.constants, targets, workspace })
    }

    /// Shades and culls some primitives, whose start is a multiple of four. The survivors go to `keep`, and their
    /// vertices to the end of `records`. Returns the blocks that they may touch.
    #[inline(always)]
    pub(crate) fn list_primitives(
        &self,
        bindings: Bindings<'_>,
        sequence: &Sequence<'_, '_>,
        primitives: Range<usize>,
        records: &mut Records,
        workspace: &mut Workspace,
        keep: &mut dyn FnMut(&[Entry]),
    ) -> Blocks {
        match self.plan.vertex_samples {
            true => workspace.bind(self, bindings, bindings.constants.rect),
            false => workspace.bind_without_textures(self, bindings, bindings.constants.rect),
        }
        workspace.bind_arrays(self, sequence);
        records.restart(usize::MAX, self.plan.record_words);
        // SAFETY: the workspace was just bound, and nothing is rasterized.
        unsafe { Geometry::new(self, bindings.constants, sequence, workspace, records, Sink::Bin(keep)) }
            .run(primitives)
    }

    /// Draws listed primitives within `rect`, and returns how many samples passed.
    ///
    /// # Safety
    /// This kernel made the entries and the records, and the targets are as [`Workspace::call`] asks.
    #[inline(always)]
    pub(crate) unsafe fn draw_listed(
        &self,
        bindings: Bindings<'_>,
        rect: Rect,
        targets: &[TargetArgument; ATTACHMENTS],
        records: &Records,
        entries: &[Entry],
        workspace: &mut Workspace,
    ) -> u64 {
        workspace.bind(self, bindings, rect);
        let arguments = workspace.arguments();
        (arguments.targets, arguments.records_are_cold) = (*targets, 1);
        // SAFETY: the caller's promise.
        unsafe { workspace.rasterize(self, records, entries) };
        workspace.arguments().samples_passed
    }

    /// Runs the vertex stage of a capture into `records`, which has one record for each vertex.
    ///
    /// # Panics
    /// If the arguments are not what the kernel's plan was made for.
    pub fn capture(
        &self,
        bindings: Bindings<'_>,
        sequence: &Sequence<'_, '_>,
        records: &mut [u32],
        workspace: &mut Workspace,
    ) {
        const BATCH: usize = 256;
        let (words, elements) = (self.plan.record_words, sequence.elements);
        assert!(self.plan.draw.is_none() && records.len() == elements.len() * words);
        if elements.is_empty() {
            return;
        }
        workspace.bind(self, bindings, Rect::default());
        workspace.bind_arrays(self, sequence);
        let mut padded = workspace.records.take().unwrap_or_default();
        for (batch, records) in records.chunks_mut(BATCH * words).enumerate() {
            let count = records.len() / words;
            workspace.ids.resize(count, 0);
            vertex_numbers(elements, batch * BATCH, &mut workspace.ids);
            padded.restart(0, words);
            workspace.queue_ids(&mut padded);
            // SAFETY: a capture has only the first phase, whose memory `queue_ids` has set.
            unsafe { workspace.call(self) };
            records.copy_from_slice(&padded.words()[..records.len()]);
        }
        workspace.records = Some(padded);
    }
}
