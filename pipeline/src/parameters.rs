//! The numbers that a draw uses. Changing them never costs more than a few new kernels.

use bytemuck::{Pod, Zeroable};

use crate::{Attribute, FIXED_TEXTURE_UNITS, MAX_LIGHTS};

/// A 4x4 matrix, column by column.
pub type Matrix = [[f32; 4]; 4];

/// The matrix that changes nothing.
pub const IDENTITY: Matrix =
    [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];

const BLACK: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

/// A rectangle of pixels. `x` and `y` are its left and bottom: row 0 is the bottom of every image.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
#[allow(missing_docs, reason = "the names say it")]
pub struct Rect {
    pub x: i32,
    pub y: i32,
    pub width: u32,
    pub height: u32,
}

impl Rect {
    /// Holds every pixel of any image.
    pub const EVERYTHING: Self = Self::sized(1 << 30, 1 << 30);

    /// The rectangle of this size at the origin.
    pub const fn sized(width: u32, height: u32) -> Self {
        Self { x: 0, y: 0, width, height }
    }

    /// The pixels that both hold.
    #[must_use]
    #[inline]
    pub fn intersection(self, other: Self) -> Self {
        let overlap = |a: i32, a_len: u32, b: i32, b_len: u32| {
            let end = (i64::from(a) + i64::from(a_len)).min(i64::from(b) + i64::from(b_len));
            (a.max(b), (end - i64::from(a.max(b))).max(0) as u32)
        };
        let (x, width) = overlap(self.x, self.width, other.x, other.width);
        let (y, height) = overlap(self.y, self.height, other.y, other.height);
        Self { x, y, width, height }
    }

    /// Whether it holds no pixel.
    pub const fn is_empty(self) -> bool {
        self.width == 0 || self.height == 0
    }
}

/// How many viewports `gl_ViewportIndex` can choose from.
pub const MAX_VIEWPORTS: usize = 16;

/// What `gl_ViewportIndex` chooses. The fields are like those of the first viewport in [`Parameters`].
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Viewport {
    /// Where clip space lands on the target.
    pub rect: Rect,
    /// Pixels outside it do not change.
    pub scissor: Rect,
    /// The depths of the near and the far plane.
    pub depth_range: [f32; 2],
}

impl Viewport {
    /// With no scissor and the whole range of depths.
    pub const fn new(rect: Rect) -> Self {
        Self { rect, scissor: Rect::EVERYTHING, depth_range: [0.0, 1.0] }
    }
}

/// A light, in eye space.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Light {
    /// The light that reaches every side.
    pub ambient: [f32; 4],
    /// The light that matt surfaces reflect.
    pub diffuse: [f32; 4],
    /// The light that makes highlights.
    pub specular: [f32; 4],
    /// With a w of 0, the direction toward the light.
    pub position: [f32; 4],
    /// The axis of a spot light's cone.
    pub spot_direction: [f32; 3],
    /// How fast a spot light dims away from its axis.
    pub spot_exponent: f32,
    /// The cone's half angle in degrees, up to 90; 180 shines everywhere.
    pub spot_cutoff: f32,
    /// The light is divided by `a[0] + a[1] * distance + a[2] * distance²`.
    pub attenuation: [f32; 3],
}

/// How a surface reflects light.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Material {
    /// Multiplies ambient light.
    pub ambient: [f32; 4],
    /// Multiplies diffuse light, and gives the alpha.
    pub diffuse: [f32; 4],
    /// Multiplies highlights.
    pub specular: [f32; 4],
    /// Shows without any light.
    pub emission: [f32; 4],
    /// The higher, the tighter the highlights; 0 to 128.
    pub shininess: f32,
}

/// The numbers of one fixed-function texture unit.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct UnitParameters {
    /// Transforms the texture coordinates.
    pub matrix: Matrix,
    /// The planes that generate s, t, r and q from the position as given.
    pub object_planes: [[f32; 4]; 4],
    /// The planes that generate s, t, r and q from the position in eye space.
    pub eye_planes: [[f32; 4]; 4],
    /// The constant colour of the texture environment.
    pub color: [f32; 4],
}

