//! What the host's processor offers, and how Cranelift is set up for it.

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use target_lexicon::{Architecture, Triple};

use crate::error::{CompileError, unavailable};
use crate::width::Width;

/// Which instructions kernels may use. All give the same bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum InstructionSet {
    /// The best that the host has.
    #[default]
    Host,
    /// On x86, nothing newer than SSE 4.1: no AVX and no FMA. Elsewhere, the same as `Host`.
    Sse41,
    /// Only the forms that every architecture has.
    Portable,
    /// The best that the host has for vectors of up to eight lanes: on x86, no AVX-512.
    EightLanes,
    /// The best that the host has for vectors of four lanes.
    FourLanes,
}

/// Which instructions may be used that not every host has.
#[derive(Clone, Copy, Hash)]
pub struct Forms {
    /// Those of SSE 4.1 that Cranelift has no portable name for. The code is then [translated](crate::translate).
    pub x86: bool,
    /// Those of AArch64 that Cranelift lacks, or does not find by itself.
    pub neon: bool,
    /// The conversions of half floats: on x86, those of F16C.
    pub halves: bool,
    /// AVX-512's permutation of bytes.
    pub vbmi: bool,
    pub widest: Width,
}

/// What a kernel is compiled for.
pub struct Host {
    pub limit: InstructionSet,
    pub isa: OwnedTargetIsa,
    pub forms: Forms,
}

impl Host {
    pub fn new(limit: InstructionSet) -> Result<Self, CompileError> {
        let forms = limit.forms();
        Ok(Self { limit, isa: host_isa(limit, forms)?, forms })
    }
}

impl InstructionSet {
    /// The most lanes that a kernel's vectors have on this host: 4, 8 or 16.
    pub fn lanes(self) -> usize {
        self.forms().widest.lanes()
    }

    fn forms(self) -> Forms {
        let (halves, vbmi, widest) = x86_vectors();
        let most = match self {
            Self::Host => Width::Sixteen,
            Self::EightLanes => Width::Eight,
            Self::FourLanes | Self::Sse41 | Self::Portable => Width::Four,
        };
        let neon = cfg!(target_arch = "aarch64") && self != Self::Portable;
        Forms {
            neon,
            x86: cfg!(target_arch = "x86_64") && self != Self::Portable,
            halves: neon || halves && !matches!(self, Self::Sse41 | Self::Portable),
            vbmi,
            widest: widest.min(most),
        }
    }
}

/// The Cranelift settings for the features that this host has, up to a limit.
fn host_features(limit: InstructionSet) -> Vec<&'static str> {
    #[cfg(target_arch = "x86_64")]
    {
        let old = [
            ("has_sse3", is_x86_feature_detected!("sse3")),
            ("has_ssse3", is_x86_feature_detected!("ssse3")),
            ("has_sse41", is_x86_feature_detected!("sse4.1")),
        ];
        let new = [
            ("has_sse42", is_x86_feature_detected!("sse4.2")),
            ("has_popcnt", is_x86_feature_detected!("popcnt")),
            ("has_avx", is_x86_feature_detected!("avx")),
            ("has_avx2", is_x86_feature_detected!("avx2")),
            ("has_fma", is_x86_feature_detected!("fma")),
            ("has_bmi1", is_x86_feature_detected!("bmi1")),
            ("has_bmi2", is_x86_feature_detected!("bmi2")),
        ];
        let allowed = old.into_iter().chain(new.into_iter().filter(|_| limit != InstructionSet::Sse41));
        allowed.filter(|(_, present)| *present).map(|(name, _)| name).collect()
    }
    #[cfg(target_arch = "aarch64")]
    {
        let has_atomics = std::arch::is_aarch64_feature_detected!("lse") && limit != InstructionSet::Portable;
        Vec::from_iter(has_atomics.then_some("has_lse"))
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    {
        let _ = limit;
        Vec::new()
    }
}

/// Whether this host converts half floats, whether it permutes bytes, and how wide its vectors are.
fn x86_vectors() -> (bool, bool, Width) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::is_x86_feature_detected as has;
        let widest = match has!("avx") && has!("avx2") && has!("fma") && has!("popcnt") {
            true if has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vl") => {
                Width::Sixteen
            }
            true => Width::Eight,
            false => Width::Four,
        };
        (has!("avx") && has!("f16c"), has!("avx512vbmi"), widest)
    }
    #[cfg(not(target_arch = "x86_64"))]
    (false, false, Width::Four)
}

fn host_isa(limit: InstructionSet, forms: Forms) -> Result<OwnedTargetIsa, CompileError> {
    let triple = Triple::host();
    let features = host_features(limit);
    match triple.architecture {
        Architecture::X86_64 if !features.contains(&"has_sse41") => {
            return Err(unavailable("the processor lacks SSE 4.1"));
        }
        Architecture::X86_64 | Architecture::Aarch64(_) if cfg!(target_endian = "little") => {}
        other => return Err(unavailable(format!("there is no code generator for {other}"))),
    }
    let mut builder = isa::lookup(triple).map_err(unavailable)?;
    features.iter().try_for_each(|feature| builder.enable(feature)).map_err(unavailable)?;
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", "none"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        // The translation enlarges the frame, and probes that itself.
        ("enable_probestack", if forms.x86 { "false" } else { "true" }),
        ("probestack_strategy", "inline"),
        ("unwind_info", "false"),
        // As `convention` has it.
        ("libcall_call_conv", "system_v"),
    ] {
        flags.set(name, value).map_err(unavailable)?;
    }
    builder.finish(settings::Flags::new(flags)).map_err(unavailable)
}
