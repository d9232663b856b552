//! The commands that make, bind, fill and map buffers.

pub mod ranges;

use gl::*;

use crate::context::Context;
use crate::context::buffers::Bindings;
use crate::objects::buffer::{ACCESSES, ALLOWED_ACCESS, Binding, Buffer};
use crate::objects::table::Handle;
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

impl Context {
    #[inline]
    fn buffer_binding(&mut self, target: GLenum) -> Result<&mut Binding> {
        if target == ELEMENT_ARRAY_BUFFER {
            return Ok(&mut self.arrays.bound_mut().elements);
        }
        Ok(&mut self.buffers.targets[Bindings::position_in(self.version, target)?])
    }

    pub fn buffer_handle(&mut self, subject: Subject) -> Result<Handle<Buffer>> {
        let handle = match subject {
            Subject::Bound(target) => self.buffer_binding(target)?.clone(),
            Subject::Named(name) => self.existing_buffer(name)?,
        };
        handle.ok_or_else(|| Error::new(INVALID_OPERATION, "no buffer is bound or named"))
    }

    /// The buffer of this name, which must exist unless the name is 0.
    pub fn existing_buffer(&self, name: u32) -> Result<Binding> {
        let buffer = self.shared.buffers.find(name).cloned();
        ensure!(name == 0 || buffer.is_some(), INVALID_OPERATION, "{name} is not a buffer");
        Ok(buffer)
    }

    /// A buffer that is about to be read or changed.
    pub fn buffer(&mut self, subject: Subject) -> Result<&mut Buffer> {
        let handle = self.buffer_handle(subject)?;
        let buffer = &mut self.shared.buffers[&handle];
        self.stale |= buffer.watched;
        Ok(buffer)
    }

    /// The buffer of this name, which is made by its first binding.
    pub fn buffer_to_bind(&mut self, name: u32) -> Result<Binding> {
        if name == 0 {
            return Ok(None);
        }
        let known = self.version.has(Feature::UngeneratedNames) || self.shared.buffers.is_reserved(name);
        ensure!(known, INVALID_OPERATION, "buffer {name} was not generated");
        Ok(Some(self.shared.buffers.find_or_create(name, Buffer::default)))
    }

    #[doc(alias = "glGenBuffers")]
    pub fn gen_buffers(&mut self, names: &mut [u32]) {
        self.shared.buffers.generate(names);
    }

    #[doc(alias = "glCreateBuffers")]
    pub fn create_buffers(&mut self, names: &mut [u32]) {
        self.shared.buffers.create(names, Buffer::default);
    }

    #[doc(alias = "glIsBuffer")]
    pub fn is_buffer(&mut self, name: u32) -> bool {
        self.shared.buffers.find(name).is_some()
    }

