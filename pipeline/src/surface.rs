//! The memory of one two-dimensional image.

use std::ops::Range;

use kiln_queue::Threads;

use crate::memory::Memory;
use crate::{Format, Rect};

/// The side of a cell: the square of pixels for which a surface remembers that it is cleared.
pub const CELL: u32 = 64;

/// Kernels load whole vectors, even at the last pixel.
pub(crate) const SLACK: usize = 64;

/// The order of pixels in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layout {
    /// Row by row, so that a filter gets two texels with one load.
    Rows,
    /// 2x2 quad by quad, so that a quad is one vector; within a quad, sample by sample. Targets have it.
    Quads,
}

/// Where a surface's pixels are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub format: Format,
    pub layout: Layout,
    pub width: u32,
    pub height: u32,
    /// 1 or 4.
    pub samples: u8,
    /// Pixels from one row to the next; a multiple of eight, because kernels may take four quads at a time.
    pub pitch: u32,
}

impl Extent {
    /// The byte offset of a sample.
    #[inline]
    pub fn offset(&self, x: u32, y: u32, sample: u8) -> usize {
        let (x, y, pitch) = (x as usize, y as usize, self.pitch as usize);
        let index = match self.layout {
            Layout::Rows => y * pitch + x,
            Layout::Quads => {
                let quad = ((y & !1) * pitch + (x & !1) * 2) * usize::from(self.samples);
                quad + usize::from(sample) * 4 + (y & 1) * 2 + (x & 1)
            }
        };
        index * self.format.bytes()
    }

    pub fn rect(&self) -> Rect {
        Rect::sized(self.width, self.height)
    }

    fn row_bytes(&self) -> usize {
        self.pitch as usize * usize::from(self.samples) * self.format.bytes()
    }

    /// The memory that the pixels take.
    pub fn bytes(&self) -> usize {
        self.row_bytes() * self.height.next_multiple_of(2) as usize
    }

    #[inline]
    fn cells_across(&self) -> usize {
        self.width.div_ceil(CELL).max(1) as usize
    }
}

/// The pixel that fills a cell, repeated to four bytes, if that is known.
type Cell = Option<[u8; 4]>;

/// Pixels, zero at first.
pub struct Surface {
    extent: Extent,
    memory: Memory,
    cells: Vec<Cell>,
}

/// Up to [`CELL`] rows of a surface, which one thread can change alone. Its cells are as high as it is.
pub struct Band<'a> {
    extent: Extent,
    rect: Rect,
    bytes: &'a mut [u8],
    cells: &'a mut [Cell],
}

impl Surface {
    /// `None` if there is not enough memory. A multisampled surface always has [`Layout::Quads`].
    pub fn new(format: Format, layout: Layout, width: u32, height: u32, samples: u8) -> Option<Self> {
        // Rows a power of two apart would compete for the same cache sets.
        let pitch =
            width.max(1).next_multiple_of(8) + if width >= 512 && width.is_multiple_of(256) { 16 } else { 0 };
        let layout = if samples > 1 { Layout::Quads } else { layout };
        let extent = Extent { format, layout, width, height, samples, pitch };
        let memory = Memory::zeroed(extent.bytes() + SLACK)?;
        let cells = vec![Some([0; 4]); extent.cells_across() * height.div_ceil(CELL) as usize];
        Some(Self { extent, memory, cells })
    }

    /// Fills `copy`, which is new and differs at most in its layout.
    pub fn copy_to(&self, copy: &mut Self) {
        let Extent { format, width, height, .. } = self.extent;
        if copy.extent == self.extent {
            copy.bytes_unmarked().copy_from_slice(self.bytes());
        } else {
            let mut row = vec![0; width as usize * format.bytes()];
            for y in 0..height {
                let cells = &self.cells[(y / CELL) as usize * self.extent.cells_across()..]
                    [..self.extent.cells_across()];
                // Leaves pages that were never written untouched.
                if cells.iter().any(|cell| *cell != Some([0; 4])) {
                    self.read_row(0, y, 0, &mut row);
                    copy.write_row(0, y, 0, &row);
                }
            }
        }
        copy.cells.clone_from(&self.cells);
    }

