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
//!    merged into the frame's depth. Layers that do not overlap on screen share one [`merge`].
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
mod merge;
mod shield;
mod sides;
mod triage;
mod trim;

use super::materials;
use super::painter::{Painter, Role};
use super::stage::Placed;
use crate::error::Result;
use crate::mesh::Bounds;
use crate::plan::{Draw, Geometry, Label, Rect, ViewId};
use crate::scene::{Share, Solid};
use crate::state::{Compare, Cull, Face, RenderState, Stencil};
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
            let mut uncut = Vec::new();
            candidates.retain_mut(|candidate| set_uncut_aside(painter, candidate, &mut uncut));
            let before = painter.items.len();
            merge::into_depth(painter, &candidates)?;
            painter.items[before..]
                .iter_mut()
                .for_each(|item| item.role = Role::DepthOnly);
            shield::around(painter, &candidates, |painter| {
                candidates
                    .iter()
                    .for_each(|candidate| shade(painter, candidate))
            });
            // These come last, to cover the colour of any cut-away face in their plane.
            for (operand, draw) in uncut {
                painter
                    .draw(Label::of(&operand.object.name, "what nothing cuts"), draw)
                    .role(Role::Repeatable);
            }
            Ok(())
        })?;
    }
    Ok(())
}

/// Leaves the candidate only the triangles that may be cut, and returns whether there are any.
fn set_uncut_aside<'a>(
    painter: &mut Painter<'_>,
    candidate: &mut Candidate<'a>,
    uncut: &mut Vec<(&'a Placed<'a>, Draw)>,
) -> bool {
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
    let draws = candidate.colored_draws(painter.view, Some(&whole));
    uncut.extend(draws.map(|draw| (operand, draw)));
    (candidate.picked, candidate.rect) = (Some(cut), cut_rect.unwrap_or(rect));
    cut_rect.is_some()
}

/// Applies `stencil` to the pixels that a solid covers, whatever hides it. Returns where it may have.
pub fn mark(painter: &mut Painter<'_>, solid: &Solid, stencil: Stencil) -> Result<Option<Rect>> {
    let candidates = candidates(painter, solid);
    merge::into_stencil(painter, &candidates, stencil)?;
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
