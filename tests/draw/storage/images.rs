//! Texels are converted as their format says, wherever they lie.

use super::*;
use crate::support::encode;

const SIZE: [u32; 2] = [21, 6];

/// Runs `body` for each texel `at` of two layers, and a margin around them.
fn copy(kind: &str, body: &str, renderer: &mut Renderer, source: StorageImage, target: StorageImage) {
    let suffix = if kind.is_empty() { "f" } else { &"ui"[usize::from(kind == "i")..] };
    let program = Program::compute(&format!(
        "#version 450\nlayout(local_size_x = 8, local_size_y = 4) in;
         layout(rgba32{suffix}) readonly uniform {kind}image2DArray source; writeonly uniform {kind}image2DArray target;
         void main() {{ ivec3 at = ivec3(gl_GlobalInvocationID) - 1; {body} }}"
    ))
    .unwrap();
    let mut storage = Storage::new(&program);
    storage.set_image("source", source).unwrap();
    storage.set_image("target", target).unwrap();
    renderer.dispatch(&Dispatch::new(&program).storage(&storage), [3, 2, 4]).unwrap();
    assert_compiled_at_full_width(renderer);
}

/// `was_a_target` keeps the pixels in quads.
fn layer(format: Format, pixels: &[u8], was_a_target: bool) -> Image {
    let mut image = Image::new(format, SIZE[0], SIZE[1]).unwrap();
    if was_a_target {
        image.clear(image.rect(), [0.0; 4], [true; 4]).unwrap();
    }
    image.write(image.rect(), pixels, Rows::BOTTOM_UP).unwrap();
    image
}

#[test]
fn texels_are_loaded_and_stored_in_every_format() {
    let dice = &mut Dice::new(0);
    let formats =
        crate::support::formats().into_iter().filter(|it| it.is_pixel_format() && it.channels() != 3);
    for format in formats {
        let (kind, scale) = match (format.is_integer(), format.component().is_signed()) {
            (true, is_signed) => (if is_signed { "i" } else { "u" }, 100.0),
            (false, _) => ("", 1.0),
        };
        let least = if format.component().is_signed() { -scale } else { 0.0 };
        let mut pixels = vec![0; (SIZE[0] * SIZE[1]) as usize * format.bytes()];
        pixels.chunks_mut(format.bytes()).for_each(|pixel| encode(format, dice.floats(least..scale), pixel));
        // The first layer is moved one texel to the right of the second, which starts with what lay outside.
        let row = SIZE[0] as usize * format.bytes();
        let moved = pixels
            .chunks(row)
            .flat_map(|row| [&vec![0; format.bytes()], &row[..row.len() - format.bytes()]].concat());
        let expected = [vec![0; pixels.len()], moved.collect()];
        let mut renderers = every_renderer();
        let renderer = renderers.swap_remove(dice.below(renderers.len()));
        for mut renderer in [renderer, crate::support::renderer(Backend::Verify, 1)] {
            let mut source = [layer(format, &pixels, dice.flip())];
            let mut target = [(); 2].map(|()| layer(format, &pixels, dice.flip()));
            let body = "imageStore(target, at, imageLoad(source, at - ivec3(1, 0, 1)));";
            let (from, to) =
                (StorageImage::read_only(&mut source).unwrap(), StorageImage::layers(&mut target).unwrap());
            copy(kind, body, &mut renderer, from, to);
            assert!(
                target.map(|layer| layer.to_vec(Rows::BOTTOM_UP).unwrap()) == expected,
                "{format:?} on {renderer:?}"
            );
        }
    }
}

#[test]
fn stores_round_and_saturate() {
    let packed = |conversion| Format::new(Component::PackedU10, 4, conversion).unwrap();
    let plain = |component, channels, conversion| Format::new(component, channels, conversion).unwrap();
    let cases = [
        (Format::RGBA8, "", "vec4(-1, 0.25, 0.999, 7)", 0xffff_4000),
        (plain(Component::I8, 4, Conversion::Normalized), "", "vec4(-2, -0.5, 0.25, 1)", 0x7f20_c081),
        (plain(Component::F16, 2, Conversion::Float), "", "vec4(-2, 1e9, 0, 0)", 0x7c00_c000),
        (plain(Component::I16, 2, Conversion::Integer), "i", "ivec4(-99999, 99999, 0, 0)", 0x7fff_8000),
        (packed(Conversion::Normalized), "", "vec4(1, 0, 0.25, 0.7)", 2 << 30 | 256 << 20 | 1023),
        (packed(Conversion::Integer), "u", "uvec4(5000, 1, 2, 9)", 3 << 30 | 2 << 20 | 1 << 10 | 1023),
        (Format::R11G11B10F, "", "vec4(1, -3, 2, 0)", 16 << 27 | 15 << 6),
    ];
    for (format, kind, value, expected) in cases {
        let source = format!(
            "#version 450\nlayout(local_size_x = 1) in; writeonly uniform {kind}imageBuffer texels;
             void main() {{ imageStore(texels, imageSize(texels) - 1, {value}); }}"
        );
        let program = Program::compute(&source).unwrap();
        for mut renderer in every_renderer() {
            let (mut words, mut storage) = ([0u32; 2], Storage::new(&program));
            let image = StorageImage::from_buffer(StorageBuffer::new(&mut words).unwrap(), format).unwrap();
            storage.set_image("texels", image).unwrap();
            renderer.dispatch(&Dispatch::new(&program).storage(&storage), [1; 3]).unwrap();
            assert_eq!(words, [0, expected], "{value} in {format:?}");
        }
    }
}
