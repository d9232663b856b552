/* What scenes are built from. */
#include "scenes.h"
#include <math.h>
#include <stddef.h>
#include <stdlib.h>

float between(float low, float high) { return low + (high - low) * drand48(); }

Vertex colored(float x, float y, float z) {
    Vertex vertex = {.position = {x, y, z}, .normal = {0, 0, 1}};
    for (int channel = 0; channel < 4; channel++)
        vertex.color[channel] = between(40, 255);
    return vertex;
}

static void upload(GLenum target, const void *data, size_t size) {
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(target, buffer);
    glBufferData(target, size, data, GL_STATIC_DRAW);
}

void use_vertices(const Vertex *vertices, int count) {
    upload(GL_ARRAY_BUFFER, vertices, count * sizeof *vertices);
    glVertexPointer(3, GL_FLOAT, sizeof(Vertex), (void *)offsetof(Vertex, position));
    glNormalPointer(GL_FLOAT, sizeof(Vertex), (void *)offsetof(Vertex, normal));
    glTexCoordPointer(2, GL_FLOAT, sizeof(Vertex), (void *)offsetof(Vertex, uv));
    glColorPointer(4, GL_UNSIGNED_BYTE, sizeof(Vertex), (void *)offsetof(Vertex, color));
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(GL_COLOR_ARRAY);
}

void use_indices(const GLuint *indices, int count) {
    upload(GL_ELEMENT_ARRAY_BUFFER, indices, count * sizeof *indices);
}

/* The curve winds round a torus, whose own normal is one axis of the tube's cross-section. */
static Vertex knot_vertex(float along, float around) {
    float p = 4 * M_PI * along, q = 6 * M_PI * along, turn = 2 * M_PI * around, reach = 0.58f + 0.26f * cosf(q);
    float centre[] = {reach * cosf(p), reach * sinf(p), 0.26f * sinf(q)};
    float out[] = {cosf(q) * cosf(p), cosf(q) * sinf(p), sinf(q)};
    float east[] = {-sinf(p), cosf(p), 0}, north[] = {-sinf(q) * cosf(p), -sinf(q) * sinf(p), cosf(q)};
    float heading = atan2f(3 * 0.26f, 2 * reach);
    Vertex vertex = {.uv = {24 * along, 2 * around}, .color[3] = 255};
    for (int axis = 0; axis < 3; axis++) {
        float side = cosf(heading) * north[axis] - sinf(heading) * east[axis];
        vertex.normal[axis] = cosf(turn) * out[axis] + sinf(turn) * side;
        vertex.position[axis] = centre[axis] + 0.16f * vertex.normal[axis];
        vertex.color[axis] = 150 + 100 * vertex.normal[axis];
    }
    return vertex;
}

int use_knot(int triangles) {
    int sides = sqrt(triangles / 20.0), rings = triangles / 2 / sides, row = sides + 1, count = 0;
    Vertex *vertices = malloc((rings + 1) * row * sizeof *vertices);
    GLuint *indices = malloc(3 * triangles * sizeof *indices);
    for (int index = 0; index < (rings + 1) * row; index++) {
        int ring = index / row, side = index % row;
        const int corners[] = {0, row, 1, 1, row, row + 1};
        vertices[index] = knot_vertex((float)ring / rings, (float)side / sides);
        for (int corner = 0; corner < 6 && ring < rings && side < sides; corner++)
            indices[count++] = index + corners[corner];
    }
    use_vertices(vertices, (rings + 1) * row);
    use_indices(indices, count);
    free(vertices);
    free(indices);
    glEnable(GL_CULL_FACE);
    return count;
}

void use_texture(int size) {
    GLubyte(*texels)[4] = malloc(size * size * sizeof *texels);
    for (int index = 0; index < size * size; index++) {
        float x = 2 * M_PI * (index % size) / size, y = 2 * M_PI * (index / size) / size;
        for (int channel = 0; channel < 3; channel++)
            texels[index][channel] = 160 + 80 * sinf((channel + 2) * x + 2 * sinf(3 * y));
        texels[index][3] = 40 * (1 - cosf(x)) * (1 - cosf(y));
    }
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, size, size, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    free(texels);
    glGenerateMipmap(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    glEnable(GL_TEXTURE_2D);
    glEnableClientState(GL_TEXTURE_COORD_ARRAY);
}

void use_lights(int count) {
    for (int light = 0; light < count; light++) {
        float position[] = {3 * cosf(2 * light), 3 * sinf(2 * light), 2, light % 2};
        float color[] = {0.8f / count, 0.8f / count, 0.8f / count, 1};
        glLightfv(GL_LIGHT0 + light, GL_POSITION, position);
        glLightfv(GL_LIGHT0 + light, GL_DIFFUSE, color);
        glLightfv(GL_LIGHT0 + light, GL_SPECULAR, color);
        glEnable(GL_LIGHT0 + light);
    }
    glMaterialfv(GL_FRONT, GL_SPECULAR, (float[]){1, 1, 1, 1});
    glMaterialf(GL_FRONT, GL_SHININESS, 30);
    glEnable(GL_LIGHTING);
    glEnable(GL_COLOR_MATERIAL);
    glEnable(GL_NORMALIZE);
    glEnableClientState(GL_NORMAL_ARRAY);
}

void use_program(const char *vertex, const char *fragment) {
    GLuint program = glCreateProgram();
    for (int stage = 0; stage < 2; stage++) {
        GLuint shader = glCreateShader(stage ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);
        glShaderSource(shader, 1, stage ? &fragment : &vertex, NULL);
        glCompileShader(shader);
        glAttachShader(program, shader);
    }
    glLinkProgram(program);
    glUseProgram(program);
}

static void attach(GLenum attachment, GLenum format, int width, int height, int samples) {
    GLuint renderbuffer;
    glGenRenderbuffers(1, &renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, width, height);
    glFramebufferRenderbuffer(GL_DRAW_FRAMEBUFFER, attachment, GL_RENDERBUFFER, renderbuffer);
}

void use_framebuffer(int width, int height, int samples, int has_color) {
    GLuint framebuffer;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    attach(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24, width, height, samples);
    if (has_color) {
        attach(GL_COLOR_ATTACHMENT0, GL_RGBA8, width, height, samples);
    } else {
        glDrawBuffer(GL_NONE);
        glReadBuffer(GL_NONE);
    }
    glViewport(0, 0, width, height);
}

void look(float distance, int frame) {
    GLint viewport[4];
    glGetIntegerv(GL_VIEWPORT, viewport);
    double top = 0.2, right = top * viewport[2] / viewport[3];
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    glFrustum(-right, right, -top, top, 0.5, 100);
    glMatrixMode(GL_MODELVIEW);
    glLoadIdentity();
    glTranslatef(0, 0, -distance);
    glRotatef(20 + 3 * frame, 0.3f, 0.2f, 1);
}
