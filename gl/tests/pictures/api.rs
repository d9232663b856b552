//! Scenes through the Rust API.

use kiln::*;

use crate::dice::Dice;
use crate::{HEIGHT, Setup, WIDTH, shaders};

const VERTICES: usize = 24;

fn renderer(Setup { backend, instructions, threads }: Setup) -> Renderer {
    Renderer::builder().backend(backend).instruction_set(instructions).threads(threads).build()
}

fn format(component: Component, channels: usize) -> Format {
    let conversion = if component.is_integer() { Conversion::Normalized } else { Conversion::Float };
    Format::new(component, channels, conversion).unwrap()
}

/// Elements of four numbers from 0 to 1, or from -1 if they have a sign.
fn elements(dice: &mut Dice, component: Component, count: usize) -> Vec<u8> {
    match component {
        Component::F32 => bytemuck::cast_slice(&dice.many(4 * count, 0.0, 1.0)).to_vec(),
        Component::F16 => {
            let halves = dice.many(4 * count, 0.0, 1.0).into_iter().map(half::f16::from_f32);
            halves.flat_map(half::f16::to_ne_bytes).collect()
        }
        _ => dice.bytes(count * format(component, 4).bytes()),
    }
}

fn texture(dice: &mut Dice) -> Texture {
    let component =
        dice.pick(&[Component::U8, Component::U8, Component::U16, Component::F16, Component::F32]);
    let mut sampler = Sampler::default();
    [sampler.magnify, sampler.minify] = [dice.pick(&[Filter::Nearest, Filter::Linear, Filter::Linear]); 2];
    sampler.mipmap = dice.pick(&[None, Some(Filter::Nearest), Some(Filter::Linear)]);
    sampler.wrap = [dice.pick(&[Wrap::Repeat, Wrap::Repeat, Wrap::MirroredRepeat, Wrap::ClampToEdge]); 3];
    sampler.srgb = dice.one_in(3);
    sampler.max_anisotropy = dice.pick(&[1.0, 1.0, 1.0, 4.0]);
    let level = |side: u32| {
        let texels = elements(dice, component, (side * side) as usize);
        vec![Image::from_pixels(format(component, 4), side, side, &texels).unwrap()]
    };
    Texture::new(TextureKind::D2, [16, 8, 4, 2, 1].map(level).into(), &sampler).unwrap()
}

fn state(dice: &mut Dice) -> State {
    let mut state = State::default();
    state.depth = dice.pick(&[None, Some(DepthTest::LESS)]);
    state.targets[0].blend = dice.pick(&[None, Some(Blend::ALPHA)]);
    state.targets[0].srgb = dice.one_in(4);
    state
}

/// In clip space, and partly outside the view.
fn positions(dice: &mut Dice) -> Vec<[f32; 4]> {
    let position = |_| {
        let [x, y, z] = dice.floats(-1.3, 1.3);
        [x, y, z, dice.float(0.8, 1.5)]
    };
    (0..VERTICES).map(position).collect()
}

fn picture(dice: &mut Dice, setup: Setup, draw: &Draw) -> (Vec<u8>, DrawStatistics) {
    use {Component::*, Mode::*};
    let colors = format(dice.pick(&[U8, U8, U16, F16, F32, F32]), 4);
    let allocate = if dice.one_in(4) { Image::multisampled } else { Image::new };
    let (mut framebuffer, mut renderer) = (Framebuffer::empty(), renderer(setup));
    let images = [(Attachment::Color(0), colors), (Attachment::Depth, Format::F32)];
    for (attachment, format) in images {
        framebuffer.attach(attachment, allocate(format, WIDTH, HEIGHT).unwrap()).unwrap();
    }
    framebuffer.clear_color(dice.floats(0.0, 1.0)).unwrap();
    framebuffer.clear_depth(1.0).unwrap();
    let mode = dice.pick(&[Triangles, Triangles, TriangleStrip, TriangleFan, Quads, LineStrip]);
    renderer.draw_arrays(&mut framebuffer, draw, mode, 0..VERTICES as u32).unwrap();

    let mut resolved = |(attachment, format)| {
        let (image, mut plain) =
            (framebuffer.image(attachment).unwrap(), Image::new(format, WIDTH, HEIGHT).unwrap());
        plain.blit(image, &Blit::new(image.rect(), image.rect())).unwrap();
        plain.to_vec(Rows::BOTTOM_UP).unwrap()
    };
    let bytes = images.map(&mut resolved).concat();
    (bytes, renderer.statistics())
}

