//! Immediate mode. The vertices of consecutive `glBegin` blocks wait in a batch, and become few draws.

pub mod attributes;

use glam::Vec4;
use kiln::{Attribute, MaterialProperty, VertexArray};

use super::fixed::lighting::material_property;
use crate::context::Context;
use crate::context::status::{BATCHED, COMPILING, INSIDE_BEGIN};
use crate::prelude::*;
use crate::tables::limits::GENERIC_ATTRIBUTES;
use crate::vertices::columns::Arrays;
use crate::vertices::primitives::independent_size;
use crate::vertices::{BATCH_VERTICES, Op, word_format};

impl Context {
    /// The numbers of an attribute's current value.
    #[inline(always)]
    fn current_mut(&mut self, attribute: Attribute) -> &mut [f32] {
        use MaterialProperty::*;
        const PROPERTIES: [MaterialProperty; 5] = [Ambient, Diffuse, Specular, Emission, Shininess];
        match attribute.index().checked_sub(Attribute::WITH_CURRENT_VALUE) {
            None => &mut self.parameters.current[attribute.index()],
            Some(_) if attribute.lower_half() != attribute => {
                &mut self.parameters.upper_halves[attribute.lower_half().index()]
            }
            Some(n) => material_property(
                &mut self.parameters.materials[n / PROPERTIES.len()],
                PROPERTIES[n % PROPERTIES.len()],
            ),
        }
    }

    /// Changes the current value of anything but the position.
    #[inline(always)]
    pub fn set_attribute(&mut self, attribute: Attribute, value: [f32; 4]) {
        if self.immediate.positions[attribute.index()] == 0 && self.immediate.vertices > 0 {
            self.start_varying(attribute, value);
        }
        self.store_attribute(attribute, value);
    }

    /// For an attribute that does not vary, the template's first place takes the value, and is never read.
    #[inline(always)]
    fn store_attribute(&mut self, attribute: Attribute, value: [f32; 4]) {
        self.immediate.template[usize::from(self.immediate.positions[attribute.index()])] = value;
        let current = self.current_mut(attribute);
        current.copy_from_slice(&value[..current.len()]);
        if attribute == Attribute::COLOR || attribute.index() >= Attribute::WITH_CURRENT_VALUE {
            self.track_color_material();
        }
    }

    /// Before an attribute changes that the batch's vertices have had in common.
    #[inline(never)]
    fn start_varying(&mut self, attribute: Attribute, value: [f32; 4]) {
        let (mut old, current) = (value, self.current_mut(attribute));
        old[..current.len()].copy_from_slice(current);
        if old.map(f32::to_bits) == value.map(f32::to_bits) {
            return;
        }
        // A material for each vertex costs a kernel of its own, and slower lighting.
        if attribute.index() >= Attribute::WITH_CURRENT_VALUE && self.status & INSIDE_BEGIN == 0 {
            self.flush_vertices();
        } else {
            self.immediate.widen(attribute, old);
        }
    }

    pub fn add_vertex(&mut self, position: [f32; 4]) {
        if self.status & INSIDE_BEGIN == 0 {
            self.parameters.current[Attribute::POSITION.index()] = position;
        } else if !self.immediate.push(position.into()) && self.make_room() {
            self.immediate.push(position.into());
        }
    }

    /// Draws the finished primitives of a long block, if they stand alone; or else grows the batch.
    #[cold]
    fn make_room(&mut self) -> bool {
        let batch = &mut self.immediate;
        let (block, width) = (batch.block_start..batch.vertices, batch.varying.len());
        let may_split = block.end >= BATCH_VERTICES && self.derived.is_plain && self.derived.serial == 0;
        if let Some(size) = independent_size(batch.mode).filter(|_| may_split) {
            let pushed = batch.runs.push(batch.mode, block.start as u32..block.end as u32);
            if let Err(error) = pushed.and_then(|()| self.draw_batch()) {
                self.raise(&error);
            }
            let batch = &mut self.immediate;
            (batch.block_start, batch.vertices) = (0, block.len() % size);
            batch.values.copy_within((block.end - batch.vertices) * width..block.end * width, 0);
            batch.runs.clear();
        }
        self.immediate.reserve(self.immediate.vertices + 1, width)
    }

    /// Adds a vertex, if that takes no more than storing it.
    #[inline(always)]
    fn push_vertex(&mut self, position: Vec4) -> bool {
        self.status & INSIDE_BEGIN != 0 && self.immediate.integers & 1 == 0 && self.immediate.push(position)
    }

    /// Changes a classic attribute, if that takes no more than storing it. A `Vec4` is stored whole, and can be loaded
    /// again at once; four floats cannot.
    #[inline(always)]
    fn replace_attribute(&mut self, attribute: Attribute, value: Vec4) -> bool {
        let (batch, place) = (&mut self.immediate, attribute.index());
        // Within a block, the materials catch up at its end.
        let changes_materials = attribute == Attribute::COLOR
            && self.status & INSIDE_BEGIN == 0
            && self.settings.enables.on::<{ gl::COLOR_MATERIAL }>();
        let position = usize::from(batch.positions[place]);
        match batch.template.get_mut(position) {
            Some(next) if (position != 0 || batch.vertices == 0) && !changes_materials => {
                (*next, self.parameters.current[place]) = (value.into(), value.into());
                true
            }
            _ => false,
        }
    }

