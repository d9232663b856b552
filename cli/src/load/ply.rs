//! Stanford PLY, binary and text.

use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{
    ElementDef, Encoding, Header, Property, PropertyAccess, PropertyAccessResult, PropertyType,
};

use super::text;
use super::textures::Pictures;
use crate::model::{Material, Mesh, Model};

const END: &str = "end_header";

/// The properties that matter, of an element of any kind.
#[derive(Default)]
struct Element {
    position: [f32; 3],
    normal: Option<[f32; 3]>,
    color: Option<[f32; 4]>,
    tex_coord: Option<[f32; 2]>,
    vertices: Vec<i64>,
    corner_tex_coords: Vec<f32>,
}

impl PropertyAccess for Element {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        let name = name.trim_start_matches("diffuse_").trim_start_matches("texture_");
        let among = |names: &[&str]| names.iter().position(|other| *other == name);
        let number = property.to_f32_lossy().unwrap_or_default();
        if let Some(axis) = among(&["x", "y", "z"]) {
            self.position[axis] = number;
        } else if let Some(axis) = among(&["nx", "ny", "nz"]) {
            self.normal.get_or_insert_default()[axis] = number;
        } else if let Some(axis) = among(&["s", "t", "u", "v"]) {
            self.tex_coord.get_or_insert_default()[axis % 2] = number;
        } else if let Some(channel) = among(&["red", "green", "blue", "r", "g", "b"]) {
            self.color.get_or_insert([1.0; 4])[channel % 3] = match property {
                Property::Float(_) | Property::Double(_) => number,
                Property::UShort(_) => number / 65535.0,
                _ => number / 255.0,
            };
        } else if among(&["vertex_indices", "vertex_index", "vertex1", "vertex2"]).is_some() {
            self.vertices.extend(integers(property));
        } else if let ("texcoord", Property::ListFloat(coordinates)) = (name, property) {
            self.corner_tex_coords = coordinates;
        }
        PropertyAccessResult::Set
    }
}

fn integers(property: Property) -> Vec<i64> {
    match property {
        Property::Int(index) => vec![index.into()],
        Property::UInt(index) => vec![index.into()],
        Property::ListInt(indices) => indices.into_iter().map(i64::from).collect(),
        other => match other.to_u32_list() {
            Some(indices) => indices.into_iter().map(i64::from).collect(),
            None => vec![other.to_f32_lossy().map_or(-1, |index| index as i64)],
        },
    }
}

pub fn load(bytes: &[u8], path: &Path) -> Result<Model> {
    let binary_start = bytes.windows(END.len()).position(|word| word == END.as_bytes());
    let head = text::decode(&bytes[..binary_start.map_or(bytes.len(), |start| start + END.len())]);
    let header = read_header(&head)?;
    let mut builder = Builder::default();
    if header.encoding == Encoding::Ascii {
        read_text(&header, &text::decode(bytes), &mut builder)?;
    } else {
        let after = &bytes[binary_start.context("the header is not ASCII")? + END.len()..];
        let crlf = bytes.starts_with(b"ply\r\n") && after.starts_with(b"\r\n");
        read_binary(&header, after.get(1 + usize::from(crlf)..).unwrap_or_default(), &mut builder)?;
    }
    let mut mesh = builder.finish()?;
    if let Some(name) = header.comments.iter().find_map(|comment| comment.strip_prefix("TextureFile")) {
        let texture = Pictures::default().beside(path, name.trim()).map(|picture| picture.texture);
        mesh.material = Rc::new(Material { texture, ..Material::default() });
    }
    Ok(Model::of(vec![mesh]))
}

fn read_header(text: &str) -> Result<Header> {
    let parser = Parser::<Element>::new();
    let mut plain = String::new();
    ensure!(text.trim_start().starts_with("ply"), "it does not start with \"ply\"");
    for (number, line) in text::lines(text) {
        let (keyword, rest) = text::keyword(line);
        // Exporters leave remarks without the word "comment".
        if ["ply", "format", "comment", "element", "property", END].contains(&keyword) {
            let statement = format!("{keyword} {rest}").trim_end().to_owned() + "\n";
            let understood = parser.read_header_line(&statement).is_ok();
            ensure!(understood, "{} is not understood", text::quote(number, line));
            plain += &statement;
        }
        if line == END {
            return Ok(parser.read_ply_header(&mut plain.as_bytes())?);
        }
    }
    bail!("the file ends before \"{END}\"")
}

/// Every element takes at least a byte, so no claim makes a reader outlast its file.
fn check_count(definition: &ElementDef, room: usize) -> Result<()> {
    let ElementDef { name, count, .. } = definition;
    ensure!(*count <= room, "the header claims {count} {name} elements, but only {room} bytes are left");
    Ok(())
}

