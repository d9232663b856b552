//! The shader IR: scalar, typed, with structured control flow. These docs are its specification.
//!
//! A [`Shader`] describes one invocation. Invocations run in groups of four *lanes*, in lock step:
//! four unrelated vertices, or the pixels of a 2x2 quad (lane = x + 2y). All four lanes start active,
//! covered or not. An expression is computed for every lane; only stores and exits heed the mask.
//!
//! Every value is one 32-bit word per lane and is defined once. It is visible from its
//! [`Statement::Let`] to the end of the body that holds it. Values that depend only on constants and
//! uniforms are *invariant*: they have no `Let`, stand in [`Shader::prologue`] and are visible
//! everywhere. Variables and arrays carry results out of nested bodies.
//!
//! No operation traps, and every index is clamped into its array. Expressions are pure; only an [`Effect`] changes
//! what other invocations see.

mod bounds;
mod builder;
mod control;
mod double;
mod effect;
mod inline;
mod interpolate;
mod liveness;
mod lookup;
mod op;
mod print;
mod prune;
mod simplify;
mod uniformity;
mod val;
mod work_group;

pub mod math;
pub mod slot;

pub use builder::{Builder, Val};
pub use control::ITERATION_LIMIT;
pub use double::{Double, DoubleOp};
pub use effect::{AtomicOp, Cell, Effect, Extent, ImageSite, Memory, Place};
pub use inline::{Environment, Outputs};
pub use interpolate::Location;
pub use lookup::{Footprint, Lod, Lookup, Site};
pub use op::{BinaryOp, FILTERED_ONE, FIXED16_ONE, UnaryOp, fixed16_from_bytes, float_to_int};
pub use uniformity::Uniformity;
pub use val::Operand;

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// The position in the shader's table of such things.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

handles! {
    /// The result of an [`Expr`].
    Value,
    /// One mutable word per lane, zero at the start.
    Variable,
    /// Mutable, indexable words per lane, zero at the start.
    Array,
    /// Names a block or loop that [`Statement::Exit`] can leave.
    Label
}

/// How a word is understood.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Float,
    /// Signed or unsigned, as the operation says.
    Int,
    /// All ones or all zeros.
    Bool,
    /// Two 16-bit colour channels, with [`FIXED16_ONE`] for 1.0. A colour is (red, blue), (green, alpha).
    Fixed16,
}

/// How a varying changes across a primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Interpolation {
    Perspective,
    Linear,
    /// The provoking vertex's word, of any type.
    Flat,
}

/// What an invocation is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Input {
    /// A component of a vertex attribute: a float, or an integer for integer formats. Before linking,
    /// `index` names the attribute; afterwards it is a position in the key's list of arrays.
    Attribute {
        index: u16,
        component: u8,
    },
    /// Channels `half` and `half + 2` of an attribute of four normalised bytes, as a word of 16-bit fixed point.
    AttributeFixed16 {
        index: u16,
        half: u8,
    },
    /// The `n`th word of the position array's element, for passes that read what another captured.
    Word(u16),
    VertexId,
    InstanceId,
    /// Before linking, `slot` is one of [`slot`]; afterwards it is a word of the vertex record.
    Varying {
        slot: u16,
        interpolation: Interpolation,
    },
    /// A varying, taken at a covered place in the pixel. Only before linking.
    Centroid {
        slot: u16,
        interpolation: Interpolation,
    },
    /// A varying, taken at the pixel's centre even if each sample is shaded. Only before linking.
    Centre {
        slot: u16,
        interpolation: Interpolation,
    },
    /// A varying, taken at the sample. Only before linking, like the five below. A shader that reads this or
    /// one of the next two runs for each sample.
    AtSample {
        slot: u16,
        interpolation: Interpolation,
    },
    SampleId,
    /// Within the pixel, from 0 to 1.
    SamplePosition(u8),
    /// One bit for each covered sample that this invocation shades.
    SampleMaskIn,
    /// How many samples are rasterized in each pixel.
    SampleCount,
    /// 1/w at the pixel's centre, even if each sample is shaded.
    CentreW,
    /// One bit for each sample that the primitive covers. Only after linking, and with multisampling.
    Coverage,
    /// Window x, y, z and 1/w at the pixel's centre.
    FragCoord(u8),
    FrontFacing,
    /// True in a lane that only fills up a vector or a quad.
    Helper,
    /// An axis of a compute invocation's place in its work group. Only before linking.
    LocalId(u8),
    /// The same place as one number, in which x changes fastest. Only before linking.
    LocalIndex,
    /// An axis of the work group's place in the dispatch.
    GroupId(u8),
    GroupCount(u8),
    /// The lane's number among those that run a work group together. Only after linking.
    Lane,
}

/// What an invocation yields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Output {
    /// Clip-space x, y, z, w.
    Position(u8),
    /// Before linking, one of [`slot`]; afterwards a word of the vertex record.
    Varying(u16),
    /// A channel of a colour output: a float, or an integer for an integer target. After linking, the
    /// colour for an RGBA8 target is two fixed-point words, in channels 0 and 1.
    Color {
        target: u8,
        channel: u8,
    },
    /// The second source colour of dual-source blending, in the same form.
    SecondColor(u8),
    Depth,
    /// False discards the fragment.
    Keep,
    /// Bit `n` clear drops sample `n`.
    SampleMask,
    /// If it is there, with any value, depth and stencil are tested and written before the shader runs.
    EarlyTests,
}

