//! Values worked out from the OpenGL specification, so that the back ends cannot be wrong together.

mod assembly;
mod clipping;
mod fetch;
mod lighting;
mod lines_and_points;
mod multisample;
mod output;
mod polygons;
mod sampling;
mod tex_coords;
mod tex_env;

use kiln::{Filter, Format, Image, Sampler, TexEnv, Texture, Wrap};

use crate::support::{Canvas, Color};

fn image(format: Format, width: u32, texels: &[Color]) -> Image {
    let mut image = Image::new(format, width, texels.len() as u32 / width).unwrap();
    let values: Vec<_> = texels.iter().map(|texel| texel.map(f64::from)).collect();
    image.write_values(image.rect(), &values).unwrap();
    image
}

fn sampler(filter: Filter, wrap: Wrap) -> Sampler {
    let mut sampler = Sampler::default();
    (sampler.magnify, sampler.minify, sampler.mipmap, sampler.wrap) = (filter, filter, None, [wrap; 3]);
    sampler
}

/// An RGBA8 texture that is neither filtered nor repeated.
fn blocks(width: u32, texels: &[Color]) -> Texture {
    Texture::from_image(image(Format::RGBA8, width, texels), &sampler(Filter::Nearest, Wrap::ClampToEdge))
        .unwrap()
}

/// Makes fragments take their colour from `texture` alone.
fn show(canvas: &mut Canvas, texture: Texture) {
    canvas.state.fixed.units[0].env = Some(TexEnv::Replace);
    canvas.textures = vec![Some(texture)];
}

fn grey(level: f32) -> Color {
    [level, level, level, 1.0]
}

fn each(channel: impl FnMut(usize) -> f32) -> Color {
    std::array::from_fn(channel)
}

fn mix(from: Color, to: Color, share: f32) -> Color {
    each(|i| from[i] + (to[i] - from[i]) * share)
}
