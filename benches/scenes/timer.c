/* Times one scene on whichever libOSMesa the loader finds. timing.py runs it.
 *
 *     timer                         lists the scenes
 *     timer SCENE SECONDS PICTURE   prints the figures, and leaves the first frame's RGBA in PICTURE
 */
#include "scenes.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* The animation repeats after so many frames, and only whole laps are timed. */
enum { LAP = 4 };

static double milliseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

static _Noreturn void fail(const char *cause) {
    fprintf(stderr, "%s\n", cause);
    exit(1);
}

/* getrusage would count the process that started this one too. */
static double peak_mebibytes(void) {
    FILE *status = fopen("/proc/self/status", "r");
    char line[256];
    double kibibytes;
    while (status && fgets(line, sizeof line, status))
        if (sscanf(line, "VmHWM: %lf", &kibibytes) == 1)
            return kibibytes / 1024;
    fail("cannot read /proc/self/status");
}

static double time_frames(const Scene *scene, int frames) {
    double start = milliseconds();
    for (int frame = 0; frame < frames; frame++) {
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
        scene->draw(scene->amount, frame);
        glFinish();
    }
    return (milliseconds() - start) / frames;
}

static void run(const Scene *scene, double seconds, const char *picture) {
    size_t size = 4 * (size_t)scene->width * scene->height;
    void *pixels = calloc(size, 1);
    OSMesaContext context = OSMesaCreateContextExt(OSMESA_RGBA, 24, 0, 0, NULL);
    if (!context || !OSMesaMakeCurrent(context, pixels, GL_UNSIGNED_BYTE, scene->width, scene->height))
        fail("cannot make an OSMesa context");
    glEnable(GL_DEPTH_TEST);
    scene->prepare(scene->amount);

    double first = time_frames(scene, 1), best = first;
    FILE *file = fopen(picture, "wb");
    if (!file || fwrite(pixels, size, 1, file) != 1 || fclose(file))
        fail("cannot write the picture");
    int frames = 1;
    /* In a trace, the first lap includes the writing of the picture. */
    int least = getenv("KILN_TRACE") ? 3 * LAP : 0;
    for (double end = milliseconds() + 1e3 * seconds; milliseconds() < end || frames < least; frames += LAP) {
        double lap = time_frames(scene, LAP);
        best = lap < best ? lap : best;
    }
    if (glGetError())
        fail("the scene raised a GL error");
    printf("%f\t%f\t%f\t%d\t%s\n", best, first, peak_mebibytes(), frames, glGetString(GL_RENDERER));
}

int main(int argc, char **argv) {
    for (const Scene *scene = SCENES; scene->name; scene++) {
        if (argc == 1) {
            printf("%s\t%s\t%d\t%d\n", scene->name, scene->description, scene->width, scene->height);
        } else if (argc == 4 && !strcmp(scene->name, argv[1])) {
            run(scene, atof(argv[2]), argv[3]);
            return 0;
        }
    }
    if (argc > 1)
        fail("usage: timer [SCENE SECONDS PICTURE]");
    return 0;
}