/// A block of uniform words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Block {
    /// The draw's [`Parameters`](crate::Parameters).
    Parameters,
    /// One of the draw's uniform blocks. Words beyond its end read as zero.
    User(u8),
    /// The [`SamplerValues`](crate::SamplerValues) of a texture unit.
    Sampler(u8),
    /// The words that linking gathered from the other blocks; the only block a back end sees.
    Gathered,
}

/// A computation without side effects.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Const(u32),
    Input(Input),
    Uniform {
        block: Block,
        word: u32,
    },
    /// Word `base + min(index, len - 1)`, with `index` unsigned.
    UniformAt {
        block: Block,
        base: u32,
        len: u32,
        index: Value,
    },
    Unary(UnaryOp, Value),
    Binary(BinaryOp, Value, Value),
    /// `a * b + c`, rounded once.
    MulAdd(Value, Value, Value),
    /// Condition, value if true, value if false.
    Select(Value, Value, Value),
    /// Lane `i` takes lane `pattern[i]` of the operand. For fragment shaders only.
    Shuffle([u8; 4], Value),
    Load(Variable),
    /// Element `min(index, len - 1)`, with `index` unsigned.
    LoadAt(Array, Value),
    /// Four results, read with [`Expr::Part`]. Only before linking.
    Sample(Box<Lookup<Value>>),
    /// Width (axis 0), height (1) or number of slices (2) of a level; as floats, 65536 times the width (3)
    /// or the height (4).
    TextureSize {
        unit: u8,
        level: Value,
        axis: u8,
    },
    /// One channel of a texel, converted like a vertex attribute; decoded if it is sRGB; of any other
    /// texel of [bytes](crate::Format::is_bytes), all of them.
    /// `x` and `y` are clamped as unsigned numbers. Of a multisampled texture, `slice` is four times
    /// the slice plus the sample.
    Texel {
        site: Site<Value>,
        channel: u8,
    },
    /// Four texels of bytes, filtered into two fixed-point words that are read with [`Expr::Part`] and have [`FILTERED_ONE`]
    /// for 1.0, and 0 for missing channels. `x` and `y` are 16.16 fixed point from the first texel's centre. A
    /// neighbour beyond an edge is the texel at the opposite edge if that axis repeats, else at the same.
    Bilinear {
        site: Site<Value>,
        repeat: [bool; 2],
    },
    /// Part `4 * tap + channel` is the [`Expr::Texel`] of tap `column + 2 * row`. Not for multisampled textures.
    Taps(Footprint<Value>),
    /// The same taps in the sampler's [`filtered_format`](crate::SamplerKey::filtered_format), filtered by
    /// `fma(b - a, weight, a)` across and then, if the footprint has two [axes](Footprint::axes), up.
    /// Each channel is a part.
    Filtered {
        footprint: Footprint<Value>,
        weights: [Value; 2],
    },
    Double(DoubleOp, Box<[Value]>),
    /// A word of memory, as it is at the `Let`.
    Read(Place<Value>),
    /// Four channels, read with [`Expr::Part`]. Only before linking.
    ReadImage(ImageSite<Value>),
    Extent(Memory, Extent),
    Part(Value, u8),
}

/// One step of a body.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Statement {
    Let(Value),
    Store(Variable, Value),
    StoreAt {
        array: Array,
        index: Value,
        value: Value,
    },
    /// Happens in the active lanes where `when` holds.
    Effect {
        when: Value,
        effect: Box<Effect<Value>>,
    },
    /// Runs each arm that has an active lane.
    If {
        condition: Value,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    Block {
        label: Label,
        body: Vec<Statement>,
    },
    /// Repeats until no lane is active.
    Loop {
        label: Label,
        body: Vec<Statement>,
    },
    /// Makes the active lanes wait for the end of the labelled block or loop. It ends its body, and a
    /// body is left as soon as it has no active lane.
    Exit(Label),
}

/// A finished shader, with nothing in it that its outputs and effects do not need.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Shader {
    /// Every value's definition; operands come before their users.
    pub values: Vec<(Expr, Type)>,
    pub variables: Vec<Type>,
    /// The length of each array.
    pub arrays: Vec<u32>,
    /// The length of each [`Memory::Shared`].
    pub shared: Vec<u32>,
    pub labels: u32,
    /// The invariant values, in order.
    pub prologue: Vec<Value>,
    pub body: Vec<Statement>,
    /// Read after the body has run.
    pub outputs: Vec<(Output, Value)>,
}

impl Shader {
    pub fn expr(&self, value: Value) -> &Expr {
        &self.values[value.index()].0
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.values[value.index()].1
    }

    pub fn output(&self, wanted: Output) -> Option<Value> {
        self.outputs.iter().find(|(output, _)| *output == wanted).map(|(_, value)| *value)
    }

