//! The state of one OpenGL context.

pub mod arrays;
pub mod buffers;
pub mod current;
pub mod debug;
pub mod derived;
pub mod enables;
pub mod evaluators;
pub mod feedback;
pub mod fixed;
pub mod framebuffers;
pub mod image_units;
pub mod images;
pub mod immediate;
pub mod lists;
pub mod queries;
pub mod settings;
pub mod shaders;
pub mod share;
pub mod stacks;
pub mod stages;
pub mod status;
pub mod storage;
pub mod texturing;

use buffers::Bindings;
use derived::Derived;
use evaluators::Maps;
use fixed::{MatrixStacks, RasterPosition};
use settings::Settings;
use share::ShareGroup;
use stacks::Stacks;
use status::Entry;
use storage::UsedStorage;

use crate::prelude::*;
use crate::tables::names::Clamp;
use crate::vertices::coalesce::Coalesced;

/// What a context was made to be.
#[derive(Clone, Copy)]
pub struct Options {
    pub api: Api,
    /// It is OpenGL ES 1.0, which the compatibility profile serves.
    pub is_es_1: bool,
    /// `CONTEXT_FLAGS`.
    pub flags: u32,
    pub reports_resets: bool,
    pub flushes_on_release: bool,
}

impl Options {
    pub fn is_embedded(self) -> bool {
        self.is_es_1 || self.api == Api::Es
    }

    pub fn version(self) -> [i32; 2] {
        if self.is_es_1 { [1, 0] } else { Version::offered(self.api).number }
    }

    /// Under `KHR_no_error`, bad calls are still refused, but `glGetError` does not tell.
    pub fn hides_errors(self) -> bool {
        self.flags & gl::CONTEXT_FLAG_NO_ERROR_BIT != 0
    }
}

static NO_COMMAND: Entry = Entry { name: "", obstacles: 0, invalidates: false };

pub struct Context {
    pub api: Api,
    pub version: Version,
    pub options: Options,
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
    pub settings: Settings,
    pub derived: Derived,
    /// The unit that `glActiveTexture` selected.
    pub active_texture: usize,
    pub raster_position: RasterPosition,
    pub matrices: MatrixStacks,
    pub maps: Maps,
    pub stacks: Stacks,
    pub arrays: arrays::State,
    pub buffers: Bindings,
    pub immediate: immediate::State,
    pub coalesced: Coalesced,
    pub lists: lists::State,
    pub feedback: feedback::State,
    pub queries: queries::State,
    pub debug: debug::State,
    pub images: images::State,
    pub shaders: shaders::State,
    pub stages: stages::State,
    /// During a draw or a dispatch, the buffers and images that its shaders use.
    pub used_storage: std::cell::RefCell<Option<UsedStorage>>,
    /// The bytes that the running query may write, if it was told.
    pub answer_room: Option<usize>,
}

impl Context {
    pub fn new(options: Options, mut shared: ShareGroup) -> Self {
        let Options { api, flags, .. } = options;
        let version = if options.is_es_1 { Version { api, number: [3, 3] } } else { Version::offered(api) };
        let images = images::State::new(&mut shared, version);
        shared.unlock();
        let mut settings = Settings::default();
        settings.enables.set(gl::DEBUG_OUTPUT, flags & gl::CONTEXT_FLAG_DEBUG_BIT != 0);
        settings.enables.set(gl::FRAMEBUFFER_SRGB, options.is_embedded());
        if api != Api::Compatibility {
            settings.color.fragment_clamp = Clamp::Never;
        }
        Self {
            api,
            version,
            options,
            status: if api == Api::Compatibility { 0 } else { status::NO_LEGACY },
            stale: true,
            entry: &NO_COMMAND,
            previous_entry: &NO_COMMAND,
            error: gl::NO_ERROR,
            shared,
            renderer: kiln::Renderer::new(),
            used_storage: Default::default(),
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
            answer_room: None,
        }
    }
}
