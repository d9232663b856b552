//! Textures: images with a sampler.

use std::sync::Arc;

use kiln_pipeline::{
    BUFFER_ROW, BoundTexture, Layout, Levels, Margin, SamplerKey, SamplerValues, WordsByLevel,
};

use crate::{Buffer, Error, Filter, Format, Image, Rect, Result, Rows, Sampler, TextureKind, Wrap};

/// Images that shading can sample, and how it samples them. Cloning is cheap.
///
/// A texture never changes: it holds clones of its images. Drop it before changing one of them, or
/// that image is copied.
#[derive(Clone)]
pub struct Texture {
    shared: Arc<Shared>,
}

struct Shared {
    /// Pending draws share only this, so that they do not count as clones of the images.
    bound: Arc<BoundTexture>,
    images: Arc<Vec<Vec<Image>>>,
}

fn claim_all(images: &[Vec<Image>]) -> Option<Arc<Levels>> {
    let claims = |level: &Vec<Image>| level.iter().map(|image| (image.extent, image.claim())).collect();
    Levels::new(images.iter().map(claims).collect()).map(Arc::new)
}

impl Texture {
    /// A texture of `levels`, the largest first, each a list of slices.
    pub fn new(kind: TextureKind, mut levels: Vec<Vec<Image>>, sampler: &Sampler) -> Result<Self> {
        let images = || levels.iter().flatten();
        if images().any(|image| image.extent.layout == Layout::Quads) {
            levels.iter_mut().flatten().try_for_each(|image| image.arrange(Layout::Quads))?;
        }
        if kind == TextureKind::Cube && levels.iter().any(|level| level.len() != 6) {
            return Err(Error::Mismatch("each level of a cube map needs six slices"));
        }
        let differs = |level: &Vec<Image>| level.len() != levels[0].len() || !level.len().is_multiple_of(6);
        if kind == TextureKind::CubeArray && levels.iter().any(differs) {
            return Err(Error::Mismatch("each level of a cube map array needs six slices for each layer"));
        }
        let claims = claim_all(&levels).ok_or(Error::Mismatch(
            "a texture needs images that are not empty, of one format, and of one size within each level",
        ))?;
        Ok(Self::bind(kind, claims, Arc::new(levels), sampler, 0))
    }

    /// A two-dimensional texture of one image.
    pub fn from_image(image: Image, sampler: &Sampler) -> Result<Self> {
        Self::new(TextureKind::D2, vec![vec![image]], sampler)
    }

    /// A [`TextureKind::Buffer`] with a copy of the buffer's whole texels.
    pub fn from_buffer(format: Format, buffer: &Buffer, sampler: &Sampler) -> Result<Self> {
        let texels = u32::try_from(buffer.len() / format.bytes()).unwrap_or(u32::MAX);
        let mut image = Image::new(format, texels.clamp(1, BUFFER_ROW), texels.div_ceil(BUFFER_ROW).max(1))?;
        let bytes = &buffer[..texels as usize * format.bytes()];
        for (y, row) in (0..).zip(bytes.chunks(BUFFER_ROW as usize * format.bytes())) {
            image.write(
                Rect { y, ..Rect::sized((row.len() / format.bytes()) as u32, 1) },
                row,
                Rows::BOTTOM_UP,
            )?;
        }
        let images = Arc::new(vec![vec![image]]);
        let claims = claim_all(&images).expect("one image is a valid level");
        Ok(Self::bind(TextureKind::Buffer, claims, images, sampler, texels as i32))
    }

    /// The same images with another sampler.
    #[must_use]
    pub fn with_sampler(&self, sampler: &Sampler) -> Self {
        let Shared { bound, images } = &*self.shared;
        Self::bind(bound.key.kind, bound.levels.clone(), images.clone(), sampler, bound.values.texels)
    }

    #[inline]
    pub(crate) fn bound(&self) -> &Arc<BoundTexture> {
        &self.shared.bound
    }

    fn bind(
        kind: TextureKind,
        levels: Arc<Levels>,
        images: Arc<Vec<Vec<Image>>>,
        sampler: &Sampler,
        texels: i32,
    ) -> Self {
        let (levels, seamless) = (with_margin(kind, &levels, sampler), sampler.seamless && kind.is_cube());
        let extent = levels.extents()[0];
        let last_level = levels.extents().len() as i32 - 1;
        let filterable = !extent.format.is_integer();
        let filter = |wanted| if filterable { wanted } else { Filter::Nearest };
        let wrapped_axes = match kind {
            TextureKind::Buffer => 0,
            _ if seamless => 0,
            TextureKind::D1 | TextureKind::D1Array => 1,
            TextureKind::D3 => 3,
            _ => 2,
        };
        let mipmap = sampler.mipmap.filter(|_| last_level > 0).map(filter);
        let has_area = !matches!(kind, TextureKind::D1 | TextureKind::D1Array | TextureKind::Buffer);
        let smooths = filterable && (sampler.minify == Filter::Linear || mipmap.is_some());
        let key = SamplerKey {
            kind,
            format: extent.format,
            layout: extent.layout,
            samples: extent.samples,
            magnify: filter(sampler.magnify),
            minify: filter(sampler.minify),
            mipmap,
            anisotropic: sampler.max_anisotropy > 1.0 && has_area && smooths,
            wrap: std::array::from_fn(|axis| {
                if axis < wrapped_axes { sampler.wrap[axis] } else { Wrap::ClampToEdge }
            }),
            compare: sampler.compare.filter(|_| filterable),
            clamps_reference: sampler.clamps_reference || sampler.compare.is_none(),
            seamless,
            bordered: levels.is_bordered(),
            has_many_levels: levels.extents().len() > WordsByLevel::LEVELS,
            has_one_row: kind == TextureKind::D2
                && !matches!(sampler.wrap[1], Wrap::Clamp | Wrap::ClampToBorder)
                && levels.extents().iter().all(|level| level.height == 1),
            srgb: sampler.srgb && extent.format == Format::RGBA8,
            swizzle: sampler.swizzle,
        };
        let [min_lod, max_lod] = sampler.lod_range;
        let values = SamplerValues {
            border: sampler.border,
            lod_bias: sampler.lod_bias,
            min_lod,
            max_lod,
            last_level,
            magnify_up_to: sampler.magnify_up_to,
            max_anisotropy: sampler.max_anisotropy,
            texels,
        };
        Self { shared: Arc::new(Shared { bound: Arc::new(BoundTexture { levels, key, values }), images }) }
    }
}

/// The images, with what lets `sampler` filter them without looking out for their edges.
fn with_margin(kind: TextureKind, levels: &Arc<Levels>, sampler: &Sampler) -> Arc<Levels> {
    let filters = [sampler.magnify, sampler.minify].contains(&Filter::Linear);
    let repeats = |axis: usize| match kind {
        TextureKind::D1 | TextureKind::D1Array if axis == 1 => false,
        _ => sampler.wrap[axis] == Wrap::Repeat,
    };
    levels.with_margin(match kind {
        _ if !filters => None,
        TextureKind::D3 | TextureKind::Buffer => None,
        _ if kind.is_cube() && sampler.seamless => Some(Margin::CubeBorder),
        _ => Some(Margin::Apron { repeat: [0, 1].map(repeats) }),
    })
}

impl std::fmt::Debug for Texture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.bound().key.fmt(f)
    }
}
