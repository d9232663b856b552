//! Block compression. Textures are sampled decoded, and keep their blocks to give them back.

pub mod bptc;
pub mod etc;
pub mod rgtc;
pub mod s3tc;

use etc::Eac;

use super::internal::{Base, Encoding, InternalFormat};

/// The side of a block, in texels.
pub const BLOCK: u32 = 4;

pub const SIDE: usize = BLOCK as usize;

/// The RGBA numbers of a block, row by row. Their bits are those of the stored format, which may be signed.
pub type Texels<T = u8> = [[T; 4]; SIDE * SIDE];

/// The bytes that a compressed image of this size takes; 0 for other formats.
pub fn size(format: InternalFormat, [width, height, layers]: [u32; 3]) -> usize {
    let blocks = [width.div_ceil(BLOCK), height.div_ceil(BLOCK), layers];
    blocks.iter().fold(block_bytes(format), |bytes, count| bytes.saturating_mul(*count as usize))
}

/// 0 for a format that is not compressed.
pub fn block_bytes(format: InternalFormat) -> usize {
    match format.encoding {
        Encoding::Rgtc { .. } => rgtc::CHANNEL_BYTES * if format.base == Base::Rg { 2 } else { 1 },
        Encoding::S3tc { dxt, .. } => dxt.block_bytes(),
        Encoding::Etc { punch_through: false, .. } if format.base == Base::Rgba => 2 * etc::WORD_BYTES,
        Encoding::Eac { .. } if format.base == Base::Rg => 2 * etc::WORD_BYTES,
        Encoding::Etc { .. } | Encoding::Eac { .. } => etc::WORD_BYTES,
        Encoding::Bptc { .. } | Encoding::BptcFloat { .. } => bptc::BLOCK_BYTES,
        _ => 0,
    }
}

pub fn decode(format: InternalFormat, block: &[u8]) -> Texels {
    match format.encoding {
        Encoding::S3tc { dxt, .. } => dxt.decode(block),
        Encoding::Bptc { .. } => bptc::decode_bytes(block),
        Encoding::Etc { punch_through, .. } => {
            let words = block.as_chunks().0;
            let mut texels = etc::decode_color(words[words.len() - 1], punch_through);
            if let [alpha, _] = words {
                texels
                    .iter_mut()
                    .zip(Eac::Byte.decode(*alpha))
                    .for_each(|(texel, alpha)| texel[3] = alpha as u8);
            }
            texels
        }
        _ => rgtc::decode(block, format.is_signed()),
    }
}

pub fn encode(format: InternalFormat, texels: Texels, block: &mut [u8]) {
    match format.encoding {
        Encoding::S3tc { dxt, .. } if format.base == Base::Rgb => {
            dxt.encode(texels.map(|[red, green, blue, _]| [red, green, blue, u8::MAX]), block)
        }
        Encoding::S3tc { dxt, .. } => dxt.encode(texels, block),
        Encoding::Bptc { .. } => block.copy_from_slice(&bptc::encode_bytes(texels)),
        Encoding::Etc { punch_through, .. } => {
            let words = block.as_chunks_mut().0;
            words[words.len() - 1] = etc::encode_color(&texels, punch_through);
            if let [alpha, _] = words {
                *alpha = Eac::Byte.encode(texels.map(|texel| texel[3].into()));
            }
        }
        _ => rgtc::encode(texels, format.is_signed(), block),
    }
}

/// [`decode`] for the formats whose channels take 16 bits.
pub fn decode_wide(format: InternalFormat, block: &[u8]) -> Texels<u16> {
    let Encoding::Eac { signed } = format.encoding else {
        return bptc::decode_halves(block, format.is_signed());
    };
    let (mut texels, channel) = (Texels::default(), if signed { Eac::Signed } else { Eac::Unsigned });
    for (c, word) in block.as_chunks().0.iter().enumerate() {
        texels.iter_mut().zip(channel.decode(*word)).for_each(|(texel, value)| texel[c] = value as u16);
    }
    texels
}

pub fn encode_wide(format: InternalFormat, texels: Texels<u16>, block: &mut [u8]) {
    let Encoding::Eac { signed } = format.encoding else {
        return block.copy_from_slice(&bptc::encode_halves(texels, format.is_signed()));
    };
    for (c, word) in block.as_chunks_mut().0.iter_mut().enumerate() {
        *word = match signed {
            true => Eac::Signed.encode(texels.map(|texel| (texel[c] as i16).into())),
            false => Eac::Unsigned.encode(texels.map(|texel| texel[c].into())),
        };
    }
}
