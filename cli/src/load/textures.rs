//! Decodes the pictures that materials name.

use std::collections::HashMap;
use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result};
use image::{ImageFormat, ImageReader, Limits};
use kiln::{Format, Image, MAX_SIZE, Sampler, Texture, TextureKind};

#[derive(Clone)]
pub struct Picture {
    pub texture: Texture,
    pub has_alpha: bool,
}

/// Decodes each picture once.
#[derive(Default)]
pub struct Pictures(HashMap<String, Option<Picture>>);

impl Pictures {
    /// One that is missing or broken is a warning, and `None`.
    pub fn get(&mut self, name: &str, read: impl FnOnce() -> Result<Vec<u8>>) -> Option<Picture> {
        let load = || {
            let picture = read().and_then(|bytes| decode(&bytes, name));
            picture.inspect_err(|error| log::warn!("drawing without the texture {name}: {error:#}")).ok()
        };
        self.0.entry(name.to_owned()).or_insert_with(load).clone()
    }

    /// The picture in a file that the file at `referrer` names.
    pub fn beside(&mut self, referrer: &Path, name: &str) -> Option<Picture> {
        self.get(name, || super::read_companion(referrer, name))
    }
}

fn decode(bytes: &[u8], name: &str) -> Result<Picture> {
    let format = image::guess_format(bytes).or_else(|_| ImageFormat::from_path(name)).ok();
    let format = format.filter(ImageFormat::reading_enabled).context("it is not PNG, JPEG, BMP or TGA")?;
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut limits = Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIZE), Some(MAX_SIZE));
    reader.limits(limits);
    let pixels = reader.decode()?.into_rgba8();
    // The top row becomes row 0, so that t grows downward.
    let levels =
        Image::from_pixels(Format::RGBA8, pixels.width(), pixels.height(), &pixels)?.mipmaps(false)?;
    let texture = Texture::new(TextureKind::D2, levels, &Sampler::default())?;
    Ok(Picture { texture, has_alpha: pixels.pixels().any(|pixel| pixel[3] < 255) })
}
