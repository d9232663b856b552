//! Texture lookups, before and after linking expands them.

use super::Value;

/// How a texture lookup picks its level of detail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lod<V> {
    /// From the differences across the quad, plus a bias. For fragment shaders only.
    Implicit {
        bias: V,
    },
    Explicit(V),
    Gradients {
        x: [V; 3],
        y: [V; 3],
    },
    /// No filtering: coordinates are integers, and this is the level or, if multisampled, the sample.
    Fetch(V),
    /// No filtering: this channel of the four texels that a linear filter takes in the first level, or their
    /// comparisons, in the order of `textureGather`.
    Gather(u8),
    /// No texel: the level that an implicit lookup reads, and its level of detail. For fragment shaders only.
    Query,
    /// No texel: how many levels and how many samples the texture has, as integers.
    Counts,
}

/// A texture lookup as a shading language states it. Linking expands it for the bound sampler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lookup<V> {
    pub unit: u8,
    /// As many as the texture's kind has, already projected; an array's layer comes last.
    pub coordinates: [V; 4],
    /// The depth to compare with; used only if the sampler compares.
    pub reference: V,
    pub lod: Lod<V>,
    /// Integers, in texels.
    pub offset: [V; 3],
    /// Only its first channel is read, as the result of a comparison.
    pub is_scalar: bool,
}

/// A place in a texture. Back ends clamp the level and the slice. Once linking is done, a unit is a
/// position in the key's list of samplers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site<V> {
    pub unit: u8,
    pub level: V,
    pub slice: V,
    pub x: V,
    pub y: V,
}

/// The four texels that a linear filter takes: in the site's column or the next, and its row or the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Footprint<V> {
    pub site: Site<V>,
    pub next: [V; 2],
    /// The next column may be anywhere, and not only the site's own or the one after it.
    pub wraps: bool,
}

impl<V: Copy> Lookup<V> {
    pub fn map<W>(&self, mut f: impl FnMut(V) -> W) -> Lookup<W> {
        Lookup {
            unit: self.unit,
            coordinates: self.coordinates.map(&mut f),
            reference: f(self.reference),
            lod: match self.lod {
                Lod::Implicit { bias } => Lod::Implicit { bias: f(bias) },
                Lod::Explicit(lod) => Lod::Explicit(f(lod)),
                Lod::Gradients { x, y } => Lod::Gradients { x: x.map(&mut f), y: y.map(&mut f) },
                Lod::Fetch(level) => Lod::Fetch(f(level)),
                Lod::Gather(channel) => Lod::Gather(channel),
                Lod::Query => Lod::Query,
                Lod::Counts => Lod::Counts,
            },
            offset: self.offset.map(f),
            is_scalar: self.is_scalar,
        }
    }
}

impl<V: Copy> Site<V> {
    pub fn map<W>(&self, mut f: impl FnMut(V) -> W) -> Site<W> {
        Site { unit: self.unit, level: f(self.level), slice: f(self.slice), x: f(self.x), y: f(self.y) }
    }
}

impl<V: Copy> Footprint<V> {
    pub fn map<W>(&self, mut f: impl FnMut(V) -> W) -> Footprint<W> {
        Footprint { site: self.site.map(&mut f), next: self.next.map(f), wraps: self.wraps }
    }

    /// Where tap `column + 2 * row` is.
    pub fn tap(&self, tap: usize) -> Site<V> {
        let Self { site, next, .. } = *self;
        Site { x: [site.x, next[0]][tap % 2], y: [site.y, next[1]][tap / 2], ..site }
    }
}

impl Footprint<Value> {
    /// One if both rows are the very same value, and else two.
    pub fn axes(&self) -> usize {
        if self.next[1] == self.site.y { 1 } else { 2 }
    }
}
