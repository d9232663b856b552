//! What the specification says of each command, and the registry does not.
//!
//! Patterns leave out the `gl`, and may start or end with `*`.

/// Legal between `glBegin` and `glEnd`. These handlers deal with batches and display lists themselves.
const VERTEX: &str = "Begin End Vertex2* Vertex3* Vertex4* VertexP2* VertexP3* VertexP4* Color3* Color4* \
    ColorP3* ColorP4* Normal3* NormalP3* SecondaryColor3* SecondaryColorP3* FogCoordf* FogCoordd* \
    TexCoord1* TexCoord2* TexCoord3* TexCoord4* TexCoordP1* TexCoordP2* TexCoordP3* TexCoordP4* \
    MultiTexCoord* EdgeFlag EdgeFlagv Material* ArrayElement PrimitiveRestartNV \
    VertexAttrib1* VertexAttrib2* VertexAttrib3* VertexAttrib4* VertexAttribI1* VertexAttribI2* \
    VertexAttribI3* VertexAttribI4* VertexAttribP1* VertexAttribP2* VertexAttribP3* VertexAttribP4* \
    VertexAttribL1* VertexAttribL2* VertexAttribL3* VertexAttribL4*";

/// Legal between `glBegin` and `glEnd`, and compiled like any other command.
const BETWEEN_VERTICES: &str =
    "CallList CallLists EvalCoord* EvalPoint* Indexd* Indexf* Indexi* Indexs* Indexub*";

/// Draws of one instance. These handlers decide when the short draws before them are drawn.
const PLAIN_DRAWS: &str = "DrawArrays DrawElements DrawElementsBaseVertex DrawRangeElements* MultiDrawArrays \
    MultiDrawElements MultiDrawElementsBaseVertex";

/// Like the plain draws, these handlers are called for compiling too, and see that in the context's status.
const COPY_PIXELS: &str = "TexImage* TexSubImage* CompressedTex* DrawPixels Bitmap PolygonStipple PixelMap*";

/// Executed at once while a display list is compiled.
const NOT_COMPILED: &str = "Gen* Delete* Create* Is* Get* Are* Check* NewList EndList Flush* Finish \
    FeedbackBuffer SelectBuffer RenderMode *Pointer *PointerEXT InterleavedArrays *ClientState Client* \
    *VertexAttribArray *ClientAttrib PixelStore* ReadPixels ReadnPixels \
    BindBuffer* BufferData BufferSubData MapBuffer* UnmapBuffer CopyBufferSubData TexBuffer* BindVertex* \
    VertexAttribFormat VertexAttribIFormat VertexAttribLFormat VertexAttribBinding VertexBindingDivisor PrimitiveRestartIndex* \
    BindFramebuffer* BindRenderbuffer* Framebuffer* Renderbuffer* Invalidate* Discard* *Multisample \
    TexStorage* Attach* Detach* BindAttribLocation BindFragDataLocation* CompileShader Shader* LinkProgram \
    ValidateProgram ReleaseShaderCompiler TransformFeedbackVaryings *Sync Debug* *DebugGroup Object* \
    *Instanced *InstancedBaseVertex *BaseInstance *Indirect *IndirectCount \
    Named* MapNamed* UnmapNamed* CopyNamed* ClearNamed* BlitNamed* BufferStorage ClearBufferData ClearBufferSubData \
    VertexArray* *VertexArrayAttrib TransformFeedbackBuffer* Texture* CompressedTexture* CopyTexture* \
    BindTextureUnit BindTextures BindSamplers BindImageTexture* ClearTex* CopyImageSubData MemoryBarrier* \
    BindProgramPipeline ActiveShaderProgram ValidateProgramPipeline ProgramBinary ProgramParameteri";

/// Frequent commands after which the next draw need not derive its pipeline and textures again.
const KEEPS_PIPELINE: &str = "*Matrix *Matrixf *Matrixd MatrixMode LoadIdentity Translate* Rotate* Scale* \
    Frustum Ortho *Pointer InterleavedArrays *ClientState ClientActiveTexture *VertexAttribArray \
    BindVertex* BindBuffer MapBuffer* UnmapBuffer BufferData BufferSubData NamedBufferData NamedBufferSubData \
    MapNamed* UnmapNamed* VertexArray* DrawArrays* DrawElements* DrawRangeElements* MultiDraw* \
    ProgramUniform* Rect* CallList* Eval* Uniform1* Uniform2* Uniform3* Uniform4* UniformMatrix* Lightf* Lighti* Is* GetError \
    GetBooleanv GetIntegerv GetFloatv GetDoublev GetUniformLocation GetAttribLocation";

