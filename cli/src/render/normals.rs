//! Gives triangles normals that agree with their winding.

use std::collections::HashMap;

use glam::Vec3;

use crate::model::Mesh;

/// Faces whose normals have a lower cosine, 40 degrees, meet at a visible edge.
const CREASE: f32 = 0.766;
/// A point where more faces meet is the hub of a fan, where smoothing would take quadratic time.
const MOST_NEIGHBOURS: usize = 256;

/// Makes normals if the mesh has no usable ones, which may add vertices; else turns triangles to face them.
pub fn reconcile(mesh: &mut Mesh, triangles: &mut [[u32; 3]]) {
    let normal = |mesh: &Mesh, index: u32| Vec3::from(*mesh.normals.get(index as usize)?).try_normalize();
    if triangles.as_flattened().iter().any(|index| normal(mesh, *index).is_none()) {
        return generate(mesh, triangles);
    }
    for triangle in triangles {
        let given: Vec3 = triangle.iter().filter_map(|index| normal(mesh, *index)).sum();
        if given.dot(face_normal(mesh, triangle)) < 0.0 {
            triangle.swap(1, 2);
        }
    }
}

fn face_normal(mesh: &Mesh, triangle: &[u32; 3]) -> Vec3 {
    let [a, b, c] = triangle.map(|index| mesh.position(index));
    (b - a).cross(c - a).normalize_or_zero().as_vec3()
}

fn generate(mesh: &mut Mesh, triangles: &mut [[u32; 3]]) {
    let faces: Vec<Vec3> = triangles.iter().map(|triangle| face_normal(mesh, triangle)).collect();
    let angle = |corner: usize| {
        let [at, next, previous] =
            [0, 1, 2].map(|step| mesh.position(triangles[corner / 3][(corner + step) % 3]));
        Some((next - at).angle_between(previous - at) as f32).filter(|angle| angle.is_finite()).unwrap_or(0.0)
    };
    let angles: Vec<f32> = (0..3 * triangles.len()).map(angle).collect();
    let corners = triangles.as_flattened_mut();
    // Sorting by place also joins the vertices that a file keeps apart. Adding zero turns -0 into 0.
    let place = |corner: usize| (mesh.position(corners[corner]) + 0.0).to_array().map(f64::to_bits);
    let mut by_place: Vec<_> = (0..corners.len()).map(|corner| (place(corner), corner)).collect();
    by_place.sort_unstable();

    mesh.normals = vec![[0.0; 3]; mesh.positions.len()];
    let mut variants = HashMap::new();
    for meeting in by_place.chunk_by(|a, b| a.0 == b.0) {
        variants.clear();
        for &(_, corner) in meeting {
            let own = faces[corner / 3];
            let neighbours =
                meeting.iter().map(|(_, other)| *other).take_while(|_| meeting.len() <= MOST_NEIGHBOURS);
            let smooth = neighbours
                .filter(|other| faces[other / 3].dot(own) > CREASE)
                .map(|other| faces[other / 3] * angles[other]);
            let normal = smooth.sum::<Vec3>().normalize_or(own).to_array();
            let vertex = corners[corner];
            corners[corner] = *variants.entry((vertex, normal.map(f32::to_bits))).or_insert_with(|| {
                let variant =
                    if mesh.normals[vertex as usize] == [0.0; 3] { vertex } else { mesh.duplicate(vertex) };
                mesh.normals[variant as usize] = normal;
                variant
            });
        }
    }
}
