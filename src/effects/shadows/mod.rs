//! Shadows, for all lights at once.
//!
//! 1. The view's steps run without colour, which leaves the depth of the surfaces that will be seen.
//! 2. For each light, or each sample of a soft one, [`volumes`] or [`planar`] leaves a stencil value
//!    other than 0 where those surfaces are in shadow. One rectangle adds 1 there to the light's
//!    field of the shadow mask, a colour image, and sets the stencil back to 0.
//! 3. The view's steps run with colour, and lit programs dim each light by its field.
//!
//! So the scene is drawn twice however many lights there are, a shadow takes away only its own light,
//! and the stencil is the materials' alone while they run. With one hard shadow, [`fork`] draws it once.

mod beam;
mod display;
mod extrusion;
mod fork;
mod headroom;
mod lights;
mod planar;
mod textbook;
mod volumes;

use super::painter::{Item, Painter, Role};
use super::stage::PlacedLight;
use crate::error::Result;
use crate::mesh::Bounds;
use crate::plan::{Action, Clear, Geometry, Lighting, MaskField, Program, Rect, Target};
use crate::scene::Shadows;
use crate::state::{Blend, ColorMask, Compare, Cull, RenderState, Stencil, StencilOp};
pub use beam::{draw_beams, prepare_beams};
pub use display::show_volumes;
pub use extrusion::VolumeCache;
pub use lights::{LightShadows, assign_mask};

/// Each run of steps that needs a mask of its own replays all before it.
const MOST_MASKS: usize = 16;

/// The surfaces that one shadow mask is made for.
pub struct Receivers<'a> {
    /// The run of steps, which ends with one that takes shadows.
    items: &'a [Item],
    bounds: Bounds,
    /// For each object whose mesh is certain to be in the depth buffer, the faces that are not.
    solids: Vec<Option<Cull>>,
}

/// Rewrites the painter's items so that those with [`Lighting::Shadowed`] get their shadows.
pub fn cast(painter: &mut Painter<'_>) -> Result<()> {
    if !painter.stage.has_shadows {
        return Ok(());
    }
    let mut items = std::mem::take(&mut painter.items);
    let mut done = 0;
    for (turn, end) in run_ends(&items).into_iter().enumerate() {
        if turn == MOST_MASKS {
            painter.warn(format!(
                "passes that write depth without colour split the lit objects into more than {MOST_MASKS} runs, \
                 and the later ones take no shadows"
            ));
            break;
        }
        if textbook::applies(painter, &items[..end]) {
            textbook::draw(painter, &items[..end])?;
        } else {
            let shadowed = match fork::light_for(painter, &items[..end]).filter(|_| done == 0) {
                Some(light) => fork::draw(painter, &items[..end], light)?,
                None => draw_run(painter, &items[..end], done)?,
            };
            if !shadowed {
                items[done..end].iter_mut().for_each(unshadow);
                painter.items.extend_from_slice(&items[done..end]);
            }
        }
        done = end;
    }
    items[done..].iter_mut().for_each(unshadow);
    painter.items.extend(items.drain(done..));
    Ok(())
}

/// The mask holds for one surface a pixel. So where a step buries lit colour under another depth,
/// the steps before it need a mask of their own. Each run ends with a step that takes shadows.
fn run_ends(items: &[Item]) -> Vec<usize> {
    let (mut ends, mut open) = (Vec::new(), None);
    for (index, item) in items.iter().enumerate() {
        if takes_shadows(item) {
            open = Some(index + 1);
        } else if item.buries {
            ends.extend(open.take());
        }
    }
    ends.extend(open);
    ends
}

/// Draws `items[start..]` with shadows, or nothing if no shadow falls in the view.
fn draw_run(painter: &mut Painter<'_>, items: &[Item], start: usize) -> Result<bool> {
    let receivers = Receivers::new(painter, items, start);
    let before = painter.items.len();
    let any = painter.group("shadows", |painter| -> Result<bool> {
        if start > 0 {
            painter.reset("start over, for a deeper surface");
        }
        replay_depth(painter, items, true);
        let uses_stencil = items
            .iter()
            .any(|item| item.draw().is_some_and(|draw| !draw.state.stencil.is_off()));
        if uses_stencil || painter.stage.scene.clear_stencil != 0 {
            painter.clear_stencil("clear the stencil for counting", 0);
        }
        fill_mask(painter, &receivers)
    })?;
    if !any {
        painter.items.truncate(before);
        return Ok(false);
    }

    let keeps_depth = start == 0 && items.iter().all(|item| item.role != Role::Ordered);
    if !keeps_depth {
        painter.reset("start over, with colour");
        if start > 0 {
            painter.group("restore depth and stencil", |painter| {
                replay_depth(painter, &items[..start], false)
            });
        }
    } else if painter.stage.scene.clear_stencil != 0 {
        painter.clear_stencil(
            "hand the stencil to the materials",
            painter.stage.scene.clear_stencil,
        );
    }
    painter.items.extend(
        items[start..]
            .iter()
            .filter(|item| !keeps_depth || item.role != Role::DepthOnly)
            .cloned(),
    );
    Ok(true)
}

