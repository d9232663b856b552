//! Copies pixels between images and the caller's memory.

use kiln_jit::{RowSource, copy_rows};
use kiln_pipeline::{CELL, Layout, Surface, band_height};
use kiln_queue::Threads;

use super::codec;
use crate::{Error, Format, Image, Rect, Result};

/// A read of this size would not stay in a core's own cache for its caller anyway.
const STREAMED_BYTES: usize = 2 << 20;

/// How rows of pixels lie in the caller's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rows {
    /// The bytes from one row to the next; `None` packs them tightly.
    pub stride: Option<usize>,
    /// The top row comes first, as in most file formats.
    pub top_first: bool,
}

impl Rows {
    /// Tightly packed, bottom row first, as in OpenGL.
    pub const BOTTOM_UP: Self = Self { stride: None, top_first: false };
    /// Tightly packed, top row first.
    pub const TOP_DOWN: Self = Self { stride: None, top_first: true };

    /// Where the caller's row of this number lies in the image.
    pub(super) fn y_of(self, rect: Rect, row: usize) -> u32 {
        rect.y as u32 + if self.top_first { rect.height - 1 - row as u32 } else { row as u32 }
    }
}

impl Image {
    /// Copies the pixels of `rect` out; of a multisampled image, each pixel's first sample.
    pub fn read(&self, rect: Rect, pixels: &mut [u8], rows: Rows) -> Result<()> {
        let Some([row_len, stride]) = self.check_transfer(self.format(), rect, pixels.len(), rows)? else {
            return Ok(());
        };
        let pixels = &mut pixels[..(rect.height as usize - 1) * stride + row_len];
        let streaming = pixels.len() >= STREAMED_BYTES;
        let surface = self.surface();
        share_rows(self.threads, pixels, stride, |first, chunk| {
            read_lines(surface, rect, first, chunk, [row_len, stride], rows, streaming)
        });
        Ok(())
    }

    /// All pixels, tightly packed, in the order of `rows`.
    pub fn to_vec(&self, rows: Rows) -> Result<Vec<u8>> {
        let len = self.width() as usize * self.height() as usize * self.format().bytes();
        let mut pixels = bytemuck::allocation::try_zeroed_vec(len).map_err(|()| Error::OutOfMemory)?;
        self.read(self.rect(), &mut pixels, Rows { stride: None, ..rows })?;
        Ok(pixels)
    }

    /// Copies pixels into `rect`; of a multisampled image, into every sample.
    pub fn write(&mut self, rect: Rect, pixels: &[u8], rows: Rows) -> Result<()> {
        self.upload(self.format(), rect, pixels, rows)
    }

    /// A busy image gets new memory if all of it changes, and else a command with a copy of the pixels.
    pub(super) fn upload(&mut self, format: Format, rect: Rect, pixels: &[u8], rows: Rows) -> Result<()> {
        let Some([row_len, stride]) = self.check_transfer(format, rect, pixels.len(), rows)? else {
            return Ok(());
        };
        if self.is_busy() && rect == self.rect() {
            self.renew(self.extent.layout)?;
        }
        let (threads, own) = (self.threads, self.own_pixels()?);
        if own.is_idle() {
            write_lines(own.get_mut(), threads, format, rect, pixels, rows);
            return Ok(());
        }
        let mut copy = Vec::new();
        copy.try_reserve_exact(row_len * rect.height as usize).map_err(|_| Error::OutOfMemory)?;
        pixels.chunks(stride).take(rect.height as usize).for_each(|line| copy.extend(&line[..row_len]));
        let (bytes, copy) = (copy.len(), kiln_queue::retained(copy));
        self.change(bytes, move |surface, threads| {
            write_lines(surface, threads, format, rect, &copy, Rows { stride: None, ..rows })
        })
    }

    /// The length and the stride of the caller's rows, or `None` if there is nothing to copy.
    pub(super) fn check_transfer(
        &self,
        format: Format,
        rect: Rect,
        len: usize,
        rows: Rows,
    ) -> Result<Option<[usize; 2]>> {
        if rect.is_empty() {
            return Ok(None);
        }
        if rect.intersection(self.rect()) != rect {
            return Err(Error::OutsideImage(rect));
        }
        let row_len = rect.width as usize * format.bytes();
        let stride = rows.stride.unwrap_or(row_len);
        if stride < row_len {
            return Err(Error::Mismatch("the stride is shorter than a row"));
        }
        let needed = stride.saturating_mul(rect.height as usize - 1).saturating_add(row_len);
        if len < needed {
            return Err(Error::ShortSlice { needed, len });
        }
        Ok(Some([row_len, stride]))
    }
}

