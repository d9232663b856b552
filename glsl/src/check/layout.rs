//! The layout qualifiers of a declaration, and what they say of a variable.

use std::ops::RangeInclusive;

use foldhash::HashSet;

use super::Checker;
use crate::dialect::Extension;
use crate::error::{Locate, ensure, fail};
use crate::stage_layout::{DepthLayout, StageLayout};
use crate::syntax::{self, Qualifiers};
use crate::types::{ImageFormat, Scalar, Type};
use crate::variable::{Storage, Variable};
use crate::{Result, Stage, limits};

pub const ANY: RangeInclusive<u32> = 0..=i32::MAX as u32;

/// Layout qualifiers with their values. Each rule takes out those that it knows.
#[derive(Clone, Default)]
pub struct Layout(pub Vec<(String, Option<i32>)>);

pub fn misplaced<T>(name: &str) -> Result<T> {
    fail!("the layout qualifier `{name}` is not allowed here")
}

pub fn within(name: &str, value: i32, range: RangeInclusive<u32>) -> Result<Option<u32>> {
    ensure!(range.contains(&(value as u32)), "`{name}` must be from {} to {}", range.start(), range.end());
    Ok(Some(value as u32))
}

impl Layout {
    /// Takes the qualifiers without a value that mean something, and yields what the last one means.
    pub fn choice<T>(&mut self, meaning: impl Fn(&str) -> Option<T>) -> Option<T> {
        let taken = self.0.extract_if(.., |(name, value)| value.is_none() && meaning(name).is_some());
        meaning(&taken.last()?.0)
    }

    pub fn flag(&mut self, wanted: &str) -> bool {
        self.choice(|name| (name == wanted).then_some(())).is_some()
    }

    pub fn number(&mut self, wanted: &str, range: RangeInclusive<u32>) -> Result<Option<u32>> {
        match self.0.extract_if(.., |(name, _)| name == wanted).last() {
            Some((_, Some(value))) => within(wanted, value, range),
            Some(_) => fail!("`{wanted}` needs a value"),
            None => Ok(None),
        }
    }

    /// Like [`number`](Self::number), for a qualifier that only 4.20 lets a declaration repeat.
    pub fn sole_number(&mut self, wanted: &str, range: RangeInclusive<u32>) -> Result<Option<u32>> {
        ensure!(self.0.iter().filter(|(name, _)| name == wanted).count() < 2, "`{wanted}` is repeated");
        self.number(wanted, range)
    }

    /// The first of `count` consecutive numbers, all of which must be below `limit`.
    pub fn first_of(&mut self, name: &str, count: u32, limit: u32) -> Result<Option<u32>> {
        let first = self.number(name, 0..=limit - 1)?;
        let fits = first.is_none_or(|first| count <= limit - first);
        ensure!(fits, "the {name}s of the declaration exceed the limit of {limit}");
        Ok(first)
    }

    pub fn row_major(&mut self) -> Option<bool> {
        self.choice(|name| matches!(name, "row_major" | "column_major").then_some(name == "row_major"))
    }

    /// Refuses what no rule has taken.
    pub fn finish(self) -> Result<()> {
        self.0.first().map_or(Ok(()), |(name, _)| misplaced(name))
    }
}

fn check_component(variable: &Variable, first: u32) -> Result<()> {
    let ty = &variable.ty;
    let Some(vector) = ty.innermost().value().filter(|value| value.columns == 1) else {
        return fail!("`{ty}` cannot have a `component`");
    };
    let fits = first as usize + vector.words() <= 4 && (first as usize).is_multiple_of(vector.scalar.words());
    ensure!(fits, "`{ty}` cannot start at component {first}");
    Ok(())
}

/// What the offset of a recorded output must be a multiple of.
pub fn recorded_alignment(ty: &Type) -> u32 {
    if ty.contains_scalar(|scalar| scalar == Scalar::Double) { 8 } else { 4 }
}

impl Checker {
    pub(super) fn layout(&mut self, qualifiers: &Qualifiers) -> Result<Layout> {
        let mut items = Vec::new();
        for (name, value) in &qualifiers.layout {
            let value = value.as_ref().map(|value| self.layout_value(name, value).at(value.at));
            items.push((name.clone(), value.transpose()?));
        }
        if self.dialect.has_free_qualifiers() || self.dialect.has(Extension::EnhancedLayouts) {
            // The last mention of a name overrides the others.
            let mut later = HashSet::default();
            items.reverse();
            items.retain(|(name, _)| later.insert(name.clone()));
            items.reverse();
        }
        Ok(Layout(items))
    }

