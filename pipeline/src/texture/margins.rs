//! Copies of images with the texels that a filter takes beyond their edges.

use kiln_queue::{Reading, Resource};

use crate::surface::SLACK;
use crate::{Extent, Layout, Surface};

/// Small levels are filtered near an edge so often that a copy pays.
pub fn apron_pays(level: &[Reading<Surface>]) -> bool {
    level[0].extent().width * level[0].extent().height <= 128 * 128 && level.len() <= 8
}

/// The same holds for cube maps, up to a size that is less if they are drawn to, and so copied often.
pub fn border_pays(levels: &[Vec<Reading<Surface>>], extents: &[Extent]) -> bool {
    levels.iter().zip(extents).all(|(faces, &Extent { width, height, layout, samples, .. })| {
        let most = if layout == Layout::Rows { 512 } else { 128 };
        faces.len() == 6 && samples == 1 && width == height && width <= most
    })
}

/// The rows of an image, surrounded by the texels that a filter takes beyond each edge.
pub fn with_apron(surface: &Surface, repeat: [bool; 2]) -> Vec<u8> {
    let Extent { width, height, format, .. } = *surface.extent();
    let (width, height, size) = (width as usize, height as usize, format.bytes());
    let beyond = |len: usize, repeats: bool| if repeats { [len - 1, 0] } else { [0, len - 1] };
    let ([left, right], [below, above]) = (beyond(width, repeat[0]), beyond(height, repeat[1]));
    let mut texels = vec![0; (width + 2) * (height + 2) * size + SLACK];
    let sources = [below].into_iter().chain(0..height).chain([above]);
    for (row, y) in texels.chunks_mut((width + 2) * size).zip(sources) {
        surface.read_row(0, y as u32, 0, &mut row[size..(width + 1) * size]);
        for (from, to) in [(1 + left, 0), (1 + right, width + 1)] {
            row.copy_within(from * size..(from + 1) * size, to * size);
        }
    }
    texels
}

/// The six faces, each with a border. `None` if there is not enough memory.
pub fn with_borders(faces: &[Reading<Surface>]) -> Option<Vec<Reading<Surface>>> {
    let Extent { width: side, format, .. } = *faces[0].extent();
    let mut row = vec![0; side as usize * format.bytes()];
    let bordered = |(face, surface): (usize, &Reading<Surface>)| {
        let mut copy = Surface::new(format, Layout::Rows, side + 2, side + 2, 1)?;
        for y in 0..side {
            surface.read_row(0, y, 0, &mut row);
            copy.write_row(1, y + 1, 0, &row);
        }
        let edges = (0..side + 2).flat_map(|along| [0, side + 1].map(|edge| [[along, edge], [edge, along]]));
        for [x, y] in edges.flatten() {
            let (other, [from_x, from_y]) =
                across_edge(face, [x, y].map(|index| index as i32 - 1), side as i32);
            copy.pixel_mut(x, y, 0).copy_from_slice(faces[other].pixel(from_x, from_y, 0));
        }
        Some(Resource::new(copy, 0).read())
    };
    faces.iter().enumerate().map(bordered).collect()
}

/// The face and the texel in the direction of one that lies just outside `face`. At a corner, z wins over y and
/// y over x, as in a lookup.
fn across_edge(face: usize, texel: [i32; 2], side: i32) -> (usize, [u32; 2]) {
    let ([u, v], sign) =
        (texel.map(|index| 2 * index + 1 - side), if face.is_multiple_of(2) { 1 } else { -1 });
    let [x, y, z] =
        [[side * sign, -v, -u * sign], [u, side * sign, v * sign], [u * sign, -v, side * sign]][face / 2];
    let (axis, major, along) = match () {
        () if z.abs() >= x.abs().max(y.abs()) => (2, z, [x * z.signum(), -y]),
        () if y.abs() >= x.abs() => (1, y, [x, z * y.signum()]),
        () => (0, x, [-z * x.signum(), -y]),
    };
    let index = |along: i32| ((along + major.abs()) * side / (2 * major.abs())).min(side - 1) as u32;
    (2 * axis + usize::from(major < 0), along.map(index))
}
