//! Takes the candidates' layers through the scratch buffer and into the frame.

use super::condition::Condition;
use super::sorting::Deeper;
use super::triage::FEWEST_TRIANGLES;
use super::{Candidate, in_frame, trim};
use crate::error::Result;
use crate::mesh::Sides;
use crate::plan::{Clear, Draw, Geometry, Label, Rect, RenderTarget};
use crate::planner::{DepthRole, Encoder, ViewMask, layer_rects};
use crate::state::{Compare, Face, Stencil};

/// Layers that lie apart on the screen, each with its number unless it is its mesh's only one.
type Batch<'a> = Vec<(Candidate<'a>, Option<u8>)>;

/// This adds one of a candidate's draws to the frame, with a purpose for its label.
type Add<'a> = &'a dyn Fn(&mut Encoder<'_>, &Candidate<'_>, &'static str, Draw);

/// Adds the candidates' draws, each only where it is on the result's surface.
pub fn draw_all(
    encoder: &mut Encoder<'_>,
    candidates: &[Candidate<'_>],
    add: Add<'_>,
) -> Result<()> {
    let (untouched, cut): (Vec<_>, Vec<_>) = (candidates.iter())
        .filter(|candidate| !candidate.draws.is_empty())
        .partition(|candidate| candidate.condition == Condition::Known(true));
    for candidate in untouched {
        for draw in &candidate.draws {
            add(encoder, candidate, "untouched by the others", draw.clone());
        }
    }
    let (later, now): (Vec<_>, Vec<_>) = cut
        .into_iter()
        .partition(|candidate| candidate.is_shaded_later);
    for batch in batches(encoder, &now)? {
        merge(encoder, &batch, add)?;
    }
    let add_depth: Add<'_> = &|encoder, candidate, purpose, draw| {
        encoder
            .draw(
                Label::of(&candidate.operand().name, purpose),
                draw.without_color(),
            )
            .within(candidate.rect);
    };
    let mut later = batches(encoder, &later)?;
    if let Some(batch) = best_for_frame(encoder, &later).map(|index| later.remove(index)) {
        in_frame::add_first(encoder, |encoder| find_surface(encoder, &batch))?;
    }
    for batch in later {
        encoder.with_role(DepthRole::DepthOnly, |encoder| {
            merge(encoder, &batch, add_depth)
        })?;
    }
    Ok(())
}

/// The number of the largest batch that the frame has room for. A nested view lacks a stencil bit.
fn best_for_frame(encoder: &Encoder<'_>, batches: &[Batch<'_>]) -> Option<usize> {
    let rects = |index: usize| batches[index].iter().map(|(candidate, _)| candidate.rect);
    let largest =
        (0..batches.len()).max_by_key(|&index| rects(index).map(Rect::area).sum::<u64>())?;
    let rect = rects(largest).reduce(Rect::union)?;
    (encoder.frustum.mask == ViewMask::None && in_frame::has_room(encoder, rect)).then_some(largest)
}

/// Leaves the depth of the points of the layers that are on the result's surface.
fn find_surface(encoder: &mut Encoder<'_>, batch: &Batch<'_>) -> Result<()> {
    // This goes stage by stage rather than layer by layer, for fewer changes of pipeline.
    for (candidate, layer) in batch {
        draw_layer(encoder, candidate, *layer);
    }
    let candidates = Vec::from_iter(batch.iter().map(|(candidate, _)| candidate));
    trim::layers(encoder, &candidates)
}

fn merge(encoder: &mut Encoder<'_>, batch: &Batch<'_>, add: Add<'_>) -> Result<()> {
    encoder.target = RenderTarget::Scratch;
    // An only layer overwrites all the pixels that its merge will read.
    for (candidate, _) in batch.iter().filter(|(_, layer)| layer.is_some()) {
        let clear = Clear {
            color: None,
            depth: Some(1.0),
            stencil: Some(0),
        };
        encoder.clear("clear the scratch buffer", candidate.reach(encoder), clear);
    }
    find_surface(encoder, batch)?;
    encoder.target = RenderTarget::Picture;
    for (candidate, _) in batch {
        for draw in &candidate.draws {
            add(
                encoder,
                candidate,
                "merge what is left",
                Draw {
                    at_scratch_depth: true,
                    ..draw.clone()
                },
            );
        }
    }
    encoder.check_room(0)
}

