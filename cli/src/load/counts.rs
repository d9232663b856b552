//! Counts that disagree with a file's contents. What is there is drawn, and the user is told.

use std::fmt::Display;

use anyhow::{Result, ensure};

/// Any four bytes of text, read as a count, are more than this.
const GARBAGE: usize = 1 << 27;

/// Whether a count is so far beyond what there is room for that it is no count at all.
pub fn is_absurd(claimed: usize, room: usize) -> bool {
    claimed > GARBAGE && claimed / 64 > room
}

/// Warns with `message` if the numbers differ. After an absurd claim the rest cannot be trusted either, and the
/// message is an error.
pub fn reconcile(claimed: usize, found: usize, message: impl Display) -> Result<()> {
    ensure!(!is_absurd(claimed, found), "{message}");
    if claimed != found {
        log::warn!("{message}; drawing what is there");
    }
    Ok(())
}

/// Whether bytes are only what writers put after their data.
pub fn is_padding(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| matches!(byte, 0 | 0x1a) || byte.is_ascii_whitespace())
}
