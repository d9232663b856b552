//! The material libraries of OBJ files. No fault in them keeps a model from being drawn.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use anyhow::Result;
use glam::{Mat4, Vec3};
use indexmap::IndexSet;
use kiln::{Sampler, Wrap};

use super::textures::Pictures;
use super::{find_companion, text};
use crate::model::{Material, Opacity};

/// What a library says of a material.
#[derive(Default)]
struct Definition {
    diffuse: Option<Vec3>,
    specular: Option<Vec3>,
    emission: Option<Vec3>,
    shininess: Option<f32>,
    dissolve: Option<f32>,
    transparency: Option<f32>,
    illumination: Option<f32>,
    diffuse_map: Option<String>,
    dissolve_map: Option<String>,
}

/// The material for each of `names`.
pub fn load(libraries: &BTreeSet<String>, names: &IndexSet<String>, model: &Path) -> Vec<Rc<Material>> {
    let paths: BTreeSet<_> =
        libraries.iter().flat_map(|statement| find_libraries(statement, model)).collect();
    let mut defined = HashMap::new();
    for path in &paths {
        match read_library(path) {
            Ok(materials) => {
                defined.extend(materials.into_iter().map(|(name, source)| (name, (source, path))))
            }
            Err(error) => log::warn!("drawing without the materials in {}: {error:#}", path.display()),
        }
    }
    let mut undefined = names.iter().filter(|name| !defined.is_empty() && !defined.contains_key(*name));
    match (undefined.next(), undefined.count()) {
        (None, _) => {}
        (Some(name), 0) => log::warn!("no material library defines {name:?}"),
        (Some(name), more) => log::warn!("no material library defines {name:?}, nor {more} more"),
    }
    let (mut pictures, plain) = (Pictures::default(), Rc::<Material>::default());
    let material = |name: &String| match defined.get(name) {
        Some((source, library)) => Rc::new(convert(source, library, &mut pictures)),
        None => plain.clone(),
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

fn read_library(path: &Path) -> Result<Vec<(String, Definition)>> {
    let bytes = std::fs::read(path)?;
    let mut materials = Vec::new();
    for (number, line) in text::lines(&text::decode(&bytes)) {
        let (keyword, rest) = text::keyword(line);
        if keyword.eq_ignore_ascii_case("newmtl") {
            materials.push((rest.to_owned(), Definition::default()));
        } else if let Some((_, material)) = materials.last_mut()
            && !rest.is_empty()
            && material.set(keyword, rest).is_none()
        {
            log::warn!(
                "ignoring a line of {}: {}: expected numbers",
                path.display(),
                text::quote(number, line)
            );
        }
    }
    Ok(materials)
}

impl Definition {
    /// `None` if the values do not suit the keyword.
    fn set(&mut self, keyword: &str, values: &str) -> Option<()> {
        let numbers = || {
            let numbers = text::numbers(values.split('#').next()?)?;
            numbers
                .into_iter()
                .map(|number| number.is_finite().then_some(number as f32))
                .collect::<Option<Vec<_>>>()
        };
        let number = || numbers()?.first().copied();
        let color = || match numbers()?[..] {
            [grey] => Some(Vec3::splat(grey)),
            [red, green, blue, ..] => Some(Vec3::new(red, green, blue)),
            _ => None,
        };
        match &*keyword.to_ascii_lowercase() {
            "kd" => self.diffuse = Some(color()?),
            "ks" => self.specular = Some(color()?),
            "ke" => self.emission = Some(color()?),
            "ns" => self.shininess = Some(number()?),
            "d" => self.dissolve = Some(number()?),
            "tr" => self.transparency = Some(number()?),
            "illum" => self.illumination = Some(number()?),
            "map_kd" => self.diffuse_map = Some(values.to_owned()),
            "map_d" => self.dissolve_map = Some(values.to_owned()),
            _ => {}
        }
        Some(())
    }
}

fn convert(source: &Definition, library: &Path, pictures: &mut Pictures) -> Material {
    let [map, mask] = [&source.diffuse_map, &source.dissolve_map].map(|map| map.as_deref().map(Map::parse));
    let colors = map.as_ref().map(|map| map.file);
    let masked = mask.as_ref().and_then(|mask| match colors == Some(mask.file) {
        true => pictures.beside(library, mask.file),
        false => pictures.masked(library, colors, mask.file),
    });
    // Exporters disagree about which end is opaque, and nobody means a model to be invisible.
    let alpha = source.dissolve.or(source.transparency.map(|part| 1.0 - part));
    let alpha = alpha.filter(|alpha| *alpha > 0.0).unwrap_or(1.0);
    let opacity = match &masked {
        _ if alpha < 1.0 => Opacity::Blended,
        Some(picture) => picture.opacity,
        None => Opacity::Opaque,
    };
    let texture_has_opacity = masked.is_some();
    let picture = masked.or_else(|| pictures.beside(library, colors?));
    // They also write black where a texture gives the colour.
    let diffuse = source.diffuse.filter(|color| map.is_none() || *color != Vec3::ZERO);
    let shines = source.illumination.is_none_or(|model| model >= 2.0)
        && source.shininess.is_none_or(|exponent| exponent >= 1.0);
    let mut material = Material {
        color: Some(diffuse.unwrap_or(Vec3::splat(if picture.is_some() { 1.0 } else { 0.8 })).extend(alpha)),
        specular: source.specular.filter(|_| shines).unwrap_or_default(),
        shininess: source.shininess.unwrap_or(24.0),
        emission: source.emission.unwrap_or_default(),
        texture_has_opacity,
        opacity,
        ..Material::default()
    };
    if let (Some(map), Some(picture)) = (map.or(mask), picture) {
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
