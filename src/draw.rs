//! The inputs of a draw call.

use std::sync::atomic::AtomicU32;

use crate::{Parameters, Pipeline, Storage, Texture, VertexArray};

/// What a draw reads. All of it may change as soon as the call returns.
///
/// An attribute without an array takes its value from [`Parameters::current`], and arrays that the
/// shading does not read are ignored. Fixed-function shading draws nothing without a position array.
#[derive(Clone, Copy, Debug)]
pub struct Draw<'a> {
    pub(crate) pipeline: &'a Pipeline,
    pub(crate) parameters: &'a Parameters,
    pub(crate) arrays: &'a [VertexArray<'a>],
    pub(crate) textures: &'a [Option<Texture>],
    pub(crate) uniform_blocks: &'a [&'a [u8]],
    pub(crate) storage: Option<&'a Storage<'a>>,
    pub(crate) fragment_counter: &'a [AtomicU32],
    pub(crate) instances: Instances,
}

/// Which instances are drawn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instances {
    /// The first `gl_InstanceID`.
    pub first: u32,
    pub count: u32,
    /// The element at which arrays with a divisor start.
    pub base: u32,
}

impl<'a> Draw<'a> {
    /// One instance, without textures or uniform blocks.
    pub fn new(pipeline: &'a Pipeline, parameters: &'a Parameters, arrays: &'a [VertexArray<'a>]) -> Self {
        let instances = Instances { first: 0, count: 1, base: 0 };
        Self {
            pipeline,
            parameters,
            arrays,
            textures: &[],
            uniform_blocks: &[],
            storage: None,
            fragment_counter: &[],
            instances,
        }
    }

    /// Sets the textures. Fixed-function unit `n` samples texture `n`.
    #[must_use]
    pub fn textures(self, textures: &'a [Option<Texture>]) -> Self {
        Self { textures, ..self }
    }

    /// Sets the memory of a program's uniforms, block by block. What a block lacks reads as zero.
    #[must_use]
    pub fn uniform_blocks(self, uniform_blocks: &'a [&'a [u8]]) -> Self {
        Self { uniform_blocks, ..self }
    }

    /// Sets the storage buffers and images of a program. A draw that uses any is complete when its call returns.
    #[must_use]
    pub fn storage(self, storage: &'a Storage<'a>) -> Self {
        Self { storage: Some(storage), ..self }
    }

    /// Sets where [`State::count_fragments`](crate::State::count_fragments) counts. Such a draw is complete when its
    /// call returns.
    #[must_use]
    pub fn fragment_counter(self, counter: &'a AtomicU32) -> Self {
        Self { fragment_counter: std::slice::from_ref(counter), ..self }
    }

    /// Draws `count` instances. Arrays with a divisor start at element `base_instance`.
    #[must_use]
    pub fn instances(self, count: u32, base_instance: u32) -> Self {
        Self { instances: Instances { first: 0, count, base: base_instance }, ..self }
    }
}