fn batches<'a>(encoder: &Encoder<'_>, candidates: &[&'a Candidate<'a>]) -> Result<Vec<Batch<'a>>> {
    let mut batches: Vec<Batch<'_>> = Vec::new();
    for &candidate in candidates {
        for (candidate, layer) in layers(encoder, candidate)? {
            let reach = candidate.reach(encoder);
            let overlaps = |batch: &Batch<'_>| {
                batch
                    .iter()
                    .any(|(other, _)| other.reach(encoder).intersection(reach).is_some())
            };
            // The caps of a plane keep their order, so that the later one wins where they have one depth.
            let is_cap_sized = candidate.operand().mesh.indices.len() / 3 < FEWEST_TRIANGLES;
            let first_free = match candidate.is_shaded_later || !is_cap_sized {
                true => batches
                    .iter()
                    .position(|batch| !overlaps(batch))
                    .unwrap_or(batches.len()),
                false => batches
                    .iter()
                    .rposition(overlaps)
                    .map_or(0, |last| last + 1),
            };
            match batches.get_mut(first_free) {
                Some(batch) => batch.push((candidate, layer)),
                None => batches.push(vec![(candidate, layer)]),
            }
        }
    }
    Ok(batches)
}

/// A candidate's layers, each with just the triangles and the pixels that it may have.
fn layers<'a>(encoder: &Encoder<'_>, whole: &Candidate<'a>) -> Result<Batch<'a>> {
    let operand = whole.operand();
    let candidate = match &whole.deeper {
        Deeper::Only(deeper) => deeper,
        Deeper::Any if !operand.mesh.topology().is_convex() => whole,
        _ => return Ok(vec![(whole.clone(), None)]),
    };
    let sides = if candidate.face() == Face::Front {
        Sides::Front
    } else {
        Sides::Back
    };
    let triangles = match &candidate.geometry {
        Geometry::Picked { indices, .. } => {
            encoder.plan.indices[indices.start as usize..indices.end as usize]
                .as_chunks()
                .0
        }
        _ => operand.mesh.indices.as_chunks().0,
    };
    let rects = layer_rects(&encoder.frustum, operand, triangles, sides, candidate.rect);
    let count = rects.len();
    let count = u8::try_from(count).map_err(|_| {
        let name = &operand.name;
        encoder.fault(format!("the operand \"{name}\" is {count} layers deep in this view, and the stencil counts to 255"))
    })?;
    let deeper = (1..count)
        .zip(&rects[1..])
        .filter(|_| !candidate.draws.is_empty())
        .map(|(layer, &rect)| {
            let own = Candidate {
                rect,
                is_shaded_later: whole.is_shaded_later,
                ..candidate.clone()
            };
            (own, Some(layer))
        });
    Ok([(whole.clone(), Some(0))]
        .into_iter()
        .chain(deeper)
        .collect())
}

/// `layer` picks a pixel's first, second or later fragment. The pass's own program places the
/// vertices, so that the merge finds them at the very same depth.
fn draw_layer(encoder: &mut Encoder<'_>, candidate: &Candidate<'_>, layer: Option<u8>) {
    let stencil = match layer {
        Some(layer) => Stencil::routing(layer),
        None if encoder.target.has_scratch_buffer() => Stencil::write(0, u8::MAX),
        None => Stencil::OFF,
    };
    let draw = Draw {
        geometry: candidate.geometry.clone(),
        ..candidate.draws[0].retested(stencil, Compare::Always, true)
    };
    let purpose = if candidate.face() == Face::Front {
        "a layer of front faces"
    } else {
        "a layer of back faces"
    };
    encoder
        .draw(Label::of(&candidate.operand().name, purpose), draw)
        .within(candidate.rect);
    if layer.is_some() {
        encoder.fill_stencil(
            "clear the count of layers",
            candidate.rect,
            Stencil::write(0, u8::MAX),
        );
    }
}
