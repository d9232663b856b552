//! Expands the texels of images into words of memory, for the formats in the key.

use crate::ir::math::{from_half, to_half};
use crate::ir::{AtomicOp, Builder, Cell, Effect, Extent, ImageSite, Memory, Place, Type, Val};
use crate::{Component, Conversion, Format, ImageKey, Layout};

/// Where a texel is.
struct Texel<'b> {
    exists: Val<'b>,
    place: Place<Val<'b>>,
    /// The first of its bytes in the word.
    byte: Val<'b>,
}

impl<'b> Texel<'b> {
    fn at(key: ImageKey, site: &ImageSite<Val<'b>>) -> Self {
        let ([x, y, slice, sample], memory) = (site.coordinates, Memory::Image(site.image));
        let builder = x.builder;
        let extent = |extent| builder.extent(memory, extent);
        let sample = if key.samples > 1 { sample } else { builder.int(0) };
        let exists = x.unsigned_lt(extent(Extent::Width))
            & y.unsigned_lt(extent(Extent::Height))
            & slice.unsigned_lt(extent(Extent::Slices))
            & sample.unsigned_lt(i32::from(key.samples));
        let number = match key.layout {
            Layout::Rows => y * extent(Extent::Pitch) + x,
            Layout::Quads => {
                let quad = ((y & !1) * extent(Extent::Pitch) + (x & !1) * 2) * i32::from(key.samples);
                quad + sample * 4 + (y & 1) * 2 + (x & 1)
            }
        };
        let (index, byte) = match key.format.bytes() as i32 {
            bytes @ 4.. => (number * (bytes / 4), builder.int(0)),
            bytes => (number.unsigned_div(4 / bytes), (number * bytes) & 3),
        };
        Self { exists, place: Place { slice, ..Place::new(memory, index) }, byte }
    }
}

/// The first bit and the width of each stored channel.
fn fields(format: Format) -> Vec<[i32; 2]> {
    if format == Format::R11G11B10F {
        return vec![[0, 11], [11, 11], [22, 10]];
    }
    let bits = |channel| format.component().bits(channel) as i32;
    (0..format.channels()).map(|channel| [bits(0) * channel as i32, bits(channel)]).collect()
}

fn ones(width: i32) -> i32 {
    (u32::MAX >> (32 - width)) as i32
}

/// `field` is extended as the format's type says.
fn decoded(format: Format, channel: usize, width: i32, field: Val<'_>) -> Val<'_> {
    let (component, largest) = (format.component(), format.component().largest(channel) as f32);
    match (component, format.conversion()) {
        _ if format == Format::R11G11B10F => from_half(field << (15 - width)),
        (Component::F16, _) => from_half(field),
        (Component::U8, Conversion::Normalized) => field.to_float() * (1.0 / 255.0),
        (_, Conversion::Normalized) if component.is_signed() => (field.to_float() / largest).max(-1.0),
        (_, Conversion::Normalized) => field.to_float() / largest,
        _ => field,
    }
}

/// The bits of a channel, and zeros above them.
fn encoded<'b>(format: Format, channel: usize, width: i32, value: Val<'b>) -> Val<'b> {
    let (float, integer) = (value.reinterpret(Type::Float), value.stored_bits());
    if format == Format::R11G11B10F {
        return (to_half(float.lt(0.0).select(0.0, float)) & 0x7fff) >> (15 - width);
    }
    let (component, largest) = (format.component(), format.component().largest(channel) as i32);
    let scaled = |float: Val<'b>| (float * largest as f32).round_even().to_int();
    match (component.is_signed(), format.conversion()) {
        _ if width == 32 => integer,
        (_, Conversion::Float) => to_half(float),
        (true, Conversion::Normalized) => scaled(float.clamp(-1.0, 1.0)) & ones(width),
        (false, Conversion::Normalized) => scaled(float.saturate()),
        (true, Conversion::Integer) => integer.clamp(!largest, largest) & ones(width),
        (false, Conversion::Integer) => integer.unsigned_min(largest),
    }
}

/// What a texel has in a channel that its format lacks.
fn missing(builder: &Builder, channel: usize, ty: Type) -> Val<'_> {
    let one = if ty == Type::Float { 1f32.to_bits() } else { 1 };
    builder.constant(if channel == 3 { one } else { 0 }, ty)
}

/// The nearest value that an unsigned `format` has.
fn rounded(format: Format, channel: usize, value: Val<'_>) -> Val<'_> {
    match fields(format).get(channel) {
        Some(&[_, width]) => decoded(format, channel, width, encoded(format, channel, width, value)),
        None => missing(value.builder, channel, Type::Float),
    }
}

pub fn read<'b>(key: ImageKey, site: &ImageSite<Val<'b>>, ty: Type) -> [Val<'b>; 4] {
    let Texel { exists, place, byte } = Texel::at(key, site);
    let builder = exists.builder;
    let words: Vec<_> = (0..key.format.bytes().div_ceil(4) as u32)
        .map(|word| exists.select(builder.read(place.offset(word), Type::Int).unsigned_shr(byte * 8), 0))
        .collect();
    let fields = &fields(key.format)[..key.precision.channels()];
    std::array::from_fn(|channel| {
        let Some(&[start, width]) = fields.get(channel) else { return missing(builder, channel, ty) };
        let (word, low) = (words[start as usize / 32], start % 32);
        let field = match key.format.component().is_signed() {
            true => (word << (32 - width - low)) >> (32 - width),
            false => word.unsigned_shr(low) & ones(width),
        };
        decoded(key.format, channel, width, field).reinterpret(ty)
    })
}

/// The effect on memory that an effect on an image is, with the lanes whose texel exists.
pub fn expand<'b>(key: ImageKey, effect: Effect<Val<'b>>) -> Option<(Val<'b>, Effect<Val<'b>>)> {
    let bytes = key.format.bytes();
    match effect {
        Effect::WriteImage(site, channels) => {
            let Texel { exists, place, byte } = Texel::at(key, &site);
            let mut words = vec![exists.builder.int(0); bytes.div_ceil(4)];
            for (channel, [start, width]) in fields(key.format).into_iter().enumerate() {
                let word = &mut words[start as usize / 32];
                let value = match key.precision == key.format {
                    true => channels[channel],
                    false => rounded(key.precision, channel, channels[channel]),
                };
                *word = *word | encoded(key.format, channel, width, value) << (start % 32);
            }
            let (op, operands) = (AtomicOp::Insert(bytes as u8), [words[0], byte]);
            let part = Effect::Atomic { op, cell: Cell::Word(place), operands, result: None };
            Some((exists, if bytes < 4 { part } else { Effect::Write(place, words) }))
        }
        Effect::Atomic { op, cell: Cell::Texel(site), operands, result } if bytes == 4 => {
            let Texel { exists, place, .. } = Texel::at(key, &site);
            Some((exists, Effect::Atomic { op, cell: Cell::Word(place), operands, result }))
        }
        _ => None,
    }
}
