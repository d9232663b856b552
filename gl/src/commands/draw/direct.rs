//! `glDrawArrays`, `glDrawElements` and their relatives.

use kiln::IndexType;

use crate::arguments::pointers::natural;
use crate::context::Context;
use crate::context::share::ShareGroup;
use crate::context::status::{COALESCED, COMPILING};
use crate::objects::vertex_array::VertexArrayObject;
use crate::prelude::*;
use crate::tables::names::Named;
use crate::vertices::call::{Call, Elements, Vertices};
use crate::vertices::coalesce::SHORT_DRAW;
use crate::vertices::columns::Columns;

/// Which vertices a command names, as its arguments say it.
#[derive(Clone, Copy)]
pub enum Selection<'a> {
    Range { first: u32, count: u32 },
    Indexed { kind: IndexType, count: usize, indices: IndexSource<'a>, base_vertex: i32 },
}

#[derive(Clone, Copy)]
pub enum IndexSource<'a> {
    /// An offset if an element buffer is bound.
    Pointer(In<'a, u8>),
    Offset(usize),
}

impl<'a> Selection<'a> {
    #[inline]
    fn indexed(count: usize, kind: GLenum, indices: In<'a, u8>, base_vertex: i32) -> Result<Self> {
        Ok(Self::Indexed {
            kind: IndexType::from_name(kind)?,
            count,
            indices: IndexSource::Pointer(indices),
            base_vertex,
        })
    }

    fn count(&self) -> usize {
        match *self {
            Self::Range { count, .. } => count as usize,
            Self::Indexed { count, .. } => count,
        }
    }

    #[inline]
    fn restart(&self, gl: &Context) -> Option<u32> {
        if let Self::Indexed { kind, .. } = self { gl.restart_index(*kind) } else { None }
    }

    #[inline]
    fn vertices(
        self,
        object: &'a VertexArrayObject,
        shared: &'a ShareGroup,
        restart: Option<u32>,
    ) -> Result<Vertices<'a>> {
        let (kind, count, indices, base_vertex) = match self {
            Self::Range { first, count } => return Ok(Vertices::Range(first..first.saturating_add(count))),
            Self::Indexed { kind, count, indices, base_vertex } => (kind, count, indices, base_vertex),
        };
        let in_buffer = |buffer, offset| {
            Ok::<_, Error>(Elements::in_buffer(kind, shared.buffers[buffer].data()?, offset, count, restart))
        };
        let elements = match (&object.elements, indices) {
            (Some(buffer), IndexSource::Pointer(pointer)) => in_buffer(buffer, pointer.address())?,
            (Some(buffer), IndexSource::Offset(offset)) => in_buffer(buffer, offset)?,
            (None, IndexSource::Pointer(pointer)) => {
                Elements::new(kind, pointer.slice(count * kind.bytes()), restart)
            }
            (None, IndexSource::Offset(_)) => refuse!(INVALID_OPERATION, "no element buffer is bound"),
        };
        Ok(Vertices::Indexed(elements.with_base_vertex(base_vertex)))
    }
}

fn check_counts(counts: &[i32], parameter: &str) -> Result {
    counts.iter().try_for_each(|&count| natural(count as isize, parameter).map(drop))
}

impl Context {
    /// Everything but the arguments that say which vertices.
    #[inline]
    pub(super) fn prepare_array_draw(&mut self, mode: GLenum) -> Result {
        self.prepare_draw(mode)?;
        self.check_array_object()
    }

    /// After [`prepare_array_draw`](Self::prepare_array_draw).
    #[inline]
    pub(super) fn draw_selection(
        &mut self,
        mode: GLenum,
        selection: Selection,
        instances: u32,
        base_instance: u32,
        draw_id: usize,
    ) -> Result {
        let (unindexed, base_vertex) = match selection {
            Selection::Range { count, .. } => (Some(count), 0),
            Selection::Indexed { base_vertex, .. } => (None, base_vertex),
        };
        if self.derived.is_streamed && !self.version.has(Feature::UncheckedRecording) {
            self.check_embedded_recording(mode, unindexed, instances)?;
        }
        let restart = selection.restart(self);
        self.set_draw_parameters(base_vertex, base_instance, draw_id as u32);
        let drawn = self.with_drawer(|drawer| {
            let vertices = selection.vertices(drawer.object, drawer.shared, restart)?;
            drawer.draw_enabled_arrays(&Call { mode, vertices, instances, base_instance })
        });
        // Blocks and display lists have none.
        self.set_draw_parameters(0, 0, 0);
        drawn
    }

    #[inline]
    fn set_draw_parameters(&mut self, base_vertex: i32, base_instance: u32, draw_id: u32) {
        let parameters = &mut self.parameters;
        (parameters.base_vertex, parameters.base_instance, parameters.draw_id) =
            (base_vertex, base_instance, draw_id);
    }

