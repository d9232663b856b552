//! Framebuffers: the images that draws write.

use std::sync::Arc;

use kiln_host::DefaultFloats;
use kiln_pipeline::{ATTACHMENTS, DEPTH, Layout, STENCIL, Targets};

use crate::batch::{Batch, Pending, Submission};
use crate::threads::Threads;
use crate::{Error, Format, Image, MAX_TARGETS, Result, Rows};

/// A place for an image in a [`Framebuffer`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Attachment {
    /// One of [`MAX_TARGETS`] colour images. Fixed-function shading writes all of them.
    Color(usize),
    /// An image of [`Format::F32`].
    Depth,
    /// An image of [`Format::STENCIL`].
    Stencil,
}

impl Attachment {
    fn place(self) -> Option<usize> {
        match self {
            Self::Color(index) => (index < MAX_TARGETS).then_some(index),
            Self::Depth => Some(DEPTH),
            Self::Stencil => Some(STENCIL),
        }
    }
}

/// The images that draws write. Draws reach the pixels that all of them have.
///
/// With threads, draws may still be pending when their call returns. Whatever looks at the images
/// finishes them first, which is why it takes `&mut self`.
#[derive(Default)]
pub struct Framebuffer {
    /// Empty while `targets` holds the pixels.
    images: [Option<Image>; ATTACHMENTS],
    /// The images' pixels, owned outright from one draw to the next.
    targets: Option<Box<Targets>>,
    batch: Batch,
    samples_passed: u64,
}

impl Framebuffer {
    /// A framebuffer with transparent black RGBA8 colour, and depth that is cleared to 1.
    pub fn new(width: u32, height: u32) -> Result<Self> {
        let mut framebuffer = Self::empty();
        for (attachment, format) in [(Attachment::Color(0), Format::RGBA8), (Attachment::Depth, Format::F32)]
        {
            framebuffer.attach(attachment, Image::allocate(format, Layout::Quads, [width, height], 1)?)?;
        }
        framebuffer.clear_depth(1.0)?;
        Ok(framebuffer)
    }

    /// A framebuffer without images.
    pub fn empty() -> Self {
        Self::default()
    }

    /// Puts `image` in a place. No pixels are copied unless a clone of it is alive at the next draw.
    pub fn attach(&mut self, attachment: Attachment, image: Image) -> Result<()> {
        let place = attachment.place().ok_or(Error::Mismatch("there is no such colour attachment"))?;
        check_format(place, &image)?;
        self.images()[place] = Some(image);
        Ok(())
    }

    /// Takes an image out.
    pub fn detach(&mut self, attachment: Attachment) -> Option<Image> {
        self.images()[attachment.place()?].take()
    }

    /// One of its images.
    pub fn image(&mut self, attachment: Attachment) -> Option<&Image> {
        self.images()[attachment.place()?].as_ref()
    }

    /// One of its images, for changing.
    pub fn image_mut(&mut self, attachment: Attachment) -> Option<&mut Image> {
        self.images()[attachment.place()?].as_mut()
    }

    /// Sets every pixel of every colour image.
    pub fn clear_color(&mut self, color: [f32; 4]) -> Result<()> {
        let _floats = DefaultFloats::enter();
        self.clear(0..MAX_TARGETS, color.map(f64::from))
    }

    /// Sets every pixel of the depth image, if there is one.
    pub fn clear_depth(&mut self, depth: f32) -> Result<()> {
        let _floats = DefaultFloats::enter();
        self.clear(DEPTH..DEPTH + 1, [depth.into(); 4])
    }

    /// Sets every pixel of the stencil image, if there is one.
    pub fn clear_stencil(&mut self, stencil: u8) -> Result<()> {
        self.clear(STENCIL..STENCIL + 1, [stencil.into(); 4])
    }

    fn clear(&mut self, places: std::ops::Range<usize>, value: [f64; 4]) -> Result<()> {
        self.images()[places]
            .iter_mut()
            .flatten()
            .try_for_each(|image| image.clear(image.rect(), value, [true; 4]))
    }

    /// The bytes of the first colour image.
    pub fn read_color(&mut self, rows: Rows) -> Result<Vec<u8>> {
        self.image(Attachment::Color(0))
            .ok_or(Error::Mismatch("the framebuffer has no colour image"))?
            .to_vec(rows)
    }

