//! Choosing a pixel format.

use windows_sys::Win32::Foundation::ERROR_INVALID_PARAMETER;
use windows_sys::Win32::Graphics::OpenGL::{
    PFD_DEPTH_DONTCARE, PFD_DOUBLEBUFFER, PFD_DOUBLEBUFFER_DONTCARE, PFD_DRAW_TO_BITMAP,
    PIXELFORMATDESCRIPTOR,
};

use super::call::{Bool, call, succeeds};
use super::format::{FORMATS, UNKNOWN_ATTRIBUTE, attribute, descriptor};
use super::gdi::DeviceContext;
use crate::platform::configs::Wishes;
use crate::prelude::{In, Out};
use crate::wgl::*;

/// How far a format is from a wish: first in its buffering, then in bits that it lacks, then in those it wastes.
fn distance(format: &PIXELFORMATDESCRIPTOR, wish: &PIXELFORMATDESCRIPTOR) -> (bool, u32, u32) {
    let wants = |flag| wish.dwFlags & flag != 0;
    let is_misbuffered = match format.dwFlags & PFD_DOUBLEBUFFER != 0 {
        true if wants(PFD_DRAW_TO_BITMAP) => true,
        is_double => !wants(PFD_DOUBLEBUFFER_DONTCARE) && is_double != wants(PFD_DOUBLEBUFFER),
    };
    let bits = [
        (format.cColorBits, wish.cColorBits),
        (format.cAlphaBits, wish.cAlphaBits),
        (format.cAccumBits, wish.cAccumBits),
        // Drivers give a depth buffer to those who ask for none, and programs have come to rely on that.
        (
            format.cDepthBits,
            if wish.cDepthBits == 0 && !wants(PFD_DEPTH_DONTCARE) { 24 } else { wish.cDepthBits },
        ),
        (format.cStencilBits, wish.cStencilBits),
    ];
    let lacked = bits.iter().map(|(has, wished)| u32::from(wished.saturating_sub(*has))).sum();
    (is_misbuffered, lacked, bits.iter().map(|(has, wished)| u32::from(has.saturating_sub(*wished))).sum())
}

/// The nearest format. Of those that this structure cannot tell apart, the plain one comes first.
#[unsafe(no_mangle)]
extern "C" fn wglChoosePixelFormat(_device: DeviceContext, wish: In<PIXELFORMATDESCRIPTOR>) -> i32 {
    call(|| {
        let wish = wish.slice(1).first().ok_or((ERROR_INVALID_PARAMETER, "there is no description"))?;
        let nearest = FORMATS.iter().zip(1..).min_by_key(|(config, _)| distance(&descriptor(**config), wish));
        Ok(nearest.map_or(0, |(_, number)| number))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn wglChoosePixelFormatARB(
    _device: DeviceContext,
    integers: In<i32>,
    floats: In<f32>,
    room: u32,
    numbers: Out<i32>,
    count: Out<u32>,
) -> Bool {
    succeeds(|| {
        let floats = floats.pairs(0.0).map(|(name, value)| (name as i32, value as i32));
        // A program that can do with either way of swapping can do with a copy.
        let is_binding = |wish: &(i32, i32)| wish.0 != SWAP_METHOD_ARB || wish.1 == SWAP_COPY_ARB;
        let wishes = Wishes::new(integers.pairs(0).chain(floats).filter(is_binding));
        let mut chosen = Vec::new();
        for (&config, number) in FORMATS.iter().zip(1..) {
            if wishes.are_met(0, |name| attribute(config, name)).ok_or(UNKNOWN_ATTRIBUTE)? {
                chosen.push(number);
            }
        }
        let numbers = numbers.slice(chosen.len().min(room as usize));
        numbers.copy_from_slice(&chosen[..numbers.len()]);
        count.set(numbers.len() as u32);
        Ok(())
    })
}
