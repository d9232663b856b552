//! Single draw calls, on one thread: the JIT against the fallback and against llvmpipe, and fixed costs.

mod llvmpipe;
mod lookups;
mod workload;

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, Throughput};
use kiln::{
    Backend, Component, Conversion, DepthTest, Draw, Format, Framebuffer, KernelCache, Mode, Parameters,
    Pipeline, Renderer, State,
};

use llvmpipe::Llvmpipe;
use workload::{SIZE, Workload};

/// The depth test that lets a repeated draw do all its work again.
const DEPTH: DepthTest = DepthTest { compare: kiln::Compare::LessEqual, write: true };

struct Kiln {
    renderer: Renderer,
    framebuffer: Framebuffer,
    parameters: Parameters,
}

impl Kiln {
    fn new(backend: Backend) -> Self {
        let renderer = Renderer::builder().backend(backend).threads(1).cache(KernelCache::new(8)).build();
        let mut framebuffer = Framebuffer::new(SIZE, SIZE).unwrap();
        framebuffer.clear_color([0.0; 4]).unwrap();
        Self { renderer, framebuffer, parameters: Parameters::new(SIZE, SIZE) }
    }

    fn draw(&mut self, pipeline: &Pipeline, workload: &Workload) {
        self.parameters.model_view = workload.model_view;
        let arrays = workload.arrays();
        let draw = Draw::new(pipeline, &self.parameters, &arrays);
        self.renderer.draw_arrays(&mut self.framebuffer, &draw, workload.mode, 0..workload.vertices).unwrap();
    }
}

fn pipeline(depth: Option<DepthTest>) -> Pipeline {
    let mut state = State::default();
    state.depth = depth;
    Pipeline::new(&state)
}

fn compare(
    criterion: &mut Criterion,
    llvmpipe: Option<&Llvmpipe>,
    by: &str,
    workloads: impl IntoIterator<Item = (String, Workload)>,
) {
    let mut group = criterion.benchmark_group(by);
    let pipeline = pipeline(Some(DEPTH));
    for (name, workload) in workloads {
        group.throughput(Throughput::Elements(workload.mode.primitives(workload.vertices as usize) as u64));
        for backend in [Backend::Jit, Backend::Fallback] {
            let mut kiln = Kiln::new(backend);
            group.bench_function(BenchmarkId::new(backend.to_string(), &name), |b| {
                b.iter(|| kiln.draw(&pipeline, &workload))
            });
        }
        if let Some(llvmpipe) = llvmpipe {
            group.bench_function(BenchmarkId::new("llvmpipe", &name), |b| {
                b.iter_custom(|draws| llvmpipe.time(&workload, draws))
            });
        }
    }
}

fn throughput(criterion: &mut Criterion, llvmpipe: Option<&Llvmpipe>) {
    let floats = [Format::F32X3, Format::RGBA8];
    let whole = |component, channels, conversion| Format::new(component, channels, conversion).unwrap();
    let formats = [
        ("f32x3+u8x4", floats),
        ("f32x4+f32x4", [Format::F32X4; 2]),
        (
            "i16x3+u8x3",
            [whole(Component::I16, 3, Conversion::Float), whole(Component::U8, 3, Conversion::Normalized)],
        ),
        (
            "i32x2+u16x4",
            [whole(Component::I32, 2, Conversion::Float), whole(Component::U16, 4, Conversion::Normalized)],
        ),
        ("f64x3+f64x3", [whole(Component::F64, 3, Conversion::Float); 2]),
    ];
    let by_format =
        formats.map(|(name, formats)| (name.into(), Workload::new(Mode::Triangles, formats, 3, 10_000)));
    compare(criterion, llvmpipe, "format", by_format);
    let by_mode = Mode::CLASSIC.map(|mode| (format!("{mode:?}"), Workload::new(mode, floats, 4, 4000)));
    compare(criterion, llvmpipe, "mode", by_mode);
    let by_size = [(1, 20_000), (4, 8000), (16, 1000), (64, 100), (256, 8)];
    let by_size = by_size
        .map(|(side, cells)| (format!("{side} px"), Workload::new(Mode::Triangles, floats, side, cells)));
    compare(criterion, llvmpipe, "triangle size", by_size);
}

fn fixed_costs(criterion: &mut Criterion) {
    let triangle = Workload::new(Mode::Triangles, [Format::F32X3, Format::RGBA8], 2, 1);
    let pipelines = [Some(DEPTH), None].map(pipeline);
    let mut group = criterion.benchmark_group("fixed cost");
    group.bench_function("compile a plain kernel", |b| {
        let compile = |_| {
            let mut kiln = Kiln::new(Backend::Jit);
            kiln.draw(&pipelines[0], &triangle);
            kiln.renderer.cache().statistics().compile_time
        };
        b.iter_custom(|count| (0..count).map(compile).sum());
    });
    let mut kiln = Kiln::new(Backend::Jit);
    group.bench_function("repeat a one-triangle draw", |b| b.iter(|| kiln.draw(&pipelines[0], &triangle)));
    // A draw that differs from the one before finds its kernel in the cache.
    let mut turns = pipelines.iter().cycle();
    group.bench_function("one-triangle draw with a cache hit", |b| {
        b.iter(|| kiln.draw(turns.next().unwrap(), &triangle))
    });
}

fn main() {
    let quick = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(200));
    let mut criterion = quick.measurement_time(Duration::from_secs(1)).configure_from_args();
    let llvmpipe = Llvmpipe::load().inspect_err(|cause| eprintln!("skipping llvmpipe: {cause}")).ok();
    throughput(&mut criterion, llvmpipe.as_ref());
    lookups::lookups(&mut criterion, llvmpipe.as_ref());
    fixed_costs(&mut criterion);
    criterion.final_summary();
}
