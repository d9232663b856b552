//! Display lists.
//!
//! Most commands are kept as closures. Vertices are gathered into [`Mesh`]es where that gives the same
//! picture, and are otherwise replayed through immediate mode.

use std::sync::Arc;

use kiln::{Attribute, PolygonMode, VertexArray};

use crate::context::Context;
use crate::context::lists::{State, Step};
use crate::context::share::ShareGroup;
use crate::context::status::{self, Entry};
use crate::objects::mesh::{Mesh, MeshBuilder};
use crate::objects::vertex_array::VertexArrayObject;
use crate::prelude::*;
use crate::tables::limits::MAX_NESTING;
use crate::tables::names::Named;
use crate::vertices::call::{Call, Vertices};
use crate::vertices::columns::Arrays;
use crate::vertices::columns::fetch;
use crate::vertices::runs::Joins;

/// The most names that one `glGenLists` reserves.
const MAX_GENERATED: u32 = 1 << 20;

/// The offsets from the list base that `glCallLists` is given.
fn offsets(count: usize, kind: GLenum, lists: In<u8>) -> Result<Vec<u32>> {
    let bytes_of = |size: usize| lists.slice(count * size).chunks(size);
    Ok(match kind {
        gl::_2_BYTES..=gl::_4_BYTES => {
            let big_endian =
                |bytes: &[u8]| bytes.iter().fold(0, |number, &byte| number << 8 | u32::from(byte));
            bytes_of((kind - gl::_2_BYTES) as usize + 2).map(big_endian).collect()
        }
        gl::BYTE..=gl::FLOAT => {
            let format = kiln::Format::new(Named::from_name(kind)?, 1, kiln::Conversion::Integer)
                .expect("one channel is valid");
            let offset = |number: f32| {
                if format.is_integer() { number.to_bits() } else { number.floor() as i32 as u32 }
            };
            bytes_of(format.bytes()).map(|bytes| offset(fetch(format, bytes)[0])).collect()
        }
        _ => return Err(bad_enum("type", kind)),
    })
}

impl Context {
    /// Adds the running command to the list that is being compiled; `replay` executes it.
    pub fn record(&mut self, replay: impl Fn(&mut Context) -> Result + Send + Sync + 'static) -> Result {
        self.lists.push(Step::Command(self.entry, Box::new(replay)))
    }

    #[doc(alias = "glNewList")]
    pub fn new_list(&mut self, name: u32, mode: GLenum) -> Result {
        ensure!(name != 0, INVALID_VALUE, "0 is no list");
        if mode != gl::COMPILE && mode != gl::COMPILE_AND_EXECUTE {
            return Err(bad_enum("mode", mode));
        }
        ensure!(!self.lists.is_open(), INVALID_OPERATION, "list {} is being compiled", self.lists.name);
        (self.lists.name, self.lists.mode) = (name, mode);
        self.status |= status::COMPILING;
        Ok(())
    }

    #[doc(alias = "glEndList")]
    pub fn end_list(&mut self) -> Result {
        ensure!(self.lists.is_open(), INVALID_OPERATION, "no list is being compiled");
        let sealed = self.lists.seal();
        let State { name, steps, base, .. } = std::mem::take(&mut self.lists);
        self.lists.base = base;
        self.status &= !status::COMPILING;
        sealed?;
        self.shared.lists.lists.insert(name, Some(Arc::new(steps)));
        Ok(())
    }

    #[doc(alias = "glCallList")]
    pub fn call_list(&mut self, name: u32) {
        let steps = self.shared.lists.lists.get(&name).and_then(Option::clone);
        let Some(steps) = steps.filter(|_| self.lists.nesting < MAX_NESTING) else { return };
        self.lists.nesting += 1;
        for step in steps.iter() {
            let outcome = match step {
                Step::Command(entry, replay) => self.admit(entry).and_then(|()| replay(self)),
                Step::Op(op) => self.execute_op(*op),
                Step::Mesh(mesh) => self.draw_mesh(mesh),
            };
            if let Err(error) = outcome {
                self.raise(&error);
            }
        }
        self.lists.nesting -= 1;
    }

    fn call_offsets(&mut self, offsets: &[u32]) -> Result {
        let base = self.lists.base;
        offsets.iter().for_each(|offset| self.call_list(base.wrapping_add(*offset)));
        Ok(())
    }

