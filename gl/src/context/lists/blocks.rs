//! Finds the `glBegin` blocks of a list that can become meshes.
//!
//! An attribute goes into a mesh if it changes between the mesh's vertices. That needs its value at the
//! first of them to be known, which it is not if the list inherits it from its caller.

use kiln::Attribute;

use super::Step;
use crate::objects::mesh::MeshBuilder;
use crate::prelude::*;
use crate::vertices::{ATTRIBUTES, Op};

/// The value that the ops so far gave to each attribute, and whether it is integers.
type Known = [Option<(Attribute, [f32; 4], bool)>; ATTRIBUTES];

fn learn(known: &mut Known, op: &Op) {
    if let Op::Set { attribute, value, integer } = *op {
        known[attribute.index()] = Some((attribute, value, integer));
    }
}

fn bit(attribute: Attribute) -> u64 {
    1 << attribute.index()
}

/// Appends steps that do what `ops` do.
pub fn compile(mut ops: &[Op], steps: &mut Vec<Step>) -> Result {
    let mut known: Known = [None; ATTRIBUTES];
    let mut inside = false;
    while let Some(op) = ops.first() {
        let group = if !inside && matches!(op, Op::Begin(_)) { measure_group(ops, &known) } else { None };
        let (taken, rest) = ops.split_at(group.map_or(1, |(len, _)| len));
        steps.try_reserve(1 + ATTRIBUTES)?;
        match group {
            Some((_, varying)) => build_group(taken, varying, &mut known, steps)?,
            None => {
                learn(&mut known, op);
                inside = matches!(op, Op::Begin(_)) || inside && !matches!(op, Op::End);
                steps.push(Step::Op(*op));
            }
        }
        ops = rest;
    }
    Ok(())
}

/// How many ops, from a `Begin`, make whole blocks that fit one mesh; and the attributes that it holds.
fn measure_group(ops: &[Op], known: &Known) -> Option<(usize, u64)> {
    let mut known_at_first_vertex =
        known.iter().flatten().fold(bit(Attribute::POSITION), |mask, known| mask | bit(known.0));
    let (mut set, mut varying, mut inside, mut group) = (0, 0, false, None);
    for (position, op) in ops.iter().enumerate() {
        match *op {
            Op::Begin(mode) if !inside && mode <= gl::TRIANGLE_STRIP_ADJACENCY => inside = true,
            Op::End if inside => (inside, group) = (false, Some((position + 1, varying))),
            Op::Set { attribute: Attribute::POSITION, .. } => {
                if varying == 0 {
                    known_at_first_vertex |= set;
                }
                varying = set | bit(Attribute::POSITION);
                if !inside || varying & !known_at_first_vertex != 0 {
                    break;
                }
            }
            // A material between blocks starts a new mesh, which spares each vertex its own material.
            Op::Set { attribute, .. } if inside || attribute.index() < Attribute::WITH_CURRENT_VALUE => {
                set |= bit(attribute)
            }
            _ => break,
        }
    }
    group
}

/// Appends the mesh, and the ops that leave the current values as the blocks would.
fn build_group(ops: &[Op], varying: u64, known: &mut Known, steps: &mut Vec<Step>) -> Result {
    let mut last_set: Known = [None; ATTRIBUTES];
    ops.iter().for_each(|op| learn(&mut last_set, op));
    let held = last_set.iter().flatten().filter(|set| varying & bit(set.0) != 0);
    let attributes: Vec<_> = held.map(|&(attribute, _, integer)| (attribute, integer)).collect();
    let mut builder = MeshBuilder::new(attributes.clone());
    let (mut mode, mut block, mut vertex) = (gl::POINTS, Vec::new(), Vec::new());
    for op in ops {
        learn(known, op);
        match *op {
            Op::Begin(begun) => mode = begun,
            Op::Set { attribute: Attribute::POSITION, .. } => {
                vertex.clear();
                vertex
                    .extend(attributes.iter().filter_map(|(attribute, _)| Some(known[attribute.index()]?.1)));
                block.try_reserve(1)?;
                block.push(builder.intern(&vertex)?);
            }
            Op::End => builder.add_block(mode, &std::mem::take(&mut block))?,
            _ => {}
        }
    }
    steps.push(Step::Mesh(Box::new(builder.finish()?)));
    let current_values = last_set[1..].iter().flatten();
    steps.extend(
        current_values.map(|&(attribute, value, integer)| Step::Op(Op::Set { attribute, value, integer })),
    );
    Ok(())
}
