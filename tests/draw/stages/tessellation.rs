//! The tessellator, and the shaders around it.

use std::collections::{BTreeSet, HashSet};

use super::*;
use crate::support::Dice;

const SPACINGS: [&str; 3] = ["equal_spacing", "fractional_even_spacing", "fractional_odd_spacing"];

/// Records the coordinates of a patch that has the default levels.
struct Domain(Recorder);

impl Domain {
    fn new(layout: &str) -> Self {
        let source = format!("layout({layout}) in; out vec3 at; void main() {{ at = gl_TessCoord; }}");
        Self(Recorder::new(&[NUMBERED, (Stage::TessellationEvaluation, &source)], &["at"]))
    }

    fn corners(&mut self, levels: [f32; 6]) -> Vec<[f32; 3]> {
        self.0.parameters.tessellation_levels = levels;
        bytemuck::cast_slice(&self.0.run(Mode::Patches(1), 0..1)).to_vec()
    }
}

fn area(triangle: &[[f32; 3]]) -> f64 {
    let [a, b, c] = [0, 1, 2].map(|corner| triangle[corner].map(f64::from));
    ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2.0
}

#[test]
fn levels_give_the_counts_of_the_specification() {
    let nan = f32::NAN;
    let cases = [
        ("triangles", [1.0; 6], 3),
        ("triangles", [2.0; 6], 3 * 6),
        ("triangles", [2.1; 6], 3 * 13),
        ("triangles", [5.0; 6], 3 * 37),
        ("triangles", [2.0, 1.0, 1.0, 0.0, nan, 9.0], 3 * 4),
        ("triangles", [1.0, 0.0, 1.0, 1.0, 1.0, 1.0], 0),
        ("triangles, fractional_even_spacing", [1.0; 6], 3 * 6),
        ("triangles, fractional_odd_spacing, point_mode", [3.0, 1.0, 1.0, 1.0, 1.0, 1.0], 5 + 3),
        ("quads", [1.0; 6], 3 * 2),
        ("quads", [3.0, 5.0, 3.0, 5.0, 5.0, 3.0], 3 * 30),
        ("quads", [1.0, 1.0, 1.0, nan, 1.0, 1.0], 0),
        ("quads, point_mode", [f32::INFINITY; 6], 65 * 65),
        ("quads, fractional_odd_spacing, point_mode", [64.0; 6], 64 * 64),
        ("isolines, fractional_even_spacing", [3.0, 3.0, -1.0, -1.0, 0.0, 0.0], 2 * 3 * 4),
    ];
    for (layout, levels, corners) in cases {
        assert_eq!(Domain::new(layout).corners(levels).len(), corners, "{layout} {levels:?}");
    }
}

#[test]
fn fractional_spacing_has_two_short_segments() {
    let expected: [&[f32]; 3] =
        [&[0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0], &[0.0, 0.4, 0.5, 0.6, 1.0], &[0.0, 0.3, 0.7, 1.0]];
    for (spacing, expected) in SPACINGS.into_iter().zip(expected) {
        let points =
            Domain::new(&format!("isolines, point_mode, {spacing}")).corners([1.0, 2.5, 0.0, 0.0, 0.0, 0.0]);
        assert_eq!(points.len(), expected.len());
        assert!(points.iter().zip(expected).all(|(point, u)| (point[0] - u).abs() < 1e-6), "{points:?}");
    }
}

