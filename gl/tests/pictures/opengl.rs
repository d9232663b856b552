//! Scenes through OpenGL.

#![allow(unsafe_op_in_unsafe_fn, clippy::undocumented_unsafe_blocks, reason = "every line calls C")]

use std::ffi::{CString, c_void};
use std::ptr::null;
use std::sync::Mutex;

use kiln::DrawStatistics;
use kiln_gl::gl::*;
use kiln_gl::*;

use crate::dice::Dice;
use crate::{HEIGHT, Setup, WIDTH, shaders};

const SIZE: [i32; 2] = [WIDTH as i32, HEIGHT as i32];
const TEXTURE_SIDE: i32 = 16;

unsafe extern "C" {
    fn OSMesaCreateContext(format: u32, share: usize) -> usize;
    fn OSMesaMakeCurrent(context: usize, buffer: *mut c_void, kind: u32, width: i32, height: i32) -> bool;
    fn OSMesaDestroyContext(context: usize);
}

/// A new context reads its settings from the environment.
unsafe fn new_context(setup: Setup) -> usize {
    static ENVIRONMENT: Mutex<()> = Mutex::new(());
    let _alone = ENVIRONMENT.lock().unwrap();
    std::env::set_var("KILN_BACKEND", setup.backend.to_string());
    std::env::set_var("KILN_LANES", setup.instructions.lanes().to_string());
    std::env::set_var("KILN_THREADS", setup.threads.to_string());
    OSMesaCreateContext(RGBA, 0)
}

unsafe fn enable_if(is_wanted: bool, capability: u32) {
    if is_wanted {
        glEnable(capability);
    }
}

/// Binds a new framebuffer.
unsafe fn framebuffer(name: u32, format: u32, samples: i32) {
    glBindFramebuffer(FRAMEBUFFER, name);
    for (attachment, format) in [(COLOR_ATTACHMENT0, format), (DEPTH_ATTACHMENT, DEPTH_COMPONENT24)] {
        let mut buffer = 0;
        glGenRenderbuffers(1, &mut buffer);
        glBindRenderbuffer(RENDERBUFFER, buffer);
        glRenderbufferStorageMultisample(RENDERBUFFER, samples, format, SIZE[0], SIZE[1]);
        glFramebufferRenderbuffer(FRAMEBUFFER, attachment, RENDERBUFFER, buffer);
    }
}

/// Fills the default texture, in a format that the upload must convert to.
unsafe fn texture(dice: &mut Dice) {
    let formats =
        [RGBA8, SRGB8_ALPHA8, RGB9_E5, R11F_G11F_B10F, RGBA16F, RGB10_A2, COMPRESSED_RGBA_S3TC_DXT5_EXT];
    let (format, side) = (dice.pick(&formats) as i32, TEXTURE_SIDE);
    let texels = dice.many(4 * (side * side) as usize, 0.0, 1.2);
    glTexImage2D(TEXTURE_2D, 0, format, side, side, 0, RGBA, FLOAT, texels.as_ptr().cast());
    glGenerateMipmap(TEXTURE_2D);
    let filter = dice.pick(&[NEAREST, LINEAR, LINEAR_MIPMAP_NEAREST, LINEAR_MIPMAP_LINEAR]);
    glTexParameteri(TEXTURE_2D, TEXTURE_MIN_FILTER, filter as i32);
}

