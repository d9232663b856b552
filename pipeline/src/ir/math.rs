//! Vectors, matrices and transcendental functions, built from the IR's operations.

use std::array;
use std::f32::consts::LOG2_E;

use super::{Type, Val};

/// Columns first, as in OpenGL.
pub type Matrix<'b, const N: usize> = [[Val<'b>; N]; N];

/// Sums from the last term to the first, so that a position's constant w folds away.
pub fn dot<'b>(a: &[Val<'b>], b: &[Val<'b>]) -> Val<'b> {
    let zero = a[0].builder.float(0.0);
    a.iter().zip(b).rev().fold(zero, |sum, (a, b)| a.mul_add(*b, sum))
}

pub fn cross<'b>(a: [Val<'b>; 3], b: [Val<'b>; 3]) -> [Val<'b>; 3] {
    array::from_fn(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

/// The zero vector stays zero.
pub fn normalize<const N: usize>(v: [Val<'_>; N]) -> [Val<'_>; N] {
    let scale = dot(&v, &v).max(f32::MIN_POSITIVE).sqrt().recip();
    v.map(|component| component * scale)
}

pub fn transform<'b, const N: usize>(matrix: &Matrix<'b, N>, v: [Val<'b>; N]) -> [Val<'b>; N] {
    array::from_fn(|row| dot(&matrix.map(|column| column[row]), &v))
}

pub fn product<'b, const N: usize>(a: &Matrix<'b, N>, b: &Matrix<'b, N>) -> Matrix<'b, N> {
    b.map(|column| transform(a, column))
}

/// The upper left 3x3 of the inverse transpose, which carries normals. If the bottom row is the constant
/// (0, 0, 0, 1), the terms of the translation fold away.
pub fn normal_matrix<'b>(matrix: &Matrix<'b, 4>) -> Matrix<'b, 3> {
    let column = |i: usize| array::from_fn(|row| matrix[i][row]);
    let bottom = matrix.map(|column| column[3]);
    let cofactors: Matrix<'b, 3> = array::from_fn(|i| {
        let (j, k) = ((i + 1) % 3, (i + 2) % 3);
        let minors = [(j, k), (k, 3), (3, j)].map(|(a, b)| cross(column(a), column(b)));
        array::from_fn(|row| dot(&minors.map(|minor| minor[row]), &[bottom[3], bottom[j], bottom[k]]))
    });
    let projective_term = dot(&column(3), &cross(column(1), column(2))) * bottom[0];
    let determinant = dot(&column(0), &cofactors[0]) - projective_term;
    // A flattening matrix has no inverse, but its cofactors still point the right way.
    let scale = determinant.eq(0.0).select(1.0, determinant.recip());
    cofactors.map(|column| column.map(|cofactor| cofactor * scale))
}

/// `coefficients[0] + coefficients[1] * x + ...`, by Horner's rule.
pub fn polynomial<'b>(x: Val<'b>, coefficients: &[f32]) -> Val<'b> {
    coefficients.iter().rev().fold(x.builder.float(0.0), |sum, coefficient| sum.mul_add(x, *coefficient))
}

/// Exact at integers; zero from -127 down and infinite from 128 up. Relative error below 3e-7.
pub fn exp2(x: Val<'_>) -> Val<'_> {
    const FRACTION: [f32; 6] = [1.0, 0.693_151_3, 0.240_164_4, 0.055_799_91, 0.009_017_03, 0.001_867_13];
    exp2_by(x.clamp(-127.0, 128.0), &FRACTION)
}

/// Of `x` from -127 to 128, with the polynomial `fraction` for the powers from 0 to 1.
pub fn exp2_by<'b>(x: Val<'b>, fraction: &[f32]) -> Val<'b> {
    let whole = x.floor();
    let power = ((whole.to_int() + 127) << 23).reinterpret(Type::Float);
    polynomial(x - whole, fraction) * power
}

/// Of `|x|`. Exact at powers of two; zero gives -127. Absolute error below 3e-7 near 1.
pub fn log2(x: Val<'_>) -> Val<'_> {
    const SERIES: [f32; 3] = [2.885_391_3, 0.961_470_6, 0.598_973_9];
    const HALF_ROOT_TWO: i32 = 0x3f35_04f3;
    // A NaN's bits differ between back ends; `min` makes it infinity.
    let bits = x.abs().min(f32::INFINITY).reinterpret(Type::Int) - HALF_ROOT_TWO;
    let mantissa = ((bits & 0x007f_ffff) + HALF_ROOT_TWO).reinterpret(Type::Float);
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    polynomial(ratio * ratio, &SERIES).mul_add(ratio, (bits >> 23).to_float())
}

pub fn exp(x: Val<'_>) -> Val<'_> {
    exp2(x * LOG2_E)
}

/// `|x|` to the power `y`. Zero to the power 0 is 1, and to any other power 0.
pub fn pow<'b>(x: Val<'b>, y: Val<'b>) -> Val<'b> {
    x.eq(0.0).select(y.eq(0.0).select(1.0, 0.0), exp2(log2(x) * y))
}

/// The inverse, by cofactors.
pub fn inverse<'b>(matrix: &Matrix<'b, 4>) -> Matrix<'b, 4> {
    let others = |skipped: usize| array::from_fn::<_, 3, _>(move |i| i + usize::from(i >= skipped));
    let cofactor = |column: usize, row: usize| {
        let [a, b, c] = others(column).map(|column| others(row).map(|row| matrix[column][row]));
        let minor = dot(&a, &cross(b, c));
        if (column + row).is_multiple_of(2) { minor } else { -minor }
    };
    let scale = dot(&matrix[0], &array::from_fn::<_, 4, _>(|row| cofactor(0, row))).recip();
    array::from_fn(|column| array::from_fn(|row| cofactor(row, column) * scale))
}

/// What a float's exponent field has more than a half's.
const REBIAS: i32 = (127 - 15) << 23;

/// The bits of the nearest half float, ties to even.
pub fn to_half(x: Val<'_>) -> Val<'_> {
    let bits = x.canonical().reinterpret(Type::Int);
    let magnitude = bits & i32::MAX;
    let normal = ((magnitude + (0xfff - REBIAS) + ((magnitude >> 13) & 1)) >> 13).min(0x7c00);
    let denormal = (x.abs() * 16_777_216.0).round_even().to_int();
    let number = magnitude.lt(REBIAS + (1 << 23)).select(denormal, normal);
    x.eq(x).select(number, 0x7e00) | (bits.unsigned_shr(16) & 0x8000)
}

/// The half float in the low 16 bits.
pub fn from_half(word: Val<'_>) -> Val<'_> {
    let magnitude = word & 0x7fff;
    let normal = (magnitude << 13) + magnitude.lt(0x7c00).select(REBIAS, 2 * REBIAS);
    let denormal = (magnitude.to_float() / 16_777_216.0).reinterpret(Type::Int);
    (magnitude.lt(0x400).select(denormal, normal) | ((word & 0x8000) << 16)).reinterpret(Type::Float)
}