#[test]
fn triangles_tile_their_domain_and_edges_depend_on_their_own_level_alone() {
    // For each outer level: the coordinate that is fixed on its edge, its value, and one that runs along it.
    let triangle = &[(0, 0.0, 1), (1, 0.0, 2), (2, 0.0, 0)][..];
    let quad = &[(0, 0.0, 1), (1, 0.0, 0), (0, 1.0, 1), (1, 1.0, 0)][..];
    let mut dice = Dice::new(1);
    for spacing in SPACINGS {
        let mut line = Domain::new(&format!("isolines, point_mode, {spacing}"));
        for (layout, edges, whole) in [("triangles, ccw", triangle, 0.5), ("quads, cw", quad, -1.0)] {
            let mut domain = Domain::new(&format!("{layout}, {spacing}"));
            for _ in 0..40 {
                let levels =
                    dice.array(|dice| dice.number(1..=9) as f32 + dice.pick(&[0.0, 0.0, 1e-6, 0.3, -0.5]));
                let (corners, case) = (domain.corners(levels), format!("{layout} {spacing} {levels:?}"));
                assert!(corners.chunks(3).all(|triangle| area(triangle) / whole > -1e-6), "{case}");
                assert!((corners.chunks(3).map(area).sum::<f64>() - whole).abs() < 1e-9, "{case}");

                let mut boundary = 0;
                for (&(fixed, value, along), level) in edges.iter().zip(levels) {
                    let on_edge =
                        || corners.iter().filter(|point| point[fixed] == value).map(|point| point[along]);
                    let points = line.corners([1.0, level, 0.0, 0.0, 0.0, 0.0]);
                    let expected: BTreeSet<_> = points.iter().map(|point| point[0].to_bits()).collect();
                    assert_eq!(on_edge().map(f32::to_bits).collect::<BTreeSet<_>>(), expected, "{case}");
                    assert!(on_edge().all(|x| expected.contains(&(1.0 - x).to_bits())), "{case}");
                    boundary += points.len() - 1;
                }
                let sides = corners.chunks(3).flat_map(|t| [[t[0], t[1]], [t[1], t[2]], [t[2], t[0]]]);
                let sides: HashSet<_> = sides.map(|side| side.map(|point| point.map(f32::to_bits))).collect();
                assert_eq!(
                    sides.iter().filter(|[a, b]| !sides.contains(&[*b, *a])).count(),
                    boundary,
                    "{case}"
                );
            }
        }
    }
}

#[test]
fn invocations_see_each_other_after_a_barrier_and_keep_their_own_variables() {
    let control =
        "layout(vertices = 3) out; in int id[]; out int own[], next[]; patch out int size; int calls = 0;
        void main() {
            int mine = id[gl_InvocationID % gl_PatchVerticesIn] + 100 * ++calls;
            own[gl_InvocationID] = mine;
            barrier();
            next[gl_InvocationID] = own[(gl_InvocationID + 1) % 3] - mine;
            if (gl_InvocationID != 1) return;
            size = gl_PatchVerticesIn;
            gl_TessLevelOuter = float[](gl_PrimitiveID == 1 ? 0 : 1, 1, 1, 1);
        }";
    let evaluation =
        "layout(isolines, point_mode) in; in int own[], next[]; patch in int size; out ivec4 seen;
        void main() {
            int at = gl_TessCoord.x > 0 ? 1 : 0;
            seen = ivec4(own[at], next[at], 10 * size + gl_PatchVerticesIn, gl_PrimitiveID);
        }";
    let shaders =
        [NUMBERED, (Stage::TessellationControl, control), (Stage::TessellationEvaluation, evaluation)];
    let seen: Vec<i32> = bytemuck::cast_vec(Recorder::new(&shaders, &["seen"]).run(Mode::Patches(2), 0..7));
    assert_eq!(seen, [[100, 1, 23, 0], [101, -1, 23, 0], [104, 1, 23, 2], [105, -1, 23, 2]].concat());
}

#[test]
fn only_patches_of_a_possible_size_are_tessellated() {
    let pipeline = Pipeline::with_program(&State::default(), &Domain::new("quads").0.program);
    assert_eq!(pipeline.output_mode(Mode::Patches(32)), Ok(Mode::Triangles));
    for mode in [Mode::Triangles, Mode::Patches(0), Mode::Patches(33)] {
        assert!(pipeline.output_mode(mode).is_err(), "{mode:?}");
    }
    let (plain, parameters) = (Pipeline::new(&State::default()), Parameters::new(4, 4));
    let draw = Draw::new(&plain, &parameters, &[]);
    let drawn = Renderer::new().draw_arrays(&mut Framebuffer::empty(), &draw, Mode::Patches(3), 0..3);
    assert_eq!(drawn, Err(Error::Mismatch("patches need a tessellation shader")));
}
