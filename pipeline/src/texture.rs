//! A texture as the back ends see it.

use std::sync::Arc;

use crate::{SamplerKey, SamplerValues, Surface};

/// One level, laid out for kernels. Its size is a power of two so that a shift indexes it, and its
/// arrays repeat one value for each lane so that instructions can use them where they are.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(256))]
pub struct LevelTable {
    /// What [`Expr::TextureSize`](crate::ir::Expr::TextureSize) gives for each axis.
    pub size: [[u32; 4]; 5],
    /// The width and the height minus one.
    pub last: [[u32; 4]; 2],
    /// The pitch and 1: what a row and a column weigh in a texel's number.
    pub weights: [[u16; 2]; 4],
    /// What saturates a row or a column that has none after it.
    pub headroom: [[u16; 2]; 4],
    /// The address of the first slice's pixels.
    pub first_slice: usize,
    /// The address of an array with that address for each slice.
    pub slices: usize,
    pub row_bytes: usize,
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
            let (width, height) = (extent.width, extent.height);
            let scaled = |texels: u32| (65536.0 * texels as f32).to_bits();
            fits.then(|| LevelTable {
                size: [width, height, level.len() as u32, scaled(width), scaled(height)]
                    .map(|word| [word; 4]),
                last: [[width - 1; 4], [height - 1; 4]],
                weights: [[extent.pitch as u16, 1]; 4],
                headroom: [[height, width].map(|texels| (texels as u16).wrapping_neg()); 4],
                first_slice: addresses[0],
                slices: addresses.as_ptr().expose_provenance(),
                row_bytes: extent.pitch as usize * extent.format.bytes(),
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
