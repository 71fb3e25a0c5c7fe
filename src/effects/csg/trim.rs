//! Drops the points of a layer that are not on the result's surface.

use glam::Vec4;
use rustc_hash::FxHashMap;

use super::Candidate;
use super::band::{self, Band};
use super::condition::{self, Condition, Probe};
use super::triage;
use crate::error::Result;
use crate::plan::{Draw, Geometry, Label, Program, Rect};
use crate::planner::{Encoder, MeshInstance, PendingStep};
use crate::state::{Compare, DepthBias, Face, RenderState, Stencil, StencilOp};

/// How far off its surface a point is tested. Faces within this of each other count as coplanar.
const PROBE: DepthBias = DepthBias {
    constant: 8.0,
    slope: 0.125,
};

/// Conditions take their bits from this one down, which leaves the low bits for counting.
const VERDICT: u8 = 0x80;

/// The points that are being tested.
struct Layer<'a> {
    operands: &'a [MeshInstance],
    rect: Rect,
    /// The planes that they lie in, if they are on the front of a convex operand with few faces.
    front: Vec<Vec4>,
    behind: &'a FxHashMap<usize, Vec<u32>>,
}

/// The candidates' layers lie apart, and their stencil starts at 0.
pub fn layers<'a>(
    encoder: &mut Encoder<'_>,
    candidates: impl Iterator<Item = &'a Candidate<'a>>,
) -> Result<()> {
    let mut verdicts = Vec::new();
    for candidate in candidates {
        let (condition, is_negated) = match &candidate.condition {
            Condition::Not(opposite) => (&**opposite, true),
            condition => (condition, false),
        };
        if condition.bits_needed() > u8::BITS {
            return Err(encoder
                .fault("a CSG tree branches too evenly and too deep for eight stencil bits")
                .into());
        }
        let layer = Layer {
            operands: &candidate.solid.operands,
            rect: candidate.rect,
            front: match candidate.face() {
                Face::Front => band::front_planes(encoder, candidate.operand()),
                Face::Back => Vec::new(),
            },
            behind: &candidate.behind,
        };
        let (value_if_false, bits) = layer.count_options(encoder, condition).unwrap_or_else(|| {
            layer.evaluate(encoder, condition, VERDICT);
            (0, VERDICT)
        });
        let rejects = if is_negated {
            Compare::NotEqual
        } else {
            Compare::Equal
        };
        verdicts.push((candidate, Stencil::test(rejects, value_if_false, bits)));
    }
    for (candidate, stencil) in verdicts {
        let state = RenderState {
            stencil,
            zwrite: true,
            ..RenderState::INERT
        };
        let label = Label::of(&candidate.operand().name, "drop what is cut away");
        encoder.fill(label, candidate.rect, Program::Nothing, state);
    }
    Ok(())
}

