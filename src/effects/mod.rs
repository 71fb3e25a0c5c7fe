//! From a scene to a plan, with one module for each technique. No Vulkan here.
//!
//! [`view`] gives the order of things within a view, and [`bits`] says who owns which stencil bits.

mod bits;
mod composite;
mod cover;
mod csg;
mod decal;
mod deferred;
mod materials;
mod openings;
mod outline;
mod overlay;
mod painter;
mod path;
mod section;
mod shadows;
mod sight;
mod stage;
mod strokes;
mod view;

use crate::error::{Diagnostic, Result};
use crate::plan::{Plan, Size};
use crate::scene::Scene;
use painter::Painter;
use sight::Sight;
use stage::Stage;

/// The longest side of a picture. No device draws more.
const LONGEST_SIDE: u32 = 32_768;

impl Scene {
    /// Plans the frame at `time` seconds, for a picture of this size. It needs no GPU.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if the scene's effects cannot share the stencil buffer,
    /// or if the size or the time cannot be drawn.
    pub fn plan(&self, size: Size, time: f64) -> Result<Plan> {
        let Size { width, height } = size;
        if width.min(height) == 0 || width.max(height) > LONGEST_SIDE {
            let cause = format!(
                "cannot be drawn at {width}x{height}: a side must be from 1 to {LONGEST_SIDE} pixels"
            );
            return Err(Diagnostic::new(&self.name, cause).into());
        }
        if !time.is_finite() {
            return Err(
                Diagnostic::new(&self.name, format!("cannot be drawn at the time {time}")).into(),
            );
        }
        let mut plan = Plan::new(size, time, self.background, self.clear_stencil);
        if let Some(composite) = &self.composite {
            composite::draw(&mut plan, self, composite)?;
            return Ok(plan);
        }
        let stage = Stage::new(self, &mut plan)?;
        let sight = Sight::of_camera(&stage, size);
        view::draw_with_nested_views(&mut Painter::new(&mut plan, &stage, sight, None))?;
        Ok(plan)
    }
}
