//! Error reporting: `glGetError`, `KHR_debug` and `KILN_LOG`.

use crate::prelude::*;

impl Context {
    #[cold]
    pub fn raise(&mut self, error: &Error) {
        if self.error == gl::NO_ERROR {
            self.error = error.code();
        }
    }

    #[doc(alias = "glGetError")]
    pub fn get_error(&mut self) -> GLenum {
        std::mem::replace(&mut self.error, gl::NO_ERROR)
    }
}