    /// Draws one instance of each selection. While a list is compiled, puts their vertices into that.
    #[inline]
    fn draw_selections<'a>(
        &mut self,
        mode: GLenum,
        mut selections: impl Iterator<Item = Selection<'a>>,
    ) -> Result {
        if self.status & COMPILING != 0 {
            return self.list_selections(mode, &mut selections);
        }
        self.prepare_array_draw(mode)?;
        let mut follows_draw = std::ptr::eq(self.previous_entry, self.entry);
        selections.enumerate().try_for_each(|(draw_id, selection)| {
            if std::mem::replace(&mut follows_draw, true) && self.coalesce(mode, selection)? {
                return Ok(());
            }
            if self.status & COALESCED != 0 {
                self.flush_vertices();
            }
            self.draw_selection(mode, selection, 1, 0, draw_id)
        })
    }

    /// Adds a draw to those that wait, if it is short and looks the same that way.
    fn coalesce(&mut self, mode: GLenum, selection: Selection) -> Result<bool> {
        let (derived, object) = (&self.derived, self.arrays.bound());
        // A shader could tell by the numbers of its vertices and primitives.
        let is_plain = derived.is_plain && derived.serial == 0 && selection.restart(self).is_none();
        if !is_plain || selection.count() > SHORT_DRAW || !object.has_position() {
            return Ok(false);
        }
        let vertices = selection.vertices(object, &self.shared, None)?;
        let Some([0..=0xffff_ffff, last @ 0..0xffff_ffff]) = vertices.bounds() else { return Ok(false) };
        let mut columns = Columns::new();
        if !object.columns(&self.shared, derived.slots, last as usize, &mut columns)? {
            return Ok(false);
        }
        match object.uses_client_memory() {
            true => self.coalesced.add(mode, &vertices, &columns, derived.joins)?,
            false => self.coalesced.add_indices(mode, &vertices, derived.joins)?,
        }
        drop(columns);
        self.status |= COALESCED;
        if self.coalesced.is_full() {
            self.flush_vertices();
        }
        Ok(true)
    }

    #[cold]
    fn list_selections(
        &mut self,
        mode: GLenum,
        selections: &mut dyn Iterator<Item = Selection<'_>>,
    ) -> Result {
        self.check_mode(mode)?;
        let object = self.arrays.bound();
        object.check_unmapped(&self.shared)?;
        let shared = &self.shared;
        let vertices =
            selections.map(|selection| selection.vertices(object, shared, selection.restart(self)));
        let vertices = vertices.collect::<Result<Vec<_>>>()?;
        self.lists.record_arrays(object, &self.shared, mode, &vertices)
    }

    fn draw_instances(
        &mut self,
        mode: GLenum,
        selection: Selection,
        instances: u32,
        base_instance: u32,
    ) -> Result {
        self.check_not_compiling()?;
        self.prepare_array_draw(mode)?;
        self.draw_selection(mode, selection, instances, base_instance, 0)
    }

    pub fn check_not_compiling(&self) -> Result {
        ensure!(self.status & COMPILING == 0, INVALID_OPERATION, "a display list cannot hold this command");
        Ok(())
    }

    #[doc(alias = "glDrawArrays")]
    pub fn draw_arrays(&mut self, mode: GLenum, first: u32, count: u32) -> Result {
        self.draw_selections(mode, [Selection::Range { first, count }].into_iter())
    }

    #[doc(alias = "glDrawTransformFeedback")]
    pub fn draw_recorded(&mut self, mode: GLenum, name: u32) -> Result {
        self.draw_recorded_stream_instanced(mode, name, 0, 1)
    }

    #[doc(alias = "glDrawTransformFeedbackStream")]
    pub fn draw_recorded_stream(&mut self, mode: GLenum, name: u32, stream: usize) -> Result {
        self.draw_recorded_stream_instanced(mode, name, stream, 1)
    }

    #[doc(alias = "glDrawTransformFeedbackInstanced")]
    pub fn draw_recorded_instanced(&mut self, mode: GLenum, name: u32, instances: u32) -> Result {
        self.draw_recorded_stream_instanced(mode, name, 0, instances)
    }

    #[doc(alias = "glDrawTransformFeedbackStreamInstanced")]
    pub fn draw_recorded_stream_instanced(
        &mut self,
        mode: GLenum,
        name: u32,
        stream: usize,
        instances: u32,
    ) -> Result {
        self.check_mode(mode)?;
        self.draw_arrays_instanced(mode, 0, self.recorded_vertices(name, stream)?, instances)
    }

    #[doc(alias = "glDrawElements")]
    pub fn draw_elements(&mut self, mode: GLenum, count: usize, kind: GLenum, indices: In<u8>) -> Result {
        self.draw_elements_base_vertex(mode, count, kind, indices, 0)
    }

    #[doc(alias = "glDrawElementsBaseVertex")]
    pub fn draw_elements_base_vertex(
        &mut self,
        mode: GLenum,
        count: usize,
        kind: GLenum,
        indices: In<u8>,
        base_vertex: i32,
    ) -> Result {
        self.draw_selections(mode, [Selection::indexed(count, kind, indices, base_vertex)?].into_iter())
    }

    #[doc(alias = "glDrawRangeElements")]
    pub fn draw_range_elements(
        &mut self,
        mode: GLenum,
        start: u32,
        end: u32,
        count: usize,
        kind: GLenum,
        indices: In<u8>,
    ) -> Result {
        self.draw_range_elements_base_vertex(mode, start, end, count, kind, indices, 0)
    }

    /// The range may be wrong, so it is only checked.
    #[doc(alias = "glDrawRangeElementsBaseVertex")]
    pub fn draw_range_elements_base_vertex(
        &mut self,
        mode: GLenum,
        start: u32,
        end: u32,
        count: usize,
        kind: GLenum,
        indices: In<u8>,
        base_vertex: i32,
    ) -> Result {
        ensure!(start <= end, INVALID_VALUE, "the range ends before it starts");
        self.draw_elements_base_vertex(mode, count, kind, indices, base_vertex)
    }

    #[doc(alias = "glMultiDrawArrays")]
    pub fn multi_draw_arrays(
        &mut self,
        mode: GLenum,
        firsts: In<i32>,
        counts: In<i32>,
        draws: usize,
    ) -> Result {
        let (firsts, counts) = (firsts.slice(draws), counts.slice(draws));
        check_counts(firsts, "first")?;
        check_counts(counts, "count")?;
        let range =
            |(&first, &count): (&i32, &i32)| Selection::Range { first: first as u32, count: count as u32 };
        self.draw_selections(mode, firsts.iter().zip(counts).map(range))
    }

    fn multi_draw_indexed(
        &mut self,
        mode: GLenum,
        counts: &[i32],
        kind: GLenum,
        indices: In<*const u8>,
        base_vertices: &[i32],
    ) -> Result {
        let kind = IndexType::from_name(kind)?;
        check_counts(counts, "count")?;
        let selections = indices.pointers(counts.len()).enumerate().map(|(n, pointer)| Selection::Indexed {
            kind,
            count: counts[n] as usize,
            indices: IndexSource::Pointer(pointer),
            base_vertex: base_vertices.get(n).copied().unwrap_or(0),
        });
        self.draw_selections(mode, selections)
    }

    #[doc(alias = "glMultiDrawElements")]
    pub fn multi_draw_elements(
        &mut self,
        mode: GLenum,
        counts: In<i32>,
        kind: GLenum,
        indices: In<*const u8>,
        draws: usize,
    ) -> Result {
        self.multi_draw_indexed(mode, counts.slice(draws), kind, indices, &[])
    }

    #[doc(alias = "glMultiDrawElementsBaseVertex")]
    pub fn multi_draw_elements_base_vertex(
        &mut self,
        mode: GLenum,
        counts: In<i32>,
        kind: GLenum,
        indices: In<*const u8>,
        draws: usize,
        base_vertices: In<i32>,
    ) -> Result {
        self.multi_draw_indexed(mode, counts.slice(draws), kind, indices, base_vertices.slice(draws))
    }

    #[doc(alias = "glDrawArraysInstanced")]
    pub fn draw_arrays_instanced(&mut self, mode: GLenum, first: u32, count: u32, instances: u32) -> Result {
        self.draw_arrays_from_instance(mode, first, count, instances, 0)
    }

    #[doc(alias = "glDrawArraysInstancedBaseInstance")]
    pub fn draw_arrays_from_instance(
        &mut self,
        mode: GLenum,
        first: u32,
        count: u32,
        instances: u32,
        base_instance: u32,
    ) -> Result {
        self.draw_instances(mode, Selection::Range { first, count }, instances, base_instance)
    }

    #[doc(alias = "glDrawElementsInstanced")]
    pub fn draw_elements_instanced(
        &mut self,
        mode: GLenum,
        count: usize,
        kind: GLenum,
        indices: In<u8>,
        instances: u32,
    ) -> Result {
        self.draw_elements_from_both(mode, count, kind, indices, instances, 0, 0)
    }

    #[doc(alias = "glDrawElementsInstancedBaseVertex")]
    pub fn draw_elements_from_vertex(
        &mut self,
        mode: GLenum,
        count: usize,
        kind: GLenum,
        indices: In<u8>,
        instances: u32,
        base_vertex: i32,
    ) -> Result {
        self.draw_elements_from_both(mode, count, kind, indices, instances, base_vertex, 0)
    }

    #[doc(alias = "glDrawElementsInstancedBaseInstance")]
    pub fn draw_elements_from_instance(
        &mut self,
        mode: GLenum,
        count: usize,
        kind: GLenum,
        indices: In<u8>,
        instances: u32,
        base_instance: u32,
    ) -> Result {
        self.draw_elements_from_both(mode, count, kind, indices, instances, 0, base_instance)
    }

    #[doc(alias = "glDrawElementsInstancedBaseVertexBaseInstance")]
    pub fn draw_elements_from_both(
        &mut self,
        mode: GLenum,
        count: usize,
        kind: GLenum,
        indices: In<u8>,
        instances: u32,
        base_vertex: i32,
        base_instance: u32,
    ) -> Result {
        self.draw_instances(
            mode,
            Selection::indexed(count, kind, indices, base_vertex)?,
            instances,
            base_instance,
        )
    }
}
