//! Constructive solid geometry, from depth and stencil alone.
//!
//! The result's surface is made of the front faces of added operands and the back faces of subtracted
//! ones. Each layer of those faces is tried in the scratch buffer:
//!
//! 1. The layer's depth is drawn. A concave mesh has several, told apart by counting fragments in the
//!    stencil; [`layers`] works out how many, so nobody has to say.
//! 2. Each nearby operand inverts a stencil bit for every face behind that depth. An odd count means
//!    the point is inside it. Further bits combine those as the tree does; see [`condition`].
//! 3. Points that are not on the result's surface go back to the farthest depth, and the rest are
//!    merged into the frame's depth. Layers that do not overlap on screen share one merge.
//!
//! Last, the operands are drawn in their colours where their depth equals the frame's. Only faces
//! behind a point are counted, with depth clamped, so it does not matter where the camera is or what
//! the near and far planes cut. The frame's own stencil is left as it was.

mod condition;
mod flush;
mod layers;
mod shield;

use super::materials;
use super::painter::{Painter, Role};
use super::stage::Placed;
use crate::error::Result;
use crate::mesh::Bounds;
use crate::plan::{Draw, Label, Program, Rect, Target, ViewId};
use crate::scene::{Share, Solid};
use crate::state::{Compare, Cull, DepthBias, Face, RenderState, Stencil, StencilOp};
use condition::{Condition, Points};

/// How far off its surface a point is tested. Faces within this of each other count as coplanar.
const PROBE: DepthBias = DepthBias {
    constant: 8.0,
    slope: 0.125,
};

/// One side of one operand, where it may show.
struct Candidate<'a> {
    operand: &'a Placed<'a>,
    face: Face,
    rect: Rect,
    /// What makes a point of it part of the result.
    condition: Condition,
}

pub fn draw_all(painter: &mut Painter<'_>) -> Result<()> {
    for csg in &painter.stage.scene.csg {
        painter.group(&csg.name, |painter| -> Result<()> {
            let candidates = candidates(painter, &csg.tree);
            let before = painter.items.len();
            let nearest = RenderState {
                ztest: Compare::Less,
                zwrite: true,
                ..RenderState::INERT
            };
            merge_surface(painter, &candidates, nearest)?;
            painter.items[before..]
                .iter_mut()
                .for_each(|item| item.role = Role::DepthOnly);
            shield::around(painter, &candidates, |painter| {
                candidates
                    .iter()
                    .for_each(|candidate| shade(painter, candidate))
            });
            Ok(())
        })?;
    }
    Ok(())
}

/// Applies `stencil` to the pixels that a solid covers, whatever hides it. Returns where it may have.
pub fn mark(painter: &mut Painter<'_>, solid: &Solid, stencil: Stencil) -> Result<Option<Rect>> {
    let candidates = candidates(painter, solid);
    merge_surface(
        painter,
        &candidates,
        RenderState {
            stencil,
            ..RenderState::INERT
        },
    )?;
    Ok(candidates
        .iter()
        .map(|candidate| candidate.rect)
        .reduce(Rect::union))
}

/// Subtracted operands first, so that an added one wins where their faces coincide.
fn candidates<'a>(painter: &Painter<'a>, solid: &Solid) -> Vec<Candidate<'a>> {
    let objects = &painter.stage.objects;
    let result = bounds_of(solid, objects);
    let mut sides: Vec<_> = solid
        .operands()
        .into_iter()
        .map(|(index, share)| (share != Share::Subtracted, index))
        .collect();
    sides.sort_unstable();
    sides.dedup();
    let candidate = |(added, index): (bool, usize)| {
        let operand = &objects[index];
        let space = operand
            .bounds
            .intersection(result)
            .grown(1e-4 * operand.bounds.radius());
        if space.is_empty() {
            return None;
        }
        let rect = painter
            .sight
            .rect_of_bounds(space)?
            .intersection(painter.sight.rect_of(&operand.corners(), 1.0)?)?;
        let face = if added { Face::Front } else { Face::Back };
        let may_be_in = &|other: usize| !objects[other].bounds.intersection(space).is_empty();
        let condition = Points {
            operand: index,
            face,
            may_be_in,
            may_share_edge: &|other| flush::may_share_edge(operand, &objects[other]),
        }
        .on_surface_of(solid);
        (condition != Condition::Known(false)).then_some(Candidate {
            operand,
            face,
            rect,
            condition,
        })
    };
    sides.into_iter().filter_map(candidate).collect()
}

