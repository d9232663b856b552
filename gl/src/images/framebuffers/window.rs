//! The default framebuffer.

use kiln::Image;

use super::{Attachment, DEPTH, Framebuffer, Owner, Renderbuffer, STENCIL};
use crate::images::formats::InternalFormat;
use crate::images::storage::{Plane, SAMPLES, Shape, Storage};
use crate::prelude::*;

/// What a default framebuffer has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Config {
    pub alpha: bool,
    pub depth_bits: u8,
    pub stencil_bits: u8,
    pub accum_bits: u8,
    pub multisampled: bool,
    /// Its one colour buffer is called `BACK`, as in EGL, and not `FRONT`, as in OSMesa.
    pub back_buffer: bool,
}

const PLACES: [usize; 3] = [0, DEPTH, STENCIL];

/// The images of a default framebuffer.
pub struct Window {
    pub(super) config: Config,
    size: [u32; 2],
    /// Those for [`PLACES`]. While the window is current, unnamed renderbuffers have them.
    storages: [Option<Storage>; 3],
    pub(super) accumulation: Option<Image>,
}

impl Window {
    /// Images are allocated when they are first used.
    pub fn new(config: Config, width: u32, height: u32) -> Self {
        Self { config, size: [width, height], storages: Default::default(), accumulation: None }
    }

    fn allocate(&mut self) -> Result {
        let config = self.config;
        let depth = if config.depth_bits <= 16 { gl::DEPTH_COMPONENT16 } else { gl::DEPTH_COMPONENT24 };
        let names = [
            Some(if config.alpha { gl::RGBA8 } else { gl::RGB8 }),
            (config.depth_bits > 0).then_some(depth),
            (config.stencil_bits > 0).then_some(gl::STENCIL_INDEX8),
        ];
        let (size, samples) =
            ([self.size[0], self.size[1], 1], if config.multisampled { SAMPLES } else { 0 });
        for (storage, name) in self.storages.iter_mut().zip(names).filter(|(storage, _)| storage.is_none()) {
            let shape = name
                .and_then(InternalFormat::find)
                .map(|format| Shape { samples, ..Shape::new(format, size) });
            *storage = shape.map(Storage::new).transpose()?;
        }
        Ok(())
    }
}

impl Context {
    fn window_buffer(&mut self, place: usize) -> Option<&mut Renderbuffer> {
        let framebuffers = &self.images.framebuffers;
        match &framebuffers.objects[&framebuffers.default].attachments[place].as_ref()?.owner {
            Owner::Renderbuffer(handle) => Some(&mut self.shared.images.renderbuffers[handle]),
            Owner::Texture(_) => None,
        }
    }

    /// Exchanges the default framebuffer. Without one, the context is surfaceless.
    pub fn replace_window(&mut self, mut window: Option<Window>) -> Option<Window> {
        self.reclaim_images();
        let storages = PLACES.map(|place| self.window_buffer(place)?.storage.take());
        let previous = self.images.window.take().map(|window| Window { storages, ..window });
        if let Some(Err(error)) = window.as_mut().map(Window::allocate) {
            self.raise(&error);
        }
        let framebuffers = &mut self.images.framebuffers;
        let default = &mut framebuffers.objects[&framebuffers.default];
        default.attachments = Default::default();
        if let Some(window) = &mut window {
            if !std::mem::replace(&mut self.images.had_window, true) {
                *default = Framebuffer::new(if window.config.back_buffer { gl::BACK } else { gl::FRONT });
            }
            for (place, storage) in
                PLACES.into_iter().zip(&mut window.storages).filter(|(_, kept)| kept.is_some())
            {
                let renderbuffer = Renderbuffer { storage: storage.take(), changed: false };
                let handle = self.shared.images.renderbuffers.create_unnamed(renderbuffer);
                default.attachments[place] = Some(Attachment::renderbuffer(handle));
            }
        }
        self.images.window = window;
        previous
    }

    /// The default framebuffer's colours as RGBA8, if they changed since the last call. Without
    /// [`Config::alpha`], their alpha means nothing.
    pub fn changed_window_color(&mut self) -> Result<Option<&Image>> {
        self.reclaim_images();
        let Some(buffer) = self.window_buffer(0) else { return Ok(None) };
        let changed = std::mem::take(&mut buffer.changed);
        buffer.storage.as_ref().filter(|_| changed).map(|storage| storage.image(0, Plane::Main)).transpose()
    }

    /// The default framebuffer's depths, if it has any.
    pub fn window_depth(&mut self) -> Result<Option<&Image>> {
        self.reclaim_images();
        let storage = self.window_buffer(DEPTH).and_then(|buffer| buffer.storage.as_ref());
        storage.map(|storage| storage.image(0, Plane::Main)).transpose()
    }
}
