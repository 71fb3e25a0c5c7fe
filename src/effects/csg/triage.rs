//! Sorts an operand's triangles, so that only those near another operand's surface need the stencil.
//!
//! A triangle that is plainly inside or outside each of the others is on the result's surface whole,
//! or not at all. A convex operand's gauge tells, and otherwise its box. The triangles that are left
//! are then tested only against the operands that are near them.

use std::ops::Range;

use glam::{Affine3A, Vec3A};

use super::Candidate;
use super::condition::{Condition, Probe};
use super::overhang::Overhang;
use super::sides;
use crate::mesh::{Bounds, Part};
use crate::plan::{Geometry, Plan};
use crate::planner::{Frustum, MeshInstance};
use crate::state::Face;

/// Below this many triangles, more draws cost more than they save.
pub const FEWEST_TRIANGLES: usize = 128;
/// Past this many, a GPU draws them all sooner than the CPU sorts them.
pub const MOST_TRIANGLES: usize = 200_000;

/// Some of a mesh's triangles, as a range of the plan's indices for each of its parts, end to end.
pub struct Picked(Vec<Range<u32>>);

/// The triangles of one side of an operand that may be on the result's surface, by their numbers.
pub struct Triage {
    pub whole: Vec<u32>,
    pub cut: Vec<u32>,
    /// Whether the cut ones are all that the camera sees, so that the mesh can be drawn as it is.
    pub is_unsorted: bool,
    /// On the cut ones, this holds where the candidate's condition does.
    pub condition: Condition,
}

impl Picked {
    /// The numbers are in order.
    pub fn new(plan: &mut Plan, operand: &MeshInstance, numbers: &[u32]) -> Self {
        let mut rest = numbers;
        let of_part = |part: &Part| {
            let (own, start) = (
                rest.partition_point(|&number| 3 * number < part.indices.end),
                plan.indices.len() as u32,
            );
            plan.indices
                .extend(triangles(operand, &rest[..own]).flatten());
            rest = &rest[own..];
            start..plan.indices.len() as u32
        };
        Self(operand.mesh.parts.iter().map(of_part).collect())
    }

    pub fn all(&self, operand: &MeshInstance) -> Geometry {
        picked(operand, self.0[0].start..self.0[self.0.len() - 1].end)
    }

    pub fn part(&self, operand: &MeshInstance, part: usize) -> Geometry {
        picked(operand, self.0[part].clone())
    }
}

pub fn picked(operand: &MeshInstance, indices: Range<u32>) -> Geometry {
    Geometry::Picked {
        mesh: operand.mesh.clone(),
        indices,
    }
}

pub fn triangles<'a>(
    operand: &'a MeshInstance,
    numbers: &'a [u32],
) -> impl Iterator<Item = [u32; 3]> + Clone {
    let all = operand.mesh.indices.as_chunks().0;
    numbers.iter().map(|&number| all[number as usize])
}

/// `None` where it is not worth it. Of a result that `is_opaque`, it may drop what that hides.
pub fn sort(frustum: &Frustum, candidate: &Candidate<'_>, is_opaque: bool) -> Option<Triage> {
    let (operand, face) = (candidate.operand(), candidate.face());
    let (mesh, count) = (&operand.mesh, operand.mesh.indices.len() / 3);
    if count > MOST_TRIANGLES || matches!(candidate.condition, Condition::Known(_)) {
        return None;
    }
    let judge = Judge {
        operand,
        face,
        others: &candidate.solid.operands,
    };
    let eye = operand.to_local(frustum.view.eye);
    let all = mesh.indices.as_chunks().0;
    let is_drawn = |&number: &u32| mesh.may_face(all[number as usize], eye, face == Face::Front);
    let mut drawn = Vec::from_iter((0..count as u32).filter(is_drawn));

    // Planar shadows fall on flat faces only if they are drawn whole.
    let is_unsorted = count < FEWEST_TRIANGLES || mesh.plane().is_some();
    let (mut whole, mut cut) = (Vec::new(), Vec::new());
    if is_unsorted {
        cut = drawn;
    } else {
        if let Some(overhang) = is_opaque
            .then(|| Overhang::of(frustum, candidate))
            .flatten()
        {
            drawn.retain(|&number| !overhang.hides(all[number as usize]));
        }
        for (&number, verdict) in drawn
            .iter()
            .zip(judge.verdicts(&candidate.condition, &drawn))
        {
            match verdict {
                Some(true) => whole.push(number),
                Some(false) => {}
                None => cut.push(number),
            }
        }
    }
    let condition = candidate.condition.simplified(&|other, probe| {
        let mut contains = judge.against(other, probe);
        let first = cut
            .first()
            .map_or(Some(false), |&number| contains(number))?;
        cut.iter()
            .all(|&number| contains(number) == Some(first))
            .then_some(first)
    });
    Some(Triage {
        whole,
        cut,
        is_unsorted,
        condition,
    })
}

