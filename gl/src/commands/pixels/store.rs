//! `glPixelStore`: where pixels lie in the caller's memory.

use crate::context::Context;
use crate::formats::store::{FIRST_FLAG, PARAMETERS};
use crate::prelude::*;

impl Context {
    /// Whether the parameter is for packing, and its place.
    fn pixel_store_parameter(&self, pname: GLenum) -> Option<(bool, usize)> {
        let index = PARAMETERS.iter().position(|(unpack, pack, _)| pname == *unpack || pname == *pack)?;
        let (_, pack, apis) = PARAMETERS[index];
        // OpenGL ES packs no volumes.
        let exists = apis.includes(self.version)
            && (self.version.has(Feature::PackedVolumes)
                || !matches!(pname, gl::PACK_IMAGE_HEIGHT | gl::PACK_SKIP_IMAGES));
        exists.then_some((pname == pack, index))
    }

    #[doc(alias = "glPixelStore{f,i}")]
    pub fn pixel_store(&mut self, pname: GLenum, value: Numbers) -> Result {
        let (packs, index) = self.pixel_store_parameter(pname).ok_or_else(|| bad_enum("parameter", pname))?;
        let value = if index >= FIRST_FLAG { i32::from(value.double(0) != 0.0) } else { value.int(0) };
        ensure!(value >= 0, INVALID_VALUE, "{value} is negative");
        ensure!(
            index > 0 || matches!(value, 1 | 2 | 4 | 8),
            INVALID_VALUE,
            "the alignment cannot be {value}"
        );
        if packs { &mut self.images.pack } else { &mut self.images.unpack }.0[index] = value as u32;
        Ok(())
    }

    pub fn pixel_store_value(&self, pname: GLenum) -> Option<Value> {
        let (packs, index) = self.pixel_store_parameter(pname)?;
        Some(if packs { self.images.pack } else { self.images.unpack }.0[index].into())
    }
}
