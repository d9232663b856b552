//! Shader objects.

use kiln_glsl::Stage;

use crate::prelude::*;

pub struct Shader {
    pub kind: GLenum,
    pub stage: Stage,
    pub source: Option<String>,
    /// What the last compilation made, whatever the source is now.
    pub compiled: Option<kiln::Shader>,
    pub log: String,
    /// How many programs hold it.
    pub attachments: u32,
    pub deleted: bool,
}

/// The size of a buffer for an info log.
pub fn log_size(log: &str) -> usize {
    if log.is_empty() { 0 } else { log.len() + 1 }
}

/// An error, as the text of an info log.
pub fn log_of(error: kiln::Error) -> String {
    match error {
        kiln::Error::Shader { log, .. } | kiln::Error::Link(log) => log + "\n",
        other => format!("error: {other}\n"),
    }
}
