//! The default framebuffers: a context's view of the drawables that it draws to and reads.

use std::sync::Arc;

use crate::context::Context;
use crate::context::framebuffers::Window;
use crate::objects::config::Buffering;
use crate::objects::drawable::Drawable;
use crate::objects::framebuffer::{
    Attachment, Attachments, DEPTH, FRONT, Renderbuffer, STENCIL, names_front,
};
use crate::objects::registry::lock;
use crate::objects::storage::Storage;
use crate::prelude::*;

/// Where a drawable's buffers are attached.
const PLACES: [usize; 4] = [0, FRONT, DEPTH, STENCIL];

impl Context {
    /// Unnamed renderbuffers that are siblings of the drawable's buffers.
    fn attachments_for(&mut self, drawable: &Drawable) -> Result<Attachments> {
        let mut attachments = Attachments::default();
        for (place, buffer) in PLACES.into_iter().zip(&drawable.buffers) {
            let Some(buffer) = buffer else { continue };
            let renderbuffer = Renderbuffer { storage: Some(Storage::sibling_of(buffer)?) };
            let handle = self.shared.images.renderbuffers.create_unnamed(renderbuffer);
            attachments[place] = Some(Attachment::renderbuffer(handle));
        }
        Ok(attachments)
    }

    fn set_default_attachments(&mut self, draw: Attachments, read: Attachments) {
        let framebuffers = &mut self.images.framebuffers;
        framebuffers.objects[&framebuffers.default_draw].attachments = draw;
        framebuffers.objects[&framebuffers.default_read].attachments = read;
        self.shared.images.renderbuffers.sweep();
    }

    /// Chooses the drawables to draw to and to read. Without them, the context is surfaceless.
    pub fn bind_drawables(&mut self, drawables: Option<[Arc<Drawable>; 2]>) -> Result {
        self.reclaim_images();
        if let (Some(window), Some([draw, read])) = (&mut self.images.window, &drawables)
            && Arc::ptr_eq(&window.draw, draw)
            && Arc::ptr_eq(&window.read, read)
        {
            window.measured_for = None;
            return Ok(());
        }
        if let Some(Window { draw, accumulation: Some(image), .. }) = self.images.window.take() {
            *lock(&draw.accumulation) = Some(image);
        }
        self.set_default_attachments(Default::default(), Default::default());
        let Some([draw, read]) = drawables else { return Ok(()) };
        let (is_first, is_one) = (!self.images.had_window, Arc::ptr_eq(&draw, &read));
        self.fit_to_window(&read, is_first || !is_one)?;
        self.fit_to_window(&draw, is_first && !is_one)?;
        let drawn = self.attachments_for(&draw)?;
        let read_from = if is_one { drawn.clone() } else { self.attachments_for(&read)? };
        self.set_default_attachments(drawn, read_from);
        if is_first {
            self.adopt_first_drawables(&draw, &read);
        }
        let accumulation = lock(&draw.accumulation).take();
        self.images.window = Some(Window { draw, read, accumulation, measured_for: None });
        self.keep_named_front_buffers()
    }

    /// The first drawables decide the initial buffers, viewport and scissor box.
    fn adopt_first_drawables(&mut self, draw: &Drawable, read: &Drawable) {
        let initial = |drawable: &Drawable| match drawable.config.buffering {
            Buffering::Single if !self.options.is_embedded() => gl::FRONT,
            _ => gl::BACK,
        };
        let framebuffers = &mut self.images.framebuffers;
        framebuffers.objects[&framebuffers.default_draw].draw_buffers[0] = initial(draw);
        framebuffers.objects[&framebuffers.default_read].read_buffer = initial(read);
        let [width, height] = draw.size();
        let _floats = kiln_host::DefaultFloats::enter();
        self.viewport(0, 0, width, height);
        self.scissor(0, 0, width, height);
        self.images.had_window = true;
    }

    /// Gives the drawable the size of its window, if `is_due`.
    fn fit_to_window(&mut self, drawable: &Drawable, is_due: bool) -> Result {
        // A thread that holds the window system's lock may be waiting for the shared objects.
        self.shared.unlock();
        if is_due && let Some(size) = drawable.native_size().filter(|size| *size != drawable.size()) {
            self.reclaim_images();
            drawable.follow_size(size)?;
            self.reclaim_images();
        }
        Ok(())
    }

    /// Before the draw framebuffer is used: lets the default one follow its window's size.
    ///
    /// Asking costs a round trip. So that happens once in a frame, and again if a new viewport suggests that
    /// the program has heard of another size.
    #[inline]
    pub(super) fn follow_window(&mut self) -> Result {
        let viewport = self.parameters.viewport;
        let Some(window) = &mut self.images.window else { return Ok(()) };
        if window.measured_for == Some(viewport) || self.images.framebuffers.draw.name() != 0 {
            return Ok(());
        }
        let starts_frame = window.measured_for.replace(viewport).is_none();
        let drawable = window.draw.clone();
        let suggests_size =
            [viewport.x, viewport.y] == [0; 2] && [viewport.width, viewport.height] != drawable.size();
        self.fit_to_window(&drawable, starts_frame || suggests_size)
    }

    /// Publishes what was drawn to the default framebuffers, and adopts what other contexts drew.
    pub(super) fn exchange_window(&mut self) {
        if self.images.window.is_some() {
            let framebuffers = &self.images.framebuffers;
            let defaults = [&framebuffers.default_draw, &framebuffers.default_read];
            let members =
                defaults.iter().flat_map(|handle| framebuffers.objects[handle].attachments.iter().flatten());
            self.shared.images.exchange(members);
        }
    }

    /// Tells each drawable whose front buffer is chosen for drawing or reading.
    pub(super) fn keep_named_front_buffers(&mut self) -> Result {
        let (Some(window), framebuffers) = (&self.images.window, &self.images.framebuffers) else {
            return Ok(());
        };
        if framebuffers.objects[&framebuffers.default_draw].draw_buffers.into_iter().any(names_front) {
            window.draw.keep_front()?;
        }
        if names_front(framebuffers.objects[&framebuffers.default_read].read_buffer) {
            window.read.keep_front()?;
        }
        Ok(())
    }

    /// Starts all draws, and lets the next one look at the window's size.
    pub fn end_frame(&mut self) {
        self.reclaim_images();
        if let Some(window) = &mut self.images.window {
            window.measured_for = None;
        }
    }

    /// Starts all draws, and shows the front buffer if it changed. With `waits`, it has arrived on return.
    pub fn present(&mut self, waits: bool) -> Result {
        self.reclaim_images();
        self.shared.unlock();
        let Some(window) = &mut self.images.window else { return Ok(()) };
        if window.draw.flush()? {
            window.measured_for = None;
        }
        if waits {
            window.draw.wait();
        }
        Ok(())
    }

    /// Lets GL see what the window system has drawn to the drawables, and what size they have.
    pub fn read_back_drawables(&mut self) -> Result {
        self.end_frame();
        let Some(Window { draw, read, .. }) = &self.images.window else { return Ok(()) };
        let mut drawables = vec![draw.clone(), read.clone()];
        drawables.dedup_by(|one, other| Arc::ptr_eq(one, other));
        drawables.iter().try_for_each(|drawable| {
            self.fit_to_window(drawable, true)?;
            self.shared.unlock();
            drawable.read_back()
        })
    }
}
