//! Buffer textures.

use kiln::Format;

use crate::context::Context;
use crate::formats::external::{Class, PixelFormat};
use crate::formats::internal::InternalFormat;
use crate::formats::store::PixelStore;
use crate::objects::buffer::RangeBinding;
use crate::objects::texture::buffer::Source;
use crate::prelude::*;
use crate::tables::limits::BUFFER_OFFSET_ALIGNMENT;
use crate::tables::targets::Target;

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
