//! glTF 2.0, as JSON and as GLB. A scene is drawn at rest: animations are not played.

mod data;
mod material;
mod mesh;

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use glam::Mat4;
use gltf::json::validation::{Error, Validate};
use gltf::{Document, Glb, Node, json};

use super::text;
use crate::model::Model;
use data::Data;
use material::Materials;

const EXTENSIONS: [&str; 4] = [
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

pub fn load(bytes: &[u8], path: &Path) -> Result<Model> {
    let (json, blob) = split(bytes)?;
    let document = parse(&text::decode(&json))?;
    let data = Data::load(&document, blob, path)?;
    let mut materials = Materials::new(&document, &data);
    let placed = place_nodes(&document)?;
    let mut model = Model::default();
    let mut shared = HashMap::new();
    for (node, transform) in
        document.nodes().filter_map(|node| placed[node.index()].map(|transform| (node, transform)))
    {
        let Some(source) = node.mesh() else { continue };
        let joints = node.skin().map(|skin| mesh::joint_matrices(&skin, &placed, &data)).transpose()?;
        let weights = node.weights().or(source.weights()).unwrap_or_default();
        // A mesh that its node does not deform is read once.
        let key = (source.index(), (joints.is_some() || node.weights().is_some()).then_some(node.index()));
        if let Entry::Vacant(entry) = shared.entry(key) {
            let first = model.meshes.len();
            for primitive in source.primitives() {
                let mesh = mesh::read(&primitive, weights, joints.as_deref(), &data, &mut materials);
                model.meshes.push(
                    mesh.with_context(|| {
                        format!("mesh {}, primitive {}", source.index(), primitive.index())
                    })?,
                );
            }
            entry.insert(first..model.meshes.len());
        }
        let transform = if joints.is_some() { Mat4::IDENTITY } else { transform };
        model.instances.extend(shared[&key].clone().map(|mesh| (mesh, transform)));
    }
    Ok(model)
}

/// The JSON, and a GLB's own buffer.
fn split(bytes: &[u8]) -> Result<(Vec<u8>, Option<Vec<u8>>)> {
    const HEADER: u32 = 12;
    if !bytes.starts_with(b"glTF") {
        return Ok((bytes.to_vec(), None));
    }
    let claimed = bytes.as_chunks().0.get(2).map_or(0, |word| u32::from_le_bytes(*word));
    ensure!(
        claimed >= HEADER && claimed as usize <= bytes.len(),
        "the header claims {claimed} bytes, but the file has {}",
        bytes.len()
    );
    let glb = Glb::from_slice(&bytes[..claimed as usize])?;
    Ok((glb.json.into_owned(), glb.bin.map(Into::into)))
}

fn parse(text: &str) -> Result<Document> {
    let outline: json::Value = json::deserialize::from_str(text).context("the JSON is broken")?;
    let version = outline["asset"]["version"].as_str().unwrap_or("1.0");
    ensure!(version.starts_with('2'), "only glTF 2 is supported, and this is version {version}");
    for required in
        outline["extensionsRequired"].as_array().into_iter().flatten().filter_map(json::Value::as_str)
    {
        ensure!(EXTENSIONS.contains(&required), "it needs the extension {required}, which is not supported");
    }
    let mut root: json::Root = json::deserialize::from_str(text).context("the JSON is not valid glTF")?;
    root.extensions_required.clear();
    validate(&root)?;
    Ok(Document::from_json_without_validation(root))
}

fn validate(root: &json::Root) -> Result<()> {
    // The crate's own check looks these up before it has checked them.
    for accessor in root
        .meshes
        .iter()
        .flat_map(|mesh| &mesh.primitives)
        .flat_map(|primitive| primitive.attributes.values())
    {
        ensure!(root.get(*accessor).is_some(), "a mesh uses accessor {accessor}, which does not exist");
    }
    let mut fault = None;
    root.validate(root, json::Path::new, &mut |path, error| {
        // Bounds are found from the positions, and an accessor without a view is zeros.
        let harmless = path().as_str().contains("[\"POSITION\"]")
            || (error == Error::Missing && path().as_str().ends_with(".bufferView"));
        if !harmless {
            fault.get_or_insert_with(|| format!("{}: {}", path(), error.to_string().to_lowercase()));
        }
    });
    fault.map_or(Ok(()), |fault| bail!(fault))
}

/// For each node of the scene, its transform to the scene's space. Without a scene, all nodes are in it.
fn place_nodes(document: &Document) -> Result<Vec<Option<Mat4>>> {
    let roots: Vec<Node> = match document.default_scene().or_else(|| document.scenes().next()) {
        Some(scene) => scene.nodes().collect(),
        None => {
            let children: HashSet<_> =
                document.nodes().flat_map(|node| node.children()).map(|child| child.index()).collect();
            document.nodes().filter(|node| !children.contains(&node.index())).collect()
        }
    };
    let mut placed = vec![None; document.nodes().len()];
    let mut waiting: Vec<_> = roots.into_iter().map(|node| (node, Mat4::IDENTITY)).collect();
    while let Some((node, parent)) = waiting.pop() {
        let transform = parent * Mat4::from_cols_array_2d(&node.transform().matrix());
        ensure!(
            placed[node.index()].replace(transform).is_none(),
            "node {} is its own ancestor, or has two parents",
            node.index()
        );
        waiting.extend(node.children().map(|child| (child, transform)));
    }
    Ok(placed)
}
