//! Turns a series of short draws, with no other command between them, into one.
//!
//! Of arrays in buffers, only the indices are kept. The caller's own arrays may change at once, so their vertices are
//! copied, which still costs less than starting a kernel.

use arrayvec::ArrayVec;
use kiln::{Attribute, Format, VertexArray};

use super::BATCH_VERTICES;
use super::call::Vertices;
use super::columns::{Arrays, Column, Columns};
use super::runs::{Joins, Runs};
use crate::prelude::*;

/// The most vertices of a draw that is worth copying.
pub const SHORT_DRAW: usize = 64;

/// The draws that wait. Nothing can change their arrays' formats before they are drawn.
#[derive(Default)]
pub struct Coalesced {
    formats: ArrayVec<(Attribute, Format), { Attribute::WITH_CURRENT_VALUE }>,
    /// The tightly packed elements of each array.
    elements: [Vec<u8>; Attribute::WITH_CURRENT_VALUE],
    len: u32,
    pub runs: Runs,
}

fn copy_elements(column: &Column, vertices: &[u32], elements: &mut Vec<u8>) {
    #[inline(always)]
    fn copy(column: &Column, size: usize, vertices: &[u32], copies: &mut [u8]) {
        for (copy, &vertex) in copies.chunks_exact_mut(size).zip(vertices) {
            copy.copy_from_slice(&column.bytes[vertex as usize * column.stride..][..size]);
        }
    }
    let (start, size) = (elements.len(), column.format.bytes());
    elements.resize(start + size * vertices.len(), 0);
    // With a constant size, each copy is a move or two and not a call.
    match size {
        4 => copy(column, 4, vertices, &mut elements[start..]),
        8 => copy(column, 8, vertices, &mut elements[start..]),
        12 => copy(column, 12, vertices, &mut elements[start..]),
        16 => copy(column, 16, vertices, &mut elements[start..]),
        _ => copy(column, size, vertices, &mut elements[start..]),
    }
}

impl Coalesced {
    /// Keeps the indices of a short draw without restarts.
    pub fn add_indices(&mut self, mode: GLenum, vertices: &Vertices, joins: Joins) -> Result {
        let mut numbers = [0; SHORT_DRAW];
        let numbers = vertices.copy_to(&mut numbers);
        self.runs.append_each(mode, numbers.len(), |position| numbers[position], joins)
    }

    pub fn has_copies(&self) -> bool {
        self.len > 0
    }

    /// Copies a short draw without restarts, whose vertices are all within `columns`.
    pub fn add(&mut self, mode: GLenum, vertices: &Vertices, columns: &Columns, joins: Joins) -> Result {
        let mut numbers = [0; SHORT_DRAW];
        let numbers = vertices.copy_to(&mut numbers);
        let end = self.len + numbers.len() as u32;
        self.runs.append(mode, self.len..end, joins)?;
        if self.len == 0 {
            self.formats = columns.iter().map(|column| (column.attribute, column.format)).collect();
        }
        columns
            .iter()
            .zip(&mut self.elements)
            .for_each(|(column, elements)| copy_elements(column, numbers, elements));
        self.len = end;
        Ok(())
    }

    pub fn is_full(&self) -> bool {
        self.runs.indices.len().max(self.len as usize) >= BATCH_VERTICES
    }

    pub fn arrays(&self) -> Arrays<'_> {
        let arrays = self.formats.iter().zip(&self.elements);
        arrays.map(|(&(attribute, format), elements)| VertexArray::new(attribute, format, elements)).collect()
    }

    pub fn clear(&mut self) {
        self.elements[..self.formats.len()].iter_mut().for_each(Vec::clear);
        self.runs.clear();
        self.len = 0;
    }
}
