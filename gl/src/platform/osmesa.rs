//! OSMesa: contexts that draw to the caller's memory.

#![allow(non_snake_case)]

use std::ffi::c_void;
use std::sync::Arc;

use super::client_buffer::{ClientBuffer, DepthCopy, PixelLayout};
use super::current::{self, Binding, Registry, Slot};
use super::{contained, desktop_api};
use crate::abi::Address;
use crate::images::{Config, Window};
use crate::prelude::*;

const RGB_565: GLenum = 5;
/// Each format, with the order of its channels.
const FORMATS: [(GLenum, &[usize]); 6] = [
    (gl::RGBA, &[0, 1, 2, 3]),
    (1, &[2, 1, 0, 3]),
    (2, &[3, 0, 1, 2]),
    (gl::RGB, &[0, 1, 2]),
    (4, &[2, 1, 0]),
    (RGB_565, &[0, 1, 2]),
];

const ROW_LENGTH: i32 = 0x10;
const Y_UP: i32 = 0x11;
const WIDTH: i32 = 0x20;
const HEIGHT: i32 = 0x21;
const FORMAT: i32 = 0x22;
const TYPE: i32 = 0x23;
const MAX_WIDTH: i32 = 0x24;
const MAX_HEIGHT: i32 = 0x25;
const DEPTH_BITS: i32 = 0x30;
const STENCIL_BITS: i32 = 0x31;
const ACCUM_BITS: i32 = 0x32;
const PROFILE: i32 = 0x33;
const CORE_PROFILE: i32 = 0x34;
const COMPAT_PROFILE: i32 = 0x35;
const CONTEXT_MAJOR_VERSION: i32 = 0x36;
const CONTEXT_MINOR_VERSION: i32 = 0x37;

pub static ADDRESSES: &[(&str, Address)] = addresses![
    OSMesaCreateContext OSMesaCreateContextExt OSMesaCreateContextAttribs OSMesaDestroyContext
    OSMesaMakeCurrent OSMesaGetCurrentContext OSMesaPixelStore OSMesaGetIntegerv OSMesaGetDepthBuffer
    OSMesaGetColorBuffer OSMesaGetProcAddress OSMesaColorClamp OSMesaPostprocess
];

pub struct OsMesaContext {
    id: usize,
    pub slot: Arc<Slot>,
    format: GLenum,
    channels: &'static [usize],
    config: Config,
}

static CONTEXTS: Registry<OsMesaContext> = Registry::new();

fn current_context() -> Option<Arc<OsMesaContext>> {
    current::inspect(
        |binding| if let Binding::OsMesa(context) = binding { Some(context.clone()) } else { None },
    )
}

/// Logs why a call failed, which OSMesa has no way to tell its caller.
fn refused<T>(reason: &str) -> Option<T> {
    log::info!("OSMesa: {reason}");
    None
}

fn create(attributes: impl Iterator<Item = (i32, i32)>, share: usize) -> Option<usize> {
    let (mut format, mut bits, mut core, mut version) = (gl::RGBA, [0; 3], false, [1, 0]);
    for (name, value) in attributes {
        match (name, value) {
            (FORMAT, _) => format = value as GLenum,
            (DEPTH_BITS..=ACCUM_BITS, 0..) => bits[(name - DEPTH_BITS) as usize] = value,
            (PROFILE, CORE_PROFILE | COMPAT_PROFILE) => core = value == CORE_PROFILE,
            (CONTEXT_MAJOR_VERSION | CONTEXT_MINOR_VERSION, _) => {
                version[(name - CONTEXT_MAJOR_VERSION) as usize] = value
            }
            _ => return refused(&format!("{name:#x} = {value} is not a valid attribute")),
        }
    }
    let &(format, channels) =
        FORMATS.iter().find(|known| known.0 == format).or_else(|| refused("the format is unknown"))?;
    let api = desktop_api(version, core, false).or_else(|| refused("OpenGL 3.3 is the highest version"))?;
    let share_with = if share == 0 {
        None
    } else {
        Some(CONTEXTS.get(share).or_else(|| refused("there is no context to share with"))?)
    };
    let [depth, stencil, accum] = bits;
    let config = Config {
        alpha: channels.len() == 4,
        depth_bits: [0, 16, 24].into_iter().find(|&offered| depth <= offered.into()).unwrap_or(32),
        stencil_bits: if stencil > 0 { 8 } else { 0 },
        accum_bits: if accum > 0 { 16 } else { 0 },
        multisampled: false,
        back_buffer: false,
    };
    let slot = Slot::new(api, 0, share_with.as_ref().map(|other| &*other.slot));
    Some(CONTEXTS.add(|id| OsMesaContext { id, slot, format, channels, config }))
}