    fn layout_value(&mut self, name: &str, value: &syntax::Expr) -> Result<i32> {
        let is_literal = matches!(value.kind, syntax::ExprKind::Literal(..));
        ensure!(
            is_literal || self.dialect.has(Extension::EnhancedLayouts),
            "`{name}` needs an integer literal"
        );
        let value = self.expression(value)?;
        match value.constant() {
            Some(words) if value.ty.is_integer() => Ok(words[0] as i32),
            _ => fail!("`{name}` needs a constant integer"),
        }
    }

    pub(super) fn has_bindings(&self) -> bool {
        [Extension::ShadingLanguage420Pack, Extension::AtomicCounters, Extension::StorageBuffer]
            .into_iter()
            .any(|extension| self.dialect.has(extension))
    }

    /// Whether variables of this storage can have `xfb_` qualifiers.
    pub(super) fn can_record(&self, storage: Storage) -> bool {
        storage == Storage::Out
            && self.stage != Stage::Fragment
            && self.dialect.has(Extension::EnhancedLayouts)
    }

    /// Applies the layout of a variable outside blocks.
    pub(super) fn variable_layout(&mut self, variable: &mut Variable, mut layout: Layout) -> Result<()> {
        self.charge_search(layout.0.len())?;
        match variable.storage {
            Storage::In | Storage::Out if variable.name.starts_with("gl_") => {
                self.builtin_layout(variable, &mut layout)?
            }
            Storage::In | Storage::Out => self.locate(variable, &mut layout)?,
            Storage::Uniform => self.uniform_layout(variable, &mut layout)?,
            _ => {}
        }
        if variable.storage == Storage::Out {
            let output = self.output_layout(self.defaults.output, &mut layout)?;
            (variable.qualities.stream, variable.qualities.xfb_buffer) = (output.stream, output.xfb_buffer);
            variable.qualities.xfb_offset = self.recorded_offset(&variable.ty, &mut layout)?;
        }
        let qualities = &variable.qualities;
        ensure!(
            qualities.component.is_none() || qualities.location.is_some(),
            "`component` needs a `location`"
        );
        layout.finish()
    }

    /// The `location`, `component` and `index` of an input or an output.
    pub(super) fn locate(&self, variable: &mut Variable, layout: &mut Layout) -> Result<()> {
        let is_varying = self.is_varying(variable.storage);
        let extension = match variable.block {
            Some(_) => Extension::EnhancedLayouts,
            None if is_varying => Extension::SeparateShaderObjects,
            None => Extension::ExplicitAttribLocation,
        };
        if !self.dialect.has(extension) {
            return Ok(());
        }
        let take = if is_varying { Layout::sole_number } else { Layout::number };
        variable.qualities.location = take(layout, "location", ANY)?;
        if self.dialect.has(Extension::EnhancedLayouts) {
            variable.qualities.component = layout.number("component", 0..=3)?;
            variable.qualities.component.map_or(Ok(()), |first| check_component(variable, first))?;
        }
        if !is_varying && variable.storage == Storage::Out && !self.dialect.es {
            let qualities = &mut variable.qualities;
            qualities.index = layout.number("index", 0..=1)?;
            ensure!(qualities.index.is_none() || qualities.location.is_some(), "`index` needs a `location`");
        }
        Ok(())
    }

    /// The `xfb_offset` of an output of type `ty`.
    pub(super) fn recorded_offset(&mut self, ty: &Type, layout: &mut Layout) -> Result<Option<u32>> {
        if !self.can_record(Storage::Out) {
            return Ok(None);
        }
        let Some(offset) = layout.number("xfb_offset", ANY)? else { return Ok(None) };
        let alignment = recorded_alignment(ty);
        ensure!(
            offset.is_multiple_of(alignment),
            "the `xfb_offset` of `{ty}` must be a multiple of {alignment}"
        );
        ensure!(!ty.is_unsized() || self.is_per_vertex(Storage::Out), "a recorded array needs a length");
        self.unit.layout.xfb = Some(());
        Ok(Some(offset))
    }

    fn builtin_layout(&mut self, variable: &Variable, layout: &mut Layout) -> Result<()> {
        let (name, mut declared) = (&*variable.name, StageLayout::default());
        let is_first = match name {
            "gl_FragCoord" => {
                declared.frag_coord =
                    Some(["origin_upper_left", "pixel_center_integer"].map(|name| layout.flag(name)));
                self.unit.layout.frag_coord.is_none()
            }
            "gl_FragDepth" => {
                let depth = layout.choice(|name| match name {
                    "depth_any" => Some(DepthLayout::Any),
                    "depth_greater" => Some(DepthLayout::Greater),
                    "depth_less" => Some(DepthLayout::Less),
                    "depth_unchanged" => Some(DepthLayout::Unchanged),
                    _ => None,
                });
                declared.depth = depth.or(Some(DepthLayout::Any));
                self.unit.layout.depth.is_none()
            }
            _ => return Ok(()),
        };
        ensure!(!is_first || !self.was_named(name), "`{name}` is declared after its use");
        self.unit.layout.merge(&declared)
    }

