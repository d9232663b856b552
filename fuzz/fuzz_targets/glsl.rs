//! Compiles and links arbitrary text, which must never panic, hang or take much memory.
//!
//! The input has the form of piglit's shader tests, so that those can seed it: each shader follows a
//! line like `[vertex shader]`. Text without such a line is tried as a shader of every stage. A line
//! like `record a b[1] gl_NextBuffer` names outputs for transform feedback.

#![no_main]

mod mutate;

use kiln_glsl::{Bindings, Part, Profile, Stage, Unit, compile, link, link_mixed};

/// The directive for shaders without one, from a line like `GLSL ES >= 3.10`.
fn default_version(text: &str) -> Option<String> {
    let line = text.lines().find(|line| line.starts_with("GLSL "))?;
    let number = line.split(' ').next_back()?.replace('.', "");
    Some(format!("#version {number}{}\n", if matches!(&*number, "300" | "310") { " es" } else { "" }))
}

/// Links the shaders together, as a separable program too, and as a pipeline of one program for each.
fn link_all_ways(units: &[Unit], text: &str) {
    let names = text.lines().find_map(|line| line.strip_prefix("record ")).unwrap_or_default();
    let whole =
        Bindings { recorded: names.split_whitespace().map(Into::into).collect(), ..Bindings::default() };
    let all: Vec<_> = units.iter().collect();
    if link(&all, &whole).is_err() {
        _ = link(&all, &Bindings { separable: true, ..whole });
    }
    let drawing: Vec<_> = units.iter().filter(|unit| unit.stage != Stage::Compute).collect();
    if drawing.len() < 2 {
        return;
    }
    let bindings = Bindings { separable: true, ..Bindings::default() };
    let programs: Vec<_> =
        drawing.into_iter().filter_map(|unit| Some((unit, link(&[unit], &bindings).ok()?))).collect();
    let parts = programs.iter().map(|(unit, linked)| Part {
        units: vec![unit],
        bindings: &bindings,
        reflection: &linked.reflection,
        stages: vec![unit.stage],
    });
    _ = link_mixed(&parts.collect::<Vec<_>>());
}

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    let text = str::from_utf8(&data[..size]).ok().filter(|_| !seed.is_multiple_of(4));
    match text.and_then(|text| mutate::mutated(text, seed.into())).filter(|text| text.len() <= most) {
        Some(text) => {
            data[..text.len()].copy_from_slice(text.as_bytes());
            text.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(data, size, most),
    }
});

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
        Stage::ALL
            .into_iter()
            .filter_map(|stage| unit(stage, text))
            .for_each(|unit| link_all_ways(&[unit], text));
    } else {
        link_all_ways(
            &sources.iter().filter_map(|(stage, source)| unit(*stage, source)).collect::<Vec<_>>(),
            text,
        );
    }
});
