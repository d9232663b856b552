//! The objects that contexts can share.

use std::cell::OnceCell;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::lists::Library;
use crate::objects::buffer::Buffer;
use crate::objects::framebuffer::Owner;
use crate::objects::held::HeldImages;
use crate::objects::query::Fences;
use crate::objects::table::Objects;
use crate::objects::{Labels, program};

#[derive(Default)]
pub struct Shared {
    pub buffers: Objects<Buffer>,
    /// Whether a program has ever been able to change a buffer without a call.
    pub has_coherent_mappings: bool,
    pub lists: Library,
    pub fences: Fences,
    pub labels: Labels,
    pub images: crate::objects::images::Shared,
    /// One for each context.
    pub held_images: Objects<HeldImages>,
    pub shaders: program::Shared,
}

impl Shared {
    /// Whether the program has named any object.
    #[cfg(windows)]
    pub fn has_names(&self) -> bool {
        let images = &self.images;
        !self.lists.lists.is_empty()
            || self.buffers.has_names()
            || self.shaders.objects.has_names()
            || images.textures.has_names()
            || images.samplers.has_names()
            || images.renderbuffers.has_names()
    }
}

/// A context's way to the [`Shared`] objects. The first use within a command locks them, and dispatch
/// unlocks them when it ends, so that commands that use none take no lock.
pub struct ShareGroup {
    // Declared first, so that it is dropped before the mutex that it borrows.
    guard: OnceCell<MutexGuard<'static, Shared>>,
    objects: Arc<Mutex<Shared>>,
}

impl ShareGroup {
    pub fn join(objects: Arc<Mutex<Shared>>) -> Self {
        Self { guard: OnceCell::new(), objects }
    }

    #[inline]
    pub fn unlock(&mut self) {
        if self.guard.get().is_some() {
            self.guard.take();
        }
    }
}

impl Deref for ShareGroup {
    type Target = Shared;

    #[inline]
    fn deref(&self) -> &Shared {
        self.guard.get_or_init(|| {
            // SAFETY: the mutex is on the heap, and `objects` keeps it alive for longer than `guard`.
            let mutex: &'static Mutex<Shared> = unsafe { &*Arc::as_ptr(&self.objects) };
            mutex.lock().unwrap_or_else(PoisonError::into_inner)
        })
    }
}

impl DerefMut for ShareGroup {
    #[inline]
    fn deref_mut(&mut self) -> &mut Shared {
        let _locked: &Shared = self;
        self.guard.get_mut().expect("it was just locked")
    }
}

impl Shared {
    /// Has every context that holds an image of a wanted object release its images. Returns whether any did.
    pub fn release_images_of(&mut self, is_wanted: impl Fn(&Owner) -> bool) -> bool {
        let mut any = false;
        for held in self.held_images.iter_mut() {
            if held.is_holding && held.attachments.iter().any(|(_, attachment)| is_wanted(&attachment.owner))
            {
                held.release(&mut self.images);
                any = true;
            }
        }
        any
    }
}