fn bounds_of(solid: &Solid, objects: &[Placed<'_>]) -> Bounds {
    let each = |solids: &[Solid], join| {
        solids
            .iter()
            .map(|solid| bounds_of(solid, objects))
            .reduce(join)
            .unwrap_or(Bounds::EMPTY)
    };
    match solid {
        &Solid::Object(index) => objects[index].bounds,
        Solid::Union(solids) => each(solids, Bounds::union as fn(_, _) -> _),
        Solid::Intersection(solids) => each(solids, Bounds::intersection),
        Solid::Difference(solids) => bounds_of(&solids[0], objects),
    }
}

/// Draws the result's surface into the frame with `state`.
fn merge_surface(
    painter: &mut Painter<'_>,
    candidates: &[Candidate<'_>],
    state: RenderState,
) -> Result<()> {
    // Each batch's layers lie apart on the screen.
    let mut batches: Vec<Vec<(&Candidate<'_>, Option<u8>)>> = Vec::new();
    for candidate in candidates {
        if candidate.condition == Condition::Known(true) {
            let draw = candidate.draw(painter.view, state);
            painter
                .draw(
                    Label::of(&candidate.operand.object.name, "untouched by the others"),
                    draw,
                )
                .within(candidate.rect);
            continue;
        }
        for layer in layers::of(painter, candidate.operand, candidate.face, candidate.rect)? {
            let has_room = |batch: &Vec<(&Candidate<'_>, _)>| {
                batch
                    .iter()
                    .all(|(other, _)| other.rect.intersection(candidate.rect).is_none())
            };
            match batches.iter_mut().find(|batch| has_room(batch)) {
                Some(batch) => batch.push((candidate, layer)),
                None => batches.push(vec![(candidate, layer)]),
            }
        }
    }

    let unclipped = painter.counting_view();
    for batch in batches {
        painter.target = Target::Scratch;
        // Stage by stage rather than layer by layer, for fewer changes of pipeline.
        let wipe = RenderState {
            stencil: Stencil::write(0, u8::MAX),
            zwrite: true,
            ..RenderState::INERT
        };
        for (candidate, _) in &batch {
            painter.fill(
                "clear the scratch buffer",
                candidate.rect,
                Program::Nothing,
                wipe,
            );
        }
        for &(candidate, layer) in &batch {
            draw_layer(painter, candidate, layer);
        }
        for (candidate, _) in &batch {
            trim(painter, candidate, unclipped)?;
        }
        painter.target = Target::Picture;
        for (candidate, _) in &batch {
            let draw = Draw {
                program: Program::ScratchDepth,
                ..candidate.draw(painter.view, state)
            };
            painter
                .draw(
                    Label::of(&candidate.operand.object.name, "merge what is left"),
                    draw,
                )
                .within(candidate.rect);
        }
        painter.check_room(0)?;
    }
    Ok(())
}

impl Candidate<'_> {
    fn cull(&self) -> Cull {
        if self.face == Face::Front {
            Cull::Back
        } else {
            Cull::Front
        }
    }

    fn draw(&self, view: ViewId, state: RenderState) -> Draw {
        self.operand.bare_draw(
            view,
            RenderState {
                cull: self.cull(),
                ..state
            },
        )
    }
}

/// `layer` picks a pixel's first, second or later fragment; a convex mesh has only the one.
fn draw_layer(painter: &mut Painter<'_>, candidate: &Candidate<'_>, layer: Option<u8>) {
    let mut stencil = Stencil::OFF;
    if let Some(layer) = layer {
        stencil = Stencil::test(Compare::Equal, layer, u8::MAX).then(StencilOp::IncrSat, u8::MAX);
        (stencil.front.fail, stencil.back.fail) = (StencilOp::IncrSat, StencilOp::IncrSat);
    }
    let draw = candidate.draw(
        painter.view,
        RenderState {
            stencil,
            zwrite: true,
            ..RenderState::INERT
        },
    );
    let purpose = if candidate.face == Face::Front {
        "a layer of front faces"
    } else {
        "a layer of back faces"
    };
    painter
        .draw(Label::of(&candidate.operand.object.name, purpose), draw)
        .within(candidate.rect);
    if layer.is_some() {
        painter.fill_stencil(
            "clear the count of layers",
            candidate.rect,
            Stencil::write(0, u8::MAX),
        );
    }
}

fn trim(painter: &mut Painter<'_>, candidate: &Candidate<'_>, view: ViewId) -> Result<()> {
    let (condition, rejected) = match &candidate.condition {
        Condition::Not(opposite) => (&**opposite, 1),
        condition => (condition, 0),
    };
    if condition.bits_needed() > u8::BITS {
        return Err(painter
            .fault("a CSG tree branches too evenly and too deep for eight stencil bits")
            .into());
    }
    evaluate(painter, condition, 1, view, candidate.rect);
    let state = RenderState {
        stencil: Stencil::test(Compare::Equal, rejected, 1),
        zwrite: true,
        ..RenderState::INERT
    };
    painter.fill(
        Label::of(&candidate.operand.object.name, "drop what is cut away"),
        candidate.rect,
        Program::Nothing,
        state,
    );
    Ok(())
}

/// Sets `bit` where the condition holds. It and the bits above it start clear, and those end clear.
fn evaluate(painter: &mut Painter<'_>, condition: &Condition, bit: u8, view: ViewId, rect: Rect) {
    let invert = Stencil::OFF.then(StencilOp::Invert, bit);
    match condition {
        Condition::Known(_) => unreachable!("constants are folded away"),
        &Condition::Inside(index, probe) => {
            let operand = &painter.stage.objects[index];
            let own = painter.sight.rect_of(&operand.corners(), 1.0);
            let Some(rect) = own.and_then(|own| own.intersection(rect)) else {
                return;
            };
            for &(cull, toward) in probe.counts() {
                let depth_bias = DepthBias {
                    constant: PROBE.constant * toward,
                    slope: PROBE.slope * toward,
                };
                let state = RenderState {
                    stencil: invert,
                    cull,
                    ztest: Compare::Greater,
                    depth_clamp: true,
                    depth_bias,
                    ..RenderState::INERT
                };
                painter
                    .draw(
                        Label::of(&operand.object.name, "is the layer inside it"),
                        operand.bare_draw(view, state),
                    )
                    .within(rect);
            }
        }
        Condition::Not(opposite) => {
            evaluate(painter, opposite, bit, view, rect);
            painter.fill_stencil("not", rect, invert);
        }
        Condition::Any(options) => {
            let objects = &painter.stage.objects;
            for (turn, group) in condition::exclusive_groups(options, |index| objects[index].bounds)
                .into_iter()
                .enumerate()
            {
                let own = if turn == 0 { bit } else { bit << 1 };
                group
                    .into_iter()
                    .for_each(|option| evaluate(painter, option, own, view, rect));
                if own != bit {
                    painter.fill_stencil(
                        "or",
                        rect,
                        Stencil::test(Compare::NotEqual, bit, own)
                            .then(StencilOp::Replace, bit | own),
                    );
                }
            }
        }
    }
}

fn shade(painter: &mut Painter<'_>, candidate: &Candidate<'_>) {
    let Candidate { operand, rect, .. } = *candidate;
    for mut draw in materials::own_draws(painter.view, operand, true) {
        (draw.state.ztest, draw.state.zwrite, draw.state.cull) =
            (Compare::Equal, false, candidate.cull());
        painter
            .draw(Label::of(&operand.object.name, "colour what shows"), draw)
            .within(rect)
            .role(Role::ColorOnly);
    }
}
