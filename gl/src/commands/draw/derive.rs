//! Turns GL state into kiln's. This runs only for a draw that follows a change.

use gl::*;
use kiln::{Attribute, CombineSource, FIXED_TEXTURE_UNITS, Normals, Pipeline, State, TexEnv};

use crate::commands::shaders::Usage;
use crate::context::Context;
use crate::objects::vertex_array::slots_feeding;
use crate::prelude::*;
use crate::vertices::runs::Joins;

impl Context {
    #[inline]
    pub fn refresh_derived(&mut self) -> Result {
        if self.stale { self.derive_again() } else { Ok(()) }
    }

    fn derive_again(&mut self) -> Result {
        let _floats = kiln_host::DefaultFloats::enter();
        let usage = self.program_usage()?.unwrap_or_default();
        let state = self.derive_state_for(&usage)?;
        if (&state, usage.serial) != (&self.derived.state, self.derived.serial) {
            self.derived.pipeline = self.program_pipeline(&state).unwrap_or_else(|| Pipeline::new(&state));
            self.derived.uses_storage =
                self.draw_executable().is_some_and(|it| !it.program.linked().memories().is_empty());
            (self.derived.state, self.derived.serial) = (state, usage.serial);
        }
        self.derived.is_streamed = self.uses_stages() || self.derived.uses_storage;
        self.derived.discards = self.settings.enables.on::<RASTERIZER_DISCARD>();
        let derived = &mut self.derived;
        derived.has_vertex_shader = usage.has_vertex_shader;
        derived.slots = slots_feeding(match usage.has_vertex_shader {
            true => usage.attributes,
            false => fixed_attributes(&derived.state, usage.has_fragment_shader || self.feedback.is_active()),
        });
        derived.is_skipped =
            self.queries.condition_failed() || self.api != Api::Compatibility && !usage.has_vertex_shader;
        let observed = self.feedback.is_active() || self.queries.counts(PRIMITIVES_GENERATED);
        derived.is_plain = !(derived.is_skipped || derived.is_streamed || derived.discards || observed);
        derived.joins = if derived.is_plain { Joins::under(&derived.state.raster) } else { Joins::default() };
        // A buffer texture is a copy, which each draw must renew if nothing tells of changes.
        self.stale = usage.samplers.iter().any(|sampler| sampler.2 == TEXTURE_BUFFER)
            && self.shared.has_coherent_mappings;
        Ok(())
    }

    /// The state of a draw, with its target and textures prepared.
    pub fn derive_state(&mut self) -> Result<State> {
        self.stale = true;
        let usage = self.program_usage()?.unwrap_or_default();
        self.derive_state_for(&usage)
    }

    fn derive_state_for(&mut self, usage: &Usage) -> Result<State> {
        let mut state = self.plain_state();
        if usage.has_vertex_shader {
            state.fixed.two_sided = self.settings.enables.on::<VERTEX_PROGRAM_TWO_SIDE>();
            state.raster.points.size_from_shader = !self.version.has(Feature::PointSizeSwitch)
                || self.settings.enables.on::<PROGRAM_POINT_SIZE>();
        }
        self.derive_parameters();
        self.prepare_target(&mut state)?;
        if !usage.has_fragment_shader {
            self.prepare_units(&mut state)?;
        }
        for &(slot, unit, target) in &usage.samplers {
            self.prepare_texture(slot.into(), unit.into(), target)?;
        }
        Ok(state)
    }

    /// The state as far as it does not depend on the framebuffer, the textures or the program.
    pub fn plain_state(&self) -> State {
        let (settings, mut state) = (&self.settings, State::default());
        let (enables, color) = (&settings.enables, &settings.color);
        self.derive_shading(&mut state.fixed);
        self.derive_raster(&mut state.raster);
        state.alpha_test = enables.on::<ALPHA_TEST>().then_some(color.alpha_compare);
        state.stencil = enables.on::<STENCIL_TEST>().then_some(settings.stencil);
        state.depth = enables.on::<DEPTH_TEST>().then_some(settings.depth.0);
        state.logic_op = enables.on::<COLOR_LOGIC_OP>().then_some(color.logic_op);
        for (index, target) in state.targets.iter_mut().enumerate() {
            target.blend = (enables.blend >> index & 1 != 0).then_some(color.blends[index]);
            target.write = color.writes[index];
        }
        state.clamp_fragment_color = self.clamps(color.fragment_clamp);
        state.count_samples = self.queries.counts_samples();
        state.count_fragments = self.queries.counts(FRAGMENT_SHADER_INVOCATIONS);
        state
    }

