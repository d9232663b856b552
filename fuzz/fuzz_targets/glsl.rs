//! Compiles and links arbitrary text, which must never panic, hang or take much memory.
//!
//! The input has the form of piglit's shader tests, so that those can seed it: each shader follows a
//! line like `[vertex shader]`. Text without such a line is a fragment shader.

#![no_main]

use kiln_glsl::{Bindings, Profile, Stage, compile, link};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let sections = text.split("\n[").filter_map(|section| {
        let (heading, source) = section.trim_start_matches('[').split_once(']')?;
        Some((Stage::ALL.into_iter().find(|stage| stage.to_string() == heading)?, source))
    });
    let mut sources: Vec<_> = sections.collect();
    if sources.is_empty() {
        sources.push((Stage::Fragment, text));
    }
    let units: Vec<_> =
        sources.iter().filter_map(|(stage, source)| compile(*stage, source, Profile::Compatibility).ok()).collect();
    _ = link(&units.iter().collect::<Vec<_>>(), &Bindings::default());
});
