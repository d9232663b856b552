//! Checks the members of a block, and hands the block's qualifiers down to them.

use foldhash::HashSet;

use super::Checker;
use super::defaults::OutputLayout;
use super::layout::{ANY, Layout, recorded_alignment};
use crate::dialect::Extension;
use crate::error::{Locate, ensure};
use crate::memory_layout::Layout as MemoryLayout;
use crate::syntax::{self, BaseType};
use crate::types::Type;
use crate::variable::{Packing, Qualities, Storage, Variable};
use crate::{Result, limits};

/// The bytes that an output takes when it is recorded.
fn recorded_bytes(ty: &Type) -> u64 {
    let aligned = |end: u64, ty: &Type| end.next_multiple_of(recorded_alignment(ty).into());
    let each = match ty.innermost() {
        Type::Struct(structure) => {
            aligned(structure.fields.iter().fold(0, |end, (_, ty)| aligned(end, ty) + recorded_bytes(ty)), ty)
        }
        ty => 4 * u64::from(ty.words()),
    };
    each * u64::from(ty.flat_len())
}

/// Gives each member without a location the one after its predecessor's.
fn hand_down_locations(members: &mut [Variable], first: Option<u32>) -> Result<()> {
    let located = members.iter().filter(|member| member.qualities.location.is_some()).count();
    let Some(mut next) = first else {
        ensure!(
            located == 0 || located == members.len(),
            "in a block without a `location`, all members need one, or none"
        );
        let has_component = members.iter().any(|member| member.qualities.component.is_some());
        ensure!(located > 0 || !has_component, "`component` needs a `location`");
        return Ok(());
    };
    for member in members {
        next = member.qualities.location.get_or_insert(next).saturating_add(member.ty.varying_locations());
    }
    Ok(())
}

fn hand_down_recorded_offsets(members: &mut [Variable], first: u32) -> Result<()> {
    let alignment = members.iter().map(|member| recorded_alignment(&member.ty)).max().unwrap_or(4);
    ensure!(
        first.is_multiple_of(alignment),
        "the `xfb_offset` of this block must be a multiple of {alignment}"
    );
    let mut next = u64::from(first);
    for member in members {
        ensure!(!member.ty.is_unsized(), "a recorded array needs a length");
        let aligned = next.next_multiple_of(recorded_alignment(&member.ty).into());
        ensure!(aligned <= (*ANY.end()).into(), "the block is too large to be recorded");
        next = u64::from(*member.qualities.xfb_offset.get_or_insert(aligned as u32))
            + recorded_bytes(&member.ty);
    }
    Ok(())
}

/// Refuses an `offset` that is not aligned for its type, or that leads back into earlier members.
fn check_offsets(members: &[Variable], packing: Packing) -> Result<()> {
    let Some(last) = members.iter().rposition(|member| member.qualities.offset.is_some()) else {
        return Ok(());
    };
    let mut end = 0u64;
    for Variable { name, ty, qualities, .. } in &members[..=last] {
        let layout = MemoryLayout::new(ty, packing, qualities.row_major);
        let align = 4 * layout.align;
        if let Some(offset) = qualities.offset {
            ensure!(offset.is_multiple_of(align), "the `offset` of `{name}` must be a multiple of {align}");
            ensure!(
                u64::from(offset) >= end,
                "the `offset` of `{name}` must be at least {end}, where earlier members end"
            );
            end = offset.into();
        }
        end =
            end.next_multiple_of(align.max(qualities.align.unwrap_or(0)).into()) + 4 * u64::from(layout.size);
    }
    Ok(())
}

impl Checker {
    /// The members of a block whose instance has these `lengths`, still without those dimensions.
    pub(super) fn members(
        &mut self,
        block: &syntax::Block,
        storage: Storage,
        lengths: &[Option<u32>],
    ) -> Result<(Vec<Variable>, Packing)> {
        let (shared, packing) = self.block_qualities(block, storage, lengths)?;
        let (mut members, mut names) = (Vec::<Variable>::new(), HashSet::default());
        let count: usize = block.members.iter().map(|syntax| syntax.declarators.len()).sum();
        for syntax in &block.members {
            let (base, layout) = self.member_type(block, syntax).at(syntax.at)?;
            for declarator in &syntax.declarators {
                let name = &declarator.name;
                let member = self.with_brackets(base.clone(), &declarator.array).and_then(|ty| {
                    ensure!(names.insert(name), "two members are named `{name}`");
                    let mut member = Variable::new(name.clone(), ty, storage);
                    member.runtime_sized =
                        storage == Storage::Buffer && member.ty.is_unsized() && names.len() == count;
                    member.block = Some(block.name.clone());
                    let read_only = member.qualities.read_only;
                    member.qualities = Qualities { read_only, location: None, xfb_offset: None, ..shared };
                    self.check_lengths(&member)?;
                    self.qualify(&mut member, &syntax.qualifiers)?;
                    self.member_layout(&mut member, packing, layout.clone()).map(|()| member)
                });
                members.push(member.at(declarator.at)?);
            }
        }
        check_offsets(&members, packing)?;
        let repeats = lengths.len() > usize::from(self.is_per_vertex(storage) && !shared.patch);
        let located = members.iter().any(|member| member.qualities.location.is_some());
        ensure!(!repeats || !located, "in an array of blocks, members cannot have a `location`");
        hand_down_locations(&mut members, shared.location)?;
        shared.xfb_offset.map_or(Ok(()), |first| hand_down_recorded_offsets(&mut members, first))?;
        Ok((members, packing))
    }

