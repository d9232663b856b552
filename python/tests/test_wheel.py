"""Runs real clients on the installed wheel, each in a process of its own."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
LAUNCHER = Path(sys.executable).with_name("kiln-gl")
ACTIVATE = "import kiln_gl; kiln_gl.activate()\n"

MUJOCO = """
import mujoco
model = mujoco.MjModel.from_xml_string('''<mujoco><worldbody>
  <geom size=".5" rgba="1 0 0 1"/><camera name="top" pos="0 0 3"/></worldbody></mujoco>''')
data = mujoco.MjData(model)
mujoco.mj_forward(model, data)
with mujoco.Renderer(model, 64, 64) as renderer:
    renderer.update_scene(data, "top")
    pixels = renderer.render()
    assert pixels[32, 32, 0] > 100 > pixels[32, 32, 2] and not pixels[0, 0].any()
    renderer.enable_depth_rendering()
    assert abs(renderer.render()[32, 32] - 2.5) < 0.01
"""

MODERNGL = """
import moderngl
context = moderngl.create_context(standalone=True, backend="egl")
target = context.simple_framebuffer((4, 4))
target.use()
program = context.program(
    '#version 330\\n'
    'void main() { gl_Position = vec4(ivec2(gl_VertexID % 2, gl_VertexID / 2) * 4 - 1, 0, 1); }',
    '#version 330\\nout vec4 color; void main() { color = vec4(1, 0.2, 0, 1); }')
