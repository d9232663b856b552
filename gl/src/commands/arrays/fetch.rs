//! Finds the bytes of the enabled arrays, for a draw or for one element.

use arrayvec::ArrayVec;
use kiln::{Attribute, Format, VertexArray};

use crate::arguments::pointers;
use crate::context::share::ShareGroup;
use crate::objects::vertex_array::{ATTRIBUTES, INDEX_SLOT, Source, VERTEX_SLOT, VertexArrayObject};
use crate::prelude::*;
use crate::vertices;
use crate::vertices::columns::{Arrays, Column, Columns, Reach, fetch};

/// The numbers of the set bits.
pub fn bits(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}

impl Source {
    /// The caller's memory from `offset` to exactly the end of element `last`.
    #[inline]
    fn client_bytes(&self, offset: usize, last: usize, format: Format) -> &[u8] {
        let len = last.checked_mul(self.stride as usize).and_then(|start| start.checked_add(format.bytes()));
        match len.filter(|&len| {
            self.in_client_memory
                && self.offset != 0
                && offset.checked_add(len).is_some()
                && len <= isize::MAX as usize
        }) {
            // SAFETY: whoever draws from an array in client memory promises the elements that are used.
            Some(len) => unsafe { pointers::slice(std::ptr::with_exposed_provenance(offset), len) },
            None => &[],
        }
    }
}

impl VertexArrayObject {
    /// The enabled slots that feed an attribute. Generic attribute 0 hides the vertex array.
    #[inline]
    fn feeding(&self) -> u32 {
        self.enabled & !(1 << INDEX_SLOT | (self.enabled & 1) << VERTEX_SLOT)
    }

    pub fn has_position(&self) -> bool {
        self.enabled & (1 | 1 << VERTEX_SLOT) != 0
    }

    /// Whether an array starts before its buffer, which works as long as no vertex there is used.
    pub fn has_negative_offset(&self) -> bool {
        bits(self.feeding()).any(|slot| self.sources[self.arrays[slot].source].offset > isize::MAX as usize)
    }

    /// How many instances share an element of the attribute's array; 0 if it has none or is per vertex.
    pub fn divisor(&self, attribute: Attribute) -> u32 {
        let slot = bits(self.feeding()).find(|&slot| ATTRIBUTES[slot] == attribute.lower_half());
        slot.map_or(0, |slot| self.sources[self.arrays[slot].source].divisor)
    }

    /// Refuses if the buffer of an enabled array is mapped.
    pub fn check_unmapped(&self, shared: &ShareGroup) -> Result {
        self.check_unmapped_among(shared, self.enabled)
    }

    #[inline]
    fn check_unmapped_among(&self, shared: &ShareGroup, slots: u32) -> Result {
        let mut buffers =
            bits(slots).filter_map(|slot| self.sources[self.arrays[slot].source].buffer.as_ref());
        buffers.try_for_each(|buffer| shared.buffers[buffer].data().map(drop))
    }

    /// The enabled ones among `slots`. Reading those checks their buffers; this checks the others'.
    #[inline]
    fn slots_to_read(&self, shared: &ShareGroup, slots: u32) -> Result<u32> {
        let read = self.feeding() & slots;
        self.check_unmapped_among(shared, self.enabled & !read).map(|()| read)
    }

