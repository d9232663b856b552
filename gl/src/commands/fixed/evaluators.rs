//! Evaluators: vertices from Bézier curves and surfaces.

use arrayvec::ArrayVec;
use gl::*;
use glam::Vec4;
use kiln::Attribute;

use crate::commands::robustness::number_bytes;
use crate::context::Context;
use crate::context::evaluators::{Grid, Grids, Map, TARGETS};
use crate::prelude::*;
use crate::tables::limits::MAX_ORDER;

/// The first enum of the maps of one and of two dimensions.
const FIRST_TARGET: [GLenum; 2] = [MAP1_COLOR_4, MAP2_COLOR_4];

/// The dimension, from 0, and the position in [`TARGETS`].
fn locate(target: GLenum) -> Result<(usize, usize)> {
    let positions = FIRST_TARGET.map(|first| target.wrapping_sub(first) as usize);
    positions
        .into_iter()
        .enumerate()
        .find(|found| found.1 < TARGETS.len())
        .ok_or_else(|| bad_enum("map", target))
}

/// The domain, the stride and the order along u or v.
type Axis = ([f32; 2], usize, usize);

const CURVE_V: Axis = ([0.0, 1.0], 4, 1);

/// Copies the control points, and returns the command that stores them.
fn read_map<T: Copy + Into<f64>>(
    dimension: usize,
    target: GLenum,
    axes: [Axis; 2],
    points: In<T>,
) -> Result<impl Fn(&mut Context) -> Result + use<T>> {
    let (_, index) =
        locate(target).ok().filter(|found| found.0 == dimension).ok_or_else(|| bad_enum("map", target))?;
    let size = TARGETS[index].1;
    for ([start, end], stride, order) in axes {
        ensure!(start != end, INVALID_VALUE, "the domain is empty");
        ensure!(stride >= size, INVALID_VALUE, "the stride is shorter than a point");
        ensure!((1..=MAX_ORDER).contains(&order), INVALID_VALUE, "the order runs from 1 to {MAX_ORDER}");
    }
    ensure!(!points.is_null(), INVALID_VALUE, "there are no points");
    let [(u_domain, u_stride, u_order), (v_domain, v_stride, v_order)] = axes;
    let numbers = points.slice((u_order - 1) * u_stride + (v_order - 1) * v_stride + size);
    let point = |n: usize| {
        let mut point = Vec4::W;
        (0..size).for_each(|i| {
            point[i] = numbers[n / v_order * u_stride + n % v_order * v_stride + i].into() as f32
        });
        point
    };
    let points = (0..u_order * v_order).map(point).collect();
    let map = Map { orders: [u_order, v_order], domain: [u_domain, v_domain], points };
    Ok(move |gl: &mut Context| {
        ensure!(gl.active_texture == 0, INVALID_OPERATION, "the active texture unit is not 0");
        *gl.maps.get(dimension, index) = map.clone();
        Ok(())
    })
}

impl Context {
    #[doc(alias = "glMap1{f,d}")]
    pub fn map1(
        &mut self,
        target: GLenum,
        u1: f32,
        u2: f32,
        stride: usize,
        order: usize,
        points: In<impl Copy + Into<f64>>,
    ) -> Result {
        read_map(0, target, [([u1, u2], stride, order), CURVE_V], points)?(self)
    }

    pub fn compile_map1(
        &mut self,
        target: GLenum,
        u1: f32,
        u2: f32,
        stride: usize,
        order: usize,
        points: In<impl Copy + Into<f64> + 'static>,
    ) -> Result {
        self.record(read_map(0, target, [([u1, u2], stride, order), CURVE_V], points)?)
    }

    #[doc(alias = "glMap2{f,d}")]
    pub fn map2(
        &mut self,
        target: GLenum,
        u1: f32,
        u2: f32,
        u_stride: usize,
        u_order: usize,
        v1: f32,
        v2: f32,
        v_stride: usize,
        v_order: usize,
        points: In<impl Copy + Into<f64>>,
    ) -> Result {
        read_map(1, target, [([u1, u2], u_stride, u_order), ([v1, v2], v_stride, v_order)], points)?(self)
    }

    pub fn compile_map2(
        &mut self,
        target: GLenum,
        u1: f32,
        u2: f32,
        u_stride: usize,
        u_order: usize,
        v1: f32,
        v2: f32,
        v_stride: usize,
        v_order: usize,
        points: In<impl Copy + Into<f64> + 'static>,
    ) -> Result {
        self.record(read_map(
            1,
            target,
            [([u1, u2], u_stride, u_order), ([v1, v2], v_stride, v_order)],
            points,
        )?)
    }

    #[doc(alias = "glGetMap{f,d,i}v")]
    pub fn get_map(&mut self, target: GLenum, query: GLenum, reply: Reply) -> Result {
        let (dimension, index) = locate(target)?;
        let map = self.maps.get(dimension, index);
        let numbers: Vec<f64> = match query {
            ORDER => map.orders[..=dimension].iter().map(|order| *order as f64).collect(),
            DOMAIN => map.domain[..=dimension].as_flattened().iter().map(|end| f64::from(*end)).collect(),
            COEFF => {
                let numbers = map
                    .points
                    .iter()
                    .flat_map(|point| point.as_dvec4().to_array().into_iter().take(TARGETS[index].1));
                numbers.collect()
            }
            _ => return Err(bad_enum("query", query)),
        };
        self.check_room(numbers.len() * number_bytes(&reply))?;
        reply.set_all(&numbers, false);
        Ok(())
    }

