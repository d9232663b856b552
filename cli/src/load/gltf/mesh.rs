//! Primitives, with their morph targets and skins applied.

use anyhow::{Context, Result, ensure};
use glam::{Mat4, Vec3};
use gltf::mesh::Mode;
use gltf::{Accessor, Primitive, Semantic, Skin};

use super::data::Data;
use super::material::{Materials, to_srgb};
use crate::model::Mesh;

pub fn read(
    primitive: &Primitive,
    weights: &[f32],
    joints: Option<&[Mat4]>,
    data: &Data,
    materials: &mut Materials,
) -> Result<Mesh> {
    let Some(positions) = primitive.get(&Semantic::Positions) else { return Ok(Mesh::default()) };
    let vertices = Vertices { data, count: positions.count() };
    let (material, set) = materials.get(&primitive.material());
    let mut mesh = Mesh {
        positions: data.floats(&positions)?,
        normals: vertices.read(primitive.get(&Semantic::Normals))?,
        colors: vertices
            .read(primitive.get(&Semantic::Colors(0)))?
            .into_iter()
            .map(|color| to_srgb(color).into())
            .collect(),
        tex_coords: vertices.read(primitive.get(&Semantic::TexCoords(set)))?,
        material,
        ..Mesh::default()
    };
    for (target, weight) in primitive.morph_targets().zip(weights).filter(|(_, weight)| **weight != 0.0) {
        for (values, shifts) in
            [(&mut mesh.positions, target.positions()), (&mut mesh.normals, target.normals())]
        {
            for (value, shift) in values.iter_mut().zip(vertices.read(shifts)?) {
                *value = (Vec3::from(*value) + Vec3::from(shift) * *weight).into();
            }
        }
    }
    if let Some(joints) = joints {
        let [numbers, shares] =
            [Semantic::Joints(0), Semantic::Weights(0)].map(|name| vertices.read(primitive.get(&name)));
        pose(&mut mesh, joints, &numbers?, &shares?)?;
    }
    let indices = match primitive.indices() {
        Some(accessor) => data.indices(&accessor)?,
        None => (0..vertices.count as u32).collect(),
    };
    let group = match primitive.mode() {
        Mode::Lines => 2,
        Mode::Triangles => 3,
        _ => 1,
    };
    if indices.len() % group != 0 {
        log::warn!("{} vertices do not make whole {:?}; ignoring the rest", indices.len(), primitive.mode());
    }
    assemble(&mut mesh, primitive.mode(), &indices);
    mesh.check_indices()?;
    Ok(mesh)
}

struct Vertices<'a> {
    data: &'a Data<'a>,
    count: usize,
}

impl Vertices<'_> {
    /// One value for each vertex, or none.
    fn read<const N: usize>(&self, accessor: Option<Accessor>) -> Result<Vec<[f32; N]>> {
        let Some(accessor) = accessor else { return Ok(Vec::new()) };
        let (number, count) = (accessor.index(), accessor.count());
        ensure!(count == self.count, "accessor {number} has {count} elements for {} positions", self.count);
        self.data.floats(&accessor)
    }
}

fn assemble(mesh: &mut Mesh, mode: Mode, indices: &[u32]) {
    match mode {
        Mode::Points => mesh.points = indices.to_vec(),
        Mode::Lines => indices.chunks_exact(2).for_each(|line| mesh.add_face(line)),
        Mode::Triangles => indices.chunks_exact(3).for_each(|triangle| mesh.add_face(triangle)),
        Mode::LineStrip | Mode::LineLoop => indices.windows(2).for_each(|line| mesh.add_face(line)),
        Mode::TriangleStrip => mesh.add_triangle_strip(indices),
        Mode::TriangleFan => {
            indices.windows(2).skip(1).for_each(|edge| mesh.add_face(&[indices[0], edge[0], edge[1]]))
        }
    }
    if let (Mode::LineLoop, [first, .., last]) = (mode, indices) {
        mesh.add_face(&[*last, *first]);
    }
}

/// For each joint, the transform from the mesh's space to the scene's.
pub fn joint_matrices(skin: &Skin, placed: &[Option<Mat4>], data: &Data) -> Result<Vec<Mat4>> {
    let inverses = skin
        .inverse_bind_matrices()
        .map(|accessor| data.floats::<16>(&accessor))
        .transpose()?
        .unwrap_or_default();
    let matrix = |(number, joint): (usize, gltf::Node)| {
        placed[joint.index()].unwrap_or_default()
            * inverses.get(number).map_or(Mat4::IDENTITY, Mat4::from_cols_array)
    };
    Ok(skin.joints().enumerate().map(matrix).collect())
}

fn pose(mesh: &mut Mesh, joints: &[Mat4], numbers: &[[f32; 4]], shares: &[[f32; 4]]) -> Result<()> {
    for (vertex, (numbers, shares)) in numbers.iter().zip(shares).enumerate() {
        let total: f32 = shares.iter().sum();
        let mut matrix = if total > 0.0 { Mat4::ZERO } else { Mat4::IDENTITY };
        for (number, share) in numbers.iter().zip(shares).filter(|(_, share)| **share > 0.0) {
            matrix +=
                *joints.get(*number as usize).with_context(|| format!("the skin has no joint {number}"))?
                    * (share / total);
        }
        mesh.positions[vertex] = matrix.transform_point3(mesh.positions[vertex].into()).into();
        if let Some(normal) = mesh.normals.get_mut(vertex) {
            *normal = matrix.transform_vector3((*normal).into()).into();
        }
    }
    Ok(())
}
