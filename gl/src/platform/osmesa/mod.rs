//! OSMesa: contexts that draw to the caller's memory.

#![allow(non_snake_case)]

mod client_buffer;

use std::ffi::c_void;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use self::client_buffer::{ClientBuffer, DepthCopy, PixelLayout};
use super::request::{Profile, Request};
use super::slot::Slot;
use super::{configs, contained, current};
use crate::abi::Address;
use crate::context::status::Entry;
use crate::objects::config::{Buffering, Channels, Config};
use crate::objects::drawable::Drawable;
use crate::objects::registry::{Registry, lock};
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

static ENTRY: Entry = Entry { name: "OSMesa", obstacles: 0, invalidates: false };

struct OsMesaContext {
    id: usize,
    slot: Arc<Slot>,
    format: GLenum,
    channels: &'static [usize],
    config: Config,
    buffer: Arc<Mutex<ClientBuffer>>,
    drawable: Mutex<Option<Arc<Drawable>>>,
}

static CONTEXTS: Registry<OsMesaContext> = Registry::new();

fn current_context() -> Option<Arc<OsMesaContext>> {
    current::handles().as_deref().cloned()
}

/// Logs why a call failed, which OSMesa has no way to tell its caller.
fn refused<T>(reason: &str) -> Option<T> {
    log::info!("OSMesa: {reason}");
    None
}

fn create(attributes: impl Iterator<Item = (i32, i32)>, share: usize) -> Option<usize> {
    let (mut format, mut bits, mut request) = (gl::RGBA, [0; 3], Request::new(Profile::Compatibility));
    for (name, value) in attributes {
        match (name, value) {
            (FORMAT, _) => format = value as GLenum,
            (DEPTH_BITS..=ACCUM_BITS, 0..) => bits[(name - DEPTH_BITS) as usize] = value,
            (PROFILE, CORE_PROFILE) => request.profile = Profile::Core,
            (PROFILE, COMPAT_PROFILE) => request.profile = Profile::Compatibility,
            (CONTEXT_MAJOR_VERSION | CONTEXT_MINOR_VERSION, _) => {
                request.version[(name - CONTEXT_MAJOR_VERSION) as usize] = value
            }
            _ => return refused(&format!("{name:#x} = {value} is not a valid attribute")),
        }
    }
    let &(format, channels) =
        FORMATS.iter().find(|known| known.0 == format).or_else(|| refused("the format is unknown"))?;
    let partner = match share {
        0 => None,
        _ => Some(CONTEXTS.get(share).or_else(|| refused("there is no context to share with"))?),
    };
    let slot = Slot::new(&request, partner.as_ref().map(|other| &*other.slot))
        .map_or_else(|refusal| refused(refusal.reason()), Some)?;
    let [depth, stencil, accumulation] = bits;
    let config = Config {
        alpha: channels.len() == 4,
        // Programs read the depths by Mesa's rule, which knows no more than 24 bits and pairs stencil with those.
        depth_bits: match (depth, stencil) {
            (0, _) => 0,
            (..=16, 0) => 16,
            _ => 24,
        },
        stencil: stencil > 0,
        accumulation: accumulation > 0,
        buffering: Buffering::Single,
        ..configs::USUAL
    };
    let (buffer, drawable) = Default::default();
    Some(CONTEXTS.add(|id| OsMesaContext { id, slot, format, channels, config, buffer, drawable }))
}

impl OsMesaContext {
    /// Its drawable, which keeps its pixels while their size and type stay the same.
    fn drawable_for(&self, kind: GLenum, size: [u32; 2]) -> Option<Arc<Drawable>> {
        let channels = match (kind, self.format == RGB_565) {
            (gl::UNSIGNED_SHORT_5_6_5, true) | (gl::UNSIGNED_BYTE, false) => Channels::Bytes,
            (gl::UNSIGNED_SHORT, false) => Channels::Shorts,
            (gl::FLOAT, false) => Channels::Floats,
            _ => return refused("the type does not fit the context's format"),
        };
        let (config, mut kept) = (Config { channels, ..self.config }, lock(&self.drawable));
        if kept.as_ref().is_none_or(|drawable| (drawable.config, drawable.size()) != (config, size)) {
            let drawable = Drawable::new(config, size, Some(Box::new(self.buffer.clone())));
            *kept = Some(drawable.map_or_else(|error| refused(error.reason()), Some)?);
        }
        kept.clone()
    }

