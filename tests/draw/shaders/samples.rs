//! Shading each sample, and varyings at chosen places.

use kiln::*;

use crate::support::renderer;

/// The first sample and the mean of a pixel whose fragment shader gives `color` this value. `at` is the place in
/// the pixel, though w differs from corner to corner.
fn shaded(state: &State, qualifier: &str, value: &str) -> [[f32; 4]; 2] {
    let vertex = format!(
        "#version 450\n{qualifier} out vec3 scaled;
         void main() {{
             vec2 at = vec2(gl_VertexID == 1 ? 3 : 0, gl_VertexID == 2 ? 3 : 0); float w = 1.0 + gl_VertexID;
             scaled = vec3(at, 1) * w; gl_Position = vec4(at * 2.0 - 1.0, 0, 1) * w;
         }}"
    );
    let fragment = format!(
        "#version 450\n{qualifier} in vec3 scaled; out vec4 color; vec2 at(vec3 v) {{ return v.xy / v.z; }}
         void main() {{ color = vec4({value}); }}"
    );
    let (pipeline, parameters) =
        (Pipeline::with_program(state, &Program::new(&vertex, &fragment).unwrap()), Parameters::new(1, 1));
    let mut framebuffer = Framebuffer::empty();
    framebuffer.attach(Attachment::Color(0), Image::multisampled(Format::F32X4, 1, 1).unwrap()).unwrap();
    let draw = Draw::new(&pipeline, &parameters, &[]);
    renderer(Backend::Verify, 1).draw_arrays(&mut framebuffer, &draw, Mode::Triangles, 0..3).unwrap();
    let (samples, mut mean) =
        (framebuffer.image(Attachment::Color(0)).unwrap(), Image::new(Format::F32X4, 1, 1).unwrap());
    mean.blit(samples, &Blit::new(samples.rect(), samples.rect())).unwrap();
    [samples, &mean].map(|image| {
        let channels: [f32; 4] = bytemuck::pod_read_unaligned(&image.to_vec(Rows::BOTTOM_UP).unwrap());
        channels.map(|channel| (channel * 1024.0).round() / 1024.0)
    })
}

#[test]
fn a_shader_that_names_its_sample_runs_for_each() {
    let found = shaded(&State::default(), "", "gl_SamplePosition, gl_SampleID, gl_SampleMaskIn[0]");
    assert_eq!(found, [[0.375, 0.125, 0.0, 1.0], [0.5, 0.5, 1.5, 3.75]]);
}

#[test]
fn varyings_are_taken_at_the_sample_if_a_qualifier_or_the_state_asks() {
    let (mut state, value) = (State::default(), "at(scaled), gl_FragCoord.x, gl_SampleMaskIn[0]");
    assert_eq!(shaded(&state, "", value)[0], [0.5, 0.5, 0.5, 15.0]);
    assert_eq!(shaded(&state, "sample", value)[0], [0.375, 0.125, 0.375, 1.0]);
    state.raster.sample_shading = true;
    assert_eq!(shaded(&state, "", value)[0], [0.375, 0.125, 0.375, 1.0]);
}

#[test]
fn a_varying_can_be_taken_anywhere() {
    let value = "at(interpolateAtSample(scaled, 1)), at(interpolateAtOffset(scaled, vec2(0.25, -0.5)))";
    for qualifier in ["", "centroid", "sample"] {
        assert_eq!(shaded(&State::default(), qualifier, value)[0], [0.875, 0.375, 0.75, 0.0]);
    }
}
