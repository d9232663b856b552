//! The capabilities of `glEnable`.

use gl::*;

use super::output::draw_buffer;
use super::viewports::viewport_index;
use crate::context::Context;
use crate::context::enables::{locate, unit_bit, with_bit};
use crate::prelude::*;

impl Context {
    /// Whether a capability is on; for those of texture units, on the active one.
    pub fn enabled(&self, capability: GLenum) -> bool {
        self.capability(capability).unwrap_or(capability == MULTISAMPLE)
    }

    /// `None` if this context has no such capability.
    pub fn capability(&self, capability: GLenum) -> Option<bool> {
        let enables = &self.settings.enables;
        match locate(capability) {
            _ if capability == BLEND => Some(enables.blend & 1 != 0),
            _ if capability == SCISSOR_TEST => Some(enables.scissor & 1 != 0),
            Some((bit, run)) => run.3.includes(self.version).then_some(enables.bits >> bit & 1 != 0),
            None if self.api != Api::Compatibility => None,
            None => match unit_bit(capability) {
                Some(bit) => {
                    Some(enables.units.get(self.active_texture).is_some_and(|bits| bits >> bit & 1 != 0))
                }
                None => self.client_state(capability),
            },
        }
    }

    fn set_capability(&mut self, capability: GLenum, on: bool) -> Result {
        let legacy = self.api == Api::Compatibility;
        match (unit_bit(capability), capability) {
            (Some(bit), _) if legacy => {
                let unit = self.coordinate_unit()?;
                let bits = &mut self.settings.enables.units[unit];
                *bits = with_bit(*bits, bit, on);
            }
            (_, BLEND) => self.settings.enables.blend = if on { u8::MAX } else { 0 },
            (_, SCISSOR_TEST) => self.settings.enables.scissor = if on { u16::MAX } else { 0 },
            _ if locate(capability).is_some_and(|(_, run)| run.3.includes(self.version)) => {
                self.settings.enables.set(capability, on);
                self.track_color_material();
            }
            _ if legacy => self.set_client_state(capability, on)?,
            _ => return Err(bad_enum("capability", capability)),
        }
        Ok(())
    }

    #[doc(alias = "glEnable")]
    pub fn enable(&mut self, capability: GLenum) -> Result {
        self.set_capability(capability, true)
    }

    #[doc(alias = "glDisable")]
    pub fn disable(&mut self, capability: GLenum) -> Result {
        self.set_capability(capability, false)
    }

    #[doc(alias = "glIsEnabled")]
    pub fn is_enabled(&mut self, capability: GLenum) -> Result<bool> {
        self.capability(capability).ok_or_else(|| bad_enum("capability", capability))
    }

    #[doc(alias = "glIsEnabledi")]
    pub fn is_enabled_for(&mut self, capability: GLenum, index: usize) -> Result<bool> {
        let enables = &self.settings.enables;
        match capability {
            BLEND => Ok(enables.blend >> draw_buffer(index)? & 1 != 0),
            SCISSOR_TEST if self.version.has(Feature::ViewportArrays) => {
                Ok(enables.scissor >> viewport_index(index)? & 1 != 0)
            }
            _ => Err(bad_enum("indexed capability", capability)),
        }
    }

    fn set_capability_for(&mut self, capability: GLenum, index: usize, on: bool) -> Result {
        self.is_enabled_for(capability, index)?;
        let enables = &mut self.settings.enables;
        match capability {
            BLEND => enables.blend = with_bit(enables.blend, index, on),
            _ => enables.scissor = with_bit(enables.scissor, index, on),
        }
        Ok(())
    }

    #[doc(alias = "glEnablei")]
    pub fn enable_for(&mut self, capability: GLenum, index: usize) -> Result {
        self.set_capability_for(capability, index, true)
    }

    #[doc(alias = "glDisablei")]
    pub fn disable_for(&mut self, capability: GLenum, index: usize) -> Result {
        self.set_capability_for(capability, index, false)
    }
}
