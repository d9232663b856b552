//! The platforms that need no window system, and the library's exports.

mod egl_images;
mod egl_objects;
mod embedded;
mod osmesa;

use std::ffi::{c_char, c_void};

use crate::support::*;

unsafe extern "C" {
    fn OSMesaGetProcAddress(name: *const c_char) -> *const c_void;
    fn eglGetProcAddress(name: *const c_char) -> *const c_void;
    fn glXGetProcAddressARB(name: *const c_char) -> *const c_void;
    fn glDrawMeshTasksNV(first: u32, count: u32);
    fn glWindowBackBufferHintAutodesk();
}

#[test]
fn every_lookup_finds_every_function() {
    unsafe {
        for lookup in [OSMesaGetProcAddress, eglGetProcAddress, glXGetProcAddressARB] {
            for name in [
                "glDrawArrays",
                "glBindBufferARB",
                "eglQueryDevicesEXT",
                "glXSwapBuffers",
                "OSMesaMakeCurrent",
            ] {
                assert!(!lookup(c_text(name).as_ptr()).is_null(), "{name}");
            }
            assert!(lookup(c"glDrawMeshTasksNV".as_ptr()).is_null() && lookup(null()).is_null());
        }
    }
}

#[test]
fn every_function_of_the_reported_versions_and_extensions_exists() {
    let xml = std::str::from_utf8(khronos_api::GL_XML).unwrap().trim_start_matches('\u{feff}');
    let registry = roxmltree::Document::parse(xml).unwrap();
    let mut missing = Vec::new();
    for (api, version, canvas) in
        [("gl", "4.5", Canvas::new as unsafe fn() -> Canvas), ("gles2", "3.1", Canvas::es)]
    {
        let (_canvas, extensions) = unsafe { (canvas(), text(glGetString(EXTENSIONS))) };
        let is_promised = |group: roxmltree::Node| match group.attribute("number") {
            Some(number) => group.attribute("api") == Some(api) && number <= version,
            None => extensions.split(' ').any(|name| group.attribute("name") == Some(name)),
        };
        let requirements = registry.descendants().filter(|node| {
            node.has_tag_name("require")
                && node.attribute("api").is_none_or(|only| only == api)
                && node.parent().is_some_and(is_promised)
        });
        let commands =
            requirements.flat_map(|node| node.children()).filter(|node| node.has_tag_name("command"));
        let names = commands.filter_map(|command| command.attribute("name"));
        missing.extend(names.filter(|name| unsafe { eglGetProcAddress(c_text(name).as_ptr()) }.is_null()));
    }
    assert!(missing.is_empty(), "{missing:?}");
}

#[test]
fn a_function_that_is_only_exported_raises_an_error_and_says_so() {
    let log = in_own_process(&[("KILN_LOG", "1")], || unsafe {
        let _canvas = Canvas::new();
        glDrawMeshTasksNV(0, 1);
        assert_error(INVALID_OPERATION);
        glWindowBackBufferHintAutodesk();
        assert_error(INVALID_OPERATION);
        assert!(eglGetProcAddress(c"glDrawMeshTasksNV".as_ptr()).is_null());
    });
    assert!(log.is_none_or(|log| log.contains("kiln does not implement glDrawMeshTasksNV")));
}

#[test]
fn robust_queries_write_nothing_where_there_is_too_little_room() {
    unsafe {
        let (_canvas, mut bytes, mut numbers) = (Canvas::new(), [7u8; 8], [7.0f32; 2]);
        glReadnPixelsARB(0, 0, 2, 1, RGBA, UNSIGNED_BYTE, 7, bytes.as_mut_ptr().cast());
        assert_error(INVALID_OPERATION);
        glGetnMapfvARB(MAP1_VERTEX_3, DOMAIN, 4, numbers.as_mut_ptr());
        assert_error(INVALID_OPERATION);
        assert_eq!((bytes, numbers), ([7; 8], [7.0; 2]));
        glReadnPixelsARB(0, 0, 2, 1, RGBA, UNSIGNED_BYTE, 8, bytes.as_mut_ptr().cast());
        glGetnMapfvARB(MAP1_VERTEX_3, DOMAIN, 8, numbers.as_mut_ptr());
        assert_eq!((bytes, numbers, glGetError()), ([0; 8], [0.0, 1.0], NO_ERROR));
    }
}
