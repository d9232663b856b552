/* A windowed program, linked against the system's opengl32.dll. It looks at what reached its windows. */
#include "check.h"
#include <GL/wglext.h>

#define GET(type, name) type name = (type)(void *)wglGetProcAddress(#name)

enum { WIDTH = 64, HEIGHT = 48 };
static const COLORREF RED = RGB(255, 0, 0), GREEN = RGB(0, 255, 0), BLUE = RGB(0, 0, 255);

static HWND window;
static HDC device;

static PIXELFORMATDESCRIPTOR wish(DWORD flags) {
    return (PIXELFORMATDESCRIPTOR){sizeof(PIXELFORMATDESCRIPTOR), 1, PFD_SUPPORT_OPENGL | flags, .cColorBits = 24};
}

static void pump(void) {
    for (MSG message; PeekMessageA(&message, NULL, 0, 0, PM_REMOVE);)
        DispatchMessageA(&message);
}

/* Replaces the window by one without a pixel format. */
static void new_window(void) {
    wglMakeCurrent(NULL, NULL);
    DestroyWindow(window);
    window = CreateWindowA("plain", "", WS_POPUP | WS_VISIBLE, 20, 20, WIDTH, HEIGHT, NULL, NULL, NULL, NULL);
    pump();
    device = GetDC(window);
}

static HGLRC start_on(HDC target, DWORD flags) {
    PIXELFORMATDESCRIPTOR wanted = wish(flags);
    EXPECT(SetPixelFormat(target, ChoosePixelFormat(target, &wanted), &wanted));
    HGLRC context = wglCreateContext(target);
    EXPECT(wglMakeCurrent(target, context));
    EXPECT(starts_with(glGetString(GL_RENDERER), "kiln"));
    return context;
}

static HGLRC start(DWORD flags) {
    new_window();
    return start_on(device, PFD_DRAW_TO_WINDOW | flags);
}

/* Blue, with the top left quarter in `color`. */
static void draw(COLORREF color) {
    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glColor3ub(GetRValue(color), GetGValue(color), GetBValue(color));
    glRecti(-1, 0, 0, 1);
}

static int shows(HDC target, COLORREF color, int width, int height) {
    int x = width / 2, y = height / 2;
    return GetPixel(target, 0, 0) == color && GetPixel(target, x - 1, y - 1) == color &&
           GetPixel(target, x, y - 1) == BLUE && GetPixel(target, x - 1, y) == BLUE &&
           GetPixel(target, width - 1, height - 1) == BLUE;
}

static void a_swap_shows_the_back_buffer(void) {
    HGLRC context = start(PFD_DOUBLEBUFFER);
    draw(RED);
    EXPECT(SwapBuffers(device) && shows(device, RED, WIDTH, HEIGHT));
    draw(GREEN);
    glFinish();
    EXPECT(shows(device, RED, WIDTH, HEIGHT));
    COLORREF front = 0;
    glReadBuffer(GL_FRONT);
    glReadPixels(0, HEIGHT - 1, 1, 1, GL_RGB, GL_UNSIGNED_BYTE, &front);
    EXPECT(front == RED);
    EXPECT(wglSwapLayerBuffers(device, WGL_SWAP_MAIN_PLANE) && shows(device, GREEN, WIDTH, HEIGHT));
    EXPECT(wglGetCurrentContext() == context && wglGetCurrentDC() == device);
    EXPECT(wglDeleteContext(context) && !wglGetCurrentContext() && !wglDeleteContext(context));
}

static void a_single_buffer_shows_at_a_flush(void) {
    start(0);
    draw(RED);
    glFlush();
    EXPECT(shows(device, RED, WIDTH, HEIGHT));
}

static void the_buffers_follow_the_window(void) {
    start(PFD_DOUBLEBUFFER);
    draw(RED);
    SwapBuffers(device);
    SetWindowPos(window, NULL, 20, 20, 102, 70, SWP_NOZORDER);
    pump();
    glViewport(0, 0, 102, 70);
    draw(GREEN);
    HDC other = GetDC(window);
    EXPECT(SwapBuffers(other) && shows(other, GREEN, 102, 70));
    DestroyWindow(window);
    draw(RED);
    EXPECT(!SwapBuffers(device) && glGetError() == GL_NO_ERROR);
}

