//! Compute shaders, and the buffers and images of every stage, against results that are worked out in Rust.

mod arithmetic;
mod atomics;
mod draws;
mod errors;
mod images;
mod work_groups;

use kiln::*;

use crate::support::{Dice, assert_compiled_at_full_width, every_renderer};

/// A compute shader that reads `given`, writes `made`, and numbers its invocations `n`, group by group.
fn program([x, y, z]: [u32; 3], declarations: &str, body: &str) -> Program {
    let source = format!(
        "#version 450
        layout(local_size_x = {x}, local_size_y = {y}, local_size_z = {z}) in;
        layout(std430) readonly buffer Given {{ uint given[]; }};
        layout(std430) buffer Made {{ uint made[]; }};
        const uint size = {x} * {y} * {z};
        uint own = gl_LocalInvocationIndex, group = gl_WorkGroupID.x, n = group * size + own;
        {declarations}
        void main() {{ {body} }}"
    );
    Program::compute(&source).unwrap_or_else(|error| panic!("{error}\n{source}"))
}

/// Runs `groups` groups on each renderer, and gives `check` what they made of `initial`.
fn run(program: &Program, groups: u32, given: &[u32], initial: &[u32], check: impl Fn(&[u32], &Renderer)) {
    for mut renderer in every_renderer() {
        let (mut made, mut storage) = (initial.to_vec(), Storage::new(program));
        if !given.is_empty() {
            storage.set_buffer("Given", StorageBuffer::read_only(given).unwrap()).unwrap();
        }
        storage.set_buffer("Made", StorageBuffer::new(&mut made).unwrap()).unwrap();
        renderer.dispatch(&Dispatch::new(program).storage(&storage), [groups, 1, 1]).unwrap();
        assert_eq!(renderer.statistics().jit_draws, u64::from(renderer.backend() != Backend::Fallback));
        assert_compiled_at_full_width(&renderer);
        check(&made, &renderer);
    }
}

#[track_caller]
fn assert_makes(program: &Program, groups: u32, given: &[u32], expected: &[u32], what: impl std::fmt::Debug) {
    run(program, groups, given, &vec![0; expected.len()], |made, renderer| {
        let wrong = made.iter().zip(expected).enumerate().find(|(_, (made, expected))| made != expected);
        assert_eq!(wrong, None, "{what:?} on {renderer:?} with {:?}", renderer.instruction_set());
    });
}

fn random_words(len: usize) -> Vec<u32> {
    let mut dice = Dice::new(len as u64);
    (0..len).map(|_| dice.bits()).collect()
}
