//! Makes the levels of a texture from its base.

use kiln::{Blit, Filter, Image, Rect, Rgba};

use super::Texture;
use crate::objects::storage::{Plane, Shape, Storage};
use crate::prelude::*;
use crate::tables::targets::Target;

impl Texture {
    /// Makes the levels of one face from its base level.
    pub fn generate_mipmaps(&mut self, face: u32) -> Result {
        let [base, max] = self.level_range();
        let Some(shape) = self.storage(face, base).map(|storage| storage.shape) else { return Ok(()) };
        let count = if shape.is_empty() { 0 } else { self.target.levels_below(shape.inner_size()) };
        let last = (base + count).min(max);
        for level in base..last {
            let larger = self.storage(face, level).expect("it is the base, or was just made");
            let smaller = next_level(self.target, larger)?;
            let is_immutable = self.immutable_levels > 0;
            match self.storage_mut(face, level + 1).filter(|_| is_immutable) {
                Some(storage) => storage.replace_pixels(smaller),
                None => self.set_storage(face, level + 1, smaller),
            }
        }
        // Only now, so that the losses of compression do not add up from level to level.
        (base + 1..=last).try_for_each(|level| {
            let storage = self.storage_mut(face, level).expect("it was just made");
            storage.recompress(storage.shape.region())
        })
    }
}

fn next_level(target: Target, larger: &Storage) -> Result<Storage> {
    let (from, border) = (larger.shape, larger.shape.border);
    let inner = target.shrunk(from.inner_size(), 1);
    let shape = Shape { size: std::array::from_fn(|axis| inner[axis] + 2 * border[axis]), ..from };
    let mut smaller = Storage::new(shape)?;
    for layer in 0..shape.size[2] {
        let centre = (f64::from(layer) - f64::from(border[2]) + 0.5) * f64::from(from.inner_size()[2])
            / f64::from(inner[2]);
        let position = (centre - 0.5 + f64::from(border[2])).clamp(0.0, f64::from(from.size[2] - 1));
        let image = smaller.image_mut(layer, Plane::Main)?;
        shrink(larger, position as u32, &shape, image)?;
        if position.fract() > 0.0 {
            let mut next = image.clone();
            shrink(larger, position as u32 + 1, &shape, &mut next)?;
            mix(image, &next, position.fract(), shape.format.is_srgb())?;
        }
    }
    Ok(smaller)
}

fn inner_rect(shape: &Shape) -> Rect {
    let [width, height, _] = shape.inner_size();
    Rect { x: shape.border[0] as i32, y: shape.border[1] as i32, width, height }
}

/// Filters one layer of `larger` into `image`, which has `shape`.
fn shrink(larger: &Storage, layer: u32, shape: &Shape, image: &mut Image) -> Result {
    let source = larger.image(layer, Plane::Main)?;
    if shape.border != [0; 3] {
        image.blit(source, &Blit::new(source.rect(), image.rect()))?;
    }
    let mut blit = Blit::new(inner_rect(&larger.shape), inner_rect(shape));
    (blit.filter, blit.from_srgb, blit.to_srgb) =
        (Filter::Linear, shape.format.is_srgb(), shape.format.is_srgb());
    Ok(image.blit(source, &blit)?)
}

/// Moves each pixel of `image` toward that of `other` by the share `weight`.
fn mix(image: &mut Image, other: &Image, weight: f64, srgb: bool) -> Result {
    let decode = |value| if srgb { kiln::srgb_to_linear(value) } else { value };
    let encode = |value| if srgb { kiln::linear_to_srgb(value) } else { value };
    let mut rows: [Vec<Rgba>; 2] = std::array::from_fn(|_| vec![[0.0; 4]; image.width() as usize]);
    let [values, others] = &mut rows;
    for y in 0..image.height() as i32 {
        let row = Rect { y, height: 1, ..image.rect() };
        image.read_values(row, values)?;
        other.read_values(row, others)?;
        for (value, other) in values.iter_mut().zip(&*others) {
            let (from, to) = (decode(*value), decode(*other));
            *value = encode(std::array::from_fn(|c| from[c] + (to[c] - from[c]) * weight));
        }
        image.write_values(row, values)?;
    }
    Ok(())
}
