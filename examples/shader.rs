//! Draws the Mandelbrot set with a GLSL fragment shader, and prints it as text.

use kiln::{Draw, Format, Framebuffer, Mode, Parameters, Pipeline, Program, Renderer, Rows, State};
use kiln::{Uniforms, VertexArray};

const WIDTH: u32 = 78;
const HEIGHT: u32 = 30;

const VERTEX: &str = "#version 330
in vec2 corner;
uniform vec2 center, reach;
out vec2 c;

void main() {
    c = center + reach * corner;
    gl_Position = vec4(corner, 0, 1);
}";

const FRAGMENT: &str = "#version 330
in vec2 c;
uniform int most_steps;
out vec4 color;

void main() {
    int steps = 0;
    for (vec2 z = c; steps < most_steps && dot(z, z) < 4.0; steps++)
        z = vec2(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + c;
    color = vec4(float(steps) / float(most_steps));
}";

fn main() -> kiln::Result<()> {
    let program = Program::new(VERTEX, FRAGMENT)?;
    let mut uniforms = Uniforms::new(&program);
    uniforms.set("center", [-0.6, 0.0])?;
    uniforms.set("reach", [1.5, 1.2])?;
    uniforms.set("most_steps", 32)?;

    let corners = [[-1.0f32, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]];
    let arrays = [VertexArray::new(program.attribute("corner")?, Format::F32X2, &corners)];
    let pipeline = Pipeline::with_program(&State::default(), &program);
    let (parameters, blocks) = (Parameters::new(WIDTH, HEIGHT), uniforms.blocks());
    let draw = Draw::new(&pipeline, &parameters, &arrays).uniform_blocks(&blocks);

    let mut framebuffer = Framebuffer::new(WIDTH, HEIGHT)?;
    Renderer::new().draw_arrays(&mut framebuffer, &draw, Mode::TriangleStrip, 0..4)?;

    let shades = b" .:-=+*#%@";
    for row in framebuffer.read_color(Rows::BOTTOM_UP)?.chunks(4 * WIDTH as usize).rev() {
        let shade = |pixel: &[u8]| char::from(shades[usize::from(pixel[0]) * shades.len() / 256]);
        println!("{}", row.chunks(4).map(shade).collect::<String>());
    }
    Ok(())
}
