//! Separate programs, subroutines, storage blocks and the program interface queries.

use crate::support::*;

const COVERING: &str = "gl_Position = vec4(gl_VertexID & 1, gl_VertexID >> 1, 0.25, 0.5) * 4 - 1;";

unsafe fn separate(stage: u32, declarations: &str, body: &str) -> u32 {
    let source = c_text(&format!("#version 450\n{declarations} void main() {{ {body} }}"));
    glCreateShaderProgramv(stage, 1, &source.as_ptr())
}

/// A fragment program whose `body` sets `color`.
unsafe fn painter(declarations: &str, body: &str) -> u32 {
    separate(FRAGMENT_SHADER, &format!("out vec4 color; {declarations}"), body)
}

/// Binds a new pipeline of two programs.
unsafe fn bind_pipeline(vertex: u32, fragment: u32) -> u32 {
    let mut pipeline = 0;
    glGenProgramPipelines(1, &mut pipeline);
    glUseProgramStages(pipeline, VERTEX_SHADER_BIT, vertex);
    glUseProgramStages(pipeline, FRAGMENT_SHADER_BIT, fragment);
    glBindProgramPipeline(pipeline);
    pipeline
}

/// The letter of the colour that a draw leaves in a corner.
#[track_caller]
unsafe fn drawn() -> char {
    glDrawArrays(TRIANGLES, 0, 3);
    assert_error(NO_ERROR);
    picture()[0].remove(0)
}

unsafe fn properties<const N: usize>(program: u32, interface: u32, name: &str, wanted: [u32; N]) -> [i32; N] {
    let (index, mut values) =
        (glGetProgramResourceIndex(program, interface, c_text(name).as_ptr().cast()), [i32::MIN; N]);
    glGetProgramResourceiv(
        program,
        interface,
        index,
        N as i32,
        wanted.as_ptr(),
        N as i32,
        null_mut(),
        values.as_mut_ptr(),
    );
    values
}

#[test]
fn a_pipeline_matches_locations_and_keeps_the_uniforms_of_its_programs_apart() {
    unsafe {
        let _canvas = Canvas::new();
        let shared = "layout(location = 3) uniform float u;";
        let outputs = format!("{shared} layout(location = 1) out float a; layout(location = 0) out float b;");
        let vertex = separate(VERTEX_SHADER, &outputs, &format!("{COVERING} a = u; b = 0;"));
        let [straight, crossed] = ["x, y", "y, x"].map(|order| {
            let inputs =
                format!("{shared} layout(location = 0) in float y; layout(location = 1) in float x;");
            painter(&inputs, &format!("color = vec4({order}, u, 1);"))
        });
        let pipeline = bind_pipeline(vertex, straight);
        glProgramUniform1f(vertex, 3, 1.0);
        assert_eq!(drawn(), 'r');
        glActiveShaderProgram(pipeline, straight);
        glUniform1f(3, 1.0);
        assert_eq!(drawn(), 'm');
        glUseProgramStages(pipeline, FRAGMENT_SHADER_BIT, crossed);
        assert_eq!(drawn(), 'g');
    }
}

#[test]
fn subroutines_are_chosen_until_their_program_is_bound_again() {
    unsafe {
        let _canvas = Canvas::new();
        let functions = "subroutine vec4 Tint(); subroutine uniform Tint tints[2];
            layout(index = 2) subroutine(Tint) vec4 red() { return vec4(1, 0, 0, 1); }
            layout(index = 5) subroutine(Tint) vec4 blue() { return vec4(0, 0, 1, 1); }";
        let fragment = painter(functions, "color = tints[0]() + tints[1]();");
        let pipeline = bind_pipeline(separate(VERTEX_SHADER, "", COVERING), fragment);
        for (indices, error, color) in
            [([5, 5], NO_ERROR, 'b'), ([5, 2], NO_ERROR, 'm'), ([2, 3], INVALID_VALUE, 'm')]
        {
            glUniformSubroutinesuiv(FRAGMENT_SHADER, 2, indices.as_ptr());
            assert_error(error);
            assert_eq!(drawn(), color);
        }
        glBindProgramPipeline(pipeline);
        assert_eq!(drawn(), 'r');
    }
}