    /// Brings the caller's memory up to date, if the context is this thread's.
    fn deliver(&self) {
        if OSMesaGetCurrentContext() == self.id {
            current::run(&ENTRY, |gl| gl.present(false));
        }
    }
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
    let size = size.map(|side| side as u32);
    let drawable = context.drawable_for(kind, size)?;
    // A context that only changes its buffer must not touch the old one, which may be freed already.
    if OSMesaGetCurrentContext() != id {
        current::flush_for_release();
    }
    {
        let mut buffer = lock(&context.buffer);
        if buffer.size != size {
            buffer.depth = None;
        }
        (buffer.address, buffer.size) = (address, size);
        buffer.layout = PixelLayout { channels: context.channels, kind };
    }
    // Mesa lets a program move a context to another thread without releasing it first.
    let turn = current::turn_for(&context.slot).unwrap_or_else(|| Rc::new(context.slot.join_turn()));
    current::bind(turn, Some([drawable.clone(), drawable]), context).ok()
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
    contained(|| create(attributes, share)).flatten().unwrap_or(0)
}

#[unsafe(no_mangle)]
extern "C" fn OSMesaDestroyContext(id: usize) {
    contained(|| {
        // The caller's buffer may be freed already, so it gets nothing more.
        lock(&CONTEXTS.remove(id)?.buffer).address = 0;
        (OSMesaGetCurrentContext() == id).then(current::abandon)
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
    let outcome = work(&context, &mut lock(&context.buffer));
    if outcome.is_err() {
        current::run(&ENTRY, |_| outcome);
    }
}

#[unsafe(no_mangle)]
extern "C" fn OSMesaPixelStore(pname: i32, value: i32) {
    with_current_buffer(|_, buffer| {
        match pname {
            ROW_LENGTH => {
                buffer.row_length =
                    crate::arguments::pointers::natural(value as isize, "the row length")? as u32
            }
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
    let find = || {
        let context = CONTEXTS.get(id)?;
        context.deliver();
        let buffer = lock(&context.buffer);
        (buffer.address != 0).then_some((buffer.size, context.format, buffer.address))
    };
    describe(contained(find).flatten(), [width, height, format], address)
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
    let find = || {
        let context = CONTEXTS.get(id).filter(|context| context.config.depth_bits > 0)?;
        let (drawable, bits) = (lock(&context.drawable).clone()?, context.config.depth_bits);
        let found = {
            let buffer = &mut *lock(&context.buffer);
            if buffer.depth.is_none() {
                let len = buffer.size[0] as usize * buffer.size[1] as usize;
                buffer.depth =
                    Some(DepthCopy { bits, words: bytemuck::allocation::try_zeroed_vec(len).ok()? });
            }
            let address = buffer.depth.as_mut()?.words.as_mut_ptr().expose_provenance();
            (buffer.size, if bits == 16 { 2 } else { 4 }, address)
        };
        context.deliver();
        if OSMesaGetCurrentContext() != id {
            drawable.flush().ok()?;
        }
        Some(found)
    };
    describe(contained(find).flatten(), [width, height, bytes], address)
}

#[unsafe(no_mangle)]
extern "C" fn OSMesaGetProcAddress(name: In<u8>) -> *const c_void {
    super::proc_address(name)
}

#[unsafe(no_mangle)]
extern "C" fn OSMesaColorClamp(enable: u8) {
    let clamp = if enable == 0 {
        crate::tables::names::Clamp::FixedOnly
    } else {
        crate::tables::names::Clamp::Always
    };
    current::with(|gl| gl.settings.color.fragment_clamp = clamp);
}

#[unsafe(no_mangle)]
extern "C" fn OSMesaPostprocess(_context: usize, filter: In<u8>, enable: u32) {
    if enable != 0 {
        log::warn!("OSMesaPostprocess: there is no filter {:?}", filter.text(-1));
    }
}
