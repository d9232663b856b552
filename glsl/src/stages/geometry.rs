//! Geometry shaders: one invocation for each primitive, which yields every vertex that it may emit.
//!
//! The element is the primitive's records, followed by its number and that of the invocation.

use std::cell::{Cell, RefCell};

use kiln_pipeline::ir::{self, Array, Builder, Type, Val};

use super::record::element_word;
use super::{Pass, Producer, padded};
use crate::builtins::Intrinsic;
use crate::error::ensure;
use crate::lower::{Lowering, Surroundings};
use crate::resources::Resources;
use crate::variable::{Builtin, Variable};
use crate::{GeometryInfo, Primitive, Result, limits};

#[derive(Debug)]
pub struct Geometry {
    pub info: GeometryInfo,
    /// Its outputs are a whole number of records.
    pub pass: Pass,
    pub record_words: usize,
    pub strips: Strips,
    /// One bit for each vertex stream that it emits to.
    pub streams: u8,
}

/// A vertex's stream is added to its place, shifted left by this.
pub const STREAM_SHIFT: u32 = 16;

/// Where to find each vertex's place in its strip. Places count from 1, and 0 is a vertex that was not emitted.
#[derive(Debug)]
pub enum Strips {
    /// Every invocation has these.
    Fixed(Vec<u32>),
    /// In this word of each record.
    Stored(usize),
}

/// The emitted vertices, each a record and then its place.
enum Vertices {
    /// Serves while every `EmitVertex` knows how many came before it, and then folds to plain values.
    Variables(RefCell<Vec<Vec<ir::Variable>>>),
    /// It has one vertex to spare, which takes those beyond `max_vertices`.
    Array(Array),
}

struct Emitter<'a> {
    earlier: &'a Producer<'a>,
    own: &'a Producer<'a>,
    info: GeometryInfo,
    vertices: Vertices,
    count: ir::Variable,
    place: ir::Variable,
    needs_array: Cell<bool>,
    streams: Cell<u8>,
}

impl Emitter<'_> {
    fn vertex_types(&self) -> impl Iterator<Item = Type> {
        self.own.record.types().chain([Type::Int])
    }

    fn emit<'b>(&self, lowering: &mut Lowering<'_, 'b>, stream: u8) -> Result<()> {
        let (builder, most) = (lowering.builder, self.info.max_vertices);
        let (count, place) = (builder.load(self.count), builder.load(self.place) + 1);
        let outputs = lowering.vertex_outputs(&self.own.slots)?.into_iter().collect();
        let mut words = self.own.record.fill(builder, &outputs);
        words.push(place + (i32::from(stream) << STREAM_SHIFT));
        self.streams.set(self.streams.get() | 1 << stream);
        builder.store(self.place, place);
        builder.store(self.count, (count + 1).min(most as i32));
        match (&self.vertices, count.constant()) {
            (Vertices::Array(array), _) => {
                let first = count * words.len() as i32;
                (0..).zip(words).for_each(|(offset, word)| builder.store_at(*array, first + offset, word));
            }
            (Vertices::Variables(_), None) => self.needs_array.set(true),
            (Vertices::Variables(_), Some(count)) if count == most => {}
            (Vertices::Variables(vertices), Some(count)) => {
                let vertices = &mut *vertices.borrow_mut();
                while vertices.len() <= count as usize {
                    vertices.push(self.vertex_types().map(|ty| builder.variable(ty)).collect());
                }
                let variables = &vertices[count as usize];
                variables.iter().zip(words).for_each(|(variable, word)| builder.store(*variable, word));
            }
        }
        Ok(())
    }

    fn emitted<'b>(&self, builder: &'b Builder) -> Vec<Vec<Val<'b>>> {
        match &self.vertices {
            Vertices::Variables(vertices) => {
                let load = |vertex: &Vec<_>| vertex.iter().map(|variable| builder.load(*variable)).collect();
                vertices.borrow().iter().map(load).collect()
            }
            Vertices::Array(array) => {
                let mut offsets = 0..;
                let mut load = |_| {
                    let words = self.vertex_types().zip(&mut offsets);
                    words.map(|(ty, offset)| builder.load_at(*array, builder.int(offset), ty)).collect()
                };
                (0..self.info.max_vertices).map(&mut load).collect()
            }
        }
    }

    fn finish(&self, builder: &Builder) -> Result<Geometry> {
        let (vertices, len) = (self.emitted(builder), self.own.record.len());
        let (strips, stored) = match vertices.iter().map(|vertex| vertex[len].constant()).collect() {
            Some(places) => (Strips::Fixed(places), len),
            None => (Strips::Stored(len), len + 1),
        };
        let (record_words, mut words) = (padded(stored), Vec::new());
        for vertex in &vertices {
            words.extend(&vertex[..stored]);
            words.resize(words.len() + record_words - stored, builder.int(0));
        }
        words.resize(words.len().max(record_words), builder.int(0));
        Ok(Geometry {
            info: self.info,
            pass: Pass::new(self.own.module, builder, words)?,
            record_words,
            strips,
            streams: self.streams.get(),
        })
    }
}

