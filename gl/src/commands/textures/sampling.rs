//! Supplies the textures that draws sample.

use kiln::{Format, Image, Sampler, TextureChannels};

use crate::context::Context;
use crate::objects::framebuffer::Owner;
use crate::objects::texture::sampling::{Request, Sampled};
use crate::prelude::*;
use crate::tables::targets::Target;

/// What an incomplete texture shows.
fn opaque_black(target: Target) -> Result<kiln::Texture> {
    let create = if target.is_multisampled() { Image::multisampled } else { Image::new };
    let mut image = create(Format::RGBA8, 1, 1)?;
    image.write(image.rect(), &[0, 0, 0, 0xff], kiln::Rows::BOTTOM_UP)?;
    Ok(kiln::Texture::new(
        target.kind(),
        vec![vec![image; if target.is_cube() { 6 } else { 1 }]],
        &Sampler::default(),
    )?)
}

impl Context {
    #[doc(alias = "glTextureBarrier{,NV}")]
    pub fn texture_barrier(&mut self) {
        self.reclaim_images();
    }

    /// After `prepare_target`, which empties all slots: makes what is bound to `target` of `unit` the draw's
    /// texture number `slot`. If that is incomplete, returns `None` and supplies opaque black.
    pub fn prepare_texture(
        &mut self,
        slot: usize,
        unit: usize,
        target: GLenum,
    ) -> Result<Option<TextureChannels>> {
        let target = Target::new(target, Version::FULL)?;
        let (texture, channels) = match self.sampled_texture(unit, target)? {
            Some((texture, channels)) => (texture, Some(channels)),
            None => match &mut self.images.black[target as usize] {
                Some(black) => (black.clone(), None),
                empty => (empty.insert(opaque_black(target)?).clone(), None),
            },
        };
        let slots = &mut self.images.slots;
        slots.resize(slots.len().max(slot + 1), None);
        slots[slot] = Some(texture);
        Ok(channels)
    }

    fn sampled_texture(&mut self, unit: usize, target: Target) -> Result<Sampled> {
        let seamless = target.is_cube()
            && self.version.has(Feature::SeamlessCubeMaps)
            && (!self.version.has(Feature::SeamlessSwitch) || self.enabled(gl::TEXTURE_CUBE_MAP_SEAMLESS));
        let lod_bias = self.settings.texturing.lod_bias[unit];
        let (shared, unit) = (&mut *self.shared, &self.images.units[unit]);
        let handle = &unit.textures[target as usize];
        let texture = &mut shared.images.textures[handle];
        if target == Target::Buffer {
            return Ok(Some((texture.buffer.texture(&shared.buffers)?, TextureChannels::default())));
        }
        let sampler =
            unit.sampler.as_ref().map_or(texture.state.sampler, |handle| shared.images.samplers[handle]);
        let request = Request { sampler, lod_bias, seamless, version: self.version };
        texture.sampled(request).or_else(|error| {
            // A draw may be writing one of the images, even this draw. It then samples a copy from before.
            let owner = Owner::Texture(handle.clone());
            if !shared.release_images_of(|held| *held == owner) {
                return Err(error);
            }
            shared.images.textures[handle].sampled(request)
        })
    }
}
