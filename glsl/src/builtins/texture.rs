//! Texture functions. A function's name spells its features, and those give its parameters.

use std::mem::offset_of;

use kiln_pipeline::ir::{self, Block, Builder, Lod, Lookup, Val};
use kiln_pipeline::{SamplerValues, TextureKind};

use crate::dialect::{Dialect, Extension};
use crate::error::{ensure, fail};
use crate::types::{SamplerType, Scalar, Type};
use crate::value::Value;
use crate::{Result, Stage, limits};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    /// With a bias, if an argument is left over.
    Implicit,
    Lod,
    Grad,
    Fetch,
    Gather,
    /// With an offset for each texel.
    GatherEach,
    QueryLod,
    Size,
    Levels,
    Samples,
}

/// One texture function, for one type of sampler.
#[derive(Clone, Copy)]
pub struct TextureCall {
    pub sampler: SamplerType,
    method: Method,
    projects: bool,
    offsets: bool,
}

/// Reads a name like `textureProjLodOffset`, from 1.30 on.
fn modern(name: &str, sampler: SamplerType, stage: Stage, dialect: Dialect) -> Option<TextureCall> {
    let (name, offsets) = name.strip_suffix("Offset").map_or((name, false), |name| (name, true));
    let is_plain = !sampler.shadow && sampler.kind != TextureKind::Rectangle;
    let queries = |offered: bool| offered && stage == Stage::Fragment;
    let method = match name {
        "texelFetch" => Method::Fetch,
        "textureSize" => Method::Size,
        "textureGather" if gathers_fully(dialect) || (is_plain && dialect.has(Extension::TextureGather)) => {
            Method::Gather
        }
        "textureGatherOffsets" if !offsets && dialect.has(Extension::GpuShader5) => Method::GatherEach,
        "textureQueryLod" if queries(dialect.has(Extension::TextureQueryLod)) => Method::QueryLod,
        "textureQueryLOD" if queries(dialect.enabled(Extension::TextureQueryLod)) => Method::QueryLod,
        "textureQueryLevels" if dialect.has(Extension::TextureQueryLevels) => Method::Levels,
        "textureSamples" if dialect.has(Extension::TextureImageSamples) => Method::Samples,
        "texture" if offsets && dialect.es && sampler.shadow && sampler.kind == TextureKind::D2Array => {
            return None;
        }
        _ => {
            return Some(TextureCall {
                offsets,
                ..with_suffixes(name.strip_prefix("texture")?, sampler, "Grad")?
            });
        }
    };
    Some(TextureCall { sampler, method, projects: false, offsets: offsets || method == Method::GatherEach })
}

/// Whether gathers can choose their channel, and compare.
fn gathers_fully(dialect: Dialect) -> bool {
    dialect.has(Extension::GpuShader5) || dialect.at_least(400, 310)
}

/// Reads a name like `shadow2DProjLod`, which spells the sampler's type too.
fn classic(name: &str, sampler: SamplerType, stage: Stage, dialect: Dialect) -> Option<TextureCall> {
    let spelled = sampler.to_string();
    let kind = spelled.strip_prefix("sampler")?.trim_end_matches("Shadow");
    let suffixes =
        name.strip_prefix(if sampler.shadow { "shadow" } else { "texture" })?.strip_prefix(kind)?;
    let has_lod = dialect.has(Extension::ShaderTextureLod);
    if let Some(suffixes) = suffixes.strip_suffix("EXT") {
        let call = with_suffixes(suffixes, sampler, "Grad")?;
        return (dialect.es && has_lod && call.method != Method::Implicit).then_some(call);
    }
    let (call, has_lod) = (with_suffixes(suffixes, sampler, "GradARB")?, has_lod && !dialect.es);
    let exists = match (sampler.kind, call.method) {
        _ if dialect.es && dialect.version >= 300 => false,
        (TextureKind::CubeArray, _) => false,
        (TextureKind::Cube, _) if sampler.shadow => false,
        (TextureKind::D1Array | TextureKind::D2Array, method)
            if method == Method::Grad || !dialect.enabled(Extension::TextureArray) =>
        {
            false
        }
        (_, Method::Grad) => has_lod,
        (_, Method::Lod) => has_lod || stage != Stage::Fragment || dialect.since(130),
        _ => true,
    };
    exists.then_some(call)
}

