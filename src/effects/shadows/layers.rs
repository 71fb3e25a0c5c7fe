//! Shadows for a draw that the view's mask does not hold, such as a transparent surface.
//!
//! Just before the draw, for each layer of it that a pixel may see:
//!
//! 1. The layer's depth goes into the scratch buffer. The stencil counts a pixel's fragments, and
//!    lets only the first, the second and so on through.
//! 2. The shadows are counted against that depth, into layers of the mask.
//! 3. If there are several layers, the depth is kept beside its mask.
//!
//! The draw then runs once, with its own state, and each fragment takes the mask whose depth is its own.

use super::mask::Receivers;
use crate::error::Result;
use crate::mesh::Sides;
use crate::plan::{Clear, Draw, Geometry, Label, Program, Rect, RenderTarget, ShadowMask};
use crate::planner::{Encoder, MeshInstance, PendingStep, layer_rects};
use crate::state::{ColorMask, Compare, Cull, RenderState, Stencil};

/// A draw that is deeper than this is split, which bounds the memory of the mask.
const MOST_SURFACES: u32 = 8;

/// Adds a step, after what gives it its shadows if it takes any.
pub fn add(encoder: &mut Encoder<'_>, mut step: PendingStep) -> Result<()> {
    let (Some(receiver), Some(draw)) = (step.receiver, step.draw()) else {
        encoder.steps.push(step);
        return Ok(());
    };
    let mut receivers = Receivers::new(encoder, vec![&step]);
    let seen = receiver.bounds.map_or(Some(step.step.scissor), |bounds| {
        encoder
            .frustum
            .rect_of_bounds(bounds)?
            .intersection(step.step.scissor)
    });
    let Some(rect) = seen else { return Ok(()) };
    receivers.rect = rect;
    if receivers.may_be_shadowed(encoder) {
        let is_one_surface = receiver.is_in_depth || draw.at_scratch_depth;
        let surfaces = if is_one_surface {
            1
        } else {
            count_surfaces(encoder, &step, draw, rect)
        };
        if surfaces > MOST_SURFACES {
            return halves(step)
                .into_iter()
                .try_for_each(|half| add(encoder, half));
        }
        let outer = std::mem::replace(&mut encoder.scope, step.step.scope);
        let name = format!("shadows on {}", step.step.label);
        let mask = encoder.group(&name, |encoder| {
            fill_masks(encoder, &receivers, draw, surfaces)
        })?;
        encoder.scope = outer;
        if let Some(draw) = step.within(rect).draw_mut() {
            draw.shadow_mask = mask;
        }
    }
    encoder.steps.push(step);
    encoder.check_room(0)
}

fn count_surfaces(encoder: &Encoder<'_>, step: &PendingStep, draw: &Draw, rect: Rect) -> u32 {
    let Geometry::Mesh { mesh, indices, .. } = &draw.geometry else {
        return 1;
    };
    // The layers of a flat mesh all have one depth, and so one shadow.
    if mesh.plane().is_some() {
        return 1;
    }
    let sides = match draw.state.cull {
        Cull::Off => Sides::Both,
        cull if (cull == Cull::Back) != draw.inside_out => Sides::Front,
        _ => Sides::Back,
    };
    let instance = MeshInstance::new(
        &step.step.label.subject.clone().unwrap_or_default(),
        mesh,
        draw.model,
    );
    let layers = layer_rects(
        &encoder.frustum,
        &instance,
        mesh.triangles_in(indices.clone()),
        sides,
        rect,
    );
    layers.len().min(indices.len() / 3) as u32
}

/// The first half of a draw's triangles, and the second.
fn halves(step: PendingStep) -> [PendingStep; 2] {
    let mut halves = [step.clone(), step];
    for (is_second, half) in [false, true].into_iter().zip(&mut halves) {
        if let Some(indices) = half.draw_mut().and_then(|draw| draw.geometry.indices_mut()) {
            let middle = indices.start + indices.len() as u32 / 6 * 3;
            *(if is_second {
                &mut indices.start
            } else {
                &mut indices.end
            }) = middle;
        }
    }
    halves
}

/// It adds nothing, and returns `None`, if no shadow falls on the draw.
fn fill_masks(
    encoder: &mut Encoder<'_>,
    receivers: &Receivers<'_>,
    draw: &Draw,
    surfaces: u32,
) -> Result<Option<ShadowMask>> {
    let (before, first_layer) = (encoder.steps.len(), encoder.first_free_mask_layer);
    let stride = encoder.world.mask_layers + u32::from(surfaces > 1);
    for surface in 0..surfaces {
        let own = first_layer + surface * stride;
        // Every step here stays in one render pass by sharing the mask's target.
        encoder.target = RenderTarget::ScratchMask(own);
        lay_depth(encoder, receivers, draw, surface as u8);
        if !receivers.fill_mask(encoder, |layer| RenderTarget::ScratchMask(own + layer))? {
            encoder.steps.truncate(before);
            return Ok(None);
        }
        if surfaces > 1 {
            encoder.target = RenderTarget::ShadowMask(own + stride - 1);
            let state = RenderState {
                color_mask: ColorMask::ALL,
                ..RenderState::INERT
            };
            encoder.fill(
                "keep the layer's depth",
                receivers.rect,
                Program::PackedScratchDepth,
                state,
            );
        }
    }
    // The layers are free again once the draw has read them.
    encoder.reserve_mask_layers(surfaces * stride);
    encoder.first_free_mask_layer = first_layer;
    Ok(Some(ShadowMask {
        first_layer,
        surfaces,
        stride,
    }))
}

/// Leaves one layer of the draw in the scratch depth, and the scratch stencil at 0.
fn lay_depth(encoder: &mut Encoder<'_>, receivers: &Receivers<'_>, draw: &Draw, layer: u8) {
    let (step, rect) = (receivers.steps[0], receivers.rect);
    let label = Label {
        purpose: "the depth of a layer",
        detail: "",
        ..step.step.label.clone()
    };
    if draw.at_scratch_depth {
        // The effect that found the surface has left its depth there.
    } else if super::is_receiver_in_depth(step) {
        encoder.copy_depth_to_scratch(rect);
        let RenderState { ztest, zwrite, .. } = draw.state;
        if zwrite {
            encoder
                .draw(label, draw.retested(Stencil::OFF, ztest, true))
                .within(rect);
        }
    } else {
        encoder.clear(
            "clear the scratch buffer",
            rect,
            Clear {
                color: None,
                depth: Some(1.0),
                stencil: Some(0),
            },
        );
        encoder
            .draw(
                label,
                draw.retested(Stencil::routing(layer), Compare::Always, true),
            )
            .within(rect);
    }
    encoder.clear("clear the stencil for counting", rect, Clear::STENCIL);
}
