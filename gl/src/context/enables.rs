//! The capabilities of `glEnable`, as bits.

use gl::*;

use crate::features::{ALL, Apis, DESKTOP, LEGACY};
use crate::prelude::*;

/// A run of capabilities: the first, how many there are, the attribute group, and who has them.
pub struct Run(GLenum, u32, u32, pub Apis);

const NO_GROUP: u32 = 0;

/// Each capability's bit is its position here. The commonest come first.
const CAPABILITIES: &[Run] = &[
    Run(BLEND, 1, COLOR_BUFFER_BIT, ALL),
    Run(DEPTH_TEST, 1, DEPTH_BUFFER_BIT, ALL),
    Run(CULL_FACE, 1, POLYGON_BIT, ALL),
    Run(LIGHTING, 1, LIGHTING_BIT, LEGACY),
    Run(LIGHT0, 8, LIGHTING_BIT, LEGACY),
    Run(COLOR_MATERIAL, 1, LIGHTING_BIT, LEGACY),
    Run(STENCIL_TEST, 1, STENCIL_BUFFER_BIT, ALL),
    Run(SCISSOR_TEST, 1, SCISSOR_BIT, ALL),
    Run(CLIP_PLANE0, 8, TRANSFORM_BIT, DESKTOP),
    Run(NORMALIZE, 1, TRANSFORM_BIT, LEGACY),
    Run(RESCALE_NORMAL, 1, TRANSFORM_BIT, LEGACY),
    Run(DEPTH_CLAMP, 1, TRANSFORM_BIT, DESKTOP),
    Run(FOG, 1, FOG_BIT, LEGACY),
    Run(COLOR_SUM, 1, FOG_BIT, LEGACY),
    Run(ALPHA_TEST, 1, COLOR_BUFFER_BIT, LEGACY),
    Run(DITHER, 1, COLOR_BUFFER_BIT, ALL),
    Run(COLOR_LOGIC_OP, 1, COLOR_BUFFER_BIT, DESKTOP),
    Run(INDEX_LOGIC_OP, 1, COLOR_BUFFER_BIT, LEGACY),
    Run(FRAMEBUFFER_SRGB, 1, COLOR_BUFFER_BIT, ALL),
    Run(POLYGON_OFFSET_FILL, 1, POLYGON_BIT, ALL),
    Run(POLYGON_OFFSET_POINT, 2, POLYGON_BIT, DESKTOP),
    Run(POLYGON_SMOOTH, 1, POLYGON_BIT, DESKTOP),
    Run(POLYGON_STIPPLE, 1, POLYGON_BIT, LEGACY),
    Run(LINE_SMOOTH, 1, LINE_BIT, DESKTOP),
    Run(LINE_STIPPLE, 1, LINE_BIT, LEGACY),
    Run(POINT_SMOOTH, 1, POINT_BIT, LEGACY),
    Run(POINT_SPRITE, 1, POINT_BIT, LEGACY),
    Run(MULTISAMPLE, 1, MULTISAMPLE_BIT, DESKTOP),
    Run(SAMPLE_ALPHA_TO_COVERAGE, 1, MULTISAMPLE_BIT, ALL),
    Run(SAMPLE_ALPHA_TO_ONE, 1, MULTISAMPLE_BIT, DESKTOP),
    Run(SAMPLE_COVERAGE, 1, MULTISAMPLE_BIT, ALL),
    Run(PROGRAM_POINT_SIZE, 1, ENABLE_BIT, DESKTOP),
    Run(VERTEX_PROGRAM_TWO_SIDE, 1, ENABLE_BIT, LEGACY),
    Run(AUTO_NORMAL, 1, EVAL_BIT, LEGACY),
    Run(MAP1_COLOR_4, 9, EVAL_BIT, LEGACY),
    Run(MAP2_COLOR_4, 9, EVAL_BIT, LEGACY),
    Run(SAMPLE_SHADING, 1, MULTISAMPLE_BIT, Feature::SampleShading.apis()),
    Run(SAMPLE_MASK, 1, NO_GROUP, Feature::SampleMask.apis()),
    Run(TEXTURE_CUBE_MAP_SEAMLESS, 1, NO_GROUP, DESKTOP),
    Run(RASTERIZER_DISCARD, 1, NO_GROUP, Feature::RasterizerDiscard.apis()),
    Run(PRIMITIVE_RESTART, 1, NO_GROUP, DESKTOP),
    Run(PRIMITIVE_RESTART_FIXED_INDEX, 1, NO_GROUP, Feature::FixedIndexRestart.apis()),
    Run(DEBUG_OUTPUT, 1, NO_GROUP, ALL),
    Run(DEBUG_OUTPUT_SYNCHRONOUS, 1, NO_GROUP, ALL),
];

