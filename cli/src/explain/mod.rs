//! `kiln explain`.

mod names;
mod shaders;

use std::collections::BTreeMap;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use kiln::{
    Attachment, Attribute, Blend, DepthTest, Draw, Format, Framebuffer, Image, InstructionSet, Mode,
    Parameters, Pipeline, Program, Renderer, State, TexEnv, VertexArray,
};

use names::Array;

#[derive(Args)]
pub struct Options {
    /// GLSL files that end in .vert or .frag; a stage without one is fixed function
    shaders: Vec<PathBuf>,
    /// A vertex array, such as color=u8x4n or normal=f32x3:24
    ///
    /// NAME is position, normal, color, secondary-color, fog, edge-flag, texcoord0 to texcoord7, or an
    /// attribute of the vertex shader. FORMAT is u8, i8, u16, i16, u32, i32, f16, f32, f64, fixed, u10 or
    /// i10; then x1 to x4, or xbgra; then n to normalise or i to keep integers. The stride counts bytes.
    #[arg(short, long = "array", value_name = "NAME=FORMAT[:STRIDE]", value_parser = names::array)]
    arrays: Vec<Array>,
    /// The primitive mode, such as points, line-loop or triangle-strip
    #[arg(short, long, default_value = "triangles", value_parser = names::mode)]
    mode: Mode,
    /// Features to turn on
    #[arg(long, value_enum, value_delimiter = ',', value_name = "FEATURES")]
    with: Vec<Feature>,
    /// The instructions that the kernel may use
    #[arg(long, value_enum, default_value = "host")]
    instructions: Instructions,
    /// The sections to print [default: all]
    #[arg(long, value_enum, value_delimiter = ',', value_name = "SECTIONS")]
    show: Vec<Section>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Feature {
    Depth,
    Blending,
    Lighting,
    Texture,
    Multisampling,
}

#[derive(Clone, Copy, ValueEnum)]
enum Instructions {
    Host,
    EightLanes,
    FourLanes,
    Sse41,
    Portable,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    Key,
    Shaders,
    Cranelift,
    Assembly,
}

impl Options {
    fn state(&self) -> State {
        let on = |feature| self.with.contains(&feature);
        let mut state = State::default();
        state.depth = on(Feature::Depth).then_some(DepthTest::LESS);
        state.targets[0].blend = on(Feature::Blending).then_some(Blend::ALPHA);
        state.fixed.units[0].env = on(Feature::Texture).then_some(TexEnv::Modulate);
        if on(Feature::Lighting) {
            state.fixed.lighting.get_or_insert_default().lights[0] = true;
        }
        state
    }

    fn framebuffer(&self) -> Result<Framebuffer> {
        let allocate =
            if self.with.contains(&Feature::Multisampling) { Image::multisampled } else { Image::new };
        let mut framebuffer = Framebuffer::empty();
        framebuffer.attach(Attachment::Color(0), allocate(Format::RGBA8, 2, 2)?)?;
        framebuffer.attach(Attachment::Depth, allocate(Format::F32, 2, 2)?)?;
        Ok(framebuffer)
    }

    /// Empty arrays in the formats that were given, and in plain ones for the position and a shader's inputs.
    fn vertex_arrays(&self, program: Option<&Program>) -> Result<Vec<VertexArray<'static>>> {
        let mut layouts = BTreeMap::from([(Attribute::POSITION, (Format::F32X3, 12))]);
        layouts.extend(
            program
                .into_iter()
                .flat_map(shaders::inputs)
                .map(|(attribute, format)| (attribute, (format, format.bytes() as u32))),
        );
        for Array { name, format, stride } in &self.arrays {
            let declared = program.and_then(|program| program.attribute(name).ok());
            let attribute = declared
                .or_else(|| names::classic_attribute(name))
                .with_context(|| format!("there is no attribute {name:?}; see --help"))?;
            layouts.insert(attribute, (*format, *stride));
        }
        Ok(layouts
            .into_iter()
            .map(|(attribute, (format, stride))| {
                VertexArray::new::<u8>(attribute, format, &[]).stride(stride)
            })
            .collect())
    }
}

pub fn run(options: &Options) -> Result<()> {
    let instruction_set = match options.instructions {
        Instructions::Host => InstructionSet::Host,
        Instructions::EightLanes => InstructionSet::EightLanes,
        Instructions::FourLanes => InstructionSet::FourLanes,
        Instructions::Sse41 => InstructionSet::Sse41,
        Instructions::Portable => InstructionSet::Portable,
    };
    let (state, parameters) = (options.state(), Parameters::new(2, 2));
    let program = shaders::link(&options.shaders)?;
    let pipeline = program
        .as_ref()
        .map_or_else(|| Pipeline::new(&state), |program| Pipeline::with_program(&state, program));
    let arrays = options.vertex_arrays(program.as_ref())?;
    let textures = shaders::textures(program.as_ref())?;
    let draw = Draw::new(&pipeline, &parameters, &arrays).textures(&textures);
    let mut renderer = Renderer::builder().instruction_set(instruction_set).build();
    let explanation = renderer.explain(&mut options.framebuffer()?, &draw, options.mode)?;
    let sections = [
        (Section::Key, "Key", explanation.key),
        (Section::Shaders, "Shader IR", explanation.shader_ir),
        (Section::Cranelift, "Cranelift IR", explanation.cranelift_ir),
        (Section::Assembly, "Assembly", explanation.assembly),
    ];
    let mut shown =
        sections.iter().filter(|(section, ..)| options.show.is_empty() || options.show.contains(section));
    match shown
        .try_for_each(|(_, title, text)| writeln!(std::io::stdout(), "== {title} ==\n{}\n", text.trim_end()))
    {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
