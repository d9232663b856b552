//! Stores pixels of unsigned bytes whose channels only need moving, such as luminance, alpha and BGR.

use kiln::Format;

/// For red, green, blue and alpha: the byte of a pixel that holds it, if any does.
#[derive(Clone, Copy)]
pub struct ByteOrder {
    pub sources: [Option<usize>; 4],
    pub pixel_bytes: usize,
}

/// Turns a row of the caller's pixels into a row of stored ones.
pub type Reorder = fn(ByteOrder, &[u8], &mut [u8]);

impl ByteOrder {
    /// `None` unless `stored` has normalised bytes too.
    pub fn reorder_to(self, stored: Format) -> Option<Reorder> {
        fn from<const FROM: usize>(channels: usize) -> Reorder {
            match channels {
                1 => reorder::<FROM, 1>,
                2 => reorder::<FROM, 2>,
                _ => reorder::<FROM, 4>,
            }
        }
        stored
            .is_bytes()
            .then(|| [from::<1>, from::<2>, from::<3>, from::<4>][self.pixel_bytes - 1](stored.channels()))
    }
}

/// Each byte is multiplied into the channels that it feeds, so that the loop can be vectorised.
fn reorder<const FROM: usize, const TO: usize>(order: ByteOrder, source: &[u8], target: &mut [u8]) {
    let feeds = |byte| u32::from_le_bytes(order.sources.map(|source| u8::from(source == Some(byte))));
    let factors: [u32; FROM] = std::array::from_fn(feeds);
    let opaque = if order.sources[3].is_none() { 0xff00_0000 } else { 0 };
    for (to, from) in target.as_chunks_mut::<TO>().0.iter_mut().zip(source.as_chunks::<FROM>().0) {
        let word = (0..FROM).fold(opaque, |word, byte| word | (u32::from(from[byte]) * factors[byte]));
        to.copy_from_slice(&word.to_le_bytes()[..TO]);
    }
}