static void a_bitmap_can_be_drawn_to(void) {
    BITMAPINFO info = {.bmiHeader = {sizeof(BITMAPINFOHEADER), WIDTH, HEIGHT, 1, 24}};
    HDC memory = CreateCompatibleDC(NULL);
    SelectObject(memory, CreateDIBSection(memory, &info, DIB_RGB_COLORS, NULL, NULL, 0));
    start_on(memory, PFD_DRAW_TO_BITMAP);
    draw(GREEN);
    glFinish();
    EXPECT(shows(memory, GREEN, WIDTH, HEIGHT));
}

static void the_nearest_format_is_chosen_and_set_once(void) {
    new_window();
    EXPECT(!wglCreateContext(device) && GetLastError() == ERROR_INVALID_PIXEL_FORMAT);
    PIXELFORMATDESCRIPTOR wanted = wish(PFD_DOUBLEBUFFER), got;
    wanted.cAlphaBits = 1, wanted.cDepthBits = 17, wanted.cStencilBits = 1, wanted.cAccumBits = 32;
    int format = ChoosePixelFormat(device, &wanted), count = DescribePixelFormat(device, format, sizeof got, &got);
    EXPECT(got.cAlphaBits == 8 && got.cDepthBits == 24 && got.cStencilBits == 8 && got.cAccumBits == 64);
    EXPECT((got.dwFlags & (PFD_DOUBLEBUFFER | PFD_GENERIC_FORMAT)) == PFD_DOUBLEBUFFER);
    EXPECT(!DescribePixelFormat(device, count + 1, sizeof got, &got) && !SetPixelFormat(device, count + 1, &got));
    EXPECT(!GetPixelFormat(device) && SetPixelFormat(device, format, &got) && GetPixelFormat(device) == format);
    EXPECT(SetPixelFormat(device, format, &got) && !SetPixelFormat(device, format + 1, &got));
}

static void attributes_choose_a_multisampled_format(void) {
    start(0);
    GET(PFNWGLCHOOSEPIXELFORMATARBPROC, wglChoosePixelFormatARB);
    GET(PFNWGLGETPIXELFORMATATTRIBIVARBPROC, wglGetPixelFormatAttribivARB);
    GET(PFNWGLGETEXTENSIONSSTRINGARBPROC, wglGetExtensionsStringARB);
    EXPECT(strstr(wglGetExtensionsStringARB(device), "WGL_ARB_pixel_format ") && !wglGetProcAddress("wglNothing"));
    int wishes[] = {WGL_DOUBLE_BUFFER_ARB, 1, WGL_SAMPLES_ARB, 2, WGL_ACCELERATION_ARB, WGL_FULL_ACCELERATION_ARB, 0};
    int names[] = {WGL_SAMPLES_ARB, WGL_DOUBLE_BUFFER_ARB}, values[2], format, samples;
    UINT count = 9;
    EXPECT(wglChoosePixelFormatARB(device, (int[]){WGL_STEREO_ARB, 1, 0}, NULL, 1, &format, &count) && count == 0);
    EXPECT(!wglChoosePixelFormatARB(device, (int[]){12345, 1, 0}, NULL, 1, &format, &count));
    EXPECT(wglChoosePixelFormatARB(device, wishes, NULL, 1, &format, &count) && count == 1);
    EXPECT(wglGetPixelFormatAttribivARB(device, format, 0, 2, names, values) && values[0] == 4 && values[1] == 1);
    new_window();
    EXPECT(SetPixelFormat(device, format, NULL) && wglMakeCurrent(device, wglCreateContext(device)));
    glGetIntegerv(GL_SAMPLES, &samples);
    draw(RED);
    EXPECT(samples == 4 && SwapBuffers(device) && shows(device, RED, WIDTH, HEIGHT));
}

