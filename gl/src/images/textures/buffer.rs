//! Buffer textures.

use kiln::{Format, Sampler, Swizzle};

use super::Target;
use crate::buffers::Binding;
use crate::images::formats::{Base, Encoding, InternalFormat};
use crate::objects::Objects;
use crate::prelude::*;

pub const MAX_BUFFER_TEXELS: u32 = 1 << 26;

/// Where a buffer texture's texels are.
pub struct Source {
    pub buffer: Binding,
    pub format: InternalFormat,
    /// A copy of the buffer at this version.
    copy: Option<(u64, kiln::Texture)>,
}

impl Default for Source {
    fn default() -> Self {
        Self { buffer: None, format: InternalFormat::find(gl::R8).expect("it is in the table"), copy: None }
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
        let channels = base.stored().into_iter().filter(|stored| *stored).count();
        (Format::new(component, channels, conversion).expect("every base has a channel"), swizzle)
    }

    pub fn texels(&self, buffers: &Objects<crate::buffers::Buffer>) -> usize {
        self.buffer.as_ref().map_or(0, |handle| buffers[handle].len() / self.texel().0.bytes())
    }

    pub fn texture(&mut self, buffers: &Objects<crate::buffers::Buffer>) -> Result<kiln::Texture> {
        let buffer = self.buffer.as_ref().map(|handle| &buffers[handle]);
        let version = buffer.map_or(0, |buffer| buffer.version());
        if let Some((_, texture)) = self.copy.as_ref().filter(|(copied, _)| *copied == version) {
            return Ok(texture.clone());
        }
        let (format, mut sampler) = (self.texel().0, Sampler::default());
        sampler.swizzle = self.texel().1;
        let mut bytes = buffer.map(|buffer| buffer.data().cloned()).transpose()?.unwrap_or_default();
        if let Some(reachable) = bytes.get(..MAX_BUFFER_TEXELS as usize * format.bytes()) {
            bytes = kiln::Buffer::new(reachable)?;
        }
        Ok(self.copy.insert((version, kiln::Texture::from_buffer(format, &bytes, &sampler)?)).1.clone())
    }
}

/// Whether a buffer can hold the format: its texels must be plain arrays of the size that it names.
fn is_buffer_format(format: InternalFormat) -> bool {
    use gl::*;
    let widened =
        [RGBA2, RGBA4, RGB5_A1, RGBA12, ALPHA4, ALPHA12, INTENSITY4, INTENSITY12, LUMINANCE4, LUMINANCE12];
    let plain =
        matches!(format.encoding, Encoding::Normalized(_) | Encoding::Integer(_) | Encoding::Float(_));
    plain
        && InternalFormat::is_sized(format.name)
        && format.component_type() != SIGNED_NORMALIZED
        && !(format.base == Base::Rgb || format.has_depth() || widened.contains(&format.name))
        && ![LUMINANCE4_ALPHA4, LUMINANCE6_ALPHA2, LUMINANCE12_ALPHA4, LUMINANCE12_ALPHA12]
            .contains(&format.name)
}

impl Context {
    #[doc(alias = "glTexBuffer")]
    pub fn tex_buffer(&mut self, target: GLenum, internal: GLenum, name: u32) -> Result {
        if Target::new(target, self.api)? != Target::Buffer {
            return Err(bad_enum("target", target));
        }
        let format =
            InternalFormat::for_texture(internal, self.api).filter(|format| is_buffer_format(*format));
        let format = format.ok_or_else(|| bad_enum("format for a buffer texture", internal))?;
        let buffer = self.shared.buffers.find(name).cloned();
        ensure!(name == 0 || buffer.is_some(), INVALID_OPERATION, "{name} is not a buffer");
        if let Some(handle) = &buffer {
            self.shared.buffers[handle].watch();
        }
        self.bound_texture_mut(Target::Buffer).buffer = Source { buffer, format, copy: None };
        Ok(())
    }
}