context.vertex_array(program, []).render(vertices=3)
assert target.read() == bytes([255, 51, 0] * 16)
"""

# GLFW asks for libGLX.so.0, and PyOpenGL must know of the context to keep an array for it.
WINDOW = """
import glfw
from OpenGL import GL
assert glfw.init()
window = glfw.create_window(32, 32, "triangle", None, None)
glfw.make_context_current(window)
GL.glEnableClientState(GL.GL_VERTEX_ARRAY)
GL.glVertexPointer(2, GL.GL_FLOAT, 0, [-1, -1, 3, -1, -1, 3])
GL.glColor3f(1, 0.2, 0)
GL.glDrawArrays(GL.GL_TRIANGLES, 0, 3)
glfw.swap_buffers(window)
GL.glReadBuffer(GL.GL_FRONT)
assert bytes(GL.glReadPixels(9, 9, 1, 1, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE))[:3] == bytes([255, 51, 0])
assert GL.glGetString(GL.GL_RENDERER) == b"kiln"
"""

ONLY_KILN = """
maps = open("/proc/self/maps").read().splitlines()
libraries = {line.split()[-1] for line in maps if any(name in line for name in ("GL", "Mesa", "kiln_gl"))}
foreign = [path for path in libraries if "/site-packages/" not in path]
assert any("libkiln_gl" in path for path in libraries) and not foreign, libraries
"""


def run(*command: str | Path, **variables: str) -> subprocess.CompletedProcess[str]:
    environment = {"PATH": os.environ["PATH"], **variables}
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)


def succeed(*command: str | Path, **variables: str) -> str:
    done = run(*command, **variables)
    assert done.returncode == 0, done.stderr
    return done.stdout


CLIENTS = pytest.mark.parametrize(
    ("client", "variables"),
    [(MUJOCO, {}), (MUJOCO, {"MUJOCO_GL": "egl"}), (MUJOCO, {"KILN_BACKEND": "verify"}), (MODERNGL, {})],
    ids=["mujoco", "mujoco-egl", "mujoco-verify", "moderngl"],
)


@CLIENTS
def test_one_line_puts_a_client_on_kiln(client: str, variables: dict[str, str]) -> None:
    succeed(sys.executable, "-c", ACTIVATE + client + ONLY_KILN, **variables)


@CLIENTS
def test_the_launcher_puts_a_client_on_kiln(client: str, variables: dict[str, str]) -> None:
    succeed(LAUNCHER, sys.executable, "-c", client + ONLY_KILN, **variables)


NEEDS_X = pytest.mark.skipif(not shutil.which("xvfb-run"), reason="Xvfb is not installed")
XVFB_RUN = ("xvfb-run", "--auto-servernum")


@NEEDS_X
@pytest.mark.parametrize(
    ("client", "variables"),
    [
        (WINDOW, {"PYOPENGL_PLATFORM": "glx"}),
        (MUJOCO, {"MUJOCO_GL": "glfw"}),
        (MODERNGL.replace(', backend="egl"', ""), {}),
    ],
    ids=["pyopengl", "mujoco", "moderngl"],
)
def test_windowed_clients_land_on_kiln(client: str, variables: dict[str, str]) -> None:
    succeed(LAUNCHER, *XVFB_RUN, sys.executable, "-c", client + ONLY_KILN, **variables)
    succeed(*XVFB_RUN, sys.executable, "-c", ACTIVATE + client + ONLY_KILN, **variables)


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({}, "osmesa osmesa"),
        ({"PYOPENGL_PLATFORM": "egl"}, "egl egl"),
        ({"MUJOCO_GL": "glfw"}, "glfw glx"),
        ({"MUJOCO_GL": "glx"}, "glx glx"),
        ({"PYOPENGL_PLATFORM": "glx"}, "glfw glx"),
        ({"MUJOCO_GL": "glfw", "PYOPENGL_PLATFORM": "egl"}, "glfw egl"),
    ],
)
def test_the_launcher_respects_the_chosen_platform(variables: dict[str, str], expected: str) -> None:
    assert (
        succeed(LAUNCHER, "sh", "-c", "echo $MUJOCO_GL $PYOPENGL_PLATFORM", **variables).strip() == expected
    )


def test_the_launcher_passes_on_arguments_and_default_signals() -> None:
    assert succeed(LAUNCHER, "--", "echo", "--check", "--", "-h") == "--check -- -h\n"
    assert run(LAUNCHER, "sh", "-c", "yes | head -n 1").stderr == ""


def report(output: str) -> dict[str, str]:
    return {name: line.strip() for name, _, line in (line.partition(":") for line in output.splitlines())}


def test_the_check_describes_each_platform_or_says_why_it_cannot() -> None:
    lines = report(succeed(LAUNCHER, "--check", KILN_THREADS="3"))
    for platform in ("OSMesa", "EGL"):
        assert re.fullmatch(r"kiln, OpenGL 4\.5 .*, \w.*, 3 threads", lines[platform])
    assert lines["GLX"].startswith("not available: DISPLAY is not set")
    assert "interpreter" in report(succeed(LAUNCHER, "--check", KILN_BACKEND="fallback"))["EGL"]


@NEEDS_X
def test_the_check_makes_windows() -> None:
    lines = report(succeed(LAUNCHER, *XVFB_RUN, LAUNCHER, "--check"))
    assert all(lines[platform].startswith("kiln, ") for platform in ("EGL on X11", "GLX")), lines


def test_the_check_fails_when_another_library_gets_in_first(tmp_path: Path) -> None:
    other = tmp_path / "other.so"
    succeed("cc", "-shared", "-xc", os.devnull, "-Wl,-soname,libOSMesa.so.8", "-o", other)
    done = run(LAUNCHER, "--check", LD_PRELOAD=str(other))
    assert done.returncode == 1
    assert report(done.stdout)["OSMesa"].startswith(f"failed: {other}")


def test_activating_again_and_in_a_child_is_harmless() -> None:
    child = (
        f"import subprocess, sys; subprocess.run([sys.executable, '-c', {ACTIVATE + MODERNGL!r}], check=True)"
    )
    succeed(sys.executable, "-c", ACTIVATE + MODERNGL + ACTIVATE + child)


def test_activating_too_late_is_an_error(tmp_path: Path) -> None:
    other = tmp_path / "libGL.so.1"
    succeed("cc", "-shared", "-xc", os.devnull, "-Wl,-soname,libGL.so.1", "-o", other)
    done = run(sys.executable, "-c", f"import ctypes; ctypes.CDLL({str(other)!r})\n{ACTIVATE}")
    assert "another libGL.so.1 is already loaded" in done.stderr


def test_the_launcher_names_a_missing_program_and_passes_on_the_exit_status() -> None:
    assert "cannot run no-such-program" in run(LAUNCHER, "no-such-program").stderr
    assert run(LAUNCHER, "sh", "-c", "exit 7").returncode == 7


def test_the_pyopengl_example(tmp_path: Path) -> None:
    picture = tmp_path / "triangle.ppm"
    assert "kiln" in succeed(LAUNCHER, sys.executable, EXAMPLES / "triangle.py", picture)
    pixels = np.array(Image.open(picture))
    assert not pixels[0, 0].any()
    assert [pixels[y, x].argmax() for x, y in [(40, 220), (216, 220), (128, 50)]] == [0, 1, 2]


def test_the_dask_example_gives_the_same_frames_however_they_are_spread(tmp_path: Path) -> None:
    batches = []
    for workers in ("1", "2"):
        folder = tmp_path / workers
        succeed(sys.executable, EXAMPLES / "dask_frames.py", folder, "--frames", "12", "--workers", workers)
        batches.append([path.read_bytes() for path in sorted(folder.iterdir())])
    assert batches[0] == batches[1]
    assert len(set(batches[0])) == 12
