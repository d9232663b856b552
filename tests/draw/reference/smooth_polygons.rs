//! The alpha of a smooth polygon is the share of each pixel that it covers.

use super::rays::{Triangle, around, verdict};
use super::*;

/// Draws white, with alpha added up.
fn draw(bench: &mut Bench, mode: Mode, positions: &[Color]) -> Vec<Pixel> {
    bench.state.raster.polygon_smooth = true;
    bench.state.targets[0].blend = Some(Blend::sum(BlendFactor::One, BlendFactor::One));
    bench.draw(None, mode, &[(Attribute::POSITION, positions)], None)
}

/// By casting a grid of rays, unless no edge is near.
fn covered_share(bench: &Bench, triangle: &Triangle, centre: DVec2) -> f64 {
    const RAYS: u32 = 32;
    let amounts = |place| triangle.amounts(bench.device(place)).to_array();
    if let Some(is_covered) = verdict(&around(centre, 0.5).map(amounts)) {
        return is_covered.into();
    }
    let ray =
        |n: u32| centre - 0.5 + (DVec2::new((n % RAYS).into(), (n / RAYS).into()) + 0.5) / f64::from(RAYS);
    let hits = (0..RAYS * RAYS).filter(|n| amounts(ray(*n)).iter().all(|amount| *amount > 0.0));
    hits.count() as f64 / f64::from(RAYS * RAYS)
}

#[test]
fn a_triangles_alpha_is_the_area_that_it_covers() {
    for_each_case(25, |bench, dice| {
        let (centre, size) = (point(dice) * 0.7, dice.pick(&[0.02, 0.2, 1.0, 1.0, 200.0]));
        let positions: [Color; 3] = dice.array(|dice| {
            floats((centre + point(dice) * size).with_z(0.0).extend(1.0) * number(dice, 0.5..3.0))
        });
        let (pixels, triangle) =
            (draw(bench, Mode::Triangles, &positions), Triangle::new(positions.map(doubles)));
        for pixel in &pixels {
            let expected = covered_share(bench, &triangle, pixel.centre);
            assert!((pixel.color.w - expected).abs() < 0.03, "{pixel:?} in {positions:?} has {expected}");
            assert!(pixel.color.x == f64::from(pixel.color.w > 0.0), "{pixel:?} is not drawn once");
        }
        pixels.iter().filter(|pixel| pixel.color.w.fract() > 0.0).count()
    });
}

#[test]
fn the_shares_of_neighbours_sum_to_one() {
    for_each_case(10, |bench, dice| {
        let rim =
            (0..=40).map(|step| DVec2::from_angle(f64::from(step % 40) * std::f64::consts::TAU / 40.0) * 2.0);
        let fan = [point(dice).truncate()].into_iter().chain(rim);
        let positions: Vec<Color> = fan.map(|place| floats(place.extend(0.0).extend(1.0))).collect();
        let pixels = draw(bench, Mode::TriangleFan, &positions);
        let wrong = pixels.iter().find(|pixel| (pixel.color.w - 1.0).abs() > 1e-3);
        assert!(wrong.is_none(), "{wrong:?}");
        pixels.len()
    });
}

#[test]
fn quads_and_polygons_show_no_inner_edges() {
    for_each_case(10, |bench, dice| {
        let (mode, sides) = dice.pick(&[(Mode::Quads, 4), (Mode::Polygon, 4), (Mode::Polygon, 9)]);
        let (turn, step) =
            (dice.pick(&[0.0, 0.3, 1.1]), std::f64::consts::TAU / f64::from(sides) * dice.pick(&[1.0, -1.0]));
        let corner =
            |n: u32| floats((DVec2::from_angle(turn + f64::from(n) * step) * 0.9).extend(0.0).extend(1.0));
        let pixels = draw(bench, mode, &(0..sides).map(corner).collect::<Vec<_>>());
        let area = 0.81 * step.sin().abs() / 2.0 * f64::from(sides * WIDTH * HEIGHT) / 4.0;
        let total: f64 = pixels.iter().map(|pixel| pixel.color.w).sum();
        assert!((total - area).abs() < 2.0, "the shares sum to {total}, and not {area}");
        let inner = || pixels.iter().filter(|pixel| bench.device(pixel.centre).length() < 0.55);
        let wrong = inner().find(|pixel| !pixel.color.abs_diff_eq(DVec4::ONE, 1e-5));
        assert!(wrong.is_none(), "{wrong:?}");
        inner().count()
    });
}
