//! The vertices of one draw call: checked once, then cut into the sequences that back ends take.

use std::ops::Range;

use kiln_pipeline::{ArrayData, Bindings, Elements, Mode, Plan, Sequence, Targets};
use smallvec::SmallVec;

use crate::buffer::Source;
use crate::draw::Instances;
use crate::{Error, Indices, Result, VertexArray};

/// Which vertices a call names.
#[derive(Clone, Copy)]
pub(crate) struct Vertices<'a> {
    pub elements: Elements<'a>,
    pub restart: Option<u32>,
    /// Where the indices are.
    pub source: Source<'a>,
}

impl<'a> Vertices<'a> {
    #[inline(always)]
    pub fn range(mode: Mode, range: Range<u32>) -> Self {
        Self {
            elements: Elements::Range { first: range.start, count: mode.used_vertices(range.len()) as u32 },
            restart: None,
            source: Source::Slice(&[]),
        }
    }

    #[inline]
    pub fn indexed(mode: Mode, indices: &Indices<'a>) -> Self {
        let (mut slice, mut bounds) = (indices.slice(), indices.bounds);
        let used = mode.used_vertices(slice.len());
        if indices.restart.is_none() && used < slice.len() {
            slice = slice.slice(0..used);
            bounds = kiln_jit::index_bounds(slice, None);
        }
        match bounds {
            Some(bounds) => Self {
                elements: Elements::Indexed { indices: slice, bounds, base_vertex: indices.base_vertex },
                restart: indices.restart,
                source: indices.source.part(0..slice.bytes.len()),
            },
            None => Self::range(mode, 0..0),
        }
    }

    /// The least and the greatest vertex; there must be one.
    #[inline]
    pub fn bounds(&self) -> [i64; 2] {
        match self.elements {
            Elements::Range { first, count } => [first, first + (count - 1)].map(i64::from),
            Elements::Indexed { bounds, base_vertex, .. } => {
                bounds.map(|index| i64::from(index) + i64::from(base_vertex))
            }
        }
    }

    /// The runs between restarts.
    pub fn runs(&self) -> impl Iterator<Item = Elements<'a>> {
        let (whole, restart) = (self.elements, self.restart);
        let mut next = 0;
        std::iter::from_fn(move || {
            while next < whole.len() {
                let (Elements::Indexed { indices, base_vertex, .. }, Some(restart)) = (whole, restart) else {
                    next = whole.len();
                    return Some(whole);
                };
                let end = (next..indices.len())
                    .find(|position| indices.get(*position) == restart)
                    .unwrap_or(indices.len());
                let run = indices.slice(std::mem::replace(&mut next, end + 1)..end);
                if let Some(bounds) = kiln_jit::index_bounds(run, None) {
                    return Some(Elements::Indexed { indices: run, bounds, base_vertex });
                }
            }
            None
        })
    }
}

/// One of the arrays that a kernel reads.
#[derive(Clone, Copy)]
pub(crate) struct CallArray<'a> {
    pub source: Source<'a>,
    /// The element that it starts with.
    pub first: u32,
    pub stride: u32,
    pub divisor: u32,
}

/// A call whose arrays hold every element that it uses.
pub(crate) struct Call<'a> {
    /// In the order of the key's arrays.
    pub arrays: SmallVec<[CallArray<'a>; 6]>,
    pub vertices: Vertices<'a>,
    pub instances: Instances,
    pub mode: Mode,
}

impl<'a> Call<'a> {
    /// There must be a vertex and an instance.
    pub fn new(
        arrays: &[&VertexArray<'a>],
        vertices: Vertices<'a>,
        instances: Instances,
        mode: Mode,
    ) -> Result<Self> {
        let mut call = Self::without_arrays(vertices, instances, mode);
        call.add_arrays(arrays).map(|()| call)
    }

    #[inline(always)]
    pub fn without_arrays(vertices: Vertices<'a>, instances: Instances, mode: Mode) -> Self {
        Self { arrays: SmallVec::new(), vertices, instances, mode }
    }

    #[inline(always)]
    pub fn add_arrays(&mut self, arrays: &[&VertexArray<'a>]) -> Result<()> {
        for array in arrays {
            let [least, greatest] = self.elements_used(array.divisor);
            let end = (greatest as u64)
                .checked_mul(array.stride.into())
                .and_then(|start| start.checked_add(array.format.bytes() as u64));
            if least < 0
                || greatest > u32::MAX.into()
                || end.is_none_or(|end| end > array.source.len() as u64)
            {
                let index = if least < 0 { least } else { greatest };
                return Err(Error::IndexOutOfRange { attribute: array.attribute, index, len: array.len() });
            }
            self.arrays.push(CallArray {
                source: array.source,
                first: 0,
                stride: array.stride,
                divisor: array.divisor,
            });
        }
        Ok(())
    }

    /// The first and the last element that the call reads of an array with this divisor.
    #[inline]
    pub fn elements_used(&self, divisor: u32) -> [i64; 2] {
        let Instances { first, count, base } = self.instances;
        match divisor {
            0 => self.vertices.bounds(),
            _ => [first, first + (count - 1)].map(|instance| i64::from(base) + i64::from(instance / divisor)),
        }
    }

    /// A copy with a shorter lifetime, which the inline list keeps the compiler from finding.
    pub fn reborrowed(&self) -> Call<'_> {
        Call {
            arrays: self.arrays.iter().copied().collect(),
            vertices: self.vertices,
            instances: self.instances,
            mode: self.mode,
        }
    }

    /// Draws it with the fallback, and returns how many samples passed.
    pub fn interpret(&self, plan: &Plan, bindings: Bindings<'_>, targets: &mut Targets) -> u64 {
        let mut samples = 0;
        self.for_each_sequence(|sequence| samples += kiln_fallback::draw(plan, bindings, sequence, targets));
        samples
    }

    /// How many vertices all instances have together.
    pub fn size(&self) -> u64 {
        self.vertices.elements.len() as u64 * u64::from(self.instances.count)
    }

    #[inline]
    pub fn for_each_sequence(&self, mut visit: impl FnMut(&Sequence<'_, 'a>)) {
        let mut arrays: SmallVec<[ArrayData<'a>; 6]> = SmallVec::new();
        self.arrays
            .iter()
            .for_each(|array| arrays.push(ArrayData { bytes: array.source.bytes(), first: array.first }));
        let Instances { first, count, base } = self.instances;
        if (first, count, base, self.vertices.restart) == (0, 1, 0, None) {
            let elements = self.vertices.elements;
            return visit(&Sequence { arrays: &arrays, elements, instance: 0, first_primitive: 0 });
        }
        for instance in first..first + count {
            for (data, array) in arrays.iter_mut().zip(&self.arrays).filter(|(_, array)| array.divisor != 0) {
                let element = (base + instance / array.divisor - array.first) as usize;
                data.bytes = &array.source.bytes()[element * array.stride as usize..];
            }
            let mut first_primitive = 0u32;
            for elements in self.vertices.runs() {
                visit(&Sequence { arrays: &arrays, elements, instance, first_primitive });
                let primitives = self.mode.primitives(elements.len());
                if primitives > 0 {
                    first_primitive =
                        first_primitive.wrapping_add(self.mode.whole_primitives(primitives - 1) as u32 + 1);
                }
            }
        }
    }
}
