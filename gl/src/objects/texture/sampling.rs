//! Whether a texture is complete, and what draws sample of it.

use kiln::{Blit, Filter, Image, Rect, Rgba, Swizzle, TextureChannels};

use super::Texture;
use crate::formats::external::Class;
use crate::formats::internal::{Base, InternalFormat};
use crate::objects::sampler::SamplerState;
use crate::objects::storage::{Plane, Shape, Storage};
use crate::prelude::*;

/// How many ways of sampling one texture stay ready.
const CACHED_SAMPLERS: usize = 4;

/// What decides how a texture is sampled, beside the texture itself.
#[derive(Clone, Copy, PartialEq)]
pub struct Request {
    pub sampler: SamplerState,
    /// The texture unit's share of the bias.
    pub lod_bias: f32,
    pub seamless: bool,
    pub version: Version,
}

/// `None` for an incomplete texture.
pub type Sampled = Option<(kiln::Texture, TextureChannels)>;

pub struct Cached(Request, Sampled);

impl Texture {
    /// The base level, and the last that may be used.
    pub fn level_range(&self) -> [u32; 2] {
        let (base, max) = (self.state.base_level, self.state.max_level);
        match self.immutable_levels.checked_sub(1) {
            Some(last) => [base.min(last), max.max(base).min(last)],
            None => [base, max],
        }
    }

    /// The shape of a level, unless it is empty or its faces differ.
    pub fn shape_of_all_faces(&self, level: u32) -> Option<Shape> {
        let shape = |face| self.storage(face, level).map(|storage| storage.shape);
        shape(0).filter(|first| {
            !first.is_empty() && (1..self.target.faces()).all(|face| shape(face) == Some(*first))
        })
    }

    /// The format that lookups see in an image of `format`, and the plane that holds it.
    fn sampled_format(&self, format: InternalFormat) -> (InternalFormat, Plane) {
        match format.has_stencil() && (self.state.samples_stencil || !format.has_depth()) {
            true => (InternalFormat::known(gl::R8UI), Plane::Stencil),
            false => (format, Plane::Main),
        }
    }

    /// Whether it is complete, if its format is no obstacle to filters.
    pub fn has_levels_for(&self, sampler: &SamplerState) -> bool {
        self.consistent_levels(sampler).is_some()
    }

    /// Whether an image unit can reach `level`.
    pub fn can_bind_level(&self, level: u32) -> bool {
        let [base, max] = self.level_range();
        // Programs seldom set the filters of a texture that is only an image, so its first level needs no mipmaps.
        (base..=max).contains(&level) && (level == base || self.has_levels_for(&SamplerState::default()))
    }

    /// The levels that `sampler` uses, if the texture is complete for it.
    pub fn complete_levels(&self, sampler: &SamplerState) -> Option<std::ops::RangeInclusive<u32>> {
        let levels = self.consistent_levels(sampler)?;
        let (format, _) = self.sampled_format(self.storage(0, *levels.start())?.shape.format);
        let filters = [Some(sampler.magnify.1), Some(sampler.minify.1), sampler.minify.2]
            .contains(&Some(Filter::Linear));
        (!filters || format.class() != Class::Integer || self.target.is_multisampled()).then_some(levels)
    }

    fn consistent_levels(&self, sampler: &SamplerState) -> Option<std::ops::RangeInclusive<u32>> {
        let [base, max] = self.level_range();
        let shape = self.shape_of_all_faces(base)?;
        if sampler.minify.2.is_none() || !self.target.has_mipmaps() {
            return Some(base..=base);
        }
        let follows = |level: u32| {
            self.shape_of_all_faces(level).is_some_and(|next| {
                (next.format, next.border) == (shape.format, shape.border)
                    && next.inner_size() == self.target.shrunk(shape.inner_size(), level - base)
            })
        };
        let last = max.min(base + self.target.levels_below(shape.inner_size()));
        (base <= last && (base + 1..=last).all(follows)).then_some(base..=last)
    }

    pub fn sampled(&mut self, request: Request) -> Result<Sampled> {
        if let Some(Cached(_, sampled)) = self.cache.iter().find(|cached| cached.0 == request) {
            return Ok(sampled.clone());
        }
        let sampled =
            self.complete_levels(&request.sampler).map(|levels| self.build(levels, &request)).transpose()?;
        self.cache.truncate(CACHED_SAMPLERS - 1);
        self.cache.insert(0, Cached(request, sampled.clone()));
        Ok(sampled)
    }

    fn build(
        &self,
        levels: std::ops::RangeInclusive<u32>,
        request: &Request,
    ) -> Result<(kiln::Texture, TextureChannels)> {
        let storage = |face, level| self.storage(face, level).expect("the texture is complete");
        let first = storage(0, *levels.start());
        let (format, plane) = self.sampled_format(first.shape.format);
        let has_depth_mode = request.version.has(Feature::LegacyFormats)
            && !(request.version.has(Feature::EmbeddedFormats) && InternalFormat::is_sized(format.name));
        let base = match format.has_depth() {
            true if has_depth_mode => self.state.depth_mode.1,
            true => Base::Red,
            false => format.base,
        };
        let mut sampler = request.sampler.for_format(format, border_texel(first, plane)?);
        sampler.seamless = request.seamless || request.sampler.seamless;
        sampler.lod_bias += request.lod_bias;
        // ES 2.0 requires this, so that a texture never turns sharper as it shrinks. Later versions do not.
        let sharpens = (sampler.magnify, sampler.minify) == (Filter::Linear, Filter::Nearest);
        if !request.version.has(Feature::TextureLevels) && sharpens && sampler.mipmap.is_some() {
            sampler.magnify_up_to = 0.5;
        }
        let [red, green, blue, alpha] = match base {
            Base::Alpha if format.has_depth() => [Swizzle::Zero, Swizzle::Zero, Swizzle::Zero, Swizzle::Red],
            _ => base.lookup_swizzle(),
        };
        sampler.swizzle =
            self.state.swizzle.map(|from| [red, green, blue, alpha, Swizzle::Zero, Swizzle::One][from]);
        let slices = |level| {
            (0..self.target.faces()).flat_map(move |face| inner_images(storage(face, level), plane)).collect()
        };
        let levels = levels.map(slices).collect::<Result<_>>()?;
        Ok((kiln::Texture::new(self.target.kind(), levels, &sampler)?, base.texture_channels()))
    }
}

/// Sampling knows no border texels, only a border colour; the first of them stands in for all.
fn border_texel(storage: &Storage, plane: Plane) -> Result<Option<Rgba>> {
    if storage.shape.border == [0; 3] {
        return Ok(None);
    }
    let mut texel = [[0.0; 4]];
    storage.image(0, plane)?.read_values(Rect::sized(1, 1), &mut texel)?;
    Ok(Some(if storage.shape.format.is_srgb() { kiln::srgb_to_linear(texel[0]) } else { texel[0] }))
}

/// The layers of a storage, without their border.
fn inner_images(storage: &Storage, plane: Plane) -> impl Iterator<Item = Result<Image>> {
    let (border, [width, height, layers]) = (storage.shape.border, storage.shape.inner_size());
    (border[2]..border[2] + layers).map(move |layer| {
        let image = storage.image(layer, plane)?;
        if border == [0; 3] {
            return Ok(image.clone());
        }
        let mut inner = Image::new(image.format(), width, height)?;
        inner.blit(
            image,
            &Blit::new(Rect { x: border[0] as i32, y: border[1] as i32, width, height }, inner.rect()),
        )?;
        Ok(inner)
    })
}
