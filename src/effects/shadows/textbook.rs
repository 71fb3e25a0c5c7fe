//! Shadow volumes as the books give them, kept to compare against.
//!
//! The scene is drawn in ambient light. Then, for each light, the stencil is cleared, the volumes are
//! counted, and the scene is drawn again, adding that light where the count is 0.

use super::{Receivers, takes_shadows, volumes};
use crate::effects::painter::{Item, Painter, Role};
use crate::error::Result;
use crate::plan::{Lighting, Program};
use crate::scene::{ShadowMethod, Shadows};
use crate::state::{Blend, Compare, Stencil, StencilOp};

/// The method redraws surfaces, which only plain opaque ones allow, and knows only hard shadows.
/// Other scenes get its volumes with the shadow mask.
pub fn applies(painter: &Painter<'_>, items: &[Item]) -> bool {
    let stage = painter.stage;
    stage.scene.shadow_method == ShadowMethod::Textbook
        && stage.scene.clear_stencil == 0
        && stage.lights.iter().all(|light| {
            light.source.shadows != Shadows::Planar && light.shadows.samples.len() <= 1
        })
        && items.iter().all(|item| {
            item.role == Role::Repeatable
                && item.draw().is_some_and(|draw| draw.state.stencil.is_off())
        })
}

pub fn draw(painter: &mut Painter<'_>, items: &[Item]) -> Result<()> {
    let receivers = Receivers::new(painter, items, 0);
    painter
        .items
        .extend(items.iter().map(|item| lit_by(item, Lighting::Ambient)));
    for light in &painter.stage.lights {
        let Some((bounds, scissor)) = receivers.lit_by(painter, light) else {
            continue;
        };
        painter.group(&light.source.name, |painter| -> Result<()> {
            if light.source.shadows == Shadows::Volume {
                volumes::count(painter, light, 0, &receivers.solids, bounds, scissor)?;
            }
            // Of surfaces at one depth, such as a duplicated triangle, only the last drawn may add.
            for item in items.iter().rev().filter(|item| takes_shadows(item)) {
                let mut item = lit_by(item, Lighting::Only(light.index));
                if let Some(draw) = item.draw_mut() {
                    draw.state.stencil = Stencil::test(Compare::Equal, 0, u8::MAX)
                        .then(StencilOp::IncrWrap, u8::MAX);
                    (draw.state.ztest, draw.state.zwrite, draw.state.blend) =
                        (Compare::Equal, false, Some(Blend::ADD));
                }
                (item.step.scope, item.step.scissor, item.step.label.purpose) =
                    (painter.scope, scissor, "add the light");
                painter.items.push(item);
            }
            painter.clear_stencil("clear the count", 0);
            Ok(())
        })?;
    }
    Ok(())
}

fn lit_by(item: &Item, lighting: Lighting) -> Item {
    let mut item = item.clone();
    if let Some(Program::Surface(surface)) = item.draw_mut().map(|draw| &mut draw.program)
        && surface.lighting == Lighting::Shadowed
    {
        surface.lighting = lighting;
    }
    item
}
