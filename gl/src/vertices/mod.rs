//! Vertices and primitives, apart from any state.

pub mod call;
pub mod coalesce;
pub mod columns;
pub mod primitives;
pub mod runs;

use kiln::{Attribute, Component, Conversion, Format};

use crate::prelude::*;

/// Vertices that wait are drawn once there are this many, while they are still in the cache.
pub const BATCH_VERTICES: usize = 4096;

/// How many attributes there are, with those of the two materials and the upper halves of doubles.
pub const ATTRIBUTES: usize = Attribute::upper_half(15).index() + 1;

/// A command that is legal between `glBegin` and `glEnd`.
#[derive(Clone, Copy)]
pub enum Op {
    Begin(GLenum),
    End,
    Restart,
    /// The position makes a vertex. An `integer` value holds the integers' bits.
    Set {
        attribute: Attribute,
        value: [f32; 4],
        integer: bool,
    },
}

/// The format of `channels` words that hold floats or integers.
pub fn word_format(channels: usize, integer: bool) -> Format {
    let component = if integer { Component::I32 } else { Component::F32 };
    Format::new(component, channels, Conversion::Integer).expect("an attribute has 1 to 4 channels")
}
