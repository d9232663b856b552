//! Kernels are as wide as the host allows.

use kiln::{Backend, InstructionSet, Mode, Program, Uniforms};

use super::{covering, row_on, with_row};
use crate::support::{assert_compiled_at_full_width, renderer_for, widths};

#[test]
fn the_arithmetic_of_a_long_shader_is_in_registers_of_the_full_width() {
    let program = covering("", "float r = n; while (r < 100) r = sqrt(r) * r + 2; color.r = r;");
    for set in widths() {
        let mut renderer = renderer_for(Backend::Jit, set);
        let explanation = with_row(&program, &Uniforms::new(&program), 4, |framebuffer, draw| {
            renderer.explain(framebuffer, draw, Mode::Triangles)
        });
        let assembly = explanation.unwrap().assembly;
        let (root, register) = match cfg!(target_arch = "aarch64") {
            true => ("fsqrt", ".4s"),
            false => ("sqrtps", ["xmm", "ymm", "zmm"][set.lanes() / 8]),
        };
        let roots: Vec<_> = assembly.lines().filter(|line| line.contains(root)).collect();
        assert!(!roots.is_empty() && roots.iter().all(|line| line.contains(register)), "{set:?}: {roots:?}");
    }
}

/// A program that keeps so many vectors alive through a loop. Its red is `10 n` for each of them.
fn crowded(vectors: usize) -> Program {
    let each = |text: &str| (0..vectors).map(|i| text.replace('#', &i.to_string())).collect::<String>();
    let (start, step) = (each("vec4 v# = vec4(0, 1, 2, 3) + #;"), each("v# += vec4(1, 2, 3, 4);"));
    let sum = each("color += v# - vec4(0, 1, 2, 3) - #;");
    let body =
        format!("{start} for (int i = 0; i < n; i++) {{ {step} }} {sum} color = vec4(dot(color, vec4(1)));");
    covering("", &body)
}

#[test]
fn a_shader_whose_values_exceed_the_callers_stack_runs_at_full_width() {
    const VECTORS: usize = 800;
    let draw = || {
        let (program, mut renderer) = (crowded(VECTORS), renderer_for(Backend::Jit, InstructionSet::Host));
        let colors = row_on(&mut renderer, &program, &Uniforms::new(&program), 4).unwrap();
        let reds: Vec<_> = colors.iter().map(|color| color[0]).collect();
        assert_eq!(reds, [0, 1, 2, 3].map(|n| (10 * n * VECTORS) as f32));
        assert_eq!(renderer.statistics().jit_draws, 1);
        assert_compiled_at_full_width(&renderer);
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(draw).unwrap().join().unwrap();
}
