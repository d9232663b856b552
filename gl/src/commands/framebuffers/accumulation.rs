//! The accumulation buffer, which only a window can have.

use kiln::{Attachment, Image, Rect, Rgba};

use crate::context::Context;
use crate::formats::external::Class;
use crate::objects::config::ACCUMULATION_FORMAT;
use crate::objects::framebuffer::FRONT;
use crate::prelude::*;

/// Replaces each pixel in `rect` with what `update` makes of it and of the pixel that `read` gives.
fn combine(
    image: &mut Image,
    rect: Rect,
    read: impl Fn(Rect, &mut [Rgba]) -> Result,
    update: impl Fn(usize, f64, f64) -> f64,
) -> Result {
    let (mut values, mut others) = (vec![[0.0; 4]; rect.width as usize], vec![[0.0; 4]; rect.width as usize]);
    for y in (rect.y..).take(if rect.is_empty() { 0 } else { rect.height as usize }) {
        let row = Rect { y, height: 1, ..rect };
        image.read_values(row, &mut values)?;
        read(row, &mut others)?;
        for (value, other) in values.iter_mut().zip(&others) {
            *value = std::array::from_fn(|channel| update(channel, value[channel], other[channel]));
        }
        image.write_values(row, &values)?;
    }
    Ok(())
}

impl Context {
    pub(super) fn has_accumulation(&self) -> bool {
        let window = self.images.window.as_ref();
        self.images.framebuffers.draw.name() == 0
            && window.is_some_and(|window| window.draw.config.accumulation)
    }

    /// The buffer of a context that [has one](Self::has_accumulation).
    pub fn accumulation(&mut self) -> Result<&mut Image> {
        let rect = self.ready_target()?.extent.rect;
        let kept = &mut self.images.window.as_mut().expect("the caller has checked").accumulation;
        match kept.take().filter(|image| image.rect() == rect) {
            Some(image) => Ok(kept.insert(image)),
            None => Ok(kept.insert(Image::new(ACCUMULATION_FORMAT, rect.width, rect.height)?)),
        }
    }

    #[doc(alias = "glClearAccum")]
    pub fn clear_accum(&mut self, color: Numbers) {
        self.images.clear.accumulation =
            std::array::from_fn(|channel| color.double(channel).clamp(-1.0, 1.0));
    }

    pub(super) fn clear_accumulation(&mut self) -> Result {
        if self.has_accumulation() && !self.discards_rendering() {
            let (rect, value) = (self.drawable_rect(), self.images.clear.accumulation);
            self.accumulation()?.clear(rect, value, [true; 4])?;
        }
        Ok(())
    }

    #[doc(alias = "glAccum")]
    pub fn accum(&mut self, operation: GLenum, factor: f64) -> Result {
        // Each operation but RETURN is `kept * stored + taken * colour + added`.
        let [kept, taken, added] = match operation {
            gl::ACCUM => [1.0, factor, 0.0],
            gl::LOAD => [0.0, factor, 0.0],
            gl::ADD => [1.0, 0.0, factor],
            gl::MULT | gl::RETURN => [factor, 0.0, 0.0],
            _ => return Err(bad_enum("operation", operation)),
        };
        ensure!(self.has_accumulation(), INVALID_OPERATION, "there is no accumulation buffer");
        ensure!(self.images.framebuffers.read.name() == 0, INVALID_OPERATION, "another framebuffer is read");
        self.ready_target()?;
        let rect = if self.discards_rendering() { Rect::default() } else { self.drawable_rect() };
        if operation == gl::RETURN {
            let (stored, writes) = (self.accumulation()?.clone(), self.color_writes(0));
            let read = |row, values: &mut [Rgba]| Ok(stored.read_values(row, values)?);
            for index in [0, FRONT] {
                if let Some(image) = self.target_images()?.image_mut(Attachment::Color(index)) {
                    combine(
                        image,
                        rect,
                        read,
                        |c, color, stored| if writes[c] { stored * factor } else { color },
                    )?;
                }
            }
            return Ok(());
        }
        let colors = (taken != 0.0).then(|| self.read_snapshot(Class::Color, rect)).transpose()?;
        // Holding the colours again while the snapshot holds them would copy them.
        let colors = colors.map(|colors| colors.cropped(rect)).transpose()?;
        let read = |row: Rect, values: &mut [Rgba]| {
            colors.as_ref().map_or(Ok(()), |c| c.read_row([0, row.y - rect.y], values))
        };
        combine(self.accumulation()?, rect, read, |_, stored, color| kept * stored + taken * color + added)
    }
}