    fn derive_shading(&self, fixed: &mut kiln::FixedFunction) {
        let (enables, settings) = (&self.settings.enables, &self.settings.lighting);
        if enables.on::<LIGHTING>() {
            let lighting = fixed.lighting.insert(kiln::Lighting::default());
            lighting.lights = std::array::from_fn(|light| enables.eight::<LIGHT0>() >> light & 1 != 0);
            lighting.local_viewer = settings.local_viewer;
            lighting.separate_specular = settings.separate_specular;
            lighting.color_material = enables.on::<COLOR_MATERIAL>().then_some(settings.color_material);
            fixed.two_sided = settings.two_sided;
        }
        fixed.unclamped_colors = !self.clamps(settings.vertex_clamp);
        fixed.normals = match (enables.on::<NORMALIZE>(), enables.on::<RESCALE_NORMAL>()) {
            (true, _) => Normals::Normalized,
            (false, true) => Normals::Rescaled,
            (false, false) => Normals::Unchanged,
        };
        for (index, unit) in
            fixed.units.iter_mut().enumerate().filter(|(index, _)| enables.unit_generates(*index) != 0)
        {
            let modes = self.settings.texturing.units[index].generate;
            unit.generate = std::array::from_fn(|axis| {
                (enables.unit_generates(index) >> axis & 1 != 0).then_some(modes[axis])
            });
        }
        fixed.color_sum = enables.on::<COLOR_SUM>();
        fixed.fog = enables.on::<FOG>().then_some(self.settings.fog.mode);
        fixed.fog_from_coord = self.settings.fog.from_coord;
    }

    fn derive_raster(&self, raster: &mut kiln::Raster) {
        let (settings, enables) = (&self.settings, &self.settings.enables);
        raster.cull = enables.on::<CULL_FACE>().then_some(settings.polygon.cull);
        raster.front_is_clockwise = settings.polygon.front_is_clockwise;
        raster.flat_shading = settings.lighting.flat;
        raster.provoking_vertex = settings.lighting.provoking_vertex;
        raster.polygon_modes = settings.polygon.modes;
        raster.polygon_offset = [
            enables.on::<POLYGON_OFFSET_POINT>(),
            enables.on::<POLYGON_OFFSET_LINE>(),
            enables.on::<POLYGON_OFFSET_FILL>(),
        ];
        raster.polygon_stipple = enables.on::<POLYGON_STIPPLE>();
        raster.polygon_smooth = enables.on::<POLYGON_SMOOTH>();
        raster.cut_at_viewport = self.version.has(Feature::CutAtViewport);
        raster.line_stipple = enables.on::<LINE_STIPPLE>();
        raster.line_smooth = enables.on::<LINE_SMOOTH>();
        raster.points = settings.points;
        raster.points.smooth = enables.on::<POINT_SMOOTH>();
        raster.points.sprite = self.api != Api::Compatibility || enables.on::<POINT_SPRITE>();
        raster.clip_planes = enables.eight::<CLIP_PLANE0>();
        raster.depth_clamp = enables.on::<DEPTH_CLAMP>();
        raster.depth_zero_to_one = settings.transform.depth_zero_to_one;
        raster.flip_y = settings.transform.flip_y;
        raster.single_sample = !enables.on::<MULTISAMPLE>();
        if enables.on::<MULTISAMPLE>() {
            raster.alpha_to_coverage = enables.on::<SAMPLE_ALPHA_TO_COVERAGE>();
            raster.alpha_to_one = enables.on::<SAMPLE_ALPHA_TO_ONE>();
            raster.sample_shading =
                enables.on::<SAMPLE_SHADING>() && settings.multisample.least_shaded > 0.25;
            raster.mask_samples = enables.on::<SAMPLE_COVERAGE>() || enables.on::<SAMPLE_MASK>();
        }
    }

