//! Built-in variables, constants and functions: what they are, where they exist, and their IR.

mod callee;
mod constants;
mod functions;
mod image;
mod integer;
mod matrix;
mod packing;
mod real;
mod state;
mod table;
mod texture;
mod transcendental;
mod variables;

pub use callee::{Callee, Implementation, Intrinsic, Overload, Procedure};
pub use constants::work_group_size;
pub use functions::overloads;
pub use image::{Access, ImageCall};
pub use state::{state_words, structure};
pub use texture::TextureCall;
pub use variables::{
    check_clip_outputs, check_color_outputs, check_distances, per_vertex_member, per_vertex_names, variable,
};
