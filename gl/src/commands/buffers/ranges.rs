//! The commands that bind ranges of buffers to indexed binding points.

use gl::*;

use crate::context::Context;
use crate::error::try_all;
use crate::objects::buffer::{Binding, RangeBinding};
use crate::prelude::*;
use crate::tables::limits::{STORAGE_OFFSET_ALIGNMENT, UNIFORM_OFFSET_ALIGNMENT};

/// Checks a range for a binding point of `target`.
pub fn checked_range(target: GLenum, buffer: Binding, offset: isize, size: isize) -> Result<RangeBinding> {
    ensure!(
        buffer.is_none() || offset >= 0 && size > 0,
        INVALID_VALUE,
        "the offset is negative or the size is not positive"
    );
    let (offset, size) = (offset as usize, size as usize);
    let aligned = match target {
        UNIFORM_BUFFER => offset.is_multiple_of(UNIFORM_OFFSET_ALIGNMENT),
        SHADER_STORAGE_BUFFER => offset.is_multiple_of(STORAGE_OFFSET_ALIGNMENT),
        ATOMIC_COUNTER_BUFFER => offset.is_multiple_of(4),
        _ => (offset | size).is_multiple_of(4),
    };
    // Unbinding ignores the range, but Khronos's tests want a storage buffer's offset checked even then.
    ensure!(
        aligned || buffer.is_none() && target != SHADER_STORAGE_BUFFER,
        INVALID_VALUE,
        "the range is not aligned"
    );
    Ok(if buffer.is_some() {
        RangeBinding { buffer, offset, size: Some(size) }
    } else {
        RangeBinding::default()
    })
}

impl Context {
    fn ranges_to_change(&mut self, target: GLenum) -> Result<&mut [RangeBinding]> {
        if target == TRANSFORM_FEEDBACK_BUFFER {
            self.check_feedback_inactive()?;
        }
        self.buffers.ranges(self.version, target)
    }

    fn bind_indexed(
        &mut self,
        target: GLenum,
        index: usize,
        name: u32,
        range: impl FnOnce(Binding) -> Result<RangeBinding>,
    ) -> Result {
        let count = self.ranges_to_change(target)?.len();
        ensure!(index < count, INVALID_VALUE, "there is no binding point {index}");
        let range = range(self.buffer_to_bind(name)?)?;
        self.buffers.restore(target, range.buffer.clone());
        self.buffers.ranges(self.version, target)?[index] = range;
        Ok(())
    }

    #[doc(alias = "glBindBufferBase")]
    pub fn bind_buffer_base(&mut self, target: GLenum, index: usize, name: u32) -> Result {
        self.bind_buffer_offset(target, index, name, 0)
    }

    #[doc(alias = "glBindBufferOffsetEXT")]
    pub fn bind_buffer_offset(&mut self, target: GLenum, index: usize, name: u32, offset: usize) -> Result {
        ensure!(offset.is_multiple_of(4), INVALID_VALUE, "the offset is not a multiple of 4");
        self.bind_indexed(target, index, name, |buffer| Ok(RangeBinding { buffer, offset, size: None }))
    }

    #[doc(alias = "glBindBufferRange")]
    pub fn bind_buffer_range(
        &mut self,
        target: GLenum,
        index: usize,
        name: u32,
        offset: isize,
        size: isize,
    ) -> Result {
        self.bind_indexed(target, index, name, |buffer| checked_range(target, buffer, offset, size))
    }

    #[doc(alias = "glBindBuffersBase")]
    pub fn bind_buffers_base(
        &mut self,
        target: GLenum,
        first: usize,
        count: usize,
        names: In<u32>,
    ) -> Result {
        self.bind_several(target, first, count, names, |_, buffer| {
            Ok(RangeBinding { buffer, offset: 0, size: None })
        })
    }

    #[doc(alias = "glBindBuffersRange")]
    pub fn bind_buffers_range(
        &mut self,
        target: GLenum,
        first: usize,
        count: usize,
        names: In<u32>,
        offsets: In<isize>,
        sizes: In<isize>,
    ) -> Result {
        self.bind_several(target, first, count, names, |n, buffer| {
            let [offset, size] =
                [offsets, sizes].map(|numbers| numbers.slice(count).get(n).copied().unwrap_or(0));
            checked_range(target, buffer, offset, size)
        })
    }

    fn bind_several(
        &mut self,
        target: GLenum,
        first: usize,
        count: usize,
        names: In<u32>,
        range: impl Fn(usize, Binding) -> Result<RangeBinding>,
    ) -> Result {
        let points = self.ranges_to_change(target)?.len();
        ensure!(first + count <= points, INVALID_OPERATION, "there are only {points} binding points");
        try_all(0..count, |n| {
            let buffer = self.existing_buffer(names.slice(count).get(n).copied().unwrap_or(0))?;
            self.buffers.ranges(self.version, target)?[first + n] = range(n, buffer)?;
            Ok(())
        })
    }
}
