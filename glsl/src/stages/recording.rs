//! Transform feedback: finds the outputs that the application wants recorded.

use foldhash::HashSet;
use kiln_pipeline::ir::{self, Output, slot};

use super::Producer;
use super::record::words_of;
use crate::bindings::Bindings;
use crate::error::{ensure, fail};
use crate::types::{Scalar, Type};
use crate::variable::{Qualities, Storage, Variable};
use crate::{RecordedInfo, RecordingBufferInfo, Reflection, Result, ValueType, limits, split_element};

/// One word that goes to a buffer.
#[derive(Clone, Copy, Debug)]
pub struct RecordedWord {
    /// Where it is in a vertex's record.
    pub word: usize,
    /// It is clamped wherever vertex colours are.
    pub is_color: bool,
}

/// What goes to one buffer, without its gaps.
#[derive(Clone, Debug, Default)]
pub struct RecordedBuffer {
    pub stream: usize,
    pub words: Vec<RecordedWord>,
}

/// A part of an output that has a name of its own: a scalar, a vector, a matrix, or an array of them.
#[derive(Clone)]
struct Leaf<'a> {
    name: String,
    ty: ValueType,
    array_len: Option<u32>,
    words: &'a [(Output, ir::Type)],
    stream: usize,
    /// The buffer and the byte that the shader gives it.
    place: Option<(usize, usize)>,
}

/// Cuts one output, or one element of a block array's member, into leaves.
struct Leaves<'a, 'l> {
    list: &'l mut Vec<Leaf<'a>>,
    stream: usize,
    next: Option<(usize, usize)>,
}

fn holds_doubles(ty: &Type) -> bool {
    match ty.innermost() {
        Type::Struct(structure) => structure.fields.iter().any(|(_, ty)| holds_doubles(ty)),
        ty => ty.value().is_some_and(|value| value.scalar == Scalar::Double),
    }
}

impl<'a> Leaves<'a, '_> {
    fn align_for(&mut self, ty: &Type) {
        if let Some((_, offset)) = self.next.as_mut().filter(|_| holds_doubles(ty)) {
            *offset = offset.next_multiple_of(8);
        }
    }

    fn add(&mut self, name: &str, ty: &Type, words: &'a [(Output, ir::Type)]) {
        self.align_for(ty);
        match ty {
            Type::Struct(structure) => {
                let mut rest = words;
                for (field, ty) in &structure.fields {
                    let own = rest.split_off(..ty.words() as usize).unwrap_or_default();
                    self.add(&format!("{name}.{field}"), ty, own);
                }
                self.align_for(ty);
            }
            Type::Array(element, _) if element.value().is_none() => {
                for (index, words) in words.chunks(element.words().max(1) as usize).enumerate() {
                    self.add(&format!("{name}[{index}]"), element, words);
                }
            }
            _ => {
                let Some(value) = ty.innermost().value() else { return };
                let (array_len, stream, place) = (ty.array_len(), self.stream, self.next);
                self.list.push(Leaf { name: name.into(), ty: value, array_len, words, stream, place });
                self.next = place.map(|(buffer, offset)| (buffer, offset + 4 * words.len()));
            }
        }
    }
}

/// A member of a block goes by the block's name if the block has an instance name. Each element of an array of
/// blocks has the next buffer.
fn add_output<'a>(
    last: &Producer<'_>,
    output: &Variable,
    words: &'a [(Output, ir::Type)],
    list: &mut Vec<Leaf<'a>>,
) {
    let mut blocks = last.module.blocks.iter().filter(|block| block.storage == Storage::Out);
    let block = blocks.find(|block| Some(&block.name) == output.block.as_ref() && block.instance.is_some());
    let (mut prefixes, mut ty) = (vec![block.map(|block| block.name.to_string())], &output.ty);
    for _ in 0..block.map_or(0, |block| block.dimensions) {
        let Type::Array(element, Some(len)) = ty else { return };
        let elements =
            |outer: Option<String>| (0..*len).map(move |index| Some(format!("{}[{index}]", outer.as_ref()?)));
        (prefixes, ty) = (prefixes.into_iter().flat_map(elements).collect(), element);
    }
    let Qualities { stream, xfb_buffer, xfb_offset, .. } = output.qualities;
    for (index, (prefix, words)) in prefixes.iter().zip(words.chunks(ty.words().max(1) as usize)).enumerate()
    {
        let name =
            prefix.as_ref().map_or(output.name.to_string(), |block| format!("{block}.{}", output.name));
        let next = xfb_offset.map(|offset| (xfb_buffer as usize + index, offset as usize));
        Leaves { list, stream: stream as usize, next }.add(&name, ty, words);
    }
}

/// The leaf, or the element of one, that has this name.
fn find<'a>(leaves: &[Leaf<'a>], name: &str) -> Option<Leaf<'a>> {
    let named = |name: &str| leaves.iter().find(|leaf| leaf.name == name);
    named(name).cloned().or_else(|| {
        let (array, element) = split_element(name);
        let leaf = named(array).filter(|leaf| leaf.array_len.is_some())?;
        let words = leaf.words.chunks(leaf.ty.words()).nth(element? as usize)?;
        Some(Leaf { name: name.into(), words, ..*leaf })
    })
}

/// The buffers, as they are being laid out.
struct Layout<'a, 'p> {
    last: &'a mut Producer<'p>,
    reflection: &'a mut Reflection,
    buffers: Vec<RecordedBuffer>,
    taken: HashSet<Output>,
}

