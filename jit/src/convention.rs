//! The calling convention of kernels, and of the functions that they call.
//!
//! On x86-64 it is System V's, also on Windows. There a callee would have to keep ten vector registers, but only
//! their first 128 bits, which is of no use to wide code. Rust saves those once, around the call of the entry.

use cranelift_codegen::isa::CallConv;

/// On AArch64 this is the C convention, as far as a kernel's two pointers go.
pub const KERNEL_CONVENTION: CallConv = CallConv::SystemV;

macro_rules! with_convention {
    ($abi:literal) => {
        pub type Entry<Pool> = unsafe extern $abi fn(workspace: *mut u8, pool: *const Pool);

        /// Stands in for the instruction on x86 without FMA. Some C libraries round twice.
        pub extern $abi fn fused_multiply_add(a: f32, b: f32, c: f32) -> f32 {
            libm::fmaf(a, b, c)
        }

        pub extern $abi fn fused_multiply_add_doubles(a: f64, b: f64, c: f64) -> f64 {
            libm::fma(a, b, c)
        }
    };
}

#[cfg(target_arch = "x86_64")]
with_convention!("sysv64");
#[cfg(not(target_arch = "x86_64"))]
with_convention!("C");