impl Layer<'_> {
    /// Settles a plain list of options with one counter, to which each solid adds 1 where the point is
    /// inside it. Returns the count at which no option holds, and its bits.
    fn count_options(&self, encoder: &mut Encoder<'_>, condition: &Condition) -> Option<(u8, u8)> {
        let Condition::Any(options) = condition else {
            return None;
        };
        let question = |option: &Condition| {
            let (inside, is_negated) = match option {
                Condition::Not(opposite) => (&**opposite, true),
                option => (option, false),
            };
            let &Condition::Inside(index, probe) = inside else {
                return None;
            };
            let mesh = &self.operands[index].mesh;
            (mesh.topology().solid && !mesh.overlaps_itself()).then_some((index, probe, is_negated))
        };
        let mut questions = options.iter().map(question).collect::<Option<Vec<_>>>()?;
        u8::try_from(questions.len()).ok()?;
        questions.sort_by_key(|&(.., is_negated)| is_negated);
        let (mut value, before) = (0u8, encoder.steps.len());
        for (index, probe, is_negated) in questions {
            // Behind a point inside a solid there is one more back face than there are front faces.
            let mut stencil = Stencil::winding(u8::MAX);
            if !is_negated {
                std::mem::swap(&mut stencil.front, &mut stencil.back);
            }
            value = value.wrapping_sub(is_negated.into());
            self.draw_faces(encoder, index, probe, stencil);
        }
        fans_last(&mut encoder.steps[before..]);
        Some((value, u8::MAX))
    }

    /// Sets `bit` where the condition holds. It and the bits below it start clear, and those end clear.
    fn evaluate(&self, encoder: &mut Encoder<'_>, condition: &Condition, bit: u8) {
        match condition {
            Condition::Known(_) => unreachable!("constants are folded away"),
            &Condition::Inside(index, probe) => self.count_faces(encoder, index, probe, bit),
            Condition::Not(opposite) => {
                self.evaluate(encoder, opposite, bit);
                encoder.fill_stencil("not", self.rect, Stencil::OFF.then(StencilOp::Invert, bit));
            }
            Condition::Any(options) => {
                let objects = self.operands;
                let groups = condition::exclusive_groups(options, |a, b| {
                    [a, b]
                        .iter()
                        .any(|&index| objects[index].mesh.overlaps_itself())
                        || objects[a].may_touch(&objects[b])
                });
                for (turn, group) in groups.into_iter().enumerate() {
                    let (own, before) =
                        (if turn == 0 { bit } else { bit >> 1 }, encoder.steps.len());
                    for option in &group {
                        self.evaluate(encoder, option, own);
                    }
                    if group.len() > 1 {
                        fans_last(&mut encoder.steps[before..]);
                    }
                    if own != bit {
                        let or = Stencil::test(Compare::NotEqual, bit, own)
                            .then(StencilOp::Replace, bit | own);
                        encoder.fill_stencil("or", self.rect, or);
                    }
                }
            }
        }
    }

    /// Flips `bit` where an object's faces behind the probe show that it is inside.
    fn count_faces(&self, encoder: &mut Encoder<'_>, object: usize, probe: Probe, bit: u8) {
        // Parity would take an overlap for a hole. A counter needs two bits to tell more than parity does.
        let counter = Some(bit - 1)
            .filter(|&below| below >= 3 && self.operands[object].mesh.overlaps_itself());
        let (stencil, before) = (
            counter.map_or(Stencil::OFF.then(StencilOp::Invert, bit), Stencil::winding),
            encoder.steps.len(),
        );
        self.draw_faces(encoder, object, probe, stencil);
        if let Some(counter) = counter.filter(|_| encoder.steps.len() > before) {
            let inside = Stencil::test(Compare::NotEqual, bit, counter)
                .then(StencilOp::Replace, bit | counter);
            encoder.fill_stencil("inside where the count is not 0", self.rect, inside);
        }
    }

    /// Applies `stencil` for each of an object's faces behind the probe.
    fn draw_faces(&self, encoder: &mut Encoder<'_>, object: usize, probe: Probe, stencil: Stencil) {
        let operand = &self.operands[object];
        let (frustum, corners) = (encoder.frustum, operand.corners());
        if frustum
            .rect_of(&corners, 1.0)
            .and_then(|own| own.intersection(self.rect))
            .is_none()
        {
            return;
        }
        let band = band::across(encoder, &self.front, operand);
        let (faces, fan) = match (band, self.behind.get(&object)) {
            (Some(Band { crossing, fan }), _) => (crossing, Some(fan)),
            (None, Some(numbers)) => {
                let indices = Vec::from_iter(triage::triangles(operand, numbers).flatten());
                (
                    triage::picked(operand, encoder.plan.add_indices(&indices)),
                    None,
                )
            }
            (None, None) => (Geometry::whole(&operand.mesh), None),
        };
        let view = encoder.counting_view_for(frustum.clears_near_plane(&corners));
        let mut draw = |purpose, geometry: Geometry, state| {
            if geometry.triangles() > 0 {
                let draw = Draw {
                    geometry,
                    ..operand.bare_draw(view, state)
                };
                encoder
                    .draw(Label::of(&operand.name, purpose), draw)
                    .within(self.rect);
            }
        };
        let count = RenderState {
            stencil,
            depth_clamp: true,
            ..RenderState::INERT
        };
        for &(cull, toward) in probe.counts() {
            let state = RenderState {
                cull,
                ztest: Compare::Greater,
                depth_bias: PROBE * toward,
                ..count
            };
            draw("is the layer inside it", faces.clone(), state);
        }
        if let Some(fan) = fan {
            draw("stand in for its faces behind the layer", fan, count);
        }
    }
}

/// The draws of one count may come in any order. This one changes the pipeline least.
fn fans_last(steps: &mut [PendingStep]) {
    steps.sort_by_key(|step| {
        step.draw()
            .is_some_and(|draw| draw.state.ztest == Compare::Always)
    });
}
