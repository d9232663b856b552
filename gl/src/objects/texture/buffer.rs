//! The texels of a buffer texture.

use kiln::{Format, Sampler, Swizzle};

use crate::formats::internal::{Base, InternalFormat};
use crate::objects::buffer::{Buffer, RangeBinding};
use crate::objects::table::Objects;
use crate::prelude::*;
use crate::tables::limits::MAX_BUFFER_TEXELS;

/// Where a buffer texture's texels are.
pub struct Source {
    pub binding: RangeBinding,
    pub format: InternalFormat,
    /// A copy of the buffer at this version.
    pub copy: Option<(u64, kiln::Texture)>,
}

impl Default for Source {
    fn default() -> Self {
        Self { binding: RangeBinding::default(), format: InternalFormat::known(gl::R8), copy: None }
    }
}

impl Source {
    /// How the buffer holds each texel, and how a lookup sees it.
    fn texel(&self) -> (Format, [Swizzle; 4]) {
        use Swizzle::*;
        let base = self.format.base;
        let swizzle = match base {
            Base::Alpha => [Zero, Zero, Zero, Red],
            Base::LuminanceAlpha => [Red, Red, Red, Green],
            _ => base.lookup_swizzle(),
        };
        let (component, conversion) = self.format.number();
        (Format::new(component, base.channels(), conversion).expect("every base has a channel"), swizzle)
    }

    /// The bytes that the buffer has for it.
    pub fn range(&self, buffers: &Objects<Buffer>) -> std::ops::Range<usize> {
        self.binding.buffer.as_ref().map_or(0..0, |handle| self.binding.range(buffers[handle].len()))
    }

    pub fn texels(&self, buffers: &Objects<Buffer>) -> usize {
        (self.range(buffers).len() / self.format.texel_bytes()).min(MAX_BUFFER_TEXELS as usize)
    }

    pub fn texture(&mut self, buffers: &Objects<Buffer>) -> Result<kiln::Texture> {
        let buffer = self.binding.buffer.as_ref().map(|handle| &buffers[handle]);
        let version = buffer.map_or(0, |buffer| buffer.version());
        if let Some((_, texture)) = self.copy.as_ref().filter(|(copied, _)| *copied == version) {
            return Ok(texture.clone());
        }
        let (mut format, mut sampler) = (self.texel().0, Sampler::default());
        sampler.swizzle = self.texel().1;
        let mut bytes = buffer.map(|buffer| buffer.data().cloned()).transpose()?.unwrap_or_default();
        let (start, len) = (self.range(buffers).start, self.texels(buffers) * format.bytes());
        if format.channels() == 3 {
            // Sampled images have one, two or four channels.
            let padded =
                bytes[start..][..len].chunks(format.bytes()).flat_map(|texel| texel.iter().chain(&[0; 4]));
            bytes = kiln::Buffer::new(&padded.copied().collect::<Vec<u8>>())?;
            format = self.format.stored().expect("it is a colour");
        } else if len < bytes.len() {
            bytes = kiln::Buffer::new(&bytes[start..][..len])?;
        }
        Ok(self.copy.insert((version, kiln::Texture::from_buffer(format, &bytes, &sampler)?)).1.clone())
    }
}
