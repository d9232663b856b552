//! Draws whose arguments are in a buffer.

use kiln::IndexType;

use super::direct::{IndexSource, Selection};
use crate::context::Context;
use crate::prelude::*;
use crate::tables::names::Named;

impl Context {
    /// Runs `draws` commands, or fewer if the parameter buffer says so at `count_at`. They are indexed if there is a type of index.
    fn draw_indirect(
        &mut self,
        mode: GLenum,
        kind: Option<IndexType>,
        commands: In<u8>,
        draws: usize,
        stride: usize,
        count_at: Option<isize>,
    ) -> Result {
        let size = if kind.is_some() { 20 } else { 16 };
        let stride = if stride == 0 { size } else { stride };
        ensure!(
            (stride | commands.address()).is_multiple_of(4),
            INVALID_VALUE,
            "the offset or the stride is not a multiple of 4"
        );
        self.check_not_compiling()?;
        self.prepare_array_draw(mode)?;
        ensure!(
            kind.is_none() || self.arrays.bound().elements.is_some(),
            INVALID_OPERATION,
            "no element buffer is bound"
        );
        if self.version.has(Feature::IndirectOnlyFromBuffers) {
            self.check_not_recording()?;
            let has_buffers = !self.arrays.is_default() && !self.arrays.bound().uses_client_memory();
            ensure!(
                has_buffers,
                INVALID_OPERATION,
                "it needs a vertex array object with all its arrays in buffers"
            );
        }
        let most = draws;
        let draws = count_at.map_or(Ok(most), |offset| self.draw_count(offset))?.min(most);
        let len = most.checked_sub(1).map_or(0, |last| last * stride + size);
        let bytes = match self.buffers.bound(gl::DRAW_INDIRECT_BUFFER) {
            Some(buffer) => {
                self.shared.buffers[buffer].data()?.get(commands.address()..).and_then(|rest| rest.get(..len))
            }
            None if self.api == Api::Compatibility && count_at.is_none() && !commands.is_null() => {
                Some(commands.slice(len))
            }
            None => refuse!(INVALID_OPERATION, "no indirect buffer is bound"),
        };
        let Some(bytes) = bytes else { refuse!(INVALID_OPERATION, "the commands reach beyond the buffer") };
        // A copy keeps the commands as they are, even if the draws write to their buffer.
        let bytes = bytes[..len.min(draws * stride + size)].to_vec();
        (0..draws).try_for_each(|draw| {
            let word = |n: usize| u32::from_ne_bytes(bytes[draw * stride..].as_chunks().0[n]);
            let selection = match kind {
                None => Selection::Range { first: word(2), count: word(0) },
                Some(kind) => {
                    let indices = IndexSource::Offset(word(2) as usize * kind.bytes());
                    Selection::Indexed { kind, count: word(0) as usize, indices, base_vertex: word(3) as i32 }
                }
            };
            self.draw_selection(mode, selection, word(1), word(size / 4 - 1), draw)
        })
    }

    #[doc(alias = "glDrawArraysIndirect")]
    pub fn draw_arrays_indirect(&mut self, mode: GLenum, command: In<u8>) -> Result {
        self.draw_indirect(mode, None, command, 1, 0, None)
    }

    #[doc(alias = "glDrawElementsIndirect")]
    pub fn draw_elements_indirect(&mut self, mode: GLenum, kind: GLenum, command: In<u8>) -> Result {
        self.multi_draw_elements_indirect(mode, kind, command, 1, 0)
    }

    #[doc(alias = "glMultiDrawArraysIndirect")]
    pub fn multi_draw_arrays_indirect(
        &mut self,
        mode: GLenum,
        commands: In<u8>,
        draws: usize,
        stride: usize,
    ) -> Result {
        self.draw_indirect(mode, None, commands, draws, stride, None)
    }

    #[doc(alias = "glMultiDrawElementsIndirect")]
    pub fn multi_draw_elements_indirect(
        &mut self,
        mode: GLenum,
        kind: GLenum,
        commands: In<u8>,
        draws: usize,
        stride: usize,
    ) -> Result {
        self.draw_indirect(mode, Some(IndexType::from_name(kind)?), commands, draws, stride, None)
    }

    /// The word at `offset` of the parameter buffer.
    fn draw_count(&mut self, offset: isize) -> Result<usize> {
        ensure!(offset % 4 == 0, INVALID_VALUE, "the offset of the count is not a multiple of 4");
        let bytes = self.buffer(Subject::Bound(gl::PARAMETER_BUFFER))?.data()?;
        let Some(word) = bytes.get(offset as usize..).and_then(<[u8]>::first_chunk) else {
            refuse!(INVALID_OPERATION, "the count lies beyond the buffer")
        };
        Ok(u32::from_ne_bytes(*word) as usize)
    }

    #[doc(alias = "glMultiDrawArraysIndirectCount")]
    pub fn multi_draw_arrays_counted(
        &mut self,
        mode: GLenum,
        commands: In<u8>,
        count_at: isize,
        most: usize,
        stride: usize,
    ) -> Result {
        self.draw_indirect(mode, None, commands, most, stride, Some(count_at))
    }

    #[doc(alias = "glMultiDrawElementsIndirectCount")]
    pub fn multi_draw_elements_counted(
        &mut self,
        mode: GLenum,
        kind: GLenum,
        commands: In<u8>,
        count_at: isize,
        most: usize,
        stride: usize,
    ) -> Result {
        self.draw_indirect(mode, Some(IndexType::from_name(kind)?), commands, most, stride, Some(count_at))
    }
}
