//! STL, binary and text.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::text;
use crate::model::{Mesh, Model};

const COMMENT: usize = 80;
const FACET: u64 = 50;

pub fn load(bytes: &[u8], _: &Path) -> Result<Model> {
    let mut plain = Cursor::new(plain(bytes)?);
    let mut mesh = Mesh::default();
    for (number, facet) in stl_io::create_stl_reader(&mut plain)?.enumerate() {
        let facet = facet.with_context(|| format!("facet {}", number + 1))?;
        let first = mesh.positions.len() as u32;
        mesh.positions.extend(facet.vertices.map(|vertex| vertex.0));
        mesh.add_face(&[first, first + 1, first + 2]);
    }
    Ok(Model::of(vec![mesh]))
}

/// The file in a form that `stl_io` cannot mistake: a binary file's comment may start like text.
fn plain(bytes: &[u8]) -> Result<Vec<u8>> {
    let counted = bytes.get(COMMENT..).and_then(<[u8]>::split_first_chunk);
    let sizes = counted.map(|(count, facets)| (u64::from(u32::from_le_bytes(*count)), facets.len() as u64));
    if sizes.is_none_or(|(claimed, len)| claimed * FACET != len) {
        let text = text::decode(bytes).to_ascii_lowercase();
        if text.trim_start().starts_with("solid") && !text.contains('\0') {
            return one_solid(&text);
        }
    }
    let Some((claimed, len)) = sizes else {
        bail!("it does not start with \"solid\", and is too short to be binary STL")
    };
    ensure!(
        claimed * FACET <= len,
        "the header claims {claimed} triangles, but the file has room for {}",
        len / FACET
    );
    Ok([&[0; COMMENT], &bytes[COMMENT..]].concat())
}

/// `stl_io` stops after the first solid, and at a normal that is no number. Normals are computed anew anyway.
fn one_solid(text: &str) -> Result<Vec<u8>> {
    let mut plain = String::from("solid all\n");
    let mut closed = false;
    for (_, line) in text::lines(text) {
        closed = line.starts_with("endsolid");
        match text::keyword(line).0 {
            "facet" => plain += "facet normal 0 0 0\n",
            _ if closed || line.starts_with("solid") => {}
            _ => plain.extend([line, "\n"]),
        }
    }
    ensure!(closed, "the file ends before \"endsolid\"");
    Ok((plain + "endsolid").into_bytes())
}
