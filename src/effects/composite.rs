//! Compositing: a second picture through a mask, and transitions that move the mask over time.
//!
//! 1. The first picture is drawn as any scene is.
//! 2. The stencil is cleared to bit 7, "outside". The mask, a shape or an image, marks its pixels.
//! 3. Marked pixels that the transition has reached become 0, "inside".
//! 4. The second picture is drawn as a nested view: every draw tests bit 7.
//!
//! A fade reaches every pixel at once. The first picture is copied before step 4 and blended back after.

use glam::Vec2;

use super::bits::{INSIDE_BITS, MARK, OUTSIDE};
use super::painter::{Painter, painting};
use super::sight::{Fence, Sight};
use super::stage::Stage;
use super::{openings, path, view};
use crate::error::Result;
use crate::plan::{Action, Label, Pattern, Plan, Program, Target};
use crate::scene::{Composite, Mask, Scene, SecondPicture, Technique, TransitionKind};
use crate::state::{ColorMask, Compare, RenderState, Stencil, StencilOp};

pub fn draw(plan: &mut Plan, scene: &Scene, composite: &Composite) -> Result<()> {
    let shape = if let Some(Mask::Shape(index)) = composite.mask {
        vec![index]
    } else {
        Vec::new()
    };
    let without = |others: &[usize]| scene.without(&[others, &shape].concat());
    let (first, second) = match &composite.second {
        SecondPicture::Objects { outside, inside } => (without(inside), without(outside)),
        SecondPicture::Scene {
            scene: other,
            shares_camera,
        } => {
            let camera = if *shares_camera {
                scene.camera
            } else {
                other.camera
            };
            (
                without(&[]),
                Scene {
                    camera,
                    ..Scene::clone(other)
                },
            )
        }
    };
    let (first, second) = (Stage::new(&first, plan)?, Stage::new(&second, plan)?);
    second
        .material_use
        .check_fit_in_nested_views(Fence::Stencil)?;

    let (size, time, scope) = (plan.size, plan.time, plan.add_scope(None, "first picture"));
    let mut painter = Painter::new(plan, &first, Sight::of_camera(&first, size), Some(scope));
    view::draw_with_nested_views(&mut painter)?;
    let progress = composite
        .transition
        .map_or(1.0, |transition| transition.progress(time));
    if progress == 0.0 {
        return Ok(());
    }

    painter.scope = Some(painter.plan.add_scope(None, "mask"));
    let kind = composite
        .transition
        .map(|transition| transition.kind)
        .filter(|_| progress < 1.0);
    mark(&mut painter, scene, composite.mask.as_ref());
    open(&mut painter, kind, progress);
    let kept_layer = (kind == Some(TransitionKind::Fade)).then(|| {
        let layer = painter.plan.mask_layers;
        painter.plan.mask_layers += 1;
        painter
            .add("keep the first picture", Action::CopyPicture { layer })
            .step
            .target = Target::ShadowMask(layer);
        layer
    });
    painter.commit()?;

    let sight = Sight::of_camera(&second, size).fenced_by_stencil();
    let scope = plan.add_scope(None, "second picture");
    let mut painter = Painter::new(plan, &second, sight, Some(scope));
    openings::start_nested(&mut painter);
    view::draw_with_nested_views(&mut painter)?;
    if let Some(layer) = kept_layer {
        let alpha = 1.0 - progress;
        let state = RenderState {
            color_mask: ColorMask::RGB,
            ..painting(glam::Vec4::splat(alpha), RenderState::INERT)
        };
        painter.fill(
            "blend the first picture back",
            size.rect(),
            Program::KeptPicture {
                layer,
                alpha: Some(alpha),
            },
            state,
        );
    }
    painter.commit()
}

/// Sets bit 7 everywhere, and some lower bit where the mask is.
fn mark(painter: &mut Painter<'_>, scene: &Scene, mask: Option<&Mask>) {
    let marking = RenderState {
        stencil: Stencil::write(MARK, MARK),
        ..RenderState::INERT
    };
    painter.clear_stencil(
        "start with every pixel outside",
        if mask.is_some() {
            OUTSIDE
        } else {
            OUTSIDE | MARK
        },
    );
    match mask {
        Some(&Mask::Shape(index)) => {
            let placed = &painter.stage.objects[index];
            let draw = match scene.objects[index].technique {
                Technique::Path(rule) => path::winding(placed, painter.view, rule, INSIDE_BITS),
                _ => placed.bare_draw(painter.view, marking),
            };
            painter.draw(Label::of(&placed.object.name, "mark its shape"), draw);
        }
        Some(Mask::Image(image)) => {
            let program = Program::Threshold {
                pattern: Pattern::Darkness(image.clone()),
                threshold: 0.5,
            };
            painter.fill(
                "mark where the image is light",
                painter.sight.scissor,
                program,
                marking,
            );
        }
        None => {}
    }
}

/// Zeroes the marked pixels that the transition has reached.
fn open(painter: &mut Painter<'_>, kind: Option<TransitionKind>, progress: f32) {
    let pattern = kind.and_then(|kind| match kind {
        TransitionKind::Dissolve { cell } => Some(Pattern::Noise { cell }),
        TransitionKind::Swipe { direction } => Some(Pattern::Ramp {
            direction: direction * Vec2::new(1.0, -1.0),
        }),
        TransitionKind::Iris => Some(Pattern::Radial),
        TransitionKind::Fade => None,
    });
    let program = pattern.map_or(Program::Nothing, |pattern| Program::Threshold {
        pattern,
        threshold: progress,
    });
    let stencil = Stencil::test(Compare::NotEqual, 0, INSIDE_BITS).then(StencilOp::Zero, u8::MAX);
    painter.fill(
        "open the marked pixels",
        painter.sight.scissor,
        program,
        RenderState {
            stencil,
            ..RenderState::INERT
        },
    );
}
