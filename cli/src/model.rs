//! A model as the loaders give it, whatever its file's format.

use std::rc::Rc;

use anyhow::{Result, bail};
use glam::{DMat4, DVec3, Mat4, Vec3, Vec4};

#[derive(Default)]
pub struct Model {
    pub meshes: Vec<Mesh>,
    /// Each draws the mesh of that number in one place.
    pub instances: Vec<(usize, DMat4)>,
}

/// Primitives of one material. Normals, colours and texture coordinates are one for each position, or none.
#[derive(Default)]
pub struct Mesh {
    /// Doubles, since a surveyed model lies millions of units from the origin.
    pub positions: Vec<DVec3>,
    pub normals: Vec<[f32; 3]>,
    pub colors: Vec<[f32; 4]>,
    /// With t growing from the top of the picture down.
    pub tex_coords: Vec<[f32; 2]>,
    pub points: Vec<u32>,
    pub lines: Vec<u32>,
    /// The corners of all polygons, and how many each has.
    pub corners: Vec<u32>,
    pub polygon_sizes: Vec<u32>,
    pub material: Rc<Material>,
}

/// Colours are sRGB, and are lit as they are.
#[derive(Clone)]
pub struct Material {
    /// Multiplies the vertex colours and the texture. Without any of them, a mesh looks like clay.
    pub color: Option<Vec4>,
    pub specular: Vec3,
    pub shininess: f32,
    pub emission: Vec3,
    pub texture: Option<kiln::Texture>,
    pub texture_matrix: Mat4,
    /// Whether the texture's alpha is opacity. Otherwise it may be anything, such as gloss.
    pub texture_has_opacity: bool,
    pub opacity: Opacity,
    pub lit: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Opacity {
    Opaque,
    /// Fragments with less alpha are holes.
    CutOff(f32),
    Blended,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            color: None,
            specular: Vec3::splat(0.12),
            shininess: 24.0,
            emission: Vec3::ZERO,
            texture: None,
            texture_matrix: Mat4::IDENTITY,
            texture_has_opacity: false,
            opacity: Opacity::Opaque,
            lit: true,
        }
    }
}

impl Model {
    /// Each mesh once, where it is.
    pub fn of(meshes: Vec<Mesh>) -> Self {
        Self { instances: (0..meshes.len()).map(|mesh| (mesh, DMat4::IDENTITY)).collect(), meshes }
    }
}

impl Mesh {
    /// Adds a polygon; with two corners it is a line, and with one a point.
    pub fn add_face(&mut self, corners: &[u32]) {
        match corners.len() {
            0 | 1 => self.points.extend(corners),
            2 => self.lines.extend(corners),
            size => {
                self.corners.extend(corners);
                self.polygon_sizes.push(size as u32);
            }
        }
    }

    pub fn add_triangle_strip(&mut self, strip: &[u32]) {
        for (number, corners) in strip.windows(3).enumerate() {
            let odd = number % 2;
            self.add_face(&[corners[odd], corners[1 - odd], corners[2]]);
        }
    }

    pub fn polygons(&self) -> impl Iterator<Item = &[u32]> {
        let mut rest = &self.corners[..];
        self.polygon_sizes.iter().filter_map(move |size| rest.split_off(..*size as usize))
    }

    pub fn indices(&self) -> impl Iterator<Item = u32> {
        self.points.iter().chain(&self.lines).chain(&self.corners).copied()
    }

    pub fn position(&self, index: u32) -> DVec3 {
        self.positions[index as usize]
    }

    /// Appends a copy of a vertex, and returns its index.
    pub fn duplicate(&mut self, index: u32) -> u32 {
        fn again<T: Copy>(values: &mut Vec<T>, index: u32) {
            values.extend(values.get(index as usize).copied());
        }
        again(&mut self.positions, index);
        again(&mut self.normals, index);
        again(&mut self.colors, index);
        again(&mut self.tex_coords, index);
        self.positions.len() as u32 - 1
    }

    /// Removes the primitives that use a vertex which is not there.
    pub fn drop_incomplete(&mut self) {
        let count = self.positions.len();
        let mut kept = Self::default();
        let faces = self.points.chunks(1).chain(self.lines.chunks(2)).chain(self.polygons());
        for face in faces.filter(|face| face.iter().all(|index| (*index as usize) < count)) {
            kept.add_face(face);
        }
        (self.points, self.lines) = (kept.points, kept.lines);
        (self.corners, self.polygon_sizes) = (kept.corners, kept.polygon_sizes);
    }

    /// Checks that it has each of these vertices.
    pub fn check(&self, mut indices: impl Iterator<Item = u32>) -> Result<()> {
        match indices.find(|index| *index as usize >= self.positions.len()) {
            Some(index) => {
                bail!("index {index} is out of range: there are {} vertices", self.positions.len())
            }
            None => Ok(()),
        }
    }
}
