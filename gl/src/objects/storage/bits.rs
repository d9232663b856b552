//! Reads and writes texels as the bits that their format names.

use kiln::{Blit, Image, Rect, Rows};

use super::{Plane, Region, Snapshot, Storage};
use crate::formats::bits::reinterpret;
use crate::formats::compression::BLOCK;
use crate::prelude::*;

impl Storage {
    /// The texels in `rect` of a layer. Compressed blocks come as one texel each.
    pub fn read_bits(&self, layer: u32, rect: Rect) -> Result<Snapshot> {
        if !self.shape.format.is_compressed() {
            let snapshot = self.snapshot(layer)?;
            return if rect == snapshot.rect() { Ok(snapshot) } else { snapshot.cropped(rect) };
        }
        let format = self.shape.format.carrier();
        let bytes = self.read_blocks(Region::layer(layer, rect)).collect::<Vec<_>>().concat();
        let [width, height] = [rect.width, rect.height].map(|len| len.div_ceil(BLOCK));
        let blocks = Image::from_pixels(format.stored().expect("it is a colour"), width, height, &bytes)?;
        Ok(Snapshot { format, planes: [Some(blocks), None] })
    }

    /// The planes that hold what [`read_bits`](Self::read_bits) gave for a format of the same size.
    pub fn planes_for(
        &self,
        Snapshot { format, planes: [main, stencil] }: Snapshot,
    ) -> Result<[Option<Image>; 2]> {
        let own = self.shape.format.carrier();
        Ok([main.map(|image| reinterpret(image, format, own)).transpose()?, stencil])
    }

    /// Stores what [`read_bits`](Self::read_bits) gave at the corner `x`, `y`.
    pub fn write_bits(&mut self, layer: u32, [x, y]: [i32; 2], source: Snapshot) -> Result {
        let (from, side) = (source.rect(), self.shape.format.block_side());
        let rect = Rect { x, y, width: from.width * side, height: from.height * side };
        for (plane, image) in Plane::BOTH.into_iter().zip(self.planes_for(source)?) {
            let Some(image) = image else { continue };
            if side > 1 {
                self.write_blocks(Region::layer(layer, rect), &image.to_vec(Rows::BOTTOM_UP)?)?;
            } else if rect == self.shape.region().rect {
                *self.image_mut(layer, plane)? = image;
            } else {
                self.image_mut(layer, plane)?.blit(&image, &Blit::new(from, rect))?;
            }
        }
        Ok(())
    }
}
