//! Flushes and fences.

use std::time::Duration;

use gl::*;

use crate::context::Context;
use crate::prelude::*;

impl Context {
    #[doc(alias = "glFlush")]
    pub fn flush(&mut self) -> Result {
        self.present(false)
    }

    #[doc(alias = "glFinish")]
    pub fn finish(&mut self) -> Result {
        self.present(true)?;
        kiln::Fence::new().wait();
        Ok(())
    }

    #[doc(alias = "glFenceSync")]
    pub fn fence_sync(&mut self, condition: GLenum, flags: u32) -> Result<usize> {
        if condition != SYNC_GPU_COMMANDS_COMPLETE {
            return Err(bad_enum("condition", condition));
        }
        ensure!(flags == 0, INVALID_VALUE, "there are no flags");
        self.reclaim_images();
        let fences = &mut self.shared.fences;
        fences.last += 1;
        fences.live.insert(fences.last, kiln::Fence::new());
        Ok(fences.last)
    }

    #[doc(alias = "glIsSync")]
    pub fn is_sync(&mut self, sync: usize) -> bool {
        self.shared.fences.live.contains_key(&sync)
    }

    fn find_sync(&mut self, sync: usize) -> Result<kiln::Fence> {
        let Some(fence) = self.shared.fences.live.get(&sync) else {
            refuse!(INVALID_VALUE, "{sync:#x} is not a sync object")
        };
        Ok(*fence)
    }

    #[doc(alias = "glDeleteSync")]
    pub fn delete_sync(&mut self, sync: usize) -> Result {
        if sync == 0 || self.shared.fences.live.remove(&sync).is_some() {
            Ok(())
        } else {
            self.find_sync(sync).map(drop)
        }
    }

    #[doc(alias = "glClientWaitSync")]
    pub fn client_wait_sync(&mut self, sync: usize, flags: u32, timeout: u64) -> Result<GLenum> {
        let fence = self.find_sync(sync)?;
        ensure!(flags & !SYNC_FLUSH_COMMANDS_BIT == 0, INVALID_VALUE, "the flags have unknown bits");
        self.present(false)?;
        Ok(match fence.is_reached() {
            true => ALREADY_SIGNALED,
            false if fence.wait_for(Duration::from_nanos(timeout)) => CONDITION_SATISFIED,
            false => TIMEOUT_EXPIRED,
        })
    }

    /// Commands that use the same memory run in their order anyway.
    #[doc(alias = "glWaitSync")]
    pub fn wait_sync(&mut self, sync: usize, flags: u32, timeout: u64) -> Result {
        ensure!(
            flags == 0 && timeout == u64::MAX,
            INVALID_VALUE,
            "it takes no flags, and GL_TIMEOUT_IGNORED"
        );
        self.find_sync(sync).map(drop)
    }

    #[doc(alias = "glGetSynciv")]
    pub fn get_sync(&mut self, sync: usize, pname: GLenum, length: Out<i32>, values: &mut [u32]) -> Result {
        let fence = self.find_sync(sync)?;
        let value = match pname {
            OBJECT_TYPE => SYNC_FENCE,
            SYNC_STATUS if fence.is_reached() => SIGNALED,
            SYNC_STATUS => UNSIGNALED,
            SYNC_CONDITION => SYNC_GPU_COMMANDS_COMPLETE,
            SYNC_FLAGS => 0,
            _ => return Err(bad_enum("sync parameter", pname)),
        };
        length.set(values.first_mut().map_or(0, |first| {
            *first = value;
            1
        }));
        Ok(())
    }
}
