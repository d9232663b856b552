/* The scenes. Each frame starts cleared, with the depth test on, and ends in the caller's memory. */
#include "scenes.h"
#include <math.h>
#include <stdlib.h>

static int knot_indices;

static void knot(int triangles) { knot_indices = use_knot(triangles); }

static void draw_knot(int triangles, int frame) {
    look(2.6f, frame);
    glDrawElements(GL_TRIANGLES, knot_indices, GL_UNSIGNED_INT, 0);
}

static void lit_knot(int triangles) {
    knot(triangles);
    use_lights(3);
}

static void shaded_knot(int triangles) {
    knot(triangles);
    use_texture(256);
    glEnableClientState(GL_NORMAL_ARRAY);
    use_program("varying vec3 normal, eye; varying vec2 uv;\n"
                "void main() {\n"
                "    normal = gl_NormalMatrix * gl_Normal;\n"
                "    eye = -(gl_ModelViewMatrix * gl_Vertex).xyz;\n"
                "    uv = gl_MultiTexCoord0.xy;\n"
                "    gl_Position = ftransform();\n"
                "}",
                "varying vec3 normal, eye; varying vec2 uv; uniform sampler2D glaze;\n"
                "void main() {\n"
                "    vec3 n = normalize(normal + 0.1 * sin(40.0 * eye)), v = normalize(eye);\n"
                "    vec3 l = normalize(eye + vec3(1.0, 2.0, 0.0));\n"
                "    float rim = pow(1.0 - abs(dot(n, v)), 3.0), shine = max(dot(reflect(-l, n), v), 0.0);\n"
                "    vec3 base = texture2D(glaze, uv).rgb * smoothstep(-0.5, 1.0, dot(n, l));\n"
                "    gl_FragColor = vec4(mix(base, vec3(0.6, 0.7, 1.0), rim) + pow(shine, 24.0), 1.0);\n"
                "}");
}

static void multisampled_knot(int triangles) {
    lit_knot(triangles);
    use_framebuffer(1280, 720, 4, 1);
}

/* Makes the window the target, and returns the framebuffer object that was. */
static GLint draw_to_window(void) {
    GLint framebuffer;
    glGetIntegerv(GL_DRAW_FRAMEBUFFER_BINDING, &framebuffer);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    return framebuffer;
}

/* Mesa copies the window to the caller's memory only while it is the target. */
static void finish_window(GLint next_framebuffer) {
    glFinish();
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, next_framebuffer);
}

