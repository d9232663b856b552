//! Physically based materials, approximated by a colour, a texture and a highlight.

use std::collections::HashMap;
use std::rc::Rc;

use anyhow::{Context, Result};
use glam::{Mat4, Quat, Vec2, Vec3, Vec4};
use kiln::{Filter, Sampler, Texture, Wrap};

use super::data::Data;
use super::schema;
use crate::load::textures::Pictures;
use crate::model::{Material, Opacity};

const NEAREST: u32 = 9728;
const CLAMP_TO_EDGE: u32 = 33071;
const MIRRORED_REPEAT: u32 = 33648;

pub fn to_srgb(linear: [f64; 4]) -> Vec4 {
    kiln::linear_to_srgb(linear).map(|channel| channel as f32).into()
}

pub struct Materials<'a> {
    data: &'a Data<'a>,
    pictures: Pictures,
    converted: HashMap<usize, (Rc<Material>, u32)>,
}

impl<'a> Materials<'a> {
    pub fn new(data: &'a Data) -> Self {
        Self { data, pictures: Pictures::default(), converted: HashMap::new() }
    }

    /// The material, and the set of coordinates that its texture uses.
    pub fn get(&mut self, number: Option<usize>) -> Result<(Rc<Material>, u32)> {
        let Some(number) = number else { return Ok(Default::default()) };
        if !self.converted.contains_key(&number) {
            let (material, set) = self.convert(self.data.document.get(number)?);
            self.converted.insert(number, (Rc::new(material), set));
        }
        Ok(self.converted[&number].clone())
    }

    fn convert(&mut self, source: schema::Material) -> (Material, u32) {
        let pbr = source.pbr_metallic_roughness;
        let (color, mut map, gloss) = match source.extensions.specular_glossiness {
            Some(older) => {
                (older.diffuse_factor, older.diffuse_texture, older.glossiness_factor.unwrap_or(1.0))
            }
            None => {
                (pbr.base_color_factor, pbr.base_color_texture, 1.0 - pbr.roughness_factor.unwrap_or(1.0))
            }
        };
        let mut color = color.map_or(Vec4::ONE, Vec4::from);
        let (mut emission, mut lit) = (Vec3::from(source.emissive_factor), source.extensions.unlit.is_none());
        if let Some(glow) = source.emissive_texture {
            // There is room for one texture. On a black surface, the glow is all that shows.
            if color.truncate() == Vec3::ZERO {
                (color, map, lit) = (emission.extend(color.w), Some(glow), false);
            }
            emission = Vec3::ZERO;
        }
        let texture = map.as_ref().and_then(|map| {
            let warn = |error: &_| log::warn!("drawing without texture {}: {error:#}", map.index);
            self.texture(map.index).inspect_err(warn).ok()?
        });
        let mut material = Material {
            color: Some(to_srgb(color.as_dvec4().into())),
            specular: Vec3::splat(0.05 + 0.45 * gloss * gloss),
            shininess: 8.0 + 100.0 * gloss * gloss,
            emission: to_srgb(emission.as_dvec3().extend(0.0).into()).truncate(),
            texture,
            texture_has_opacity: true,
            opacity: match &*source.alpha_mode {
                "MASK" => Opacity::CutOff(source.alpha_cutoff.unwrap_or(0.5)),
                "BLEND" => Opacity::Blended,
                _ => Opacity::Opaque,
            },
            lit,
            ..Material::default()
        };
        let mut set = map.as_ref().map_or(0, |map| map.tex_coord);
        if let Some(moved) = map.and_then(|map| map.extensions.transform) {
            let [scale, offset] = [moved.scale.unwrap_or([1.0; 2]), moved.offset].map(Vec2::from);
            let turn = Quat::from_rotation_z(-moved.rotation);
            material.texture_matrix =
                Mat4::from_scale_rotation_translation(scale.extend(1.0), turn, offset.extend(0.0));
            set = moved.tex_coord.unwrap_or(set);
        }
        (material, set)
    }

    /// `None` if its picture cannot be read, of which the user has been told.
    fn texture(&mut self, number: usize) -> Result<Option<Texture>> {
        let document = self.data.document;
        let source: schema::Texture = document.get(number)?;
        let number = source.source.context("it has no PNG or JPEG image")?;
        let image: schema::Image = document.get(number)?;
        let filters: schema::Sampler =
            source.sampler.map(|number| document.get(number)).transpose()?.unwrap_or_default();
        let file = image.uri.as_ref().filter(|uri| !uri.starts_with("data:"));
        let name = file.cloned().unwrap_or_else(|| format!("image {number}"));
        let picture = self.pictures.get(&name, || match image.buffer_view {
            Some(view) => Ok(self.data.view(view)?.0.to_vec()),
            None => self.data.fetch(image.uri.as_ref().context("it has no URI and no buffer view")?),
        });
        let wrap = |mode| match mode {
            CLAMP_TO_EDGE => Wrap::ClampToEdge,
            MIRRORED_REPEAT => Wrap::MirroredRepeat,
            _ => Wrap::Repeat,
        };
        let mut sampler = Sampler::default();
        sampler.wrap = [wrap(filters.wrap_s), wrap(filters.wrap_t), Wrap::Repeat];
        if filters.mag_filter == NEAREST {
            sampler.magnify = Filter::Nearest;
        }
        Ok(picture.map(|picture| picture.texture.with_sampler(&sampler)))
    }
}