    fn uniform_layout(&mut self, variable: &mut Variable, layout: &mut Layout) -> Result<()> {
        let (ty, qualities) = (&variable.ty, &mut variable.qualities);
        let (locations, units) = match ty.innermost() {
            Type::AtomicCounter => return self.counter_layout(variable, layout),
            Type::Subroutine(_) => (limits::SUBROUTINE_LOCATIONS, None),
            Type::Sampler(_) => (limits::UNIFORM_LOCATIONS, Some(limits::TEXTURE_UNITS)),
            Type::Image(_) => (limits::UNIFORM_LOCATIONS, Some(limits::IMAGE_UNITS)),
            _ => (limits::UNIFORM_LOCATIONS, None),
        };
        if self.has_uniform_locations() {
            qualities.location = layout.first_of("location", ty.uniform_locations(), locations)?;
        }
        if let Some(units) = units.filter(|_| self.has_bindings()) {
            qualities.binding = layout.first_of("binding", ty.flat_len(), units)?;
        }
        let Type::Image(image) = ty.innermost() else { return Ok(()) };
        let (name, memory) = (&variable.name, qualities.memory);
        qualities.format = layout.choice(|name| ImageFormat::named(name, self.dialect));
        let Some(format) = qualities.format else {
            ensure!(memory.writeonly && !self.dialect.es, "the image `{name}` needs a format qualifier");
            return Ok(());
        };
        ensure!(format.scalar() == image.result, "`{ty}` cannot have the format `{}`", format.name());
        let goes_one_way = memory.readonly || memory.writeonly;
        ensure!(
            !self.dialect.es || goes_one_way || format.name().starts_with("r32"),
            "an image of the format `{}` must be `readonly` or `writeonly`",
            format.name()
        );
        Ok(())
    }

    fn has_uniform_locations(&self) -> bool {
        self.dialect.has(Extension::ExplicitUniformLocation)
            && self.dialect.has(Extension::ExplicitAttribLocation)
    }

    /// The binding and the offset of an atomic counter. The offset becomes the binding's default.
    pub(super) fn counter_place(&mut self, layout: &mut Layout) -> Result<(u32, u32)> {
        let Some(binding) = layout.number("binding", 0..=limits::COUNTER_BUFFERS - 1)? else {
            return fail!("an atomic counter needs a `binding`");
        };
        let default = &mut self.defaults.counter_offsets[binding as usize];
        *default = layout.number("offset", ANY)?.unwrap_or(*default);
        ensure!(default.is_multiple_of(4), "the `offset` of an atomic counter must be a multiple of 4");
        Ok((binding, *default))
    }

    fn counter_layout(&mut self, variable: &mut Variable, layout: &mut Layout) -> Result<()> {
        let (name, (binding, start)) = (&variable.name, self.counter_place(layout)?);
        ensure!(!variable.ty.is_unsized(), "an array of atomic counters needs a length");
        let (end, limit) =
            (start.saturating_add(variable.ty.words().saturating_mul(4)), limits::COUNTER_BUFFER_BYTES);
        ensure!(end <= limit, "`{name}` ends beyond the limit of {limit} bytes for a buffer of counters");
        self.charge_search(self.unit.variables.len())?;
        let overlapped = self.unit.variables.iter().find(|other| {
            *other.ty.innermost() == Type::AtomicCounter
                && other.qualities.binding == Some(binding)
                && other
                    .qualities
                    .offset
                    .is_some_and(|offset| offset < end && start < offset + 4 * other.ty.words())
        });
        if let Some(other) = overlapped {
            return fail!("the atomic counters `{}` and `{name}` overlap", other.name);
        }
        self.defaults.counter_offsets[binding as usize] = end;
        (variable.qualities.binding, variable.qualities.offset) = (Some(binding), Some(start));
        Ok(())
    }
}

impl Variable {
    /// Refuses samplers and images that are bound beyond the last unit.
    pub fn check_texture_units(&self) -> Result<()> {
        let limit = match self.ty.innermost() {
            Type::Sampler(_) => limits::TEXTURE_UNITS,
            Type::Image(_) => limits::IMAGE_UNITS,
            _ => return Ok(()),
        };
        let fits = self.qualities.binding.is_none_or(|first| first + self.ty.flat_len() <= limit);
        ensure!(fits, "the bindings of `{}` exceed the limit of {limit}", self.name);
        Ok(())
    }
}
