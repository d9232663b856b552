//! Textures, samplers, renderbuffers, framebuffers, and the commands that move pixels.

mod bits;
mod compression;
mod egl_images;
mod format_queries;
mod formats;
mod framebuffers;
mod pixels;
mod siblings;
mod stack;
mod storage;
mod textures;

pub use egl_images::{EGL_IMAGES, EglImage, ImageSource, SourceFlaw};
pub use formats::InternalFormat;
pub use framebuffers::{ACCUMULATION_BITS, Buffering, Channels, Config, Drawable, HeldImages, Presenter};
pub use stack::{Saved, SavedClient};
pub use textures::{UnitImage, UnitTexels};

use foldhash::HashMap;
use framebuffers::{ClearValues, DrawTarget, Framebuffers, Renderbuffer, Window};
use pixels::{PixelStore, Transfer};
use textures::{IMAGE_UNITS, ImageUnit, SamplerState, Target, Texture, Unit};

use crate::extensions::Extensions;
use crate::features::{ALL, Apis, DESKTOP, ES, ES30, ES31, GL40, GL42, GL43, GL44, GL45, LEGACY};
use crate::objects::{Handle, Objects, name_of};
use crate::prelude::*;

pub const EXTENSIONS: Extensions = &[
    (
        ALL,
        "ANGLE_texture_compression_dxt3 ANGLE_texture_compression_dxt5 EXT_texture_compression_dxt1 \
         EXT_texture_compression_s3tc EXT_texture_filter_anisotropic OES_EGL_image OES_read_format",
    ),
    (
        DESKTOP,
        "ARB_color_buffer_float ARB_depth_buffer_float ARB_draw_buffers ARB_framebuffer_object \
         ARB_framebuffer_sRGB ARB_half_float_pixel ARB_pixel_buffer_object ARB_sampler_objects \
         ARB_seamless_cube_map ARB_texture_buffer_object ARB_texture_compression_rgtc \
         ARB_texture_filter_anisotropic ARB_texture_float \
         ARB_texture_multisample ARB_texture_non_power_of_two ARB_texture_rectangle ARB_texture_rg \
         ARB_texture_rgb10_a2ui ARB_texture_storage ARB_texture_swizzle EXT_abgr EXT_framebuffer_blit \
         EXT_framebuffer_multisample EXT_framebuffer_object EXT_framebuffer_sRGB EXT_packed_depth_stencil \
         EXT_packed_float EXT_pixel_buffer_object EXT_texture_array EXT_texture_compression_rgtc \
         EXT_texture_integer EXT_texture_sRGB EXT_texture_sRGB_decode EXT_texture_shared_exponent \
         EXT_texture_snorm EXT_texture_swizzle",
    ),
    (
        LEGACY,
        "ARB_depth_texture ARB_shadow ARB_texture_border_clamp ARB_texture_compression ARB_texture_cube_map \
         ARB_texture_mirrored_repeat EXT_bgra EXT_copy_texture EXT_packed_pixels EXT_shadow_funcs \
         EXT_subtexture EXT_texture EXT_texture3D EXT_texture_cube_map EXT_texture_edge_clamp \
         EXT_texture_object EXT_texture_rectangle NV_packed_depth_stencil NV_texture_rectangle \
         SGIS_generate_mipmap SGIS_texture_border_clamp SGIS_texture_edge_clamp SGIS_texture_lod",
    ),
    (
        ES,
        "OES_compressed_ETC1_RGB8_texture EXT_discard_framebuffer EXT_color_buffer_float EXT_color_buffer_half_float EXT_draw_buffers EXT_float_blend \
         EXT_read_format_bgra EXT_sRGB EXT_sRGB_write_control EXT_texture_compression_s3tc_srgb \
         EXT_texture_format_BGRA8888 EXT_texture_rg EXT_unpack_subimage NV_draw_buffers NV_fbo_color_attachments \
         NV_generate_mipmap_sRGB NV_pack_subimage NV_packed_float NV_read_buffer \
         OES_depth24 OES_depth_texture OES_depth_texture_cube_map OES_fbo_render_mipmap \
         OES_packed_depth_stencil OES_required_internalformat OES_rgb8_rgba8 OES_texture_float \
         OES_texture_float_linear OES_texture_half_float OES_texture_half_float_linear OES_texture_npot",
    ),
    (ES30, "EXT_texture_sRGB_decode"),
    (GL40, "ARB_texture_buffer_object_rgb32 ARB_texture_cube_map_array"),
    (GL42, "ARB_compressed_texture_pixel_storage ARB_internalformat_query ARB_texture_compression_bptc"),
    (
        GL43,
        "ARB_copy_image ARB_framebuffer_no_attachments ARB_internalformat_query2 ARB_invalidate_subdata \
         ARB_stencil_texturing ARB_texture_buffer_range ARB_texture_storage_multisample ARB_texture_view",
    ),
    (
        GL44,
        "AMD_seamless_cubemap_per_texture ARB_clear_texture ARB_seamless_cubemap_per_texture \
         ARB_texture_mirror_clamp_to_edge ARB_texture_stencil8",
    ),
    (GL45, "ARB_get_texture_sub_image ARB_texture_barrier NV_texture_barrier"),
];

