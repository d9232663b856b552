//! What a random scene is drawn into.

use kiln::*;

use super::Feature;
use crate::support::{Dice, encode, formats};

pub struct Target {
    pub size: [u32; 2],
    pub multisampled: bool,
    images: Vec<(Attachment, Format)>,
    unequal_sizes: bool,
    noisy: bool,
    seed: u64,
}

pub const FEATURES: &[Feature<Target>] = &[
    ("tiny target", 1, |t, d| t.size = d.array(|d| d.number(1..=5))),
    ("narrow target", 1, |t, d| t.size = d.pick(&[[MAX_SIZE, 3], [2, MAX_SIZE], [2049, 9], [7, 1025]])),
    ("large target", 2, |t, d| t.size = d.array(|d| d.number(130..=420))),
    ("multisampled", 4, |t, _| t.multisampled = true),
    ("colour format", 3, |t, d| t.set(Attachment::Color(0), pixel_format(d))),
    ("several targets", 2, |t, d| {
        for _ in 0..d.number(1..=4) {
            t.set(
                Attachment::Color(d.below(MAX_TARGETS)),
                if d.chance(0.3) { Format::RGBA8 } else { pixel_format(d) },
            );
        }
    }),
    ("missing attachment", 1, |t, d| _ = t.images.remove(d.below(t.images.len()))),
    ("unequal sizes", 1, |t, _| t.unequal_sizes = true),
    ("noise", 5, |t, _| t.noisy = true),
];

pub fn pixel_format(dice: &mut Dice) -> Format {
    let integer = dice.chance(0.15);
    let fits = |format: &Format| format.is_pixel_format() && format.is_integer() == integer;
    dice.pick(&formats().into_iter().filter(fits).collect::<Vec<_>>())
}

/// Fills an image with values that suit its format.
pub fn scramble(image: &mut Image, dice: &mut Dice) {
    let format = image.format();
    let mut pixels = vec![0; (image.width() * image.height()) as usize * format.bytes()];
    if format.component().is_integer() {
        dice.fill(&mut pixels);
    } else {
        pixels.chunks_mut(format.bytes()).for_each(|pixel| encode(format, dice.color(), pixel));
    }
    image.write(image.rect(), &pixels, Rows::BOTTOM_UP).unwrap();
}

impl Target {
    pub fn plain(seed: u64) -> Self {
        let size = Dice::new(seed).array(|dice| dice.number(17..=90));
        let images = vec![
            (Attachment::Color(0), Format::RGBA8),
            (Attachment::Depth, Format::F32),
            (Attachment::Stencil, Format::STENCIL),
        ];
        Self { size, multisampled: false, images, unequal_sizes: false, noisy: false, seed }
    }

    fn set(&mut self, attachment: Attachment, format: Format) {
        self.images.retain(|image| image.0 != attachment);
        self.images.push((attachment, format));
    }

    /// The same contents at each call.
    pub fn framebuffer(&self) -> Framebuffer {
        let dice = &mut Dice::new(self.seed);
        let mut framebuffer = Framebuffer::empty();
        for &(attachment, format) in &self.images {
            let grown = |len: u32| len + dice.number(0..=70) * u32::from(self.unequal_sizes);
            let [width, height] = self.size.map(grown).map(|len| len.min(MAX_SIZE));
            let allocate = if self.multisampled { Image::multisampled } else { Image::new };
            let mut image = allocate(format, width, height).unwrap();
            let value = match attachment {
                Attachment::Depth => [dice.pick(&[1.0, 1.0, 0.5]); 4],
                _ => dice.color(),
            };
            if self.noisy {
                scramble(&mut image, dice);
            } else {
                image.clear(image.rect(), value.map(f64::from), [true; 4]).unwrap();
            }
            framebuffer.attach(attachment, image).unwrap();
        }
        framebuffer
    }
}
