//! Where draws find their vertices.

use crate::primitives::WAYS;
use crate::support::*;

/// Whole numbers as the bytes of `kind`. With `normalized`, 1 becomes the type's largest.
fn encode(kind: u32, numbers: &[u8], normalized: bool) -> Vec<u8> {
    let bytes = |&number: &u8| {
        let whole = |largest: u32| u32::from(number) * if normalized { largest } else { 1 };
        match kind {
            BYTE => vec![whole(0x7f) as u8],
            UNSIGNED_BYTE => vec![whole(0xff) as u8],
            SHORT => (whole(0x7fff) as u16).to_ne_bytes().into(),
            UNSIGNED_SHORT => (whole(0xffff) as u16).to_ne_bytes().into(),
            INT => whole(0x7fff_ffff).to_ne_bytes().into(),
            UNSIGNED_INT => whole(u32::MAX).to_ne_bytes().into(),
            HALF_FLOAT => half::f16::from(number).to_ne_bytes().into(),
            FLOAT => f32::from(number).to_ne_bytes().into(),
            _ => f64::from(number).to_ne_bytes().to_vec(),
        }
    };
    numbers.iter().flat_map(bytes).collect()
}

const CORNERS: [[u8; 4]; 4] = [[0, 0, 0, 1], [2, 0, 0, 1], [2, 2, 0, 1], [0, 2, 0, 1]];

/// Elements that start at byte 1, with 3 bytes after each; and their stride.
fn unaligned(elements: [Vec<u8>; 4]) -> (Vec<u8>, i32) {
    let stride = elements[0].len() as i32 + 3;
    ([vec![0xff], elements.join(&[0xff; 3][..])].concat(), stride)
}

#[test]
fn positions_take_every_size_and_type_at_any_alignment() {
    unsafe {
        let _canvas = Canvas::new();
        glEnableClientState(VERTEX_ARRAY);
        for (kind, size) in [SHORT, INT, HALF_FLOAT, FLOAT, DOUBLE]
            .into_iter()
            .flat_map(|kind| [2, 3, 4].map(|size| (kind, size)))
        {
            let (bytes, stride) = unaligned(CORNERS.map(|corner| encode(kind, &corner[..size], false)));
            glVertexPointer(size as i32, kind, stride, address(&bytes[1..]));
            for (_, draw) in WAYS {
                clear();
                draw(QUADS, 4);
                assert_picture(&["ww", "ww"]);
            }
        }
    }
}

#[test]
fn colours_take_every_size_and_type_at_any_alignment() {
    let kinds = [BYTE, UNSIGNED_BYTE, SHORT, UNSIGNED_SHORT, INT, UNSIGNED_INT, HALF_FLOAT, FLOAT, DOUBLE];
    let plain = kinds
        .into_iter()
        .flat_map(|kind| [3, 4].map(|size| (kind, size, encode(kind, &[1, 1, 0, 1][..size as usize], true))));
    let special = [
        (UNSIGNED_BYTE, BGRA as i32, vec![0, 255, 255, 255]),
        (UNSIGNED_INT_2_10_10_10_REV, 4, 0xc00f_ffffu32.to_ne_bytes().into()),
        (INT_2_10_10_10_REV, BGRA as i32, 0x5ff7_fc00u32.to_ne_bytes().into()),
    ];
    unsafe {
        let _canvas = Canvas::new();
        use_positions(const { &square(0.0) });
        glEnableClientState(COLOR_ARRAY);
        for (kind, size, yellow) in plain.chain(special) {
            let (bytes, stride) = unaligned(std::array::from_fn(|_| yellow.clone()));
            glColorPointer(size, kind, stride, address(&bytes[1..]));
            for (_, draw) in WAYS {
                clear();
                draw(QUADS, 4);
                assert_picture(&["yy", "yy"]);
            }
        }
    }
}

