//! The vertices of a display list, as indexed arrays without duplicates.

use std::hash::BuildHasher;

use foldhash::HashMap;
use glam::{BVec3, Mat4, Vec3, Vec4};
use kiln::{Attribute, Buffer, Format, IndexType, ProvokingVertex};

use crate::prelude::*;
use crate::vertices::call::{Elements, Vertices};
use crate::vertices::primitives::{for_each_primitive, is_polygon_mode};
use crate::vertices::runs::{Joins, Run, Runs};
use crate::vertices::word_format;

pub struct Draws {
    pub runs: Vec<Run>,
    pub kind: IndexType,
    indices: Buffer,
}

impl Draws {
    /// Drawing a mesh often waits for its memory, so the indices are short where they can be.
    pub fn new(Runs { runs, indices }: Runs, vertices: usize) -> Result<Self> {
        if vertices > usize::from(u16::MAX) {
            return Ok(Self { runs, kind: IndexType::U32, indices: Buffer::new(&indices)? });
        }
        let mut short = Vec::new();
        short.try_reserve_exact(indices.len())?;
        short.extend(indices.iter().map(|index| *index as u16));
        Ok(Self { runs, kind: IndexType::U16, indices: Buffer::new(&short)? })
    }

    pub fn elements(&self, run: &Run) -> Elements<'_> {
        let bytes = self.kind.bytes();
        let restart = run.restart().map(|all_ones| all_ones >> (32 - 8 * bytes));
        Elements::in_buffer(
            self.kind,
            &self.indices,
            bytes * run.positions.start,
            run.positions.len(),
            restart,
        )
    }
}

pub struct Mesh {
    /// One array after another, so that a pass that needs only positions reads nothing else.
    pub vertices: Buffer,
    /// Each array's attribute, format and offset.
    pub layout: Vec<(Attribute, Format, usize)>,
    /// The primitives as they were given.
    pub exact: Draws,
    /// The same, cut into separate triangles and lines, if any of them can be.
    pub merged: Option<Draws>,
    /// Opposite corners of a box around it, if it has only polygons.
    bounds: Option<[Vec3; 2]>,
}

pub struct MeshBuilder {
    /// With whether each holds integers.
    pub attributes: Vec<(Attribute, bool)>,
    values: Vec<[f32; 4]>,
    /// A vertex for each hash. One that collides is simply stored again.
    seen: HashMap<u64, u32>,
    pub exact: Runs,
    pub merged: Runs,
}

impl MeshBuilder {
    pub fn new(attributes: Vec<(Attribute, bool)>) -> Self {
        Self {
            attributes,
            values: Vec::new(),
            seen: HashMap::default(),
            exact: Runs::default(),
            merged: Runs::default(),
        }
    }

    /// The index of the vertex that has these values, one for each attribute.
    pub fn intern(&mut self, vertex: &[[f32; 4]]) -> Result<u32> {
        let bytes: &[u8] = bytemuck::cast_slice(vertex);
        let (hash, width) = (self.seen.hasher().hash_one(bytes), vertex.len());
        let holds_it = |index: u32| {
            bytemuck::cast_slice::<_, u8>(&self.values[index as usize * width..][..width]) == bytes
        };
        if let Some(&index) = self.seen.get(&hash).filter(|&&index| holds_it(index)) {
            return Ok(index);
        }
        self.values.try_reserve(width)?;
        self.seen.try_reserve(1)?;
        let index = (self.values.len() / width.max(1)) as u32;
        self.values.extend_from_slice(vertex);
        self.seen.insert(hash, index);
        Ok(index)
    }

    pub fn add_block(&mut self, mode: GLenum, vertices: &[u32]) -> Result {
        self.exact.push(mode, vertices.iter().copied())?;
        match Joins::ALL.cuts(mode) {
            true => self.merged.push_cut(mode, vertices.len(), |position| vertices[position]),
            false => self.merged.push(mode, vertices.iter().copied()),
        }
    }

