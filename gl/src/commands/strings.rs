//! The strings that say what a context can do.

use std::ffi::{CStr, CString};
use std::sync::OnceLock;

use crate::context::Context;
use crate::prelude::*;
use crate::tables::extensions::{ES_1_EXTENSIONS, EXTENSIONS, LANGUAGES};

const ES_1_VERSION: &CStr = match CStr::from_bytes_with_nul(
    concat!("OpenGL ES-CM 1.0 kiln ", env!("CARGO_PKG_VERSION"), "\0").as_bytes(),
) {
    Ok(text) => text,
    Err(_) => panic!("the text ends with its only zero byte"),
};

struct Strings {
    version: CString,
    language: CString,
    extensions: Vec<CString>,
    all_extensions: CString,
}

impl Strings {
    fn of(api: Api) -> &'static Self {
        static STRINGS: [OnceLock<Strings>; 3] = [const { OnceLock::new() }; 3];
        STRINGS[api as usize].get_or_init(|| Self::new(api))
    }

    fn new(api: Api) -> Self {
        let offered = Version::offered(api);
        let listed = EXTENSIONS
            .iter()
            .filter(|(apis, _)| apis.includes(offered))
            .flat_map(|(_, names)| names.split_whitespace());
        let mut names: Vec<_> = listed.map(|name| format!("GL_{name}")).collect();
        names.sort();
        names.dedup();
        let [major, minor] = offered.number;
        let version = match api {
            Api::Compatibility => format!("{major}.{minor} (Compatibility Profile)"),
            Api::Core => format!("{major}.{minor} (Core Profile)"),
            Api::Es => format!("OpenGL ES {major}.{minor}"),
        };
        let c_string = |text: String| CString::new(text).expect("the text has no zero byte");
        let prefix = if api == Api::Es { "OpenGL ES GLSL ES " } else { "" };
        Self {
            language: c_string(format!("{prefix}{}.{:02}", offered.glsl() / 100, offered.glsl() % 100)),
            version: c_string(format!("{version} kiln {}", env!("CARGO_PKG_VERSION"))),
            all_extensions: c_string(names.join(" ") + " "),
            extensions: names.into_iter().map(c_string).collect(),
        }
    }
}

impl Context {
    #[doc(alias = "glGetString")]
    pub fn get_string(&mut self, name: GLenum) -> Result<*const std::ffi::c_char> {
        let string = match name {
            gl::VENDOR | gl::RENDERER => c"kiln",
            gl::VERSION if self.options.is_es_1 => ES_1_VERSION,
            gl::EXTENSIONS if self.options.is_es_1 => ES_1_EXTENSIONS,
            gl::VERSION => &Strings::of(self.api).version,
            gl::SHADING_LANGUAGE_VERSION => &Strings::of(self.api).language,
            gl::EXTENSIONS if self.version.has(Feature::ExtensionString) => {
                &Strings::of(self.api).all_extensions
            }
            _ => return Err(bad_enum("string", name)),
        };
        Ok(string.as_ptr())
    }

    #[doc(alias = "glGetStringi")]
    pub fn get_indexed_string(&mut self, name: GLenum, index: usize) -> Result<*const std::ffi::c_char> {
        if name == gl::SHADING_LANGUAGE_VERSION && self.version.has(Feature::LanguageList) {
            let Some(language) = self.languages().nth(index) else {
                refuse!(INVALID_VALUE, "there is no language {index}")
            };
            return Ok(language.as_ptr());
        }
        if name != gl::EXTENSIONS {
            return Err(bad_enum("indexed string", name));
        }
        let Some(extension) = Strings::of(self.api).extensions.get(index) else {
            refuse!(INVALID_VALUE, "there is no extension {index}")
        };
        Ok(extension.as_ptr())
    }

    /// What can follow `#version`.
    fn languages(&self) -> impl Iterator<Item = &'static CStr> {
        let usable =
            |text: &&CStr| self.api == Api::Compatibility || !text.to_bytes().ends_with(b"compatibility");
        LANGUAGES
            .iter()
            .filter(|row| row.0 <= self.version.glsl())
            .flat_map(|row| row.1)
            .copied()
            .filter(usable)
    }

    pub fn version_value(&self, pname: GLenum) -> Option<Value> {
        Some(match pname {
            gl::CONTEXT_RELEASE_BEHAVIOR if self.options.flushes_on_release => {
                gl::CONTEXT_RELEASE_BEHAVIOR_FLUSH.into()
            }
            gl::CONTEXT_RELEASE_BEHAVIOR => gl::NONE.into(),
            gl::RESET_NOTIFICATION_STRATEGY if self.options.reports_resets => {
                gl::LOSE_CONTEXT_ON_RESET.into()
            }
            gl::RESET_NOTIFICATION_STRATEGY => gl::NO_RESET_NOTIFICATION.into(),
            gl::CONTEXT_ROBUST_ACCESS => {
                (self.options.flags & gl::CONTEXT_FLAG_ROBUST_ACCESS_BIT != 0).into()
            }
            _ if self.options.is_es_1 || !self.version.has(Feature::VersionQueries) => return None,
            gl::MAJOR_VERSION => self.version.number[0].into(),
            gl::MINOR_VERSION => self.version.number[1].into(),
            gl::NUM_EXTENSIONS => Strings::of(self.api).extensions.len().into(),
            _ if !self.version.has(Feature::ContextFlags) => return None,
            gl::NUM_SHADING_LANGUAGE_VERSIONS if self.version.has(Feature::LanguageList) => {
                self.languages().count().into()
            }
            gl::CONTEXT_FLAGS => self.options.flags.into(),
            gl::CONTEXT_PROFILE_MASK if self.api == Api::Core => gl::CONTEXT_CORE_PROFILE_BIT.into(),
            gl::CONTEXT_PROFILE_MASK => gl::CONTEXT_COMPATIBILITY_PROFILE_BIT.into(),
            _ => return None,
        })
    }
}
