//! These decode what the translation gives, so they run on any host.

use iced_x86::{CpuidFeature, Encoder, MemoryOperand};

use super::table::{Form512, wide_forms};
use super::*;

const ADD: &[u8] = &[0xc5, 0xf0, 0x58, 0xc2];
const COPY: &[u8] = &[0x0f, 0x28, 0xc1];
const SPILL: &[u8] = &[0xf3, 0x0f, 0x7f, 0x44, 0x24, 0x50];
const RETURN: &[u8] = &[0xc3];
const NARROW: Mark = Mark::plain(Width::Four);

fn translated(width: Width, pieces: &[(Mark, &[u8])]) -> Result<Translated> {
    let (mut code, mut locations) = (Vec::new(), Vec::new());
    for &(mark, bytes) in pieces {
        let start = code.len() as u32;
        code.extend_from_slice(bytes);
        locations.push(MachSrcLoc { start, end: code.len() as u32, loc: mark.location() });
    }
    Narrow { code: &code, locations: &locations, width, is_entry: true }.translate()
}

fn lines(width: Width, pieces: &[(Mark, &[u8])]) -> Vec<String> {
    translated(width, pieces).unwrap().assembly().lines().map(|line| line[8..].to_owned()).collect()
}

fn encoded(instruction: std::result::Result<Instruction, IcedError>) -> Vec<u8> {
    let mut encoder = Encoder::new(64);
    encoder.encode(&instruction.unwrap(), 0).unwrap();
    encoder.take_buffer()
}

fn at_sixteen(instruction: std::result::Result<Instruction, IcedError>) -> Vec<String> {
    lines(Width::Sixteen, &[(Mark::plain(Width::Sixteen), &encoded(instruction))])
}

#[test]
fn every_row_of_the_table_keeps_its_operation() {
    let name = |code: Code| format!("{:?}", code.mnemonic());
    let rows: Vec<_> = Code::values().filter_map(|narrow| Some((narrow, wide_forms(narrow)?))).collect();
    assert!(rows.len() > 100);
    for (narrow, (eight, sixteen)) in rows {
        assert_eq!(narrow.mnemonic(), eight.mnemonic());
        assert!(format!("{eight:?}").contains("ymm"), "{eight:?}");
        if let Form512::Same(code) | Form512::Words(code) | Form512::Compare(code, _) = sixteen {
            let stem =
                name(narrow).replace("Vround", "Vrndscale").replace("dqa", "dqu").replace("aps", "ups");
            assert!(name(code).starts_with(&stem) || name(code) == name(narrow), "{narrow:?} is {code:?}");
            assert!(format!("{code:?}").contains("zmm"), "{code:?}");
            let known = [CpuidFeature::AVX512F, CpuidFeature::AVX512BW, CpuidFeature::AVX512DQ];
            assert!(code.cpuid_features().iter().all(|feature| known.contains(feature)), "{code:?}");
        }
    }
}

#[test]
fn only_marked_instructions_and_the_allocators_moves_become_wide() {
    let pieces =
        |width| [(Mark::plain(width), ADD), (NARROW, ADD), (NARROW, COPY), (NARROW, SPILL), (NARROW, RETURN)];
    let narrow_add = "vaddps xmm0, xmm1, xmm2";
    assert_eq!(
        lines(Width::Eight, &pieces(Width::Eight)),
        [
            "vaddps ymm0, ymm1, ymm2",
            narrow_add,
            "vmovups ymm0, ymm1",
            "vmovups [rsp+0xa0], ymm0",
            "vzeroupper",
            "ret"
        ]
    );
    assert_eq!(
        lines(Width::Sixteen, &pieces(Width::Sixteen)),
        [
            "vaddps zmm0, zmm1, zmm2",
            narrow_add,
            "vmovups zmm0, zmm1",
            "vmovups zmm16, zmm0",
            "vzeroupper",
            "ret"
        ]
    );
}

#[test]
fn a_function_that_calls_another_spills_to_its_frame() {
    let call_rax = [0xff, 0xd0];
    assert_eq!(
        lines(Width::Sixteen, &[(NARROW, SPILL), (NARROW, &call_rax)])[0],
        "vmovups [rsp+0x140], zmm0"
    );
}

#[test]
fn a_reload_joins_its_user_unless_it_is_read_again() {
    let reload_xmm2 = [0xf3, 0x0f, 0x6f, 0x54, 0x24, 0x50];
    let (overwrite_xmm2, store_xmm2) = ([0x0f, 0x28, 0xd1], [0xf3, 0x0f, 0x7f, 0x54, 0x24, 0x60]);
    let before = |next: &[u8]| {
        let pieces = [(NARROW, &reload_xmm2[..]), (Mark::plain(Width::Eight), ADD), (NARROW, next)];
        lines(Width::Eight, &pieces)
    };
    assert_eq!(before(&overwrite_xmm2), ["vaddps ymm0, ymm1, [rsp+0xa0]", "vmovups ymm2, ymm1"]);
    assert_eq!(before(&store_xmm2)[..2], ["vmovups ymm2, [rsp+0xa0]", "vaddps ymm0, ymm1, ymm2"]);
}