    #[doc(alias = "glDeleteBuffers")]
    pub fn delete_buffers(&mut self, names: &[u32]) {
        for &name in names {
            let Some(handle) = self.shared.buffers.delete(name) else { continue };
            // It need not have been mapped.
            _ = self.shared.buffers[&handle].unmap();
            let Bindings { targets, uniform, feedback, storage, atomic_counters } = &mut self.buffers;
            let ranges = uniform
                .iter_mut()
                .chain(feedback)
                .chain(storage)
                .chain(atomic_counters)
                .map(|range| &mut range.buffer);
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

    #[doc(alias = "gl{,Named}BufferData")]
    pub fn buffer_data(&mut self, subject: Subject, size: usize, data: In<u8>, usage: GLenum) -> Result {
        if !USAGES.contains(&usage) {
            return Err(bad_enum("usage", usage));
        }
        self.buffer(subject)?.specify(size, data, usage, MAP_READ_BIT | MAP_WRITE_BIT | DYNAMIC_STORAGE_BIT)
    }

    #[doc(alias = "gl{,Named}BufferStorage")]
    pub fn buffer_storage(&mut self, subject: Subject, size: usize, data: In<u8>, flags: u32) -> Result {
        let (buffer, has) = (self.buffer(subject)?, |bits| flags & bits != 0);
        ensure!(size > 0, INVALID_VALUE, "the size is 0");
        ensure!(
            !has(!(ALLOWED_ACCESS | DYNAMIC_STORAGE_BIT | CLIENT_STORAGE_BIT)),
            INVALID_VALUE,
            "the flags have unknown bits"
        );
        let is_usable = !has(MAP_PERSISTENT_BIT) || has(MAP_READ_BIT | MAP_WRITE_BIT);
        ensure!(is_usable, INVALID_VALUE, "a persistent mapping must read or write");
        ensure!(
            has(MAP_PERSISTENT_BIT) || !has(MAP_COHERENT_BIT),
            INVALID_VALUE,
            "only a persistent mapping can be coherent"
        );
        buffer.specify(size, data, DYNAMIC_DRAW, flags)?;
        buffer.is_immutable = true;
        Ok(())
    }

    #[doc(alias = "gl{,Named}BufferSubData")]
    pub fn buffer_sub_data(&mut self, subject: Subject, offset: usize, size: usize, data: In<u8>) -> Result {
        let buffer = self.buffer(subject)?;
        buffer.range(offset, size)?;
        let is_dynamic = !buffer.is_immutable || buffer.flags & DYNAMIC_STORAGE_BIT != 0;
        ensure!(is_dynamic, INVALID_OPERATION, "the buffer's storage is not dynamic");
        buffer.write(offset, data.slice(size))
    }

    /// Unlike other commands, the clears call a target without a buffer a bad value.
    fn cleared_buffer(&mut self, subject: Subject) -> Result<&mut Buffer> {
        self.buffer(subject).map_err(|error| match (subject, error.code()) {
            (Subject::Bound(_), INVALID_OPERATION) => Error::new(INVALID_VALUE, error.reason()),
            _ => error,
        })
    }

    #[doc(alias = "glClear{,Named}BufferData")]
    pub fn clear_buffer_data(
        &mut self,
        subject: Subject,
        internal: GLenum,
        format: GLenum,
        ty: GLenum,
        data: In<u8>,
    ) -> Result {
        let size = self.cleared_buffer(subject)?.len();
        self.clear_buffer_sub_data(subject, internal, 0, size, format, ty, data)
    }

    #[doc(alias = "glClear{,Named}BufferSubData")]
    pub fn clear_buffer_sub_data(
        &mut self,
        subject: Subject,
        internal: GLenum,
        offset: usize,
        size: usize,
        format: GLenum,
        ty: GLenum,
        data: In<u8>,
    ) -> Result {
        self.cleared_buffer(subject)?.unmapped_range(offset, size)?;
        let texel = self.buffer_texel(internal, format, ty, data)?;
        let is_whole = offset.is_multiple_of(texel.len()) && size.is_multiple_of(texel.len());
        ensure!(is_whole, INVALID_VALUE, "the range is not one of whole texels");
        let pattern = texel.repeat(size.min(4096) / texel.len() + 1);
        for part in self.buffer(subject)?.part_mut(offset, size)?.chunks_mut(pattern.len()) {
            part.copy_from_slice(&pattern[..part.len()]);
        }
        Ok(())
    }

    /// The bytes may stay as they are, so there is only the call to check.
    #[doc(alias = "glInvalidateBufferSubData")]
    pub fn invalidate_buffer_sub_data(&mut self, name: u32, offset: usize, size: usize) -> Result {
        let Some(buffer) = self.shared.buffers.get(name) else {
            refuse!(INVALID_VALUE, "{name} is not a buffer")
        };
        buffer.unmapped_range(offset, size).map(drop)
    }

    #[doc(alias = "glInvalidateBufferData")]
    pub fn invalidate_buffer_data(&mut self, name: u32) -> Result {
        self.invalidate_buffer_sub_data(name, 0, self.shared.buffers.get(name).map_or(0, Buffer::len))
    }

    #[doc(alias = "glGet{,Named}BufferSubData")]
    pub fn get_buffer_sub_data(
        &mut self,
        subject: Subject,
        offset: usize,
        size: usize,
        data: Out<u8>,
    ) -> Result {
        let buffer = self.buffer(subject)?;
        let bytes = &buffer.data()?[buffer.range(offset, size)?];
        let data = data.slice(size);
        data.copy_from_slice(&bytes[..data.len()]);
        Ok(())
    }

    #[doc(alias = "glCopy{,Named}BufferSubData")]
    pub fn copy_buffer_sub_data(
        &mut self,
        read: Subject,
        write: Subject,
        from: usize,
        to: usize,
        size: usize,
    ) -> Result {
        let (source, target) = (self.buffer_handle(read)?, self.buffer_handle(write)?);
        let buffers = &mut self.shared.buffers;
        buffers[&source].data().and(buffers[&target].data())?;
        let (from, to) = (buffers[&source].range(from, size)?, buffers[&target].range(to, size)?);
        if source == target {
            ensure!(from.end <= to.start || to.end <= from.start, INVALID_VALUE, "the ranges overlap");
            buffers[&target].bytes_mut()?.copy_within(from, to.start);
        } else {
            let bytes = buffers[&source].data.clone();
            buffers[&target].write(to.start, &bytes[from])?;
        }
        Ok(())
    }

    #[doc(alias = "glMap{,Named}Buffer")]
    pub fn map_buffer(&mut self, subject: Subject, access: GLenum) -> Result<*mut u8> {
        let access =
            ACCESSES.iter().find(|named| named.0 == access).ok_or_else(|| bad_enum("access", access))?;
        let buffer = self.buffer(subject)?;
        buffer.map(0..buffer.len(), access.1)
    }

    #[doc(alias = "glMap{,Named}BufferRange")]
    pub fn map_buffer_range(
        &mut self,
        subject: Subject,
        offset: usize,
        size: usize,
        access: u32,
    ) -> Result<*mut u8> {
        const DISCARDING: u32 = MAP_INVALIDATE_RANGE_BIT | MAP_INVALIDATE_BUFFER_BIT | MAP_UNSYNCHRONIZED_BIT;
        let lasting = if self.version.has(Feature::BufferStorage) { ALLOWED_ACCESS } else { 0 };
        let known = MAP_READ_BIT | MAP_WRITE_BIT | MAP_FLUSH_EXPLICIT_BIT | DISCARDING | lasting;
        let buffer = self.buffer(subject)?;
        let range = buffer.range(offset, size)?;
        let has = |bits| access & bits != 0;
        ensure!(!has(!known), INVALID_VALUE, "the access has unknown bits");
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
        let address = buffer.map(range, access)?;
        self.shared.has_coherent_mappings |= has(MAP_COHERENT_BIT);
        Ok(address)
    }

    /// Unmapping delivers the whole range, and a persistent mapping is the buffer's own memory. So there is only the
    /// call to check.
    #[doc(alias = "glFlushMapped{,Named}BufferRange")]
    pub fn flush_mapped_buffer_range(&mut self, subject: Subject, offset: usize, size: usize) -> Result {
        let mapping = self.buffer(subject)?.mapping.as_ref();
        let Some(mapping) = mapping.filter(|mapping| mapping.access & MAP_FLUSH_EXPLICIT_BIT != 0) else {
            refuse!(INVALID_OPERATION, "the buffer is not mapped for explicit flushing");
        };
        ensure!(offset.saturating_add(size) <= mapping.range.len(), INVALID_VALUE, "the range is not mapped");
        Ok(())
    }

    #[doc(alias = "glUnmap{,Named}Buffer")]
    pub fn unmap_buffer(&mut self, subject: Subject) -> Result<bool> {
        self.buffer(subject)?.unmap().map(|()| true)
    }

    #[doc(alias = "glGet{,Named}BufferParameter{i,i64}v")]
    pub fn get_buffer_parameter(&mut self, subject: Subject, pname: GLenum, reply: Reply) -> Result {
        let has_storage = self.version.has(Feature::BufferStorage);
        let buffer = self.buffer(subject)?;
        let mapping = buffer.mapping.as_ref();
        match pname {
            BUFFER_SIZE => reply.set(buffer.len()),
            BUFFER_USAGE => reply.set(buffer.usage),
            BUFFER_IMMUTABLE_STORAGE if has_storage => reply.set(buffer.is_immutable),
            BUFFER_STORAGE_FLAGS if has_storage => reply.set(buffer.flags),
            BUFFER_ACCESS => reply.set(buffer.access),
            BUFFER_MAPPED => reply.set(mapping.is_some()),
            BUFFER_ACCESS_FLAGS => reply.set(mapping.map_or(0, |mapping| mapping.access)),
            BUFFER_MAP_OFFSET => reply.set(mapping.map_or(0, |mapping| mapping.range.start)),
            BUFFER_MAP_LENGTH => reply.set(mapping.map_or(0, |mapping| mapping.range.len())),
            _ => return Err(bad_enum("buffer parameter", pname)),
        }
        Ok(())
    }

    #[doc(alias = "glGet{,Named}BufferPointerv")]
    pub fn get_buffer_pointer(&mut self, subject: Subject, pname: GLenum, pointer: Out<usize>) -> Result {
        if pname != BUFFER_MAP_POINTER {
            return Err(bad_enum("buffer pointer", pname));
        }
        pointer.set(self.buffer(subject)?.mapping.as_ref().map_or(0, |mapping| mapping.address));
        Ok(())
    }
}
