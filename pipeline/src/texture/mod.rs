//! A texture as the back ends see it.

mod margins;

use std::mem::offset_of;
use std::sync::{Arc, OnceLock};

use bytemuck::{Pod, Zeroable};
use kiln_queue::Reading;

use crate::{Extent, Layout, SamplerKey, SamplerValues, Surface};

/// Where a slice's first two rows start.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct SliceRows {
    pub first: usize,
    pub second: usize,
}

/// One level, laid out for kernels. Its size is a power of two so that a shift indexes it, and words that a
/// lookup needs together share 16 bytes, which one load takes.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(128))]
pub struct LevelTable {
    /// 65536 times the width and the height.
    pub scaled_size: [f32; 2],
    /// A row and a column are in memory together with the next ones if, with `headroom` added and wrapped,
    /// they exceed `threshold`.
    pub headroom: [i16; 2],
    pub threshold: [i16; 2],

    /// Without a border.
    pub size: [u32; 2],
    /// The pitch and 1: what a row and a column weigh in a texel's number.
    pub weights: [u16; 2],
    pub slices: u32,

    /// The last column and row, with a border.
    pub last: [u32; 2],
    pub last_slice: u32,
    /// How many the earlier levels have.
    pub slices_before: u32,

    pub first_slice: SliceRows,
    /// The address of an array of [`SliceRows`], for all slices of all levels.
    pub slice_list: usize,
    /// The address of the [`WordsByLevel`].
    pub by_level: usize,
    _padding: [u32; 12],
}

/// The words of the first levels' tables, transposed, so that one permutation gives each lane that of its level.
#[repr(C, align(64))]
pub struct WordsByLevel([[u32; Self::LEVELS]; offset_of!(LevelTable, first_slice) / 4]);

impl WordsByLevel {
    pub const LEVELS: usize = 16;

    fn of(tables: &[LevelTable]) -> Self {
        let words = |table| bytemuck::cast_ref::<LevelTable, [u32; size_of::<LevelTable>() / 4]>(table);
        let mut transposed = Self([[0; _]; _]);
        for (level, table) in tables.iter().enumerate().take(Self::LEVELS) {
            transposed.0.iter_mut().zip(words(table)).for_each(|(levels, word)| levels[level] = *word);
        }
        transposed
    }
}

/// What lies around a texture's images, so that a filter need not test for their edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Margin {
    /// Only kernels see it: small levels of bytes have a copy with the texels that a filter takes beyond each
    /// edge, if it repeats these axes and clamps the others.
    Apron { repeat: [bool; 2] },
    /// Each face of a cube map is one texel larger on every side, and has those of the neighbouring faces there.
    CubeBorder,
}

type Images = Vec<Vec<Reading<Surface>>>;

/// Claims on the images of a texture, which earlier commands may still be writing.
pub struct Levels {
    given: Images,
    /// With [`Margin::CubeBorder`].
    bordered: Option<Images>,
    /// Of each level that kernels read.
    extents: Vec<Extent>,
    margin: Option<Margin>,
    /// It is made when the images are written.
    tables: OnceLock<Tables>,
}

struct Tables {
    levels: Vec<LevelTable>,
    /// What `levels` points into.
    _slice_list: Vec<SliceRows>,
    _by_level: Box<WordsByLevel>,
    _aprons: Vec<Vec<u8>>,
}

impl Levels {
    /// `None` unless there is a level, each has a slice, no image is empty, all have one format, layout
    /// and sample count, and the slices of a level have one size. Kernels rely on all of that.
    pub fn new(images: Vec<Vec<(Extent, Reading<Surface>)>>) -> Option<Self> {
        let kind = |extent: &Extent| (extent.format, extent.layout, extent.samples);
        let first = kind(&images.first()?.first()?.0);
        let extent_of = |level: &Vec<(Extent, _)>| {
            let extent = level.first()?.0;
            let fits = kind(&extent) == first && !extent.rect().is_empty();
            (fits && level.iter().all(|slice| slice.0 == extent)).then_some(extent)
        };
        let extents = images.iter().map(extent_of).collect::<Option<_>>()?;
        let given =
            images.into_iter().map(|level| level.into_iter().map(|slice| slice.1).collect()).collect();
        Some(Self { given, bordered: None, extents, margin: None, tables: OnceLock::new() })
    }

