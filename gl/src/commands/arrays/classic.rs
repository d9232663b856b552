//! The arrays of fixed-function attributes.

use gl::*;
use kiln::Component::*;
use kiln::{Attribute, Conversion, FIXED_TEXTURE_UNITS};

use crate::context::Context;
use crate::objects::table::name_of;
use crate::objects::vertex_array::{INDEX_SLOT, Layout, Rules, VERTEX_SLOT, types};
use crate::prelude::*;

const FLOATS: u16 = types(&[F16, F32, F64]);

const COORDINATES: u16 = FLOATS | types(&[I16, I32, PackedU10, PackedI10]);

const COLORS: u16 = COORDINATES | types(&[U8, I8, U16, U32]);

/// One of the classic arrays.
struct Classic {
    /// Texture coordinates add the client's active unit.
    slot: usize,
    rules: Rules,
    conversion: Conversion,
    /// The capability, and the parameters for the size, type, stride, buffer and pointer.
    names: [GLenum; 6],
}

const NO_NAME: GLenum = GLenum::MAX;

const VERTICES: Classic = Classic {
    slot: VERTEX_SLOT,
    rules: Rules { sizes: 2..=4, types: COORDINATES, bgra: false },
    conversion: Conversion::Float,
    names: [
        VERTEX_ARRAY,
        VERTEX_ARRAY_SIZE,
        VERTEX_ARRAY_TYPE,
        VERTEX_ARRAY_STRIDE,
        VERTEX_ARRAY_BUFFER_BINDING,
        VERTEX_ARRAY_POINTER,
    ],
};

const NORMALS: Classic = Classic {
    slot: Attribute::NORMAL.index(),
    rules: Rules { sizes: 3..=3, types: COORDINATES | types(&[I8]), bgra: false },
    conversion: Conversion::Normalized,
    names: [
        NORMAL_ARRAY,
        NO_NAME,
        NORMAL_ARRAY_TYPE,
        NORMAL_ARRAY_STRIDE,
        NORMAL_ARRAY_BUFFER_BINDING,
        NORMAL_ARRAY_POINTER,
    ],
};

const PRIMARY_COLORS: Classic = Classic {
    slot: Attribute::COLOR.index(),
    rules: Rules { sizes: 3..=4, types: COLORS, bgra: true },
    conversion: Conversion::Normalized,
    names: [
        COLOR_ARRAY,
        COLOR_ARRAY_SIZE,
        COLOR_ARRAY_TYPE,
        COLOR_ARRAY_STRIDE,
        COLOR_ARRAY_BUFFER_BINDING,
        COLOR_ARRAY_POINTER,
    ],
};

const SECONDARY_COLORS: Classic = Classic {
    slot: Attribute::SECONDARY_COLOR.index(),
    names: [
        SECONDARY_COLOR_ARRAY,
        SECONDARY_COLOR_ARRAY_SIZE,
        SECONDARY_COLOR_ARRAY_TYPE,
        SECONDARY_COLOR_ARRAY_STRIDE,
        SECONDARY_COLOR_ARRAY_BUFFER_BINDING,
        SECONDARY_COLOR_ARRAY_POINTER,
    ],
    ..PRIMARY_COLORS
};

const FOG_COORDS: Classic = Classic {
    slot: Attribute::FOG_COORD.index(),
    rules: Rules { sizes: 1..=1, types: FLOATS, bgra: false },
    conversion: Conversion::Float,
    names: [
        FOG_COORD_ARRAY,
        NO_NAME,
        FOG_COORD_ARRAY_TYPE,
        FOG_COORD_ARRAY_STRIDE,
        FOG_COORD_ARRAY_BUFFER_BINDING,
        FOG_COORD_ARRAY_POINTER,
    ],
};

const EDGE_FLAGS: Classic = Classic {
    slot: Attribute::EDGE_FLAG.index(),
    rules: Rules { sizes: 1..=1, types: types(&[U8]), bgra: false },
    conversion: Conversion::Float,
    names: [
        EDGE_FLAG_ARRAY,
        NO_NAME,
        NO_NAME,
        EDGE_FLAG_ARRAY_STRIDE,
        EDGE_FLAG_ARRAY_BUFFER_BINDING,
        EDGE_FLAG_ARRAY_POINTER,
    ],
};

