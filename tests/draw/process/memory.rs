//! Memory stays bounded.

use kiln::*;

use crate::cache::draw_with_kernel;
use crate::stages;
use crate::support::*;

const MEGABYTE: u64 = 1 << 20;

/// A size in bytes from `/proc/self/status`.
fn status(field: &str) -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let value = status.lines().find_map(|line| line.strip_prefix(field)?.strip_prefix(':')).unwrap();
    value.trim_end_matches("kB").trim().parse::<u64>().unwrap() * 1024
}

#[test]
fn memory_stays_flat_over_many_kernels_through_a_small_cache() {
    isolated(|| {
        const WARM_UP: usize = 50;
        let count = setting("KILN_TEST_KERNELS", 400) as usize;
        let cache = KernelCache::new(8);
        let mut canvas = Canvas::new(renderer_with_cache(Backend::Jit, 1, &cache), 8);
        (0..WARM_UP).for_each(|number| draw_with_kernel(&mut canvas, number));
        let before = status("RssAnon");
        (WARM_UP..WARM_UP + count).for_each(|number| draw_with_kernel(&mut canvas, number));
        assert_eq!(cache.statistics().compiled as usize, WARM_UP + count);
        // Leaking one page with each kernel would take more, even in the short run.
        let growth = status("RssAnon").saturating_sub(before);
        assert!(growth < MEGABYTE, "{count} kernels took {growth} bytes");
    });
}

#[test]
fn a_draw_of_twenty_million_triangles_flushes_rather_than_grows() {
    isolated(|| {
        const TRIANGLES: usize = 20_000_000;
        // A strip that runs to and fro along the bottom row. Every other triangle covers one pixel's centre.
        let positions: Vec<_> =
            (0..256).map(|vertex| [(vertex / 2) as f32, (vertex % 2) as f32 * 1.2]).collect();
        let to_and_fro: Vec<u8> = (0..=255).chain((0..=255).rev()).collect();
        let laps = TRIANGLES.div_ceil(to_and_fro.len());
        let indices = to_and_fro.repeat(laps);
        let mut canvas = Canvas::new(renderer(Backend::Jit, 2), 128);
        canvas.state.count_samples = true;
        canvas.array(Attribute::POSITION, &positions);
        let before = status("VmHWM");
        canvas.submit(Mode::TriangleStrip, &[], 0..0, Some(&Indices::from(&indices[..]))).unwrap();
        assert_eq!(canvas.framebuffer.samples_passed(), laps as u64 * 2 * 127);
        let growth = status("VmHWM") - before;
        assert!(growth < 96 * MEGABYTE, "the draw took {} MB", growth / MEGABYTE);
    });
}

#[test]
fn waiting_draws_do_not_keep_every_replaced_buffer_alive() {
    isolated(|| {
        let mut positions = vec![[0.0f32; 2]; 1 << 19];
        positions[1..3].copy_from_slice(&[[8.0, 0.0], [0.0, 8.0]]);
        let mut canvas = Canvas::new(renderer(Backend::Jit, 2), 8);
        canvas.state.count_samples = true;
        let before = status("VmHWM");
        for _ in 0..200 {
            let buffer = Buffer::new(&positions).unwrap();
            let arrays = [VertexArray::in_buffer(Attribute::POSITION, Format::F32X2, &buffer)];
            canvas.submit(Mode::Triangles, &arrays, 0..3, None).unwrap();
        }
        assert_eq!(canvas.framebuffer.samples_passed(), 200 * 28);
        let growth = status("VmHWM") - before;
        assert!(growth < 200 * MEGABYTE, "800 MB of buffers took {} MB", growth / MEGABYTE);
    });
}

#[test]
fn under_a_memory_cap_large_requests_are_errors() {
    isolated(|| {
        let cap = status("VmSize") + 256 * MEGABYTE;
        let limit = libc::rlimit { rlim_cur: cap, rlim_max: cap };
        // SAFETY: the limit outlives the call.
        assert_eq!(unsafe { libc::setrlimit(libc::RLIMIT_AS, &limit) }, 0);
        assert_eq!(Framebuffer::new(MAX_SIZE, MAX_SIZE).err(), Some(Error::OutOfMemory));
        assert_eq!(Image::multisampled(Format::F32X4, MAX_SIZE, MAX_SIZE).err(), Some(Error::OutOfMemory));
        assert_eq!(Buffer::zeroed(1 << 32).err(), Some(Error::OutOfMemory));
        assert_eq!(Buffer::zeroed(usize::MAX).err(), Some(Error::OutOfMemory));
    });
}

#[test]
fn amplifying_shaders_stream_their_output() {
    isolated(|| {
        // 64 patches of 4,225 points, each of which becomes 64: at least 270 MB of records.
        let evaluation = "layout(quads, point_mode) in; void main() { gl_Position = vec4(gl_TessCoord, 1); }";
        let geometry = "layout(points) in; layout(points, max_vertices = 64) out;
            void main() {
                for (int i = 0; i < 64; i++) { gl_Position = gl_in[0].gl_Position * 0.5; EmitVertex(); }
            }";
        let shaders =
            [stages::NUMBERED, (Stage::TessellationEvaluation, evaluation), (Stage::Geometry, geometry)];
        let (mut state, mut parameters) = (State::default(), Parameters::new(8, 8));
        (state.count_samples, parameters.tessellation_levels) = (true, [64.0; 6]);
        let pipeline = Pipeline::with_program(&state, &stages::builder(&shaders).build().unwrap());
        let (draw, mut layers) = (Draw::new(&pipeline, &parameters, &[]), [Framebuffer::new(8, 8).unwrap()]);
        let (mut destination, before) = (Destination::new(&mut layers), status("VmHWM"));
        renderer(Backend::Jit, 2).stream_arrays(&mut destination, &draw, Mode::Patches(1), 0..64).unwrap();
        assert_eq!(destination.generated(), 64 * 65 * 65 * 64);
        assert!(layers[0].samples_passed() >= 64 * 63 * 63 * 64);
        let growth = status("VmHWM") - before;
        assert!(growth < 64 * MEGABYTE, "the draw took {} MB", growth / MEGABYTE);
    });
}
