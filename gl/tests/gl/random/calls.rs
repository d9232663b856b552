//! The calls that sequences are made of.

use super::dice::Dice;
use crate::support::*;

const CAPABILITIES: &[u32] = &[
    ALPHA_TEST,
    BLEND,
    CLIP_PLANE0,
    CLIP_PLANE3,
    COLOR_LOGIC_OP,
    COLOR_MATERIAL,
    COLOR_SUM,
    CULL_FACE,
    DEPTH_CLAMP,
    DEPTH_TEST,
    FOG,
    FRAMEBUFFER_SRGB,
    LIGHT0,
    LIGHT5,
    LIGHTING,
    LINE_SMOOTH,
    LINE_STIPPLE,
    MULTISAMPLE,
    NORMALIZE,
    POINT_SMOOTH,
    POINT_SPRITE,
    POLYGON_OFFSET_FILL,
    POLYGON_OFFSET_LINE,
    POLYGON_STIPPLE,
    PRIMITIVE_RESTART,
    PRIMITIVE_RESTART_FIXED_INDEX,
    PROGRAM_POINT_SIZE,
    RESCALE_NORMAL,
    SAMPLE_ALPHA_TO_COVERAGE,
    SAMPLE_COVERAGE,
    SCISSOR_TEST,
    STENCIL_TEST,
    TEXTURE_2D,
    TEXTURE_2D,
    TEXTURE_CUBE_MAP,
    TEXTURE_GEN_S,
    TEXTURE_GEN_R,
];
const ARRAYS: &[u32] = &[
    NORMAL_ARRAY,
    COLOR_ARRAY,
    TEXTURE_COORD_ARRAY,
    EDGE_FLAG_ARRAY,
    FOG_COORD_ARRAY,
    SECONDARY_COLOR_ARRAY,
];
const TYPES: &[u32] = &[
    FLOAT,
    FLOAT,
    FLOAT,
    FLOAT,
    BYTE,
    UNSIGNED_BYTE,
    SHORT,
    UNSIGNED_INT,
    DOUBLE,
    HALF_FLOAT,
    FIXED,
    INT_2_10_10_10_REV,
];
const FACES: &[u32] = &[FRONT, BACK, FRONT_AND_BACK];
const FACTORS: &[u32] =
    &[ZERO, ONE, SRC_ALPHA, ONE_MINUS_SRC_ALPHA, DST_COLOR, DST_ALPHA, CONSTANT_COLOR, SRC_ALPHA_SATURATE];
const STENCIL_OPS: &[u32] = &[KEEP, ZERO, REPLACE, INCR, DECR_WRAP, INVERT];
const BUFFERS: &[u32] = &[ARRAY_BUFFER, ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER, COPY_READ_BUFFER];
const TEXTURES: &[u32] = &[TEXTURE_2D, TEXTURE_2D, TEXTURE_2D, TEXTURE_CUBE_MAP];
const IMAGES: &[u32] = &[TEXTURE_2D, TEXTURE_2D, TEXTURE_2D, TEXTURE_CUBE_MAP_POSITIVE_X, PROXY_TEXTURE_2D];
const STORAGE: &[u32] = &[
    RGBA8,
    RGBA8,
    RGB8,
    LUMINANCE,
    ALPHA,
    SRGB8_ALPHA8,
    RGBA16F,
    RG32F,
    RGBA16,
    RGBA8UI,
    DEPTH24_STENCIL8,
    DEPTH_COMPONENT32F,
];
const PIXELS: &[u32] = &[RGBA, RGBA, RGB, BGRA, LUMINANCE, DEPTH_COMPONENT, STENCIL_INDEX, RGBA_INTEGER];
const PIXEL_TYPES: &[u32] = &[UNSIGNED_BYTE, UNSIGNED_BYTE, FLOAT, SHORT, UNSIGNED_SHORT_5_6_5];
const ATTACHMENTS: &[u32] =
    &[COLOR_ATTACHMENT0, COLOR_ATTACHMENT0, COLOR_ATTACHMENT1, DEPTH_ATTACHMENT, DEPTH_STENCIL_ATTACHMENT];
