//! From a draw's inputs to its kernel and that kernel's arguments.

use std::sync::Arc;

use kiln_pipeline::ir::{Block, Memory};
use kiln_pipeline::{
    ArrayKey, BoundMemory, BoundTexture, ImageKey, Job, Key, Plan, Shading, TargetKey, Traits, Words,
};
use smallvec::SmallVec;

use crate::buffer::Source;
use crate::cache::{CacheKey, Entry};
use crate::{Draw, Error, InstructionSet, KernelCache, Result, Storage, VertexArray};

/// The arrays, textures and storage that a draw's shading reads, in the key's order.
#[derive(Default)]
pub(crate) struct Inputs<'a> {
    pub arrays: SmallVec<[&'a VertexArray<'a>; 8]>,
    pub textures: SmallVec<[&'a Arc<BoundTexture>; 4]>,
    pub memories: Vec<BoundMemory<'a>>,
    /// Those of the memories that are parts of a [`Buffer`](crate::Buffer).
    pub storage: Vec<Source<'a>>,
    images: Vec<(u8, ImageKey)>,
}

impl<'a> Inputs<'a> {
    pub fn of(draw: &Draw<'a>, job: Job) -> Result<Self> {
        let mut inputs = Self::default();
        inputs.collect(draw, job).map(|()| inputs)
    }

    /// Like [`of`](Self::of), in place: moving the lists would cost a small draw more than filling them.
    #[inline(always)]
    pub fn collect(&mut self, draw: &Draw<'a>, job: Job) -> Result<()> {
        let shading = draw.pipeline.shading(job);
        let mut seen = 0u64;
        for array in draw.arrays {
            let bit = 1 << array.attribute.index();
            if seen & bit != 0 {
                return Err(Error::DuplicateArray(array.attribute));
            }
            match shading.attributes & bit {
                0 => {}
                _ if seen < bit => self.arrays.push(array),
                _ => self.arrays.insert((seen & shading.attributes & (bit - 1)).count_ones() as usize, array),
            }
            seen |= bit;
        }
        for unit in shading.textures.iter().copied().map(usize::from) {
            self.textures.push(
                draw.textures.get(unit).and_then(Option::as_ref).ok_or(Error::MissingTexture(unit))?.bound(),
            );
        }
        if shading.memories.is_empty() { Ok(()) } else { self.collect_storage(draw, shading) }
    }

    #[cold]
    fn collect_storage(&mut self, draw: &Draw<'a>, shading: &Shading) -> Result<()> {
        let storage = draw.storage;
        for &(memory, is_written) in &shading.memories {
            self.memories.push(match memory {
                Memory::FragmentCount => {
                    BoundMemory::new(vec![Words::Writable(draw.fragment_counter)], [0; 4])
                }
                _ => Storage::bind(storage, memory, is_written)?,
            });
            self.storage.extend(storage.and_then(|storage| storage.source(memory)));
            if let (Memory::Image(number), Some(storage)) = (memory, storage) {
                self.images.extend(storage.image(number).map(|image| (number, image.key)));
            }
        }
        Ok(())
    }

    /// Says whether several threads will use the memories.
    #[inline]
    pub fn share_memories(&mut self, is_shared: bool) {
        self.memories.iter_mut().for_each(|memory| memory.set_contended(is_shared));
    }

    #[inline]
    fn array_keys(&self) -> impl ExactSizeIterator<Item = ArrayKey> {
        self.arrays.iter().map(|array| ArrayKey {
            attribute: array.attribute,
            format: array.format,
            stride: if array.divisor == 0 { array.stride } else { 0 },
        })
    }
}

/// Finds kernels. It remembers the last key, so that a draw with unchanged state only compares.
pub(crate) struct KernelFinder {
    pub cache: KernelCache,
    pub instruction_set: InstructionSet,
    last: Option<(CacheKey, Arc<Entry>)>,
}

impl KernelFinder {
    pub fn new(cache: KernelCache, instruction_set: InstructionSet) -> Self {
        Self { cache, instruction_set, last: None }
    }

    #[inline(always)]
    pub fn find(
        &mut self,
        draw: &Draw<'_>,
        inputs: &Inputs<'_>,
        job: Job,
        targets: &TargetKey,
    ) -> &Arc<Entry> {
        let shading = draw.pipeline.shading(job);
        let traits = Traits::of(shading, draw.parameters);
        let mut unchanged = false;
        if let Some((CacheKey { key, .. }, _)) = &self.last
            && Arc::ptr_eq(&key.shading, shading)
        {
            unchanged = (key.job, key.traits, key.arrays.len()) == (job, traits, inputs.arrays.len())
                && key.targets == *targets
                && key.images == inputs.images;
            for (old, new) in key.arrays.iter().zip(inputs.array_keys()) {
                unchanged &= *old == new;
            }
            for ((_, sampler), texture) in key.samplers.iter().zip(&inputs.textures) {
                unchanged &= *sampler == texture.key;
            }
        }
        if !unchanged {
            self.look_up(shading, inputs, job, targets, traits);
        }
        &self.last.as_ref().expect("it was just set").1
    }

    #[inline(never)]
    fn look_up(
        &mut self,
        shading: &Arc<Shading>,
        inputs: &Inputs<'_>,
        job: Job,
        targets: &TargetKey,
        traits: Traits,
    ) {
        // The last key's lists are filled again, to spare allocations.
        let (mut arrays, mut samplers) =
            self.last.take().map(|(last, _)| (last.key.arrays, last.key.samplers)).unwrap_or_default();
        arrays.clear();
        arrays.extend(inputs.array_keys());
        samplers.clear();
        samplers.extend(
            shading.textures.iter().zip(&inputs.textures).map(|(unit, texture)| (*unit, texture.key)),
        );
        let key = Key {
            job,
            arrays,
            samplers,
            images: inputs.images.clone(),
            targets: *targets,
            traits,
            shading: shading.clone(),
        };
        let key = CacheKey { key, instruction_set: self.instruction_set };
        let entry = self.cache.entry(&key);
        self.last = Some((key, entry));
    }
}

/// Appends the uniform words that `plan` reads.
#[inline(always)]
pub(crate) fn gather_uniforms(plan: &Plan, draw: &Draw<'_>, words: &mut Vec<u32>) {
    for run in &plan.uniforms {
        let (start, len) = (run.word as usize, run.len as usize);
        let block: &[u8] = match run.block {
            Block::Parameters => {
                words.extend_from_slice(
                    &bytemuck::cast_slice(std::slice::from_ref(draw.parameters))[start..start + len],
                );
                continue;
            }
            Block::User(index) => draw.uniform_blocks.get(usize::from(index)).copied().unwrap_or_default(),
            Block::Sampler(unit) => draw.textures[usize::from(unit)]
                .as_ref()
                .map_or(&[], |texture| bytemuck::bytes_of(&texture.bound().values)),
            Block::Gathered => unreachable!("nothing is gathered twice"),
        };
        let end = words.len() + len;
        let present = block.as_chunks().0.get(start..).unwrap_or_default();
        words.extend(present[..len.min(present.len())].iter().map(|bytes| u32::from_ne_bytes(*bytes)));
        words.resize(end, 0);
    }
}
