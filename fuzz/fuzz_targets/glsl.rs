//! Compiles and links arbitrary text, which must never panic, hang or take much memory.
//!
//! The input has the form of piglit's shader tests, so that those can seed it: each shader follows a
//! line like `[vertex shader]`. Text without such a line is tried as a shader of every stage.

#![no_main]

use kiln_glsl::{Bindings, Profile, Stage, Unit, compile, link};

/// The directive for shaders without one, from a line like `GLSL ES >= 3.10`.
fn default_version(text: &str) -> Option<String> {
    let line = text.lines().find(|line| line.starts_with("GLSL "))?;
    let number = line.split(' ').next_back()?.replace('.', "");
    Some(format!("#version {number}{}\n", if matches!(&*number, "300" | "310") { " es" } else { "" }))
}

fn link_both_ways(units: &[Unit]) {
    for separable in [false, true] {
        _ = link(&units.iter().collect::<Vec<_>>(), &Bindings { separable, ..Bindings::default() });
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let version = default_version(text).unwrap_or_default();
    let unit = |stage, source: &str| {
        let header = if source.contains("#version") { "" } else { &version };
        compile(stage, &format!("{header}{source}"), Profile::Compatibility).ok()
    };
    let sections = text.split("\n[").filter_map(|section| {
        let (heading, source) = section.trim_start_matches('[').split_once(']')?;
        Some((Stage::ALL.into_iter().find(|stage| stage.to_string() == heading)?, source))
    });
    let sources: Vec<_> = sections.collect();
    if sources.is_empty() {
        Stage::ALL.into_iter().filter_map(|stage| unit(stage, text)).for_each(|unit| link_both_ways(&[unit]));
    } else {
        link_both_ways(
            &sources.iter().filter_map(|(stage, source)| unit(*stage, source)).collect::<Vec<_>>(),
        );
    }
});