    #[inline]
    pub fn extent(&self) -> &Extent {
        &self.extent
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.memory
    }

    /// The memory. The caller must [`mark`](Self::mark) what it changes.
    #[inline]
    pub fn bytes_unmarked(&mut self) -> &mut [u8] {
        &mut self.memory
    }

    /// Notes that pixels in `rect`, which lies inside the surface, may have changed.
    #[inline]
    pub fn mark(&mut self, rect: Rect) {
        let columns = cells_of(rect.x, rect.width);
        for row in cells_of(rect.y, rect.height) {
            self.cells[row * self.extent.cells_across()..][columns.clone()].fill(None);
        }
    }

    #[inline]
    pub fn pixel(&self, x: u32, y: u32, sample: u8) -> &[u8] {
        &self.memory[self.extent.offset(x, y, sample)..][..self.extent.format.bytes()]
    }

    #[inline]
    pub fn pixel_mut(&mut self, x: u32, y: u32, sample: u8) -> &mut [u8] {
        self.cells[(y / CELL) as usize * self.extent.cells_across() + (x / CELL) as usize] = None;
        &mut self.memory[self.extent.offset(x, y, sample)..][..self.extent.format.bytes()]
    }

    /// The pixel, repeated to four bytes, that fills the cell around `x`, `y`, if that is known.
    #[inline]
    pub fn cleared_to(&self, x: u32, y: u32) -> Option<[u8; 4]> {
        self.cells[(y / CELL) as usize * self.extent.cells_across() + (x / CELL) as usize]
    }

    /// Copies as many pixels as `row` holds, from `x`, `y` rightward.
    pub fn read_row(&self, x: u32, y: u32, sample: u8, row: &mut [u8]) {
        let bytes = self.bytes();
        for_each_run(&self.extent, [x, y], sample, row.len(), |at, run| {
            copy_run(&mut row[run], &bytes[at..])
        });
    }

    /// Stores the pixels of `row`, from `x`, `y` rightward.
    pub fn write_row(&mut self, x: u32, y: u32, sample: u8, row: &[u8]) {
        let extent = self.extent;
        self.mark(Rect {
            x: x as i32,
            y: y as i32,
            width: (row.len() / extent.format.bytes()) as u32,
            height: 1,
        });
        let bytes = self.bytes_unmarked();
        for_each_run(&extent, [x, y], sample, row.len(), |at, run| {
            copy_run(&mut bytes[at..at + run.len()], &row[run])
        });
    }

    /// About how many bytes clearing `rect` to `pixel` would write.
    pub fn bytes_to_clear(&self, rect: Rect, pixel: &[u8]) -> usize {
        let (rect, word) = (rect.intersection(self.extent.rect()), as_cell(pixel));
        let row = |row: usize| &self.cells[row * self.extent.cells_across()..][cells_of(rect.x, rect.width)];
        let cells =
            cells_of(rect.y, rect.height).flat_map(row).filter(|cell| word.is_none() || **cell != word);
        cells.count() * (CELL * CELL) as usize * usize::from(self.extent.samples) * pixel.len()
    }

