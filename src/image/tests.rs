use kiln_pipeline::Layout;
use proptest::prelude::*;

use crate::{Blit, Component, Conversion, Filter, Format, Image, Rect, Rgba, Rows, Swizzle};

fn greys(width: u32, values: &[u8]) -> Image {
    let pixels: Vec<u8> = values.iter().flat_map(|grey| [*grey; 4]).collect();
    Image::from_pixels(Format::RGBA8, width, values.len() as u32 / width, &pixels).unwrap()
}

fn reds(image: &Image) -> Vec<u8> {
    image.to_vec(Rows::BOTTOM_UP).unwrap().into_iter().step_by(4).collect()
}

#[test]
fn values_are_rounded_and_clamped_to_the_format() {
    let stored = |component, conversion, value| {
        let mut image = Image::new(Format::new(component, 3, conversion).unwrap(), 1, 1).unwrap();
        image.write_values(image.rect(), &[value]).unwrap();
        let mut values = [[0.0; 4]];
        image.read_values(image.rect(), &mut values).unwrap();
        values[0]
    };
    let (normal, integer) = (Conversion::Normalized, Conversion::Integer);
    assert_eq!(stored(Component::U8, normal, [0.5, 2.0, f64::NAN, 0.0]), [128.0 / 255.0, 1.0, 0.0, 1.0]);
    assert_eq!(stored(Component::I8, normal, [-2.0, -0.5, 1.0, 0.0]), [-1.0, -64.0 / 127.0, 1.0, 1.0]);
    assert_eq!(
        stored(Component::U32, integer, [4294967295.0, -1.0, 7.0, 0.0]),
        [4294967295.0, 0.0, 7.0, 1.0]
    );
    assert_eq!(
        stored(Component::F16, normal, [1e9, -0.25, 2049.0, 0.0]),
        [f64::INFINITY, -0.25, 2048.0, 1.0]
    );
}

#[test]
fn rgb_bytes_survive_a_round_trip() {
    let rgb = Format::new(Component::U8, 3, Conversion::Normalized).unwrap();
    let pixels: Vec<u8> = (0..14 * 11 * 3).map(|byte| (byte % 251) as u8).collect();
    let mut image = Image::allocate(Format::RGBA8, Layout::Quads, [14, 11], 1).unwrap();
    image.write_as(rgb, image.rect(), &pixels, Rows::TOP_DOWN).unwrap();
    assert_eq!(image.to_vec(Rows::TOP_DOWN).unwrap()[..8], [0, 1, 2, 255, 3, 4, 5, 255]);
    let mut back = vec![0; pixels.len()];
    image.read_as(rgb, image.rect(), &mut back, Rows::TOP_DOWN).unwrap();
    assert_eq!(back, pixels);
}

#[test]
fn halving_filters_at_the_centres_of_the_smaller_pixels() {
    assert_eq!(reds(&greys(2, &[0, 10, 20, 31]).halved(false).unwrap()), [15]);
    // The centres fall at 1.25 and 3.75.
    assert_eq!(reds(&greys(5, &[0, 100, 255, 40, 80]).halved(false).unwrap()), [75, 50]);
    assert_eq!(reds(&greys(2, &[0, 255]).halved(true).unwrap()), [188]);
}

#[test]
fn a_blit_mirrors_scales_and_skips_what_is_outside_the_source() {
    let (source, mut target) = (greys(2, &[1, 2]), greys(6, &[9; 6]));
    let mut blit = Blit::new(Rect::sized(3, 1), target.rect());
    blit.to = [[6, 0], [0, 1]];
    target.blit(&source, &blit).unwrap();
    assert_eq!(reds(&target), [9, 9, 2, 2, 1, 1]);
}

#[test]
fn a_resolve_can_mirror_and_swizzle() {
    let (mut source, mut target) = (Image::multisampled(Format::RGBA8, 2, 1).unwrap(), greys(2, &[9; 2]));
    source.surface_mut().unwrap().pixel_mut(0, 0, 2).copy_from_slice(&[40, 80, 120, 160]);
    let mut blit = Blit::new(source.rect(), target.rect());
    (blit.to, blit.swizzle) = ([[2, 0], [0, 1]], [Swizzle::Blue, Swizzle::Zero, Swizzle::Red, Swizzle::One]);
    target.blit(&source, &blit).unwrap();
    assert_eq!(target.to_vec(Rows::BOTTOM_UP).unwrap(), [0, 0, 0, 255, 30, 0, 10, 255]);
}

