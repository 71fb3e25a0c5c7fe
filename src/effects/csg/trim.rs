//! Drops the points of a layer that are not on the result's surface.

use super::Candidate;
use super::condition::{self, Condition, Probe};
use super::faces::{Layer, Question};
use crate::error::Result;
use crate::plan::{Label, Program, Rect};
use crate::planner::{Encoder, MeshInstance};
use crate::state::{Compare, RenderState, Stencil, StencilOp};

/// Conditions take their bits from this one down, which leaves the low bits for counting.
const VERDICT: u8 = 0x80;
/// A draw costs about as much as filling this many pixels.
const DRAW: u64 = 64 * 64;

/// The candidates' layers lie apart, and their stencil starts at 0.
pub fn layers<'a>(encoder: &mut Encoder<'_>, candidates: &[&'a Candidate<'a>]) -> Result<()> {
    let mut lists = Vec::from_iter(candidates.iter().map(|candidate| {
        questions(
            candidate.condition.without_not().0,
            &candidate.solid.operands,
        )
    }));
    let mut verdicts = Vec::new();
    let regions = Vec::from_iter(
        (candidates.iter().zip(&lists))
            .map(|(candidate, list)| where_dropped(encoder, candidate, list.as_deref())),
    );
    let outcomes = Vec::from_iter(
        lists
            .iter()
            .map(|list| Some(count_if_all_fail(list.as_ref()?))),
    );
    count_shared(encoder, candidates, &mut lists);
    for (((&candidate, list), outcome), region) in
        candidates.iter().zip(lists).zip(outcomes).zip(regions)
    {
        let ((condition, is_negated), layer) = (
            candidate.condition.without_not(),
            Layer::of(encoder, candidate),
        );
        match list {
            Some(list) => layer.count(encoder, &list),
            None if condition.bits_needed() <= u8::BITS => {
                evaluate(encoder, &layer, condition, VERDICT)
            }
            None => {
                return Err(encoder
                    .fault("a CSG tree branches too evenly and too deep for eight stencil bits")
                    .into());
            }
        }
        let (value_if_false, bits) = outcome.map_or((0, VERDICT), |value| (value, u8::MAX));
        let rejects = if is_negated {
            Compare::NotEqual
        } else {
            Compare::Equal
        };
        let mut stencil = Stencil::test(rejects, value_if_false, bits);
        if !encoder.target.has_scratch_buffer() {
            stencil = stencil.then_always(StencilOp::Zero, u8::MAX);
        }
        verdicts.push((candidate, stencil, region));
    }
    while let Some(&(first, stencil, _)) = verdicts.first() {
        let alike = Vec::from_iter(verdicts.extract_if(.., |(_, own, _)| *own == stencil));
        let label = match alike.len() {
            1 => Label::of(&first.operand().name, "drop what is cut away"),
            _ => "drop what is cut away".into(),
        };
        let rects = Vec::from_iter(alike.into_iter().flat_map(|(.., region)| region));
        encoder.fill_rects(
            label,
            &rects,
            Program::Nothing,
            RenderState {
                stencil,
                zwrite: true,
                ..RenderState::INERT
            },
        );
    }
    Ok(())
}

/// Rectangles that hold all the points that a layer may lose. A plate loses only those under its cutters.
fn where_dropped(
    encoder: &Encoder<'_>,
    candidate: &Candidate<'_>,
    questions: Option<&[Question]>,
) -> Vec<Rect> {
    let (reach, (_, drops_if_any)) = (candidate.reach(encoder), candidate.condition.without_not());
    let cutters =
        questions.filter(|all| drops_if_any && all.iter().all(|question| !question.is_negated));
    let under = |question: &Question| {
        let corners = candidate.solid.operands[question.operand].corners();
        encoder
            .frustum
            .rect_of(&corners, 2.0)?
            .widened(reach)
            .intersection(reach)
    };
    let rects = cutters.map(|cutters| Vec::from_iter(cutters.iter().filter_map(under)));
    let is_smaller =
        |rects: &Vec<Rect>| rects.iter().map(|rect| rect.area()).sum::<u64>() < reach.area();
    rects.filter(is_smaller).unwrap_or_else(|| vec![reach])
}

