//! The material libraries of OBJ files. No fault in them keeps a model from being drawn.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use anyhow::{Context, Result};
use glam::{Mat4, Vec3};
use kiln::{Sampler, Wrap};

use super::textures::Pictures;
use super::{find_companion, text};
use crate::model::{Material, Opacity};

/// The material for each of `names`.
pub fn load(libraries: &BTreeSet<String>, names: &[String], model: &Path) -> Vec<Rc<Material>> {
    let mut defined = HashMap::new();
    for path in libraries.iter().flat_map(|statement| find_libraries(statement, model)) {
        match read_library(&path) {
            Ok(materials) => defined.extend(
                materials.into_iter().map(|material| (material.name.clone(), (material, path.clone()))),
            ),
            Err(error) => log::warn!("drawing without the materials in {}: {error:#}", path.display()),
        }
    }
    let mut pictures = Pictures::default();
    let material = |name: &String| {
        let found = defined.get(name).map(|(material, library)| convert(material, library, &mut pictures));
        if found.is_none() && !defined.is_empty() {
            log::warn!("no material library defines {name:?}");
        }
        Rc::new(found.unwrap_or_default())
    };
    names.iter().map(material).collect()
}

/// A statement has one name with spaces, or several names. A renamed model's library is often renamed too.
fn find_libraries(statement: &str, model: &Path) -> Vec<PathBuf> {
    let find = |name: &str| find_companion(model, name);
    let namesake = || find(model.with_extension("mtl").file_name()?.to_str()?);
    let several = || statement.split_whitespace().map(find).collect();
    find(statement)
        .map(|path| vec![path])
        .or_else(several)
        .or_else(|| Some(vec![namesake()?]))
        .unwrap_or_else(|| {
            log::warn!("drawing without the materials in {statement}: there is no such file");
            Vec::new()
        })
}

fn read_library(path: &Path) -> Result<Vec<tobj::Material>> {
    const USED: [&str; 9] = ["newmtl", "Kd", "Ks", "Ke", "Ns", "d", "Tr", "illum", "map_Kd"];
    let bytes = std::fs::read(path)?;
    let mut plain = String::new();
    for (number, line) in text::lines(&text::decode(&bytes)) {
        let (keyword, rest) = text::keyword(line);
        let Some(keyword) = USED.iter().find(|used| used.eq_ignore_ascii_case(keyword) && !rest.is_empty())
        else {
            continue;
        };
        // One number is a grey.
        let values = if keyword.starts_with('K') && rest.parse::<f32>().is_ok() {
            [rest; 3].join(" ")
        } else {
            rest.to_owned()
        };
        let statement = format!("{keyword} {values}\n");
        match tobj::load_mtl_buf(&mut statement.as_bytes()).with_context(|| text::quote(number, line)) {
            Ok(_) => plain += &statement,
            Err(error) => log::warn!("ignoring a line of {}: {error:#}", path.display()),
        }
    }
    Ok(tobj::load_mtl_buf(&mut plain.as_bytes())?.0)
}

fn convert(source: &tobj::Material, library: &Path, pictures: &mut Pictures) -> Material {
    let map = source.diffuse_texture.as_deref().map(Map::parse);
    let picture = map.as_ref().and_then(|map| pictures.beside(library, map.file));
    let transparency = source.unknown_param.get("Tr").and_then(|text| text.parse::<f32>().ok());
    // Exporters disagree about which end is opaque, and nobody means a model to be invisible.
    let alpha =
        source.dissolve.or(transparency.map(|part| 1.0 - part)).filter(|alpha| *alpha > 0.0).unwrap_or(1.0);
    // They also write black where a texture gives the colour.
    let diffuse = source.diffuse.filter(|color| map.is_none() || *color != [0.0; 3]);
    let shines = source.illumination_model.is_none_or(|model| model >= 2)
        && source.shininess.is_none_or(|exponent| exponent >= 1.0);
    let mut material = Material {
        color: Some(
            diffuse.map_or(Vec3::splat(if picture.is_some() { 1.0 } else { 0.8 }), Vec3::from).extend(alpha),
        ),
        specular: source.specular.filter(|_| shines).map_or(Vec3::ZERO, Vec3::from),
        shininess: source.shininess.unwrap_or(24.0),
        emission: source.emissive.map_or(Vec3::ZERO, Vec3::from),
        opacity: match &picture {
            _ if alpha < 1.0 => Opacity::Blended,
            Some(picture) if picture.has_alpha => Opacity::CutOff(0.5),
            _ => Opacity::Opaque,
        },
        ..Material::default()
    };
    if let (Some(map), Some(picture)) = (map, picture) {
        let mut sampler = Sampler::default();
        sampler.wrap = [map.wrap; 3];
        material.texture = Some(picture.texture.with_sampler(&sampler));
        // The options count t upward.
        let offset = Vec3::new(map.offset.x, 1.0 - map.scale.y - map.offset.y, 0.0);
        material.texture_matrix = Mat4::from_translation(offset) * Mat4::from_scale(map.scale);
    }
    material
}

/// A texture statement: options, and then a file's name.
struct Map<'a> {
    file: &'a str,
    scale: Vec3,
    offset: Vec3,
    wrap: Wrap,
}

impl<'a> Map<'a> {
    fn parse(statement: &'a str) -> Self {
        let mut map = Self { file: statement, scale: Vec3::ONE, offset: Vec3::ZERO, wrap: Wrap::Repeat };
        while let (option, mut rest) = text::keyword(map.file)
            && option.starts_with('-')
            && !rest.is_empty()
        {
            // Each option has one argument, and perhaps two more numbers.
            for axis in 0..3 {
                let (argument, after) = text::keyword(rest);
                match (option, argument.parse::<f32>()) {
                    (_, Err(_)) if axis > 0 => break,
                    ("-s", Ok(number)) => map.scale[axis] = number,
                    ("-o", Ok(number)) => map.offset[axis] = number,
                    ("-clamp", _) if argument == "on" => map.wrap = Wrap::ClampToEdge,
                    _ => {}
                }
                rest = after;
            }
            map.file = rest;
        }
        map
    }
}
