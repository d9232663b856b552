//! What the tests share.

mod canvas;
mod dice;
mod encode;
mod snapshot;

use std::io::Write;
use std::process::Command;

use kiln::{Backend, BlendFactor, InstructionSet, KernelCache, Mode, Renderer};

pub use canvas::*;
pub use dice::Dice;
pub use encode::{Stretch, encode, formats};
pub use snapshot::Snapshot;

pub const BACKENDS: [Backend; 2] = [Backend::Fallback, Backend::Jit];

pub const INSTRUCTION_SETS: [InstructionSet; 5] = {
    use InstructionSet::*;
    [Host, EightLanes, FourLanes, Sse41, Portable]
};

/// An instruction set for each width that this host has. Those that it lacks are printed, once.
pub fn widths() -> Vec<InstructionSet> {
    static SAID: std::sync::Once = std::sync::Once::new();
    let all = [(InstructionSet::Host, 16), (InstructionSet::EightLanes, 8), (InstructionSet::FourLanes, 4)];
    let (present, absent): (Vec<_>, Vec<_>) = all.into_iter().partition(|(set, lanes)| set.lanes() == *lanes);
    SAID.call_once(|| {
        for (_, lanes) in absent {
            // Past the test harness, which would hide it.
            let _ = writeln!(
                std::io::stderr(),
                "note: this host cannot run {lanes} lanes, so they are not tested"
            );
        }
    });
    present.into_iter().map(|(set, _)| set).collect()
}

/// Asserts that compiled kernels made all draws, and that none had to take fewer lanes than it might.
pub fn assert_compiled_at_full_width(renderer: &Renderer) {
    let (statistics, lanes) = (renderer.statistics(), renderer.instruction_set().lanes());
    let expected = [4, 8, 16].map(|width| if width == lanes { statistics.jit_draws } else { 0 });
    assert_eq!(statistics.jit_draws_by_lanes, expected, "kernels of {lanes} lanes were refused");
}

pub fn modes() -> Vec<Mode> {
    [&Mode::CLASSIC[..], &Mode::ADJACENCY].concat()
}

pub fn renderer(backend: Backend, threads: usize) -> Renderer {
    Renderer::builder().backend(backend).threads(threads).build()
}

pub fn renderer_for(backend: Backend, instruction_set: InstructionSet) -> Renderer {
    Renderer::builder().backend(backend).threads(1).instruction_set(instruction_set).build()
}

/// The fallback, a verifying one for each width, and one with threads.
pub fn every_renderer() -> Vec<Renderer> {
    let verifying = widths().into_iter().map(|set| renderer_for(Backend::Verify, set));
    [renderer(Backend::Fallback, 1)].into_iter().chain(verifying).chain([renderer(Backend::Jit, 3)]).collect()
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
