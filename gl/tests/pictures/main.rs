//! One set of pictures: seeded scenes whose recorded hashes every back end must give, on every machine.
//!
//! `KILN_TEST_RECORD=1` first writes `hashes/` anew, from the fallback.

mod api;
mod dice;
mod opengl;
mod shaders;

use std::collections::HashSet;
use std::path::Path;

use kiln::{Backend, DrawStatistics, InstructionSet};

use dice::Dice;

const WIDTH: u32 = 53;
const HEIGHT: u32 = 38;

/// One way to draw a scene.
#[derive(Clone, Copy, Debug)]
struct Setup {
    backend: Backend,
    instructions: InstructionSet,
    threads: usize,
}

/// Gives the bytes that it made, and who made them.
type Scene = fn(&mut Dice, Setup) -> (Vec<u8>, DrawStatistics);

/// FNV-1a, which unlike the standard library's hashers is the same for good.
fn hash(bytes: &[u8]) -> String {
    let mix = |hash: u64, byte: &u8| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", bytes.iter().fold(0xcbf2_9ce4_8422_2325, mix))
}

fn hash_of(scene: Scene, seed: u64, setup: Setup) -> String {
    let (bytes, draws) = scene(&mut Dice::new(seed), setup);
    let variety = bytes.chunks(4).collect::<HashSet<_>>().len();
    assert!(variety > 20, "scene {seed} shows too little: {variety} different words");
    let all = draws.jit_draws + draws.fallback_draws;
    let is_compiled = |lanes| setup.backend == Backend::Jit && lanes == setup.instructions.lanes();
    let expected = [4, 8, 16].map(|lanes| if is_compiled(lanes) { all } else { 0 });
    assert!(all > 0 && draws.jit_draws_by_lanes == expected, "scene {seed} with {setup:?}: {draws:?}");
    hash(&bytes)
}

/// Each width that this host has.
fn widths() -> Vec<InstructionSet> {
    let mut sets = vec![InstructionSet::Host, InstructionSet::EightLanes, InstructionSet::FourLanes];
    sets.dedup_by_key(|set| set.lanes());
    sets
}

/// Every fourth scene is also drawn with one of the `older` instruction sets.
fn reproduce(name: &str, count: u64, scene: Scene, older: &[InstructionSet]) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/pictures/hashes/{name}.txt"));
    let fallback = Setup { backend: Backend::Fallback, instructions: InstructionSet::Host, threads: 1 };
    if std::env::var_os("KILN_TEST_RECORD").is_some() {
        std::fs::write(
            &path,
            String::from_iter((0..count).map(|seed| hash_of(scene, seed, fallback) + "\n")),
        )
        .unwrap();
    }
    let recorded = std::fs::read_to_string(&path).unwrap();
    assert_eq!(recorded.lines().count() as u64, count, "{} has another number of scenes", path.display());
    let mut differences = Vec::new();
    for (seed, expected) in (0..).zip(recorded.lines()) {
        let old = older.iter().cycle().nth(seed as usize / 4).filter(|_| seed % 4 == 0);
        let compiled = widths().into_iter().chain(old.copied()).map(|instructions| Setup {
            backend: Backend::Jit,
            instructions,
            threads: [1, 3, 2][seed as usize % 3],
        });
        let differing = compiled.chain([fallback]).filter(|setup| hash_of(scene, seed, *setup) != expected);
        differences.extend(differing.map(|setup| format!("scene {seed} with {setup:?}")));
    }
    assert!(differences.is_empty(), "these differ from the recorded pictures:\n{}", differences.join("\n"));
}

macro_rules! families {
    ($($name:ident: $count:literal of $scene:path, $older:expr;)*) => {$(
        #[test]
        fn $name() {
            reproduce(stringify!($name), $count, $scene, $older);
        }
    )*};
}

const OLDER: &[InstructionSet] = &[InstructionSet::Portable, InstructionSet::Sse41];

families! {
    api_fixed_function: 60 of api::fixed_function, OLDER;
    api_shaders: 60 of api::shaders, OLDER;
    api_compute: 20 of api::compute, OLDER;
    gl_fixed_function: 80 of opengl::fixed_function, &[];
    gl_shaders: 60 of opengl::shaders, &[];
    gl_stages: 20 of opengl::stages, &[];
}
