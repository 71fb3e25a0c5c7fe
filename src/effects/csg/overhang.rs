//! The triangles of a lone hollow that its own rim hides.
//!
//! If a convex cutter meets nothing but one convex block, its wall can be seen only along rays that
//! enter the block inside the cutter.

use glam::{Mat4, Vec3A, Vec4};

use super::condition::Condition;
use super::{Candidate, band, sides};
use crate::mesh::Gauge;
use crate::planner::{Frustum, plane_span};
use crate::state::Face;

pub struct Overhang<'a> {
    gauge: &'a Gauge,
    margin: f32,
    /// For each of the cutter's vertices inside the block, this is the face by which the ray to it
    /// enters, and the place in the gauge's space.
    entries: Vec<Option<(usize, Vec3A)>>,
}

impl<'a> Overhang<'a> {
    /// `None` unless the candidate is such a cutter. The result must be opaque.
    pub fn of(frustum: &Frustum, candidate: &Candidate<'a>) -> Option<Self> {
        let (cutter, Condition::Inside(block, _)) = (candidate.operand(), &candidate.condition)
        else {
            return None;
        };
        let (block, gauge) = (&candidate.solid.operands[*block], cutter.mesh.gauge()?);
        let planes = band::front_planes(frustum, block);
        if candidate.is_added
            || candidate.side != Face::Front
            || planes.is_empty()
            || !frustum.starts_before(block.bounds)
        {
            return None;
        }
        let farthest = plane_span(frustum.forward, cutter.bounds)[1];
        let thickness = frustum.resolution_at(farthest) + sides::margin(cutter);
        let to_unit = gauge.to_unit * cutter.model.inverse();
        let to_world = Mat4::from(to_unit.inverse()).transpose();
        let planes = Vec::from_iter(
            planes
                .iter()
                .map(|plane| to_world * (plane + Vec4::W * thickness)),
        );
        let eye = Mat4::from(to_unit) * frustum.view.eye;
        let entry = |point: Vec3A| {
            let toward = Vec3A::from_vec4(eye) - point * eye.w;
            let mut nearest = (0, f32::MAX);
            for (face, plane) in planes.iter().enumerate() {
                let distance = -plane.dot(point.extend(1.0)) / Vec3A::from_vec4(*plane).dot(toward);
                if plane.dot(point.extend(1.0)) >= 0.0 {
                    return None;
                } else if distance < nearest.1 {
                    nearest = (face, distance);
                }
            }
            Some((nearest.0, point + toward * nearest.1))
        };
        let points = (cutter.mesh.vertices.iter())
            .map(|vertex| gauge.to_unit.transform_point3a(vertex.position.into()));
        Some(Self {
            gauge,
            margin: thickness * sides::stretch(to_unit.matrix3).length(),
            entries: points.map(entry).collect(),
        })
    }

    pub fn hides(&self, [a, b, c]: [u32; 3]) -> bool {
        let entry = |index: u32| self.entries[index as usize];
        let (Some(a), Some(b), Some(c)) = (entry(a), entry(b), entry(c)) else {
            return false;
        };
        a.0 == b.0 && b.0 == c.0 && self.gauge.contains([a.1, b.1, c.1], self.margin) == Some(false)
    }
}
