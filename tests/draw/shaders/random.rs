//! Random programs with divergent control flow give the same bits on both back ends.

use kiln::*;

use super::generator::Generator;
use crate::support::{Dice, assert_compiled_at_full_width, renderer, renderer_for, setting, widths};

const SIZE: u32 = 16;
const OLDER: [InstructionSet; 2] = [InstructionSet::Sse41, InstructionSet::Portable];

/// An image whose samples differ.
fn multisampled(dice: &mut Dice) -> Result<Image> {
    let (positions, mut framebuffer) = (confetti(dice), Framebuffer::empty());
    let arrays =
        [Attribute::POSITION, Attribute::COLOR].map(|name| VertexArray::new(name, Format::F32X4, &positions));
    framebuffer.attach(Attachment::Color(0), Image::multisampled(Format::RGBA8, 8, 8)?)?;
    let (pipeline, parameters) = (Pipeline::new(&State::default()), Parameters::new(8, 8));
    let (draw, vertices) = (Draw::new(&pipeline, &parameters, &arrays), 0..positions.len() as u32);
    renderer(Backend::Fallback, 1).draw_arrays(&mut framebuffer, &draw, Mode::Triangles, vertices)?;
    Ok(framebuffer.detach(Attachment::Color(0)).unwrap())
}

fn uniforms(dice: &mut Dice, program: &Program) -> Result<Uniforms> {
    let mut image = Image::new(Format::RGBA8, 4, 4)?;
    let mut texels = [0; 64];
    dice.fill(&mut texels);
    image.write(Rect::sized(4, 4), &texels, Rows::BOTTOM_UP)?;
    let mut uniforms = Uniforms::new(program);
    let outcomes = [
        uniforms.set("uv", dice.floats::<20>(-1.0..1.0)),
        uniforms.set("um", dice.floats::<16>(-1.0..1.0)),
        uniforms.set("ui", dice.signed(-2..=5)),
        uniforms.set("ub", dice.flip()),
        uniforms.set_texture("image", Texture::from_image(image, &Sampler::default())?),
        uniforms.set_texture("samples", Texture::from_image(multisampled(dice)?, &Sampler::default())?),
    ];
    // A program need not use them all.
    outcomes
        .into_iter()
        .filter(|outcome| !matches!(outcome, Err(kiln::Error::UnknownName { .. })))
        .collect::<Result<()>>()?;
    Ok(uniforms)
}

fn confetti(dice: &mut Dice) -> Vec<[f32; 4]> {
    let triangle = |_| {
        let [x, y, z] = dice.floats(-1.0..1.0);
        dice.array::<_, 3>(|dice| [x + dice.float(-0.3..0.3), y + dice.float(-0.3..0.3), z, 1.0])
    };
    (0..60).flat_map(triangle).collect()
}

fn run(dice: &mut Dice, [vertex, fragment]: &[String; 2], set: InstructionSet) -> Result<()> {
    let program = Program::new(vertex, fragment)?;
    let uniforms = uniforms(dice, &program)?;
    let strip = [[-1.0, -1.0], [-1.0, 1.0], [-0.2, -1.0], [0.3, 1.0], [1.0, -1.0], [1.0, 1.0]];
    let positions = strip.map(|[x, y]| (dice.float(0.5..2.0), x, y)).map(|(w, x, y)| [x * w, y * w, 0.0, w]);
    let tints = strip.map(|_| dice.floats::<4>(-1.0..1.5));
    let arrays = [
        VertexArray::new(program.attribute("position")?, Format::F32X4, &positions),
        VertexArray::new(program.attribute("tint")?, Format::F32X4, &tints),
    ];
    let mut state = State::default();
    state.count_samples = true;
    let (pipeline, parameters) = (Pipeline::with_program(&state, &program), Parameters::new(SIZE, SIZE));
    let blocks = uniforms.blocks();
    let draw =
        Draw::new(&pipeline, &parameters, &arrays).uniform_blocks(&blocks).textures(uniforms.textures());

    let mut framebuffer = Framebuffer::empty();
    let new_image = if dice.chance(0.25) { Image::multisampled } else { Image::new };
    framebuffer
        .attach(Attachment::Color(0), new_image(dice.pick(&[Format::RGBA8, Format::F32X4]), SIZE, SIZE)?)?;
    let mut renderer = renderer_for(Backend::Verify, set);
    renderer.draw_arrays(&mut framebuffer, &draw, Mode::TriangleStrip, 0..6)?;
    assert_eq!(renderer.statistics().jit_draws, 1);
    assert!(framebuffer.samples_passed() >= u64::from(SIZE * SIZE / 2));

    // Small primitives that overlap, so that the pixels which wait for a shader meet each other.
    let (mode, positions) = (dice.pick(&[Mode::Points, Mode::Lines, Mode::Triangles]), confetti(dice));
    let tints: Vec<_> = positions.iter().map(|_| dice.floats::<4>(-1.0..1.5)).collect();
    let arrays = [
        VertexArray::new(program.attribute("position")?, Format::F32X4, &positions),
        VertexArray::new(program.attribute("tint")?, Format::F32X4, &tints),
    ];
    framebuffer.attach(Attachment::Depth, new_image(Format::F32, SIZE, SIZE)?)?;
    framebuffer.attach(Attachment::Stencil, new_image(Format::STENCIL, SIZE, SIZE)?)?;
    framebuffer.clear_depth(0.75)?;
    let compare = dice.pick(&[Compare::Less, Compare::GreaterEqual, Compare::NotEqual]);
    state.depth = Some(DepthTest { compare, write: dice.chance(0.8) });
    state.stencil = dice.maybe(0.3, |_| [Stencil { pass: StencilOp::Increment, ..Stencil::default() }; 2]);
    state.targets[0].blend = dice.maybe(0.5, |_| Blend::ALPHA);
    let pipeline = Pipeline::with_program(&state, &program);
    let draw =
        Draw::new(&pipeline, &parameters, &arrays).uniform_blocks(&blocks).textures(uniforms.textures());
    let before = framebuffer.samples_passed();
    renderer.draw_arrays(&mut framebuffer, &draw, mode, 0..positions.len() as u32)?;
    assert_eq!(renderer.statistics().jit_draws, 2);
    assert!(framebuffer.samples_passed() > before);
    assert_compiled_at_full_width(&renderer);
    Ok(())
}

#[test]
fn both_back_ends_agree() {
    let first = setting("KILN_TEST_SEED", 0);
    for seed in first..first + setting("KILN_TEST_CASES", 100) {
        println!("KILN_TEST_SEED={seed}");
        let mut dice = Dice::new(seed);
        let sources = [Stage::Vertex, Stage::Fragment].map(|stage| Generator::shader(&mut dice, stage));
        let (scene, older) = (dice.bits(), dice.maybe(0.3, |dice| dice.pick(&OLDER)));
        for set in widths().into_iter().chain(older) {
            if let Err(error) = run(&mut Dice::new(scene.into()), &sources, set) {
                panic!("{}\nKILN_TEST_SEED={seed}, {set:?}: {error}", sources.join("\n"));
            }
        }
    }
}
