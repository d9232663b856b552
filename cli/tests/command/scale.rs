//! Models that are far away, or that have very many parts.

use std::fmt::Write;

use crate::*;

/// In survey coordinates, floats are half a unit apart.
const FAR: [f64; 3] = [500_000.0, 0.0, 5_400_000.0];
const CORNERS: [[f64; 3]; 3] = [[0.0, 0.0, 0.125], [0.375, 0.0625, 0.0], [0.0625, 0.25, 0.1875]];
const LIT: &str = "--size 48 --background transparent";

fn triangle_files(origin: [f64; 3]) -> [(&'static str, Vec<u8>); 4] {
    let corners = CORNERS.map(|corner| [0, 1, 2].map(|axis| corner[axis] + origin[axis]));
    let lines = |word: &str| corners.map(|[x, y, z]| format!("{word}{x} {y} {z}\n")).concat();
    let ply = |format: &str, kind: &str| {
        format!(
            "ply\nformat {format} 1.0\nelement vertex 3\nproperty {kind} x\nproperty {kind} y\nproperty {kind} z\n\
             element face 1\nproperty list uchar uchar vertex_indices\nend_header\n"
        )
    };
    let doubles = corners.as_flattened().iter().flat_map(|axis| axis.to_le_bytes());
    [
        ("a.obj", (lines("v ") + "f 1 2 3").into()),
        (
            "a.stl",
            format!("solid\nfacet\nouter loop\n{}endloop\nendfacet\nendsolid", lines("vertex ")).into(),
        ),
        ("a.ply", (ply("ascii", "float") + &lines("") + "3 0 1 2").into()),
        ("a.ply", ply("binary_little_endian", "double").bytes().chain(doubles).chain([3, 0, 1, 2]).collect()),
    ]
}

#[test]
fn survey_coordinates_give_the_picture_of_the_model_at_the_origin() {
    let render = |(name, contents)| Folder::with(name, contents).render(&format!("{name} {LIT}"));
    let [expected, ..] = triangle_files([0.0; 3]).map(render);
    assert!(drawn(&expected) > 400);
    for (number, picture) in triangle_files(FAR).map(render).into_iter().enumerate() {
        assert!(picture == expected, "file {number}");
    }
}

#[test]
fn nodes_keep_their_distances_far_from_the_origin() {
    let render = |[x, _, z]: [f64; 3]| {
        let nodes = format!(
            r#"{{"children": [2, 3]}}, {{"mesh": 0, "translation": [{}, 0, {}]}},
               {{"mesh": 0, "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, {}, 0.25, {}, 1]}}"#,
            x + 0.015625,
            z + 0.125,
            x + 1.25,
            z - 0.1875
        );
        let parent = format!(r#"{{"children": [1], "translation": [{z}, {x}, 0]}}"#);
        gltf::folder(&[(r#"{"mesh": 0}"#, &nodes), (r#"{"children": [1]}"#, &parent)])
            .render(&format!("a.gltf {LIT}"))
    };
    assert!(render(FAR) == render([0.0; 3]) && drawn(&render(FAR)) > 400);
}

/// Were loading quadratic, this would not end in any time that one would wait.
#[test]
fn each_of_very_many_materials_is_found() {
    const COUNT: usize = 200_000;
    let (mut model, mut library) =
        (String::from("mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n"), String::new());
    for number in 0..COUNT {
        writeln!(model, "usemtl m{number}").unwrap();
        writeln!(library, "newmtl m{number}\nKd 0 {} {}", number % 2, 1 - number % 2).unwrap();
    }
    let folder = Folder::with("a.obj", model + "f 1 2 3\nusemtl m123456\nf 1 3 4\n");
    folder.write("a.mtl", library);
    let picture = folder.plain("a.obj");
    assert_eq!([(8, 4), (24, 28)].map(|at| picture[at].0), [BLUE, GREEN]);
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_one_line_that_names_the_file() {
    let vast = gltf::folder(&[(r#""bufferView": 0, "count": 4"#, r#""count": 16000000"#)]);
    for (folder, arguments) in [(vast, "a.gltf"), (Folder::with("a.obj", SQUARE), "a.obj --size 16384")] {
        let script = format!("ulimit -v 200000 && exec \"$0\" render {arguments} -o out.png");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_kiln")]).env("RUST_BACKTRACE", "1");
        let output = shell.current_dir(folder.path("")).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        let start = format!("error: cannot draw {}: ", arguments.split(' ').next().unwrap());
        assert!(message.starts_with(&start) && message.contains("memory"), "{message}");
        assert_eq!((message.lines().count(), output.status.code()), (1, Some(1)), "{message}");
    }
}