    /// Adds the primitives of a draw, without those that have a vertex for which `element` gives nothing.
    pub fn add_sequences<V: AsRef<[[f32; 4]]>>(
        &mut self,
        mode: GLenum,
        vertices: &Vertices,
        element: impl Fn(usize) -> Option<V>,
    ) -> Result {
        const MISSING: u32 = u32::MAX;
        for sequence in vertices.sequences() {
            let mut block = Vec::new();
            for position in sequence {
                block.try_reserve(1)?;
                match usize::try_from(vertices.get(position)).ok().and_then(&element) {
                    Some(values) => block.push(self.intern(values.as_ref())?),
                    None => block.push(MISSING),
                }
                // A range that has left its buffer does not come back.
                if matches!(vertices, Vertices::Range(_)) && block.ends_with(&[MISSING]) {
                    break;
                }
            }
            if !block.contains(&MISSING) {
                self.add_block(mode, &block)?;
                continue;
            }
            let mut whole = Vec::new();
            for_each_primitive(mode, block.len(), ProvokingVertex::Last, |corners| {
                whole.push(corners.iter().map(|&corner| block[corner]).collect::<Vec<_>>());
            });
            let mode = if mode == gl::LINE_LOOP { gl::LINE_STRIP } else { mode };
            whole
                .iter()
                .filter(|corners| !corners.contains(&MISSING))
                .try_for_each(|corners| self.add_block(mode, corners))?;
        }
        Ok(())
    }

    /// The values of the attribute at `position`, vertex by vertex.
    fn column(&self, position: usize) -> impl Iterator<Item = &[f32; 4]> {
        self.values.iter().skip(position).step_by(self.attributes.len())
    }

    /// Leaves out channels that hold what a shader would supply, but keeps to few formats: each is a kernel.
    pub fn format(&self, position: usize) -> Format {
        let (attribute, integer) = self.attributes[position];
        let ends_with = |tail: &[f32]| self.column(position).all(|value| value.ends_with(tail));
        let channels = match attribute {
            _ if integer || !ends_with(&[1.0]) => 4,
            Attribute::COLOR => 4,
            Attribute::POSITION | Attribute::NORMAL => 3,
            _ if ends_with(&[0.0, 1.0]) => 2,
            _ => 3,
        };
        word_format(channels, integer)
    }

    fn bounds(&self) -> Option<[Vec3; 2]> {
        let position = self.attributes.iter().position(|&held| held == (Attribute::POSITION, false))?;
        let only_polygons = self.exact.iter().all(|run| is_polygon_mode(run.mode));
        let mut points = self.column(position).map(|&value| Vec4::from(value));
        points.try_fold([Vec3::INFINITY, Vec3::NEG_INFINITY], |[least, greatest], point| {
            (only_polygons && point.w == 1.0 && point.is_finite())
                .then(|| [least.min(point.truncate()), greatest.max(point.truncate())])
        })
    }

    pub fn finish(self) -> Result<Mesh> {
        let (mut layout, mut words) = (Vec::new(), Vec::<f32>::new());
        words.try_reserve_exact(4 * self.values.len())?;
        for (position, &(attribute, _)) in self.attributes.iter().enumerate() {
            let format = self.format(position);
            layout.push((attribute, format, size_of_val(&words[..])));
            words.extend(self.column(position).flat_map(|value| &value[..format.channels()]));
        }
        let vertices = self.values.len() / self.attributes.len().max(1);
        log::debug!(
            "a display list has {vertices} distinct vertices for {} indices",
            self.exact.indices.len()
        );
        let differs = self.exact.iter().any(|run| Joins::ALL.cuts(run.mode));
        Ok(Mesh {
            vertices: Buffer::new(&words)?,
            layout,
            bounds: self.bounds(),
            exact: Draws::new(self.exact, vertices)?,
            merged: differs.then(|| Draws::new(self.merged, vertices)).transpose()?,
        })
    }
}

impl Mesh {
    /// Whether all corners of its box are beyond one plane of the view volume.
    pub fn is_out_of_view(&self, parameters: &kiln::Parameters, clips_depth: bool) -> bool {
        let Some([least, greatest]) = self.bounds else { return false };
        let transform = Mat4::from_cols_array_2d(&parameters.projection)
            * Mat4::from_cols_array_2d(&parameters.model_view);
        let mut planes = if clips_depth { 0b111_111 } else { 0b011_011 };
        for corner in 0..8 {
            let point =
                Vec3::select(BVec3::new(corner & 1 != 0, corner & 2 != 0, corner & 4 != 0), least, greatest);
            let clip = transform * point.extend(1.0);
            // The margin is far more than the kernel's arithmetic can differ from this.
            let limit = Vec4::splat(clip.w + clip.w.abs() / 1024.0);
            planes &= clip.cmpgt(limit).bitmask() & 0b111 | (clip.cmplt(-limit).bitmask() & 0b111) << 3;
        }
        planes != 0
    }
}
