//! Finds the camera that just shows the whole model.

use std::f32::consts::TAU;
use std::f64::consts::FRAC_PI_2;

use anyhow::{Result, ensure};
use glam::{DMat4, DVec3, Mat4, Vec2, Vec3, Vec3Swizzles};

use super::options::{Axis, Options};
use crate::model::Model;

/// How much of the picture the model spans.
const FILL: f32 = 0.92;

pub struct Camera {
    /// Stands the model upright, centred, within a sphere of radius 1.
    pub stage: DMat4,
    radius: f64,
    azimuth: f32,
    elevation: f32,
    /// Where the eye is once the stage has been turned and tilted.
    eye: Vec3,
    planes: [f32; 2],
    projection: Mat4,
}

pub struct View {
    pub model_view: DMat4,
    pub projection: Mat4,
    /// The distances of the near and the far plane, in the model's units.
    planes: [f32; 2],
}

impl View {
    /// How far along the view's axis a value of the depth buffer lies.
    pub fn distance(&self, depth: f32) -> f32 {
        let [near, far] = self.planes;
        near / (1.0 - depth * (1.0 - near / far))
    }
}

/// The vertices that are drawn. One that several primitives use comes several times.
fn vertices(model: &Model) -> impl Iterator<Item = DVec3> {
    model.instances.iter().flat_map(|(mesh, transform)| {
        let mesh = &model.meshes[*mesh];
        mesh.indices().map(|index| transform.transform_point3(mesh.position(index)))
    })
}

fn finite_vertices(model: &Model) -> impl Iterator<Item = DVec3> {
    vertices(model).filter(|vertex| vertex.is_finite())
}

fn bounds(points: impl Iterator<Item = DVec3>) -> [DVec3; 2] {
    points
        .fold([DVec3::INFINITY, DVec3::NEG_INFINITY], |[low, high], point| [low.min(point), high.max(point)])
}

impl Camera {
    pub fn framing(model: &Model, options: &Options) -> Result<Self> {
        let [low, high] = bounds(finite_vertices(model));
        ensure!(low.is_finite(), "all of its vertices are infinite or not numbers");
        if !vertices(model).all(DVec3::is_finite) {
            log::warn!("leaving out the primitives whose vertices are infinite or not numbers");
        }
        let radius =
            Some((high / 2.0 - low / 2.0).length()).filter(|radius| radius.is_normal()).unwrap_or(1.0);
        let upright = match options.up {
            Axis::X => DMat4::from_rotation_z(FRAC_PI_2),
            Axis::Y => DMat4::IDENTITY,
            Axis::Z => DMat4::from_rotation_x(-FRAC_PI_2),
        };
        let stage = upright
            * DMat4::from_scale(DVec3::splat(1.0 / radius))
            * DMat4::from_translation(-(low / 2.0 + high / 2.0));
        let [azimuth, elevation] = options.view.map(f32::to_radians);
        let aspect = options.size[0] as f32 / options.size[1] as f32;
        let slope = libm::tanf(options.fov.to_radians() / 2.0);
        let slopes = Vec2::new(aspect, 1.0) * slope * FILL;

        let staged = finite_vertices(model).map(|vertex| stage.transform_point3(vertex).as_vec3());
        let turn = turn(azimuth, elevation);
        let eye = match options.turntable {
            Some(_) => nearest_eye(swept(staged).map(|point| turn.transform_point3(point)), slopes),
            None => nearest_eye(staged.map(|point| turn.transform_point3(point)), slopes),
        };
        let planes = [(eye.z - 1.05).max(0.01), eye.z + 1.05];
        let projection =
            Mat4::perspective_rh_gl(2.0 * libm::atanf(slope / options.zoom), aspect, planes[0], planes[1]);
        Ok(Self { stage, radius, azimuth, elevation, eye, planes, projection })
    }

    /// The view after the model has made this part of a turn.
    pub fn view(&self, turns: f32) -> View {
        let from_stage = Mat4::from_translation(-self.eye) * turn(self.azimuth + turns * TAU, self.elevation);
        View {
            model_view: from_stage.as_dmat4() * self.stage,
            projection: self.projection,
            planes: self.planes.map(|distance| distance * self.radius as f32),
        }
    }
}

fn turn(azimuth: f32, elevation: f32) -> Mat4 {
    Mat4::from_rotation_x(elevation) * Mat4::from_rotation_y(-azimuth)
}

/// The rims of the cylinder that the points stay in while they turn.
fn swept(points: impl Iterator<Item = Vec3>) -> impl Iterator<Item = Vec3> {
    const STEPS: u8 = 64;
    let [low, high] = bounds(points.map(|point| Vec3::new(point.xz().length(), point.y, 0.0).into()))
        .map(|bound| bound.as_vec3());
    (0..STEPS).flat_map(move |step| {
        let rim = Vec2::from_angle(TAU * f32::from(step) / f32::from(STEPS)) * high.x;
        [low.y, high.y].map(|y| Vec3::new(rim.x, y, rim.y))
    })
}

/// Pushes the four sides of the view's pyramid, which looks along -z, against the points.
fn nearest_eye(points: impl Iterator<Item = Vec3>, slopes: Vec2) -> Vec3 {
    let (mut below, mut above, mut front) = (Vec2::NEG_INFINITY, Vec2::NEG_INFINITY, f32::NEG_INFINITY);
    for point in points {
        above = above.max(slopes * point.z + point.xy());
        below = below.max(slopes * point.z - point.xy());
        front = front.max(point.z);
    }
    let distance = ((above + below) / (2.0 * slopes)).max_element();
    ((above - below) / 2.0).extend(distance.max(front + 0.1))
}
