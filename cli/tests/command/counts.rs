//! Where a file's counts and its contents disagree, what is there is drawn, with a warning.

use crate::formats::{binary_ply, binary_stl, text_ply, text_stl};
use crate::*;

fn plain(name: &str, contents: impl AsRef<[u8]>) -> RgbaImage {
    Folder::with(name, contents).plain(name)
}

fn warned(name: &str, contents: impl AsRef<[u8]>, warning: &str) -> RgbaImage {
    Folder::with(name, contents).warned(name, warning)
}

fn replaced(file: &[u8], from: &str, to: &str) -> Vec<u8> {
    let start = file.windows(from.len()).position(|bytes| bytes == from.as_bytes()).unwrap();
    [&file[..start], to.as_bytes(), &file[start + from.len()..]].concat()
}

#[test]
fn an_stl_is_drawn_as_far_as_it_goes() {
    let [square, half] = [SQUARE, &SQUARE.replace("3 4", "3")].map(|model| plain("a.obj", model));
    for claimed in [0, 1, 3, 100_000, u32::MAX] {
        let warning = format!("claims {claimed} triangles, but the file has room for 2");
        assert!(warned("a.stl", binary_stl(claimed), &warning) == square, "{claimed}");
    }
    assert!(warned("a.stl", &binary_stl(2)[..170], "has room for 1") == half);
    assert!(plain("a.stl", [binary_stl(2), vec![0; 120]].concat()) == square);
    assert!(warned("a.stl", [binary_stl(2), b"remark".repeat(20)].concat(), "ignoring 120 bytes") == square);

    let text = text_stl();
    assert!(plain("a.stl", text.trim_end().trim_end_matches("ENDSOLID")) == square);
    assert!(warned("a.stl", &text[..text.len() - 30], "within facet 2") == half);
}

#[test]
fn a_text_ply_is_read_by_the_shapes_of_its_lines() {
    let square = plain("a.obj", SQUARE);
    for (name, held, claimed) in [("vertex", 4, 3), ("vertex", 4, 5), ("face", 1, 0), ("face", 1, 7)] {
        let file = text_ply("", "").replace(&format!("{name} {held}"), &format!("{name} {claimed}"));
        let warning = format!("claims {claimed} {name} elements, but the file holds {held}");
        assert!(warned("a.ply", file, &warning) == square, "{warning}");
    }
    let cut = text_ply("", "").replace("face 1", "face 2") + "4 0 1";
    assert!(warned("a.ply", cut, "claims 2 face elements, but the file holds 1") == square);
    assert!(warned("a.ply", text_ply("", "") + "the end\n", "from line 15") == square);
}

#[test]
fn a_binary_ply_is_drawn_as_far_as_it_goes() {
    let file = binary_ply("big", u32::to_be_bytes);
    for claimed in ["face 0", "face 2"] {
        assert!(
            warned("a.ply", replaced(&file, "face 1", claimed), "the file holds 1") == plain("a.obj", SQUARE)
        );
    }
    let three_points = plain("a.obj", SQUARE.replace("f 1 2 3 4", "p 1 2 3"));
    assert!(
        warned("a.ply", &file[..file.len() - 20], "4 vertex elements, but the file holds 3") == three_points
    );
}

#[test]
fn a_point_cloud_that_was_copied_as_text_keeps_its_shape() {
    let header = "ply\nformat binary_little_endian 1.0\nelement vertex 1600\n\
        property float x\nproperty float y\nproperty float z\nproperty ushort strength\nend_header\n";
    let cloud = |line_end: &[u8]| {
        let mut file = header.as_bytes().to_vec();
        for point in 0..1600 {
            let position = [1.01 + (point % 40) as f32 / 39.1, 1.01 + (point / 40) as f32 / 39.1, 0.3];
            file.extend(position.into_iter().flat_map(f32::to_le_bytes));
            file.extend(if point % 400 == 220 { line_end } else { b"ok" });
        }
        file
    };
    let repaired = warned("a.ply", cloud(b"\n"), "4 bytes were lost");
    let whole = plain("a.ply", cloud(b"\r\n"));
    assert!(drawn(&whole) > 800 && drawn(&repaired) + 8 >= drawn(&whole));
}

#[test]
fn a_gltf_is_drawn_as_far_as_its_buffers_go() {
    let changes = [
        ((r#""byteLength": 48"#, r#""byteLength": 99"#), "buffer view 0 reaches beyond its buffer"),
        ((r#""count": 4"#, r#""count": 9"#), "claims 9 elements, but its buffer view has room for 4"),
        (
            (r#""bufferView": 1, "count": 4"#, r#""bufferView": 1, "count": 5"#),
            "5 elements of TEXCOORD_0 for 4",
        ),
    ];
    for (change, warning) in changes {
        assert_eq!(quarters(&gltf::folder(&[change]).warned("a.gltf", warning)), [RED, GREEN, BLUE, WHITE]);
    }
    let (folder, glb) = (gltf::folder(&[]), gltf::glb());
    folder.write("a.glb", &glb[..glb.len() - 2]);
    assert_eq!(quarters(&folder.warned("a.glb", "the header claims 2088 bytes")), [RED, GREEN, BLUE, WHITE]);
    folder.write("a.bin", &gltf::buffer()[..40]);
    let half = folder.warned("a.gltf", "has room for 3");
    assert_eq!([(8, 4), (24, 28)].map(|at| half[at].0), [NOTHING, WHITE]);
}

#[test]
fn elements_that_cannot_be_drawn_are_named() {
    let file = text_ply("element range_grid 1\nproperty list uchar int vertex_indices\n", "\n1 0");
    assert!(warned("a.ply", file, "ignoring 1 range_grid elements") == plain("a.obj", SQUARE));
}
