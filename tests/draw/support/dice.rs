//! Seeded random choices.

use std::ops::{Range, RangeInclusive};

pub struct Dice(fastrand::Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn chance(&mut self, probability: f32) -> bool {
        self.0.f32() < probability
    }

    pub fn flip(&mut self) -> bool {
        self.0.bool()
    }

    pub fn bits(&mut self) -> u32 {
        self.0.u32(..)
    }

    pub fn number(&mut self, range: RangeInclusive<u32>) -> u32 {
        self.0.u32(range)
    }

    pub fn signed(&mut self, range: RangeInclusive<i32>) -> i32 {
        self.0.i32(range)
    }

    pub fn below(&mut self, end: usize) -> usize {
        self.0.usize(..end)
    }

    pub fn float(&mut self, range: Range<f32>) -> f32 {
        range.start + self.0.f32() * (range.end - range.start)
    }

    pub fn floats<const N: usize>(&mut self, range: Range<f32>) -> [f32; N] {
        self.array(|dice| dice.float(range.clone()))
    }

    /// Mostly within `0..1`, and often exactly at an end.
    pub fn color(&mut self) -> [f32; 4] {
        self.array(
            |dice| if dice.chance(0.2) { dice.pick(&[0.0, 1.0, 1.0, 0.5]) } else { dice.float(0.0..1.0) },
        )
    }

    /// A number that arithmetic tends to stumble over.
    pub fn wild(&mut self) -> f32 {
        let size = self.pick(&[f32::NAN, f32::INFINITY, f32::MAX, 1e30, 3e9, 7e4, 300.0, 1e-9, 1e-40, 0.0]);
        if self.flip() { size } else { -size }
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn maybe<T>(&mut self, probability: f32, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.chance(probability).then(|| make(self))
    }

    pub fn array<T, const N: usize>(&mut self, mut make: impl FnMut(&mut Self) -> T) -> [T; N] {
        std::array::from_fn(|_| make(self))
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        self.0.shuffle(items);
    }

    pub fn fill(&mut self, bytes: &mut [u8]) {
        self.0.fill(bytes);
    }
}
