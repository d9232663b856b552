//! Finds how much an index grows from each lane to the next, so that neighbouring words take one load.

use kiln_pipeline::ir::{BinaryOp, Expr, Input, Shader, Statement, Uniformity, Value};

#[derive(Clone, Copy)]
pub struct Stride {
    pub words: u32,
    /// If not, it is a guess that the code must check.
    pub is_certain: bool,
    /// The lanes may have changed places within an aligned vector, as in a butterfly.
    pub is_permuted: bool,
}

impl Stride {
    pub fn is_uniform(self) -> bool {
        self.is_certain && self.words == 0
    }
}

/// For each value. A variable or an array is guessed to keep the stride of what was last stored in it.
pub fn strides(shader: &Shader, uniformity: &Uniformity) -> Vec<Stride> {
    let mut strides = vec![Stride { words: 0, is_certain: true, is_permuted: false }; shader.values.len()];
    let (mut variables, mut arrays) = (vec![0; shader.variables.len()], vec![0; shader.arrays.len()]);
    let guess = |words| Stride { words, is_certain: false, is_permuted: false };
    Statement::walk(&shader.body, &mut |statement| {
        let of = |value: Value| strides[value.index()];
        match *statement {
            Statement::Store(variable, value) => variables[variable.index()] = of(value).words,
            Statement::StoreAt { array, value, .. } => arrays[array.index()] = of(value).words,
            Statement::Let(value) if !uniformity.is_uniform(value) => {
                strides[value.index()] = match *shader.expr(value) {
                    Expr::Input(Input::Lane) => Stride { is_certain: true, ..guess(1) },
                    Expr::Input(Input::VertexId) => guess(1),
                    Expr::Load(variable) => guess(variables[variable.index()]),
                    Expr::LoadAt(array, _) => guess(arrays[array.index()]),
                    Expr::Binary(op @ (BinaryOp::IntAdd | BinaryOp::IntSub), a, b) => Stride {
                        words: op.apply(of(a).words, of(b).words),
                        is_certain: of(a).is_certain && of(b).is_certain,
                        is_permuted: of(a).is_permuted || of(b).is_permuted,
                    },
                    Expr::Binary(op @ (BinaryOp::IntMul | BinaryOp::ShiftLeft), a, b) => shader
                        .constant(b)
                        .map_or(guess(0), |bits| Stride { words: op.apply(of(a).words, bits), ..of(a) }),
                    Expr::Binary(
                        BinaryOp::IntMin | BinaryOp::IntMax | BinaryOp::UnsignedMin | BinaryOp::And,
                        a,
                        b,
                    )
                    | Expr::Select(_, a, b) => {
                        Stride { is_permuted: of(a).is_permuted, ..guess(of(a).words.max(of(b).words)) }
                    }
                    Expr::Binary(BinaryOp::Xor, a, b) => {
                        Stride { is_permuted: true, ..guess(of(a).words.max(of(b).words)) }
                    }
                    _ => guess(0),
                }
            }
            _ => {}
        }
    });
    strides
}