/// The numbers of fog.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Fog {
    /// What distant fragments fade to.
    pub color: [f32; 4],
    /// For the exponential modes.
    pub density: f32,
    /// Where linear fog begins.
    pub start: f32,
    /// Where linear fog hides everything.
    pub end: f32,
}

/// The size of points.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct PointParameters {
    /// The width in pixels.
    pub size: f32,
    /// The least size after attenuation.
    pub min_size: f32,
    /// The greatest size after attenuation.
    pub max_size: f32,
    /// Multisampled points below this size keep it, and fade instead.
    pub fade_threshold: f32,
    /// The size is divided by the root of `a[0] + a[1] * distance + a[2] * distance²`.
    pub attenuation: [f32; 3],
}

/// The numbers of one face's stencil test. The low 8 bits of each count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct StencilValues {
    /// What is compared, and what `Replace` stores.
    pub reference: u32,
    /// The bits that are compared.
    pub compare_mask: u32,
    /// The bits that can change.
    pub write_mask: u32,
}

/// The depth offset of polygons: `factor * slope + units * step`.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct PolygonOffset {
    /// Multiplies the polygon's greatest change of depth per pixel.
    pub factor: f32,
    /// Multiplies the step.
    pub units: f32,
    /// The step. With 0, it is the spacing of floats at the polygon's greatest depth.
    pub step: f32,
    /// If positive, the greatest offset; if negative, the least.
    pub clamp: f32,
}

/// The dashes of lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct LineStipple {
    /// 16 bits, the lowest first.
    pub pattern: u32,
    /// How many pixels each bit covers.
    pub factor: u32,
}

/// The numbers that a draw uses. They start as in OpenGL.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Parameters {
    /// From the vertices' space to eye space.
    pub model_view: Matrix,
    /// From eye space to clip space.
    pub projection: Matrix,
    /// Where clip space lands on the target; at most 16384 pixels each way.
    pub viewport: Rect,
    /// Pixels outside it do not change.
    pub scissor: Rect,
    /// The depths of the near and the far plane, within [0, 1].
    pub depth_range: [f32; 2],
    /// The value of each attribute that has no array, by [`Attribute::index`]. For a shader's integer
    /// attribute, these are the integer's bits.
    pub current: [[f32; 4]; Attribute::WITH_CURRENT_VALUE],
    /// The lights.
    pub lights: [Light; MAX_LIGHTS],
    /// The ambient light that belongs to no light.
    pub scene_ambient: [f32; 4],
    /// For front and for back faces.
    pub materials: [Material; 2],
    /// The fixed-function texture units.
    pub units: [UnitParameters; FIXED_TEXTURE_UNITS],
    /// Added to the level of detail of the draw's texture of the same number. Textures with higher numbers
    /// have only their sampler's bias.
    pub lod_bias: [f32; crate::MAX_TEXTURES],
    /// The fog.
    pub fog: Fog,
    /// In eye space. What has a negative dot product with an enabled plane is cut away.
    pub clip_planes: [[f32; 4]; 8],
    /// The size of points.
    pub point: PointParameters,
    /// The width of lines in pixels.
    pub line_width: f32,
    /// The dashes of lines.
    pub line_stipple: LineStipple,
    /// Bit `x % 32` of word `y % 32` shows the pixel at `x`, `y`.
    pub polygon_stipple: [u32; 32],
    /// The depth offset of polygons.
    pub polygon_offset: PolygonOffset,
    /// What the alpha test compares with.
    pub alpha_reference: f32,
    /// Bit `n` clear leaves sample `n` alone.
    pub sample_mask: u32,
    /// For front and for back faces.
    pub stencil: [StencilValues; 2],
    /// The constant of blending.
    pub blend_color: [f32; 4],
    /// The four outer and the two inner levels of patches, for a program without a control shader.
    pub tessellation_levels: [f32; 6],
    /// Like `current`, the words of each [`Attribute::upper_half`], by location.
    pub upper_halves: [[f32; 4]; 16],
    /// Viewports 1 and up. A `gl_ViewportIndex` beyond them means viewport 0.
    pub other_viewports: [Viewport; MAX_VIEWPORTS - 1],
    /// What shaders read as `gl_BaseVertex`.
    pub base_vertex: i32,
    /// What shaders read as `gl_BaseInstance`.
    pub base_instance: u32,
    /// What shaders read as `gl_DrawID`.
    pub draw_id: u32,
    /// One more than the sample that is being shaded, or 0. The renderer sets it in a copy of its own.
    #[doc(hidden)]
    pub shaded_sample: u32,
    /// Likewise, the viewport that is being drawn to.
    #[doc(hidden)]
    pub drawn_viewport: u32,
}