/// Runs steps without their colour. With `for_mask`, only the depth that they leave is wanted.
fn replay_depth(painter: &mut Painter<'_>, items: &[Item], for_mask: bool) {
    for item in items
        .iter()
        .filter(|item| !for_mask || item.role != Role::ColorOnly)
    {
        let mut item = item.clone();
        let step = &mut item.step;
        if let Action::Draw(draw) = &mut step.action {
            if !draw.state.zwrite && draw.state.drawn_faces().all(|face| face.keeps_all()) {
                continue;
            }
            let discards = matches!(
                draw.program,
                Program::Shader(_) | Program::ScratchDepth | Program::Threshold { .. }
            );
            if !discards
                && !draw.state.alpha_to_coverage
                && !matches!(draw.geometry, Geometry::Strokes { .. })
            {
                draw.program = Program::Nothing;
            }
            (draw.state.color_mask, draw.state.blend) = (ColorMask::NONE, None);
        }
        if step.target == Target::GBuffer {
            step.target = Target::Picture;
        }
        if step.label.purpose.is_empty() {
            step.label.purpose = "depth only";
        }
        step.scope = painter.scope;
        unshadow(&mut item);
        painter.items.push(item);
    }
}

/// Returns whether any shadow may have fallen.
fn fill_mask(painter: &mut Painter<'_>, receivers: &Receivers<'_>) -> Result<bool> {
    let (mut any, mut cleared) = (false, None);
    for light in &painter.stage.lights {
        let Some(field) = light.light.shadow else {
            continue;
        };
        painter.target = Target::ShadowMask(field.layer);
        // Fields are handed out in the order of the lights.
        if cleared.replace(field.layer) != Some(field.layer) {
            clear_mask(painter, painter.sight.scissor);
        }
        if receivers.lit_by(painter, light).is_none() {
            continue;
        }
        painter.group(&light.source.name, |painter| -> Result<()> {
            for sample in 0..light.shadows.samples.len() {
                if let Some(rect) = receivers.mark(painter, light, sample)? {
                    add_to_mask(painter, rect, field, StencilOp::Zero);
                    any = true;
                }
            }
            Ok(())
        })?;
    }
    Ok(any)
}

fn clear_mask(painter: &mut Painter<'_>, rect: Rect) {
    painter.clear(
        "clear the shadow mask",
        rect,
        Clear {
            color: Some(glam::Vec4::ZERO),
            ..Clear::default()
        },
    );
}

/// Adds 1 to a field of the mask where the stencil is not 0, and applies `then` there.
fn add_to_mask(painter: &mut Painter<'_>, rect: Rect, field: MaskField, then: StencilOp) {
    let state = RenderState {
        stencil: Stencil::test(Compare::NotEqual, 0, u8::MAX).then(then, u8::MAX),
        color_mask: ColorMask::ALL,
        blend: Some(Blend::ADD),
        ..RenderState::INERT
    };
    painter.fill(
        "note the shadow in the mask",
        rect,
        Program::Flat(field.unit()),
        state,
    );
}

fn takes_shadows(item: &Item) -> bool {
    item.draw().is_some_and(|draw| match &draw.program {
        Program::Surface(surface) => surface.lighting == Lighting::Shadowed,
        &Program::DeferredLight { shadowed, .. } => shadowed,
        _ => false,
    })
}

fn unshadow(item: &mut Item) {
    if let Some(draw) = item.draw_mut() {
        draw.program.ignore_shadows();
    }
}

impl<'a> Receivers<'a> {
    fn new(painter: &Painter<'_>, items: &'a [Item], start: usize) -> Self {
        let mut solids = vec![None; painter.stage.objects.len()];
        // An ordered step may have put a farther surface over a nearer one.
        if items.iter().all(|item| item.role != Role::Ordered) {
            for item in items {
                if let (Some(object), Some(draw)) = (item.solid, item.draw()) {
                    solids[object] = Some(draw.state.cull);
                }
            }
        }
        let mut receivers = Self {
            items: &items[start..],
            bounds: Bounds::EMPTY,
            solids,
        };
        receivers.bounds = receivers
            .surfaces()
            .map(|(_, bounds)| bounds)
            .fold(Bounds::EMPTY, Bounds::union);
        receivers
    }

    /// The lit meshes, with their bounds in the world.
    fn surfaces(&self) -> impl Iterator<Item = (&'a Item, Bounds)> + use<'a> {
        self.items.iter().filter_map(|item| {
            let draw = item.draw()?;
            let (Program::Surface(surface), Some((mesh, extrude))) =
                (&draw.program, draw.geometry.surface())
            else {
                return None;
            };
            matches!(surface.lighting, Lighting::Shadowed | Lighting::Deferred).then(|| {
                (
                    item,
                    mesh.bounds.grown(extrude.abs()).transformed(&draw.model),
                )
            })
        })
    }

    /// Leaves a stencil value other than 0 where they lie in the shadow of one sample of a light.
    /// Returns the pixels whose stencil may have changed.
    fn mark(
        &self,
        painter: &mut Painter<'_>,
        light: &PlacedLight<'_>,
        sample: usize,
    ) -> Result<Option<Rect>> {
        match (self.lit_by(painter, light), light.source.shadows) {
            (None, _) => Ok(None),
            (Some(_), Shadows::Planar) => Ok(planar::mark(painter, light, sample, self)),
            (Some((bounds, scissor)), _) => {
                volumes::count(painter, light, sample, &self.solids, bounds, scissor)
            }
        }
    }

    /// The space and the pixels in which this light's shadows matter.
    fn lit_by(&self, painter: &Painter<'_>, light: &PlacedLight<'_>) -> Option<(Bounds, Rect)> {
        let bounds = light
            .range_bounds()
            .map_or(self.bounds, |range| range.intersection(self.bounds));
        if bounds.is_empty() || !light.may_reach(bounds) {
            return None;
        }
        Some((bounds, painter.sight.rect_of_bounds(bounds)?))
    }
}
