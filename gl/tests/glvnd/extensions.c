/* Draws through libglvnd with the functions of extensions, which it leaves to a vendor's stubs, and prints who drew.
 * scripts/check-deb runs it. */
#define GLX_GLXEXT_PROTOTYPES
#define EGL_EGLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glx.h>
#include <assert.h>
#include <stdio.h>

#define GLX(name) ((__typeof__(&name))glXGetProcAddress((const GLubyte *)#name))
#define EGL(name) ((__typeof__(&name))eglGetProcAddress(#name))

static void draw_and_name(void) {
    unsigned pixel = 0;
    glColor3f(1, 1, 0);
    glRecti(-1, -1, 1, 1);
    glReadPixels(1, 1, 1, 1, GL_RGB, GL_UNSIGNED_BYTE, &pixel);
    assert(pixel == 0x00ffff);
    printf(" %s", glGetString(GL_RENDERER));
}

static void through_glx(void) {
    Display *display = XOpenDisplay(NULL);
    int count, red;
    unsigned width, accelerated = 1;
    GLXFBConfig *configs = GLX(glXChooseFBConfigSGIX)(display, 0, (int[]){GLX_DEPTH_SIZE, 16, 0}, &count);
    assert(glXGetFBConfigAttrib(display, configs[count - 1], GLX_RED_SIZE, &red) == 0 && red == 8);
    GLXPbuffer pbuffer = GLX(glXCreateGLXPbufferSGIX)(display, configs[0], 7, 5, NULL);
    GLXContext context = GLX(glXCreateContextWithConfigSGIX)(display, configs[0], GLX_RGBA_TYPE, NULL, True);
    assert(GLX(glXMakeCurrentReadSGI)(display, pbuffer, pbuffer, context));
    assert(glXGetCurrentContext() == context && GLX(glXGetCurrentReadDrawableSGI)() == pbuffer);
    glXQueryDrawable(display, pbuffer, GLX_WIDTH, &width);
    assert(width == 7);
    assert(GLX(glXQueryCurrentRendererIntegerMESA)(GLX_RENDERER_ACCELERATED_MESA, &accelerated) && !accelerated);
    GLX(glXSwapIntervalEXT)(display, pbuffer, 3);
    assert(GLX(glXGetSwapIntervalMESA)() == 3);
    draw_and_name();
    glXMakeCurrent(display, None, NULL);
    assert(GLX(glXSwapIntervalSGI)(1) == GLX_BAD_CONTEXT);
    GLX(glXDestroyGLXPbufferSGIX)(display, pbuffer);
    XCloseDisplay(display);
}

static void through_egl(EGLDeviceEXT device) {
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, device, NULL);
    EGLint wishes[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_NONE}, count;
    EGLConfig config;
    assert(EGL(eglQueryDeviceStringEXT)(device, EGL_EXTENSIONS));
    assert(eglInitialize(display, NULL, NULL) && eglBindAPI(EGL_OPENGL_API));
    assert(eglChooseConfig(display, wishes, &config, 1, &count) && count == 1);
    EGLSurface surface = eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, 4, EGL_HEIGHT, 4, EGL_NONE});
    assert(eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, NULL)));
    draw_and_name();
    EGLSyncKHR fence = EGL(eglCreateSyncKHR)(display, EGL_SYNC_FENCE_KHR, NULL);
    assert(EGL(eglClientWaitSyncKHR)(display, fence, 0, EGL_FOREVER_KHR) == EGL_CONDITION_SATISFIED_KHR);
    assert(!EGL(eglDestroySyncKHR)(display, NULL) && eglGetError() == EGL_BAD_PARAMETER);
    assert(!EGL(eglDestroySyncKHR)(NULL, fence) && eglGetError() == EGL_BAD_DISPLAY);
    assert(eglMakeCurrent(display, NULL, NULL, NULL) && eglTerminate(display));
}

int main(void) {
    EGLDeviceEXT devices[16];
    EGLint count;
    printf("GLX:");
    through_glx();
    printf(", EGL:");
    assert(EGL(eglQueryDevicesEXT)(16, devices, &count) && count >= 2);
    /* Mesa lists its software device last. */
    through_egl(devices[0]);
    through_egl(devices[count - 1]);
    printf("\n");
}
