//! Closed meshes have no holes and no double hits, however they are clipped.

use super::*;

/// Each hit adds one to red if it is on a front face, and else to green.
const COUNT_HITS: &str =
    "void main() { gl_FragColor = gl_FrontFacing ? vec4(1, 0, 0, 0) : vec4(0, 1, 0, 0); }";

fn counter(position: &str) -> Program {
    Program::new(&format!("void main() {{ gl_Position = gl_Vertex.{position}; }}"), COUNT_HITS).unwrap()
}

/// A mesh that every ray from its centre meets once, at a distance of at least a half.
struct Mesh {
    points: Vec<DVec3>,
    mode: Mode,
    indices: Vec<u32>,
}

impl Mesh {
    /// A cube with each face cut into a grid, and perhaps blown up into a ball.
    fn new(dice: &mut Dice) -> Self {
        let (cuts, is_round) = (dice.pick(&[1, 1, 2, 5, 12]), dice.flip());
        let side = cuts + 1;
        let grid = |index: u32| [index % side, index / side % side, index / side / side];
        let point = |index| DVec3::from(grid(index).map(|step| f64::from(2 * step) / f64::from(cuts) - 1.0));
        let points = (0..side.pow(3)).map(point).map(|it| if is_round { it.normalize_or_zero() } else { it });
        let (mode, order): (_, &[usize]) =
            if dice.flip() { (Mode::Quads, &[0, 1, 2, 3]) } else { (Mode::Triangles, &[0, 1, 2, 2, 3, 0]) };
        let mut indices = Vec::new();
        for (face, cell) in (0..6).flat_map(|face| (0..cuts * cuts).map(move |cell| (face, cell))) {
            let [outward, mut u, mut v] = [0, 1, 2].map(|axis| side.pow((face + axis) % 3));
            if face < 3 {
                std::mem::swap(&mut u, &mut v);
            }
            let first = face / 3 * cuts * outward + cell % cuts * u + cell / cuts * v;
            indices.extend(order.iter().map(|corner| first + [0, u, u + v, v][*corner]));
        }
        Self { points: points.collect(), mode, indices }
    }

    fn draw(&self, bench: &mut Bench, program: &Program, to_clip: DMat4, dice: &mut Dice) -> Vec<Pixel> {
        bench.state.targets[0].blend = Some(Blend::sum(BlendFactor::One, BlendFactor::One));
        let positions: Vec<Color> =
            self.points.iter().map(|point| floats(to_clip * point.extend(1.0))).collect();
        if dice.flip() {
            return bench.draw(
                Some(program),
                self.mode,
                &[(Attribute::POSITION, &positions)],
                Some(&self.indices),
            );
        }
        let unshared: Vec<Color> = self.indices.iter().map(|index| positions[*index as usize]).collect();
        bench.draw(Some(program), self.mode, &[(Attribute::POSITION, &unshared)], None)
    }
}

fn assert_each_is_hit_once(pixels: &[Pixel]) -> usize {
    let wrong = pixels.iter().find(|pixel| pixel.color.x + pixel.color.y != 1.0);
    assert!(wrong.is_none(), "{wrong:?}");
    pixels.len()
}

#[test]
fn a_sky_at_the_far_plane_covers_each_pixel_once() {
    let program = counter("xyww");
    for_each_case(25, |bench, dice| {
        bench.state.depth = Some(DepthTest { compare: Compare::LessEqual, write: true });
        let to_clip = perspective(dice) * DMat4::from_quat(rotation(dice));
        let pixels = Mesh::new(dice).draw(bench, &program, to_clip, dice);
        assert!(pixels.iter().all(|pixel| pixel.depth == 1.0));
        assert_each_is_hit_once(&pixels)
    });
}

#[test]
fn a_room_of_any_shape_covers_each_pixel_once() {
    let program = counter("xyzw");
    for_each_case(25, |bench, dice| {
        let size = DVec3::from(dice.array(|dice| dice.pick(&[1.0, 1.0, 30.0, 2000.0])));
        let room = DMat4::from_scale_rotation_translation(size, rotation(dice), DVec3::ZERO);
        let projection = DMat4::perspective_rh_gl(number(dice, 0.5..2.0), 1.2, 0.1, 1e4);
        bench.state.raster.depth_clamp = dice.chance(0.2);
        assert_each_is_hit_once(&Mesh::new(dice).draw(bench, &program, projection * room, dice))
    });
}

#[test]
fn a_ray_leaves_a_solid_as_often_as_it_enters() {
    let program = counter("xyzw");
    for_each_case(25, |bench, dice| {
        // It lies beside the eye, and reaches far out of the view and behind it.
        let size = DVec3::new(1.0, number(dice, 0.5..300.0), number(dice, 3.0..300.0));
        let roll = DQuat::from_rotation_z(number(dice, 0.0..6.3));
        let solid = DMat4::from_scale_rotation_translation(size, roll, roll * DVec3::new(1.5, 0.0, -2.0));
        let to_clip = DMat4::perspective_rh_gl(1.5, 1.2, 0.1, 1e3) * solid;
        let pixels = Mesh::new(dice).draw(bench, &program, to_clip, dice);
        let wrong = pixels.iter().find(|pixel| pixel.color.x != pixel.color.y);
        assert!(wrong.is_none(), "{wrong:?}");
        pixels.iter().filter(|pixel| pixel.color.x > 0.0).count()
    });
}
