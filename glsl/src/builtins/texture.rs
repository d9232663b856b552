//! Texture functions. A function's name spells its features, and those give its parameters.

use std::mem::offset_of;

use kiln_pipeline::ir::{self, Block, Builder, Lod, Lookup, Val};
use kiln_pipeline::{SamplerValues, TextureKind};

use super::{Callee, Overload};
use crate::dialect::{Dialect, Extension};
use crate::error::{ensure, fail};
use crate::lower::Value;
use crate::tree::Expr;
use crate::types::{SamplerType, Scalar, Type};
use crate::{Result, Stage, limits};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    /// With a bias, if an argument is left over.
    Implicit,
    Lod,
    Grad,
    Fetch,
    Size,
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
fn modern(name: &str, sampler: SamplerType) -> Option<TextureCall> {
    let (name, offsets) = name.strip_suffix("Offset").map_or((name, false), |name| (name, true));
    let call = match name {
        "texelFetch" => TextureCall { sampler, method: Method::Fetch, projects: false, offsets },
        "textureSize" => TextureCall { sampler, method: Method::Size, projects: false, offsets },
        _ => with_suffixes(name.strip_prefix("texture")?, sampler, "Grad")?,
    };
    Some(TextureCall { offsets, ..call })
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

pub fn overloads(name: &str, sampler: SamplerType, stage: Stage, dialect: Dialect) -> Vec<Overload> {
    let found = modern(name, sampler).filter(|_| dialect.since(130)).map(|call| (call, sampler.shadow));
    let found = found.or_else(|| classic(name, sampler, stage, dialect).map(|call| (call, false)));
    let Some((call, scalar_result)) = found.filter(|(call, _)| call.suits_sampler()) else {
        return Vec::new();
    };
    let result = match call.method {
        Method::Size => Scalar::Int.vector(call.size_axes().len() as u8),
        _ => sampler.result.vector(if scalar_result { 1 } else { 4 }),
    };
    let takes_bias = stage == Stage::Fragment && call.method == Method::Implicit && call.chooses_level();
    let mut lists = call.parameter_lists();
    if takes_bias {
        lists.extend(lists.clone().into_iter().map(|list| [list, vec![Type::FLOAT]].concat()));
    }
    lists
        .into_iter()
        .map(|parameters| Overload { parameters, result: result.clone(), callee: Callee::Texture(call) })
        .collect()
}

impl TextureCall {
    /// The coordinates that run through an image or a volume.
    fn dimensions(self) -> u8 {
        match self.sampler.kind {
            TextureKind::D1 | TextureKind::D1Array | TextureKind::Buffer => 1,
            TextureKind::D3 | TextureKind::Cube => 3,
            _ => 2,
        }
    }

    fn is_array(self) -> bool {
        matches!(self.sampler.kind, TextureKind::D1Array | TextureKind::D2Array)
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
        self.has_levels() && !(self.sampler.shadow && self.sampler.kind == TextureKind::D2Array)
    }

    fn size_axes(self) -> &'static [u8] {
        match self.sampler.kind {
            TextureKind::D1 | TextureKind::Buffer => &[0],
            TextureKind::D1Array => &[0, 2],
            TextureKind::D3 | TextureKind::D2Array => &[0, 1, 2],
            _ => &[0, 1],
        }
    }

    fn suits_sampler(self) -> bool {
        let SamplerType { kind, shadow, multisample, .. } = self.sampler;
        let (cube, filters) = (kind == TextureKind::Cube, !multisample && kind != TextureKind::Buffer);
        let method_suits = match self.method {
            Method::Size => !self.offsets,
            Method::Fetch => !shadow && !cube,
            Method::Lod => self.chooses_level() && !(shadow && cube),
            Method::Implicit | Method::Grad => filters,
        };
        method_suits && !(self.offsets && (cube || !filters)) && !(self.projects && (cube || self.is_array()))
    }

    /// Where the depth to compare with stands among the coordinates.
    fn reference_index(self) -> u8 {
        self.coordinates().max(2)
    }

    /// The parameters of each overload, without a bias.
    fn parameter_lists(self) -> Vec<Vec<Type>> {
        let mut rest = match self.method {
            Method::Implicit => Vec::new(),
            Method::Lod => vec![Type::FLOAT],
            Method::Grad => vec![Scalar::Float.vector(self.dimensions()); 2],
            Method::Fetch if self.sampler.multisample => vec![Type::INT],
            Method::Fetch | Method::Size => vec![Type::INT; self.has_levels().into()],
        };
        rest.extend(self.offsets.then(|| Scalar::Int.vector(self.dimensions())));
        let needed = if self.sampler.shadow { self.reference_index() + 1 } else { self.coordinates() };
        let coordinates = match self.method {
            Method::Size => vec![None],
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
        self.offsets.then(|| if self.method == Method::Implicit { 1 } else { arguments - 1 })
    }

    pub fn check_offset(self, arguments: &[Expr]) -> Result<()> {
        let Some(index) = self.offset_index(arguments.len() - 1) else { return Ok(()) };
        let Some(words) = arguments[1 + index].constant() else {
            return fail!("a texel offset must be constant");
        };
        let [least, most] = limits::TEXEL_OFFSETS;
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
        let three = |words: &[Val<'b>]| std::array::from_fn(|axis| words.get(axis).copied().unwrap_or(zero));
        let mut position = arguments[0].to_vec();
        if self.projects
            && let Some(divisor) = position.pop()
        {
            let scale = divisor.recip();
            position.iter_mut().for_each(|coordinate| *coordinate = *coordinate * scale);
        }
        let level = arguments.get(1).map_or(zero, |words| words[0]);
        let lookup = Lookup {
            unit,
            coordinates: std::array::from_fn(|axis| {
                if axis < self.coordinates().into() { position[axis] } else { zero }
            }),
            reference: if self.sampler.shadow {
                position[usize::from(self.reference_index())]
            } else {
                builder.float(0.0)
            },
            lod: match self.method {
                Method::Implicit if stage == Stage::Fragment => Lod::Implicit { bias: level },
                Method::Grad => Lod::Gradients { x: three(arguments[1]), y: three(arguments[2]) },
                Method::Fetch => Lod::Fetch(level),
                _ => Lod::Explicit(level),
            },
            offset: std::array::from_fn(|axis| offset.get(axis).copied().unwrap_or(builder.int(0))),
            is_scalar: result.words() == 1,
        };
        builder.sample(&lookup, self.sampler.result.ir())[..result.words() as usize].into()
    }

    fn size<'b>(self, builder: &'b Builder, unit: u8, level: Val<'b>) -> Vec<Val<'b>> {
        if self.sampler.kind == TextureKind::Buffer {
            let word = offset_of!(SamplerValues, texels) as u32 / 4;
            return vec![builder.uniform(Block::Sampler(unit), word, ir::Type::Int)];
        }
        self.size_axes().iter().map(|axis| builder.texture_size(unit, level, *axis)).collect()
    }
}
