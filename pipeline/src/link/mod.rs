//! Turns a key into a plan: builds both stages, joins them, and settles what each later stage does.

mod cost;
mod coverage;
mod effects;
mod finish;
mod images;
mod uniforms;
mod varyings;

use std::array;

pub use varyings::Varyings;

use crate::ir::math::{dot, inverse, transform};
use crate::ir::{Builder, Environment, Input, Lod, Lookup, Output, Outputs, Statement, Type, Val, slot};
use crate::shading::color::Color;
use crate::shading::{self, floats, matrix, sampling};
use crate::{
    Attribute, BlendFactor, ColorPlan, Conversion, DEPTH, DrawPlan, Expansion, Format, Job, Key, MAX_TARGETS,
    Mode, Plan, STENCIL, Shape, parameter_word,
};

impl Plan {
    pub fn new(key: Key) -> Self {
        let builder = Builder::new();
        let outputs = match &key.shading.shaders.vertex {
            Some(shader) => builder.inline(
                &effects::expanded(shader, &key),
                &mut VertexEnvironment { builder: &builder, key: &key },
            ),
            None => shading::vertex::build(&builder, &key),
        };
        let mut plan = match key.job {
            Job::Draw(mode) => link_draw(&key, mode, &builder, outputs),
            Job::Capture | Job::Compute(_) => link_capture(&key, &builder, &outputs),
        };
        uniforms::gather(&mut plan);
        plan.uniform_words = plan.uniforms.iter().map(|run| run.len as usize).sum();
        plan.reads_words = plan.vertex.inputs().any(|input| matches!(input, Input::Word(_)));
        for shader in [&plan.vertex].into_iter().chain(plan.draw.as_ref().map(|draw| &draw.fragment)) {
            Statement::walk(&shader.body, &mut |statement| {
                plan.has_loop |= matches!(statement, Statement::Loop { .. })
            });
        }
        cost::estimate(&mut plan);
        plan
    }
}

struct VertexEnvironment<'b, 'k> {
    builder: &'b Builder,
    key: &'k Key,
}

impl<'b> Environment<'b> for VertexEnvironment<'b, '_> {
    fn input(&mut self, input: Input, ty: Type) -> Val<'b> {
        match input {
            Input::Attribute { index, component } => {
                shading::vertex::attribute(self.builder, self.key, index.into(), component.into(), ty)
            }
            Input::Word(_) | Input::VertexId | Input::InstanceId => self.builder.input(input, ty),
            Input::Helper if !matches!(self.key.job, Job::Draw(_)) => self.builder.input(input, ty),
            Input::LocalId(_) | Input::LocalIndex | Input::GroupId(_) | Input::GroupCount(_) => {
                self.builder.input(input, ty)
            }
            _ => self.builder.constant(0, ty),
        }
    }

    fn sample(&mut self, lookup: &Lookup<Val<'b>>, ty: Type) -> [Val<'b>; 4] {
        // Vertices have no neighbours to measure against.
        let lod = match lookup.lod {
            Lod::Implicit { bias } => Lod::Explicit(bias),
            Lod::Query => return [self.builder.constant(0, ty); 4],
            lod => lod,
        };
        sampling::sample(self.key, &Lookup { lod, ..*lookup }, ty).floats()
    }
}

fn link_capture<'b>(key: &Key, builder: &'b Builder, outputs: &Outputs<'b>) -> Plan {
    let words =
        outputs.values().map(|value| if value.ty() == Type::Float { value.canonical() } else { *value });
    Plan {
        key: key.clone(),
        vertex: builder.finish((0..).map(Output::Varying).zip(words)),
        record_words: outputs.len().max(1).next_multiple_of(4),
        uniforms: Vec::new(),
        uniform_words: 0,
        reads_words: false,
        has_loop: false,
        vertex_samples: false,
        vertex_cost: 0,
        pixel_cost: 0,
        draw: None,
        captured: outputs.iter().map(|(output, value)| (*output, value.ty())).collect(),
    }
}

