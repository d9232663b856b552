//! The functions for overlays and underlays. There is only the main plane.

use windows_sys::Win32::Foundation::ERROR_INVALID_PARAMETER;

use super::call::{Bool, call};
use super::context::wglCreateContext;
use super::gdi::DeviceContext;
use super::make_current::wglSwapBuffers;
use crate::prelude::In;
use crate::wgl::SWAP_MAIN_PLANE;

/// A `WGLSWAP`.
#[repr(C)]
struct Swap {
    device: DeviceContext,
    _flags: u32,
}

fn no_such_plane<T: Default>() -> T {
    call(|| Err((ERROR_INVALID_PARAMETER, "there are no overlays and underlays")))
}

#[unsafe(no_mangle)]
extern "C" fn wglCreateLayerContext(device: DeviceContext, layer: i32) -> usize {
    if layer == 0 { wglCreateContext(device) } else { no_such_plane() }
}

#[unsafe(no_mangle)]
extern "C" fn wglSwapLayerBuffers(device: DeviceContext, planes: i32) -> Bool {
    if planes & SWAP_MAIN_PLANE != 0 { wglSwapBuffers(device) } else { no_such_plane() }
}

/// Gives a bit for each swap that succeeded.
#[unsafe(no_mangle)]
extern "C" fn wglSwapMultipleBuffers(count: u32, swaps: In<Swap>) -> u32 {
    const MOST_SWAPS: u32 = 16;
    let swaps = swaps.slice(count.min(MOST_SWAPS) as usize).iter().enumerate();
    swaps.map(|(index, swap)| (wglSwapBuffers(swap.device) as u32) << index).sum()
}

#[unsafe(no_mangle)]
extern "C" fn wglDescribeLayerPlane() -> Bool {
    no_such_plane()
}

#[unsafe(no_mangle)]
extern "C" fn wglGetLayerPaletteEntries() -> i32 {
    no_such_plane()
}

#[unsafe(no_mangle)]
extern "C" fn wglSetLayerPaletteEntries() -> i32 {
    no_such_plane()
}

#[unsafe(no_mangle)]
extern "C" fn wglRealizeLayerPalette() -> Bool {
    no_such_plane()
}
