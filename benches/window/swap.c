/* Times frames of a 1920 x 1080 window on whichever libGL the loader finds. benches/window/compare runs it. */
#include <GL/glx.h>
#include <stdio.h>
#include <time.h>

enum { WIDTH = 1920, HEIGHT = 1080, FRAMES = 20, LAPS = 10 };

static double milliseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

/* A triangle that covers the window, so that every pixel must be sent. */
static void draw_gradient(void) {
    glBegin(GL_TRIANGLES);
    for (int corner = 0; corner < 3; corner++) {
        glColor3f(corner == 0, corner == 1, corner == 2);
        glVertex2f(corner == 1 ? 3 : -1, corner == 2 ? 3 : -1);
    }
    glEnd();
}

/* The fastest lap's time for a frame, until the server has shown it. */
static double time_frames(Display *display, Window window, int draws) {
    double best = 1e9;
    for (int lap = 0; lap < LAPS; lap++) {
        double start = milliseconds();
        for (int frame = 0; frame < FRAMES; frame++) {
            glClearColor((float)frame / FRAMES, 0.3f, 0.6f, 1);
            glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
            if (draws)
                draw_gradient();
            glXSwapBuffers(display, window);
        }
        XSync(display, False);
        double each = (milliseconds() - start) / FRAMES;
        best = each < best ? each : best;
    }
    return best;
}

int main(void) {
    Display *display = XOpenDisplay(NULL);
    int wanted[] = {GLX_RGBA, GLX_DOUBLEBUFFER, GLX_RED_SIZE, 8, GLX_DEPTH_SIZE, 24, None};
    XVisualInfo *visual = display ? glXChooseVisual(display, DefaultScreen(display), wanted) : NULL;
    if (!visual) {
        fputs("there is no X server, or it has no visual for OpenGL\n", stderr);
        return 1;
    }
    Window root = DefaultRootWindow(display);
    XSetWindowAttributes attributes = {.colormap = XCreateColormap(display, root, visual->visual, AllocNone)};
    Window window = XCreateWindow(display, root, 0, 0, WIDTH, HEIGHT, 0, visual->depth, InputOutput, visual->visual,
                                  CWColormap | CWBorderPixel, &attributes);
    XMapWindow(display, window);
    glXMakeCurrent(display, window, glXCreateContext(display, visual, NULL, True));
    double cleared = time_frames(display, window, 0), drawn = time_frames(display, window, 1);
    printf("| %s | %.2f | %.2f |\n", glGetString(GL_RENDERER), cleared, drawn);
    return glGetError() != GL_NO_ERROR;
}
