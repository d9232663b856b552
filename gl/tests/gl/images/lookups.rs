//! The lookups that only shaders can make.

use super::*;

/// Whether `condition` holds in a fragment shader whose sampler `t` has the type `sampler`.
unsafe fn holds(sampler: &str, condition: &str) -> bool {
    let fragment = format!(
        "#version 450\nuniform {sampler} t; out vec4 color; void main() {{ color = vec4({condition}); }}"
    );
    let vertex = "#version 450\nvoid main() { gl_Position = vec4(-0.875, -0.875, 0, 1); }";
    use_program(&[(VERTEX_SHADER, vertex), (FRAGMENT_SHADER, &fragment)]);
    clear();
    block(POINTS, &[[0.0; 2]]);
    assert_error(NO_ERROR);
    pixels()[0][0] == WHITE_PIXEL
}

#[track_caller]
unsafe fn assert_all_hold(sampler: &str, conditions: &[&str]) {
    conditions.iter().for_each(|condition| assert!(holds(sampler, condition), "{condition}"));
}

/// Binds a texture of one level, whose texels are the floats from 1 upward.
unsafe fn counting(target: u32, [width, height, layers]: [i32; 3]) {
    let texels: Vec<f32> = (1..=width * height * layers).map(|n| n as f32).collect();
    texture(target);
    glTexImage3D(target, 0, R32F as i32, width, height, layers, 0, RED, FLOAT, address(&texels[..]));
}

#[test]
fn a_fetch_outside_the_texture_gives_zeros() {
    unsafe {
        let _canvas = Canvas::new();
        counting(TEXTURE_2D_ARRAY, [2, 2, 2]);
        assert!(holds("sampler2DArray", "texelFetch(t, ivec3(1), 0).r == 8"));
        for outside in ["2, 0, 0), 0", "0, -1, 0), 0", "0, 0, 2), 0", "0), 1", "0), -1"] {
            assert!(holds("sampler2DArray", &format!("texelFetch(t, ivec3({outside}) == vec4(0, 0, 0, 1)")));
        }
        texture(TEXTURE_2D);
        upload(0, RGBA8, &FOUR_COLORS);
        assert!(holds("sampler2D", "texelFetchOffset(t, ivec2(1), 0, ivec2(1, 0)) == vec4(0)"));
        glTexBuffer(TEXTURE_BUFFER, R32I, buffer(TEXTURE_BUFFER, &[7, 8]));
        assert_all_hold("isamplerBuffer", &["texelFetch(t, 1).r == 8", "texelFetch(t, 4096).r == 0"]);
    }
}

#[test]
fn a_fetch_keeps_the_bits_of_a_nan() {
    unsafe {
        let _canvas = Canvas::new();
        texture(TEXTURE_2D);
        for (format, ty, given, bits) in
            [(R32F, FLOAT, 0xff80_0001u32, 0xff80_0001u32), (R16F, HALF_FLOAT, 0x7c01, 0x7fc0_2000)]
        {
            glTexImage2D(TEXTURE_2D, 0, format as i32, 1, 1, 0, RED, ty, address(&given));
            assert!(holds("sampler2D", &format!("floatBitsToUint(texelFetch(t, ivec2(0), 0).r) == {bits}u")));
        }
    }
}

#[test]
fn every_level_has_a_size_whatever_the_filter() {
    unsafe {
        let _canvas = Canvas::new();
        for (target, sampler, size) in
            [(TEXTURE_3D, "sampler3D", "3, 1, 1"), (TEXTURE_2D_ARRAY, "sampler2DArray", "3, 1, 6")]
        {
            texture(target);
            glTexStorage3D(target, 4, RGBA8, 13, 2, 6);
            for filter in [NEAREST, NEAREST_MIPMAP_NEAREST] {
                glTexParameteri(target, TEXTURE_MIN_FILTER, filter as i32);
                assert!(holds(sampler, &format!("textureSize(t, 2) == ivec3({size})")));
            }
            assert!(holds(sampler, "textureQueryLevels(t) == 4"));
        }
    }
}

#[test]
fn a_gather_takes_the_four_texels_of_a_linear_filter() {
    unsafe {
        let _canvas = Canvas::new();
        counting(TEXTURE_2D_ARRAY, [2, 2, 2]);
        assert_all_hold(
            "sampler2DArray",
            &[
                "textureGather(t, vec3(0.5, 0.5, 1)) == vec4(7, 8, 6, 5)",
                "textureGather(t, vec3(0.5, 0.5, 1), 3) == vec4(1)",
                "textureGatherOffset(t, vec3(0.5, 0.5, 0), ivec2(1, 0)) == vec4(4, 3, 1, 2)",
                "textureGatherOffsets(t, vec3(0.5, 0.5, 0), ivec2[](ivec2(0), ivec2(1), ivec2(0, 1), ivec2(1, 0)))
                    == vec4(1, 4, 3, 2)",
            ],
        );
    }
}

#[test]
fn a_cube_map_array_has_six_faces_in_each_layer() {
    unsafe {
        let _canvas = Canvas::new();
        counting(TEXTURE_CUBE_MAP_ARRAY, [1, 1, 12]);
        assert_all_hold(
            "samplerCubeArray",
            &[
                "textureSize(t, 0) == ivec3(1, 1, 2)",
                "texture(t, vec4(0, -1, 0, 0.4)).r == 4",
                "texture(t, vec4(0, 0, 1, 9)).r == 11",
            ],
        );
    }
}

#[test]
fn only_fixed_point_depths_clamp_the_reference() {
    unsafe {
        let _canvas = Canvas::new();
        texture(TEXTURE_2D);
        glTexParameteri(TEXTURE_2D, TEXTURE_COMPARE_MODE, COMPARE_REF_TO_TEXTURE as i32);
        for (format, passes) in [(DEPTH_COMPONENT24, true), (DEPTH_COMPONENT32F, false)] {
            glTexImage2D(TEXTURE_2D, 0, format as i32, 1, 1, 0, DEPTH_COMPONENT, FLOAT, address(&1f32));
            assert_eq!(holds("sampler2DShadow", "texture(t, vec3(0, 0, 1.5))"), passes);
        }
    }
}
