//! Draws with shaders: generic attributes, instances and indirect commands.

use crate::support::*;

/// Puts a point in column `gl_VertexID` and row `gl_InstanceID`. Bits 0 to 2 of `code` are its colour.
const GRID: [(u32, &str); 2] = [
    (
        VERTEX_SHADER,
        "#version 330
         layout(location = 2) in int code;
         flat out vec3 color;
         void main() {
             gl_Position = vec4((vec2(gl_VertexID, gl_InstanceID) + 0.5) / 4.0 - 1.0, 0, 1);
             color = vec3(code & 1, code >> 1 & 1, code >> 2);
         }",
    ),
    (
        FRAGMENT_SHADER,
        "#version 330\nflat in vec3 color; out vec4 result; void main() { result = vec4(color, 1); }",
    ),
];

/// A core context with [`GRID`], whose codes are red, green, yellow, blue.
unsafe fn grid(divisor: u32) -> Canvas {
    let (canvas, mut object) = (Canvas::core(), 0);
    use_program(&GRID);
    glGenVertexArrays(1, &mut object);
    glBindVertexArray(object);
    buffer(ARRAY_BUFFER, &[1u8, 2, 3, 4]);
    buffer(ELEMENT_ARRAY_BUFFER, &[0u16, 2, 1]);
    glVertexAttribIPointer(2, 1, UNSIGNED_BYTE, 0, null());
    glVertexAttribDivisor(2, divisor);
    glEnableVertexAttribArray(2);
    canvas
}

#[test]
fn instanced_arrays_advance_by_their_divisor_from_the_base_instance() {
    unsafe {
        let _canvas = grid(2);
        glDrawArraysInstanced(POINTS, 0, 2, 3);
        glDrawElementsInstancedBaseVertexBaseInstance(POINTS, 2, UNSIGNED_SHORT, null(), 3, 4, 2);
        assert_picture(&["gg..b.b", "rr..y.y", "rr..y.y"]);
    }
}

#[test]
fn instances_beyond_their_buffer_are_lost() {
    unsafe {
        let _canvas = grid(1);
        glDrawArraysInstancedBaseInstance(POINTS, 0, 1, i32::MAX, 2);
        assert_picture(&["b", "y"]);
    }
}

#[test]
fn a_disabled_integer_array_gives_the_current_integers() {
    unsafe {
        let _canvas = grid(0);
        glDisableVertexAttribArray(2);
        glVertexAttribI1i(2, 6);
        glDrawArrays(POINTS, 5, 2);
        assert_picture(&[".....cc"]);
    }
}

#[test]
fn indirect_commands_come_from_their_buffer_and_stay_within_the_others() {
    unsafe {
        let _canvas = grid(0);
        buffer(DRAW_INDIRECT_BUFFER, &[[1, 2, 0, 0, 9], [u32::MAX, 1, 2, 0, 9]]);
        glMultiDrawArraysIndirect(POINTS, null(), 2, 20);
        assert_picture(&["r", "r.yb"]);
        clear();
        buffer(DRAW_INDIRECT_BUFFER, &[9, u32::MAX, 1, 1, 1, 0]);
        glDrawElementsIndirect(POINTS, UNSIGNED_SHORT, offset(4));
        for (start, error) in [(8, INVALID_OPERATION), (2, INVALID_VALUE)] {
            glDrawElementsIndirect(POINTS, UNSIGNED_SHORT, offset(start));
            assert_error(error);
        }
        assert_picture(&["..yb"]);
    }
}

#[test]
fn es_draws_its_seven_modes_from_fixed_point_client_arrays() {
    unsafe {
        let _canvas = Canvas::es();
        let program = use_program(&[
            (
                VERTEX_SHADER,
                "attribute vec2 p; void main() { gl_Position = vec4(p / 4.0 - 1.0, 0, 1); gl_PointSize = 1.0; }",
            ),
            (FRAGMENT_SHADER, "void main() { gl_FragColor = vec4(0, 1, 0, 1); }"),
        ]);
        let location = glGetAttribLocation(program, c"p".as_ptr()) as u32;
        glEnableVertexAttribArray(location);
        for (mode, positions, expected) in &crate::primitives::SAMPLES[..7] {
            let fixed: Vec<_> =
                positions.as_flattened().iter().map(|number| (number * 65536.0) as i32).collect();
            glVertexAttribPointer(location, 2, FIXED, 0, 0, address(&fixed[..]));
            clear();
            glDrawArrays(*mode, 0, positions.len() as i32);
            assert_picture(&expected.map(|row| row.replace('w', "g")).each_ref().map(String::as_str));
        }
    }
}

#[test]
fn generic_attributes_work_in_blocks_and_lists() {
    unsafe {
        let _canvas = Canvas::new();
        let source = "attribute vec4 tint; void main() { gl_Position = ftransform(); gl_FrontColor = tint; }";
        let location = glGetAttribLocation(use_program(&[(VERTEX_SHADER, source)]), c"tint".as_ptr()) as u32;
        let draw = |y| {
            glBegin(POINTS);
            for (x, blue) in [(0.5, 0), (1.5, 255)] {
                glVertexAttrib4Nub(location, 255, 0, blue, 255);
                glVertexAttrib2f(0, x, y);
            }
            glEnd();
        };
        draw(0.5);
        glCallList(list(|| draw(1.5)));
        assert_picture(&["rm", "rm"]);
    }
}

#[test]
fn an_array_attribute_is_reported_by_its_bare_name() {
    unsafe {
        let _canvas = Canvas::core();
        let vertex = "#version 330\nin vec4 a[2]; void main() { gl_Position = a[0] + a[1]; }";
        let program =
            use_program(&[(VERTEX_SHADER, vertex), (FRAGMENT_SHADER, "#version 330\nvoid main() {}")]);
        let (mut name, mut size, mut kind) = ([0u8; 8], 0, 0);
        glGetActiveAttrib(program, 0, 8, null_mut(), &mut size, &mut kind, name.as_mut_ptr().cast());
        assert_eq!((text(name.as_ptr()).as_str(), size), ("a", 2));
    }
}
