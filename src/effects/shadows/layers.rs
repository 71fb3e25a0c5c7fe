//! Shadows for a draw that the view's mask does not hold, such as a transparent surface.
//!
//! Just before the draw, for each layer of it that a pixel may see:
//!
//! 1. The layer's depth goes into the scratch buffer. The stencil counts a pixel's fragments, and
//!    lets only the first, the second and so on through.
//! 2. The shadows are counted against that depth, into layers of the mask, within its [`regions`].
//! 3. If there are several layers, the depth is kept beside its mask.
//!
//! The draw then runs once, with its own state, and each fragment takes the mask whose depth is its own.

use super::mask::{self, Receivers};
use super::regions;
use crate::error::Result;
use crate::plan::{Action, Clear, Draw, Label, Program, Rect, RenderTarget, ShadowMask};
use crate::planner::{Encoder, PendingStep};
use crate::state::{ColorMask, Compare, RenderState, Stencil};

/// A draw that is deeper than this is split, which bounds the memory of the mask.
const MOST_SURFACES: usize = 8;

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
        let layers = match is_one_surface {
            true => vec![vec![rect]],
            false => regions::of_layers(encoder, &receivers, draw),
        };
        if layers.len() > MOST_SURFACES {
            return halves(step)
                .into_iter()
                .try_for_each(|half| add(encoder, half));
        }
        let outer = std::mem::replace(&mut encoder.scope, step.step.scope);
        let name = format!("shadows on {}", step.step.label);
        let mask = encoder.group(&name, |encoder| {
            fill_masks(encoder, &receivers, draw, &layers)
        })?;
        encoder.scope = outer;
        if let Some(draw) = step.within(rect).draw_mut() {
            draw.shadow_mask = mask;
        }
    }
    encoder.steps.push(step);
    encoder.check_room(0)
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
    layers: &[Vec<Rect>],
) -> Result<Option<ShadowMask>> {
    let (before, first_layer) = (encoder.steps.len(), encoder.first_free_mask_layer);
    let surfaces = layers.len() as u32;
    let stride = encoder.world.mask_layers + u32::from(surfaces > 1);
    // The target tells the counter that it has all the stencil's bits.
    encoder.target = RenderTarget::ScratchMask(0);
    // The same steps count against any layer's depth, so they are planned once.
    let any = surfaces > 0 && receivers.fill_mask(encoder, RenderTarget::ScratchMask)?;
    let counting = encoder.steps.split_off(before);
    if !any {
        return Ok(None);
    }
    for (surface, rects) in (0..).zip(layers) {
        let own = first_layer + u32::from(surface) * stride;
        // Every step here stays in one render pass by sharing the mask's target.
        encoder.target = RenderTarget::ScratchMask(own);
        for &rect in rects {
            lay_depth(encoder, receivers.steps[0], draw, surface, rect);
        }
        repeat_within(encoder, &counting, rects, own);
        if surfaces > 1 {
            encoder.target = RenderTarget::ShadowMask(own + stride - 1);
            if rects[..] != [receivers.rect] {
                mask::clear(encoder, receivers.rect);
            }
            let state = RenderState {
                color_mask: ColorMask::ALL,
                ..RenderState::INERT
            };
            for &rect in rects {
                encoder.fill(
                    "keep the layer's depth",
                    rect,
                    Program::PackedScratchDepth,
                    state,
                );
            }
        }
        encoder.check_room(0)?;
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

/// Adds steps that fill the mask from layer 0, but from `first_layer` and only in some rectangles.
fn repeat_within(
    encoder: &mut Encoder<'_>,
    steps: &[PendingStep],
    rects: &[Rect],
    first_layer: u32,
) {
    for step in steps {
        let mut step = step.clone();
        if let RenderTarget::ScratchMask(layer) = &mut step.step.target {
            *layer += first_layer;
        }
        // Every pixel of the draw reads the mask, so all of it is cleared.
        if matches!(
            step.step.action,
            Action::Clear(Clear { color: Some(_), .. })
        ) {
            encoder.steps.push(step);
            continue;
        }
        for rect in rects
            .iter()
            .filter_map(|rect| rect.intersection(step.step.scissor))
        {
            encoder.steps.push_mut(step.clone()).within(rect);
        }
    }
}

/// Leaves one layer of a step's draw in the scratch depth of a rectangle, and the scratch stencil at 0.
fn lay_depth(encoder: &mut Encoder<'_>, step: &PendingStep, draw: &Draw, layer: u8, rect: Rect) {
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
