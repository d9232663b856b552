//! Clipping and the viewport, for vertices that no kernel rasterizes.

use kiln::{FixedFunction, Parameters, Raster, TransformedVertex};

/// What feedback reports of a vertex, and what clips it.
#[derive(Clone, Copy)]
pub struct Corner {
    pub clip: [f32; 4],
    /// For the front and for the back.
    pub colors: [[f32; 4]; 2],
    pub tex_coord: [f32; 4],
    distances: [f32; 8],
}

impl From<&TransformedVertex> for Corner {
    fn from(vertex: &TransformedVertex) -> Self {
        let colors = [vertex.color, vertex.back_color];
        Self { clip: vertex.clip, colors, tex_coord: vertex.tex_coords[0], distances: vertex.clip_distances }
    }
}

impl Corner {
    fn toward(&self, other: &Self, t: f32) -> Self {
        fn mix<const N: usize>(from: [f32; N], to: [f32; N], t: f32) -> [f32; N] {
            std::array::from_fn(|n| from[n] + (to[n] - from[n]) * t)
        }
        Self {
            clip: mix(self.clip, other.clip, t),
            colors: [0, 1].map(|side| mix(self.colors[side], other.colors[side], t)),
            tex_coord: mix(self.tex_coord, other.tex_coord, t),
            distances: mix(self.distances, other.distances, t),
        }
    }
}

/// A colour as it leaves the vertex stage.
pub fn vertex_color(color: [f32; 4], fixed: &FixedFunction) -> [f32; 4] {
    color.map(|channel| if fixed.unclamped_colors { channel } else { channel.clamp(0.0, 1.0) })
}

/// The view volume's six planes, and then the user's.
const PLANES: usize = 6 + 8;

pub struct View<'a> {
    pub raster: &'a Raster,
    pub parameters: &'a Parameters,
}

impl View<'_> {
    /// Not negative on the plane's visible side.
    fn distance(&self, corner: &Corner, plane: usize) -> f32 {
        let [x, y, z, w] = corner.clip;
        match plane {
            0..4 => [w + x, w - x, w + y, w - y][plane],
            4 | 5 if self.raster.depth_clamp => 0.0,
            4 if self.raster.depth_zero_to_one => z,
            4 => w + z,
            5 => w - z,
            _ if self.raster.clip_planes >> (plane - 6) & 1 != 0 => corner.distances[plane - 6],
            _ => 0.0,
        }
    }

    pub fn contains(&self, vertex: &TransformedVertex) -> bool {
        !self.clip(vec![vertex.into()]).is_empty()
    }

    /// The visible part of a point, a line or a polygon.
    pub fn clip(&self, mut corners: Vec<Corner>) -> Vec<Corner> {
        if corners.iter().any(|corner| corner.clip.iter().any(|number| !number.is_finite())) {
            return Vec::new();
        }
        let is_polygon = corners.len() > 2;
        for plane in 0..PLANES {
            let mut kept = Vec::new();
            for (position, from) in corners.iter().enumerate() {
                let to = corners.get(position + 1).unwrap_or(if is_polygon { &corners[0] } else { from });
                let [start, end] = [from, to].map(|corner| self.distance(corner, plane));
                if start >= 0.0 {
                    kept.push(*from);
                }
                if (start >= 0.0) != (end >= 0.0) {
                    kept.push(from.toward(to, start / (start - end)));
                }
            }
            corners = kept;
        }
        corners
    }

    /// The window's x, y and depth, and the clip-space w.
    pub fn window(&self, [x, y, z, w]: [f32; 4]) -> [f32; 4] {
        let (viewport, [near, far]) = (self.parameters.viewport, self.parameters.depth_range);
        let scale = if w == 0.0 { 1.0 } else { w };
        let y = if self.raster.flip_y { -y } else { y };
        let along = |clip: f32, start: i32, size: u32| {
            clip / scale * (size as f32 / 2.0) + (start as f32 + size as f32 / 2.0)
        };
        let depth = if self.raster.depth_zero_to_one { z / scale } else { z / scale * 0.5 + 0.5 };
        [
            along(x, viewport.x, viewport.width),
            along(y, viewport.y, viewport.height),
            near + depth.clamp(0.0, 1.0) * (far - near),
            w,
        ]
    }

    /// Whether a clipped polygon shows its back.
    pub fn shows_back(&self, corners: &[Corner]) -> bool {
        let points = corners.iter().map(|corner| glam::Vec2::from_slice(&corner.clip) / corner.clip[3]);
        let area: f32 = points.clone().zip(points.cycle().skip(1)).map(|(from, to)| from.perp_dot(to)).sum();
        (area < 0.0) != self.raster.front_is_clockwise
    }
}
