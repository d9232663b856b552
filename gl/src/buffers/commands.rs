//! The commands that make, bind, fill and map buffers.

use gl::*;

use super::{Binding, Bindings, Buffer, MAX_BUFFER_SIZE, Mapping, RangeBinding, UNIFORM_OFFSET_ALIGNMENT};
use crate::objects::Handle;
use crate::prelude::*;

const USAGES: [GLenum; 9] = [
    STREAM_DRAW,
    STREAM_READ,
    STREAM_COPY,
    STATIC_DRAW,
    STATIC_READ,
    STATIC_COPY,
    DYNAMIC_DRAW,
    DYNAMIC_READ,
    DYNAMIC_COPY,
];

const ACCESSES: [(GLenum, u32); 3] =
    [(READ_ONLY, MAP_READ_BIT), (WRITE_ONLY, MAP_WRITE_BIT), (READ_WRITE, MAP_READ_BIT | MAP_WRITE_BIT)];

impl Buffer {
    fn map(&mut self, range: std::ops::Range<usize>, access: u32) -> Result<*mut u8> {
        // Even for reading, the bytes must be this buffer's alone, or a later copy would move them.
        let address = self.bytes_mut()?[range.clone()].as_mut_ptr();
        let named = ACCESSES.iter().find(|named| named.1 == access & (MAP_READ_BIT | MAP_WRITE_BIT));
        self.access = named.map_or(READ_WRITE, |named| named.0);
        self.mapping = Some(Mapping { range, access, address: address.expose_provenance() });
        Ok(address)
    }
}

impl Context {
    #[inline]
    fn buffer_binding(&mut self, target: GLenum) -> Result<&mut Binding> {
        if target == ELEMENT_ARRAY_BUFFER {
            return Ok(&mut self.arrays.bound_mut().elements);
        }
        let position = Bindings::position(target).filter(|_| self.api != Api::Es || target == ARRAY_BUFFER);
        Ok(&mut self.buffers.targets[position.ok_or_else(|| bad_enum("target", target))?])
    }

    fn bound_buffer_handle(&mut self, target: GLenum) -> Result<Handle<Buffer>> {
        let Some(handle) = self.buffer_binding(target)? else {
            refuse!(INVALID_OPERATION, "no buffer is bound")
        };
        Ok(handle.clone())
    }

    fn bound_buffer(&mut self, target: GLenum) -> Result<&mut Buffer> {
        let handle = self.bound_buffer_handle(target)?;
        let buffer = &mut self.shared.buffers[&handle];
        self.stale |= buffer.watched;
        Ok(buffer)
    }

    /// The buffer of this name, which is made by its first binding.
    pub fn buffer_to_bind(&mut self, name: u32) -> Result<Binding> {
        if name == 0 {
            return Ok(None);
        }
        let known = self.api != Api::Core || self.shared.buffers.is_reserved(name);
        ensure!(known, INVALID_OPERATION, "buffer {name} was not generated");
        Ok(Some(self.shared.buffers.find_or_create(name, Buffer::default)))
    }

    #[doc(alias = "glGenBuffers")]
    pub fn gen_buffers(&mut self, names: &mut [u32]) {
        self.shared.buffers.generate(names);
    }

    #[doc(alias = "glIsBuffer")]
    pub fn is_buffer(&mut self, name: u32) -> bool {
        self.shared.buffers.find(name).is_some()
    }

    #[doc(alias = "glDeleteBuffers")]
    pub fn delete_buffers(&mut self, names: &[u32]) {
        for &name in names {
            let Some(handle) = self.shared.buffers.delete(name) else { continue };
            self.shared.buffers[&handle].mapping = None;
            let Bindings { targets, uniform, feedback } = &mut self.buffers;
            let ranges = uniform.iter_mut().chain(feedback).map(|range| &mut range.buffer);
            for binding in targets.iter_mut().chain(ranges).chain(self.arrays.bound_mut().bindings()) {
                binding.take_if(|bound| *bound == handle);
            }
        }
        self.shared.buffers.sweep();
    }

    #[doc(alias = "glBindBuffer")]
    pub fn bind_buffer(&mut self, target: GLenum, name: u32) -> Result {
        self.buffer_binding(target)?;
        *self.buffer_binding(target)? = self.buffer_to_bind(name)?;
        Ok(())
    }

