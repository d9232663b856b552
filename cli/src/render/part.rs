//! Meshes, made ready to draw.

use std::rc::Rc;

use anyhow::Result;
use glam::{DMat4, DVec3, Vec4};
use kiln::{Attribute, Buffer, Format, Mode, VertexArray};

use super::{Options, normals};
use crate::model::{Material, Mesh, Opacity};

const CLAY: Vec4 = Vec4::new(0.82, 0.74, 0.66, 1.0);

pub struct Part {
    arrays: Vec<(Attribute, Format, Buffer)>,
    pub batches: Vec<Batch>,
    pub material: Rc<Material>,
    /// For vertices without a colour.
    pub color: Vec4,
    pub textured: bool,
    /// From the arrays' positions to the mesh's.
    pub frame: DMat4,
    /// In the mesh's space.
    pub centre: DVec3,
}

pub struct Batch {
    pub mode: Mode,
    pub indices: Vec<u32>,
    pub lit: bool,
}

impl Part {
    /// `placement` takes the mesh to where the model fills a sphere of radius 1 about the origin.
    pub fn new(mut mesh: Mesh, placement: DMat4, options: &Options) -> Result<Self> {
        let material = mesh.material.clone();
        let textured = material.texture.is_some() && !mesh.tex_coords.is_empty();
        let mut color =
            material.color.unwrap_or(if textured || !mesh.colors.is_empty() { Vec4::ONE } else { CLAY });
        mesh.colors.iter_mut().for_each(|own| *own = (Vec4::from(*own) * color).into());
        if material.opacity == Opacity::Opaque {
            color.w = 1.0;
            mesh.colors.iter_mut().for_each(|own| own[3] = 1.0);
        }
        let batches = batches(&mut mesh, options, material.lit && !options.unlit);
        let drawn = || mesh.indices().map(|index| mesh.position(index)).filter(|vertex| vertex.is_finite());
        let centre = drawn().sum::<DVec3>() / drawn().count().max(1) as f64;
        let frame = frame(placement, centre);
        let (origin, unit) = (frame.w_axis.truncate(), frame.x_axis.x);
        let positions: Vec<[f32; 3]> =
            mesh.positions.iter().map(|position| ((position - origin) / unit).as_vec3().into()).collect();
        let arrays = vec![
            (Attribute::POSITION, Format::F32X3, Buffer::new(&positions)?),
            (Attribute::NORMAL, Format::F32X3, Buffer::new(&mesh.normals)?),
            (Attribute::COLOR, Format::F32X4, Buffer::new(&mesh.colors)?),
            (Attribute::tex_coord(0), Format::F32X2, Buffer::new(&mesh.tex_coords)?),
        ];
        Ok(Self { arrays, batches, material, color, textured, frame, centre })
    }

    pub fn arrays(&self) -> Vec<VertexArray<'_>> {
        let present = self.arrays.iter().filter(|(.., buffer)| !buffer.is_empty());
        present
            .map(|(attribute, format, buffer)| VertexArray::in_buffer(*attribute, *format, buffer))
            .collect()
    }
}

/// Floats are exact enough once they count from the model's centre, in units of its size. Meshes that are placed
/// alike get the same frame, so that no cracks open between them.
fn frame(placement: DMat4, centre: DVec3) -> DMat4 {
    let is_flat = !placement.determinant().is_normal();
    let origin = if is_flat { centre } else { placement.inverse().w_axis.truncate() };
    let unit = Some(magnification(placement).recip()).filter(|unit| unit.is_normal()).unwrap_or(1.0);
    DMat4::from_translation(origin) * DMat4::from_scale(DVec3::splat(unit))
}

/// How much a transform stretches its longest axis.
pub fn magnification(transform: DMat4) -> f64 {
    (0..3).map(|axis| transform.col(axis).length()).fold(0.0, f64::max)
}

fn batches(mesh: &mut Mesh, options: &Options, lit: bool) -> Vec<Batch> {
    let (mut points, mut lines, mut triangles) = (mesh.points.clone(), mesh.lines.clone(), Vec::new());
    // A scan's colours already show its light.
    let lit_points = lit && mesh.colors.is_empty() && !mesh.normals.is_empty() && mesh.corners.is_empty();
    if options.points {
        points = mesh.indices().collect();
        points.sort_unstable();
        points.dedup();
        lines.clear();
    } else if options.wireframe {
        for polygon in mesh.polygons() {
            lines
                .extend(polygon.iter().zip(polygon.iter().cycle().skip(1)).flat_map(|(from, to)| [from, to]));
        }
    } else {
        mesh.polygons().for_each(|polygon| triangulate(mesh, polygon, &mut triangles));
        if lit && !triangles.is_empty() {
            normals::reconcile(mesh, &mut triangles);
        }
    }
    let all = [
        (Mode::Triangles, triangles.into_flattened(), lit),
        (Mode::Lines, lines, false),
        (Mode::Points, points, lit_points),
    ];
    all.into_iter()
        .filter(|(_, indices, _)| !indices.is_empty())
        .map(|(mode, indices, lit)| Batch { mode, indices, lit })
        .collect()
}

fn triangulate(mesh: &Mesh, polygon: &[u32], triangles: &mut Vec<[u32; 3]>) {
    match cut_concave(mesh, polygon) {
        Some(corners) => triangles
            .extend(corners.as_chunks().0.iter().map(|triangle| triangle.map(|corner| polygon[corner]))),
        None => triangles.extend(polygon[1..].windows(2).map(|edge| [polygon[0], edge[0], edge[1]])),
    }
}

/// The corners of the triangles that fill a polygon, unless a fan does as well.
fn cut_concave(mesh: &Mesh, polygon: &[u32]) -> Option<Vec<usize>> {
    if polygon.len() == 3 {
        return None;
    }
    let origin = mesh.position(polygon[0]);
    let corners: Vec<DVec3> = polygon.iter().map(|index| mesh.position(*index) - origin).collect();
    let fan = || corners.windows(2).map(|edge| edge[0].cross(edge[1]));
    let normal = fan().sum::<DVec3>().try_normalize()?;
    if fan().all(|area| area.dot(normal) >= 0.0) {
        return None;
    }
    let (u, v) = normal.any_orthonormal_pair();
    let flat: Vec<f64> = corners.iter().flat_map(|corner| [corner.dot(u), corner.dot(v)]).collect();
    let mut cut = earcutr::earcut(&flat, &[], 2).ok()?;
    for triangle in cut.as_chunks_mut::<3>().0 {
        let [a, b, c] = triangle.map(|corner| corners[corner]);
        if (b - a).cross(c - a).dot(normal) < 0.0 {
            triangle.swap(1, 2);
        }
    }
    Some(cut)
}