    /// The depth of each pixel, from 0 at the near plane to 1 at the far one.
    pub fn read_depth(&mut self, rows: Rows) -> Result<Vec<f32>> {
        let image =
            self.image(Attachment::Depth).ok_or(Error::Mismatch("the framebuffer has no depth image"))?;
        let len = image.width() as usize * image.height() as usize;
        let mut depths = bytemuck::allocation::try_zeroed_vec(len).map_err(|()| Error::OutOfMemory)?;
        image.read(image.rect(), bytemuck::cast_slice_mut(&mut depths), Rows { stride: None, ..rows })?;
        Ok(depths)
    }

    /// How many samples have passed in all draws with [`State::count_samples`](crate::State::count_samples).
    pub fn samples_passed(&mut self) -> u64 {
        self.finish();
        self.samples_passed
    }

    /// Completes the draws that are pending.
    #[inline]
    pub fn finish(&mut self) {
        if !self.batch.is_empty() {
            self.flush(None);
        }
    }

    fn flush(&mut self, last: Option<Pending<'_>>) {
        let _floats = DefaultFloats::enter();
        self.samples_passed += self.batch.flush(self.targets.as_mut().expect("a draw took the pixels"), last);
    }

    /// Draws on the calling thread, after the draws that are pending. `draw` returns its count of samples.
    #[inline(always)]
    pub(crate) fn draw_now(&mut self, draw: impl FnOnce(&mut Targets) -> Result<u64>) -> Result<()> {
        self.finish();
        self.samples_passed += draw(self.targets()?)?;
        Ok(())
    }

    /// Shares a draw among threads: later if it can wait, and else now.
    pub(crate) fn draw_threaded<'a>(
        &mut self,
        threads: Threads,
        draw: &Submission<'_, '_>,
        borrowed: impl FnOnce() -> Pending<'a>,
    ) {
        self.batch.threads = threads;
        if !self.batch.hold(draw) {
            self.flush(Some(borrowed()));
        } else if self.batch.is_full() {
            self.flush(None);
        }
    }

    fn images(&mut self) -> &mut [Option<Image>; ATTACHMENTS] {
        self.finish();
        if let Some(targets) = self.targets.take() {
            let threads = self.batch.threads;
            self.images = targets
                .into_surfaces()
                .map(|surface| Some(Image { threads, ..Image::from_surface(surface?) }));
        }
        &mut self.images
    }

    /// The pixels, ready for kernels.
    #[inline]
    pub(crate) fn targets(&mut self) -> Result<&mut Targets> {
        match &mut self.targets {
            Some(targets) => Ok(targets),
            vacant => Ok(vacant.insert(take_pixels(&mut self.images)?)),
        }
    }
}

#[cold]
fn take_pixels(images: &mut [Option<Image>; ATTACHMENTS]) -> Result<Box<Targets>> {
    let samples = images.iter().flatten().next().map(Image::samples);
    for (place, image) in images.iter_mut().enumerate() {
        let Some(image) = image else { continue };
        check_format(place, image)?;
        if Some(image.samples()) != samples {
            return Err(Error::Mismatch("the framebuffer's images differ in their number of samples"));
        }
        image.arrange(Layout::Quads)?;
        image.surface_mut()?;
    }
    let surfaces = std::mem::take(images).map(|image| Arc::into_inner(image?.surface));
    Ok(Box::new(Targets::new(surfaces)))
}

fn check_format(place: usize, image: &Image) -> Result<()> {
    match (place, image.format()) {
        (DEPTH, format) if format != Format::F32 => {
            Err(Error::WrongFormat { format, purpose: "a depth image" })
        }
        (STENCIL, format) if format != Format::STENCIL => {
            Err(Error::WrongFormat { format, purpose: "a stencil image" })
        }
        _ => Ok(()),
    }
}

impl std::fmt::Debug for Framebuffer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let extent = |place: usize| match &self.targets {
            Some(targets) => targets.get(place).map(|surface| *surface.extent()),
            None => self.images[place].as_ref().map(|image| *image.surface.extent()),
        };
        f.debug_map().entries((0..ATTACHMENTS).filter_map(|place| Some((place, extent(place)?)))).finish()
    }
}
