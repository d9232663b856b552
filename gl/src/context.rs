//! The state of one OpenGL context.

use crate::abi::{Entry, status};
use crate::prelude::*;
use crate::share::ShareGroup;
use crate::{buffers, fixed, images, lists, shaders, stages};

/// The family of OpenGL that a context follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Api {
    Compatibility,
    Core,
    /// OpenGL ES 2.0.
    Es,
}

pub struct Context {
    pub api: Api,
    /// The [`status`] bits.
    pub status: u8,
    /// Whether the next draw must derive its pipeline, target and textures again.
    pub stale: bool,
    /// The command that is running.
    pub entry: &'static Entry,
    /// What `glGetError` returns next.
    pub error: GLenum,
    pub shared: ShareGroup,
    pub renderer: kiln::Renderer,
    /// The numbers that draws use. Most GL state that is a number lives only here.
    pub parameters: kiln::Parameters,
    /// The unit that `glActiveTexture` selected.
    pub active_texture: usize,
    pub raster_position: fixed::RasterPosition,
    pub buffers: buffers::Bindings,
    pub lists: lists::State,
    pub images: images::State,
    pub shaders: shaders::State,
    pub stages: stages::State,
}

impl Context {
    pub fn new(api: Api, mut shared: ShareGroup) -> Self {
        let images = images::State::new(api, &mut shared.images);
        shared.unlock();
        Self {
            api,
            status: if api == Api::Compatibility { 0 } else { status::NO_LEGACY },
            stale: true,
            entry: &Entry { name: "", obstacles: 0, invalidates: false },
            error: gl::NO_ERROR,
            shared,
            renderer: kiln::Renderer::new(),
            parameters: kiln::Parameters::new(0, 0),
            active_texture: 0,
            raster_position: fixed::RasterPosition::default(),
            buffers: buffers::Bindings::default(),
            lists: lists::State::default(),
            images,
            shaders: shaders::State::default(),
            stages: stages::State::default(),
        }
    }
}
