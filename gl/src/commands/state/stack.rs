//! The attribute stacks.

use gl::*;

use crate::context::Context;
use crate::context::stacks::{ClientFrame, ServerFrame};
use crate::prelude::*;
use crate::tables::limits::MAX_STACK_DEPTH;

impl Context {
    #[doc(alias = "glPushAttrib")]
    pub fn push_attrib(&mut self, mask: u32) -> Result {
        ensure!(self.stacks.server.len() < MAX_STACK_DEPTH, STACK_OVERFLOW, "the attribute stack is full");
        let frame = ServerFrame {
            mask,
            settings: self.settings,
            parameters: self.parameters,
            raster_position: self.raster_position,
            color_index: self.immediate.color_index,
            active_texture: self.active_texture,
            list_base: self.lists.base,
            images: self.save_images(mask),
        };
        self.stacks.server.push(frame);
        Ok(())
    }

    #[doc(alias = "glPopAttrib")]
    pub fn pop_attrib(&mut self) -> Result {
        let Some(frame) = self.stacks.server.pop() else {
            refuse!(STACK_UNDERFLOW, "the attribute stack is empty")
        };
        macro_rules! restore {
            ($($group:ident: $($($field:ident).+),+;)*) => {$(
                if frame.mask & $group != 0 {
                    $(self.$($field).+ = frame.$($field).+;)+
                }
            )*};
        }
        restore! {
            COLOR_BUFFER_BIT: settings.color;
            CURRENT_BIT: parameters.current, raster_position;
            DEPTH_BUFFER_BIT: settings.depth;
            EVAL_BIT: settings.grids;
            FOG_BIT: settings.fog, parameters.fog;
            HINT_BIT: settings.hints;
            LIGHTING_BIT: settings.lighting, parameters.lights, parameters.materials, parameters.scene_ambient;
            LINE_BIT: parameters.line_width, parameters.line_stipple;
            MULTISAMPLE_BIT: settings.multisample;
            POINT_BIT: settings.points, parameters.point;
            POLYGON_BIT: settings.polygon, parameters.polygon_offset;
            POLYGON_STIPPLE_BIT: parameters.polygon_stipple;
            SCISSOR_BIT: settings.scissors;
            STENCIL_BUFFER_BIT: settings.stencil, parameters.stencil;
            TEXTURE_BIT: settings.texturing, active_texture;
            TRANSFORM_BIT: settings.transform, parameters.clip_planes;
            VIEWPORT_BIT: settings.viewports, settings.depth_ranges, parameters.other_viewports, parameters.viewport, parameters.depth_range;
        }
        if frame.mask & CURRENT_BIT != 0 {
            self.immediate.color_index = frame.color_index;
        }
        if frame.mask & LIST_BIT != 0 {
            self.lists.base = frame.list_base;
        }
        if frame.mask & TEXTURE_BIT != 0 {
            for (unit, saved) in self.parameters.units.iter_mut().zip(&frame.parameters.units) {
                (unit.object_planes, unit.eye_planes) = (saved.object_planes, saved.eye_planes);
            }
        }
        self.settings.enables.restore(&frame.settings.enables, frame.mask);
        self.track_color_material();
        self.restore_images(frame.images);
        Ok(())
    }

    #[doc(alias = "glPushClientAttrib")]
    pub fn push_client_attrib(&mut self, mask: u32) -> Result {
        ensure!(
            self.stacks.client.len() < MAX_STACK_DEPTH,
            STACK_OVERFLOW,
            "the client attribute stack is full"
        );
        let arrays = (mask & CLIENT_VERTEX_ARRAY_BIT != 0).then(|| self.save_arrays());
        let images = self.save_client_images(mask);
        self.stacks.client.push(ClientFrame { arrays, images });
        Ok(())
    }

    #[doc(alias = "glPopClientAttrib")]
    pub fn pop_client_attrib(&mut self) -> Result {
        let Some(frame) = self.stacks.client.pop() else {
            refuse!(STACK_UNDERFLOW, "the client attribute stack is empty")
        };
        if let Some(arrays) = frame.arrays {
            self.restore_arrays(arrays);
        }
        self.restore_client_images(frame.images);
        Ok(())
    }

    pub(super) fn stack_value(&self, pname: GLenum) -> Option<Value> {
        match pname {
            ATTRIB_STACK_DEPTH => Some(self.stacks.server.len().into()),
            CLIENT_ATTRIB_STACK_DEPTH => Some(self.stacks.client.len().into()),
            _ => None,
        }
    }
}
