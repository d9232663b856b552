//! The ways in which exporters write the same model.

use crate::formats::{text_ply, text_stl};
use crate::*;

#[track_caller]
fn assert_is_square(name: &str, contents: String) {
    let expected = Folder::with("a.obj", SQUARE).render("a.obj --size 32");
    assert!(Folder::with(name, &contents).render(&format!("{name} --size 32")) == expected, "{contents}");
}

#[test]
fn ply_names_have_any_case_and_punctuation() {
    assert_is_square("a.ply", text_ply("", "").to_uppercase());
    assert_is_square("a.ply", text_ply("", "").replace("vertex_indices", "Vertex-Indices"));
    for name in ["scalar_Intensity_(#1)", "2nd return", "größe[m²]"] {
        assert_is_square(
            "a.ply",
            text_ply(&format!("property int64 {name}\nproperty float {name}\n"), "7 nan"),
        );
    }
}

#[test]
fn padding_after_the_text_is_ignored() {
    for padding in ["\0", "\0\0\0\n", "\x1a", " \n\0"] {
        for (name, text) in
            [("a.obj", SQUARE.trim_end().into()), ("a.ply", text_ply("", "")), ("a.stl", text_stl())]
        {
            assert_is_square(name, text + padding);
        }
    }
}

#[test]
fn normals_that_are_not_numbers_are_computed() {
    for word in ["-nan(ind)", "nan(snan)", "1.#QNAN", "-1.#IND00", "1.#INF", "NaN", "0"] {
        let normal = [word; 3].join(" ");
        assert_is_square(
            "a.obj",
            format!("vn {normal} # lost\n{}", SQUARE.replace("1 2 3 4", "1//1 2//1 3//1 4//1")),
        );
        assert_is_square("a.stl", text_stl().replace("nan 0 0", &normal));
        let normals = "float z\nproperty float nx\nproperty float ny\nproperty float nz";
        assert_is_square(
            "a.ply",
            text_ply("", "").replace(" 0\n", &format!(" 0 {normal}\n")).replace("float z", normals),
        );
    }
}

#[test]
fn the_other_normals_are_kept() {
    let bent = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvn 0 -1 1\nvn -nan(ind) 0 0\nf 1//1 2//1 3//1\n";
    let render =
        |face: &str| Folder::with("a.obj", format!("{bent}{face}")).render("a.obj --size 32 --view 0,0");
    let picture = render("f 1//2 3//2 4//2");
    assert!(picture == render("f 1 3 4") && picture[(8, 4)] != picture[(24, 28)]);
}

#[test]
fn statements_may_be_laid_out_freely() {
    assert_is_square("a.stl", text_stl().replace('\n', " "));
    assert_is_square("a.stl", text_stl().replacen("solid", "solid my vertex facet", 1));
    assert_is_square("a.obj", SQUARE.replace("v 1 1", "v 0.1D+01 1.").replace("4\n", "4 \\"));
}