    /// Sets the parameters that depend on more than one setting.
    fn derive_parameters(&mut self) {
        let (settings, clamps) = (&self.settings, self.clamps(self.settings.color.fragment_clamp));
        let clamp = |channel: f32| if clamps { channel.clamp(0.0, 1.0) } else { channel };
        self.parameters.scissor = self.scissor_rect();
        for index in 1..kiln::MAX_VIEWPORTS {
            self.parameters.other_viewports[index - 1].scissor = self.scissor_of(index);
        }
        let parameters = &mut self.parameters;
        parameters.alpha_reference = clamp(settings.color.alpha_reference);
        parameters.blend_color = settings.color.blend_color;
        parameters.fog.color = settings.fog.color.map(clamp);
        for (unit, given) in parameters.units.iter_mut().zip(&settings.texturing.units) {
            unit.color = given.color.map(clamp);
        }
        let multisample = &settings.multisample;
        parameters.sample_mask =
            if settings.enables.on::<SAMPLE_MASK>() { multisample.mask } else { u32::MAX };
        if settings.enables.on::<SAMPLE_COVERAGE>() {
            let covered = (1 << (multisample.coverage * 4.0).round() as u32) - 1;
            parameters.sample_mask &= if multisample.invert_coverage { !covered } else { covered };
        }
    }

    /// Turns on the fixed-function units whose texture is enabled and complete.
    fn prepare_units(&mut self, state: &mut State) -> Result {
        let mut active = 0u8;
        for index in 0..FIXED_TEXTURE_UNITS {
            let Some(target) = self.settings.enables.unit_target(index) else { continue };
            if let Some(channels) = self.prepare_texture(index, index, target)? {
                state.fixed.units[index].channels = channels;
                state.fixed.units[index].env = Some(self.settings.texturing.units[index].env());
                active |= 1 << index;
            }
        }
        for unit in &mut state.fixed.units {
            unit.env.take_if(|env| units_read_by(env) & !active != 0);
        }
        Ok(())
    }
}

/// One bit for each attribute that the fixed-function vertex stage may read. With `all_outputs`, what it
/// gives is not only for the fixed-function fragment stage.
fn fixed_attributes(state: &State, all_outputs: bool) -> u64 {
    let fixed = &state.fixed;
    let generates = fixed.units.iter().any(|unit| unit.generate != [None; 4]);
    let named = [
        (Attribute::POSITION, true),
        (Attribute::COLOR, true),
        (Attribute::NORMAL, fixed.lighting.is_some() || generates),
        (Attribute::SECONDARY_COLOR, fixed.color_sum || all_outputs),
        (Attribute::FOG_COORD, fixed.fog_from_coord),
    ];
    let units = fixed
        .units
        .iter()
        .enumerate()
        .map(|(n, unit)| (Attribute::tex_coord(n), unit.env.is_some() || all_outputs));
    named
        .into_iter()
        .chain(units)
        .fold(0, |bits, (attribute, read)| bits | u64::from(read) << attribute.index())
}

/// One bit for each unit that a combiner names. If one of them is off, so is the combiner.
fn units_read_by(env: &TexEnv) -> u8 {
    use kiln::CombineOp::{Interpolate, Replace};
    let TexEnv::Combine { color, alpha } = env else { return 0 };
    let used = [color, alpha].into_iter().flat_map(|combiner| {
        &combiner.arguments[..match combiner.op {
            Replace => 1,
            Interpolate => 3,
            _ => 2,
        }]
    });
    used.fold(
        0,
        |units, argument| {
            if let CombineSource::Unit(unit) = argument.source { units | 1 << unit } else { units }
        },
    )
}