fn link_draw<'v>(key: &Key, mode: Mode, vertex: &'v Builder, outputs: Outputs<'v>) -> Plan {
    let state = &key.shading.state;
    let raster = state.raster;
    let multisample = key.targets.multisampled && !raster.single_sample;
    let shape = Shape::of(mode);
    let position: [Val<'v>; 4] = array::from_fn(|axis| {
        outputs
            .get(&Output::Position(axis as u8))
            .map_or(vertex.float(0.0), |value| value.reinterpret(Type::Float))
    });
    let (distances, cutting_distances) = distances(&outputs, position, raster.clip_planes);
    let has_size = key.traits.attenuated_points || raster.points.size_from_shader;
    let point_size = outputs.get(&Output::Varying(slot::POINT_SIZE)).copied().filter(|_| has_size);

    let fragment = Builder::new();
    let mut varyings = Varyings::new(key, shape, multisample, &fragment, outputs);
    let mut colors = color_plans(key);
    let results = finish::fragment_outputs(key, &mut varyings, &mut colors, multisample);
    let mut fragment = fragment.finish(results);
    let mut record = varyings.lay_out(&mut fragment);
    let clip_distances = distances.into_iter().map(|distance| record.add(distance)).collect();

    let [points, lines, filled] = state.drawn_as(shape);
    let has_area = |extras: &[(crate::Extra, usize)]| {
        extras.iter().any(|(extra, _)| matches!(extra, crate::Extra::PointCoord(_)))
    };
    let thick_points = multisample
        || key.traits.wide_points
        || point_size.is_some()
        || raster.points.smooth
        || has_area(&record.extras);
    let raster_shape = match (points, lines, filled) {
        (true, false, false) if !thick_points => Shape::Point,
        (false, true, false) if !(multisample || key.traits.wide_lines || raster.line_smooth) => Shape::Line,
        _ => Shape::Triangle,
    };
    let unfilled = shape == Shape::Triangle && (points || lines);
    let expansion = (raster_shape != shape || unfilled || !record.extras.is_empty()).then(|| {
        let edge_flag = shading::vertex::attribute(vertex, key, Attribute::EDGE_FLAG.index(), 0, Type::Float);
        let follows_flags = unfilled && matches!(mode, Mode::Triangles | Mode::Quads | Mode::Polygon);
        Expansion {
            point_size: point_size.map(|size| record.add(size.reinterpret(Type::Float))),
            edge_flag: follows_flags.then(|| record.add(edge_flag)),
            extras: record.extras.clone(),
        }
    });
    let (stencil, depth) =
        (state.stencil.filter(|_| key.targets.stencil), state.depth.filter(|_| key.targets.depth));
    let targets = |depth: bool| {
        let others = u16::from(depth) << DEPTH | u16::from(stencil.is_some()) << STENCIL;
        colors.iter().fold(others, |mask, color| mask | 1 << color.target)
    };
    let is_wide = key.traits.wide_lines || key.traits.wide_points || points && point_size.is_some();
    let draw = DrawPlan {
        leaves_viewport: is_wide && !raster.cut_at_viewport,
        used_targets: targets(depth.is_some()),
        written_targets: targets(depth.is_some_and(|test| test.write)),
        mode,
        raster,
        raster_shape,
        varyings: record.varyings,
        clip_distances,
        cutting_distances,
        samples: if key.targets.multisampled { 4 } else { 1 },
        multisample,
        per_sample: varyings.per_sample,
        offsets_depth: expansion.is_none() && raster.polygon_offset[2],
        // A line's end pixels may lie beyond its vertices.
        clamps_depth: raster.depth_clamp || raster.polygon_offset.contains(&true) || lines,
        expansion,
        fragment,
        stencil,
        depth,
        colors,
        count_samples: state.count_samples,
    };
    Plan {
        key: key.clone(),
        vertex: vertex.finish((0..4).map(Output::Position).zip(position).chain(record.outputs)),
        record_words: (crate::record::FIRST_VARYING + draw.varyings.len()).next_multiple_of(4),
        uniforms: Vec::new(),
        uniform_words: 0,
        reads_words: false,
        has_loop: false,
        vertex_samples: false,
        vertex_cost: 0,
        pixel_cost: 0,
        draw: Some(draw),
        captured: Vec::new(),
    }
}

