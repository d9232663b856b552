//! Wavefront OBJ.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, Result, anyhow, bail};
use glam::{DVec3, Vec3};
use indexmap::{IndexMap, IndexSet};

use super::{mtl, text};
use crate::model::{Material, Mesh, Model, Opacity};

pub fn load(bytes: &[u8], path: &Path) -> Result<Model> {
    let text = text::decode(bytes);
    let mut file = File::default();
    let mut statement = String::new();
    let mut lines = text::lines(&text).filter(|(_, line)| !line.starts_with('#')).peekable();
    while let Some((number, line)) = lines.next() {
        let continued = line.strip_suffix('\\');
        statement.extend([continued.unwrap_or(line), " "]);
        if continued.is_none() || lines.peek().is_none() {
            file.add(statement.trim_end()).with_context(|| text::quote(number, line))?;
            statement.clear();
        }
    }
    if file.faces.is_empty() {
        file.add_loose_vertices();
    }
    Ok(Model::of(file.meshes(&mtl::load(&file.libraries, &file.material_names, path))))
}

/// Indices from 0 into the file's lists.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Corner {
    position: u32,
    tex_coord: Option<u32>,
    normal: Option<u32>,
}

/// A polygon, a line's segment or a point.
struct Face {
    corners: u32,
    material: Option<u32>,
}

/// The statements so far.
#[derive(Default)]
struct File {
    positions: Vec<DVec3>,
    /// For each position up to the last that has one.
    colors: Vec<Option<Vec3>>,
    tex_coords: Vec<[f32; 2]>,
    normals: Vec<Vec3>,
    corners: Vec<Corner>,
    faces: Vec<Face>,
    libraries: BTreeSet<String>,
    material_names: IndexSet<String>,
    material: Option<u32>,
}

impl File {
    fn add(&mut self, statement: &str) -> Result<()> {
        let (keyword, rest) = text::keyword(statement);
        // `1.#QNAN` starts no comment.
        let comment = rest.match_indices('#').find(|(start, _)| !rest[..*start].ends_with("1."));
        let values = comment.map_or(rest, |(start, _)| &rest[..start]);
        let numbers = || text::numbers(values).unwrap_or_default();
        let words = || values.split_whitespace().collect::<Vec<_>>();
        match keyword {
            "v" => self.add_position(&numbers())?,
            "vt" => match numbers()[..] {
                [s] => self.tex_coords.push([s as f32, 1.0]),
                [s, t, ..] => self.tex_coords.push([s as f32, 1.0 - t as f32]),
                [] => bail!("expected numbers"),
            },
            "vn" => {
                let normal = numbers().first_chunk().copied().context("expected three numbers")?;
                self.normals.push(DVec3::from(normal).as_vec3());
            }
            "f" | "fo" | "l" | "p" if values.trim().is_empty() => bail!("a face has no vertices"),
            "f" | "fo" => self.add_face(&words())?,
            "l" => {
                let words = words();
                words.windows(words.len().min(2)).try_for_each(|ends| self.add_face(ends))?;
            }
            "p" => words().chunks(1).try_for_each(|point| self.add_face(point))?,
            "mtllib" => _ = self.libraries.insert(rest.to_owned()),
            "usemtl" => self.material = Some(self.material_names.insert_full(rest.to_owned()).0 as u32),
            "curv" | "surf" => bail!("free-form curves and surfaces are not supported; export polygons"),
            _ => {}
        }
        Ok(())
    }

    fn add_position(&mut self, numbers: &[f64]) -> Result<()> {
        let (position, rest) = numbers.split_first_chunk().context("expected three numbers")?;
        let mut position = DVec3::from(*position);
        match *rest {
            [] => {}
            [weight] if weight != 0.0 => position /= weight,
            // A fourth is alpha.
            [red, green, blue, ..] => {
                self.colors.resize(self.positions.len(), None);
                self.colors.push(Some(DVec3::new(red, green, blue).as_vec3()));
            }
            _ => bail!("expected a colour, or a weight other than 0, after the position"),
        }
        self.positions.push(position);
        Ok(())
    }

