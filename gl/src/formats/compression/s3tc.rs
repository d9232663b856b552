//! S3 texture compression, which is also known as DXT and as BC1 to BC3.

use texpresso::{Algorithm, Params};

use super::Texels;
use crate::formats::internal::Dxt;
use crate::prelude::*;

/// The linear formats, and then their sRGB twins.
pub const FORMATS: [GLenum; 8] = {
    use gl::*;
    [
        COMPRESSED_RGB_S3TC_DXT1_EXT,
        COMPRESSED_RGBA_S3TC_DXT3_EXT,
        COMPRESSED_RGBA_S3TC_DXT5_EXT,
        COMPRESSED_RGBA_S3TC_DXT1_EXT,
        COMPRESSED_SRGB_S3TC_DXT1_EXT,
        COMPRESSED_SRGB_ALPHA_S3TC_DXT3_EXT,
        COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT,
        COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT,
    ]
};

impl Dxt {
    fn codec(self) -> texpresso::Format {
        match self {
            Self::One => texpresso::Format::Bc1,
            Self::Three => texpresso::Format::Bc2,
            Self::Five => texpresso::Format::Bc3,
        }
    }

    pub fn block_bytes(self) -> usize {
        self.codec().block_size()
    }

    pub fn decode(self, block: &[u8]) -> Texels {
        self.codec().decompress_block(block)
    }

    /// Programs wait for this in `glTexImage`, so it takes the quickest fit.
    pub fn encode(self, texels: Texels, block: &mut [u8]) {
        let params = Params { algorithm: Algorithm::RangeFit, ..Params::default() };
        self.codec().compress_block_masked(texels, u32::MAX, params, block);
    }
}
