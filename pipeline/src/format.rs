//! One descriptor for every numeric format, of vertex attributes and of pixels.

/// The type of one stored number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names are those of Rust's types")]
pub enum Component {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    F16,
    F32,
    F64,
    /// Signed 16.16 fixed point.
    Fixed,
    /// Unsigned fields of 10, 10, 10 and 2 bits in one word, the first in the low bits.
    PackedU10,
    /// Signed fields of 10, 10, 10 and 2 bits in one word, the first in the low bits.
    PackedI10,
}

impl Component {
    /// Every component type.
    pub const ALL: [Self; 12] = {
        use Component::*;
        [U8, I8, U16, I16, U32, I32, F16, F32, F64, Fixed, PackedU10, PackedI10]
    };

    /// The size of one number, or of the whole word if it is packed.
    pub const fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 | Self::F16 => 2,
            Self::F64 => 8,
            _ => 4,
        }
    }

    /// Whether all of an element's numbers share one word.
    pub const fn is_packed(self) -> bool {
        matches!(self, Self::PackedU10 | Self::PackedI10)
    }

    /// Whether it stores whole numbers.
    pub const fn is_integer(self) -> bool {
        !matches!(self, Self::F16 | Self::F32 | Self::F64 | Self::Fixed)
    }

    /// Whether it can be negative.
    pub const fn is_signed(self) -> bool {
        !matches!(self, Self::U8 | Self::U16 | Self::U32 | Self::PackedU10)
    }

    /// The width of the number in `channel`.
    pub const fn bits(self, channel: usize) -> u32 {
        match (self.is_packed(), channel) {
            (true, 3) => 2,
            (true, _) => 10,
            (false, _) => 8 * self.bytes() as u32,
        }
    }

    /// The largest whole number that `channel` stores.
    pub const fn largest(self, channel: usize) -> u32 {
        (u64::MAX >> (64 - self.bits(channel) + self.is_signed() as u32)) as u32
    }
}

/// What a shader sees of a stored whole number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Conversion {
    /// The same number as a float.
    Float,
    /// The number over its type's largest, and at least -1.
    Normalized,
    /// The integer itself.
    Integer,
}

/// How one vertex attribute or pixel is stored. Missing channels read as 0, and a missing fourth as 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(4))]
pub struct Format {
    component: Component,
    channels: u8,
    conversion: Conversion,
    layout: Layout,
}

/// What sets a format apart from a plain row of its component type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Layout {
    Plain = 0,
    Bgra = 1,
    // In `code`, it takes the number that no conversion has.
    SmallFloats = 6,
}

impl std::hash::Hash for Format {
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        self.code().hash(hasher);
    }
}

impl Format {
    /// One float. Depth is stored this way.
    pub const F32: Self = Self::floats(1);
    /// Two floats.
    pub const F32X2: Self = Self::floats(2);
    /// Three floats.
    pub const F32X3: Self = Self::floats(3);
    /// Four floats.
    pub const F32X4: Self = Self::floats(4);
    /// Four normalised bytes: the fastest format for colours, targets and textures.
    pub const RGBA8: Self = Self::new(Component::U8, 4, Conversion::Normalized).unwrap();
    /// One integer byte. Stencil is stored this way.
    pub const STENCIL: Self = Self::new(Component::U8, 1, Conversion::Integer).unwrap();

    /// Unsigned floats of 11, 11 and 10 bits in one word, for vertex attributes. Its component is `PackedU10`.
    pub const R11G11B10F: Self = Self {
        layout: Layout::SmallFloats,
        ..Self::new(Component::PackedU10, 3, Conversion::Float).unwrap()
    };

    /// The half float that equals one channel of an [`R11G11B10F`](Self::R11G11B10F) word.
    #[doc(hidden)]
    pub const fn small_float(word: u32, channel: usize) -> u16 {
        (word >> (11 * channel) << (4 + channel / 2)) as u16 & 0x7fff
    }

    /// A format of 1 to 4 channels, or `None`. Types that are not whole numbers ignore `conversion`.
    pub const fn new(component: Component, channels: usize, conversion: Conversion) -> Option<Self> {
        if channels < 1 || channels > 4 {
            return None;
        }
        let conversion = if component.is_integer() { conversion } else { Conversion::Float };
        Some(Self { component, channels: channels as u8, conversion, layout: Layout::Plain })
    }

    /// Ten bits that are not all zero, and that no other format has.
    #[inline]
    pub(crate) fn code(self) -> u16 {
        (self.component as u16) << 6
            | u16::from(self.channels) << 3
            | (self.conversion as u16) << 1
            | self.layout as u16
    }

    const fn floats(channels: usize) -> Self {
        Self::new(Component::F32, channels, Conversion::Float).unwrap()
    }

    /// The format with all four channels, stored with the first and third exchanged.
    #[must_use]
    pub const fn bgra(self) -> Self {
        Self { channels: 4, layout: Layout::Bgra, ..self }
    }

    /// The type of each stored number.
    pub const fn component(self) -> Component {
        self.component
    }

    /// How many numbers an element has.
    pub const fn channels(self) -> usize {
        self.channels as usize
    }

    /// What a shader sees of them.
    pub const fn conversion(self) -> Conversion {
        self.conversion
    }

    /// Whether a shader sees integers.
    pub const fn is_integer(self) -> bool {
        matches!(self.conversion, Conversion::Integer)
    }

    /// Whether it is one, two or four normalised bytes, which are filtered and blended in integers.
    pub const fn is_bytes(self) -> bool {
        matches!(
            (self.component, self.conversion, self.channels),
            (Component::U8, Conversion::Normalized, 1 | 2 | 4)
        ) && matches!(self.layout, Layout::Plain)
    }

    /// Where in an element a shader's `channel` is stored.
    pub const fn stored_channel(self, channel: usize) -> usize {
        if matches!(self.layout, Layout::Bgra) && channel.is_multiple_of(2) { 2 - channel } else { channel }
    }

    /// The size of one element.
    pub const fn bytes(self) -> usize {
        if self.component.is_packed() { 4 } else { self.component.bytes() * self.channels() }
    }

    /// Whether images can have it: halves, floats, integers, and normalised 8 and 16-bit numbers.
    pub const fn is_pixel_format(self) -> bool {
        use Component::*;
        matches!(self.layout, Layout::Plain)
            && matches!(
                (self.component, self.conversion),
                (F16 | F32, _)
                    | (U8 | I8 | U16 | I16, Conversion::Normalized)
                    | (U8 | I8 | U16 | I16 | U32 | I32, Conversion::Integer)
            )
    }
}
