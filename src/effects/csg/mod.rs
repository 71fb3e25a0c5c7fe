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
//! others outright, [`overhang`] and [`overlap`] leave out more, and [`band`] and [`relevant`] shorten
//! the count.
//!
//! The largest layer skips the merge where it can be found [`in_frame`]. A few large convex operands
//! need no layers at all: they are subtracted there in [`sequence`].
//!
//! Only faces behind a point are counted, with depth clamped, so it does not matter where the camera
//! is or what the near and far planes cut. The frame's own stencil is the pass's alone. Where
//! faces lie too close for depth to tell apart, [`resolution`] hands the result to its boundary.

mod band;
mod candidate;
mod condition;
mod faces;
mod flush;
mod in_frame;
mod merge;
mod overhang;
mod overlap;
mod relevant;
mod resolution;
mod sequence;
mod sides;
mod sorting;
mod triage;
mod trim;

use glam::{Affine3A, Mat3};

use crate::error::Result;
use crate::plan::{Label, Rect};
use crate::planner::{Encoder, Frustum, Solid, SurfacePass};
use crate::state::{Face, RenderState, Stencil};
use candidate::{Candidate, candidates, with_draws};
use resolution::Resolution;
use sequence::Sequence;
use sorting::{Deeper, Rivals, Sorted};
use triage::Picked;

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

fn draw_in_sequence(
    encoder: &mut Encoder<'_>,
    pass: &SurfacePass<'_>,
    sequence: &Sequence<'_>,
    candidates: Vec<Candidate<'_>>,
) {
    sequence.draw(encoder);
    for mut candidate in candidates {
        if let Some(rect) = candidate.rect.intersection(sequence.rect) {
            let triage = triage::sort(&encoder.frustum, &candidate, true);
            if let Some(triage) = triage.filter(|triage| !triage.is_unsorted) {
                let mut numbers = [triage.whole, triage.cut].concat();
                numbers.sort_unstable();
                candidate.pick(encoder, pass, &numbers);
            }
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
        sorting::sort_all(&encoder.frustum, pass, &candidates),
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
