//! Images, through which contexts that share nothing else have pixels in common.

use super::display::find_display;
use super::{Boolean, Outcome, call, narrowed, require, succeeds};
use crate::arguments::pointers::In;
use crate::egl::*;
use crate::gl;
use crate::objects::egl_image::{EGL_IMAGES, EglImage, ImageSource, SourceFlaw};
use crate::platform::current;

fn parse_source(
    target: i32,
    name: u32,
    attributes: impl Iterator<Item = (i32, i32)>,
) -> Outcome<ImageSource> {
    let (mut level, mut slice) = (0, 0);
    for (attribute, value) in attributes {
        match (attribute, value) {
            (GL_TEXTURE_LEVEL, _) => level = value as u32,
            (GL_TEXTURE_ZOFFSET, _) => slice = value as u32,
            // The pixels are always preserved.
            (IMAGE_PRESERVED, 0 | 1) => {}
            _ => return Err((BAD_PARAMETER, "an attribute or its value is unknown")),
        }
    }
    let (target, layer) = match target {
        GL_RENDERBUFFER => return Ok(ImageSource::Renderbuffer(name)),
        GL_TEXTURE_2D => (gl::TEXTURE_2D, 0),
        GL_TEXTURE_3D => (gl::TEXTURE_3D, slice),
        GL_TEXTURE_CUBE_MAP_POSITIVE_X..=GL_TEXTURE_CUBE_MAP_NEGATIVE_Z => {
            (gl::TEXTURE_CUBE_MAP, (target - GL_TEXTURE_CUBE_MAP_POSITIVE_X) as u32)
        }
        _ => return Err((BAD_PARAMETER, "an image comes from a texture or a renderbuffer")),
    };
    Ok(ImageSource::Texture { target, name, level, layer })
}

fn create(display: usize, context: usize, source: Outcome<ImageSource>) -> Outcome<usize> {
    let found = find_display(display)?;
    let (source, context) = (source?, found.context(context)?);
    let turn =
        current::turn_for(&context.slot).ok_or((BAD_ACCESS, "the context is current on another thread"))?;
    let pixels = turn.with(|gl| gl.share_image(&source)).ok_or((BAD_ALLOC, "internal error"))?;
    let pixels = pixels.map_err(|flaw| match flaw {
        SourceFlaw::Unsuitable => {
            (BAD_PARAMETER, "there is no such object, or it is incomplete or multisampled")
        }
        SourceFlaw::NoSuchLevel => (BAD_MATCH, "the texture has no such level"),
        SourceFlaw::AlreadyShared => (BAD_ACCESS, "it belongs to an image already"),
    })?;
    Ok(EGL_IMAGES.add(|_| EglImage { display, pixels }))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglCreateImage(
    display: usize,
    context: usize,
    target: i32,
    name: usize,
    attributes: In<isize>,
) -> usize {
    call(|| create(display, context, parse_source(target, name as u32, narrowed(attributes))))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglCreateImageKHR(
    display: usize,
    context: usize,
    target: i32,
    name: usize,
    attributes: In<i32>,
) -> usize {
    call(|| create(display, context, parse_source(target, name as u32, attributes.pairs(NONE))))
}

/// Its siblings go on sharing their pixels.
#[unsafe(no_mangle)]
pub extern "C" fn eglDestroyImage(display: usize, id: usize) -> Boolean {
    succeeds(|| {
        find_display(display)?;
        let exists = EGL_IMAGES.get(id).is_some_and(|image| image.display == display);
        require(exists, BAD_PARAMETER, "there is no such image").map(|()| drop(EGL_IMAGES.remove(id)))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglDestroyImageKHR(display: usize, id: usize) -> Boolean {
    eglDestroyImage(display, id)
}
