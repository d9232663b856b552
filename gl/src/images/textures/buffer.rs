//! Buffer textures.

use kiln::{Format, Sampler, Swizzle};

use super::Target;
use crate::buffers::RangeBinding;
use crate::images::formats::{Base, Encoding, InternalFormat};
use crate::images::pixels::{Class, PixelFormat, PixelStore};
use crate::objects::Objects;
use crate::prelude::*;

pub const MAX_BUFFER_TEXELS: u32 = 1 << 26;
pub const BUFFER_OFFSET_ALIGNMENT: usize = 16;

/// Where a buffer texture's texels are.
pub struct Source {
    pub binding: RangeBinding,
    pub format: InternalFormat,
    /// A copy of the buffer at this version.
    copy: Option<(u64, kiln::Texture)>,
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
    pub fn range(&self, buffers: &Objects<crate::buffers::Buffer>) -> std::ops::Range<usize> {
        self.binding.buffer.as_ref().map_or(0..0, |handle| self.binding.range(buffers[handle].len()))
    }

    pub fn texels(&self, buffers: &Objects<crate::buffers::Buffer>) -> usize {
        (self.range(buffers).len() / self.format.texel_bytes()).min(MAX_BUFFER_TEXELS as usize)
    }

    pub fn texture(&mut self, buffers: &Objects<crate::buffers::Buffer>) -> Result<kiln::Texture> {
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

impl InternalFormat {
    /// Whether a buffer can hold it: its texels must be plain arrays of the size that it names.
    pub fn is_buffer_format(self, version: Version) -> bool {
        let plain =
            matches!(self.encoding, Encoding::Normalized(_) | Encoding::Integer(_) | Encoding::Float(_));
        plain
            && Self::is_sized(self.name)
            && self.component_type() != gl::SIGNED_NORMALIZED
            && !(self.has_depth() || self.has_stencil() || self.is_widened())
            && (self.base != Base::Rgb || self.texel_bytes() == 12 && version.has(Feature::Rgb32Buffers))
    }
}

impl Context {
    /// The caller's pixel as a texel of a buffer texture; zeros for a null pointer.
    pub fn buffer_texel(
        &self,
        internal: GLenum,
        format: GLenum,
        ty: GLenum,
        data: In<u8>,
    ) -> Result<Vec<u8>> {
        let internal = self.buffer_format(internal)?;
        let client = PixelFormat::new(format, ty, self.version)
            .ok()
            .filter(|client| matches!(client.class, Class::Color | Class::Integer));
        let Some(client) = client else {
            refuse!(INVALID_VALUE, "the format and the type are not those of a colour")
        };
        ensure!(client.class == internal.class(), INVALID_OPERATION, "only one side holds integers");
        let (component, conversion) = internal.number();
        let stored = Format::new(component, 4, conversion).expect("four channels make a format");
        let mut texel = kiln::Image::new(stored, 1, 1)?;
        texel.write_values(texel.rect(), &[PixelStore::one_pixel(client, data)?])?;
        let bytes = texel.to_vec(kiln::Rows::BOTTOM_UP)?;
        let channels =
            bytes.chunks(component.bytes()).zip(internal.base.stored()).filter(|(_, stored)| *stored);
        Ok(channels.flat_map(|(number, _)| number).copied().collect())
    }

    fn buffer_format(&self, name: GLenum) -> Result<InternalFormat> {
        let format = InternalFormat::for_texture(name, self.version)
            .filter(|format| format.is_buffer_format(self.version));
        format.ok_or_else(|| bad_enum("format for a buffer texture", name))
    }

    #[doc(alias = "glTex{,ture}Buffer")]
    pub fn tex_buffer(&mut self, subject: Subject, internal: GLenum, name: u32) -> Result {
        self.attach_buffer(subject, internal, name, None)
    }

    #[doc(alias = "glTex{,ture}BufferRange")]
    pub fn tex_buffer_range(
        &mut self,
        subject: Subject,
        internal: GLenum,
        name: u32,
        offset: isize,
        size: isize,
    ) -> Result {
        self.attach_buffer(subject, internal, name, Some([offset, size]))
    }

    /// `part` is an offset and a size.
    fn attach_buffer(
        &mut self,
        subject: Subject,
        internal: GLenum,
        name: u32,
        part: Option<[isize; 2]>,
    ) -> Result {
        let texture = self.find_texture(subject, |target| target == Target::Buffer)?;
        let format = self.buffer_format(internal)?;
        let mut binding =
            RangeBinding { buffer: self.shared.buffers.find(name).cloned(), ..RangeBinding::default() };
        ensure!(name == 0 || binding.buffer.is_some(), INVALID_OPERATION, "{name} is not a buffer");
        if let Some(handle) = &binding.buffer {
            let buffer = &mut self.shared.buffers[handle];
            if let Some([offset, size]) = part {
                ensure!(
                    offset >= 0 && size > 0 && offset as usize + size as usize <= buffer.len(),
                    INVALID_VALUE,
                    "the range is not within the buffer"
                );
                (binding.offset, binding.size) = (offset as usize, Some(size as usize));
                ensure!(
                    binding.offset.is_multiple_of(BUFFER_OFFSET_ALIGNMENT),
                    INVALID_VALUE,
                    "the offset is not a multiple of {BUFFER_OFFSET_ALIGNMENT}"
                );
            }
            buffer.watch();
        }
        self.shared.images.textures[&texture].buffer = Source { binding, format, copy: None };
        Ok(())
    }
}
