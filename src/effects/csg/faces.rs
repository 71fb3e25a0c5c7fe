//! Draws the faces of operands that lie behind a layer, to tell where the layer is inside them.

use std::sync::Arc;

use glam::{Affine3A, Vec4};
use rustc_hash::FxHashMap;

use super::band::{self, Band};
use super::condition::Probe;
use super::{Candidate, triage};
use crate::plan::{Draw, Geometry, Label, Program, Rect};
use crate::planner::{Encoder, MeshInstance};
use crate::state::{Compare, DepthBias, Face, RenderState, Stencil};

/// How far off its surface a point is tested. Faces within this of each other count as coplanar.
const PROBE: DepthBias = DepthBias {
    constant: 8.0,
    slope: 0.125,
};
/// From this many operands on, small ones are put into the world and drawn together.
const FEWEST_JOINED: usize = 5;
const MOST_JOINED_VERTICES: usize = 4_000;

const TESTED: &str = "is the layer inside it";
const UNTESTED: &str = "stand in for its faces behind the layer";

/// The points that are being tested.
pub struct Layer<'a> {
    pub operands: &'a [MeshInstance],
    pub rect: Rect,
    /// The planes that they lie in, if they are on the front of a convex operand with few faces.
    front: Vec<Vec4>,
    behind: Option<&'a FxHashMap<usize, Vec<u32>>>,
}

/// Whether the points are inside an operand, or if it is negated, outside it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Question {
    pub operand: usize,
    pub probe: Probe,
    pub is_negated: bool,
}

/// For a mesh's address and its transform, this is where its vertices start among the plan's.
#[derive(Default)]
struct Placed(FxHashMap<(usize, [u32; 12]), u32>);

impl<'a> Layer<'a> {
    pub fn of(encoder: &Encoder<'_>, candidate: &'a Candidate<'a>) -> Self {
        let is_front = candidate.face() == Face::Front;
        Self {
            front: if is_front {
                band::front_planes(&encoder.frustum, candidate.operand())
            } else {
                Vec::new()
            },
            behind: Some(&candidate.behind),
            ..Self::within(&candidate.solid.operands, candidate.rect)
        }
    }

    /// Whatever points there are in a rectangle.
    pub fn within(operands: &'a [MeshInstance], rect: Rect) -> Self {
        Self {
            operands,
            rect,
            front: Vec::new(),
            behind: None,
        }
    }

    /// Applies `stencil` for each of an operand's faces behind the probe.
    pub fn draw_faces(
        &self,
        encoder: &mut Encoder<'_>,
        index: usize,
        probe: Probe,
        stencil: Stencil,
    ) {
        let operand = &self.operands[index];
        let Some(faces) = self.faces(encoder, index) else {
            return;
        };
        let view = encoder.counting_view_for(encoder.frustum.clears_near_plane(&operand.corners()));
        let whole = operand.bare_draw(view, RenderState::INERT);
        let [crossing, fan] =
            [faces.crossing.as_deref(), Some(&faces.fan)].map(|triangles| match triangles {
                Some(triangles) => Draw {
                    geometry: triage::picked(
                        operand,
                        encoder.plan.add_indices(triangles.as_flattened()),
                    ),
                    ..whole.clone()
                },
                None => whole.clone(),
            });
        self.add(encoder, &operand.name, [crossing, fan], probe, stencil);
    }

