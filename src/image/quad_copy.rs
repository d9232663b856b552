//! The blit in every frame: from a target, quad by quad and without scaling.

use kiln_pipeline::{Band, CELL, Extent, Layout, Surface};
use kiln_queue::Threads;

use super::recoding::Recoding;
use crate::Rect;

/// Whether the quads of the two line up, where `shift` leads from the target to the source.
pub(super) fn applies(source: &Extent, target: &Extent, shift: [i32; 2]) -> bool {
    source.layout == Layout::Quads && target.samples == 1 && shift.iter().all(|pixels| pixels % 2 == 0)
}

/// Fills `rect` of a target in quads from the pixels `shift` away.
pub(super) fn run(
    source: &Surface,
    target: &mut Surface,
    threads: Threads,
    rect: Rect,
    shift: [i32; 2],
    recoding: Recoding,
) {
    let Extent { format, samples, .. } = *source.extent();
    let bytes = format.bytes() * usize::from(samples) * rect.width as usize * rect.height as usize;
    let job = Job { source, target: *target.extent(), rect, shift, recoding };
    target.for_each_band(threads, rect, bytes, |band| job.band(band));
}

struct Job<'a> {
    source: &'a Surface,
    target: Extent,
    rect: Rect,
    shift: [i32; 2],
    recoding: Recoding,
}

impl Job<'_> {
    /// Goes by runs of cells that are either cleared or drawn, so that drawn ones are read as long rows.
    fn band(&self, band: &mut Band) {
        let rect = self.rect.intersection(band.rect());
        let (mut x, end) = (rect.x, rect.x + rect.width as i32);
        let cell_at = |x: i32| {
            let next = (x as u32 + 1).next_multiple_of(CELL) as i32;
            Rect { x, width: (next.min(end) - x) as u32, ..rect }
        };
        while x < end {
            let (start, cleared) = (x, self.cleared(cell_at(x)));
            while x < end && self.cleared(cell_at(x)) == cleared {
                x += cell_at(x).width as i32;
            }
            let run = Rect { x: start, width: (x - start) as u32, ..rect };
            match cleared {
                Some(pixel) => band.clear(run, &pixel, &[0xff; 4]),
                None => self.run(band, run),
            }
        }
    }

    /// The pixel that fills the source of `rect`, which is no larger than a cell, if that is known and the copy
    /// leaves it as it is.
    fn cleared(&self, rect: Rect) -> Option<[u8; 4]> {
        if !self.recoding.keeps_plain_pixels() || self.target.format.bytes() != 4 {
            return None;
        }
        let [x, y] = [(rect.x + self.shift[0]) as u32, (rect.y + self.shift[1]) as u32];
        let [right, top] = [x + rect.width - 1, y + rect.height - 1];
        let same = |pixel: &[u8; 4]| {
            [(right, y), (x, top), (right, top)]
                .iter()
                .all(|(x, y)| self.source.cleared_to(*x, *y) == Some(*pixel))
        };
        self.source.cleared_to(x, y).filter(same)
    }

    fn run(&self, band: &mut Band, rect: Rect) {
        let (first_row, bytes) = (band.rect().y as u32, band.bytes_to_change(rect));
        let [left, bottom] = [rect.x as u32, rect.y as u32];
        let [right, top] = [left + rect.width, bottom + rect.height];
        let whole = left.next_multiple_of(2)..(right & !1);
        for y in (bottom & !1..top).step_by(2) {
            let both_rows = y >= bottom && y + 2 <= top;
            if both_rows && !whole.is_empty() {
                let offsets = [whole.start, whole.end].map(|x| self.target.offset(x, y - first_row, 0));
                self.quads(whole.start, y, &mut bytes[offsets[0]..offsets[1]]);
            }
            let done = if both_rows && !whole.is_empty() { whole.clone() } else { right..right };
            for x in (left & !1..done.start).step_by(2).chain((done.end..right).step_by(2)) {
                self.partial_quad(&mut bytes[self.target.offset(x, y - first_row, 0)..], x, y, rect);
            }
        }
    }

    /// Copies those pixels of the quad at `x`, `y` that lie in `rect` to the start of `bytes`.
    fn partial_quad(&self, bytes: &mut [u8], x: u32, y: u32, rect: Rect) {
        let (mut room, size) = ([0; 4 * size_of::<[u32; 4]>()], self.target.format.bytes());
        let quad = &mut room[..4 * size];
        self.quads(x, y, quad);
        for (index, pixel) in (0..).zip(quad.chunks(size)) {
            let [x, y] = [x + index % 2, y + index / 2];
            if !rect.intersection(Rect { x: x as i32, y: y as i32, width: 1, height: 1 }).is_empty() {
                bytes[index as usize * size..][..size].copy_from_slice(pixel);
            }
        }
    }

    /// Computes the target's quads from `x`, `y` rightward.
    fn quads(&self, x: u32, y: u32, quads: &mut [u8]) {
        let (from, to) = (self.source.extent(), self.target.format);
        let at = from.offset(x.wrapping_add_signed(self.shift[0]), y.wrapping_add_signed(self.shift[1]), 0);
        let len = quads.len() / to.bytes() * from.format.bytes() * usize::from(from.samples);
        self.recoding.row(from.format, &self.source.bytes()[at..][..len], to, quads);
    }
}