const QUERIES: &[u32] = &[SAMPLES_PASSED, PRIMITIVES_GENERATED];
const CLEARS: &[u32] =
    &[COLOR_BUFFER_BIT, DEPTH_BUFFER_BIT, COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT | STENCIL_BUFFER_BIT];

type Call = unsafe fn(&mut Dice);

/// A table of calls, one to a line, whose arguments use the dice `$d`.
macro_rules! calls {
    ($d:ident: $($call:expr;)*) => {
        &[$(|$d| unsafe { let _ = &$d; _ = $call }),*]
    };
}

const DRAWS: &[Call] = calls! { d:
    glDrawArrays(d.among(POINTS, 14), d.vertex(), d.size(30));
    glDrawArraysInstancedBaseInstance(d.among(POINTS, 14), d.vertex(), d.size(12), d.size(4), d.below(9) as u32);
    glDrawElements(d.among(POINTS, 14), d.size(30), d.index_type(), d.source(ELEMENT_ARRAY_BUFFER_BINDING));
    glDrawElementsBaseVertex(d.among(POINTS, 10), d.size(30), d.index_type(), d.source(ELEMENT_ARRAY_BUFFER_BINDING), d.vertex().wrapping_sub(9).min(60));
    glMultiDrawArrays(d.among(POINTS, 10), [d.vertex(), 0].as_ptr(), [d.size(9), d.size(9)].as_ptr(), d.size(3));
    random_block(d);
    random_block(d);
    glRectf(d.float(), d.float(), d.float(), d.float());
    glCallList(d.below(4) as u32);
};

const VERTICES: &[Call] = calls! { d:
    glVertex2f(d.float(), d.float());
    glVertex2f(d.float(), d.float());
    glVertex3fv(d.input());
    glVertex4fv(d.input());
    glArrayElement(d.vertex());
    glColor4fv(d.input());
    glColor3ubv(d.input());
    glNormal3fv(d.input());
    glMultiTexCoord3fv(d.among(TEXTURE0, 2), d.input());
    glEdgeFlag(d.below(2) as u8);
    glVertexAttrib4fv(d.among(0, 2), d.input());
    glMaterialfv(d.name(FACES), d.name(&[AMBIENT_AND_DIFFUSE, SPECULAR, EMISSION, SHININESS]), d.input());
    glEvalCoord2f(d.float(), d.float());
};

const SOURCES: &[Call] = calls! { d:
    glVertexPointer(d.among(2, 3) as i32, d.name(TYPES), d.size(3).saturating_mul(20), d.source(ARRAY_BUFFER_BINDING));
    glColorPointer(d.name(&[3, 4, BGRA]) as i32, d.name(TYPES), d.size(40), d.source(ARRAY_BUFFER_BINDING));
    glNormalPointer(d.name(TYPES), d.size(40), d.source(ARRAY_BUFFER_BINDING));
    glTexCoordPointer(d.among(1, 4) as i32, d.name(TYPES), 0, d.source(ARRAY_BUFFER_BINDING));
    glEdgeFlagPointer(d.size(4), d.source(ARRAY_BUFFER_BINDING));
    glInterleavedArrays(d.among(V2F, 14), 0, d.source(ARRAY_BUFFER_BINDING));
    glVertexAttribPointer(d.among(0, 2), d.among(1, 4) as i32, d.name(TYPES), d.below(2) as u8, 0, d.source(ARRAY_BUFFER_BINDING));
    glEnableClientState(d.name(ARRAYS));
    glDisableClientState(d.name(ARRAYS));
    glDisableClientState(d.name(ARRAYS));
    glVertexAttribDivisor(1, d.below(3) as u32);
    glClientActiveTexture(d.among(TEXTURE0, 2));
    glPrimitiveRestartIndex(d.below(3) as u32);
    glBindBuffer(d.name(BUFFERS), d.below(4) as u32);
    glBufferData(d.name(BUFFERS), d.size(4000) as isize, d.input(), d.name(&[STATIC_DRAW]));
    glBufferSubData(d.name(BUFFERS), d.int(300) as isize, d.size(300) as isize, d.input());
    glCopyBufferSubData(d.name(BUFFERS), d.name(BUFFERS), d.int(300) as isize, d.int(300) as isize, d.int(99) as isize);
    (glMapBufferRange(COPY_READ_BUFFER, d.int(9) as isize, d.int(99) as isize, d.below(4) as u32), d.one_in(9) || glUnmapBuffer(COPY_READ_BUFFER) != 0);
    d.one_in(5).then(|| glDeleteBuffers(1, &(d.below(4) as u32)));
};