const INDICES: Classic = Classic {
    slot: INDEX_SLOT,
    rules: Rules { sizes: 1..=1, types: types(&[U8, I16, I32, F32, F64]), bgra: false },
    conversion: Conversion::Float,
    names: [
        INDEX_ARRAY,
        NO_NAME,
        INDEX_ARRAY_TYPE,
        INDEX_ARRAY_STRIDE,
        INDEX_ARRAY_BUFFER_BINDING,
        INDEX_ARRAY_POINTER,
    ],
};

const TEX_COORDS: Classic = Classic {
    slot: Attribute::tex_coord(0).index(),
    rules: Rules { sizes: 1..=4, types: COORDINATES, bgra: false },
    conversion: Conversion::Float,
    names: [
        TEXTURE_COORD_ARRAY,
        TEXTURE_COORD_ARRAY_SIZE,
        TEXTURE_COORD_ARRAY_TYPE,
        TEXTURE_COORD_ARRAY_STRIDE,
        TEXTURE_COORD_ARRAY_BUFFER_BINDING,
        TEXTURE_COORD_ARRAY_POINTER,
    ],
};

const ARRAYS: [Classic; 8] =
    [VERTICES, NORMALS, PRIMARY_COLORS, TEX_COORDS, SECONDARY_COLORS, FOG_COORDS, EDGE_FLAGS, INDICES];

/// The formats of `glInterleavedArrays`, from `V2F` on: how many texture coordinates, colour channels,
/// normal and position coordinates each has, and the type of its colours.
const INTERLEAVED: [([i32; 4], GLenum); 14] = [
    ([0, 0, 0, 2], FLOAT),
    ([0, 0, 0, 3], FLOAT),
    ([0, 4, 0, 2], UNSIGNED_BYTE),
    ([0, 4, 0, 3], UNSIGNED_BYTE),
    ([0, 3, 0, 3], FLOAT),
    ([0, 0, 3, 3], FLOAT),
    ([0, 4, 3, 3], FLOAT),
    ([2, 0, 0, 3], FLOAT),
    ([4, 0, 0, 4], FLOAT),
    ([2, 4, 0, 3], UNSIGNED_BYTE),
    ([2, 3, 0, 3], FLOAT),
    ([2, 0, 3, 3], FLOAT),
    ([2, 4, 3, 3], FLOAT),
    ([4, 4, 3, 4], FLOAT),
];

impl Context {
    #[inline]
    fn slot_of(&self, array: &Classic) -> usize {
        array.slot + if array.slot == TEX_COORDS.slot { self.arrays.client_texture } else { 0 }
    }

    /// The slot of the array that has `name` at `position` among its names.
    fn slot_named(&self, position: usize, name: GLenum) -> Option<usize> {
        ARRAYS
            .iter()
            .find(|array| array.names[position] == name && name != NO_NAME)
            .map(|array| self.slot_of(array))
    }

    #[inline]
    fn classic_pointer(
        &mut self,
        array: &Classic,
        size: i32,
        kind: GLenum,
        stride: u32,
        pointer: usize,
    ) -> Result {
        let layout = match kind {
            BYTE | FIXED if self.options.is_es_1 => {
                let rules =
                    Rules { sizes: array.rules.sizes.clone(), types: types(&[I8, Fixed]), bgra: false };
                Layout::new(&rules, size, kind, array.conversion)?
            }
            _ => Layout::new(&array.rules, size, kind, array.conversion)?,
        };
        self.set_pointer(self.slot_of(array), layout, stride, pointer)
    }

    #[doc(alias = "glVertexPointer")]
    pub fn vertex_pointer(&mut self, size: i32, kind: GLenum, stride: u32, pointer: In<u8>) -> Result {
        self.classic_pointer(&VERTICES, size, kind, stride, pointer.address())
    }

    #[doc(alias = "glNormalPointer")]
    pub fn normal_pointer(&mut self, kind: GLenum, stride: u32, pointer: In<u8>) -> Result {
        self.classic_pointer(&NORMALS, 3, kind, stride, pointer.address())
    }

    #[doc(alias = "glColorPointer")]
    pub fn color_pointer(&mut self, size: i32, kind: GLenum, stride: u32, pointer: In<u8>) -> Result {
        self.classic_pointer(&PRIMARY_COLORS, size, kind, stride, pointer.address())
    }

    #[doc(alias = "glSecondaryColorPointer")]
    pub fn secondary_color_pointer(
        &mut self,
        size: i32,
        kind: GLenum,
        stride: u32,
        pointer: In<u8>,
    ) -> Result {
        self.classic_pointer(&SECONDARY_COLORS, size, kind, stride, pointer.address())
    }