/// The targets that a texture unit can enable, the one that wins first.
const UNIT_TARGETS: [GLenum; 5] = [TEXTURE_CUBE_MAP, TEXTURE_3D, TEXTURE_RECTANGLE, TEXTURE_2D, TEXTURE_1D];

/// The bit and the run of a capability.
pub const fn locate(capability: GLenum) -> Option<(u32, &'static Run)> {
    let (mut index, mut bit) = (0, 0);
    while index < CAPABILITIES.len() {
        let run = &CAPABILITIES[index];
        if capability.wrapping_sub(run.0) < run.1 {
            return Some((bit + capability - run.0, run));
        }
        (index, bit) = (index + 1, bit + run.1);
    }
    None
}

/// The bit of a capability that each texture unit has.
pub fn unit_bit(capability: GLenum) -> Option<usize> {
    match capability {
        TEXTURE_GEN_S..=TEXTURE_GEN_Q => Some(UNIT_TARGETS.len() + (capability - TEXTURE_GEN_S) as usize),
        _ => UNIT_TARGETS.iter().position(|&target| target == capability),
    }
}

pub fn with_bit<T>(bits: T, bit: usize, on: bool) -> T
where
    T: From<bool> + std::ops::Shl<usize, Output = T> + std::ops::Not<Output = T>,
    T: std::ops::BitAnd<Output = T> + std::ops::BitOr<Output = T>,
{
    bits & !(T::from(true) << bit) | T::from(on) << bit
}

#[derive(Clone, Copy)]
pub struct Enables {
    pub bits: u128,
    /// One bit for each draw buffer.
    pub blend: u8,
    /// One bit for each viewport.
    pub scissor: u16,
    pub units: [u16; kiln::FIXED_TEXTURE_UNITS],
}

impl Default for Enables {
    fn default() -> Self {
        let mut enables = Self { bits: 0, blend: 0, scissor: 0, units: Default::default() };
        enables.set(DITHER, true);
        enables.set(MULTISAMPLE, true);
        enables
    }
}

impl Enables {
    /// Whether a capability is on, at the cost of one bit test.
    #[inline]
    pub fn on<const CAPABILITY: GLenum>(&self) -> bool {
        self.eight::<CAPABILITY>() & 1 != 0
    }

    /// The bits of the eight capabilities from `FIRST`.
    #[inline]
    pub fn eight<const FIRST: GLenum>(&self) -> u8 {
        (self.bits >> const { locate(FIRST).unwrap().0 }) as u8
    }

    /// The target that fixed-function texturing uses on `unit`.
    pub fn unit_target(&self, unit: usize) -> Option<GLenum> {
        UNIT_TARGETS.get(self.units[unit].trailing_zeros() as usize).copied()
    }

    /// One bit for each coordinate that `unit` generates.
    pub fn unit_generates(&self, unit: usize) -> u16 {
        self.units[unit] >> UNIT_TARGETS.len()
    }

    pub fn set(&mut self, capability: GLenum, on: bool) {
        if let Some((bit, _)) = locate(capability) {
            self.bits = with_bit(self.bits, bit as usize, on);
        }
    }

    /// Takes from `saved` what belongs to the attribute groups in `mask`.
    pub fn restore(&mut self, saved: &Self, mask: u32) {
        let restores = |group| group != NO_GROUP && mask & (group | ENABLE_BIT) != 0;
        let mut first_bit = 0;
        for &Run(_, count, group, _) in CAPABILITIES {
            if restores(group) {
                self.bits ^= (self.bits ^ saved.bits) & ((1 << count) - 1) << first_bit;
            }
            first_bit += count;
        }
        if restores(COLOR_BUFFER_BIT) {
            self.blend = saved.blend;
        }
        if restores(SCISSOR_BIT) {
            self.scissor = saved.scissor;
        }
        if restores(TEXTURE_BIT) {
            self.units = saved.units;
        }
    }
}
