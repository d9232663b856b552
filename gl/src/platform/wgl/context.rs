//! Making, sharing, copying and destroying contexts.

use std::rc::Rc;
use std::sync::{Arc, Mutex};

use windows_sys::Win32::Foundation::{ERROR_BUSY, ERROR_INVALID_HANDLE, ERROR_INVALID_OPERATION};

use super::call::{Bool, Outcome, call, no_room, require, succeeds};
use super::format::UNKNOWN_ATTRIBUTE;
use super::gdi::DeviceContext;
use super::target::{Target, find_target};
use crate::objects::registry::{Registry, lock};
use crate::platform::current;
use crate::platform::request::{Flaw, Profile, Refusal, Request};
use crate::platform::slot::{Slot, Turn};
use crate::prelude::{In, gl};
use crate::wgl::*;

const ERROR_INVALID_VERSION: u32 = 0x2095;
const ERROR_INVALID_PROFILE: u32 = 0x2096;

pub struct WglContext {
    pub id: usize,
    request: Request,
    /// `wglShareLists` replaces it.
    slot: Mutex<Arc<Slot>>,
}

/// What a thread has made current.
#[derive(Clone)]
pub struct Handles {
    pub context: Arc<WglContext>,
    /// What is drawn to, and what is read.
    pub targets: [(DeviceContext, Target); 2],
}

static CONTEXTS: Registry<WglContext> = Registry::new();

pub fn find_context(id: usize) -> Outcome<Arc<WglContext>> {
    CONTEXTS.get(id).ok_or((ERROR_INVALID_HANDLE, "there is no such context"))
}

impl WglContext {
    fn slot(&self) -> Arc<Slot> {
        lock(&self.slot).clone()
    }

    pub fn turn(&self) -> Outcome<Rc<Turn>> {
        current::turn_for(&self.slot()).ok_or((ERROR_BUSY, "the context is current on another thread"))
    }

    fn handles_if_current(&self) -> Option<Rc<Handles>> {
        current::handles::<Handles>().filter(|handles| handles.context.id == self.id)
    }
}

impl Handles {
    pub fn bind(self) -> Outcome {
        let (turn, drawables) =
            (self.context.turn()?, self.targets.each_ref().map(|it| it.1.drawable.clone()));
        current::flush_for_release();
        current::bind(turn, Some(drawables), self).map_err(no_room)
    }
}

fn new_slot(request: &Request, partner: Option<Arc<Slot>>) -> Outcome<Arc<Slot>> {
    Slot::new(request, partner.as_deref()).map_err(|refusal| match refusal {
        Refusal::Mismatch(reason) => (ERROR_INVALID_OPERATION, reason),
        _ => (ERROR_INVALID_VERSION, refusal.reason()),
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn wglCreateContextAttribsARB(
    device: DeviceContext,
    share: usize,
    attributes: In<i32>,
) -> usize {
    call(|| {
        find_target(device)?;
        let mut request = Request::new(Profile::Core);
        for attribute in attributes.pairs(0).filter(|attribute| *attribute != (CONTEXT_LAYER_PLANE_ARB, 0)) {
            request.take(attribute).map_err(|flaw| match flaw {
                Flaw::Profile => (ERROR_INVALID_PROFILE, "the mask must name one profile"),
                Flaw::ResetStrategy | Flaw::Unknown => UNKNOWN_ATTRIBUTE,
            })?;
        }
        let partner = (share != 0).then(|| find_context(share)).transpose();
        let partner = partner.map_err(|(_, reason)| (ERROR_INVALID_OPERATION, reason))?;
        let slot = Mutex::new(new_slot(&request, partner.map(|other| other.slot()))?);
        Ok(CONTEXTS.add(|id| WglContext { id, request, slot }))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn wglCreateContext(device: DeviceContext) -> usize {
    wglCreateContextAttribsARB(device, 0, In::null())
}

#[unsafe(no_mangle)]
extern "C" fn wglDeleteContext(id: usize) -> Bool {
    succeeds(|| {
        let context = find_context(id)?;
        context.turn()?;
        if context.handles_if_current().is_some() {
            current::release();
        }
        CONTEXTS.remove(id);
        Ok(())
    })
}

/// A context's defaults live among its shared objects, so the one that joins is made anew.
#[unsafe(no_mangle)]
extern "C" fn wglShareLists(owner: usize, joiner: usize) -> Bool {
    succeeds(|| {
        let (owner, joiner) = (find_context(owner)?.slot(), find_context(joiner)?);
        let old = joiner.turn()?;
        if old.slot().shares_with(&owner) {
            return Ok(());
        }
        let is_empty = old.with(|gl| !gl.shared.has_names()) == Some(true);
        require(is_empty, ERROR_INVALID_OPERATION, "the second context has objects already")?;
        *lock(&joiner.slot) = new_slot(&joiner.request, Some(owner))?;
        if let Some(handles) = joiner.handles_if_current() {
            Handles::clone(&handles).bind()?;
        }
        // The textures that are bound belong to the old objects.
        joiner.turn()?.copy_state(&old, gl::ALL_ATTRIB_BITS & !gl::TEXTURE_BIT);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn wglCopyContext(source: usize, target: usize, mask: u32) -> Bool {
    succeeds(|| {
        let (source, target) = (find_context(source)?.turn()?, find_context(target)?.slot());
        target.take_turn().ok_or((ERROR_BUSY, "the target is current"))?.copy_state(&source, mask);
        Ok(())
    })
}
