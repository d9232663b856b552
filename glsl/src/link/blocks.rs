//! Numbers the uniform and storage blocks, and gives their members their places.

use foldhash::HashMap;

use super::leaves::{has_aggregate_elements, leaves};
use crate::error::{Locate, ensure};
use crate::memory_layout::{Layout, ROW, aligned};
use crate::module::{Module, same_members};
use crate::reflection::{BlockInfo, Reflection, UniformInfo, UniformPlace};
use crate::resources::{Addresses, Resources};
use crate::types::Type;
use crate::variable::{Block, Packing, Storage, VariableId};
use crate::{Result, Stage, limits};

/// What sets uniform blocks and storage blocks apart.
#[derive(Clone, Copy)]
struct Kind {
    storage: Storage,
    name: &'static str,
    first_number: usize,
    in_stage: u32,
    in_program: u32,
    bytes: u32,
}

const UNIFORM: Kind = Kind {
    storage: Storage::Uniform,
    name: "uniform blocks",
    first_number: 1,
    in_stage: limits::STAGE_UNIFORM_BLOCKS,
    in_program: limits::UNIFORM_BLOCKS,
    bytes: limits::UNIFORM_BLOCK_BYTES,
};

const STORAGE: Kind = Kind {
    storage: Storage::Buffer,
    name: "storage blocks",
    first_number: 0,
    in_stage: limits::STAGE_STORAGE_BLOCKS,
    in_program: limits::STORAGE_BLOCKS,
    bytes: limits::STORAGE_BLOCK_BYTES,
};

/// A block, as one stage declares it.
type Declaration<'a> = (&'a Module<'a>, &'a Block);

