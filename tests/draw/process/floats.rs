//! The caller's floating-point traps, rounding and flushing to zero change nothing, and stay as they were.

use std::arch::asm;

use kiln::*;

use crate::support::*;

const DEFAULT: u32 = 0x1f80;
/// Values of MXCSR: every trap on; rounding down, up and toward zero; and denormals as zero.
const MODES: [u32; 5] = [0, DEFAULT | 0x2000, DEFAULT | 0x4000, DEFAULT | 0x6000, DEFAULT | 0x8040];

fn under<T>(word: u32, calls: impl FnOnce() -> T) -> T {
    let mut after = 0u32;
    // SAFETY: the words are valid, and `calls` leaves all arithmetic to kiln, which is what is tested.
    let outcome = unsafe {
        asm!("ldmxcsr [{}]", in(reg) &word);
        let outcome = calls();
        asm!("stmxcsr [{}]", "ldmxcsr [{}]", in(reg) &mut after, in(reg) &DEFAULT);
        outcome
    };
    assert_eq!(after & !0x3f, word);
    outcome
}

/// The bytes that come out of each kind of call that computes.
fn use_everything(backend: Backend, threads: usize) -> Result<Vec<Vec<u8>>> {
    const CORNERS: [[f32; 2]; 6] =
        [[-0.9, -0.7], [0.8, -0.3], [0.1, 0.9], [f32::NAN, 0.0], [3e38, 1e-40], [0.0; 2]];
    let mut renderer = renderer_with_cache(backend, threads, &KernelCache::new(4));
    let mut framebuffer = Framebuffer::new(128, 128)?;
    framebuffer.attach(COLOR, Image::new(Format::F32X4, 128, 128)?)?;
    framebuffer.clear_color([0.1, 1e-40, 0.7, 1.0])?;
    framebuffer.clear_depth(1e-40)?;

    let mut texels = Image::new(Format::RGBA8, 3, 1)?;
    texels.write_values(texels.rect(), &[[0.1, 0.5, 0.9, 0.3], [0.7; 4], [f64::NAN; 4]])?;
    let textures = [Some(Texture::new(TextureKind::D2, texels.mipmaps(true)?, &Sampler::default())?)];
    let program = Program::new(
        "attribute vec2 p; varying vec2 v; void main() { v = p / 3.0; gl_Position = vec4(p, v.x, 1.1); }",
        "uniform sampler2D t; varying vec2 v;
         void main() { gl_FragColor = vec4(1.0 / 3.0, v.x * 1e-39, 1.0 / v.y, texture2D(t, v).r); }",
    )?;
    let (pipeline, uniforms) = (Pipeline::with_program(&State::default(), &program), Uniforms::new(&program));
    let (parameters, blocks) = (Parameters::new(128, 128), uniforms.blocks());
    let arrays = [VertexArray::new(program.attribute("p")?, Format::F32X2, &CORNERS)];
    let draw = Draw::new(&pipeline, &parameters, &arrays).uniform_blocks(&blocks).textures(&textures);
    let instances = if backend == Backend::Jit { 300 } else { 1 };
    renderer.draw_arrays(&mut framebuffer, &draw.instances(instances, 0), Mode::Triangles, 0..6)?;
    let transformed = renderer.transform(&draw, 0..3)?;

    let floats = framebuffer.image(COLOR).expect("it was attached").clone();
    let mut small = Image::new(Format::RGBA8, 50, 50)?;
    small.blit(&floats, &Blit::new(floats.rect(), small.rect()))?;
    Ok(vec![
        floats.to_vec(Rows::BOTTOM_UP)?,
        small.to_vec(Rows::BOTTOM_UP)?,
        framebuffer.read_color(Rows::BOTTOM_UP)?,
        bytemuck::cast_slice(&framebuffer.read_depth(Rows::BOTTOM_UP)?).to_vec(),
        transformed.iter().flat_map(|vertex| vertex.clip).flat_map(f32::to_le_bytes).collect(),
    ])
}

#[test]
fn no_mode_changes_a_bit() {
    isolated(|| {
        for (backend, threads) in [(Backend::Jit, 3), (Backend::Jit, 1), (Backend::Fallback, 1)] {
            // These come first, so that workers start and tables are built under them.
            let outcomes = MODES.map(|word| under(word, || use_everything(backend, threads).unwrap()));
            let expected = use_everything(backend, threads).unwrap();
            assert!(expected[0].chunks(16).collect::<std::collections::HashSet<_>>().len() > 1000);
            for (word, outcome) in MODES.into_iter().zip(outcomes) {
                let differing = outcome.iter().zip(&expected).position(|(found, expected)| found != expected);
                assert_eq!(differing, None, "{word:#x} on {backend} with {threads} threads");
            }
        }
    });
}
