//! STL, binary and text. Stored normals are often wrong, and are not read.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use glam::{DVec3, Vec3};

use super::{counts, text};
use crate::model::{Mesh, Model};

const COMMENT: usize = 80;
/// A normal, three corners, and two bytes of attributes.
const FACET: usize = 50;

pub fn load(bytes: &[u8], _: &Path) -> Result<Model> {
    let counted = bytes.get(COMMENT..).and_then(<[u8]>::split_first_chunk);
    let binary = counted.map(|(count, facets)| (u32::from_le_bytes(*count), facets));
    // A binary file's comment may start like text.
    if binary.is_none_or(|(claimed, facets)| claimed as usize * FACET != facets.len()) {
        let text = text::decode(bytes).to_ascii_lowercase();
        if ["solid", "facet"].iter().any(|start| text.trim_start().starts_with(start)) && !text.contains('\0')
        {
            return Ok(Model::of(vec![read_text(&text)?]));
        }
    }
    let (claimed, facets) =
        binary.context("it does not start with \"solid\", and is too short to be binary STL")?;
    Ok(Model::of(vec![read_binary(claimed, facets)?]))
}

fn add_facet(mesh: &mut Mesh, corners: impl IntoIterator<Item = DVec3>) {
    let first = mesh.positions.len() as u32;
    mesh.positions.extend(corners);
    let end = mesh.positions.len() as u32;
    mesh.corners.extend(first..end);
    mesh.polygon_sizes.push(end - first);
}

fn read_binary(claimed: u32, bytes: &[u8]) -> Result<Mesh> {
    let (facets, _) = bytes.as_chunks::<FACET>();
    // A writer that cannot seek leaves the count at 0 or -1.
    let promised = if claimed == u32::MAX { 0 } else { facets.len().min(claimed as usize) };
    let is_trailer = |facet: &[u8; FACET]| {
        counts::is_padding(facet)
            || facet.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace())
    };
    let found = promised + facets[promised..].iter().take_while(|facet| !is_trailer(facet)).count();
    let message = format_args!("the header claims {claimed} triangles, but the file has room for {found}");
    counts::reconcile(if claimed == u32::MAX { 0 } else { claimed as usize }, found, message)?;
    let rest = &bytes[found * FACET..];
    if found >= claimed as usize && !counts::is_padding(rest) {
        log::warn!("ignoring {} bytes after the last triangle", rest.len());
    }
    let mut mesh = Mesh::default();
    for facet in &facets[..found] {
        let (numbers, _) = facet.as_chunks();
        let vector =
            |place: usize| Vec3::from([0, 1, 2].map(|axis| f32::from_le_bytes(numbers[3 * place + axis])));
        add_facet(&mut mesh, (1..=3).map(|corner| vector(corner).into()));
    }
    Ok(mesh)
}

fn read_text(text: &str) -> Result<Mesh> {
    // A solid's name may be any words, unless the whole file is one line.
    let names_solid = |line: &str| {
        (line.starts_with("solid") || line.starts_with("endsolid")) && !line.contains("endfacet")
    };
    let lines = text::lines(text).map(|(_, line)| line).filter(|line| !names_solid(line));
    let mut words = lines.flat_map(str::split_whitespace).peekable();
    let (mut mesh, mut corners) = (Mesh::default(), Vec::new());
    let mut is_open = false;
    while let Some(word) = words.next() {
        let facet = mesh.polygon_sizes.len() + 1;
        match word {
            "vertex" => {
                is_open = true;
                match [(); 3].map(|()| words.next().and_then(text::number)) {
                    [Some(x), Some(y), Some(z)] => corners.push(DVec3::new(x, y, z)),
                    _ => ensure!(
                        words.peek().is_none(),
                        "facet {facet}: expected three numbers after \"vertex\""
                    ),
                }
            }
            "facet" | "endloop" | "endfacet" => {
                if !corners.is_empty() {
                    ensure!(corners.len() >= 3, "facet {facet}: it has only {} vertices", corners.len());
                    add_facet(&mut mesh, corners.drain(..));
                }
                is_open = word == "facet";
            }
            _ => {}
        }
    }
    if is_open {
        log::warn!("the file ends before \"endsolid\", within facet {}", mesh.polygon_sizes.len() + 1);
    }
    Ok(mesh)
}