/// Fills `chunk` with the caller's rows from number `first` on.
pub(super) fn read_lines(
    surface: &Surface,
    rect: Rect,
    first: usize,
    chunk: &mut [u8],
    [row_len, stride]: [usize; 2],
    rows: Rows,
    streaming: bool,
) {
    let x = rect.x as u32;
    let lines = chunk.chunks_mut(stride).map(|line| &mut line[..row_len]);
    let lines = lines.zip(first..).map(|(line, row)| (rows.y_of(rect, row), line));
    if !has_word_quads(surface, rect) {
        return lines.for_each(|(y, line)| surface.read_row(x, y, 0, line));
    }
    if !streaming {
        return copy_rows(lines.flat_map(|(y, line)| runs(surface, x, y, [line])), false);
    }
    // Streamed stores are twice as fast when both rows of a quad are taken at once.
    let (mut lines, mut alone) = (lines.peekable(), Vec::new());
    let pairs = std::iter::from_fn(|| {
        loop {
            let (y, line) = lines.next()?;
            match lines.next_if(|(next, _)| next / 2 == y / 2) {
                Some((next, other)) if next > y => return Some((y, [line, other])),
                Some((next, other)) => return Some((next, [other, line])),
                None => alone.push((y, line)),
            }
        }
    });
    copy_rows(pairs.flat_map(|(y, pair)| runs(surface, x, y, pair)), true);
    copy_rows(alone.into_iter().flat_map(|(y, line)| runs(surface, x, y, [line])), true);
}

/// Calls `work` on parts of `bytes` that hold whole rows, with the number of each part's first row.
pub(super) fn share_rows(
    threads: Threads,
    bytes: &mut [u8],
    stride: usize,
    work: impl Fn(usize, &mut [u8]) + Sync,
) {
    let rows = band_height((bytes.len() / stride) as u32, threads) as usize;
    let (len, parts) = (bytes.len(), bytes.chunks_mut(stride.saturating_mul(rows)).enumerate());
    threads.share(len, parts, |(part, bytes)| work(part * rows, bytes));
}

/// Stores `pixels` of `format`, which have been checked.
fn write_lines(
    surface: &mut Surface,
    threads: Threads,
    format: Format,
    rect: Rect,
    pixels: &[u8],
    rows: Rows,
) {
    let (own, row_len) = (surface.extent().format, rect.width as usize * format.bytes());
    surface.for_each_band(threads, rect, row_len * rect.height as usize, |band| {
        let part = band.rect().intersection(rect);
        let mut stored = vec![0; if format == own { 0 } else { rect.width as usize * own.bytes() }];
        for y in (part.y as u32..).take(part.height as usize) {
            let row = rows.y_of(rect, (y - rect.y as u32) as usize) - rect.y as u32;
            let mut line = &pixels[row as usize * rows.stride.unwrap_or(row_len)..][..row_len];
            if format != own {
                codec::convert(format, line, own, &mut stored);
                line = &stored;
            }
            band.write_pixels(rect.x as u32, y, line);
        }
    });
}

/// Cuts the `lines` that start at `x`, `y` where the cells change between drawn and cleared. Cleared cells
/// are not read at all.
fn runs<'a, const ROWS: usize>(
    surface: &'a Surface,
    mut x: u32,
    y: u32,
    mut lines: [&'a mut [u8]; ROWS],
) -> impl Iterator<Item = ([&'a mut [u8]; ROWS], RowSource<'a>)> {
    let end = x + (lines[0].len() / 4) as u32;
    std::iter::from_fn(move || {
        let (start, cleared) = (x, (x < end).then(|| surface.cleared_to(x, y))?);
        while x < end && surface.cleared_to(x, y) == cleared {
            x = end.min((x + 1).next_multiple_of(CELL));
        }
        let parts = lines
            .each_mut()
            .map(|line| line.split_off_mut(..4 * (x - start) as usize).expect("the lines reach the end"));
        let quads = || RowSource::Quads(&surface.bytes()[surface.extent().offset(start, y, 0)..]);
        Some((parts, cleared.map_or_else(quads, RowSource::Repeated)))
    })
}

fn has_word_quads(surface: &Surface, rect: Rect) -> bool {
    let extent = surface.extent();
    extent.layout == Layout::Quads && extent.format.bytes() == 4 && extent.samples == 1 && rect.x % 2 == 0
}
