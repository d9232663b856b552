//! Per-fragment operations and write masks.

use kiln::{Compare, Faces, LogicOp, MAX_TARGETS, StencilOp};

use crate::context::Context;
use crate::context::settings::Settings;
use crate::prelude::*;
use crate::tables::names::{Clamp, Named, sides};

pub fn draw_buffer(index: usize) -> Result<usize> {
    ensure!(index < MAX_TARGETS, INVALID_VALUE, "there is no draw buffer {index}");
    Ok(index)
}

impl Context {
    pub fn color_writes(&self, draw_buffer: usize) -> [bool; 4] {
        self.settings.color.writes[draw_buffer]
    }

    pub fn depth_writes(&self) -> bool {
        self.settings.depth.0.write
    }

    /// `CLAMP_READ_COLOR`: `TRUE`, `FALSE` or `FIXED_ONLY`.
    pub fn read_color_clamp(&self) -> GLenum {
        self.settings.color.read_clamp.name()
    }

    pub fn clamps(&self, clamp: Clamp) -> bool {
        clamp == Clamp::Always || clamp == Clamp::FixedOnly && self.draws_to_fixed_point()
    }

    /// A colour that takes part in fragment shading, clamped if fragment colours are.
    pub fn fragment_color(&self, color: [f32; 4]) -> [f32; 4] {
        let clamps = self.clamps(self.settings.color.fragment_clamp);
        color.map(|channel| if clamps { channel.clamp(0.0, 1.0) } else { channel })
    }

    #[doc(alias = "glMinSampleShading")]
    pub fn min_sample_shading(&mut self, share: f32) {
        self.settings.multisample.least_shaded = share.clamp(0.0, 1.0);
    }

    #[doc(alias = "glSampleCoverage")]
    pub fn sample_coverage(&mut self, value: f32, invert: bool) {
        self.settings.multisample.coverage = value.clamp(0.0, 1.0);
        self.settings.multisample.invert_coverage = invert;
    }

    #[doc(alias = "glSampleMaski")]
    pub fn sample_mask(&mut self, word: u32, mask: u32) -> Result {
        ensure!(word == 0, INVALID_VALUE, "the sample mask has one word");
        self.settings.multisample.mask = mask;
        Ok(())
    }

    #[doc(alias = "glAlphaFunc")]
    pub fn alpha_func(&mut self, compare: GLenum, reference: f32) -> Result {
        self.settings.color.alpha_compare = Compare::from_name(compare)?;
        self.settings.color.alpha_reference = reference;
        Ok(())
    }

    #[doc(alias = "glStencilFunc")]
    pub fn stencil_func(&mut self, compare: GLenum, reference: i32, mask: u32) -> Result {
        self.stencil_func_separate(gl::FRONT_AND_BACK, compare, reference, mask)
    }

    #[doc(alias = "glStencilFuncSeparate")]
    pub fn stencil_func_separate(
        &mut self,
        faces: GLenum,
        compare: GLenum,
        reference: i32,
        mask: u32,
    ) -> Result {
        let compare = Compare::from_name(compare)?;
        for side in sides(Faces::from_name(faces)?) {
            self.settings.stencil[side].compare = compare;
            self.parameters.stencil[side].reference = reference.clamp(0, 255) as u32;
            self.parameters.stencil[side].compare_mask = mask;
        }
        Ok(())
    }

    #[doc(alias = "glStencilOp")]
    pub fn stencil_op(&mut self, fail: GLenum, depth_fail: GLenum, pass: GLenum) -> Result {
        self.stencil_op_separate(gl::FRONT_AND_BACK, fail, depth_fail, pass)
    }

    #[doc(alias = "glStencilOpSeparate")]
    pub fn stencil_op_separate(
        &mut self,
        faces: GLenum,
        fail: GLenum,
        depth_fail: GLenum,
        pass: GLenum,
    ) -> Result {
        let [fail, depth_fail, pass] = [fail, depth_fail, pass].map(StencilOp::from_name);
        let ops = (fail?, depth_fail?, pass?);
        for side in sides(Faces::from_name(faces)?) {
            let stencil = &mut self.settings.stencil[side];
            (stencil.fail, stencil.depth_fail, stencil.pass) = ops;
        }
        Ok(())
    }

    #[doc(alias = "glStencilMask")]
    pub fn stencil_mask(&mut self, mask: u32) -> Result {
        self.stencil_mask_separate(gl::FRONT_AND_BACK, mask)
    }

    #[doc(alias = "glStencilMaskSeparate")]
    pub fn stencil_mask_separate(&mut self, faces: GLenum, mask: u32) -> Result {
        sides(Faces::from_name(faces)?).for_each(|side| self.parameters.stencil[side].write_mask = mask);
        Ok(())
    }

