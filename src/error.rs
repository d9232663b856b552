//! What can go wrong.

use crate::{Attribute, Format, Rect};

/// Why a call was refused. A refused call changes nothing.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A draw uses a vertex that an array does not hold.
    #[error("the {attribute} array holds {len} elements, but the draw uses index {index}")]
    IndexOutOfRange {
        /// The array that is too short.
        attribute: Attribute,
        /// The offending index, with the base vertex added.
        index: i64,
        /// How many whole elements the array holds.
        len: usize,
    },
    /// A draw has two arrays for one attribute.
    #[error("there are two arrays for {0}")]
    DuplicateArray(Attribute),
    /// A draw's shading samples a texture that it was not given.
    #[error("the draw samples texture {0}, but none is bound there")]
    MissingTexture(usize),
    /// A shader uses a storage buffer or an image that it was not given.
    #[error("the shaders use {0}, but nothing is bound there")]
    MissingStorage(String),
    /// A shader writes a storage buffer or an image that it was given only to read.
    #[error("the shaders write {0}, which is read-only")]
    ReadOnlyStorage(String),
    /// A dispatch exceeds [`WORK_GROUP_COUNT`](crate::reflection::limits::WORK_GROUP_COUNT).
    #[error("{0:?} work groups exceed the limit of {max:?}", max = crate::reflection::limits::WORK_GROUP_COUNT)]
    TooManyWorkGroups([u32; 3]),
    /// An image would be wider or higher than [`MAX_SIZE`](crate::MAX_SIZE).
    #[error("{width} x {height} is larger than the limit of {max} x {max}", max = crate::MAX_SIZE)]
    TooLarge {
        /// The width that was asked for.
        width: u32,
        /// The height that was asked for.
        height: u32,
    },
    /// Memory could not be allocated.
    #[error("out of memory")]
    OutOfMemory,
    /// A format cannot serve where it was given.
    #[error("{format:?} cannot be the format of {purpose}")]
    WrongFormat {
        /// The format that was given.
        format: Format,
        /// What it was given for.
        purpose: &'static str,
    },
    /// A rectangle is not inside its image.
    #[error("{0:?} is not inside the image")]
    OutsideImage(Rect),
    /// A slice of bytes is too short for the pixels that it should hold.
    #[error("the pixels take {needed} bytes, but the slice has {len}")]
    ShortSlice {
        /// The bytes that the pixels take.
        needed: usize,
        /// The bytes that were given.
        len: usize,
    },
    /// Images that must go together do not.
    #[error("{0}")]
    Mismatch(&'static str),
    /// A shader's source has a fault.
    #[error("the {stage} does not compile: {log}")]
    Shader {
        /// The stage that it was compiled for.
        stage: crate::Stage,
        /// The place and the cause, as in `0:12(5): error: ...` for line 12 and column 5.
        log: String,
    },
    /// A compute shader's source has a fault. The text is like the `log` of [`Error::Shader`].
    #[error("the compute shader does not compile: {0}")]
    ComputeShader(String),
    /// A program's shaders do not fit together, or exceed a limit.
    #[error("the program does not link: {0}")]
    Link(String),
    /// A program has no such name, or never uses it.
    #[error("the program uses no {what} named `{name}`")]
    UnknownName {
        /// What was looked for.
        what: &'static str,
        /// The name that was given.
        name: String,
    },
    /// A value or a texture is of another type than its uniform.
    #[error("what was given does not fit the {ty} `{name}`")]
    UniformMismatch {
        /// The name that was given.
        name: String,
        /// The uniform's type.
        ty: crate::reflection::UniformType,
    },
    /// [`Backend::Verify`](crate::Backend::Verify) has no kernel to compare with. Other back ends interpret the draw.
    #[error("cannot compile the kernel: {0}")]
    Compile(String),
    /// With [`Backend::Verify`](crate::Backend::Verify), the back ends drew different bits. The
    /// framebuffer holds what the compiled kernel drew.
    #[error("the back ends differ: {0}")]
    BackendsDiffer(String),
}

/// The result of a call that can be refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;