fn make_current(id: usize, address: usize, kind: GLenum, size: [i32; 2]) -> Option<()> {
    if id == 0 && address == 0 {
        current::release();
        return Some(());
    }
    let context = CONTEXTS.get(id).or_else(|| refused("there is no such context"))?;
    if address == 0 || size.iter().any(|side| !(1..=kiln::MAX_SIZE as i32).contains(side)) {
        return refused("the buffer is null, empty or too large");
    }
    let kinds: &[_] = if context.format == RGB_565 {
        &[gl::UNSIGNED_SHORT_5_6_5]
    } else {
        &[gl::UNSIGNED_BYTE, gl::UNSIGNED_SHORT, gl::FLOAT]
    };
    if !kinds.contains(&kind) {
        return refused("the type does not fit the context's format");
    }
    // A context that only changes its buffer must not touch the old one, which may be freed already.
    if current_context().is_some_and(|current| current.id == id) {
        current::forget()
    } else {
        current::release()
    }
    let (layout, size) = (PixelLayout { channels: context.channels, kind }, size.map(|side| side as u32));
    let resized = context.slot.with(|gl| {
        let old = gl.client_buffer.take();
        let (row_length, top_first) = old.as_ref().map_or((0, false), |old| (old.row_length, old.top_first));
        let kept = old.filter(|old| old.size == size);
        let resized = kept.is_none();
        gl.client_buffer = Some(ClientBuffer {
            address,
            layout,
            size,
            row_length,
            top_first,
            depth: kept.and_then(|old| old.depth),
        });
        resized
    })?;
    if resized {
        context.slot.attach(Window::new(context.config, size[0], size[1]), size[0], size[1]);
    }
    current::bind(Binding::OsMesa(context)).then_some(())
}

#[unsafe(no_mangle)]
extern "C" fn OSMesaCreateContext(format: GLenum, share: usize) -> usize {
    OSMesaCreateContextExt(format, 24, 8, 0, share)
}

#[unsafe(no_mangle)]
extern "C" fn OSMesaCreateContextExt(
    format: GLenum,
    depth: i32,
    stencil: i32,
    accum: i32,
    share: usize,
) -> usize {
    let attributes =
        [(FORMAT, format as i32), (DEPTH_BITS, depth), (STENCIL_BITS, stencil), (ACCUM_BITS, accum)];
    create_or_null(attributes.into_iter(), share)
}

#[unsafe(no_mangle)]
extern "C" fn OSMesaCreateContextAttribs(attributes: In<i32>, share: usize) -> usize {
    create_or_null(attributes.pairs(0), share)
}

fn create_or_null(attributes: impl Iterator<Item = (i32, i32)>, share: usize) -> usize {
    crate::debug::start_logging();
    contained(|| create(attributes, share)).flatten().unwrap_or(0)
}

#[unsafe(no_mangle)]
extern "C" fn OSMesaDestroyContext(id: usize) {
    contained(|| {
        // The caller's buffer may be freed already, so it gets nothing more.
        CONTEXTS.remove(id)?.slot.with(|gl| {
            gl.client_buffer = None;
            gl.finish_images();
        });
        (OSMesaGetCurrentContext() == id).then(current::forget)
    });
}

#[unsafe(no_mangle)]
extern "C" fn OSMesaMakeCurrent(id: usize, buffer: Out<u8>, kind: GLenum, width: i32, height: i32) -> bool {
    contained(|| make_current(id, buffer.address(), kind, [width, height])).flatten().is_some()
}

#[unsafe(no_mangle)]
extern "C" fn OSMesaGetCurrentContext() -> usize {
    current_context().map_or(0, |context| context.id)
}

