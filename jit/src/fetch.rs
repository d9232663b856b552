//! Reads vertex attributes and other stored numbers, of an element for each lane.

use foldhash::HashMap;
use kiln_pipeline::ir::Input;
use kiln_pipeline::{Component, Conversion, Format, Key, srgb};

use crate::arguments::argument;
use crate::emit::{Address, E, Elements, F32s, F64s, I32s, Scalar, gather_words, transpose};

/// How far ahead in an array memory is asked for.
const PREFETCH_VERTICES: usize = 128;

/// The inputs of one vector of vertices. Each is loaded when it is first asked for, in the outermost body.
pub struct Fetcher<'e, 'k> {
    e: E<'e>,
    key: &'k Key,
    ids: Address<'e>,
    /// For each stride, how far into an array each vertex is.
    offsets: HashMap<u32, Vec<Scalar<'e>>>,
    /// By array and byte offset.
    words: HashMap<(u16, usize), Vec<I32s<'e>>>,
}

impl<'e, 'k> Fetcher<'e, 'k> {
    pub fn new(e: E<'e>, key: &'k Key, ids: Address<'e>) -> Self {
        Self { e, key, ids, offsets: HashMap::default(), words: HashMap::default() }
    }

    fn words(&mut self, index: u16, start: usize, len: usize) -> &[I32s<'e>] {
        let (e, ids, stride) = (self.e, self.ids, self.key.arrays[usize::from(index)].stride);
        self.words.entry((index, start)).or_insert_with(|| {
            let array =
                argument!(e, arrays).offset(8 * usize::from(index)).load_scalar().address().offset(start);
            let offset = |lane: usize| ids.offset(4 * lane).load_u32().times(stride as usize);
            let is_new_stride = !self.offsets.contains_key(&stride);
            let offsets = self.offsets.entry(stride).or_insert_with(|| (0..e.lanes()).map(offset).collect());
            let elements: Vec<_> = offsets.iter().map(|offset| array.plus(*offset)).collect();
            // The pixels of each batch interrupt the walk, so the processor does not see it coming.
            if is_new_stride && (1..=64).contains(&stride) {
                let elements =
                    elements.iter().step_by(4 / (stride as usize).div_ceil(16).next_power_of_two());
                elements.for_each(|element| element.offset(PREFETCH_VERTICES * stride as usize).prefetch());
            }
            gather_words(e, &|lane| elements[lane], len)
        })
    }

    pub fn input(&mut self, input: Input) -> I32s<'e> {
        let e = self.e;
        match input {
            Input::Attribute { index, component } => {
                let format = self.key.arrays[usize::from(index)].format;
                channel(e, format, self.words(index, 0, format.bytes()), component.into())
            }
            Input::AttributeFixed16 { index, half } => fixed16_from_bytes(self.words(index, 0, 4)[0], half),
            Input::Word(word) => {
                assert!(
                    4 * u32::from(word | 3) < self.key.arrays[0].stride
                        && self.key.arrays[0].format.bytes() == 16
                );
                self.words(0, 4 * usize::from(word & !3), 16)[usize::from(word & 3)]
            }
            Input::Helper => {
                let done = (self.ids.pointer() - argument!(e, ids).load_scalar()) >> 2;
                e.lane_numbers()
                    .greater(I32s::broadcast(argument!(e, id_count).load_scalar() - done - 1))
                    .bits()
            }
            Input::VertexId => self.ids.load(),
            Input::InstanceId => argument!(e, instance).broadcast(),
            _ => {
                unreachable!("{input:?} in a vertex shader")
            }
        }
    }
}

/// Widens bytes `half` and `half + 2` of each word into a word of 16-bit fixed point.
pub fn fixed16_from_bytes(words: I32s<'_>, half: u8) -> I32s<'_> {
    words.permute_bytes(|byte| (byte & !1) + half).cast::<i16>().unsigned_shr(1).cast()
}

/// The bits of one channel, extended as its type says. `words` are those of whole elements.
pub fn whole_number<'e>(component: Component, words: &[I32s<'e>], channel: usize) -> I32s<'e> {
    let bits = component.bits(channel) as usize;
    let start = if component.is_packed() { 10 * channel } else { bits * channel };
    let (word, low) = (words[start / 32], start % 32);
    match component.is_signed() {
        true => (word << (32 - bits - low)) >> (32 - bits),
        false if low + bits == 32 => word.unsigned_shr(low),
        false => word.unsigned_shr(low) & ((1 << bits) - 1),
    }
}

/// Whether [`load_floats`] can read this format.
pub fn is_float_vector(e: E<'_>, format: Format) -> bool {
    let is_loadable =
        format.component() == Component::F32 || format.component() == Component::F16 && e.converts_halves();
    is_loadable && format.channels() == 4 && format.stored_channel(0) == 0
}

/// In each group, the four channels of the element of that group's lane `lane`.
pub fn load_floats<'e>(e: E<'e>, format: Format, elements: Elements<'e, '_>, lane: usize) -> F32s<'e> {
    match format.component() {
        Component::F16 => F32s::load_halves(e, |group| elements(4 * group + lane)),
        _ => e.joined(|group| elements(4 * group + lane).group()).loaded(),
    }
}

