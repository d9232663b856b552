//! glTF 2.0, as JSON and as GLB. A scene is drawn at rest: animations are not played.

mod data;
mod document;
mod material;
mod mesh;
mod nodes;
mod schema;

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use glam::DMat4;

use super::text;
use crate::model::Model;
use data::Data;
use document::Document;
use material::Materials;
use nodes::Placed;

pub fn load(bytes: &[u8], path: &Path) -> Result<Model> {
    let (json, blob) = if bytes.starts_with(b"glTF") { split_glb(bytes)? } else { (bytes, None) };
    let document = Document::parse(&text::decode(json))?;
    let data = Data::new(&document, blob, path);
    let mut materials = Materials::new(&data);
    let placed = nodes::place(&document)?;
    let mut model = Model::default();
    let mut shared = HashMap::new();
    for (number, Placed { node, transform, .. }) in placed.iter().filter(|(_, placed)| placed.is_visible) {
        let Some(mesh_number) = node.mesh else { continue };
        // A mesh that its node does not deform is read once.
        let key = (mesh_number, (node.skin.is_some() || node.weights.is_some()).then_some(number));
        if let Entry::Vacant(entry) = shared.entry(key) {
            let source: schema::Mesh = document.get(mesh_number)?;
            let joints = node.skin.map(|skin| nodes::joints(skin, &placed, &data)).transpose()?;
            let weights = node.weights.as_ref().unwrap_or(&source.weights);
            let first = model.meshes.len();
            for (place, primitive) in source.primitives.iter().enumerate() {
                let name = || format!("meshes[{mesh_number}].primitives[{place}]");
                let material = materials.get(primitive.material).with_context(|| name() + ".material")?;
                let mesh = mesh::read(primitive, material, weights, joints.as_deref(), &data);
                model.meshes.push(mesh.with_context(name)?);
            }
            entry.insert(first..model.meshes.len());
        }
        let transform = if node.skin.is_some() { DMat4::IDENTITY } else { *transform };
        let copies = node.extensions.instancing.as_ref().map(|copies| nodes::instances(copies, &data));
        let copies = copies.transpose().with_context(|| format!("the instances of node {number}"))?;
        for copy in copies.unwrap_or(vec![DMat4::IDENTITY]) {
            model.instances.extend(shared[&key].clone().map(|mesh| (mesh, transform * copy)));
        }
    }
    Ok(model)
}

/// A GLB's JSON, and its own buffer.
fn split_glb(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    let word = |bytes: &[u8], place: usize| {
        bytes.as_chunks().0.get(place).map(|word| u32::from_le_bytes(*word) as usize)
    };
    let (version, claimed) = word(bytes, 1).zip(word(bytes, 2)).context("the file ends within its header")?;
    ensure!(version == 2, "only glTF 2 is supported, and this is version {version}");
    let mut rest = &bytes[12..];
    let mut chunks = std::iter::from_fn(|| {
        let head = rest.split_off(..8)?;
        Some((&head[4..], rest.split_off(..word(head, 0)?.min(rest.len()))?))
    });
    let json =
        chunks.next().filter(|(kind, _)| kind == b"JSON").context("it does not start with a JSON chunk")?.1;
    let blob = chunks.find(|(kind, _)| kind == b"BIN\0").map(|(_, blob)| blob);
    if claimed > bytes.len() || claimed < bytes.len() - rest.len() {
        log::warn!("the header claims {claimed} bytes, but the file has {}", bytes.len());
    }
    Ok((json, blob))
}
