//! The names of vertex attributes.

/// A property of a material.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the fields of `Material` explain them")]
pub enum MaterialProperty {
    Ambient,
    Diffuse,
    Specular,
    Emission,
    Shininess,
}

const FIRST_UPPER_HALF: u8 = 40;

/// What a vertex array feeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Attribute(u8);

impl Attribute {
    /// How many attributes have a current value in [`Parameters::current`](crate::Parameters::current).
    pub const WITH_CURRENT_VALUE: usize = 29;
    /// The position; the same as `generic(0)`.
    pub const POSITION: Self = Self(0);
    /// The normal.
    pub const NORMAL: Self = Self(16);
    /// The primary colour.
    pub const COLOR: Self = Self(17);
    /// The colour that is added after texturing.
    pub const SECONDARY_COLOR: Self = Self(18);
    /// The distance for fog.
    pub const FOG_COORD: Self = Self(19);
    /// Zero hides the edge that starts at this vertex when polygons are drawn as lines or points.
    pub const EDGE_FLAG: Self = Self(20);

    /// A shader's attribute at `location`.
    ///
    /// # Panics
    /// If `location` is 16 or more.
    pub const fn generic(location: usize) -> Self {
        assert!(location < 16, "there are 16 generic attributes");
        Self(location as u8)
    }

    /// The texture coordinates of `unit`.
    ///
    /// # Panics
    /// If `unit` is 8 or more.
    pub const fn tex_coord(unit: usize) -> Self {
        assert!(unit < 8, "there are 8 sets of texture coordinates");
        Self(21 + unit as u8)
    }

    /// A property of the front or back material. Without an array, the material's own value holds.
    pub const fn material(back: bool, property: MaterialProperty) -> Self {
        Self(Self::WITH_CURRENT_VALUE as u8 + 5 * back as u8 + property as u8)
    }

    /// The third and fourth doubles of the `dvec3` or `dvec4` at `location`.
    ///
    /// Shaders read doubles from arrays of `U32` integers, two for each double. An array has at most four.
    ///
    /// # Panics
    /// If `location` is 16 or more.
    pub const fn upper_half(location: usize) -> Self {
        Self(FIRST_UPPER_HALF + Self::generic(location).0)
    }

    /// The generic attribute of which it is the [upper half](Self::upper_half), or else itself.
    #[must_use]
    pub const fn lower_half(self) -> Self {
        if self.0 >= FIRST_UPPER_HALF { Self(self.0 - FIRST_UPPER_HALF) } else { self }
    }

    /// Its number, below 64: the index of its current value, and its name in the shader IR.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl std::fmt::Display for Attribute {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const NAMES: [&str; 5] = ["normal", "colour", "secondary colour", "fog coordinate", "edge flag"];
        match self.index() {
            0 => f.write_str("position"),
            location @ 1..16 => write!(f, "attribute {location}"),
            index @ 16..21 => f.write_str(NAMES[index - 16]),
            index @ 21..Self::WITH_CURRENT_VALUE => write!(f, "texture coordinate {}", index - 21),
            _ if self.0 >= FIRST_UPPER_HALF => write!(f, "upper half of attribute {}", self.lower_half().0),
            _ => f.write_str("material"),
        }
    }
}
