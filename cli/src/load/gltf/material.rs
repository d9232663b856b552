//! Physically based materials, approximated by a colour, a texture and a highlight.

use std::collections::HashMap;
use std::rc::Rc;

use anyhow::Context;
use glam::{Mat4, Quat, Vec2, Vec3, Vec4};
use gltf::Document;
use gltf::material::AlphaMode;
use gltf::texture::{Info, MagFilter, WrappingMode};
use kiln::{Filter, Sampler, Texture, Wrap};

use super::data::Data;
use crate::load::textures::Pictures;
use crate::model::{Material, Opacity};

pub fn to_srgb(linear: [f32; 4]) -> Vec4 {
    kiln::linear_to_srgb(linear.map(f64::from)).map(|channel| channel as f32).into()
}

pub struct Materials<'a> {
    document: &'a Document,
    data: &'a Data<'a>,
    pictures: Pictures,
    converted: HashMap<usize, (Rc<Material>, u32)>,
}

impl<'a> Materials<'a> {
    pub fn new(document: &'a Document, data: &'a Data) -> Self {
        Self { document, data, pictures: Pictures::default(), converted: HashMap::new() }
    }

    /// The material, and the set of coordinates that its texture uses.
    pub fn get(&mut self, source: &gltf::Material) -> (Rc<Material>, u32) {
        let Some(number) = source.index() else { return Default::default() };
        if !self.converted.contains_key(&number) {
            let (material, set) = self.convert(source);
            self.converted.insert(number, (Rc::new(material), set));
        }
        self.converted[&number].clone()
    }

    fn convert(&mut self, source: &gltf::Material) -> (Material, u32) {
        let pbr = source.pbr_metallic_roughness();
        let (mut color, mut map, gloss) = match source.pbr_specular_glossiness() {
            Some(older) => (older.diffuse_factor(), older.diffuse_texture(), older.glossiness_factor()),
            None => (pbr.base_color_factor(), pbr.base_color_texture(), 1.0 - pbr.roughness_factor()),
        };
        let (mut emission, mut lit) = (Vec3::from(source.emissive_factor()), !source.unlit());
        if let Some(glow) = source.emissive_texture() {
            // There is room for one texture. On a black surface, the glow is all that shows.
            if color[..3] == [0.0; 3] {
                (color, map, lit) = (emission.extend(color[3]).into(), Some(glow), false);
            }
            emission = Vec3::ZERO;
        }
        let mut material = Material {
            color: Some(to_srgb(color)),
            specular: Vec3::splat(0.05 + 0.45 * gloss * gloss),
            shininess: 8.0 + 100.0 * gloss * gloss,
            emission: to_srgb(emission.extend(0.0).into()).truncate(),
            texture: map.as_ref().and_then(|map| self.texture(&map.texture())),
            opacity: match source.alpha_mode() {
                AlphaMode::Opaque => Opacity::Opaque,
                AlphaMode::Mask => Opacity::CutOff(source.alpha_cutoff().unwrap_or(0.5)),
                AlphaMode::Blend => Opacity::Blended,
            },
            lit,
            ..Material::default()
        };
        let mut set = map.as_ref().map_or(0, Info::tex_coord);
        if let Some(moved) = map.as_ref().and_then(Info::texture_transform) {
            let [scale, offset] = [moved.scale(), moved.offset()].map(Vec2::from);
            let turn = Quat::from_rotation_z(-moved.rotation());
            material.texture_matrix =
                Mat4::from_scale_rotation_translation(scale.extend(1.0), turn, offset.extend(0.0));
            set = moved.tex_coord().unwrap_or(set);
        }
        (material, set)
    }

    fn texture(&mut self, source: &gltf::Texture) -> Option<Texture> {
        let number = source.source().index();
        let image = &self.document.as_json().images[number];
        let name = image
            .uri
            .clone()
            .filter(|uri| !uri.starts_with("data:"))
            .unwrap_or_else(|| format!("image {number}"));
        let picture = self.pictures.get(&name, || {
            match image.buffer_view.and_then(|view| self.document.views().nth(view.value())) {
                Some(view) => Ok(self.data.view(&view)?.to_vec()),
                None => self.data.fetch(image.uri.as_ref().context("it has no URI and no buffer view")?),
            }
        })?;
        let wrap = |mode| match mode {
            WrappingMode::ClampToEdge => Wrap::ClampToEdge,
            WrappingMode::MirroredRepeat => Wrap::MirroredRepeat,
            WrappingMode::Repeat => Wrap::Repeat,
        };
        let mut sampler = Sampler::default();
        sampler.wrap = [wrap(source.sampler().wrap_s()), wrap(source.sampler().wrap_t()), Wrap::Repeat];
        if source.sampler().mag_filter() == Some(MagFilter::Nearest) {
            sampler.magnify = Filter::Nearest;
        }
        Some(picture.texture.with_sampler(&sampler))
    }
}