const STATE: &[Call] = calls! { d:
    glEnable(d.name(CAPABILITIES));
    glEnable(d.name(CAPABILITIES));
    glDisable(d.name(CAPABILITIES));
    glDisable(d.name(CAPABILITIES));
    glDisable(d.name(CAPABILITIES));
    glAlphaFunc(d.among(NEVER, 8), d.float());
    glDepthFunc(d.among(NEVER, 8));
    glDepthMask(d.below(2) as u8);
    glDepthRange(d.float().into(), d.float().into());
    glStencilFuncSeparate(d.name(FACES), d.among(NEVER, 8), d.int(3), d.int(256) as u32);
    glStencilOp(d.name(STENCIL_OPS), d.name(STENCIL_OPS), d.name(STENCIL_OPS));
    glBlendFuncSeparate(d.name(FACTORS), d.name(FACTORS), d.name(FACTORS), d.name(FACTORS));
    glBlendEquation(d.name(&[FUNC_ADD, FUNC_ADD, FUNC_REVERSE_SUBTRACT, MIN]));
    glBlendColor(d.float(), d.float(), d.float(), d.float());
    glLogicOp(d.among(CLEAR, 16));
    glColorMask(1, d.below(3) as u8, d.below(3) as u8, d.below(3) as u8);
    glScissor(d.int(4), d.int(4), d.int(12), d.int(12));
    glViewport(d.int(2), d.int(2), d.int(20), d.int(20));
    glCullFace(d.name(FACES));
    glPolygonMode(d.name(FACES), d.name(&[POINT, LINE, FILL, FILL, FILL]));
    glPolygonOffset(d.float(), d.float());
    glPolygonStipple(d.input());
    glLineWidth(d.float());
    glLineStipple(d.int(3), d.below(65536) as u16);
    glPointSize(d.float());
    glPointParameterfv(d.name(&[POINT_DISTANCE_ATTENUATION, POINT_SIZE_MIN, POINT_FADE_THRESHOLD_SIZE]), d.input());
    glShadeModel(d.among(FLAT, 2));
    glProvokingVertex(d.among(FIRST_VERTEX_CONVENTION, 2));
    glClipControl(d.among(LOWER_LEFT, 2), d.among(NEGATIVE_ONE_TO_ONE, 2));
    glClipPlane(d.among(CLIP_PLANE0, 4), [(); 4].map(|()| d.float().into()).as_ptr());
    glLightfv(d.name(&[LIGHT0, LIGHT5]), d.among(AMBIENT, 10), d.input());
    glLightModelfv(d.among(LIGHT_MODEL_LOCAL_VIEWER, 3), d.input());
    glColorMaterial(d.name(FACES), d.among(AMBIENT, 3));
    (glFogi(FOG_MODE, d.name(&[LINEAR, EXP, EXP2]) as i32), glFogfv(d.among(FOG_DENSITY, 5), d.input()));
    glTexGeni(d.among(S, 4), TEXTURE_GEN_MODE, d.name(&[OBJECT_LINEAR, EYE_LINEAR, SPHERE_MAP, REFLECTION_MAP]) as i32);
    glTexEnvi(TEXTURE_ENV, TEXTURE_ENV_MODE, d.name(&[MODULATE, REPLACE, DECAL, BLEND, ADD, COMBINE]) as i32);
    glTexEnvi(TEXTURE_ENV, d.among(COMBINE_RGB, 2), d.name(&[INTERPOLATE, SUBTRACT, ADD_SIGNED, DOT3_RGB]) as i32);
    glTexEnvi(TEXTURE_ENV, d.among(SRC0_RGB, 3), d.name(&[TEXTURE1, CONSTANT, PRIMARY_COLOR]) as i32);
    glMatrixMode(d.name(&[MODELVIEW, MODELVIEW, TEXTURE]));
    glLoadIdentity();
    glLoadIdentity();
    glRotatef(9.0 * d.float(), d.float(), d.float(), d.float());
    d.one_in(3).then(|| glMultMatrixf(d.input()));
    if d.one_in(2) { glPushMatrix() } else { glPopMatrix() };
    if d.one_in(2) { glPushAttrib(d.int(1 << 20) as u32) } else { glPopAttrib() };
    if d.one_in(2) { glPushClientAttrib(d.below(4) as u32) } else { glPopClientAttrib() };
    (glMap2f(d.among(MAP2_COLOR_4, 9), d.float(), 1.0, d.size(9), d.size(4), 0.0, 1.0, 4, 2, d.input()), glEnable(d.among(MAP2_COLOR_4, 9)));
    glGetFloatv(d.among(0xb00, 0x300), d.output());
    d.one_in(3).then(|| glUseProgram(d.pick(&[0, d.program, 999])));
};

