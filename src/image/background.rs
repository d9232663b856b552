//! What part of an image still holds the colour that it was cleared to.

use kiln_pipeline::CELL;

use crate::{Image, Rect};

impl Image {
    /// A pixel, repeated to four bytes, and a rectangle outside which all pixels are known to be that one.
    /// It reads no pixels, so a caller that can fill quickly has only the rectangle to copy.
    ///
    /// ```
    /// use kiln::{Format, Image, Rect, Rows};
    ///
    /// let mut image = Image::new(Format::RGBA8, 256, 256)?;
    /// image.clear(image.rect(), [0.0, 0.0, 1.0, 1.0], [true; 4])?;
    /// image.write(Rect { x: 70, y: 130, width: 1, height: 1 }, &[255; 4], Rows::BOTTOM_UP)?;
    /// assert_eq!(image.background(), Some(([0, 0, 255, 255], Rect { x: 64, y: 128, width: 64, height: 64 })));
    /// # Ok::<(), kiln::Error>(())
    /// ```
    pub fn background(&self) -> Option<([u8; 4], Rect)> {
        let surface = self.surface();
        let starts = |len: u32| (0..len).step_by(CELL as usize);
        let cells = starts(self.height()).flat_map(|y| starts(self.width()).map(move |x| (x, y)));
        let pixel = cells.clone().find_map(|(x, y)| surface.cleared_to(x, y))?;
        let others = cells.filter(|&(x, y)| surface.cleared_to(x, y) != Some(pixel));
        let bounds = others.map(|(x, y)| [x, y, x + CELL, y + CELL]).reduce(|all, cell| {
            [all[0].min(cell[0]), all[1].min(cell[1]), all[2].max(cell[2]), all[3].max(cell[3])]
        });
        let [left, bottom, right, top] = bounds.unwrap_or_default();
        let (width, height) = (right.min(self.width()) - left, top.min(self.height()) - bottom);
        Some((pixel, Rect { x: left as i32, y: bottom as i32, width, height }))
    }
}