    #[doc(alias = "glDepthFunc")]
    pub fn depth_func(&mut self, compare: GLenum) -> Result {
        self.settings.depth.0.compare = Compare::from_name(compare)?;
        Ok(())
    }

    #[doc(alias = "glDepthMask")]
    pub fn depth_mask(&mut self, write: bool) {
        self.settings.depth.0.write = write;
    }

    #[doc(alias = "glBlendColor")]
    pub fn blend_color(&mut self, color: Numbers) {
        self.settings.color.blend_color = color.floats();
    }

    #[doc(alias = "glLogicOp")]
    pub fn logic_op(&mut self, op: GLenum) -> Result {
        self.settings.color.logic_op = LogicOp::from_name(op)?;
        Ok(())
    }

    #[doc(alias = "glColorMask")]
    pub fn color_mask(&mut self, red: bool, green: bool, blue: bool, alpha: bool) {
        self.settings.color.writes.fill([red, green, blue, alpha]);
    }

    #[doc(alias = "glColorMaski")]
    pub fn color_mask_for(
        &mut self,
        index: usize,
        red: bool,
        green: bool,
        blue: bool,
        alpha: bool,
    ) -> Result {
        self.settings.color.writes[draw_buffer(index)?] = [red, green, blue, alpha];
        Ok(())
    }

    #[doc(alias = "glIndexMask")]
    pub fn index_mask(&mut self, mask: u32) {
        self.settings.color.index_writes = mask;
    }

    #[doc(alias = "glClampColor")]
    pub fn clamp_color(&mut self, target: GLenum, clamp: GLenum) -> Result {
        let legacy = self.api == Api::Compatibility;
        let setting = match target {
            gl::CLAMP_READ_COLOR => &mut self.settings.color.read_clamp,
            gl::CLAMP_FRAGMENT_COLOR if legacy => &mut self.settings.color.fragment_clamp,
            gl::CLAMP_VERTEX_COLOR if legacy => &mut self.settings.lighting.vertex_clamp,
            _ => return Err(bad_enum("target", target)),
        };
        *setting = Clamp::from_name(clamp)?;
        Ok(())
    }

    pub(super) fn output_value(&self, pname: GLenum) -> Option<Value> {
        use gl::*;
        let Settings { color, depth, multisample, .. } = &self.settings;
        let legacy = self.api == Api::Compatibility;
        Some(match pname {
            MIN_SAMPLE_SHADING_VALUE if self.version.has(Feature::SampleShading) => {
                multisample.least_shaded.into()
            }
            SAMPLE_COVERAGE_VALUE => multisample.coverage.into(),
            SAMPLE_COVERAGE_INVERT => multisample.invert_coverage.into(),
            DEPTH_FUNC => depth.0.compare.name().into(),
            DEPTH_WRITEMASK => depth.0.write.into(),
            BLEND_COLOR => Value::normalized(self.fragment_color(color.blend_color)),
            LOGIC_OP_MODE => color.logic_op.name().into(),
            COLOR_WRITEMASK => color.writes[0].into(),
            CLAMP_READ_COLOR => color.read_clamp.name().into(),
            CLAMP_FRAGMENT_COLOR if legacy => color.fragment_clamp.name().into(),
            ALPHA_TEST_FUNC if legacy => color.alpha_compare.name().into(),
            ALPHA_TEST_REF if legacy => Value::normalized(self.fragment_color([color.alpha_reference; 4])[0]),
            INDEX_WRITEMASK if legacy => color.index_writes.into(),
            _ => return self.blend_value(pname, 0).or_else(|| self.stencil_value(pname)),
        })
    }

    fn stencil_value(&self, pname: GLenum) -> Option<Value> {
        use gl::*;
        const FRONT_AND_BACK_NAMES: [[GLenum; 2]; 7] = [
            [STENCIL_FUNC, STENCIL_BACK_FUNC],
            [STENCIL_FAIL, STENCIL_BACK_FAIL],
            [STENCIL_PASS_DEPTH_FAIL, STENCIL_BACK_PASS_DEPTH_FAIL],
            [STENCIL_PASS_DEPTH_PASS, STENCIL_BACK_PASS_DEPTH_PASS],
            [STENCIL_REF, STENCIL_BACK_REF],
            [STENCIL_VALUE_MASK, STENCIL_BACK_VALUE_MASK],
            [STENCIL_WRITEMASK, STENCIL_BACK_WRITEMASK],
        ];
        let position = FRONT_AND_BACK_NAMES.as_flattened().iter().position(|&name| name == pname)?;
        let (test, values) = (self.settings.stencil[position % 2], self.parameters.stencil[position % 2]);
        let answers = [
            test.compare.name(),
            test.fail.name(),
            test.depth_fail.name(),
            test.pass.name(),
            values.reference,
            values.compare_mask,
            values.write_mask,
        ];
        Some(answers[position / 2].into())
    }
}
