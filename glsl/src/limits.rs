//! What a shader may ask for. `docs/glsl.md` lists these.

/// Bytes in one shader's source.
pub const SOURCE_BYTES: usize = 4 << 20;
/// Tokens that macro expansion may handle in one shader.
pub const EXPANDED_TOKENS: usize = 1 << 20;
/// Levels of expressions within each other; a chain like `a + b + c` has one for each operator.
pub const EXPRESSION_NESTING: u32 = 2048;
/// Levels of statements, of macro arguments and of a directive's expression.
pub const NESTING: u32 = 512;
/// Levels of structures within each other.
pub const STRUCT_NESTING: u32 = 32;
/// Levels of branches, loops and calls within each other, once calls are inlined.
pub const CONTROL_NESTING: u32 = 256;
/// Scalars in a type, so that an `int` can address each. Declaring one costs nothing.
pub const DECLARED_WORDS: u32 = 1 << 30;
/// Scalars in a value that is made whole, or in an input, an output or a uniform that is in use; and
/// fields in a structure, at any depth. An array of all the uniform blocks of a stage must fit.
pub const TYPE_WORDS: u32 = 1 << 18;
/// Scalars that the constant expressions of one shader may handle, and that the interface of a stage may have.
pub const CHECKED_WORDS: usize = 1 << 22;
/// Scalar operations in one stage, once calls are inlined and loops unrolled.
pub const INLINED_OPERATIONS: usize = 1 << 20;
/// Scalars in the large, writable variables of one stage. Of one with constant indices, those that are used.
pub const ARRAY_WORDS: u32 = 1 << 14;
/// Overloads of one function.
pub const OVERLOADS: usize = 256;

/// Generic vertex attributes.
pub const ATTRIBUTES: u32 = 16;
/// Scalars that one stage passes to the next for each vertex.
pub const VARYING_COMPONENTS: u32 = 128;
/// Scalars in the uniforms of one stage, outside blocks.
pub const UNIFORM_COMPONENTS: u32 = 16384;
/// Uniform blocks in one stage.
pub const STAGE_UNIFORM_BLOCKS: u32 = 14;
/// Uniform blocks in a program.
pub const UNIFORM_BLOCKS: u32 = 5 * STAGE_UNIFORM_BLOCKS;
/// Binding points that a program's uniform blocks can choose from.
pub const UNIFORM_BINDINGS: u32 = 84;
/// Bytes in one uniform block.
pub const UNIFORM_BLOCK_BYTES: u32 = 65536;
/// Samplers in one stage.
pub const STAGE_SAMPLERS: u32 = 16;
/// Texture units that a program's samplers can choose from.
pub const TEXTURE_UNITS: u32 = 80;
/// Colour outputs.
pub const DRAW_BUFFERS: u32 = kiln_pipeline::MAX_TARGETS as u32;
/// Clip distances.
pub const CLIP_DISTANCES: u32 = 8;
/// The least and the greatest texel offset.
pub const TEXEL_OFFSETS: [i32; 2] = [-8, 7];
/// Vertices that one run of a geometry shader may emit.
pub const GEOMETRY_VERTICES: u32 = 256;
/// Scalars that one run of a geometry shader may emit.
pub const GEOMETRY_COMPONENTS: u32 = 1024;
/// Vertices in a patch.
pub const PATCH_VERTICES: u32 = 32;
/// Scalars that belong to a patch as a whole.
pub const PATCH_COMPONENTS: u32 = 120;
/// Scalars that a tessellation control shader may write for one patch.
pub const CONTROL_COMPONENTS: u32 = 4096;
/// The finest tessellation.
pub const TESSELLATION_LEVEL: u32 = 64;
/// Buffers that outputs can be recorded in.
pub const RECORDING_BUFFERS: u32 = 4;
/// Scalars of one vertex that can be recorded in one buffer.
pub const RECORDED_COMPONENTS: u32 = 128;
/// Vertex streams that a geometry shader can emit to.
pub const VERTEX_STREAMS: u32 = 4;
/// Runs of a geometry shader for one primitive.
pub const GEOMETRY_INVOCATIONS: u32 = 32;
/// Viewports.
pub const VIEWPORTS: u32 = 16;
/// Cull distances, and clip and cull distances together.
pub const CULL_DISTANCES: u32 = 8;
/// The least and the greatest offset of a gather.
pub const GATHER_OFFSETS: [i32; 2] = [-32, 31];
/// Locations of uniforms.
pub const UNIFORM_LOCATIONS: u32 = 98304;
/// Subroutines in one stage.
pub const SUBROUTINES: u32 = 256;
/// Locations of subroutine uniforms in one stage.
pub const SUBROUTINE_LOCATIONS: u32 = 1024;

/// Storage blocks in one stage.
pub const STAGE_STORAGE_BLOCKS: u32 = 16;
/// Storage blocks in a program.
pub const STORAGE_BLOCKS: u32 = 48;
/// Binding points that a program's storage blocks can choose from.
pub const STORAGE_BINDINGS: u32 = 48;
/// Bytes in one storage block.
pub const STORAGE_BLOCK_BYTES: u32 = 1 << 27;
/// Images in one stage.
pub const STAGE_IMAGES: u32 = 16;
/// Images in a program.
pub const IMAGES: u32 = 48;
/// Image units that a program's images can choose from.
pub const IMAGE_UNITS: u32 = 48;
/// Buffers of atomic counters in one stage or one program, and their binding points.
pub const COUNTER_BUFFERS: u32 = 8;
/// The same, where each of a program's stages counts those that it uses.
pub const COMBINED_COUNTER_BUFFERS: u32 = 5 * COUNTER_BUFFERS;
/// Atomic counters in one stage.
pub const COUNTERS: u32 = 4096;
/// Atomic counters in all of a program's stages.
pub const COMBINED_COUNTERS: u32 = 5 * COUNTERS;
/// Bytes in one buffer of atomic counters.
pub const COUNTER_BUFFER_BYTES: u32 = 4 * COUNTERS;
/// Storage blocks, images and colour outputs in a program.
pub const OUTPUT_RESOURCES: u32 = STORAGE_BLOCKS + IMAGES + DRAW_BUFFERS;
/// Work groups of one dispatch, in each dimension.
pub const WORK_GROUP_COUNT: [u32; 3] = [65535; 3];
/// Invocations of one work group, in each dimension.
pub const WORK_GROUP_SIZE: [u32; 3] = [1024, 1024, 64];
/// Invocations in one work group.
pub const WORK_GROUP_INVOCATIONS: u32 = 1024;
/// Bytes in the shared variables of a compute shader.
pub const SHARED_BYTES: u32 = 32768;
