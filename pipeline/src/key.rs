//! The key of a kernel: all that its code depends on, and nothing else.

use std::sync::Arc;

use crate::ir::Memory;
use crate::{
    Attribute, FIXED_TEXTURE_UNITS, Format, IDENTITY, ImageKey, MAX_LIGHTS, Matrix, Mode, Parameters,
    SamplerKey, Shaders, Shape, State, TargetKey,
};

/// Canonical state and shaders, with what a draw needs to know of them.
#[derive(Debug)]
pub struct Shading {
    pub state: State,
    pub shaders: Shaders,
    /// One bit for each attribute that may be read.
    pub attributes: u64,
    /// The numbers of the textures that are needed, in order.
    pub textures: Vec<u8>,
    /// The buffers and images that are needed, in order, each with whether it is written.
    pub memories: Vec<(Memory, bool)>,
    /// One bit for each unit whose texture matrix applies.
    coordinate_sets: u8,
    drawn_as: [bool; 3],
    hash: u64,
}

impl Shading {
    /// For drawing primitives of `shape`.
    pub fn for_drawing(state: &State, shaders: &Shaders, shape: Shape) -> Self {
        let mut shaders = shaders.clone();
        let state = state.canonical(shape, &mut shaders);
        let reads_everything = shaders.fragment.is_some();
        let drawn_as = state.drawn_as(shape);
        let mut shading = Self::new(state, shaders, reads_everything, drawn_as);
        if shape == Shape::Triangle && (drawn_as[0] || drawn_as[1]) {
            shading.attributes |= 1 << Attribute::EDGE_FLAG.index();
        }
        shading
    }

    /// For running the vertex stage alone.
    pub fn for_capture(state: &State, shaders: &Shaders) -> Self {
        let mut vertex_state = State::default();
        if shaders.vertex.is_none() {
            vertex_state.fixed = state.fixed;
        }
        vertex_state.fixed.units.iter_mut().for_each(|unit| unit.env = None);
        Self::new(
            vertex_state,
            Shaders { vertex: shaders.vertex.clone(), ..Shaders::default() },
            true,
            [false; 3],
        )
    }

    fn new(state: State, shaders: Shaders, reads_everything: bool, drawn_as: [bool; 3]) -> Self {
        let fixed = &state.fixed;
        let enabled = (0..FIXED_TEXTURE_UNITS)
            .fold(0, |mask, unit| mask | u8::from(fixed.units[unit].env.is_some()) << unit);
        let stages = [&shaders.vertex, &shaders.fragment];
        let needed =
            stages.into_iter().flatten().fold(u128::from(enabled), |mask, shader| mask | shader.textures());
        let textures = (0..u128::BITS as u8).filter(|unit| needed >> unit & 1 != 0).collect();
        let present = || stages.into_iter().flatten();
        let used: std::collections::BTreeSet<_> = present().flat_map(|shader| shader.memories()).collect();
        let memories = used.into_iter().map(|it| (*it, present().any(|shader| shader.writes(*it))));
        let memories =
            memories.chain(state.count_fragments.then_some((Memory::FragmentCount, true))).collect();
        let (attributes, coordinate_sets) = match &shaders.vertex {
            Some(shader) => (shader.attributes(), 0),
            None => {
                let sets = if reads_everything { u8::MAX } else { enabled };
                (fixed_attributes(&state, sets, reads_everything), sets)
            }
        };
        Self {
            hash: crate::hash(&(&state, &shaders)),
            state,
            shaders,
            attributes,
            textures,
            memories,
            coordinate_sets,
            drawn_as,
        }
    }
}

fn fixed_attributes(state: &State, coordinate_sets: u8, reads_everything: bool) -> u64 {
    let fixed = &state.fixed;
    let colored = state.alpha_test.is_some()
        || state.raster.alpha_to_coverage
        || state.targets.iter().any(|target| target.write != [false; 4]);
    let colored = (colored || reads_everything)
        && fixed.lighting.is_none_or(|lighting| lighting.color_material.is_some());
    let wanted = [
        (Attribute::POSITION, true),
        (Attribute::NORMAL, fixed.uses_normals()),
        (Attribute::COLOR, colored),
        (Attribute::SECONDARY_COLOR, fixed.lighting.is_none() && (fixed.color_sum || reads_everything)),
        (Attribute::FOG_COORD, fixed.fog_from_coord),
    ];
    let materials = if fixed.lighting.is_some() { u64::MAX << Attribute::WITH_CURRENT_VALUE } else { 0 };
    let coordinates = u64::from(coordinate_sets) << Attribute::tex_coord(0).index();
    wanted
        .iter()
        .fold(materials | coordinates, |mask, (attribute, read)| mask | u64::from(*read) << attribute.index())
}

impl PartialEq for Shading {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash && self.state == other.state && self.shaders == other.shaders
    }
}

impl Eq for Shading {}

impl std::hash::Hash for Shading {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.hash);
    }
}

/// The layout of one vertex array. An array that follows the instance has stride 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ArrayKey {
    pub attribute: Attribute,
    pub format: Format,
    pub stride: u32,
}

/// The few facts about [`Parameters`] that are worth a kernel of their own. Masks have a bit per light or unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Traits {
    pub positional_lights: u8,
    pub spot_lights: u8,
    pub attenuated_lights: u8,
    pub texture_matrices: u8,
    /// Those that change q.
    pub projective_matrices: u8,
    /// The matrices leave w as it is, as those of flat drawing do.
    pub affine: bool,
    /// Normals go through a model-view matrix that changes w.
    pub projective_normals: bool,
    pub wide_lines: bool,
    pub wide_points: bool,
    pub attenuated_points: bool,
}