    fn add_face(&mut self, corners: &[&str]) -> Result<()> {
        for corner in corners {
            let mut indices = corner.split('/');
            let position = index(indices.next().unwrap_or_default(), "vertex", self.positions.len())?;
            // Some exporters write indices for normals and coordinates that they left out.
            let mut optional = |name, count| {
                let given = indices.next().filter(|word| !word.is_empty() && count > 0);
                given.map(|word| index(word, name, count)).transpose()
            };
            let tex_coord = optional("texture coordinate", self.tex_coords.len())?;
            let normal = optional("normal", self.normals.len())?;
            self.corners.push(Corner { position, tex_coord, normal });
        }
        self.faces.push(Face { corners: corners.len() as u32, material: self.material });
        Ok(())
    }

    fn add_loose_vertices(&mut self) {
        let has_normals = self.normals.len() == self.positions.len();
        for position in 0..self.positions.len() as u32 {
            self.corners.push(Corner { position, tex_coord: None, normal: has_normals.then_some(position) });
            self.faces.push(Face { corners: 1, material: self.material });
        }
    }

    fn color(&self, corner: &Corner) -> Option<Vec3> {
        *self.colors.get(corner.position as usize)?
    }

    /// One for each material and each set of attributes that faces have.
    fn meshes(&self, materials: &[Rc<Material>]) -> Vec<Mesh> {
        let is_bytes = self.colors.iter().flatten().any(|color| color.max_element() >= 2.0);
        let full = if is_bytes { 255.0 } else { 1.0 };
        let mut meshes = IndexMap::new();
        let (mut unread, mut indices) = (&self.corners[..], Vec::new());
        for (number, run) in self.faces.chunk_by(|a, b| a.material == b.material).enumerate() {
            let material =
                run[0].material.map(|number| materials[number as usize].clone()).unwrap_or_default();
            // Meshes are sorted by depth, so see-through parts stay apart.
            let group = (run[0].material, (material.opacity == Opacity::Blended).then_some(number));
            for face in run.iter().filter_map(|face| unread.split_off(..face.corners as usize)) {
                let is_usable = |normal: u32| self.normals[normal as usize].try_normalize().is_some();
                let has_normals = face.iter().all(|corner| corner.normal.is_some_and(is_usable));
                let has_tex_coords = face.iter().all(|corner| corner.tex_coord.is_some());
                let has_colors = face.iter().any(|corner| self.color(corner).is_some());
                let (mesh, vertices) =
                    meshes.entry((group, has_normals, has_tex_coords, has_colors)).or_insert_with(|| {
                        (Mesh { material: material.clone(), ..Mesh::default() }, HashMap::new())
                    });
                indices.clear();
                for corner in face {
                    let normal = corner.normal.filter(|_| has_normals);
                    let tex_coord = corner.tex_coord.filter(|_| has_tex_coords);
                    indices.push(*vertices.entry(Corner { normal, tex_coord, ..*corner }).or_insert_with(
                        || {
                            mesh.positions.push(self.positions[corner.position as usize]);
                            mesh.normals.extend(normal.map(|index| self.normals[index as usize].to_array()));
                            mesh.tex_coords.extend(tex_coord.map(|index| self.tex_coords[index as usize]));
                            let color = || self.color(corner).map_or(Vec3::ONE, |color| color / full);
                            mesh.colors.extend(has_colors.then(|| color().extend(1.0).to_array()));
                            mesh.positions.len() as u32 - 1
                        },
                    ));
                }
                mesh.add_face(&indices);
            }
        }
        meshes.into_values().map(|(mesh, _)| mesh).collect()
    }
}

/// An index into a list of `count`. The file counts from 1, or back from -1.
fn index(word: &str, name: &str, count: usize) -> Result<u32> {
    let index: i64 = word.parse().map_err(|_| anyhow!("{word:?} is not an index"))?;
    if !(1..=count as u64).contains(&index.unsigned_abs()) {
        bail!("there is no {name} {index}: they count from 1, and {count} come before this line");
    }
    Ok(if index > 0 { index - 1 } else { count as i64 + index } as u32)
}