    /// Makes one vertex from the enabled maps. The current values stay as they are.
    fn evaluate(&mut self, dimension: usize, at: [f32; 2]) {
        let current = self.parameters.current;
        let (mut position, mut changed) = (None, ArrayVec::<Attribute, 8>::new());
        for (index, &(attribute, ..)) in TARGETS.iter().enumerate() {
            let Some(attribute) = attribute.filter(|_| self.enabled(FIRST_TARGET[dimension] + index as u32))
            else {
                continue;
            };
            let evaluated = self.maps.get(dimension, index).evaluate(at);
            if attribute == Attribute::POSITION {
                position = Some(evaluated);
            } else {
                self.set_attribute(attribute, evaluated[0].into());
                changed.push(attribute);
            }
        }
        if let Some([point, along_u, along_v]) = position {
            if dimension == 1 && self.settings.enables.on::<AUTO_NORMAL>() {
                let tangent = |along: Vec4| (along * point.w - point * along.w).truncate();
                let normal = tangent(along_u).cross(tangent(along_v)).normalize_or_zero();
                self.set_attribute(Attribute::NORMAL, normal.extend(1.0).into());
                changed.push(Attribute::NORMAL);
            }
            self.add_vertex(point.into());
        }
        changed.into_iter().for_each(|attribute| self.set_attribute(attribute, current[attribute.index()]));
    }

    #[doc(alias = "glEvalCoord{1,2}{f,d}{,v}")]
    pub fn eval_coord(&mut self, at: Numbers) {
        self.evaluate(usize::from(at.len() > 1), at.floats());
    }

    #[doc(alias = "glMapGrid1{f,d}")]
    pub fn map_grid1(&mut self, segments: i32, u1: f32, u2: f32) -> Result {
        self.settings.grids.curve = Grid::new(segments, [u1, u2])?;
        Ok(())
    }

    #[doc(alias = "glMapGrid2{f,d}")]
    pub fn map_grid2(
        &mut self,
        u_segments: i32,
        u1: f32,
        u2: f32,
        v_segments: i32,
        v1: f32,
        v2: f32,
    ) -> Result {
        self.settings.grids.surface = [Grid::new(u_segments, [u1, u2])?, Grid::new(v_segments, [v1, v2])?];
        Ok(())
    }

    #[doc(alias = "glEvalPoint1")]
    pub fn eval_point1(&mut self, i: i32) {
        self.evaluate(0, [self.settings.grids.curve.at(i), 0.0]);
    }

    #[doc(alias = "glEvalPoint2")]
    pub fn eval_point2(&mut self, i: i32, j: i32) {
        let [u, v] = self.settings.grids.surface;
        self.evaluate(1, [u.at(i), v.at(j)]);
    }

    #[doc(alias = "glEvalMesh1")]
    pub fn eval_mesh1(&mut self, mode: GLenum, first: i32, last: i32) -> Result {
        let mode = match mode {
            POINT => POINTS,
            LINE => LINE_STRIP,
            _ => return Err(bad_enum("mode", mode)),
        };
        self.primitive(mode, |gl| (first..=last).for_each(|i| gl.eval_point1(i)))
    }

    #[doc(alias = "glEvalMesh2")]
    pub fn eval_mesh2(&mut self, mode: GLenum, i1: i32, i2: i32, j1: i32, j2: i32) -> Result {
        let row = |gl: &mut Self, j| (i1..=i2).for_each(|i| gl.eval_point2(i, j));
        let column = |gl: &mut Self, i| (j1..=j2).for_each(|j| gl.eval_point2(i, j));
        let band = |gl: &mut Self, j| (i1..=i2).for_each(|i| (j..=j + 1).for_each(|j| gl.eval_point2(i, j)));
        match mode {
            POINT => (j1..=j2).try_for_each(|j| self.primitive(POINTS, |gl| row(gl, j))),
            FILL => (j1..j2).try_for_each(|j| self.primitive(QUAD_STRIP, |gl| band(gl, j))),
            LINE => {
                (j1..=j2).try_for_each(|j| self.primitive(LINE_STRIP, |gl| row(gl, j)))?;
                (i1..=i2).try_for_each(|i| self.primitive(LINE_STRIP, |gl| column(gl, i)))
            }
            _ => Err(bad_enum("mode", mode)),
        }
    }

    pub fn grid_value(&self, pname: GLenum) -> Option<Value> {
        let Grids { curve, surface } = self.settings.grids;
        Some(match pname {
            MAP1_GRID_SEGMENTS => curve.segments.into(),
            MAP1_GRID_DOMAIN => curve.domain.into(),
            MAP2_GRID_SEGMENTS => surface.map(|grid| grid.segments).into(),
            MAP2_GRID_DOMAIN => surface.map(|grid| grid.domain).as_flattened().into(),
            _ => return None,
        })
    }
}
