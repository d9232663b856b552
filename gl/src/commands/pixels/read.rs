//! `glReadPixels`, and the packing that it shares with `glGetTexImage`.

use kiln::{Format, Rect, Rgba};

use crate::context::Context;
use crate::formats::external::{Class, PixelFormat};
use crate::formats::internal::{Base, Encoding};
use crate::formats::layout::Layout;
use crate::formats::transfer::Transfer;
use crate::objects::storage::{Plane, Snapshot};
use crate::prelude::*;

/// What `glReadPixels` does to values, and `glGetTexImage` does not.
pub struct Packing {
    /// `None` changes nothing.
    transfer: Option<Transfer>,
    clamps: bool,
    /// Luminance is the sum of the colours, and not red alone.
    sums_luminance: bool,
}

impl Packing {
    pub const UNCHANGED: Self = Self { transfer: None, clamps: false, sums_luminance: false };

    fn apply(&self, format: PixelFormat, values: &mut [Rgba]) {
        if let Some(transfer) = &self.transfer {
            transfer.apply(format.class, values);
        }
        let sums = self.sums_luminance && format.is_luminance();
        for value in values {
            if sums {
                value[0] += value[1] + value[2];
            }
            if self.clamps {
                *value = value.map(|channel| channel.clamp(0.0, 1.0));
            }
        }
    }
}

/// Writes the pixels of `rect` to `bytes`, but for those that lie outside the source.
pub fn pack(source: &Snapshot, rect: Rect, layout: &Layout, packing: &Packing, bytes: &mut [u8]) -> Result {
    let inside = rect.intersection(source.rect());
    if inside.is_empty() || bytes.is_empty() {
        return Ok(());
    }
    let first_column = inside.x.abs_diff(rect.x) as usize;
    let bytes = &mut bytes[layout.row_offset(0, inside.y.abs_diff(rect.y))..];
    if packing.transfer.is_none()
        && !packing.clamps
        && pack_plain(source, inside, layout, bytes, first_column)?
    {
        return Ok(());
    }
    let mut values = vec![[0.0; 4]; inside.width as usize];
    for row in 0..inside.height {
        source.read_row([inside.x, inside.y + row as i32], &mut values)?;
        packing.apply(layout.format, &mut values);
        layout.encode(&values, &mut bytes[layout.row_offset(0, row)..], first_column);
    }
    Ok(())
}

/// Lets the image convert its pixels, if that gives the right values. Returns whether it did.
fn pack_plain(
    source: &Snapshot,
    rect: Rect,
    layout: &Layout,
    bytes: &mut [u8],
    column: usize,
) -> Result<bool> {
    if source.format.is_packed_like(layout) {
        let mut line = vec![[0; 8]; rect.width as usize];
        for (row, y) in (0..rect.height).zip(rect.y..) {
            source.image(Plane::Main).read(
                Rect { y, height: 1, ..rect },
                line.as_flattened_mut(),
                kiln::Rows::BOTTOM_UP,
            )?;
            let words = bytes[layout.row_offset(0, row) + 4 * column..].chunks_mut(4);
            line.iter().zip(words).for_each(|(stored, bits)| source.format.pack(stored, bits));
        }
        return Ok(true);
    }
    let Some((format, rows)) = layout.plain().filter(|_| !source.format.is_narrowed()) else {
        return Ok(false);
    };
    let adds_alpha =
        source.format.base == Base::Rgb && [Format::RGBA8, Format::RGBA8.bgra()].contains(&format);
    // The image gives the right defaults for channels that it lacks, but not for those that it holds to no end.
    let held = format.channels().min(source.image(Plane::Main).format().channels());
    if !adds_alpha && source.format.base.stored()[..held].contains(&false) {
        return Ok(false);
    }
    let bytes = &mut bytes[column * format.bytes()..];
    source.image(Plane::Main).read_as(format, rect, bytes, rows)?;
    if adds_alpha {
        for row in bytes.chunks_mut(layout.row_stride).take(rect.height as usize) {
            row[..4 * rect.width as usize].chunks_exact_mut(4).for_each(|pixel| pixel[3] = 0xff);
        }
    }
    Ok(true)
}

