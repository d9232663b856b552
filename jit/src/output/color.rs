//! Writes one colour target: normalised bytes a whole quad at a time, and other formats channel by channel.

use std::array;

use kiln_pipeline::ir::{FIXED16_ONE, Output};
use kiln_pipeline::{ColorPlan, Component, Conversion, LogicOp, srgb};

use super::blend::{self, Operands};
use super::{Coverage, Quad};
use crate::arguments::argument;
use crate::emit::{Addresses, E, Elements, F32s, I16s, I32s, Mask, gather_words, transpose};
use crate::fetch;
use crate::shader::Outputs;

pub struct ColorStage<'e> {
    e: E<'e>,
    plan: ColorPlan,
    /// The constant of blending: two fixed-point words or four floats.
    constant: [I32s<'e>; 4],
}

/// A colour as the fragment shader gives it: two fixed-point words or four words.
type Shaded<'e> = [I32s<'e>; 4];

/// Each word's four bytes, from fixed point.
pub fn pack<'e>(packed: [I16s<'e>; 2]) -> I32s<'e> {
    let [red_blue, green_alpha] = packed.map(|fixed| fixed.mul_fraction(255));
    (red_blue | green_alpha << 8).cast()
}

impl<'e> ColorStage<'e> {
    pub fn prepare(e: E<'e>, plan: ColorPlan) -> Self {
        let mut stage = Self { e, plan, constant: [e.splat(0); 4] };
        if plan.blend.is_some() {
            let color = stage.in_range(argument!(e, constants.blend_color).shared_operand().loaded());
            let halves = color.mul_add(FIXED16_ONE as f32, 0.5).to_int();
            stage.constant = [0, 1, 2, 3].map(|part: u8| {
                let fixed = || halves.permute_bytes(|byte| 4 * (part % 2) + 4 * (byte & 2) + byte % 2);
                if plan.uses_fixed16() { fixed() } else { color.permute([part; 4]).cast() }.kept_word()
            });
        }
        stage
    }

    pub fn write(&self, quad: &Quad<'e>, coverage: Coverage<'e>, outputs: &Outputs<'e>) {
        let (e, plan) = (self.e, &self.plan);
        let shaded = |name: &dyn Fn(u8) -> Output| {
            [0, 1, 2, 3].map(|channel| outputs.get(name(channel)).unwrap_or(e.splat(0)))
        };
        let (source, second) =
            (shaded(&|channel| Output::Color { target: plan.target, channel }), shaded(&Output::SecondColor));
        let address = quad.address(plan.target.into());
        if !plan.uses_fixed16() {
            return self.for_each_sample(address, coverage, |address, mask| {
                self.write_channels(address, mask, source, second)
            });
        }
        let merged = |stored: I32s<'e>| self.merge_bytes(stored, source, second);
        if plan.format.bytes() < 4 {
            return self.for_each_sample(address, coverage, |address, mask| {
                self.write_few_bytes(address, mask, merged)
            });
        }
        if plan.blend.is_none() && plan.logic_op.is_none() && plan.write == [true; 4] {
            let bytes = merged(e.splat(0));
            return coverage.store(address, |_| bytes);
        }
        let stored = address.load::<i32>();
        if coverage.samples == 1 {
            return address.store(coverage.sample(0).select(merged(stored), stored));
        }
        // Away from the edges of what was drawn before, a pixel's samples are alike and blend once.
        let alike =
            (1..4).map(|sample| stored.eq_int(address.offset(16 * sample).operand())).reduce(|a, b| a & b);
        e.if_else(alike.expect("there are three").all(), |alike| {
            if alike {
                let bytes = merged(stored);
                return coverage.store(address, |_| bytes);
            }
            self.for_each_sample(address, coverage, |address, mask| {
                let stored = address.load();
                address.store(mask.select(merged(stored), stored));
            });
        });
    }

