//! The stages between the vertex shader and the rasterizer, each built as a vertex-stage shader.
//!
//! Such a [`Pass`] reads one *element* (a whole primitive, a patch, or a point in a patch) word by word,
//! and its outputs are the words of one or more vertex *records*. A record holds only what is read later.

mod geometry;
mod record;
mod recording;
mod tessellation;

use kiln_pipeline::SharedShader;
use kiln_pipeline::ir::{Builder, Input, Output, Shader, Val, slot};

pub use geometry::{Geometry, STREAM_SHIFT, Strips};
pub use recording::{RecordedBuffer, RecordedWord};
pub use tessellation::{Tessellation, patch};

use crate::bindings::Bindings;
use crate::error::ensure;
use crate::lower::shared;
use crate::module::Module;
use crate::resources::Resources;
use crate::slots::Slots;
use crate::variable::Builtin;
use crate::{Reflection, Result, Stage};
use record::Record;

/// One shader that runs over a list of elements.
#[derive(Clone, Debug)]
pub struct Pass {
    pub shader: SharedShader,
    /// How many words of an element it may read; a multiple of four.
    pub element_words: usize,
    /// How many words it yields for an element; a multiple of four.
    pub output_words: usize,
}

/// The passes of a program that has more stages than two, or that records outputs.
#[derive(Debug)]
pub struct Stages {
    pub vertex: Pass,
    pub tessellation: Option<Tessellation>,
    pub geometry: Option<Geometry>,
    /// The vertex shader that hands the last records to the rasterizer. Without it, the program's own serves.
    pub rasterized: Option<SharedShader>,
    /// The word of the last records that holds `gl_Layer`.
    pub layer: Option<usize>,
    /// The one that holds `gl_ViewportIndex`.
    pub viewport: Option<usize>,
    /// The one that the renderer fills with `gl_PrimitiveID`, where no stage can know it.
    pub primitive_number: Option<usize>,
    /// For each buffer, the words of the last records that go to it.
    pub recorded: Vec<RecordedBuffer>,
}

/// Records and elements are made of whole vectors.
fn padded(words: usize) -> usize {
    words.max(1).next_multiple_of(4)
}

impl Pass {
    fn new<'b>(module: &Module<'_>, builder: &'b Builder, words: Vec<Val<'b>>) -> Result<Self> {
        let output_words = padded(words.len());
        let shader = builder.finish((0..).map(Output::Varying).zip(words));
        let read = shader.inputs().map(|input| if let Input::Word(word) = input { word + 1 } else { 0 });
        let element_words = padded(read.max().unwrap_or(0).into());
        Ok(Self { shader: shared(module, shader)?, element_words, output_words })
    }
}

/// A stage, and where its outputs go.
struct Producer<'a> {
    module: &'a Module<'a>,
    slots: Slots,
    /// What it stores of each vertex.
    record: Record,
}

/// Builds the passes around `vertex`, the program's vertex shader, if any are needed.
pub(crate) fn link(
    modules: &[Module<'_>],
    vertex: Option<&Shader>,
    bindings: &Bindings,
    resources: &mut Resources,
    reflection: &mut Reflection,
) -> Result<Option<Stages>> {
    let fragment = modules.last().filter(|module| module.stage == Stage::Fragment);
    let modules = &modules[..modules.len() - usize::from(fragment.is_some())];
    let writes = |slot| modules.last().is_some_and(|last| last.writes(Builtin::Slot(slot)));
    (reflection.writes_layer, reflection.writes_viewport) =
        (writes(slot::LAYER), writes(slot::VIEWPORT_INDEX));
    // A fused kernel may shade a vertex again, and a pass does not.
    let has_effects = vertex.is_some_and(|shader| !shader.effects().is_empty());
    let needs_passes =
        modules.len() > 1 || has_effects || reflection.writes_layer || reflection.writes_viewport;
    let records =
        !bindings.recorded.is_empty() || modules.last().is_some_and(|last| last.layout.xfb.is_some());
    if !needs_passes && !records {
        return Ok(None);
    }
    let (Some(vertex), Some(last)) = (vertex, modules.last()) else {
        return crate::error::fail!("outputs cannot be recorded without a vertex shader");
    };
    ensure!(last.stage != Stage::TessellationControl, "a {} needs an evaluation shader", last.stage);

    let mut producers = producers(modules, fragment, needs_passes)?;
    let last = producers.last_mut().expect("there is a vertex shader");
    let rasterized = needs_passes.then(|| SharedShader::new(last.record.pass_through()));
    let mut stages = Stages {
        layer: last.record.word_of(Output::Varying(slot::LAYER)),
        viewport: last.record.word_of(Output::Varying(slot::VIEWPORT_INDEX)),
        primitive_number: last
            .record
            .word_of(Output::Varying(slot::PRIMITIVE_ID))
            .filter(|_| modules.len() == 1),
        recorded: recording::link(last, bindings, reflection)?,
        vertex: producers[0].record.stored_by(&modules[0], vertex)?,
        tessellation: None,
        geometry: None,
        rasterized,
    };
    if let Some(at) = modules.iter().position(|module| module.stage == Stage::TessellationEvaluation) {
        stages.tessellation = Some(tessellation::link(&producers[..=at], resources)?);
    }
    if let [.., earlier, last] = &producers[..]
        && last.module.stage == Stage::Geometry
    {
        stages.geometry = Some(geometry::link(earlier, last, resources)?);
    }
    reflection.tessellation = stages.tessellation.as_ref().map(|tessellation| tessellation.info);
    reflection.geometry = stages.geometry.as_ref().map(|geometry| geometry.info);
    Ok(Some(stages))
}

fn producers<'a>(
    modules: &'a [Module<'a>],
    fragment: Option<&Module<'_>>,
    needs_passes: bool,
) -> Result<Vec<Producer<'a>>> {
    let producer = |(index, module): (usize, &'a Module<'a>)| {
        let slots = Slots::of_outputs(module)?;
        let record = match modules.get(index + 1) {
            Some(next) => Record::read_by(next, &slots, |input| input.per_vertex),
            None if !needs_passes => Record::default(),
            None => Record::rasterized(module, &slots, fragment),
        };
        Ok(Producer { module, slots, record })
    };
    modules.iter().enumerate().map(producer).collect()
}
