//! Constructive solid geometry, from depth and stencil alone.
//!
//! The result's surface is made of the front faces of added operands and the back faces of subtracted
//! ones. Each layer of those faces is tried in the scratch buffer:
//!
//! 1. The layer's depth is drawn. A concave mesh has several, told apart by counting fragments in the
//!    stencil; [`merge`] works out how many, so nobody has to say.
//! 2. The nearby operands' [`faces`] behind that depth tell which of them hold the point. [`trim`] adds
//!    those answers up in one counter, or combines them bit by bit as the [`condition`] says.
//! 3. Points that are not on the result's surface go back to the farthest depth.
//! 4. The pass draws the operand's triangles into the frame, only at the depth that is left. Layers
//!    that do not overlap on screen share one [`merge`]. A plain opaque pass may merge only
//!    depth, and then shade each pixel once, at equal depth.
//!
//! Only the triangles that another operand's surface may cut go this way. [`triage`] draws or drops the
//! others outright, and [`band`] and [`relevant`] shorten the count.
//!
//! The largest layer skips the merge where it can be found [`in_frame`]. A few large convex operands
//! need no layers at all: they are subtracted there in [`sequence`].
//!
//! Only faces behind a point are counted, with depth clamped, so it does not matter where the camera
//! is or what the near and far planes cut. The frame's own stencil is the pass's alone. Where
//! faces lie too close for depth to tell apart, [`resolution`] hands the result to its boundary.

mod band;
mod condition;
mod faces;
mod flush;
mod in_frame;
mod merge;
mod overlap;
mod relevant;
mod resolution;
mod sequence;
mod sides;
mod sorting;
mod triage;
mod trim;

use std::sync::Arc;

use glam::{Affine3A, Mat3};
use rustc_hash::FxHashMap;

use crate::error::Result;

use crate::plan::{Draw, Geometry, Label, Rect};
use crate::planner::{DepthRole, Encoder, Frustum, MeshInstance, Solid, SurfacePass, joined};
use crate::state::{Compare, Cull, Face, RenderState, Stencil};
use condition::{Condition, Points};
use resolution::Resolution;
use sequence::Sequence;
use sorting::{Deeper, Rivals, Sorted, Tried};
use triage::Picked;

/// One side of one operand, where it may show.
#[derive(Clone)]
struct Candidate<'a> {
    solid: &'a Solid,
    /// This is the operand's number in the solid.
    index: usize,
    is_added: bool,
    /// The camera sees this side of the result there.
    side: Face,
    rect: Rect,
    /// This makes a point of it part of the result.
    condition: Condition,
    /// These draw the triangles that are tried.
    draws: Vec<Draw>,
    /// This is all those triangles at once.
    geometry: Geometry,
    /// For some of the other operands, only the triangles with these numbers can lie behind those.
    behind: Arc<FxHashMap<usize, Vec<u32>>>,
    /// Whether only its depth is merged, to be shaded once all the result's depth is in.
    is_shaded_later: bool,
    deeper: Deeper<Box<Self>>,
}

/// Draws a pass on the surface of a solid.
pub fn draw(encoder: &mut Encoder<'_>, pass: &SurfacePass<'_>, solid: &Solid) -> Result<()> {
    encoder.group(pass.object.name(), |encoder| {
        match resolution::of(&encoder.frustum, pass.object, solid) {
            Resolution::Boundary => pass.draw_boundary(encoder),
            resolution => {
                let sides = [Face::Back, Face::Front].into_iter();
                for side in sides.filter(|&side| pass.shows(side == Face::Front)) {
                    let candidates = with_draws(encoder, pass, candidates(encoder, solid, side));
                    match Sequence::of(encoder, pass, solid, &candidates, resolution) {
                        Some(sequence) => draw_in_sequence(encoder, pass, &sequence, candidates),
                        None => draw_in_layers(encoder, pass, candidates)?,
                    }
                }
            }
        }
        let Some(sliced) =
            sliced_by_near_plane(&encoder.frustum, solid).filter(|_| pass.shows(true))
        else {
            return Ok(());
        };
        let mut caps = candidates(encoder, &sliced, Face::Front);
        caps.retain(|candidate| candidate.index >= solid.operands.len());
        draw_in_layers(encoder, pass, with_draws(encoder, pass, caps))
    })
}

/// The candidates that a pass draws, with its draws of them.
fn with_draws<'a>(
    encoder: &Encoder<'_>,
    pass: &SurfacePass<'_>,
    mut candidates: Vec<Candidate<'a>>,
) -> Vec<Candidate<'a>> {
    candidates.retain_mut(|candidate| {
        candidate.draws = candidate.part_draws(encoder, pass, None);
        !candidate.draws.is_empty()
    });
    candidates
}

