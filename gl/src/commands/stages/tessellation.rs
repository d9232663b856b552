//! The parameters of patches.

use kiln::reflection::limits;

use crate::context::Context;
use crate::prelude::*;

impl Context {
    #[doc(alias = "glPatchParameteri")]
    pub fn patch_size(&mut self, pname: GLenum, size: u32) -> Result {
        if pname != gl::PATCH_VERTICES {
            return Err(bad_enum("patch parameter", pname));
        }
        let most = limits::PATCH_VERTICES;
        ensure!(
            (1..=most).contains(&size),
            INVALID_VALUE,
            "a patch has from 1 to {most} vertices, not {size}"
        );
        self.stages.patch_vertices = size as u8;
        Ok(())
    }

    #[doc(alias = "glPatchParameterfv")]
    pub fn patch_levels(&mut self, pname: GLenum, values: Numbers) -> Result {
        let (outer, inner) = self.parameters.tessellation_levels.split_at_mut(4);
        match pname {
            gl::PATCH_DEFAULT_OUTER_LEVEL => outer.copy_from_slice(&values.floats::<4>()),
            gl::PATCH_DEFAULT_INNER_LEVEL => inner.copy_from_slice(&values.floats::<2>()),
            _ => return Err(bad_enum("patch parameter", pname)),
        }
        Ok(())
    }
}
