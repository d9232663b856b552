//! Where a scene puts its meshes.

use std::collections::{BTreeMap, HashSet};

use anyhow::{Context, Result, ensure};
use glam::{DMat4, DQuat, DVec3, DVec4};

use super::data::Data;
use super::document::{Document, attribute};
use super::schema::{Instancing, Node, Scene, Skin};

pub struct Placed {
    pub node: Node,
    /// To the scene's space.
    pub transform: DMat4,
    pub is_visible: bool,
}

fn compose(translation: [f64; 3], rotation: Option<[f64; 4]>, scale: Option<[f64; 3]>) -> DMat4 {
    // Files round their quaternions.
    let rotation = rotation.and_then(|rotation| DVec4::from(rotation).try_normalize());
    let rotation = rotation.map_or(DQuat::IDENTITY, DQuat::from_vec4);
    DMat4::from_scale_rotation_translation(
        scale.map_or(DVec3::ONE, DVec3::from),
        rotation,
        translation.into(),
    )
}

/// The scene's nodes, by their numbers. Without a scene, all nodes are in it.
pub fn place(document: &Document) -> Result<BTreeMap<usize, Placed>> {
    let roots = match document.scene()? {
        Some(scene) => document.get::<Scene>(scene).context("scene")?.nodes,
        None => {
            let (all, mut children) = (0..document.count::<Node>(), HashSet::new());
            for number in all.clone() {
                children.extend(document.get::<Node>(number)?.children);
            }
            all.filter(|number| !children.contains(number)).collect()
        }
    };
    let mut placed = BTreeMap::new();
    let mut waiting: Vec<_> = roots.into_iter().map(|number| (number, DMat4::IDENTITY, true)).collect();
    while let Some((number, parent, is_parent_visible)) = waiting.pop() {
        let node: Node = document.get(number)?;
        let own = node.matrix.as_ref().map(DMat4::from_cols_array);
        let transform = parent * own.unwrap_or_else(|| compose(node.translation, node.rotation, node.scale));
        let is_hidden = node.extensions.visibility.as_ref().is_some_and(|own| own.visible == Some(false));
        let is_visible = is_parent_visible && !is_hidden;
        waiting.extend(node.children.iter().map(|child| (*child, transform, is_visible)));
        let earlier = placed.insert(number, Placed { node, transform, is_visible });
        ensure!(earlier.is_none(), "node {number} is its own ancestor, or has two parents");
    }
    Ok(placed)
}

/// For each joint of a skin, the transform from the mesh's space to the scene's.
pub fn joints(skin: usize, placed: &BTreeMap<usize, Placed>, data: &Data) -> Result<Vec<DMat4>> {
    let skin: Skin = data.document.get(skin)?;
    let read = |accessor| data.read(accessor, |columns| DMat4::from_cols_array(&columns));
    let inverses = skin.inverse_bind_matrices.map(read).transpose()?.unwrap_or_default();
    let matrix = |(place, joint)| {
        placed.get(joint).map_or(DMat4::IDENTITY, |joint| joint.transform)
            * inverses.get(place).copied().unwrap_or_default()
    };
    Ok(skin.joints.iter().enumerate().map(matrix).collect())
}

/// The transform of each copy of a node's mesh, to the node's space.
pub fn instances(Instancing { attributes }: &Instancing, data: &Data) -> Result<Vec<DMat4>> {
    fn read<const N: usize>(number: Option<usize>, data: &Data) -> Result<Option<Vec<[f64; N]>>> {
        number.map(|number| data.read(number, std::convert::identity)).transpose()
    }
    let translations = read(attribute(attributes, "TRANSLATION")?, data)?;
    let rotations = read(attribute(attributes, "ROTATION")?, data)?;
    let scales = read(attribute(attributes, "SCALE")?, data)?;
    let lens = [
        translations.as_ref().map(Vec::len),
        rotations.as_ref().map(Vec::len),
        scales.as_ref().map(Vec::len),
    ];
    let count = lens.into_iter().flatten().min().unwrap_or(1);
    if lens.into_iter().flatten().any(|len| len != count) {
        log::warn!("the attributes of a node's instances differ in length; drawing {count}");
    }
    let instance = |place: usize| {
        let translation = translations.as_ref().map_or([0.0; 3], |all| all[place]);
        compose(translation, rotations.as_ref().map(|all| all[place]), scales.as_ref().map(|all| all[place]))
    };
    Ok((0..count).map(instance).collect())
}