pub fn lay_out(modules: &[Module<'_>], resources: &mut Resources, reflection: &mut Reflection) -> Result<()> {
    let lists = [
        (UNIFORM, &mut reflection.blocks, &mut reflection.uniforms),
        (STORAGE, &mut reflection.storage_blocks, &mut reflection.buffer_variables),
    ];
    for (kind, blocks, members) in lists {
        for declarations in declarations(modules, &kind)? {
            let (module, block) = declarations[declarations.len() - 1];
            add_block(&declarations, &kind, resources, blocks, members)
                .in_stage(module.stage, module.variables[block.members[0]].at)?;
        }
    }
    Ok(())
}

/// The declarations of each block, once it is checked that no stage uses too many.
fn declarations<'a>(modules: &'a [Module<'a>], kind: &Kind) -> Result<Vec<Vec<Declaration<'a>>>> {
    let (mut all, mut positions, mut total) = (Vec::<Vec<_>>::new(), HashMap::default(), 0);
    for module in modules {
        let mut used = 0;
        for block in module.blocks.iter().filter(|block| block.storage == kind.storage) {
            let position = *positions.entry(&block.name).or_insert(all.len());
            all.resize_with(all.len().max(position + 1), Vec::new);
            all[position].push((module, block));
            // ES counts every block that the program lists, and the desktop only those that are used.
            let counts = is_used((module, block)) || (module.dialect.es && block.packing != Packing::Packed);
            used += if counts { count((module, block)) } else { 0 };
        }
        let (stage, Kind { name, in_stage, in_program, .. }) = (module.stage, *kind);
        ensure!(used <= in_stage.into(), "the {stage} exceeds the limit of {in_stage} {name}");
        total += used;
        ensure!(total <= in_program.into(), "the program exceeds the limit of {in_program} {name}");
    }
    Ok(all)
}

fn is_used((module, block): Declaration<'_>) -> bool {
    block.members.iter().any(|id| module.is_active(*id))
}

fn uses_element((module, block): Declaration<'_>, element: u32) -> bool {
    let reaches =
        |id: &VariableId| !block.is_array() || module.variables[*id].used_blocks >> element & 1 != 0;
    block.members.iter().any(|id| module.is_active(*id) && reaches(id))
}

/// Whether each member is `row_major`. ES compares that even where there is no matrix.
fn orders((module, block): Declaration<'_>) -> impl Iterator<Item = bool> {
    block.members.iter().map(|id| module.variables[*id].qualities.row_major)
}

fn lengths((module, block): Declaration<'_>) -> Vec<u32> {
    let first = &module.variables[block.members[0]].ty;
    (0..block.dimensions).map(|depth| first.without_dimensions(depth).array_len().unwrap_or(1)).collect()
}

fn count(declaration: Declaration<'_>) -> u64 {
    lengths(declaration).into_iter().map(u64::from).product()
}

/// The names of a block's elements, as in `Lights[1][0]`.
fn element_names(declaration: Declaration<'_>) -> Vec<String> {
    lengths(declaration).into_iter().fold(vec![declaration.1.name.to_string()], |outer, len| {
        outer.iter().flat_map(|name| (0..len).map(move |index| format!("{name}[{index}]"))).collect()
    })
}

fn add_block(
    declarations: &[Declaration<'_>],
    kind: &Kind,
    resources: &mut Resources,
    blocks: &mut Vec<BlockInfo>,
    members: &mut Vec<UniformInfo>,
) -> Result<()> {
    let (module, block) = declarations[0];
    let alike = |(other_module, other): &Declaration<'_>| {
        block.instance.is_some() == other.instance.is_some()
            && same_members((block, &module.variables), (other, &other_module.variables))
            && (!module.dialect.es || orders((module, block)).eq(orders((other_module, other))))
    };
    ensure!(declarations.iter().all(alike), "the block `{}` differs between two stages", block.name);
    let stages_where = |test: &dyn Fn(Declaration<'_>) -> bool| -> Vec<Stage> {
        declarations
            .iter()
            .filter(|declaration| test(**declaration))
            .map(|(module, _)| module.stage)
            .collect()
    };
    if stages_where(&is_used).is_empty() && block.packing == Packing::Packed {
        return Ok(());
    }
    let (index, first, limit) = (blocks.len(), members.len(), kind.in_program);
    let fits = index as u64 + count((module, block)) <= limit.into();
    ensure!(fits, "the program exceeds the limit of {limit} {}", kind.name);
    let mut end = 0;
    for (position, member) in block.members.iter().map(|id| &module.variables[*id]).enumerate() {
        let (ty, qualities) = (member.ty.without_dimensions(block.dimensions), member.qualities);
        let layout = Layout::new(ty, block.packing, qualities.row_major);
        let wanted = qualities.offset.map_or(end, |bytes| bytes / 4);
        let start = aligned(wanted, layout.align.max(qualities.align.unwrap_or(0) / 4));
        end = start.saturating_add(layout.size);
        ensure!(
            end <= kind.bytes / 4,
            "the block `{}` exceeds the limit of {} bytes",
            block.name,
            kind.bytes
        );
        let name = if block.instance.is_some() { member.full_name() } else { member.name.to_string() };
        let (name, listed, top_level) = match ty {
            Type::Array(element, len) if kind.storage == Storage::Buffer && has_aggregate_elements(ty) => {
                (name + "[0]", &**element, [len.unwrap_or(0), layout.stride().unwrap_or(0) * 4])
            }
            _ => (name, ty, [1, 0]),
        };
        let users = stages_where(&|(module, block)| module.is_active(block.members[position]));
        members.extend(leaves(&name, listed)?.into_iter().map(|leaf| {
            let [array_stride, matrix_stride] = layout.strides_at(leaf.start).map(|words| words * 4);
            let offset = (start + layout.offset_of(leaf.start)) * 4;
            let row_major = qualities.row_major && matrix_stride != 0;
            let place = UniformPlace::Block { block: index, offset, array_stride, matrix_stride, row_major };
            UniformInfo { top_level, ..leaf.uniform(place, &users) }
        }));
        let number = (kind.first_number + index) as u8;
        resources.place(member, Addresses::in_block(number, start, ty, layout));
    }
    let binding =
        declarations.iter().find_map(|(module, block)| module.variables[block.members[0]].qualities.binding);
    blocks.extend(element_names((module, block)).into_iter().zip(0..).map(|(name, element)| BlockInfo {
        name,
        bytes: aligned(end, ROW) * 4,
        uniforms: first..members.len(),
        binding: binding.map_or(0, |first| first + element),
        stages: stages_where(&|declaration| uses_element(declaration, element)),
    }));
    Ok(())
}