struct Judge<'a> {
    operand: &'a MeshInstance,
    face: Face,
    others: &'a [MeshInstance],
}

impl Judge<'_> {
    #[inline]
    fn corners(&self, number: u32) -> [Vec3A; 3] {
        let mesh = &*self.operand.mesh;
        let [a, b, c] = mesh.indices.as_chunks().0[number as usize];
        let place = |index: u32| Vec3A::from(mesh.vertices[index as usize].position);
        [place(a), place(b), place(c)]
    }

    /// For each triangle, whether the condition holds on all of it or on none of it, if that is plain.
    fn verdicts(&self, condition: &Condition, numbers: &[u32]) -> Vec<Option<bool>> {
        match condition {
            &Condition::Known(value) => vec![Some(value); numbers.len()],
            &Condition::Inside(other, probe) => numbers
                .iter()
                .copied()
                .map(self.against(other, probe))
                .collect(),
            Condition::Not(opposite) => {
                let verdicts = self.verdicts(opposite, numbers).into_iter();
                verdicts
                    .map(|verdict| verdict.map(|holds| !holds))
                    .collect()
            }
            Condition::Any(options) => {
                // The nearest operands settle most, and later ones see only what is left.
                let distance = |option: &&Condition| match **option {
                    Condition::Inside(other, _) => self.others[other]
                        .bounds
                        .center()
                        .distance_squared(self.operand.bounds.center())
                        .to_bits(),
                    _ => 0,
                };
                let mut options = Vec::from_iter(options);
                options.sort_by_cached_key(distance);
                let mut any = vec![Some(false); numbers.len()];
                let (mut places, mut open) = (Vec::from_iter(0..numbers.len()), numbers.to_vec());
                for option in options {
                    let mut kept = 0;
                    for (index, verdict) in self.verdicts(option, &open).into_iter().enumerate() {
                        if verdict != Some(false) {
                            any[places[index]] = verdict;
                        }
                        (places[kept], open[kept]) = (places[index], open[index]);
                        kept += usize::from(verdict != Some(true));
                    }
                    open.truncate(kept);
                }
                any
            }
        }
    }

    /// Tells whether a triangle is all inside another operand or all outside it, if that is plain.
    fn against(&self, other: usize, probe: Probe) -> impl FnMut(u32) -> Option<bool> {
        let other = &self.others[other];
        let gauge = other.mesh.gauge();
        let from_world = gauge
            .map_or(Affine3A::IDENTITY, |gauge| gauge.to_unit)
            .as_daffine3()
            * other.model.as_daffine3().inverse();
        let transform = (from_world * self.operand.model.as_daffine3()).as_affine3a();
        let margins =
            sides::stretch(from_world.as_affine3a().matrix3) * sides::margin(self.operand);
        let (Bounds { min, max }, margin) = (other.mesh.bounds, margins.length());
        let (is_outward, is_mirrored) = (
            probe == Probe::outward_of(self.face),
            transform.matrix3.determinant() < 0.0,
        );
        let mut clear_plane = None;
        move |number| {
            let [a, b, c] = self.corners(number);
            let corners @ [a, b, c] = [
                transform.transform_point3a(a),
                transform.transform_point3a(b),
                transform.transform_point3a(c),
            ];
            let misses_box = || {
                ((a.min(b).min(c) - margins).cmpgt(max.into())
                    | (a.max(b).max(c) + margins).cmplt(min.into()))
                .any()
            };
            match gauge {
                Some(gauge) => gauge.contains(corners, margin).or_else(|| {
                    // Copies of a flat-ended tool share a plane, and the probe is on its outer side.
                    let corners = if is_mirrored { [a, c, b] } else { corners };
                    (is_outward && gauge.is_behind(corners, &mut clear_plane)).then_some(false)
                }),
                None => misses_box().then_some(false),
            }
        }
    }
}