impl<'b> Surroundings<'b> for Emitter<'_> {
    fn input(&self, builder: &'b Builder, variable: &Variable) -> Vec<Val<'b>> {
        let corners = self.info.input.input_vertices().expect("the checker allows only such inputs");
        if variable.per_vertex {
            return self.earlier.read_vertices(builder, variable, 0, corners);
        }
        let after_records = usize::from(variable.builtin == Some(Builtin::InvocationId));
        vec![element_word(
            builder,
            corners as usize * self.earlier.record.stride() + after_records,
            Type::Int,
        )]
    }

    fn intrinsic(&self, lowering: &mut Lowering<'_, 'b>, intrinsic: Intrinsic) -> Result<()> {
        let (Intrinsic::EmitVertex(stream) | Intrinsic::EndPrimitive(stream)) = intrinsic else {
            return Ok(());
        };
        ensure!((stream as u32) < limits::VERTEX_STREAMS, "there is no vertex stream {stream}");
        ensure!(
            stream == 0 || self.info.output == Primitive::Points,
            "only points can go to stream {stream}"
        );
        if let Intrinsic::EmitVertex(_) = intrinsic {
            return self.emit(lowering, stream as u8);
        }
        lowering.builder.store(self.place, lowering.builder.int(0));
        Ok(())
    }
}

pub(super) fn link(
    earlier: &Producer<'_>,
    own: &Producer<'_>,
    resources: &mut Resources,
) -> Result<Geometry> {
    let layout = own.module.layout;
    let declared = layout.input.zip(layout.output).zip(layout.max_vertices);
    let ((input, output), max_vertices) = declared.expect("the module was checked for them");
    let (words, limit) = (own.record.len() as u32, limits::GEOMETRY_COMPONENTS);
    ensure!(
        max_vertices * (words - if own.module.writes(Builtin::Position) { 0 } else { 4 }) <= limit,
        "{max_vertices} vertices of {words} scalars exceed the geometry shader's limit of {limit} scalars"
    );
    let writes_layer = own.module.writes(Builtin::Slot(ir::slot::LAYER));
    let invocations = layout.invocations.unwrap_or(1);
    let mut build = |in_array: bool| {
        let builder = Builder::new();
        let emitter = Emitter {
            earlier,
            own,
            info: GeometryInfo { input, output, max_vertices, invocations, writes_layer },
            vertices: match in_array {
                true => Vertices::Array(builder.array((max_vertices + 1) * (words + 1))),
                false => Vertices::Variables(RefCell::default()),
            },
            count: builder.variable_with(builder.int(0)),
            place: builder.variable_with(builder.int(0)),
            needs_array: Cell::new(false),
            streams: Cell::new(0),
        };
        let mut lowering = Lowering::new(&builder, own.module, resources, &emitter);
        lowering.start()?;
        lowering.main()?;
        (!emitter.needs_array.get()).then(|| emitter.finish(&builder)).transpose()
    };
    match build(false)? {
        Some(geometry) => Ok(geometry),
        None => Ok(build(true)?.expect("an array takes any vertex")),
    }
}