static void draw_and_resolve(int triangles, int frame) {
    draw_knot(triangles, frame);
    GLint framebuffer = draw_to_window();
    glBlitFramebuffer(0, 0, 1280, 720, 0, 0, 1280, 720, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    finish_window(framebuffer);
}

static void shadow_knot(int triangles) {
    knot(triangles);
    use_framebuffer(2048, 2048, 0, 0);
    glPolygonOffset(2, 4);
    glEnable(GL_POLYGON_OFFSET_FILL);
}

/* Shows a piece of the depth buffer in the window, so that the pictures can be compared. */
static void draw_shadow_map(int triangles, int frame) {
    static float depths[64][64];
    draw_knot(triangles, frame);
    glReadPixels(1300, 1300, 64, 64, GL_DEPTH_COMPONENT, GL_FLOAT, depths);
    GLint framebuffer = draw_to_window();
    glDisable(GL_DEPTH_TEST);
    glWindowPos2i(0, 0);
    glDrawPixels(64, 64, GL_LUMINANCE, GL_FLOAT, depths);
    glEnable(GL_DEPTH_TEST);
    finish_window(framebuffer);
}

/* Primitives of so many corners at random places, each within a box of this length and width. */
static Vertex *scatter(int count, int corners, float length, float width) {
    Vertex *vertices = malloc(count * corners * sizeof *vertices);
    for (int primitive = 0; primitive < count; primitive++) {
        float x = between(-1.6f, 1.6f), y = between(-1, 1), z = between(-0.5f, 0.5f), turn = between(0, 7);
        for (int corner = 0; corner < corners; corner++) {
            int s = corner == 1 || corner == 2, t = corner >= 2;
            float along = (s - 0.5f) * length, across = (t - 0.5f) * width;
            Vertex *vertex = &vertices[primitive * corners + corner];
            *vertex = colored(x + along * cosf(turn) - across * sinf(turn), y + along * sinf(turn) + across * cosf(turn), z);
            vertex->uv[0] = s, vertex->uv[1] = t;
        }
    }
    return vertices;
}

static GLenum scattered_mode;
static int scattered_vertices;

static void use_scatter(GLenum mode, int count, int corners, float length, float width) {
    Vertex *vertices = scatter(count, corners, length, width);
    scattered_mode = mode, scattered_vertices = count * corners;
    use_vertices(vertices, scattered_vertices);
    free(vertices);
}

static void draw_scatter(int count, int frame) {
    look(2.6f, frame);
    glDrawArrays(scattered_mode, 0, scattered_vertices);
}

static void large_triangles(int count) { use_scatter(GL_TRIANGLES, count, 3, 1.5f, 1.2f); }
static void slivers(int count) { use_scatter(GL_TRIANGLES, count, 3, 1, 0.002f); }
static void points(int count) { use_scatter(GL_POINTS, count, 1, 0, 0); }
static void lines(int count) { use_scatter(GL_LINES, count, 2, 0.08f, 0); }

static void wide_points(int count) {
    points(count);
    glPointSize(5);
}

static void smoke(int count) {
    use_scatter(GL_QUADS, count, 4, 0.5f, 0.5f);
    use_texture(64);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glDisable(GL_DEPTH_TEST);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    glEnable(GL_BLEND);
}

/* The inside of a pipe that runs away from the eye. */
static void tunnel(int sides) {
    Vertex *vertices = malloc(2 * (sides + 1) * sizeof *vertices);
    scattered_mode = GL_QUAD_STRIP, scattered_vertices = 2 * (sides + 1);
    for (int index = 0; index < scattered_vertices; index++) {
        float turn = 2 * M_PI * (index / 2) / sides, z = index % 2 ? -40 : 4;
        vertices[index] = colored(cosf(turn), sinf(turn), z);
        vertices[index].uv[0] = 2 * turn / M_PI, vertices[index].uv[1] = z / 2;
    }
    use_vertices(vertices, scattered_vertices);
    free(vertices);
    use_texture(512);
}

enum { RUN = 18, POOL = 900000 };

/* Each run draws six small triangles from anywhere in one large array. */
static void index_runs(int runs) {
    GLuint *indices = malloc(runs * RUN * sizeof *indices);
    use_scatter(GL_TRIANGLES, POOL / 3, 3, 0.02f, 0.02f);
    for (int index = 0; index < runs * RUN; index++)
        indices[index] = index % 3 ? indices[index - 1] + 1 : 3 * (GLuint)(lrand48() % (POOL / 3));
    use_indices(indices, runs * RUN);
    free(indices);
}

static void draw_index_runs(int runs, int frame) {
    look(2.6f, frame);
    for (int run = 0; run < runs; run++)
        glDrawElements(GL_TRIANGLES, RUN, GL_UNSIGNED_INT, (void *)(run * RUN * sizeof(GLuint)));
}

static void one_light(int amount) { use_lights(1); }

/* A sheet of so many rows and columns that waves. */
static void draw_immediate(int cells, int frame) {
    look(2.6f, frame);
    for (int row = 0; row < cells; row++) {
        glBegin(GL_TRIANGLE_STRIP);
        for (int index = 0; index < 2 * (cells + 1); index++) {
            float x = 2.0f * (index / 2) / cells - 1, y = 2.0f * (row + 1 - index % 2) / cells - 1;
            glColor3f(0.5f + x / 2, 0.5f + y / 2, 0.8f);
            glNormal3f(-y, -x, 1);
            glVertex3f(x, y, x * y);
        }
        glEnd();
    }
}

static GLuint list;

static void listed_knot(int calls) {
    lit_knot(1000);
    list = glGenLists(1);
    glNewList(list, GL_COMPILE);
    glDrawElements(GL_TRIANGLES, knot_indices, GL_UNSIGNED_INT, 0);
    glEndList();
}

static void call_list(void) { glCallList(list); }
static void draw_coarse_knot(void) { glDrawElements(GL_TRIANGLES, knot_indices, GL_UNSIGNED_INT, 0); }

/* Draws copies on a square grid of this width, each with a matrix of its own. */
static void draw_grid(int copies, float width, void (*draw)(void)) {
    int columns = ceil(sqrt(copies));
    float step = width / columns;
    for (int copy = 0; copy < copies; copy++) {
        glPushMatrix();
        glTranslatef((copy % columns + 0.5f) * step - width / 2, (copy / columns + 0.5f) * step - width / 2, 0);
        glScalef(step / 2, step / 2, step / 2);
        draw();
        glPopMatrix();
    }
}

static void draw_lists(int calls, int frame) {
    look(2.6f, frame);
    draw_grid(calls, 4, call_list);
}

static void coarse_knot(int draws) { knot(180); }

static void draw_many(int draws, int frame) {
    look(2.6f, frame);
    draw_grid(draws, 1.5f, draw_coarse_knot);
}

/* Names with a slash are series that show growth. */
const Scene SCENES[] = {
    {"small-triangles", "500,000 indexed triangles", 1280, 720, 500000, knot, draw_knot},
    {"lighting", "100,000 triangles, three lights", 1280, 720, 100000, lit_knot, draw_knot},
    {"large-triangles", "150 that overlap", 1920, 1080, 150, large_triangles, draw_scatter},
    {"slivers", "10,000 triangles of 350 x 0.7 pixels", 1280, 720, 10000, slivers, draw_scatter},
    {"index-runs", "5,000 draws of 18 indices into 900,000 vertices", 1280, 720, 5000, index_runs, draw_index_runs},
    {"immediate", "80,000 lit vertices between glBegin and glEnd", 1280, 720, 200, one_light, draw_immediate},
    {"display-lists", "400 calls of 1,000 lit triangles, half off screen", 1280, 720, 400, listed_knot, draw_lists},
    {"points", "400,000 of one pixel", 1280, 720, 400000, points, draw_scatter},
    {"wide-points", "50,000 of five pixels", 1280, 720, 50000, wide_points, draw_scatter},
    {"lines", "50,000 of 28 pixels", 1280, 720, 50000, lines, draw_scatter},
    {"textures", "a tunnel, filtered trilinearly", 1920, 1080, 64, tunnel, draw_scatter},
    {"blending", "400 textured, translucent quads", 1280, 720, 400, smoke, draw_scatter},
    {"multisampling", "20,000 lit triangles, four samples, resolved", 1280, 720, 20000, multisampled_knot, draw_and_resolve},
    {"depth-only", "50,000 triangles into a 2048 x 2048 shadow map", 64, 64, 50000, shadow_knot, draw_shadow_map},
    {"shaders", "GLSL lighting and a texture for each pixel", 1920, 1080, 20000, shaded_knot, draw_knot},
    {"odd-size", "5,000 lit triangles", 333, 77, 5000, lit_knot, draw_knot},
    {"marble", "six octaves of noise for each pixel", 1280, 720, 6, marble, draw_covering},
    {"volume", "rays of up to 96 steps through a 3D texture", 480, 360, 96, scan, draw_covering},
    {"video", "uploads of R8 and RG8 planes, converted to RGB", 1280, 720, 0, video, draw_video},
    {"glow", "six lamps into half floats, then seven lookups of them", 1280, 720, 20000, glow, draw_glow},
    {"triangles/20,000", "", 1280, 720, 20000, knot, draw_knot},
    {"triangles/200,000", "", 1280, 720, 200000, knot, draw_knot},
    {"triangles/2,000,000", "", 1280, 720, 2000000, knot, draw_knot},
    {"pixels/100,000", "", 400, 250, 2000, knot, draw_knot},
    {"pixels/1,000,000", "", 1265, 791, 2000, knot, draw_knot},
    {"pixels/10,000,000", "", 4000, 2500, 2000, knot, draw_knot},
    {"draws/100", "", 1280, 720, 100, coarse_knot, draw_many},
    {"draws/1,000", "", 1280, 720, 1000, coarse_knot, draw_many},
    {"draws/10,000", "", 1280, 720, 10000, coarse_knot, draw_many},
    {0},
};
