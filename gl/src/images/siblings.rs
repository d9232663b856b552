//! Pixels that several objects have in common, across share groups: a drawable's buffers, EGL's images, and
//! the layers of texture views.
//!
//! Each sibling draws to images of its own. Whenever its context completes its draws, it publishes what it
//! changed and adopts what others have published. Images are copied on write, so neither step copies pixels.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use kiln::{Blit, Image};

use super::Shared;
use super::formats::InternalFormat;
use super::framebuffers::{Attachment, Owner};
use super::storage::{Plane, Shape, Snapshot, Storage};
use crate::prelude::*;
use crate::registry::lock;

type Planes = [Option<Image>; 2];

/// What siblings last published.
pub struct SharedImage {
    latest: Mutex<Latest>,
    /// Rises with each change of `latest`, under its lock.
    version: AtomicU64,
    /// A sibling that starts to write takes the pixels back, which spares it a copy in every frame.
    lends: bool,
}

struct Latest {
    shape: Shape,
    planes: Option<Planes>,
    /// Whose texels the planes store. Views differ in it.
    format: InternalFormat,
}

/// Ties one layer of a storage to its siblings.
pub struct Link {
    image: Arc<SharedImage>,
    layer: u32,
    version: u64,
    changed: bool,
}

impl SharedImage {
    /// A buffer of a drawable, filled with zeros.
    pub(super) fn buffer(shape: Shape) -> Result<Arc<Self>> {
        Ok(Self::new(shape, Storage::new(shape)?.snapshot(0)?, true))
    }

    fn new(shape: Shape, Snapshot { format, planes }: Snapshot, lends: bool) -> Arc<Self> {
        let latest = Mutex::new(Latest { shape, planes: Some(planes), format });
        Arc::new(Self { latest, version: AtomicU64::new(0), lends })
    }

    pub(super) fn shape(&self) -> Shape {
        lock(&self.latest).shape
    }

    pub(super) fn version(&self) -> u64 {
        self.version.load(Ordering::Acquire)
    }

    /// The colours or depths, unless a context is drawing to them.
    pub(super) fn pixels(&self) -> Option<Image> {
        lock(&self.latest).planes.as_ref()?[Plane::Main as usize].clone()
    }

    /// Gives all siblings these colours, which have the image's shape.
    pub(super) fn set_pixels(&self, pixels: Image) {
        self.publish(&mut lock(&self.latest), [Some(pixels), None]);
    }

    /// Keeps the pixels that the old and the new size have in common.
    pub(super) fn resize(&self, [width, height]: [u32; 2]) -> Result {
        let mut latest = lock(&self.latest);
        let shape = Shape { size: [width, height, 1], ..latest.shape };
        let mut planes = Storage::new(shape)?.snapshot(0)?.planes;
        let old = latest.planes.iter().flatten().flatten().filter(|_| self.version() > 0);
        for (new, old) in planes.iter_mut().flatten().zip(old) {
            let common = new.rect().intersection(old.rect());
            new.blit(old, &Blit::new(common, common))?;
        }
        latest.shape = shape;
        self.publish(&mut latest, planes);
        Ok(())
    }

    fn publish(&self, latest: &mut Latest, planes: Planes) {
        latest.planes = Some(planes);
        self.version.fetch_add(1, Ordering::Release);
    }
}

impl Link {
    /// Notes that a layer of its storage is about to change.
    pub(super) fn touch(&mut self, layer: u32) {
        if layer == self.layer && !std::mem::replace(&mut self.changed, true) && self.image.lends {
            lock(&self.image.latest).planes = None;
        }
    }

    fn is_behind(&self) -> bool {
        self.version != self.image.version()
    }

    /// Publishes this sibling's changes, or else adopts the others'.
    fn exchange(&mut self, storage: &mut Storage) {
        let mut latest = lock(&self.image.latest);
        // What was drawn for a size that the drawable no longer has is lost.
        if self.changed && (latest.shape.size[..2] == storage.shape.size[..2] || latest.planes.is_none()) {
            let Ok(snapshot) = storage.read_bits(self.layer, storage.shape.region().rect) else { return };
            latest.format = snapshot.format;
            latest.shape.size[..2].copy_from_slice(&storage.shape.size[..2]);
            self.image.publish(&mut latest, snapshot.planes);
        } else {
            let Some(planes) = latest.planes.clone() else { return };
            storage.shape.size[..2].copy_from_slice(&latest.shape.size[..2]);
            if storage.adopt(self.layer, Snapshot { format: latest.format, planes }).is_err() {
                return;
            }
        }
        (self.version, self.changed) = (self.image.version(), false);
    }
}

