//! Commands that workers run while the program goes on: no call may see anything but what one thread gives.

use std::time::Duration;

use fastrand::Rng;

use crate::support::*;

const SIDE: i32 = 192;
const VERTICES: usize = 30_000;
const VERTEX_BYTES: usize = size_of::<[f32; 2]>();

/// Two contexts that share textures and buffers, and use them at random.
struct World {
    rng: Rng,
    contexts: [Canvas; 2],
    textures: [u32; 3],
    buffers: [u32; 2],
    /// Everything that was read.
    seen: Vec<u8>,
    samples: u64,
}

fn triangles(rng: &mut Rng, vertices: usize) -> Vec<[f32; 2]> {
    let triangle = |_| {
        let centre = [(); 2].map(|()| rng.f32() * SIZE as f32);
        [(); 3].map(|()| centre.map(|middle| middle + rng.f32() * 0.4))
    };
    (0..vertices / 3).flat_map(triangle).collect()
}

unsafe fn new_texture() -> u32 {
    let mut name = 0;
    glCreateTextures(TEXTURE_2D, 1, &mut name);
    glTextureStorage2D(name, 2, RGBA8, SIDE, SIDE);
    name
}

impl World {
    unsafe fn new(seed: u64) -> Self {
        let (mut rng, first) = (Rng::with_seed(seed), Canvas::new());
        let contexts = [Canvas::sharing(first.context), first];
        for context in &contexts {
            context.make_current();
            glBindFramebuffer(FRAMEBUFFER, 1);
            glViewport(0, 0, SIDE, SIDE);
            glBlendFunc(SRC_ALPHA, ONE_MINUS_SRC_ALPHA);
            [BLEND, TEXTURE_2D].into_iter().for_each(|switch| glEnable(switch));
            glTexEnvi(TEXTURE_ENV, TEXTURE_ENV_MODE, ADD as i32);
            [VERTEX_ARRAY, TEXTURE_COORD_ARRAY].into_iter().for_each(|array| glEnableClientState(array));
        }
        let buffers = [(); 2].map(|()| buffer(ARRAY_BUFFER, &triangles(&mut rng, VERTICES)[..]));
        Self {
            rng,
            contexts,
            textures: [(); 3].map(|()| new_texture()),
            buffers,
            seen: Vec::new(),
            samples: 0,
        }
    }

    /// The first of some whole triangles, and how many vertices they have.
    fn vertices(&mut self) -> (usize, usize) {
        let count = self.rng.choice([3, 90, 3000, VERTICES]).unwrap();
        (3 * self.rng.usize(..=(VERTICES - count) / 3), count)
    }

    unsafe fn draw(&mut self, target: u32, texture: u32) {
        let (first, count) = self.vertices();
        glFramebufferTexture2D(FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, target, 0);
        glBindTexture(TEXTURE_2D, texture);
        glColor4ub(self.rng.u8(..), self.rng.u8(..), self.rng.u8(..), self.rng.u8(100..));
        glVertexPointer(2, FLOAT, 0, offset(0));
        glTexCoordPointer(2, FLOAT, 0, offset(0));
        glDrawArrays(TRIANGLES, first as i32, count as i32);
    }

    unsafe fn change_buffer(&mut self) {
        let (first, count) = self.vertices();
        let (data, [start, size]) =
            (triangles(&mut self.rng, count), [first, count].map(|n| (n * VERTEX_BYTES) as isize));
        match self.rng.choice([None, Some(0), Some(MAP_INVALIDATE_RANGE_BIT), Some(MAP_READ_BIT)]).unwrap() {
            None => glBufferSubData(ARRAY_BUFFER, start, size, address(&data[..])),
            Some(access) => {
                let mapped = glMapBufferRange(ARRAY_BUFFER, start, size, MAP_WRITE_BIT | access);
                assert_eq!((mapped.addr() - start as usize) % 64, 0);
                // What is not written stays, unless it was discarded.
                let written = if access == MAP_INVALIDATE_RANGE_BIT { count } else { count / 6 * 3 };
                mapped.cast::<[f32; 2]>().copy_from(data.as_ptr(), written);
                assert_eq!(glUnmapBuffer(ARRAY_BUFFER), 1);
            }
        }
    }

    unsafe fn read(&mut self, texture: u32) {
        let mut pixels = vec![0; (4 * SIDE * SIDE) as usize];
        glGetTextureImage(texture, 0, RGBA, UNSIGNED_BYTE, pixels.len() as i32, pixels.as_mut_ptr().cast());
        self.seen.extend(pixels);
    }

