//! Dispatches and memory barriers.

use gl::*;
use kiln::Dispatch;
use kiln::reflection::limits::WORK_GROUP_COUNT;

use crate::context::Context;
use crate::objects::program::executable::UniformBlocks;
use crate::prelude::*;

const REGION_BARRIERS: u32 = ATOMIC_COUNTER_BARRIER_BIT
    | FRAMEBUFFER_BARRIER_BIT
    | SHADER_IMAGE_ACCESS_BARRIER_BIT
    | SHADER_STORAGE_BARRIER_BIT
    | TEXTURE_FETCH_BARRIER_BIT
    | UNIFORM_BARRIER_BIT;

const BARRIERS: u32 = REGION_BARRIERS
    | VERTEX_ATTRIB_ARRAY_BARRIER_BIT
    | ELEMENT_ARRAY_BARRIER_BIT
    | COMMAND_BARRIER_BIT
    | PIXEL_BUFFER_BARRIER_BIT
    | TEXTURE_UPDATE_BARRIER_BIT
    | BUFFER_UPDATE_BARRIER_BIT
    | TRANSFORM_FEEDBACK_BARRIER_BIT;

const DESKTOP_BARRIERS: u32 = BARRIERS | CLIENT_MAPPED_BUFFER_BARRIER_BIT | QUERY_BUFFER_BARRIER_BIT;

/// Whatever writes from a shader is complete when its command returns, so a barrier has nothing to wait for.
fn check_barriers(barriers: u32, known: u32) -> Result {
    ensure!(
        barriers == ALL_BARRIER_BITS || barriers & !known == 0,
        INVALID_VALUE,
        "{barriers:#x} has an unknown bit"
    );
    Ok(())
}

fn is_within_limits(counts: [u32; 3]) -> bool {
    counts.iter().zip(WORK_GROUP_COUNT).all(|(count, limit)| *count <= limit)
}

impl Context {
    #[doc(alias = "glMemoryBarrier")]
    pub fn memory_barrier(&mut self, barriers: u32) -> Result {
        check_barriers(
            barriers,
            if self.version.has(Feature::BufferStorage) { DESKTOP_BARRIERS } else { BARRIERS },
        )
    }

    #[doc(alias = "glMemoryBarrierByRegion")]
    pub fn memory_barrier_by_region(&mut self, barriers: u32) -> Result {
        check_barriers(barriers, REGION_BARRIERS)
    }

    #[doc(alias = "glDispatchCompute")]
    pub fn dispatch_compute(&mut self, x: u32, y: u32, z: u32) -> Result {
        ensure!(self.compute_executable().is_some(), INVALID_OPERATION, "no compute shader is in use");
        let counts = [x, y, z];
        ensure!(
            is_within_limits(counts),
            INVALID_VALUE,
            "{counts:?} work groups exceed the limit of {WORK_GROUP_COUNT:?}"
        );
        self.run_work_groups(counts)
    }

    #[doc(alias = "glDispatchComputeIndirect")]
    pub fn dispatch_compute_indirect(&mut self, offset: usize) -> Result {
        self.check_not_compiling()?;
        ensure!(offset.is_multiple_of(4), INVALID_VALUE, "the offset is not a multiple of 4");
        ensure!(self.compute_executable().is_some(), INVALID_OPERATION, "no compute shader is in use");
        let bytes = self.buffer(Subject::Bound(DISPATCH_INDIRECT_BUFFER))?.data()?;
        let Some(words) = bytes.get(offset..).and_then(|rest| rest.as_chunks().0.first_chunk()) else {
            refuse!(INVALID_OPERATION, "the command reaches beyond the buffer")
        };
        let counts = words.map(u32::from_ne_bytes);
        if is_within_limits(counts) { self.run_work_groups(counts) } else { Ok(()) }
    }

    fn run_work_groups(&mut self, counts: [u32; 3]) -> Result {
        let Some(executable) = self.compute_executable() else { return Ok(()) };
        let (samplers, used) = (executable.samplers()?, self.storage_of(executable));
        let size = executable.reflection().work_group_size.unwrap_or_default();
        if self.queries.condition_failed() {
            return Ok(());
        }
        if !(samplers.is_empty() && used.images.is_empty()) {
            self.reclaim_images();
        }
        for (slot, unit, target) in samplers {
            self.prepare_texture(slot.into(), unit.into(), target)?;
        }
        self.with_storage(used, false, |gl| {
            let Some(executable) = gl.shaders.compute_executable(&gl.shared) else { return Ok(()) };
            let mut blocks = UniformBlocks::new();
            executable.uniform_blocks(&gl.shared, &gl.buffers, &mut blocks)?;
            let storage = gl.used_storage.get_mut().as_mut().expect("the storage was taken").storage()?;
            let dispatch = Dispatch::new(&executable.program).uniform_blocks(&blocks).storage(&storage);
            Ok(gl.renderer.dispatch(&dispatch.textures(gl.images.draw_textures()), counts)?)
        })?;
        self.queries
            .count(COMPUTE_SHADER_INVOCATIONS, counts.into_iter().chain(size).map(u64::from).product());
        Ok(())
    }
}
