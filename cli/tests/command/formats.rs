//! OBJ, PLY and STL.

use crate::*;

const PLY_HEADER: &str = "element vertex 4\nproperty float x\nproperty float y\nproperty float z\n\
    element face 1\nproperty list uchar int vertex_indices\n";
const CORNERS: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];

pub fn text_ply(more_properties: &str, more_values: &str) -> String {
    format!(
        "ply\nformat ascii 1.0\n{PLY_HEADER}{more_properties}end_header\n0 0 0\n1. 0 0\n1 1 0\n0 1 0\n4 0 1 2 3 {more_values}\n"
    )
}

pub fn binary_ply(order: &str, word: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let mut file = format!("ply\nformat binary_{order}_endian 1.0\n{PLY_HEADER}end_header\n").into_bytes();
    file.extend(CORNERS.as_flattened().iter().flat_map(|number| word(number.to_bits())));
    file.push(4);
    file.extend((0..4).flat_map(word));
    file
}

pub fn text_stl() -> String {
    let solid = |corners: &str| {
        format!("solid\nfacet normal nan 0 0\nouter loop\n{corners}endloop\nendfacet\nendsolid\n")
    };
    solid("vertex 0 0 0\nvertex 1 0 0\nvertex 1 1 0\n")
        + &solid("vertex 0 0 0\nvertex 1 1 0\nvertex 0 1 0\n").to_uppercase()
}

pub fn binary_stl(claimed: u32) -> Vec<u8> {
    let mut file =
        [format!("{:80}", "solid, says this binary file\n").as_bytes(), &claimed.to_le_bytes()].concat();
    for facet in [[0, 0, 1, 2], [0, 0, 2, 3]] {
        file.extend(
            facet.iter().flat_map(|corner| CORNERS[*corner]).flat_map(f32::to_le_bytes).chain([0; 2]),
        );
    }
    file
}

#[test]
fn every_format_gives_the_same_square() {
    let expected = Folder::with("a.obj", SQUARE).render("a.obj --size 32");
    let files = [
        (
            "a.obj",
            "v 0 0 0\nv 2 0 0 2 # halved\nv 1 1 0\n  v 0 1 0\nf -4/1/1 -3/1/1 \\\n -2/1/1 -1/1/1".into(),
        ),
        ("a.ply", text_ply("", "").into_bytes()),
        ("a.ply", binary_ply("little", u32::to_le_bytes)),
        ("a.ply", binary_ply("big", u32::to_be_bytes)),
        ("a.stl", text_stl().into_bytes()),
        ("a.stl", binary_stl(2)),
        ("no-extension", text_stl().into_bytes()),
    ];
    for (number, (name, contents)) in files.into_iter().enumerate() {
        assert!(
            Folder::with(name, contents).render(&format!("{name} --size 32")) == expected,
            "file {number}"
        );
    }
}

/// Ways in which editors save text.
pub fn encodings(text: &str) -> [Vec<u8>; 8] {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let marked = format!("\u{feff}{text}");
    [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        marked.into(),
        text.chars().map(|latin| latin as u8).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \n\n").trim_end().into(),
    ]
}

#[test]
fn encodings_line_ends_and_upper_case_names_give_the_same_picture() {
    let files = [
        ("A.OBJ", format!("# café\n{SQUARE}")),
        ("A.PLY", text_ply("comment café\n", "")),
        ("A.STL", text_stl().replacen("solid", "solid café", 1)),
    ];
    let expected = Folder::with("a.obj", SQUARE).plain("a.obj");
    for (name, text) in files {
        for (number, contents) in encodings(&text).into_iter().enumerate() {
            assert!(Folder::with(name, contents).plain(name) == expected, "{name}, encoding {number}");
        }
    }
}

pub const TEXTURED: &str = "usemtl vernis doré\nmtllib my things.mtl\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n\
    vt 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n";

#[test]
fn a_texture_is_upright_and_found_by_a_path_from_another_machine() {
    let folder = Folder::with("a.obj", TEXTURED);
    folder.write_texture("maps/café.png");
    for library in encodings("newmtl vernis doré\nKd 0 0 0\nmap_Kd -bm 1 C:\\Art\\Maps\\CAFÉ.png\n") {
        folder.write("my things.mtl", library);
        assert_eq!(quarters(&folder.plain("a.obj")), [RED, GREEN, BLUE, WHITE]);
    }
    folder.write("my things.mtl", "newmtl vernis doré\nmap_Kd -s 0.5 0.5 -o 0.5 0.5 0 maps/café.png\n");
    assert_eq!(quarters(&folder.plain("a.obj")), [GREEN; 4]);
}

