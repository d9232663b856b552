//! The blit in every frame: four-byte pixels from a target, quad by quad and without scaling.

use kiln_pipeline::{Band, CELL, Extent, Layout, Surface, srgb};
use kiln_queue::Threads;

use crate::{Blit, Format, Rect};

/// The four pixels of a quad, at one sample.
type Quad = [u8; 16];

/// Whether [`copy`] can serve surfaces of one format, where `shift` leads from the target to the source.
pub(super) fn applies(source: &Extent, target: &Extent, shift: [i32; 2], first_sample: bool) -> bool {
    let Extent { format, layout, .. } = *source;
    layout == Layout::Quads
        && target.samples == 1
        && shift.iter().all(|pixels| pixels % 2 == 0)
        && if first_sample { format.bytes() == 4 } else { format == Format::RGBA8 }
}

/// Fills `rect` of a target in quads with the first sample, or the mean, of the pixels `shift` away.
pub(super) fn copy(
    source: &Surface,
    target: &mut Surface,
    threads: Threads,
    rect: Rect,
    shift: [i32; 2],
    blit: &Blit,
) {
    let (first_sample, is_srgb) = (blit.first_sample, blit.from_srgb);
    let bytes = 4 * rect.width as usize * rect.height as usize * usize::from(source.extent().samples);
    let job = Job { source, target: *target.extent(), rect, shift, first_sample, is_srgb };
    threads.share(bytes, target.bands(), |mut band| job.band(&mut band));
}

struct Job<'a> {
    source: &'a Surface,
    target: Extent,
    rect: Rect,
    shift: [i32; 2],
    first_sample: bool,
    is_srgb: bool,
}

impl Job<'_> {
    /// Goes by runs of cells that are either cleared or drawn, so that drawn ones are read as long rows.
    fn band(&self, band: &mut Band) {
        let rect = self.rect.intersection(band.rect());
        if rect.is_empty() {
            return;
        }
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
                None => self.run(band.bytes_to_change(run), run),
            }
        }
    }

    /// The pixel that fills the source of `rect`, which is no larger than a cell, if that is known.
    fn cleared(&self, rect: Rect) -> Option<[u8; 4]> {
        let [x, y] = [(rect.x + self.shift[0]) as u32, (rect.y + self.shift[1]) as u32];
        let [right, top] = [x + rect.width - 1, y + rect.height - 1];
        let same = |pixel: &[u8; 4]| {
            [(right, y), (x, top), (right, top)]
                .iter()
                .all(|(x, y)| self.source.cleared_to(*x, *y) == Some(*pixel))
        };
        self.source.cleared_to(x, y).filter(same)
    }

    fn run(&self, bytes: &mut [u8], rect: Rect) {
        let [left, bottom] = [rect.x as u32, rect.y as u32];
        let [right, top] = [left + rect.width, bottom + rect.height];
        let whole = left.next_multiple_of(2)..(right & !1);
        for y in (bottom & !1..top).step_by(2) {
            let both_rows = y >= bottom && y + 2 <= top;
            if both_rows && !whole.is_empty() {
                let offsets = [whole.start, whole.end].map(|x| self.target.offset(x, y % CELL, 0));
                self.quads(whole.start, y, bytes[offsets[0]..offsets[1]].as_chunks_mut().0);
            }
            let done = if both_rows && !whole.is_empty() { whole.clone() } else { right..right };
            for x in (left & !1..done.start).step_by(2).chain((done.end..right).step_by(2)) {
                self.partial_quad(bytes, x, y, rect);
            }
        }
    }

    /// Copies those pixels of the quad at `x`, `y` that lie in `rect`.
    fn partial_quad(&self, bytes: &mut [u8], x: u32, y: u32, rect: Rect) {
        let mut quad = [[0; 16]];
        self.quads(x, y, &mut quad);
        for (index, pixel) in (0..).zip(quad[0].chunks(4)) {
            let [x, y] = [x + index % 2, y + index / 2];
            if !rect.intersection(Rect { x: x as i32, y: y as i32, width: 1, height: 1 }).is_empty() {
                bytes[self.target.offset(x, y % CELL, 0)..][..4].copy_from_slice(pixel);
            }
        }
    }

    /// Computes the target's quads from `x`, `y` rightward.
    fn quads(&self, x: u32, y: u32, quads: &mut [Quad]) {
        let extent = self.source.extent();
        let at = extent.offset(x.wrapping_add_signed(self.shift[0]), y.wrapping_add_signed(self.shift[1]), 0);
        let source: &[Quad] = self.source.bytes()[at..].as_chunks().0;
        let samples = source.as_chunks::<4>().0;
        if extent.samples == 1 {
            quads.copy_from_slice(&source[..quads.len()]);
        } else if self.first_sample {
            quads.iter_mut().zip(samples).for_each(|(quad, samples)| *quad = samples[0]);
        } else if self.is_srgb {
            average_light(quads, samples);
        } else {
            average(quads, samples);
        }
    }
}

/// The compiler vectorises this shape of loop, and needs the function's border to see that nothing aliases.
#[inline(never)]
fn average(quads: &mut [Quad], samples: &[[Quad; 4]]) {
    for (quad, [a, b, c, d]) in quads.iter_mut().zip(samples) {
        for i in 0..quad.len() {
            quad[i] =
                ((u16::from(a[i]) + u16::from(b[i]) + u16::from(c[i]) + u16::from(d[i]) + 2) >> 2) as u8;
        }
    }
}

/// The same for sRGB. Away from edges the samples are alike, and need no decoding.
fn average_light(quads: &mut [Quad], samples: &[[Quad; 4]]) {
    let (decode, encode) = (&*srgb::DECODE, &*srgb::ENCODE);
    for (quad, samples) in quads.iter_mut().zip(samples) {
        *quad = samples[0];
        if samples[1..].iter().all(|other| *other == samples[0]) {
            continue;
        }
        for (byte, mean) in quad.iter_mut().enumerate() {
            let bytes = samples.iter().map(|sample| usize::from(sample[byte]));
            *mean = if byte % 4 == 3 {
                ((bytes.sum::<usize>() + 2) / 4) as u8
            } else {
                let light: f32 = bytes.map(|encoded| decode[encoded]).sum();
                encode[(light * (srgb::ENCODE_STEPS / 4) as f32 + 0.5) as usize]
            };
        }
    }
}
