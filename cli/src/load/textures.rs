//! Decodes the pictures that materials name.

use std::collections::HashMap;
use std::io::Cursor;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result};
use image::{ImageFormat, ImageReader, Limits, Pixel, Rgba, RgbaImage};
use kiln::{Format, Image, MAX_SIZE, Sampler, Texture, TextureKind};

use super::read_companion;
use crate::model::Opacity;

#[derive(Clone)]
pub struct Picture {
    pub texture: Texture,
    /// How it is drawn where its alpha is opacity.
    pub opacity: Opacity,
}

/// Decodes each picture once. They go by the names of their colours and of their masks.
#[derive(Default)]
pub struct Pictures(HashMap<[Option<String>; 2], Option<Picture>>);

impl Pictures {
    /// One that is missing or broken is a warning, and `None`.
    pub fn get(&mut self, name: &str, read: impl FnOnce() -> Result<Vec<u8>>) -> Option<Picture> {
        let load = || or_warn(name, read().and_then(|bytes| picture(&decode(&bytes, name)?)));
        self.0.entry([Some(name.to_owned()), None]).or_insert_with(load).clone()
    }

    /// The picture in a file that the file at `referrer` names.
    pub fn beside(&mut self, referrer: &Path, name: &str) -> Option<Picture> {
        self.get(name, || read_companion(referrer, name))
    }

    /// The colours of one file, or white, with the opacity of another.
    pub fn masked(&mut self, referrer: &Path, colors: Option<&str>, mask: &str) -> Option<Picture> {
        let read = |name| or_warn(name, read_companion(referrer, name).and_then(|file| decode(&file, name)));
        let load = || {
            let opacities = read(mask)?;
            let colors = colors.and_then(read).unwrap_or_else(|| RgbaImage::from_pixel(1, 1, Rgba([255; 4])));
            or_warn(mask, picture(&apply_mask(&colors, &opacities)))
        };
        self.0.entry([colors, Some(mask)].map(|name| name.map(str::to_owned))).or_insert_with(load).clone()
    }
}

fn or_warn<T>(name: &str, outcome: Result<T>) -> Option<T> {
    outcome.inspect_err(|error| log::warn!("drawing without the texture {name}: {error:#}")).ok()
}

fn decode(bytes: &[u8], name: &str) -> Result<RgbaImage> {
    let format = image::guess_format(bytes).or_else(|_| ImageFormat::from_path(name)).ok();
    let format = format.filter(ImageFormat::reading_enabled).context("it is not PNG, JPEG, BMP or TGA")?;
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut limits = Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIZE), Some(MAX_SIZE));
    reader.limits(limits);
    Ok(reader.decode()?.into_rgba8())
}

/// The mask's alpha is the opacity, or its brightness if it has no alpha. The result is as fine as both.
fn apply_mask(colors: &RgbaImage, mask: &RgbaImage) -> RgbaImage {
    let has_alpha = mask.pixels().any(|pixel| pixel[3] < 255);
    let (width, height) = (colors.width().max(mask.width()), colors.height().max(mask.height()));
    RgbaImage::from_fn(width, height, |x, y| {
        let [mut color, mask] =
            [colors, mask].map(|image| image[(x * image.width() / width, y * image.height() / height)]);
        color[3] = if has_alpha { mask[3] } else { mask.to_luma()[0] };
        color
    })
}

fn picture(pixels: &RgbaImage) -> Result<Picture> {
    // The top row becomes row 0, so that t grows downward.
    let levels =
        Image::from_pixels(Format::RGBA8, pixels.width(), pixels.height(), pixels)?.mipmaps(false)?;
    let count = |alphas: Range<u8>| pixels.pixels().filter(|pixel| alphas.contains(&pixel[3])).count();
    // Leaves have clear texels and a thin soft rim, and need no sorting; glass is soft throughout.
    let opacity = match (count(0..16), count(16..240)) {
        (0, 0) => Opacity::Opaque,
        (clear, soft) if soft > clear => Opacity::Blended,
        _ => Opacity::CutOff(0.5),
    };
    Ok(Picture { texture: Texture::new(TextureKind::D2, levels, &Sampler::default())?, opacity })
}
