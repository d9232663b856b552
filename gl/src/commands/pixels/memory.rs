//! Pixels in the caller's memory or in a pixel buffer object.

use std::ops::Range;

use crate::context::Context;
use crate::context::status;
use crate::formats::external::PixelFormat;
use crate::formats::layout::{Bytes, Pixels};
use crate::prelude::*;

/// Where `bytes`, counted from `offset`, lie in a buffer of length `len`.
fn buffer_range(offset: usize, bytes: Range<usize>, word: usize, len: usize) -> Result<Range<usize>> {
    if bytes.is_empty() {
        return Ok(0..0);
    }
    let end = offset.saturating_add(bytes.end);
    ensure!(
        offset.is_multiple_of(word),
        INVALID_OPERATION,
        "the offset {offset} is not a multiple of {word}"
    );
    ensure!(end <= len, INVALID_OPERATION, "the pixels end at byte {end} of a buffer of {len}");
    Ok(offset + bytes.start..end)
}

impl Context {
    /// The `bytes` after `pointer`, which is an offset if an unpack buffer is bound.
    pub fn unpack_bytes<'a>(
        &self,
        pointer: In<'a, u8>,
        bytes: Range<usize>,
        word: usize,
    ) -> Result<Bytes<'a>> {
        let Some(handle) = self.buffers.bound(gl::PIXEL_UNPACK_BUFFER) else {
            return Ok(Bytes::Client(pointer.slice(bytes.end).get(bytes).unwrap_or_default()));
        };
        let buffer = self.shared.buffers[handle].data()?;
        Ok(Bytes::Buffer(buffer.clone(), buffer_range(pointer.address(), bytes, word, buffer.len())?))
    }

    /// Like [`unpack_bytes`](Self::unpack_bytes), for writing. They are empty for a null pointer.
    pub fn pack_bytes<'a>(
        &'a mut self,
        pointer: Out<'a, u8>,
        bytes: Range<usize>,
        word: usize,
    ) -> Result<&'a mut [u8]> {
        let Some(handle) = self.buffers.bound(gl::PIXEL_PACK_BUFFER) else {
            self.check_room(bytes.end)?;
            return Ok(pointer.slice(bytes.end).get_mut(bytes).unwrap_or_default());
        };
        let buffer = &mut self.shared.buffers[handle];
        let range = buffer_range(pointer.address(), bytes, word, buffer.len())?;
        Ok(&mut buffer.bytes_mut()?[range])
    }

    pub fn unpack<'a>(
        &self,
        pointer: In<'a, u8>,
        format: PixelFormat,
        size: [u32; 3],
        volume: bool,
    ) -> Result<Pixels<'a>> {
        let (layout, bytes) = self.images.unpack.locate(format, size, volume)?;
        Ok(Pixels { layout, bytes: self.unpack_bytes(pointer, bytes, format.word_bytes())? })
    }

    /// Runs a command that reads `bytes`, or puts it and a copy of them into the open display list.
    pub fn run_with_bytes(
        &mut self,
        bytes: Result<Bytes>,
        command: impl Fn(&mut Context, Result<Bytes>) -> Result + Copy + Send + Sync + 'static,
    ) -> Result {
        if self.status & status::COMPILING != 0 {
            let copy =
                bytes.clone().and_then(|bytes| Ok(Bytes::Buffer(kiln::Buffer::new(&bytes)?, 0..bytes.len())));
            return self.record(move |context| command(context, copy.clone()));
        }
        command(self, bytes)
    }

    /// [`run_with_bytes`](Self::run_with_bytes) for pixels.
    pub fn run_with_pixels(
        &mut self,
        pixels: Result<Pixels>,
        command: impl Fn(&mut Context, Result<Pixels>) -> Result + Copy + Send + Sync + 'static,
    ) -> Result {
        let layout = pixels.as_ref().ok().map(|pixels| pixels.layout);
        self.run_with_bytes(pixels.map(|pixels| pixels.bytes), move |context, bytes| {
            command(
                context,
                bytes.map(|bytes| Pixels { layout: layout.expect("it came with the bytes"), bytes }),
            )
        })
    }
}