impl Parameters {
    /// What a `gl_ViewportIndex` chooses.
    #[inline]
    pub fn viewport_at(&self, index: usize) -> Viewport {
        let first = Viewport { rect: self.viewport, scissor: self.scissor, depth_range: self.depth_range };
        *self.other_viewports.get(index.wrapping_sub(1)).unwrap_or(&first)
    }

    /// The initial values, with a viewport of this size.
    pub fn new(width: u32, height: u32) -> Self {
        let dark = Light {
            ambient: BLACK,
            diffuse: BLACK,
            specular: BLACK,
            position: [0.0, 0.0, 1.0, 0.0],
            spot_direction: [0.0, 0.0, -1.0],
            spot_exponent: 0.0,
            spot_cutoff: 180.0,
            attenuation: [1.0, 0.0, 0.0],
        };
        let mut lights = [dark; MAX_LIGHTS];
        lights[0] = Light { diffuse: [1.0; 4], specular: [1.0; 4], ..dark };
        let mut current = [BLACK; Attribute::WITH_CURRENT_VALUE];
        current[Attribute::NORMAL.index()] = [0.0, 0.0, 1.0, 1.0];
        current[Attribute::COLOR.index()] = [1.0; 4];
        current[Attribute::EDGE_FLAG.index()] = [1.0, 0.0, 0.0, 1.0];
        let dim = [0.2, 0.2, 0.2, 1.0];
        let material = Material {
            ambient: dim,
            diffuse: [0.8, 0.8, 0.8, 1.0],
            specular: BLACK,
            emission: BLACK,
            shininess: 0.0,
        };
        let planes = [IDENTITY[0], IDENTITY[1], [0.0; 4], [0.0; 4]];
        let unit =
            UnitParameters { matrix: IDENTITY, object_planes: planes, eye_planes: planes, color: [0.0; 4] };
        Self {
            model_view: IDENTITY,
            projection: IDENTITY,
            viewport: Rect::sized(width, height),
            scissor: Rect::EVERYTHING,
            depth_range: [0.0, 1.0],
            current,
            lights,
            scene_ambient: dim,
            materials: [material; 2],
            units: [unit; FIXED_TEXTURE_UNITS],
            fog: Fog { color: [0.0; 4], density: 1.0, start: 0.0, end: 1.0 },
            point: PointParameters {
                size: 1.0,
                min_size: 0.0,
                max_size: crate::MAX_POINT_SIZE,
                fade_threshold: 1.0,
                attenuation: [1.0, 0.0, 0.0],
            },
            line_width: 1.0,
            line_stipple: LineStipple { pattern: 0xffff, factor: 1 },
            polygon_stipple: [u32::MAX; 32],
            polygon_offset: PolygonOffset { factor: 0.0, units: 0.0, step: f32::EPSILON / 2.0, clamp: 0.0 },
            sample_mask: u32::MAX,
            tessellation_levels: [1.0; 6],
            other_viewports: [Viewport::new(Rect::sized(width, height)); MAX_VIEWPORTS - 1],
            stencil: [StencilValues { reference: 0, compare_mask: u32::MAX, write_mask: u32::MAX }; 2],
            ..Zeroable::zeroed()
        }
    }
}

/// The word at which a field lies in [`Parameters`], as in `parameter_word!(lights[i].diffuse)`.
#[macro_export]
macro_rules! parameter_word {
    ($($field:tt)+) => {{
        let base = $crate::parameter_layout();
        ((::std::ptr::from_ref(&base.$($field)+).addr() - ::std::ptr::from_ref(base).addr()) / 4) as u32
    }};
}

/// The value in which [`parameter_word!`] measures; `offset_of!` cannot index arrays.
pub fn parameter_layout() -> &'static Parameters {
    static LAYOUT: std::sync::LazyLock<Parameters> = std::sync::LazyLock::new(Zeroable::zeroed);
    &LAYOUT
}
