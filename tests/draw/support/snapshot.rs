//! The contents of a framebuffer, for comparing.

use kiln::{Attachment, Blit, Framebuffer, Image, MAX_TARGETS, Rows};

#[derive(PartialEq)]
pub struct Snapshot {
    planes: Vec<Plane>,
    samples_passed: u64,
}

#[derive(PartialEq)]
struct Plane {
    name: String,
    width: usize,
    pixel_bytes: usize,
    bytes: Vec<u8>,
}

impl Plane {
    fn new(name: String, image: &Image) -> Self {
        Self {
            name: format!("{name} ({:?})", image.format()),
            width: image.width() as usize,
            pixel_bytes: image.format().bytes(),
            bytes: image.to_vec(Rows::BOTTOM_UP).unwrap(),
        }
    }

    fn difference(&self, other: &Self) -> Option<String> {
        let pairs = self.bytes.chunks(self.pixel_bytes).zip(other.bytes.chunks(self.pixel_bytes));
        let mut differing = pairs.enumerate().filter(|(_, (ours, theirs))| ours != theirs);
        let (index, (ours, theirs)) = differing.next()?;
        let (x, y, more) = (index % self.width, index / self.width, differing.count());
        Some(format!("{} at {x}, {y}: {ours:02x?} against {theirs:02x?}, and {more} more pixels", self.name))
    }
}

impl Snapshot {
    /// Of a multisampled image, it holds the first sample and the mean.
    pub fn of(framebuffer: &mut Framebuffer) -> Self {
        let mut planes = Vec::new();
        for attachment in [Attachment::Depth, Attachment::Stencil]
            .into_iter()
            .chain((0..MAX_TARGETS).map(Attachment::Color))
        {
            let Some(image) = framebuffer.image(attachment) else { continue };
            planes.push(Plane::new(format!("{attachment:?}"), image));
            if image.samples() > 1 {
                planes.push(Plane::new(format!("resolved {attachment:?}"), &resolved(image)));
            }
        }
        Self { planes, samples_passed: framebuffer.samples_passed() }
    }

    /// Describes the first difference, if there is one.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let pixels =
            || self.planes.iter().zip(&other.planes).find_map(|(ours, theirs)| ours.difference(theirs));
        let counts = || format!("{} samples passed, against {}", self.samples_passed, other.samples_passed);
        (self != other).then(|| pixels().unwrap_or_else(counts))
    }
}

pub(super) fn resolved(image: &Image) -> Image {
    let mut mean = Image::new(image.format(), image.width(), image.height()).unwrap();
    mean.blit(image, &Blit::new(image.rect(), image.rect())).unwrap();
    mean
}