#[test]
fn an_index_beyond_an_array_in_a_buffer_reads_zero_and_stores_nothing() {
    unsafe {
        let _canvas = Canvas::new();
        let block = "layout(std430) buffer B { int sized[2][2]; int between; ivec2 open[]; };
            layout(location = 0) uniform ivec2 n;";
        let body = "color = vec4(sized[0][n.x], open[n.y].x, 1, 1); sized[n.x][0] = open[n.y].x = 9;";
        let fragment = painter(block, body);
        bind_pipeline(separate(VERTEX_SHADER, "", COVERING), fragment);
        glBindBufferBase(SHADER_STORAGE_BUFFER, 0, buffer(SHADER_STORAGE_BUFFER, &[1i32; 10]));
        for index in [2, -1, i32::MIN, 1 << 29, i32::MAX] {
            glProgramUniform2i(fragment, 0, index, index);
            assert_eq!(drawn(), 'b', "{index}");
        }
        let mut words = [0i32; 10];
        glGetBufferSubData(SHADER_STORAGE_BUFFER, 0, 40, words.as_mut_ptr().cast());
        assert_eq!(words, [1; 10]);
    }
}

#[test]
fn resources_tell_their_places() {
    unsafe {
        let _canvas = Canvas::new();
        let declarations = "layout(location = 4) uniform vec4 grid[2][3];
            struct S { float f; dvec3 d[2]; }; layout(std430, binding = 2) buffer B { int n; S s[]; } b;
            layout(location = 3, component = 2) in vec2 uv;";
        let program = painter(declarations, "color = grid[1][2] * uv.x + b.s[b.n].f;");
        let location = |name| glGetUniformLocation(program, c_text(name).as_ptr().cast());
        assert_eq!(["grid[1]", "grid[1][2]", "grid[1][3]", "grid"].map(location), [7, 9, -1, -1]);
        assert_eq!(properties(program, UNIFORM, "grid[1]", [LOCATION, ARRAY_SIZE]), [7, 3]);
        let layout = [OFFSET, ARRAY_STRIDE, TOP_LEVEL_ARRAY_SIZE, TOP_LEVEL_ARRAY_STRIDE];
        assert_eq!(properties(program, BUFFER_VARIABLE, "B.s[0].d", layout), [64, 32, 0, 96]);
        assert_eq!(
            properties(program, SHADER_STORAGE_BLOCK, "B", [BUFFER_BINDING, BUFFER_DATA_SIZE]),
            [2, 128]
        );
        assert_eq!(properties(program, PROGRAM_INPUT, "uv", [LOCATION, LOCATION_COMPONENT]), [3, 2]);
        assert_error(NO_ERROR);
        glGetProgramInterfaceiv(program, UNIFORM, TEXTURE_2D, &mut 0);
        assert_error(INVALID_OPERATION);
    }
}

#[test]
fn doubles_need_no_alignment_and_are_read_as_the_nearest_number() {
    #[repr(C, packed(4))]
    struct Packed([f64; 2], u32, [f64; 2]);
    unsafe {
        let _canvas = Canvas::new();
        let program = painter("layout(location = 0) uniform dvec2 u;", "color = vec4(u.xyxy);");
        let (packed, mut found) = (Packed([0.5, 0.25], 0, [0.1, -3.0]), [0.0; 2]);
        for (pointer, expected) in [(&raw const packed.0, packed.0), (&raw const packed.2, packed.2)] {
            glProgramUniform2dv(program, 0, 1, pointer.cast());
            glGetUniformdv(program, 0, found.as_mut_ptr());
            assert_eq!(found, expected);
        }
        let mut unsigned = [7; 2];
        glGetUniformuiv(program, 0, unsigned.as_mut_ptr());
        assert_eq!(unsigned, [0, 0]);
    }
}

#[test]
fn the_parameters_of_a_program_change_when_it_is_linked() {
    unsafe {
        let _canvas = Canvas::new();
        let program = use_program(&[(FRAGMENT_SHADER, "void main() {}")]);
        for pname in [PROGRAM_SEPARABLE, PROGRAM_BINARY_RETRIEVABLE_HINT] {
            let [mut before, mut after] = [-1; 2];
            glProgramParameteri(program, pname, 1);
            glGetProgramiv(program, pname, &mut before);
            glLinkProgram(program);
            glGetProgramiv(program, pname, &mut after);
            assert_eq!([before, after], [0, 1]);
        }
        let mut separable = -1;
        glProgramParameteri(program, PROGRAM_SEPARABLE, 0);
        glGetProgramiv(program, PROGRAM_SEPARABLE, &mut separable);
        assert_eq!(separable, 0);
    }
}
