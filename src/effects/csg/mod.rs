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
//! Only the triangles that another operand's surface may cut go this way. [`triage`] draws or drops the
//! others outright, and [`band`] shortens the count.
//!
//! Last, the operands are drawn in their colours where their depth equals the frame's. Only faces
//! behind a point are counted, with depth clamped, so it does not matter where the camera is or what
//! the near and far planes cut. The frame's own stencil is left as it was.

mod band;
mod condition;
mod flush;
mod layers;
mod shield;
mod sides;
mod triage;
mod trim;

use super::materials;
use super::painter::{Painter, Role};
use super::stage::Placed;
use crate::error::Result;
use crate::mesh::Bounds;
use crate::plan::{Draw, Geometry, Label, Program, Rect, Target, ViewId};
use crate::scene::{Share, Solid};
use crate::state::{Compare, Cull, Face, RenderState, Stencil, StencilOp};
use condition::{Condition, Points};
use triage::{Picked, Triage};

/// One side of one operand, where it may show.
struct Candidate<'a> {
    operand: &'a Placed<'a>,
    face: Face,
    rect: Rect,
    /// What makes a point of it part of the result.
    condition: Condition,
    /// The triangles that are tried, unless all are.
    picked: Option<Picked>,
}

pub fn draw_all(painter: &mut Painter<'_>) -> Result<()> {
    for csg in &painter.stage.scene.csg {
        painter.group(&csg.name, |painter| -> Result<()> {
            let mut candidates = candidates(painter, &csg.tree);
            candidates.retain_mut(|candidate| draw_uncut_triangles(painter, candidate));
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

/// Leaves the candidate only the triangles that may be cut, and returns whether there are any.
fn draw_uncut_triangles(painter: &mut Painter<'_>, candidate: &mut Candidate<'_>) -> bool {
    let Candidate {
        operand,
        face,
        rect,
        ..
    } = *candidate;
    let Some(Triage {
        whole,
        cut,
        cut_rect,
    }) = triage::sort(painter, operand, face, &candidate.condition, rect)
    else {
        return true;
    };
    for draw in candidate.colored_draws(painter.view, Some(&whole)) {
        painter
            .draw(Label::of(&operand.object.name, "what nothing cuts"), draw)
            .role(Role::Repeatable);
    }
    (candidate.picked, candidate.rect) = (Some(cut), cut_rect.unwrap_or(rect));
    cut_rect.is_some()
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
        let may_be_in = &|other: usize| {
            !objects[other].bounds.intersection(space).is_empty()
                && operand.may_touch(&objects[other])
        };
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
            picked: None,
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

    for batch in batches {
        painter.target = Target::Scratch;
        // Stage by stage rather than layer by layer, for fewer changes of pipeline.
        let wipe = RenderState {
            stencil: Stencil::write(0, u8::MAX),
            zwrite: true,
            ..RenderState::INERT
        };
        // A convex layer overwrites all the pixels that its merge will read.
        for (candidate, _) in batch.iter().filter(|(_, layer)| layer.is_some()) {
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
        trim::layers(painter, batch.iter().map(|&(candidate, _)| candidate))?;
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
        let state = RenderState {
            cull: self.cull(),
            ..state
        };
        let geometry = match &self.picked {
            Some(picked) => picked.all(self.operand),
            None => Geometry::whole(&self.operand.object.mesh),
        };
        Draw {
            geometry,
            ..self.operand.bare_draw(view, state)
        }
    }

    /// One for each part of the mesh that has any of the picked triangles.
    fn colored_draws(&self, view: ViewId, picked: Option<&Picked>) -> impl Iterator<Item = Draw> {
        let draws = materials::own_draws(view, self.operand, true).enumerate();
        draws
            .map(move |(part, mut draw)| {
                draw.state.cull = self.cull();
                if let Some(picked) = picked {
                    draw.geometry = picked.part(self.operand, part);
                }
                draw
            })
            .filter(|draw| draw.geometry.triangles() > 0)
    }
}

/// `layer` picks a pixel's first, second or later fragment; a convex mesh has only the one.
fn draw_layer(painter: &mut Painter<'_>, candidate: &Candidate<'_>, layer: Option<u8>) {
    let mut stencil = Stencil::write(0, u8::MAX);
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

fn shade(painter: &mut Painter<'_>, candidate: &Candidate<'_>) {
    let Candidate { operand, rect, .. } = *candidate;
    for mut draw in candidate.colored_draws(painter.view, candidate.picked.as_ref()) {
        (draw.state.ztest, draw.state.zwrite) = (Compare::Equal, false);
        painter
            .draw(Label::of(&operand.object.name, "colour what shows"), draw)
            .within(rect)
            .role(Role::ColorOnly);
    }
}
