//! The view's steps without their colour, which leave the depth that shadows are counted against.

use super::mask::Receivers;
use super::may_drop_receivers;
use crate::plan::{Action, Geometry, Program, RenderTarget, Step};
use crate::planner::{DepthRole, Encoder, PendingStep, triangles_in_sight};
use crate::threads;

/// A draw with fewer triangles than this is as quick whole.
const FEWEST_TRIANGLES: usize = 1_000;
/// A GPU culls triangles sooner than the CPU does, so a frame looks at no more than this many.
const MOST_TRIANGLES: usize = 500_000;

#[derive(Default)]
struct TrianglesSeen(usize);

pub fn add(encoder: &mut Encoder<'_>, steps: &[PendingStep]) {
    for step in steps.iter().filter_map(without_color) {
        let added = encoder.add(step.label, step.action).within(step.scissor);
        added.step.target = step.target;
    }
}

/// `None` unless the step has a part in the depth.
fn without_color(pending: &PendingStep) -> Option<Step> {
    let mut step = (pending.role != DepthRole::ColorOnly).then(|| pending.step.clone())?;
    if let Action::Draw(draw) = &mut step.action {
        if !draw.state.zwrite && draw.state.drawn_faces().all(|face| face.keeps_all()) {
            return None;
        }
        *draw = draw.without_color();
    }
    if step.target == RenderTarget::GBuffer {
        step.target = RenderTarget::Picture;
    }
    if step.label.purpose.is_empty() {
        step.label.purpose = "depth only";
    }
    Some(step)
}

/// Steps that will be drawn twice lose the triangles that face away or are off the view.
pub fn cull_triangles(encoder: &mut Encoder<'_>, steps: &mut [PendingStep]) {
    let (frustum, world) = (encoder.frustum, encoder.world);
    let is_large = |step: &PendingStep| {
        step.draw()
            .is_some_and(|draw| draw.geometry.triangles() >= FEWEST_TRIANGLES)
    };
    if !may_drop_receivers(world)
        || !steps.iter().any(is_large)
        || !Receivers::in_depth(encoder, steps).may_be_shadowed(encoder)
    {
        return;
    }
    let mut seen = world.shared::<TrianglesSeen>();
    let before = seen.0;
    let opaque = steps
        .iter_mut()
        .filter(|step| step.role == DepthRole::Repeatable);
    let mut draws = Vec::from_iter(opaque.filter_map(PendingStep::draw_mut));
    draws.retain(|draw| {
        let count = draw.geometry.triangles();
        let is_taken = matches!(draw.geometry, Geometry::Mesh { extrude: 0.0, .. })
            && !matches!(draw.program, Program::Shader { .. })
            && (FEWEST_TRIANGLES..=MOST_TRIANGLES - seen.0).contains(&count);
        seen.0 += usize::from(is_taken) * count;
        is_taken
    });
    let lists = threads::map(draws.len(), seen.0 - before, |index| {
        triangles_in_sight(&frustum, draws[index], frustum.scissor)
    });
    for (draw, triangles) in draws.iter_mut().zip(lists) {
        if let Geometry::Mesh { mesh, indices, .. } = &draw.geometry
            && 3 * triangles.len() < indices.len()
        {
            draw.culled_from = Some([indices.start, indices.end]);
            let indices = encoder.plan.add_indices(triangles.as_flattened());
            draw.geometry = Geometry::Picked {
                mesh: mesh.clone(),
                indices,
            };
        }
    }
}
