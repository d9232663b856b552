//! Which level of a texture each pixel takes.

use glam::Vec4Swizzles;

use super::rays::{Triangle, is_among};
use super::tex_coords::random_wall;
use super::*;

const LAST_LEVEL: u32 = 6;

/// Each level's red is its number in eighths.
fn numbered_levels(kind: TextureKind, size: [u32; 3]) -> Texture {
    let level = |level: u32| {
        let [width, height, depth] = size.map(|len| (len >> level).max(1));
        let mut image = Image::new(Format::F32X4, width, height).unwrap();
        image.clear(image.rect(), [f64::from(level) / 8.0, 0.0, 0.0, 1.0], [true; 4]).unwrap();
        vec![image; if kind == TextureKind::Cube { 6 } else { depth as usize }]
    };
    Texture::new(kind, (0..=LAST_LEVEL).map(level).collect(), &Sampler::default()).unwrap()
}

/// The level of detail for these steps in texels, before any bias.
fn level_of_detail(x: DVec3, y: DVec3, max_anisotropy: f64) -> f64 {
    if max_anisotropy == 1.0 {
        return x.length().max(y.length()).log2();
    }
    // The footprint's axes, found by trying every direction on the screen.
    let lengths = (0..90).map(|step| DVec2::from_angle(f64::from(2 * step).to_radians()));
    let length = lengths.map(|along| (x * along.x + y * along.y).length()).fold(0.0, f64::max);
    let width = x.cross(y).length() / length;
    (length / (length / width.max(1.0)).clamp(1.0, max_anisotropy)).log2()
}

fn judge(kind: TextureKind, size: [u32; 3]) {
    let texture = numbered_levels(kind, size);
    for_each_case(6, |bench, dice| {
        let mut sampler = Sampler::default();
        sampler.mipmap = Some(dice.pick(&[Filter::Linear, Filter::Linear, Filter::Nearest]));
        sampler.max_anisotropy =
            if kind == TextureKind::D1 { 1.0 } else { dice.pick(&[1.0, 1.0, 3.0, 16.0]) };
        if dice.chance(0.3) {
            [sampler.lod_bias, bench.parameters.lod_bias[0]] = dice.floats(-1.0..1.0);
            sampler.lod_range = [dice.float(-1.0..2.0), dice.float(2.0..7.0)];
        }
        bench.state.fixed.units[0].env = Some(TexEnv::Replace);
        bench.textures = vec![Some(texture.with_sampler(&sampler))];
        let positions = random_wall(dice);
        let (turn, scale) = (rotation(dice), number(dice, 0.5..5.0));
        let coordinates =
            positions.map(|position| floats((turn * doubles(position).xyw() * scale).extend(1.0)));
        let attributes = [(Attribute::POSITION, &positions[..]), (Attribute::tex_coord(0), &coordinates)];
        let (pixels, triangle) =
            (bench.draw(None, Mode::Triangles, &attributes, None), Triangle::new(positions.map(doubles)));

        let coordinate = |place| {
            Triangle::perspective(triangle.amounts(bench.device(place)), coordinates.map(doubles)).xyz()
        };
        let in_texels = |at: DVec3| match kind {
            TextureKind::Cube => at / at.abs().max_element() * f64::from(size[0]) / 2.0,
            _ => at * DVec3::from(size.map(|len| if len > 1 { len.into() } else { 0.0 })),
        };
        let level_at = |place: DVec2| {
            let step =
                |by: DVec2| (in_texels(coordinate(place + by * 1e-5)) - in_texels(coordinate(place))) * 1e5;
            level_of_detail(step(DVec2::X), step(DVec2::Y), sampler.max_anisotropy.into())
        };
        let mut judged = 0;
        for pixel in pixels.iter().step_by(7).filter(|pixel| pixel.color.w != 0.0) {
            // A level may be that of any place in the pixel's quad. Near the horizon, that says nothing.
            let quad = (pixel.centre / 2.0).floor() * 2.0;
            let places: Vec<_> = (0..9).map(|n| quad + DVec2::new((n % 3).into(), (n / 3).into())).collect();
            let nearness: Vec<_> =
                places.iter().map(|it| triangle.amounts(bench.device(*it)).element_sum()).collect();
            if nearness.iter().any(|it| !(0.8..1.25).contains(&(it / nearness[4]))) {
                continue;
            }
            let ([least, greatest], bias) =
                (sampler.lod_range.map(f64::from), sampler.lod_bias + bench.parameters.lod_bias[0]);
            let chosen = |lod: f64| {
                let level = (lod + f64::from(bias)).clamp(least, greatest).clamp(0.0, LAST_LEVEL.into());
                if sampler.mipmap == Some(Filter::Nearest) { (level + 0.5).ceil() - 1.0 } else { level }
            };
            // A cube's steps are whole pixels, taken along the tangent of a curve.
            let slack = if kind == TextureKind::Cube { 0.25 } else { 0.06 };
            let lods = places.into_iter().map(level_at);
            let expected: Vec<_> = lods.flat_map(|lod| [lod - slack, lod + slack]).map(chosen).collect();
            assert!(is_among(pixel.color.x * 8.0, &expected, 1e-4), "{pixel:?} is not among {expected:?}");
            judged += 1;
        }
        judged
    });
}

#[test]
fn levels_of_a_row() {
    judge(TextureKind::D1, [64, 1, 1]);
}

#[test]
fn levels_of_an_oblong_image() {
    judge(TextureKind::D2, [64, 20, 1]);
}

#[test]
fn levels_of_a_volume() {
    judge(TextureKind::D3, [16, 8, 64]);
}

#[test]
fn levels_of_a_cube() {
    judge(TextureKind::Cube, [100, 100, 1]);
}
