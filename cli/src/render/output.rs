//! Writes pictures, each whole or not at all.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};

use super::camera::View;

/// `out.png`, or `out-007.png` in a turntable.
pub fn frame_path(path: &Path, frame: u32, turntable: Option<u32>) -> PathBuf {
    let Some(frames) = turntable else { return path.to_owned() };
    let digits = (frames - 1).to_string().len().max(3);
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{frame:0digits$}."));
    name.push(path.extension().unwrap_or_default());
    path.with_file_name(name)
}

pub fn write_picture(path: &Path, size: [u32; 2], mut premultiplied: Vec<u8>) -> Result<()> {
    for [color @ .., alpha] in
        premultiplied.as_chunks_mut::<4>().0.iter_mut().filter(|pixel| (1..255).contains(&pixel[3]))
    {
        *color = color.map(|channel| (f32::from(channel) * 255.0 / f32::from(*alpha)).round() as u8);
    }
    write_png(path, size, &premultiplied, ExtendedColorType::Rgba8)
}

/// The background is 0 in both formats. A PNG runs from 65535 at the near plane to 1 at the far one.
pub fn write_depth(path: &Path, size: [u32; 2], depths: &[f32], view: &View) -> Result<()> {
    let distance = |depth: &f32| (*depth < 1.0).then(|| view.distance(*depth));
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pfm")) {
        let mut file = format!("Pf\n{} {}\n-1.0\n", size[0], size[1]).into_bytes();
        let bottom_up = depths.rchunks(size[0] as usize).flatten();
        file.extend(bottom_up.flat_map(|depth| distance(depth).unwrap_or(0.0).to_le_bytes()));
        return write_whole(path, &file);
    }
    let [near, far] = [0.0, 1.0].map(|depth| view.distance(depth));
    let level = |depth| {
        distance(depth).map_or(0, |distance| (1.5 + 65534.0 * ((far - distance) / (far - near))) as u16)
    };
    let levels: Vec<u8> = depths.iter().flat_map(|depth| level(depth).to_ne_bytes()).collect();
    write_png(path, size, &levels, ExtendedColorType::L16)
}

fn write_png(path: &Path, [width, height]: [u32; 2], pixels: &[u8], color: ExtendedColorType) -> Result<()> {
    let mut file = Vec::new();
    PngEncoder::new(&mut file).write_image(pixels, width, height, color)?;
    write_whole(path, &file)
}

/// Writes beside the file and then renames, so that a failure leaves what was there before.
fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        // Replaces the file that a link points to, and not the link.
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = path.parent().unwrap_or(&path);
        anyhow::ensure!(folder.is_dir(), "the folder {} does not exist", folder.display());
        let mut file = tempfile::Builder::new()
            .prefix(".kiln-")
            .make_in(folder, |name| std::fs::File::create_new(name))?;
        file.as_file_mut().write_all(bytes)?;
        file.persist(&path).map_err(|failure| failure.error)?;
        Ok(())
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}
