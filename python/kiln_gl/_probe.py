"""Makes a context on one platform, as a program would, and describes it. It runs in its own process."""

import ctypes
import json
import os
import sys
from collections.abc import Callable
from ctypes import CDLL, byref, c_char_p, c_float, c_int, c_ulong, c_void_p
from typing import Any

SIZE = 4
GL_UNSIGNED_BYTE, GL_RGBA, GL_RENDERER, GL_VERSION = 0x1401, 0x1908, 0x1F01, 0x1F02
EGL_SURFACE_TYPE, EGL_RENDERABLE_TYPE, EGL_NONE, EGL_HEIGHT, EGL_WIDTH = (
    0x3033,
    0x3040,
    0x3038,
    0x3056,
    0x3057,
)
EGL_PBUFFER_BIT, EGL_WINDOW_BIT, EGL_OPENGL_BIT, EGL_OPENGL_API, EGL_PLATFORM_X11 = 1, 4, 8, 0x30A2, 0x31D5
EGL_NATIVE_VISUAL_ID = 0x302E
GLX_RGBA_TYPE, GLX_DRAWABLE_TYPE, GLX_WINDOW_BIT, GLX_VISUAL_ID = 0x8014, 0x8010, 1, 0x800B

# OSMesa draws here for as long as the process lives.
PIXELS = ctypes.create_string_buffer(4 * SIZE * SIZE)


class UnavailableError(Exception):
    """The machine lacks what the platform needs, which is no fault of kiln's."""


def call(library: CDLL, name: str, *arguments: object, returns: type[Any] = c_int) -> Any:  # noqa: ANN401
    """Calls a function that gives 0 or null when it fails."""
    function = getattr(library, name)
    function.restype = returns
    result = function(*arguments)
    if not result:
        raise RuntimeError(f"{name} failed")
    return returns(result)


def integers(*values: int) -> ctypes.Array[c_int]:
    return (c_int * len(values))(*values)


class Window:
    """A window of the screen's default visual, which is never shown."""

    def __init__(self) -> None:
        if not (name := os.environ.get("DISPLAY")):
            raise UnavailableError("DISPLAY is not set; try `kiln-gl xvfb-run kiln-gl --check`")
        try:
            x11 = CDLL("libX11.so.6")
            self.display = call(x11, "XOpenDisplay", None, returns=c_void_p)
        except OSError as error:
            raise UnavailableError(str(error)) from error
        except RuntimeError as error:
            raise UnavailableError(f"cannot open the display {name}") from error
        self.screen = x11.XDefaultScreen(self.display)
        visual = call(x11, "XDefaultVisual", self.display, self.screen, returns=c_void_p)
        self.visual_id = call(x11, "XVisualIDFromVisual", visual, returns=c_ulong).value
        root, black = call(x11, "XDefaultRootWindow", self.display, returns=c_ulong), c_ulong(0)
        shape = (0, 0, SIZE, SIZE, 0, black, black)
        self.id = call(x11, "XCreateSimpleWindow", self.display, root, *shape, returns=c_ulong)
        x11.XSync(self.display, 0)

    def suited(self, configs: list[Any], visual_of: Callable[[c_void_p, object], object]) -> c_void_p:
        """The first of `configs` with this window's visual, which `visual_of` writes through a pointer."""
        for config in map(c_void_p, configs):
            visual = c_int()
            visual_of(config, byref(visual))
            if visual.value == self.visual_id:
                return config
        raise RuntimeError("no configuration has the screen's default visual")


def osmesa() -> CDLL:
    library = CDLL("libOSMesa.so.8")
    context = call(library, "OSMesaCreateContext", GL_RGBA, None, returns=c_void_p)
    call(library, "OSMesaMakeCurrent", context, PIXELS, GL_UNSIGNED_BYTE, SIZE, SIZE, returns=ctypes.c_ubyte)
    return library


def egl(window: Window | None = None) -> CDLL:
    library = CDLL("libEGL.so.1")
    if window:
        display = call(
            library, "eglGetPlatformDisplay", EGL_PLATFORM_X11, window.display, None, returns=c_void_p
        )
    else:
        display = call(library, "eglGetDisplay", None, returns=c_void_p)
    call(library, "eglInitialize", display, None, None)
    call(library, "eglBindAPI", EGL_OPENGL_API)
    kind = EGL_WINDOW_BIT if window else EGL_PBUFFER_BIT
    wishes = integers(EGL_SURFACE_TYPE, kind, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_NONE)
    configs, count = (c_void_p * 1024)(), c_int()
    call(library, "eglChooseConfig", display, wishes, configs, len(configs), byref(count))
    if window:
        config = window.suited(
            configs[: count.value],
            lambda config, visual: library.eglGetConfigAttrib(display, config, EGL_NATIVE_VISUAL_ID, visual),
        )
        surface = call(library, "eglCreateWindowSurface", display, config, window.id, None, returns=c_void_p)
    else:
        config, size = c_void_p(configs[0]), integers(EGL_WIDTH, SIZE, EGL_HEIGHT, SIZE, EGL_NONE)
        surface = call(library, "eglCreatePbufferSurface", display, config, size, returns=c_void_p)
    context = call(library, "eglCreateContext", display, config, None, None, returns=c_void_p)
    call(library, "eglMakeCurrent", display, surface, surface, context)
    return CDLL("libOpenGL.so.0")


def glx() -> CDLL:
    # GLFW, too, asks for this library first.
    window, library, count = Window(), CDLL("libGLX.so.0"), c_int()
    display, wishes = window.display, integers(GLX_DRAWABLE_TYPE, GLX_WINDOW_BIT, 0)
    found = call(library, "glXChooseFBConfig", display, window.screen, wishes, byref(count), returns=c_void_p)
    config = window.suited(
        ctypes.cast(found, ctypes.POINTER(c_void_p))[: count.value],
        lambda config, visual: library.glXGetFBConfigAttrib(display, config, GLX_VISUAL_ID, visual),
    )
    context = call(library, "glXCreateNewContext", display, config, GLX_RGBA_TYPE, None, 1, returns=c_void_p)
    call(library, "glXMakeCurrent", display, window.id, context)
    return CDLL("libGL.so.1")


PLATFORMS: dict[str, Callable[[], CDLL]] = {
    "OSMesa": osmesa,
    "EGL": egl,
    "EGL on X11": lambda: egl(Window()),
    "GLX": glx,
}


def describe(gl: CDLL) -> str:
    """Draws with the current context, which must be kiln's, and says how."""
    renderer, version = (
        call(gl, "glGetString", name, returns=c_char_p).value.decode() for name in (GL_RENDERER, GL_VERSION)
    )
    if renderer != "kiln":
        raise RuntimeError(f"the renderer is {renderer}, and not kiln")
    pixel = ctypes.create_string_buffer(4)
    gl.glRectf(*map(c_float, (-1, -1, 1, 1)))
    gl.glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel)
    if pixel.raw != b"\xff" * 4:
        raise RuntimeError(f"a white rectangle came out as {pixel.raw.hex()}")
    means = ctypes.create_string_buffer(256)
    gl.kilnDescribeRenderer(means, len(means))
    return f"{renderer}, OpenGL {version}, {means.value.decode()}"


def main(platform: str) -> None:
    """Prints whether the platform is in order, and a line about it."""
    try:
        outcome = (True, describe(PLATFORMS[platform]()))
    except UnavailableError as error:
        outcome = (True, f"not available: {error}")
    except (AttributeError, OSError, RuntimeError) as error:
        outcome = (False, f"failed: {error}")
    print(json.dumps(outcome))


if __name__ == "__main__":
    main(sys.argv[1])
