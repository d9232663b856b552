//! `glDrawPixels`, `glCopyPixels` and `glBitmap`. Each pixel that they cover is drawn as a point, so that
//! texturing, fog, the tests and blending apply to it.

use kiln::{
    Attachment, Attribute, Draw, Format, Mode, Parameters, Pipeline, Raster, Rect, Rgba, VertexArray,
};

use crate::context::Context;
use crate::formats::external::{Class, PixelFormat, STENCIL};
use crate::formats::layout::Pixels;
use crate::prelude::*;

/// How many fragments one draw takes.
const BATCH: usize = 8192;

/// Draws single pixels with the raster position's attributes.
struct Fragments {
    pipeline: Pipeline,
    parameters: Box<Parameters>,
    clamps_color: bool,
    /// The position in clip space, then the colour.
    points: Vec<[f32; 7]>,
}

impl Fragments {
    /// `None` if no pixel can change.
    fn new(context: &mut Context) -> Result<Option<Self>> {
        let mut state = context.derive_state()?;
        let area = context.drawable_rect();
        if area.is_empty() {
            return Ok(None);
        }
        state.raster = Raster::default();
        (state.raster.single_sample, state.raster.depth_zero_to_one) = (true, true);
        let fixed = &mut state.fixed;
        let separate_specular = fixed.lighting.take().map(|lighting| lighting.separate_specular);
        fixed.color_sum = separate_specular.unwrap_or(fixed.color_sum);
        (fixed.two_sided, fixed.unclamped_colors, fixed.fog_from_coord) = (false, true, true);
        fixed.units.iter_mut().for_each(|unit| unit.generate = [None; 4]);
        Ok(Some(Self {
            pipeline: context.pixel_pipeline(&state),
            parameters: Box::new(context.pixel_parameters(area)),
            clamps_color: context.clamps(context.settings.color.fragment_clamp),
            points: Vec::new(),
        }))
    }

    fn push(&mut self, context: &mut Context, [x, y]: [i32; 2], depth: f32, color: [f32; 4]) -> Result {
        let area = self.parameters.viewport;
        let clip = |at: i32, start: i32, len: u32| (2 * (at - start) + 1) as f32 / len as f32 - 1.0;
        let [r, g, b, a] =
            if self.clamps_color { color.map(|channel| channel.clamp(0.0, 1.0)) } else { color };
        let depth = depth.clamp(0.0, 1.0);
        self.points.push([clip(x, area.x, area.width), clip(y, area.y, area.height), depth, r, g, b, a]);
        if self.points.len() == BATCH { self.flush(context) } else { Ok(()) }
    }

    fn flush(&mut self, context: &mut Context) -> Result {
        let array = |attribute, format| VertexArray::new(attribute, format, &self.points).stride(28);
        let arrays =
            [array(Attribute::POSITION, Format::F32X3), array(Attribute::COLOR, Format::F32X4).offset(12)];
        context.hold_images()?;
        let mut blocks = Default::default();
        context.shaders.uniform_blocks(&context.shared, &context.buffers, &mut blocks)?;
        let (mut framebuffer, textures) =
            (context.images.draw_framebuffer(&context.shared), context.images.draw_textures());
        let draw =
            Draw::new(&self.pipeline, &self.parameters, &arrays).textures(textures).uniform_blocks(&blocks);
        context.renderer.draw_arrays(&mut framebuffer, &draw, Mode::Points, 0..self.points.len() as u32)?;
        self.points.clear();
        Ok(())
    }
}

/// Each pixel of `start..start + len` whose centre one of `count` zoomed pixels covers, with that one's index.
fn zoomed(origin: f32, zoom: f32, count: u32, start: i32, len: u32) -> Vec<(i32, usize)> {
    let index = |at: i32| {
        let position = (f64::from(at) + 0.5 - f64::from(origin)) / f64::from(zoom);
        if zoom > 0.0 { position.floor() } else { position.ceil() - 1.0 }
    };
    let ends = [origin, origin + zoom * count as f32].map(|end| end as i32);
    let near = ends[0].min(ends[1]).saturating_sub(1).max(start)
        ..ends[0].max(ends[1]).saturating_add(1).min(start + len as i32);
    let covered = near.filter(|at| (0.0..count.into()).contains(&index(*at)));
    covered.map(|at| (at, index(at) as usize)).collect()
}

