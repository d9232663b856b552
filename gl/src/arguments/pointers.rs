//! Pointers into the caller's memory.
//!
//! Only the C functions make these. Their caller promises as many elements as the specification says that
//! the command uses, so a handler must ask for no more than that.

use std::borrow::Cow;
use std::ffi::{CStr, c_char};
use std::marker::PhantomData;

use crate::prelude::*;

/// Memory that a command reads, or an offset into a bound buffer. `void` is `u8`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct In<'a, T>(*const T, PhantomData<&'a [T]>);

impl<'a, T> In<'a, T> {
    pub fn null() -> Self {
        Self(std::ptr::null(), PhantomData)
    }

    /// # Safety
    /// `pointer` is null, or valid during `'a` for all that the command reads.
    pub unsafe fn new(pointer: *const T) -> Self {
        Self(pointer, PhantomData)
    }

    pub fn is_null(&self) -> bool {
        self.0.is_null()
    }

    /// The pointer as a number: the offset, if a buffer is bound.
    pub fn address(&self) -> usize {
        self.0.expose_provenance()
    }

    /// The first `len` elements; none if the pointer is null.
    pub fn slice(&self, len: usize) -> &'a [T] {
        // SAFETY: the promise of `new`.
        unsafe { slice(self.0, len) }
    }
}

impl<'a> In<'a, u8> {
    /// The string of `len` bytes, or up to its terminator if `len` is negative.
    pub fn text(&self, len: i32) -> Cow<'a, str> {
        match usize::try_from(len) {
            Ok(len) => String::from_utf8_lossy(self.slice(len)),
            // SAFETY: the promise of `new`.
            Err(_) => unsafe { string(self.0.cast()) },
        }
    }
}

impl<'a, T: Copy + PartialEq> In<'a, T> {
    /// The pairs of a name and a value that come before the name `end`.
    pub fn pairs(self, end: T) -> impl Iterator<Item = (T, T)> + use<'a, T> {
        (0..).step_by(2).map_while(move |position| {
            let name = *self.slice(position + 1).last().filter(|&&name| name != end)?;
            Some((name, self.slice(position + 2)[position + 1]))
        })
    }
}

impl<'a> In<'a, *const u8> {
    /// The first `count` of an array of pointers.
    pub fn pointers(&self, count: usize) -> impl Iterator<Item = In<'a, u8>> + use<'a> {
        self.slice(count).iter().map(|&pointer| In(pointer, PhantomData))
    }
}

/// Memory that a command writes, or an offset into a bound buffer. `void` is `u8`.
#[repr(transparent)]
pub struct Out<'a, T>(*mut T, PhantomData<&'a mut [T]>);

impl<'a, T> Out<'a, T> {
    /// # Safety
    /// `pointer` is null, or valid during `'a` for all that the command writes.
    pub unsafe fn new(pointer: *mut T) -> Self {
        Self(pointer, PhantomData)
    }

    pub fn is_null(&self) -> bool {
        self.0.is_null()
    }

    /// The pointer as a number: the offset, if a buffer is bound.
    pub fn address(&self) -> usize {
        self.0.expose_provenance()
    }

    /// The first `len` elements; none if the pointer is null.
    pub fn slice(self, len: usize) -> &'a mut [T] {
        // SAFETY: the promise of `new`.
        unsafe { slice_mut(self.0, len) }
    }

    /// Stores one element, unless the pointer is null.
    pub fn set(self, value: T) {
        if let [first] = self.slice(1) {
            *first = value;
        }
    }
}

impl Out<'_, i32> {
    /// Stores the length that [`copy_text`] gives.
    pub fn set_text(self, buffer: &mut [u8], text: &str) {
        self.set(copy_text(buffer, text) as i32);
    }
}

/// Copies as much of `text` into `buffer` as fits with a terminator, and returns that length.
pub fn copy_text(buffer: &mut [u8], text: &str) -> usize {
    let len = text.len().min(buffer.len().saturating_sub(1));
    buffer[..len].copy_from_slice(&text.as_bytes()[..len]);
    if let Some(terminator) = buffer.get_mut(len) {
        *terminator = 0;
    }
    len
}

/// # Safety
/// `pointer` is null, or leads to `len` elements that stay unchanged during `'a`.
#[inline(always)]
pub unsafe fn slice<'a, T>(pointer: *const T, len: usize) -> &'a [T] {
    // SAFETY: the caller's promise.
    if pointer.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(pointer, len) } }
}

/// Programs keep doubles at any multiple of four bytes. Those that are not aligned are copied.
///
/// # Safety
/// That of [`slice()`].
#[inline(always)]
pub unsafe fn doubles<'a>(pointer: *const f64, len: usize) -> Cow<'a, [f64]> {
    if pointer.is_aligned() {
        // SAFETY: the caller's promise.
        return unsafe { slice(pointer, len) }.into();
    }
    // SAFETY: the same, and bytes need no alignment.
    unsafe { slice(pointer.cast::<[u8; 8]>(), len) }.iter().copied().map(f64::from_ne_bytes).collect()
}

/// # Safety
/// `pointer` is null, or leads to `len` elements that nothing else uses during `'a`.
pub unsafe fn slice_mut<'a, T>(pointer: *mut T, len: usize) -> &'a mut [T] {
    // SAFETY: the caller's promise.
    if pointer.is_null() { &mut [] } else { unsafe { std::slice::from_raw_parts_mut(pointer, len) } }
}

/// # Safety
/// `pointer` is null, or leads to a terminated string that stays unchanged during `'a`.
pub unsafe fn string<'a>(pointer: *const c_char) -> Cow<'a, str> {
    // SAFETY: the caller's promise.
    if pointer.is_null() { "".into() } else { unsafe { CStr::from_ptr(pointer) }.to_string_lossy() }
}

/// A count, size or offset, which must not be negative.
#[inline]
pub fn natural(value: isize, parameter: &str) -> Result<usize> {
    #[cold]
    fn negative(value: isize, parameter: &str) -> Result<usize> {
        refuse!(INVALID_VALUE, "{parameter} is negative ({value})")
    }
    usize::try_from(value).or_else(|_| negative(value, parameter))
}
