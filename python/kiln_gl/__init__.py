"""OpenGL on the CPU. Call `activate` before importing MuJoCo, PyOpenGL or moderngl."""

import ctypes
import os
from collections.abc import Mapping
from pathlib import Path

__all__ = ["LIBRARY_DIRECTORY", "activate", "environment"]

LIBRARY_DIRECTORY = Path(__file__).resolve().parent / "lib"
_HEADLESS = ("osmesa", "egl")
_WINDOWED = ("glfw", "glx", "x11")


def _platforms(base: Mapping[str, str]) -> tuple[str, str]:
    """The values of MUJOCO_GL and PYOPENGL_PLATFORM. The one that the user left open follows the other."""
    mujoco, pyopengl = (base.get(name, "").strip().lower() for name in ("MUJOCO_GL", "PYOPENGL_PLATFORM"))
    if mujoco in _WINDOWED or pyopengl in _WINDOWED:
        known = _WINDOWED + _HEADLESS
        return (mujoco if mujoco in known else "glfw", pyopengl if pyopengl in known else "glx")
    headless = next((wish for wish in (mujoco, pyopengl) if wish in _HEADLESS), _HEADLESS[0])
    return headless, headless


def environment(base: Mapping[str, str] = os.environ) -> dict[str, str]:
    """The variables that put a new process on kiln, given the environment that it would have otherwise.

    OSMesa is used unless MUJOCO_GL or PYOPENGL_PLATFORM asks for EGL or for a window.
    """
    mujoco, pyopengl = _platforms(base)
    ours = str(LIBRARY_DIRECTORY)
    others = [folder for folder in base.get("LD_LIBRARY_PATH", "").split(":") if folder not in ("", ours)]
    return {
        "LD_LIBRARY_PATH": ":".join([ours, *others]),
        "MUJOCO_GL": mujoco,
        "PYOPENGL_PLATFORM": pyopengl,
        "GLCONTEXT_LINUX_LIBGL": str(LIBRARY_DIRECTORY / "libGL.so.1"),
        "GLCONTEXT_LINUX_LIBEGL": str(LIBRARY_DIRECTORY / "libEGL.so.1"),
    }


def activate() -> None:
    """Makes this process, and those that it starts, load kiln when they ask for OpenGL on any platform.

    Raises RuntimeError, and changes nothing, if the process has already loaded another OpenGL.
    """
    aliases = [path for path in LIBRARY_DIRECTORY.iterdir() if path.name != "libkiln_gl.so"]
    for alias in aliases:
        if _loaded(alias.name) not in (None, _loaded(str(alias))):
            raise RuntimeError(
                f"another {alias.name} is already loaded: call kiln_gl.activate() before importing anything "
                "that uses OpenGL, or start the program with the kiln-gl command"
            )
    for alias in aliases:
        ctypes.CDLL(str(alias))
    os.environ.update(environment())


def _loaded(name: str) -> int | None:
    """The handle of the library that `name` leads to, if it is in the process."""
    try:
        return ctypes.CDLL(name, os.RTLD_NOLOAD)._handle
    except OSError:
        return None