/// How many units `glActiveTexture` can select.
pub const TEXTURE_UNITS: usize = kiln::reflection::limits::TEXTURE_UNITS as usize;

/// What each context has for itself.
pub struct State {
    units: Vec<Unit>,
    /// The textures of the name 0.
    default_unit: Unit,
    image_units: Vec<ImageUnit>,
    /// By target and level.
    proxies: HashMap<(usize, u32), Option<storage::Shape>>,
    /// The textures of the prepared draw.
    slots: Vec<Option<kiln::Texture>>,
    /// For each target, what stands in for an incomplete texture.
    black: [Option<kiln::Texture>; Target::COUNT],
    framebuffers: Framebuffers,
    renderbuffer: Option<Handle<Renderbuffer>>,
    target: DrawTarget,
    window: Option<Window>,
    /// The first window decides the initial draw and read buffer.
    had_window: bool,
    clear: ClearValues,
    pack: PixelStore,
    unpack: PixelStore,
    transfer: Transfer,
    zoom: [f32; 2],
}

impl State {
    pub fn new(shared: &mut crate::share::Shared, api: Api) -> Self {
        let default_unit = Unit::with_defaults(&mut shared.images.textures);
        Self {
            units: vec![default_unit.clone(); TEXTURE_UNITS],
            default_unit,
            image_units: vec![ImageUnit::new(api); IMAGE_UNITS],
            proxies: HashMap::default(),
            slots: Vec::new(),
            black: Default::default(),
            framebuffers: Framebuffers::default(),
            renderbuffer: None,
            target: DrawTarget::new(shared),
            window: None,
            had_window: false,
            clear: ClearValues::default(),
            pack: PixelStore::default(),
            unpack: PixelStore::default(),
            transfer: Transfer::default(),
            zoom: [1.0; 2],
        }
    }
}

/// What a share group has.
#[derive(Default)]
pub struct Shared {
    textures: Objects<Texture>,
    samplers: Objects<SamplerState>,
    renderbuffers: Objects<Renderbuffer>,
    /// Every name that was generated, and the framebuffers that are shared.
    framebuffers: Objects<framebuffers::Framebuffer>,
    /// The images that have [`siblings`].
    siblings: Vec<framebuffers::Attachment>,
}

/// The contexts that have a query, unless it is one of a texture binding or of `glPixelStore`.
fn query_apis(pname: GLenum) -> Apis {
    use gl::*;
    match pname {
        MAX_TEXTURE_SIZE
        | MAX_CUBE_MAP_TEXTURE_SIZE
        | MAX_RENDERBUFFER_SIZE
        | NUM_COMPRESSED_TEXTURE_FORMATS
        | COMPRESSED_TEXTURE_FORMATS
        | COLOR_CLEAR_VALUE
        | DEPTH_CLEAR_VALUE
        | STENCIL_CLEAR_VALUE
        | RENDERBUFFER_BINDING
        | FRAMEBUFFER_BINDING
        | RED_BITS..=STENCIL_BITS
        | SAMPLES
        | SAMPLE_BUFFERS
        | IMPLEMENTATION_COLOR_READ_FORMAT
        | IMPLEMENTATION_COLOR_READ_TYPE
        | MAX_TEXTURE_MAX_ANISOTROPY
        | MAX_DRAW_BUFFERS
        | MAX_COLOR_ATTACHMENTS
        | DRAW_BUFFER0..=DRAW_BUFFER7
        | READ_BUFFER => ALL,
        MAX_3D_TEXTURE_SIZE
        | MAX_ARRAY_TEXTURE_LAYERS
        | MAX_TEXTURE_LOD_BIAS
        | MAX_SAMPLES
        | READ_FRAMEBUFFER_BINDING => DESKTOP.or(ES30),
        MAX_COLOR_TEXTURE_SAMPLES | MAX_DEPTH_TEXTURE_SAMPLES | MAX_INTEGER_SAMPLES => DESKTOP.or(ES31),
        MAX_FRAMEBUFFER_WIDTH | MAX_FRAMEBUFFER_HEIGHT | MAX_FRAMEBUFFER_SAMPLES => {
            Feature::NoAttachments.apis()
        }
        MAX_FRAMEBUFFER_LAYERS | TEXTURE_BUFFER_OFFSET_ALIGNMENT => GL43,
        _ => DESKTOP,
    }
}

