//! Shows what a draw compiles to.

use kiln_host::{DefaultFloats, on_own_stack};
use kiln_pipeline::Job;

use super::Renderer;
use super::prepare::Inputs;
use crate::{Draw, Error, Framebuffer, Mode, Result};

/// A kernel at each step of its making, as text for people. Its form may change in any release.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// What the kernel is specialised for.
    pub key: String,
    /// The linked vertex and fragment shaders.
    pub shader_ir: String,
    /// The function that Cranelift is given.
    pub cranelift_ir: String,
    /// The machine code.
    pub assembly: String,
}

impl Renderer {
    /// Compiles the kernel that this draw would use, without drawing. The arrays may be empty.
    pub fn explain(
        &mut self,
        framebuffer: &mut Framebuffer,
        draw: &Draw<'_>,
        mode: Mode,
    ) -> Result<Explanation> {
        let _floats = DefaultFloats::enter();
        let (job, instruction_set) = (Job::Draw(mode), self.finder.instruction_set);
        let plan = &self.finder.find(draw, &Inputs::of(draw, job)?, job, &framebuffer.description()?.0).plan;
        let listing = on_own_stack(|| kiln_jit::explain(plan, instruction_set))
            .map_err(|error| Error::Compile(error.to_string()))?;
        let fragment = plan.draw.as_ref().map(|draw| draw.fragment.to_string()).unwrap_or_default();
        Ok(Explanation {
            key: plan.key.to_string(),
            shader_ir: format!("; vertex shader\n{}\n; fragment shader\n{fragment}", plan.vertex),
            cranelift_ir: listing.cranelift_ir,
            assembly: listing.assembly,
        })
    }
}
