//! `glCopyTexImage` and `glCopyTexSubImage`.

use kiln::Rect;

use super::specify::{Definition, Part};
use crate::context::Context;
use crate::formats::es;
use crate::formats::external::Class;
use crate::formats::internal::InternalFormat;
use crate::objects::storage::{Region, Snapshot};
use crate::prelude::*;
use crate::tables::targets::{ImageName, Target};

impl Context {
    #[doc(alias = "glCopyTexImage1D")]
    pub fn copy_tex_image_1d(
        &mut self,
        target: GLenum,
        level: u32,
        internal: GLenum,
        x: i32,
        y: i32,
        width: u32,
        border: u32,
    ) -> Result {
        self.copy_tex_image(Definition::new(Subject::Bound(target), level, internal, [width], border), [x, y])
    }

    #[doc(alias = "glCopyTexImage2D")]
    pub fn copy_tex_image_2d(
        &mut self,
        target: GLenum,
        level: u32,
        internal: GLenum,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        border: u32,
    ) -> Result {
        self.copy_tex_image(
            Definition::new(Subject::Bound(target), level, internal, [width, height], border),
            [x, y],
        )
    }

    #[doc(alias = "glCopyTex{,ture}SubImage1D")]
    pub fn copy_tex_sub_image_1d(
        &mut self,
        subject: Subject,
        level: u32,
        to_x: i32,
        x: i32,
        y: i32,
        width: u32,
    ) -> Result {
        self.copy_tex_sub_image(Part::new(subject, level, [to_x], [width]), [x, y])
    }

    #[doc(alias = "glCopyTex{,ture}SubImage2D")]
    pub fn copy_tex_sub_image_2d(
        &mut self,
        subject: Subject,
        level: u32,
        to_x: i32,
        to_y: i32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
    ) -> Result {
        self.copy_tex_sub_image(Part::new(subject, level, [to_x, to_y], [width, height]), [x, y])
    }

    #[doc(alias = "glCopyTex{,ture}SubImage3D")]
    pub fn copy_tex_sub_image_3d(
        &mut self,
        subject: Subject,
        level: u32,
        to_x: i32,
        to_y: i32,
        to_z: i32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
    ) -> Result {
        self.copy_tex_sub_image(Part::new(subject, level, [to_x, to_y, to_z], [width, height, 1]), [x, y])
    }

    fn copy_tex_image(&mut self, definition: Definition, [x, y]: [i32; 2]) -> Result {
        let (image, internal) = (self.defined_image(definition, false)?, definition.internal);
        let format = match self.version.has(Feature::EmbeddedFormats) {
            true => es::internal_format(internal, self.version)
                .filter(|format| !format.has_depth() || self.version.has(Feature::SizedFormats)),
            false => InternalFormat::for_texture(internal, self.version).filter(|_| internal > 4),
        };
        let format = format.ok_or_else(|| bad_enum("internal format", internal))?;
        let shape = definition.shape(image.target, format, self.version)?;
        let from = Rect { x, y, width: definition.size[0], height: definition.size[1] };
        let source = self.copy_source(format, from)?;
        self.define_image(image, shape)?;
        self.copy_texels(image, shape.region(), &source, from)
    }

    fn copy_tex_sub_image(&mut self, part: Part, [x, y]: [i32; 2]) -> Result {
        let (image, format, region) = self.locate_part(part)?;
        let from = Rect { x, y, width: part.size[0], height: part.size[1] };
        let source = self.copy_source(format, from)?;
        self.copy_texels(image, region, &source, from)
    }

    /// The buffer of the read framebuffer that a texture of `format` copies from.
    fn copy_source(&mut self, format: InternalFormat, from: Rect) -> Result<Snapshot> {
        let source = self.read_snapshot(format.class(), from)?;
        let integers = |format: InternalFormat| format.class() == Class::Integer;
        ensure!(
            integers(format) == integers(source.format),
            INVALID_OPERATION,
            "only one side holds integers"
        );
        if self.version.has(Feature::EmbeddedFormats) {
            ensure!(
                source.swizzle_for(format) == kiln::Swizzle::IDENTITY,
                INVALID_OPERATION,
                "the buffer lacks channels of the texture"
            );
            es::check_copy(source.format, format, self.version)?;
        }
        Ok(source)
    }

    fn copy_texels(&mut self, image: ImageName, region: Region, source: &Snapshot, from: Rect) -> Result {
        let inside = from.intersection(source.rect());
        if inside.is_empty() {
            return Ok(());
        }
        let (x, skipped_rows) = (region.rect.x + (inside.x - from.x), inside.y - from.y);
        self.change_layers(image, region, |storage, layer, index, transfer| {
            if image.target != Target::D1Array {
                return storage.copy(source, inside, [x, region.rect.y + skipped_rows], layer, transfer);
            }
            let row = inside.intersection(Rect { y: from.y + index as i32, height: 1, ..inside });
            if row.is_empty() { Ok(()) } else { storage.copy(source, row, [x, 0], layer, transfer) }
        })
    }
}
