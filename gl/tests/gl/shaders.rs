//! Shader and program objects, uniforms and reflection.

use crate::support::*;

const VERTEX: (u32, &str) = (VERTEX_SHADER, "void main() { gl_Position = gl_Vertex; }");
const WHOLE_CANVAS: [[f32; 2]; 3] = [[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]];

unsafe fn use_fragment_shader(source: &str) -> u32 {
    use_program(&[VERTEX, (FRAGMENT_SHADER, source)])
}

unsafe fn compiled(kind: u32, source: &str) -> u32 {
    let shader = glCreateShader(kind);
    glShaderSource(shader, 1, [source.as_ptr()].as_ptr().cast(), &(source.len() as i32));
    glCompileShader(shader);
    shader
}

unsafe fn program_value(program: u32, pname: u32) -> i32 {
    let mut value = -1;
    glGetProgramiv(program, pname, &mut value);
    value
}

unsafe fn location(program: u32, name: &str) -> i32 {
    glGetUniformLocation(program, c_text(name).as_ptr().cast())
}

unsafe fn uniform<const N: usize>(program: u32, name: &str) -> [f32; N] {
    let mut values = [f32::NAN; N];
    glGetUniformfv(program, location(program, name), values.as_mut_ptr());
    values
}

/// The bottom left pixel, after a draw over the whole canvas.
unsafe fn drawn_color() -> [u8; 4] {
    block(TRIANGLES, &WHOLE_CANVAS);
    pixels()[0][0]
}

#[test]
fn the_info_log_says_what_is_wrong() {
    unsafe {
        let _canvas = Canvas::new();
        let shader = compiled(FRAGMENT_SHADER, "void main() {\n  oops;\n}");
        let (mut status, mut log) = (1, [0u8; 64]);
        glGetShaderiv(shader, COMPILE_STATUS, &mut status);
        glGetShaderInfoLog(shader, 64, null_mut(), log.as_mut_ptr().cast());
        assert_eq!((status, &*text(log.as_ptr())), (0, "0:2(3): error: `oops` is not declared\n"));
        assert_error(NO_ERROR);
    }
}

#[test]
fn deleted_objects_live_while_they_are_in_use() {
    unsafe {
        let _canvas = Canvas::new();
        let (program, shader) = (glCreateProgram(), compiled(VERTEX.0, VERTEX.1));
        glAttachShader(program, shader);
        glLinkProgram(program);
        glUseProgram(program);
        glDeleteShader(shader);
        glDeleteProgram(program);
        assert_eq!(
            (glIsShader(shader), glIsProgram(program), program_value(program, DELETE_STATUS)),
            (1, 1, 1)
        );
        glUseProgram(0);
        assert_eq!((glIsShader(shader), glIsProgram(program)), (0, 0));
    }
}

#[test]
fn a_failed_link_leaves_the_program_in_use_drawing() {
    unsafe {
        let _canvas = Canvas::new();
        let program = use_fragment_shader("void main() { gl_FragColor = vec4(0, 1, 0, 1); }");
        glAttachShader(program, compiled(FRAGMENT_SHADER, "void main() {}"));
        glLinkProgram(program);
        assert_eq!((program_value(program, LINK_STATUS), drawn_color()), (0, [0, 255, 0, 255]));
        glUseProgram(program);
        assert_error(INVALID_OPERATION);
    }
}

