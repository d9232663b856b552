//! Drawables: the buffers behind a default framebuffer, and the way their pictures reach the user.
//!
//! A drawable sees only what contexts have published, so any thread may swap it.

use std::sync::atomic::AtomicU32;
use std::sync::{Arc, Mutex};

use kiln::{Blit, Image};

use super::config::{Buffering, Config};
use super::registry::lock;
use super::storage::siblings::SharedImage;
use crate::prelude::*;

/// Shows finished pictures. Without [`Config::alpha`], their alpha means nothing.
pub trait Presenter: Send {
    fn show(&mut self, colors: &Image) -> Result;

    /// Is called at each flush.
    fn show_depths(&mut self, _depths: &Image) -> Result {
        Ok(())
    }

    /// How large the place is now, if others can resize it and it still exists.
    fn size(&mut self) -> Option<[u32; 2]> {
        None
    }

    /// Whether the place had been destroyed when its size was last asked for.
    fn is_gone(&self) -> bool {
        false
    }

    /// Returns when the last picture can be seen.
    fn wait(&mut self) {}

    /// Writes the last picture that it showed into `colors`.
    fn recall(&mut self, _colors: &mut Image) -> Result {
        Ok(())
    }

    /// Writes what the place holds now into `colors`, with whatever the window system drew there.
    fn read_back(&mut self, _colors: &mut Image) -> Result {
        Ok(())
    }
}

pub struct Drawable {
    pub config: Config,
    /// It is only kept for queries: no presenter has a vertical blank to wait for.
    pub swap_interval: AtomicU32,
    /// In the order of [`Config::shapes`].
    pub buffers: [Option<Arc<SharedImage>>; 4],
    /// A context holds it while the drawable is current.
    pub accumulation: Mutex<Option<Image>>,
    output: Mutex<Output>,
}

struct Output {
    presenter: Option<Box<dyn Presenter>>,
    /// Swaps fill the front buffer only once a program has named it, since that costs a copy in each frame.
    keeps_front: bool,
    /// The version of the front buffer that the presenter has.
    shown: u64,
    /// Room for the mean of the samples.
    resolved: Option<Image>,
}

/// `colors` with one sample in each pixel.
fn resolve<'a>(colors: &'a Image, room: &'a mut Option<Image>) -> Result<&'a Image> {
    if colors.samples() == 1 {
        return Ok(colors);
    }
    let resolved = match room.take().filter(|image| image.rect() == colors.rect()) {
        Some(image) => room.insert(image),
        None => room.insert(Image::new(colors.format(), colors.width(), colors.height())?),
    };
    resolved.blit(colors, &Blit::new(colors.rect(), colors.rect()))?;
    Ok(resolved)
}

impl Output {
    fn show(&mut self, colors: &Image) -> Result {
        let Some(presenter) = &mut self.presenter else { return Ok(()) };
        presenter.show(resolve(colors, &mut self.resolved)?)
    }
}

impl Drawable {
    /// Its buffers take no memory until they are drawn to.
    pub fn new(config: Config, size: [u32; 2], presenter: Option<Box<dyn Presenter>>) -> Result<Arc<Self>> {
        let mut buffers: [_; 4] = Default::default();
        for (buffer, shape) in buffers.iter_mut().zip(config.shapes(size)) {
            *buffer = shape.map(SharedImage::buffer).transpose()?;
        }
        let keeps_front = presenter.is_none() || config.buffering != Buffering::Double;
        let output = Mutex::new(Output { presenter, keeps_front, shown: 0, resolved: None });
        Ok(Arc::new(Self {
            config,
            swap_interval: 1.into(),
            buffers,
            accumulation: Mutex::default(),
            output,
        }))
    }

    /// A drawable that shows nowhere. With `largest`, it is as much of `size` as there is room for.
    pub fn pbuffer(config: Config, size: [u32; 2], largest: bool) -> Result<Arc<Self>> {
        let mut limit = kiln::MAX_SIZE;
        loop {
            match Self::new(config, size.map(|side| if largest { side.min(limit) } else { side }), None) {
                Err(_) if largest && limit > 1 => limit /= 2,
                made => return made,
            }
        }
    }

