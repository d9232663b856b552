//! Reads texels.

use kiln_pipeline::ir::{Footprint, Site};
use kiln_pipeline::{BoundTexture, Format, Surface, srgb};

use crate::fetch;
use crate::output::multiply;

fn slice_at(texture: &BoundTexture, level: u32, slice: u32) -> &Surface {
    let slices = texture.levels.slices(level);
    &slices[(slice as usize).min(slices.len() - 1)]
}

pub fn size(texture: &BoundTexture, level: u32, axis: u8) -> u32 {
    let slices = texture.levels.slices(level);
    let (extent, borders) = (slices[0].extent(), 2 * u32::from(texture.key.bordered));
    let sizes = [extent.width - borders, extent.height - borders, slices.len() as u32];
    match usize::from(axis) {
        axis @ 0..3 => sizes[axis],
        axis => (65536.0 * sizes[axis - 3] as f32).to_bits(),
    }
}

pub fn texel(texture: &BoundTexture, site: Site<u32>, channel: u8) -> u32 {
    texel_as(texture.key.format, texture, site, channel)
}

fn texel_as(format: Format, texture: &BoundTexture, site: Site<u32>, channel: u8) -> u32 {
    let samples = u32::from(texture.key.samples);
    let surface = slice_at(texture, site.level, site.slice / samples);
    let extent = surface.extent();
    let bytes = surface.pixel(
        site.x.min(extent.width - 1),
        site.y.min(extent.height - 1),
        (site.slice % samples) as u8,
    );
    if texture.key.srgb && channel < 3 {
        srgb::DECODE[usize::from(bytes[usize::from(channel)])].to_bits()
    } else if format.is_bytes() && !texture.key.srgb {
        bytes.iter().rev().fold(0, |word, byte| word << 8 | u32::from(*byte))
    } else {
        fetch::channel(format, bytes, channel.into())
    }
}

/// One channel, filtered in floats along as many axes as there are weights.
pub fn filtered(texture: &BoundTexture, footprint: Footprint<u32>, weights: &[f32], channel: u8) -> u32 {
    let tap = |tap: usize| {
        f32::from_bits(texel_as(texture.key.filtered_format(), texture, footprint.tap(tap), channel))
    };
    let between = |low: f32, high: f32, weight: f32| libm::fmaf(high - low, weight, low);
    let row = |row: usize| between(tap(2 * row), tap(2 * row + 1), weights[0]);
    weights.get(1).map_or_else(|| row(0), |up| between(row(0), row(1), *up)).to_bits()
}

/// The texels before and after a 16.16 position.
fn neighbours(position: u32, size: u32, repeat: bool) -> [u32; 2] {
    let (before, last) = (position as i32 >> 16, size as i32 - 1);
    let inside = |index: i32| (0..=last).contains(&index);
    match repeat {
        true => [if inside(before) { before } else { last }, if inside(before + 1) { before + 1 } else { 0 }],
        false => [before.clamp(0, last), (before + 1).clamp(0, last)],
    }
    .map(|index| index as u32)
}

/// Channels `half` and `half + 2` of the filtered colour, as a word of 16-bit fixed point.
pub fn bilinear(texture: &BoundTexture, site: Site<u32>, repeat: [bool; 2], half: u8) -> u32 {
    let surface = slice_at(texture, site.level, site.slice);
    let [left, right] = neighbours(site.x, surface.extent().width, repeat[0]);
    let rows = neighbours(site.y, surface.extent().height, repeat[1]);
    // Across, the weights sum to 127, so that both fit signed bytes.
    let fraction = |position: u32| (position as u16 >> 1) as i16;
    let (across, up) = (multiply(fraction(site.x), 127), fraction(site.y));
    let rows = rows.map(|y| [left, right].map(|x| surface.pixel(x, y, 0)));
    let filtered = |channel: usize| {
        if channel >= surface.extent().format.channels() {
            return 0;
        }
        let [lower, upper] = rows.map(|[left, right]| {
            i16::from(left[channel]) * (127 - across) + i16::from(right[channel]) * across
        });
        (lower + multiply(upper - lower, up)) as u32
    };
    filtered(half.into()) | filtered(usize::from(half) + 2) << 16
}
