//! What the numbers in vertex arrays mean.

use kiln::{Component::*, Conversion::*, *};

use crate::support::*;

fn assert_fetches<T: bytemuck::NoUninit>(
    canvas: &mut Canvas,
    format: Format,
    element: &[T],
    expected: Color,
) {
    let bytes = [&[0xeeu8][..], bytemuck::cast_slice(element)].concat();
    let array = VertexArray::new(Attribute::COLOR, format, &bytes).offset(1).stride(0);
    canvas.use_format(Format::F32X4);
    canvas.state.fixed.unclamped_colors = true;
    canvas.array(Attribute::POSITION, &[[0.5, 0.5]]);
    canvas.submit(Mode::Points, &[array], 0..1, None).unwrap();
    let found = canvas.value(COLOR, [0, 0]);
    let close =
        found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() <= expected.abs() * 2e-7);
    assert!(close, "{format:?} gave {found:?}, not {expected:?}");
}

fn format(component: Component, channels: usize, conversion: Conversion) -> Format {
    Format::new(component, channels, conversion).unwrap()
}

#[test]
fn normalised_integers_span_the_unit_range() {
    on_both_backends(|c| {
        let four = |component| format(component, 4, Normalized);
        assert_fetches(c, four(U8), &[0u8, 51, 255, 128], [0.0, 0.2, 1.0, 128.0 / 255.0]);
        assert_fetches(c, four(I8), &[-128i8, -127, 127, 64], [-1.0, -1.0, 1.0, 64.0 / 127.0]);
        assert_fetches(c, four(U16), &[0u16, 13107, 65535, 1], [0.0, 0.2, 1.0, 1.0 / 65535.0]);
        assert_fetches(c, four(I16), &[i16::MIN, 0, i16::MAX, -1], [-1.0, 0.0, 1.0, -1.0 / 32767.0]);
        assert_fetches(c, four(U32), &[0, u32::MAX / 5, u32::MAX, 3 << 30], [0.0, 0.2, 1.0, 0.75]);
        assert_fetches(c, four(I32), &[i32::MIN, 0, i32::MAX, 1 << 29], [-1.0, 0.0, 1.0, 0.25]);
    });
}

#[test]
fn other_numbers_keep_their_value() {
    on_both_backends(|c| {
        let two = |component| format(component, 2, Float);
        assert_fetches(c, two(U8), &[200u8, 3], [200.0, 3.0, 0.0, 1.0]);
        assert_fetches(c, two(I8), &[-100i8, 3], [-100.0, 3.0, 0.0, 1.0]);
        assert_fetches(c, two(U16), &[60000u16, 3], [60000.0, 3.0, 0.0, 1.0]);
        assert_fetches(c, two(I16), &[-30000i16, 3], [-30000.0, 3.0, 0.0, 1.0]);
        assert_fetches(c, two(U32), &[4_000_000_000u32, 3], [4e9, 3.0, 0.0, 1.0]);
        assert_fetches(c, two(I32), &[-2_000_000_000, 3], [-2e9, 3.0, 0.0, 1.0]);
        assert_fetches(c, two(Fixed), &[0x1_8000, -0x4000], [1.5, -0.25, 0.0, 1.0]);
        assert_fetches(
            c,
            format(F16, 3, Float),
            &[0xc100u16, 0x7bff, 1],
            [-2.5, 65504.0, 2f32.powi(-24), 1.0],
        );
        assert_fetches(c, format(F32, 1, Float), &[7.5f32], [7.5, 0.0, 0.0, 1.0]);
        assert_fetches(c, format(F64, 3, Float), &[0.1f64, -3.0, 1e10], [0.1, -3.0, 1e10, 1.0]);
    });
}

#[test]
fn packed_and_bgra_fields_are_in_order() {
    on_both_backends(|c| {
        let word = [1023u32 | 512 << 10 | 5 << 20 | 2 << 30];
        assert_fetches(c, format(PackedU10, 4, Float), &word, [1023.0, 512.0, 5.0, 2.0]);
        assert_fetches(c, format(PackedI10, 4, Float), &word, [-1.0, -512.0, 5.0, -2.0]);
        assert_fetches(
            c,
            format(PackedU10, 4, Normalized),
            &word,
            [1.0, 512.0 / 1023.0, 5.0 / 1023.0, 2.0 / 3.0],
        );
        assert_fetches(c, format(PackedI10, 4, Normalized), &word, [-1.0 / 511.0, -1.0, 5.0 / 511.0, -1.0]);
        assert_fetches(c, format(PackedU10, 4, Float).bgra(), &word, [5.0, 512.0, 1023.0, 2.0]);
        assert_fetches(c, Format::RGBA8.bgra(), &[0u8, 51, 255, 102], [1.0, 0.2, 0.0, 0.4]);
    });
}

#[test]
fn every_byte_of_a_flat_colour_comes_back() {
    on_both_backends(|c| {
        c.array(Attribute::POSITION, &[[-1.0, -1.0], [20.0, -2.0], [-3.0, 20.0]]);
        for byte in 0..=255u8 {
            let color = [byte, !byte, byte / 2, byte];
            let colors = [color; 3];
            c.submit(
                Mode::Triangles,
                &[VertexArray::new(Attribute::COLOR, Format::RGBA8, &colors)],
                0..3,
                None,
            )
            .unwrap();
            assert_eq!(c.framebuffer.read_color(Rows::BOTTOM_UP).unwrap(), color.repeat(64));
        }
    });
}

#[test]
fn an_attribute_without_an_array_takes_its_current_value() {
    on_both_backends(|c| {
        c.set(Attribute::COLOR, GREEN);
        c.draw(Mode::Points, &[[0.5, 0.5], [2.5, 0.5]]);
        c.assert_picture(&["g.g"]);
    });
}

#[test]
fn divisors_count_instances_from_the_base_instance() {
    on_both_backends(|c| {
        let positions: Vec<[f32; 2]> = (0..8).map(|x| [x as f32 + 0.5, 0.5]).collect();
        let arrays = [
            VertexArray::new(Attribute::POSITION, Format::F32X2, &positions).divisor(1),
            VertexArray::new(Attribute::COLOR, Format::F32X4, &[WHITE, RED, GREEN, BLUE]).divisor(2),
        ];
        let pipeline = Pipeline::new(&c.state);
        let draw = Draw::new(&pipeline, &c.parameters, &arrays).instances(5, 1);
        c.renderer.draw_arrays(&mut c.framebuffer, &draw, Mode::Points, 0..1).unwrap();
        c.assert_picture(&[".rrggb"]);
    });
}
