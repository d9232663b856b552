//! Layouts that stand alone: defaults for later declarations, and facts of the whole stage.

use super::Checker;
use super::layout::{ANY, Layout, misplaced, within};
use crate::dialect::{Dialect, Extension};
use crate::error::ensure;
use crate::reflection::{Primitive, Spacing};
use crate::stage_layout::StageLayout;
use crate::syntax::{Class, Qualifiers};
use crate::variable::{Packing, Storage, Variable};
use crate::{Result, Stage, limits};

/// How a uniform or storage block lies in memory.
#[derive(Clone, Copy, Default)]
pub struct BlockLayout {
    pub packing: Packing,
    pub row_major: bool,
}

/// Where an output goes.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct OutputLayout {
    pub stream: u32,
    pub xfb_buffer: u32,
}

#[derive(Default)]
pub struct Defaults {
    uniform: BlockLayout,
    buffer: BlockLayout,
    pub output: OutputLayout,
    /// For each binding, where its next atomic counter starts.
    pub counter_offsets: [u32; limits::COUNTER_BUFFERS as usize],
}

/// What one qualifier of `layout(...) in;` or `layout(...) out;` says.
fn stage_layout(
    stage: Stage,
    dialect: Dialect,
    storage: Storage,
    name: &str,
    value: Option<i32>,
) -> Result<StageLayout> {
    use {Stage::*, Storage::*};
    let mut layout = StageLayout::default();
    match (stage, storage, name, value) {
        (Geometry, In, "points", None) => layout.input = Some(Primitive::Points),
        (Geometry, In, "lines", None) => layout.input = Some(Primitive::Lines),
        (Geometry, In, "lines_adjacency", None) => layout.input = Some(Primitive::LinesAdjacency),
        (Geometry | TessellationEvaluation, In, "triangles", None) => {
            layout.input = Some(Primitive::Triangles)
        }
        (Geometry, In, "triangles_adjacency", None) => layout.input = Some(Primitive::TrianglesAdjacency),
        (Geometry, Out, "points", None) => layout.output = Some(Primitive::Points),
        (Geometry, Out, "line_strip", None) => layout.output = Some(Primitive::LineStrip),
        (Geometry, Out, "triangle_strip", None) => layout.output = Some(Primitive::TriangleStrip),
        (Geometry, Out, "max_vertices", Some(count)) => {
            layout.max_vertices = within(name, count, 0..=limits::GEOMETRY_VERTICES)?
        }
        (Geometry, In, "invocations", Some(count)) if dialect.has(Extension::GpuShader5) => {
            layout.invocations = within(name, count, 1..=limits::GEOMETRY_INVOCATIONS)?
        }
        (Fragment, In, "early_fragment_tests", None) if dialect.has(Extension::ImageLoadStore) => {
            layout.early_fragment_tests = Some(())
        }
        (TessellationControl, Out, "vertices", Some(count)) => {
            layout.vertices = within(name, count, 1..=limits::PATCH_VERTICES)?
        }
        (TessellationEvaluation, In, _, None) => match name {
            "quads" => layout.input = Some(Primitive::Quads),
            "isolines" => layout.input = Some(Primitive::Isolines),
            "equal_spacing" => layout.spacing = Some(Spacing::Equal),
            "fractional_even_spacing" => layout.spacing = Some(Spacing::FractionalEven),
            "fractional_odd_spacing" => layout.spacing = Some(Spacing::FractionalOdd),
            "cw" | "ccw" => layout.clockwise = Some(name == "cw"),
            "point_mode" => layout.point_mode = Some(()),
            _ => return misplaced(name),
        },
        _ => return misplaced(name),
    }
    Ok(layout)
}

fn local_size(layout: &mut Layout) -> Result<[u32; 3]> {
    let mut size = [1; 3];
    for (axis, name) in ["local_size_x", "local_size_y", "local_size_z"].into_iter().enumerate() {
        size[axis] = layout.number(name, 1..=limits::WORK_GROUP_SIZE[axis])?.unwrap_or(1);
    }
    let limit = limits::WORK_GROUP_INVOCATIONS;
    ensure!(size.iter().product::<u32>() <= limit, "the work group exceeds the limit of {limit} invocations");
    Ok(size)
}

