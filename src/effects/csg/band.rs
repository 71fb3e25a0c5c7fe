//! The few triangles of a closed mesh that tell whether the front of a convex operand is inside it.
//!
//! The test counts the faces behind that front. Triangles wholly before it never count. Those wholly
//! behind it always do, and a fan over their border covers each pixel oddly just where they do. That
//! leaves the band of triangles that crosses the front.

use glam::Vec4;

use super::sides::{self, Sides};
use super::triage::{FEWEST_TRIANGLES, MOST_TRIANGLES};

use crate::planner::{Frustum, MeshInstance};
use crate::scene::transform_plane;

pub struct Band {
    pub crossing: Vec<[u32; 3]>,
    /// It stands for the triangles behind. It takes no depth test.
    pub fan: Vec<[u32; 3]>,
}

/// The world planes of an operand that face the camera, or none unless it is convex with few faces.
pub fn front_planes(frustum: &Frustum, operand: &MeshInstance) -> Vec<Vec4> {
    let facets = operand.mesh.facets().iter();
    facets
        .map(|&plane| transform_plane(operand.model.into(), plane))
        .filter(|plane| plane.dot(frustum.view.eye) > 0.0)
        .collect()
}

/// `None` where the whole mesh has to be counted.
pub fn across(front: &[Vec4], other: &MeshInstance) -> Option<Band> {
    let mesh = &other.mesh;
    let triangles: &[[u32; 3]] = mesh.indices.as_chunks().0;
    if front.is_empty()
        || !(FEWEST_TRIANGLES..=MOST_TRIANGLES).contains(&triangles.len())
        || !mesh.topology().closed
    {
        return None;
    }
    let sides = sides::of_vertices(other, front.iter().copied())?;

    let crossing: Vec<_> = (triangles.iter().copied())
        .filter(|triangle| Sides::of_triangle(triangle, &sides).is_inside().is_none())
        .collect();
    // An edge that two of these share is listed twice, and its two triangles cancel.
    let border: Vec<_> = (crossing.iter())
        .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
        .filter(|ends| {
            ends.iter()
                .all(|&end| sides[end as usize].is_inside() == Some(true))
        })
        .collect();
    let fan: Vec<_> = border
        .iter()
        .skip(1)
        .map(|&[from, to]| [border[0][0], to, from])
        .collect();
    Some(Band { crossing, fan })
}
