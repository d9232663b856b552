//! What a program asks of a new context, and which context serves that.

use crate::context::Options;
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Profile {
    /// Versions before 3.2 have no profiles, and ignore the choice between this and the next.
    Core,
    Compatibility,
    Es,
}

pub struct Request {
    pub version: [i32; 2],
    pub profile: Profile,
    pub debug: bool,
    pub forward_compatible: bool,
    pub robust_access: bool,
    pub no_error: bool,
    pub reports_resets: bool,
    pub flushes_on_release: bool,
}

/// Why there is no context for a request.
#[derive(Clone, Copy)]
pub enum Refusal {
    UndefinedVersion,
    UnsupportedVersion,
    Mismatch(&'static str),
}

/// What is wrong with an attribute of `ARB_create_context`.
pub enum Flaw {
    Profile,
    ResetStrategy,
    Unknown,
}

impl Refusal {
    pub fn reason(self) -> &'static str {
        match self {
            Self::UndefinedVersion => "there is no such version",
            Self::UnsupportedVersion => {
                "the versions are OpenGL up to 4.5 and OpenGL ES 1.0 and 2.0 to 3.1, unless KILN_GL_VERSION or KILN_GLES_VERSION caps them"
            }
            Self::Mismatch(reason) => reason,
        }
    }
}

impl Request {
    pub const fn new(profile: Profile) -> Self {
        Self {
            version: [1, 0],
            profile,
            debug: false,
            forward_compatible: false,
            robust_access: false,
            no_error: false,
            reports_resets: false,
            flushes_on_release: true,
        }
    }

    /// Takes an attribute of `ARB_create_context` or of an extension to that. GLX and WGL have the same numbers.
    pub fn take(&mut self, (name, value): (i32, i32)) -> Result<(), Flaw> {
        use crate::glx::*;
        const FLAGS: i32 =
            CONTEXT_DEBUG_BIT_ARB | CONTEXT_FORWARD_COMPATIBLE_BIT_ARB | CONTEXT_ROBUST_ACCESS_BIT_ARB;
        match (name, value) {
            (CONTEXT_MAJOR_VERSION_ARB, _) => self.version[0] = value,
            (CONTEXT_MINOR_VERSION_ARB, _) => self.version[1] = value,
            (CONTEXT_FLAGS_ARB, _) if value & !FLAGS == 0 => {
                self.debug = value & CONTEXT_DEBUG_BIT_ARB != 0;
                self.forward_compatible = value & CONTEXT_FORWARD_COMPATIBLE_BIT_ARB != 0;
                self.robust_access = value & CONTEXT_ROBUST_ACCESS_BIT_ARB != 0;
            }
            (CONTEXT_PROFILE_MASK_ARB, CONTEXT_CORE_PROFILE_BIT_ARB) => self.profile = Profile::Core,
            (CONTEXT_PROFILE_MASK_ARB, CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB) => {
                self.profile = Profile::Compatibility
            }
            (CONTEXT_PROFILE_MASK_ARB, CONTEXT_ES_PROFILE_BIT_EXT) => self.profile = Profile::Es,
            (CONTEXT_PROFILE_MASK_ARB, _) => return Err(Flaw::Profile),
            (
                CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB,
                NO_RESET_NOTIFICATION_ARB | LOSE_CONTEXT_ON_RESET_ARB,
            ) => self.reports_resets = value == LOSE_CONTEXT_ON_RESET_ARB,
            (CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB, _) => return Err(Flaw::ResetStrategy),
            (
                CONTEXT_RELEASE_BEHAVIOR_ARB,
                CONTEXT_RELEASE_BEHAVIOR_NONE_ARB | CONTEXT_RELEASE_BEHAVIOR_FLUSH_ARB,
            ) => self.flushes_on_release = value == CONTEXT_RELEASE_BEHAVIOR_FLUSH_ARB,
            (CONTEXT_OPENGL_NO_ERROR_ARB, _) => self.no_error = value != 0,
            _ => return Err(Flaw::Unknown),
        }
        Ok(())
    }

    fn api(&self) -> Result<Api, Refusal> {
        let api = match (self.profile, self.version) {
            (Profile::Es, [1, 0]) => Api::Compatibility,
            (Profile::Es, [1, 1]) => return Err(Refusal::UnsupportedVersion),
            (Profile::Es, [2, 0] | [3, 0..=2]) => Api::Es,
            (Profile::Es, _) => return Err(Refusal::UndefinedVersion),
            (_, [1, 0..=5] | [2, 0..=1]) => Api::Compatibility,
            (_, [3, 0..=3] | [4, 0..=6]) if self.forward_compatible => Api::Core,
            (Profile::Core, [3, 2..=3] | [4, 0..=6]) => Api::Core,
            (_, [3, 0..=3] | [4, 0..=6]) => Api::Compatibility,
            _ => return Err(Refusal::UndefinedVersion),
        };
        if self.version > Version::offered(api).number { Err(Refusal::UnsupportedVersion) } else { Ok(api) }
    }

    /// The context that serves it, which is to share objects with one that has `partner`.
    pub fn serve(&self, partner: Option<Options>) -> Result<Options, Refusal> {
        let api = self.api()?;
        let flags = [
            (self.debug, gl::CONTEXT_FLAG_DEBUG_BIT),
            (self.forward_compatible, gl::CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT),
            (self.robust_access, gl::CONTEXT_FLAG_ROBUST_ACCESS_BIT),
            (self.no_error, gl::CONTEXT_FLAG_NO_ERROR_BIT),
        ];
        let options = Options {
            api,
            is_es_1: self.profile == Profile::Es && api == Api::Compatibility,
            flags: flags.into_iter().filter(|flag| flag.0).map(|flag| flag.1).sum(),
            reports_resets: self.reports_resets,
            flushes_on_release: self.flushes_on_release,
        };
        let differs = |other: Options| {
            (other.reports_resets, other.hides_errors()) != (self.reports_resets, self.no_error)
        };
        let mismatches = [
            (
                self.forward_compatible && api != Api::Core,
                "only OpenGL 3.0 and later can be forward-compatible",
            ),
            (self.no_error && (self.debug || self.robust_access), "a debug or robust context needs errors"),
            (partner.is_some_and(differs), "contexts that share must treat errors and resets alike"),
        ];
        mismatches
            .into_iter()
            .find(|check| check.0)
            .map_or(Ok(options), |check| Err(Refusal::Mismatch(check.1)))
    }
}
