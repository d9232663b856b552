/* Draws a triangle through OSMesa.
 *
 *     gl/install.sh target/dropin
 *     cc examples/triangle.c $(PKG_CONFIG_PATH=target/dropin/pkgconfig pkg-config --libs kiln) -o triangle
 *     ./triangle triangle.ppm
 *
 * The headers are Mesa's: libosmesa6-dev on Debian.
 */
#include <GL/osmesa.h>
#include <stdio.h>

enum { SIZE = 256 };

static GLubyte pixels[SIZE][SIZE][3];

static int save(const char *path) {
    FILE *file = fopen(path, "wb");
    if (!file)
        return 0;
    fprintf(file, "P6 %d %d 255\n", SIZE, SIZE);
    size_t written = fwrite(pixels, sizeof pixels, 1, file);
    return fclose(file) == 0 && written == 1;
}

int main(int argc, char **argv) {
    static const GLfloat positions[][2] = {{-0.8f, -0.8f}, {0.8f, -0.8f}, {0, 0.8f}};
    static const GLubyte colors[][3] = {{255, 0, 0}, {0, 255, 0}, {0, 0, 255}};
    const char *path = argc > 1 ? argv[1] : "triangle.ppm";

    OSMesaContext context = OSMesaCreateContext(OSMESA_RGB, NULL);
    if (!context || !OSMesaMakeCurrent(context, pixels, GL_UNSIGNED_BYTE, SIZE, SIZE)) {
        fputs("cannot make an OSMesa context\n", stderr);
        return 1;
    }
    OSMesaPixelStore(OSMESA_Y_UP, 0);

    glClear(GL_COLOR_BUFFER_BIT);
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(GL_COLOR_ARRAY);
    glVertexPointer(2, GL_FLOAT, 0, positions);
    glColorPointer(3, GL_UNSIGNED_BYTE, 0, colors);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glFinish();

    if (glGetError() != GL_NO_ERROR || pixels[SIZE / 5][SIZE / 2][2] < 200) {
        fputs("the triangle's blue tip is missing\n", stderr);
        return 1;
    }
    if (!save(path)) {
        perror(path);
        return 1;
    }
    printf("%s drew %s\n", glGetString(GL_RENDERER), path);
    OSMesaDestroyContext(context);
    return 0;
}
