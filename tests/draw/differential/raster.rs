//! Twists of clipping and rasterization.

use kiln::*;

use super::{Feature, Sketch, textures};
use crate::support::Dice;

const LINES: &[Mode] = &[Mode::Lines, Mode::LineStrip, Mode::LineLoop, Mode::LineStripAdjacency];
const POLYGONS: &[Mode] =
    &[Mode::Triangles, Mode::TriangleStrip, Mode::Quads, Mode::QuadStrip, Mode::Polygon];

pub const FEATURES: &[Feature<Sketch>] = &[
    ("viewport", 3, |s, d| s.parameters.viewport = s.rect(d)),
    ("huge viewport", 1, |s, d| {
        let [x, y] = d.array(|d| d.signed(-8200..=-8180));
        s.parameters.viewport = Rect { x, y, width: MAX_SIZE, height: MAX_SIZE };
        s.parameters.model_view[0][0] /= 200.0;
        s.parameters.model_view[1][1] /= 200.0;
    }),
    ("scissor", 4, |s, d| s.parameters.scissor = s.rect(d)),
    ("depth range", 2, |s, d| s.parameters.depth_range = d.pick(&[[1.0, 0.0], [0.2, 0.7], [0.4, 0.4]])),
    ("culling", 4, |s, d| {
        s.state.raster.cull =
            Some(d.pick(&[Faces::Back, Faces::Back, Faces::Back, Faces::Front, Faces::Front, Faces::Both]))
    }),
    ("clockwise", 2, |s, _| s.state.raster.front_is_clockwise = true),
    ("flat", 4, |s, d| {
        s.state.raster.flat_shading = true;
        s.state.raster.provoking_vertex = d.pick(&[ProvokingVertex::First, ProvokingVertex::Last]);
    }),
    ("clip planes", 3, |s, d| {
        s.state.raster.clip_planes = (d.bits() & d.bits()) as u8 | 1 << d.below(8);
        s.parameters.clip_planes =
            d.array(|d| [d.float(-1.0..1.0), d.float(-1.0..1.0), d.float(-0.3..0.3), d.float(0.0..1.0)]);
    }),
    ("depth clamp", 2, |s, _| s.state.raster.depth_clamp = true),
    ("clip control", 2, |s, d| {
        [s.state.raster.depth_zero_to_one, s.state.raster.flip_y] = d.array(Dice::flip)
    }),
    ("polygon modes", 3, |s, d| {
        s.prefer(POLYGONS, d);
        s.state.raster.polygon_modes = d.array(|d| {
            d.pick(&[PolygonMode::Point, PolygonMode::Line, PolygonMode::Line, PolygonMode::Fill])
        });
        if d.flip() {
            s.feed(Attribute::EDGE_FLAG, d);
        }
    }),
    ("polygon offset", 3, |s, d| {
        s.state.depth.get_or_insert(DepthTest::LESS);
        s.state.raster.polygon_offset = d.array(|d| d.chance(0.8));
        let offset = &mut s.parameters.polygon_offset;
        [offset.factor, offset.units] = [d.float(-2.0..2.0), d.pick(&[0.0, 1.0, -4.0, 1e5])];
        offset.step = d.pick(&[0.0, offset.step]);
        offset.clamp = d.pick(&[0.0, 0.0, 1e-3, -1e-3]);
    }),
    ("polygon stipple", 1, |s, d| {
        s.state.raster.polygon_stipple = true;
        s.parameters.polygon_stipple = d.array(Dice::bits);
    }),
    ("smooth polygons", 2, |s, d| {
        s.prefer(POLYGONS, d);
        s.state.raster.polygon_smooth = true;
    }),
    ("cut at viewport", 2, |s, d| {
        (s.state.raster.cut_at_viewport, s.parameters.viewport) = (true, s.rect(d));
        [s.parameters.point.size, s.parameters.line_width] = [width(d); 2];
    }),
    ("line width", 2, |s, d| lines(s, d).parameters.line_width = width(d)),
    ("smooth lines", 1, |s, d| lines(s, d).state.raster.line_smooth = true),
    ("line stipple", 1, |s, d| {
        lines(s, d).state.raster.line_stipple = true;
        s.parameters.line_stipple =
            LineStipple { pattern: d.bits() >> 16, factor: d.pick(&[1, 1, 2, 3, 256]) };
    }),
    ("point size", 2, |s, d| points(s, d).parameters.point.size = width(d)),
    ("smooth points", 1, |s, d| points(s, d).state.raster.points.smooth = true),
    ("point attenuation", 1, |s, d| {
        let point = &mut points(s, d).parameters.point;
        [point.size, point.min_size, point.max_size] = [width(d), d.float(0.0..2.0), d.float(2.0..12.0)];
        point.fade_threshold = d.float(0.0..4.0);
        point.attenuation = d.floats(0.0..1.0);
    }),
    ("sprites", 2, |s, d| {
        points(s, d).parameters.point.size = width(d);
        let unit = textures::some_unit(s, d);
        let points = &mut s.state.raster.points;
        (points.sprite, points.origin_lower_left) = (true, d.flip());
        points.replace_coords = d.bits() as u8 | u8::from(d.flip()) << unit;
    }),
    ("sample shading", 3, |s, _| s.state.raster.sample_shading = true),
    ("single sample", 1, |s, _| s.state.raster.single_sample = true),
    ("alpha to coverage", 2, |s, d| {
        [s.state.raster.alpha_to_coverage, s.state.raster.alpha_to_one] = [d.chance(0.8), d.chance(0.4)]
    }),
    ("sample mask", 1, |s, d| (s.state.raster.mask_samples, s.parameters.sample_mask) = (true, d.bits())),
];

fn lines<'a>(sketch: &'a mut Sketch, dice: &mut Dice) -> &'a mut Sketch {
    if sketch.state.raster.polygon_modes == [PolygonMode::Fill; 2] {
        sketch.prefer(LINES, dice);
    }
    sketch
}

fn points<'a>(sketch: &'a mut Sketch, dice: &mut Dice) -> &'a mut Sketch {
    if sketch.state.raster.polygon_modes == [PolygonMode::Fill; 2] {
        sketch.prefer(&[Mode::Points], dice);
    }
    sketch
}

fn width(dice: &mut Dice) -> f32 {
    dice.pick(&[0.3, 1.0, 1.5, 2.0, 2.0, 3.0, 3.0, 4.6, 7.0, 13.0])
}
