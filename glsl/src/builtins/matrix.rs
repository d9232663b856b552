//! Matrices of any size, as flat lists of columns.

use kiln_pipeline::ir::Val;

pub fn transpose<'b>(words: &[Val<'b>], rows: usize) -> Vec<Val<'b>> {
    (0..rows).flat_map(|row| words[row..].iter().step_by(rows).copied()).collect()
}

/// The signed determinant of what is left of a square matrix without one word's row and column.
fn cofactor<'b>(words: &[Val<'b>], without: usize) -> Val<'b> {
    let size = words.len().isqrt();
    let (column, row) = (without / size, without % size);
    let rest = words.iter().enumerate().filter(|(index, _)| index / size != column && index % size != row);
    let minor = determinant(&rest.map(|(_, word)| *word).collect::<Vec<_>>());
    if (column + row) % 2 == 0 { minor } else { -minor }
}

pub fn determinant<'b>(words: &[Val<'b>]) -> Val<'b> {
    if let [only] = words {
        return *only;
    }
    (1..words.len().isqrt())
        .fold(words[0] * cofactor(words, 0), |sum, row| sum + words[row] * cofactor(words, row))
}

pub fn inverse<'b>(words: &[Val<'b>]) -> Vec<Val<'b>> {
    let scale = determinant(words).recip();
    let cofactors: Vec<_> = (0..words.len()).map(|index| cofactor(words, index) * scale).collect();
    transpose(&cofactors, words.len().isqrt())
}
