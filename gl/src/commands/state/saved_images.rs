//! Saves and restores the image state for the attribute stacks.

use crate::context::Context;
use crate::context::images::Unit;
use crate::context::stacks::{Saved, SavedClient};
use crate::objects::texture::parameters::TextureState;
use crate::prelude::*;
use crate::tables::targets::Target;

const PIXEL_BUFFERS: [GLenum; 2] = [gl::PIXEL_PACK_BUFFER, gl::PIXEL_UNPACK_BUFFER];

impl Context {
    pub fn save_images(&mut self, mask: u32) -> Saved {
        let images = &self.images;
        let states =
            |unit: &Unit| unit.textures.each_ref().map(|handle| self.shared.images.textures[handle].state);
        let units = images.units.iter().filter(|_| mask & gl::TEXTURE_BIT != 0);
        Saved {
            mask,
            clear: images.clear,
            draw_buffers: images.framebuffers.draw().draw_buffers,
            read_buffer: images.framebuffers.read().read_buffer,
            transfer: images.transfer.clone(),
            zoom: images.zoom,
            units: units.map(|unit| (unit.clone(), states(unit))).collect(),
        }
    }

    pub fn restore_images(&mut self, mut saved: Saved) {
        let (has, clear) = (|bit: u32| saved.mask & bit != 0, &mut self.images.clear);
        if has(gl::DEPTH_BUFFER_BIT) {
            clear.depth = saved.clear.depth;
        }
        if has(gl::STENCIL_BUFFER_BIT) {
            clear.stencil = saved.clear.stencil;
        }
        if has(gl::ACCUM_BUFFER_BIT) {
            clear.accumulation = saved.clear.accumulation;
        }
        // Buffers that were saved under another kind of framebuffer stay as they are.
        if has(gl::COLOR_BUFFER_BIT) {
            (clear.color, clear.index) = (saved.clear.color, saved.clear.index);
            self.choose_draw_buffers(&saved.draw_buffers).ok();
        }
        if has(gl::PIXEL_MODE_BIT) {
            saved.transfer.maps = std::mem::take(&mut self.images.transfer.maps);
            (self.images.transfer, self.images.zoom) = (saved.transfer, saved.zoom);
            self.read_buffer(saved.read_buffer).ok();
        }
        for (index, (unit, states)) in saved.units.into_iter().enumerate() {
            self.restore_unit(index, unit, states);
        }
    }

    fn restore_unit(&mut self, index: usize, mut unit: Unit, states: [TextureState; Target::COUNT]) {
        let shared = &mut self.shared.images;
        for ((handle, state), default) in
            unit.textures.iter_mut().zip(states).zip(&self.images.default_unit.textures)
        {
            if handle == default || shared.textures.find(handle.name()) == Some(handle) {
                shared.textures[handle].set_state(state);
            } else {
                *handle = default.clone();
            }
        }
        self.images.units[index].textures = unit.textures;
    }

    pub fn save_client_images(&mut self, mask: u32) -> SavedClient {
        let buffers = PIXEL_BUFFERS.map(|target| self.buffers.bound(target).cloned());
        SavedClient(
            (mask & gl::CLIENT_PIXEL_STORE_BIT != 0)
                .then_some(([self.images.pack, self.images.unpack], buffers)),
        )
    }

    pub fn restore_client_images(&mut self, saved: SavedClient) {
        let Some((stores, buffers)) = saved.0 else { return };
        [self.images.pack, self.images.unpack] = stores;
        for (target, buffer) in PIXEL_BUFFERS.into_iter().zip(buffers) {
            let alive = buffer.filter(|handle| self.shared.buffers.find(handle.name()) == Some(handle));
            self.buffers.restore(target, alive);
        }
    }
}