fn read_text(header: &Header, text: &str, builder: &mut Builder) -> Result<()> {
    let parser = Parser::<Element>::new();
    let mut lines = text::lines(text).skip_while(|(_, line)| *line != END).skip(1);
    for mut definition in header.elements.values().cloned() {
        check_count(&definition, text.len())?;
        // A file that lost its faces can keep their list, which then seems to belong to the vertices.
        if definition.name == "vertex"
            && definition
                .properties
                .last()
                .is_some_and(|(_, last)| matches!(last.data_type, PropertyType::List(..)))
        {
            log::warn!("the vertices end with a list, as if \"element face\" were missing; ignoring it");
            definition.properties.pop();
        }
        let ElementDef { name, count, .. } = &definition;
        for done in 0..*count {
            let (number, line) = lines
                .next()
                .with_context(|| format!("the file ends after {done} of {count} {name} elements"))?;
            let expected = || {
                anyhow!(
                    "expected a {name} with {}",
                    Vec::from_iter(definition.properties.keys().cloned()).join(", ")
                )
            };
            let element = parser
                .read_ascii_element(line, &definition)
                .or_else(|_| parser.read_ascii_element(&respelled(line), &definition))
                .map_err(|_| expected());
            element
                .and_then(|element| builder.add(name, element))
                .with_context(|| text::quote(number, line))?;
        }
    }
    Ok(())
}

/// The parser takes numbers only with digits on both sides of the point. Scanners also write `nan`.
fn respelled(line: &str) -> String {
    let respell = |word: &str| match word.parse::<f64>() {
        Ok(number) if number.is_finite() => number.to_string(),
        Ok(_) => "1e999".to_owned(),
        Err(_) => word.to_owned(),
    };
    line.split_whitespace().map(respell).collect::<Vec<_>>().join(" ")
}

fn read_binary(header: &Header, mut bytes: &[u8], builder: &mut Builder) -> Result<()> {
    let parser = Parser::<Element>::new();
    for definition @ ElementDef { name, count, .. } in header.elements.values() {
        check_count(definition, bytes.len())?;
        for done in 0..*count {
            let element = match header.encoding {
                Encoding::BinaryBigEndian => parser.read_big_endian_element(&mut bytes, definition),
                _ => parser.read_little_endian_element(&mut bytes, definition),
            };
            let element = element.map_err(|error| match error.kind() {
                std::io::ErrorKind::UnexpectedEof => {
                    anyhow!("the file ends after {done} of {count} {name} elements")
                }
                _ => anyhow!("{name} {done}: {error}"),
            })?;
            builder.add(name, element).with_context(|| format!("{name} {done}"))?;
        }
    }
    Ok(())
}

#[derive(Default)]
struct Builder {
    mesh: Mesh,
    /// Faces with a colour or texture coordinates of their own, and where their corners start.
    painted: Vec<(usize, Element)>,
}

fn indices(vertices: &[i64]) -> Result<Vec<u32>> {
    vertices
        .iter()
        .map(|index| u32::try_from(*index).map_err(|_| anyhow!("{index} is not an index")))
        .collect()
}

impl Builder {
    fn add(&mut self, kind: &str, element: Element) -> Result<()> {
        let mesh = &mut self.mesh;
        match kind {
            "vertex" => {
                mesh.positions.push(element.position);
                mesh.normals.extend(element.normal);
                mesh.colors.extend(element.color);
                mesh.tex_coords.extend(element.tex_coord.map(|[s, t]| [s, 1.0 - t]));
            }
            "face" | "edge" => {
                let start = mesh.corners.len();
                mesh.add_face(&indices(&element.vertices)?);
                if element.vertices.len() > 2
                    && (element.color.is_some() || !element.corner_tex_coords.is_empty())
                {
                    self.painted.push((start, element));
                }
            }
            "tristrips" => {
                for strip in element.vertices.split(|index| *index == -1) {
                    mesh.add_triangle_strip(&indices(strip)?);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(self) -> Result<Mesh> {
        let Self { mut mesh, painted } = self;
        mesh.check_indices()?;
        if mesh.indices().next().is_none() {
            mesh.points = (0..mesh.positions.len() as u32).collect();
        }
        // Colours of floating point can run to 255 too.
        if mesh.colors.as_flattened().iter().any(|channel| *channel >= 2.0) {
            mesh.colors.iter_mut().flat_map(|color| &mut color[..3]).for_each(|channel| *channel /= 255.0);
        }
        for (start, face) in painted {
            for corner in 0..face.vertices.len() {
                let vertex = mesh.duplicate(mesh.corners[start + corner]);
                mesh.corners[start + corner] = vertex;
                if let Some(color) = face.color {
                    set_last(&mut mesh.colors, vertex, color);
                }
                if let Some([s, t]) = face.corner_tex_coords.as_chunks().0.get(corner) {
                    set_last(&mut mesh.tex_coords, vertex, [*s, 1.0 - t]);
                }
            }
        }
        Ok(mesh)
    }
}

/// Sets the newest vertex's value, and gives it to all others too if they had none.
fn set_last<T: Copy>(values: &mut Vec<T>, vertex: u32, value: T) {
    values.truncate(vertex as usize);
    values.resize(vertex as usize + 1, value);
}