    /// Appends the enabled arrays among `slots`.
    #[inline]
    pub fn gather<'a>(
        &'a self,
        shared: &'a ShareGroup,
        slots: u32,
        reach: Reach,
        arrays: &mut Arrays<'a>,
    ) -> Result {
        for slot in bits(self.slots_to_read(shared, slots)?) {
            let (array, attribute) = (&self.arrays[slot], ATTRIBUTES[slot]);
            let (source, format) = (&self.sources[array.source], array.layout.format);
            let (skipped, last) = match reach.last_instance.checked_div(source.divisor) {
                None => (reach.skipped_vertices, reach.last_vertex),
                Some(last) => (0, last as usize + reach.base_instance as usize),
            };
            let offset =
                source.offset.wrapping_add(array.relative_offset as usize + skipped * source.stride as usize);
            let mut push = |attribute, format, offset| {
                let elements = match &source.buffer {
                    Some(buffer) => VertexArray::in_buffer(attribute, format, shared.buffers[buffer].data()?)
                        .offset(offset),
                    None => VertexArray::new(attribute, format, source.client_bytes(offset, last, format)),
                };
                arrays.push(elements.stride(source.stride).divisor(source.divisor));
                Ok::<_, Error>(())
            };
            push(attribute, format, offset)?;
            if let Some(upper) = array.layout.upper_half() {
                push(Attribute::upper_half(slot), upper, offset.wrapping_add(format.bytes()))?;
            }
        }
        Ok(())
    }

    /// Appends the enabled arrays among `slots`. Returns whether each has an element for every vertex up to `last`.
    pub fn columns<'a>(
        &'a self,
        shared: &'a ShareGroup,
        slots: u32,
        last: usize,
        columns: &mut Columns<'a>,
    ) -> Result<bool> {
        for slot in bits(self.slots_to_read(shared, slots)?) {
            let (array, attribute) = (&self.arrays[slot], ATTRIBUTES[slot]);
            let (source, format) = (&self.sources[array.source], array.layout.format);
            let (offset, stride) =
                (source.offset.wrapping_add(array.relative_offset as usize), source.stride as usize);
            let bytes = match &source.buffer {
                _ if source.divisor != 0 => &[],
                Some(buffer) => shared.buffers[buffer].data()?.get(offset..).unwrap_or_default(),
                None => source.client_bytes(offset, last, format),
            };
            if bytes.len() < last * stride + format.bytes() {
                return Ok(false);
            }
            columns.push(Column { attribute, format, stride, bytes });
        }
        Ok(true)
    }

    /// The attribute of each enabled array, the position last, and whether it holds integers.
    pub fn attributes(&self) -> impl Iterator<Item = (Attribute, bool)> {
        self.parts().map(|(_, attribute, format, _)| (attribute, format.is_integer()))
    }

    /// The slot, the attribute, the format and the offset within an element of all that the arrays feed.
    fn parts(&self) -> impl Iterator<Item = (usize, Attribute, Format, usize)> {
        self.slots_in_order().flat_map(|slot| {
            let layout = self.arrays[slot].layout;
            let upper = layout
                .upper_half()
                .map(|format| (slot, Attribute::upper_half(slot), format, layout.format.bytes()));
            upper.into_iter().chain([(slot, ATTRIBUTES[slot], layout.format, 0)])
        })
    }

    fn slots_in_order(&self) -> impl Iterator<Item = usize> + use<> {
        bits(self.feeding() & !1).chain(bits(self.feeding() & 1))
    }

    /// The values of one vertex, in the order of [`attributes`](Self::attributes); `None` if a buffer
    /// lacks it or is mapped.
    pub fn element(
        &self,
        shared: &ShareGroup,
        index: usize,
    ) -> Option<ArrayVec<[f32; 4], { vertices::ATTRIBUTES }>> {
        let value = |(slot, _, format, skipped): (usize, Attribute, Format, usize)| {
            let array = &self.arrays[slot];
            let source = &self.sources[array.source];
            let start = if source.divisor == 0 { index.checked_mul(source.stride as usize)? } else { 0 };
            let offset =
                source.offset.wrapping_add(start).wrapping_add(array.relative_offset as usize + skipped);
            let bytes = match &source.buffer {
                Some(buffer) => shared.buffers[buffer].data().ok()?.get(offset..)?,
                None => source.client_bytes(offset, 0, format),
            };
            Some(fetch(format, bytes.get(..format.bytes())?))
        };
        self.parts().map(value).collect()
    }
}
