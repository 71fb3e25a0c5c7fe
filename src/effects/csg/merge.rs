//! Takes the candidates' layers through the scratch buffer and into the frame.

use super::condition::Condition;
use super::{Candidate, layers, trim};
use crate::effects::painter::Painter;
use crate::error::Result;
use crate::plan::{Draw, Label, Program, Target};
use crate::state::{Compare, Face, RenderState, Stencil, StencilOp};

/// Layers that lie apart on the screen, each with its number unless its mesh is convex.
type Batch<'a> = Vec<(&'a Candidate<'a>, Option<u8>)>;

/// Draws the result's surface into the frame's depth.
pub fn into_depth(painter: &mut Painter<'_>, candidates: &[Candidate<'_>]) -> Result<()> {
    let mut batches = batches(painter, candidates)?;
    // An empty frame serves as the scratch buffer once, which saves the largest merge.
    let area =
        |batch: &Batch<'_>| -> u64 { batch.iter().map(|(layer, _)| layer.rect.area()).sum() };
    if painter.plan.is_empty()
        && painter.items.is_empty()
        && painter.stage.scene.clear_stencil == 0
        && let Some(largest) = (0..batches.len()).max_by_key(|&index| area(&batches[index]))
    {
        keep_surface_points(painter, &batches.remove(largest))?;
    }
    let nearest = RenderState {
        ztest: Compare::Less,
        zwrite: true,
        ..RenderState::INERT
    };
    merge(painter, candidates, &batches, nearest)
}

/// Applies `stencil` to the pixels of the result's surface, whatever hides it.
pub fn into_stencil(
    painter: &mut Painter<'_>,
    candidates: &[Candidate<'_>],
    stencil: Stencil,
) -> Result<()> {
    let batches = batches(painter, candidates)?;
    merge(
        painter,
        candidates,
        &batches,
        RenderState {
            stencil,
            ..RenderState::INERT
        },
    )
}

fn is_untouched(candidate: &Candidate<'_>) -> bool {
    candidate.condition == Condition::Known(true)
}

fn batches<'a>(
    painter: &mut Painter<'_>,
    candidates: &'a [Candidate<'a>],
) -> Result<Vec<Batch<'a>>> {
    let mut batches: Vec<Batch<'_>> = Vec::new();
    for candidate in candidates
        .iter()
        .filter(|candidate| !is_untouched(candidate))
    {
        for layer in layers::of(painter, candidate.operand, candidate.face, candidate.rect)? {
            let has_room = |batch: &Batch<'_>| {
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
    Ok(batches)
}

fn merge(
    painter: &mut Painter<'_>,
    candidates: &[Candidate<'_>],
    batches: &[Batch<'_>],
    state: RenderState,
) -> Result<()> {
    let draw = |painter: &mut Painter<'_>, candidate: &Candidate<'_>, purpose, program| {
        let draw = Draw {
            program,
            ..candidate.draw(painter.view, state)
        };
        painter
            .draw(Label::of(&candidate.operand.object.name, purpose), draw)
            .within(candidate.rect);
    };
    for candidate in candidates
        .iter()
        .filter(|candidate| is_untouched(candidate))
    {
        draw(
            painter,
            candidate,
            "untouched by the others",
            Program::Nothing,
        );
    }
    let wipe = RenderState {
        stencil: Stencil::write(0, u8::MAX),
        zwrite: true,
        ..RenderState::INERT
    };
    for batch in batches {
        painter.target = Target::Scratch;
        // A convex layer overwrites all the pixels that its merge will read.
        for (candidate, _) in batch.iter().filter(|(_, layer)| layer.is_some()) {
            painter.fill(
                "clear the scratch buffer",
                candidate.rect,
                Program::Nothing,
                wipe,
            );
        }
        keep_surface_points(painter, batch)?;
        painter.target = Target::Picture;
        for (candidate, _) in batch {
            draw(
                painter,
                candidate,
                "merge what is left",
                Program::ScratchDepth,
            );
        }
        painter.check_room(0)?;
    }
    Ok(())
}

/// Leaves in the painter's target the depth of the layers' points that are on the result's surface.
fn keep_surface_points(painter: &mut Painter<'_>, batch: &Batch<'_>) -> Result<()> {
    // Stage by stage rather than layer by layer, for fewer changes of pipeline.
    for &(candidate, layer) in batch {
        draw_layer(painter, candidate, layer);
    }
    trim::layers(painter, batch.iter().map(|&(candidate, _)| candidate))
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
