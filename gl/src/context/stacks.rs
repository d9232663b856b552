//! What the attribute stacks keep.

use kiln::MAX_TARGETS;

use super::arrays;
use super::fixed::RasterPosition;
use super::framebuffers::ClearValues;
use super::images::Unit;
use super::settings::Settings;
use crate::formats::store::PixelStore;
use crate::formats::transfer::Transfer;
use crate::objects::buffer::Binding;
use crate::objects::texture::parameters::TextureState;
use crate::prelude::*;
use crate::tables::targets::Target;

/// What `glPushAttrib` keeps.
pub struct Saved {
    pub mask: u32,
    pub clear: ClearValues,
    pub draw_buffers: [GLenum; MAX_TARGETS],
    pub read_buffer: GLenum,
    pub transfer: Transfer,
    pub zoom: [f32; 2],
    /// Each unit, with the parameters of its textures.
    pub units: Vec<(Unit, [TextureState; Target::COUNT])>,
}

/// What `glPushClientAttrib` keeps.
pub struct SavedClient(pub Option<([PixelStore; 2], [Binding; 2])>);

/// A push copies everything, and the pop takes back the groups in `mask`.
pub struct ServerFrame {
    pub mask: u32,
    pub settings: Settings,
    pub parameters: kiln::Parameters,
    pub raster_position: RasterPosition,
    pub color_index: f32,
    pub active_texture: usize,
    pub list_base: u32,
    pub images: Saved,
}

pub struct ClientFrame {
    pub arrays: Option<arrays::Saved>,
    pub images: SavedClient,
}

#[derive(Default)]
pub struct Stacks {
    pub server: Vec<ServerFrame>,
    pub client: Vec<ClientFrame>,
}
