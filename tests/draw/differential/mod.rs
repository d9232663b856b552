//! Random scenes, drawn on both back ends and compared bit for bit.
//!
//! A case is a plain scene with a few *twists*, each of which turns on one feature with random values.
//! Shrinking takes twists and draws away, so that a failure names the features that cause it.

mod call;
mod compute;
mod geometry;
mod output;
mod programs;
mod raster;
mod shading;
mod storage;
mod target;
mod textures;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use kiln::{Backend, InstructionSet, KernelCache, Mode, Renderer};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{RngSeed, TestRunner};

use crate::support::{
    Dice, INSTRUCTION_SETS, Snapshot, assert_compiled_at_full_width, modes, setting, widths,
};
use call::{Call, Sketch};
use programs::Written;
use target::Target;

/// A name, how often it is chosen, and the change that it makes.
type Feature<T> = (&'static str, usize, fn(&mut T, &mut Dice));

struct Twist<T: 'static> {
    feature: &'static Feature<T>,
    seed: u64,
}

impl<T> std::fmt::Debug for Twist<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.feature.0)
    }
}

fn twist<T>(tables: &[&'static [Feature<T>]]) -> impl Strategy<Value = Twist<T>> + use<T> {
    let weighted: Vec<_> =
        tables.iter().copied().flatten().flat_map(|feature| vec![feature; feature.1]).collect();
    (0..weighted.len(), any::<u64>())
        .no_shrink()
        .prop_map(move |(index, seed)| Twist { feature: weighted[index], seed })
}

fn twisted<T>(mut plain: T, twists: &[Twist<T>]) -> T {
    twists.iter().for_each(|twist| twist.feature.2(&mut plain, &mut Dice::new(twist.seed)));
    plain
}

#[derive(Debug)]
struct Recipe {
    target: Vec<Twist<Target>>,
    draws: Vec<(Mode, Vec<Twist<Sketch>>)>,
    /// Tried after one thread at each width that the host has.
    variant: (Backend, usize, InstructionSet),
    seed: u64,
}

fn recipes() -> impl Strategy<Value = Recipe> {
    let tables = [
        geometry::FEATURES,
        storage::FEATURES,
        shading::FEATURES,
        textures::FEATURES,
        raster::FEATURES,
        output::FEATURES,
        programs::FEATURES,
    ];
    let mode = || select([vec![Mode::Triangles; 6], modes()].concat());
    let twists = || prop_oneof![2 => vec(twist(&tables), 0..4), 3 => vec(twist(&tables), 0..10), 1 => vec(twist(&tables), 0..24)];
    let draws = prop_oneof![4 => vec((mode(), twists()), 1), 1 => vec((mode(), twists()), 1..5)];
    let variant = (
        select(vec![
            Backend::Jit,
            Backend::Jit,
            Backend::Jit,
            Backend::Jit,
            Backend::Auto,
            Backend::Fallback,
        ]),
        select(vec![1, 2, 3, 8]),
        select(INSTRUCTION_SETS.to_vec()),
    );
    (vec(twist(&[target::FEATURES]), 0..4), draws, variant.no_shrink(), any::<u64>().no_shrink())
        .prop_map(|(target, draws, variant, seed)| Recipe { target, draws, variant, seed })
}

struct Scene {
    target: Target,
    calls: Vec<Call>,
}

impl Scene {
    fn new(recipe: &Recipe) -> Self {
        let target = twisted(Target::plain(recipe.seed), &recipe.target);
        let sketches =
            recipe.draws.iter().map(|(mode, twists)| twisted(Sketch::plain(*mode, target.size), twists));
        let mut dice = Dice::new(!recipe.seed);
        Self { calls: sketches.map(|sketch| sketch.finish(&mut dice)).collect(), target }
    }

    fn draw(&self, renderer: &mut Renderer) -> kiln::Result<(Snapshot, Written)> {
        let (mut framebuffer, mut written) = (self.target.framebuffer(), Written::default());
        self.calls.iter().try_for_each(|call| call.run(renderer, &mut framebuffer, &mut written))?;
        Ok((Snapshot::of(&mut framebuffer), written))
    }
}

/// Returns whether its draws changed any pixel, and whether they wrote to storage.
fn check(recipe: &Recipe) -> Result<[bool; 2], TestCaseError> {
    let scene = Scene::new(recipe);
    let cache = KernelCache::new(16);
    let build = |(backend, threads, set)| {
        Renderer::builder()
            .backend(backend)
            .threads(threads)
            .instruction_set(set)
            .cache(cache.clone())
            .build()
    };
    let (expected, written) = scene.draw(&mut build((Backend::Fallback, 1, InstructionSet::Host)))?;
    let mut undrawn = scene.target.framebuffer();
    scene.calls.iter().try_for_each(|call| call.clear(&mut undrawn))?;
    let drew = expected != Snapshot::of(&mut undrawn);
    let wrote = written != Written::default();
    // Only the verifying back end can see every sample.
    let first = if scene.target.multisampled { Backend::Verify } else { Backend::Jit };
    for variant in widths().into_iter().map(|set| (first, 1, set)).chain([recipe.variant]) {
        let mut renderer = build(variant);
        let (found, storage) = scene.draw(&mut renderer)?;
        prop_assert!(storage == written, "{variant:?} writes other storage than the fallback");
        if let Some(difference) = found.difference(&expected) {
            return Err(TestCaseError::fail(format!("{variant:?} differs from the fallback: {difference}")));
        }
        assert_compiled_at_full_width(&renderer);
        let statistics = renderer.statistics();
        if variant.0 == Backend::Jit {
            prop_assert!(
                statistics.fallback_draws == 0 && (statistics.jit_draws > 0 || !(drew || wrote)),
                "{statistics:?}"
            );
        }
    }
    Ok([drew, wrote])
}

fn run_case(seed: u64) -> Result<[bool; 2], String> {
    let config = ProptestConfig {
        cases: 1,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 100,
        ..ProptestConfig::default()
    };
    let drew = std::cell::Cell::new([false; 2]);
    match TestRunner::new(config).run(&recipes(), |recipe| check(&recipe).map(|result| drew.set(result))) {
        Ok(()) => Ok(drew.get()),
        Err(failure) => {
            Err(format!("KILN_TEST_SEED={seed} KILN_TEST_CASES=1: {}", one_line(&failure.to_string())))
        }
    }
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn random_scenes_give_the_same_bits() {
    const MOST_FAILURES: u64 = 5;
    let (first, count) = (setting("KILN_TEST_SEED", 0), setting("KILN_TEST_CASES", 600));
    let [next, drawn, writers, failed] = [first, 0, 0, 0].map(AtomicU64::new);
    let work = || {
        let seeds = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        for seed in seeds.take_while(|seed| seed - first < count && failed.load(Relaxed) < MOST_FAILURES) {
            // A crash in generated code leaves no other trace; `--nocapture` shows this.
            println!("seed {seed}");
            match run_case(seed) {
                Ok([drew, wrote]) => {
                    drawn.fetch_add(drew.into(), Relaxed);
                    writers.fetch_add(wrote.into(), Relaxed)
                }
                Err(failure) => {
                    eprintln!("{failure}");
                    failed.fetch_add(1, Relaxed)
                }
            };
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(work);
        }
    });
    let [drawn, writers, failed] = [drawn, writers, failed].map(AtomicU64::into_inner);
    assert_eq!(failed, 0, "cases failed; see the lines that start with KILN_TEST_SEED");
    println!("{count} cases agree, {drawn} of them drew something, and {writers} wrote to storage");
    assert!(count < 50 || drawn * 10 >= count * 7, "too few cases drew something");
    assert!(count < 200 || writers * 20 >= count, "too few cases wrote to storage");
}