    /// Calls `work` on each band that `rect` touches, with as many threads as touching `bytes` of memory is worth.
    pub fn for_each_band(
        &mut self,
        threads: Threads,
        rect: Rect,
        bytes: usize,
        work: impl Fn(&mut Band) + Sync,
    ) {
        let (extent, across) = (self.extent, self.extent.cells_across());
        let rows = if threads.are_worth(bytes) { band_height(rect.height, threads) } else { CELL };
        let run = |memory: &mut [u8], cells: &mut [Cell]| {
            let parts = memory.chunks_mut(extent.row_bytes() * rows as usize).zip(cells.chunks_mut(across));
            let bands = (0..).step_by(rows as usize).zip(parts).map(|(y, (bytes, cells))| {
                let rect = Rect { y, ..Rect::sized(extent.width, rows) }.intersection(extent.rect());
                Band { extent, rect, bytes, cells }
            });
            let touched = bands.filter(|band| !band.rect.intersection(rect).is_empty());
            threads.share(bytes, touched, |mut band| work(&mut band));
        };
        let memory = &mut self.memory[..extent.bytes()];
        if rows == CELL {
            return run(memory, &mut self.cells);
        }
        let of_band = |band: u32| &self.cells[(band * rows / CELL) as usize * across..][..across];
        let mut parts: Vec<Cell> = (0..extent.height.div_ceil(rows)).flat_map(of_band).copied().collect();
        run(memory, &mut parts);
        for (cells, parts) in self.cells.chunks_mut(across).zip(parts.chunks(across * (CELL / rows) as usize))
        {
            for (column, cell) in cells.iter_mut().enumerate() {
                let are_alike = parts[column..].iter().step_by(across).all(|part| *part == parts[column]);
                *cell = parts[column].filter(|_| are_alike);
            }
        }
    }
}

/// A band as high as a cell can go to the thread that drew it. Lower ones give many threads enough to share.
pub fn band_height(rows: u32, threads: Threads) -> u32 {
    (rows / threads.0 as u32 / 4 + 1).next_power_of_two().clamp(8, CELL)
}

fn as_cell(pixel: &[u8]) -> Cell {
    let repeats = 4 % pixel.len() == 0 || pixel.iter().all(|byte| *byte == pixel[0]);
    repeats.then(|| std::array::from_fn(|byte| pixel[byte % pixel.len()]))
}

#[inline]
fn cells_of(start: i32, len: u32) -> Range<usize> {
    let start = start as u32;
    if len == 0 { 0..0 } else { (start / CELL) as usize..(start + len).div_ceil(CELL) as usize }
}

/// Calls `visit` with the offset in the surface and the range in the row of each contiguous run.
#[inline(always)]
fn for_each_run(
    extent: &Extent,
    [x, y]: [u32; 2],
    sample: u8,
    len: usize,
    mut visit: impl FnMut(usize, Range<usize>),
) {
    if extent.layout == Layout::Rows {
        return visit(extent.offset(x, y, 0), 0..len);
    }
    let size = extent.format.bytes();
    let mut done = if x % 2 == 1 { size.min(len) } else { 0 };
    visit(extent.offset(x, y, sample), 0..done);
    let mut at = extent.offset(x.next_multiple_of(2), y, sample);
    while done < len {
        let end = len.min(done + 2 * size);
        visit(at, done..end);
        (done, at) = (end, at + 4 * size * usize::from(extent.samples));
    }
}

/// Fills `to` from the start of `from`, without a call for two pixels of four bytes.
#[inline(always)]
fn copy_run(to: &mut [u8], from: &[u8]) {
    match <&mut [u8; 8]>::try_from(&mut *to) {
        Ok(to) => to.copy_from_slice(&from[..8]),
        Err(_) => to.copy_from_slice(&from[..to.len()]),
    }
}

