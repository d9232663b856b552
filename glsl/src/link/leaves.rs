//! The parts of a variable that reflection lists one by one.

use crate::error::ensure;
use crate::reflection::{UniformInfo, UniformPlace, UniformType};
use crate::types::Type;
use crate::{Result, Stage, limits};

/// A scalar, a vector, a matrix or an opaque value, or an array of them with one dimension.
pub struct Leaf<'t> {
    pub name: String,
    pub ty: &'t Type,
    /// Its first word among those of the variable.
    pub start: u32,
}

pub fn leaves<'t>(name: &str, ty: &'t Type) -> Result<Vec<Leaf<'t>>> {
    let mut list = Vec::new();
    add(name.into(), ty, 0, &mut list).map(|()| list)
}

/// Whether it is an array whose elements are listed one by one.
pub fn has_aggregate_elements(ty: &Type) -> bool {
    matches!(ty, Type::Array(element, _) if matches!(**element, Type::Array(..) | Type::Struct(_)))
}

fn add<'t>(name: String, ty: &'t Type, mut start: u32, list: &mut Vec<Leaf<'t>>) -> Result<()> {
    match ty {
        Type::Array(element, len) if has_aggregate_elements(ty) => {
            (0..len.unwrap_or(1)).try_for_each(|index| {
                add(format!("{name}[{index}]"), element, start + index * element.words(), list)
            })
        }
        Type::Struct(structure) => structure.fields.iter().try_for_each(|(field, ty)| {
            start += ty.words();
            add(format!("{name}.{field}"), ty, start - ty.words(), list)
        }),
        _ => {
            let limit = limits::TYPE_WORDS;
            ensure!(list.len() < limit as usize, "`{name}` exceeds the limit of {limit} fields");
            list.push(Leaf { name, ty, start });
            Ok(())
        }
    }
}

impl Leaf<'_> {
    pub fn uniform(self, place: UniformPlace, stages: &[Stage]) -> UniformInfo {
        let ty = match *self.ty.innermost() {
            Type::Value(value) => UniformType::Value(value),
            Type::Sampler(sampler) => UniformType::Sampler(sampler),
            Type::Image(image) => UniformType::Image(image),
            Type::AtomicCounter => UniformType::AtomicCounter,
            ref other => unreachable!("no uniform is listed as `{other}`"),
        };
        let array_len = self.ty.is_array().then(|| self.ty.array_len().unwrap_or(0));
        let stages = stages.to_vec();
        UniformInfo { name: self.name, ty, array_len, place, location: None, stages, top_level: [1, 0] }
    }
}
