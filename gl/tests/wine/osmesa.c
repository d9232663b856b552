/* A headless program on osmesa.dll. */
#include "check.h"

enum { SIDE = 256 };
static unsigned pixels[SIDE][SIDE];
static HMODULE library;

#define CALL(type, name) ((type)(void *)GetProcAddress(library, name))

static void *start(void) {
    library = LoadLibraryA("osmesa.dll");
    void *context = CALL(void *(*)(GLenum, void *), "OSMesaCreateContext")(GL_RGBA, NULL);
    EXPECT(CALL(GLboolean (*)(void *, void *, GLenum, int, int), "OSMesaMakeCurrent")(context, pixels, GL_UNSIGNED_BYTE, SIDE, SIDE));
    return context;
}

static void draw(unsigned color) {
    CALL(void (*)(GLbitfield), "glClear")(GL_COLOR_BUFFER_BIT);
    CALL(void (*)(const void *), "glColor4ubv")(&color);
    CALL(void (*)(int, int, int, int), "glRecti")(-1, -1, 0, 1);
    CALL(void (*)(void), "glFinish")();
    EXPECT(pixels[9][9] == color && pixels[9][SIDE - 9] == 0);
}

static void it_draws_to_memory(void) {
    void *context = start();
    EXPECT(starts_with(CALL(const char *(*)(GLenum), "glGetString")(GL_RENDERER), "kiln"));
    draw(0xff3366cc);
    CALL(void (*)(void *), "OSMesaDestroyContext")(context);
}

static void its_workers_outlive_freeing_it(void) {
    FreeLibrary(library);
    Sleep(100);
    start();
    draw(0xff112233);
}

/* The context is still current, with draws that nobody waits for, when the process ends. */
int main(void) {
    RUN(it_draws_to_memory);
    RUN(its_workers_outlive_freeing_it);
    for (int count = 0; count < 200; count++)
        CALL(void (*)(int, int, int, int), "glRecti")(-1, -1, 1, 1);
    CALL(void (*)(GLenum), "glEnable")(GL_BLEND);
    return report();
}
