//! `glClear`, `glClearBuffer` and the clear values.

use kiln::{Attachment, MAX_TARGETS, Rgba};

use super::target::stored_writes;
use crate::arguments::numbers::Values;
use crate::context::Context;
use crate::prelude::*;

/// What each buffer is cleared to, if it is.
#[derive(Default)]
struct Clear {
    colors: [Option<Rgba>; MAX_TARGETS],
    pub depth: Option<f64>,
    pub stencil: Option<i32>,
}

impl Context {
    #[doc(alias = "glClearColor")]
    #[doc(alias = "glClearColorI{i,ui}EXT")]
    pub fn clear_color(&mut self, color: Numbers) {
        self.images.clear.color = std::array::from_fn(|channel| color.double(channel));
    }

    #[doc(alias = "glClearIndex")]
    pub fn clear_index(&mut self, index: f32) {
        self.images.clear.index = index;
    }

    #[doc(alias = "glClearDepth{,f}")]
    pub fn clear_depth(&mut self, depth: f64) {
        self.images.clear.depth = depth.clamp(0.0, 1.0);
    }

    #[doc(alias = "glClearStencil")]
    pub fn clear_stencil(&mut self, stencil: i32) {
        self.images.clear.stencil = stencil;
    }

    #[doc(alias = "glClear")]
    pub fn clear(&mut self, mask: u32) -> Result {
        let legacy = if self.api == Api::Compatibility { gl::ACCUM_BUFFER_BIT } else { 0 };
        let known = gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT | legacy;
        ensure!(mask & !known == 0, INVALID_VALUE, "{mask:#x} has bits that name no buffer");
        let (values, has) = (self.images.clear, |bit: u32| mask & bit != 0);
        self.clear_buffers(&Clear {
            colors: [has(gl::COLOR_BUFFER_BIT).then_some(values.color); MAX_TARGETS],
            depth: has(gl::DEPTH_BUFFER_BIT).then_some(values.depth),
            stencil: has(gl::STENCIL_BUFFER_BIT).then_some(values.stencil),
        })?;
        if has(gl::ACCUM_BUFFER_BIT) { self.clear_accumulation() } else { Ok(()) }
    }

    #[doc(alias = "glClearBuffer{f,i,ui}v")]
    pub fn clear_buffer(&mut self, buffer: GLenum, index: i32, values: Numbers) -> Result {
        let mut clear = Clear::default();
        let count = if buffer == gl::COLOR { MAX_TARGETS } else { 1 };
        match buffer {
            gl::COLOR => {
                clear.colors[index as usize % count] =
                    Some(std::array::from_fn(|channel| values.double(channel)))
            }
            gl::DEPTH if values.is_float() => clear.depth = Some(values.double(0)),
            gl::STENCIL if matches!(values.values, Values::I32(_)) => clear.stencil = Some(values.int(0)),
            _ => return Err(bad_enum("buffer", buffer)),
        }
        ensure!((0..count as i32).contains(&index), INVALID_VALUE, "there is no such buffer {index}");
        if self.images.framebuffers.draw().draws_front_and_back() {
            clear.colors[1] = clear.colors[0];
        }
        self.clear_buffers(&clear)
    }

    #[doc(alias = "glClearBufferfi")]
    pub fn clear_depth_and_stencil(
        &mut self,
        buffer: GLenum,
        index: i32,
        depth: f64,
        stencil: i32,
    ) -> Result {
        if buffer != gl::DEPTH_STENCIL {
            return Err(bad_enum("buffer", buffer));
        }
        ensure!(index == 0, INVALID_VALUE, "there is no such buffer {index}");
        self.clear_buffers(&Clear { depth: Some(depth), stencil: Some(stencil), ..Clear::default() })
    }

    #[doc(alias = "glClearNamedFramebuffer{f,i,ui}v")]
    pub fn clear_named_buffer(&mut self, name: u32, buffer: GLenum, index: i32, values: Numbers) -> Result {
        self.with_draw_framebuffer(name, |gl| gl.clear_buffer(buffer, index, values))
    }

    #[doc(alias = "glClearNamedFramebufferfi")]
    pub fn clear_named_depth_and_stencil(
        &mut self,
        name: u32,
        buffer: GLenum,
        index: i32,
        depth: f64,
        stencil: i32,
    ) -> Result {
        self.with_draw_framebuffer(name, |gl| gl.clear_depth_and_stencil(buffer, index, depth, stencil))
    }

    fn clear_buffers(&mut self, clear: &Clear) -> Result {
        let layers = self.draw_layers()?.unwrap_or(1);
        if self.discards_rendering() {
            return Ok(());
        }
        (0..layers).rev().try_for_each(|layer| {
            self.select_draw_layer(layer);
            self.clear_layer(clear)
        })
    }

    fn clear_layer(&mut self, clear: &Clear) -> Result {
        let (formats, rect) = (self.ready_target()?.colors, self.drawable_rect());
        for (index, target) in clear.colors.into_iter().zip(formats).enumerate() {
            let (Some(color), Some(format)) = target else { continue };
            let encodes = format.is_srgb() && self.enabled(gl::FRAMEBUFFER_SRGB);
            let color = if encodes { kiln::linear_to_srgb(color) } else { format.narrow(color) };
            let writes = stored_writes(self.color_writes(index), format);
            if let Some(image) = self.target_images()?.image_mut(Attachment::Color(index)) {
                image.clear(rect, color, writes)?;
            }
        }
        let depth = clear.depth.filter(|_| self.depth_writes());
        let stencil_mask = self.parameters.stencil[0].write_mask as u8;
        let framebuffer = self.target_images()?;
        if let Some((depth, image)) = depth.zip(framebuffer.image_mut(Attachment::Depth)) {
            image.clear(rect, [depth.clamp(0.0, 1.0); 4], [true; 4])?;
        }
        if let Some((stencil, image)) = clear.stencil.zip(framebuffer.image_mut(Attachment::Stencil)) {
            image.fill(rect, &[stencil as u8], &[stencil_mask])?;
        }
        Ok(())
    }
}