impl Traits {
    #[inline(always)]
    pub fn of(shading: &Shading, parameters: &Parameters) -> Self {
        const UNATTENUATED: [f32; 3] = [1.0, 0.0, 0.0];
        let mut traits = Self::default();
        if let Some(lighting) = &shading.state.fixed.lighting {
            for index in (0..MAX_LIGHTS).filter(|index| lighting.lights[*index]) {
                let light = &parameters.lights[index];
                let positional = light.position[3] != 0.0;
                traits.positional_lights |= u8::from(positional) << index;
                traits.spot_lights |= u8::from(light.spot_cutoff != 180.0) << index;
                traits.attenuated_lights |=
                    u8::from(positional && light.attenuation != UNATTENUATED) << index;
            }
        }
        let keeps_w = |matrix: &Matrix| matrix.map(|column| column[3]) == [0.0, 0.0, 0.0, 1.0];
        for unit in crate::bits(shading.coordinate_sets.into()) {
            traits.texture_matrices |= u8::from(parameters.units[unit].matrix != IDENTITY) << unit;
            traits.projective_matrices |= u8::from(!keeps_w(&parameters.units[unit].matrix)) << unit;
        }
        if shading.shaders.vertex.is_none() {
            let affine_model_view = keeps_w(&parameters.model_view);
            traits.affine = affine_model_view && keeps_w(&parameters.projection);
            traits.projective_normals = !affine_model_view
                && (shading.state.fixed.lighting.is_some() || shading.coordinate_sets != 0);
        }
        let [points, lines, _] = shading.drawn_as;
        let point = &parameters.point;
        traits.wide_lines = lines && parameters.line_width >= 1.5;
        traits.attenuated_points =
            points && shading.shaders.vertex.is_none() && point.attenuation != UNATTENUATED;
        traits.wide_points = points && point.size.min(point.max_size).max(point.min_size) != 1.0;
        traits
    }
}

/// What a kernel does with its vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Job {
    Draw(Mode),
    /// Stores the vertex stage's outputs as they are.
    Capture,
    /// Runs the vertex stage, which is a compute shader, in work groups of this size.
    Compute([u16; 3]),
}

/// Equal keys get the same kernel. The index type is not here: see `docs/architecture.md`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    pub job: Job,
    /// In the order of their attributes.
    pub arrays: Vec<ArrayKey>,
    /// With their units, in order.
    pub samplers: Vec<(u8, SamplerKey)>,
    /// With their numbers, in order.
    pub images: Vec<(u8, ImageKey)>,
    pub targets: TargetKey,
    pub traits: Traits,
    pub shading: Arc<Shading>,
}

impl Key {
    pub fn sampler(&self, unit: u8) -> &SamplerKey {
        let (_, sampler) =
            self.samplers.iter().find(|(at, _)| *at == unit).expect("the key has every needed texture");
        sampler
    }

    pub fn image(&self, number: u8) -> ImageKey {
        self.images.iter().find(|(at, _)| *at == number).expect("the key has every needed image").1
    }

    /// The position of an attribute's array in `arrays`.
    pub fn array_of(&self, attribute: usize) -> Option<usize> {
        self.arrays.iter().position(|array| array.attribute.index() == attribute)
    }

    /// A short name for profilers.
    pub fn name(&self) -> String {
        let job = match self.job {
            Job::Draw(mode) => format!("{mode:?}"),
            Job::Capture => "Capture".into(),
            Job::Compute(_) => "Compute".into(),
        };
        let arrays = self
            .arrays
            .iter()
            .map(|array| format!("_{:?}x{}", array.format.component(), array.format.channels()));
        format!("kiln_{job}{}_{:08x}", arrays.collect::<String>(), crate::hash(self) as u32)
    }
}

/// One line for each part, with the state that is at its default left out.
impl std::fmt::Display for Key {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(f, "job: {:?}", self.job)?;
        for ArrayKey { attribute, format, stride } in &self.arrays {
            writeln!(f, "{attribute}: {format:?}, stride {stride}")?;
        }
        for (unit, sampler) in &self.samplers {
            writeln!(f, "texture {unit}: {sampler:?}")?;
        }
        for (number, image) in &self.images {
            writeln!(f, "image {number}: {image:?}")?;
        }
        for (target, format) in
            self.targets.colors.iter().enumerate().filter_map(|(target, format)| Some((target, (*format)?)))
        {
            writeln!(f, "colour {target}: {format:?}, {:?}", self.shading.state.targets[target])?;
        }
        let (state, default) = (&self.shading.state, State::default());
        macro_rules! unless_default {
            ($($value:expr, $default:expr => $name:literal;)*) => {
                $(if $value != $default { writeln!(f, "{}: {:?}", $name, $value)?; })*
            };
        }
        unless_default! {
            self.targets.multisampled, false => "multisampled";
            state.depth.filter(|_| self.targets.depth), None => "depth";
            state.stencil.filter(|_| self.targets.stencil), None => "stencil";
            state.alpha_test, None => "alpha test";
            state.logic_op, None => "logic op";
            state.clamp_fragment_color, false => "clamps colour";
            state.count_samples, false => "counts samples";
            state.count_fragments, false => "counts fragments";
            state.raster, default.raster => "raster";
            state.fixed, default.fixed => "fixed function";
            self.shading.shaders, Shaders::default() => "shaders";
            self.traits, Traits::default() => "traits";
        }
        Ok(())
    }
}