fn draw_in_sequence(
    encoder: &mut Encoder<'_>,
    pass: &SurfacePass<'_>,
    sequence: &Sequence<'_>,
    candidates: Vec<Candidate<'_>>,
) {
    sequence.draw(encoder);
    for mut candidate in candidates {
        if let Some(rect) = candidate.rect.intersection(sequence.rect) {
            candidate.rect = rect;
            candidate.shade(encoder, pass);
        }
    }
}

fn draw_in_layers(
    encoder: &mut Encoder<'_>,
    pass: &SurfacePass<'_>,
    candidates: Vec<Candidate<'_>>,
) -> Result<()> {
    let add = |encoder: &mut Encoder<'_>, candidate: &Candidate<'_>, purpose, draw| {
        candidate.add(encoder, pass, purpose, draw);
    };
    let (sorted, rivals) = (
        sorting::sort_all(&encoder.frustum, &candidates),
        Rivals::of(encoder, pass.object),
    );

    let mut tried = Vec::new();
    for (mut candidate, sorted) in candidates.into_iter().zip(sorted) {
        let (operand, mut bounds) = (candidate.operand(), candidate.operand().bounds);
        if let Some(Sorted {
            triage,
            cut,
            deeper,
        }) = sorted
        {
            let whole = Picked::new(encoder.plan, operand, &triage.whole);
            for draw in candidate.part_draws(encoder, pass, Some(&whole)) {
                add(encoder, &candidate, "what nothing cuts", draw);
            }
            let Some(cut) = cut else { continue };
            (candidate.condition, bounds) = (triage.condition, cut.extent.bounds);
            candidate.narrow(encoder, pass, cut, !triage.is_unsorted);
            candidate.deeper = match deeper {
                Deeper::Only(tried) => {
                    let mut deeper = Box::new(candidate.clone());
                    deeper.narrow(encoder, pass, tried, true);
                    Deeper::Only(deeper)
                }
                Deeper::Any => Deeper::Any,
                Deeper::None => Deeper::None,
            };
        }
        candidate.is_shaded_later = sorting::can_be_shaded_later(pass, &candidate)
            && sorting::gains_by_shading_later(encoder, &candidate)
            && rivals.are_apart_from(bounds, operand);
        tried.push(candidate);
    }
    merge::draw_all(encoder, &tried, &add)?;
    for candidate in tried.iter().filter(|candidate| candidate.is_shaded_later) {
        candidate.shade(encoder, pass);
    }
    Ok(())
}

/// The solid less a thin box round the camera's near plane, whose far face caps what that plane slices.
fn sliced_by_near_plane(frustum: &Frustum, solid: &Solid) -> Option<Solid> {
    let [corner, across, opposite, down] = frustum.near_corners();
    let thickness = frustum.forward.truncate() * frustum.view.near * 0.004;
    let axes = Mat3::from_cols((across - corner) * 1.1, (down - corner) * 1.1, thickness);
    let model = Affine3A::from_mat3_translation(axes, corner.midpoint(opposite));
    // The near plane of a nested view lies before its opening, where nothing is drawn.
    (frustum.level == 0).then(|| solid.less_box(model))?
}

/// Applies `stencil` to the pixels that a solid covers, whatever hides it. Returns where it may have.
pub fn mark(encoder: &mut Encoder<'_>, solid: &Solid, stencil: Stencil) -> Result<Option<Rect>> {
    let mut candidates = candidates(encoder, solid, Face::Front);
    for candidate in &mut candidates {
        let draw = candidate.operand().bare_draw(
            encoder.view,
            RenderState {
                stencil,
                ..RenderState::INERT
            },
        );
        candidate.draws = vec![candidate.facing(draw)];
    }
    merge::draw_all(
        encoder,
        &candidates,
        &|encoder, candidate, purpose, draw| {
            encoder
                .draw(Label::of(&candidate.operand().name, purpose), draw)
                .within(candidate.rect);
        },
    )?;
    Ok(candidates
        .iter()
        .map(|candidate| candidate.rect)
        .reduce(Rect::union))
}

