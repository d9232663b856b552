//! The surfaces that a draw writes.

use std::hash::{Hash, Hasher};

use kiln_queue::Writing;

use crate::{CELL, Extent, Format, MAX_SIZE, MAX_TARGETS, Rect, Surface};

/// The place of the depth surface, after the colour targets.
pub const DEPTH: usize = MAX_TARGETS;
/// The place of the stencil surface.
pub const STENCIL: usize = MAX_TARGETS + 1;
pub const ATTACHMENTS: usize = MAX_TARGETS + 2;

/// What a kernel is specialised for, of its targets.
#[derive(Clone, Copy, Debug, Default)]
pub struct TargetKey {
    pub colors: [Option<Format>; MAX_TARGETS],
    pub depth: bool,
    pub stencil: bool,
    pub multisampled: bool,
    /// Their rows are not all the same number of pixels apart.
    pub mixed_pitches: bool,
    /// All of the above, since each draw compares them.
    packed: u128,
}

impl PartialEq for TargetKey {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.packed == other.packed
    }
}

impl Eq for TargetKey {}

impl Hash for TargetKey {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.packed.hash(hasher);
    }
}

impl TargetKey {
    fn pack(mut self) -> Self {
        let flags = [self.depth, self.stencil, self.multisampled, self.mixed_pitches].map(u16::from);
        let formats = self.colors.map(|format| format.map_or(0, Format::code));
        self.packed = flags.into_iter().chain(formats).fold(0, |bits, part| bits << 10 | u128::from(part));
        self
    }
}

/// Claims on surfaces in [`Layout::Quads`](crate::Layout::Quads) with one sample count, depth as
/// [`Format::F32`] and stencil as [`Format::STENCIL`].
#[derive(Default)]
pub struct Targets {
    surfaces: [Option<Writing<Surface>>; ATTACHMENTS],
    extents: [Option<Extent>; ATTACHMENTS],
    key: TargetKey,
    rect: Rect,
    /// The places and the cells that were marked last. The next small draw is likely to be there too.
    marked: (u16, [u32; 4]),
}

impl Targets {
    /// It does not wait for the surfaces, and so is told their `extents`.
    ///
    /// # Panics
    /// If the surfaces are not as the type's docs say.
    pub fn new(
        surfaces: [Option<Writing<Surface>>; ATTACHMENTS],
        extents: [Option<Extent>; ATTACHMENTS],
    ) -> Self {
        let (key, rect) = Self::describe(&extents);
        Self { surfaces, extents, key, rect, marked: Default::default() }
    }

    /// The [key](Self::key) and the [rectangle](Self::rect) of targets with these extents.
    pub fn describe(extents: &[Option<Extent>; ATTACHMENTS]) -> (TargetKey, Rect) {
        let format = |place: usize| extents[place].map(|extent| extent.format);
        let extents = || extents.iter().flatten();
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
            packed: 0,
        }
        .pack();
        let rect = extents().map(|extent| extent.rect()).reduce(Rect::intersection).unwrap_or_default();
        (key, rect.intersection(Rect::sized(MAX_SIZE, MAX_SIZE)))
    }

    #[inline]
    pub fn key(&self) -> &TargetKey {
        &self.key
    }

    /// The pixels that every surface has.
    #[inline]
    pub fn rect(&self) -> Rect {
        self.rect
    }

    #[inline]
    pub fn get(&self, place: usize) -> Option<&Surface> {
        self.surfaces[place].as_deref()
    }

    /// Notes that pixels in `rect` may have changed, in the surfaces whose bits are set in `places`.
    #[inline]
    pub fn mark(&mut self, places: u16, rect: Rect) {
        const _: () = assert!(ATTACHMENTS <= 16);
        if rect.is_empty() {
            return;
        }
        let [x, y] = [rect.x as u32, rect.y as u32];
        let marked =
            (places, [x / CELL, y / CELL, (x + rect.width - 1) / CELL, (y + rect.height - 1) / CELL]);
        if std::mem::replace(&mut self.marked, marked) != marked {
            for place in crate::bits(places.into()) {
                self.get_mut(place).expect("the key says that it is there").mark(rect);
            }
        }
    }

    /// For changing pixels, once earlier commands are done with them. The surface must not be replaced or cleared.
    ///
    /// # Panics
    /// If it has another extent than was said.
    #[inline]
    pub fn get_mut(&mut self, place: usize) -> Option<&mut Surface> {
        let surface = self.surfaces[place].as_deref_mut();
        assert!(surface.as_deref().map(Surface::extent) == self.extents[place].as_ref());
        surface
    }
}
