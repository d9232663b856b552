//! Loads, stores, gathers and transposes of vectors. Nothing needs alignment.

use cranelift_codegen::ir::{InstBuilder, types};

use super::address::integer_type;
use super::vector::Lanes;
use super::{Address, E, Group, I32s, Vector};

impl<'e> Address<'e> {
    pub fn load<L: Lanes>(self) -> Vector<'e, L> {
        self.operand().loaded()
    }

    pub fn store<L: Lanes>(self, vector: Vector<'e, L>) {
        self.store_value(vector.value());
    }

    /// The word that is here, in every lane.
    pub fn broadcast<L: Lanes>(self) -> Vector<'e, L> {
        let word = self.load_as(types::F32);
        Vector::new(self.base.e, self.base.e.ins(|ins| ins.splat(types::F32X4, word)))
    }
}

/// A group whose first lanes, `spacing` apart, are the `bytes` (1, 2, 4 or 8) at each address.
fn gather<'e>(addresses: &[Address<'e>], bytes: usize, spacing: usize) -> Group<'e, i32> {
    let (e, lane) = (addresses[0].base.e, integer_type(bytes));
    let ty = lane.by(16 / bytes as u32).expect("the lanes fill a group");
    e.narrow(|| {
        let mut vector = if bytes < 4 {
            e.splat(0i32).value_as(ty)
        } else {
            let first = addresses[0].load_as(lane);
            e.ins(|ins| ins.scalar_to_vector(ty, first))
        };
        for (index, address) in addresses.iter().enumerate().skip(usize::from(bytes >= 4)) {
            let value = address.load_as(lane);
            vector = e.ins(|ins| ins.insertlane(vector, value, (index * spacing) as u8));
        }
        Group(Vector::new(e, vector))
    })
}

/// Where each lane finds something. Addresses are computed as they are asked for, so that few are in
/// registers at a time.
pub type Elements<'e, 'a> = &'a dyn Fn(usize) -> Address<'e>;

impl<'e> Group<'e, i32> {
    /// Each lane is the `bytes` (1, 2 or 4) at its address, extended with zeros.
    pub fn gather(addresses: [Address<'e>; 4], bytes: usize) -> Self {
        gather(&addresses, bytes, 4 / bytes)
    }

    /// Two bytes from each of eight addresses.
    pub fn gather_halfwords(addresses: &[Address<'e>]) -> Self {
        gather(addresses, 2, 1)
    }

    /// Eight bytes from each of one or two addresses.
    pub fn gather_doublewords(addresses: &[Address<'e>]) -> Self {
        gather(addresses, 8, 1)
    }
}

/// Word `j` of vector `i` becomes word `i` of vector `j`.
pub fn transpose([a, b, c, d]: [I32s<'_>; 4]) -> [I32s<'_>; 4] {
    let (low, high) = ([0, 4, 1, 5], [2, 6, 3, 7]);
    let (ab, cd) = ([a.shuffle(b, low), a.shuffle(b, high)], [c.shuffle(d, low), c.shuffle(d, high)]);
    std::array::from_fn(|word| {
        ab[word / 2].shuffle(cd[word / 2], if word % 2 == 0 { [0, 1, 4, 5] } else { [2, 3, 6, 7] })
    })
}

/// The words of elements of `len` bytes, a vector for each word, with the last padded with zeros.
/// No byte outside the elements is read.
pub fn gather_words<'e>(e: E<'e>, elements: Elements<'e, '_>, len: usize) -> Vec<I32s<'e>> {
    let at = |group: usize, lane: usize, byte: usize| elements(4 * group + lane).offset(byte);
    let gather = |byte: usize, bytes: usize| {
        e.joined(|group| Group::gather([0, 1, 2, 3].map(|lane| at(group, lane, byte)), bytes))
    };
    let mut words = Vec::new();
    while 4 * words.len() < len {
        let done = 4 * words.len();
        match len - done {
            16.. => words.extend(transpose(
                [0, 1, 2, 3].map(|lane| e.joined(|group| at(group, lane, done).group()).loaded()),
            )),
            8.. => {
                let [ab, cd] = [0, 2].map(|lane| {
                    e.joined(|group| {
                        Group::gather_doublewords(&[lane, lane + 1].map(|lane| at(group, lane, done)))
                    })
                });
                words.extend([ab.shuffle(cd, [0, 2, 4, 6]), ab.shuffle(cd, [1, 3, 5, 7])]);
            }
            4.. => words.push(gather(done, 4)),
            left if done > 0 => words.push(gather(len - 4, 4).unsigned_shr(8 * (4 - left))),
            3 => words.push(gather(0, 2) | gather(2, 1) << 16),
            left => words.push(gather(0, left)),
        }
    }
    words
}