    fn bind_indexed(
        &mut self,
        target: GLenum,
        index: usize,
        name: u32,
        offset: usize,
        size: Option<usize>,
    ) -> Result {
        self.buffers.indexed(target, index)?;
        if target == TRANSFORM_FEEDBACK_BUFFER {
            self.check_not_recording()?;
        }
        let buffer = self.buffer_to_bind(name)?;
        self.buffer_binding(target)?.clone_from(&buffer);
        *self.buffers.indexed(target, index)? = RangeBinding { buffer, offset, size };
        Ok(())
    }

    #[doc(alias = "glBindBufferBase")]
    pub fn bind_buffer_base(&mut self, target: GLenum, index: usize, name: u32) -> Result {
        self.bind_indexed(target, index, name, 0, None)
    }

    #[doc(alias = "glBindBufferOffsetEXT")]
    pub fn bind_buffer_offset(&mut self, target: GLenum, index: usize, name: u32, offset: usize) -> Result {
        ensure!(offset.is_multiple_of(4), INVALID_VALUE, "the offset is not a multiple of 4");
        self.bind_indexed(target, index, name, offset, None)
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
        if name == 0 {
            return self.bind_buffer_base(target, index, name);
        }
        self.buffers.indexed(target, index)?;
        ensure!(offset >= 0 && size > 0, INVALID_VALUE, "the offset is negative or the size is not positive");
        let (offset, size) = (offset as usize, size as usize);
        let aligned = match target {
            UNIFORM_BUFFER => offset.is_multiple_of(UNIFORM_OFFSET_ALIGNMENT),
            _ => (offset | size).is_multiple_of(4),
        };
        ensure!(aligned, INVALID_VALUE, "the range is not aligned");
        self.bind_indexed(target, index, name, offset, Some(size))
    }

    #[doc(alias = "glBufferData")]
    pub fn buffer_data(&mut self, target: GLenum, size: usize, data: In<u8>, usage: GLenum) -> Result {
        if !USAGES.contains(&usage) {
            return Err(bad_enum("usage", usage));
        }
        let buffer = self.bound_buffer(target)?;
        ensure!(size <= MAX_BUFFER_SIZE, OUT_OF_MEMORY, "a buffer holds at most {MAX_BUFFER_SIZE} bytes");
        let data =
            if data.is_null() { kiln::Buffer::zeroed(size) } else { kiln::Buffer::new(data.slice(size)) }?;
        *buffer =
            Buffer { data, usage, version: buffer.version + 1, watched: buffer.watched, ..Buffer::default() };
        Ok(())
    }

    #[doc(alias = "glBufferSubData")]
    pub fn buffer_sub_data(&mut self, target: GLenum, offset: usize, size: usize, data: In<u8>) -> Result {
        let buffer = self.bound_buffer(target)?;
        let range = buffer.range(offset, size)?;
        let data = data.slice(size);
        buffer.bytes_mut()?[range][..data.len()].copy_from_slice(data);
        Ok(())
    }

    #[doc(alias = "glGetBufferSubData")]
    pub fn get_buffer_sub_data(
        &mut self,
        target: GLenum,
        offset: usize,
        size: usize,
        data: Out<u8>,
    ) -> Result {
        let buffer = self.bound_buffer(target)?;
        let bytes = &buffer.data()?[buffer.range(offset, size)?];
        let data = data.slice(size);
        data.copy_from_slice(&bytes[..data.len()]);
        Ok(())
    }

    #[doc(alias = "glCopyBufferSubData")]
    pub fn copy_buffer_sub_data(
        &mut self,
        read: GLenum,
        write: GLenum,
        from: usize,
        to: usize,
        size: usize,
    ) -> Result {
        let (source, target) = (self.bound_buffer_handle(read)?, self.bound_buffer_handle(write)?);
        let buffers = &mut self.shared.buffers;
        buffers[&source].data().and(buffers[&target].data())?;
        let (from, to) = (buffers[&source].range(from, size)?, buffers[&target].range(to, size)?);
        if source == target {
            ensure!(from.end <= to.start || to.end <= from.start, INVALID_VALUE, "the ranges overlap");
            buffers[&target].bytes_mut()?.copy_within(from, to.start);
        } else {
            let bytes = buffers[&source].data.clone();
            buffers[&target].bytes_mut()?[to].copy_from_slice(&bytes[from]);
        }
        Ok(())
    }