/// What a shader sees of each channel of the elements. Those that go unused cost nothing.
pub fn channels<'e>(e: E<'e>, format: Format, elements: Elements<'e, '_>) -> Vec<I32s<'e>> {
    if is_float_vector(e, format) {
        return transpose([0, 1, 2, 3].map(|lane| load_floats(e, format, elements, lane).cast())).into();
    }
    channels_of_words(e, format, &gather_words(e, elements, format.bytes()))
}

/// The same, from the elements' words.
pub fn channels_of_words<'e>(e: E<'e>, format: Format, words: &[I32s<'e>]) -> Vec<I32s<'e>> {
    (0..format.channels()).map(|index| channel(e, format, words, index)).collect()
}

/// The same for the words of RGBA8 elements, with red, green and blue decoded from sRGB.
pub fn srgb_channels<'e>(e: E<'e>, words: I32s<'e>) -> Vec<I32s<'e>> {
    let colors = if e.looks_up_bytes() {
        srgb_byte_by_byte(words)
    } else {
        let (table, words) = (e.address_of(&srgb::DECODE[..]), words.stored());
        [0, 1, 2]
            .map(|channel| gather_words(e, &|lane| table.plus(words.lane_byte(lane, channel).times(4)), 4)[0])
    };
    colors.into_iter().chain([channel(e, Format::RGBA8, &[words], 3)]).collect()
}

/// Looks up each of the floats' four bytes for all channels at once, which takes a third of the loads.
fn srgb_byte_by_byte(words: I32s<'_>) -> [I32s<'_>; 3] {
    let tables = [0, 1, 2, 3].map(|byte| srgb::DECODE.map(|float| float.to_le_bytes()[byte]));
    let [a, b, c, d] = words.cast::<u8>().permute_bytes(|byte| byte % 4 * 4 + byte / 4).look_up(&tables);
    // Parts of `size` bytes from the lower or the upper half of two vectors, in turns.
    let turns = |size: u8, half: u8| {
        std::array::from_fn(|byte| {
            let (part, rest) = (byte as u8 / size, byte as u8 % size);
            16 * (part % 2) + 8 * half + part / 2 * size + rest
        })
    };
    let halves =
        [0, 1].map(|half| [(a, b), (c, d)].map(|(low, high)| low.shuffle_bytes(high, turns(1, half))));
    [0, 1, 2].map(|channel| {
        let [low, high] = halves[usize::from(channel / 2)];
        low.shuffle_bytes(high, turns(2, channel % 2)).cast()
    })
}

/// What a shader sees of one channel.
fn channel<'e>(e: E<'e>, format: Format, words: &[I32s<'e>], channel: usize) -> I32s<'e> {
    let (component, channel) = (format.component(), format.stored_channel(channel));
    if format == Format::R11G11B10F {
        return from_half(e, (words[0].unsigned_shr(11 * channel) << (4 + channel / 2)) & 0x7fff).cast();
    }
    if component == Component::F64 {
        let (low, high) = (words[2 * channel], words[2 * channel + 1]);
        let [first, second] = [[0, 4, 1, 5], [2, 6, 3, 7]].map(|picks| {
            let doubles = low.shuffle(high, picks).cast::<f64>();
            e.joined(|group| doubles.group(group).map(F64s::to_floats))
        });
        return first.shuffle(second, [0, 1, 4, 5]).cast();
    }
    if component == Component::F16 && e.converts_halves() {
        return words[channel / 2].half_to_float(channel % 2 == 1).cast();
    }
    let number = whole_number(component, words, channel);
    let as_float = || match component {
        Component::U32 => number.unsigned_shr(16).to_float().mul_add(65536.0, (number & 0xffff).to_float()),
        _ => number.to_float(),
    };
    let largest = || component.largest(channel) as f32;
    let float = match (component, format.conversion()) {
        (Component::F32, _) | (_, Conversion::Integer) => return number,
        (Component::F16, _) => from_half(e, number),
        (Component::Fixed, _) => as_float() * (1.0 / 65536.0),
        (_, Conversion::Float) => as_float(),
        (Component::U8, Conversion::Normalized) => as_float() * (1.0 / 255.0),
        (_, Conversion::Normalized) if component.is_signed() => (as_float() / largest()).max(-1.0),
        (_, Conversion::Normalized) => as_float() / largest(),
    };
    float.cast()
}

/// `half` has its sign extended.
fn from_half<'e>(e: E<'e>, half: I32s<'e>) -> F32s<'e> {
    let magnitude = half & 0x7fff;
    let rebias = magnitude.greater(0x7bff).select(e.splat(224 << 23), 112 << 23);
    // As in the hardware's conversion, a NaN turns quiet.
    let quiet = magnitude.greater(0x7c00).select(e.splat(0x200), 0);
    let normal = (((magnitude | quiet) << 13) + rebias).cast::<f32>();
    let subnormal = magnitude.to_float() * (1.0 / (1 << 24) as f32);
    magnitude.greater(0x3ff).select(normal, subnormal) | (half & i32::MIN).cast()
}
