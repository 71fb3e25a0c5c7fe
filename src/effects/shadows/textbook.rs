//! Shadow volumes as the books give them, kept to compare against.
//!
//! The scene is drawn in ambient light. Then, for each light, the stencil is cleared, the volumes are
//! counted, and the scene is drawn again, adding that light where the count is 0.

use super::counter::Counter;
use super::mask::Receivers;
use crate::error::Result;
use crate::plan::{Lighting, Program};
use crate::planner::{DepthRole, Encoder, PendingStep};
use crate::scene::{ShadowMethod, Shadows};
use crate::state::{Blend, Compare, Stencil, StencilOp};

/// The method redraws surfaces, which only plain opaque ones allow, and knows only hard shadows.
/// Other scenes get its volumes with the shadow mask.
pub fn applies(encoder: &Encoder<'_>, steps: &[PendingStep]) -> bool {
    let world = encoder.world;
    let is_plain = |step: &PendingStep| {
        step.role == DepthRole::Repeatable
            && step.draw().is_some_and(|draw| {
                draw.state.stencil.is_off()
                    && (step.receiver.is_none() || matches!(draw.program, Program::Surface(_)))
            })
    };
    world.scene.shadow_method == ShadowMethod::Textbook
        && world.scene.clear_stencil == 0
        && world
            .lights
            .iter()
            .all(|light| light.source.shadows != Shadows::Planar && light.samples.len() <= 1)
        && steps.iter().all(is_plain)
}

pub fn draw(encoder: &mut Encoder<'_>, steps: &[PendingStep]) -> Result<()> {
    let receivers = Receivers::in_depth(encoder, steps);
    receivers.check_room(encoder)?;
    let mut counter = Counter::new(encoder, &receivers);
    encoder
        .steps
        .extend(steps.iter().map(|step| lit_by(step, Lighting::Ambient)));
    for light in &encoder.world.lights {
        let Some((_, scissor)) = receivers.lit_by(encoder, light) else {
            continue;
        };
        encoder.group(&light.source.name, |encoder| -> Result<()> {
            for _ in &light.samples {
                counter.count_next(encoder)?;
            }
            // Of surfaces at one depth, such as a duplicated triangle, only the last drawn may add.
            for step in receivers.steps.iter().rev() {
                let mut pending = lit_by(step, Lighting::Only(light.index));
                if let Some(draw) = pending.draw_mut() {
                    draw.state.stencil = Stencil::test(Compare::Equal, 0, u8::MAX)
                        .then(StencilOp::IncrWrap, u8::MAX);
                    (draw.state.ztest, draw.state.zwrite, draw.state.blend) =
                        (Compare::Equal, false, Some(Blend::ADD));
                }
                (
                    pending.step.scope,
                    pending.step.scissor,
                    pending.step.label.purpose,
                ) = (encoder.scope, scissor, "add the light");
                encoder.steps.push(pending);
            }
            encoder.clear_stencil("clear the count", 0);
            Ok(())
        })?;
    }
    Ok(())
}

fn lit_by(step: &PendingStep, lighting: Lighting) -> PendingStep {
    let mut step = step.clone();
    if let Some(Program::Surface(surface)) = step.draw_mut().map(|draw| &mut draw.program)
        && surface.lighting == Lighting::Full
    {
        surface.lighting = lighting;
    }
    step
}
