//! `kiln explain`.

use crate::*;

#[test]
fn it_shows_the_key_both_irs_and_the_assembly() {
    let text =
        Folder::new().succeed("explain --array color=u8x4n:16 --mode triangle-strip --with depth,blending");
    let sections: Vec<_> = text.split("== ").skip(1).collect();
    let expected = [
        ("Key", "TriangleStrip"),
        ("Shader IR", "fragment shader"),
        ("Cranelift IR", "f32x4"),
        ("Assembly", "ret"),
    ];
    assert_eq!(sections.len(), expected.len());
    for (section, (title, word)) in sections.into_iter().zip(expected) {
        assert!(section.starts_with(title) && section.contains(word), "{section}");
    }
}

#[test]
fn each_flag_changes_the_key() {
    let flags = [
        "",
        "-a position=i16x3n",
        "-a position=f32x3:20",
        "-a color=u10xbgran",
        "-m points",
        "--with lighting",
        "--with texture",
        "--with multisampling",
    ];
    let keys = flags.map(|flags| Folder::new().succeed(&format!("explain --show key {flags}")));
    assert_eq!(std::collections::HashSet::from(keys).len(), flags.len());
}

#[test]
fn the_width_can_be_capped() {
    let assembly = |most| Folder::new().succeed(&format!("explain --show assembly --instructions {most}"));
    assert!(!assembly("eight-lanes").contains("zmm"));
    let narrow = assembly("four-lanes");
    assert!(narrow.contains("ret") && !narrow.contains("ymm"));
}

#[test]
fn it_takes_shader_files() {
    let folder = Folder::with(
        "a.vert",
        "attribute vec2 corner; varying vec2 uv; void main() { uv = corner; gl_Position = vec4(corner, 0, 1); }",
    );
    folder.write(
        "a.frag",
        "uniform samplerCube sky; varying vec2 uv; void main() { gl_FragColor = textureCube(sky, uv.xyx); }",
    );
    let key = folder.succeed("explain a.vert a.frag --array corner=f16x2 --show key");
    assert!(key.contains("F16") && key.contains("Cube"), "{key}");
    folder.write("bad.frag", "void main() {\n  gl_FragColor = colour;\n}");
    folder.assert_fails("explain bad.frag", "bad.frag: ");
    folder.assert_fails("explain bad.frag", "colour");
}

#[test]
fn unknown_names_are_refused() {
    let faults = [
        ("-a colour=u8x4", "no attribute \"colour\""),
        ("-a color=u8x5", "is not a format"),
        ("-m cubes", "line-loop"),
        ("a.txt", ".vert or .frag"),
    ];
    for (flags, cause) in faults {
        Folder::new().assert_fails(&format!("explain {flags}"), cause);
    }
}
