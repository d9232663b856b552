//! Framebuffers: the images that draws write.

use kiln_host::DefaultFloats;
use kiln_pipeline::{ATTACHMENTS, DEPTH, Layout, STENCIL, TargetKey, Targets};
use kiln_queue::{Resource, Threads};

use crate::batch::{self, Pending, Recorder, RoundMemory, Submission};
use crate::{Error, Format, Image, MAX_TARGETS, Query, Rect, Result, Rows};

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
/// With threads, draws may still be pending when their call returns. Whatever reads an image waits for them.
#[derive(Default)]
pub struct Framebuffer {
    images: [Option<Image>; ATTACHMENTS],
    /// Once the images are ready for kernels.
    description: Option<(TargetKey, Rect)>,
    /// The claims of draws on the calling thread, kept from one to the next.
    targets: Option<Box<Targets>>,
    recorder: Recorder,
    /// For draws that cannot wait.
    rounds: RoundMemory,
    samples_passed: Resource<u64>,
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
        self.recorder.start();
        *self.samples_passed.get()
    }

    /// Like [`samples_passed`](Self::samples_passed), without waiting.
    pub fn query_samples_passed(&mut self) -> Query<u64> {
        self.recorder.start();
        match self.samples_passed.read() {
            samples if samples.is_granted() => Query::known(*samples),
            samples => Query::later(Threads(2), move || *samples),
        }
    }

    /// Starts the draws that are still gathering, and does not wait for them.
    pub fn flush(&mut self) {
        self.recorder.start();
    }

    /// Completes the draws and clears that are pending.
    pub fn finish(&mut self) {
        self.samples_passed();
        if self.targets.is_none() {
            self.images.iter().flatten().for_each(|image| _ = image.surface());
        }
    }

    /// Draws on the calling thread, after the draws that are pending. `draw` returns its count of samples.
    #[inline(always)]
    pub(crate) fn draw_now(&mut self, draw: impl FnOnce(&mut Targets) -> Result<u64>) -> Result<()> {
        let samples = draw(self.targets()?)?;
        if samples > 0 {
            *self.samples_passed.get_mut() += samples;
        }
        Ok(())
    }

    /// Shares a draw among threads, and returns when it is done.
    pub(crate) fn draw_at_once(&mut self, threads: Threads, draw: &Pending<'_>) -> Result<()> {
        self.images.iter_mut().flatten().for_each(|image| image.threads = threads);
        let mut rounds = std::mem::take(&mut self.rounds);
        let drawn = self.draw_now(|targets| Ok(batch::draw_at_once(threads, targets, &mut rounds, draw)));
        self.rounds = rounds;
        drawn
    }

    /// Has threads draw while the caller goes on.
    #[inline]
    pub(crate) fn draw_later(&mut self, threads: Threads, draw: &Submission<'_, '_>) -> Result<()> {
        kiln_queue::make_room();
        if !self.recorder.add(threads, draw) {
            self.images.iter_mut().flatten().for_each(|image| image.threads = threads);
            let targets = self.claim()?;
            self.recorder.open(threads, targets, self.samples_passed.write(), draw);
        }
        Ok(())
    }

    fn images(&mut self) -> &mut [Option<Image>; ATTACHMENTS] {
        self.recorder.start();
        (self.description, self.targets) = (None, None);
        &mut self.images
    }

    /// What kernels are specialised for, and the pixels that all images have.
    #[inline]
    pub(crate) fn description(&mut self) -> Result<&(TargetKey, Rect)> {
        match &mut self.description {
            Some(description) => Ok(description),
            vacant => Ok(vacant.insert(prepare(&mut self.images)?)),
        }
    }

    /// The pixels, for the calling thread.
    #[inline]
    pub(crate) fn targets(&mut self) -> Result<&mut Targets> {
        if self.targets.is_none() {
            self.targets = Some(Box::new(self.claim()?));
        }
        Ok(self.targets.as_mut().expect("they were just claimed"))
    }

    /// Claims the images after all draws so far.
    #[cold]
    fn claim(&mut self) -> Result<Targets> {
        self.description()?;
        self.recorder.start();
        self.targets = None;
        let mut claims: [_; ATTACHMENTS] = Default::default();
        for (claim, image) in claims.iter_mut().zip(&mut self.images) {
            *claim = image.as_mut().map(Image::claim_mut).transpose()?;
        }
        Ok(Targets::new(claims, self.images.each_ref().map(|image| Some(image.as_ref()?.extent))))
    }
}

#[cold]
fn prepare(images: &mut [Option<Image>; ATTACHMENTS]) -> Result<(TargetKey, Rect)> {
    let samples = images.iter().flatten().next().map(Image::samples);
    for (place, image) in images.iter_mut().enumerate() {
        let Some(image) = image else { continue };
        check_format(place, image)?;
        if Some(image.samples()) != samples {
            return Err(Error::Mismatch("the framebuffer's images differ in their number of samples"));
        }
        image.arrange(Layout::Quads)?;
        image.own_pixels()?;
    }
    Ok(Targets::describe(&images.each_ref().map(|image| Some(image.as_ref()?.extent))))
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
        let extent = |place: usize| self.images[place].as_ref().map(|image| image.extent);
        f.debug_map().entries((0..ATTACHMENTS).filter_map(|place| Some((place, extent(place)?)))).finish()
    }
}