    /// What the qualifiers of the block itself say.
    fn block_qualities(
        &mut self,
        block: &syntax::Block,
        storage: Storage,
        lengths: &[Option<u32>],
    ) -> Result<(Qualities, Packing)> {
        let (mut layout, mut packing) = (self.layout(&block.qualifiers)?, Packing::default());
        let syntax::Qualifiers { patch, memory, .. } = block.qualifiers;
        let mut qualities = Qualities { patch, memory, ..Qualities::default() };
        if matches!(storage, Storage::Uniform | Storage::Buffer) {
            let own = self.block_layout(storage, &mut layout)?;
            (packing, qualities.row_major) = (own.packing, own.row_major);
            qualities.align = self.alignment(packing, &mut layout)?;
            if self.has_bindings() {
                let count = lengths.iter().flatten().fold(1, |count: u32, len| count.saturating_mul(*len));
                let limit = if storage == Storage::Buffer {
                    limits::STORAGE_BINDINGS
                } else {
                    limits::UNIFORM_BINDINGS
                };
                qualities.binding = layout.first_of("binding", count, limit)?;
            }
        } else if self.dialect.has(Extension::SeparateShaderObjects)
            || self.dialect.has(Extension::EnhancedLayouts)
        {
            qualities.location = layout.number("location", ANY)?;
        }
        if storage == Storage::Out {
            let output = self.output_layout(self.defaults.output, &mut layout)?;
            (qualities.stream, qualities.xfb_buffer) = (output.stream, output.xfb_buffer);
            qualities.xfb_offset = self.recorded_offset(&Type::FLOAT, &mut layout)?;
        }
        layout.finish().map(|()| (qualities, packing))
    }

    fn member_type(&mut self, block: &syntax::Block, member: &syntax::Variables) -> Result<(Type, Layout)> {
        let own = &member.qualifiers;
        let fits = !own.constant && (own.storage.is_none() || own.storage == block.qualifiers.storage);
        ensure!(fits, "a member's storage must be that of its block");
        let defines = matches!(member.ty.base, BaseType::Struct { .. });
        ensure!(!defines || self.dialect.version == 110, "a structure cannot be defined inside a block");
        Ok((self.specified_type(&member.ty)?, self.layout(own)?))
    }

    /// Only blocks whose layout the language defines can place their members.
    fn can_place(&self, packing: Packing) -> bool {
        self.dialect.has(Extension::EnhancedLayouts) && matches!(packing, Packing::Std140 | Packing::Std430)
    }

    fn alignment(&self, packing: Packing, layout: &mut Layout) -> Result<Option<u32>> {
        let align = if self.can_place(packing) { layout.number("align", ANY)? } else { None };
        ensure!(align.is_none_or(u32::is_power_of_two), "`align` must be a power of two");
        Ok(align)
    }

    fn member_layout(&mut self, member: &mut Variable, packing: Packing, mut layout: Layout) -> Result<()> {
        self.charge_search(layout.0.len())?;
        let qualities = &mut member.qualities;
        if matches!(member.storage, Storage::Uniform | Storage::Buffer) {
            qualities.row_major = layout.row_major().unwrap_or(qualities.row_major);
            qualities.align = self.alignment(packing, &mut layout)?.or(qualities.align);
            if self.can_place(packing) {
                qualities.offset = layout.number("offset", ANY)?;
            }
            return layout.finish();
        }
        if member.storage == Storage::Out {
            let of_block = OutputLayout { stream: qualities.stream, xfb_buffer: qualities.xfb_buffer };
            let agrees = self.output_layout(of_block, &mut layout)? == of_block;
            ensure!(agrees, "a member's `stream` and `xfb_buffer` must be those of its block");
            qualities.xfb_offset = self.recorded_offset(&member.ty, &mut layout)?;
        }
        self.locate(member, &mut layout)?;
        layout.finish()
    }
}
