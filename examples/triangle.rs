//! Draws a triangle, and prints it as text.

use kiln::{
    Attribute, Draw, Format, Framebuffer, Mode, Parameters, Pipeline, Renderer, Rows, State, VertexArray,
};

const WIDTH: u32 = 48;
const HEIGHT: u32 = 16;

fn main() -> kiln::Result<()> {
    let positions = [[-1.0f32, -1.0], [1.0, -1.0], [0.0, 1.0]];
    let colors = [[255u8, 255, 255, 255], [40, 40, 40, 255], [128, 128, 128, 255]];
    let arrays = [
        VertexArray::new(Attribute::POSITION, Format::F32X2, &positions),
        VertexArray::new(Attribute::COLOR, Format::RGBA8, &colors),
    ];
    let (pipeline, parameters) = (Pipeline::new(&State::default()), Parameters::new(WIDTH, HEIGHT));
    let draw = Draw::new(&pipeline, &parameters, &arrays);

    let mut framebuffer = Framebuffer::new(WIDTH, HEIGHT)?;
    Renderer::new().draw_arrays(&mut framebuffer, &draw, Mode::Triangles, 0..3)?;

    for row in framebuffer.read_color(Rows::TOP_DOWN)?.chunks(4 * WIDTH as usize) {
        let shade = |pixel: &[u8]| char::from(b" .:=+*#@"[usize::from(pixel[0] / 32)]);
        println!("{}", row.chunks(4).map(shade).collect::<String>());
    }
    Ok(())
}
