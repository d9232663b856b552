//! The pointer commands of `EXT_vertex_array`. They also take a count of elements, which is only a hint.

use crate::context::Context;
use crate::prelude::*;

/// The queries for the counts, which are not kept and so read as 0.
pub const COUNTS: [GLenum; 6] = [
    gl::VERTEX_ARRAY_COUNT_EXT,
    gl::NORMAL_ARRAY_COUNT_EXT,
    gl::COLOR_ARRAY_COUNT_EXT,
    gl::INDEX_ARRAY_COUNT_EXT,
    gl::TEXTURE_COORD_ARRAY_COUNT_EXT,
    gl::EDGE_FLAG_ARRAY_COUNT_EXT,
];

impl Context {
    #[doc(alias = "glVertexPointerEXT")]
    pub fn counted_vertices(&mut self, size: i32, kind: GLenum, stride: u32, _: u32, at: In<u8>) -> Result {
        self.vertex_pointer(size, kind, stride, at)
    }

    #[doc(alias = "glNormalPointerEXT")]
    pub fn counted_normals(&mut self, kind: GLenum, stride: u32, _: u32, at: In<u8>) -> Result {
        self.normal_pointer(kind, stride, at)
    }

    #[doc(alias = "glColorPointerEXT")]
    pub fn counted_colors(&mut self, size: i32, kind: GLenum, stride: u32, _: u32, at: In<u8>) -> Result {
        self.color_pointer(size, kind, stride, at)
    }

    #[doc(alias = "glIndexPointerEXT")]
    pub fn counted_indices(&mut self, kind: GLenum, stride: u32, _: u32, at: In<u8>) -> Result {
        self.index_pointer(kind, stride, at)
    }

    #[doc(alias = "glTexCoordPointerEXT")]
    pub fn counted_tex_coords(&mut self, size: i32, kind: GLenum, stride: u32, _: u32, at: In<u8>) -> Result {
        self.tex_coord_pointer(size, kind, stride, at)
    }

    #[doc(alias = "glEdgeFlagPointerEXT")]
    pub fn counted_edge_flags(&mut self, stride: u32, _: u32, at: In<u8>) -> Result {
        self.edge_flag_pointer(stride, at)
    }
}
