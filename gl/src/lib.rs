//! OpenGL, OSMesa and EGL entry points for kiln.
