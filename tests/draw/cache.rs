//! The kernel cache.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use kiln::*;

use crate::support::*;

fn canvas(cache: &KernelCache, threads: usize, size: u32) -> Canvas {
    Canvas::new(renderer_with_cache(Backend::Jit, threads, cache), size)
}

/// Draws with a kernel of its own for each `number`.
pub fn draw_with_kernel(canvas: &mut Canvas, number: usize) {
    let digit = |place: u32| BLEND_FACTORS[2 + number / 12usize.pow(place) % 12];
    let [color, alpha] = [0, 2].map(|place| Blend::sum(digit(place), digit(place + 1)).color);
    canvas.state.targets[0].blend = Some(Blend { color, alpha });
    canvas.cover(0.0);
}

#[test]
fn the_least_recently_used_kernel_is_evicted() {
    let cache = KernelCache::new(2);
    let mut canvas = canvas(&cache, 1, 8);
    for (number, compiled) in [(0, 1), (1, 2), (0, 2), (2, 3), (0, 3), (1, 4)] {
        draw_with_kernel(&mut canvas, number);
        assert_eq!(cache.statistics().compiled, compiled, "after kernel {number}");
    }
    let full = cache.statistics();
    assert_eq!((full.misses, full.evictions, full.kernels), (4, 2, 2));
    assert!(full.hits >= 2 && !full.compile_time.is_zero());
    cache.set_capacity(1);
    drop(canvas);
    let shrunk = cache.statistics();
    assert!(
        shrunk.kernels == 1 && (1..full.code_bytes).contains(&shrunk.code_bytes),
        "{full:?}, then {shrunk:?}"
    );
}

#[test]
fn numbers_and_state_without_effect_share_a_kernel() {
    let cache = KernelCache::new(8);
    let mut canvas = canvas(&cache, 1, 8);
    canvas.paint(RED, 0.0);
    canvas.parameters.scissor = Rect::sized(3, 1);
    canvas.state.raster.line_stipple = true;
    canvas.state.alpha_test = Some(Compare::Always);
    canvas.state.fixed.normals = Normals::Normalized;
    canvas.clear(CLEAR);
    canvas.paint(BLUE, 0.5);
    canvas.assert_picture(&["bbb"]);
    assert_eq!(cache.statistics().compiled, 1);
}

#[test]
fn a_kernel_can_be_evicted_while_another_thread_runs_it() {
    let cache = KernelCache::new(1);
    let done = AtomicBool::new(false);
    let draw_until_done = |threads| {
        let mut canvas = canvas(&cache, threads, 256);
        canvas.state.count_samples = true;
        let layers = [[0.0, 0.0], [256.0, 0.0], [256.0, 256.0], [0.0, 256.0]].repeat(50);
        let mut draws = 0;
        while draws == 0 || !done.load(Relaxed) {
            canvas.draw(Mode::Quads, &layers);
            draws += 1;
            // Reading waits for the draw. Otherwise a slow host would queue far more than it can finish.
            assert_eq!(canvas.framebuffer.samples_passed(), draws * 50 * 256 * 256);
        }
    };
    std::thread::scope(|scope| {
        for threads in [1, 2] {
            scope.spawn(move || draw_until_done(threads));
        }
        let evictor = scope.spawn(|| {
            let mut canvas = canvas(&cache, 1, 8);
            (0..30).for_each(|number| draw_with_kernel(&mut canvas, number));
        });
        let evicted = evictor.join();
        done.store(true, Relaxed);
        evicted.unwrap();
    });
    assert!(cache.statistics().evictions >= 30);
}

#[test]
fn a_cold_key_starts_on_the_fallback_and_is_compiled_once_that_pays() {
    let mut canvas = Canvas::new(renderer_with_cache(Backend::Auto, 1, &KernelCache::new(8)), 512);
    canvas.draw(Mode::Triangles, &[[0.0, 0.0], [2.0, 0.0], [0.0, 2.0]]);
    assert_eq!(
        (canvas.renderer.statistics().fallback_draws, canvas.renderer.cache().statistics().compiled),
        (1, 0)
    );
    for _ in 0..20 {
        canvas.draw(Mode::Triangles, &[[0.0, 0.0], [512.0, 0.0], [0.0, 512.0]]);
    }
    assert!(canvas.renderer.statistics().jit_draws >= 10);
}