    #[doc(alias = "glCallLists")]
    pub fn call_lists(&mut self, count: usize, kind: GLenum, lists: In<u8>) -> Result {
        self.call_offsets(&offsets(count, kind, lists)?)
    }

    pub fn compile_call_lists(&mut self, count: usize, kind: GLenum, lists: In<u8>) -> Result {
        let offsets = offsets(count, kind, lists)?;
        self.record(move |gl| gl.call_offsets(&offsets))
    }

    #[doc(alias = "glListBase")]
    pub fn list_base(&mut self, base: u32) {
        self.lists.base = base;
    }

    #[doc(alias = "glGenLists")]
    pub fn gen_lists(&mut self, count: u32) -> Result<u32> {
        if count == 0 {
            return Ok(0);
        }
        ensure!(count <= MAX_GENERATED, OUT_OF_MEMORY, "one call reserves at most {MAX_GENERATED} lists");
        let library = &mut self.shared.lists;
        let gap = library
            .find_gap(library.last_generated.saturating_add(1), count)
            .or_else(|| library.find_gap(1, count));
        let Some(first) = gap else { return Ok(0) };
        library.last_generated = first + (count - 1);
        library.lists.try_reserve(count as usize)?;
        library.lists.extend((first..=library.last_generated).map(|name| (name, None)));
        Ok(first)
    }

    #[doc(alias = "glIsList")]
    pub fn is_list(&mut self, name: u32) -> bool {
        self.shared.lists.lists.contains_key(&name)
    }

    #[doc(alias = "glDeleteLists")]
    pub fn delete_lists(&mut self, first: u32, count: u32) {
        let lists = &mut self.shared.lists.lists;
        if count as usize > lists.len() {
            lists.retain(|name, _| name.checked_sub(first).is_none_or(|offset| offset >= count));
        } else {
            (0..count)
                .filter_map(|offset| first.checked_add(offset))
                .for_each(|name| drop(lists.remove(&name)));
        }
    }

    pub fn list_value(&self, pname: GLenum) -> Option<Value> {
        match pname {
            gl::LIST_BASE => Some(self.lists.base.into()),
            gl::LIST_INDEX => Some(self.lists.name.into()),
            gl::LIST_MODE => Some(self.lists.mode.into()),
            _ => None,
        }
    }
}

impl State {
    /// Copies the vertices that draws use out of the enabled arrays.
    pub fn record_arrays(
        &mut self,
        object: &VertexArrayObject,
        shared: &ShareGroup,
        mode: GLenum,
        draws: &[Vertices],
    ) -> Result {
        let mut builder = MeshBuilder::new(object.attributes().collect());
        for vertices in draws {
            builder.add_sequences(mode, vertices, |vertex| object.element(shared, vertex))?;
        }
        self.push(Step::Mesh(Box::new(builder.finish()?)))
    }
}

impl Context {
    pub fn draw_mesh(&mut self, mesh: &Mesh) -> Result {
        static ENTRY: Entry = Entry {
            name: "glCallList",
            obstacles: status::INSIDE_BEGIN | status::BATCHED,
            invalidates: false,
        };
        self.admit(&ENTRY)?;
        mesh.exact.runs.iter().try_for_each(|run| self.prepare_draw(run.mode))?;
        let (derived, raster) = (&self.derived, &self.derived.state.raster);
        if !derived.has_vertex_shader && mesh.layout.iter().all(|array| array.0 != Attribute::POSITION) {
            return Ok(());
        }
        let filled = derived.is_plain && raster.polygon_modes == [PolygonMode::Fill; 2];
        if filled && !derived.has_vertex_shader && mesh.is_out_of_view(&self.parameters, !raster.depth_clamp)
        {
            return Ok(());
        }
        let merged = mesh.merged.as_ref().filter(|_| derived.joins == Joins::ALL);
        let draws = merged.unwrap_or(&mesh.exact);
        let mut arrays = Arrays::new();
        for &(attribute, format, offset) in &mesh.layout {
            arrays.push(VertexArray::in_buffer(attribute, format, &mesh.vertices).offset(offset));
        }
        self.with_drawer(|drawer| {
            draws.runs.iter().try_for_each(|run| {
                drawer.draw(&arrays, &Call::new(run.mode, Vertices::Indexed(draws.elements(run))))
            })
        })
    }
}