const PICTURES: &[Call] = calls! { d:
    (glClearColor(d.float(), d.float(), d.float(), d.float()), glClear(d.name(CLEARS)));
    glActiveTexture(d.among(TEXTURE0, 2));
    glBindTexture(d.name(TEXTURES), d.below(4) as u32);
    glTexImage2D(d.name(IMAGES), d.pick(&[0, 0, 0, 1, 99]), d.name(STORAGE) as i32, d.size(12), d.size(12), 0, d.name(PIXELS), d.name(PIXEL_TYPES), d.input());
    (glTexImage2D(TEXTURE_2D, 0, RGBA as i32, 1 << d.below(4), 8, 0, RGBA, UNSIGNED_BYTE, d.input()), glGenerateMipmap(TEXTURE_2D));
    glTexSubImage2D(d.name(IMAGES), 0, d.int(4), d.int(4), d.size(4), d.size(4), d.name(PIXELS), d.name(PIXEL_TYPES), d.input());
    glCopyTexImage2D(d.name(IMAGES), 0, d.name(STORAGE), d.int(4), d.int(4), d.size(9), d.size(9), 0);
    glGenerateMipmap(d.name(TEXTURES));
    glTexParameteri(d.name(TEXTURES), d.among(TEXTURE_MAG_FILTER, 2), d.name(&[NEAREST, LINEAR, LINEAR_MIPMAP_LINEAR]) as i32);
    glTexParameteri(d.name(TEXTURES), d.among(TEXTURE_WRAP_S, 2), d.name(&[REPEAT, CLAMP, CLAMP_TO_BORDER, MIRRORED_REPEAT]) as i32);
    glPixelStorei(d.among(UNPACK_ROW_LENGTH, 4), d.size(9));
    glReadPixels(d.int(4), d.int(4), d.size(12), d.size(12), d.name(PIXELS), d.name(PIXEL_TYPES), d.output());
    (glRasterPos3fv(d.input()), glDrawPixels(d.size(6), d.size(6), d.name(PIXELS), d.name(PIXEL_TYPES), d.input()));
    glBitmap(d.size(9), d.size(9), d.float(), d.float(), d.float(), d.float(), d.input());
    glCopyPixels(d.int(4), d.int(4), d.size(6), d.size(6), d.among(COLOR, 3));
    glBlitFramebuffer(d.int(4), d.int(4), d.int(9), d.int(9), d.int(4), d.int(4), d.int(9), d.int(9), d.name(CLEARS), d.among(NEAREST, 2));
    glBindFramebuffer(d.name(&[FRAMEBUFFER, FRAMEBUFFER, READ_FRAMEBUFFER]), d.below(2) as u32);
    glFramebufferTexture2D(FRAMEBUFFER, d.name(ATTACHMENTS), d.name(IMAGES), d.below(4) as u32, 0);
    glRenderbufferStorageMultisample(RENDERBUFFER, d.size(5), d.name(STORAGE), d.int(12), d.size(12));
    glFramebufferRenderbuffer(FRAMEBUFFER, d.name(ATTACHMENTS), RENDERBUFFER, d.below(2) as u32);
    d.one_in(5).then(|| glDeleteTextures(1, &(d.below(4) as u32)));
};

