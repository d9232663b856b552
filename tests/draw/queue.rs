//! Commands that run while the caller goes on: the same bits as one thread gives, and no more copying than needed.

use std::time::Duration;

use kiln::*;

use crate::support::*;

const SIZE: u32 = 200;
const VERTICES: u32 = 12_000;

/// Framebuffers, images and buffers that a seed uses at random. Two renderers take turns, as contexts would.
struct World {
    dice: Dice,
    renderers: [Renderer; 2],
    framebuffers: [Framebuffer; 3],
    images: [Image; 2],
    positions: [Buffer; 2],
    colors: Buffer,
    /// Everything that was read.
    seen: Vec<u8>,
    counts: Vec<Query<u64>>,
}

fn corners(dice: &mut Dice, count: u32) -> Vec<[f32; 2]> {
    let triangle = |_| {
        let ([x, y], reach) = (dice.floats(-1.0..1.0), if dice.chance(0.01) { 0.8 } else { 0.04 });
        dice.array::<_, 3>(|dice| [x + dice.float(-reach..reach), y + dice.float(-reach..reach)])
    };
    (0..count / 3).flat_map(triangle).collect()
}

impl World {
    fn new(seed: u64, threads: usize) -> Self {
        let mut dice = Dice::new(seed);
        let mut colors = Buffer::zeroed(4 * VERTICES as usize).unwrap();
        dice.fill(colors.bytes_mut().unwrap());
        Self {
            renderers: [Backend::Jit, Backend::Auto].map(|backend| renderer(backend, threads)),
            framebuffers: std::array::from_fn(|_| Framebuffer::new(SIZE, SIZE).unwrap()),
            images: std::array::from_fn(|_| Image::new(Format::RGBA8, SIZE, SIZE).unwrap()),
            positions: dice.array(|dice| Buffer::new(&corners(dice, VERTICES)).unwrap()),
            colors,
            dice,
            seen: Vec::new(),
            counts: Vec::new(),
        }
    }

    fn rect(&mut self) -> Rect {
        let [x, y] = self.dice.array(|dice| dice.number(0..=SIZE - 1));
        let part = Rect { x: x as i32, y: y as i32, width: SIZE - x, height: self.dice.number(1..=SIZE - y) };
        if self.dice.chance(0.3) { Rect::sized(SIZE, SIZE) } else { part }
    }

    fn image(&mut self) -> &mut Image {
        match self.dice.below(5) {
            number @ 0..3 => self.framebuffers[number].image_mut(Attachment::Color(0)).unwrap(),
            number => &mut self.images[number - 3],
        }
    }

    fn draw(&mut self) {
        let mut state = State::default();
        (state.targets[0].blend, state.count_samples) = (Some(Blend::ALPHA), true);
        let texture =
            self.dice.flip().then(|| Texture::from_image(self.image().clone(), &Sampler::default()).unwrap());
        state.fixed.units[0].env = texture.as_ref().map(|_| TexEnv::Add);
        let positions = &self.positions[self.dice.below(2)];
        let arrays = [
            VertexArray::in_buffer(Attribute::POSITION, Format::F32X2, positions),
            match self.dice.flip() {
                true => VertexArray::in_buffer(Attribute::COLOR, Format::RGBA8, &self.colors),
                false => VertexArray::new(Attribute::COLOR, Format::RGBA8, &self.colors),
            },
            VertexArray::in_buffer(Attribute::tex_coord(0), Format::F32X2, positions),
        ];
        let (pipeline, parameters, textures) =
            (Pipeline::new(&state), Parameters::new(SIZE, SIZE), [texture]);
        let draw = Draw::new(&pipeline, &parameters, &arrays).textures(&textures);
        let count = self.dice.pick(&[3, 60, 600, VERTICES / 2]);
        let first = 3 * self.dice.number(0..=(VERTICES - count) / 3);
        let (renderer, target) =
            (&mut self.renderers[self.dice.below(2)], &mut self.framebuffers[self.dice.below(3)]);
        renderer.draw_arrays(target, &draw, Mode::Triangles, first..first + count).unwrap();
    }