static void attributes_choose_a_version(void) {
    start(PFD_DOUBLEBUFFER);
    GET(PFNWGLCREATECONTEXTATTRIBSARBPROC, wglCreateContextAttribsARB);
    struct {
        int major, minor, profile;
        const char *version;
        DWORD error;
    } cases[] = {
        {3, 3, WGL_CONTEXT_CORE_PROFILE_BIT_ARB, "4.5 (Core", 0},
        {4, 5, WGL_CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB, "4.5 (Compatibility", 0},
        {3, 0, WGL_CONTEXT_ES2_PROFILE_BIT_EXT, "OpenGL ES 3.", 0},
        {3, 7, WGL_CONTEXT_CORE_PROFILE_BIT_ARB, NULL, ERROR_INVALID_VERSION_ARB},
        {3, 3, 3, NULL, ERROR_INVALID_PROFILE_ARB},
    };
    for (unsigned n = 0; n < ARRAYSIZE(cases); n++) {
        int attributes[] = {WGL_CONTEXT_MAJOR_VERSION_ARB, cases[n].major, WGL_CONTEXT_MINOR_VERSION_ARB,
                            cases[n].minor, WGL_CONTEXT_PROFILE_MASK_ARB, cases[n].profile, 0};
        HGLRC context = wglCreateContextAttribsARB(device, NULL, attributes);
        if (cases[n].version)
            EXPECT(wglMakeCurrent(device, context) && starts_with(glGetString(GL_VERSION), cases[n].version));
        else
            EXPECT(!context && GetLastError() == cases[n].error);
    }
}

static void contexts_share_and_copy(void) {
    HGLRC owner = start(PFD_DOUBLEBUFFER), joiner = wglCreateContext(device), stranger = wglCreateContext(device);
    GET(PFNWGLCREATECONTEXTATTRIBSARBPROC, wglCreateContextAttribsARB);
    glNewList(7, GL_COMPILE);
    draw(GREEN);
    glEndList();
    glEnable(GL_FOG);
    EXPECT(wglCopyContext(owner, stranger, GL_ENABLE_BIT) && !wglShareLists(stranger, owner));
    EXPECT(wglMakeCurrent(device, stranger) && glIsEnabled(GL_FOG) && !glIsList(7));
    EXPECT(wglMakeCurrent(device, wglCreateContextAttribsARB(device, owner, NULL)) && glIsList(7));
    EXPECT(wglMakeCurrent(device, joiner));
    glEnable(GL_CULL_FACE);
    EXPECT(wglShareLists(owner, joiner) && wglDeleteContext(owner) && glIsEnabled(GL_CULL_FACE));
    glCallList(7);
    EXPECT(SwapBuffers(device) && shows(device, GREEN, WIDTH, HEIGHT));
}

static void the_swap_interval_is_kept(void) {
    start(PFD_DOUBLEBUFFER);
    GET(PFNWGLSWAPINTERVALEXTPROC, wglSwapIntervalEXT);
    GET(PFNWGLGETSWAPINTERVALEXTPROC, wglGetSwapIntervalEXT);
    EXPECT(wglGetSwapIntervalEXT() == 1 && wglSwapIntervalEXT(0) && wglGetSwapIntervalEXT() == 0);
    EXPECT(!wglSwapIntervalEXT(-1) && GetLastError() == ERROR_INVALID_DATA);
}

static DWORD WINAPI draw_and_end(void *context) {
    if (!wglMakeCurrent(device, context))
        return 0;
    draw(GREEN);
    return SwapBuffers(device);
}

