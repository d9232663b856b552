//! Writes the functions that kiln lacks and that programs may link all the same.

use std::collections::BTreeSet;

/// What Debian's `libGL`, `libOpenGL` and `libGLESv2` export, and the registry does not have.
/// `scripts/check-exports` finds what is missing here.
const UNREGISTERED: &str = "
    glAsyncCopyBufferSubDataNVX glAsyncCopyImageSubDataNVX glBindANCCaptureStreamBufferNVX
    glBindTransformFeedbackEXT glBufferDataSysmem glClientWaitSemaphoreui64NVX glClientWaitSyncValueuiNVX
    glColor3x glCompressedTexImage3DNV glCompressedTexSubImage3DNV glCopyTexSubImage3DNV
    glCreateProgressFenceNVX glDebugMessageCallbackOES glDebugMessageControlOES glDebugMessageInsertOES
    glDeleteTransformFeedbacksEXT glDepthRangeArraydvNV glDepthRangeIndexeddNV glDevtoolsCorrelationIdNVX
    glDevtoolsInvokeStreamedCallbackNVX glDrawMeshNV glFenceValueuiNVX glFramebufferParameteriMESA
    glFramebufferTextureLayerNV glGenTransformFeedbacksEXT glGetCompressedTexImageNV
    glGetDebugMessageLogOES glGetFramebufferParameterivMESA glGetNamedBufferParameteri64vEXT
    glGetObjectLabelOES glGetObjectPtrLabelOES glGetPointervOES glGetQueryObjectui64vNV glGetSyncv64NVX
    glGetTexImageNV glGetTexLevelParameterfvNV glGetTexLevelParameterivNV glGetVideoCaptureANCStreamivNVX
    glGpuSyncAcquireNVX glGpuSyncCreateNVX glGpuSyncDestroyNVX glGpuSyncReleaseNVX glIsTransformFeedbackEXT
    glLoadTransformEXT glMultTransformEXT glMultiTexCoord1x glMultiTexCoord1xv glMultiTexCoord2x
    glMultiTexCoord2xv glMultiTexCoord3x glMultiTexCoord3xv glMultiTexCoord4xv glMulticastScissorArrayvNVX
    glMulticastViewportArrayvNVX glMulticastViewportPositionWScaleNVX glNVENCInterOpFunctionNVX
    glObjectLabelOES glObjectPtrLabelOES glPatchParameterfvEXT glPatchParameterfvNV glPatchParameteriNV
    glPauseTransformFeedbackEXT glPopDebugGroupOES glPrimitiveRestart glPushDebugGroupOES glQueryCounterNV
    glResumeTransformFeedbackEXT glSignalSemaphoreui64NVX glTexImage3DNV glTexSubImage3DNV
    glUploadGpuMaskNVX glValidBackBufferHintAutodesk glWaitSemaphoreui64NVX glWaitSyncValueuiNVX
    glWindowBackBufferHintAutodesk glXAllocateMemoryNV glXFreeMemoryNV glXGetDriverConfig
    glXGetRefreshRateSGI glXGetScreenDriver
";

/// A function for each of `registered` that needs one, and for each that the registry lacks.
pub fn generate<'a>(
    registered: impl Iterator<Item = &'a str>,
    needs_no_stub: impl Fn(&str) -> bool,
) -> String {
    let names: BTreeSet<_> = registered.chain(UNREGISTERED.split_whitespace()).collect();
    let function = |name| {
        format!("#[unsafe(no_mangle)]\nextern \"C\" fn {name}() -> usize {{ refuse_call(\"{name}\") }}\n")
    };
    names.into_iter().filter(|name| !needs_no_stub(name)).map(function).collect()
}
