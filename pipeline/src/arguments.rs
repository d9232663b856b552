//! What a back end is given for one draw. All of it has been checked against the plan.

use bytemuck::{Pod, Zeroable};

use crate::{
    BoundMemory, BoundTexture, DrawPlan, IndexSlice, MAX_POINT_SIZE, MAX_SIZE, Parameters, PolygonOffset,
    Rect, Shape, StencilValues, Viewport,
};

/// How far past the viewport a vertex may lie without being clipped, in pixels. A wider band would
/// cost precision in interpolation.
const GUARD_BAND: f32 = 1024.0;

/// The numbers that the stages around the shaders use.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(8))]
pub struct Constants {
    /// From x/w and y/w to 256ths of a pixel, counted from the centre of the first pixel.
    pub scale: [f32; 2],
    pub offset: [f32; 2],
    /// The greatest |x/w| and |y/w| that need no clipping.
    pub guard: [f32; 2],
    pub depth_scale: f32,
    pub depth_offset: f32,
    /// What depth is clamped to, where it is.
    pub depth_bounds: [f32; 2],
    /// The polygon offset: times the slope, constant, and times the power of two below the depth.
    pub offset_factor: f32,
    pub offset_fixed: f32,
    pub offset_relative: f32,
    /// The least and the greatest offset.
    pub offset_bounds: [f32; 2],
    /// If each sample is shaded: all ones for the one whose turn it is, and else zero.
    pub shaded_samples: [u32; 4],
    pub blend_color: [f32; 4],
    /// For front and back faces; each number below 256.
    pub stencil: [StencilValues; 2],
    pub line_width: f32,
    pub point_size: f32,
    /// One over the [`block_side`] of the targets.
    pub blocks_per_pixel: f32,
    /// The pixels that may change; inside every target.
    pub rect: Rect,
}

/// All that [`Constants`] are made from. Most draws repeat the last one's, and comparing costs less than making them.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct ConstantsSource {
    viewport: Viewport,
    targets: Rect,
    polygon_offset: PolygonOffset,
    blend_color: [f32; 4],
    stencil: [StencilValues; 2],
    /// With the least and the greatest.
    point_size: [f32; 3],
    line_width: f32,
    shaded_sample: u32,
    /// Booleans of the plan.
    choices: [u8; 8],
}

impl ConstantsSource {
    #[inline(always)]
    pub fn new(plan: &DrawPlan, parameters: &Parameters, targets: Rect) -> Self {
        let Parameters { polygon_offset, blend_color, stencil, line_width, shaded_sample, ref point, .. } =
            *parameters;
        let raster = &plan.raster;
        let clips_by_centre = Shape::of(plan.mode) == Shape::Point && !raster.cut_at_viewport;
        let choices = [
            clips_by_centre,
            plan.leaves_viewport,
            raster.depth_zero_to_one,
            raster.flip_y,
            raster.depth_clamp,
            false,
            false,
            false,
        ];
        Self {
            viewport: parameters.viewport_at(parameters.drawn_viewport as usize),
            targets,
            polygon_offset,
            blend_color,
            stencil,
            point_size: [point.size, point.min_size, point.max_size],
            line_width,
            shaded_sample,
            choices: choices.map(u8::from),
        }
    }
}

