//! Replaces each [`StandIn`] in AArch64 code. Every instruction is one word, so nothing moves.

use cranelift_codegen::{Final, MachSrcLoc};

use super::mark::{Mark, StandIn};

/// The fields that name an instruction's registers.
const TWO_REGISTERS: u32 = 0x3ff;
const THREE_REGISTERS: u32 = TWO_REGISTERS | 0x1f << 16;
const BASE_REGISTER: u32 = 0x1f << 5;

const ABS: u32 = 0x4ea0_b800;
const SUB: u32 = 0x6ea0_8400;
const FCVTL: u32 = 0x0e21_7800;
const FCVTN: u32 = 0x0e21_6800;
const SSHL: u32 = 0x4ea0_4400;
const USHL: u32 = 0x6ea0_4400;
const FOR_LOADING: u32 = 0;
const FOR_STORING: u32 = 0x10;

#[derive(Debug, thiserror::Error)]
#[error("no instruction stands for {0:?} where one should")]
pub struct Missing(StandIn);

/// The prefetch of what a load of a byte reads, in each of the three ways to address it.
fn prefetch(load: u32, purpose: u32) -> Option<u32> {
    let address = if load & 0xffc0_0000 == 0x3940_0000 {
        // This offset counts words of eight bytes.
        0xf980_0000 | (load >> 13 & 0x1ff) << 10
    } else if load & 0xffe0_0c00 == 0x3840_0000 {
        0xf880_0000 | load & 0x1f_f000
    } else if load & 0xffe0_0c00 == 0x3860_0800 {
        0xf8a0_0800 | load & 0x1f_e000
    } else {
        return None;
    };
    Some(address | load & BASE_REGISTER | purpose)
}

/// `None` for the instructions around the one that stands in, such as the allocator's moves.
fn replacement(word: u32, stand_in: StandIn) -> Option<u32> {
    let recoded = |old: u32, fields: u32, new: u32| (word & !fields == old).then_some(new | word & fields);
    match stand_in {
        StandIn::FromHalves => recoded(ABS, TWO_REGISTERS, FCVTL),
        StandIn::ToHalves => recoded(ABS, TWO_REGISTERS, FCVTN),
        StandIn::ShiftLeft | StandIn::UnsignedShiftRight => recoded(SUB, THREE_REGISTERS, USHL),
        StandIn::ShiftRight => recoded(SUB, THREE_REGISTERS, SSHL),
        StandIn::Prefetch => prefetch(word, FOR_LOADING),
        StandIn::PrefetchToWrite => prefetch(word, FOR_STORING),
        _ => None,
    }
}

pub fn replace_stand_ins(code: &[u8], locations: &[MachSrcLoc<Final>]) -> Result<Vec<u8>, Missing> {
    let mut code = code.to_vec();
    for location in locations {
        let Some(stand_in) = Mark::of(location.loc).stand_in else { continue };
        let mut is_replaced = false;
        for bytes in code[location.start as usize..location.end as usize].as_chunks_mut().0 {
            if let Some(word) = replacement(u32::from_le_bytes(*bytes), stand_in) {
                (*bytes, is_replaced) = (word.to_le_bytes(), true);
            }
        }
        if !is_replaced {
            return Err(Missing(stand_in));
        }
    }
    Ok(code)
}

/// What Cranelift's listing of the code does not show.
pub fn notes(locations: &[MachSrcLoc<Final>]) -> String {
    let note = |location: &MachSrcLoc<Final>| {
        Some(format!(
            "; the code at {:#x} stands for {:?}\n",
            location.start,
            Mark::of(location.loc).stand_in?
        ))
    };
    locations.iter().filter_map(note).collect()
}

#[cfg(test)]
mod tests {
    use super::StandIn::*;
    use super::*;
    use crate::width::Width;

    const MOVE: u32 = 0x4ea1_1c20;

    fn replaced(stand_in: StandIn, words: &[u32]) -> Result<Vec<u32>, Missing> {
        let loc = Mark { width: Width::Four, stand_in: Some(stand_in) }.location();
        let location = MachSrcLoc { start: 0, end: size_of_val(words) as u32, loc };
        replace_stand_ins(bytemuck::cast_slice(words), &[location])
            .map(|code| bytemuck::pod_collect_to_vec(&code))
    }

    /// The words are those of the GNU assembler.
    #[test]
    fn each_stand_in_keeps_its_operands() {
        let cases = [
            (FromHalves, 0x4ea0_ba3e, 0x0e21_7a3e),      // fcvtl v30.4s, v17.4h
            (ToHalves, 0x4ea0_b841, 0x0e21_6841),        // fcvtn v1.4h, v2.4s
            (ShiftLeft, 0x6ebf_8441, 0x6ebf_4441),       // ushl v1.4s, v2.4s, v31.4s
            (ShiftRight, 0x6ea3_8441, 0x4ea3_4441),      // sshl v1.4s, v2.4s, v3.4s
            (Prefetch, 0x3950_0285, 0xf982_0280),        // prfm pldl1keep, [x20, #1024]
            (Prefetch, 0x385f_7065, 0xf89f_7060),        // prfum pldl1keep, [x3, #-9]
            (PrefetchToWrite, 0x3873_5865, 0xf8b3_4870), // prfm pstl1keep, [x3, w19, uxtw]
        ];
        for (stand_in, old, new) in cases {
            assert_eq!(replaced(stand_in, &[MOVE, old]).unwrap(), [MOVE, new], "{stand_in:?}");
        }
    }

    #[test]
    fn a_stand_in_that_is_not_found_is_refused() {
        assert!(replaced(Prefetch, &[MOVE]).is_err() && replaced(Join, &[SUB]).is_err());
    }
}