static DWORD on_small_thread(HGLRC context) {
    DWORD status;
    HANDLE thread = CreateThread(NULL, 128 << 10, draw_and_end, context, STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
    WaitForSingleObject(thread, INFINITE);
    GetExitCodeThread(thread, &status);
    return status;
}

static void a_context_is_current_on_one_thread_until_that_ends(void) {
    HGLRC context = start(PFD_DOUBLEBUFFER);
    EXPECT(on_small_thread(context) == 0 && wglMakeCurrent(NULL, NULL));
    EXPECT(on_small_thread(context) == 1 && shows(device, GREEN, WIDTH, HEIGHT));
    EXPECT(wglMakeCurrent(device, context));
    EXPECT(!wglMakeCurrent(device, (HGLRC)12) && !wglGetCurrentContext());
}

static void capture(unsigned *pixels) {
    BITMAPINFO info = {.bmiHeader = {sizeof(BITMAPINFOHEADER), WIDTH, HEIGHT, 1, 32}};
    HDC memory = CreateCompatibleDC(NULL);
    unsigned *bits;
    SelectObject(memory, CreateDIBSection(memory, &info, DIB_RGB_COLORS, (void **)&bits, NULL, 0));
    BitBlt(memory, 0, 0, WIDTH, HEIGHT, device, 0, 0, SRCCOPY);
    for (int n = 0; n < WIDTH * HEIGHT; n++)
        pixels[n] = bits[n] & 0xffffff;
}

static void a_font_looks_as_gdi_draws_it(void) {
    start(0);
    TEXTMETRICA metrics;
    SelectObject(device, CreateFontA(20, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, NONANTIALIASED_QUALITY, 0, "System"));
    EXPECT(GetTextMetricsA(device, &metrics) && wglUseFontBitmapsA(device, 0, 128, 1000));
    glClear(GL_COLOR_BUFFER_BIT);
    glRasterPos2i(-1, 0);
    glListBase(1000);
    glCallLists(3, GL_UNSIGNED_BYTE, "Fgy");
    glFinish();
    static unsigned drawn[WIDTH * HEIGHT], written[WIDTH * HEIGHT];
    capture(drawn);
    PatBlt(device, 0, 0, WIDTH, HEIGHT, BLACKNESS);
    SetTextColor(device, RGB(255, 255, 255));
    SetBkColor(device, 0);
    int advances[3];
    for (int n = 0; n < 3; n++)
        GetCharWidth32A(device, "Fgy"[n], "Fgy"[n], &advances[n]);
    ExtTextOutA(device, 0, HEIGHT / 2 - metrics.tmAscent, 0, NULL, "Fgy", 3, advances);
    capture(written);
    EXPECT(memchr(drawn, 0xff, sizeof drawn) && !memcmp(drawn, written, sizeof drawn));
}

#define EACH_SAVED(step) step(6) step(7) step(8) step(9) step(10) step(11) step(12) step(13) step(14) step(15)
#define LOAD(n) "movups 16*" #n "-96(%0), %%xmm" #n "\n"
#define STORE(n) "movups %%xmm" #n ", 16*" #n "-96(%0)\n"

/* The compiler has no use for these registers between the two statements. */
static void kernels_keep_the_registers_that_windows_saves(void) {
    static unsigned char before[160], after[160];
    for (unsigned n = 0; n < sizeof before; n++)
        before[n] = n + 1;
    start(PFD_DOUBLEBUFFER);
    glEnable(GL_LIGHTING);
    glEnable(GL_FOG);
    __asm__ volatile(EACH_SAVED(LOAD) : : "r"(before) : "memory");
    glRecti(-1, -1, 1, 1);
    glFinish();
    __asm__ volatile(EACH_SAVED(STORE) : : "r"(after) : "memory");
    EXPECT(!memcmp(before, after, sizeof before));
}

int main(void) {
    RegisterClassA(&(WNDCLASSA){.lpfnWndProc = DefWindowProcA, .lpszClassName = "plain"});
    RUN(a_swap_shows_the_back_buffer);
    RUN(a_single_buffer_shows_at_a_flush);
    RUN(the_buffers_follow_the_window);
    RUN(a_bitmap_can_be_drawn_to);
    RUN(the_nearest_format_is_chosen_and_set_once);
    RUN(attributes_choose_a_multisampled_format);
    RUN(attributes_choose_a_version);
    RUN(contexts_share_and_copy);
    RUN(the_swap_interval_is_kept);
    RUN(a_context_is_current_on_one_thread_until_that_ends);
    RUN(a_font_looks_as_gdi_draws_it);
    RUN(kernels_keep_the_registers_that_windows_saves);
    return report();
}
