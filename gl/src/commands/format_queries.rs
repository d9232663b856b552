//! `glGetInternalformativ`: what can be done with a format.

use gl::*;

use super::framebuffers::renderbuffers::renderable_format;
use super::textures::specify::Definition;
use crate::context::Context;
use crate::formats::external::Class;
use crate::formats::internal::{Base, InternalFormat};
use crate::prelude::*;
use crate::tables::limits;
use crate::tables::limits::{MAX_BUFFER_TEXELS, MAX_LAYERS};
use crate::tables::targets::Target;

/// A format, for a texture of this target or else for a renderbuffer.
#[derive(Clone, Copy)]
struct Resource {
    target: Option<Target>,
    format: InternalFormat,
    version: Version,
}

/// The channels of `INTERNALFORMAT_RED_SIZE` and those after it.
const CHANNELS: [GLenum; 7] = [
    TEXTURE_RED_SIZE,
    TEXTURE_GREEN_SIZE,
    TEXTURE_BLUE_SIZE,
    TEXTURE_ALPHA_SIZE,
    TEXTURE_DEPTH_SIZE,
    TEXTURE_STENCIL_SIZE,
    TEXTURE_SHARED_SIZE,
];

fn is_parameter(pname: GLenum) -> bool {
    matches!(pname, SAMPLES | NUM_SAMPLE_COUNTS | TEXTURE_COMPRESSED | IMAGE_FORMAT_COMPATIBILITY_TYPE | CLEAR_TEXTURE
        | INTERNALFORMAT_SUPPORTED..=IMAGE_PIXEL_TYPE
        | SIMULTANEOUS_TEXTURE_AND_DEPTH_TEST..=SIMULTANEOUS_TEXTURE_AND_STENCIL_WRITE
        | TEXTURE_COMPRESSED_BLOCK_WIDTH..=VIEW_COMPATIBILITY_CLASS)
}

impl Resource {
    fn new(target: Option<Target>, name: GLenum, version: Version) -> Option<Self> {
        let format = match target {
            None | Some(Target::Multisample | Target::MultisampleArray) => {
                renderable_format(name, version).ok().filter(|_| name != RGB9_E5)
            }
            Some(Target::Buffer) => {
                InternalFormat::for_texture(name, version).filter(|format| format.is_buffer_format(version))
            }
            Some(target) => InternalFormat::for_texture(name, version).filter(|format| {
                Definition::new(Subject::Bound(target.name()), 0, name, [1], 0)
                    .shape(target, *format, version)
                    .is_ok()
            }),
        };
        Some(Self { target, format: format?, version })
    }

    fn is(self, test: impl Fn(Target) -> bool) -> bool {
        self.target.is_some_and(test)
    }

    fn has_samples(self) -> bool {
        self.target.is_none_or(Target::is_multisampled)
    }

    /// The width, the height and the depth in GL's order, with 0 for those that it lacks.
    fn max_size(self) -> [u32; 3] {
        let Some(target) = self.target else { return [kiln::MAX_SIZE, kiln::MAX_SIZE, 0] };
        std::array::from_fn(|axis| match target {
            Target::Buffer if axis == 0 => MAX_BUFFER_TEXELS,
            _ if axis < target.axes() => target.max_size(),
            _ => MAX_LAYERS * u32::from(axis < target.dimensions()),
        })
    }

    fn max_samples_in_all(self) -> u64 {
        let samples = if self.is(Target::is_multisampled) { limits::SAMPLES } else { 1 };
        let factors =
            self.max_size().into_iter().chain([samples, if self.is(Target::is_cube) { 6 } else { 1 }]);
        factors.map(|factor| u64::from(factor.max(1))).product()
    }

