//! What assembling primitives and widening points share: loading a record for each lane, and listing the lanes.

use std::array;

use crate::arguments::Entry;
use crate::emit::{E, Elements, I32s, Scalar, Var};

/// Vector number `part` of each lane's record, ready to be transposed.
pub fn record_rows<'e>(e: E<'e>, records: Elements<'e, '_>, part: usize) -> [I32s<'e>; 4] {
    array::from_fn(|lane| {
        e.joined(|group| records(4 * group + lane).offset(16 * part).group::<i32>()).loaded()
    })
}

/// Appends some entries for each `listed` lane without a branch: all are stored, and kept by advancing past them.
/// `entries[n][k]` holds entry `n` of the lanes that are number `k` of their groups.
pub fn append<'e>(list: Var<'e, Scalar<'e>>, listed: Scalar<'e>, entries: &[[I32s<'e>; 4]]) {
    let bytes = entries.len() * size_of::<Entry>();
    let strides = listed.times(bytes);
    for lane in 0..listed.emitter().lanes() {
        let end = list.get();
        for (number, entries) in entries.iter().enumerate() {
            end.address().offset(number * size_of::<Entry>()).store_group(entries[lane % 4], lane / 4);
        }
        list.set(end + ((strides >> lane) & bytes));
    }
}