#[test]
fn normals_secondary_colours_fog_coordinates_and_each_unit_have_arrays() {
    unsafe {
        let _canvas = Canvas::new();
        use_positions(const { &square(0.0) });
        let shows = |array, expected: &str| {
            glEnableClientState(array);
            clear();
            glDrawArrays(QUADS, 0, 4);
            assert_picture(&[expected; 2]);
            glPopAttrib();
        };
        glPushAttrib(ALL_ATTRIB_BITS);
        glEnable(LIGHTING);
        glEnable(LIGHT0);
        glLightModelfv(LIGHT_MODEL_AMBIENT, [0.0; 4].as_ptr());
        glLightfv(LIGHT0, POSITION, [1.0, 0.0, 0.0, 0.0].as_ptr());
        glMaterialfv(FRONT, DIFFUSE, [0.0, 1.0, 0.0, 1.0].as_ptr());
        glNormalPointer(BYTE, 0, address(&[[127i8, 0, 0]; 4]));
        shows(NORMAL_ARRAY, "gg");

        glPushAttrib(ALL_ATTRIB_BITS);
        glEnable(COLOR_SUM);
        glColor3f(1.0, 0.0, 0.0);
        glSecondaryColorPointer(3, UNSIGNED_BYTE, 0, address(&[[0u8, 0, 255]; 4]));
        shows(SECONDARY_COLOR_ARRAY, "mm");

        glPushAttrib(ALL_ATTRIB_BITS);
        glEnable(FOG);
        glFogi(FOG_COORD_SRC, FOG_COORD as i32);
        glFogfv(FOG_COLOR, [0.0, 1.0, 1.0, 1.0].as_ptr());
        glFogCoordPointer(DOUBLE, 0, address(&[50f64; 4]));
        shows(FOG_COORD_ARRAY, "cc");

        glPushAttrib(ALL_ATTRIB_BITS);
        glActiveTexture(TEXTURE5);
        glClientActiveTexture(TEXTURE5);
        glEnable(TEXTURE_1D);
        glTexParameteri(TEXTURE_1D, TEXTURE_MIN_FILTER, NEAREST as i32);
        glTexImage1D(TEXTURE_1D, 0, RGB as i32, 2, 0, RGB, UNSIGNED_BYTE, address(&[255u8, 0, 0, 0, 0, 255]));
        glTexCoordPointer(1, FLOAT, 0, address(&[0.75f32; 4]));
        shows(TEXTURE_COORD_ARRAY, "bb");

        // The colour index has no effect on a context that is RGBA.
        glPushAttrib(0);
        glIndexPointer(SHORT, 0, address(&[3i16; 4]));
        shows(INDEX_ARRAY, "ww");
    }
}

#[test]
fn interleaved_formats_set_the_arrays_of_the_specification() {
    const OFF: usize = usize::MAX;
    // The offsets of the colour, the normal and the position, and the stride.
    let formats = [
        (V2F, [OFF, OFF, 0], 8),
        (V3F, [OFF, OFF, 0], 12),
        (C4UB_V2F, [0, OFF, 4], 12),
        (C4UB_V3F, [0, OFF, 4], 16),
        (C3F_V3F, [0, OFF, 12], 24),
        (N3F_V3F, [OFF, 0, 12], 24),
        (C4F_N3F_V3F, [0, 16, 28], 40),
        (T2F_V3F, [OFF, OFF, 8], 20),
        (T4F_V4F, [OFF, OFF, 16], 32),
        (T2F_C4UB_V3F, [8, OFF, 12], 24),
        (T2F_C3F_V3F, [8, OFF, 20], 32),
        (T2F_N3F_V3F, [OFF, 8, 20], 32),
        (T2F_C4F_N3F_V3F, [8, 24, 36], 48),
        (T4F_C4F_N3F_V4F, [16, 32, 44], 60),
    ];
    let arrays = [
        (COLOR_ARRAY, COLOR_ARRAY_POINTER),
        (NORMAL_ARRAY, NORMAL_ARRAY_POINTER),
        (VERTEX_ARRAY, VERTEX_ARRAY_POINTER),
    ];
    unsafe {
        let _canvas = Canvas::new();
        for (format, offsets, stride) in formats {
            glInterleavedArrays(format, 0, offset(1000));
            let found = arrays.map(|(array, name)| {
                let mut pointer = null_mut();
                glGetPointerv(name, &mut pointer);
                if glIsEnabled(array) == 0 { OFF } else { pointer.addr() - 1000 }
            });
            assert_eq!((found, integers(VERTEX_ARRAY_STRIDE)), (offsets, [stride]), "{format:#x}");
            assert_eq!(glIsEnabled(TEXTURE_COORD_ARRAY) != 0, format >= T2F_V3F);
        }
    }
}

#[test]
fn without_the_vertex_array_nothing_is_drawn() {
    unsafe {
        let _canvas = Canvas::new();
        use_positions(const { &square(0.0) });
        glDisableClientState(VERTEX_ARRAY);
        WAYS.iter().for_each(|(_, draw)| draw(QUADS, 4));
        assert_picture(&[]);
    }
}

