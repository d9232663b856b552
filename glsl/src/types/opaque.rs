//! The types of samplers and images.

use std::fmt;

use kiln_pipeline::TextureKind;

use super::{PREFIXES, Scalar};
use crate::dialect::{Dialect, Extension};

/// The type of a sampler or of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerType {
    /// The textures that it takes.
    pub kind: TextureKind,
    /// What its lookups yield.
    pub result: Scalar,
    /// Its lookups compare depths.
    pub shadow: bool,
    /// Its textures are multisampled.
    pub multisample: bool,
}

/// The format qualifier of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ImageFormat(&'static str);

impl ImageFormat {
    /// Those that ES has, then the others.
    const NAMES: [&str; 2] = [
        "rgba32f rgba16f r32f rgba8 rgba8_snorm rgba32i rgba16i rgba8i r32i rgba32ui rgba16ui rgba8ui r32ui",
        "rg32f rg16f r11f_g11f_b10f r16f rgba16 rgb10_a2 rg16 rg8 r16 r8 rgba16_snorm rg16_snorm rg8_snorm \
         r16_snorm r8_snorm rg32i rg16i rg8i r16i r8i rgb10_a2ui rg32ui rg16ui rg8ui r16ui r8ui",
    ];

    pub(crate) fn named(name: &str, dialect: Dialect) -> Option<Self> {
        let groups = &Self::NAMES[..if dialect.es { 1 } else { 2 }];
        groups.iter().flat_map(|names| names.split(' ')).find(|known| *known == name).map(Self)
    }

    /// The qualifier, such as `rgba8_snorm`.
    pub fn name(self) -> &'static str {
        self.0
    }

    /// What a load yields.
    pub fn scalar(self) -> Scalar {
        match self.0.as_bytes() {
            [.., b'u', b'i'] => Scalar::Uint,
            [.., b'i'] => Scalar::Int,
            _ => Scalar::Float,
        }
    }
}

const SAMPLER_KINDS: [(&str, TextureKind, bool); 11] = [
    ("CubeArray", TextureKind::CubeArray, false),
    ("1D", TextureKind::D1, false),
    ("2D", TextureKind::D2, false),
    ("3D", TextureKind::D3, false),
    ("Cube", TextureKind::Cube, false),
    ("2DRect", TextureKind::Rectangle, false),
    ("1DArray", TextureKind::D1Array, false),
    ("2DArray", TextureKind::D2Array, false),
    ("Buffer", TextureKind::Buffer, false),
    ("2DMS", TextureKind::D2, true),
    ("2DMSArray", TextureKind::D2Array, true),
];

impl SamplerType {
    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::spelled(name, "sampler")
    }

    pub(crate) fn image_named(name: &str) -> Option<Self> {
        Self::spelled(name, "image").filter(|image| !image.shadow)
    }

    fn spelled(name: &str, noun: &str) -> Option<Self> {
        let (prefix, rest) = name.split_once(noun)?;
        let result = PREFIXES[..3].iter().find(|(_, known)| *known == prefix)?.0;
        let (rest, shadow) = rest.strip_suffix("Shadow").map_or((rest, false), |rest| (rest, true));
        let &(_, kind, multisample) = SAMPLER_KINDS.iter().find(|(known, ..)| *known == rest)?;
        let can_compare =
            result == Scalar::Float && !multisample && !matches!(kind, TextureKind::D3 | TextureKind::Buffer);
        (!shadow || can_compare).then_some(Self { kind, result, shadow, multisample })
    }

    pub(super) fn exists_in(self, dialect: Dialect) -> bool {
        let integer = self.result != Scalar::Float;
        match self.kind {
            TextureKind::D2Array if self.multisample => dialect.has(Extension::MultisampleArray),
            _ if self.multisample => dialect.has(Extension::TextureMultisample),
            TextureKind::CubeArray => dialect.has(Extension::CubeMapArray),
            TextureKind::Buffer => dialect.since(140),
            TextureKind::Rectangle if integer => dialect.since(140),
            TextureKind::Rectangle => dialect.has(Extension::TextureRectangle),
            TextureKind::D1 | TextureKind::D1Array if dialect.es => false,
            _ if integer => dialect.at_least(130, 300),
            TextureKind::D1Array | TextureKind::D2Array => dialect.has(Extension::TextureArray),
            TextureKind::Cube if self.shadow => dialect.at_least(130, 300),
            TextureKind::D2 | TextureKind::Cube if !self.shadow => true,
            _ => dialect.at_least(110, 300),
        }
    }

    pub(super) fn image_exists_in(self, dialect: Dialect) -> bool {
        use TextureKind::{Cube, D2, D2Array, D3};
        let in_es = !self.multisample && matches!(self.kind, D2 | D3 | Cube | D2Array);
        dialect.has(Extension::ImageLoadStore) && (in_es || !dialect.es)
    }
}

impl fmt::Display for SamplerType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = SAMPLER_KINDS
            .iter()
            .find(|(_, kind, multisample)| (*kind, *multisample) == (self.kind, self.multisample));
        let (prefix, shadow) = (PREFIXES[self.result as usize].1, if self.shadow { "Shadow" } else { "" });
        write!(f, "{prefix}sampler{}{shadow}", kind.map_or("", |kind| kind.0))
    }
}
