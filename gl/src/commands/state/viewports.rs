//! The viewports, each with its depth range and scissor box.

use kiln::{MAX_SIZE, MAX_VIEWPORTS, Rect};

use crate::arguments::pointers::natural;
use crate::context::Context;
use crate::error::try_all;
use crate::prelude::*;
use crate::tables::limits::VIEWPORT_BOUNDS;

pub fn viewport_index(index: usize) -> Result<usize> {
    check_viewports(index, 1).map(|()| index)
}

fn check_viewports(first: usize, count: usize) -> Result {
    ensure!(first + count <= MAX_VIEWPORTS, INVALID_VALUE, "there are only {MAX_VIEWPORTS} viewports");
    Ok(())
}

/// The `N` numbers of each of `count` viewports from `first`, with its index.
fn each<'a, T: Copy, const N: usize>(
    first: usize,
    count: usize,
    numbers: In<'a, T>,
) -> Result<impl Iterator<Item = (usize, [T; N])> + use<'a, T, N>> {
    check_viewports(first, count)?;
    Ok((first..).zip(numbers.slice(N * count).as_chunks().0.iter().copied()))
}

impl Context {
    /// The pixels that the scissor test of the first viewport lets change.
    pub fn scissor_rect(&self) -> Rect {
        self.scissor_of(0)
    }

    pub fn scissor_of(&self, index: usize) -> Rect {
        if self.settings.enables.scissor >> index & 1 != 0 {
            self.settings.scissors[index]
        } else {
            Rect::EVERYTHING
        }
    }

    /// What draws use of a viewport: its pixels and its depth range.
    fn viewport_mut(&mut self, index: usize) -> (&mut Rect, &mut [f32; 2]) {
        let kiln::Parameters { viewport, depth_range, other_viewports, .. } = &mut self.parameters;
        match index.checked_sub(1).map(|other| &mut other_viewports[other]) {
            None => (viewport, depth_range),
            Some(other) => (&mut other.rect, &mut other.depth_range),
        }
    }

    fn set_viewports(&mut self, indices: std::ops::Range<usize>, [x, y, width, height]: [f64; 4]) {
        let [least, most] =
            if self.version.has(Feature::ViewportArrays) { VIEWPORT_BOUNDS } else { [f64::MIN, f64::MAX] };
        let given = [
            x.clamp(least, most),
            y.clamp(least, most),
            width.min(MAX_SIZE.into()),
            height.min(MAX_SIZE.into()),
        ];
        let [x, y, width, height] = given.map(|number| number.round() as i32);
        for index in indices {
            self.settings.viewports[index] = given;
            *self.viewport_mut(index).0 = Rect { x, y, width: width as u32, height: height as u32 };
        }
    }

    #[doc(alias = "glViewport")]
    pub fn viewport(&mut self, x: i32, y: i32, width: u32, height: u32) {
        self.set_viewports(0..MAX_VIEWPORTS, [x.into(), y.into(), width.into(), height.into()]);
    }

    #[doc(alias = "glViewportIndexedf{,v}")]
    pub fn viewport_indexed(&mut self, index: usize, rect: Numbers) -> Result {
        let rect = rect.floats().map(f64::from);
        ensure!(rect[2] >= 0.0 && rect[3] >= 0.0, INVALID_VALUE, "the size is negative");
        viewport_index(index).map(|index| self.set_viewports(index..index + 1, rect))
    }

    #[doc(alias = "glViewportArrayv")]
    pub fn viewport_array(&mut self, first: usize, count: usize, rects: In<f32>) -> Result {
        try_all(each::<_, 4>(first, count, rects)?, |(index, rect)| {
            self.viewport_indexed(index, Numbers::scalars(&rect))
        })
    }

    pub fn compile_viewport_array(&mut self, first: usize, count: usize, rects: In<f32>) -> Result {
        let rects: Vec<_> = each::<_, 4>(first, count, rects)?.collect();
        self.record(move |gl| {
            try_all(&rects, |(index, rect)| gl.viewport_indexed(*index, Numbers::scalars(rect)))
        })
    }

    #[doc(alias = "glDepthRange{,f}")]
    pub fn depth_range(&mut self, near: f64, far: f64) -> Result {
        (0..MAX_VIEWPORTS).try_for_each(|index| self.depth_range_indexed(index, near, far))
    }

    #[doc(alias = "glDepthRangeIndexed")]
    pub fn depth_range_indexed(&mut self, index: usize, near: f64, far: f64) -> Result {
        let range = [near, far].map(|depth| if depth > 0.0 { depth.min(1.0) } else { 0.0 });
        self.settings.depth_ranges.0[viewport_index(index)?] = range;
        *self.viewport_mut(index).1 = range.map(|depth| depth as f32);
        Ok(())
    }

    #[doc(alias = "glDepthRangeArrayv")]
    pub fn depth_range_array(&mut self, first: usize, count: usize, ranges: In<f64>) -> Result {
        try_all(each(first, count, ranges)?, |(index, [near, far])| {
            self.depth_range_indexed(index, near, far)
        })
    }

    pub fn compile_depth_range_array(&mut self, first: usize, count: usize, ranges: In<f64>) -> Result {
        let ranges: Vec<_> = each(first, count, ranges)?.collect();
        self.record(move |gl| {
            try_all(&ranges, |&(index, [near, far])| gl.depth_range_indexed(index, near, far))
        })
    }

    #[doc(alias = "glScissor")]
    pub fn scissor(&mut self, x: i32, y: i32, width: u32, height: u32) {
        self.settings.scissors.fill(Rect { x, y, width, height });
    }

    #[doc(alias = "glScissorIndexed{,v}")]
    pub fn scissor_indexed(&mut self, index: usize, rect: Numbers) -> Result {
        let size = |n| natural(rect.int(n) as isize, "the size").map(|size| size as u32);
        self.settings.scissors[viewport_index(index)?] =
            Rect { x: rect.int(0), y: rect.int(1), width: size(2)?, height: size(3)? };
        Ok(())
    }

    #[doc(alias = "glScissorArrayv")]
    pub fn scissor_array(&mut self, first: usize, count: usize, rects: In<i32>) -> Result {
        try_all(each::<_, 4>(first, count, rects)?, |(index, rect)| {
            self.scissor_indexed(index, Numbers::scalars(&rect))
        })
    }

    pub fn compile_scissor_array(&mut self, first: usize, count: usize, rects: In<i32>) -> Result {
        let rects: Vec<_> = each::<_, 4>(first, count, rects)?.collect();
        self.record(move |gl| {
            try_all(&rects, |(index, rect)| gl.scissor_indexed(*index, Numbers::scalars(rect)))
        })
    }

    pub(super) fn viewport_value(&self, pname: GLenum, index: usize) -> Option<Value> {
        let Rect { x, y, width, height } = self.settings.scissors[index];
        Some(match pname {
            gl::VIEWPORT => self.settings.viewports[index].into(),
            gl::SCISSOR_BOX => [x, y, width as i32, height as i32].into(),
            gl::DEPTH_RANGE => Value::normalized(self.settings.depth_ranges.0[index]),
            _ => return None,
        })
    }
}