impl Context {
    #[doc(alias = "glDrawPixels")]
    pub fn draw_pixels(
        &mut self,
        width: u32,
        height: u32,
        format: GLenum,
        ty: GLenum,
        data: In<u8>,
    ) -> Result {
        let pixels = PixelFormat::new(format, ty, self.version)
            .and_then(|format| self.unpack(data, format, [width, height, 1], false));
        self.run_with_pixels(pixels, move |context, pixels| {
            ensure!(!PixelFormat::holds_integers(format), INVALID_OPERATION, "integers cannot be drawn");
            let pixels = pixels?;
            let class = pixels.layout.format.class;
            if context.begin_pixels(class, gl::DRAW_PIXEL_TOKEN)? && !pixels.is_absent() {
                context.draw_rectangle(class, [width, height], [0; 2], |row, values| {
                    pixels.decode(0, row, values);
                    Ok(())
                })?;
            }
            Ok(())
        })
    }

    #[doc(alias = "glCopyPixels")]
    pub fn copy_pixels(&mut self, x: i32, y: i32, width: u32, height: u32, ty: GLenum) -> Result {
        let class = match ty {
            gl::COLOR => Class::Color,
            gl::DEPTH => Class::Depth,
            gl::STENCIL => Class::Stencil,
            gl::DEPTH_STENCIL => Class::DepthStencil,
            _ => return Err(bad_enum("type", ty)),
        };
        let rect = Rect { x, y, width, height };
        let source = self.read_snapshot(class, rect)?;
        let integers = class == Class::Color && source.format.class() == Class::Integer;
        ensure!(!integers, INVALID_OPERATION, "integers cannot be copied");
        let inside = rect.intersection(source.rect());
        let source = source.cropped(inside)?;
        if !self.begin_pixels(class, gl::COPY_PIXEL_TOKEN)? || inside.is_empty() {
            return Ok(());
        }
        let skipped = [inside.x.abs_diff(x), inside.y.abs_diff(y)];
        let size = [inside.width, inside.height];
        self.draw_rectangle(class, size, skipped, |row, values| source.read_row([0, row as i32], values))
    }

    #[doc(alias = "glBitmap")]
    pub fn bitmap(
        &mut self,
        width: u32,
        height: u32,
        x: f32,
        y: f32,
        x_move: f32,
        y_move: f32,
        data: In<u8>,
    ) -> Result {
        let pixels = self.unpack(data, PixelFormat::BITS, [width, height, 1], false);
        self.run_with_pixels(pixels, move |context, pixels| {
            let pixels = pixels?;
            if context.begin_pixels(Class::Color, gl::BITMAP_TOKEN)? && !pixels.is_absent() {
                context.draw_bits(&pixels, [x, y])?;
            }
            if context.raster_position.valid {
                context.raster_position.window[0] += x_move;
                context.raster_position.window[1] += y_move;
            }
            Ok(())
        })
    }

    #[doc(alias = "glPolygonStipple")]
    pub fn polygon_stipple(&mut self, data: In<u8>) -> Result {
        let pixels = self.unpack(data, PixelFormat::BITS, [32, 32, 1], false);
        self.run_with_pixels(pixels, |context, pixels| {
            let pixels = pixels?;
            ensure!(!pixels.is_absent(), INVALID_VALUE, "the pointer is null");
            for (row, word) in (0..).zip(&mut context.parameters.polygon_stipple) {
                let mut bits = [[0.0; 4]; 32];
                pixels.decode(0, row, &mut bits);
                *word = bits.iter().rev().fold(0, |word, bit| word << 1 | bit[0] as u32);
            }
            Ok(())
        })
    }

    /// Checks the draw framebuffer, and returns whether the command goes on to change pixels.
    fn begin_pixels(&mut self, class: Class, token: GLenum) -> Result<bool> {
        let target = self.ready_target()?;
        ensure!(!class.has_depth() || target.depth.is_some(), INVALID_OPERATION, "there is no depth buffer");
        ensure!(!class.has_stencil() || target.stencil, INVALID_OPERATION, "there is no stencil buffer");
        if self.raster_position.valid {
            self.report_raster_position(token);
        }
        Ok(self.raster_position.valid && !self.discards_rendering())
    }

