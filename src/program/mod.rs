//! Programs: GLSL shaders that replace fixed-function shading.

mod uniforms;

use std::sync::{Arc, OnceLock};

use kiln_glsl::{Bindings, Linked, Origins, Part, Unit};
use kiln_pipeline::Shaders;
pub use uniforms::{UniformValue, Uniforms};

use crate::pipeline::Passes;
use crate::{Attribute, Error, Pipeline, Profile, Result, Stage, State, reflection};

/// The checked source of one shader. Cloning is cheap.
#[derive(Clone)]
pub struct Shader(Arc<Unit>);

impl Shader {
    /// Compiles GLSL 1.10 to 4.50 or GLSL ES 1.00 to 3.10, as its `#version` says. Without one, it is 1.10.
    pub fn new(stage: Stage, source: &str) -> Result<Self> {
        Self::for_profile(stage, source, Profile::Compatibility)
    }

    /// Compiles as an OpenGL context of this profile would.
    pub fn for_profile(stage: Stage, source: &str, profile: Profile) -> Result<Self> {
        Self::compile(stage.internal(), source, profile.internal())
            .map_err(|log| Error::Shader { stage, log })
    }

    /// Compiles a compute shader, which no other stage can be linked with.
    pub fn compute(source: &str) -> Result<Self> {
        Self::compile(kiln_glsl::Stage::Compute, source, kiln_glsl::Profile::Core)
            .map_err(Error::ComputeShader)
    }

    /// For the OpenGL library. The error is the info log.
    #[doc(hidden)]
    pub fn compile(
        stage: kiln_glsl::Stage,
        source: &str,
        profile: kiln_glsl::Profile,
    ) -> Result<Self, String> {
        let unit = kiln_glsl::compile(stage, source, profile);
        unit.map(|unit| Self(Arc::new(unit))).map_err(|error| error.to_string())
    }

    /// The compiler's warnings, one on each line.
    pub fn warnings(&self) -> &str {
        &self.0.warnings
    }
}

impl std::fmt::Debug for Shader {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}", self.0.stage)
    }
}

/// The shaders of a program, and the places that its inputs and outputs are to have.
#[derive(Clone, Debug, Default)]
pub struct ProgramBuilder {
    shaders: Vec<Shader>,
    bindings: Bindings,
}

impl ProgramBuilder {
    /// Adds a shader. A stage can have several, and one that has none is fixed-function.
    #[must_use]
    pub fn shader(mut self, shader: Shader) -> Self {
        self.shaders.push(shader);
        self
    }

    /// Feeds the vertex shader's input `name` from [`Attribute::generic`] at `location`, unless the
    /// source gives it a location.
    #[must_use]
    pub fn bind_attribute(mut self, name: &str, location: u32) -> Self {
        self.bindings.attributes.insert(name.into(), location);
        self
    }

    /// Sends the fragment shader's output `name` to colour target `location`, unless the source gives
    /// it one. An `index` of 1 makes it the second source of blending.
    #[must_use]
    pub fn bind_output(mut self, name: &str, location: u32, index: u32) -> Self {
        self.bindings.outputs.insert(name.into(), (location, index));
        self
    }

    /// Names the outputs of the last stage before the rasterizer that a
    /// [`Destination`](crate::Destination) records, one after another in its first buffer.
    #[must_use]
    pub fn record(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        self.bindings.recorded = names.into_iter().map(Into::into).collect();
        self.bindings.records_separately = false;
        self
    }

    /// Like [`record`](Self::record), with a buffer for each output.
    #[must_use]
    pub fn record_separately(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        let mut builder = self.record(names);
        builder.bindings.records_separately = true;
        builder
    }

    /// For the OpenGL library: lets it lack stages that [`Program::mixed`] takes from other programs.
    #[doc(hidden)]
    #[must_use]
    pub fn separable(mut self, separable: bool) -> Self {
        self.bindings.separable = separable;
        self
    }

    fn units(&self) -> Vec<&Unit> {
        self.shaders.iter().map(|shader| &*shader.0).collect()
    }

    /// Links the shaders.
    pub fn build(&self) -> Result<Program> {
        kiln_glsl::link(&self.units(), &self.bindings).map(Program::of).map_err(link_error)
    }
}

fn link_error(error: kiln_glsl::Error) -> Error {
    Error::Link(error.to_string())
}

