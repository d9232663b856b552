//! From the records of a PLY file to meshes.

use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use anyhow::{Result, anyhow};

use super::header::{Element, Role};
use super::record::Record;
use crate::load::textures::Pictures;
use crate::model::{Material, Mesh};

#[derive(Default)]
pub struct Builder {
    /// All vertices, and the faces that need nothing else.
    mesh: Mesh,
    /// Faces with a colour, texture coordinates or a texture of their own.
    painted: Vec<Record>,
    /// Whether the file holds fewer vertices than it claims, so that faces may name some that are not there.
    pub lacks_vertices: bool,
}

fn indices(vertices: &[i64]) -> Result<Vec<u32>> {
    vertices
        .iter()
        .map(|index| u32::try_from(*index).map_err(|_| anyhow!("{index} is not an index")))
        .collect()
}

impl Builder {
    /// Whether elements of this kind are primitives.
    pub fn draws(element: &Element) -> bool {
        matches!(&*element.name, "face" | "edge" | "tristrips") && element.has(Role::Indices)
    }

    pub fn add(&mut self, element: &Element, record: Record) -> Result<()> {
        let mesh = &mut self.mesh;
        let is_painted =
            record.color.is_some() || !record.corner_tex_coords.is_empty() || record.texture_number != 0;
        match &*element.name {
            "vertex" => {
                mesh.positions.push(record.position.into());
                mesh.normals.extend(record.normal);
                mesh.colors.extend(record.color);
                mesh.tex_coords.extend(record.tex_coord.map(|[s, t]| [s, 1.0 - t]));
            }
            "face" | "edge" if is_painted => self.painted.push(record),
            "face" | "edge" => mesh.add_face(&indices(&record.indices)?),
            "tristrips" => {
                for strip in record.indices.split(|index| *index == -1) {
                    mesh.add_triangle_strip(&indices(strip)?);
                }
            }
            _ => {}
        }
        Ok(())
    }

    pub fn finish(mut self, texture_files: &[String], path: &Path) -> Result<Vec<Mesh>> {
        if self.lacks_vertices {
            self.mesh.drop_incomplete();
            let count = self.mesh.positions.len() as i64;
            self.painted.retain(|face| face.indices.iter().all(|index| *index < count));
        }
        let Self { mut mesh, painted, .. } = self;
        // A file may have several kinds of vertices.
        let count = mesh.positions.len();
        mesh.normals.truncate(if mesh.normals.len() == count { count } else { 0 });
        mesh.colors.truncate(if mesh.colors.len() == count { count } else { 0 });
        mesh.tex_coords.truncate(if mesh.tex_coords.len() == count { count } else { 0 });
        mesh.check(mesh.indices())?;
        if painted.is_empty() && mesh.indices().next().is_none() {
            mesh.points = (0..count as u32).collect();
        }
        let mut by_texture = BTreeMap::new();
        for face in &painted {
            let has_tex_coords = face.corner_tex_coords.len() >= 2 * face.indices.len();
            let key = (face.texture_number, has_tex_coords, face.color.is_some());
            add_painted(by_texture.entry(key).or_default(), &mesh, face, has_tex_coords)?;
        }
        let mut pictures = Pictures::default();
        let numbered = by_texture.into_iter().map(|((number, ..), mesh)| (number, mesh));
        let finish = |(number, mut mesh): (i64, Mesh)| {
            // Colours of floating point can run to 255 too.
            if mesh.colors.as_flattened().iter().any(|channel| *channel >= 2.0) {
                mesh.colors
                    .iter_mut()
                    .flat_map(|color| &mut color[..3])
                    .for_each(|channel| *channel /= 255.0);
            }
            let name = usize::try_from(number).ok().and_then(|number| texture_files.get(number));
            if name.is_none() && number > 0 {
                log::warn!("drawing without texture {number}: the header names {}", texture_files.len());
            }
            let texture = name.and_then(|name| pictures.beside(path, name)).map(|picture| picture.texture);
            Mesh { material: Rc::new(Material { texture, ..Material::default() }), ..mesh }
        };
        let has_plain = mesh.indices().next().is_some();
        let plain = has_plain.then_some((0, mesh));
        Ok(plain.into_iter().chain(numbered).map(finish).collect())
    }
}

/// Adds a face to `mesh`, with vertices of its own.
fn add_painted(mesh: &mut Mesh, vertices: &Mesh, face: &Record, has_tex_coords: bool) -> Result<()> {
    let mut corners = indices(&face.indices)?;
    vertices.check(corners.iter().copied())?;
    let (own_tex_coords, _) = face.corner_tex_coords.as_chunks();
    for (corner, index) in corners.iter_mut().enumerate() {
        let vertex = std::mem::replace(index, mesh.positions.len() as u32) as usize;
        let tex_coord = own_tex_coords.get(corner).filter(|_| has_tex_coords).map(|[s, t]| [*s, 1.0 - t]);
        mesh.positions.push(vertices.positions[vertex]);
        mesh.normals.extend(vertices.normals.get(vertex));
        mesh.colors.extend(face.color.or(vertices.colors.get(vertex).copied()));
        mesh.tex_coords.extend(tex_coord.or(vertices.tex_coords.get(vertex).copied()));
    }
    mesh.add_face(&corners);
    Ok(())
}
