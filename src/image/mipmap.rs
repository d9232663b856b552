//! Makes the smaller levels of a texture.

use crate::{Blit, Filter, Image, Result};

impl Image {
    /// The next mipmap level: half as wide and high, rounded down but at least 1, by bilinear filtering.
    /// With `srgb`, colours are filtered as the light that they stand for.
    pub fn halved(&self, srgb: bool) -> Result<Self> {
        let mut half = Self::new(self.format(), (self.width() / 2).max(1), (self.height() / 2).max(1))?;
        let whole = Blit::new(self.rect(), half.rect());
        half.blit(self, &Blit { filter: Filter::Linear, from_srgb: srgb, to_srgb: srgb, ..whole })?;
        Ok(half)
    }

    /// This image and all its [halves](Self::halved) down to one pixel, as the levels of a texture.
    ///
    /// ```
    /// use kiln::{Format, Image, Sampler, Texture, TextureKind};
    ///
    /// let levels = Image::new(Format::RGBA8, 300, 127)?.mipmaps(false)?;
    /// assert_eq!(levels.len(), 9);
    /// let texture = Texture::new(TextureKind::D2, levels, &Sampler::default())?;
    /// # Ok::<(), kiln::Error>(())
    /// ```
    pub fn mipmaps(&self, srgb: bool) -> Result<Vec<Vec<Self>>> {
        let mut levels = vec![vec![self.clone()]];
        for smaller in 0..self.width().max(self.height()).max(1).ilog2() as usize {
            levels.push(vec![levels[smaller][0].halved(srgb)?]);
        }
        Ok(levels)
    }
}