    /// Whether it supports what `pname` names, if that is an ability.
    fn supports(self, pname: GLenum) -> Option<bool> {
        let (format, class, is_texture) = (self.format, self.format.class(), self.target.is_some());
        let is_drawn = !self.is(|target| target == Target::Buffer)
            && (format.has_depth() || format.has_stencil() || format.is_color_renderable(self.version));
        let is_image = is_texture && format.is_image_format(self.version);
        let gathers = self.is(|target| target.axes() == 2 && target.takes_pixels());
        let makes_levels = self.is(Target::has_mipmaps) && matches!(class, Class::Color | Class::Depth);
        Some(match pname {
            FRAMEBUFFER_RENDERABLE | READ_PIXELS => is_drawn,
            FRAMEBUFFER_RENDERABLE_LAYERED => is_drawn && self.is(Target::has_layers),
            FRAMEBUFFER_BLEND => is_drawn && class == Class::Color,
            MANUAL_GENERATE_MIPMAP => makes_levels,
            AUTO_GENERATE_MIPMAP => makes_levels && self.version.api == Api::Compatibility,
            SRGB_READ | SRGB_DECODE_ARB => is_texture && format.is_srgb(),
            SRGB_WRITE => is_drawn && format.is_srgb(),
            FILTER => self.is(Target::takes_pixels) && !matches!(class, Class::Integer | Class::Stencil),
            VERTEX_TEXTURE..=COMPUTE_TEXTURE => is_texture,
            TEXTURE_SHADOW => format.has_depth() && self.is(Target::takes_pixels),
            TEXTURE_GATHER => gathers,
            TEXTURE_GATHER_SHADOW => gathers && format.has_depth(),
            SHADER_IMAGE_LOAD | SHADER_IMAGE_STORE => is_image,
            SHADER_IMAGE_ATOMIC => is_image && matches!(format.name, R32I | R32UI),
            SIMULTANEOUS_TEXTURE_AND_DEPTH_TEST => is_texture && format.has_depth(),
            SIMULTANEOUS_TEXTURE_AND_STENCIL_TEST => is_texture && format.has_stencil(),
            CLEAR_BUFFER => self.target == Some(Target::Buffer),
            CLEAR_TEXTURE => self.is(|target| target != Target::Buffer) && !format.is_compressed(),
            TEXTURE_VIEW => {
                self.is(|target| target != Target::Buffer) && InternalFormat::is_sized(format.name)
            }
            _ => return None,
        })
    }

    fn value(self, pname: GLenum) -> u32 {
        if let Some(supported) = self.supports(pname) {
            return if supported { FULL_SUPPORT } else { NONE };
        }
        let (format, can) = (self.format, |ability| self.supports(ability) == Some(true));
        let (is_color, [pixel_format, pixel_type]) =
            (matches!(format.class(), Class::Color | Class::Integer), format.pixel_format());
        let (takes_pixels, is_image) = (self.is(Target::takes_pixels), can(SHADER_IMAGE_LOAD));
        let bits = |first: GLenum| format.bits(CHANNELS[(pname - first) as usize]);
        match pname {
            INTERNALFORMAT_SUPPORTED => 1,
            INTERNALFORMAT_PREFERRED => format.name,
            NUM_SAMPLE_COUNTS => self.has_samples().into(),
            INTERNALFORMAT_RED_SIZE..=INTERNALFORMAT_SHARED_SIZE => bits(INTERNALFORMAT_RED_SIZE),
            INTERNALFORMAT_STENCIL_TYPE if format.has_stencil() => UNSIGNED_INT,
            INTERNALFORMAT_RED_TYPE..=INTERNALFORMAT_DEPTH_TYPE if bits(INTERNALFORMAT_RED_TYPE) > 0 => {
                format.component_type()
            }
            MAX_WIDTH..=MAX_DEPTH => self.max_size()[(pname - MAX_WIDTH) as usize],
            gl::MAX_LAYERS if self.is(Target::is_array) => MAX_LAYERS,
            COLOR_COMPONENTS => is_color.into(),
            DEPTH_COMPONENTS | DEPTH_RENDERABLE => format.has_depth().into(),
            STENCIL_COMPONENTS | STENCIL_RENDERABLE => format.has_stencil().into(),
            COLOR_RENDERABLE => format.is_color_renderable(self.version).into(),
            READ_PIXELS_FORMAT if can(READ_PIXELS) => pixel_format,
            READ_PIXELS_TYPE if can(READ_PIXELS) => pixel_type,
            TEXTURE_IMAGE_FORMAT | GET_TEXTURE_IMAGE_FORMAT if takes_pixels => pixel_format,
            TEXTURE_IMAGE_TYPE | GET_TEXTURE_IMAGE_TYPE if takes_pixels => pixel_type,
            MIPMAP => self.is(Target::has_mipmaps).into(),
            COLOR_ENCODING if format.is_srgb() => SRGB,
            COLOR_ENCODING if is_color => LINEAR,
            IMAGE_TEXEL_SIZE if is_image => 8 * format.texel_bytes() as u32,
            IMAGE_COMPATIBILITY_CLASS if is_image => match format.base {
                Base::Rgb => IMAGE_CLASS_11_11_10,
                _ if format.is_narrowed() => IMAGE_CLASS_10_10_10_2,
                base => IMAGE_CLASS_1_X_8 - 3 * format.number().0.bytes().ilog2() - base.channels().ilog2(),
            },
            IMAGE_PIXEL_FORMAT if is_image => pixel_format,
            IMAGE_PIXEL_TYPE if is_image => pixel_type,
            IMAGE_FORMAT_COMPATIBILITY_TYPE if self.is(|target| target != Target::Buffer) => {
                IMAGE_FORMAT_COMPATIBILITY_BY_SIZE
            }
            TEXTURE_COMPRESSED => format.is_compressed().into(),
            TEXTURE_COMPRESSED_BLOCK_WIDTH | TEXTURE_COMPRESSED_BLOCK_HEIGHT if format.is_compressed() => {
                format.block_side()
            }
            TEXTURE_COMPRESSED_BLOCK_SIZE if format.is_compressed() => format.texel_bytes() as u32,
            VIEW_COMPATIBILITY_CLASS if can(TEXTURE_VIEW) => format.view_class().unwrap_or(NONE),
            _ => NONE,
        }
    }
}

