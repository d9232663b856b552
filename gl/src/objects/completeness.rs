//! Whether a framebuffer can be used.

use kiln::Rect;

use super::framebuffer::{Attachment, DEPTH, Framebuffer, STENCIL};
use super::images::Shared;
use super::storage::Shape;
use crate::prelude::*;
use crate::tables::limits::SAMPLES;
use crate::tables::targets::Target;

/// What all attachments of a complete framebuffer have.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub rect: Rect,
    pub samples: u32,
    /// `None` unless the attachments are layered.
    pub layers: Option<u32>,
}

/// The status of an incomplete framebuffer, and the reason for it.
pub type Flaw = (GLenum, &'static str);

fn require(holds: bool, status: GLenum, reason: &'static str) -> Result<(), Flaw> {
    if holds { Ok(()) } else { Err((status, reason)) }
}

fn attached_shape(
    place: usize,
    attachment: &Attachment,
    images: &Shared,
    version: Version,
) -> Result<Shape, Flaw> {
    let status = gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT;
    let shape = images.shape(attachment).filter(|shape| !shape.is_empty());
    let shape = shape.ok_or((status, "an attached image does not exist, or is empty"))?;
    let fits = match place {
        DEPTH => shape.format.has_depth(),
        STENCIL => shape.format.has_stencil(),
        _ => shape.format.is_color_renderable(version),
    };
    require(fits, status, "an image's format does not fit its attachment point")?;
    require(shape.border == [0; 3], gl::FRAMEBUFFER_UNSUPPORTED, "an attached texture has a border")?;
    Ok(shape)
}

/// How many layers a layered attachment has.
fn layers_of(attachment: &Attachment, shape: &Shape, images: &Shared) -> Result<Option<u32>, Flaw> {
    let Some(texture) = images.texture_of(attachment).filter(|_| attachment.layered) else { return Ok(None) };
    if texture.target != Target::Cube {
        return Ok(Some(shape.size[2]));
    }
    let alike = (1..6).all(|face| images.shape(&attachment.at_layer(face)) == Some(*shape));
    require(alike, gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT, "the faces of an attached cube differ")
        .map(|()| Some(6))
}

pub fn check(framebuffer: &Framebuffer, images: &Shared, version: Version) -> Result<Extent, Flaw> {
    let mut common: Option<(Extent, bool)> = None;
    let mut color_target = None;
    for (place, attachment) in framebuffer.attachments.iter().enumerate() {
        let Some(attachment) = attachment else { continue };
        let (shape, texture) =
            (attached_shape(place, attachment, images, version)?, images.texture_of(attachment));
        let (rect, layers) = (shape.region().rect, layers_of(attachment, &shape, images)?);
        let fixed = texture.is_none_or(|texture| texture.has_fixed_sample_locations());
        let (extent, all_fixed) =
            common.get_or_insert((Extent { rect, samples: shape.samples, layers }, fixed));
        let same_samples = (extent.samples, *all_fixed) == (shape.samples, fixed);
        require(same_samples, gl::FRAMEBUFFER_INCOMPLETE_MULTISAMPLE, "the attachments differ in samples")?;
        let same_size = version.has(Feature::MixedAttachmentSizes) || extent.rect == rect;
        require(same_size, gl::FRAMEBUFFER_INCOMPLETE_DIMENSIONS, "the attachments differ in size")?;
        let target = texture.map(|texture| texture.target).filter(|_| layers.is_some());
        let same_layering = extent.layers.is_some() == layers.is_some()
            && (place >= DEPTH || *color_target.get_or_insert(target) == target);
        require(
            same_layering,
            gl::FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS,
            "the attachments differ in layering",
        )?;
        (extent.rect, extent.layers) = (extent.rect.intersection(rect), extent.layers.min(layers));
    }
    if let [Some(depth), Some(stencil)] = &framebuffer.attachments[DEPTH..] {
        let must_be_one = !version.has(Feature::SeparateDepthAndStencil)
            && version.has(Feature::DepthStencilAttachment)
            && depth.owner.has_name();
        require(
            !must_be_one || depth == stencil,
            gl::FRAMEBUFFER_UNSUPPORTED,
            "depth and stencil are different images",
        )?;
    }
    let [width, height, layers, samples, _] = framebuffer.defaults;
    let bare = Extent {
        rect: Rect::sized(width, height),
        samples: SAMPLES * samples.min(1),
        layers: (layers > 0).then_some(layers),
    };
    let extent = common.map(|(extent, _)| extent).or((!bare.rect.is_empty()).then_some(bare));
    extent.ok_or((gl::FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT, "nothing is attached"))
}
