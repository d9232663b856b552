//! Flushes and fences. Making a fence completes the draws before it.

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
        self.present(true)
    }

    #[doc(alias = "glFenceSync")]
    pub fn fence_sync(&mut self, condition: GLenum, flags: u32) -> Result<usize> {
        if condition != SYNC_GPU_COMMANDS_COMPLETE {
            return Err(bad_enum("condition", condition));
        }
        ensure!(flags == 0, INVALID_VALUE, "there are no flags");
        self.finish_images();
        let fences = &mut self.shared.fences;
        fences.last += 1;
        fences.live.insert(fences.last);
        Ok(fences.last)
    }

    #[doc(alias = "glIsSync")]
    pub fn is_sync(&mut self, sync: usize) -> bool {
        self.shared.fences.live.contains(&sync)
    }

    fn check_sync(&mut self, sync: usize) -> Result {
        ensure!(self.is_sync(sync), INVALID_VALUE, "{sync:#x} is not a sync object");
        Ok(())
    }

    #[doc(alias = "glDeleteSync")]
    pub fn delete_sync(&mut self, sync: usize) -> Result {
        if sync == 0 || self.shared.fences.live.remove(&sync) { Ok(()) } else { self.check_sync(sync) }
    }

    #[doc(alias = "glClientWaitSync")]
    pub fn client_wait_sync(&mut self, sync: usize, flags: u32, _timeout: u64) -> Result<GLenum> {
        self.check_sync(sync)?;
        ensure!(flags & !SYNC_FLUSH_COMMANDS_BIT == 0, INVALID_VALUE, "the flags have unknown bits");
        self.present(false)?;
        Ok(ALREADY_SIGNALED)
    }

    #[doc(alias = "glWaitSync")]
    pub fn wait_sync(&mut self, sync: usize, flags: u32, timeout: u64) -> Result {
        ensure!(
            flags == 0 && timeout == u64::MAX,
            INVALID_VALUE,
            "it takes no flags, and GL_TIMEOUT_IGNORED"
        );
        self.check_sync(sync)
    }

    #[doc(alias = "glGetSynciv")]
    pub fn get_sync(&mut self, sync: usize, pname: GLenum, length: Out<i32>, values: &mut [u32]) -> Result {
        self.check_sync(sync)?;
        let value = match pname {
            OBJECT_TYPE => SYNC_FENCE,
            SYNC_STATUS => SIGNALED,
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