impl Band<'_> {
    /// The pixels that it holds.
    pub fn rect(&self) -> Rect {
        self.rect
    }

    /// The memory, from the band's first row, after noting that pixels in `rect` may change.
    pub fn bytes_to_change(&mut self, rect: Rect) -> &mut [u8] {
        self.cells[cells_of(rect.x, rect.width)].fill(None);
        self.bytes
    }

    /// That of the whole surface.
    pub fn extent(&self) -> &Extent {
        &self.extent
    }

    /// Stores the pixels of `row`, from `x`, `y` rightward.
    pub fn write_row(&mut self, x: u32, y: u32, sample: u8, row: &[u8]) {
        self.cells[cells_of(x as i32, (row.len() / self.extent.format.bytes()) as u32)].fill(None);
        for_each_run(&self.extent, [x, y - self.rect.y as u32], sample, row.len(), |at, run| {
            copy_run(&mut self.bytes[at..at + run.len()], &row[run])
        });
    }

    /// Stores them in all their samples.
    pub fn write_pixels(&mut self, x: u32, y: u32, row: &[u8]) {
        (0..self.extent.samples).for_each(|sample| self.write_row(x, y, sample, row));
    }

    /// Sets the bits in `mask` of every sample in `rect` to those of `pixel`. Cells that already hold
    /// it are skipped, so that clearing costs in proportion to what was drawn.
    pub fn clear(&mut self, rect: Rect, pixel: &[u8], mask: &[u8]) {
        self.clear_with(rect, pixel, mask, |bytes, word| {
            bytemuck::cast_slice_mut(bytes).fill(u32::from_ne_bytes(word))
        });
    }

    /// The same, where `repeat` fills the long runs of memory.
    pub fn clear_with(&mut self, rect: Rect, pixel: &[u8], mask: &[u8], repeat: impl Fn(&mut [u8], [u8; 4])) {
        let rect = rect.intersection(self.rect);
        if rect.is_empty() {
            return;
        }
        let unmasked = mask.iter().all(|byte| *byte == 0xff);
        let word = as_cell(pixel);
        let columns = cells_of(rect.x, rect.width);
        let mut next = columns.start;
        while next < columns.end {
            let run = self.cells[next..columns.end]
                .iter()
                .take_while(|cell| word.is_none() || **cell != word)
                .count();
            let part = self.cell_rect(next..next + run).intersection(rect);
            match word.filter(|_| unmasked) {
                _ if run == 0 => {}
                Some(word) => self.fill(part, pixel, |bytes| repeat(bytes, word)),
                None => self.fill_masked(part, pixel, mask),
            }
            for column in next..next + run {
                let cell = self.cell_rect(column..column + 1);
                self.cells[column] = word.filter(|_| unmasked && cell.intersection(rect) == cell);
            }
            next += run + 1;
        }
    }

    fn cell_rect(&self, columns: Range<usize>) -> Rect {
        let cells =
            Rect { x: columns.start as i32 * CELL as i32, width: columns.len() as u32 * CELL, ..self.rect };
        cells.intersection(self.rect)
    }

    fn fill(&mut self, rect: Rect, pixel: &[u8], repeat: impl Fn(&mut [u8])) {
        // The padding beyond an odd edge belongs to no pixel and may be filled along.
        let whole_quads = |start: i32, len: u32, limit: u32| {
            let end = start as u32 + len;
            (start % 2 == 0 && (end.is_multiple_of(2) || end == limit))
                .then(|| start as u32..end.next_multiple_of(2))
        };
        let columns = whole_quads(rect.x, rect.width, self.extent.width);
        let rows = whole_quads(rect.y, rect.height, self.extent.height);
        let (Some(columns), Some(rows), Layout::Quads) = (columns, rows, self.extent.layout) else {
            return self.fill_masked(rect, pixel, &[0xff; 16]);
        };
        for y in rows.step_by(2).map(|y| y - self.rect.y as u32) {
            let bytes = &mut self.bytes
                [self.extent.offset(columns.start, y, 0)..self.extent.offset(columns.end, y, 0)];
            repeat(bytes);
        }
    }

    fn fill_masked(&mut self, rect: Rect, pixel: &[u8], mask: &[u8]) {
        for y in ((rect.y - self.rect.y) as u32..).take(rect.height as usize) {
            for x in (0..rect.width).map(|column| rect.x as u32 + column) {
                for sample in 0..self.extent.samples {
                    let stored = &mut self.bytes[self.extent.offset(x, y, sample)..][..pixel.len()];
                    for ((stored, new), mask) in stored.iter_mut().zip(pixel).zip(mask) {
                        *stored = *stored & !mask | new & mask;
                    }
                }
            }
        }
    }
}
