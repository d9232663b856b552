//! Reads model files.

mod counts;
mod gltf;
mod mtl;
mod obj;
mod ply;
mod stl;
pub mod text;
mod textures;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::model::Model;

type Loader = fn(&[u8], &Path) -> Result<Model>;

/// Extensions, and how a file starts.
const FORMATS: [(&str, Option<&str>, Loader); 5] = [
    ("obj", None, obj::load),
    ("ply", Some("ply"), ply::load),
    ("stl", Some("solid"), stl::load),
    ("gltf", Some("{"), gltf::load),
    ("glb", Some("glTF"), gltf::load),
];

pub fn model(path: &Path) -> Result<Model> {
    let read = || {
        let bytes = std::fs::read(path)?;
        ensure!(!bytes.is_empty(), "the file is empty");
        let model = loader(path, &bytes)?(&bytes, path)?;
        let draws = |(mesh, _): &(usize, _)| model.meshes[*mesh].indices().next().is_some();
        ensure!(model.instances.iter().any(draws), "it holds no polygons, lines or points");
        Ok(model)
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

fn loader(path: &Path, bytes: &[u8]) -> Result<Loader> {
    let extension = path.extension().unwrap_or_default();
    let start = text::decode(&bytes[..bytes.len().min(64)]);
    let by_name = FORMATS.iter().find(|(name, ..)| extension.eq_ignore_ascii_case(name));
    let by_start = || {
        FORMATS.iter().find(|(_, magic, _)| magic.is_some_and(|magic| start.trim_start().starts_with(magic)))
    };
    match by_name.or_else(by_start) {
        Some((.., loader)) => Ok(*loader),
        None => bail!("the format is not supported; kiln reads .obj, .ply, .stl, .gltf and .glb"),
    }
}

/// Reads a file that the file at `referrer` names.
fn read_companion(referrer: &Path, name: &str) -> Result<Vec<u8>> {
    let path = find_companion(referrer, name).context("there is no such file")?;
    Ok(std::fs::read(path)?)
}

/// Models travel: their references have the separators, letter case and folders of another machine.
fn find_companion(referrer: &Path, name: &str) -> Option<PathBuf> {
    let folder = referrer.parent()?.join(".");
    let name = name.trim_matches('"').replace('\\', "/");
    let exact = Some(folder.join(&name)).filter(|path| path.is_file());
    exact.or_else(|| {
        let steps: Vec<&str> = name.split('/').filter(|step| !step.is_empty()).collect();
        let follow =
            |steps: &[&str]| steps.iter().try_fold(folder.clone(), |folder, step| entry_named(&folder, step));
        (0..steps.len()).filter_map(|skipped| follow(&steps[skipped..])).find(|path| path.is_file())
    })
}

fn entry_named(folder: &Path, name: &str) -> Option<PathBuf> {
    let matches =
        |entry: &std::fs::DirEntry| entry.file_name().to_string_lossy().to_lowercase() == name.to_lowercase();
    let exact = Some(folder.join(name)).filter(|path| path.exists());
    exact.or_else(|| Some(folder.read_dir().ok()?.flatten().find(matches)?.path()))
}
