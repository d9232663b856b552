//! Filtered lookups in each kind and format of texture.

use std::time::{Duration, Instant};

use criterion::{BenchmarkId, Criterion, Throughput};
use kiln::{
    Attribute, Backend, Compare, Component, Conversion, Draw, Filter, Format, Image, Mode, Parameters,
    Pipeline, Program, Sampler, State, Texture, TextureKind, Uniforms, VertexArray,
};

use crate::Kiln;
use crate::llvmpipe::Llvmpipe;
use crate::workload::{COVERING, LOOKUP_SIZE, Lookup, VERTEX_SHADER};

const KINDS: [(&str, TextureKind, bool); 5] = [
    ("2D", TextureKind::D2, false),
    ("2D, mipmapped", TextureKind::D2, true),
    ("array", TextureKind::D2Array, false),
    ("cube", TextureKind::Cube, false),
    ("3D", TextureKind::D3, false),
];

/// Each with OpenGL's name and number for it.
const FORMATS: [(&str, u32, Component, usize); 11] = [
    ("R8", 0x8229, Component::U8, 1),
    ("RG8", 0x822b, Component::U8, 2),
    ("RGBA8", 0x8058, Component::U8, 4),
    ("SRGB8_ALPHA8", Lookup::SRGB, Component::U8, 4),
    ("R16", 0x822a, Component::U16, 1),
    ("RGBA16", 0x805b, Component::U16, 4),
    ("R16F", 0x822d, Component::F16, 1),
    ("RGBA16F", 0x881a, Component::F16, 4),
    ("R32F", 0x822e, Component::F32, 1),
    ("RGBA32F", 0x8814, Component::F32, 4),
    ("DEPTH_COMPONENT32F, compared", Lookup::DEPTH, Component::F32, 1),
];

fn texture(lookup: &Lookup) -> Texture {
    let mut sampler = Sampler::default();
    (sampler.magnify, sampler.minify) = (Filter::Linear, Filter::Linear);
    sampler.mipmap = lookup.has_mipmaps.then_some(Filter::Linear);
    sampler.compare = lookup.compares().then_some(Compare::LessEqual);
    (sampler.srgb, sampler.seamless) = (lookup.internal_format == Lookup::SRGB, true);
    let level = |side: u32| {
        let image = Image::from_pixels(lookup.format, side, side, &lookup.texels(side * side)).unwrap();
        vec![image; lookup.slices() as usize]
    };
    Texture::new(lookup.kind, lookup.sides().map(level).collect(), &sampler).unwrap()
}

/// Gives the time for so many draws.
fn on_kiln(lookup: &Lookup) -> impl FnMut(u64) -> Duration {
    let program = Program::new(VERTEX_SHADER, &lookup.fragment_shader()).unwrap();
    let mut uniforms = Uniforms::new(&program);
    uniforms.set_texture("map", texture(lookup)).unwrap();
    let (pipeline, mut kiln) = (Pipeline::with_program(&State::default(), &program), Kiln::new(Backend::Jit));
    let parameters = Parameters::new(LOOKUP_SIZE, LOOKUP_SIZE);
    move |draws| {
        let (arrays, blocks) =
            ([VertexArray::new(Attribute::POSITION, Format::F32X2, &COVERING)], uniforms.blocks());
        let draw =
            Draw::new(&pipeline, &parameters, &arrays).uniform_blocks(&blocks).textures(uniforms.textures());
        let start = Instant::now();
        (0..draws).for_each(|_| {
            kiln.renderer.draw_arrays(&mut kiln.framebuffer, &draw, Mode::Triangles, 0..3).unwrap()
        });
        start.elapsed()
    }
}

/// The seconds that a draw took at best, unless the command line left it out.
fn measure(criterion: &mut Criterion, id: BenchmarkId, mut time: impl FnMut(u64) -> Duration) -> Option<f64> {
    let mut best = None::<f64>;
    criterion
        .benchmark_group("lookup")
        .throughput(Throughput::Elements(LOOKUP_SIZE.pow(2).into()))
        .bench_function(id, |b| {
            b.iter_custom(|draws| {
                let taken = time(draws);
                let each = taken.as_secs_f64() / draws as f64;
                best = Some(best.map_or(each, |best| best.min(each)));
                taken
            })
        });
    best
}

/// Ends with a table of how many times as fast as llvmpipe kiln is.
pub fn lookups(criterion: &mut Criterion, llvmpipe: Option<&Llvmpipe>) {
    let mut rows = Vec::new();
    for (name, internal_format, component, channels) in FORMATS {
        let conversion = if component.is_integer() { Conversion::Normalized } else { Conversion::Float };
        let format = Format::new(component, channels, conversion).unwrap();
        let ratios = KINDS.map(|(kind_name, kind, has_mipmaps)| {
            let lookup = Lookup { kind, has_mipmaps, format, internal_format };
            if lookup.compares() && kind == TextureKind::D3 {
                return None;
            }
            let id = |renderer: &str| BenchmarkId::new(renderer, format!("{name}, {kind_name}"));
            let own = measure(criterion, id("jit"), on_kiln(&lookup));
            Some(measure(criterion, id("llvmpipe"), llvmpipe?.lookups(&lookup))? / own?)
        });
        if ratios.iter().any(Option::is_some) {
            let cells = ratios.map(|ratio| ratio.map_or_else(String::new, |ratio| format!("{ratio:.1}x")));
            rows.push(format!("| {name} | {} |", cells.join(" | ")));
        }
    }
    if !rows.is_empty() {
        println!(
            "| Format | {} |\n| --- |{}",
            KINDS.map(|kind| kind.0).join(" | "),
            " ---: |".repeat(KINDS.len())
        );
        println!("{}", rows.join("\n"));
    }
}
