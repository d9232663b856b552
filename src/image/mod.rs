//! Images: what framebuffers draw into and textures sample.

mod background;
mod blit;
mod clear;
mod codec;
mod convert;
mod mipmap;
mod quad_rows;
mod resolve;
mod stretch;
#[cfg(test)]
mod tests;
mod transfer;

use std::sync::Arc;

use kiln_pipeline::{Layout, Surface};

use crate::threads::Threads;
use crate::{Error, Format, MAX_SIZE, Rect, Result};

pub use blit::Blit;
pub use codec::{Rgba, linear_to_srgb, srgb_to_linear};
pub use transfer::Rows;

/// A two-dimensional array of pixels, with row 0 at the bottom.
///
/// Cloning is cheap. Clones share their pixels until one of them changes, which copies them.
#[derive(Clone)]
pub struct Image {
    pub(crate) surface: Arc<Surface>,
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

    pub(crate) fn from_surface(surface: Surface) -> Self {
        Self { surface: Arc::new(surface), threads: Threads::default() }
    }

    /// How each pixel is stored.
    pub fn format(&self) -> Format {
        self.surface.extent().format
    }

    /// The width in pixels.
    pub fn width(&self) -> u32 {
        self.surface.extent().width
    }

    /// The height in pixels.
    pub fn height(&self) -> u32 {
        self.surface.extent().height
    }

    /// The samples in each pixel: 1 or 4.
    pub fn samples(&self) -> u32 {
        self.surface.extent().samples.into()
    }

    /// All its pixels.
    pub fn rect(&self) -> Rect {
        self.surface.extent().rect()
    }

    /// The pixels, for changing; copied first if they are shared.
    pub(crate) fn surface_mut(&mut self) -> Result<&mut Surface> {
        if Arc::get_mut(&mut self.surface).is_none() {
            *self = self.copied(self.surface.extent().layout)?;
        }
        Ok(Arc::get_mut(&mut self.surface).expect("a fresh copy is not shared"))
    }

    /// Puts the pixels in the order that `layout` names.
    pub(crate) fn arrange(&mut self, layout: Layout) -> Result<()> {
        if self.surface.extent().layout != layout {
            *self = self.copied(layout)?;
        }
        Ok(())
    }

    fn copied(&self, layout: Layout) -> Result<Self> {
        self.surface.copy(layout).map(Self::from_surface).ok_or(Error::OutOfMemory)
    }
}

/// Stores a row of pixels in all their samples.
fn write_samples(surface: &mut Surface, x: u32, y: u32, row: &[u8]) {
    for sample in 0..surface.extent().samples {
        surface.write_row(x, y, sample, row);
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.surface.extent().fmt(f)
    }
}
