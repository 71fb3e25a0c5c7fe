//! What the CPU works out about a view's candidates, so that the stencil has less to do.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::condition::Condition;
use super::relevant::{Boxes, Extent};
use super::triage::{self, Triage};
use super::{Candidate, overlap, sides};
use crate::mesh::Bounds;
use crate::plan::Program;
use crate::planner::{DepthRole, Encoder, Frustum, MeshInstance, PosedObject, SurfacePass};
use crate::state::Face;
use crate::threads;

/// Whether a pass shows the same if only a candidate's depth is found, and it is shaded at equal depth.
pub fn can_be_shaded_later(pass: &SurfacePass<'_>, candidate: &Candidate<'_>) -> bool {
    let mut programs = candidate.draws.iter().map(|draw| &draw.program);
    pass.role() == DepthRole::Repeatable
        && programs.all(|program| matches!(program, Program::Surface(_)))
        // The caps of one plane all lie at one depth.
        && !candidate.solid.is_cap(candidate.index)
}

/// Shading at equal depth takes one more draw. That pays if shadows need the depth first, or on a large layer.
pub fn gains_by_shading_later(encoder: &Encoder<'_>, candidate: &Candidate<'_>) -> bool {
    const LARGE: u64 = 200 * 200;
    (encoder.world.mask_layers > 0 || candidate.rect.area() > LARGE)
        && candidate.condition != Condition::Known(true)
}

/// The boxes of the objects near a result that may be drawn before it. A face that is cut away may
/// lie at the very depth of one of theirs.
pub struct Rivals(Vec<Bounds>);

impl Rivals {
    pub fn of(encoder: &Encoder<'_>, result: &PosedObject<'_>) -> Self {
        let reach = result.bounds.grown(0.01 * result.bounds.radius());
        let is_rival = |other: &&PosedObject<'_>| {
            let is_later = || {
                other.object.opening.is_none()
                    && encoder
                        .queue
                        .iter()
                        .any(|later| later.object.index == other.index)
            };
            other.index != result.index
                && !other.is_operand
                && !other.bounds.intersection(reach).is_empty()
                && !is_later()
        };
        let rivals = encoder.world.objects().filter(is_rival);
        Self(rivals.map(|other| other.bounds).collect())
    }

    /// The box holds some of an operand's triangles.
    pub fn are_apart_from(&self, bounds: Bounds, operand: &MeshInstance) -> bool {
        let reach = bounds.grown(sides::margin(operand));
        (self.0.iter()).all(|rival| rival.intersection(reach).is_empty())
    }
}

/// What the CPU has found out about a candidate in one view.
pub struct Sorted {
    pub triage: Triage,
    /// These are the cut triangles, unless none of them can show.
    pub cut: Option<Tried>,
    pub deeper: Deeper<Tried>,
}

/// Some of a candidate's triangles that go through the stencil.
pub struct Tried {
    pub numbers: Vec<u32>,
    pub extent: Extent,
    pub behind: FxHashMap<usize, Vec<u32>>,
}

/// Which triangles may lie in a layer other than the first.
#[derive(Clone)]
pub enum Deeper<Triangles> {
    Any,
    Only(Triangles),
    None,
}

/// The candidates are of one solid. They are sorted on all cores.
pub fn sort_all(
    frustum: &Frustum,
    pass: &SurfacePass<'_>,
    candidates: &[Candidate<'_>],
) -> Vec<Option<Sorted>> {
    let is_opaque = pass.role() == DepthRole::Repeatable && pass.object.materials.len() == 1;
    let operands = candidates
        .first()
        .map_or(&[][..], |candidate| &candidate.solid.operands);
    let boxes = Vec::from_iter(operands.iter().map(|_| OnceLock::new()));
    let sort = |candidate: &Candidate<'_>| {
        let (operand, triage) = (
            candidate.operand(),
            triage::sort(frustum, candidate, is_opaque)?,
        );
        let has_band = candidate.face() == Face::Front && !operand.mesh.facets().is_empty();
        let others = (triage.condition.objects().into_iter()).filter(|&other| {
            !has_band || operands[other].mesh.indices.len() / 3 < triage::FEWEST_TRIANGLES
        });
        let tried = |numbers: Vec<u32>| {
            let extent = Extent::of(frustum, operand, &numbers, candidate.rect)?;
            let behind = others.clone().filter_map(|other| {
                let boxes = boxes[other].get_or_init(|| Boxes::of(frustum, &operands[other]));
                Some((other, boxes.as_ref()?.behind(&extent.tiles)))
            });
            Some(Tried {
                behind: behind.collect(),
                numbers,
                extent,
            })
        };
        let cut = (triage.condition != Condition::Known(false))
            .then(|| tried(triage.cut.clone()))
            .flatten();
        let is_layered =
            cut.is_some() && !triage.is_unsorted && !operand.mesh.topology().is_convex();
        let deeper = match is_layered
            .then(|| overlap::among(frustum, operand, &triage.cut))
            .flatten()
        {
            Some(numbers) => tried(numbers).map_or(Deeper::None, Deeper::Only),
            None => Deeper::Any,
        };
        Some(Sorted {
            triage,
            cut,
            deeper,
        })
    };
    let work = candidates
        .iter()
        .map(|candidate| candidate.geometry.triangles())
        .sum();
    threads::map(candidates.len(), work, |index| sort(&candidates[index]))
}
