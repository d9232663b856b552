//! A small target for tests whose right answer is worked out by hand.

use glam::{Mat4, Vec3};
use kiln::*;

use super::snapshot::resolved;
use super::{BACKENDS, renderer};

pub type Color = [f32; 4];

pub const CLEAR: Color = [0.0; 4];
pub const WHITE: Color = [1.0; 4];
pub const RED: Color = [1.0, 0.0, 0.0, 1.0];
pub const GREEN: Color = [0.0, 1.0, 0.0, 1.0];
pub const BLUE: Color = [0.0, 0.0, 1.0, 1.0];
pub const COLOR: Attachment = Attachment::Color(0);

/// Runs `test` with a fresh 8 x 8 canvas on each back end.
pub fn on_both_backends(test: impl Fn(&mut Canvas)) {
    for backend in BACKENDS {
        println!("on {backend}");
        test(&mut Canvas::new(renderer(backend, 1), 8));
    }
}

/// A square target with colour, depth and stencil. Positions give x and y in pixels, and z from -1 to 1.
pub struct Canvas {
    pub renderer: Renderer,
    pub framebuffer: Framebuffer,
    pub state: State,
    pub parameters: Parameters,
    pub textures: Vec<Option<Texture>>,
    arrays: Vec<(Attribute, Vec<[f32; 4]>)>,
    size: u32,
}

impl Canvas {
    pub fn new(renderer: Renderer, size: u32) -> Self {
        let mut framebuffer = Framebuffer::new(size, size).unwrap();
        framebuffer.attach(Attachment::Stencil, Image::new(Format::STENCIL, size, size).unwrap()).unwrap();
        let mut parameters = Parameters::new(size, size);
        let scale = 2.0 / size as f32;
        let projection = Mat4::from_translation(Vec3::new(-1.0, -1.0, 0.0))
            * Mat4::from_scale(Vec3::new(scale, scale, 1.0));
        parameters.projection = projection.to_cols_array_2d();
        Self {
            renderer,
            framebuffer,
            state: State::default(),
            parameters,
            textures: Vec::new(),
            arrays: Vec::new(),
            size,
        }
    }

    /// Replaces the colour image.
    pub fn use_format(&mut self, format: Format) {
        self.framebuffer.attach(COLOR, Image::new(format, self.size, self.size).unwrap()).unwrap();
    }

    pub fn use_multisampling(&mut self) {
        self.framebuffer = Framebuffer::empty();
        for (attachment, format) in [(COLOR, Format::RGBA8), (Attachment::Depth, Format::F32)] {
            self.framebuffer
                .attach(attachment, Image::multisampled(format, self.size, self.size).unwrap())
                .unwrap();
        }
        self.clear(CLEAR);
    }

    pub fn clear(&mut self, color: Color) {
        self.framebuffer.clear_color(color).unwrap();
        self.framebuffer.clear_depth(1.0).unwrap();
    }

    /// Gives an attribute one value for all vertices.
    pub fn set<const N: usize>(&mut self, attribute: Attribute, value: [f32; N]) {
        self.arrays.retain(|(other, _)| *other != attribute);
        self.parameters.current[attribute.index()] = widened(value);
    }

    /// Gives an attribute a value for each vertex.
    pub fn array<const N: usize>(&mut self, attribute: Attribute, values: &[[f32; N]]) {
        self.arrays.retain(|(other, _)| *other != attribute);
        self.arrays.push((attribute, values.iter().copied().map(widened).collect()));
    }

    pub fn draw<const N: usize>(&mut self, mode: Mode, positions: &[[f32; N]]) {
        self.array(Attribute::POSITION, positions);
        self.submit(mode, &[], 0..positions.len() as u32, None).unwrap();
    }

