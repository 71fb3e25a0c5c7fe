//! The sides of operands that may be part of a result's surface, and their draws.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::condition::{Condition, Points};
use super::flush;
use super::sorting::{Deeper, Tried};
use super::triage::Picked;
use crate::plan::{Draw, Geometry, Rect};
use crate::planner::{DepthRole, Encoder, MeshInstance, Solid, SurfacePass, joined};
use crate::state::{Compare, Cull, Face};

/// One side of one operand, where it may show.
#[derive(Clone)]
pub struct Candidate<'a> {
    pub solid: &'a Solid,
    /// This is the operand's number in the solid.
    pub index: usize,
    pub is_added: bool,
    /// The camera sees this side of the result there.
    pub side: Face,
    pub rect: Rect,
    /// This makes a point of it part of the result.
    pub condition: Condition,
    /// These draw the triangles that are tried.
    pub draws: Vec<Draw>,
    /// This is all those triangles at once.
    pub geometry: Geometry,
    /// For some of the other operands, only the triangles with these numbers can lie behind those.
    pub behind: Arc<FxHashMap<usize, Vec<u32>>>,
    /// Whether only its depth is merged, to be shaded once all the result's depth is in.
    pub is_shaded_later: bool,
    pub deeper: Deeper<Box<Self>>,
}

/// Subtracted operands come first, so that an added one wins where their faces coincide.
pub fn candidates<'a>(encoder: &Encoder<'_>, solid: &'a Solid, side: Face) -> Vec<Candidate<'a>> {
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

/// The candidates that a pass draws, with its draws of them.
pub fn with_draws<'a>(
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

/// The side of an operand that is seen where it makes this side of the result.
fn own_face(is_added: bool, side: Face) -> Face {
    if is_added == (side == Face::Front) {
        Face::Front
    } else {
        Face::Back
    }
}

impl<'a> Candidate<'a> {
    pub fn operand(&self) -> &'a MeshInstance {
        &self.solid.operands[self.index]
    }

    pub fn face(&self) -> Face {
        own_face(self.is_added, self.side)
    }

    /// The pixels of the scratch buffer that its draws may touch.
    pub fn reach(&self, encoder: &Encoder<'_>) -> Rect {
        // Workaround: the edge of a scissor with multisampling.
        self.rect.widened(encoder.frustum.size.rect())
    }

    pub fn add(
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
    pub fn shade(&self, encoder: &mut Encoder<'_>, pass: &SurfacePass<'_>) {
        encoder.with_role(DepthRole::ColorOnly, |encoder| {
            for mut draw in self.draws.iter().cloned() {
                (draw.state.ztest, draw.state.zwrite) = (Compare::Equal, false);
                self.add(encoder, pass, "shade what is left", draw);
            }
        });
    }

    /// Keeps only the triangles with these numbers, which are in order.
    pub fn pick(&mut self, encoder: &mut Encoder<'_>, pass: &SurfacePass<'_>, numbers: &[u32]) {
        let picked = Picked::new(encoder.plan, self.operand(), numbers);
        self.draws = self.part_draws(encoder, pass, Some(&picked));
        self.geometry = picked.all(self.operand());
    }

    /// Narrows it to some triangles. It keeps its draws unless they `are_picked`.
    pub fn narrow(
        &mut self,
        encoder: &mut Encoder<'_>,
        pass: &SurfacePass<'_>,
        tried: Tried,
        are_picked: bool,
    ) {
        if are_picked {
            self.pick(encoder, pass, &tried.numbers);
        }
        (self.rect, self.behind) = (tried.extent.tiles.rect, tried.behind.into());
    }

    /// Makes a draw of the operand one of this side of the result.
    pub fn facing(&self, mut draw: Draw) -> Draw {
        draw.inside_out = !self.is_added;
        draw.state.cull = if self.side == Face::Front {
            Cull::Back
        } else {
            Cull::Front
        };
        draw
    }

    /// A pass's draws of the picked triangles, or else of all.
    pub fn part_draws(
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