/// The clip distances and then the cull distances, and how many of the former there are.
fn distances<'v>(outputs: &Outputs<'v>, position: [Val<'v>; 4], planes: u8) -> (Vec<Val<'v>>, usize) {
    let written = |slot: u16| outputs.get(&Output::Varying(slot)).map(|value| value.reinterpret(Type::Float));
    let culling: Vec<_> = (slot::CULL_DISTANCE..).take(8).filter_map(written).collect();
    // Both kinds share eight flags, and an enabled plane that a shader does not write needs none.
    let matters =
        |plane: &usize| culling.is_empty() || written(slot::CLIP_DISTANCE + *plane as u16).is_some();
    let cutting: Vec<_> = crate::bits(planes.into())
        .filter(matters)
        .map(|plane| clip_distance(outputs, position, plane))
        .collect();
    let count = cutting.len();
    (cutting.into_iter().chain(culling).take(8).collect(), count)
}

fn clip_distance<'v>(outputs: &Outputs<'v>, position: [Val<'v>; 4], plane: usize) -> Val<'v> {
    let builder = position[0].builder;
    let written = |slot: u16| outputs.get(&Output::Varying(slot)).map(|value| value.reinterpret(Type::Float));
    if (0..8).any(|plane| written(slot::CLIP_DISTANCE + plane).is_some()) {
        return written(slot::CLIP_DISTANCE + plane as u16).unwrap_or(builder.float(0.0));
    }
    let eye = match written(slot::CLIP_VERTEX) {
        Some(_) => {
            array::from_fn(|axis| written(slot::CLIP_VERTEX + axis as u16).unwrap_or(builder.float(0.0)))
        }
        None => transform(&inverse(&matrix(builder, parameter_word!(projection))), position),
    };
    dot(&floats::<4>(builder, parameter_word!(clip_planes[plane])), &eye)
}

fn color_plans(key: &Key) -> Vec<ColorPlan> {
    let state = &key.shading.state;
    let plan = |target: usize| {
        let (format, wanted) = (key.targets.colors[target]?, state.targets[target]);
        let write: [bool; 4] = array::from_fn(|channel| wanted.write[channel] && channel < format.channels());
        let srgb = wanted.srgb && format == Format::RGBA8;
        let logic_op = state.logic_op.filter(|_| format.component().is_integer() && !srgb);
        let blend = wanted.blend.filter(|_| state.logic_op.is_none() && !format.is_integer());
        (write != [false; 4]).then_some(ColorPlan {
            target: target as u8,
            format,
            write,
            blend,
            logic_op,
            srgb,
            unsigned: wanted.unsigned && format.conversion() == Conversion::Float,
        })
    };
    let mut plans: Vec<ColorPlan> = (0..MAX_TARGETS).filter_map(plan).collect();
    // There is one second colour, so it serves one target.
    if let Some(dual) = plans.iter().copied().find(uses_second_color) {
        plans = vec![dual];
    }
    plans
}

fn uses_second_color(plan: &ColorPlan) -> bool {
    use BlendFactor::*;
    let factors = plan.blend.iter().flat_map(|blend| [blend.color, blend.alpha]);
    factors
        .flat_map(|equation| [equation.source, equation.destination])
        .any(|factor| matches!(factor, SecondColor | OneMinusSecondColor | SecondAlpha | OneMinusSecondAlpha))
}

/// The four channels that `name` gives, if the shader wrote any of them.
fn written_color<'f>(outputs: &Outputs<'f>, name: impl Fn(u8) -> Output) -> Option<Color<'f>> {
    let channels = [0, 1, 2, 3].map(|channel| outputs.get(&name(channel)).copied());
    let any = channels.into_iter().flatten().next()?;
    let default = |n: bool| {
        if any.ty() == Type::Float { any.builder.float(n.into()) } else { any.builder.int(n.into()) }
    };
    Some(Color::Floats(array::from_fn(|channel| channels[channel].unwrap_or_else(|| default(channel == 3)))))
}