    /// The colour buffer that is drawn to at first.
    pub fn color(&self) -> &Arc<SharedImage> {
        self.buffers[0].as_ref().expect("every drawable has colours")
    }

    fn front(&self) -> &SharedImage {
        self.buffers[1].as_ref().unwrap_or(self.color())
    }

    pub fn size(&self) -> [u32; 2] {
        let [width, height, _] = self.color().shape().size;
        [width, height]
    }

    /// The size that the window has now, which the buffers take at [`follow_size`](Self::follow_size).
    pub fn native_size(&self) -> Option<[u32; 2]> {
        let size = lock(&self.output).presenter.as_mut()?.size()?;
        Some(size.map(|side| side.min(kiln::MAX_SIZE)))
    }

    pub fn is_gone(&self) -> bool {
        lock(&self.output).presenter.as_ref().is_some_and(|presenter| presenter.is_gone())
    }

    pub fn follow_size(&self, size: [u32; 2]) -> Result {
        let mut output = lock(&self.output);
        let was_shown = output.shown == self.front().version();
        self.buffers.iter().flatten().try_for_each(|buffer| buffer.resize(size))?;
        if was_shown {
            output.shown = self.front().version();
        }
        Ok(())
    }

    /// Shows the front buffer, if it has changed. Returns whether it had.
    pub fn flush(&self) -> Result<bool> {
        let mut output = lock(&self.output);
        let Some(presenter) = &mut output.presenter else { return Ok(false) };
        if let Some(depths) = self.buffers[2].as_ref().and_then(|buffer| buffer.pixels()) {
            presenter.show_depths(&depths)?;
        }
        let version = self.front().version();
        let Some(colors) = self.front().pixels().filter(|_| version != output.shown) else {
            return Ok(false);
        };
        output.shown = version;
        output.show(&colors).map(|()| true)
    }

    /// Copies the back buffer to the front, if there are both, and shows that.
    pub fn swap(&self) -> Result {
        if self.config.buffering != Buffering::Double {
            return self.flush().map(drop);
        }
        let mut output = lock(&self.output);
        let Some(colors) = self.color().pixels() else { return Ok(()) };
        if output.keeps_front {
            self.front().set_pixels(colors.clone());
        }
        output.shown = self.front().version();
        output.show(&colors)
    }

    /// Shows the colours in another place too.
    pub fn copy_to(&self, presenter: &mut dyn Presenter) -> Result {
        let Some(colors) = self.color().pixels() else { return Ok(()) };
        presenter.show(resolve(&colors, &mut None)?)
    }

    /// Returns when what was shown can be seen.
    pub fn wait(&self) {
        if let Some(presenter) = &mut lock(&self.output).presenter {
            presenter.wait();
        }
    }

    /// From now on, the front buffer holds what was last swapped.
    pub fn keep_front(&self) -> Result {
        let mut output = lock(&self.output);
        match std::mem::replace(&mut output.keeps_front, true) {
            true => Ok(()),
            false => self.fill_front(&mut output, |presenter, colors| presenter.recall(colors)),
        }
    }

    /// Brings what the window system has drawn into the front buffer, unless GL's own drawing is yet to show.
    pub fn read_back(&self) -> Result {
        let mut output = lock(&self.output);
        match output.keeps_front && output.shown == self.front().version() {
            true => self.fill_front(&mut output, |presenter, colors| presenter.read_back(colors)),
            false => Ok(()),
        }
    }

    fn fill_front(&self, output: &mut Output, fill: fn(&mut dyn Presenter, &mut Image) -> Result) -> Result {
        if let (Some(presenter), Some(mut colors)) = (&mut output.presenter, self.front().pixels()) {
            fill(&mut **presenter, &mut colors)?;
            self.front().set_pixels(colors);
            output.shown = self.front().version();
        }
        Ok(())
    }
}
