//! Matrices of any size, as flat lists of columns.

use crate::value::Number;

pub fn outer_product<'b>(column: &[Number<'b>], row: &[Number<'b>]) -> Vec<Number<'b>> {
    row.iter().flat_map(|b| column.iter().map(|a| *a * *b)).collect()
}

pub fn transpose<T: Copy>(numbers: &[T], rows: usize) -> Vec<T> {
    (0..rows).flat_map(|row| numbers[row..].iter().step_by(rows).copied()).collect()
}

/// The signed determinant of what is left of a square matrix without one number's row and column.
fn cofactor<'b>(numbers: &[Number<'b>], without: usize) -> Number<'b> {
    let size = numbers.len().isqrt();
    let (column, row) = (without / size, without % size);
    let rest = numbers.iter().enumerate().filter(|(index, _)| index / size != column && index % size != row);
    let minor = determinant(&rest.map(|(_, number)| *number).collect::<Vec<_>>());
    if (column + row) % 2 == 0 { minor } else { -minor }
}

pub fn determinant<'b>(numbers: &[Number<'b>]) -> Number<'b> {
    if let [only] = numbers {
        return *only;
    }
    (1..numbers.len().isqrt())
        .fold(numbers[0] * cofactor(numbers, 0), |sum, row| sum + numbers[row] * cofactor(numbers, row))
}

pub fn inverse<'b>(numbers: &[Number<'b>]) -> Vec<Number<'b>> {
    let scale = determinant(numbers).recip();
    let cofactors: Vec<_> = (0..numbers.len()).map(|index| cofactor(numbers, index) * scale).collect();
    transpose(&cofactors, numbers.len().isqrt())
}