#[test]
fn uniforms_take_only_their_own_type_and_length() {
    unsafe {
        let _canvas = Canvas::new();
        let program = use_fragment_shader(
            "#version 120\nuniform float list[3], one; uniform bool flag; uniform mat2x3 m; uniform sampler2D s;
            void main() { gl_FragColor = texture2D(s, vec2(list[2] + one, flag)) * m[0].x; }",
        );
        glUniform1fv(location(program, "list[1]"), 4, [1.0, 2.0, 3.0, 4.0].as_ptr());
        glUniform1f(location(program, "flag"), 0.5);
        glUniformMatrix2x3fv(location(program, "m"), 1, 1, [1.0, 4.0, 2.0, 5.0, 3.0, 6.0].as_ptr());
        glUniform1f(-1, 9.0);
        assert_error(NO_ERROR);
        let one = location(program, "one");
        let refusals: [(&dyn Fn(), u32); 5] = [
            (&|| glUniform1i(one, 9), INVALID_OPERATION),
            (&|| glUniform2f(one, 9.0, 9.0), INVALID_OPERATION),
            (&|| glUniform1fv(one, 2, [9.0; 2].as_ptr()), INVALID_OPERATION),
            (&|| glUniform1f(1000, 9.0), INVALID_OPERATION),
            (&|| glUniform1i(location(program, "s"), 80), INVALID_VALUE),
        ];
        for (call, error) in refusals {
            call();
            assert_error(error);
        }
        assert_eq!(
            ["list", "list[2]", "one", "flag"].map(|name| uniform(program, name)),
            [[0.0], [2.0], [0.0], [1.0]]
        );
        assert_eq!(uniform(program, "m"), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
        assert_eq!(
            ["list[3]", "list[01]", "one[0]", "gl_Fog.end"].map(|name| location(program, name)),
            [-1; 4]
        );
    }
}

#[test]
fn two_kinds_of_sampler_cannot_share_a_unit() {
    unsafe {
        let _canvas = Canvas::new();
        let program = use_fragment_shader(
            "uniform sampler2D flat_map; uniform samplerCube cube;
            void main() { gl_FragColor = texture2D(flat_map, vec2(0)) * textureCube(cube, vec3(1)); }",
        );
        for (unit, valid, error) in [(0, 0, INVALID_OPERATION), (1, 1, NO_ERROR)] {
            glUniform1i(location(program, "cube"), unit);
            glValidateProgram(program);
            assert_eq!(program_value(program, VALIDATE_STATUS), valid);
            glDrawArrays(TRIANGLES, 0, 3);
            assert_error(error);
        }
    }
}

#[test]
fn a_block_reads_the_range_at_its_binding() {
    unsafe {
        let _canvas = Canvas::new();
        let program = use_fragment_shader(
            "#version 140\nuniform Paint { vec4 color; }; void main() { gl_FragColor = color; }",
        );
        let colors = buffer(UNIFORM_BUFFER, &[[1.0f32, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]]);
        glBindBufferRange(UNIFORM_BUFFER, 5, colors, 16, 16);
        assert_eq!(drawn_color(), [0; 4]);
        glUniformBlockBinding(program, glGetUniformBlockIndex(program, c"Paint".as_ptr().cast()), 5);
        assert_eq!(drawn_color(), [0, 0, 255, 255]);
    }
}

#[test]
fn rows_can_be_counted_from_the_top() {
    unsafe {
        let _canvas = Canvas::new();
        use_fragment_shader(
            "#version 150\nlayout(origin_upper_left, pixel_center_integer) in vec4 gl_FragCoord;
            void main() { gl_FragColor = vec4(gl_FragCoord.xy / 255.0, 0, 1); }",
        );
        assert_eq!(drawn_color(), [0, SIZE as u8 - 1, 0, 255]);
    }
}

#[test]
fn a_qualifier_on_the_colour_overrides_the_shade_model() {
    unsafe {
        let _canvas = Canvas::new();
        for (qualifier, model, red) in
            [("flat", SMOOTH, 255), ("smooth", FLAT, 8), ("noperspective", FLAT, 8)]
        {
            let vertex = format!(
                "#version 130\n{qualifier} out vec4 gl_FrontColor;
                void main() {{ gl_Position = gl_Vertex; gl_FrontColor = vec4(gl_Vertex.y); }}"
            );
            let fragment = format!(
                "#version 130\n{qualifier} in vec4 gl_Color; void main() {{ gl_FragColor = gl_Color; }}"
            );
            use_program(&[(VERTEX_SHADER, &vertex), (FRAGMENT_SHADER, &fragment)]);
            glShadeModel(model);
            assert_eq!(drawn_color()[0], red, "{qualifier}");
        }
    }
}

#[test]
fn es_needs_both_stages_and_one_shader_for_each() {
    unsafe {
        let _canvas = Canvas::es();
        let (program, source) = (glCreateProgram(), "void main() {}");
        glAttachShader(program, compiled(VERTEX_SHADER, source));
        glLinkProgram(program);
        assert_eq!(program_value(program, LINK_STATUS), 0);
        glAttachShader(program, compiled(VERTEX_SHADER, source));
        assert_error(INVALID_OPERATION);
        glAttachShader(program, compiled(FRAGMENT_SHADER, source));
        glLinkProgram(program);
        assert_eq!(program_value(program, LINK_STATUS), 1);
    }
}

#[test]
fn layouts_bind_samplers_and_blocks_until_the_program_says_otherwise() {
    unsafe {
        let _canvas = Canvas::new();
        assert!(text(glGetString(EXTENSIONS)).contains("GL_ARB_shading_language_420pack "));
        let program = use_fragment_shader(
            "#version 140
             #extension GL_ARB_shading_language_420pack : require
             layout(binding = 2) uniform sampler2D s[2]; layout(binding = 5) uniform B { vec4 added; };
             void main() { gl_FragColor = texture(s[1], vec2(0)) + added; }",
        );
        glActiveTexture(TEXTURE3);
        glTexImage2D(TEXTURE_2D, 0, RGBA as i32, 1, 1, 0, RGBA, UNSIGNED_BYTE, address(&[0u8, 255, 0, 255]));
        glActiveTexture(TEXTURE0);
        glBindTexture(TEXTURE_2D, 7);
        glBindBufferBase(UNIFORM_BUFFER, 5, buffer(UNIFORM_BUFFER, &[1f32, 0.0, 0.0, 0.0]));
        glBindBufferBase(UNIFORM_BUFFER, 0, buffer(UNIFORM_BUFFER, &[0f32, 0.0, 1.0, 0.0]));
        assert_eq!((drawn_color(), uniform(program, "s[1]")), ([255, 255, 0, 255], [3.0]));
        glUniform1i(location(program, "s[1]"), 0);
        glUniformBlockBinding(program, 0, 0);
        assert_eq!(drawn_color(), [0, 0, 255, 255]);
    }
}

#[test]
fn a_scalar_shadow_lookup_gives_its_result_in_every_depth_mode() {
    unsafe {
        let _canvas = Canvas::new();
        glTexImage2D(
            TEXTURE_2D,
            0,
            DEPTH_COMPONENT as i32,
            1,
            1,
            0,
            DEPTH_COMPONENT,
            FLOAT,
            address(&0.5f32),
        );
        glTexParameteri(TEXTURE_2D, TEXTURE_COMPARE_MODE, COMPARE_REF_TO_TEXTURE as i32);
        glTexParameteri(TEXTURE_2D, DEPTH_TEXTURE_MODE, ALPHA as i32);
        for (color, expected) in [
            ("vec4(texture(s, vec3(0.25)), texture(s, vec3(0.75)), 0, 0)", [255, 0, 0, 0]),
            ("shadow2D(s, vec3(0.25))", [0, 0, 0, 255]),
        ] {
            use_fragment_shader(&format!(
                "#version 130\nuniform sampler2DShadow s; void main() {{ gl_FragColor = {color}; }}"
            ));
            assert_eq!(drawn_color(), expected);
        }
    }
}

#[test]
fn normals_follow_the_inverse_of_a_projective_model_view() {
    unsafe {
        let _canvas = Canvas::new();
        // It swaps x and y, and mixes z and w. Its upper left 3x3 alone has no inverse.
        let columns =
            [[0f32, 2.0, 0.0, 0.0], [4.0, 0.0, 0.0, 1.0], [0.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, -0.75]];
        glLoadMatrixf(columns.as_flattened().as_ptr());
        use_fragment_shader("void main() { gl_FragColor = vec4(gl_NormalMatrix * vec3(0.4, 1.8, 0.8), 1); }");
        assert_eq!(drawn_color(), [64, 51, 153, 255]);

        glUseProgram(0);
        glEnable(LIGHTING);
        glEnable(LIGHT0);
        glMaterialfv(FRONT, AMBIENT, [0.0; 4].as_ptr());
        glMaterialfv(FRONT, DIFFUSE, [1.0; 4].as_ptr());
        glNormal3f(0.4, 1.8, 0.8);
        glMatrixMode(PROJECTION);
        glLoadIdentity();
        glBegin(POINTS);
        glVertex4f(-0.4375, -0.21875, 1.21875, 0.0);
        glEnd();
        assert_eq!(pixels()[0][0], [153, 153, 153, 255]);
    }
}
