//! Images: what framebuffers draw into and textures sample.

mod background;
mod blit;
mod clear;
mod codec;
mod convert;
mod copy;
mod mipmap;
mod quad_copy;
mod recoding;
mod stretch;
#[cfg(test)]
mod tests;
mod transfer;

use std::sync::Arc;

use kiln_pipeline::{Extent, Layout, Surface};
use kiln_queue::{MOST_THREADS, Reading, Resource, Threads, Writing, make_room};

use crate::{Error, Format, MAX_SIZE, Rect, Result};

pub use blit::Blit;
pub use codec::{Rgba, linear_to_srgb, srgb_to_linear};
pub use transfer::Rows;

/// A two-dimensional array of pixels, with row 0 at the bottom.
///
/// Cloning is cheap. Clones share their pixels until one of them changes, which copies them. Pending draws are
/// not clones: a change is ordered after them, and a read waits for just those that write the image.
#[derive(Clone)]
pub struct Image {
    pixels: Arc<Resource<Surface>>,
    pub(crate) extent: Extent,
    /// Those that last drew into it, which then also clear, resolve and read it.
    pub(crate) threads: Threads,
}

impl Image {
    /// An image of zeros. It may be empty.
    pub fn new(format: Format, width: u32, height: u32) -> Result<Self> {
        Self::allocate(format, Layout::Rows, [width, height], 1)
    }

    /// An image of zeros with four samples in each pixel.
    pub fn multisampled(format: Format, width: u32, height: u32) -> Result<Self> {
        Self::allocate(format, Layout::Quads, [width, height], 4)
    }

    /// An image of tightly packed `pixels`, bottom row first.
    pub fn from_pixels(format: Format, width: u32, height: u32, pixels: &[u8]) -> Result<Self> {
        let mut image = Self::new(format, width, height)?;
        image.write(image.rect(), pixels, Rows::BOTTOM_UP)?;
        Ok(image)
    }

    pub(crate) fn allocate(
        format: Format,
        layout: Layout,
        [width, height]: [u32; 2],
        samples: u8,
    ) -> Result<Self> {
        if !format.is_pixel_format() {
            return Err(Error::WrongFormat { format, purpose: "an image" });
        }
        if width > MAX_SIZE || height > MAX_SIZE {
            return Err(Error::TooLarge { width, height });
        }
        Surface::new(format, layout, width, height, samples).map(Self::from_surface).ok_or(Error::OutOfMemory)
    }

    fn from_surface(surface: Surface) -> Self {
        let extent = *surface.extent();
        Self { pixels: Arc::new(Resource::new(surface, extent.bytes())), extent, threads: Threads::default() }
    }

    /// Sets how many threads write, copy and read it. At first that is one, and after a draw the renderer's.
    pub fn set_threads(&mut self, threads: usize) {
        self.threads = Threads(threads.clamp(1, MOST_THREADS));
    }

    /// How each pixel is stored.
    pub fn format(&self) -> Format {
        self.extent.format
    }

    /// The width in pixels.
    pub fn width(&self) -> u32 {
        self.extent.width
    }

    /// The height in pixels.
    pub fn height(&self) -> u32 {
        self.extent.height
    }

    /// The samples in each pixel: 1 or 4.
    pub fn samples(&self) -> u32 {
        self.extent.samples.into()
    }

    /// All its pixels.
    pub fn rect(&self) -> Rect {
        self.extent.rect()
    }

    /// The pixels, once they are written.
    #[inline]
    pub(crate) fn surface(&self) -> &Surface {
        self.pixels.get()
    }

    /// The pixels as they will be after the changes so far.
    pub(crate) fn claim(&self) -> Reading<Surface> {
        self.pixels.read()
    }

    pub(crate) fn claim_mut(&mut self) -> Result<Writing<Surface>> {
        Ok(self.own_pixels()?.write())
    }

    /// The pixels, for changing, once nothing else uses them.
    pub(crate) fn surface_mut(&mut self) -> Result<&mut Surface> {
        Ok(self.own_pixels()?.get_mut())
    }

    /// They are copied first if a clone shares them.
    pub(crate) fn own_pixels(&mut self) -> Result<&mut Resource<Surface>> {
        if Arc::get_mut(&mut self.pixels).is_none() {
            *self = self.copied(self.extent.layout)?;
        }
        Ok(Arc::get_mut(&mut self.pixels).expect("a fresh copy is not shared"))
    }

    /// Whether a change would have to wait, or to copy the pixels.
    fn is_busy(&self) -> bool {
        !self.pixels.is_idle() || Arc::strong_count(&self.pixels) > 1
    }

    /// Gives it new pixels of zeros.
    fn renew(&mut self, layout: Layout) -> Result<()> {
        let Extent { format, width, height, samples, .. } = self.extent;
        *self = Self { threads: self.threads, ..Self::allocate(format, layout, [width, height], samples)? };
        Ok(())
    }

    /// Has `work`, which touches about `bytes` of memory, change the pixels: at once if that is quick, and else
    /// as a command.
    fn change(
        &mut self,
        bytes: usize,
        work: impl FnOnce(&mut Surface, Threads) + Send + 'static,
    ) -> Result<()> {
        self.change_after(true, bytes, work)
    }

    /// Like [`change`](Self::change), for work that reads `source`.
    fn change_from(
        &mut self,
        source: &Self,
        bytes: usize,
        work: impl FnOnce(&Surface, &mut Surface, Threads) + Send + 'static,
    ) -> Result<()> {
        let claim = source.claim();
        self.change_after(claim.is_granted(), bytes, move |target, threads| work(&claim, target, threads))
    }

    fn change_after(
        &mut self,
        can_start: bool,
        bytes: usize,
        work: impl FnOnce(&mut Surface, Threads) + Send + 'static,
    ) -> Result<()> {
        let (threads, pixels) = (self.threads, self.own_pixels()?);
        if can_start && pixels.is_idle() && !threads.are_worth(bytes) {
            work(pixels.get_mut(), threads);
        } else {
            make_room();
            let mut claim = pixels.write();
            Threads(threads.0.max(2)).command(move || work(&mut claim, threads)).submit();
        }
        Ok(())
    }

    /// Puts the pixels in the order that `layout` names.
    pub(crate) fn arrange(&mut self, layout: Layout) -> Result<()> {
        if self.extent.layout != layout {
            *self = self.copied(layout)?;
        }
        Ok(())
    }

    fn copied(&self, layout: Layout) -> Result<Self> {
        let mut copy = self.clone();
        copy.renew(layout)?;
        copy.change_from(self, self.extent.bytes(), |source, target, _| source.copy_to(target))?;
        Ok(copy)
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.extent.fmt(f)
    }
}
