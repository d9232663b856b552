//! Built-in variables, constants and functions: what they are, where they exist, and their IR.

mod constants;
mod functions;
mod image;
mod integer;
mod matrix;
mod packing;
mod procedure;
mod real;
mod state;
mod texture;
mod transcendental;
mod variables;

pub use constants::work_group_size;
pub use functions::{Callee, Implementation, Overload, overloads};
pub use image::{Access, ImageCall};
pub use procedure::Procedure;
pub use state::{state_words, structure};
pub use texture::TextureCall;
pub use variables::{
    Builtin, check_clip_outputs, check_color_outputs, per_vertex_member, per_vertex_names, variable,
};

use crate::types::Type;

/// Reads a type as the tables here write it: `vec4`, `vec4[8]`, `vec4[]` or a built-in structure.
fn parse_type(text: &str) -> Type {
    let (base, len) = text.split_once('[').map_or((text, None), |(base, len)| (base, Some(len)));
    let ty = Type::named(base).or_else(|| state::any_structure(base)).expect("the tables name known types");
    len.map_or(ty.clone(), |len| Type::Array(ty.into(), len.trim_end_matches(']').parse().ok()))
}
