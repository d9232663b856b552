//! Vertex arrays.

use bytemuck::NoUninit;

use crate::buffer::Source;
use crate::{Attribute, Buffer, Format};

/// Where the values of one attribute come from. Offsets and strides count bytes and need no alignment.
///
/// ```
/// use kiln::{Attribute, Format, VertexArray};
///
/// // x, y, red, green, blue
/// let vertices = [[0.0f32, 0.0, 1.0, 0.0, 0.0], [1.0, 0.0, 0.0, 1.0, 0.0]];
/// let positions = VertexArray::new(Attribute::POSITION, Format::F32X2, &vertices).stride(20);
/// let colors = VertexArray::new(Attribute::COLOR, Format::F32X3, &vertices).stride(20).offset(8);
/// assert_eq!((positions.len(), colors.len()), (2, 2));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct VertexArray<'a> {
    pub(crate) attribute: Attribute,
    pub(crate) format: Format,
    pub(crate) stride: u32,
    pub(crate) divisor: u32,
    pub(crate) source: Source<'a>,
}

impl<'a> VertexArray<'a> {
    /// A tightly packed array in `data`.
    pub fn new<T: NoUninit>(attribute: Attribute, format: Format, data: &'a [T]) -> Self {
        let source = Source::Slice(bytemuck::cast_slice(data));
        Self { attribute, format, stride: format.bytes() as u32, divisor: 0, source }
    }

    /// A tightly packed array in `buffer`.
    pub fn in_buffer(attribute: Attribute, format: Format, buffer: &'a Buffer) -> Self {
        Self { source: Source::of(buffer), ..Self::new::<u8>(attribute, format, &[]) }
    }

    /// Sets the distance from one element to the next. With 0, all vertices share the first.
    #[must_use]
    pub fn stride(self, stride: u32) -> Self {
        Self { stride, ..self }
    }

    /// Skips the first `offset` bytes.
    #[must_use]
    pub fn offset(self, offset: usize) -> Self {
        Self { source: self.source.skip(offset), ..self }
    }

    /// Makes the array advance once in `divisor` instances, not with each vertex. 0 undoes that.
    #[must_use]
    pub fn divisor(self, divisor: u32) -> Self {
        Self { divisor, ..self }
    }

    /// How many whole elements it holds.
    pub fn len(&self) -> usize {
        let Some(after_first) = self.source.len().checked_sub(self.format.bytes()) else { return 0 };
        after_first.checked_div(self.stride as usize).map_or(usize::MAX, |more| more + 1)
    }

    /// Whether it holds no whole element.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}
