//! Shadows, for all lights at once.
//!
//! 1. The view's steps run without colour, which leaves the depth of the surfaces that will be seen.
//! 2. For each light, or each sample of a soft one, [`counter`] or [`planar`] leaves a stencil value
//!    other than 0 where those surfaces are in shadow. One rectangle adds 1 there to the light's
//!    field of the shadow mask, a colour image, and sets the stencil back to 0.
//! 3. The view's steps run with colour, and lit programs dim each light by its field.
//!
//! So the scene is drawn twice however many lights there are, a shadow takes away only its own light,
//! and the stencil is the materials' alone while they run. That mask holds for one surface a pixel.
//! A surface that is not the one in the depth buffer gets masks of its own: see [`layers`].

mod air;
mod backdrop;
mod beam;
mod blockers;
mod built;
mod casters;
mod clamp;
mod counter;
mod counting;
mod coverage;
mod depth_pass;
mod display;
mod extrusion;
mod facing;
mod floor;
mod headroom;
mod hull;
mod layers;
mod light_grid;
mod marks;
mod mask;
mod near_plane;
mod planar;
mod prepass;
mod receiver_tiles;
mod regions;
mod scenery;
mod shape;
mod slices;
mod terminator;
mod textbook;
mod unlit;
mod volume;

use crate::error::Result;
use crate::plan::{Draw, RenderTarget, ShadowMask};
use crate::planner::{DepthRole, Effect, Encoder, PendingStep, Phase, PosedLight, World};
use crate::scene::{self, ShadowMethod};
use mask::Receivers;

pub use beam::Beams;
pub use display::ShownVolumes;

pub struct Shadows;

impl Effect for Shadows {
    fn add_steps(&mut self, phase: Phase, encoder: &mut Encoder<'_>) -> Result<()> {
        if phase != Phase::Finish || encoder.world.mask_layers == 0 {
            return Ok(());
        }
        let mut shared = std::mem::take(&mut encoder.steps);
        let later = shared.split_off(shared_mask_end(&shared));
        if textbook::applies(encoder, &shared) {
            textbook::draw(encoder, &shared)?;
        } else {
            backdrop::drop_unshaded(encoder, &mut shared);
            prepass::cull_triangles(encoder, &mut shared);
            let mask = fill_shared_mask(encoder, &shared)?;
            if mask.is_some() && !starts_over(&shared) {
                shared.retain(|step| !only_builds_depth(step));
            }
            for mut step in shared {
                if !is_receiver_in_depth(&step) {
                    layers::add(encoder, step)?;
                    continue;
                }
                if let Some(draw) = step.draw_mut() {
                    draw.shadow_mask = mask;
                }
                encoder.steps.push(step);
            }
        }
        later
            .into_iter()
            .try_for_each(|step| layers::add(encoder, step))
    }
}

fn is_receiver_in_depth(step: &PendingStep) -> bool {
    step.receiver.is_some_and(|receiver| receiver.is_in_depth)
}

/// The steps before this one share a mask. A step that hides lit colour under another depth ends
/// them, since the mask would then be that of the wrong surface.
fn shared_mask_end(steps: &[PendingStep]) -> usize {
    let mut end = 0;
    for (index, step) in steps.iter().enumerate() {
        if is_receiver_in_depth(step) {
            end = index + 1;
        } else if step.hides_without_color && end > 0 {
            break;
        }
    }
    end
}

/// Leaves the view ready to run these steps in colour. It adds nothing if no shadow falls on them.
fn fill_shared_mask(
    encoder: &mut Encoder<'_>,
    steps: &[PendingStep],
) -> Result<Option<ShadowMask>> {
    let receivers = Receivers::in_depth(encoder, steps);
    let (before, stride) = (encoder.steps.len(), encoder.world.mask_layers);
    let first_layer = encoder.first_free_mask_layer;
    let any = encoder.group("shadows", |encoder| {
        prepass::add(encoder, steps);
        let uses_stencil =
            |step: &PendingStep| step.draw().is_some_and(|draw| !draw.state.stencil.is_off());
        if steps.iter().any(uses_stencil) && encoder.world.scene.clear_stencil == 0 {
            encoder.clear_stencil("clear the stencil for counting", 0);
        }
        encoder.with_zeroed_stencil(|encoder| {
            receivers.fill_mask(encoder, |layer| {
                RenderTarget::ShadowMask(first_layer + layer)
            })
        })
    })?;
    if !any {
        encoder.steps.truncate(before);
        return Ok(None);
    }
    if starts_over(steps) {
        encoder.reset("start over, with colour");
    }
    encoder.reserve_mask_layers(stride);
    Ok(Some(ShadowMask {
        first_layer,
        surfaces: 1,
        stride,
    }))
}

/// Whether these steps must build their depth again when they run in colour.
fn starts_over(steps: &[PendingStep]) -> bool {
    steps.iter().any(|step| step.role == DepthRole::Ordered)
}

fn only_builds_depth(step: &PendingStep) -> bool {
    let is_bare = |draw: &Draw| {
        draw.state.zwrite && draw.state.stencil.is_off() && !draw.state.color_mask.0.contains(&true)
    };
    step.role == DepthRole::DepthOnly
        || (step.step.target == RenderTarget::Picture
            && step.role == DepthRole::Repeatable
            && step.draw().is_some_and(is_bare))
}

/// The other methods draw whole volumes, as they are taught, and so does a scene that shows them.
fn takes_shortcuts(world: &World<'_>) -> bool {
    world.scene.shadow_method == ShadowMethod::Auto && !world.scene.show_volumes
}

/// Planar shadows fall only on whole meshes, and the shortcuts know only of volumes.
fn may_drop_receivers(world: &World<'_>) -> bool {
    let is_planar = |light: &PosedLight<'_>| light.source.shadows == scene::Shadows::Planar;
    takes_shortcuts(world) && !world.lights.iter().any(is_planar)
}
