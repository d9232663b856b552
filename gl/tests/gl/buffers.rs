//! Buffer objects, and contexts that share them.

use crate::support::*;

unsafe fn contents<const N: usize>(target: u32) -> [u8; N] {
    let mut bytes = [0xee; N];
    glGetBufferSubData(target, 0, N as isize, bytes.as_mut_ptr().cast());
    bytes
}

#[test]
fn a_change_after_a_draw_does_not_reach_that_draw() {
    unsafe {
        let _canvas = Canvas::new();
        buffer(ARRAY_BUFFER, &square(0.0));
        glEnableClientState(VERTEX_ARRAY);
        glVertexPointer(2, FLOAT, 0, null());
        glDrawArrays(QUADS, 0, 4);
        glBufferSubData(ARRAY_BUFFER, 0, 32, address(&square(3.0)));
        glDrawArrays(QUADS, 0, 4);
        glMapBuffer(ARRAY_BUFFER, WRITE_ONLY).cast::<[[f32; 2]; 4]>().write_unaligned(square(6.0));
        assert_eq!(glUnmapBuffer(ARRAY_BUFFER), 1);
        glDrawArrays(QUADS, 0, 4);
        assert_picture(&["ww.ww.ww", "ww.ww.ww"]);
    }
}

#[test]
fn ranges_are_mapped_and_copied_only_within_the_buffer() {
    unsafe {
        let _canvas = Canvas::core();
        buffer(COPY_READ_BUFFER, &[1u8, 2, 3, 4]);
        glMapBufferRange(COPY_READ_BUFFER, 1, 2, MAP_WRITE_BIT).cast::<u8>().write(9);
        glBufferSubData(COPY_READ_BUFFER, 2, 1, address(&0u8));
        assert_error(INVALID_OPERATION);
        glUnmapBuffer(COPY_READ_BUFFER);
        buffer(COPY_WRITE_BUFFER, &[0u8; 4]);
        glCopyBufferSubData(COPY_READ_BUFFER, COPY_WRITE_BUFFER, 0, 1, 3);
        let refused: [&dyn Fn(); 4] = [
            &|| glCopyBufferSubData(COPY_READ_BUFFER, COPY_WRITE_BUFFER, 0, 2, 3),
            &|| glCopyBufferSubData(COPY_WRITE_BUFFER, COPY_WRITE_BUFFER, 0, 1, 2),
            &|| glBufferSubData(COPY_WRITE_BUFFER, isize::MAX, 2, address(&[0u8; 2])),
            &|| assert!(glMapBufferRange(COPY_WRITE_BUFFER, 2, 3, MAP_READ_BIT).is_null()),
        ];
        for call in refused {
            call();
            assert_error(INVALID_VALUE);
        }
        assert_eq!(contents(COPY_WRITE_BUFFER), [0, 1, 9, 3]);
    }
}

#[test]
fn an_array_whose_buffer_was_deleted_draws_nothing() {
    unsafe {
        let _canvas = Canvas::new();
        let name = buffer(ARRAY_BUFFER, &[square(0.0); 2]);
        glEnableClientState(VERTEX_ARRAY);
        glVertexPointer(2, FLOAT, 0, offset(32));
        glDeleteBuffers(1, &name);
        assert_eq!([integers(ARRAY_BUFFER_BINDING), integers(VERTEX_ARRAY_BUFFER_BINDING)], [[0]; 2]);
        glDrawArrays(QUADS, 0, 4);
        assert_picture(&[]);
    }
}

#[test]
fn shared_contexts_see_the_same_buffers_and_lists_from_any_thread() {
    unsafe {
        let first = Canvas::new();
        let (name, shape) = (buffer(ARRAY_BUFFER, &[7u8; 2]), list(|| block(QUADS, &square(0.0))));
        glFinish();
        std::thread::scope(|scope| {
            for _ in 0..3 {
                scope.spawn(|| {
                    let _second = Canvas::sharing(first.context);
                    glBindBuffer(ARRAY_BUFFER, name);
                    (0..100).for_each(|_| glCallList(shape));
                    assert_eq!(contents(ARRAY_BUFFER), [7; 2]);
                    assert_picture(&["ww", "ww"]);
                });
            }
        });
        let _stranger = Canvas::new();
        assert_eq!([glIsBuffer(name), glIsList(shape)], [0, 0]);
    }
}
