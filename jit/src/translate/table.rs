//! What each of Cranelift's 128-bit instructions becomes at 256 and at 512 bits.
//!
//! Each row does to every group what the narrow instruction does to its one. What is not here is refused.

use iced_x86::Code::{self, *};

use Form512::*;

/// How an instruction is done at 512 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form512 {
    /// By one instruction with the same operands.
    Same(Code),
    /// The same, and it can broadcast a word from memory.
    Words(Code),
    /// A comparison into a mask register, and the instruction that spreads that over the lanes.
    Compare(Code, Code),
    /// A choice by a vector of masks.
    Blend,
    /// A choice of 16-bit lanes by an immediate.
    BlendHalves,
    /// From the signs to a mask register, and from there to an integer.
    SignBits(Code, Code),
}

macro_rules! table {
    ($($narrow:ident => $eight:ident, $sixteen:expr;)*) => {
        /// The forms of `narrow` at eight and at sixteen lanes.
        pub fn wide_forms(narrow: Code) -> Option<(Code, Form512)> {
            match narrow {
                $($narrow => Some(($eight, $sixteen)),)*
                _ => None,
            }
        }
    };
}

table! {
    // Loads, stores and broadcasts
    VEX_Vmovdqu_xmm_xmmm128 => VEX_Vmovdqu_ymm_ymmm256, Same(EVEX_Vmovdqu32_zmm_k1z_zmmm512);
    VEX_Vmovdqu_xmmm128_xmm => VEX_Vmovdqu_ymmm256_ymm, Same(EVEX_Vmovdqu32_zmmm512_k1z_zmm);
    VEX_Vmovdqa_xmm_xmmm128 => VEX_Vmovdqa_ymm_ymmm256, Same(EVEX_Vmovdqu32_zmm_k1z_zmmm512);
    VEX_Vmovups_xmm_xmmm128 => VEX_Vmovups_ymm_ymmm256, Same(EVEX_Vmovups_zmm_k1z_zmmm512);
    VEX_Vmovups_xmmm128_xmm => VEX_Vmovups_ymmm256_ymm, Same(EVEX_Vmovups_zmmm512_k1z_zmm);
    VEX_Vmovaps_xmm_xmmm128 => VEX_Vmovaps_ymm_ymmm256, Same(EVEX_Vmovups_zmm_k1z_zmmm512);
    VEX_Vmovupd_xmm_xmmm128 => VEX_Vmovupd_ymm_ymmm256, Same(EVEX_Vmovupd_zmm_k1z_zmmm512);
    VEX_Vmovupd_xmmm128_xmm => VEX_Vmovupd_ymmm256_ymm, Same(EVEX_Vmovupd_zmmm512_k1z_zmm);
    VEX_Vbroadcastss_xmm_m32 => VEX_Vbroadcastss_ymm_m32, Same(EVEX_Vbroadcastss_zmm_k1z_xmmm32);
    VEX_Vbroadcastss_xmm_xmm => VEX_Vbroadcastss_ymm_xmm, Same(EVEX_Vbroadcastss_zmm_k1z_xmmm32);
    VEX_Vpbroadcastd_xmm_xmmm32 => VEX_Vpbroadcastd_ymm_xmmm32, Same(EVEX_Vpbroadcastd_zmm_k1z_xmmm32);

    // Floats
    VEX_Vaddps_xmm_xmm_xmmm128 => VEX_Vaddps_ymm_ymm_ymmm256, Words(EVEX_Vaddps_zmm_k1z_zmm_zmmm512b32_er);
    VEX_Vsubps_xmm_xmm_xmmm128 => VEX_Vsubps_ymm_ymm_ymmm256, Words(EVEX_Vsubps_zmm_k1z_zmm_zmmm512b32_er);
    VEX_Vmulps_xmm_xmm_xmmm128 => VEX_Vmulps_ymm_ymm_ymmm256, Words(EVEX_Vmulps_zmm_k1z_zmm_zmmm512b32_er);
    VEX_Vdivps_xmm_xmm_xmmm128 => VEX_Vdivps_ymm_ymm_ymmm256, Words(EVEX_Vdivps_zmm_k1z_zmm_zmmm512b32_er);
    VEX_Vminps_xmm_xmm_xmmm128 => VEX_Vminps_ymm_ymm_ymmm256, Words(EVEX_Vminps_zmm_k1z_zmm_zmmm512b32_sae);
    VEX_Vmaxps_xmm_xmm_xmmm128 => VEX_Vmaxps_ymm_ymm_ymmm256, Words(EVEX_Vmaxps_zmm_k1z_zmm_zmmm512b32_sae);
    VEX_Vandps_xmm_xmm_xmmm128 => VEX_Vandps_ymm_ymm_ymmm256, Words(EVEX_Vandps_zmm_k1z_zmm_zmmm512b32);
    VEX_Vandnps_xmm_xmm_xmmm128 => VEX_Vandnps_ymm_ymm_ymmm256, Words(EVEX_Vandnps_zmm_k1z_zmm_zmmm512b32);
    VEX_Vorps_xmm_xmm_xmmm128 => VEX_Vorps_ymm_ymm_ymmm256, Words(EVEX_Vorps_zmm_k1z_zmm_zmmm512b32);
    VEX_Vxorps_xmm_xmm_xmmm128 => VEX_Vxorps_ymm_ymm_ymmm256, Words(EVEX_Vxorps_zmm_k1z_zmm_zmmm512b32);
    VEX_Vsqrtps_xmm_xmmm128 => VEX_Vsqrtps_ymm_ymmm256, Words(EVEX_Vsqrtps_zmm_k1z_zmmm512b32_er);
    VEX_Vroundps_xmm_xmmm128_imm8 => VEX_Vroundps_ymm_ymmm256_imm8, Words(EVEX_Vrndscaleps_zmm_k1z_zmmm512b32_imm8_sae);
    VEX_Vcvtdq2ps_xmm_xmmm128 => VEX_Vcvtdq2ps_ymm_ymmm256, Words(EVEX_Vcvtdq2ps_zmm_k1z_zmmm512b32_er);
    VEX_Vcvttps2dq_xmm_xmmm128 => VEX_Vcvttps2dq_ymm_ymmm256, Words(EVEX_Vcvttps2dq_zmm_k1z_zmmm512b32_sae);
    VEX_Vfmadd132ps_xmm_xmm_xmmm128 => VEX_Vfmadd132ps_ymm_ymm_ymmm256,
        Words(EVEX_Vfmadd132ps_zmm_k1z_zmm_zmmm512b32_er);
    VEX_Vfmadd213ps_xmm_xmm_xmmm128 => VEX_Vfmadd213ps_ymm_ymm_ymmm256,
        Words(EVEX_Vfmadd213ps_zmm_k1z_zmm_zmmm512b32_er);
    VEX_Vfmadd231ps_xmm_xmm_xmmm128 => VEX_Vfmadd231ps_ymm_ymm_ymmm256,
        Words(EVEX_Vfmadd231ps_zmm_k1z_zmm_zmmm512b32_er);
    VEX_Vfmsub132ps_xmm_xmm_xmmm128 => VEX_Vfmsub132ps_ymm_ymm_ymmm256,
        Words(EVEX_Vfmsub132ps_zmm_k1z_zmm_zmmm512b32_er);
    VEX_Vfmsub213ps_xmm_xmm_xmmm128 => VEX_Vfmsub213ps_ymm_ymm_ymmm256,
        Words(EVEX_Vfmsub213ps_zmm_k1z_zmm_zmmm512b32_er);
    VEX_Vfnmadd132ps_xmm_xmm_xmmm128 => VEX_Vfnmadd132ps_ymm_ymm_ymmm256,
        Words(EVEX_Vfnmadd132ps_zmm_k1z_zmm_zmmm512b32_er);
    VEX_Vfnmadd213ps_xmm_xmm_xmmm128 => VEX_Vfnmadd213ps_ymm_ymm_ymmm256,
        Words(EVEX_Vfnmadd213ps_zmm_k1z_zmm_zmmm512b32_er);
    VEX_Vfnmsub132ps_xmm_xmm_xmmm128 => VEX_Vfnmsub132ps_ymm_ymm_ymmm256,
        Words(EVEX_Vfnmsub132ps_zmm_k1z_zmm_zmmm512b32_er);
    VEX_Vfnmsub213ps_xmm_xmm_xmmm128 => VEX_Vfnmsub213ps_ymm_ymm_ymmm256,
        Words(EVEX_Vfnmsub213ps_zmm_k1z_zmm_zmmm512b32_er);

    // Doubles
    VEX_Vaddpd_xmm_xmm_xmmm128 => VEX_Vaddpd_ymm_ymm_ymmm256, Same(EVEX_Vaddpd_zmm_k1z_zmm_zmmm512b64_er);
    VEX_Vsubpd_xmm_xmm_xmmm128 => VEX_Vsubpd_ymm_ymm_ymmm256, Same(EVEX_Vsubpd_zmm_k1z_zmm_zmmm512b64_er);
    VEX_Vmulpd_xmm_xmm_xmmm128 => VEX_Vmulpd_ymm_ymm_ymmm256, Same(EVEX_Vmulpd_zmm_k1z_zmm_zmmm512b64_er);
    VEX_Vdivpd_xmm_xmm_xmmm128 => VEX_Vdivpd_ymm_ymm_ymmm256, Same(EVEX_Vdivpd_zmm_k1z_zmm_zmmm512b64_er);
    VEX_Vminpd_xmm_xmm_xmmm128 => VEX_Vminpd_ymm_ymm_ymmm256, Same(EVEX_Vminpd_zmm_k1z_zmm_zmmm512b64_sae);
    VEX_Vmaxpd_xmm_xmm_xmmm128 => VEX_Vmaxpd_ymm_ymm_ymmm256, Same(EVEX_Vmaxpd_zmm_k1z_zmm_zmmm512b64_sae);
    VEX_Vandpd_xmm_xmm_xmmm128 => VEX_Vandpd_ymm_ymm_ymmm256, Same(EVEX_Vandpd_zmm_k1z_zmm_zmmm512b64);
    VEX_Vandnpd_xmm_xmm_xmmm128 => VEX_Vandnpd_ymm_ymm_ymmm256, Same(EVEX_Vandnpd_zmm_k1z_zmm_zmmm512b64);
    VEX_Vorpd_xmm_xmm_xmmm128 => VEX_Vorpd_ymm_ymm_ymmm256, Same(EVEX_Vorpd_zmm_k1z_zmm_zmmm512b64);
    VEX_Vxorpd_xmm_xmm_xmmm128 => VEX_Vxorpd_ymm_ymm_ymmm256, Same(EVEX_Vxorpd_zmm_k1z_zmm_zmmm512b64);
    VEX_Vsqrtpd_xmm_xmmm128 => VEX_Vsqrtpd_ymm_ymmm256, Same(EVEX_Vsqrtpd_zmm_k1z_zmmm512b64_er);
    VEX_Vfmadd132pd_xmm_xmm_xmmm128 => VEX_Vfmadd132pd_ymm_ymm_ymmm256,
        Same(EVEX_Vfmadd132pd_zmm_k1z_zmm_zmmm512b64_er);
    VEX_Vfmadd213pd_xmm_xmm_xmmm128 => VEX_Vfmadd213pd_ymm_ymm_ymmm256,
        Same(EVEX_Vfmadd213pd_zmm_k1z_zmm_zmmm512b64_er);
    VEX_Vroundpd_xmm_xmmm128_imm8 => VEX_Vroundpd_ymm_ymmm256_imm8, Same(EVEX_Vrndscalepd_zmm_k1z_zmmm512b64_imm8_sae);

    // Integers
    VEX_Vpaddb_xmm_xmm_xmmm128 => VEX_Vpaddb_ymm_ymm_ymmm256, Same(EVEX_Vpaddb_zmm_k1z_zmm_zmmm512);
    VEX_Vpaddw_xmm_xmm_xmmm128 => VEX_Vpaddw_ymm_ymm_ymmm256, Same(EVEX_Vpaddw_zmm_k1z_zmm_zmmm512);
    VEX_Vpaddd_xmm_xmm_xmmm128 => VEX_Vpaddd_ymm_ymm_ymmm256, Words(EVEX_Vpaddd_zmm_k1z_zmm_zmmm512b32);
    VEX_Vpaddq_xmm_xmm_xmmm128 => VEX_Vpaddq_ymm_ymm_ymmm256, Same(EVEX_Vpaddq_zmm_k1z_zmm_zmmm512b64);
    VEX_Vpsubb_xmm_xmm_xmmm128 => VEX_Vpsubb_ymm_ymm_ymmm256, Same(EVEX_Vpsubb_zmm_k1z_zmm_zmmm512);
    VEX_Vpsubw_xmm_xmm_xmmm128 => VEX_Vpsubw_ymm_ymm_ymmm256, Same(EVEX_Vpsubw_zmm_k1z_zmm_zmmm512);
    VEX_Vpsubd_xmm_xmm_xmmm128 => VEX_Vpsubd_ymm_ymm_ymmm256, Words(EVEX_Vpsubd_zmm_k1z_zmm_zmmm512b32);
    VEX_Vpaddsw_xmm_xmm_xmmm128 => VEX_Vpaddsw_ymm_ymm_ymmm256, Same(EVEX_Vpaddsw_zmm_k1z_zmm_zmmm512);
    VEX_Vpsubsw_xmm_xmm_xmmm128 => VEX_Vpsubsw_ymm_ymm_ymmm256, Same(EVEX_Vpsubsw_zmm_k1z_zmm_zmmm512);
    VEX_Vpaddusb_xmm_xmm_xmmm128 => VEX_Vpaddusb_ymm_ymm_ymmm256, Same(EVEX_Vpaddusb_zmm_k1z_zmm_zmmm512);
    VEX_Vpsubusb_xmm_xmm_xmmm128 => VEX_Vpsubusb_ymm_ymm_ymmm256, Same(EVEX_Vpsubusb_zmm_k1z_zmm_zmmm512);
    VEX_Vpmullw_xmm_xmm_xmmm128 => VEX_Vpmullw_ymm_ymm_ymmm256, Same(EVEX_Vpmullw_zmm_k1z_zmm_zmmm512);
    VEX_Vpmulld_xmm_xmm_xmmm128 => VEX_Vpmulld_ymm_ymm_ymmm256, Words(EVEX_Vpmulld_zmm_k1z_zmm_zmmm512b32);
    VEX_Vpmulhrsw_xmm_xmm_xmmm128 => VEX_Vpmulhrsw_ymm_ymm_ymmm256, Same(EVEX_Vpmulhrsw_zmm_k1z_zmm_zmmm512);
    VEX_Vpmaddwd_xmm_xmm_xmmm128 => VEX_Vpmaddwd_ymm_ymm_ymmm256, Same(EVEX_Vpmaddwd_zmm_k1z_zmm_zmmm512);
    VEX_Vpmaddubsw_xmm_xmm_xmmm128 => VEX_Vpmaddubsw_ymm_ymm_ymmm256, Same(EVEX_Vpmaddubsw_zmm_k1z_zmm_zmmm512);
    VEX_Vpminub_xmm_xmm_xmmm128 => VEX_Vpminub_ymm_ymm_ymmm256, Same(EVEX_Vpminub_zmm_k1z_zmm_zmmm512);
    VEX_Vpminsw_xmm_xmm_xmmm128 => VEX_Vpminsw_ymm_ymm_ymmm256, Same(EVEX_Vpminsw_zmm_k1z_zmm_zmmm512);
    VEX_Vpmaxsw_xmm_xmm_xmmm128 => VEX_Vpmaxsw_ymm_ymm_ymmm256, Same(EVEX_Vpmaxsw_zmm_k1z_zmm_zmmm512);
    VEX_Vpminsd_xmm_xmm_xmmm128 => VEX_Vpminsd_ymm_ymm_ymmm256, Words(EVEX_Vpminsd_zmm_k1z_zmm_zmmm512b32);
    VEX_Vpmaxsd_xmm_xmm_xmmm128 => VEX_Vpmaxsd_ymm_ymm_ymmm256, Words(EVEX_Vpmaxsd_zmm_k1z_zmm_zmmm512b32);
    VEX_Vpminud_xmm_xmm_xmmm128 => VEX_Vpminud_ymm_ymm_ymmm256, Words(EVEX_Vpminud_zmm_k1z_zmm_zmmm512b32);
    VEX_Vpand_xmm_xmm_xmmm128 => VEX_Vpand_ymm_ymm_ymmm256, Words(EVEX_Vpandd_zmm_k1z_zmm_zmmm512b32);
    VEX_Vpandn_xmm_xmm_xmmm128 => VEX_Vpandn_ymm_ymm_ymmm256, Words(EVEX_Vpandnd_zmm_k1z_zmm_zmmm512b32);
    VEX_Vpor_xmm_xmm_xmmm128 => VEX_Vpor_ymm_ymm_ymmm256, Words(EVEX_Vpord_zmm_k1z_zmm_zmmm512b32);
    VEX_Vpxor_xmm_xmm_xmmm128 => VEX_Vpxor_ymm_ymm_ymmm256, Words(EVEX_Vpxord_zmm_k1z_zmm_zmmm512b32);
    VEX_Vpsllw_xmm_xmm_imm8 => VEX_Vpsllw_ymm_ymm_imm8, Same(EVEX_Vpsllw_zmm_k1z_zmmm512_imm8);
    VEX_Vpslld_xmm_xmm_imm8 => VEX_Vpslld_ymm_ymm_imm8, Words(EVEX_Vpslld_zmm_k1z_zmmm512b32_imm8);
    VEX_Vpsrlw_xmm_xmm_imm8 => VEX_Vpsrlw_ymm_ymm_imm8, Same(EVEX_Vpsrlw_zmm_k1z_zmmm512_imm8);
    VEX_Vpsrld_xmm_xmm_imm8 => VEX_Vpsrld_ymm_ymm_imm8, Words(EVEX_Vpsrld_zmm_k1z_zmmm512b32_imm8);
    VEX_Vpsraw_xmm_xmm_imm8 => VEX_Vpsraw_ymm_ymm_imm8, Same(EVEX_Vpsraw_zmm_k1z_zmmm512_imm8);
    VEX_Vpsrad_xmm_xmm_imm8 => VEX_Vpsrad_ymm_ymm_imm8, Words(EVEX_Vpsrad_zmm_k1z_zmmm512b32_imm8);

    // Shuffles, which stay within a group
    VEX_Vpshufb_xmm_xmm_xmmm128 => VEX_Vpshufb_ymm_ymm_ymmm256, Same(EVEX_Vpshufb_zmm_k1z_zmm_zmmm512);
    VEX_Vpshufd_xmm_xmmm128_imm8 => VEX_Vpshufd_ymm_ymmm256_imm8, Words(EVEX_Vpshufd_zmm_k1z_zmmm512b32_imm8);
    VEX_Vpshuflw_xmm_xmmm128_imm8 => VEX_Vpshuflw_ymm_ymmm256_imm8, Same(EVEX_Vpshuflw_zmm_k1z_zmmm512_imm8);
    VEX_Vpshufhw_xmm_xmmm128_imm8 => VEX_Vpshufhw_ymm_ymmm256_imm8, Same(EVEX_Vpshufhw_zmm_k1z_zmmm512_imm8);
    VEX_Vshufps_xmm_xmm_xmmm128_imm8 => VEX_Vshufps_ymm_ymm_ymmm256_imm8,
        Words(EVEX_Vshufps_zmm_k1z_zmm_zmmm512b32_imm8);
    VEX_Vpalignr_xmm_xmm_xmmm128_imm8 => VEX_Vpalignr_ymm_ymm_ymmm256_imm8,
        Same(EVEX_Vpalignr_zmm_k1z_zmm_zmmm512_imm8);
    VEX_Vpackssdw_xmm_xmm_xmmm128 => VEX_Vpackssdw_ymm_ymm_ymmm256, Words(EVEX_Vpackssdw_zmm_k1z_zmm_zmmm512b32);
    VEX_Vpacksswb_xmm_xmm_xmmm128 => VEX_Vpacksswb_ymm_ymm_ymmm256, Same(EVEX_Vpacksswb_zmm_k1z_zmm_zmmm512);
    VEX_Vpackuswb_xmm_xmm_xmmm128 => VEX_Vpackuswb_ymm_ymm_ymmm256, Same(EVEX_Vpackuswb_zmm_k1z_zmm_zmmm512);
    VEX_Vpunpcklbw_xmm_xmm_xmmm128 => VEX_Vpunpcklbw_ymm_ymm_ymmm256, Same(EVEX_Vpunpcklbw_zmm_k1z_zmm_zmmm512);
    VEX_Vpunpckhbw_xmm_xmm_xmmm128 => VEX_Vpunpckhbw_ymm_ymm_ymmm256, Same(EVEX_Vpunpckhbw_zmm_k1z_zmm_zmmm512);
    VEX_Vpunpcklwd_xmm_xmm_xmmm128 => VEX_Vpunpcklwd_ymm_ymm_ymmm256, Same(EVEX_Vpunpcklwd_zmm_k1z_zmm_zmmm512);
    VEX_Vpunpckhwd_xmm_xmm_xmmm128 => VEX_Vpunpckhwd_ymm_ymm_ymmm256, Same(EVEX_Vpunpckhwd_zmm_k1z_zmm_zmmm512);
    VEX_Vpunpckldq_xmm_xmm_xmmm128 => VEX_Vpunpckldq_ymm_ymm_ymmm256, Words(EVEX_Vpunpckldq_zmm_k1z_zmm_zmmm512b32);
    VEX_Vpunpckhdq_xmm_xmm_xmmm128 => VEX_Vpunpckhdq_ymm_ymm_ymmm256, Words(EVEX_Vpunpckhdq_zmm_k1z_zmm_zmmm512b32);
    VEX_Vpunpcklqdq_xmm_xmm_xmmm128 => VEX_Vpunpcklqdq_ymm_ymm_ymmm256, Same(EVEX_Vpunpcklqdq_zmm_k1z_zmm_zmmm512b64);
    VEX_Vpunpckhqdq_xmm_xmm_xmmm128 => VEX_Vpunpckhqdq_ymm_ymm_ymmm256, Same(EVEX_Vpunpckhqdq_zmm_k1z_zmm_zmmm512b64);

    // Masks
    VEX_Vcmpps_xmm_xmm_xmmm128_imm8 => VEX_Vcmpps_ymm_ymm_ymmm256_imm8,
        Compare(EVEX_Vcmpps_kr_k1_zmm_zmmm512b32_imm8_sae, EVEX_Vpmovm2d_zmm_kr);
    VEX_Vcmppd_xmm_xmm_xmmm128_imm8 => VEX_Vcmppd_ymm_ymm_ymmm256_imm8,
        Compare(EVEX_Vcmppd_kr_k1_zmm_zmmm512b64_imm8_sae, EVEX_Vpmovm2q_zmm_kr);
    VEX_Vpcmpeqb_xmm_xmm_xmmm128 => VEX_Vpcmpeqb_ymm_ymm_ymmm256,
        Compare(EVEX_Vpcmpeqb_kr_k1_zmm_zmmm512, EVEX_Vpmovm2b_zmm_kr);
    VEX_Vpcmpeqw_xmm_xmm_xmmm128 => VEX_Vpcmpeqw_ymm_ymm_ymmm256,
        Compare(EVEX_Vpcmpeqw_kr_k1_zmm_zmmm512, EVEX_Vpmovm2w_zmm_kr);
    VEX_Vpcmpeqd_xmm_xmm_xmmm128 => VEX_Vpcmpeqd_ymm_ymm_ymmm256,
        Compare(EVEX_Vpcmpeqd_kr_k1_zmm_zmmm512b32, EVEX_Vpmovm2d_zmm_kr);
    VEX_Vpcmpgtb_xmm_xmm_xmmm128 => VEX_Vpcmpgtb_ymm_ymm_ymmm256,
        Compare(EVEX_Vpcmpgtb_kr_k1_zmm_zmmm512, EVEX_Vpmovm2b_zmm_kr);
    VEX_Vpcmpgtw_xmm_xmm_xmmm128 => VEX_Vpcmpgtw_ymm_ymm_ymmm256,
        Compare(EVEX_Vpcmpgtw_kr_k1_zmm_zmmm512, EVEX_Vpmovm2w_zmm_kr);
    VEX_Vpcmpgtd_xmm_xmm_xmmm128 => VEX_Vpcmpgtd_ymm_ymm_ymmm256,
        Compare(EVEX_Vpcmpgtd_kr_k1_zmm_zmmm512b32, EVEX_Vpmovm2d_zmm_kr);
    VEX_Vblendvps_xmm_xmm_xmmm128_xmm => VEX_Vblendvps_ymm_ymm_ymmm256_ymm, Blend;
    VEX_Vpblendvb_xmm_xmm_xmmm128_xmm => VEX_Vpblendvb_ymm_ymm_ymmm256_ymm, Blend;
    VEX_Vpblendw_xmm_xmm_xmmm128_imm8 => VEX_Vpblendw_ymm_ymm_ymmm256_imm8, BlendHalves;
    VEX_Vmovmskps_r32_xmm => VEX_Vmovmskps_r32_ymm, SignBits(EVEX_Vpmovd2m_kr_zmm, VEX_Kmovw_r32_kr);
    VEX_Vmovmskpd_r32_xmm => VEX_Vmovmskpd_r32_ymm, SignBits(EVEX_Vpmovq2m_kr_zmm, VEX_Kmovb_r32_kr);
    VEX_Vpmovmskb_r32_xmm => VEX_Vpmovmskb_r32_ymm, SignBits(EVEX_Vpmovb2m_kr_zmm, VEX_Kmovq_r64_kr);
}