    /// Draws from the canvas's arrays and `more`: by `indices` if there are any, or else `vertices`.
    pub fn submit(
        &mut self,
        mode: Mode,
        more: &[VertexArray],
        vertices: std::ops::Range<u32>,
        indices: Option<&Indices>,
    ) -> Result<()> {
        let own =
            self.arrays.iter().map(|(attribute, values)| VertexArray::new(*attribute, Format::F32X4, values));
        let arrays: Vec<_> = own.chain(more.iter().copied()).collect();
        let pipeline = Pipeline::new(&self.state);
        let draw = Draw::new(&pipeline, &self.parameters, &arrays).textures(&self.textures);
        match indices {
            Some(indices) => self.renderer.draw_elements(&mut self.framebuffer, &draw, mode, indices),
            None => self.renderer.draw_arrays(&mut self.framebuffer, &draw, mode, vertices),
        }
    }

    /// A counter-clockwise quad that starts at its bottom left corner.
    pub fn rectangle(&mut self, [left, bottom]: [f32; 2], [right, top]: [f32; 2], z: f32) {
        self.draw(Mode::Quads, &[[left, bottom, z], [right, bottom, z], [right, top, z], [left, top, z]]);
    }

    /// A rectangle over the whole canvas.
    pub fn cover(&mut self, z: f32) {
        self.rectangle([0.0; 2], [self.size as f32; 2], z);
    }

    pub fn paint(&mut self, color: Color, z: f32) {
        self.set(Attribute::COLOR, color);
        self.cover(z);
    }

    /// The mean of each pixel's samples, bottom row first.
    pub fn values(&mut self, attachment: Attachment) -> Vec<Color> {
        let image = resolved(self.framebuffer.image(attachment).unwrap());
        let mut values = vec![[0.0; 4]; (image.width() * image.height()) as usize];
        image.read_values(image.rect(), &mut values).unwrap();
        values.into_iter().map(|value| value.map(|channel| channel as f32)).collect()
    }

    pub fn value(&mut self, attachment: Attachment, [x, y]: [u32; 2]) -> Color {
        self.values(attachment)[(y * self.size + x) as usize]
    }

    /// Allows one step of eight bits, and the rounding of `expected` to them.
    #[track_caller]
    pub fn assert_color(&mut self, at: [u32; 2], expected: Color, what: impl std::fmt::Debug) {
        let found = self.value(COLOR, at);
        let close =
            found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() <= 1.51 / 255.0);
        assert!(close, "{what:?}: pixel {at:?} is {found:?}, not {expected:?}");
    }

    #[track_caller]
    pub fn assert_depth(&mut self, at: [u32; 2], expected: f32) {
        let [found, ..] = self.value(Attachment::Depth, at);
        assert!((found - expected).abs() < 1e-6, "the depth at {at:?} is {found}, not {expected}");
    }

    /// Compares the bottom rows, given top first, and wants the rest clear. Then clears the canvas.
    /// `.` is clear, `#` white, `r`, `g` and `b` are pure colours, and `?` is any other.
    #[track_caller]
    pub fn assert_picture(&mut self, rows: &[&str]) {
        let legend = [(CLEAR, '.'), (WHITE, '#'), (RED, 'r'), (GREEN, 'g'), (BLUE, 'b')];
        let letter =
            |value: &Color| legend.iter().find(|entry| entry.0 == *value).map_or('?', |entry| entry.1);
        let size = self.size as usize;
        let found: Vec<String> =
            self.values(COLOR).chunks(size).rev().map(|row| row.iter().map(letter).collect()).collect();
        let above = std::iter::repeat_n(&"", size - rows.len());
        let expected: Vec<String> = above.chain(rows).map(|row| format!("{row:.<size$}")).collect();
        assert!(found == expected, "drew\n{}\nand not\n{}", found.join("\n"), expected.join("\n"));
        self.clear(CLEAR);
    }
}

fn widened<const N: usize>(value: [f32; N]) -> [f32; 4] {
    let mut whole = [0.0, 0.0, 0.0, 1.0];
    whole[..N].copy_from_slice(&value);
    whole
}