pub fn fixed_function(dice: &mut Dice, setup: Setup) -> (Vec<u8>, DrawStatistics) {
    use Component::*;
    let (mut state, mut parameters) = (state(dice), Parameters::new(WIDTH, HEIGHT));
    if dice.one_in(2) {
        let lighting = state.fixed.lighting.get_or_insert_default();
        (lighting.lights[0], lighting.local_viewer) = (true, dice.one_in(2));
        lighting.color_material = Some((Faces::Both, ColorMaterial::AmbientAndDiffuse));
        state.fixed.normals = Normals::Normalized;
        let light = &mut parameters.lights[0];
        (light.position, light.attenuation) = ([0.2, 0.3, 2.0, 1.0], dice.floats(0.0, 0.3));
        (light.spot_cutoff, light.spot_exponent) = (dice.float(30.0, 80.0), dice.float(0.0, 4.0));
        (parameters.materials[0].specular, parameters.materials[0].shininess) =
            ([0.7; 4], dice.float(1.0, 60.0));
    }
    state.fixed.fog = dice.pick(&[None, None, Some(FogMode::Exp), Some(FogMode::Exp2)]);
    parameters.fog.density = dice.float(0.1, 1.0);
    state.fixed.units[0].env = dice.pick(&[None, Some(TexEnv::Modulate), Some(TexEnv::Decal)]);
    state.raster.polygon_smooth = dice.one_in(8);
    (state.raster.line_smooth, parameters.line_width) = (dice.one_in(2), dice.pick(&[1.0, 2.6]));

    let (positions, textures) = (positions(dice), [Some(texture(dice))]);
    let others =
        [(Attribute::COLOR, 4), (Attribute::NORMAL, 3), (Attribute::tex_coord(0), 2)].map(|(name, size)| {
            let component = dice.pick(&[U8, I16, U16, F16, F32]);
            (name, format(component, size), elements(dice, component, VERTICES))
        });
    let mut arrays = vec![VertexArray::new(Attribute::POSITION, format(F32, 4), &positions)];
    arrays.extend(others.iter().map(|(name, format, bytes)| VertexArray::new(*name, *format, bytes)));
    let pipeline = Pipeline::new(&state);
    picture(dice, setup, &Draw::new(&pipeline, &parameters, &arrays).textures(&textures))
}

pub fn shaders(dice: &mut Dice, setup: Setup) -> (Vec<u8>, DrawStatistics) {
    let program = Program::new(&shaders::vertex(dice), &shaders::fragment(dice)).unwrap();
    let mut uniforms = Uniforms::new(&program);
    uniforms.set("seed", dice.floats::<4>(-2.0, 2.0)).unwrap();
    let component = dice.pick(&[Component::U8, Component::I16, Component::F16]);
    let (positions, tints) = (positions(dice), elements(dice, component, VERTICES));
    let arrays = [
        VertexArray::new(program.attribute("position").unwrap(), format(Component::F32, 4), &positions),
        VertexArray::new(program.attribute("tint").unwrap(), format(component, 4), &tints),
    ];
    let (pipeline, parameters) =
        (Pipeline::with_program(&state(dice), &program), Parameters::new(WIDTH, HEIGHT));
    let (blocks, textures) = (uniforms.blocks(), [Some(texture(dice))]);
    picture(
        dice,
        setup,
        &Draw::new(&pipeline, &parameters, &arrays).uniform_blocks(&blocks).textures(&textures),
    )
}

pub fn compute(dice: &mut Dice, setup: Setup) -> (Vec<u8>, DrawStatistics) {
    const GROUPS: u32 = 30;
    let (program, mut renderer) = (Program::compute(&shaders::compute(dice)).unwrap(), renderer(setup));
    let (mut cells, mut sums) = (dice.many(4 * 20 * GROUPS as usize, -2.0, 2.0), [0u32; 3]);
    let mut storage = Storage::new(&program);
    storage.set_buffer("Cells", StorageBuffer::new(&mut cells).unwrap()).unwrap();
    storage.set_buffer("Sums", StorageBuffer::new(&mut sums).unwrap()).unwrap();
    renderer.dispatch(&Dispatch::new(&program).storage(&storage), [GROUPS, 1, 1]).unwrap();
    ([bytemuck::cast_slice(&cells), bytemuck::bytes_of(&sums)].concat(), renderer.statistics())
}
