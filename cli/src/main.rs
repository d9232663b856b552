//! The `kiln` command. `docs/command.md` is its manual.

#![forbid(unsafe_code)]

mod allocator;
mod explain;
mod load;
mod model;
mod render;

use std::process::ExitCode;

use clap::Parser;

/// Draws 3D models without a GPU.
#[derive(Parser)]
#[command(name = "kiln", version)]
enum Command {
    /// Draws an OBJ, PLY, STL or glTF file to a PNG
    Render(render::Options),
    /// Shows the kernel that a draw compiles to
    Explain(explain::Options),
}

/// Prints the warnings of the loaders and of the library.
struct Warnings;

impl log::Log for Warnings {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target().starts_with("kiln")
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            eprintln!("warning: {}", record.args());
        }
    }

    fn flush(&self) {}
}

fn main() -> ExitCode {
    log::set_logger(&Warnings).expect("nothing else sets a logger");
    log::set_max_level(log::LevelFilter::Warn);
    let result = match Command::parse() {
        Command::Render(options) => render::run(&options),
        Command::Explain(options) => explain::run(&options),
    };
    result
        .inspect_err(|error| eprintln!("error: {error:#}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
