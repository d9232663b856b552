//! Runs piglit's compiler and linker tests through the front end, in one process and without drawing.
//!
//! `cargo run -p kiln-glsl --example piglit -- /usr/lib/x86_64-linux-gnu/piglit`

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

use kiln_glsl::{Bindings, Profile, Stage, Unit, compile, link};

const STAGES: [(&str, &str, Stage); 6] = [
    ("vert", "vertex shader]", Stage::Vertex),
    ("tesc", "tessellation control shader]", Stage::TessellationControl),
    ("tese", "tessellation evaluation shader]", Stage::TessellationEvaluation),
    ("geom", "geometry shader]", Stage::Geometry),
    ("frag", "fragment shader]", Stage::Fragment),
    ("comp", "compute shader]", Stage::Compute),
];

/// Whether a test is to succeed, and what it did. `None` if it needs what the compiler does not have.
type Outcome = Option<(bool, kiln_glsl::Result<()>)>;

fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flatten().flat_map(|entry| files(&entry.path())).collect(),
        Err(_) => vec![path.into()],
    }
}

/// The arguments of `#version` for a version as the tests write it.
fn directive(version: &str) -> Option<String> {
    let number = version.get(..4)?.replace('.', "");
    let directive = if matches!(&*number, "300" | "310") { number + " es" } else { number };
    compile(Stage::Vertex, &format!("#version {directive}"), Profile::Core).is_ok().then_some(directive)
}

fn profile_for(version: &str, compatible: bool) -> Profile {
    match version {
        "100" | "300 es" | "310 es" => Profile::Es,
        _ if compatible => Profile::Compatibility,
        _ => Profile::Core,
    }
}

fn has_extension(name: &str, profile: Profile) -> bool {
    let (name, wanted) = name.strip_prefix('!').map_or((name, true), |name| (name, false));
    let versions: &[&str] = if profile == Profile::Es { &["100", "310 es"] } else { &["450"] };
    let accepts = |version| {
        compile(Stage::Vertex, &format!("#version {version}\n#extension {name} : require"), profile).is_ok()
    };
    let known = matches!(name, "GL_ARB_ES2_compatibility" | "GL_ARB_ES3_compatibility")
        || versions.iter().any(accepts);
    known == wanted
}

fn link_all(units: &[Unit]) -> kiln_glsl::Result<()> {
    link(&units.iter().collect::<Vec<_>>(), &Bindings::default()).map(drop)
}

fn compiler_test(stage: Stage, source: &str) -> Outcome {
    let setting = |key: &str| source.lines().find_map(|line| Some(line.split_once(key)?.1.trim()));
    let written = setting("glsl_version:")?;
    let version = directive(written)?;
    let profile = profile_for(&version, written.contains("compatibility"));
    let mut extensions = setting("require_extensions:").unwrap_or_default().split_whitespace();
    extensions.all(|name| has_extension(name, profile)).then_some(())?;
    let outcome = compile(stage, source, profile).and_then(|unit| {
        let mut units = vec![unit];
        if setting("check_link:") != Some("true") {
            return Ok(());
        }
        for other in [Stage::Vertex, Stage::Fragment] {
            if other != stage
                && stage != Stage::Compute
                && (profile == Profile::Es || (other == Stage::Vertex && stage != Stage::Fragment))
            {
                units.push(compile(
                    other,
                    &format!(
                        "#version {}\nvoid main() {{}}",
                        if profile == Profile::Es { &version } else { "150" }
                    ),
                    profile,
                )?);
            }
        }
        link_all(&units)
    });
    Some((setting("expect_result:")? == "pass", outcome))
}

fn shader_test(text: &str) -> Outcome {
    let sections: Vec<_> = text.split("\n[").map(|section| section.trim_start_matches('[')).collect();
    let requirements = || {
        sections.iter().filter(|section| section.starts_with("require]")).flat_map(|section| section.lines())
    };
    let version =
        requirements().find(|line| line.starts_with("GLSL"))?.split_whitespace().find_map(directive)?;
    let compatible = requirements().any(|line| line.contains("COMPAT") || line.contains("ARB_compatibility"));
    let profile = profile_for(&version, compatible);
    let mut extensions =
        requirements().map(str::trim).filter(|line| line.contains("GL_") && !line.contains(' '));
    extensions.all(|name| has_extension(name, profile)).then_some(())?;
    // Separate programs are linked one by one.
    requirements().all(|line| !line.starts_with("SSO") && !line.starts_with("SPIRV")).then_some(())?;
    let mut units = Vec::new();
    for section in &sections {
        let passthrough = "in vec4 piglit_vertex; void main() { gl_Position = piglit_vertex; }";
        let passthrough = if version.as_str() < "130" {
            passthrough.replacen("in", "attribute", 1)
        } else {
            passthrough.into()
        };
        let found =
            STAGES.iter().find_map(|(_, heading, stage)| Some((*stage, section.strip_prefix(heading)?)));
        if let Some((stage, source)) = found
            .or(section.starts_with("vertex shader passthrough]").then_some((Stage::Vertex, &passthrough)))
        {
            let header =
                if source.contains("#version ") { String::new() } else { format!("#version {version}\n") };
            units.push(compile(stage, &(header + source), profile));
        }
    }
    let outcome = units.into_iter().collect::<Result<Vec<_>, _>>().and_then(|units| link_all(&units));
    Some((!text.contains("\nlink error"), outcome))
}

fn main() -> ExitCode {
    let (mut passed, mut failed) = (0, 0);
    let mut paths: Vec<_> = env::args().skip(1).flat_map(|root| files(root.as_ref())).collect();
    paths.sort();
    for path in paths {
        let extension = path.extension().unwrap_or_default();
        let text = || String::from_utf8_lossy(&fs::read(&path).unwrap_or_default()).into_owned();
        let outcome = match STAGES.iter().find(|(known, ..)| extension == *known) {
            Some((.., stage)) => compiler_test(*stage, &text()),
            None if extension == "shader_test" => shader_test(&text()),
            None => None,
        };
        match outcome {
            Some((true, Ok(())) | (false, Err(_))) => passed += 1,
            Some((_, outcome)) => {
                failed += 1;
                println!(
                    "{}: {}",
                    path.display(),
                    outcome.map_or_else(|error| error.to_string(), |()| "accepted".into())
                );
            }
            None => {}
        }
    }
    println!("{passed} passed, {failed} failed");
    if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