    /// The same images with the margin that a filter wants, where that pays.
    pub fn with_margin(self: &Arc<Self>, wanted: Option<Margin>) -> Arc<Self> {
        let Extent { format, layout, .. } = self.given_extents()[0];
        let margin = wanted.filter(|margin| match margin {
            Margin::Apron { .. } => format.is_bytes() && layout == Layout::Rows,
            Margin::CubeBorder => margins::border_pays(&self.given, &self.given_extents()),
        });
        // An apron is in nobody's way.
        if margin == self.margin || margin.is_none() && !self.is_bordered() {
            return self.clone();
        }
        let bordered = margin.filter(|margin| *margin == Margin::CubeBorder).and_then(|_| {
            self.given.iter().map(|faces| margins::with_borders(faces)).collect::<Option<Images>>()
        });
        let extents = bordered.as_ref().map_or_else(|| self.given_extents(), extents_of);
        Arc::new(Self { given: self.given.clone(), bordered, extents, margin, tables: OnceLock::new() })
    }

    fn given_extents(&self) -> Vec<Extent> {
        if self.is_bordered() { extents_of(&self.given) } else { self.extents.clone() }
    }

    fn tabulate(&self) -> Tables {
        let Self { given, bordered, margin, .. } = self;
        let (mut tables, mut aprons) = (Vec::new(), Vec::new());
        let mut slice_list = Vec::with_capacity(given.iter().map(Vec::len).sum());
        for ((level, stored), extent) in
            given.iter().zip(bordered.as_ref().unwrap_or(given)).zip(&self.extents)
        {
            assert!(stored.iter().all(|slice| slice.extent() == extent));
            let Extent { width, height, pitch, format, .. } = *extent;
            let repeat = match *margin {
                Some(Margin::Apron { repeat }) if margins::apron_pays(level) => Some(repeat),
                _ => None,
            };
            let (apron, pitch) = if repeat.is_some() { (1, width + 2) } else { (0, pitch) };
            let (slices_before, row_bytes) = (slice_list.len(), pitch as usize * format.bytes());
            for slice in stored {
                let first = repeat.map_or(slice.bytes().as_ptr().expose_provenance(), |repeat| {
                    aprons.push(margins::with_apron(slice, repeat));
                    aprons[aprons.len() - 1].as_ptr().expose_provenance() + row_bytes + format.bytes()
                });
                slice_list.push(SliceRows { first, second: first + row_bytes });
            }
            let size = [level[0].extent().width, level[0].extent().height];
            tables.push(LevelTable {
                scaled_size: size.map(|texels| 65536.0 * texels as f32),
                headroom: [height, width].map(|texels| i16::MAX.wrapping_sub(texels as i16 - 2 + apron)),
                threshold: [height, width].map(|texels| i16::MAX - (texels as i16 - 1 + 2 * apron)),
                size,
                weights: [pitch as u16, 1],
                slices: level.len() as u32,
                last: [width - 1, height - 1],
                last_slice: level.len() as u32 - 1,
                slices_before: slices_before as u32,
                first_slice: slice_list[slices_before],
                ..Zeroable::zeroed()
            });
        }
        let by_level = Box::new(WordsByLevel::of(&tables));
        for table in &mut tables {
            table.slice_list = slice_list.as_ptr().expose_provenance();
            table.by_level = std::ptr::from_ref(&*by_level).expose_provenance();
        }
        Tables { levels: tables, _slice_list: slice_list, _by_level: by_level, _aprons: aprons }
    }

    /// Whether its slices have a [`Margin::CubeBorder`].
    pub fn is_bordered(&self) -> bool {
        self.bordered.is_some()
    }

    /// The slices of a level; a level beyond the last gives the last.
    pub fn slices(&self, level: u32) -> &[Reading<Surface>] {
        &self.bordered.as_ref().unwrap_or(&self.given)[(level as usize).min(self.given.len() - 1)]
    }

    /// Of each level, with its border.
    #[inline]
    pub fn extents(&self) -> &[Extent] {
        &self.extents
    }

    /// Whether [`tables`](Self::tables) would not wait.
    #[inline]
    pub fn are_written(&self) -> bool {
        self.tables.get().is_some() || self.given.iter().flatten().all(Reading::is_granted)
    }

    #[inline]
    pub fn tables(&self) -> &[LevelTable] {
        &self.tables.get().unwrap_or_else(|| self.wait_for_tables()).levels
    }

    /// Waiting runs other commands, which may want the tables too, so it comes before the cell is locked.
    #[cold]
    fn wait_for_tables(&self) -> &Tables {
        self.given.iter().flatten().for_each(|slice| _ = slice.extent());
        self.tables.get_or_init(|| self.tabulate())
    }
}

fn extents_of(images: &Images) -> Vec<Extent> {
    images.iter().map(|level| *level[0].extent()).collect()
}

/// A texture with its sampler.
pub struct BoundTexture {
    pub levels: Arc<Levels>,
    pub key: SamplerKey,
    pub values: SamplerValues,
}