impl Layout<'_, '_> {
    fn buffer(&mut self, number: usize) -> Result<&mut RecordingBufferInfo> {
        let limit = limits::RECORDING_BUFFERS;
        ensure!(number < limit as usize, "the recorded outputs exceed the limit of {limit} buffers");
        let len = self.buffers.len().max(number + 1);
        self.buffers.resize_with(len, Default::default);
        self.reflection.recording_buffers.resize_with(len, Default::default);
        Ok(&mut self.reflection.recording_buffers[number])
    }

    /// Puts a leaf after all that its buffer has.
    fn place(&mut self, leaf: &Leaf<'_>, buffer: usize, offset: usize) -> Result<()> {
        let Leaf { name, ty, words, stream, .. } = leaf.clone();
        ensure!(words.iter().all(|(output, _)| self.taken.insert(*output)), "`{name}` is recorded twice");
        let info = self.buffer(buffer)?;
        ensure!(offset >= info.stride, "`{name}` overlaps another output in buffer {buffer}");
        ensure!(
            info.parts.is_empty() || info.stream == stream,
            "buffer {buffer} takes outputs of two streams"
        );
        (info.stream, info.stride) = (stream, offset + 4 * words.len());
        match info.parts.last_mut() {
            Some(part) if part.end == offset => part.end = info.stride,
            _ => info.parts.push(offset..info.stride),
        }
        self.buffers[buffer].stream = stream;
        self.buffers[buffer].words.extend(words.iter().map(|&(output, ty)| RecordedWord {
            word: self.last.record.include(output, ty),
            is_color: matches!(output, Output::Varying(slot::COLOR..slot::FOG)),
        }));
        let len = words.len() as u32 / ty.words() as u32;
        self.reflection.recorded.push(RecordedInfo { name, ty, len, buffer, offset });
        Ok(())
    }

    fn by_names(&mut self, leaves: &[Leaf<'_>], bindings: &Bindings) -> Result<()> {
        let mut buffer = 0;
        for name in &bindings.recorded {
            let offset = self.buffer(buffer)?.stride;
            let skipped = (1..=4).find(|count| *name == format!("gl_SkipComponents{count}"));
            if let Some(len) = skipped.or((name == "gl_NextBuffer").then_some(0)) {
                ensure!(!bindings.records_separately, "`{name}` needs outputs that are recorded together");
                let ty = ValueType { scalar: Scalar::Float, columns: 1, rows: 1 };
                self.reflection.recorded.push(RecordedInfo { name: name.clone(), ty, len, buffer, offset });
                self.buffer(buffer)?.stride += 4 * len as usize;
                buffer += usize::from(len == 0);
                continue;
            }
            let Some(leaf) = find(leaves, name) else {
                return fail!("the {} has no output `{name}` that can be recorded", self.last.module.stage);
            };
            self.place(&leaf, buffer, offset)?;
            buffer += usize::from(bindings.records_separately);
        }
        Ok(())
    }

    fn by_qualifiers(&mut self, leaves: &[Leaf<'_>]) -> Result<()> {
        let mut placed: Vec<_> = leaves.iter().filter_map(|leaf| Some((leaf.place?, leaf))).collect();
        placed.sort_by_key(|(place, _)| *place);
        placed.iter().try_for_each(|((buffer, offset), leaf)| self.place(leaf, *buffer, *offset))?;
        for (number, declared) in self.last.module.layout.xfb_strides.into_iter().enumerate() {
            let own = || placed.iter().filter(|((buffer, _), _)| *buffer == number);
            let limit = limits::RECORDED_COMPONENTS;
            ensure!(declared.unwrap_or(0) <= 4 * limit, "an xfb_stride exceeds the limit of {limit} scalars");
            if own().next().is_none() {
                continue;
            }
            let unit = if own().any(|(_, leaf)| leaf.ty.scalar == Scalar::Double) { 8 } else { 4 };
            let info = self.buffer(number)?;
            let stride = declared.map_or(info.stride.next_multiple_of(unit), |stride| stride as usize);
            ensure!(stride >= info.stride, "the outputs for buffer {number} exceed its xfb_stride");
            ensure!(
                stride.is_multiple_of(unit),
                "the xfb_stride of buffer {number} is no multiple of {unit}"
            );
            info.stride = stride;
        }
        Ok(())
    }
}

/// Adds the wanted outputs to the last stage's record, and returns the words of each buffer. The shader's own
/// qualifiers override the application's list.
pub(super) fn link(
    last: &mut Producer<'_>,
    bindings: &Bindings,
    reflection: &mut Reflection,
) -> Result<Vec<RecordedBuffer>> {
    let has_qualifiers = last.module.layout.xfb.is_some();
    let outputs =
        last.module.declared(Storage::Out).filter(|_| has_qualifiers || !bindings.recorded.is_empty());
    let outputs: Vec<_> = outputs.map(|(_, output)| (output, words_of(output, &last.slots))).collect();
    let mut leaves = Vec::new();
    outputs.iter().for_each(|(output, words)| add_output(last, output, words, &mut leaves));

    let mut layout = Layout { last, reflection, buffers: Vec::new(), taken: HashSet::default() };
    if has_qualifiers {
        layout.by_qualifiers(&leaves)?
    } else {
        layout.by_names(&leaves, bindings)?
    }
    let limit = limits::RECORDED_COMPONENTS;
    ensure!(
        layout.reflection.recording_buffers.iter().all(|buffer| buffer.stride <= 4 * limit as usize),
        "the outputs for one buffer exceed the limit of {limit} scalars"
    );
    Ok(layout.buffers)
}
