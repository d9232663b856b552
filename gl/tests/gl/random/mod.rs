//! Random sequences of valid and invalid calls, with both back ends checking each other.
//!
//! `KILN_TEST_SECONDS` runs new sequences for that long, and `KILN_TEST_SEED` sets the first seed.

mod calls;
mod dice;

use std::time::Instant;

use crate::support::*;
use dice::Dice;

const QUICK_SEQUENCES: u64 = 8;
const CALLS_PER_SEQUENCE: usize = 1000;

const VERTEX_SOURCE: &str = "attribute vec4 p, q; varying vec4 v;
    void main() { gl_Position = p; gl_PointSize = q.x * 4.0; v = q; }";
const FRAGMENT_SOURCE: &str = "#ifdef GL_ES\nprecision mediump float;\n#endif
    uniform sampler2D image; varying vec4 v;
    void main() { if (v.x > 0.9) discard; gl_FragColor = v + texture2D(image, v.yz); }";

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| value.parse().expect("the setting is a whole number"))
}

/// Returns how many of its counted draws reached a pixel.
unsafe fn run_sequence(seed: u64) -> usize {
    eprintln!("KILN_TEST_SEED={seed}");
    let mut dice = Dice::new(seed);
    let _canvas = match seed % 8 {
        0 => Canvas::core(),
        1 => Canvas::es(),
        _ => Canvas::new(),
    };
    dice.program = use_program(&[(VERTEX_SHADER, VERTEX_SOURCE), (FRAGMENT_SHADER, FRAGMENT_SOURCE)]);
    if seed % 8 > 2 {
        glUseProgram(0);
    }
    calls::prepare(&mut dice);
    let mut visible_draws = 0;
    for call in 0..CALLS_PER_SEQUENCE {
        calls::random_call(&mut dice);
        if call % 10 == 0 {
            visible_draws += usize::from(calls::counted_draw(&mut dice) > 0);
        }
        // An internal error shows as this one, and no request here is large.
        assert_ne!(glGetError(), OUT_OF_MEMORY);
    }
    visible_draws
}

/// Calls that are all refused, or that draw nothing, would prove nothing.
pub unsafe fn run_sequences(seeds: impl Iterator<Item = u64>) {
    let counts: Vec<usize> = seeds.map(|seed| run_sequence(seed)).collect();
    eprintln!("draws that reached a pixel: {counts:?}");
    // One sequence may well start by turning everything off.
    assert!(counts.len() == 1 || counts.iter().sum::<usize>() >= 2 * counts.len(), "too little was drawn");
}

#[test]
fn no_sequence_of_calls_crashes_or_makes_the_back_ends_differ() {
    let stderr = in_own_process(&[("KILN_BACKEND", "verify")], || {
        let (first, start) = (setting("KILN_TEST_SEED").unwrap_or(0), Instant::now());
        let goes_on = |seed: &u64| match setting("KILN_TEST_SECONDS") {
            Some(seconds) => *seed == first || start.elapsed().as_secs() < seconds,
            None => seed - first < QUICK_SEQUENCES,
        };
        unsafe { run_sequences((first..).take_while(goes_on)) };
    });
    if let Some(stderr) = stderr {
        println!("{} sequences", stderr.matches("KILN_TEST_SEED").count());
        assert!(!stderr.contains("panicked"), "{stderr}");
    }
}