#[test]
fn extreme_corners_do_not_overflow() {
    let (source, mut target) = (greys(2, &[1, 2]), greys(2, &[9; 2]));
    let everything = [[i32::MIN; 2], [i32::MAX; 2]];
    let blit = Blit {
        from: everything,
        to: everything,
        filter: Filter::Linear,
        ..Blit::new(Rect::default(), Rect::default())
    };
    target.blit(&source, &blit).unwrap();
    assert_eq!(reds(&target), [1, 2]);
}

proptest! {
    #[test]
    fn a_clear_changes_its_rectangle_alone((x, y, width, height) in (-3..40, -3..40, 0..45u32, 0..45u32), wide: bool) {
        let mut image = Image::new(if wide { Format::F32X3 } else { Format::RGBA8 }, 37, 35).unwrap();
        let (rect, mut values) = (Rect { x, y, width, height }, vec![[0.0; 4]; 37 * 35]);
        image.clear(rect, [1.0, 0.0, 0.0, 1.0], [true; 4]).unwrap();
        image.read_values(image.rect(), &mut values).unwrap();
        for (at, [red, ..]) in (0..).zip(values) {
            let outside = rect.intersection(Rect { x: at % 37, y: at / 37, width: 1, height: 1 }).is_empty();
            prop_assert_eq!(red, if outside { 0.0 } else { 1.0 });
        }
    }

    #[test]
    fn a_resolve_takes_the_mean_or_the_first_sample(
        (x, y, width, height) in (0..40, 0..40, 1..60u32, 1..60u32),
        shift in [-4..5, -4..5],
        first_sample: bool,
    ) {
        let mut source = Image::multisampled(Format::RGBA8, 75, 71).unwrap();
        source.clear(source.rect(), [0.2; 4], [true; 4]).unwrap();
        let drawn = |x: i32, y: i32| (20..50).contains(&x) && y < 30;
        for (x, y) in (0..75).flat_map(|x| (0..71).map(move |y| (x, y))).filter(|(x, y)| drawn(*x, *y)) {
            for sample in 0..4 {
                let pixel = source.surface_mut().unwrap().pixel_mut(x as u32, y as u32, sample);
                pixel.fill((x + 3 * y) as u8 + 2 * sample);
            }
        }
        let mut target = greys(70, &[7; 70 * 67]);
        let to = Rect { x, y, width, height };
        let from = Rect { x: x + shift[0], y: y + shift[1], ..to };
        target.blit(&source, &Blit { first_sample, ..Blit::new(from, to) }).unwrap();
        for (at, red) in (0..).zip(reds(&target)) {
            let [x, y] = [at % 70 + shift[0], at / 70 + shift[1]];
            let pixel = Rect { x, y, width: 1, height: 1 };
            let expected = match pixel.intersection(from).intersection(source.rect()) {
                pixel if pixel.is_empty() => 7,
                _ if drawn(x, y) => (x + 3 * y) as u8 + if first_sample { 0 } else { 3 },
                _ => 51,
            };
            prop_assert_eq!(red, expected, "at {}, {} of the source", x, y);
        }
    }
}

#[test]
fn float_targets_are_copied_and_read_as_the_nearest_bytes() {
    let values: Vec<Rgba> =
        (0..131 * 67).map(|n| [f64::from(n % 256) / 255.0, -3.0, 7.0, f64::NAN]).collect();
    let rgb = Format::new(Component::U8, 3, Conversion::Normalized).unwrap();
    for component in [Component::F16, Component::F32] {
        let mut source = Image::new(Format::new(component, 4, Conversion::Float).unwrap(), 131, 67).unwrap();
        source.clear(source.rect(), [0.0; 4], [true; 4]).unwrap();
        source.write_values(source.rect(), &values).unwrap();
        let mut target = Image::new(Format::RGBA8, 133, 71).unwrap();
        let place = Rect { x: 2, y: 4, ..source.rect() };
        target.blit(&source, &Blit::new(source.rect(), place)).unwrap();

        let (mut copied, mut read) = (vec![0; 4 * values.len()], vec![0; 3 * values.len()]);
        target.read(place, &mut copied, Rows::BOTTOM_UP).unwrap();
        source.read_as(rgb, source.rect(), &mut read, Rows::BOTTOM_UP).unwrap();
        for (n, (copied, read)) in copied.chunks(4).zip(read.chunks(3)).enumerate() {
            assert_eq!((copied, read), (&[n as u8, 0, 255, 0][..], &[n as u8, 0, 255][..]));
        }
    }
}