/// Subtracted operands come first, so that an added one wins where their faces coincide.
fn candidates<'a>(encoder: &Encoder<'_>, solid: &'a Solid, side: Face) -> Vec<Candidate<'a>> {
    let (operands, frustum) = (&solid.operands, &encoder.frustum);
    let result = solid.tree.bounds(&|index| operands[index].bounds);
    let mut uses: Vec<_> = solid
        .tree
        .operands()
        .into_iter()
        .map(|(index, is_added)| (is_added, index))
        .collect();
    uses.sort_unstable();
    uses.dedup();
    let candidate = |(is_added, index): (bool, usize)| {
        let operand = &operands[index];
        let space = operand
            .bounds
            .intersection(result)
            .grown(1e-4 * operand.bounds.radius());
        if space.is_empty() {
            return None;
        }
        let rect = frustum
            .rect_of_bounds(space)?
            .intersection(frustum.rect_of(&operand.corners(), 1.0)?)?;
        let points = Points {
            operand: index,
            face: own_face(is_added, side),
            may_be_in: &|other| {
                !operands[other].bounds.intersection(space).is_empty()
                    && operand.may_touch(&operands[other])
            },
            may_share_edge: &|other| flush::may_share_edge(operand, &operands[other]),
        };
        let mut condition = points.on_surface_of(&solid.tree, side);
        // The front faces within an added operand lie inside the result, where its surface hides them.
        if !(is_added && side == Face::Front) && operand.mesh.overlaps_itself() {
            condition = points.outside_own_operand(condition);
        }
        (condition != Condition::Known(false)).then(|| Candidate {
            solid,
            index,
            is_added,
            side,
            rect,
            condition,
            draws: Vec::new(),
            geometry: Geometry::whole(&operand.mesh),
            behind: Arc::default(),
            is_shaded_later: false,
            deeper: Deeper::Any,
        })
    };
    uses.into_iter().filter_map(candidate).collect()
}

/// The side of an operand that is seen where it makes this side of the result.
fn own_face(is_added: bool, side: Face) -> Face {
    if is_added == (side == Face::Front) {
        Face::Front
    } else {
        Face::Back
    }
}

impl<'a> Candidate<'a> {
    fn operand(&self) -> &'a MeshInstance {
        &self.solid.operands[self.index]
    }

    fn face(&self) -> Face {
        own_face(self.is_added, self.side)
    }

    /// The pixels of the scratch buffer that its draws may touch.
    fn reach(&self, encoder: &Encoder<'_>) -> Rect {
        // Workaround: the edge of a scissor with multisampling.
        self.rect.widened(encoder.frustum.size.rect())
    }

    fn add(
        &self,
        encoder: &mut Encoder<'_>,
        pass: &SurfacePass<'_>,
        purpose: &'static str,
        draw: Draw,
    ) {
        let label = pass.label_of(&self.operand().name, purpose);
        pass.add(encoder, label, draw).within(self.rect);
    }

    /// Draws it where the frame has its depth already.
    fn shade(&self, encoder: &mut Encoder<'_>, pass: &SurfacePass<'_>) {
        encoder.with_role(DepthRole::ColorOnly, |encoder| {
            for mut draw in self.draws.iter().cloned() {
                (draw.state.ztest, draw.state.zwrite) = (Compare::Equal, false);
                self.add(encoder, pass, "shade what is left", draw);
            }
        });
    }

    /// Narrows it to some triangles. It keeps its draws unless they `are_picked`.
    fn narrow(
        &mut self,
        encoder: &mut Encoder<'_>,
        pass: &SurfacePass<'_>,
        tried: Tried,
        are_picked: bool,
    ) {
        if are_picked {
            let picked = Picked::new(encoder.plan, self.operand(), &tried.numbers);
            self.draws = self.part_draws(encoder, pass, Some(&picked));
            self.geometry = picked.all(self.operand());
        }
        (self.rect, self.behind) = (tried.extent.tiles.rect, tried.behind.into());
    }

    /// Makes a draw of the operand one of this side of the result.
    fn facing(&self, mut draw: Draw) -> Draw {
        draw.inside_out = !self.is_added;
        draw.state.cull = if self.side == Face::Front {
            Cull::Back
        } else {
            Cull::Front
        };
        draw
    }

    /// A pass's draws of the picked triangles, or else of all.
    fn part_draws(
        &self,
        encoder: &Encoder<'_>,
        pass: &SurfacePass<'_>,
        picked: Option<&Picked>,
    ) -> Vec<Draw> {
        let (operand, appearance) = (self.operand(), self.solid.appearance(self.index));
        joined(
            operand
                .mesh
                .parts
                .iter()
                .enumerate()
                .filter_map(|(index, part)| {
                    let mut draw =
                        self.facing(pass.part_draw(encoder.view, operand, part, appearance)?);
                    if let Some(picked) = picked {
                        draw.geometry = picked.part(operand, index);
                    }
                    Some(draw)
                }),
        )
    }
}