    /// Adds 1 to the stencil for each solid that a point is inside, or takes 1 away if its question is negated.
    pub fn count(&self, encoder: &mut Encoder<'_>, questions: &[Question]) {
        // Behind a point inside a solid there is one more back face than there are front faces.
        let negated = Stencil::winding(u8::MAX);
        let plain = Stencil {
            front: negated.back,
            back: negated.front,
            ..negated
        };
        let joins = |question: &&Question| {
            questions.len() >= FEWEST_JOINED
                && question.probe.counts().len() == 1
                && self.operands[question.operand].mesh.vertices.len() <= MOST_JOINED_VERTICES
        };
        let (joined, mut alone): (Vec<&Question>, Vec<_>) = questions.iter().partition(joins);
        alone.sort_by_key(|question| question.is_negated);
        for question in alone {
            self.draw_faces(
                encoder,
                question.operand,
                question.probe,
                if question.is_negated { negated } else { plain },
            );
        }
        for probe in [Probe::Behind, Probe::InFront] {
            let (mut lists, mut is_clear) = ([Vec::new(), Vec::new()], true);
            for question in joined.iter().filter(|question| question.probe == probe) {
                let operand = &self.operands[question.operand];
                let Some(faces) = self.faces(encoder, question.operand) else {
                    continue;
                };
                is_clear &= encoder.frustum.clears_near_plane(&operand.corners());
                let (first, is_reversed) = (
                    place(encoder, operand),
                    question.is_negated != (operand.model.matrix3.determinant() < 0.0),
                );
                let crossing = faces
                    .crossing
                    .as_deref()
                    .unwrap_or(operand.mesh.indices.as_chunks().0);
                for (list, triangles) in lists.iter_mut().zip([crossing, &faces.fan]) {
                    let turned = triangles
                        .iter()
                        .map(|&[a, b, c]| if is_reversed { [a, c, b] } else { [a, b, c] });
                    list.extend(turned.flatten().map(|index| first + index));
                }
            }
            let view = encoder.counting_view_for(is_clear);
            let draws = lists.map(|list| {
                let geometry = Geometry::Placed {
                    indices: encoder.plan.add_indices(&list),
                };
                Draw::new(
                    view,
                    Affine3A::IDENTITY,
                    geometry,
                    Program::Nothing,
                    RenderState::INERT,
                )
            });
            self.add(encoder, &"each operand near it".into(), draws, probe, plain);
        }
    }

    /// `None` if the operand is beside the layer.
    fn faces(&self, encoder: &Encoder<'_>, index: usize) -> Option<Faces> {
        let operand = &self.operands[index];
        encoder
            .frustum
            .rect_of(&operand.corners(), 1.0)?
            .intersection(self.rect)?;
        let picked = || Some(triage::triangles(operand, self.behind?.get(&index)?).collect());
        Some(match band::across(&self.front, operand) {
            Some(Band { crossing, fan }) => Faces {
                crossing: Some(crossing),
                fan,
            },
            None => Faces {
                crossing: picked(),
                fan: Vec::new(),
            },
        })
    }

    fn add(
        &self,
        encoder: &mut Encoder<'_>,
        name: &Arc<str>,
        [crossing, fan]: [Draw; 2],
        probe: Probe,
        stencil: Stencil,
    ) {
        let count = RenderState {
            stencil,
            depth_clamp: true,
            ..RenderState::INERT
        };
        let tested = probe.counts().iter().map(|&(cull, toward)| {
            (
                TESTED,
                &crossing,
                RenderState {
                    cull,
                    ztest: Compare::Greater,
                    depth_bias: PROBE * toward,
                    ..count
                },
            )
        });
        for (purpose, draw, state) in tested.chain([(UNTESTED, &fan, count)]) {
            if draw.geometry.triangles() > 0 {
                encoder
                    .draw(
                        Label::of(name, purpose),
                        Draw {
                            state,
                            ..draw.clone()
                        },
                    )
                    .within(self.rect);
            }
        }
    }
}

/// The triangles of an operand that settle a question.
struct Faces {
    /// These take the depth test. `None` stands for the whole mesh.
    crossing: Option<Vec<[u32; 3]>>,
    fan: Vec<[u32; 3]>,
}

/// Puts an operand's vertices into the plan, once a frame, and returns the number of the first.
fn place(encoder: &mut Encoder<'_>, operand: &MeshInstance) -> u32 {
    let key = (
        Arc::as_ptr(&operand.mesh).addr(),
        operand.model.to_cols_array().map(f32::to_bits),
    );
    let in_world = operand
        .mesh
        .vertices
        .iter()
        .map(|vertex| operand.model.transform_point3(vertex.position));
    *(encoder.world.shared::<Placed>().0)
        .entry(key)
        .or_insert_with(|| encoder.plan.place(in_world))
}
