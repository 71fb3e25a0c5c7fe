//! Finds a surface in the frame's own depth and stencil, which spares it the merge from the scratch buffer.
//!
//! That needs pixels with nothing in them. So these steps go before all the view's others, and the
//! surface is shaded at equal depth when its turn comes.

use crate::plan::Rect;
use crate::planner::{DepthRole, Encoder, PendingStep};

/// Each result looks at all the steps before it, so a scene of thousands stops trying.
const MOST_STEPS_PASSED: usize = 4_000;

/// Whether the steps so far show the same after something has put its depth into a rectangle.
pub fn has_room(encoder: &Encoder<'_>, rect: Rect) -> bool {
    // Workaround: the edge of a scissor with multisampling.
    let reach = rect.widened(encoder.frustum.size.rect());
    let is_in_the_way = |step: &PendingStep| {
        matches!(step.role, DepthRole::Ordered | DepthRole::DepthOnly)
            && !step.step.target.has_scratch_buffer()
            && step.step.scissor.intersection(reach).is_some()
    };
    encoder.world.scene.clear_stencil == 0
        && encoder.steps.len() <= MOST_STEPS_PASSED
        && !encoder.steps.iter().any(is_in_the_way)
}

/// The steps that `add` adds start on the farthest depth and a stencil of 0, and must leave that at 0.
pub fn add_first<T>(encoder: &mut Encoder<'_>, add: impl FnOnce(&mut Encoder<'_>) -> T) -> T {
    let before = encoder.steps.len();
    let result = encoder.with_role(DepthRole::DepthOnly, add);
    encoder.steps.rotate_left(before);
    result
}