impl Storage {
    fn adopt(&mut self, layer: u32, published: Snapshot) -> Result {
        if self.shape.format.is_compressed() {
            return self.write_bits(layer, [0; 2], published);
        }
        for (plane, image) in Plane::BOTH.into_iter().zip(self.planes_for(published)?) {
            *self.place(layer, plane).expect("a link's layer exists") = image;
        }
        Ok(())
    }

    /// Makes a layer a sibling of `image`.
    fn join(&mut self, layer: u32, image: &Arc<SharedImage>) {
        let mut link = Link { image: image.clone(), layer, version: u64::MAX, changed: false };
        link.exchange(self);
        self.links.push(link);
    }

    /// A new sibling of `image`.
    pub(super) fn sibling_of(image: &Arc<SharedImage>) -> Result<Self> {
        let mut storage = Self::new(image.shape())?;
        storage.join(0, image);
        Ok(storage)
    }

    /// Makes a layer the first sibling of a new image, unless it is a sibling already.
    pub(super) fn share(&mut self, layer: u32) -> Result<Option<Arc<SharedImage>>> {
        self.links.retain(|link| Arc::strong_count(&link.image) > 1);
        if self.links.iter().any(|link| link.layer == layer) {
            return Ok(None);
        }
        let shape = Shape { size: [self.shape.size[0], self.shape.size[1], 1], ..self.shape };
        let image = SharedImage::new(shape, self.read_bits(layer, shape.region().rect)?, false);
        self.links.push(Link { image: image.clone(), layer, version: 0, changed: false });
        Ok(Some(image))
    }
}

impl Shared {
    /// Brings these objects and their siblings up to date. Images that draws have borrowed are left out.
    pub(super) fn exchange<'a>(&mut self, members: impl Iterator<Item = &'a Attachment> + Clone) {
        // All publish first, since some may be siblings of each other.
        for is_due in [|link: &Link| link.changed, Link::is_behind] {
            for member in members.clone() {
                if self.attached(member).is_some_and(|(storage, _)| storage.links.iter().any(is_due))
                    && let Some((storage, _)) = self.attached_mut(member)
                {
                    let mut links = std::mem::take(&mut storage.links);
                    links.iter_mut().filter(|link| is_due(link)).for_each(|link| link.exchange(storage));
                    storage.links = links;
                }
            }
        }
    }

    /// [`exchange`](Self::exchange) for the textures and renderbuffers that have siblings.
    #[inline]
    pub(super) fn exchange_siblings(&mut self) {
        if !self.siblings.is_empty() {
            let mut members = std::mem::take(&mut self.siblings);
            self.exchange(members.iter());
            members.retain(|member| self.has_siblings(member));
            self.siblings = members;
        }
    }

    fn has_siblings(&self, member: &Attachment) -> bool {
        let is_named = match &member.owner {
            Owner::Renderbuffer(handle) => self.renderbuffers.find(handle.name()) == Some(handle),
            Owner::Texture(handle) => handle.name() == 0 || self.textures.find(handle.name()) == Some(handle),
        };
        let is_shared = |link: &Link| Arc::strong_count(&link.image) > 1;
        is_named && self.attached(member).is_some_and(|(storage, _)| storage.links.iter().any(is_shared))
    }

    /// Makes the layer `view` show the pixels of the layer `original`.
    pub(super) fn alias(&mut self, original: Attachment, view: Attachment) -> Result {
        let Some((storage, layer)) = self.attached_mut(&original) else { return Ok(()) };
        storage.share(layer)?;
        let image = storage.links.iter().find(|link| link.layer == layer).map(|link| link.image.clone());
        if let Some((image, (storage, layer))) = image.zip(self.attached_mut(&view)) {
            storage.join(layer, &image);
        }
        for member in [original, view] {
            // One member stands for all layers of its storage.
            let layer = self.attached(&member).map_or(0, |(_, layer)| member.layer - layer);
            self.add_sibling(Attachment { layer, ..member });
        }
        Ok(())
    }

    pub(super) fn add_sibling(&mut self, member: Attachment) {
        if !self.siblings.contains(&member) {
            self.siblings.push(member);
        }
    }

    /// Leaves each texture and renderbuffer that is a sibling of `image` with pixels of its own.
    pub(super) fn orphan_siblings(&mut self, image: &Arc<SharedImage>) {
        for member in self.siblings.clone() {
            if let Some((storage, _)) = self.attached_mut(&member) {
                storage.links.retain(|link| !Arc::ptr_eq(&link.image, image));
            }
        }
    }
}
