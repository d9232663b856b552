//! Every component type, size, mode and index type, each combination drawn on both back ends.

use kiln::*;

use crate::support::*;

const SIZE: u32 = 24;
const VERTICES: u8 = 13;

fn packed(format: Format, values: &[[f32; 4]]) -> Vec<u8> {
    let mut bytes = vec![0; values.len() * format.bytes()];
    bytes.chunks_mut(format.bytes()).zip(values).for_each(|(element, value)| encode(format, *value, element));
    bytes
}

/// Positions and colours are both of `component`; positions of one channel would all lie on a line.
fn check(component: Component, channels: usize, mode: Mode, index_type: Option<IndexType>, dice: &mut Dice) {
    let conversion = dice.pick(&[Conversion::Float, Conversion::Normalized]);
    let position_format = Format::new(component, channels.max(2), conversion).unwrap();
    let color_format = Format::new(component, channels, Conversion::Normalized).unwrap();
    let stretch = Stretch::new(position_format);
    let on_a_ring = |vertex: u8| {
        let (sin, cos) = (f32::from(vertex) * 1.1).sin_cos();
        stretch.apply([0.9 * cos, 0.9 * sin, dice.float(-0.9..0.9), 1.0])
    };
    let positions = packed(position_format, &(0..VERTICES).map(on_a_ring).collect::<Vec<_>>());
    let colors = packed(color_format, &dice.array::<_, { VERTICES as usize }>(|dice| dice.floats(0.2..1.0)));
    let arrays = [
        VertexArray::new(Attribute::POSITION, position_format, &positions),
        VertexArray::new(Attribute::COLOR, color_format, &colors),
    ];
    let index_bytes = |kind: IndexType| {
        (0..u32::from(VERTICES))
            .rev()
            .flat_map(move |index| index.to_le_bytes().into_iter().take(kind.bytes()))
    };
    let bytes: Vec<u8> = index_type.into_iter().flat_map(index_bytes).collect();
    let indices = index_type.map(|kind| Indices::new(kind, &bytes, None));

    let case = format!("{position_format:?}, {channels} channels, {mode:?}, {index_type:?}");
    let [expected, found] = BACKENDS.map(|backend| {
        let mut canvas = Canvas::new(renderer(backend, 1), SIZE);
        (canvas.parameters.projection, canvas.parameters.model_view) =
            (IDENTITY, stretch.inverse().to_cols_array_2d());
        canvas.submit(mode, &arrays, 0..VERTICES.into(), indices.as_ref()).unwrap();
        assert_eq!(canvas.renderer.statistics().jit_draws, u64::from(backend == Backend::Jit), "{case}");
        assert!(
            canvas.values(COLOR).iter().filter(|value| **value != CLEAR).count() >= 8,
            "{case} drew too little"
        );
        Snapshot::of(&mut canvas.framebuffer)
    });
    assert_eq!(found.difference(&expected), None, "{case}");
}

fn check_all(index_type: Option<IndexType>) {
    let mut dice = Dice::new(index_type.map_or(0, IndexType::bytes) as u64);
    for component in Component::ALL {
        for channels in 1..=4 {
            modes().into_iter().for_each(|mode| check(component, channels, mode, index_type, &mut dice));
        }
    }
}

#[test]
fn without_indices() {
    check_all(None);
}

#[test]
fn with_byte_indices() {
    check_all(Some(IndexType::U8));
}

#[test]
fn with_short_indices() {
    check_all(Some(IndexType::U16));
}

#[test]
fn with_int_indices() {
    check_all(Some(IndexType::U32));
}