/// A condition that only asks whether any of some solids holds a point, or lacks it, takes one counter.
fn questions(condition: &Condition, operands: &[MeshInstance]) -> Option<Vec<Question>> {
    let options = match condition {
        Condition::Any(options) => options,
        only => std::slice::from_ref(only),
    };
    let question = |option: &Condition| {
        let (&Condition::Inside(operand, probe), is_negated) = option.without_not() else {
            return None;
        };
        let mesh = &operands[operand].mesh;
        (mesh.topology().solid && !mesh.overlaps_itself()).then_some(Question {
            operand,
            probe,
            is_negated,
        })
    };
    u8::try_from(options.len()).ok()?;
    options.iter().map(question).collect()
}

fn count_if_all_fail(questions: &[Question]) -> u8 {
    (questions
        .iter()
        .filter(|question| question.is_negated)
        .count() as u8)
        .wrapping_neg()
}

/// Asks once what all the layers would ask, as cutters do of the block that they cut.
fn count_shared(
    encoder: &mut Encoder<'_>,
    candidates: &[&Candidate<'_>],
    lists: &mut [Option<Vec<Question>>],
) {
    let rects = candidates.iter().map(|candidate| candidate.rect);
    let (Some(all), Some(Some(first))) = (rects.clone().reduce(Rect::union), lists.first()) else {
        return;
    };
    if candidates.len() < 4 || all.area() > rects.map(|rect| rect.area() + DRAW).sum() {
        return;
    }
    let is_shared = |question: &Question| {
        lists
            .iter()
            .all(|list| list.as_ref().is_some_and(|list| list.contains(question)))
    };
    let shared = Vec::from_iter(first.iter().copied().filter(is_shared));
    Layer::within(&candidates[0].solid.operands, all).count(encoder, &shared);
    for list in lists.iter_mut().flatten() {
        list.retain(|question| !shared.contains(question));
    }
}

/// Sets `bit` where the condition holds. It and the bits below it start clear, and those end clear.
fn evaluate(encoder: &mut Encoder<'_>, layer: &Layer<'_>, condition: &Condition, bit: u8) {
    match condition {
        Condition::Known(_) => unreachable!("constants are folded away"),
        &Condition::Inside(index, probe) => flip_inside(encoder, layer, index, probe, bit),
        Condition::Not(opposite) => {
            evaluate(encoder, layer, opposite, bit);
            encoder.fill_stencil("not", layer.rect, Stencil::OFF.then(StencilOp::Invert, bit));
        }
        Condition::Any(options) => {
            let objects = layer.operands;
            let groups = condition::exclusive_groups(options, |a, b| {
                [a, b]
                    .iter()
                    .any(|&index| objects[index].mesh.overlaps_itself())
                    || objects[a].may_touch(&objects[b])
            });
            for (turn, group) in groups.into_iter().enumerate() {
                let (own, before) = (if turn == 0 { bit } else { bit >> 1 }, encoder.steps.len());
                for option in &group {
                    evaluate(encoder, layer, option, own);
                }
                if group.len() > 1 {
                    // They only invert the bit, in any order. This one changes the pipeline least.
                    encoder.steps[before..].sort_by_key(|step| {
                        step.draw()
                            .is_some_and(|draw| draw.state.ztest == Compare::Always)
                    });
                }
                if own != bit {
                    let or = Stencil::test(Compare::NotEqual, bit, own)
                        .then(StencilOp::Replace, bit | own);
                    encoder.fill_stencil("or", layer.rect, or);
                }
            }
        }
    }
}

/// Flips `bit` where an object's faces behind the probe show that it is inside.
fn flip_inside(encoder: &mut Encoder<'_>, layer: &Layer<'_>, object: usize, probe: Probe, bit: u8) {
    // Parity would take an overlap for a hole. A counter needs two bits to tell more than parity does.
    let counter =
        Some(bit - 1).filter(|&below| below >= 3 && layer.operands[object].mesh.overlaps_itself());
    let (stencil, before) = (
        counter.map_or(Stencil::OFF.then(StencilOp::Invert, bit), Stencil::winding),
        encoder.steps.len(),
    );
    layer.draw_faces(encoder, object, probe, stencil);
    if let Some(counter) = counter.filter(|_| encoder.steps.len() > before) {
        let inside =
            Stencil::test(Compare::NotEqual, bit, counter).then(StencilOp::Replace, bit | counter);
        encoder.fill_stencil("inside where the count is not 0", layer.rect, inside);
    }
}
