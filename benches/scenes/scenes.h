/* What the timer knows of a scene, and what scenes are built from. */
#define GL_GLEXT_PROTOTYPES
#include <GL/osmesa.h>

typedef struct {
    const char *name, *description;
    int width, height;
    /* How much to draw; each scene says of what. */
    int amount;
    void (*prepare)(int amount);
    void (*draw)(int amount, int frame);
} Scene;

/* Ends with a scene without a name. */
extern const Scene SCENES[];

typedef struct {
    float position[3], normal[3], uv[2];
    GLubyte color[4];
} Vertex;

/* The same sequence in every run. */
float between(float low, float high);
Vertex colored(float x, float y, float z);

/* These put their data in buffer objects, and point the arrays at it. */
void use_vertices(const Vertex *vertices, int count);
void use_indices(const GLuint *indices, int count);
/* A tube along a trefoil knot within the unit sphere. Returns the number of indices. */
int use_knot(int triangles);

void use_texture(int size);
void use_lights(int count);
void use_program(const char *vertex, const char *fragment);
/* Binds a framebuffer object with depth, and perhaps colour. */
void use_framebuffer(int width, int height, int samples, int has_color);

/* The scenes of heavy.c. */
void marble(int octaves), scan(int side), video(int amount), glow(int triangles);
void draw_covering(int amount, int frame), draw_video(int amount, int frame), draw_glow(int triangles, int frame);

/* A perspective view of the origin from this far, which turns with the frame. */
void look(float distance, int frame);
