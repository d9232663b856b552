//! The camera, the light, and the files that are written.

use crate::*;

const POTTERY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../models/pottery.obj");

fn pottery() -> Folder {
    let folder = Folder::with("pottery.obj", std::fs::read(POTTERY).unwrap());
    folder.write("pottery.mtl", std::fs::read(POTTERY.replace(".obj", ".mtl")).unwrap());
    folder
}

/// The empty columns on the left and the right, and the empty rows above and below.
fn margins(picture: &RgbaImage) -> [u32; 4] {
    let (width, height) = picture.dimensions();
    let drawn = picture.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 0);
    drawn.fold([u32::MAX; 4], |[left, right, top, bottom], (x, y, _)| {
        [left.min(x), right.min(width - 1 - x), top.min(y), bottom.min(height - 1 - y)]
    })
}

#[test]
fn every_back_end_and_thread_count_gives_the_same_picture() {
    let folder = pottery();
    let expected = folder.render("pottery.obj --size 96x72 --backend fallback");
    for flags in ["--backend jit --threads 1", "--backend jit --threads 3", "--backend verify"] {
        assert!(folder.render(&format!("pottery.obj --size 96x72 {flags}")) == expected, "{flags}");
    }
}

#[test]
fn the_model_just_fits_from_any_side() {
    let folder = pottery();
    for flags in
        ["--size 100x100", "--size 100x300 --view -120,-40", "--size 300x100 --view 0,90 --up z --fov 90"]
    {
        let margins = margins(&folder.render(&format!("pottery.obj --background transparent {flags}")));
        assert!((3..=5).contains(margins.iter().min().unwrap()), "{flags}: {margins:?}");
    }
}

#[test]
fn scale_place_and_winding_do_not_change_the_picture() {
    let expected = Folder::with("a.obj", SQUARE).render("a.obj --size 32 --view 0,0");
    let models = [
        SQUARE.replacen('1', "1e-9", 4),
        SQUARE.replacen('1', "1e9", 4),
        SQUARE.replace("0\n", "-512\n"),
        SQUARE.replace("1 2 3 4", "4 3 2 1"),
        format!("vn 0 0 1\n{}", SQUARE.replace("1 2 3 4", "4//1 3//1 2//1 1//1")),
    ];
    for model in models {
        assert!(Folder::with("a.obj", &model).render("a.obj --size 32 --view 0,0") == expected, "{model}");
    }
}

#[test]
fn a_surface_is_brighter_when_it_faces_the_light() {
    let folder = Folder::with("a.obj", SQUARE);
    let [up, down] =
        ["0,-45", "0,45"].map(|view| folder.render(&format!("a.obj --size 32 --view {view}"))[(16, 16)][0]);
    assert!(up > down + 60, "{up} and {down}");
}

#[test]
fn depth_is_written_as_levels_or_as_distances() {
    // A square of side 2, with a small one a quarter of a unit before its top left corner.
    let model = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\nv -.7 .2 .25\nv -.2 .2 .25\nv -.2 .7 .25\nv -.7 .7 .25\nf 5 6 7 8";
    let folder = Folder::with("a.obj", model);
    folder.plain("a.obj --fov 60 --depth d.pfm");
    let file = std::fs::read(folder.path("d.pfm")).unwrap();
    let distances = file.strip_prefix(b"Pf\n32 32\n-1.0\n").unwrap().as_chunks().0;
    let [background, far, near] =
        [(0, 0), (8, 8), (8, 24)].map(|(x, y)| f32::from_le_bytes(distances[32 * y + x]));
    assert!(
        background == 0.0 && (far - 3f32.sqrt() / 0.92).abs() < 1e-3 && (far - near - 0.25).abs() < 1e-3,
        "{far}, {near}"
    );

    folder.plain("a.obj --depth d.png");
    let levels = image::open(folder.path("d.png")).unwrap();
    let [background, far, near] = [(0, 0), (8, 24), (8, 8)].map(|at| levels.as_luma16().unwrap()[at][0]);
    assert!(background == 0 && 0 < far && far < near);
}

#[test]
fn a_turntable_writes_numbered_frames_that_all_fit() {
    let folder = pottery();
    folder.succeed(
        "render pottery.obj -o f.png --depth d.png --turntable 3 --size 64 --background transparent",
    );
    assert_eq!(
        folder.names()[..6],
        ["d-000.png", "d-001.png", "d-002.png", "f-000.png", "f-001.png", "f-002.png"]
    );
    let frames = [0, 1, 2].map(|frame| folder.picture(&format!("f-00{frame}.png")));
    assert!(frames[0] != frames[1] && frames[1] != frames[2]);
    assert!(frames.iter().all(|frame| drawn(frame) > 500 && !margins(frame).contains(&0)));
}

#[test]
fn a_failed_write_leaves_nothing_behind() {
    let folder = Folder::with("a.obj", SQUARE);
    folder.assert_fails("render a.obj --size 8 -o gone/out.png", "gone does not exist");
    folder.write("taken.png/keep", "");
    folder.assert_fails("render a.obj --size 8 -o taken.png", "cannot write taken.png");
}

#[cfg(unix)]
#[test]
fn a_write_that_runs_out_of_room_keeps_the_old_picture() {
    let folder = pottery();
    folder.write("out.png", "old");
    let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" render pottery.obj --size 128 -o out.png";
    let output = Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_kiln")])
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write out.png: File too large"));
    assert_eq!(folder.names(), ["out.png", "pottery.mtl", "pottery.obj"]);
    assert_eq!(std::fs::read(folder.path("out.png")).unwrap(), b"old");
}

#[test]
fn bad_flags_say_what_is_expected() {
    let folder = Folder::with("a.obj", SQUARE);
    let faults = [
        ("-o a.obj", "must end in .png"),
        ("-o o.png --size 99999x1", "each from 1 to 16384"),
        ("-o o.png --view 10", "expected two angles"),
        ("-o o.png --zoom nan", "expected a number from"),
        ("-o o.png --background pink", "six hexadecimal digits"),
        ("-o o.png --backend gpu", "auto, jit, fallback and verify"),
        ("-o o.png --depth o.png", "the same file"),
    ];
    for (flags, cause) in faults {
        folder.assert_fails(&format!("render a.obj {flags}"), cause);
    }
}
