//! What the layout qualifiers of a stage say of the whole stage.

use crate::Stage;
use crate::limits::RECORDING_BUFFERS;
use crate::reflection::{Primitive, Spacing};

/// How a shader promises to change `gl_FragDepth`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DepthLayout {
    Any,
    Greater,
    Less,
    Unchanged,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StageLayout {
    /// What a geometry shader takes, or the domain of an evaluation shader.
    pub input: Option<Primitive>,
    pub output: Option<Primitive>,
    pub max_vertices: Option<u32>,
    /// The size of the patch that a control shader writes.
    pub vertices: Option<u32>,
    pub spacing: Option<Spacing>,
    pub clockwise: Option<bool>,
    pub point_mode: Option<()>,
    /// `origin_upper_left` and `pixel_center_integer`, if `gl_FragCoord` was declared again.
    pub frag_coord: Option<[bool; 2]>,
    /// How often a geometry shader runs for each primitive.
    pub invocations: Option<u32>,
    pub local_size: Option<[u32; 3]>,
    pub early_fragment_tests: Option<()>,
    /// Set if `gl_FragDepth` was declared again.
    pub depth: Option<DepthLayout>,
    /// In bytes, for each buffer.
    pub xfb_strides: [Option<u32>; RECORDING_BUFFERS as usize],
    /// Some `xfb_` qualifier is used, so the shader says what is recorded.
    pub xfb: Option<()>,
}

impl StageLayout {
    /// Adds what `other` says.
    pub(crate) fn merge(&mut self, other: &Self) -> crate::Result<()> {
        fn agree<T: Copy + PartialEq>(
            own: &mut Option<T>,
            other: Option<T>,
            what: &str,
        ) -> crate::Result<()> {
            crate::error::ensure!(
                own.zip(other).is_none_or(|(a, b)| a == b),
                "layouts disagree about {what}"
            );
            *own = own.or(other);
            Ok(())
        }
        agree(&mut self.input, other.input, "the input primitive")?;
        agree(&mut self.output, other.output, "the output primitive")?;
        agree(&mut self.max_vertices, other.max_vertices, "max_vertices")?;
        agree(&mut self.vertices, other.vertices, "the vertices in a patch")?;
        agree(&mut self.spacing, other.spacing, "the spacing")?;
        agree(&mut self.clockwise, other.clockwise, "the winding")?;
        agree(&mut self.point_mode, other.point_mode, "point mode")?;
        agree(&mut self.invocations, other.invocations, "the invocations")?;
        agree(&mut self.local_size, other.local_size, "the size of a work group")?;
        agree(&mut self.early_fragment_tests, other.early_fragment_tests, "early tests")?;
        agree(&mut self.depth, other.depth, "gl_FragDepth")?;
        agree(&mut self.xfb, other.xfb, "transform feedback")?;
        for (own, other) in self.xfb_strides.iter_mut().zip(other.xfb_strides) {
            agree(own, other, "a buffer's xfb_stride")?;
        }
        agree(&mut self.frag_coord, other.frag_coord, "gl_FragCoord")
    }

    /// The length of a stage's per-vertex inputs or outputs, if it is known.
    pub(crate) fn vertex_count(&self, stage: Stage, output: bool) -> Option<u32> {
        match stage {
            Stage::Geometry => self.input?.input_vertices(),
            _ if output => self.vertices,
            _ => Some(crate::limits::PATCH_VERTICES),
        }
    }
}
