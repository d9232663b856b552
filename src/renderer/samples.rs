//! Sample shading.

use crate::call::Vertices;
use crate::{Draw, Framebuffer, Mode, Parameters, Renderer, Result};

impl Renderer {
    /// Draws once for each sample. Every sample still sees the primitives in their order.
    #[cold]
    pub(crate) fn draw_each_sample(
        &mut self,
        framebuffer: &mut Framebuffer,
        draw: &Draw<'_>,
        mode: Mode,
        vertices: Vertices<'_>,
    ) -> Result<()> {
        let mut parameters: Parameters = *draw.parameters;
        (1..=4).try_for_each(|turn| {
            parameters.shaded_sample = turn;
            self.draw(framebuffer, &Draw { parameters: &parameters, ..*draw }, mode, vertices)
        })
    }
}
