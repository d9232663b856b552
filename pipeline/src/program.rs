//! Shaders that replace fixed-function stages.

use std::sync::Arc;

use crate::ir::{Memory, Shader};

/// The vertex and fragment shaders of a draw, before linking. A missing one is fixed-function.
///
/// The vertex shader reads attributes by [`Attribute::index`](crate::Attribute::index) and writes a
/// position and [`slot`](crate::ir::slot)s; the fragment shader reads slots, and one that was not
/// written is zero. Both number their textures and uniform blocks alike.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Shaders {
    pub vertex: Option<SharedShader>,
    pub fragment: Option<SharedShader>,
    /// The fragment shader's colour 0 goes to every target.
    pub broadcast_color: bool,
}

/// A shader that is cheap to clone, hash and compare. Equal code is equal, so that contexts share kernels.
#[derive(Clone)]
pub struct SharedShader(Arc<Summary>);

struct Summary {
    shader: Shader,
    hash: u64,
    attributes: u64,
    textures: u128,
    memories: Vec<Memory>,
    written: Vec<Memory>,
    has_effects: bool,
}

impl SharedShader {
    pub fn new(shader: Shader) -> Self {
        use crate::ir::{Block, Expr, Input};
        let (mut attributes, mut textures) = (0, 0);
        let effects = shader.effects();
        let written: Vec<_> = effects.iter().filter_map(|effect| effect.memory()).collect();
        let (has_effects, mut memories) = (!effects.is_empty(), written.clone());
        for (expr, _) in &shader.values {
            match expr {
                Expr::Read(place) => memories.push(place.memory),
                Expr::ReadImage(site) => memories.push(Memory::Image(site.image)),
                Expr::Extent(memory, _) => memories.push(*memory),
                Expr::Input(Input::Attribute { index, .. }) => {
                    attributes |= 1u64.unbounded_shl(u32::from(*index))
                }
                Expr::Input(Input::Word(_)) => attributes |= 1,
                Expr::Sample(lookup) => textures |= 1 << lookup.unit,
                Expr::TextureSize { unit, .. } | Expr::Uniform { block: Block::Sampler(unit), .. } => {
                    textures |= 1 << unit
                }
                _ => {}
            }
        }
        let [memories, written] = [memories, written].map(|mut list| {
            list.retain(|memory| !matches!(memory, Memory::Shared(_)));
            list.sort_unstable();
            list.dedup();
            list
        });
        Self(Arc::new(Summary {
            hash: crate::hash(&shader),
            shader,
            attributes,
            textures,
            memories,
            written,
            has_effects,
        }))
    }

    /// The buffers and images that it uses, in order.
    pub fn memories(&self) -> &[Memory] {
        &self.0.memories
    }

    pub fn writes(&self, memory: Memory) -> bool {
        self.0.written.contains(&memory)
    }

    pub fn has_effects(&self) -> bool {
        self.0.has_effects
    }

    /// One bit for each attribute that it reads.
    pub fn attributes(&self) -> u64 {
        self.0.attributes
    }

    /// One bit for each texture that it uses.
    pub fn textures(&self) -> u128 {
        self.0.textures
    }
}

impl std::ops::Deref for SharedShader {
    type Target = Shader;

    fn deref(&self) -> &Shader {
        &self.0.shader
    }
}

impl PartialEq for SharedShader {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || (self.0.hash == other.0.hash && self.0.shader == other.0.shader)
    }
}

impl Eq for SharedShader {}

impl std::hash::Hash for SharedShader {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0.hash);
    }
}

impl std::fmt::Debug for SharedShader {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "shader {:016x}", self.0.hash)
    }
}