#[test]
fn a_disabled_array_gives_the_current_value_and_draws_leave_that_alone() {
    unsafe {
        let _canvas = Canvas::new();
        use_positions(const { &square(0.0) });
        glColor3f(0.0, 1.0, 0.0);
        glColorPointer(3, FLOAT, 0, address(&[[1f32, 0.0, 0.0]; 4]));
        glEnableClientState(COLOR_ARRAY);
        glDrawArrays(QUADS, 0, 4);
        glDisableClientState(COLOR_ARRAY);
        glTranslatef(2.0, 0.0, 0.0);
        glDrawArrays(QUADS, 0, 4);
        assert_picture(&["rrgg", "rrgg"]);
        assert_eq!(floats(CURRENT_COLOR), [0.0, 1.0, 0.0, 1.0]);
    }
}

#[test]
fn generic_attribute_0_is_the_position_and_hides_the_vertex_array() {
    unsafe {
        let _canvas = Canvas::new();
        use_positions(const { &square(0.0) });
        glVertexAttribPointer(0, 2, FLOAT, 0, 0, address(const { &square(4.0) }));
        glEnableVertexAttribArray(0);
        WAYS.iter().for_each(|(_, draw)| draw(QUADS, 4));
        assert_picture(&["....ww", "....ww"]);
    }
}

/// A copy of `data` that ends where readable memory does.
unsafe fn at_end_of_page<T>(data: &[T]) -> *const std::ffi::c_void {
    let page = libc::sysconf(libc::_SC_PAGESIZE) as usize;
    let pages =
        libc::mmap(null_mut(), 2 * page, libc::PROT_NONE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS, -1, 0);
    assert_eq!(libc::mprotect(pages, page, libc::PROT_READ | libc::PROT_WRITE), 0);
    let start = pages.add(page - size_of_val(data));
    start.copy_from(address(data), size_of_val(data));
    start
}

#[test]
fn arrays_may_end_at_the_end_of_a_page() {
    unsafe {
        let _canvas = Canvas::new();
        glEnableClientState(VERTEX_ARRAY);
        glEnableClientState(COLOR_ARRAY);
        glVertexPointer(2, SHORT, 6, at_end_of_page(&[0i16, 0, 9, 2, 0, 9, 2, 2, 9, 0, 2]));
        glColorPointer(3, UNSIGNED_BYTE, 0, at_end_of_page(&[[0u8, 0, 255]; 4]));
        WAYS.iter().for_each(|(_, draw)| draw(QUADS, 4));
        glDrawRangeElements(QUADS, 0, 1_000_000, 4, UNSIGNED_BYTE, at_end_of_page(&[0u8, 1, 2, 3]));
        assert_picture(&["bb", "bb"]);
    }
}

#[test]
fn with_an_element_buffer_the_pointer_is_an_offset() {
    unsafe {
        let _canvas = Canvas::new();
        buffer(ARRAY_BUFFER, &[square(0.0), square(4.0)]);
        glEnableClientState(VERTEX_ARRAY);
        glVertexPointer(2, FLOAT, 0, null());
        buffer(ELEMENT_ARRAY_BUFFER, &[&[0xffu8][..], bytemuck::cast_slice(&[4u16, 5, 6, 7])].concat()[..]);
        glDrawElements(QUADS, 4, UNSIGNED_SHORT, offset(1));
        assert_picture(&["....ww", "....ww"]);
    }
}