#[test]
fn missing_or_broken_textures_and_libraries_are_warnings() {
    let folder = Folder::with("a.obj", TEXTURED);
    let render = || folder.succeed(&format!("render a.obj -o out.png {PLAIN}"));
    assert_eq!(render(), "warning: drawing without the materials in my things.mtl: there is no such file\n");
    folder.write("my things.mtl", "newmtl vernis doré\nKd 0 0 1\nmap_Kd gone.png\n");
    assert_eq!(render(), "warning: drawing without the texture gone.png: there is no such file\n");
    folder.write("gone.png", "not a picture");
    assert!(render().starts_with("warning: drawing without the texture gone.png: "));
    assert_eq!(quarters(&folder.picture("out.png")), [BLUE; 4]);
}

#[test]
fn colours_come_from_vertices_and_faces() {
    for red in [" 1 0 0\n", " 255 0 0 255\n"] {
        let folder = Folder::with("a.obj", SQUARE.replacen('\n', red, 4));
        assert_eq!(quarters(&folder.plain("a.obj")), [RED; 4]);
    }
    let folder = Folder::with(
        "a.ply",
        text_ply("property uchar red\nproperty uchar green\nproperty uchar blue\n", "0 255 0"),
    );
    assert_eq!(quarters(&folder.plain("a.ply")), [GREEN; 4]);
    folder.write(
        "a.ply",
        text_ply("property list uchar float texcoord\ncomment TextureFile t.tga\n", "8 0 0 1 0 1 1 0 1"),
    );
    folder.write_texture("t.tga");
    assert_eq!(quarters(&folder.plain("a.ply")), [RED, GREEN, BLUE, WHITE]);
}

#[test]
fn a_concave_polygon_keeps_its_notch() {
    let folder =
        Folder::with("a.obj", "v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nf 1 2 3 4 5 6\n");
    let picture = folder.plain("a.obj");
    assert_eq!(quarters(&picture).map(|pixel| pixel != NOTHING), [true, false, true, true]);
    assert_eq!(picture[(18, 13)].0, NOTHING);
}

#[test]
fn lines_points_and_loose_vertices_are_drawn() {
    let square = Folder::with("a.obj", SQUARE);
    let [outline, corners] = ["--wireframe", "--points"].map(|style| square.plain(&format!("a.obj {style}")));
    assert!((112..=120).contains(&drawn(&outline)) && quarters(&outline) == [NOTHING; 4]);
    assert_eq!(drawn(&square.plain("a.obj --points --point-size 1")), 4);
    for (elements, expected) in [("l 1 2 3 4 1", &outline), ("p 1 2 3 4", &corners), ("", &corners)] {
        assert!(
            Folder::with("a.obj", SQUARE.replace("f 1 2 3 4", elements)).plain("a.obj") == *expected,
            "{elements:?}"
        );
    }
}

#[test]
fn a_broken_file_gets_a_message_that_names_the_cause() {
    Folder::new().assert_fails(
        "render gone.obj -o out.png",
        if cfg!(windows) { "cannot read gone.obj: " } else { "cannot read gone.obj: No such file" },
    );
    assert_refused("a.obj", "", "the file is empty");
    assert_refused("a.fbx", "Kaydara", "the format is not supported");
    assert_refused("a.obj", "<html>Not found</html>", "it holds no polygons, lines or points");
    assert_refused(
        "a.obj",
        "# one\n\nv 0 0 0\nv 1,5 0 0\nv 0 1 0\n",
        "line 4 (\"v 1,5 0 0\"): expected three numbers",
    );
    assert_refused("a.obj", SQUARE.replace("3 4", "3 9"), "line 5 (\"f 1 2 3 9\"): there is no vertex 9");
    assert_refused("a.obj", SQUARE.replace("f 1", "f 0"), "there is no vertex 0");
    assert_refused("a.obj", "v nan 0 0\n", "all of its vertices are infinite or not numbers");
    assert_refused(
        "a.ply",
        text_ply("", "").replace("2 3", "2 7"),
        "index 7 is out of range: there are 4 vertices",
    );
    assert_refused(
        "a.ply",
        text_ply("", "").replace("1 1 0", "1 1"),
        "line 12 (\"1 1\"): expected a vertex with x, y, z",
    );
    assert_refused("a.ply", text_ply("", "").replace("float ", "float a"), "no properties named x, y and z");
    assert_refused("a.stl", "<html>".repeat(99), "claims 1047293300 triangles");
    assert_refused("a.stl", &text_stl()[..60], "the file ends before \"endsolid\"");
    assert_refused("a.stl", text_stl().replace("vertex 1 1 0", "vertex 1 1"), "facet 1: ");
}

#[test]
fn a_header_that_claims_billions_is_refused() {
    for format in ["ascii", "binary_little_endian"] {
        let file =
            format!("ply\nformat {format} 1.0\nelement vertex 9000000000\nproperty float x\nend_header\n0\n");
        assert_refused("a.ply", file, "the header claims 9000000000 vertex elements");
    }
    assert_refused(
        "a.stl",
        binary_stl(4_000_000_000),
        "claims 4000000000 triangles, but the file has room for 2",
    );
}
