/* Scenes whose time goes into pixels: long shaders, float targets, and textures of other formats than RGBA8. */
#include "scenes.h"
#include <math.h>
#include <stdlib.h>

#define GLSL(...) "#version 130\n" #__VA_ARGS__

static const char COVERING[] = GLSL(out vec2 at; void main() {
    at = gl_Vertex.xy * 0.5 + 0.5;
    gl_Position = gl_Vertex;
});

static GLint current_program(void) {
    GLint program;
    glGetIntegerv(GL_CURRENT_PROGRAM, &program);
    return program;
}

static GLint uniform(const char *name) { return glGetUniformLocation(current_program(), name); }

static GLint use_covering(const char *fragment) {
    use_program(COVERING, fragment);
    glDisable(GL_DEPTH_TEST);
    return current_program();
}

void draw_covering(int amount, int frame) {
    glUniform1f(uniform("time"), frame);
    glRectf(-1, -1, 1, 1);
}

static GLuint bind_filtered(int unit, GLenum target) {
    GLuint texture;
    glGenTextures(1, &texture);
    glActiveTexture(GL_TEXTURE0 + unit);
    glBindTexture(target, texture);
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    for (int axis = 0; axis < 3; axis++)
        glTexParameteri(target, (GLenum[]){GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T, GL_TEXTURE_WRAP_R}[axis], GL_CLAMP_TO_EDGE);
    return texture;
}

void marble(int octaves) {
    use_covering(GLSL(in vec2 at; uniform float time; uniform int octaves;
        float corner(ivec2 p) { return float((p.x * 7919 + p.y * 104729) * (p.x ^ p.y * 31) >> 7 & 255) / 255.0; }
        float noise(vec2 p) {
            ivec2 cell = ivec2(floor(p));
            vec2 w = smoothstep(0.0, 1.0, fract(p));
            return mix(mix(corner(cell), corner(cell + ivec2(1, 0)), w.x),
                       mix(corner(cell + ivec2(0, 1)), corner(cell + 1), w.x), w.y);
        }
        void main() {
            vec2 p = 5.0 * at + 0.1 * time;
            float veins = 0.0;
            for (int octave = 0; octave < octaves; octave++, p = mat2(1.6, 1.2, -1.2, 1.6) * p)
                veins += noise(p) / float(octave + 1);
            gl_FragColor = vec4(pow(vec3(0.5 + 0.5 * sin(9.0 * at.x + 6.0 * veins)), vec3(0.4, 0.6, 1.1)), 1.0);
        }));
    glUniform1i(uniform("octaves"), octaves);
}

void scan(int side) {
    float *densities = malloc(side * side * side * sizeof *densities);
    for (int index = 0; index < side * side * side; index++) {
        float x = 2.0f * (index % side) / side - 1, y = 2.0f * (index / side % side) / side - 1;
        float z = 2.0f * (index / side / side) / side - 1;
        densities[index] = fmaxf(0, 0.9f - sqrtf(x * x + y * y + z * z) + 0.2f * sinf(9 * x) * sinf(7 * y + 5 * z));
    }
    bind_filtered(0, GL_TEXTURE_3D);
    glTexImage3D(GL_TEXTURE_3D, 0, GL_R16, side, side, side, 0, GL_RED, GL_FLOAT, densities);
    free(densities);
    use_covering(GLSL(in vec2 at; uniform float time; uniform sampler3D densities; void main() {
        vec3 p = vec3(at, 0.0), stride = vec3((at - 0.5) * 0.3 + 0.01 * time, 1.0) / 96.0;
        vec4 sum = vec4(0.0);
        for (; p.z < 1.0 && sum.a < 0.97; p += stride) {
            float density = texture(densities, p).r;
            sum += (1.0 - sum.a) * 0.2 * density * vec4(2.0 * density, p.z, 1.0 - density, 1.0);
        }
        gl_FragColor = sum;
    }));
}

enum { FILM_WIDTH = 1280, FILM_HEIGHT = 720 };
static GLubyte film[FILM_HEIGHT + 4][FILM_WIDTH];

