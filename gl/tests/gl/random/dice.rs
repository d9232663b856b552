//! Arguments that are mostly sensible and sometimes wild. Pointers always lead to enough memory.

use std::ffi::c_void;

use crate::support::*;

/// Enough for any 16-bit index at the longest stride.
const MEMORY_WORDS: usize = 1 << 21;

pub struct Dice {
    state: u64,
    /// What calls read.
    input: Vec<f32>,
    /// What calls write.
    output: Vec<u32>,
    /// Whether arrays can be in client memory, where a wild index would be the caller's fault.
    client_arrays: bool,
    pub program: u32,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        let (input, output) = (vec![0.0; MEMORY_WORDS], vec![0; MEMORY_WORDS]);
        let mut dice =
            Self { state: seed, input, output, client_arrays: !seed.is_multiple_of(3), program: 0 };
        (0..4096).for_each(|word| dice.input[word] = dice.float());
        dice
    }

    /// SplitMix64.
    fn next(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, end: usize) -> usize {
        (self.next() % end as u64) as usize
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// One of `valid`, or now and then an enum that has no business here.
    pub fn name(&mut self, valid: &[u32]) -> u32 {
        if self.one_in(25) { self.pick(&[0x1234, u32::MAX, TEXTURE_BINDING_3D]) } else { self.pick(valid) }
    }

    /// One of the `count` enums from `first`, or now and then the next.
    pub fn among(&mut self, first: u32, count: u32) -> u32 {
        first + if self.one_in(25) { count } else { self.below(count as usize) as u32 }
    }

    pub fn float(&mut self) -> f32 {
        match self.below(100) {
            0 => self.pick(&[f32::NAN, f32::INFINITY, f32::MIN, 1e-40, 1e12]),
            1..30 => self.below(9) as f32,
            30..50 => self.below(1000) as f32 / 100.0 - 1.0,
            _ => self.below(1000) as f32 / 400.0 - 1.0,
        }
    }

    /// Below `end`, or now and then negative.
    pub fn size(&mut self, end: usize) -> i32 {
        if self.one_in(40) { self.pick(&[-1, i32::MIN]) } else { self.below(end) as i32 }
    }

    /// Like [`size`](Self::size), or now and then huge.
    pub fn int(&mut self, end: usize) -> i32 {
        if self.one_in(40) { self.pick(&[i32::MAX, 1 << 16, -9]) } else { self.size(end) }
    }

    pub fn vertex(&mut self) -> i32 {
        if self.client_arrays { self.size(60) } else { self.int(60) }
    }

    pub fn index_type(&mut self) -> u32 {
        let widest = if self.client_arrays { UNSIGNED_SHORT } else { UNSIGNED_INT };
        self.name(&[UNSIGNED_BYTE, UNSIGNED_BYTE, UNSIGNED_SHORT, widest])
    }

    pub fn input<T>(&mut self) -> *const T {
        let start = 2 * self.below(1024);
        self.input[start..].as_ptr().cast()
    }

    pub fn output<T>(&mut self) -> *mut T {
        self.output.as_mut_ptr().cast()
    }

    /// An offset if the buffer that `binding` asks for is bound, and else memory to read.
    pub unsafe fn source(&mut self, binding: u32) -> *const c_void {
        match integers(binding) {
            [0] if binding == ARRAY_BUFFER_BINDING && !self.client_arrays => {
                glBindBuffer(ARRAY_BUFFER, 1);
                null()
            }
            [0] => self.input(),
            [i32::MIN] => null(),
            _ if self.one_in(4) => offset(self.int(600) as usize),
            _ => offset(4 * self.below(40)),
        }
    }
}
