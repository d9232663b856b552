//! Twists of texturing.

use kiln::*;

use super::target::{pixel_format, scramble};
use super::{Feature, Sketch};
use crate::support::Dice;

pub const FEATURES: &[Feature<Sketch>] = &[
    ("plain texture", 8, |s, d| {
        let size = d.array(|d| 1 << d.below(7));
        let mut sampler = filtered(d);
        sampler.wrap = [d.pick(&[Wrap::Repeat, Wrap::ClampToEdge]); 3];
        bind(s, 0, texture(TextureKind::D2, bytes(d), size, &sampler, d), d);
    }),
    ("any texture", 8, |s, d| {
        let unit = d.pick(&[0, 0, 0, 1, 1, 2, 3, 4, 5, 6, 7]);
        bind(s, unit, any_texture(d), d);
    }),
    ("anisotropy", 2, |s, d| {
        let mut sampler = any_sampler(d);
        sampler.max_anisotropy = d.pick(&[1.5, 2.0, 5.0, MAX_ANISOTROPY, f32::INFINITY]);
        bind(s, 0, any_texture(d).with_sampler(&sampler), d);
    }),
    ("shadow map", 1, |s, d| {
        let mut sampler = filtered(d);
        sampler.compare = Some(d.pick(&Compare::ALL));
        sampler.swizzle = [Swizzle::Red; 4];
        bind(s, 1, texture(TextureKind::D2, Format::F32, [32; 3], &sampler, d), d);
    }),
    ("texture function", 3, |s, d| {
        use {TexEnv::*, TextureChannels::*};
        let unit = some_unit(s, d);
        s.state.fixed.units[unit].env = Some(d.pick(&[Replace, Modulate, Decal, Blend, Add]));
        s.state.fixed.units[unit].channels = d.pick(&[Alpha, Color, ColorAndAlpha, Intensity]);
    }),
    ("combiner", 3, |s, d| {
        let unit = some_unit(s, d);
        s.state.fixed.units[unit].env =
            Some(TexEnv::Combine { color: combiner(s, 8, d), alpha: combiner(s, 6, d) });
    }),
    ("texgen", 3, texgen),
    ("texture matrix", 2, |s, d| {
        s.parameters.units[some_unit(s, d)].matrix = d.array(|d| d.floats(-1.0..2.0))
    }),
    ("bias of detail", 1, |s, d| s.parameters.lod_bias[some_unit(s, d)] = d.float(-3.0..3.0)),
];

fn bind(sketch: &mut Sketch, unit: usize, texture: Texture, dice: &mut Dice) {
    sketch.textures[unit] = Some(texture);
    sketch.state.fixed.units[unit].env.get_or_insert(dice.pick(&[
        TexEnv::Modulate,
        TexEnv::Modulate,
        TexEnv::Replace,
    ]));
    sketch.parameters.units[unit].color = dice.color();
    sketch.feed(Attribute::tex_coord(unit), dice);
}

/// A unit that has a texture, which it gets now if there is none.
pub fn some_unit(sketch: &mut Sketch, dice: &mut Dice) -> usize {
    if sketch.textures.iter().all(Option::is_none) {
        bind(sketch, 0, any_texture(dice), dice);
    }
    bound_unit(sketch, dice)
}

fn bound_unit(sketch: &Sketch, dice: &mut Dice) -> usize {
    dice.pick(&(0..FIXED_TEXTURE_UNITS).filter(|unit| sketch.textures[*unit].is_some()).collect::<Vec<_>>())
}

/// The formats that are filtered in integers.
fn bytes(dice: &mut Dice) -> Format {
    Format::new(Component::U8, dice.pick(&[1, 2, 4, 4, 4]), Conversion::Normalized).unwrap()
}

fn filtered(dice: &mut Dice) -> Sampler {
    let filter = |dice: &mut Dice| dice.pick(&[Filter::Nearest, Filter::Linear]);
    let mut sampler = Sampler::default();
    sampler.magnify = filter(dice);
    sampler.minify = if dice.chance(0.7) { sampler.magnify } else { filter(dice) };
    sampler.mipmap = dice.maybe(0.5, filter);
    sampler
}

