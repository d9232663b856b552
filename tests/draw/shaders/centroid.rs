//! Where varyings are taken in pixels that are partly covered.

use kiln::*;

use crate::support::renderer;

#[test]
fn a_centroid_varying_stays_inside_its_primitive() -> Result<()> {
    let program = Program::new(
        "#version 330\nin vec2 at; out float plain; centroid out float inner;
         void main() { plain = inner = at.x; gl_Position = vec4(at / 2.0 - 1.0, 0, 1); }",
        "#version 330\nin float plain; centroid in float inner; out vec2 color;
         void main() { color = vec2(plain, inner); }",
    )?;
    // Of the second column it covers only the samples at 1/8 and 3/8, the latter being the first sample.
    let corners = [[1.45f32, -8.0], [1.45, 16.0], [-16.0, 0.0]];
    let arrays = [VertexArray::new(program.attribute("at")?, Format::F32X2, &corners)];
    let (pipeline, parameters) = (Pipeline::with_program(&State::default(), &program), Parameters::new(4, 4));
    let mut framebuffer = Framebuffer::empty();
    framebuffer.attach(Attachment::Color(0), Image::multisampled(Format::F32X2, 4, 4)?)?;
    let draw = Draw::new(&pipeline, &parameters, &arrays);
    renderer(Backend::Verify, 1).draw_arrays(&mut framebuffer, &draw, Mode::Triangles, 0..3)?;

    let first_samples: Vec<f32> = bytemuck::pod_collect_to_vec(&framebuffer.read_color(Rows::BOTTOM_UP)?);
    for (found, expected) in first_samples.iter().zip([0.5, 0.5, 1.5, 1.375]) {
        assert!((found - expected).abs() < 0.01, "{:?}", &first_samples[..4]);
    }
    Ok(())
}
