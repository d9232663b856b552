//! A texture as the back ends see it.

use std::sync::Arc;

use crate::{SamplerKey, SamplerValues, Surface};

/// One level, laid out for kernels. Its size is a power of two so that a shift indexes it.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub struct LevelTable {
    /// What [`Expr::TextureSize`](crate::ir::Expr::TextureSize) gives for each axis.
    pub size: [u32; 5],
    pub pitch: u32,
    /// The address of the first slice's pixels.
    pub first_slice: usize,
    /// The address of an array with that address for each slice.
    pub slices: usize,
}

/// The images of a texture. They cannot change while it holds them.
pub struct Levels {
    surfaces: Vec<Vec<Arc<Surface>>>,
    tables: Vec<LevelTable>,
    /// What `tables` points into.
    _addresses: Vec<Vec<usize>>,
}

impl Levels {
    /// `None` unless there is a level, each has a slice, no image is empty, all have one format, layout
    /// and sample count, and the slices of a level have one size. Kernels rely on all of that.
    pub fn new(surfaces: Vec<Vec<Arc<Surface>>>) -> Option<Self> {
        let first = *surfaces.first()?.first()?.extent();
        let address = |surface: &Arc<Surface>| surface.bytes().as_ptr().expose_provenance();
        let addresses: Vec<Vec<usize>> =
            surfaces.iter().map(|level| level.iter().map(address).collect()).collect();
        let table = |(level, addresses): (&Vec<Arc<Surface>>, &Vec<usize>)| {
            let extent = *level.first()?.extent();
            let fits = (extent.format, extent.layout, extent.samples)
                == (first.format, first.layout, first.samples)
                && !extent.rect().is_empty()
                && level.iter().all(|slice| *slice.extent() == extent);
            let scaled = |texels: u32| (256.0 * texels as f32).to_bits();
            fits.then(|| LevelTable {
                size: [
                    extent.width,
                    extent.height,
                    level.len() as u32,
                    scaled(extent.width),
                    scaled(extent.height),
                ],
                pitch: extent.pitch,
                first_slice: addresses[0],
                slices: addresses.as_ptr().expose_provenance(),
            })
        };
        let tables = surfaces.iter().zip(&addresses).map(table).collect::<Option<_>>()?;
        Some(Self { surfaces, tables, _addresses: addresses })
    }

    /// The slices of a level; a level beyond the last gives the last.
    pub fn slices(&self, level: u32) -> &[Arc<Surface>] {
        &self.surfaces[(level as usize).min(self.surfaces.len() - 1)]
    }

    pub fn tables(&self) -> &[LevelTable] {
        &self.tables
    }
}

/// A texture with its sampler.
pub struct BoundTexture {
    pub levels: Arc<Levels>,
    pub key: SamplerKey,
    pub values: SamplerValues,
}