    /// Takes pixels of one or two bytes through `merged` as if they were RGBA8.
    fn write_few_bytes(
        &self,
        first: Addresses<'e>,
        covered: Mask<'e>,
        merged: impl Fn(I32s<'e>) -> I32s<'e>,
    ) {
        let size = self.plan.format.bytes() as u8;
        let spread =
            first.load_first(4 * usize::from(size)).permute_bytes(|byte| byte / 4 * size + byte % size);
        let stored = spread & ((1 << (8 * size)) - 1) | 0xff << 24;
        let pixels = covered.select(merged(stored), stored);
        first.store_first(
            pixels.permute_bytes(|byte| (byte / size * 4 + byte % size) % 16),
            4 * usize::from(size),
        );
    }

    /// A loop, not four copies of its body.
    fn for_each_sample(
        &self,
        first: Addresses<'e>,
        coverage: Coverage<'e>,
        body: impl FnOnce(Addresses<'e>, Mask<'e>),
    ) {
        let e = self.e;
        if coverage.samples == 1 {
            return body(first, coverage.sample(0));
        }
        let (left, step) = (e.var(coverage.bits), 4 * self.plan.format.bytes());
        e.at_least_once(e.scalar(0), e.scalar(4 * step as i64), step, |sample| {
            body(first.plus(sample), Coverage { bits: left.get(), ..coverage }.sample(0));
            left.update(|left| left.permute([1, 2, 3, 3]));
        });
    }

    /// What four RGBA8 pixels become.
    fn merge_bytes(&self, stored: I32s<'e>, source: Shaded<'e>, second: Shaded<'e>) -> I32s<'e> {
        let packed = |color: Shaded<'e>| [color[0].cast::<i16>(), color[1].cast()];
        let mut color = packed(source);
        if let Some(equations) = self.plan.blend {
            let stored = [0, 1].map(|half| fetch::fixed16_from_bytes(stored, half).cast());
            color = blend::fixed16(
                self.e,
                equations,
                Operands { source: color, second: packed(second), stored, constant: packed(self.constant) },
            );
        }
        let bytes = self.logic(pack(color), stored);
        match self.plan.write {
            [true, true, true, true] => bytes,
            write => {
                stored
                    ^ (stored ^ bytes)
                        & i32::from_le_bytes(write.map(|written| if written { 0xff } else { 0 }))
            }
        }
    }

    fn logic(&self, source: I32s<'e>, stored: I32s<'e>) -> I32s<'e> {
        match self.plan.logic_op {
            None | Some(LogicOp::Copy) => source,
            Some(LogicOp::Clear) => self.e.splat(0),
            Some(LogicOp::And) => source & stored,
            Some(LogicOp::AndReverse) => source.and_not(stored),
            Some(LogicOp::AndInverted) => stored.and_not(source),
            Some(LogicOp::Noop) => stored,
            Some(LogicOp::Xor) => source ^ stored,
            Some(LogicOp::Or) => source | stored,
            Some(LogicOp::Nor) => !(source | stored),
            Some(LogicOp::Equiv) => !(source ^ stored),
            Some(LogicOp::Invert) => !stored,
            Some(LogicOp::OrReverse) => source | !stored,
            Some(LogicOp::CopyInverted) => !source,
            Some(LogicOp::OrInverted) => !source | stored,
            Some(LogicOp::Nand) => !(source & stored),
            Some(LogicOp::Set) => self.e.splat(-1),
        }
    }

    fn write_channels(
        &self,
        first: Addresses<'e>,
        covered: Mask<'e>,
        source: Shaded<'e>,
        second: Shaded<'e>,
    ) {
        let (e, format) = (self.e, self.plan.format);
        let pixels = &|lane: usize| first.0[lane / 4].offset(lane % 4 * format.bytes());
        let mut color = source.map(I32s::cast::<f32>);
        if let Some(equations) = self.plan.blend {
            let floats = |words: Shaded<'e>| words.map(I32s::cast::<f32>);
            let stored = self.stored_channels(first, pixels);
            let default = |channel: usize| e.splat(f32::from(channel == 3));
            let stored = array::from_fn(|channel| {
                stored.get(channel).map_or(default(channel), |stored| stored.cast())
            });
            color = blend::floats(
                e,
                equations,
                Operands { source: color, second: floats(second), stored, constant: floats(self.constant) },
            );
        }
        if format.bytes().is_power_of_two() && format.bytes() >= 4 {
            return self.write_vectors(first, covered, color);
        }
        let (words, size) = (gather_words(e, pixels, format.bytes()), format.component().bytes());
        for channel in (0..4).filter(|channel| self.plan.write[*channel]) {
            let stored = fetch::whole_number(format.component(), &words, channel);
            let bits = covered.select(self.logic(self.encode(color[channel], channel), stored), stored);
            let bits = bits.stored();
            for lane in (0..e.lanes()).rev() {
                pixels(lane).offset(channel * size).store_low(bits.lane(lane), size);
            }
        }
    }

    fn stored_channels(&self, first: Addresses<'e>, pixels: Elements<'e, '_>) -> Vec<I32s<'e>> {
        let (e, format) = (self.e, self.plan.format);
        match format.bytes() {
            4 if self.plan.srgb => fetch::srgb_channels(e, first.load()),
            4 => fetch::channels_of_words(e, format, &[first.load()]),
            8 => {
                let [ab, cd] = [0, 16].map(|byte| first.offset(byte).load::<i32>());
                let words = [[0, 2, 4, 6], [1, 3, 5, 7]].map(|picks| ab.shuffle(cd, picks));
                fetch::channels_of_words(e, format, &words)
            }
            _ => fetch::channels(e, format, pixels),
        }
    }

    /// Writes pixels of one, two or four words.
    fn write_vectors(&self, first: Addresses<'e>, covered: Mask<'e>, color: [F32s<'e>; 4]) {
        let (bytes, size) = (self.plan.format.bytes(), self.plan.format.component().bytes());
        let written: [u8; 16] =
            array::from_fn(|byte| if self.plan.write[byte % bytes / size] { 0xff } else { 0 });
        for (number, new) in self.vectors(color).into_iter().enumerate() {
            let address = first.offset(16 * number);
            let stored = address.load();
            let mut new = self.logic(new, stored);
            if written != [0xff; 16] {
                new = stored ^ (stored ^ new) & self.e.constant(written);
            }
            let pixels = [0, 4, 8, 12].map(|byte| ((16 * number + byte) / bytes) as u8);
            address.store(if bytes == 4 { covered } else { covered.permute(pixels) }.select(new, stored));
        }
    }

    /// Four such pixels, as they lie in memory.
    fn vectors(&self, color: [F32s<'e>; 4]) -> Vec<I32s<'e>> {
        let format = self.plan.format;
        let bits = 8 * format.component().bytes();
        let placed = |channel: usize| {
            let number = self.encode(color[channel], channel);
            let has_high_bits =
                format.is_integer() || format.component().is_integer() && format.component().is_signed();
            (if bits < 32 && has_high_bits { number & ((1 << bits) - 1) } else { number })
                << (channel * bits % 32)
        };
        let word = |word: usize| (32 * word / bits..32 * (word + 1) / bits).map(placed).reduce(|a, b| a | b);
        match (0..format.bytes() / 4).filter_map(word).collect::<Vec<_>>()[..] {
            [a, b] => vec![a.shuffle(b, [0, 4, 1, 5]), a.shuffle(b, [2, 6, 3, 7])],
            [a, b, c, d] => transpose([a, b, c, d]).into(),
            ref one => one.to_vec(),
        }
    }

    fn in_range(&self, x: F32s<'e>) -> F32s<'e> {
        match self.plan.format.conversion() {
            Conversion::Normalized => {
                x.clamp(if self.plan.format.component().is_signed() { -1.0 } else { 0.0 }, 1.0)
            }
            _ => x,
        }
    }

    fn look_up<T>(&self, table: &'static [T], indices: I32s<'e>) -> I32s<'e> {
        let table = self.e.address_of(table);
        let indices = indices.stored();
        gather_words(self.e, &|lane| table.plus(indices.lane(lane).times(size_of::<T>())), size_of::<T>())[0]
    }

    fn encode(&self, x: F32s<'e>, channel: usize) -> I32s<'e> {
        let format = self.plan.format;
        let x = if self.plan.unsigned { x.lt(0.0).clear(x) } else { x };
        let scaled = |largest: f32| (self.in_range(x) * largest).round_even().to_int();
        match format.component() {
            _ if format.is_integer() => x.cast(),
            Component::F32 => canonical(x),
            Component::F16 if self.e.converts_halves() => canonical(x).cast::<f32>().to_half(),
            Component::F16 => to_half(self.e, canonical(x)),
            _ if self.plan.srgb && channel < 3 => {
                self.look_up(&srgb::ENCODE[..], scaled(srgb::ENCODE_STEPS as f32))
            }
            component => scaled(component.largest(0) as f32),
        }
    }
}

fn canonical(x: F32s<'_>) -> I32s<'_> {
    x.eq(x).select(x.cast::<i32>(), 0x7fc0_0000)
}

/// The nearest half to each float, ties to even.
fn to_half<'e>(e: E<'e>, bits: I32s<'e>) -> I32s<'e> {
    let magnitude = bits & i32::MAX;
    // Adding a half leaves a subnormal's bits, rounded, at the low end of the float.
    let subnormal = (magnitude.cast::<f32>() + 0.5).cast::<i32>() - 0.5f32.to_bits() as i32;
    let rounded = magnitude + (magnitude.unsigned_shr(13) & 1) + (0xfff - (112 << 23));
    let finite =
        magnitude.greater((113 << 23) - 1).select(rounded.unsigned_shr(13).signed_min(0x7c00), subnormal);
    magnitude.greater(0x7f80_0000).select(e.splat(0x7e00), finite) | bits.unsigned_shr(16) & 0x8000
}
