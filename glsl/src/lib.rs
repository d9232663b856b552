//! Internal to kiln: GLSL to shader IR.
