//! Matrix stacks, clip planes and clip control.

use glam::{DMat4, Mat4, Vec3, Vec4};
use kiln::Matrix;

use crate::context::Context;
use crate::prelude::*;
use crate::tables::limits::MAX_MATRIX_DEPTH;
use crate::tables::names::{Flag, MatrixMode, Named};

fn clip_plane_index(plane: GLenum) -> Result<usize> {
    let index = plane.wrapping_sub(gl::CLIP_PLANE0) as usize;
    if index < 8 { Ok(index) } else { Err(bad_enum("clip plane", plane)) }
}

impl Context {
    pub fn model_view(&self) -> Mat4 {
        Mat4::from_cols_array_2d(&self.parameters.model_view)
    }

    /// Takes a plane from object space to eye space.
    pub fn eye_plane(&self, plane: [f32; 4]) -> [f32; 4] {
        let model_view = self.model_view().as_dmat4();
        if model_view.determinant() == 0.0 {
            return plane;
        }
        (model_view.inverse().transpose() * Vec4::from(plane).as_dvec4()).as_vec4().into()
    }

    /// The top of the selected stack, and the rest of it.
    #[inline]
    fn matrix_stack(&mut self) -> Result<(&mut Matrix, &mut Vec<Matrix>)> {
        Ok(match self.settings.transform.matrix_mode {
            MatrixMode::ModelView => (&mut self.parameters.model_view, &mut self.matrices.model_view),
            MatrixMode::Projection => (&mut self.parameters.projection, &mut self.matrices.projection),
            MatrixMode::Texture => {
                let unit = self.coordinate_unit()?;
                (&mut self.parameters.units[unit].matrix, &mut self.matrices.textures[unit])
            }
        })
    }

    #[inline]
    fn change_matrix(&mut self, change: impl FnOnce(Mat4) -> Mat4) -> Result {
        let (top, _) = self.matrix_stack()?;
        *top = change(Mat4::from_cols_array_2d(top)).to_cols_array_2d();
        Ok(())
    }

    #[doc(alias = "glMatrixMode")]
    pub fn matrix_mode(&mut self, mode: GLenum) -> Result {
        self.settings.transform.matrix_mode = MatrixMode::from_name(mode)?;
        Ok(())
    }

    #[doc(alias = "glPushMatrix")]
    pub fn push_matrix(&mut self) -> Result {
        let (top, rest) = self.matrix_stack()?;
        ensure!(rest.len() + 1 < MAX_MATRIX_DEPTH, STACK_OVERFLOW, "the matrix stack is full");
        rest.push(*top);
        Ok(())
    }

    #[doc(alias = "glPopMatrix")]
    pub fn pop_matrix(&mut self) -> Result {
        let (top, rest) = self.matrix_stack()?;
        let Some(below) = rest.pop() else { refuse!(STACK_UNDERFLOW, "the matrix stack has one matrix") };
        *top = below;
        Ok(())
    }

    #[doc(alias = "glLoadIdentity")]
    pub fn load_identity(&mut self) -> Result {
        self.change_matrix(|_| Mat4::IDENTITY)
    }

    #[doc(alias = "glLoadMatrix{f,d}")]
    #[inline]
    pub fn load_matrix(&mut self, matrix: Numbers) -> Result {
        self.change_matrix(|_| Mat4::from_cols_array(&matrix.floats()))
    }

    #[doc(alias = "glLoadTransposeMatrix{f,d}")]
    pub fn load_transpose_matrix(&mut self, matrix: Numbers) -> Result {
        self.change_matrix(|_| Mat4::from_cols_array(&matrix.floats()).transpose())
    }

    #[doc(alias = "glMultMatrix{f,d}")]
    #[inline]
    pub fn mult_matrix(&mut self, matrix: Numbers) -> Result {
        self.change_matrix(|top| top * Mat4::from_cols_array(&matrix.floats()))
    }

    #[doc(alias = "glMultTransposeMatrix{f,d}")]
    pub fn mult_transpose_matrix(&mut self, matrix: Numbers) -> Result {
        self.change_matrix(|top| top * Mat4::from_cols_array(&matrix.floats()).transpose())
    }

    #[doc(alias = "glTranslate{f,d}")]
    pub fn translate(&mut self, x: f32, y: f32, z: f32) -> Result {
        self.change_matrix(|top| Mat4 { w_axis: top * Vec4::new(x, y, z, 1.0), ..top })
    }

    #[doc(alias = "glScale{f,d}")]
    pub fn scale(&mut self, x: f32, y: f32, z: f32) -> Result {
        self.change_matrix(|top| Mat4::from_cols(top.x_axis * x, top.y_axis * y, top.z_axis * z, top.w_axis))
    }

