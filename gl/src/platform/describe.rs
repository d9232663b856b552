//! kiln's own entry point, which tells how a context draws.

use kiln::{Backend, Renderer};

use super::{contained, current};
use crate::arguments::pointers::copy_text;
use crate::prelude::*;

pub static ADDRESSES: &[(&str, crate::abi::Address)] = addresses!(kilnDescribeRenderer);

fn describe(renderer: &Renderer) -> String {
    let means = match (renderer.backend(), renderer.instruction_set().lanes()) {
        (Backend::Fallback, _) => "interpreter",
        (_, 16) => "AVX-512, 16 lanes",
        (_, 8) => "AVX2, 8 lanes",
        _ if cfg!(target_arch = "aarch64") => "NEON, 4 lanes",
        _ => "4 lanes",
    };
    let threads = renderer.threads();
    format!("{means}, {threads} thread{}", if threads == 1 { "" } else { "s" })
}

/// Gives the whole length of the text, which is empty without a current context.
#[unsafe(no_mangle)]
extern "C" fn kilnDescribeRenderer(text: Out<u8>, room: i32) -> i32 {
    let description =
        contained(|| current::with(|context| describe(&context.renderer))).flatten().unwrap_or_default();
    copy_text(text.slice(room.max(0) as usize), &description);
    description.len() as i32
}