/// Linked shaders, which are compiled into the kernels of the draws that use them. Cloning is cheap.
///
/// ```
/// use kiln::{Draw, Format, Framebuffer, Mode, Parameters, Pipeline, Program, Renderer, Rows, State};
/// use kiln::{Uniforms, VertexArray};
///
/// let program = Program::new(
///     "attribute vec2 corner; void main() { gl_Position = vec4(corner, 0, 1); }",
///     "uniform vec3 tint; void main() { gl_FragColor = vec4(tint, 1); }",
/// )?;
/// let mut uniforms = Uniforms::new(&program);
/// uniforms.set("tint", [1.0, 0.2, 0.0])?;
///
/// let corners = [[-1.0f32, -1.0], [3.0, -1.0], [-1.0, 3.0]];
/// let arrays = [VertexArray::new(program.attribute("corner")?, Format::F32X2, &corners)];
/// let pipeline = Pipeline::with_program(&State::default(), &program);
/// let (parameters, blocks) = (Parameters::new(8, 8), uniforms.blocks());
/// let draw = Draw::new(&pipeline, &parameters, &arrays).uniform_blocks(&blocks);
///
/// let mut framebuffer = Framebuffer::new(8, 8)?;
/// Renderer::new().draw_arrays(&mut framebuffer, &draw, Mode::Triangles, 0..3)?;
/// assert_eq!(framebuffer.read_color(Rows::BOTTOM_UP)?[..4], [255, 51, 0, 255]);
/// # Ok::<(), kiln::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Program(pub(crate) Arc<Linked>, Arc<Derived>);

/// What is made of a program when it is first needed.
#[derive(Debug, Default)]
struct Derived {
    reflection: OnceLock<reflection::Reflection>,
    compute: OnceLock<Pipeline>,
}

impl Program {
    /// Compiles and links a vertex and a fragment shader.
    pub fn new(vertex: &str, fragment: &str) -> Result<Self> {
        let (vertex, fragment) =
            (Shader::new(Stage::Vertex, vertex)?, Shader::new(Stage::Fragment, fragment)?);
        Self::builder().shader(vertex).shader(fragment).build()
    }

    /// Compiles and links a compute shader.
    pub fn compute(source: &str) -> Result<Self> {
        Self::builder().shader(Shader::compute(source)?).build()
    }

    fn of(linked: Linked) -> Self {
        Self(Arc::new(linked), Arc::default())
    }

    /// For the OpenGL library: joins some stages of each of several programs, which those builders made.
    #[doc(hidden)]
    pub fn mixed(parts: &[(&ProgramBuilder, &Self, Vec<kiln_glsl::Stage>)]) -> Result<(Self, Origins)> {
        let parts = parts.iter().map(|(builder, program, stages)| Part {
            units: builder.units(),
            bindings: &builder.bindings,
            reflection: &program.0.reflection,
            stages: stages.clone(),
        });
        let (linked, origins) = kiln_glsl::link_mixed(&parts.collect::<Vec<_>>()).map_err(link_error)?;
        Ok((Self::of(linked), origins))
    }

    /// Starts a program of any shaders.
    pub fn builder() -> ProgramBuilder {
        ProgramBuilder::default()
    }

    /// What feeds the vertex shader's input `name`.
    pub fn attribute(&self, name: &str) -> Result<Attribute> {
        let found = self.0.reflection.attributes.iter().find(|info| info.name == name);
        found
            .and_then(|info| info.attribute)
            .ok_or_else(|| Error::UnknownName { what: "attribute", name: name.into() })
    }

    /// The inputs, outputs and uniforms that it uses.
    pub fn reflection(&self) -> &reflection::Reflection {
        self.1.reflection.get_or_init(|| reflection::Reflection::of(&self.0.reflection))
    }

    /// A pipeline that has its compute shader in place of a vertex shader.
    pub(crate) fn compute_pipeline(&self) -> &Pipeline {
        let shaders = || Shaders { vertex: self.0.compute.clone(), ..Shaders::default() };
        self.1.compute.get_or_init(|| Pipeline::with_shaders(&State::default(), shaders()))
    }

    /// For the OpenGL library: all that the linker made.
    #[doc(hidden)]
    pub fn linked(&self) -> &Linked {
        &self.0
    }
}

impl Pipeline {
    /// A pipeline that shades with `program`. Its draws need the program's [`Uniforms`].
    pub fn with_program(state: &State, program: &Program) -> Self {
        let Linked { shaders, stages, .. } = &*program.0;
        Self::with_passes(
            state,
            shaders.clone(),
            stages.clone().map(|stages| Passes::new(state, shaders, stages)),
        )
    }

    /// A pipeline with the fragment shader of `program`, if it has one, and fixed-function vertices.
    pub fn with_fragment_shader(state: &State, program: &Program) -> Self {
        Self::with_shaders(state, Shaders { vertex: None, ..program.0.shaders.clone() })
    }
}
