//! The values of a program's uniforms.

use super::reflection::{Scalar, UniformInfo, UniformPlace, UniformType, ValueType};
use crate::{Buffer, Error, Program, Result, Texture};

/// A value for a uniform: an `f32`, `i32`, `u32` or `bool`, or arrays and slices of them at any depth.
/// A matrix is given column by column.
pub trait UniformValue {
    /// The type of its numbers.
    const SCALAR: Scalar;

    /// Appends the bits of each number.
    fn append_to(&self, words: &mut Vec<u32>);
}

macro_rules! scalar_values {
    ($($ty:ty => $scalar:ident, $bits:expr;)*) => {$(
        impl UniformValue for $ty {
            const SCALAR: Scalar = Scalar::$scalar;

            fn append_to(&self, words: &mut Vec<u32>) {
                words.push($bits(*self));
            }
        }
    )*};
}

scalar_values! {
    f32 => Float, f32::to_bits;
    i32 => Int, i32::cast_unsigned;
    u32 => Uint, u32::from;
    bool => Bool, u32::from;
}

impl<T: UniformValue> UniformValue for &[T] {
    const SCALAR: Scalar = T::SCALAR;

    fn append_to(&self, words: &mut Vec<u32>) {
        self.iter().for_each(|element| element.append_to(words));
    }
}

impl<T: UniformValue, const N: usize> UniformValue for [T; N] {
    const SCALAR: Scalar = T::SCALAR;

    fn append_to(&self, words: &mut Vec<u32>) {
        self.as_slice().append_to(words);
    }
}

/// The uniforms, uniform blocks and textures of one [`Program`].
///
/// Pass [`blocks`](Self::blocks) and [`textures`](Self::textures) to each [`Draw`](crate::Draw) with it.
#[derive(Clone, Debug)]
pub struct Uniforms {
    program: Program,
    words: Vec<u32>,
    blocks: Vec<Buffer>,
    textures: Vec<Option<Texture>>,
}

impl Uniforms {
    /// Each uniform starts with its initializer, or else zero. No sampler has a texture.
    pub fn new(program: &Program) -> Self {
        let reflection = &program.0.reflection;
        let textures = reflection.samplers.iter().map(|sampler| sampler.texture + 1).max().unwrap_or(0);
        Self {
            program: program.clone(),
            words: program.0.values.clone(),
            blocks: vec![Buffer::default(); reflection.blocks.len()],
            textures: vec![None; textures],
        }
    }

    /// The uniform outside blocks that `name` is, or is an element of, and the words from there to its end.
    fn find(&self, name: &str) -> Result<(&UniformInfo, std::ops::Range<usize>)> {
        let found = self.program.reflection().uniforms.iter().find_map(|info| {
            let UniformPlace::Word(first) = info.place else { return None };
            let element = info.element_named(name)? as usize;
            let len = info.array_len.unwrap_or(1) as usize;
            Some((info, first + element * info.ty.words()..first + len * info.ty.words()))
        });
        found.ok_or_else(|| Error::UnknownName { what: "uniform", name: name.into() })
    }

    /// Sets a uniform, as in `lights[1].color`. Of an array, it sets as many elements as `value` has,
    /// from the one that is named up to the last that the program uses.
    pub fn set<T: UniformValue>(&mut self, name: &str, value: T) -> Result<()> {
        let (info, room) = self.find(name)?;
        let mut words = Vec::new();
        value.append_to(&mut words);
        let fits = matches!(info.ty, UniformType::Value(ValueType { scalar, .. }) if scalar == T::SCALAR)
            && (words.len() == room.len() || info.array_len.is_some())
            && words.len().is_multiple_of(info.ty.words());
        if !fits {
            return Err(Error::UniformMismatch { name: name.into(), ty: info.ty });
        }
        self.words[room].iter_mut().zip(words).for_each(|(word, bits)| *word = bits);
        Ok(())
    }

    /// Gives a sampler its texture, which must be of the sampler's kind.
    pub fn set_texture(&mut self, name: &str, texture: Texture) -> Result<()> {
        let (info, words) = self.find(name)?;
        let key = &texture.bound().key;
        let fits = matches!(info.ty, UniformType::Sampler(ty)
            if ty.kind == key.kind && (ty.result != Scalar::Float) == key.format.is_integer());
        if !fits {
            return Err(Error::UniformMismatch { name: name.into(), ty: info.ty });
        }
        if let Some(sampler) =
            self.program.reflection().samplers.iter().find(|sampler| sampler.word == words.start)
        {
            self.textures[sampler.texture] = Some(texture);
        }
        Ok(())
    }

    /// Gives a uniform block its bytes, laid out as `std140`. What they lack reads as zero.
    pub fn set_block(&mut self, name: &str, bytes: Buffer) -> Result<()> {
        let index = self.program.reflection().blocks.iter().position(|block| block.name == name);
        let index = index.ok_or_else(|| Error::UnknownName { what: "uniform block", name: name.into() })?;
        self.blocks[index] = bytes;
        Ok(())
    }

    /// Sets the height that `gl_FragCoord` counts down from if it is declared `origin_upper_left`.
    pub fn set_target_height(&mut self, height: u32) {
        if let Some(word) = self.program.0.height_word {
            self.words[word] = (height as f32).to_bits();
        }
    }

    /// The values outside blocks, each at its [`UniformPlace::Word`]. As bytes, they are block 0 of a draw.
    pub fn words(&self) -> &[u32] {
        &self.words
    }

    /// The same words, for setting a uniform without looking up its name.
    pub fn words_mut(&mut self) -> &mut [u32] {
        &mut self.words
    }

    /// The argument for [`Draw::uniform_blocks`](crate::Draw::uniform_blocks).
    pub fn blocks(&self) -> Vec<&[u8]> {
        [bytemuck::cast_slice(&self.words)]
            .into_iter()
            .chain(self.blocks.iter().map(|block| &**block))
            .collect()
    }

    /// The argument for [`Draw::textures`](crate::Draw::textures).
    pub fn textures(&self) -> &[Option<Texture>] {
        &self.textures
    }
}