/// Commands that neither change nor show what batched vertices draw.
const KEEPS_BATCH: &str = "GetError Rect* *Pointer *ClientState ClientActiveTexture";

/// Frequent commands that only copy numbers, so that no floating-point mode can matter. Looking at the modes
/// would take longer than they do. Where they go on to derive state or to draw, that code sees to the modes.
const ONLY_COPIES: &str = "Begin End Vertex2f* Vertex3f* Vertex4f* Color3f* Color4f* Normal3f* TexCoord1f* \
    TexCoord2f* TexCoord3f* TexCoord4f* MultiTexCoord2f* Uniform1* Uniform2* Uniform3* Uniform4* UniformMatrix* \
    BindBuffer* BindVertex* BindTexture BindSampler ActiveTexture UseProgram Enable Disable *Pointer \
    *ClientState ClientActiveTexture *VertexAttribArray MatrixMode PushMatrix PopMatrix LoadIdentity LoadMatrixf \
    GetError";

fn matches(patterns: &str, command: &str) -> bool {
    let name = &command["gl".len()..];
    patterns.split_whitespace().any(|pattern| match (pattern.strip_prefix('*'), pattern.strip_suffix('*')) {
        (Some(end), _) => name.ends_with(end),
        (_, Some(start)) => name.starts_with(start),
        _ => name == pattern,
    })
}

pub fn is_vertex_command(command: &str) -> bool {
    matches(VERTEX, command) && !command.ends_with("Pointer")
}

pub fn is_compiled(command: &str) -> bool {
    !is_vertex_command(command) && !matches(NOT_COMPILED, command)
}

pub fn compiles_itself(command: &str) -> bool {
    matches(PLAIN_DRAWS, command) || matches(COPY_PIXELS, command)
}

pub fn computes_with_floats(command: &str) -> bool {
    !matches(ONLY_COPIES, command) && !matches(PLAIN_DRAWS, command)
}

pub fn invalidates_pipeline(command: &str) -> bool {
    !is_vertex_command(command) && !matches(KEEPS_PIPELINE, command)
}

/// The bits of the context's status under which the command cannot simply run.
pub fn obstacles(command: &str, legacy: bool) -> String {
    let between_vertices = is_vertex_command(command) || matches(BETWEEN_VERTICES, command);
    let obstacles = [
        (is_compiled(command), "COMPILING"),
        (!between_vertices, "INSIDE_BEGIN"),
        (!between_vertices && !matches(KEEPS_BATCH, command), "BATCHED"),
        (!matches(PLAIN_DRAWS, command), "COALESCED"),
        (legacy, "NO_LEGACY"),
    ];
    obstacles
        .iter()
        .filter(|(applies, _)| *applies)
        .fold("0".to_owned(), |all, (_, bit)| format!("{all} | status::{bit}"))
}

/// What a command returns when it raises an error.
pub fn failure_value(command: &str) -> &'static str {
    match command {
        "glClientWaitSync" => "gl::WAIT_FAILED",
        "glGetUniformBlockIndex" | "glGetSubroutineIndex" | "glGetProgramResourceIndex" => {
            "gl::INVALID_INDEX"
        }
        _ if matches("*Location *LocationARB *LocationIndex GetFragDataIndex", command) => "-1",
        _ => "Default::default()",
    }
}

/// The columns and rows that the digits in a command's name give to its numbers.
pub fn shape(command: &str) -> [u32; 2] {
    let digits: Vec<u32> = command.chars().filter_map(|c| c.to_digit(10)).collect();
    match digits[..] {
        [columns, rows] if command.contains("Matrix") => [columns, rows],
        [size] if command.contains("Matrix") => [size, size],
        [size] => [1, size],
        _ => [1, 1],
    }
}