fn with_suffixes(suffixes: &str, sampler: SamplerType, grad: &str) -> Option<TextureCall> {
    let (rest, projects) = suffixes.strip_prefix("Proj").map_or((suffixes, false), |rest| (rest, true));
    let method = match rest {
        "" => Method::Implicit,
        "Lod" => Method::Lod,
        _ => (rest == grad).then_some(Method::Grad)?,
    };
    Some(TextureCall { sampler, method, projects, offsets: false })
}

/// The functions of this name for `sampler`, each with its parameters and its result.
pub fn overloads(
    name: &str,
    sampler: SamplerType,
    stage: Stage,
    dialect: Dialect,
) -> Vec<(TextureCall, Vec<Type>, Type)> {
    let found = modern(name, sampler, stage, dialect)
        .filter(|call| dialect.at_least(130, 300) || call.is_of_extension())
        .map(|call| (call, sampler.shadow));
    let found = found.or_else(|| classic(name, sampler, stage, dialect).map(|call| (call, false)));
    let Some((call, scalar_result)) = found.filter(|(call, _)| call.suits_sampler()) else {
        return Vec::new();
    };
    let result = match call.method {
        Method::Size => Scalar::Int.vector(call.size_axes().len() as u8),
        Method::Levels | Method::Samples => Type::INT,
        Method::QueryLod => Scalar::Float.vector(2),
        Method::Gather | Method::GatherEach => sampler.result.vector(4),
        _ => sampler.result.vector(if scalar_result { 1 } else { 4 }),
    };
    let takes_bias = stage == Stage::Fragment && call.method == Method::Implicit && call.chooses_level();
    let mut lists = call.parameter_lists();
    let takes_channel = call.gathers() && !sampler.shadow && gathers_fully(dialect);
    if let Some(optional) = takes_bias.then_some(Type::FLOAT).or(takes_channel.then_some(Type::INT)) {
        lists.extend(lists.clone().into_iter().map(|list| [list, vec![optional.clone()]].concat()));
    }
    lists.into_iter().map(|parameters| (call, parameters, result.clone())).collect()
}

impl TextureCall {
    /// The coordinates that run through an image or a volume.
    fn dimensions(self) -> u8 {
        match self.sampler.kind {
            TextureKind::D1 | TextureKind::D1Array | TextureKind::Buffer => 1,
            TextureKind::D3 | TextureKind::Cube | TextureKind::CubeArray => 3,
            _ => 2,
        }
    }

    fn is_array(self) -> bool {
        matches!(self.sampler.kind, TextureKind::D1Array | TextureKind::D2Array | TextureKind::CubeArray)
    }

    /// Whether an extension brings it, and so it exists before 1.30 too.
    fn is_of_extension(self) -> bool {
        self.sampler.kind == TextureKind::CubeArray
            || self.sampler.multisample
            || matches!(self.method, Method::Gather | Method::QueryLod | Method::Levels)
    }

    fn gathers(self) -> bool {
        matches!(self.method, Method::Gather | Method::GatherEach)
    }

    fn coordinates(self) -> u8 {
        self.dimensions() + u8::from(self.is_array())
    }

    fn has_levels(self) -> bool {
        !self.sampler.multisample
            && !matches!(self.sampler.kind, TextureKind::Rectangle | TextureKind::Buffer)
    }

    /// Whether a filtered lookup can take a bias or a level.
    fn chooses_level(self) -> bool {
        self.has_levels() && !(self.sampler.shadow && self.is_array() && self.dimensions() > 1)
    }

