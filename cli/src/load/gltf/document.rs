//! The JSON of a glTF file, whose objects are checked when they are first needed.

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::Value;

use super::schema::{Attributes, Listed};

/// Required extensions that kiln follows, or that concern only what it never draws. Each is the start of a name.
const HARMLESS: [&str; 18] = [
    "EXT_mesh_gpu_instancing",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_node_",
    "KHR_texture_transform",
    "CESIUM_RTC",
    "EXT_lights_",
    "EXT_mesh_features",
    "EXT_instance_features",
    "EXT_structural_metadata",
    "KHR_animation_",
    "KHR_audio",
    "KHR_interactivity",
    "KHR_lights_",
    "KHR_physics_",
    "KHR_xmp",
    "MSFT_lod",
];

/// An extension with one of these after its vendor's prefix changes only how surfaces look.
const LOOKS: [&str; 4] = ["material", "texture", "technique", "packing"];

pub struct Document(Value);

impl Document {
    pub fn parse(text: &str) -> Result<Self> {
        let mut root: Value = serde_json::from_str(text).context("the JSON is broken")?;
        tidy(&mut root);
        let version = match &root["asset"]["version"] {
            Value::String(version) => version.clone(),
            Value::Null => "1.0".to_owned(),
            other => other.to_string(),
        };
        ensure!(version.starts_with('2'), "only glTF 2 is supported, and this is version {version}");
        for name in root["extensionsRequired"].as_array().into_iter().flatten().filter_map(Value::as_str) {
            let subject = name.split_once('_').map_or(name, |(_vendor, subject)| subject);
            match name {
                _ if HARMLESS.iter().any(|start| name.starts_with(start)) => {}
                _ if LOOKS.iter().any(|start| subject.starts_with(start)) => {
                    log::warn!("drawing without the extension {name}, so materials may look different");
                }
                _ => bail!("it needs the extension {name}, which is not supported"),
            }
        }
        Ok(Self(root))
    }

    /// The number of the scene to draw, if the file has any.
    pub fn scene(&self) -> Result<Option<usize>> {
        let named = Option::deserialize(&self.0["scene"]).context("scene")?;
        Ok(named.or(self.0["scenes"].get(0).map(|_| 0)))
    }

    pub fn count<T: Listed>(&self) -> usize {
        self.0[T::LIST].as_array().map_or(0, Vec::len)
    }

    pub fn get<T: Listed>(&self, index: usize) -> Result<T> {
        let missing = || format!("index out of bounds: it names {} {index}, which does not exist", T::NOUN);
        let object = self.0[T::LIST].get(index).with_context(missing)?;
        T::deserialize(object).with_context(|| format!("{} {index} is not valid glTF", T::NOUN))
    }
}

/// The number of the accessor that holds an attribute.
pub fn attribute(attributes: &Attributes, name: &str) -> Result<Option<usize>> {
    attributes.get(name).map(usize::deserialize).transpose().with_context(|| name.to_owned())
}

/// Scripts write `18.0` for 18, and `null` for what is absent.
fn tidy(value: &mut Value) {
    match value {
        Value::Array(values) => values.iter_mut().for_each(tidy),
        Value::Object(members) => {
            members.retain(|_, member| !member.is_null());
            members.values_mut().for_each(tidy);
        }
        Value::Number(number) => {
            if let Some(whole) = number.as_f64().filter(|float| (*float as u32) as f64 == *float) {
                *number = (whole as u32).into();
            }
        }
        _ => {}
    }
}
