//! Draws with GLSL programs.

mod accuracy;
mod centroid;
mod functions;
mod gather;
mod generator;
mod language;
mod random;
mod samples;
mod textures;
mod uniforms;
mod widths;

use kiln::{
    Attachment, Attribute, Backend, Draw, Format, Framebuffer, Image, Mode, Parameters, Pipeline, Program,
    Rect, Renderer, Result, Rows, State, Uniforms, VertexArray,
};

use crate::support::{assert_compiled_at_full_width, renderer_for, widths};

const COVERING_VERTEX_SHADER: &str = "#version 330\nin vec4 corner; void main() { gl_Position = corner; }";

/// A program that covers its target. `body` sets `color`, and can read its pixel's column as `n`.
fn covering(declarations: &str, body: &str) -> Program {
    let fragment = format!(
        "#version 330\nout vec4 color;\n{declarations}\nvoid main() {{ int n = int(gl_FragCoord.x); color = vec4(0); {body} }}"
    );
    Program::new(COVERING_VERTEX_SHADER, &fragment).unwrap()
}

/// Gives `work` a target of one row of `width` pixels, and a draw whose first three vertices cover it.
fn with_row<T>(
    program: &Program,
    uniforms: &Uniforms,
    width: u32,
    work: impl FnOnce(&mut Framebuffer, &Draw) -> Result<T>,
) -> Result<T> {
    let mut framebuffer = Framebuffer::empty();
    framebuffer.attach(Attachment::Color(0), Image::new(Format::F32X4, width, 1)?)?;
    let corners = [[-1.0f32, -1.0], [3.0, -1.0], [-1.0, 3.0]];
    let arrays = [VertexArray::new(Attribute::POSITION, Format::F32X2, &corners)];
    let pipeline = Pipeline::with_program(&State::default(), program);
    let (parameters, blocks) = (Parameters::new(width, 1), uniforms.blocks());
    let draw =
        Draw::new(&pipeline, &parameters, &arrays).uniform_blocks(&blocks).textures(uniforms.textures());
    work(&mut framebuffer, &draw)
}

fn row_on(
    renderer: &mut Renderer,
    program: &Program,
    uniforms: &Uniforms,
    width: u32,
) -> Result<Vec<[f32; 4]>> {
    with_row(program, uniforms, width, |framebuffer, draw| {
        renderer.draw_arrays(framebuffer, draw, Mode::Triangles, 0..3)?;
        let mut pixels = vec![[0.0; 4]; width as usize];
        let image = framebuffer.image(Attachment::Color(0)).expect("it was attached");
        image.read(Rect::sized(width, 1), bytemuck::cast_slice_mut(&mut pixels), Rows::BOTTOM_UP)?;
        Ok(pixels)
    })
}

/// The colours of one row of `width` pixels, on which the fallback and kernels of every width agree.
fn row(program: &Program, uniforms: &Uniforms, width: u32) -> Result<Vec<[f32; 4]>> {
    let mut pixels = Vec::new();
    for set in widths() {
        let mut renderer = renderer_for(Backend::Verify, set);
        pixels = row_on(&mut renderer, program, uniforms, width)?;
        assert_compiled_at_full_width(&renderer);
    }
    Ok(pixels)
}

/// The red of four pixels, whose `n` runs from 0 to 3.
fn reds(program: &Program, uniforms: &Uniforms) -> Vec<f32> {
    row(program, uniforms, 4).unwrap().iter().map(|color| color[0]).collect()
}