#[test]
fn only_primitives_with_a_vertex_outside_the_buffer_are_lost() {
    unsafe {
        let _canvas = Canvas::new();
        let strip: Vec<_> = (0..8).map(|n| [(n / 2 * 2) as f32, (1 - n % 2) as f32]).collect();
        buffer(ARRAY_BUFFER, &strip[..]);
        glEnableClientState(VERTEX_ARRAY);
        glVertexPointer(2, FLOAT, 0, null());
        glEnable(CULL_FACE);
        let cases: [(&dyn Fn(), &str); 5] = [
            (&|| glDrawArrays(QUAD_STRIP, 2, i32::MAX), "..wwww"),
            (&|| glDrawArrays(TRIANGLES, i32::MAX, i32::MAX), ""),
            (&|| glDrawElements(QUADS, 8, UNSIGNED_INT, address(&[0, 1, 3, u32::MAX, 4, 5, 7, 6])), "....ww"),
            (
                &|| glDrawElements(TRIANGLE_STRIP, 8, UNSIGNED_BYTE, address(&[0u8, 1, 8, 3, 4, 5, 6, 7])),
                "...www",
            ),
            (
                &|| {
                    glDrawElementsBaseVertex(
                        QUADS,
                        8,
                        UNSIGNED_BYTE,
                        address(&[0u8, 1, 3, 2, 2, 3, 5, 4]),
                        -2,
                    )
                },
                "ww",
            ),
        ];
        for (draw, expected) in cases {
            for listed in [false, true] {
                clear();
                if listed {
                    glCallList(list(draw))
                } else {
                    draw()
                }
                assert_picture(&[expected]);
            }
        }
        clear();
        buffer(ELEMENT_ARRAY_BUFFER, &[0u8, 1, 3, 2, 4, 5]);
        glDrawElements(QUADS, i32::MAX, UNSIGNED_BYTE, null());
        glDrawElements(QUADS, 4, UNSIGNED_INT, offset(usize::MAX - 3));
        assert_picture(&["ww"]);
    }
}

#[test]
fn an_array_may_start_before_its_buffer() {
    unsafe {
        let _canvas = Canvas::new();
        buffer(ARRAY_BUFFER, &square(0.0));
        glEnableClientState(VERTEX_ARRAY);
        glVertexPointer(2, FLOAT, 0, offset(80usize.wrapping_neg()));
        glDrawArrays(QUADS, 10, 4);
        assert_picture(&["ww", "ww"]);
    }
}

#[test]
fn vertex_array_objects_keep_their_arrays_and_elements() {
    unsafe {
        let _canvas = Canvas::new();
        let mut objects = [0; 2];
        glGenVertexArrays(2, objects.as_mut_ptr());
        for (object, x) in objects.into_iter().zip([0.0, 4.0]) {
            glBindVertexArray(object);
            let positions = buffer(ARRAY_BUFFER, &square(x));
            buffer(ELEMENT_ARRAY_BUFFER, &[0u8, 1, 2, 3]);
            glVertexAttribFormat(0, 2, FLOAT, 0, 0);
            glVertexAttribBinding(0, 7);
            glBindVertexBuffer(7, positions, 0, 8);
            glEnableVertexAttribArray(0);
            glBindVertexArray(0);
            // An object that is not bound keeps the buffer alive.
            glDeleteBuffers(1, &positions);
        }
        for object in objects {
            glBindVertexArray(object);
            glDrawElements(QUADS, 4, UNSIGNED_BYTE, null());
        }
        assert_picture(&["ww..ww", "ww..ww"]);
        glDeleteVertexArrays(2, objects.as_ptr());
        assert_eq!(integers(VERTEX_ARRAY_BINDING), [0]);
    }
}

#[test]
fn short_draws_in_a_row_take_their_arrays_at_once_and_keep_their_order() {
    unsafe {
        let _canvas = Canvas::new();
        let (mut positions, mut colors) = (square(0.0), [[0u8; 3]; 4]);
        let (positions, colors) = (&raw mut positions, &raw mut colors);
        use_positions(&*positions);
        glEnableClientState(COLOR_ARRAY);
        glColorPointer(3, UNSIGNED_BYTE, 0, colors.cast());
        for (n, mode) in (1..=6u8).zip([QUADS, POLYGON, TRIANGLE_FAN].into_iter().cycle()) {
            (*positions, *colors) =
                (square(f32::from(n - 1)), [[1, 2, 4].map(|bit| if n & bit == 0 { 0 } else { 255 }); 4]);
            // The fifth is too long to wait with the others.
            let indices = [&[0u8, 1, 2, 3][..], &[3; 200]].concat();
            glDrawElements(mode, if n == 5 { 200 } else { 4 }, UNSIGNED_BYTE, address(&indices[..]));
        }
        assert_picture(&["rgybmcc", "rgybmcc"]);
    }
}

#[test]
fn a_current_value_does_not_reach_the_short_draws_before_it() {
    unsafe {
        let _canvas = Canvas::new();
        let points: Vec<_> = (0..5000).map(|n| [(n / 1000) as f32 + 0.5, 0.5]).collect();
        use_positions(&points);
        (0..4500).for_each(|n| glDrawArrays(POINTS, n, 1));
        glColor3f(1.0, 0.0, 0.0);
        glDrawArrays(POINTS, 1000, 1);
        assert_picture(&["wrwww"]);
    }
}