impl Constants {
    pub fn new(source: &ConstantsSource) -> Self {
        let ConstantsSource { targets, polygon_offset, point_size: [size, least, greatest], .. } = *source;
        let [clips_by_centre, leaves_viewport, depth_zero_to_one, flip_y, depth_clamp, ..] =
            source.choices.map(|choice| choice != 0);
        let Viewport { rect: viewport, scissor, depth_range } = source.viewport;
        let viewport =
            Rect { width: viewport.width.min(MAX_SIZE), height: viewport.height.min(MAX_SIZE), ..viewport };
        let half = [viewport.width as f32 / 2.0, viewport.height as f32 / 2.0];
        let centre = [viewport.x as f32 + half[0], viewport.y as f32 + half[1]];
        let guard_band = if clips_by_centre || leaves_viewport { 0.0 } else { GUARD_BAND };
        let reached = if leaves_viewport && !viewport.is_empty() { widened(viewport) } else { viewport };
        let [near, far] = depth_range.map(|depth| within(depth, 0.0, 1.0));
        let (depth_scale, depth_offset) =
            if depth_zero_to_one { (far - near, near) } else { ((far - near) / 2.0, (far + near) / 2.0) };
        Self {
            scale: [256.0 * half[0], if flip_y { -256.0 } else { 256.0 } * half[1]],
            offset: centre.map(|centre| 256.0 * centre - 128.0),
            guard: half.map(|half| 1.0 + guard_band / half),
            depth_scale,
            depth_offset,
            depth_bounds: if depth_clamp { [near.min(far), near.max(far)] } else { [0.0, 1.0] },
            offset_factor: polygon_offset.factor,
            offset_fixed: polygon_offset.units * polygon_offset.step,
            offset_relative: if polygon_offset.step == 0.0 {
                polygon_offset.units * f32::EPSILON
            } else {
                0.0
            },
            offset_bounds: [
                if polygon_offset.clamp < 0.0 { polygon_offset.clamp } else { f32::NEG_INFINITY },
                if polygon_offset.clamp > 0.0 { polygon_offset.clamp } else { f32::INFINITY },
            ],
            shaded_samples: [1, 2, 3, 4].map(|turn| u32::from(turn == source.shaded_sample).wrapping_neg()),
            blend_color: source.blend_color,
            stencil: source.stencil.map(|face| StencilValues {
                reference: face.reference & 0xff,
                compare_mask: face.compare_mask & 0xff,
                write_mask: face.write_mask & 0xff,
            }),
            line_width: within(source.line_width, 0.0, MAX_POINT_SIZE),
            point_size: within(size, least, greatest),
            blocks_per_pixel: 1.0 / block_side(targets) as f32,
            rect: targets.intersection(reached).intersection(scissor),
        }
    }
}

/// The pixels that the widest point or line within `viewport` can reach.
fn widened(viewport: Rect) -> Rect {
    const REACH: u32 = MAX_POINT_SIZE as u32 / 2 + 2;
    let [x, y] = [viewport.x, viewport.y].map(|start| start.saturating_sub_unsigned(REACH));
    Rect { x, y, width: viewport.width + 2 * REACH, height: viewport.height + 2 * REACH }
}

/// The bounds of primitives are kept as bytes, which count blocks of this many pixels each way.
#[inline]
pub fn block_side(targets: Rect) -> u32 {
    (targets.width.max(targets.height).next_power_of_two() / 256).max(16)
}

/// Clamps as the IR does: NaN gives `low`, and bounds in the wrong order do not panic.
#[inline]
pub fn within(x: f32, low: f32, high: f32) -> f32 {
    let x = if low < x { x } else { low };
    if x < high { x } else { high }
}

/// The vertices of a draw, in order.
#[derive(Clone, Copy, Debug)]
pub enum Elements<'a> {
    Range {
        first: u32,
        count: u32,
    },
    /// No index is a restart, and `bounds` are the least and the greatest.
    Indexed {
        indices: IndexSlice<'a>,
        bounds: [u32; 2],
        base_vertex: i32,
    },
}

impl Elements<'_> {
    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Range { count, .. } => *count as usize,
            Self::Indexed { indices, .. } => indices.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The least and the greatest vertex; there must be one.
    #[inline]
    pub fn bounds(&self) -> [u32; 2] {
        match *self {
            Self::Range { first, count } => [first, first + (count - 1)],
            Self::Indexed { bounds, base_vertex, .. } => {
                bounds.map(|index| index.wrapping_add_signed(base_vertex))
            }
        }
    }

    /// The number of the vertex at `position`.
    #[inline]
    pub fn vertex(&self, position: usize) -> u32 {
        match self {
            Self::Range { first, .. } => first + position as u32,
            Self::Indexed { indices, base_vertex, .. } => {
                indices.get(position).wrapping_add_signed(*base_vertex)
            }
        }
    }
}

/// One of the key's arrays: `bytes` starts at vertex `first`.
#[derive(Clone, Copy, Debug, Default)]
pub struct ArrayData<'a> {
    pub bytes: &'a [u8],
    pub first: u32,
}

/// What stays the same through all instances of a draw.
#[derive(Clone, Copy)]
pub struct Bindings<'a> {
    pub constants: &'a Constants,
    /// The block [`Gathered`](crate::ir::Block::Gathered).
    pub uniforms: &'a [u32],
    /// In the order of the key's samplers.
    pub textures: &'a [&'a BoundTexture],
    /// In the order of the shading's [`memories`](crate::Shading::memories).
    pub memories: &'a [BoundMemory<'a>],
}

/// One unbroken sequence of vertices, of one instance.
#[derive(Clone, Copy)]
pub struct Sequence<'l, 'a> {
    /// In the order of the key's arrays.
    pub arrays: &'l [ArrayData<'a>],
    pub elements: Elements<'a>,
    pub instance: u32,
    /// How many primitives the sequences before it in this instance made.
    pub first_primitive: u32,
}
