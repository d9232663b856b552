//! Finds the methods that implement entry points.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

const MARKER: &str = "#[doc(alias = \"gl";

/// A method of the context, with the entry points that one of its `doc(alias)` attributes names.
pub struct Handler {
    pub entry_points: Vec<String>,
    pub method: String,
    /// The types of its parameters, after `self`.
    pub parameters: Vec<String>,
    pub can_fail: bool,
    /// Whether a method `compile_<method>` puts the call into display lists.
    pub has_compile_hook: bool,
    /// Whether a method `shortcut_<method>` serves the usual case without dispatch.
    pub has_shortcut: bool,
}

pub fn find(source: &str) -> Vec<Handler> {
    let hooks = ["fn compile_", "fn shortcut_"].map(|prefix| {
        source.split(prefix).skip(1).filter_map(|rest| Some(rest.split_once('(')?.0)).collect()
    });
    let parse = |(start, _): (usize, &str)| {
        let text = &source[start + MARKER.len()..];
        Handler::parse(text, &hooks).unwrap_or_else(|| panic!("no method follows gl{text:.40}"))
    };
    source.match_indices(MARKER).map(parse).collect()
}

/// The names of the C functions that are written by hand.
pub fn c_functions(source: &str) -> BTreeSet<&str> {
    source.split("extern \"C\" fn ").skip(1).filter_map(|rest| Some(rest.split_once('(')?.0)).collect()
}

/// All Rust code under `directory`, without its comment lines.
pub fn read_sources(directory: &Path) -> String {
    let mut source = String::new();
    for entry in fs::read_dir(directory).expect("the sources are readable").flatten() {
        let path = entry.path();
        if path.is_dir() {
            source += &read_sources(&path);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&path).expect("the sources are readable");
            source.extend(text.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("//")));
        }
    }
    source
}

impl Handler {
    /// `text` starts within the attribute, after `gl`.
    fn parse(text: &str, hooks: &[Vec<&str>; 2]) -> Option<Self> {
        let (pattern, rest) = text.split_once('"')?;
        let (method, rest) = rest.split_once(" fn ")?.1.split_once('(')?;
        let (parameters, rest) = rest.split_once(')')?;
        let types = parameters
            .split(',')
            .filter_map(|parameter| Some(parameter.split_once(':')?.1.trim().to_owned()));
        Some(Self {
            entry_points: expand(&format!("gl{pattern}")),
            method: method.to_owned(),
            parameters: types.collect(),
            can_fail: rest.split_once('{')?.0.contains("Result"),
            has_compile_hook: hooks[0].contains(&method),
            has_shortcut: hooks[1].contains(&method),
        })
    }
}

/// Expands braces as a shell does.
fn expand(pattern: &str) -> Vec<String> {
    let Some((head, rest)) = pattern.split_once('{') else { return vec![pattern.to_owned()] };
    let (choices, tail) = rest.split_once('}').expect("braces come in pairs");
    choices.split(',').flat_map(|choice| expand(&format!("{head}{choice}{tail}"))).collect()
}
