//! Which back end the tests draw with.
//!
//! Their draws are so small that the default back end would interpret them all. So they run in verify mode, where
//! each is also compiled, unless `KILN_BACKEND` says otherwise.

use crate::support::*;

#[cfg(target_os = "linux")]
#[used]
#[unsafe(link_section = ".init_array")]
static BEFORE_ANY_THREAD: extern "C" fn() = {
    extern "C" fn choose_backend() {
        if std::env::var_os("KILN_BACKEND").is_none() {
            unsafe { std::env::set_var("KILN_BACKEND", "verify") };
        }
    }
    choose_backend
};

/// Demands that a kernel ran each draw of the current context.
pub fn assert_draws_were_compiled() {
    let may_interpret = std::env::var("KILN_BACKEND").is_ok_and(|name| name == "auto" || name == "fallback");
    if let Some(draws) = draw_statistics().filter(|_| !may_interpret && !std::thread::panicking()) {
        assert!(draws.jit_draws >= draws.fallback_draws, "some draws were only interpreted: {draws:?}");
    }
}

#[test]
fn each_back_end_draws_as_it_is_named() {
    for backend in ["auto", "jit", "fallback", "verify"] {
        in_own_process(&[("KILN_BACKEND", backend)], || unsafe {
            let _canvas = Canvas::new();
            block(QUADS, &square(0.0));
            assert_picture(&["ww", "ww"]);
            let (draws, backend) = (draw_statistics().unwrap(), std::env::var("KILN_BACKEND").unwrap());
            let expected = [matches!(&*backend, "jit" | "verify"), backend != "jit"].map(u64::from);
            assert_eq!([draws.jit_draws, draws.fallback_draws], expected);
        });
    }
}