#[test]
fn comparisons_go_by_way_of_a_mask_register() {
    use Register::{EAX, XMM1, XMM2, XMM3};
    assert_eq!(
        at_sixteen(Instruction::with3(Code::VEX_Vpcmpgtw_xmm_xmm_xmmm128, XMM1, XMM2, XMM3)),
        ["vpcmpgtw k1, zmm2, zmm3", "vpmovm2w zmm1, k1"]
    );
    assert_eq!(
        at_sixteen(Instruction::with2(Code::VEX_Vpmovmskb_r32_xmm, EAX, XMM3)),
        ["vpmovb2m k1, zmm3", "kmovq rax, k1"]
    );
}

#[test]
fn a_blend_overwrites_whichever_operand_is_its_result() {
    use Register::{XMM0, XMM1, XMM2, XMM3};
    let blend = |result| {
        at_sixteen(Instruction::with4(Code::VEX_Vblendvps_xmm_xmm_xmmm128_xmm, result, XMM1, XMM2, XMM3))
    };
    assert_eq!(blend(XMM1), ["vpternlogd zmm1, zmm3, zmm2, 0xb8"]);
    assert_eq!(blend(XMM2), ["vpternlogd zmm2, zmm3, zmm1, 0xe2"]);
    assert_eq!(blend(XMM3), ["vpternlogd zmm3, zmm1, zmm2, 0xac"]);
    assert_eq!(blend(XMM0), ["vmovups zmm0, zmm3", "vpternlogd zmm0, zmm1, zmm2, 0xac"]);
}

#[test]
fn a_broadcast_joins_the_instruction_where_it_can() {
    let with = |code: Code, kind: Broadcast| {
        let operand = MemoryOperand::with_base_displ(Register::RDI, kind as i64 + 0x20);
        at_sixteen(Instruction::with3(code, Register::XMM0, Register::XMM1, operand))
    };
    assert_eq!(
        with(Code::VEX_Vaddps_xmm_xmm_xmmm128, Broadcast::Word),
        ["vaddps zmm0, zmm1, dword bcst [rdi+0x20]"]
    );
    assert_eq!(
        with(Code::VEX_Vpaddw_xmm_xmm_xmmm128, Broadcast::Word),
        ["vbroadcastss zmm31, [rdi+0x20]", "vpaddw zmm0, zmm1, zmm31"]
    );
    assert_eq!(
        with(Code::VEX_Vaddps_xmm_xmm_xmmm128, Broadcast::Group),
        ["vbroadcasti32x4 zmm31, [rdi+0x20]", "vaddps zmm0, zmm1, zmm31"]
    );
}

#[test]
fn what_would_mix_the_groups_is_refused() {
    let (floats_to_doubles, insert_word) = ([0xc5, 0xf8, 0x5a, 0xc1], [0xc4, 0xe3, 0x79, 0x22, 0xc0, 0x01]);
    for bytes in [&floats_to_doubles[..], &insert_word] {
        for width in [Width::Eight, Width::Sixteen] {
            assert!(translated(width, &[(NARROW, bytes)]).is_ok());
            assert!(matches!(
                translated(width, &[(Mark::plain(width), bytes)]),
                Err(TranslateError::Unknown(_))
            ));
        }
    }
}

#[test]
fn a_spill_that_is_folded_into_another_instruction_is_refused() {
    let slot = MemoryOperand::with_base_displ(Register::RSP, 0x50);
    let folded = [
        Instruction::with3(Code::VEX_Vaddps_xmm_xmm_xmmm128, Register::XMM0, Register::XMM1, slot),
        Instruction::with2(Code::Add_r64_rm64, Register::RAX, slot),
        Instruction::with2(Code::Lea_r64_m, Register::RAX, slot),
    ];
    for bytes in folded.map(encoded) {
        for mark in [NARROW, Mark::plain(Width::Eight)] {
            assert!(matches!(translated(Width::Eight, &[(mark, &bytes)]), Err(TranslateError::Unknown(_))));
        }
    }
}

#[test]
fn a_large_frame_is_touched_page_by_page() {
    let subtract_0xa00 = [0x48, 0x81, 0xec, 0x00, 0x0a, 0x00, 0x00];
    assert_eq!(
        lines(Width::Eight, &[(NARROW, &subtract_0xa00)])[1..],
        ["test [rsp], rsp", "sub rsp, 0x1000", "test [rsp], rsp", "sub rsp, 0x400"]
    );
    let subtract_half_a_page = [0x48, 0x81, 0xec, 0x00, 0x08, 0x00, 0x00];
    assert_eq!(lines(Width::Eight, &[(NARROW, &subtract_half_a_page)])[3], "test [rsp], rsp");
}

#[test]
fn branches_and_constants_are_found_after_the_code_has_grown() {
    let jump_over_copy = [0xe9, 3, 0, 0, 0];
    let shuffle_by_constant = [0xc4, 0xe2, 0x79, 0x00, 0x05, 15, 0, 0, 0];
    let constant: [u8; 16] = std::array::from_fn(|byte| byte as u8);
    let pieces = [&jump_over_copy[..], COPY, &shuffle_by_constant, RETURN, &[0; 14], &constant];
    for width in [Width::Eight, Width::Sixteen] {
        let new = translated(width, &pieces.map(|bytes| (Mark::plain(width), bytes))).unwrap();
        let [jump, _, shuffle, ..] = new.instructions().collect::<Vec<_>>()[..] else { panic!("too few") };
        assert_eq!(jump.near_branch_target(), shuffle.ip());
        assert_eq!(new.code[shuffle.ip_rel_memory_address() as usize..], [constant; 4].concat());
    }
}
