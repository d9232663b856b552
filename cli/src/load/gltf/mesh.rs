//! Primitives, with their morph targets and skins applied.

use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};
use glam::{DMat4, DVec3, Vec3};

use super::data::Data;
use super::document::attribute;
use super::material::to_srgb;
use super::schema::{Accessor, Attributes, Primitive};
use crate::model::{Material, Mesh};

const POINTS: u32 = 0;
const LINES: u32 = 1;
const LINE_LOOP: u32 = 2;
const LINE_STRIP: u32 = 3;
const TRIANGLES: u32 = 4;
const TRIANGLE_STRIP: u32 = 5;
const TRIANGLE_FAN: u32 = 6;

/// `set` numbers the texture coordinates that the material uses.
pub fn read(
    primitive: &Primitive,
    (material, set): (Rc<Material>, u32),
    weights: &[f64],
    joints: Option<&[DMat4]>,
    data: &Data,
) -> Result<Mesh> {
    const DRACO: &str = "KHR_draco_mesh_compression";
    let attributes = &primitive.attributes;
    let Some(number) = attribute(attributes, "POSITION")? else { return Ok(Mesh::default()) };
    let accessor: Accessor = data.document.get(number)?;
    let is_compressed = accessor.buffer_view.is_none() && primitive.extensions.contains_key(DRACO);
    ensure!(!is_compressed, "it needs the extension {DRACO}, which is not supported");
    let positions = data.read(number, DVec3::from)?;
    let vertices = Vertices { data, count: positions.len() };
    let direction = |vector| DVec3::from_array(vector).as_vec3();
    let mut mesh = Mesh {
        positions,
        normals: vertices.read(attributes, "NORMAL", |normal| direction(normal).into())?,
        colors: vertices.read(attributes, "COLOR_0", |color| to_srgb(color).into())?,
        tex_coords: match material.texture {
            Some(_) => {
                vertices.read(attributes, &format!("TEXCOORD_{set}"), |[s, t]| [s as f32, t as f32])?
            }
            None => Vec::new(),
        },
        material,
        ..Mesh::default()
    };
    for (target, weight) in primitive.targets.iter().zip(weights).filter(|(_, weight)| **weight != 0.0) {
        for (position, shift) in
            mesh.positions.iter_mut().zip(vertices.read(target, "POSITION", DVec3::from)?)
        {
            *position += shift * *weight;
        }
        for (normal, shift) in mesh.normals.iter_mut().zip(vertices.read(target, "NORMAL", direction)?) {
            *normal = (Vec3::from(*normal) + shift * *weight as f32).into();
        }
    }
    if let Some(joints) = joints {
        pose(&mut mesh, joints, attributes, &vertices)?;
    }
    let indices = match primitive.indices {
        Some(accessor) => data.indices(accessor)?,
        None => (0..vertices.count as u32).collect(),
    };
    assemble(&mut mesh, primitive.mode.unwrap_or(TRIANGLES), &indices)?;
    if vertices.count < accessor.count {
        mesh.drop_incomplete();
    }
    mesh.check(mesh.indices())?;
    Ok(mesh)
}

struct Vertices<'a> {
    data: &'a Data<'a>,
    count: usize,
}

impl Vertices<'_> {
    /// One value for each vertex, or none.
    fn read<const N: usize, T: Clone>(
        &self,
        attributes: &Attributes,
        name: &str,
        convert: impl Fn([f64; N]) -> T,
    ) -> Result<Vec<T>> {
        let Some(number) = attribute(attributes, name)? else { return Ok(Vec::new()) };
        let mut values = self.data.read(number, convert)?;
        let (found, count) = (values.len(), self.count);
        if found != count {
            let outcome = if found < count { "drawing without them" } else { "ignoring the rest" };
            log::warn!("accessor {number} has {found} elements of {name} for {count} positions; {outcome}");
        }
        values.truncate(if found < count { 0 } else { count });
        Ok(values)
    }
}

fn assemble(mesh: &mut Mesh, mode: u32, indices: &[u32]) -> Result<()> {
    match mode {
        POINTS => mesh.points = indices.to_vec(),
        LINES | TRIANGLES => {
            let (size, name) = if mode == LINES { (2, "lines") } else { (3, "triangles") };
            if !indices.len().is_multiple_of(size) {
                log::warn!("{} vertices do not make whole {name}; ignoring the rest", indices.len());
            }
            indices.chunks_exact(size).for_each(|face| mesh.add_face(face));
        }
        LINE_STRIP | LINE_LOOP => indices.windows(2).for_each(|line| mesh.add_face(line)),
        TRIANGLE_STRIP => mesh.add_triangle_strip(indices),
        TRIANGLE_FAN => {
            indices.windows(2).skip(1).for_each(|edge| mesh.add_face(&[indices[0], edge[0], edge[1]]))
        }
        _ => bail!("{mode} is not a mode"),
    }
    if let (LINE_LOOP, [first, .., last]) = (mode, indices) {
        mesh.add_face(&[*last, *first]);
    }
    Ok(())
}

/// `joints` take the mesh's space to the scene's.
fn pose(mesh: &mut Mesh, joints: &[DMat4], attributes: &Attributes, vertices: &Vertices) -> Result<()> {
    let mut sets = Vec::new();
    while let [numbers, shares] = ["JOINTS", "WEIGHTS"].map(|name| format!("{name}_{}", sets.len()))
        && attributes.contains_key(&numbers)
    {
        let read = |name| vertices.read(attributes, name, std::convert::identity::<[f64; 4]>);
        sets.push((read(&numbers)?, read(&shares)?));
    }
    for (vertex, position) in mesh.positions.iter_mut().enumerate() {
        let (mut matrix, mut total) = (DMat4::ZERO, 0.0);
        for (numbers, shares) in sets.iter().filter_map(|set| set.0.get(vertex).zip(set.1.get(vertex))) {
            for (number, share) in numbers.iter().zip(shares).filter(|(_, share)| **share > 0.0) {
                let joint = joints
                    .get(*number as usize)
                    .with_context(|| format!("the skin has no joint {number}"))?;
                (matrix, total) = (matrix + *joint * *share, total + share);
            }
        }
        let matrix = if total > 0.0 { matrix / total } else { DMat4::IDENTITY };
        *position = matrix.transform_point3(*position);
        if let Some(normal) = mesh.normals.get_mut(vertex) {
            *normal = matrix.transform_vector3(Vec3::from(*normal).into()).as_vec3().into();
        }
    }
    Ok(())
}
