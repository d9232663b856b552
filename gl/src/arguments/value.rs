//! The answers to queries, and their conversion to the type that the caller asked for.

use arrayvec::ArrayVec;

use super::pointers::Out;

/// Up to 32 numbers of state.
#[derive(Clone, Debug, Default)]
pub struct Value {
    numbers: ArrayVec<f64, 32>,
    /// As integers, they span the whole type in place of being rounded.
    normalized: bool,
    /// They are names, enums or masks, whose bits must survive being read as signed integers.
    keeps_bits: bool,
}

impl Value {
    /// Colours, normals and depths, for which 1 is read as the largest integer.
    pub fn normalized(value: impl Into<Self>) -> Self {
        Self { normalized: true, ..value.into() }
    }
}

macro_rules! value_from {
    ($keeps_bits:literal; $($ty:ty => |$number:ident| $double:expr),*) => {$(
        impl From<&[$ty]> for Value {
            fn from(numbers: &[$ty]) -> Self {
                Self { numbers: numbers.iter().map(|&$number| $double).collect(), normalized: false, keeps_bits: $keeps_bits }
            }
        }

        impl<const N: usize> From<[$ty; N]> for Value {
            fn from(numbers: [$ty; N]) -> Self {
                numbers.as_slice().into()
            }
        }

        impl From<$ty> for Value {
            fn from(number: $ty) -> Self {
                [number].as_slice().into()
            }
        }
    )*};
}

value_from! { true; u32 => |n| n.into() }

value_from! {
    false;
    bool => |flag| u8::from(flag).into(), u8 => |n| n.into(), i32 => |n| n.into(),
    usize => |n| n as f64, i64 => |n| n as f64, u64 => |n| n as f64, f32 => |n| n.into(), f64 => |n| n
}

/// Where the answer to a query goes.
pub enum Reply<'a> {
    Booleans(Out<'a, u8>),
    Ints(Out<'a, i32>),
    Unsigned(Out<'a, u32>),
    Longs(Out<'a, i64>),
    UnsignedLongs(Out<'a, u64>),
    Floats(Out<'a, f32>),
    Doubles(Out<'a, f64>),
}

macro_rules! reply_from {
    ($($variant:ident($ty:ty)),*) => {$(
        impl<'a> From<Out<'a, $ty>> for Reply<'a> {
            fn from(out: Out<'a, $ty>) -> Self {
                Self::$variant(out)
            }
        }
    )*};
}

reply_from!(
    Booleans(u8),
    Ints(i32),
    Unsigned(u32),
    Longs(i64),
    UnsignedLongs(u64),
    Floats(f32),
    Doubles(f64)
);

impl<'a> Reply<'a> {
    /// # Safety
    /// As for [`Out::new`].
    pub unsafe fn new<T: 'a>(pointer: *mut T) -> Self
    where
        Out<'a, T>: Into<Self>,
    {
        // SAFETY: the caller's promise.
        unsafe { Out::new(pointer) }.into()
    }

    /// The pointer as a number: the offset, if a buffer is bound.
    pub fn address(&self) -> usize {
        match self {
            Self::Booleans(out) => out.address(),
            Self::Ints(out) => out.address(),
            Self::Unsigned(out) => out.address(),
            Self::Longs(out) => out.address(),
            Self::UnsignedLongs(out) => out.address(),
            Self::Floats(out) => out.address(),
            Self::Doubles(out) => out.address(),
        }
    }

    pub fn set(self, value: impl Into<Value>) {
        let mut value = value.into();
        if value.keeps_bits && matches!(self, Self::Ints(_)) {
            value.numbers.iter_mut().for_each(|number| *number = (*number as u32).cast_signed().into());
        }
        self.set_all(&value.numbers, value.normalized);
    }

    /// Like [`set`](Self::set), for any count of numbers.
    pub fn set_all(self, numbers: &[f64], normalized: bool) {
        fn store<T>(out: Out<T>, numbers: &[f64], convert: impl Fn(f64) -> T) {
            out.slice(numbers.len())
                .iter_mut()
                .zip(numbers)
                .for_each(|(slot, &number)| *slot = convert(number));
        }
        let whole = |number: f64| {
            if normalized { number.clamp(-1.0, 1.0) * f64::from(i32::MAX) } else { number }.round()
        };
        match self {
            Self::Booleans(out) => store(out, numbers, |number| u8::from(number != 0.0)),
            Self::Ints(out) => store(out, numbers, |number| whole(number) as i32),
            Self::Unsigned(out) => {
                store(out, numbers, |number| whole(number).min(u32::MAX.into()) as i64 as u32)
            }
            Self::Longs(out) => store(out, numbers, |number| whole(number) as i64),
            Self::UnsignedLongs(out) => store(out, numbers, |number| whole(number) as u64),
            Self::Floats(out) => store(out, numbers, |number| number as f32),
            Self::Doubles(out) => store(out, numbers, |number| number),
        }
    }
}
