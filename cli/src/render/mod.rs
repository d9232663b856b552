//! `kiln render`.

mod camera;
mod normals;
mod options;
mod output;
mod painter;
mod part;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};

pub use options::Options;

use crate::load;
use camera::Camera;
use painter::Painter;

pub fn run(options: &Options) -> Result<()> {
    ensure!(options.depth.as_ref() != Some(&options.output), "--output and --depth name the same file");
    let cannot_draw = || format!("cannot draw {}", options.model.display());
    crate::allocator::ALLOCATOR.set_message(format!("error: {}: out of memory\n", cannot_draw()));
    let model = load::model(&options.model)?;
    let camera = Camera::framing(&model, options).with_context(cannot_draw)?;
    let mut painter = Painter::new(model, &camera, options).with_context(cannot_draw)?;
    let frames = options.turntable.unwrap_or(1);
    let progress =
        if options.turntable.is_some() { ProgressBar::new(frames.into()) } else { ProgressBar::hidden() };
    progress.set_style(ProgressStyle::with_template("{wide_bar} {pos}/{len} frames, {eta} left")?);
    for frame in progress.wrap_iter(0..frames) {
        let view = camera.view(frame as f32 / frames as f32);
        let path = |path| output::frame_path(path, frame, options.turntable);
        output::write_picture(
            &path(&options.output),
            options.size,
            painter.picture(&view).with_context(cannot_draw)?,
        )?;
        if let Some(depth) = &options.depth {
            output::write_depth(
                &path(depth),
                options.size,
                &painter.depths(&view).with_context(cannot_draw)?,
                &view,
            )?;
        }
    }
    progress.finish_and_clear();
    Ok(())
}
