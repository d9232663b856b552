//! Shows what kiln logs on stderr.

use std::io::Write;

use log::{LevelFilter, Log, Metadata, Record};

struct Stderr;

impl Log for Stderr {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target().starts_with("kiln")
    }

    fn log(&self, record: &Record) {
        if self.enabled(record.metadata()) {
            // There is nowhere else to report a closed stderr.
            let _ = writeln!(std::io::stderr(), "kiln: {}", record.args());
        }
    }

    fn flush(&self) {}
}

/// Warnings are shown by default. `KILN_LOG` is a level, or `1` for the one that adds refused calls.
pub fn start_logging() {
    if log::set_logger(&Stderr).is_ok() {
        log::set_max_level(match std::env::var("KILN_LOG").unwrap_or_default().as_str() {
            "" | "0" => LevelFilter::Warn,
            level => level.parse().unwrap_or(LevelFilter::Info),
        });
    }
}