impl Context {
    #[doc(alias = "glGetInternalformati{,64}v")]
    pub fn get_internal_format(
        &mut self,
        name: GLenum,
        internal: GLenum,
        pname: GLenum,
        room: usize,
        reply: Reply,
    ) -> Result {
        let target = (name != RENDERBUFFER).then(|| Target::new(name, self.version)).transpose()?;
        if !self.version.has(Feature::AllFormatQueries) {
            ensure!(target.is_none_or(Target::is_multisampled), INVALID_ENUM, "the target has no samples");
            ensure!(
                matches!(pname, SAMPLES | NUM_SAMPLE_COUNTS),
                INVALID_ENUM,
                "only samples can be asked about"
            );
            // OpenGL ES counts these two among the formats that can be drawn to, though no renderbuffer has them.
            if !matches!(internal, RGB | RGBA) {
                renderable_format(internal, self.version)?;
            }
        } else if !is_parameter(pname) {
            return Err(bad_enum("parameter", pname));
        }
        let resource = Resource::new(target, internal, self.version);
        let lacks_samples = |resource: &Resource| {
            resource.format.class() == Class::Integer && !self.version.has(Feature::MultisampleTextures)
        };
        let value = match (pname, resource.filter(|resource| !lacks_samples(resource))) {
            (SAMPLES, resource) => {
                resource.filter(|resource| resource.has_samples()).map(|_| limits::SAMPLES.into())
            }
            (MAX_COMBINED_DIMENSIONS, Some(resource)) => Some(resource.max_samples_in_all()),
            (_, resource) => Some(resource.map_or(0, |resource| resource.value(pname).into())),
        };
        match (value.filter(|_| room > 0), reply) {
            (None, _) => {}
            // This number is given in two halves.
            (Some(value), Reply::Ints(out)) if pname == MAX_COMBINED_DIMENSIONS && room > 1 => {
                out.slice(2)
                    .iter_mut()
                    .zip(bytemuck::cast::<u64, [i32; 2]>(value))
                    .for_each(|(slot, half)| *slot = half);
            }
            (Some(value), reply) => reply.set(value),
        }
        Ok(())
    }
}
