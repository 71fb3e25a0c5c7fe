//! Drops the points of a layer that are not on the result's surface.

use glam::Vec4;

use super::Candidate;
use super::band::{self, Band};
use super::condition::{self, Condition, Probe};
use crate::effects::painter::Painter;
use crate::error::Result;
use crate::plan::{Draw, Geometry, Label, Program, Rect, Target};
use crate::state::{Compare, DepthBias, Face, RenderState, Stencil, StencilOp};

/// How far off its surface a point is tested. Faces within this of each other count as coplanar.
const PROBE: DepthBias = DepthBias {
    constant: 8.0,
    slope: 0.125,
};

/// The points that are being tested.
struct Layer {
    rect: Rect,
    /// The planes that they lie in, if they are on the front of a convex operand with few faces.
    front: Vec<Vec4>,
}

/// The candidates' layers lie apart, and their stencil starts at 0.
pub fn layers<'a>(
    painter: &mut Painter<'_>,
    candidates: impl Iterator<Item = &'a Candidate<'a>>,
) -> Result<()> {
    let mut verdicts = Vec::new();
    for candidate in candidates {
        let (condition, rejected) = match &candidate.condition {
            Condition::Not(opposite) => (&**opposite, 1),
            condition => (condition, 0),
        };
        if condition.bits_needed() > u8::BITS {
            return Err(painter
                .fault("a CSG tree branches too evenly and too deep for eight stencil bits")
                .into());
        }
        let layer = Layer {
            rect: candidate.rect,
            front: match candidate.face {
                Face::Front => band::front_planes(painter, candidate.operand),
                Face::Back => Vec::new(),
            },
        };
        layer.evaluate(painter, condition, 1);
        verdicts.push((candidate, rejected));
    }
    for (candidate, rejected) in verdicts {
        let mut stencil = Stencil::test(Compare::Equal, rejected, 1);
        if painter.target != Target::Scratch {
            // The frame's own stencil goes back to 0.
            stencil = stencil.then(StencilOp::Zero, u8::MAX);
            (stencil.front.fail, stencil.back.fail) = (StencilOp::Zero, StencilOp::Zero);
        }
        let state = RenderState {
            stencil,
            zwrite: true,
            ..RenderState::INERT
        };
        let label = Label::of(&candidate.operand.object.name, "drop what is cut away");
        painter.fill(label, candidate.rect, Program::Nothing, state);
    }
    Ok(())
}

impl Layer {
    /// Sets `bit` where the condition holds. It and the bits above it start clear, and those end clear.
    fn evaluate(&self, painter: &mut Painter<'_>, condition: &Condition, bit: u8) {
        match condition {
            Condition::Known(_) => unreachable!("constants are folded away"),
            &Condition::Inside(index, probe) => self.count_faces(painter, index, probe, bit),
            Condition::Not(opposite) => {
                self.evaluate(painter, opposite, bit);
                painter.fill_stencil("not", self.rect, Stencil::OFF.then(StencilOp::Invert, bit));
            }
            Condition::Any(options) => {
                let objects = &painter.stage.objects;
                let groups =
                    condition::exclusive_groups(options, |a, b| objects[a].may_touch(&objects[b]));
                for (turn, group) in groups.into_iter().enumerate() {
                    let (own, before) =
                        (if turn == 0 { bit } else { bit << 1 }, painter.items.len());
                    for option in &group {
                        self.evaluate(painter, option, own);
                    }
                    if group.len() > 1 {
                        // They only invert the bit, in any order. This one changes the pipeline least.
                        painter.items[before..].sort_by_key(|item| {
                            item.draw()
                                .is_some_and(|draw| draw.state.ztest == Compare::Always)
                        });
                    }
                    if own != bit {
                        let or = Stencil::test(Compare::NotEqual, bit, own)
                            .then(StencilOp::Replace, bit | own);
                        painter.fill_stencil("or", self.rect, or);
                    }
                }
            }
        }
    }

    /// Inverts `bit` for each of an object's faces behind the probe.
    fn count_faces(&self, painter: &mut Painter<'_>, object: usize, probe: Probe, bit: u8) {
        let operand = &painter.stage.objects[object];
        let (sight, corners) = (painter.sight, operand.corners());
        if sight
            .rect_of(&corners, 1.0)
            .and_then(|own| own.intersection(self.rect))
            .is_none()
        {
            return;
        }
        let (faces, fan) = match band::across(painter, &self.front, operand) {
            Some(Band { crossing, fan }) => (crossing, Some(fan)),
            None => (Geometry::whole(&operand.object.mesh), None),
        };
        let view = painter.counting_view_for(sight.clears_near_plane(&corners));
        let mut draw = |purpose, geometry: Geometry, state| {
            if geometry.triangles() > 0 {
                let draw = Draw {
                    geometry,
                    ..operand.bare_draw(view, state)
                };
                painter
                    .draw(Label::of(&operand.object.name, purpose), draw)
                    .within(self.rect);
            }
        };
        let invert = RenderState {
            stencil: Stencil::OFF.then(StencilOp::Invert, bit),
            depth_clamp: true,
            ..RenderState::INERT
        };
        for &(cull, toward) in probe.counts() {
            let depth_bias = DepthBias {
                constant: PROBE.constant * toward,
                slope: PROBE.slope * toward,
            };
            let state = RenderState {
                cull,
                ztest: Compare::Greater,
                depth_bias,
                ..invert
            };
            draw("is the layer inside it", faces.clone(), state);
        }
        if let Some(fan) = fan {
            draw("stand in for its faces behind the layer", fan, invert);
        }
    }
}