void video(int amount) {
    for (int y = 0; y < FILM_HEIGHT + 4; y++)
        for (int x = 0; x < FILM_WIDTH; x++)
            film[y][x] = 128 + 60 * sinf(0.02f * x + 2 * sinf(0.03f * y));
    for (int plane = 0; plane < 2; plane++) {
        bind_filtered(plane, GL_TEXTURE_2D);
        glTexImage2D(GL_TEXTURE_2D, 0, plane ? GL_RG8 : GL_R8, FILM_WIDTH >> plane, FILM_HEIGHT >> plane, 0, GL_RED,
                     GL_UNSIGNED_BYTE, NULL);
    }
    use_covering(GLSL(in vec2 at; uniform sampler2D luma, chroma; void main() {
        vec2 uv = texture(chroma, at).rg - 0.5;
        gl_FragColor = vec4(texture(luma, at).r + uv.x * vec3(0.0, -0.19, 1.86) + uv.y * vec3(1.57, -0.47, 0.0), 1.0);
    }));
    glUniform1i(uniform("chroma"), 1);
}

void draw_video(int amount, int frame) {
    for (int plane = 0; plane < 2; plane++) {
        glActiveTexture(GL_TEXTURE0 + plane);
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, FILM_WIDTH >> plane, FILM_HEIGHT >> plane, plane ? GL_RG : GL_RED,
                        GL_UNSIGNED_BYTE, film[frame]);
    }
    glRectf(-1, -1, 1, 1);
}

static GLint lighting_pass, glowing_pass;
static GLuint radiance;
static int knot_indices;

void glow(int triangles) {
    GLint viewport[4];
    glGetIntegerv(GL_VIEWPORT, viewport);
    knot_indices = use_knot(triangles);
    glEnableClientState(GL_NORMAL_ARRAY);
    use_texture(256);
    GLuint texture = bind_filtered(1, GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA16F, viewport[2], viewport[3], 0, GL_RGBA, GL_FLOAT, NULL);
    use_framebuffer(viewport[2], viewport[3], 0, 1);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
    glGetIntegerv(GL_FRAMEBUFFER_BINDING, (GLint *)&radiance);
    use_program(GLSL(out vec3 normal, eye; out vec2 uv; void main() {
                    normal = gl_NormalMatrix * gl_Normal;
                    eye = (gl_ModelViewMatrix * gl_Vertex).xyz;
                    uv = gl_MultiTexCoord0.xy;
                    gl_Position = ftransform();
                }),
                GLSL(in vec3 normal, eye; in vec2 uv; uniform sampler2D glaze; void main() {
                    vec3 n = normalize(normal), v = normalize(-eye), base = texture(glaze, uv).rgb, sum = vec3(0.0);
                    for (int lamp = 0; lamp < 6; lamp++) {
                        vec3 l = vec3(2.0 * cos(float(lamp)), 2.0 * sin(float(lamp)), -1.0) - eye;
                        vec3 h = normalize(normalize(l) + v);
                        float facets = 1.0 - 0.96 * dot(n, h) * dot(n, h), edge = pow(1.0 - dot(h, v), 5.0);
                        sum += (base + mix(0.04, 1.0, edge) * 0.04 / (facets * facets)) * max(dot(n, l), 0.0) / dot(l, l);
                    }
                    gl_FragColor = vec4(sum, 1.0);
                }));
    lighting_pass = current_program();
    glowing_pass = use_covering(GLSL(in vec2 at; uniform sampler2D radiance; void main() {
        vec3 sum = texture(radiance, at).rgb;
        for (int tap = 0; tap < 6; tap++)
            sum += 0.08 * texture(radiance, at + 0.006 * vec2(cos(float(tap)), sin(float(tap)))).rgb;
        gl_FragColor = vec4(sqrt(sum / (1.0 + sum)), 1.0);
    }));
    glUniform1i(uniform("radiance"), 1);
}

void draw_glow(int triangles, int frame) {
    glBindFramebuffer(GL_FRAMEBUFFER, radiance);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    glUseProgram(lighting_pass);
    look(2.6f, frame);
    glDrawElements(GL_TRIANGLES, knot_indices, GL_UNSIGNED_INT, 0);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glDisable(GL_DEPTH_TEST);
    glUseProgram(glowing_pass);
    glRectf(-1, -1, 1, 1);
}
