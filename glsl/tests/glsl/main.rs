//! Tests of the front end that need no drawing. After a wanted change, `INSTA_UPDATE=always` rewrites
//! the snapshots.

mod extensions;
mod limits;
mod linking;
mod lowering;
mod messages;
mod preprocessor;
mod reflection;
mod rules;
mod versions;

use kiln_glsl::{Bindings, Linked, Profile, Result, Stage, compile, link};

fn build(sources: &[(Stage, &str)]) -> Result<Linked> {
    let units = sources.iter().map(|(stage, source)| compile(*stage, source, Profile::Compatibility));
    link(&units.collect::<Result<Vec<_>>>()?.iter().collect::<Vec<_>>(), &Bindings::default())
}

fn fragment(source: &str) -> Result<Linked> {
    build(&[(Stage::Fragment, source)])
}

fn program(vertex: &str, fragment: &str) -> Result<Linked> {
    build(&[(Stage::Vertex, vertex), (Stage::Fragment, fragment)])
}

/// The message of an error that there must be.
#[track_caller]
fn refusal(outcome: Result<Linked>) -> String {
    outcome.map(drop).expect_err("the shader is at fault").to_string()
}
