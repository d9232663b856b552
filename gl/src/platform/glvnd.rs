//! What the two vendor interfaces of libglvnd have in common.
//!
//! libglvnd routes the core functions to the vendor that a handle belongs to. It knows no extension, so it asks any
//! one vendor for a *stub* of each, which must find the right vendor's function, be that kiln's or another's.

use std::sync::atomic::{AtomicI32, Ordering};

use crate::prelude::*;

/// libglvnd's record of a vendor, or 0.
pub type Vendor = usize;

/// Each parameter and result of these extensions fits a register, and C lets a function ignore the last ones.
pub type Arguments = [usize; 5];
pub type Function = extern "C" fn(usize, usize, usize, usize, usize) -> usize;
pub type Fetch = extern "C" fn(Vendor, i32) -> Option<Function>;

/// A function of an extension, and the `route` by which its arguments lead to a vendor.
pub struct Stub<R> {
    pub name: &'static str,
    pub function: Function,
    pub route: R,
    /// Its place in libglvnd's tables.
    pub index: AtomicI32,
}

/// A table of stubs, each of which calls `$forward(stub, arguments)`.
macro_rules! stubs {
    ($forward:ident, $route_type:ty; $($name:ident: $route:expr,)*) => {
        &[$({
            extern "C" fn function(a: usize, b: usize, c: usize, d: usize, e: usize) -> usize {
                $forward(&STUB, [a, b, c, d, e])
            }
            static STUB: Stub<$route_type> = Stub {
                name: stringify!($name),
                function,
                route: $route,
                index: std::sync::atomic::AtomicI32::new(-1),
            };
            &STUB
        }),*]
    };
}
pub(super) use stubs;

impl<R> Stub<R> {
    pub fn find(stubs: &[&'static Self], name: In<u8>) -> Option<&'static Self> {
        let name = name.text(-1);
        stubs.iter().copied().find(|stub| stub.name == name)
    }

    pub fn set_index(&self, index: i32) {
        self.index.store(index, Ordering::Relaxed);
    }

    /// Calls the vendor's own function, if it has one.
    pub fn call(&self, fetch: Fetch, vendor: Vendor, [a, b, c, d, e]: Arguments) -> Option<usize> {
        Some(fetch(vendor, self.index.load(Ordering::Relaxed))?(a, b, c, d, e))
    }
}
