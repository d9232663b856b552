//! The surfaces that a draw writes.

use crate::{Format, MAX_SIZE, MAX_TARGETS, Rect, Surface};

/// The place of the depth surface, after the colour targets.
pub const DEPTH: usize = MAX_TARGETS;
/// The place of the stencil surface.
pub const STENCIL: usize = MAX_TARGETS + 1;
pub const ATTACHMENTS: usize = MAX_TARGETS + 2;

/// What a kernel is specialised for, of its targets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct TargetKey {
    pub colors: [Option<Format>; MAX_TARGETS],
    pub depth: bool,
    pub stencil: bool,
    pub multisampled: bool,
    /// Their rows are not all the same number of pixels apart.
    pub mixed_pitches: bool,
}

/// Surfaces in [`Layout::Quads`](crate::Layout::Quads) with one sample count, depth as
/// [`Format::F32`] and stencil as [`Format::STENCIL`].
#[derive(Default)]
pub struct Targets {
    surfaces: [Option<Surface>; ATTACHMENTS],
    key: TargetKey,
    rect: Rect,
}

impl Targets {
    /// # Panics
    /// If the surfaces are not as the type's docs say.
    pub fn new(surfaces: [Option<Surface>; ATTACHMENTS]) -> Self {
        let format = |place: usize| surfaces[place].as_ref().map(|surface| surface.extent().format);
        let extents = || surfaces.iter().flatten().map(Surface::extent);
        let multisampled = extents().any(|extent| extent.samples > 1);
        assert!(
            extents()
                .all(|e| e.layout == crate::Layout::Quads && e.samples == if multisampled { 4 } else { 1 })
        );
        assert!(
            format(DEPTH).is_none_or(|f| f == Format::F32)
                && format(STENCIL).is_none_or(|f| f == Format::STENCIL)
        );
        let key = TargetKey {
            colors: std::array::from_fn(format),
            depth: format(DEPTH).is_some(),
            stencil: format(STENCIL).is_some(),
            multisampled,
            mixed_pitches: extents().zip(extents().skip(1)).any(|(a, b)| a.pitch != b.pitch),
        };
        let rect = extents().map(|extent| extent.rect()).reduce(Rect::intersection).unwrap_or_default();
        Self { surfaces, key, rect: rect.intersection(Rect::sized(MAX_SIZE, MAX_SIZE)) }
    }

    pub fn into_surfaces(self) -> [Option<Surface>; ATTACHMENTS] {
        self.surfaces
    }

    pub fn key(&self) -> &TargetKey {
        &self.key
    }

    /// The pixels that every surface has.
    pub fn rect(&self) -> Rect {
        self.rect
    }

    #[inline]
    pub fn get(&self, place: usize) -> Option<&Surface> {
        self.surfaces[place].as_ref()
    }

    /// For changing pixels. The surface must not be replaced.
    #[inline]
    pub fn get_mut(&mut self, place: usize) -> Option<&mut Surface> {
        self.surfaces[place].as_mut()
    }
}
