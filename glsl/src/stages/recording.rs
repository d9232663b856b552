//! Transform feedback: finds the outputs that the application wants recorded.

use foldhash::{HashMap, HashSet};
use kiln_pipeline::ir::{self, Output, slot};

use super::Producer;
use super::record::words_of;
use crate::error::{ensure, fail};
use crate::link::Bindings;
use crate::tree::{Storage, Variable};
use crate::types::Type;
use crate::{RecordedInfo, Reflection, Result, ValueType, limits, split_element};

/// One word that goes to a buffer.
#[derive(Clone, Copy, Debug)]
pub struct RecordedWord {
    /// Where it is in a vertex's record.
    pub word: usize,
    /// It is clamped wherever vertex colours are.
    pub is_color: bool,
}

/// A part of an output that has a name of its own: a scalar, a vector, a matrix, or an array of them.
struct Leaf<'a> {
    ty: ValueType,
    array_len: Option<u32>,
    words: &'a [(Output, ir::Type)],
}

fn add_leaves<'a>(
    name: &str,
    ty: &Type,
    words: &'a [(Output, ir::Type)],
    leaves: &mut HashMap<String, Leaf<'a>>,
) {
    match (ty, ty.innermost().value()) {
        (Type::Struct(structure), _) => {
            let mut rest = words;
            for (field, ty) in &structure.fields {
                let own = rest.split_off(..ty.words() as usize).unwrap_or_default();
                add_leaves(&format!("{name}.{field}"), ty, own, leaves);
            }
        }
        (Type::Array(element, _), None) => {
            for (index, words) in words.chunks(element.words() as usize).enumerate() {
                add_leaves(&format!("{name}[{index}]"), element, words, leaves);
            }
        }
        (_, Some(value)) => {
            leaves.insert(name.into(), Leaf { ty: value, array_len: ty.array_len(), words });
        }
        _ => {}
    }
}

/// A member of a block goes by the block's name if the block has an instance name.
fn add_output<'a>(
    last: &Producer<'_>,
    output: &Variable,
    words: &'a [(Output, ir::Type)],
    leaves: &mut HashMap<String, Leaf<'a>>,
) {
    let mut blocks = last.module.blocks.iter().filter(|block| block.storage == Storage::Out);
    match (blocks.find(|block| Some(&block.name) == output.block.as_ref()), &output.ty) {
        (Some(block), Type::Array(member, _)) if block.is_array() => {
            for (index, words) in words.chunks(member.words() as usize).enumerate() {
                add_leaves(&format!("{}[{index}].{}", block.name, output.name), member, words, leaves);
            }
        }
        (Some(block), ty) if block.instance.is_some() => add_leaves(&output.full_name(), ty, words, leaves),
        (_, ty) => add_leaves(&output.name, ty, words, leaves),
    }
}

/// The type and the words of the leaf, or of the element of one, that has this name.
fn find<'a>(leaves: &HashMap<String, Leaf<'a>>, name: &str) -> Option<(ValueType, &'a [(Output, ir::Type)])> {
    let (array, element) = split_element(name);
    let leaf = leaves.get(array)?;
    let words = match element {
        Some(element) => leaf.array_len.and(leaf.words.chunks(leaf.ty.components()).nth(element as usize))?,
        None => leaf.words,
    };
    Some((leaf.ty, words))
}

/// Adds the wanted outputs to the last stage's record, and returns the words of each buffer.
pub(super) fn link(
    last: &mut Producer<'_>,
    bindings: &Bindings,
    reflection: &mut Reflection,
) -> Result<Vec<Vec<RecordedWord>>> {
    let outputs = last.module.declared(Storage::Out).filter(|_| !bindings.recorded.is_empty());
    let outputs: Vec<_> = outputs.map(|(_, output)| (output, words_of(output, &last.slots))).collect();
    let mut leaves = HashMap::default();
    outputs.iter().for_each(|(output, words)| add_output(last, output, words, &mut leaves));

    let (mut buffers, mut taken) = (Vec::<Vec<RecordedWord>>::new(), HashSet::default());
    for (index, name) in bindings.recorded.iter().enumerate() {
        let Some((ty, words)) = find(&leaves, name) else {
            return fail!("the {} has no output `{name}` that can be recorded", last.module.stage);
        };
        ensure!(words.iter().all(|(output, _)| taken.insert(*output)), "`{name}` is recorded twice");
        let (buffer, limit) =
            (if bindings.records_separately { index } else { 0 }, limits::RECORDING_BUFFERS);
        ensure!(buffer < limit as usize, "the recorded outputs exceed the limit of {limit} buffers");
        buffers.resize_with(buffer + 1, Vec::new);
        let limit = limits::RECORDED_COMPONENTS;
        ensure!(
            buffers[buffer].len() + words.len() <= limit as usize,
            "the outputs for one buffer exceed the limit of {limit} scalars"
        );
        buffers[buffer].extend(words.iter().map(|&(output, ty)| RecordedWord {
            word: last.record.include(output, ty),
            is_color: matches!(output, Output::Varying(slot::COLOR..slot::FOG)),
        }));
        let len = (words.len() / ty.components()) as u32;
        reflection.recorded.push(RecordedInfo { name: name.clone(), ty, len, buffer });
    }
    Ok(buffers)
}