    fn begin_block(&mut self, mode: GLenum) -> Result {
        ensure!(self.status & INSIDE_BEGIN == 0, INVALID_OPERATION, "glBegin was already called");
        self.prepare_draw(mode)?;
        (self.immediate.mode, self.immediate.block_start) = (mode, self.immediate.vertices);
        match self.derived.has_vertex_shader {
            true => self.immediate.materials = Some(self.parameters.materials),
            false => self.immediate.materials = None,
        }
        self.status |= INSIDE_BEGIN | BATCHED;
        Ok(())
    }

    fn end_block(&mut self) -> Result {
        ensure!(self.status & INSIDE_BEGIN != 0, INVALID_OPERATION, "glBegin was not called");
        self.status &= !INSIDE_BEGIN;
        self.track_color_material();
        let batch = &mut self.immediate;
        let vertices = batch.block_start as u32..batch.vertices as u32;
        if std::mem::take(&mut batch.out_of_memory)
            || batch.runs.append(batch.mode, vertices, self.derived.joins).is_err()
        {
            batch.clear();
            refuse!(OUT_OF_MEMORY, "there is no room for the vertices");
        }
        // Comparing floats could trap in the caller's modes.
        let bits = bytemuck::bytes_of::<[kiln::Material; 2]>;
        if let Some(old) = batch.materials.take_if(|old| bits(old) != bits(&self.parameters.materials)) {
            let new = std::mem::replace(&mut self.parameters.materials, old);
            self.flush_vertices();
            self.parameters.materials = new;
        } else if batch.vertices >= BATCH_VERTICES || !self.derived.is_plain {
            self.flush_vertices();
        }
        Ok(())
    }

    /// Makes a block of the vertices that `fill` adds.
    pub fn primitive(&mut self, mode: GLenum, fill: impl FnOnce(&mut Self)) -> Result {
        self.begin_block(mode)?;
        fill(self);
        self.end_block()
    }

    #[inline(always)]
    pub fn execute_op(&mut self, op: Op) -> Result {
        match op {
            Op::Begin(mode) => self.begin_block(mode)?,
            Op::End => self.end_block()?,
            Op::Restart => self.end_block().and_then(|()| self.begin_block(self.immediate.mode))?,
            Op::Set { attribute, value, integer } => {
                let is_generic = attribute.index() < GENERIC_ATTRIBUTES;
                if is_generic && (self.immediate.integers >> attribute.index() & 1 != 0) != integer {
                    self.change_attribute_type(attribute);
                }
                if attribute == Attribute::POSITION {
                    self.add_vertex(value)
                } else {
                    self.set_attribute(attribute, value)
                }
            }
        }
        Ok(())
    }

    #[cold]
    fn change_attribute_type(&mut self, attribute: Attribute) {
        if self.status & INSIDE_BEGIN == 0 {
            self.flush_vertices();
        }
        self.immediate.integers ^= 1 << attribute.index();
    }

    /// Compiles the op, executes it, or both.
    #[inline(always)]
    fn give_op(&mut self, op: Op) -> Result {
        if self.status & COMPILING != 0 && !self.lists.record_op(op)? {
            return Ok(());
        }
        self.execute_op(op)
    }

    pub fn flush_batch(&mut self) -> Result {
        let drawn = if self.immediate.runs.is_empty() { Ok(()) } else { self.draw_batch() };
        self.immediate.clear();
        drawn
    }

    fn draw_batch(&mut self) -> Result {
        self.refresh_derived()?;
        self.with_drawer(|drawer| {
            let batch = drawer.immediate;
            let stride = size_of::<[f32; 4]>() * batch.varying.len();
            let array = |(position, attribute): (usize, &Attribute)| {
                let format = word_format(4, batch.integers >> attribute.index() & 1 != 0);
                VertexArray::new(*attribute, format, &batch.values[position..]).stride(stride as u32)
            };
            let arrays: Arrays = batch.varying.iter().enumerate().map(array).collect();
            drawer.draw_runs(&arrays, &batch.runs)
        })
    }

    #[doc(alias = "glBegin")]
    pub fn begin(&mut self, mode: GLenum) -> Result {
        self.give_op(Op::Begin(mode))
    }

    #[doc(alias = "glEnd")]
    pub fn end(&mut self) -> Result {
        self.give_op(Op::End)
    }

    #[doc(alias = "glPrimitiveRestartNV")]
    pub fn primitive_restart(&mut self) -> Result {
        ensure!(self.api == Api::Compatibility, INVALID_OPERATION, "only the compatibility profile has it");
        self.give_op(Op::Restart)
    }

    #[doc(alias = "glRect{s,i,f,d}")]
    pub fn rect(&mut self, x1: f32, y1: f32, x2: f32, y2: f32) -> Result {
        let corners = [[x1, y1], [x2, y1], [x2, y2], [x1, y2]];
        self.primitive(gl::QUADS, |gl| corners.into_iter().for_each(|[x, y]| gl.add_vertex([x, y, 0.0, 1.0])))
    }

    #[doc(alias = "glRect{s,i,f,d}v")]
    pub fn rect_between(&mut self, first: Numbers, second: Numbers) -> Result {
        self.rect(first.float(0), first.float(1), second.float(0), second.float(1))
    }
}
