//! Pixels that several objects have in common, across share groups: a drawable's buffers, EGL's images, and
//! the layers of texture views.
//!
//! Each sibling draws to images of its own. Whenever its context completes its draws, it publishes what it
//! changed and adopts what others have published. Images are copied on write, so neither step copies pixels.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use kiln::{Blit, Image};

use super::{Plane, Shape, Snapshot, Storage};
use crate::formats::internal::InternalFormat;
use crate::objects::registry::lock;
use crate::prelude::*;

type Planes = [Option<Image>; 2];

/// What siblings last published.
pub struct SharedImage {
    latest: Mutex<Latest>,
    /// Rises with each change of `latest`, under its lock.
    version: AtomicU64,
    /// A sibling that starts to write takes the pixels back, which spares it a copy in every frame.
    is_exclusive: bool,
}

pub struct Latest {
    pub shape: Shape,
    planes: Option<Planes>,
    /// Whose texels the planes store. Views differ in it.
    format: InternalFormat,
}

/// Ties one layer of a storage to its siblings.
pub struct Link {
    pub image: Arc<SharedImage>,
    pub layer: u32,
    version: u64,
    pub changed: bool,
}

impl SharedImage {
    /// A buffer of a drawable, filled with zeros.
    pub fn buffer(shape: Shape) -> Result<Arc<Self>> {
        Ok(Self::new(shape, Storage::new(shape)?.snapshot(0)?, true))
    }

    fn new(shape: Shape, Snapshot { format, planes }: Snapshot, is_exclusive: bool) -> Arc<Self> {
        let latest = Mutex::new(Latest { shape, planes: Some(planes), format });
        Arc::new(Self { latest, version: AtomicU64::new(0), is_exclusive })
    }

    pub fn shape(&self) -> Shape {
        lock(&self.latest).shape
    }

    pub fn version(&self) -> u64 {
        self.version.load(Ordering::Acquire)
    }

    /// The colours or depths, unless a context is drawing to them.
    pub fn pixels(&self) -> Option<Image> {
        lock(&self.latest).planes.as_ref()?[Plane::Main as usize].clone()
    }

    /// Gives all siblings these colours, which have the image's shape.
    pub fn set_pixels(&self, pixels: Image) {
        self.publish(&mut lock(&self.latest), [Some(pixels), None]);
    }

    /// Keeps the pixels that the old and the new size have in common.
    pub fn resize(&self, [width, height]: [u32; 2]) -> Result {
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
    pub fn touch(&mut self, layer: u32) {
        if layer == self.layer && !std::mem::replace(&mut self.changed, true) && self.image.is_exclusive {
            lock(&self.image.latest).planes = None;
        }
    }

    pub fn is_behind(&self) -> bool {
        self.version != self.image.version()
    }

    /// Publishes this sibling's changes, or else adopts the others'.
    pub fn exchange(&mut self, storage: &mut Storage) {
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
    pub fn join(&mut self, layer: u32, image: &Arc<SharedImage>) {
        let mut link = Link { image: image.clone(), layer, version: u64::MAX, changed: false };
        link.exchange(self);
        self.links.push(link);
    }

    /// A new sibling of `image`.
    pub fn sibling_of(image: &Arc<SharedImage>) -> Result<Self> {
        let mut storage = Self::new(image.shape())?;
        storage.join(0, image);
        Ok(storage)
    }

    /// Makes a layer the first sibling of a new image, unless it is a sibling already.
    pub fn share(&mut self, layer: u32) -> Result<Option<Arc<SharedImage>>> {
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
