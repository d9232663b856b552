//! Wide points and lines, in and around a viewport that is smaller than the target.

use glam::Vec4Swizzles;

use super::rays::{GUARD_BAND, SLACK, VALUE_SLACK, around, is_among, verdict};
use super::*;

/// The pixels for each unit of device coordinates.
const SCALE: DVec2 = DVec2::new(15.0, 12.0);

fn vary_state(bench: &mut Bench, dice: &mut Dice) {
    bench.parameters.viewport = Rect { x: 8, y: 9, width: 30, height: 24 };
    bench.state.raster.cut_at_viewport = dice.flip();
    bench.state.raster.depth_clamp = dice.chance(0.2);
}

/// The margin by which a pixel at `place` is shown, that belongs to the point `clip` of a primitive.
fn side_margin(bench: &Bench, place: DVec2, clip: DVec4) -> f64 {
    let deciding = if bench.state.raster.cut_at_viewport { place } else { clip.xy() / clip.w };
    1.0 - deciding.abs().max_element()
}

#[test]
fn a_wide_point_is_a_square_around_its_centre() {
    for_each_case(50, |bench, dice| {
        vary_state(bench, dice);
        let (size, is_sprite) = (dice.pick(&[1.6, 2.0, 3.0, 4.4, 9.0, 30.5, 200.0]), dice.flip());
        (bench.parameters.point.size, bench.state.raster.points.sprite) = (size, is_sprite);
        let position = floats((point(dice) * 1.2).extend(1.0) * dice.pick(&[1.0, 0.01, 700.0, -1.0]));
        let (pixels, clip) =
            (bench.draw(None, Mode::Points, &[(Attribute::POSITION, &[position])], None), doubles(position));
        let (size, [near, far]) =
            (f64::from(if is_sprite { size } else { size.round() }), bench.depth_margins(clip));
        let mut covered = 0;
        for pixel in pixels {
            // Moving the centre to a pixel's centre or corner, as the specification does, covers the same pixels.
            let margins = around(pixel.centre, SLACK).map(|place| {
                let place = bench.device(place);
                let inside = size / 2.0 - ((place - clip.xy() / clip.w) * SCALE).abs().max_element();
                [inside, clip.w, near, far, side_margin(bench, place, clip)]
            });
            let is_drawn = pixel.color.w != 0.0;
            assert!(
                verdict(&margins) != Some(!is_drawn),
                "the coverage of {pixel:?} by {size} at {position:?}"
            );
            assert!(!is_drawn || (pixel.depth - bench.depth(clip)).abs() < 3e-7, "the depth of {pixel:?}");
            covered += usize::from(is_drawn);
        }
        covered
    });
}

#[test]
fn a_wide_line_is_a_column_at_each_step_of_its_major_axis() {
    for_each_case(50, |bench, dice| {
        vary_state(bench, dice);
        let width = dice.pick(&[1.6, 2.0, 3.0, 4.4, 9.0]);
        bench.parameters.line_width = width;
        let (projection, reach) = (perspective(dice), dice.pick(&[2.0, 5.0, 1000.0]));
        let (through, along) = (point(dice) - DVec3::Z * 2.0, point(dice) * reach);
        let positions = [through - along, through + along].map(|end| floats(projection * end.extend(1.0)));
        let colors = [[0.0, 0.0, 0.0, 1.0], [1.0; 4]];
        let pixels = bench.draw(
            None,
            Mode::Lines,
            &[(Attribute::POSITION, &positions), (Attribute::COLOR, &colors)],
            None,
        );
        let [start, end] = positions.map(doubles);
        let direction = ((end.xy() * start.w - start.xy() * end.w) * SCALE).abs();
        let (major, minor) = (direction.max_position(), direction.min_position());
        // The share of the way at which the line passes a column.
        let share_at = |place: DVec2| {
            let [from, to] = [start, end].map(|clip| clip[major] - place[major] * clip.w);
            from / (from - to)
        };
        // It is drawn as two slivers, whose gradients across are differences of much larger terms.
        let unclipped = ((end.xy() / end.w - start.xy() / start.w) * SCALE).length();
        let length =
            if start.w.min(end.w) > 0.0 { unclipped.min(3.0 * GUARD_BAND) } else { 3.0 * GUARD_BAND };
        let rounding = 1e-6 + 2e-7 * length / f64::from(width);
        let mut covered = 0;
        for pixel in pixels {
            let places = around(pixel.centre, 3.0 * SLACK).map(|place| bench.device(place));
            let margins = places.map(|place| {
                let (share, clip) = (share_at(place), start.lerp(end, share_at(place)));
                let inside = f64::from(width.round()) / 2.0
                    - ((clip[minor] / clip.w - place[minor]) * SCALE[minor]).abs();
                let [near, far] = bench.depth_margins(clip);
                [inside, share, 1.0 - share, clip.w, near, far, side_margin(bench, place, clip)]
            });
            let (is_drawn, expected) = (pixel.color.w != 0.0, verdict(&margins));
            assert!(expected != Some(!is_drawn), "the coverage of {pixel:?} by {width} along {positions:?}");
            if expected == Some(true) {
                let places = around(pixel.centre, 2.0 * VALUE_SLACK).map(|place| bench.device(place));
                let (shares, depths) =
                    (places.map(share_at), places.map(|it| bench.depth(start.lerp(end, share_at(it)))));
                assert!(
                    is_among(pixel.color.x, &shares, 1e-5 + rounding),
                    "the colour of {pixel:?} is {shares:?}"
                );
                assert!(is_among(pixel.depth, &depths, rounding), "the depth of {pixel:?} is {depths:?}");
                covered += 1;
            }
        }
        covered
    });
}
