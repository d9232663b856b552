//! Wavefront OBJ.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, Result, anyhow, bail};
use tobj::LoadError;

use super::{mtl, text};
use crate::model::{Material, Mesh, Model};

pub fn load(bytes: &[u8], path: &Path) -> Result<Model> {
    let text = text::decode(bytes);
    let plain = Plain::new(&text)?;
    let materials = mtl::load(&plain.libraries, &plain.materials, path);
    let names = || {
        Ok((
            vec![tobj::Material::default(); materials.len()],
            (0..materials.len()).map(|number| (number.to_string(), number)).collect(),
        ))
    };
    let options = tobj::LoadOptions { single_index: true, ..Default::default() };
    let mut unread = plain.text.as_bytes();
    let (parts, _) = tobj::load_obj_buf(&mut unread, &options, |_| names())
        .map_err(|error| plain.locate(error, unread.len(), &text))?;
    let material = |number: Option<usize>| number.map(|number| materials[number].clone()).unwrap_or_default();
    Ok(Model::of(parts.iter().map(|part| mesh(&part.mesh, material(part.mesh.material_id))).collect()))
}

/// The file again, in the part of the format that `tobj` knows. It has no continued lines, trailing
/// comments, point statements, lines of several segments or loose vertices.
#[derive(Default)]
struct Plain {
    text: String,
    /// For each line, its number in the file.
    numbers: Vec<usize>,
    libraries: BTreeSet<String>,
    /// The text names a material by its place here.
    materials: Vec<String>,
    /// How many positions, texture coordinates and normals there have been.
    counts: [usize; 3],
    /// Which of these the last element had. `tobj` wants the same throughout a group.
    last_fields: Option<[bool; 3]>,
}

const FIELDS: [&str; 3] = ["vertex", "texture coordinate", "normal"];

impl Plain {
    fn new(text: &str) -> Result<Self> {
        let mut plain = Self::default();
        plain.push(0, format_args!("mtllib all"));
        let mut statement = String::new();
        for (number, line) in text::lines(text).filter(|(_, line)| !line.starts_with('#')) {
            statement.push_str(line);
            if statement.ends_with('\\') {
                statement.replace_range(statement.len() - 1.., " ");
                continue;
            }
            plain.add(number, &statement).with_context(|| text::quote(number, line))?;
            statement.clear();
        }
        if plain.last_fields.is_none() {
            let [positions, _, normals] = plain.counts;
            for vertex in 1..=positions {
                match normals == positions {
                    true => plain.push(0, format_args!("f {vertex}//{vertex}")),
                    false => plain.push(0, format_args!("f {vertex}")),
                }
            }
        }
        Ok(plain)
    }

    fn push(&mut self, number: usize, line: std::fmt::Arguments) {
        writeln!(self.text, "{line}").expect("a string can be written to");
        self.numbers.push(number);
    }

    fn add(&mut self, number: usize, statement: &str) -> Result<()> {
        let (keyword, rest) = text::keyword(statement);
        let values = rest.split('#').next().unwrap_or_default();
        let words: Vec<&str> = values.split_whitespace().collect();
        match keyword {
            // A seventh number is alpha.
            "v" => self.push(number, format_args!("v {}", words[..words.len().min(6)].join(" "))),
            "vt" => self.push(number, format_args!("vt {values} 0")),
            "vn" => self.push(number, format_args!("vn {values}")),
            "f" if words.is_empty() => bail!("a face has no vertices"),
            "f" => self.element(number, &words)?,
            "l" => words.windows(2).try_for_each(|ends| self.element(number, ends))?,
            "p" => words.chunks(1).try_for_each(|point| self.element(number, point))?,
            "mtllib" => _ = self.libraries.insert(rest.to_owned()),
            "usemtl" => {
                let known = self.materials.iter().position(|name| name == rest);
                let place = known.unwrap_or(self.materials.len());
                self.materials.extend(known.is_none().then(|| rest.to_owned()));
                self.push(number, format_args!("usemtl {place}"));
            }
            "curv" | "surf" => bail!("free-form curves and surfaces are not supported; export polygons"),
            _ => {}
        }
        if let Some(field) = ["v", "vt", "vn"].iter().position(|name| *name == keyword) {
            self.counts[field] += 1;
        }
        Ok(())
    }

    fn element(&mut self, number: usize, corners: &[&str]) -> Result<()> {
        let mut fields = [false; 3];
        for corner in corners {
            for (field, index) in corner.split('/').take(3).enumerate().filter(|(_, index)| !index.is_empty())
            {
                let (name, count) = (FIELDS[field], self.counts[field]);
                let index: i64 = index.parse().map_err(|_| anyhow!("{index:?} is not an index"))?;
                // Some exporters write indices for normals and coordinates that they left out.
                if (field == 0 || count > 0) && !(1..=count as u64).contains(&index.unsigned_abs()) {
                    bail!("there is no {name} {index}: they count from 1, and {count} come before this line");
                }
                fields[field] = true;
            }
        }
        if self.last_fields.replace(fields) != Some(fields) {
            self.push(number, format_args!("g"));
        }
        self.push(number, format_args!("f {}", corners.join(" ")));
        Ok(())
    }

    /// Adds the line of `original` at which the parser stopped.
    fn locate(&self, error: LoadError, unread: usize, original: &str) -> anyhow::Error {
        let number = self.numbers[self.text[..self.text.len() - unread].lines().count().saturating_sub(1)];
        let cause = match error {
            LoadError::PositionParseError | LoadError::NormalParseError => anyhow!("expected three numbers"),
            LoadError::TexcoordParseError => anyhow!("expected numbers"),
            LoadError::FaceColorOutOfBounds => {
                return anyhow!("some vertices have colours and others have none");
            }
            other => other.into(),
        };
        cause.context(text::quote(number, original.lines().nth(number.saturating_sub(1)).unwrap_or_default()))
    }
}

/// Empty unless there is one for each vertex.
fn per_vertex<const N: usize>(values: &[f32], vertices: usize) -> &[[f32; N]] {
    if values.len() == N * vertices { values.as_chunks().0 } else { &[] }
}

fn mesh(part: &tobj::Mesh, material: Rc<Material>) -> Mesh {
    let vertices = part.positions.len() / 3;
    let full = if part.vertex_color.iter().any(|channel| *channel >= 2.0) { 255.0 } else { 1.0 };
    let mut mesh = Mesh {
        positions: per_vertex(&part.positions, vertices).to_vec(),
        normals: per_vertex(&part.normals, vertices).to_vec(),
        colors: per_vertex(&part.vertex_color, vertices)
            .iter()
            .map(|[r, g, b]| [r / full, g / full, b / full, 1.0])
            .collect(),
        tex_coords: per_vertex(&part.texcoords, vertices).iter().map(|[s, t]| [*s, 1.0 - t]).collect(),
        material,
        ..Mesh::default()
    };
    let (mut rest, mut sizes) = (&part.indices[..], part.face_arities.iter());
    while let Some(face) = rest.split_off(..sizes.next().map_or(3, |size| *size as usize)) {
        mesh.add_face(face);
    }
    mesh
}