impl Checker {
    /// `layout(...) uniform;`, `buffer;`, `in;` or `out;`.
    pub(super) fn set_defaults(&mut self, qualifiers: &Qualifiers) -> Result<()> {
        let storage = self.storage(qualifiers)?;
        qualifiers.allow(&[Class::Layout, Class::Storage], "a declaration without a type")?;
        ensure!(!qualifiers.layout.is_empty(), "expected a type");
        let mut layout = self.layout(qualifiers)?;
        let names = |wanted| layout.0.iter().any(|(name, _)| name == wanted);
        let places_counters = names("binding")
            && names("offset")
            && !self.dialect.es
            && self.dialect.has(Extension::AtomicCounters);
        match storage {
            // Without `atomic_uint` they mean nothing, but other compilers let them pass.
            Storage::Uniform if places_counters => {
                layout.0.retain(|(name, _)| name != "binding" && name != "offset")
            }
            Storage::Uniform => self.defaults.uniform = self.block_layout(storage, &mut layout)?,
            Storage::Buffer => self.defaults.buffer = self.block_layout(storage, &mut layout)?,
            Storage::Out => self.defaults.output = self.output_layout(self.defaults.output, &mut layout)?,
            Storage::In if self.stage == Stage::Compute => {
                let local_size = Some(local_size(&mut layout)?);
                self.unit.layout.merge(&StageLayout { local_size, ..StageLayout::default() })?;
            }
            _ => {}
        }
        let primitives = layout.0.iter().filter(|(_, value)| value.is_none()).count();
        let takes_one = (self.stage, storage) == (Stage::Geometry, Storage::In);
        ensure!(!takes_one || primitives <= 1, "expected one input primitive");
        for (name, value) in &layout.0 {
            self.unit.layout.merge(&stage_layout(self.stage, self.dialect, storage, name, *value)?)?;
        }
        self.charge_search(self.unit.variables.len())?;
        match self.unit.layout.vertex_count(self.stage, storage == Storage::Out) {
            Some(count) => self
                .unit
                .variables
                .iter_mut()
                .filter(|variable| variable.storage == storage)
                .try_for_each(|variable| variable.set_vertex_count(count)),
            None => Ok(()),
        }
    }

    /// The defaults for blocks of this storage, with `layout` applied.
    pub(super) fn block_layout(&self, storage: Storage, layout: &mut Layout) -> Result<BlockLayout> {
        let is_buffer = storage == Storage::Buffer;
        self.dialect
            .check(is_buffer || self.dialect.has(Extension::UniformBufferObject), "uniform blocks")?;
        let default = if is_buffer { self.defaults.buffer } else { self.defaults.uniform };
        let packing = layout.choice(|name| match name {
            "shared" => Some(Packing::Shared),
            "packed" => Some(Packing::Packed),
            "std140" => Some(Packing::Std140),
            "std430" if is_buffer => Some(Packing::Std430),
            _ => None,
        });
        Ok(BlockLayout {
            packing: packing.unwrap_or(default.packing),
            row_major: layout.row_major().unwrap_or(default.row_major),
        })
    }

    /// `output` with `layout` applied. A stride is noted for the buffer that results.
    pub(super) fn output_layout(
        &mut self,
        mut output: OutputLayout,
        layout: &mut Layout,
    ) -> Result<OutputLayout> {
        if self.stage == Stage::Geometry && self.dialect.has(Extension::GpuShader5) {
            output.stream =
                layout.sole_number("stream", 0..=limits::VERTEX_STREAMS - 1)?.unwrap_or(output.stream);
        }
        if !self.can_record(Storage::Out) {
            return Ok(output);
        }
        let buffer = layout.number("xfb_buffer", 0..=limits::RECORDING_BUFFERS - 1)?;
        output.xfb_buffer = buffer.unwrap_or(output.xfb_buffer);
        let stride = layout.number("xfb_stride", ANY)?;
        ensure!(stride.is_none_or(|stride| stride.is_multiple_of(4)), "`xfb_stride` must be a multiple of 4");
        let mut declared = StageLayout { xfb: buffer.or(stride).map(drop), ..StageLayout::default() };
        declared.xfb_strides[output.xfb_buffer as usize] = stride;
        self.unit.layout.merge(&declared).map(|()| output)
    }

    /// Makes `variable` an array with an element for each vertex.
    pub(super) fn arrayed(&self, variable: Variable, len: Option<u32>) -> Result<Variable> {
        let mut variable = Variable { ty: variable.ty.clone().array(len)?, per_vertex: true, ..variable };
        let mut earlier =
            self.unit.variables.iter().filter(|other| other.per_vertex && other.storage == variable.storage);
        match self.unit.layout.vertex_count(self.stage, variable.storage == Storage::Out) {
            Some(count) => variable.set_vertex_count(count)?,
            None => {
                let lengths =
                    len.and_then(|len| Some((len, earlier.find_map(|other| other.ty.array_len())?)));
                ensure!(
                    lengths.is_none_or(|(a, b)| a == b),
                    "`{}` differs in length from an earlier array",
                    variable.name
                );
            }
        }
        Ok(variable)
    }
}