/// What `draw` makes of a random target and texture: the colours as floats and as packed floats, and the depths.
unsafe fn picture(dice: &mut Dice, setup: Setup, draw: unsafe fn(&mut Dice)) -> (Vec<u8>, DrawStatistics) {
    let (context, mut unseen, mut names) = (new_context(setup), [0u8; 4], [0; 2]);
    assert!(OSMesaMakeCurrent(context, unseen.as_mut_ptr().cast(), UNSIGNED_BYTE, 1, 1));
    let format = dice.pick(&[RGBA8, RGBA8, SRGB8_ALPHA8, RGBA16F, RGBA32F, RGBA32F, R11F_G11F_B10F]);
    let [width, height] = SIZE;
    glGenFramebuffers(2, names.as_mut_ptr());
    framebuffer(names[1], format, 0);
    framebuffer(names[0], format, dice.pick(&[0, 0, 0, 4]));
    glViewport(0, 0, width, height);
    glEnable(FRAMEBUFFER_SRGB);
    glClearColor(dice.float(0.0, 1.0), dice.float(0.0, 1.0), dice.float(0.0, 1.0), 1.0);
    glClear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT);
    enable_if(dice.one_in(2), DEPTH_TEST);
    enable_if(dice.one_in(2), BLEND);
    glBlendFunc(SRC_ALPHA, ONE_MINUS_SRC_ALPHA);
    texture(dice);
    draw(dice);

    glBindFramebuffer(DRAW_FRAMEBUFFER, names[1]);
    glBlitFramebuffer(0, 0, width, height, 0, 0, width, height, COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT, NEAREST);
    glBindFramebuffer(READ_FRAMEBUFFER, names[1]);
    let packed = dice.pick(&[UNSIGNED_INT_5_9_9_9_REV, UNSIGNED_INT_10F_11F_11F_REV]);
    let reads =
        [(RGBA, FLOAT, 4), (RGB, packed, 1), (DEPTH_COMPONENT, FLOAT, 1)].map(|(format, kind, words)| {
            let mut pixels = vec![0u32; (width * height * words) as usize];
            glReadPixels(0, 0, width, height, format, kind, pixels.as_mut_ptr().cast());
            pixels
        });
    assert_eq!(glGetError(), NO_ERROR);
    let draws = draw_statistics().unwrap();
    OSMesaDestroyContext(context);
    (bytemuck::cast_slice(&reads.concat()).to_vec(), draws)
}

unsafe fn rotate(dice: &mut Dice) {
    let [x, y, z] = dice.floats(-1.0, 1.0);
    glRotatef(dice.float(-720.0, 720.0), x, y, z);
}

unsafe fn light(dice: &mut Dice) {
    for capability in [LIGHTING, LIGHT0, NORMALIZE, COLOR_MATERIAL] {
        glEnable(capability);
    }
    glLightfv(LIGHT0, POSITION, [0.3, 0.5, 0.0, 1.0].as_ptr());
    glLightf(LIGHT0, SPOT_CUTOFF, dice.float(20.0, 70.0));
    glLightf(LIGHT0, SPOT_EXPONENT, dice.float(0.0, 9.0));
    glLightModeli(LIGHT_MODEL_TWO_SIDE, dice.pick(&[0, 1]));
    glMaterialfv(FRONT_AND_BACK, SPECULAR, dice.floats::<4>(0.0, 1.0).as_ptr());
    glMaterialf(FRONT_AND_BACK, SHININESS, dice.float(1.0, 100.0));
}

