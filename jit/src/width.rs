//! How many lanes a vector has.

/// A *group* is four 32-bit lanes: one quad, four vertices, or one pixel's channels.
pub const GROUP_BYTES: usize = 16;
/// The most groups that a vector has.
pub const MOST_GROUPS: usize = Width::Sixteen.groups();

/// A number of 32-bit lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Width {
    Four,
    Eight,
    Sixteen,
}

impl Width {
    pub const ALL: [Self; 3] = [Self::Four, Self::Eight, Self::Sixteen];

    pub const fn groups(self) -> usize {
        1 << self as usize
    }

    pub const fn lanes(self) -> usize {
        4 * self.groups()
    }

    pub const fn bytes(self) -> usize {
        GROUP_BYTES * self.groups()
    }

    /// The next narrower one.
    pub fn half(self) -> Option<Self> {
        Some(Self::ALL[(self as usize).checked_sub(1)?])
    }
}
