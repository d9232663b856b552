//! How a renderer is set up.

use std::fmt;
use std::str::FromStr;

use super::Renderer;
use crate::{InstructionSet, KernelCache};

/// Which of the two implementations draws. Both give the same bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// Compiled kernels, except that a key's first small draws are interpreted until compiling pays.
    #[default]
    Auto,
    /// Compiled kernels from the first draw.
    Jit,
    /// The interpreter.
    Fallback,
    /// Both, on the calling thread; a difference is [`Error::BackendsDiffer`](crate::Error::BackendsDiffer).
    Verify,
}

const NAMES: [(Backend, &str); 4] = [
    (Backend::Auto, "auto"),
    (Backend::Jit, "jit"),
    (Backend::Fallback, "fallback"),
    (Backend::Verify, "verify"),
];

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(NAMES[*self as usize].1)
    }
}

impl FromStr for Backend {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let known = NAMES.iter().find(|(_, name)| name.eq_ignore_ascii_case(text));
        known
            .map(|(backend, _)| *backend)
            .ok_or_else(|| format!("{text:?} is not one of auto, jit, fallback and verify"))
    }
}

/// The value of `KILN_LANES`.
struct MostLanes(InstructionSet);

impl FromStr for MostLanes {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "4" => Ok(Self(InstructionSet::FourLanes)),
            "8" => Ok(Self(InstructionSet::EightLanes)),
            "16" => Ok(Self(InstructionSet::Host)),
            _ => Err(format!("{text:?} is not one of 4, 8 and 16")),
        }
    }
}

/// Sets up a [`Renderer`]. What is not set comes from the environment, or else has its default.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RendererBuilder {
    backend: Option<Backend>,
    threads: Option<usize>,
    cache: Option<KernelCache>,
    instruction_set: Option<InstructionSet>,
}

/// The value of a variable; one that cannot be understood is reported and ignored.
fn from_environment<T: FromStr<Err: fmt::Display>>(name: &str) -> Option<T> {
    let text = std::env::var_os(name).filter(|text| !text.is_empty())?;
    text.to_string_lossy().trim().parse().inspect_err(|error| log::warn!("ignoring {name}: {error}")).ok()
}

impl RendererBuilder {
    /// Overrides `KILN_BACKEND`.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend: Some(backend), ..self }
    }

    /// How many threads draw, the calling one included; overrides `KILN_THREADS`. With 0, and by default,
    /// there is one for each core that the process's affinity and control group allow.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Replaces [`KernelCache::shared`].
    pub fn cache(self, cache: KernelCache) -> Self {
        Self { cache: Some(cache), ..self }
    }

    /// Restricts the instructions that kernels use; overrides `KILN_LANES`.
    pub fn instruction_set(self, instruction_set: InstructionSet) -> Self {
        Self { instruction_set: Some(instruction_set), ..self }
    }

    /// The renderer. Its threads start when a draw first needs them.
    pub fn build(self) -> Renderer {
        let backend = self.backend.or_else(|| from_environment("KILN_BACKEND")).unwrap_or_default();
        let threads =
            self.threads.or_else(|| from_environment("KILN_THREADS")).filter(|threads| *threads > 0);
        let threads = threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        let instruction_set = self
            .instruction_set
            .or_else(|| from_environment("KILN_LANES").map(|MostLanes(set)| set))
            .unwrap_or_default();
        Renderer::with(backend, threads, self.cache.unwrap_or_else(KernelCache::shared), instruction_set)
    }
}