    /// Every effect, in the order of the text.
    pub fn effects(&self) -> Vec<&Effect<Value>> {
        let mut effects = Vec::new();
        Statement::walk(&self.body, &mut |statement| {
            if let Statement::Effect { effect, .. } = statement {
                effects.push(&**effect);
            }
        });
        effects
    }

    /// Every input that the shader reads, perhaps more than once.
    pub fn inputs(&self) -> impl Iterator<Item = Input> {
        self.values.iter().filter_map(|(expr, _)| match expr {
            Expr::Input(input) => Some(*input),
            _ => None,
        })
    }
}

impl Statement {
    /// Calls `visit` on each value that the statement itself reads.
    pub fn for_each_read(&self, shader: &Shader, mut visit: impl FnMut(Value)) {
        match *self {
            Self::Let(value) => shader.expr(value).for_each_operand(visit),
            Self::Store(_, value) | Self::If { condition: value, .. } => visit(value),
            Self::StoreAt { index, value, .. } => [index, value].into_iter().for_each(visit),
            Self::Effect { when, ref effect } => {
                visit(when);
                effect.map(visit);
            }
            Self::Block { .. } | Self::Loop { .. } | Self::Exit(_) => {}
        }
    }

    /// The variable that the statement itself stores to.
    pub fn stored_variable(&self) -> Option<Variable> {
        match self {
            Self::Store(variable, _) => Some(*variable),
            Self::Effect { effect, .. } => effect.result(),
            _ => None,
        }
    }

    /// Calls `visit` on each statement of `body` and of the bodies within it.
    pub fn walk<'a>(body: &'a [Statement], visit: &mut impl FnMut(&'a Statement)) {
        for statement in body {
            visit(statement);
            match statement {
                Statement::If { then, otherwise, .. } => {
                    Self::walk(then, visit);
                    Self::walk(otherwise, visit);
                }
                Statement::Block { body, .. } | Statement::Loop { body, .. } => Self::walk(body, visit),
                _ => {}
            }
        }
    }
}

impl Expr {
    /// The same expression with each operand replaced.
    pub fn map_operands(&self, mut f: impl FnMut(Value) -> Value) -> Expr {
        match *self {
            Expr::Const(_) | Expr::Input(_) | Expr::Uniform { .. } | Expr::Load(_) | Expr::Extent(..) => {
                self.clone()
            }
            Expr::UniformAt { block, base, len, index } => {
                Expr::UniformAt { block, base, len, index: f(index) }
            }
            Expr::Unary(op, a) => Expr::Unary(op, f(a)),
            Expr::Binary(op, a, b) => Expr::Binary(op, f(a), f(b)),
            Expr::MulAdd(a, b, c) => Expr::MulAdd(f(a), f(b), f(c)),
            Expr::Select(condition, a, b) => Expr::Select(f(condition), f(a), f(b)),
            Expr::Shuffle(pattern, a) => Expr::Shuffle(pattern, f(a)),
            Expr::LoadAt(array, index) => Expr::LoadAt(array, f(index)),
            Expr::Sample(ref lookup) => Expr::Sample(Box::new(lookup.map(f))),
            Expr::TextureSize { unit, level, axis } => Expr::TextureSize { unit, level: f(level), axis },
            Expr::Texel { site, channel } => Expr::Texel { site: site.map(f), channel },
            Expr::Bilinear { site, repeat } => Expr::Bilinear { site: site.map(f), repeat },
            Expr::Taps(footprint) => Expr::Taps(footprint.map(f)),
            Expr::Filtered { footprint, weights } => {
                Expr::Filtered { footprint: footprint.map(&mut f), weights: weights.map(f) }
            }
            Expr::Double(op, ref words) => Expr::Double(op, words.iter().copied().map(f).collect()),
            Expr::Read(place) => Expr::Read(place.map(f)),
            Expr::ReadImage(site) => Expr::ReadImage(site.map(f)),
            Expr::Part(whole, part) => Expr::Part(f(whole), part),
        }
    }

    pub fn for_each_operand(&self, mut f: impl FnMut(Value)) {
        self.map_operands(|operand| {
            f(operand);
            operand
        });
    }

    pub fn all_operands(&self, mut test: impl FnMut(Value) -> bool) -> bool {
        let mut all = true;
        self.for_each_operand(|operand| all &= test(operand));
        all
    }

    /// Whether it reads texture memory, which makes it too dear to compute unasked.
    pub fn reads_texels(&self) -> bool {
        matches!(self, Expr::Sample(_)) || self.site().is_some()
    }

    /// Whether it reads what an [`Effect`] can change.
    pub fn reads_memory(&self) -> bool {
        matches!(self, Expr::Read(_) | Expr::ReadImage(_))
    }

    /// Where an expanded lookup reads.
    pub fn site(&self) -> Option<Site<Value>> {
        match *self {
            Expr::Texel { site, .. } | Expr::Bilinear { site, .. } => Some(site),
            Expr::Taps(footprint) | Expr::Filtered { footprint, .. } => Some(footprint.site),
            _ => None,
        }
    }
}