/// Works on the buffer of the current context. An error is raised as a GL error.
fn with_current_buffer(work: impl FnOnce(&OsMesaContext, &mut ClientBuffer) -> Result) {
    let Some(context) = current_context() else { return };
    context.slot.with(|gl| {
        if let Some(Err(error)) = gl.client_buffer.as_mut().map(|buffer| work(&context, buffer)) {
            gl.entry = &crate::abi::Entry { name: "OSMesa", obstacles: 0, invalidates: false };
            gl.raise(&error);
        }
    });
}

#[unsafe(no_mangle)]
extern "C" fn OSMesaPixelStore(pname: i32, value: i32) {
    with_current_buffer(|_, buffer| {
        match pname {
            ROW_LENGTH => buffer.row_length = crate::abi::natural(value as isize, "the row length")? as u32,
            Y_UP => buffer.top_first = value == 0,
            _ => return Err(bad_enum("parameter", pname as GLenum)),
        }
        Ok(())
    });
}

#[unsafe(no_mangle)]
extern "C" fn OSMesaGetIntegerv(pname: i32, value: Out<u32>) {
    if pname == MAX_WIDTH || pname == MAX_HEIGHT {
        return value.set(kiln::MAX_SIZE);
    }
    with_current_buffer(|context, buffer| {
        value.set(match pname {
            WIDTH => buffer.size[0],
            HEIGHT => buffer.size[1],
            FORMAT => context.format,
            TYPE => buffer.layout.kind,
            ROW_LENGTH => buffer.row_length,
            Y_UP => u32::from(!buffer.top_first),
            _ => return Err(bad_enum("parameter", pname as GLenum)),
        });
        Ok(())
    });
}

/// Answers a question about one of a context's buffers with its size, one more number and its address.
fn describe(
    found: Option<([u32; 2], u32, usize)>,
    [width, height, detail]: [Out<u32>; 3],
    address: Out<usize>,
) -> bool {
    let (size, number, pointer) = found.unwrap_or_default();
    width.set(size[0]);
    height.set(size[1]);
    detail.set(number);
    address.set(pointer);
    found.is_some()
}

#[unsafe(no_mangle)]
extern "C" fn OSMesaGetColorBuffer(
    id: usize,
    width: Out<u32>,
    height: Out<u32>,
    format: Out<u32>,
    address: Out<usize>,
) -> bool {
    let find = |context: Arc<OsMesaContext>| {
        context.slot.with(|gl| {
            gl.finish().ok()?;
            gl.client_buffer.as_ref().map(|buffer| (buffer.size, context.format, buffer.address))
        })?
    };
    describe(CONTEXTS.get(id).and_then(find), [width, height, format], address)
}

/// From the first call on, every flush brings the copy up to date.
#[unsafe(no_mangle)]
extern "C" fn OSMesaGetDepthBuffer(
    id: usize,
    width: Out<u32>,
    height: Out<u32>,
    bytes: Out<u32>,
    address: Out<usize>,
) -> bool {
    let find = |context: Arc<OsMesaContext>| {
        let bits = context.config.depth_bits;
        context.slot.with(|gl| {
            let buffer = gl.client_buffer.as_mut().filter(|_| bits > 0)?;
            if buffer.depth.is_none() {
                let words =
                    bytemuck::allocation::try_zeroed_vec(buffer.size[0] as usize * buffer.size[1] as usize)
                        .ok()?;
                buffer.depth = Some(DepthCopy { bits, words });
            }
            let found = (
                buffer.size,
                if bits == 16 { 2 } else { 4 },
                buffer.depth.as_mut()?.words.as_mut_ptr().expose_provenance(),
            );
            gl.finish().ok().map(|()| found)
        })?
    };
    describe(CONTEXTS.get(id).and_then(find), [width, height, bytes], address)
}

#[unsafe(no_mangle)]
extern "C" fn OSMesaGetProcAddress(name: In<u8>) -> *const c_void {
    super::proc_address(name)
}

#[unsafe(no_mangle)]
extern "C" fn OSMesaColorClamp(enable: u8) {
    let clamp = if enable == 0 { crate::state::Clamp::FixedOnly } else { crate::state::Clamp::Always };
    current_context().and_then(|context| context.slot.with(|gl| gl.settings.color.fragment_clamp = clamp));
}

#[unsafe(no_mangle)]
extern "C" fn OSMesaPostprocess(_context: usize, filter: In<u8>, enable: u32) {
    if enable != 0 {
        log::warn!("OSMesaPostprocess: there is no filter {:?}", filter.text(-1));
    }
}