    fn step(&mut self) {
        let (rect, color, number) = (self.rect(), self.dice.color().map(f64::from), self.dice.below(2));
        let mut pixels = vec![0; 4 * (rect.width * rect.height) as usize];
        match self.dice.below(20) {
            0 => self.image().clear(rect, color, [true; 4]).unwrap(),
            1 | 2 => {
                self.dice.fill(&mut pixels);
                self.image().write(rect, &pixels, Rows::TOP_DOWN).unwrap();
            }
            3 => {
                let (source, from) = (self.image().clone(), self.rect());
                self.image().blit(&source, &Blit::new(from, rect)).unwrap();
            }
            4 => {
                self.image().read(rect, &mut pixels, Rows::BOTTOM_UP).unwrap();
                self.seen.extend(pixels);
            }
            5 | 6 => {
                let count = self.dice.pick(&[30, 600, VERTICES]);
                let offset = 24 * self.dice.number(0..=(VERTICES - count) / 3) as usize;
                self.positions[number]
                    .write(offset, bytemuck::cast_slice(&corners(&mut self.dice, count)))
                    .unwrap();
            }
            7 => self.dice.fill(self.colors.bytes_mut().unwrap()),
            8 => self.positions[number] = Buffer::new(&corners(&mut self.dice, VERTICES)).unwrap(),
            9 => {
                let drawn = self.framebuffers[number].detach(Attachment::Color(0)).unwrap();
                let other = std::mem::replace(&mut self.images[number], drawn);
                self.framebuffers[number].attach(Attachment::Color(0), other).unwrap();
            }
            10 => self.counts.push(self.framebuffers[number].query_samples_passed()),
            _ => self.draw(),
        }
    }

    fn play(mut self) -> (Vec<u8>, Vec<u64>) {
        (0..150).for_each(|_| self.step());
        for framebuffer in &mut self.framebuffers {
            self.seen.extend(framebuffer.read_color(Rows::BOTTOM_UP).unwrap());
            self.counts.push(framebuffer.query_samples_passed());
        }
        assert!(self.renderers[0].statistics().jit_draws > 10);
        (self.seen, self.counts.iter().map(Query::get).collect())
    }
}

#[test]
fn random_mixes_of_commands_give_the_bits_of_one_thread() {
    isolated(|| {
        kiln_queue::set_longest_delay(Duration::from_micros(200));
        let play = |seed| {
            let expected = World::new(seed, 1).play();
            assert!(expected.1.iter().sum::<u64>() > 10_000, "seed {seed} drew little");
            for threads in [2, 5] {
                assert!(World::new(seed, threads).play() == expected, "seed {seed} on {threads} threads");
            }
        };
        // Two callers share the queue.
        std::thread::scope(|scope| {
            for half in 0..2 {
                scope.spawn(move || (half..setting("KILN_TEST_MIXES", 8)).step_by(2).for_each(play));
            }
        });
    });
}

#[test]
fn a_small_write_to_a_large_busy_buffer_leaves_it_in_place() {
    isolated(|| {
        let mut world = World::new(1, 2);
        let mut large = Buffer::zeroed(1 << 20).unwrap();
        large.write(0, bytemuck::cast_slice(&[[-1.0f32, -1.0], [3.0, -1.0], [-1.0, 3.0]])).unwrap();
        let (address, pipeline, parameters) =
            (large.as_ptr(), Pipeline::new(&State::default()), Parameters::new(8, 8));
        let arrays = [VertexArray::in_buffer(Attribute::POSITION, Format::F32X2, &large)];
        let (draw, target) = (Draw::new(&pipeline, &parameters, &arrays), &mut world.framebuffers[0]);
        world.renderers[0].draw_arrays(target, &draw, Mode::Triangles, 0..3).unwrap();
        assert!(large.is_busy(), "the draw is still gathering");
        large.write(0, &[0; 24]).unwrap();
        assert_eq!((large.as_ptr(), large[3]), (address, 0));
        assert_eq!(target.read_color(Rows::BOTTOM_UP).unwrap()[..4], [255; 4]);
    });
}