#[test]
fn a_read_that_is_large_enough_to_stream_gives_each_pixel() {
    let mut image = Image::new(Format::RGBA8, 1030, 560).unwrap();
    image.clear(image.rect(), [1.0, 0.0, 0.0, 1.0], [true; 4]).unwrap();
    let drawn = Rect { x: 70, y: 0, width: 500, height: 560 };
    let numbers: Vec<u32> = (0..drawn.width * drawn.height).collect();
    image.write(drawn, bytemuck::cast_slice(&numbers), Rows::BOTTOM_UP).unwrap();
    let expected = |x: i32, y: i32| match x - drawn.x {
        column @ 0..500 => (500 * y + column) as u32,
        _ => u32::from_ne_bytes([255, 0, 0, 255]),
    };
    for (x, y, width, height) in [(0, 0, 1028, 560), (2, 1, 1024, 558), (0, 3, 1027, 555), (72, 0, 958, 559)]
    {
        for rows in [Rows::BOTTOM_UP, Rows::TOP_DOWN] {
            let (rect, mut pixels) = (Rect { x, y, width, height }, vec![0u32; (width * height) as usize]);
            image.read(rect, bytemuck::cast_slice_mut(&mut pixels), rows).unwrap();
            for (row, line) in pixels.chunks(width as usize).enumerate() {
                let y = rows.y_of(rect, row) as i32;
                assert!((x..).zip(line).all(|(x, pixel)| *pixel == expected(x, y)), "row {y} of {rect:?}");
            }
        }
    }
}

/// An image in quads with other numbers in each sample, but for the alike ones of its first two rows.
fn noisy(format: Format, samples: u8) -> Image {
    let mut image = Image::allocate(format, Layout::Quads, [16, 16], samples).unwrap();
    for (y, sample) in (0..16).flat_map(|y| (0..samples).map(move |sample| (y, sample))) {
        let first = 16 * y + if y < 2 { 0 } else { 37 * u32::from(sample) };
        let values: Vec<Rgba> = (first..first + 16)
            .map(|number| [1, 3, 5, 7].map(|step| f64::from(number * step % 256) / 255.0))
            .collect();
        let mut row = vec![0; 16 * format.bytes()];
        super::codec::encode(format, &values, &mut row);
        image.surface_mut().unwrap().write_row(0, y, sample, &row);
    }
    image
}

#[test]
fn a_blit_by_quads_gives_what_a_mirrored_one_does() {
    let float = |component, channels| Format::new(component, channels, Conversion::Float).unwrap();
    let resolves = [float(Component::F16, 4), float(Component::F32, 3), float(Component::F32, 1)]
        .into_iter()
        .flat_map(|format| [false, true].map(|first_sample| (format, 4, [first_sample, false, false])));
    let recodings = [[false, true, false], [false, false, true]].map(|flags| (Format::RGBA8, 1, flags));
    for (format, samples, [first_sample, from_srgb, to_srgb]) in resolves.chain(recodings) {
        let source = noisy(format, samples);
        let straight = Blit { first_sample, from_srgb, to_srgb, ..Blit::new(source.rect(), source.rect()) };
        let mirrored = Blit { to: [[0, 16], [16, 0]], ..straight };
        let [straight, mirrored] =
            [(straight, Rows::BOTTOM_UP), (mirrored, Rows::TOP_DOWN)].map(|(blit, rows)| {
                let mut target = Image::new(format, 16, 16).unwrap();
                target.blit(&source, &blit).unwrap();
                target.to_vec(rows).unwrap()
            });
        assert_eq!(straight, mirrored, "{format:?}");
        assert_eq!(straight == source.to_vec(Rows::BOTTOM_UP).unwrap(), first_sample, "{format:?}");
    }
}

#[test]
fn bands_lower_than_a_cell_keep_only_cells_that_all_of_them_cleared() {
    let mut image = Image::new(Format::RGBA8, 512, 150).unwrap();
    image.threads.0 = 16;
    image.clear(image.rect(), [1.0; 4], [true; 4]).unwrap();
    assert_eq!(image.background(), Some(([255; 4], Rect::default())));
    image.clear(Rect { y: 72, ..Rect::sized(512, 78) }, [0.2; 4], [true; 4]).unwrap();
    let cells = [0, 64, 128].map(|y| image.surface().cleared_to(100, y));
    assert_eq!(cells, [Some([255; 4]), None, Some([51; 4])]);
    assert!(reds(&image) == [vec![255; 512 * 72], vec![51; 512 * 78]].concat());
}
