//! Stores each shared array of vectors or structures as one array for each member, so that neighbouring
//! invocations use neighbouring words.

use crate::ir::{
    BinaryOp, Builder, Cell, Effect, Environment, Expr, Input, Lookup, Memory, Place, Shader, Type, Val,
    Value,
};

/// How many definitions back a factor is looked for.
const DEPTH: u32 = 6;

/// For each shared memory, a number of words that all its indices are multiples of.
pub struct SharedLayout {
    strides: Vec<u32>,
    rows: Vec<u32>,
}

fn common_factor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { common_factor(b, a % b) }
}

/// A factor that `value` is seen to have; zero if it is zero.
fn factor(shader: &Shader, value: Value, depth: u32) -> u32 {
    match *shader.expr(value) {
        Expr::Const(0) => 0,
        Expr::Binary(BinaryOp::IntAdd, a, b) if depth > 0 => {
            common_factor(factor(shader, a, depth - 1), factor(shader, b, depth - 1))
        }
        Expr::Binary(BinaryOp::IntMul, _, b) => {
            shader.constant(b).filter(|bits| *bits < 1 << 16).unwrap_or(1)
        }
        Expr::Binary(BinaryOp::ShiftLeft, _, b) => {
            shader.constant(b).filter(|bits| *bits < 16).map_or(1, |n| 1 << n)
        }
        _ => 1,
    }
}

fn divided(x: Val<'_>, by: u32) -> Val<'_> {
    let val = |value| x.builder.val(value);
    match x.expr() {
        Expr::Binary(BinaryOp::IntAdd, a, b) => divided(val(a), by) + divided(val(b), by),
        Expr::Binary(op @ (BinaryOp::IntMul | BinaryOp::ShiftLeft), a, b) => {
            match val(b).constant().map(|bits| op.apply(1, bits) as i32) {
                Some(factor) if factor % by as i32 == 0 => val(a) * (factor / by as i32),
                _ => x / by as i32,
            }
        }
        _ => x / by as i32,
    }
}

impl SharedLayout {
    pub fn of(shader: &Shader) -> Self {
        let mut strides = vec![0; shader.shared.len()];
        let reads = shader.values.iter().filter_map(|(expr, _)| match expr {
            Expr::Read(place) => Some(*place),
            _ => None,
        });
        let changes = shader.effects().into_iter().filter_map(|effect| match *effect {
            Effect::Write(place, _) | Effect::Atomic { cell: Cell::Word(place), .. } => Some(place),
            _ => None,
        });
        for place in reads.chain(changes) {
            if let Memory::Shared(number) = place.memory {
                let stride = &mut strides[usize::from(number)];
                *stride = common_factor(*stride, factor(shader, place.index, DEPTH));
            }
        }
        for (stride, words) in strides.iter_mut().zip(&shader.shared) {
            *stride = if (1..=*words).contains(stride) { *stride } else { 1 };
        }
        let rows =
            shader.shared.iter().zip(&strides).map(|(words, stride)| words.div_ceil(*stride)).collect();
        Self { strides, rows }
    }

    /// The new length of each.
    pub fn lengths(&self) -> Vec<u32> {
        self.strides.iter().zip(&self.rows).map(|(stride, rows)| stride * rows).collect()
    }

    /// Where a word is now, if it has moved.
    fn moved<'b>(&self, place: Place<Val<'b>>) -> Option<Place<Val<'b>>> {
        let Memory::Shared(number) = place.memory else { return None };
        let (stride, rows) = (self.strides[usize::from(number)], self.rows[usize::from(number)]);
        let (row, member) =
            ((place.word as i32).div_euclid(stride as i32), (place.word as i32).rem_euclid(stride as i32));
        let word = (member as u32 * rows).wrapping_add_signed(row);
        (stride > 1).then(|| Place { index: divided(place.index, stride), word, ..place })
    }
}

/// Moves the words of shared memory; a linked shader has nothing else to supply.
pub struct Relocation<'b>(pub &'b Builder, pub SharedLayout);

impl<'b> Environment<'b> for Relocation<'b> {
    fn input(&mut self, input: Input, ty: Type) -> Val<'b> {
        self.0.input(input, ty)
    }

    fn sample(&mut self, _: &Lookup<Val<'b>>, _: Type) -> [Val<'b>; 4] {
        unreachable!("lookups are expanded")
    }

    fn read(&mut self, place: Place<Val<'b>>, ty: Type) -> Val<'b> {
        self.0.read(self.1.moved(place).unwrap_or(place), ty)
    }

    fn effect(&mut self, when: Val<'b>, mut effect: Effect<Val<'b>>) {
        match &mut effect {
            Effect::Write(place, words) if self.1.moved(*place).is_some() => {
                for (word, value) in (0..).zip(words) {
                    let place = self.1.moved(place.offset(word)).expect("its neighbour has moved");
                    self.0.effect(when, Effect::Write(place, vec![*value]));
                }
                return;
            }
            Effect::Atomic { cell: Cell::Word(place), .. } => *place = self.1.moved(*place).unwrap_or(*place),
            _ => {}
        }
        self.0.effect(when, effect);
    }
}
