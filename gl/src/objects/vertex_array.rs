//! Vertex array objects.

use kiln::{Attribute, Component, Conversion, Format};

use super::buffer::{Binding, Buffer};
use super::table::Handle;
use crate::prelude::*;
use crate::tables::limits::GENERIC_ATTRIBUTES;
use crate::tables::names::Named;

/// An array's slot is the index of its attribute. These two come after those.
pub const VERTEX_SLOT: usize = Attribute::WITH_CURRENT_VALUE;

pub const INDEX_SLOT: usize = VERTEX_SLOT + 1;

const SLOTS: usize = INDEX_SLOT + 1;

/// The attribute that each slot feeds. Colour indices feed none.
pub const ATTRIBUTES: [Attribute; INDEX_SLOT] = {
    let mut attributes = [Attribute::POSITION; INDEX_SLOT];
    let mut n = 0;
    while n < GENERIC_ATTRIBUTES {
        let named = [
            Attribute::NORMAL,
            Attribute::COLOR,
            Attribute::SECONDARY_COLOR,
            Attribute::FOG_COORD,
            Attribute::EDGE_FLAG,
        ];
        let classic =
            if n < named.len() { named[n] } else { Attribute::tex_coord(n % kiln::FIXED_TEXTURE_UNITS) };
        attributes[classic.index()] = classic;
        attributes[n] = Attribute::generic(n);
        n += 1;
    }
    attributes
};

/// The slots that feed a vertex stage which reads `attributes`, one bit for each.
pub fn slots_feeding(attributes: u64) -> u32 {
    let attributes = attributes as u32 & ((1 << VERTEX_SLOT) - 1);
    attributes | (attributes & 1) << VERTEX_SLOT | 1 << Attribute::EDGE_FLAG.index()
}

/// The sizes and types that an array accepts.
pub struct Rules {
    pub sizes: std::ops::RangeInclusive<i32>,
    /// One bit for each [`Component`].
    pub types: u16,
    pub bgra: bool,
}

pub const fn types(components: &[Component]) -> u16 {
    match components {
        [first, rest @ ..] => 1 << *first as u16 | types(rest),
        [] => 0,
    }
}

/// How an array's elements are stored.
#[derive(Clone, Copy)]
pub struct Layout {
    pub format: Format,
    /// As given: it may be `BGRA`.
    pub size: i32,
    pub kind: GLenum,
    pub normalized: bool,
    /// Shaders see its doubles as they are. `format` then has the words of the first two.
    pub is_long: bool,
}

fn double_words(doubles: i32) -> Format {
    Format::new(Component::U32, 2 * doubles as usize, Conversion::Integer).expect("there are one or two")
}

impl Layout {
    #[inline]
    pub fn new(rules: &Rules, size: i32, kind: GLenum, conversion: Conversion) -> Result<Self> {
        let component = Component::from_name(kind)?;
        if rules.types & 1 << component as u16 == 0 {
            return Err(bad_enum("type for this array", kind));
        }
        let (bgra, normalized) =
            (rules.bgra && size == gl::BGRA as i32, conversion == Conversion::Normalized);
        let format = Format::new(component, if bgra { 4 } else { size as usize }, conversion);
        let Some(format) = format.filter(|_| bgra || rules.sizes.contains(&size)) else {
            refuse!(INVALID_VALUE, "this array cannot have size {size}");
        };
        if bgra {
            let fits = normalized && (component == Component::U8 || component.is_packed());
            ensure!(fits, INVALID_OPERATION, "GL_BGRA needs normalised bytes or a packed type");
        } else if component.is_packed() {
            ensure!(size == *rules.sizes.end(), INVALID_OPERATION, "a packed type needs all its components");
        }
        Ok(Self { format: if bgra { format.bgra() } else { format }, size, kind, normalized, is_long: false })
    }

    pub fn long(size: i32, kind: GLenum) -> Result<Self> {
        let rules = Rules { sizes: 1..=4, types: types(&[Component::F64]), bgra: false };
        let layout = Self::new(&rules, size, kind, Conversion::Float)?;
        Ok(Self { format: double_words(size.min(2)), is_long: true, ..layout })
    }

    /// The words of a third and a fourth double, which follow those of `format`.
    pub fn upper_half(self) -> Option<Format> {
        (self.is_long && self.size > 2).then(|| double_words(self.size - 2))
    }

    pub fn bytes(self) -> usize {
        if self.is_long { 8 * self.size as usize } else { self.format.bytes() }
    }
}

#[derive(Clone, Copy)]
pub struct Array {
    pub layout: Layout,
    /// As given: 0 for tightly packed.
    pub stride: u32,
    /// The last pointer that was given.
    pub pointer: usize,
    pub relative_offset: u32,
    pub source: usize,
}

/// Where the elements of one or more arrays are.
#[derive(Clone, Default)]
pub struct Source {
    pub buffer: Binding,
    /// An address in the caller's memory if `in_client_memory`.
    pub offset: usize,
    pub in_client_memory: bool,
    pub stride: u32,
    pub divisor: u32,
}

#[derive(Clone)]
pub struct VertexArrayObject {
    pub arrays: [Array; SLOTS],
    pub sources: [Source; SLOTS],
    /// One bit for each slot.
    pub enabled: u32,
    pub elements: Binding,
}

impl Default for VertexArrayObject {
    fn default() -> Self {
        let array = |slot: usize| {
            let size = match ATTRIBUTES.get(slot) {
                Some(&(Attribute::NORMAL | Attribute::SECONDARY_COLOR)) => 3,
                Some(&(Attribute::FOG_COORD | Attribute::EDGE_FLAG)) | None => 1,
                _ => 4,
            };
            let layout =
                Layout { format: Format::F32X4, size, kind: gl::FLOAT, normalized: false, is_long: false };
            Array { layout, stride: 0, pointer: 0, relative_offset: 0, source: slot }
        };
        let sources = std::array::from_fn(|_| Source { stride: 16, ..Source::default() });
        Self { arrays: std::array::from_fn(array), sources, enabled: 0, elements: None }
    }
}

impl VertexArrayObject {
    /// Every place where it holds a buffer.
    pub fn bindings(&mut self) -> impl Iterator<Item = &mut Binding> {
        self.sources.iter_mut().map(|source| &mut source.buffer).chain([&mut self.elements])
    }

    pub fn uses_client_memory(&self) -> bool {
        (0..SLOTS)
            .any(|slot| self.is_enabled(slot) && self.sources[self.arrays[slot].source].buffer.is_none())
    }

    pub fn uses_buffer(&self, buffer: &Handle<Buffer>) -> bool {
        let mut bindings = self.sources.iter().map(|source| &source.buffer).chain([&self.elements]);
        bindings.any(|binding| binding.as_ref() == Some(buffer))
    }

    pub fn is_enabled(&self, slot: usize) -> bool {
        self.enabled >> slot & 1 != 0
    }

    pub fn set_enabled(&mut self, slot: usize, on: bool) {
        self.enabled = self.enabled & !(1 << slot) | u32::from(on) << slot;
    }
}
