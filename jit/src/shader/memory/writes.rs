//! Stores to buffers, images and shared memory. Where lanes name one word, the last stays.

use super::access::{Access, Bounds, Region, wrapping_add};
use super::strides::Stride;
use crate::emit::{Address, I32s, Mask, Scalar, Target, transpose};

/// Stores one word of neighbouring lanes at once, or else jumps.
fn to_run<'e>(
    access: &Access<'e>,
    run: (Scalar<'e>, Stride),
    word: I32s<'e>,
    mask: Option<Mask<'e>>,
    otherwise: Target,
) {
    let first = access.find_run(run, otherwise);
    match (mask, access.region) {
        (None, _) => first.store(word),
        // No other thread sees that the words of the other lanes are stored again.
        (Some(mask), Region::Shared { .. }) => first.store(mask.select(word, first.operand())),
        (Some(mask), Region::Bound(_)) => {
            access.e.jump_if(!mask.all(), otherwise);
            first.store(word);
        }
    }
}

/// Copies the data that `lane` finds in each vector.
fn copy_lane<'e>(access: &Access<'e>, lane: impl Fn(Address<'e>) -> Address<'e>, element: Address<'e>) {
    (0..access.span)
        .for_each(|word| element.offset(4 * word).store_low(lane(access.data(word)).load_u32(), 4));
}

/// Stores the words of all lanes, which exist, or else jumps.
fn scatter<'e>(access: &Access<'e>, words: &[I32s<'e>], otherwise: Target) {
    let (e, base, starts) = (access.e, access.common_base(otherwise), access.starts());
    access.keep_starts(starts);
    e.block(|done| {
        if let (&[word], Some(1)) = (words, access.short_stride()) {
            e.block(|next| {
                let (firsts, word) = (access.find_short_runs(base, starts, 1, next), word.loaded());
                (0..e.groups()).for_each(|group| firsts.0[group].store_group(word, group));
                e.jump(done);
            });
        }
        let vectors = words.try_into().ok().map(transpose);
        for lane in 0..e.lanes() {
            match vectors {
                Some(vectors) => access.element(base, lane).store_group(vectors[lane % 4], lane / 4),
                None => copy_lane(access, |data| data.offset(4 * lane), access.element(base, lane)),
            }
        }
    });
}

/// Stores neighbouring `words` for the lanes in `mask`, or for all.
pub fn write<'e>(access: &Access<'e>, words: &[I32s<'e>], mask: Option<Mask<'e>>) {
    let e = access.e;
    e.block(|done| {
        if let (Some(run @ (_, Stride { words: 1, .. })), &[word], None) =
            (access.run, words, access.short_stride())
        {
            e.block(|next| {
                to_run(access, run, word, mask, next);
                e.jump(done);
            });
        }
        let bits = mask.map_or_else(|| access.all_lanes(), Mask::sign_bits);
        mask.inspect(|_| e.jump_if(bits.eq(0), done));
        words.iter().enumerate().for_each(|(word, lanes)| access.data(word).store(*lanes));
        let is_settled = access.run.is_some_and(|(_, stride)| stride.is_certain && stride.words <= 1);
        if access.unrolls && !is_settled {
            e.block(|next| {
                if access.bounds == Bounds::Unknown {
                    e.jump_if((access.are_inside(access.starts()).sign_bits() & bits).ne(bits), next);
                }
                e.block(|next| {
                    mask.inspect(|mask| e.jump_if(!mask.all(), next));
                    scatter(access, words, next);
                    e.jump(done);
                });
                access.for_each_lane(bits, |byte, base, start| {
                    copy_lane(access, |data| data.plus(byte), base.plus(start.times(4)))
                });
                e.jump(done);
            });
            e.mark_rare();
        }
        access.for_each_lane(bits, |byte, base, start| {
            for word in 0..words.len() {
                let data = access.data(word).plus(byte);
                access.word_or(base, wrapping_add(start, word as u32), data).store_low(data.load_u32(), 4);
            }
        });
    });
}
