//! The caller's floating-point traps, rounding and flushing to zero change nothing, and stay as they were.
#![cfg(target_arch = "x86_64")]

use std::arch::asm;
use std::ffi::{c_char, c_void};

use super::*;

const DEFAULT: u32 = 0x1f80;
/// Values of MXCSR: every trap on; rounding down, up and toward zero; and denormals as zero.
const MODES: [u32; 5] = [0, DEFAULT | 0x2000, DEFAULT | 0x4000, DEFAULT | 0x6000, DEFAULT | 0x8040];

unsafe fn modes() -> u32 {
    let mut word = 0u32;
    asm!("stmxcsr [{}]", in(reg) &mut word);
    word & !0x3f
}

/// `calls` must not compute with floats itself.
unsafe fn under<T>(word: u32, calls: impl FnOnce() -> T) -> T {
    asm!("ldmxcsr [{}]", in(reg) &word);
    let (outcome, after) = (calls(), modes());
    asm!("ldmxcsr [{}]", in(reg) &DEFAULT);
    assert_eq!(after, word);
    outcome
}

/// Uses commands that compute and commands that only copy, with numbers that round, overflow or are denormal.
unsafe fn draw(frame: &Frame, variant: usize) -> (Vec<[u8; 4]>, Vec<u32>) {
    const CORNERS: [[f32; 2]; 6] =
        [[-0.9, -0.7], [0.8, -0.3], [0.1, 0.9], [f32::NAN, 0.0], [3e38, 1e-40], [0.0; 2]];
    let mut state = Vec::new();
    glClearColor(0.1, 0.3, 0.7, 1.0);
    clear();
    glRotated(31.7, 0.1, 0.2, 1.0);
    glScalef(1.1, 0.93, 1e-39);
    state.extend(floats::<16>(MODELVIEW_MATRIX).map(f32::to_bits));
    [LIGHTING, LIGHT0, COLOR_MATERIAL, FOG, BLEND].into_iter().for_each(|capability| glEnable(capability));
    glBlendFunc(SRC_ALPHA, ONE_MINUS_SRC_ALPHA);
    let shapes = || {
        glBegin(TRIANGLES);
        for (corner, [x, y]) in (0..3000).zip(CORNERS.iter().cycle()) {
            glColor4ub(corner as u8, 77, 201, 3);
            glNormal3f(1e-40, 0.3, 0.7);
            glVertex2f(*x, *y);
        }
        glEnd();
        use_positions(&CORNERS);
        (0..3).for_each(|_| glDrawArrays(LINE_LOOP, 0, 6));
    };
    shapes();
    glLoadIdentity();
    glCallList(list(shapes));
    glTexCoord2d(0.1, 1e300);
    glMultiTexCoord2f(TEXTURE1, 1e-40, 0.1);
    state.extend(floats::<4>(CURRENT_TEXTURE_COORDS).map(f32::to_bits));
    glActiveTexture(TEXTURE1);
    state.extend(floats::<4>(CURRENT_TEXTURE_COORDS).map(f32::to_bits));
    // Each variant is a new key, so that constants are folded and a kernel is compiled under these modes.
    let source = format!(
        "uniform bool on; void main() {{
            if (gl_FragCoord.x > {}.0) discard;
            gl_FragColor = vec4(fract(1.0 / 3.0 * 1e6), fract(1e4 / gl_FragCoord.x), 1.0 / gl_Color.b, on);
        }}",
        SIDE + variant
    );
    let program = use_program(&[(FRAGMENT_SHADER, &source)]);
    glUniform1f(glGetUniformLocation(program, c"on".as_ptr().cast()), 1e-40);
    glRectf(-1.0, -1.0, 0.0, 0.0);
    glFinish();
    assert_error(NO_ERROR);
    (frame.pixels.clone(), state)
}

#[test]
fn no_mode_changes_a_picture_or_a_number() {
    for (backend, threads) in [("jit", "3"), ("auto", "1")] {
        in_own_process(&[("KILN_BACKEND", backend), ("KILN_THREADS", threads)], || unsafe {
            // These come first, so that workers start and tables are built under them.
            let outcomes: Vec<_> = (1..)
                .zip(MODES)
                .map(|(variant, word)| under(word, || draw(&Frame::new(), variant)))
                .collect();
            let expected = draw(&Frame::new(), 0);
            assert!(expected.0.iter().collect::<std::collections::HashSet<_>>().len() > 100);
            for (word, outcome) in MODES.into_iter().zip(outcomes) {
                assert_eq!(outcome.1, expected.1, "{word:#x}");
                assert!(outcome.0 == expected.0, "{word:#x}");
            }
        });
    }
}

#[test]
fn a_debug_callback_runs_in_the_programs_modes() {
    unsafe extern "C" fn note(_: u32, _: u32, _: u32, _: u32, _: i32, _: *const c_char, seen: *const c_void) {
        seen.cast::<u32>().cast_mut().write(modes());
    }
    unsafe {
        let (_canvas, mut seen) = (Canvas::new(), DEFAULT);
        glEnable(DEBUG_OUTPUT);
        glDebugMessageCallback(Some(note), (&raw mut seen).cast());
        under(MODES[1], || glLineWidth(-1.0));
        assert_eq!(seen, MODES[1]);
    }
}