pub fn any_sampler(dice: &mut Dice) -> Sampler {
    use {Swizzle::*, Wrap::*};
    let mut sampler = filtered(dice);
    sampler.wrap = dice.array(|dice| {
        dice.pick(&[Repeat, MirroredRepeat, ClampToEdge, ClampToBorder, Clamp, MirrorClampToEdge])
    });
    sampler.compare = dice.maybe(0.1, |dice| dice.pick(&Compare::ALL));
    sampler.clamps_reference = dice.flip();
    sampler.seamless = dice.flip();
    sampler.srgb = dice.chance(0.2);
    sampler.border = dice.color();
    if dice.chance(0.25) {
        sampler.swizzle = dice.array(|dice| dice.pick(&[Red, Green, Blue, Alpha, Zero, One]));
    }
    if dice.chance(0.2) {
        sampler.lod_bias = dice.float(-2.0..2.0);
        sampler.lod_range = [dice.float(-1.0..2.0), dice.float(0.0..4.0)];
        sampler.magnify_up_to = dice.pick(&[0.0, 0.5]);
    }
    sampler
}

fn any_texture(dice: &mut Dice) -> Texture {
    use TextureKind::*;
    let sampler = any_sampler(dice);
    let kind = dice.pick(&[D1, D2, D2, D2, D3, Cube, Cube, CubeArray, Rectangle, D1Array, D2Array, Buffer]);
    let format = if dice.chance(0.6) { bytes(dice) } else { pixel_format(dice) };
    let size = dice.array(|dice| dice.pick(&[1, 2, 3, 4, 7, 8, 16, 21, 32, 67]));
    if kind == Buffer {
        let mut texels = Image::new(format, size[0], size[1]).unwrap();
        scramble(&mut texels, dice);
        let buffer = kiln::Buffer::new(&texels.to_vec(Rows::BOTTOM_UP).unwrap()).unwrap();
        return Texture::from_buffer(format, &buffer, &sampler).unwrap();
    }
    texture(kind, format, size, &sampler, dice)
}

pub fn texture(
    kind: TextureKind,
    format: Format,
    [width, height, depth]: [u32; 3],
    sampler: &Sampler,
    dice: &mut Dice,
) -> Texture {
    use TextureKind::*;
    let mut size = match kind {
        D1 => [width, 1, 1],
        D1Array => [width, 1, depth.min(5)],
        Cube => [width, width, 6],
        CubeArray => [width, width, 6 * depth.min(3)],
        D3 | D2Array => [width, height, depth.min(8)],
        _ => [width, height, 1],
    };
    // An image that was drawn to keeps its pixels in another order.
    let was_a_target = dice.chance(0.25);
    let mut levels = Vec::new();
    loop {
        let slice = |_| {
            let mut image = Image::new(format, size[0], size[1]).unwrap();
            if was_a_target {
                image.clear(image.rect(), [0.0; 4], [true; 4]).unwrap();
            }
            scramble(&mut image, dice);
            image
        };
        levels.push((0..size[2]).map(slice).collect());
        let shrinking = &mut size[..if kind == D3 { 3 } else { 2 }];
        if kind == Rectangle || shrinking.iter().all(|len| *len == 1) || dice.chance(0.05) {
            return Texture::new(kind, levels, sampler).unwrap();
        }
        shrinking.iter_mut().for_each(|len| *len = (*len / 2).max(1));
    }
}

/// With one of the first `functions` functions: alpha has no dot product.
fn combiner(sketch: &Sketch, functions: usize, dice: &mut Dice) -> Combiner {
    use {CombineOp::*, CombineSource::*};
    let all = [Replace, Modulate, Add, AddSigned, Interpolate, Subtract, Dot3Rgb, Dot3Rgba];
    let arguments = dice.array(|dice| {
        let other = Unit(bound_unit(sketch, dice) as u8);
        let source = dice.pick(&[Texture, Texture, other, Constant, Primary, Previous]);
        CombineArgument { source, alpha: dice.chance(0.3), complement: dice.chance(0.3) }
    });
    Combiner { op: dice.pick(&all[..functions]), arguments, scale: dice.pick(&[1, 1, 2, 4]) }
}

fn texgen(sketch: &mut Sketch, dice: &mut Dice) {
    use TexGen::*;
    let unit = some_unit(sketch, dice);
    let modes = [ObjectLinear, EyeLinear, ReflectionMap, NormalMap, SphereMap];
    sketch.state.fixed.units[unit].generate =
        [5, 5, 4, 2].map(|allowed| dice.maybe(0.7, |dice| dice.pick(&modes[..allowed])));
    let parameters = &mut sketch.parameters.units[unit];
    [parameters.object_planes, parameters.eye_planes] =
        dice.array(|dice| dice.array(|dice| dice.floats(-1.0..1.0)));
    sketch.feed(Attribute::NORMAL, dice);
}