    fn draw_bits(&mut self, pixels: &Pixels, origin: [f32; 2]) -> Result {
        let Some(mut fragments) = Fragments::new(self)? else { return Ok(()) };
        let (raster, area, [width, height, _]) =
            (self.raster_position, fragments.parameters.viewport, pixels.layout.size);
        // A raster position that was meant to be whole may have been rounded to just below it.
        let corner = |axis: usize| (raster.window[axis] - origin[axis] + 1e-4).floor();
        let columns = zoomed(corner(0), 1.0, width, area.x, area.width);
        let mut bits = row_of(width)?;
        for (y, row) in zoomed(corner(1), 1.0, height, area.y, area.height) {
            pixels.decode(0, row as u32, &mut bits);
            for (x, _) in columns.iter().filter(|(_, column)| bits[*column][0] != 0.0) {
                fragments.push(self, [*x, y], raster.window[2], raster.color)?;
            }
        }
        fragments.flush(self)
    }

    /// Draws the rows that `read` gives, as if `skipped` columns and rows came before them.
    fn draw_rectangle(
        &mut self,
        class: Class,
        [width, height]: [u32; 2],
        skipped: [u32; 2],
        read: impl Fn(u32, &mut [Rgba]) -> Result,
    ) -> Result {
        let Some(mut fragments) = Fragments::new(self)? else { return Ok(()) };
        let (raster, area, zoom) = (self.raster_position, fragments.parameters.viewport, self.images.zoom);
        let origin = |axis: usize| raster.window[axis] + skipped[axis] as f32 * zoom[axis];
        let columns = zoomed(origin(0), zoom[0], width, area.x, area.width);
        let mut values = row_of(width)?;
        for (y, row) in zoomed(origin(1), zoom[1], height, area.y, area.height) {
            read(row as u32, &mut values)?;
            self.images.transfer.apply(class, &mut values);
            if class.has_stencil() {
                self.write_stencil_row(class, y, &columns, &values)?;
                continue;
            }
            for &(x, column) in &columns {
                let value = values[column].map(|channel| channel as f32);
                let (depth, color) =
                    if class == Class::Depth { (value[0], raster.color) } else { (raster.window[2], value) };
                fragments.push(self, [x, y], depth, color)?;
            }
        }
        fragments.flush(self)
    }

    /// Stencil, and depth that comes with it, bypass every test: only the write masks apply.
    fn write_stencil_row(
        &mut self,
        class: Class,
        y: i32,
        columns: &[(i32, usize)],
        values: &[Rgba],
    ) -> Result {
        let (mask, writes_depth) = (self.parameters.stencil[0].write_mask as u8, self.depth_writes());
        let framebuffer = self.target_images()?;
        let rect =
            Rect { x: columns.first().map_or(0, |(x, _)| *x), y, width: columns.len() as u32, height: 1 };
        let row = columns.iter().map(|(_, column)| values[*column]);
        if let Some(image) = framebuffer.image_mut(Attachment::Stencil) {
            let mut stored = vec![0; columns.len()];
            image.read(rect, &mut stored, kiln::Rows::BOTTOM_UP)?;
            for (stored, value) in stored.iter_mut().zip(row.clone()) {
                *stored = *stored & !mask | value[STENCIL] as i64 as u8 & mask;
            }
            image.write(rect, &stored, kiln::Rows::BOTTOM_UP)?;
        }
        if let Some(image) =
            framebuffer.image_mut(Attachment::Depth).filter(|_| class.has_depth() && writes_depth)
        {
            image.write_values(rect, &row.map(|value| [value[0].clamp(0.0, 1.0); 4]).collect::<Vec<_>>())?;
        }
        Ok(())
    }

    /// The parameters under which vertices pass through unchanged, with the raster position's attributes.
    fn pixel_parameters(&self, area: Rect) -> Parameters {
        let (mut parameters, raster) = (self.parameters, &self.raster_position);
        (parameters.model_view, parameters.projection) = (kiln::IDENTITY, kiln::IDENTITY);
        (parameters.viewport, parameters.depth_range) = (area, [0.0, 1.0]);
        parameters.point = Parameters::new(0, 0).point;
        parameters.current[Attribute::SECONDARY_COLOR.index()] = raster.secondary_color;
        parameters.current[Attribute::FOG_COORD.index()][0] = raster.distance;
        for (unit, coordinates) in raster.tex_coords.iter().enumerate() {
            parameters.units[unit].matrix = kiln::IDENTITY;
            parameters.current[Attribute::tex_coord(unit).index()] = *coordinates;
        }
        parameters
    }
}

/// Room for a row, whose width the caller chose.
fn row_of(width: u32) -> Result<Vec<Rgba>> {
    Ok(bytemuck::allocation::try_zeroed_vec(width as usize).map_err(|()| kiln::Error::OutOfMemory)?)
}