    #[doc(alias = "glMapBuffer")]
    pub fn map_buffer(&mut self, target: GLenum, access: GLenum) -> Result<*mut u8> {
        let access =
            ACCESSES.iter().find(|named| named.0 == access).ok_or_else(|| bad_enum("access", access))?;
        let buffer = self.bound_buffer(target)?;
        buffer.map(0..buffer.len(), access.1)
    }

    #[doc(alias = "glMapBufferRange")]
    pub fn map_buffer_range(
        &mut self,
        target: GLenum,
        offset: usize,
        size: usize,
        access: u32,
    ) -> Result<*mut u8> {
        const DISCARDING: u32 = MAP_INVALIDATE_RANGE_BIT | MAP_INVALIDATE_BUFFER_BIT | MAP_UNSYNCHRONIZED_BIT;
        const KNOWN: u32 = MAP_READ_BIT | MAP_WRITE_BIT | MAP_FLUSH_EXPLICIT_BIT | DISCARDING;
        let buffer = self.bound_buffer(target)?;
        let range = buffer.range(offset, size)?;
        let has = |bits| access & bits != 0;
        ensure!(!has(!KNOWN), INVALID_VALUE, "the access has unknown bits");
        ensure!(size > 0, INVALID_OPERATION, "the range is empty");
        ensure!(has(MAP_READ_BIT | MAP_WRITE_BIT), INVALID_OPERATION, "the access neither reads nor writes");
        ensure!(
            !has(MAP_READ_BIT) || !has(DISCARDING),
            INVALID_OPERATION,
            "the access reads what it discards"
        );
        ensure!(
            has(MAP_WRITE_BIT) || !has(MAP_FLUSH_EXPLICIT_BIT),
            INVALID_OPERATION,
            "there is nothing to flush"
        );
        buffer.map(range, access)
    }

    /// The mapping is the buffer's own memory, so there is only the call to check.
    #[doc(alias = "glFlushMappedBufferRange")]
    pub fn flush_mapped_buffer_range(&mut self, target: GLenum, offset: usize, size: usize) -> Result {
        let mapping = self.bound_buffer(target)?.mapping.as_ref();
        let Some(mapping) = mapping.filter(|mapping| mapping.access & MAP_FLUSH_EXPLICIT_BIT != 0) else {
            refuse!(INVALID_OPERATION, "the buffer is not mapped for explicit flushing");
        };
        ensure!(offset.saturating_add(size) <= mapping.range.len(), INVALID_VALUE, "the range is not mapped");
        Ok(())
    }

    #[doc(alias = "glUnmapBuffer")]
    pub fn unmap_buffer(&mut self, target: GLenum) -> Result<bool> {
        ensure!(
            self.bound_buffer(target)?.mapping.take().is_some(),
            INVALID_OPERATION,
            "the buffer is not mapped"
        );
        Ok(true)
    }

    #[doc(alias = "glGetBufferParameter{i,i64}v")]
    pub fn get_buffer_parameter(&mut self, target: GLenum, pname: GLenum, reply: Reply) -> Result {
        let buffer = self.bound_buffer(target)?;
        let mapping = buffer.mapping.as_ref();
        match pname {
            BUFFER_SIZE => reply.set(buffer.len()),
            BUFFER_USAGE => reply.set(buffer.usage),
            BUFFER_ACCESS => reply.set(buffer.access),
            BUFFER_MAPPED => reply.set(mapping.is_some()),
            BUFFER_ACCESS_FLAGS => reply.set(mapping.map_or(0, |mapping| mapping.access)),
            BUFFER_MAP_OFFSET => reply.set(mapping.map_or(0, |mapping| mapping.range.start)),
            BUFFER_MAP_LENGTH => reply.set(mapping.map_or(0, |mapping| mapping.range.len())),
            _ => return Err(bad_enum("buffer parameter", pname)),
        }
        Ok(())
    }

    #[doc(alias = "glGetBufferPointerv")]
    pub fn get_buffer_pointer(&mut self, target: GLenum, pname: GLenum, pointer: Out<usize>) -> Result {
        if pname != BUFFER_MAP_POINTER {
            return Err(bad_enum("buffer pointer", pname));
        }
        pointer.set(self.bound_buffer(target)?.mapping.as_ref().map_or(0, |mapping| mapping.address));
        Ok(())
    }
}
