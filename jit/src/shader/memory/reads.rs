//! Loads from buffers, images and shared memory.

use super::access::{Access, Bounds, wrapping_add};
use super::strides::Stride;
use crate::emit::{Address, Addresses, Elements, I32s, Target, gather_words};

/// The words at `offsets` of each lane's element. Neighbours are loaded together.
fn gather<'e>(access: &Access<'e>, elements: Elements<'e, '_>, offsets: &[usize]) -> Vec<I32s<'e>> {
    let words =
        |first: usize, len: usize| gather_words(access.e, &|lane| elements(lane).offset(4 * first), 4 * len);
    let all = (access.span <= 4).then(|| words(0, access.span));
    offsets.iter().map(|at| all.as_ref().map_or_else(|| words(*at, 1)[0], |all| all[*at])).collect()
}

/// Of elements that lie `stride` words apart.
fn from_run<'e>(access: &Access<'e>, first: Address<'e>, stride: u32, offsets: &[usize]) -> Vec<I32s<'e>> {
    let words = offsets.iter().map(|offset| first.offset(4 * offset));
    match stride {
        0 => words.map(Address::broadcast).collect(),
        1 => words.map(Address::load).collect(),
        _ => gather(access, &|lane| first.offset(4 * lane * stride as usize), offsets),
    }
}

/// Moves the lanes that have no word at all to where there are some. It jumps if a lane has only a part of its own.
fn moved_inside<'e>(access: &Access<'e>, starts: I32s<'e>, otherwise: Target) -> [I32s<'e>; 2] {
    let (e, is_inside) = (access.e, access.are_inside(starts));
    e.jump_if(access.len().lt(access.span), otherwise);
    if access.span > 1 {
        let [last, limit] = [starts, access.len_in_each_lane()].map(|word| word + (access.span as i32 - 1));
        e.jump_if(!(is_inside | last.unsigned_min(limit).eq_int(limit)).all(), otherwise);
    }
    [is_inside.keep(starts), is_inside.bits()]
}

/// Word by word, with zeros for those that do not exist.
fn carefully<'e>(access: &Access<'e>, offsets: &[usize]) -> Vec<I32s<'e>> {
    let e = access.e;
    let word =
        |base, start, offset| access.word_or(base, wrapping_add(start, offset as u32), e.table(&[[0; 16]]));
    if let Some((first, _)) = access.run.filter(|(_, stride)| stride.is_uniform() && access.has_one_slice()) {
        let (base, start) = (access.base(I32s::first_lane), wrapping_add(first, access.word));
        return offsets.iter().map(|offset| word(base, start, *offset).broadcast()).collect();
    }
    access.for_each_lane(access.all_lanes(), |byte, base, start| {
        e.mark_rare();
        for (number, offset) in offsets.iter().enumerate() {
            access.data(number).plus(byte).store_low(word(base, start, *offset).load_u32(), 4);
        }
    });
    e.mark_rare();
    (0..offsets.len()).map(|number| access.data(number).load()).collect()
}

/// The words at `offsets`, the least of which is zero.
pub fn read<'e>(access: &Access<'e>, offsets: &[usize]) -> Vec<I32s<'e>> {
    let e = access.e;
    let results: Vec<_> = offsets.iter().map(|_| e.zeroed_var()).collect();
    let certain = access.run.filter(|(_, stride)| stride.is_certain);
    e.block(|done| {
        let finish = |words: Vec<I32s<'e>>| {
            results.iter().zip(words).for_each(|(result, word)| result.set(word));
            e.jump(done);
        };
        match access.run.filter(|_| access.short_stride().is_none()) {
            // This also serves indices that are clamped, halved or exchanged.
            Some(run @ (_, Stride { words: 0 | 1, is_certain: false, .. })) if e.groups() > 1 => {
                e.block(|next| {
                    let (first, picks) = access.find_window(run, next);
                    finish(offsets.iter().map(|offset| first.offset(4 * offset).pick_words(picks)).collect());
                })
            }
            Some(run @ (_, Stride { words, .. })) if access.unrolls || words <= 1 => {
                e.block(|next| finish(from_run(access, access.find_run(run, next), words, offsets)))
            }
            _ => {}
        }
        if certain.is_none() && access.unrolls {
            e.block(|next| {
                let (base, starts) = (access.common_base(next), access.starts());
                let moved = (access.bounds == Bounds::Unknown).then(|| moved_inside(access, starts, next));
                let starts = moved.map_or(starts, |[starts, _]| starts);
                let finish = |words: Vec<I32s<'e>>| {
                    finish(
                        words.into_iter().map(|word| moved.map_or(word, |[_, kept]| word & kept)).collect(),
                    )
                };
                access.keep_starts(starts);
                if let Some(stride) = access.short_stride() {
                    e.block(|next| {
                        let firsts = access.find_short_runs(base, starts, stride, next);
                        let words = offsets.iter().map(|offset| firsts.offset(4 * offset));
                        finish(
                            words
                                .map(if stride == 0 { Addresses::broadcast } else { Addresses::load })
                                .collect(),
                        );
                    });
                }
                finish(gather(access, &|lane| access.element(base, lane), offsets));
            });
        }
        e.mark_rare();
        finish(carefully(access, offsets));
    });
    results.iter().map(|result| result.get()).collect()
}