    #[doc(alias = "glRotate{f,d}")]
    pub fn rotate(&mut self, degrees: f32, x: f32, y: f32, z: f32) -> Result {
        let Some(axis) = Vec3::new(x, y, z).try_normalize() else { return Ok(()) };
        let (sin, cos) = libm::sincosf(degrees.to_radians());
        // In this form the axis itself maps to exactly itself, if it is a coordinate axis.
        let rotated = |v: Vec3| {
            let along = axis * axis.dot(v);
            along + (v - along) * cos + axis.cross(v) * sin
        };
        self.change_matrix(|top| {
            let column = |v: Vec3| top.x_axis * v.x + top.y_axis * v.y + top.z_axis * v.z;
            Mat4::from_cols(
                column(rotated(Vec3::X)),
                column(rotated(Vec3::Y)),
                column(rotated(Vec3::Z)),
                top.w_axis,
            )
        })
    }

    #[doc(alias = "glOrtho")]
    pub fn ortho(&mut self, left: f64, right: f64, bottom: f64, top: f64, near: f64, far: f64) -> Result {
        ensure!(left != right && bottom != top && near != far, INVALID_VALUE, "the volume is flat");
        let projection = DMat4::orthographic_rh_gl(left, right, bottom, top, near, far);
        self.change_matrix(|matrix| matrix * projection.as_mat4())
    }

    #[doc(alias = "glFrustum")]
    pub fn frustum(&mut self, left: f64, right: f64, bottom: f64, top: f64, near: f64, far: f64) -> Result {
        ensure!(left != right && bottom != top && near != far, INVALID_VALUE, "the volume is flat");
        ensure!(near > 0.0 && far > 0.0, INVALID_VALUE, "near and far must be positive");
        let projection = DMat4::frustum_rh_gl(left, right, bottom, top, near, far);
        self.change_matrix(|matrix| matrix * projection.as_mat4())
    }

    #[doc(alias = "glClipPlane")]
    pub fn clip_plane(&mut self, plane: GLenum, equation: Numbers) -> Result {
        self.parameters.clip_planes[clip_plane_index(plane)?] = self.eye_plane(equation.floats());
        Ok(())
    }

    #[doc(alias = "glGetClipPlane")]
    pub fn get_clip_plane(&mut self, plane: GLenum, reply: Reply) -> Result {
        reply.set(self.parameters.clip_planes[clip_plane_index(plane)?]);
        Ok(())
    }

    #[doc(alias = "glClipControl")]
    pub fn clip_control(&mut self, origin: GLenum, depth: GLenum) -> Result {
        let transform = &mut self.settings.transform;
        (transform.flip_y, transform.depth_zero_to_one) =
            (Flag::CLIP_UPPER_LEFT.parse(origin)?, Flag::ZERO_TO_ONE.parse(depth)?);
        Ok(())
    }

    pub fn matrix_value(&self, pname: GLenum) -> Option<Value> {
        use gl::*;
        let (transform, parameters) = (&self.settings.transform, &self.parameters);
        let transposed = |matrix| Mat4::from_cols_array_2d(matrix).transpose().to_cols_array().into();
        Some(match pname {
            CLIP_ORIGIN => Flag::CLIP_UPPER_LEFT.name(transform.flip_y).into(),
            CLIP_DEPTH_MODE => Flag::ZERO_TO_ONE.name(transform.depth_zero_to_one).into(),
            _ if self.api != Api::Compatibility => return None,
            MATRIX_MODE => transform.matrix_mode.name().into(),
            MODELVIEW_MATRIX => parameters.model_view.as_flattened().into(),
            PROJECTION_MATRIX => parameters.projection.as_flattened().into(),
            TEXTURE_MATRIX => parameters.units.get(self.active_texture)?.matrix.as_flattened().into(),
            TRANSPOSE_MODELVIEW_MATRIX => transposed(&parameters.model_view),
            TRANSPOSE_PROJECTION_MATRIX => transposed(&parameters.projection),
            TRANSPOSE_TEXTURE_MATRIX => transposed(&parameters.units.get(self.active_texture)?.matrix),
            MODELVIEW_STACK_DEPTH => (self.matrices.model_view.len() + 1).into(),
            PROJECTION_STACK_DEPTH => (self.matrices.projection.len() + 1).into(),
            TEXTURE_STACK_DEPTH => (self.matrices.textures.get(self.active_texture)?.len() + 1).into(),
            _ => return None,
        })
    }
}
