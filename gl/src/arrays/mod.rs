//! Vertex arrays and the objects that hold them.

mod classic;
mod counted;
mod fetch;
mod generic;

pub use fetch::{Arrays, Column, Columns, Reach, fetch};

use kiln::{Attribute, Component, Conversion, Format};

use crate::buffers::Binding;
use crate::objects::{Handle, Objects};
use crate::prelude::*;
use crate::state::Named;

pub const GENERIC_ATTRIBUTES: usize = 16;
pub const MAX_RELATIVE_OFFSET: u32 = 2047;
pub const MAX_STRIDE: u32 = 16384;

/// An array's slot is the index of its attribute. These two come after those.
const VERTEX_SLOT: usize = Attribute::WITH_CURRENT_VALUE;
const INDEX_SLOT: usize = VERTEX_SLOT + 1;
const SLOTS: usize = INDEX_SLOT + 1;

/// The attribute that each slot feeds. Colour indices feed none.
const ATTRIBUTES: [Attribute; INDEX_SLOT] = {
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
struct Rules {
    sizes: std::ops::RangeInclusive<i32>,
    /// One bit for each [`Component`].
    types: u16,
    bgra: bool,
}

const fn types(components: &[Component]) -> u16 {
    match components {
        [first, rest @ ..] => 1 << *first as u16 | types(rest),
        [] => 0,
    }
}

/// How an array's elements are stored.
#[derive(Clone, Copy)]
struct Layout {
    format: Format,
    /// As given: it may be `BGRA`.
    size: i32,
    kind: GLenum,
    normalized: bool,
    /// Shaders see its doubles as they are. `format` then has the words of the first two.
    is_long: bool,
}

fn double_words(doubles: i32) -> Format {
    Format::new(Component::U32, 2 * doubles as usize, Conversion::Integer).expect("there are one or two")
}

impl Layout {
    #[inline]
    fn new(rules: &Rules, size: i32, kind: GLenum, conversion: Conversion) -> Result<Self> {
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

    fn long(size: i32, kind: GLenum) -> Result<Self> {
        let rules = Rules { sizes: 1..=4, types: types(&[Component::F64]), bgra: false };
        let layout = Self::new(&rules, size, kind, Conversion::Float)?;
        Ok(Self { format: double_words(size.min(2)), is_long: true, ..layout })
    }

    /// The words of a third and a fourth double, which follow those of `format`.
    fn upper_half(self) -> Option<Format> {
        (self.is_long && self.size > 2).then(|| double_words(self.size - 2))
    }

    fn bytes(self) -> usize {
        if self.is_long { 8 * self.size as usize } else { self.format.bytes() }
    }
}

#[derive(Clone, Copy)]
struct Array {
    layout: Layout,
    /// As given: 0 for tightly packed.
    stride: u32,
    /// The last pointer that was given.
    pointer: usize,
    relative_offset: u32,
    source: usize,
}

/// Where the elements of one or more arrays are.
#[derive(Clone, Default)]
struct Source {
    buffer: Binding,
    /// An address in the caller's memory if `in_client_memory`.
    offset: usize,
    in_client_memory: bool,
    stride: u32,
    divisor: u32,
}

#[derive(Clone)]
pub struct VertexArrayObject {
    arrays: [Array; SLOTS],
    sources: [Source; SLOTS],
    /// One bit for each slot.
    enabled: u32,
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

    pub fn uses_buffer(&self, buffer: &crate::objects::Handle<crate::buffers::Buffer>) -> bool {
        let mut bindings = self.sources.iter().map(|source| &source.buffer).chain([&self.elements]);
        bindings.any(|binding| binding.as_ref() == Some(buffer))
    }

    fn is_enabled(&self, slot: usize) -> bool {
        self.enabled >> slot & 1 != 0
    }

    fn set_enabled(&mut self, slot: usize, on: bool) {
        self.enabled = self.enabled & !(1 << slot) | u32::from(on) << slot;
    }
}

pub struct State {
    objects: Objects<VertexArrayObject>,
    default: Handle<VertexArrayObject>,
    bound: Handle<VertexArrayObject>,
    /// The unit that `glClientActiveTexture` selected.
    client_texture: usize,
    restart_index: u32,
}

impl Default for State {
    fn default() -> Self {
        let mut objects = Objects::default();
        let default = objects.create_unnamed(VertexArrayObject::default());
        Self { objects, bound: default.clone(), default, client_texture: 0, restart_index: 0 }
    }
}

impl State {
    #[inline]
    pub fn is_default(&self) -> bool {
        self.bound == self.default
    }

    #[inline]
    pub fn bound(&self) -> &VertexArrayObject {
        &self.objects[&self.bound]
    }

    #[inline]
    pub fn bound_mut(&mut self) -> &mut VertexArrayObject {
        &mut self.objects[&self.bound]
    }
}

/// What `glPushClientAttrib` keeps.
pub struct Saved {
    bound: Handle<VertexArrayObject>,
    contents: Box<VertexArrayObject>,
    array_buffer: Binding,
    client_texture: usize,
    restart: (bool, u32),
}

impl Context {
    /// The core profile has no default vertex array object.
    #[inline]
    pub fn check_array_object(&self) -> Result {
        let usable = self.api != Api::Core || !self.arrays.is_default();
        ensure!(usable, INVALID_OPERATION, "no vertex array object is bound");
        Ok(())
    }

    #[inline]
    fn check_stride(&self, stride: u32) -> Result {
        let fits = stride <= MAX_STRIDE || !self.version.has(Feature::MaxAttribStride);
        ensure!(fits, INVALID_VALUE, "the stride is above {MAX_STRIDE}");
        Ok(())
    }

    #[inline]
    fn set_pointer(&mut self, slot: usize, layout: Layout, stride: u32, pointer: usize) -> Result {
        self.check_array_object()?;
        let buffer = self.buffers.bound(gl::ARRAY_BUFFER);
        let is_reachable = buffer.is_some()
            || pointer == 0
            || self.api == Api::Compatibility
            || self.arrays.is_default()
            || self.version.number < [3, 0];
        ensure!(is_reachable, INVALID_OPERATION, "a vertex array object has no arrays in client memory");
        self.check_stride(stride)?;
        let object = self.arrays.bound_mut();
        object.arrays[slot] = Array { layout, stride, pointer, relative_offset: 0, source: slot };
        let source = &mut object.sources[slot];
        if source.buffer.as_ref() != buffer {
            source.buffer = buffer.cloned();
        }
        source.offset = pointer;
        source.in_client_memory = buffer.is_none();
        source.stride = if stride == 0 { layout.bytes() as u32 } else { stride };
        Ok(())
    }

    /// The index that starts a new primitive among indices of this type, if any does.
    #[inline]
    pub fn restart_index(&self, kind: kiln::IndexType) -> Option<u32> {
        let enables = &self.settings.enables;
        if enables.on::<{ gl::PRIMITIVE_RESTART_FIXED_INDEX }>() {
            return Some(u32::MAX >> (32 - 8 * kind.bytes()));
        }
        enables.on::<{ gl::PRIMITIVE_RESTART }>().then_some(self.arrays.restart_index)
    }

    #[doc(alias = "glPrimitiveRestartIndex{,NV}")]
    pub fn primitive_restart_index(&mut self, index: u32) {
        self.arrays.restart_index = index;
    }

    #[doc(alias = "glGenVertexArrays")]
    pub fn gen_vertex_arrays(&mut self, names: &mut [u32]) {
        self.arrays.objects.generate(names);
    }

    #[doc(alias = "glCreateVertexArrays")]
    pub fn create_vertex_arrays(&mut self, names: &mut [u32]) {
        self.arrays.objects.create(names, Default::default);
    }

    #[doc(alias = "glIsVertexArray")]
    pub fn is_vertex_array(&mut self, name: u32) -> bool {
        self.arrays.objects.find(name).is_some()
    }

    #[doc(alias = "glBindVertexArray")]
    pub fn bind_vertex_array(&mut self, name: u32) -> Result {
        let arrays = &mut self.arrays;
        arrays.bound = match arrays.objects.find(name) {
            Some(object) => object.clone(),
            None if name == 0 => arrays.default.clone(),
            None if arrays.objects.is_reserved(name) => arrays.objects.find_or_create(name, Default::default),
            None => refuse!(INVALID_OPERATION, "vertex array {name} was not generated"),
        };
        Ok(())
    }

    #[doc(alias = "glDeleteVertexArrays")]
    pub fn delete_vertex_arrays(&mut self, names: &[u32]) {
        for &name in names {
            if self.arrays.objects.delete(name).is_some_and(|deleted| deleted == self.arrays.bound) {
                self.arrays.bound = self.arrays.default.clone();
            }
        }
        self.arrays.objects.sweep();
        self.shared.buffers.sweep();
    }

    pub fn save_arrays(&self) -> Saved {
        Saved {
            bound: self.arrays.bound.clone(),
            contents: Box::new(self.arrays.bound().clone()),
            array_buffer: self.buffers.bound(gl::ARRAY_BUFFER).cloned(),
            client_texture: self.arrays.client_texture,
            restart: (self.enabled(gl::PRIMITIVE_RESTART), self.arrays.restart_index),
        }
    }

    /// Objects that were deleted in the meantime do not come back.
    pub fn restore_arrays(&mut self, mut saved: Saved) {
        let buffers = &self.shared.buffers;
        for binding in [&mut saved.array_buffer, &mut saved.contents.elements] {
            binding.take_if(|buffer| buffers.find(buffer.name()) != Some(buffer));
        }
        self.buffers.restore(gl::ARRAY_BUFFER, saved.array_buffer);
        self.settings.enables.set(gl::PRIMITIVE_RESTART, saved.restart.0);
        let arrays = &mut self.arrays;
        (arrays.client_texture, arrays.restart_index) = (saved.client_texture, saved.restart.1);
        if saved.bound == arrays.default || arrays.objects.find(saved.bound.name()) == Some(&saved.bound) {
            arrays.bound = saved.bound;
            *arrays.bound_mut() = *saved.contents;
        }
    }

    pub fn array_value(&self, pname: GLenum) -> Option<Value> {
        let legacy = self.api == Api::Compatibility;
        Some(match pname {
            gl::VERTEX_ARRAY_BINDING => self.arrays.bound.name().into(),
            gl::ELEMENT_ARRAY_BUFFER_BINDING => crate::objects::name_of(&self.arrays.bound().elements).into(),
            gl::PRIMITIVE_RESTART_INDEX if self.api != Api::Es => self.arrays.restart_index.into(),
            _ if !legacy => return None,
            gl::PRIMITIVE_RESTART_INDEX_NV => self.arrays.restart_index.into(),
            gl::CLIENT_ACTIVE_TEXTURE => (gl::TEXTURE0 + self.arrays.client_texture as u32).into(),
            _ if counted::COUNTS.contains(&pname) => 0.into(),
            _ => return self.classic_array_value(pname),
        })
    }
}
