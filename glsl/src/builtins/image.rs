//! Image functions.

use kiln_pipeline::TextureKind;
use kiln_pipeline::ir::{AtomicOp, Extent};

use crate::Result;
use crate::dialect::{Dialect, Extension};
use crate::error::ensure;
use crate::types::{SamplerType, Scalar, Type};
use crate::variable::Variable;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Load,
    Store,
    Atomic(AtomicOp),
    Size,
    Samples,
}

/// One image function, for one type of image.
#[derive(Clone, Copy)]
pub struct ImageCall {
    pub image: SamplerType,
    pub access: Access,
}

/// The operation that ends a name like `atomicAdd`, for signed integers.
pub fn atomic_op(name: &str) -> Option<AtomicOp> {
    Some(match name {
        "Add" => AtomicOp::Add,
        "Min" => AtomicOp::Min,
        "Max" => AtomicOp::Max,
        "And" => AtomicOp::And,
        "Or" => AtomicOp::Or,
        "Xor" => AtomicOp::Xor,
        "Exchange" => AtomicOp::Exchange,
        "CompSwap" => AtomicOp::CompareExchange,
        _ => return None,
    })
}

/// The function of this name for `image`, with its parameters and its result.
pub fn overload(name: &str, image: SamplerType, dialect: Dialect) -> Option<(ImageCall, Vec<Type>, Type)> {
    let access = match name.strip_prefix("image")? {
        "Load" => Access::Load,
        "Store" => Access::Store,
        "Size" if dialect.has(Extension::ImageSize) => Access::Size,
        "Samples" if image.multisample && dialect.has(Extension::TextureImageSamples) => Access::Samples,
        name => Access::Atomic(atomic_op(name.strip_prefix("Atomic")?).filter(|op| {
            let takes_floats = *op == AtomicOp::Exchange && dialect.has(Extension::Es31Compatibility);
            dialect.has(Extension::ImageAtomic) && (image.result != Scalar::Float || takes_floats)
        })?),
    };
    let call = ImageCall { image, access };
    let mut parameters = vec![Type::Image(image)];
    if !matches!(access, Access::Size | Access::Samples) {
        parameters.push(Scalar::Int.vector(call.axes().len() as u8));
        parameters.extend(image.multisample.then_some(Type::INT));
    }
    let (word, texel) = (image.result.vector(1), image.result.vector(4));
    let (data, result) = match access {
        Access::Load => (Vec::new(), texel),
        Access::Store => (vec![texel], Type::Void),
        Access::Atomic(op) => (vec![word.clone(); 1 + usize::from(op == AtomicOp::CompareExchange)], word),
        Access::Size => (Vec::new(), Scalar::Int.vector(call.extents().count() as u8)),
        Access::Samples => (Vec::new(), Type::INT),
    };
    parameters.extend(data);
    Some((call, parameters, result))
}

impl ImageCall {
    /// Which of column, row and slice each coordinate is.
    pub fn axes(self) -> &'static [usize] {
        match self.image.kind {
            TextureKind::D1 | TextureKind::Buffer => &[0],
            TextureKind::D1Array => &[0, 2],
            TextureKind::D2 | TextureKind::Rectangle => &[0, 1],
            _ => &[0, 1, 2],
        }
    }

    /// What `imageSize` tells.
    pub fn extents(self) -> impl Iterator<Item = Extent> {
        let axes = if self.image.kind == TextureKind::Cube { &[0, 1] } else { self.axes() };
        axes.iter().map(|axis| [Extent::Width, Extent::Height, Extent::Slices][*axis])
    }

    /// Checks that the qualifiers of `image` allow the call.
    pub fn check(self, image: &Variable) -> Result<()> {
        let (name, memory) = (&image.name, image.qualities.memory);
        let is_atomic = matches!(self.access, Access::Atomic(_));
        ensure!(!memory.writeonly || !(is_atomic || self.access == Access::Load), "`{name}` is `writeonly`");
        ensure!(!memory.readonly || !(is_atomic || self.access == Access::Store), "`{name}` is `readonly`");
        ensure!(
            !is_atomic || image.qualities.format.is_none_or(|format| format.name().starts_with("r32")),
            "an atomic function needs an image of one 32-bit channel, which `{name}` is not"
        );
        Ok(())
    }
}