unsafe fn draw_fixed_function(dice: &mut Dice) {
    glMatrixMode(PROJECTION);
    glFrustum(-0.4, 0.4, -0.3, 0.3, 1.0, 9.0);
    glMatrixMode(TEXTURE);
    rotate(dice);
    glMatrixMode(MODELVIEW);
    if dice.one_in(2) {
        light(dice);
    }
    glTranslatef(0.0, 0.0, -3.0);
    rotate(dice);
    glClipPlane(CLIP_PLANE0, [0.3, -1.0, 0.2, 0.6].as_ptr());
    let sometimes = [TEXTURE_2D, TEXTURE_2D, FOG, CLIP_PLANE0, TEXTURE_GEN_S, LINE_SMOOTH, POINT_SMOOTH];
    sometimes.into_iter().for_each(|capability| enable_if(dice.one_in(3), capability));
    enable_if(dice.one_in(8), POLYGON_SMOOTH);
    glFogi(FOG_MODE, dice.pick(&[EXP, EXP2]) as i32);
    glFogf(FOG_DENSITY, dice.float(0.05, 0.3));
    glTexGeni(S, TEXTURE_GEN_MODE, SPHERE_MAP as i32);
    glLineWidth(dice.pick(&[1.0, 2.5]));
    glPointSize(dice.float(2.0, 7.0));
    let mode = dice.pick(&[TRIANGLES, TRIANGLES, TRIANGLE_STRIP, QUADS, LINE_LOOP, POINTS]);
    for _ in 0..3 {
        rotate(dice);
        glBegin(mode);
        for _ in 0..20 {
            glColor4fv(dice.floats::<4>(0.2, 1.0).as_ptr());
            glNormal3fv(dice.floats::<3>(-1.0, 1.0).as_ptr());
            glTexCoord2fv(dice.floats::<2>(-1.0, 2.0).as_ptr());
            glVertex3fv(dice.floats::<3>(-1.0, 1.0).as_ptr());
        }
        glEnd();
    }
}

unsafe fn draw_with(dice: &mut Dice, mode: u32, mut sources: Vec<(u32, String)>) {
    const VERTICES: usize = 18;
    sources.extend([(VERTEX_SHADER, shaders::vertex(dice)), (FRAGMENT_SHADER, shaders::fragment(dice))]);
    let program = glCreateProgram();
    for (stage, source) in sources {
        let shader = glCreateShader(stage);
        glShaderSource(shader, 1, &CString::new(source).unwrap().as_ptr(), null());
        glCompileShader(shader);
        glAttachShader(program, shader);
    }
    glLinkProgram(program);
    glUseProgram(program);
    glUniform4fv(glGetUniformLocation(program, c"seed".as_ptr()), 1, dice.floats::<4>(-2.0, 2.0).as_ptr());
    let (positions, tints) = (dice.many(3 * VERTICES, -1.2, 1.2), dice.bytes(4 * VERTICES));
    glVertexAttribPointer(0, 3, FLOAT, 0, 0, positions.as_ptr().cast());
    glVertexAttribPointer(1, 4, dice.pick(&[UNSIGNED_BYTE, INT_2_10_10_10_REV]), 1, 0, tints.as_ptr().cast());
    (0..2).for_each(|location| glEnableVertexAttribArray(location));
    glDrawArrays(mode, 0, VERTICES as i32);
}

unsafe fn draw_shaded(dice: &mut Dice) {
    let mode = dice.pick(&[TRIANGLES, TRIANGLE_STRIP, LINE_STRIP]);
    draw_with(dice, mode, Vec::new());
}

unsafe fn draw_through_stages(dice: &mut Dice) {
    let all =
        [(TESS_EVALUATION_SHADER, shaders::evaluation(dice)), (GEOMETRY_SHADER, shaders::geometry(dice))];
    let (first, last) = dice.pick(&[(0, 0), (0, 1), (1, 1)]);
    glPatchParameterfv(PATCH_DEFAULT_OUTER_LEVEL, dice.floats::<4>(1.0, 6.0).as_ptr());
    glPatchParameterfv(PATCH_DEFAULT_INNER_LEVEL, dice.floats::<2>(1.0, 6.0).as_ptr());
    draw_with(dice, if first == 0 { PATCHES } else { TRIANGLES }, all[first..=last].to_vec());
}

pub fn fixed_function(dice: &mut Dice, setup: Setup) -> (Vec<u8>, DrawStatistics) {
    unsafe { picture(dice, setup, draw_fixed_function) }
}

pub fn shaders(dice: &mut Dice, setup: Setup) -> (Vec<u8>, DrawStatistics) {
    unsafe { picture(dice, setup, draw_shaded) }
}

pub fn stages(dice: &mut Dice, setup: Setup) -> (Vec<u8>, DrawStatistics) {
    unsafe { picture(dice, setup, draw_through_stages) }
}