fn limit(pname: GLenum) -> Option<Value> {
    use gl::*;
    Some(match pname {
        MAX_TEXTURE_SIZE
        | MAX_CUBE_MAP_TEXTURE_SIZE
        | MAX_RECTANGLE_TEXTURE_SIZE
        | MAX_RENDERBUFFER_SIZE
        | MAX_FRAMEBUFFER_WIDTH
        | MAX_FRAMEBUFFER_HEIGHT => kiln::MAX_SIZE.into(),
        MAX_3D_TEXTURE_SIZE => textures::MAX_VOLUME_SIZE.into(),
        TEXTURE_BUFFER_OFFSET_ALIGNMENT => textures::BUFFER_OFFSET_ALIGNMENT.into(),
        MAX_ARRAY_TEXTURE_LAYERS | MAX_FRAMEBUFFER_LAYERS => textures::MAX_LAYERS.into(),
        MAX_TEXTURE_BUFFER_SIZE => textures::MAX_BUFFER_TEXELS.into(),
        MAX_TEXTURE_MAX_ANISOTROPY => kiln::MAX_ANISOTROPY.into(),
        MAX_TEXTURE_LOD_BIAS => 16.into(),
        MAX_COLOR_ATTACHMENTS | MAX_DRAW_BUFFERS => kiln::MAX_TARGETS.into(),
        MAX_SAMPLES
        | MAX_COLOR_TEXTURE_SAMPLES
        | MAX_DEPTH_TEXTURE_SAMPLES
        | MAX_INTEGER_SAMPLES
        | MAX_FRAMEBUFFER_SAMPLES => storage::SAMPLES.into(),
        MAX_PIXEL_MAP_TABLE => pixels::MAX_MAP_SIZE.into(),
        STEREO | AUX_BUFFERS | INDEX_BITS | INDEX_MODE => 0.into(),
        RGBA_MODE => true.into(),
        _ => return None,
    })
}

impl Context {
    /// Queries clamp colours when fragments are clamped.
    fn reported_color(&self, color: kiln::Rgba) -> Value {
        Value::normalized(self.fragment_color(color.map(|channel| channel as f32)))
    }

    /// OpenGL ES lists all, and desktop OpenGL only those that serve any picture.
    fn listed_compressed_formats(&self) -> Vec<GLenum> {
        let etc2 = compression::ETC2_FORMATS.filter(|_| self.version.has(Feature::Etc2));
        match self.api {
            _ if self.options.is_es_1 => textures::PALETTED_FORMATS.collect(),
            Api::Es => compression::S3TC_FORMATS.into_iter().chain([gl::ETC1_RGB8_OES]).chain(etc2).collect(),
            _ => compression::S3TC_FORMATS.into_iter().take(3).chain(etc2).collect(),
        }
    }

    /// The answer to an indexed query, if `pname` asks about texture units or image units.
    pub fn images_indexed_value(&self, pname: GLenum, index: usize) -> Option<Result<Value>> {
        if self.version.has(Feature::DirectStateAccess) && self.texture_binding_value(pname, 0).is_some() {
            let value = self.texture_binding_value(pname, index);
            return Some(value.ok_or_else(|| Error::new(gl::INVALID_VALUE, "there is no such texture unit")));
        }
        self.image_unit_value(pname, index)
    }

    pub fn images_value(&self, pname: GLenum) -> Option<Value> {
        let value =
            self.texture_binding_value(pname, self.active_texture).or_else(|| self.pixel_store_value(pname));
        if value.is_some() || !query_apis(pname).includes(self.version) {
            return value;
        }
        let (images, clear) = (&self.images, &self.images.clear);
        Some(match pname {
            gl::NUM_COMPRESSED_TEXTURE_FORMATS => self.listed_compressed_formats().len().into(),
            gl::COMPRESSED_TEXTURE_FORMATS => self.listed_compressed_formats()[..].into(),
            gl::COLOR_CLEAR_VALUE => self.reported_color(clear.color),
            gl::INDEX_CLEAR_VALUE => clear.index.into(),
            gl::DEPTH_CLEAR_VALUE => Value::normalized(clear.depth),
            gl::STENCIL_CLEAR_VALUE => clear.stencil.into(),
            gl::ACCUM_CLEAR_VALUE => Value::normalized(clear.accumulation),
            gl::ZOOM_X => images.zoom[0].into(),
            gl::ZOOM_Y => images.zoom[1].into(),
            gl::RENDERBUFFER_BINDING => name_of(&images.renderbuffer).into(),
            _ => limit(pname)
                .or_else(|| self.framebuffer_value(pname))
                .or_else(|| images.transfer.value(pname))?,
        })
    }
}
