//! The state of one OpenGL context.

use crate::abi::{Entry, status};
use crate::prelude::*;
use crate::share::ShareGroup;
use crate::{
    arrays, buffers, debug, draw, feedback, fixed, images, immediate, lists, platform, queries, shaders,
    stages, state,
};

/// The family of OpenGL that a context follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Api {
    Compatibility,
    Core,
    /// OpenGL ES 2.0.
    Es,
}

static NO_COMMAND: Entry = Entry { name: "", obstacles: 0, invalidates: false };

pub struct Context {
    pub api: Api,
    /// `CONTEXT_FLAGS`.
    pub flags: u32,
    /// The [`status`] bits.
    pub status: u8,
    /// Whether the next draw must derive its pipeline, target and textures again.
    pub stale: bool,
    /// The command that is running.
    pub entry: &'static Entry,
    pub previous_entry: &'static Entry,
    /// What `glGetError` returns next.
    pub error: GLenum,
    pub shared: ShareGroup,
    pub renderer: kiln::Renderer,
    /// The numbers that draws use. Most GL state that is a number lives only here.
    pub parameters: kiln::Parameters,
    pub settings: state::Settings,
    pub derived: draw::Derived,
    /// The unit that `glActiveTexture` selected.
    pub active_texture: usize,
    pub raster_position: fixed::RasterPosition,
    pub matrices: fixed::MatrixStacks,
    pub maps: fixed::Maps,
    pub stacks: state::Stacks,
    pub arrays: arrays::State,
    pub buffers: buffers::Bindings,
    pub immediate: immediate::State,
    pub coalesced: draw::Coalesced,
    pub lists: lists::State,
    pub feedback: feedback::State,
    pub queries: queries::State,
    pub debug: debug::State,
    pub images: images::State,
    pub shaders: shaders::State,
    pub stages: stages::State,
    /// Where OSMesa's caller wants the picture.
    pub client_buffer: Option<platform::ClientBuffer>,
}

impl Context {
    pub fn new(api: Api, flags: u32, mut shared: ShareGroup) -> Self {
        let images = images::State::new(api, &mut shared.images);
        shared.unlock();
        let mut settings = state::Settings::default();
        settings.enables.set(gl::DEBUG_OUTPUT, flags & gl::CONTEXT_FLAG_DEBUG_BIT != 0);
        settings.enables.set(gl::FRAMEBUFFER_SRGB, api == Api::Es);
        if api != Api::Compatibility {
            settings.color.fragment_clamp = state::Clamp::Never;
        }
        Self {
            api,
            flags,
            status: if api == Api::Compatibility { 0 } else { status::NO_LEGACY },
            stale: true,
            entry: &NO_COMMAND,
            previous_entry: &NO_COMMAND,
            error: gl::NO_ERROR,
            shared,
            renderer: kiln::Renderer::new(),
            parameters: kiln::Parameters::new(0, 0),
            settings,
            derived: Default::default(),
            active_texture: 0,
            raster_position: Default::default(),
            matrices: Default::default(),
            maps: Default::default(),
            stacks: Default::default(),
            arrays: Default::default(),
            buffers: Default::default(),
            immediate: Default::default(),
            coalesced: Default::default(),
            lists: Default::default(),
            feedback: Default::default(),
            queries: Default::default(),
            debug: Default::default(),
            images,
            shaders: Default::default(),
            stages: Default::default(),
            client_buffer: None,
        }
    }
}
