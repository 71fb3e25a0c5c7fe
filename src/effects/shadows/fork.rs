//! One hard shadow, with the scene drawn only once.
//!
//! 1. Each surface is drawn into two images: the picture gets it lit, and the light's layer of the
//!    shadow mask gets it as it looks without that light.
//! 2. The shadow leaves a stencil value other than 0, as for any light.
//! 3. One rectangle copies the second image over the picture there, and sets the stencil back to 0.

use super::{Receivers, clear_mask, takes_shadows};
use crate::effects::painter::{Item, Painter, Role};
use crate::effects::stage::PlacedLight;
use crate::error::Result;
use crate::plan::{Action, Program, Target};
use crate::state::{Blend, ColorMask, Compare, RenderState, Stencil, StencilOp};

/// The view's only shadow, if it has just one, and its steps can be drawn this way.
pub fn light_for<'a>(painter: &Painter<'a>, items: &[Item]) -> Option<&'a PlacedLight<'a>> {
    let mut casting = (painter.stage.lights.iter()).filter(|light| light.light.shadow.is_some());
    let light = casting.next()?;
    // The count overwrites the stencil, and so no later step may need what these leave there.
    let leaves_stencil = |item: &Item| match item.role {
        Role::Ordered => true,
        Role::DepthOnly => false,
        Role::Repeatable | Role::ColorOnly => {
            item.draw().is_none_or(|draw| !draw.state.stencil.is_off())
        }
    };
    // Only a built-in program that covers all before it can keep the two images in step.
    let fits_both_images = |item: &Item| {
        item.step.target == Target::Picture
            && item.draw().is_some_and(|draw| {
                matches!(draw.program, Program::Surface(_))
                    && draw.state.blend.is_none()
                    && draw.state.color_mask == ColorMask::ALL
            })
    };
    let mut from_first_receiver = items.iter().skip_while(|item| !takes_shadows(item));
    (casting.next().is_none()
        && light.shadows.samples.len() == 1
        && !items.iter().any(leaves_stencil)
        && from_first_receiver.all(|item| !has_color(item) || fits_both_images(item)))
    .then_some(light)
}

/// Draws the steps with the light's shadow, or nothing if no shadow falls in the view.
pub fn draw(painter: &mut Painter<'_>, items: &[Item], light: &PlacedLight<'_>) -> Result<bool> {
    let layer = light.light.shadow.expect("the light casts shadows").layer;
    let (before, clear_stencil) = (painter.items.len(), painter.stage.scene.clear_stencil);
    let first_receiver = items.iter().position(takes_shadows).unwrap_or(0);
    painter.items.extend_from_slice(&items[..first_receiver]);
    painter.group("shadows", |painter| {
        painter.target = Target::ShadowMask(layer);
        clear_mask(painter, painter.sight.scissor);
    });
    painter
        .items
        .extend(items[first_receiver..].iter().map(|item| {
            let mut item = item.clone();
            if has_color(&item) {
                item.step.target = Target::Fork(layer);
            }
            item
        }));

    let receivers = Receivers::new(painter, items, 0);
    let marked = painter.group("shadows", |painter| {
        if clear_stencil != 0 {
            painter.clear_stencil("clear the stencil for counting", 0);
        }
        painter.group(&light.source.name, |painter| -> Result<bool> {
            let Some(rect) = receivers.mark(painter, light, 0)? else {
                return Ok(false);
            };
            let state = RenderState {
                stencil: Stencil::test(Compare::NotEqual, 0, u8::MAX)
                    .then(StencilOp::Zero, u8::MAX),
                color_mask: ColorMask::RGB,
                blend: Some(Blend::ALPHA),
                ..RenderState::INERT
            };
            let program = Program::KeptPicture { layer, alpha: None };
            painter.fill("take the light away", rect, program, state);
            Ok(true)
        })
    })?;
    if !marked {
        painter.items.truncate(before);
    } else if clear_stencil != 0 {
        painter.clear_stencil("hand the stencil to the materials", clear_stencil);
    }
    Ok(marked)
}

fn has_color(item: &Item) -> bool {
    match &item.step.action {
        Action::Draw(draw) => draw.state.color_mask != ColorMask::NONE,
        Action::Clear(clear) => clear.color.is_some(),
        Action::CopyDepth | Action::CopyPicture { .. } => true,
    }
}