impl Context {
    #[doc(alias = "glReadPixels")]
    pub fn read_pixels(
        &mut self,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        format: GLenum,
        ty: GLenum,
        out: Out<u8>,
    ) -> Result {
        let client = PixelFormat::new(format, ty, self.version)?;
        ensure!(client.class != Class::Index, INVALID_OPERATION, "there are no colour-index buffers");
        let rect = Rect { x, y, width, height };
        let source = self.read_snapshot(client.class, rect)?;
        let both_or_neither = (client.class == Class::Integer) == (source.format.class() == Class::Integer);
        let is_color = matches!(client.class, Class::Color | Class::Integer);
        ensure!(
            !is_color || both_or_neither,
            INVALID_OPERATION,
            "only one of format and buffer holds integers"
        );
        if self.version.has(Feature::EmbeddedFormats) {
            let always = match source.format.component_type() {
                _ if client.class != Class::Color => false,
                _ if source.format.encoding == Encoding::Rgb10A2 && ty == gl::UNSIGNED_INT_2_10_10_10_REV => {
                    format == gl::RGBA
                }
                gl::FLOAT if self.version.has(Feature::SizedFormats) => false,
                _ => ty == gl::UNSIGNED_BYTE && matches!(format, gl::RGBA | gl::BGRA),
            };
            let halves = format == gl::RGBA
                && matches!(ty, gl::HALF_FLOAT_OES | gl::HALF_FLOAT)
                && source.format.component_type() == gl::FLOAT;
            let allowed = always || halves || [format, ty] == self.preferred_read_format();
            ensure!(allowed, INVALID_OPERATION, "OpenGL ES cannot read this format and type");
        }
        let (layout, bytes) = self.images.pack.locate(client, [width, height, 1], false)?;
        let packing = self.packing(client, &source);
        pack(&source, rect, &layout, &packing, self.pack_bytes(out, bytes, client.word_bytes())?)
    }

    fn packing(&self, client: PixelFormat, source: &Snapshot) -> Packing {
        let class = client.class;
        let transfer = (!self.images.transfer.keeps(class)).then(|| self.images.transfer.clone());
        let clamps = match self.read_color_clamp() {
            gl::FIXED_ONLY => source.format.is_normalized(),
            clamp => clamp != 0,
        };
        let unit_range = source.format.is_normalized() && !source.format.is_signed();
        let in_range = unit_range && transfer.is_none() && !client.is_luminance();
        Packing { transfer, clamps: class == Class::Color && clamps && !in_range, sums_luminance: true }
    }

    /// `IMPLEMENTATION_COLOR_READ_FORMAT` and `_TYPE`.
    pub fn preferred_read_format(&self) -> [GLenum; 2] {
        match self.read_color_shape().map(|shape| shape.format.component_type()) {
            Some(gl::FLOAT) => [gl::RGBA, gl::FLOAT],
            Some(ty @ (gl::INT | gl::UNSIGNED_INT)) => [gl::RGBA_INTEGER, ty],
            _ => [gl::RGB, gl::UNSIGNED_BYTE],
        }
    }

    #[doc(alias = "glGetPolygonStipple")]
    pub fn get_polygon_stipple(&mut self, out: Out<u8>) -> Result {
        let (layout, bytes) = self.images.pack.locate(PixelFormat::BITS, [32, 32, 1], false)?;
        let stipple = self.parameters.polygon_stipple;
        let bytes = self.pack_bytes(out, bytes, 1)?;
        for (row, word) in (0..).zip(stipple).take(if bytes.is_empty() { 0 } else { 32 }) {
            let values: [Rgba; 32] = std::array::from_fn(|column| [(word >> column & 1).into(); 4]);
            layout.encode(&values, &mut bytes[layout.row_offset(0, row)..], 0);
        }
        Ok(())
    }
}
