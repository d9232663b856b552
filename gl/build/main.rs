//! Generates the enums and the exported C functions from the Khronos registry.
//!
//! The crate's documentation says how a method becomes an entry point.

mod embedded;
mod exports;
mod handlers;
mod registry;
mod rules;
mod unsupported;

use std::path::{Path, PathBuf};
use std::{env, fs};

use registry::Registry;

fn main() {
    println!("cargo::rerun-if-changed=src");
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        // Another OpenGL in the same process must not capture the calls and addresses within this one.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-Bsymbolic");
        // Worker threads outlive `dlclose`.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
    let gl = Registry::parse(khronos_api::GL_XML);
    let egl = Registry::parse(khronos_api::EGL_XML);
    let glx = Registry::parse(khronos_api::GLX_XML);
    let source = handlers::read_sources(Path::new("src"));
    let functions = exports::functions(&gl, &handlers::find(&source));
    let registered = gl.commands.keys().chain(glx.commands.keys()).map(String::as_str);
    let written = handlers::c_functions(&source);
    let has_glx = env::var_os("CARGO_CFG_UNIX").is_some();
    let needs_no_stub = |name: &str| {
        functions.contains_key(name) || written.contains(name) || !has_glx && name.starts_with("glX")
    };
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let files = [
        ("gl_enums.rs", gl.constants("GL_", "u32")),
        ("gl_enum_names.txt", gl.enum_names()),
        ("egl_enums.rs", egl.constants("EGL_", "i32")),
        ("glx_enums.rs", glx.constants("GLX_", "i32")),
        ("wgl_enums.rs", Registry::parse(khronos_api::WGL_XML).constants("WGL_", "i32")),
        ("unsupported.rs", unsupported::generate(registered, needs_no_stub)),
        ("exports.rs", exports::generate(&functions)),
    ];
    for (name, text) in files {
        fs::write(out.join(name), text).expect("OUT_DIR is writable");
    }
}
