//! Textures, samplers, renderbuffers, framebuffers, and the commands that move pixels.

use crate::extensions::Extensions;
use crate::prelude::*;

pub const EXTENSIONS: Extensions = &[];

/// How many units `glActiveTexture` can select.
pub const TEXTURE_UNITS: usize = kiln::MAX_TEXTURES;

/// What a default framebuffer has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Config {
    pub alpha: bool,
    pub depth_bits: u8,
    pub stencil_bits: u8,
    pub accum_bits: u8,
    pub multisampled: bool,
    /// Its one colour buffer is called `BACK`, as in EGL, and not `FRONT`, as in OSMesa.
    pub back_buffer: bool,
}

/// The images of a default framebuffer.
pub struct Window {}

impl Window {
    /// Images are allocated when they are first used.
    pub fn new(_config: Config, _width: u32, _height: u32) -> Self {
        Self {}
    }
}

/// What each context has for itself.
pub struct State {}

impl State {
    pub fn new(_api: Api, _shared: &mut Shared) -> Self {
        Self {}
    }
}

/// What a share group has.
#[derive(Default)]
pub struct Shared {}

/// What `glPushAttrib` or `glPushClientAttrib` keeps.
pub struct Saved {}

impl Context {
    /// Exchanges the default framebuffer. Without one, the context is surfaceless.
    pub fn replace_window(&mut self, _window: Option<Window>) -> Option<Window> {
        None
    }

    /// The default framebuffer's colours as RGBA8, if they changed since the last call.
    pub fn changed_window_color(&mut self) -> Result<Option<&kiln::Image>> {
        Ok(None)
    }

    /// Gives the default framebuffer these RGBA8 colours: what OSMesa finds in the caller's buffer.
    pub fn load_window_color(&mut self, _image: kiln::Image) -> Result {
        Ok(())
    }

    /// The default framebuffer's depths, if it has any.
    pub fn window_depth(&mut self) -> Result<Option<&kiln::Image>> {
        Ok(None)
    }

    /// Completes pending draws, and lets other contexts see what was drawn to shared images.
    pub fn finish_images(&mut self) {}

    /// The running total of samples that passed with `count_samples`, over all framebuffers.
    pub fn samples_passed(&mut self) -> u64 {
        0
    }

    /// Before a draw with stale state: checks that the draw framebuffer is complete, readies it, and fits
    /// `state` and the parameters to it (missing buffers and channels, sRGB, the step of polygon offset).
    pub fn prepare_target(&mut self, _state: &mut kiln::State) -> Result {
        Ok(())
    }

    /// After `prepare_target`, which empties all slots: makes what is bound to `target` of `unit` the draw's
    /// texture number `slot`. If that is incomplete, returns `None` and supplies opaque black.
    pub fn prepare_texture(
        &mut self,
        _slot: usize,
        _unit: usize,
        _target: GLenum,
    ) -> Result<Option<kiln::TextureChannels>> {
        Ok(None)
    }

    /// Whether every colour buffer of the draw framebuffer is normalised, for `FIXED_ONLY` clamping.
    pub fn draws_to_fixed_point(&self) -> bool {
        true
    }

    pub fn images_value(&self, _pname: GLenum) -> Option<Value> {
        None
    }

    pub fn save_images(&mut self, _mask: u32) -> Saved {
        Saved {}
    }

    pub fn restore_images(&mut self, _saved: Saved) {}

    pub fn save_client_images(&mut self, _mask: u32) -> Saved {
        Saved {}
    }

    pub fn restore_client_images(&mut self, _saved: Saved) {}
}
