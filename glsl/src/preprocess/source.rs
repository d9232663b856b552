//! Joins the lines that end in a backslash, before anything else looks at the text.

use std::borrow::Cow;

use crate::error::ensure;
use crate::{Result, limits};

/// A shader's text without its line continuations.
pub struct Source<'s> {
    pub(super) text: Cow<'s, str>,
    /// For each continuation, in order, how many bytes of `text` follow it.
    pub(super) joints: Vec<usize>,
}

/// The length of the line break that `text` starts with, or 0.
pub(super) fn line_break(text: &str) -> usize {
    match text.as_bytes() {
        [b'\r', b'\n', ..] | [b'\n', b'\r', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}

impl<'s> Source<'s> {
    pub fn new(written: &'s str) -> Result<Self> {
        let limit = limits::SOURCE_BYTES;
        ensure!(written.len() <= limit, "the source is longer than the limit of {limit} bytes");
        let mut pieces = written.strip_prefix('\u{feff}').unwrap_or(written).split('\\');
        let (mut text, mut offsets) = (Cow::Borrowed(pieces.next().unwrap_or_default()), Vec::new());
        for piece in pieces {
            match line_break(piece) {
                0 => text.to_mut().push('\\'),
                _ => offsets.push(text.len()),
            }
            text += &piece[line_break(piece)..];
        }
        Ok(Self { joints: offsets.iter().map(|offset| text.len() - offset).collect(), text })
    }
}
