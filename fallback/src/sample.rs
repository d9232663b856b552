//! Reads texels.

use kiln_pipeline::ir::Site;
use kiln_pipeline::{BoundTexture, Format, Surface, srgb};

use crate::fetch;
use crate::output::multiply;

fn slice_at(texture: &BoundTexture, level: u32, slice: u32) -> &Surface {
    let slices = texture.levels.slices(level);
    &slices[(slice as usize).min(slices.len() - 1)]
}

pub fn size(texture: &BoundTexture, level: u32, axis: u8) -> u32 {
    let slices = texture.levels.slices(level);
    let sizes = [slices[0].extent().width, slices[0].extent().height, slices.len() as u32];
    match usize::from(axis) {
        axis @ 0..3 => sizes[axis],
        axis => (65536.0 * sizes[axis - 3] as f32).to_bits(),
    }
}

pub fn texel(texture: &BoundTexture, site: Site<u32>, channel: u8) -> u32 {
    let samples = u32::from(texture.key.samples);
    let surface = slice_at(texture, site.level, site.slice / samples);
    let extent = surface.extent();
    let bytes = surface.pixel(
        site.x.min(extent.width - 1),
        site.y.min(extent.height - 1),
        (site.slice % samples) as u8,
    );
    match *bytes {
        _ if texture.key.srgb && channel < 3 => {
            srgb::DECODE[usize::from(bytes[usize::from(channel)])].to_bits()
        }
        [red, green, blue, alpha] if extent.format == Format::RGBA8 && !texture.key.srgb => {
            u32::from_le_bytes([red, green, blue, alpha])
        }
        _ => fetch::channel(extent.format, bytes, channel.into()),
    }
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

/// Channels `half` and `half + 2` of the filtered colour, as a pair.
pub fn bilinear(texture: &BoundTexture, site: Site<u32>, repeat: [bool; 2], half: u8) -> u32 {
    let surface = slice_at(texture, site.level, site.slice);
    let [left, right] = neighbours(site.x, surface.extent().width, repeat[0]);
    let rows = neighbours(site.y, surface.extent().height, repeat[1]);
    // Across, the weights sum to 127, so that both fit signed bytes.
    let fraction = |position: u32| (position as u16 >> 1) as i16;
    let (across, up) = (multiply(fraction(site.x), 127), fraction(site.y));
    let rows = rows.map(|y| [left, right].map(|x| surface.pixel(x, y, 0)));
    let filtered = |channel: usize| {
        let [lower, upper] = rows.map(|[left, right]| {
            i16::from(left[channel]) * (127 - across) + i16::from(right[channel]) * across
        });
        (lower + multiply(upper - lower, up)) as u32
    };
    filtered(half.into()) | filtered(usize::from(half) + 2) << 16
}