    unsafe fn step(&mut self) {
        self.rng.shuffle(&mut self.textures);
        self.rng.shuffle(&mut self.buffers);
        let ([one, other, _], side) = (self.textures, self.rng.choice([5, 100, SIDE]).unwrap());
        glBindBuffer(ARRAY_BUFFER, self.buffers[0]);
        match self.rng.u8(..20) {
            0 | 1 => {
                glFlush();
                self.contexts[self.rng.usize(..2)].make_current();
            }
            2..=4 => self.change_buffer(),
            5 | 6 => {
                let pixels: Vec<u8> = (0..4 * side * side).map(|_| self.rng.u8(..64)).collect();
                glTextureSubImage2D(one, 0, 0, 0, side, side, RGBA, UNSIGNED_BYTE, address(&pixels[..]));
            }
            7 => {
                glCopyImageSubData(one, TEXTURE_2D, 0, 0, 0, 0, other, TEXTURE_2D, 0, 0, 0, 0, side, side, 1)
            }
            8 => glGenerateTextureMipmap(one),
            9 => self.read(one),
            10 => {
                glDeleteTextures(1, &one);
                glDeleteBuffers(1, &self.buffers[0]);
                self.textures[0] = new_texture();
                self.buffers[0] = buffer(ARRAY_BUFFER, &triangles(&mut self.rng, VERTICES)[..]);
            }
            11 | 12 => {
                let (mut is_available, mut samples) = (0, 0);
                glBeginQuery(SAMPLES_PASSED, 1);
                self.draw(one, other);
                glEndQuery(SAMPLES_PASSED);
                while self.rng.clone().bool() && is_available == 0 {
                    glGetQueryObjectuiv(1, QUERY_RESULT_AVAILABLE, &mut is_available);
                }
                glGetQueryObjectui64v(1, QUERY_RESULT, &mut samples);
                self.samples += samples;
            }
            _ => self.draw(one, other),
        }
        assert_error(NO_ERROR);
    }

    unsafe fn play(seed: u64, threads: &str) -> (Vec<u8>, u64) {
        std::env::set_var("KILN_THREADS", threads);
        let mut world = Self::new(seed);
        (0..120).for_each(|_| world.step());
        world.textures.into_iter().for_each(|texture| world.read(texture));
        assert!(draw_statistics().unwrap().jit_draws > 0);
        (world.seen, world.samples)
    }
}

#[test]
fn random_mixes_of_calls_in_shared_contexts_give_the_bits_of_one_thread() {
    in_own_process(&[("KILN_BACKEND", "jit")], || unsafe {
        kiln_queue::set_longest_delay(Duration::from_micros(200));
        for seed in 0..4 {
            let found = World::play(seed, "4");
            assert!(found.1 > 1000, "seed {seed} drew little");
            assert!(found == World::play(seed, "1"), "seed {seed}");
        }
    });
}

#[test]
fn fences_and_queries_do_not_wait_for_the_draws_before_them() {
    in_own_process(&[("KILN_BACKEND", "jit"), ("KILN_THREADS", "2")], || unsafe {
        let _canvas = Canvas::new();
        // This keeps the only worker until the test lets it go.
        let (go, gate) = std::sync::mpsc::channel::<()>();
        let (started, has_started) = std::sync::mpsc::channel();
        kiln_queue::Threads(2).command(move || _ = (started.send(()), gate.recv())).submit();
        has_started.recv().unwrap();

        glBeginQuery(SAMPLES_PASSED, 1);
        glBeginQuery(TIME_ELAPSED, 2);
        glRecti(0, 0, SIZE as i32, SIZE as i32);
        [SAMPLES_PASSED, TIME_ELAPSED].into_iter().for_each(|target| glEndQuery(target));
        let fence = glFenceSync(SYNC_GPU_COMMANDS_COMPLETE, 0);
        glFlush();
        let answer = |query, pname| {
            let mut value = u32::MAX;
            glGetQueryObjectuiv(query, pname, &mut value);
            value
        };
        assert_eq!(glClientWaitSync(fence, SYNC_FLUSH_COMMANDS_BIT, 0), TIMEOUT_EXPIRED);
        assert_eq!([1, 2].map(|query| answer(query, QUERY_RESULT_AVAILABLE)), [0; 2]);
        assert_eq!(answer(1, QUERY_RESULT_NO_WAIT), u32::MAX);

        drop(go);
        assert_ne!(glClientWaitSync(fence, 0, u64::MAX), TIMEOUT_EXPIRED);
        assert_eq!(glClientWaitSync(fence, 0, 0), ALREADY_SIGNALED);
        assert_eq!(answer(1, QUERY_RESULT), (SIZE * SIZE) as u32);
        assert!(answer(2, QUERY_RESULT) > 0);
        assert_picture(&["wwwwwwww"; SIZE]);
    });
}

#[test]
fn a_persistent_mapping_stays_where_it_is_while_draws_read_it() {
    in_own_process(&[("KILN_BACKEND", "jit"), ("KILN_THREADS", "2")], || unsafe {
        let _canvas = Canvas::new();
        let access = MAP_WRITE_BIT | MAP_PERSISTENT_BIT | MAP_COHERENT_BIT;
        glBindBuffer(ARRAY_BUFFER, 1);
        glBufferStorage(ARRAY_BUFFER, 64, null(), access | DYNAMIC_STORAGE_BIT);
        let mapped = glMapBufferRange(ARRAY_BUFFER, 0, 64, access).cast::<[[f32; 2]; 4]>();
        glEnableClientState(VERTEX_ARRAY);
        glVertexPointer(2, FLOAT, 0, offset(0));
        for x in [0.0, 6.0] {
            mapped.write(square(x));
            glDrawArrays(QUADS, 0, 4);
            glBufferSubData(ARRAY_BUFFER, 32, 32, address(&square(3.0)));
            glDrawArrays(QUADS, 4, 4);
            glClientWaitSync(glFenceSync(SYNC_GPU_COMMANDS_COMPLETE, 0), 0, u64::MAX);
        }
        assert_picture(&["ww.ww.ww"; 2]);
    });
}
