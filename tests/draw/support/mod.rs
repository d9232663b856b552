//! What the tests share.

mod canvas;
mod dice;
mod encode;
mod snapshot;

use std::process::Command;

use kiln::{Backend, BlendFactor, KernelCache, Mode, Renderer};

pub use canvas::*;
pub use dice::Dice;
pub use encode::{Stretch, encode, formats};
pub use snapshot::Snapshot;

pub const BACKENDS: [Backend; 2] = [Backend::Fallback, Backend::Jit];

pub fn modes() -> Vec<Mode> {
    [&Mode::CLASSIC[..], &Mode::ADJACENCY].concat()
}

pub fn renderer(backend: Backend, threads: usize) -> Renderer {
    Renderer::builder().backend(backend).threads(threads).build()
}

pub fn renderer_with_cache(backend: Backend, threads: usize, cache: &KernelCache) -> Renderer {
    Renderer::builder().backend(backend).threads(threads).cache(cache.clone()).build()
}

/// The number in an environment variable.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} is no number")))
}

/// Runs the calling test again in a process of its own, and `body` there.
pub fn isolated<F: FnOnce()>(body: F) {
    const MARK: &str = "KILN_TEST_ISOLATED";
    if std::env::var_os(MARK).is_some() {
        return body();
    }
    let (_binary, path) = std::any::type_name::<F>().split_once("::").unwrap();
    let test = path.trim_end_matches("::{{closure}}");
    let child = Command::new(std::env::current_exe().unwrap())
        .args(["--exact", test, "--nocapture"])
        .env(MARK, "1")
        .output()
        .unwrap();
    let output = String::from_utf8_lossy(&child.stdout) + String::from_utf8_lossy(&child.stderr);
    assert!(child.status.success() && output.contains(" 1 passed"), "{}\n{output}", child.status);
}

pub const BLEND_FACTORS: [BlendFactor; 19] = {
    use BlendFactor::*;
    [
        Zero,
        One,
        SourceColor,
        OneMinusSourceColor,
        SourceAlpha,
        OneMinusSourceAlpha,
        DestinationColor,
        OneMinusDestinationColor,
        DestinationAlpha,
        OneMinusDestinationAlpha,
        ConstantColor,
        OneMinusConstantColor,
        ConstantAlpha,
        OneMinusConstantAlpha,
        SourceAlphaSaturate,
        SecondColor,
        OneMinusSecondColor,
        SecondAlpha,
        OneMinusSecondAlpha,
    ]
};