/// Calls that change what the calls after them mean.
const BRACKETS: &[Call] = calls! { d:
    (glBegin(d.among(POINTS, 10)), random_call(d), glEnd());
    random_list(d);
    random_list(d);
    (glBeginQuery(d.name(QUERIES), d.below(4) as u32), random_call(d), d.one_in(2).then(|| glEndQuery(d.name(QUERIES))));
    (glBeginConditionalRender(d.below(4) as u32, QUERY_WAIT), random_call(d), glEndConditionalRender());
    (glRenderMode(d.among(FEEDBACK, 2)), d.pick(DRAWS)(d), glPushName(1), glRenderMode(RENDER));
    glFinish();
};

unsafe fn random_block(dice: &mut Dice) {
    glBegin(dice.among(POINTS, 10));
    (0..dice.below(24)).for_each(|_| dice.pick(VERTICES)(dice));
    glEnd();
}

/// Lists that call each other in a circle would take all but for ever, so only list 3 calls others.
unsafe fn random_list(dice: &mut Dice) {
    glNewList(dice.below(3) as u32, dice.among(COMPILE, 2));
    for _ in 0..dice.below(8) {
        let table = dice.pick(&[&DRAWS[..DRAWS.len() - 1], VERTICES, STATE, PICTURES]);
        dice.pick(table)(dice);
    }
    glEndList();
}

pub unsafe fn random_call(dice: &mut Dice) {
    let table =
        dice.pick(&[DRAWS, DRAWS, VERTICES, SOURCES, SOURCES, STATE, STATE, STATE, PICTURES, BRACKETS]);
    dice.pick(table)(dice);
}

/// Makes a random draw, and returns how many samples passed; 0 if another query is counting them.
pub unsafe fn counted_draw(dice: &mut Dice) -> u32 {
    let (mut query, mut samples) = (0, 0);
    glGenQueries(1, &mut query);
    glBeginQuery(SAMPLES_PASSED, query);
    dice.pick(DRAWS)(dice);
    glEndQuery(SAMPLES_PASSED);
    glGetQueryObjectuiv(query, QUERY_RESULT, &mut samples);
    glDeleteQueries(1, &query);
    samples
}

/// Makes the objects that calls name, and arrays that draw something.
pub unsafe fn prepare(dice: &mut Dice) {
    glGenVertexArrays(1, dice.output());
    glBindVertexArray(1);
    glGenFramebuffers(1, dice.output());
    glGenTextures(3, dice.output());
    glGenQueries(3, dice.output());
    glGenRenderbuffers(1, dice.output());
    glBindRenderbuffer(RENDERBUFFER, 1);
    glFeedbackBuffer(50, _4D_COLOR_TEXTURE, dice.output());
    glSelectBuffer(5, dice.output());
    glNewList(3, COMPILE);
    glCallLists(2, BYTE, address(&[1u8, 2]));
    glEndList();
    (0..3).for_each(|_| _ = buffer(ARRAY_BUFFER, &*dice.input::<[f32; 1024]>()));
    glInterleavedArrays(V3F, 0, null());
    for attribute in 0..2 {
        glVertexAttribPointer(attribute, 3, FLOAT, 0, 0, offset(40 * attribute as usize));
        if attribute > 0 || integers(CURRENT_PROGRAM) != [0] {
            glEnableVertexAttribArray(attribute);
        }
    }
}