    fn size_axes(self) -> &'static [u8] {
        match self.sampler.kind {
            TextureKind::D1 | TextureKind::Buffer => &[0],
            TextureKind::D1Array => &[0, 2],
            TextureKind::D3 | TextureKind::D2Array | TextureKind::CubeArray => &[0, 1, 2],
            _ => &[0, 1],
        }
    }

    fn suits_sampler(self) -> bool {
        let SamplerType { kind, shadow, multisample, .. } = self.sampler;
        let (cube, filters) = (kind.is_cube(), !multisample && kind != TextureKind::Buffer);
        let method_suits = match self.method {
            Method::Size => !self.offsets,
            Method::Fetch => !shadow && !cube,
            Method::Lod => self.chooses_level() && !(shadow && cube),
            Method::Levels | Method::QueryLod => !self.offsets && self.has_levels(),
            Method::Samples => !self.offsets && multisample,
            Method::Gather | Method::GatherEach => filters && (cube || self.dimensions() == 2),
            Method::Grad => filters && !self.has_own_reference(),
            Method::Implicit => filters,
        };
        method_suits && !(self.offsets && (cube || !filters)) && !(self.projects && (cube || self.is_array()))
    }

    /// Whether the depth to compare with is an argument of its own, after the coordinates.
    fn has_own_reference(self) -> bool {
        self.sampler.shadow && (self.gathers() || self.coordinates() == 4)
    }

    /// Where else the depth to compare with stands among the coordinates.
    fn reference_index(self) -> u8 {
        self.coordinates().max(2)
    }

    /// The parameters of each overload, without a bias or a channel.
    fn parameter_lists(self) -> Vec<Vec<Type>> {
        let mut rest = match self.method {
            Method::Implicit | Method::Gather | Method::GatherEach => {
                vec![Type::FLOAT; self.has_own_reference().into()]
            }
            Method::QueryLod | Method::Levels | Method::Samples => Vec::new(),
            Method::Lod => vec![Type::FLOAT],
            Method::Grad => vec![Scalar::Float.vector(self.dimensions()); 2],
            Method::Fetch if self.sampler.multisample => vec![Type::INT],
            Method::Fetch | Method::Size => vec![Type::INT; self.has_levels().into()],
        };
        let offset = Scalar::Int.vector(self.dimensions());
        let offset =
            if self.method == Method::GatherEach { Type::Array(offset.into(), Some(4)) } else { offset };
        rest.extend(self.offsets.then_some(offset));
        let holds_reference = self.sampler.shadow && !self.has_own_reference();
        let needed = if holds_reference { self.reference_index() + 1 } else { self.coordinates() };
        let coordinates = match self.method {
            Method::Size | Method::Levels | Method::Samples => vec![None],
            Method::QueryLod => vec![Some(Scalar::Float.vector(self.dimensions()))],
            Method::Fetch => vec![Some(Scalar::Int.vector(needed))],
            _ if self.projects => [needed + 1, 4].map(|rows| Some(Scalar::Float.vector(rows))).into(),
            _ => vec![Some(Scalar::Float.vector(needed))],
        };
        let list = |coordinates| {
            [Type::Sampler(self.sampler)].into_iter().chain(coordinates).chain(rest.clone()).collect()
        };
        coordinates.into_iter().map(list).collect()
    }

    /// The position of the offset among the arguments after the sampler.
    fn offset_index(self, arguments: usize) -> Option<usize> {
        let may_precede_another = self.method == Method::Implicit || self.gathers();
        self.offsets.then(|| {
            if may_precede_another { 1 + usize::from(self.has_own_reference()) } else { arguments - 1 }
        })
    }

    /// Checks the offset and the channel. Each argument is its type, and its words if it is constant.
    pub fn check_constants(self, arguments: &[(&Type, Option<&[u32]>)], dialect: Dialect) -> Result<()> {
        if let [_, _, .., (ty, channel)] = arguments
            && self.gathers()
            && **ty == Type::INT
        {
            ensure!(channel.is_some_and(|words| words[0] < 4), "a channel must be a constant from 0 to 3");
        }
        let Some(index) = self.offset_index(arguments.len() - 1) else { return Ok(()) };
        let Some(words) = arguments[1 + index].1 else {
            let may_vary = self.method == Method::Gather && dialect.has(Extension::GpuShader5);
            return if may_vary { Ok(()) } else { fail!("a texel offset must be constant") };
        };
        let [least, most] = if self.gathers() { limits::GATHER_OFFSETS } else { limits::TEXEL_OFFSETS };
        ensure!(
            words.iter().all(|word| (least..=most).contains(&(*word as i32))),
            "a texel offset must be from {least} to {most}"
        );
        Ok(())
    }

    /// The result for texture `unit`. `arguments` follow the sampler.
    pub fn lower<'b>(
        self,
        builder: &'b Builder,
        stage: Stage,
        unit: u8,
        arguments: &[Value<'b>],
        result: &Type,
    ) -> Vec<Val<'b>> {
        if self.method == Method::Size {
            return self.size(
                builder,
                unit,
                arguments.first().map_or(builder.int(0), |level| level.words[0]),
            );
        }
        let mut arguments: Vec<&[Val<'b>]> = arguments.iter().map(|argument| &argument.words[..]).collect();
        let offset = self.offset_index(arguments.len()).map_or(&[][..], |index| arguments.remove(index));
        let zero = if self.method == Method::Fetch { builder.int(0) } else { builder.float(0.0) };
        let mut position = arguments.first().map_or_else(Vec::new, |words| words.to_vec());
        if self.projects
            && let Some(divisor) = position.pop()
        {
            let scale = divisor.recip();
            position.iter_mut().for_each(|coordinate| *coordinate = *coordinate * scale);
        }
        let reference = match self.method {
            Method::QueryLod | Method::Levels => None,
            _ if self.has_own_reference() => Some(arguments.remove(1)[0]),
            _ => self.sampler.shadow.then(|| position[usize::from(self.reference_index())]),
        };
        position.truncate(self.coordinates().into());
        let level = arguments.get(1).map_or(zero, |words| words[0]);
        let lod = match self.method {
            Method::Implicit if stage == Stage::Fragment => Lod::Implicit { bias: level },
            Method::Grad => Lod::Gradients { x: padded(arguments[1], zero), y: padded(arguments[2], zero) },
            Method::Fetch => Lod::Fetch(level),
            Method::Gather | Method::GatherEach => Lod::Gather(level.constant().unwrap_or(0) as u8),
            Method::QueryLod => Lod::Query,
            Method::Levels | Method::Samples => Lod::Counts,
            _ => Lod::Explicit(level),
        };
        let scalar = result.value().expect("lookups yield vectors").scalar;
        let sample = |offset: &[Val<'b>]| {
            let lookup = Lookup {
                unit,
                coordinates: padded(&position, zero),
                reference: reference.unwrap_or(builder.float(0.0)),
                lod,
                offset: padded(offset, builder.int(0)),
                is_scalar: *result == Type::FLOAT,
            };
            builder.sample(&lookup, scalar.ir())
        };
        match self.method {
            Method::GatherEach => offset.chunks(2).map(|offset| sample(offset)[3]).collect(),
            Method::Samples => vec![sample(offset)[1]],
            _ => sample(offset)[..result.words() as usize].into(),
        }
    }

    fn size<'b>(self, builder: &'b Builder, unit: u8, level: Val<'b>) -> Vec<Val<'b>> {
        if self.sampler.kind == TextureKind::Buffer {
            let word = offset_of!(SamplerValues, texels) as u32 / 4;
            return vec![builder.uniform(Block::Sampler(unit), word, ir::Type::Int)];
        }
        let faces = |axis| if axis == 2 && self.sampler.kind == TextureKind::CubeArray { 6 } else { 1 };
        // A sampler without mipmaps may be given only the first level; the others still have their sizes.
        let last = builder.uniform(
            Block::Sampler(unit),
            offset_of!(SamplerValues, last_level) as u32 / 4,
            ir::Type::Int,
        );
        let size = |&axis: &u8| {
            let size = builder.texture_size(unit, level, axis);
            if level.constant() == Some(0) || axis == 2 && self.sampler.kind != TextureKind::D3 {
                return size / faces(axis);
            }
            size.unsigned_shr((level - last).clamp(0, 31)).max(1)
        };
        self.size_axes().iter().map(size).collect()
    }
}

fn padded<'b, const N: usize>(words: &[Val<'b>], zero: Val<'b>) -> [Val<'b>; N] {
    std::array::from_fn(|axis| words.get(axis).copied().unwrap_or(zero))
}
