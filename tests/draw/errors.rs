//! Refused calls say why, and change nothing.

use kiln::*;

use crate::support::*;

const QUAD: [[f32; 2]; 4] = [[0.0, 0.0], [8.0, 0.0], [8.0, 8.0], [0.0, 8.0]];

#[track_caller]
fn assert_refused(canvas: &mut Canvas, result: Result<()>, message: &str) {
    assert_eq!(result.unwrap_err().to_string(), message);
    canvas.assert_picture(&[]);
}

#[test]
fn an_index_beyond_an_array_is_named_and_nothing_is_drawn() {
    on_both_backends(|c| {
        c.array(Attribute::POSITION, &QUAD);
        let result = c.submit(Mode::TriangleFan, &[], 0..5, None);
        assert_refused(c, result, "the position array holds 4 elements, but the draw uses index 4");
        let good_then_bad = Indices::from(&[0, 1, 2, 0, 2, u32::MAX][..]);
        let result = c.submit(Mode::Triangles, &[], 0..0, Some(&good_then_bad));
        assert_refused(c, result, "the position array holds 4 elements, but the draw uses index 4294967295");
        let below_zero = Indices::from(&[0u8, 1, 2][..]).base_vertex(-1);
        let result = c.submit(Mode::Triangles, &[], 0..0, Some(&below_zero));
        assert_refused(c, result, "the position array holds 4 elements, but the draw uses index -1");
    });
}

#[test]
fn a_slice_that_is_one_byte_short_is_refused() {
    on_both_backends(|c| {
        c.array(Attribute::POSITION, &QUAD);
        let colors = VertexArray::new(Attribute::COLOR, Format::RGBA8, &[255u8; 19]).stride(5);
        let result = c.submit(Mode::Quads, &[colors.offset(1)], 0..4, None);
        assert_refused(c, result, "the colour array holds 3 elements, but the draw uses index 3");
        c.submit(Mode::Quads, &[colors], 0..4, None).unwrap();
        c.assert_picture(&["########"; 8]);
    });
}

#[test]
fn an_instance_beyond_an_array_is_refused() {
    on_both_backends(|c| {
        let arrays = [
            VertexArray::new(Attribute::POSITION, Format::F32X2, &QUAD),
            VertexArray::new(Attribute::COLOR, Format::F32X4, &[WHITE; 3]).divisor(2),
        ];
        let pipeline = Pipeline::new(&c.state);
        let draw = Draw::new(&pipeline, &c.parameters, &arrays).instances(5, 1);
        let result = c.renderer.draw_arrays(&mut c.framebuffer, &draw, Mode::Quads, 0..4);
        assert_refused(c, result, "the colour array holds 3 elements, but the draw uses index 3");
    });
}

#[test]
fn arrays_and_textures_must_fit_the_state() {
    on_both_backends(|c| {
        c.array(Attribute::POSITION, &QUAD);
        let result =
            c.submit(Mode::Quads, &[VertexArray::new(Attribute::POSITION, Format::F32X2, &QUAD)], 0..4, None);
        assert_refused(c, result, "there are two arrays for position");
        c.state.fixed.units[3].env = Some(TexEnv::Modulate);
        let result = c.submit(Mode::Quads, &[], 0..4, None);
        assert_refused(c, result, "the draw samples texture 3, but none is bound there");
    });
}

#[test]
fn a_draw_without_positions_or_with_an_unread_short_array_is_no_error() {
    on_both_backends(|c| {
        c.submit(Mode::Quads, &[], 0..4, None).unwrap();
        c.assert_picture(&[]);
        c.array(Attribute::NORMAL, &[[0.0; 3]]);
        c.cover(0.0);
        c.assert_picture(&["########"; 8]);
    });
}

#[test]
fn a_framebuffer_keeps_its_images_when_it_refuses_one() {
    let mut framebuffer = Framebuffer::new(4, 4).unwrap();
    let before = Snapshot::of(&mut framebuffer);
    let color = Image::new(Format::RGBA8, 4, 4).unwrap();
    assert!(matches!(framebuffer.attach(Attachment::Depth, color.clone()), Err(Error::WrongFormat { .. })));
    assert!(framebuffer.attach(Attachment::Color(MAX_TARGETS), color).is_err());
    assert_eq!(Snapshot::of(&mut framebuffer).difference(&before), None);
    assert_eq!(
        Framebuffer::new(MAX_SIZE + 1, 1).err(),
        Some(Error::TooLarge { width: MAX_SIZE + 1, height: 1 })
    );
}
