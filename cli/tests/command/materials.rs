//! Which texture a face gets, and what its alpha means.

use crate::formats::TEXTURED;
use crate::*;

/// A square whose material is given by `statements`. `paint.png` is red, and clear on the left.
fn square(statements: &str) -> [[u8; 4]; 4] {
    let folder = Folder::with("a.obj", TEXTURED);
    folder.write("my things.mtl", format!("newmtl vernis doré\nKd 1 1 1\n{statements}"));
    let paint = RgbaImage::from_fn(16, 16, |x, _| [255, 0, 0, if x < 8 { 0 } else { 255 }].into());
    paint.save(folder.path("paint.png")).unwrap();
    let mask = image::GrayImage::from_fn(32, 32, |_, y| [if y < 16 { 0 } else { 255 }].into());
    mask.save(folder.path("mask.png")).unwrap();
    image::GrayImage::from_pixel(1, 1, [102].into()).save(folder.path("glass.png")).unwrap();
    quarters(&folder.plain("a.obj"))
}

#[test]
fn a_diffuse_maps_alpha_is_not_opacity() {
    assert_eq!(square("map_Kd paint.png"), [RED; 4]);
    assert_eq!(square("map_Kd paint.png\nd 0.6"), [[255, 0, 0, 153]; 4]);
}

#[test]
fn a_dissolve_map_cuts_holes_by_its_alpha_or_its_brightness() {
    assert_eq!(square("map_Kd paint.png\nmap_d paint.png"), [NOTHING, RED, NOTHING, RED]);
    assert_eq!(square("map_Kd paint.png\nmap_d mask.png"), [NOTHING, NOTHING, RED, RED]);
    assert_eq!(square("Kd 0 0 1\nmap_d paint.png"), [NOTHING, BLUE, NOTHING, BLUE]);
    assert_eq!(square("map_Kd paint.png\nmap_d glass.png"), [[255, 0, 0, 102]; 4]);
}

#[test]
fn a_bad_line_of_a_library_is_a_warning() {
    let folder = Folder::with("a.obj", TEXTURED);
    folder.write("my things.mtl", "newmtl vernis doré\nKs 1 1\nKd 0 1 0\n");
    assert_eq!(quarters(&folder.warned("a.obj", "line 2 (\"Ks 1 1\")")), [GREEN; 4]);
}

#[test]
fn each_face_of_a_ply_has_the_texture_that_it_numbers() {
    let file = |second: i32| {
        format!(
            "ply\nformat ascii 1.0\ncomment TextureFile Green one.png\ncomment TextureFile blue.png\n\
             element vertex 4\nproperty float x\nproperty float y\nproperty float z\n\
             element face 2\nproperty list uchar int vertex_indices\nproperty list uchar double texcoord\n\
             property int texnumber\nend_header\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n\
             3 0 1 2 6 0 0 1 0 1 1 1\n3 0 2 3 6 0 0 1 1 0 1 {second}\n"
        )
    };
    let folder = Folder::with("a.ply", file(0));
    for (name, color) in [("Green one.png", GREEN), ("blue.png", BLUE)] {
        RgbaImage::from_pixel(2, 2, color.into()).save(folder.path(name)).unwrap();
    }
    let picture = folder.plain("a.ply");
    assert_eq!([(8, 4), (24, 28)].map(|at| picture[at].0), [GREEN, BLUE]);
    folder.write("a.ply", file(2));
    assert_eq!(folder.warned("a.ply", "without texture 2: the header names 2")[(24, 28)].0, BLUE);
}
