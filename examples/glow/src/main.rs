//! Draws a triangle with glow, in a core context from headless EGL.
//!
//!     gl/install.sh target/dropin
//!     LD_LIBRARY_PATH=$PWD/target/dropin cargo run --manifest-path examples/glow/Cargo.toml

use glow::HasContext;
use khronos_egl as egl;

type Egl = egl::DynamicInstance<egl::EGL1_4>;
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const SIZE: i32 = 64;

const VERTEX: &str = "#version 330 core
const vec2 CORNERS[3] = vec2[](vec2(-0.8, -0.8), vec2(0.8, -0.8), vec2(0, 0.8));
void main() { gl_Position = vec4(CORNERS[gl_VertexID], 0, 1); }";

const FRAGMENT: &str = "#version 330 core
out vec4 color;
void main() { color = vec4(1, 0.4, 0.2, 1); }";

fn make_context_current(egl: &Egl) -> Result<()> {
    // SAFETY: the default display is always a valid one to ask for.
    let display = unsafe { egl.get_display(egl::DEFAULT_DISPLAY) }.ok_or("there is no EGL display")?;
    egl.initialize(display)?;
    egl.bind_api(egl::OPENGL_API)?;
    let needs = [egl::SURFACE_TYPE, egl::PBUFFER_BIT, egl::RENDERABLE_TYPE, egl::OPENGL_BIT, egl::NONE];
    let config = egl.choose_first_config(display, &needs)?.ok_or("no EGL configuration fits")?;
    let surface =
        egl.create_pbuffer_surface(display, config, &[egl::WIDTH, SIZE, egl::HEIGHT, SIZE, egl::NONE])?;
    let version = [egl::CONTEXT_MAJOR_VERSION, 3, egl::CONTEXT_MINOR_VERSION, 3, egl::NONE];
    let context = egl.create_context(display, config, None, &version)?;
    Ok(egl.make_current(display, Some(surface), Some(surface), Some(context))?)
}

fn main() -> Result<()> {
    // SAFETY: whatever is installed as libEGL is trusted to be EGL.
    let egl = unsafe { Egl::load_required() }?;
    make_context_current(&egl)?;
    let mut centre = [0; 4];
    // SAFETY: a context is current, and `centre` has room for the one pixel that is read.
    let renderer = unsafe {
        let gl = glow::Context::from_loader_function(|name| {
            egl.get_proc_address(name).map_or(std::ptr::null(), |function| function as _)
        });
        let program = gl.create_program()?;
        for (stage, source) in [(glow::VERTEX_SHADER, VERTEX), (glow::FRAGMENT_SHADER, FRAGMENT)] {
            let shader = gl.create_shader(stage)?;
            gl.shader_source(shader, source);
            gl.compile_shader(shader);
            gl.attach_shader(program, shader);
        }
        gl.link_program(program);
        if !gl.get_program_link_status(program) {
            return Err(gl.get_program_info_log(program).into());
        }
        gl.use_program(Some(program));
        gl.bind_vertex_array(Some(gl.create_vertex_array()?));
        gl.clear(glow::COLOR_BUFFER_BIT);
        gl.draw_arrays(glow::TRIANGLES, 0, 3);
        let pixel = glow::PixelPackData::Slice(Some(&mut centre));
        gl.read_pixels(SIZE / 2, SIZE / 2, 1, 1, glow::RGBA, glow::UNSIGNED_BYTE, pixel);
        gl.get_parameter_string(glow::RENDERER)
    };
    assert_eq!(centre, [255, 102, 51, 255]);
    println!("{renderer} drew an orange triangle");
    Ok(())
}