    #[doc(alias = "glFogCoordPointer")]
    pub fn fog_coord_pointer(&mut self, kind: GLenum, stride: u32, pointer: In<u8>) -> Result {
        self.classic_pointer(&FOG_COORDS, 1, kind, stride, pointer.address())
    }

    #[doc(alias = "glEdgeFlagPointer")]
    pub fn edge_flag_pointer(&mut self, stride: u32, pointer: In<u8>) -> Result {
        self.classic_pointer(&EDGE_FLAGS, 1, UNSIGNED_BYTE, stride, pointer.address())
    }

    #[doc(alias = "glIndexPointer")]
    pub fn index_pointer(&mut self, kind: GLenum, stride: u32, pointer: In<u8>) -> Result {
        self.classic_pointer(&INDICES, 1, kind, stride, pointer.address())
    }

    #[doc(alias = "glTexCoordPointer")]
    pub fn tex_coord_pointer(&mut self, size: i32, kind: GLenum, stride: u32, pointer: In<u8>) -> Result {
        self.classic_pointer(&TEX_COORDS, size, kind, stride, pointer.address())
    }

    #[doc(alias = "glInterleavedArrays")]
    pub fn interleaved_arrays(&mut self, format: GLenum, stride: u32, pointer: In<u8>) -> Result {
        let &(sizes, color_type) =
            INTERLEAVED.get(format.wrapping_sub(V2F) as usize).ok_or_else(|| bad_enum("format", format))?;
        let parts = [(TEX_COORDS, FLOAT), (PRIMARY_COLORS, color_type), (NORMALS, FLOAT), (VERTICES, FLOAT)];
        let bytes = |part: usize| sizes[part] as usize * if parts[part].1 == FLOAT { 4 } else { 1 };
        let offset = |part: usize| (0..part).map(bytes).sum::<usize>();
        let stride = if stride == 0 { offset(parts.len()) as u32 } else { stride };
        for array in [SECONDARY_COLORS, FOG_COORDS, EDGE_FLAGS, INDICES] {
            self.set_client_state(array.names[0], false)?;
        }
        for (part, (array, kind)) in parts.iter().enumerate() {
            self.set_client_state(array.names[0], sizes[part] > 0)?;
            if sizes[part] > 0 {
                self.classic_pointer(
                    array,
                    sizes[part],
                    *kind,
                    stride,
                    pointer.address().wrapping_add(offset(part)),
                )?;
            }
        }
        Ok(())
    }

    #[doc(alias = "glClientActiveTexture")]
    pub fn client_active_texture(&mut self, unit: GLenum) -> Result {
        let index = unit.wrapping_sub(TEXTURE0) as usize;
        if index >= FIXED_TEXTURE_UNITS {
            return Err(bad_enum("texture unit", unit));
        }
        self.arrays.client_texture = index;
        Ok(())
    }

    pub fn client_state(&self, capability: GLenum) -> Option<bool> {
        match capability {
            PRIMITIVE_RESTART_NV => Some(self.settings.enables.on::<PRIMITIVE_RESTART>()),
            _ => Some(self.arrays.bound().is_enabled(self.slot_named(0, capability)?)),
        }
    }

    pub fn set_client_state(&mut self, capability: GLenum, on: bool) -> Result {
        match self.slot_named(0, capability) {
            Some(slot) => self.arrays.bound_mut().set_enabled(slot, on),
            None if capability == PRIMITIVE_RESTART_NV => self.settings.enables.set(PRIMITIVE_RESTART, on),
            None => return Err(bad_enum("capability", capability)),
        }
        Ok(())
    }

    #[doc(alias = "glEnableClientState")]
    pub fn enable_client_state(&mut self, capability: GLenum) -> Result {
        self.set_client_state(capability, true)
    }

    #[doc(alias = "glDisableClientState")]
    pub fn disable_client_state(&mut self, capability: GLenum) -> Result {
        self.set_client_state(capability, false)
    }

    pub(super) fn classic_array_value(&self, pname: GLenum) -> Option<Value> {
        let (position, slot) =
            (1..5).find_map(|position| Some((position, self.slot_named(position, pname)?)))?;
        let object = self.arrays.bound();
        let array = &object.arrays[slot];
        let answers = [
            array.layout.size as u32,
            array.layout.kind,
            array.stride,
            name_of(&object.sources[slot].buffer),
        ];
        Some(answers[position - 1].into())
    }

    pub fn array_pointer(&self, pname: GLenum) -> Option<usize> {
        Some(self.arrays.bound().arrays[self.slot_named(5, pname)?].pointer)
    }
}
