//! Making, copying, querying and destroying contexts.

use std::ffi::c_ulong;
use std::sync::Arc;

use x11_dl::xlib::XVisualInfo;

use super::screen::FbConfig;
use super::target::Target;
use super::{
    BAD_ACCESS, BAD_MATCH, BAD_VALUE, Bool, GLX_BAD_CONTEXT, GLX_BAD_FB_CONFIG, GLX_BAD_PROFILE, Opcode,
    Outcome, Xid, call, call_if_open, require,
};
use crate::arguments::pointers::{In, Out};
use crate::glx::*;
use crate::objects::registry::Registry;
use crate::platform::current;
use crate::platform::request::{Flaw, Profile, Refusal, Request};
use crate::platform::slot::Slot;
use crate::platform::x11::XDisplay;

pub struct GlxContext {
    pub id: usize,
    pub slot: Arc<Slot>,
    pub config: FbConfig,
}

/// What a thread has made current.
pub struct Handles {
    pub display: XDisplay,
    pub context: Arc<GlxContext>,
    /// What is drawn to, and what is read.
    pub targets: Option<[(Xid, Arc<Target>); 2]>,
}

static CONTEXTS: Registry<GlxContext> = Registry::new();

/// A context that was destroyed can still be named while it is current.
pub fn find_context(id: usize) -> Outcome<Arc<GlxContext>> {
    let current = || Some(current::handles::<Handles>()?.context.clone()).filter(|context| context.id == id);
    CONTEXTS.get(id).or_else(current).ok_or(GLX_BAD_CONTEXT.because("there is no such context"))
}

fn create(config: FbConfig, share: usize, request: &Request) -> Outcome<usize> {
    let partner = (share != 0).then(|| find_context(share)).transpose()?;
    let slot = Slot::new(request, partner.as_ref().map(|other| &*other.slot)).map_err(|refusal| {
        let code = match refusal {
            Refusal::UnsupportedVersion => GLX_BAD_FB_CONFIG,
            Refusal::UndefinedVersion if request.profile == Profile::Es => GLX_BAD_PROFILE,
            Refusal::UndefinedVersion | Refusal::Mismatch(_) => BAD_MATCH,
        };
        code.because(refusal.reason())
    })?;
    Ok(CONTEXTS.add(|id| GlxContext { id, slot, config }))
}

/// The older functions have no attributes, so their context agrees with the one that it shares with.
fn create_plain(config: FbConfig, share: usize) -> Outcome<usize> {
    let mut request = Request::new(Profile::Compatibility);
    if let Ok(partner) = find_context(share) {
        (request.reports_resets, request.no_error) =
            (partner.slot.options.reports_resets, partner.slot.options.hides_errors());
    }
    create(config, share, &request)
}

fn check_render_type(render_type: i32) -> Outcome {
    require(render_type != COLOR_INDEX_TYPE, BAD_MATCH, "there are no colour-index configurations")?;
    require(render_type == RGBA_TYPE, BAD_VALUE, "there is no such render type")
}

fn parse_request(attributes: In<i32>, config: &FbConfig) -> Outcome<Request> {
    let mut request = Request::new(Profile::Core);
    for (name, value) in attributes.pairs(0) {
        match (name, value) {
            (RENDER_TYPE, _) => check_render_type(value)?,
            (SCREEN, _) if value == config.screen as i32 => {}
            _ => request.take((name, value)).map_err(|flaw| match flaw {
                Flaw::Profile => GLX_BAD_PROFILE.because("the mask must name one profile"),
                Flaw::ResetStrategy => BAD_MATCH.because("there is no such reset strategy"),
                Flaw::Unknown => BAD_VALUE.about(name as u32 as Xid, "an attribute or its value is unknown"),
            })?,
        }
    }
    Ok(request)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXCreateContext(
    display: XDisplay,
    visual: In<XVisualInfo>,
    share: usize,
    _direct: Bool,
) -> usize {
    call(display, Opcode::CreateContext, |display| {
        create_plain(
            display.config_of_visual(visual).ok_or(BAD_VALUE.because("GL cannot use the visual"))?,
            share,
        )
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn glXCreateNewContext(
    display: XDisplay,
    config: usize,
    render_type: i32,
    share: usize,
    _direct: Bool,
) -> usize {
    call(display, Opcode::CreateNewContext, |display| {
        let config = display.config(config)?;
        check_render_type(render_type)?;
        create_plain(config, share)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn glXCreateContextWithConfigSGIX(
    display: XDisplay,
    config: usize,
    render_type: i32,
    share: usize,
    direct: Bool,
) -> usize {
    glXCreateNewContext(display, config, render_type, share, direct)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXCreateContextAttribsARB(
    display: XDisplay,
    config: usize,
    share: usize,
    _direct: Bool,
    attributes: In<i32>,
) -> usize {
    call(display, Opcode::CreateContextAttribsARB, |display| {
        let config = display.config(config)?;
        create(config, share, &parse_request(attributes, &config)?)
    })
}

/// A context that is current lives on until it is released.
#[unsafe(no_mangle)]
pub extern "C" fn glXDestroyContext(display: XDisplay, id: usize) {
    if id != 0 && crate::platform::contained(|| CONTEXTS.remove(id).is_none()) == Some(true) {
        call_if_open(display, Opcode::DestroyContext, |_| find_context(id).map(drop));
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn glXCopyContext(display: XDisplay, source: usize, target: usize, mask: c_ulong) {
    call(display, Opcode::CopyContext, |_| {
        let (source, target) = (find_context(source)?, find_context(target)?);
        require(
            source.config.screen == target.config.screen,
            BAD_MATCH,
            "the contexts have different screens",
        )?;
        let busy = || BAD_ACCESS.because("the target is current, or the source is on another thread");
        let (to, from) =
            (target.slot.take_turn().ok_or_else(busy)?, current::turn_for(&source.slot).ok_or_else(busy)?);
        to.copy_state(&from, mask as u32);
        Ok(())
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn glXIsDirect(display: XDisplay, id: usize) -> Bool {
    call(display, Opcode::IsDirect, |_| if id == 0 { Ok(0) } else { find_context(id).map(|_| 1) })
}

#[unsafe(no_mangle)]
pub extern "C" fn glXQueryContext(display: XDisplay, id: usize, name: i32, value: Out<i32>) -> i32 {
    let status = call(display, Opcode::QueryContext, |_| {
        let config = find_context(id)?.config;
        value.set(match name {
            FBCONFIG_ID => config.id as i32,
            VISUAL_ID => config.visual.id as i32,
            RENDER_TYPE => RGBA_TYPE,
            SCREEN => config.screen as i32,
            _ => return Ok(Some(BAD_ATTRIBUTE)),
        });
        Ok(Some(0))
    });
    status.unwrap_or(BAD_CONTEXT)
}
