"""Draws a triangle with PyOpenGL and OSMesa: `kiln-gl python examples/triangle.py triangle.ppm`."""

import sys
from pathlib import Path

import numpy as np
from OpenGL import GL, osmesa

SIZE = 256


def main(output: Path) -> None:
    pixels = np.zeros((SIZE, SIZE, 4), np.uint8)
    context = osmesa.OSMesaCreateContextExt(osmesa.OSMESA_RGBA, 24, 0, 0, None)
    if not osmesa.OSMesaMakeCurrent(context, pixels, GL.GL_UNSIGNED_BYTE, SIZE, SIZE):
        sys.exit("cannot make an OSMesa context")

    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    GL.glEnableClientState(GL.GL_VERTEX_ARRAY)
    GL.glEnableClientState(GL.GL_COLOR_ARRAY)
    GL.glVertexPointer(2, GL.GL_FLOAT, 0, np.array([[-0.8, -0.8], [0.8, -0.8], [0, 0.8]], np.float32))
    GL.glColorPointer(3, GL.GL_FLOAT, 0, np.identity(3, np.float32))
    GL.glDrawArrays(GL.GL_TRIANGLES, 0, 3)
    GL.glFinish()

    output.write_bytes(f"P6 {SIZE} {SIZE} 255\n".encode() + pixels[::-1, :, :3].tobytes())
    print(f"{GL.glGetString(GL.GL_RENDERER).decode()} drew {output}")
    osmesa.OSMesaDestroyContext(context)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "triangle.ppm"))
