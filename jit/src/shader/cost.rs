//! Estimates of what a shader's parts cost. Time counts instructions, of which about two start in each cycle.

use foldhash::HashMap;
use kiln_pipeline::ir::{BinaryOp, Expr, Shader, Statement, UnaryOp, Value};

/// About how many instructions of other iterations a processor can run while one waits.
const REACH: usize = 64;

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub instructions: usize,
    /// From its operands to its result.
    pub latency: usize,
}

impl Cost {
    pub fn of(shader: &Shader, value: Value) -> Self {
        let (instructions, latency) = match shader.expr(value) {
            Expr::Load(_) | Expr::Unary(UnaryOp::Reinterpret, _) => (0, 0),
            Expr::TextureSize { .. } => (0, 0),
            Expr::Input(_) => (5, 25),
            Expr::Bilinear { .. } => (24, 120),
            Expr::Taps(_) => (40, 120),
            Expr::Filtered { .. } => (100, 160),
            Expr::Part(whole, part) => match shader.expr(*whole) {
                Expr::Bilinear { .. } if *part == 0 => (26, 42),
                Expr::Taps(_) => (3, 9),
                _ => (0, 0),
            },
            // The large textures that are read this way, such as shadow maps, are seldom in the cache.
            Expr::Texel { .. } => (16, 1200),
            Expr::UniformAt { .. } => (4, 52),
            Expr::Double(..) => (12, 20),
            Expr::Read(_) => (12, 52),
            Expr::LoadAt(..) => (16, 52),
            Expr::Unary(UnaryOp::Sqrt, _) => (1, 29),
            Expr::Binary(BinaryOp::Div, ..) => (1, 21),
            Expr::MulAdd(..) => (2, 9),
            Expr::Binary(
                BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Fixed16Mul | BinaryOp::IntMul,
                ..,
            )
            | Expr::Unary(
                UnaryOp::Floor | UnaryOp::RoundEven | UnaryOp::FloatToInt | UnaryOp::IntToFloat,
                _,
            ) => (1, 7),
            _ => (1, 2),
        };
        Self { instructions, latency }
    }

    /// With every arm and loop body run once, and without inputs.
    pub fn of_statement(shader: &Shader, statement: &Statement) -> Self {
        let (mut total, mut ready) = (Self::default(), HashMap::default());
        Statement::walk(std::slice::from_ref(statement), &mut |inner| match *inner {
            Statement::Let(value) if matches!(shader.expr(value), Expr::Input(_)) => {}
            Statement::Let(value) => {
                let (own, mut start) = (Self::of(shader, value), 0);
                shader.expr(value).for_each_operand(|operand| {
                    start = ready.get(&operand).map_or(start, |time: &usize| start.max(*time))
                });
                if !matches!(statement, Statement::Let(_)) {
                    ready.insert(value, start + own.latency);
                }
                total.instructions += own.instructions;
                total.latency = total.latency.max(start + own.latency);
            }
            Statement::Effect { .. } => total.instructions += 40,
            _ => total.instructions += 2,
        });
        total
    }

    /// How long each iteration of a loop with this body takes.
    pub fn time_in_loop(self) -> usize {
        (2 * self.instructions / 3).max(self.latency * self.instructions / (self.instructions + REACH))
    }
}
