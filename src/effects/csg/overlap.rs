//! Which of a concave operand's triangles may lie over others in the picture. Only those need layers
//! beyond the first.

use glam::{Vec2, Vec3, Vec4Swizzles};

use super::triage;
use crate::planner::{Frustum, MeshInstance, SNAP};

/// Two edges may snap this many pixels toward each other, to close a gap or turn a triangle over.
const GAP: f32 = 2.0 * SNAP;
/// The search grows faster than the number of triangles, and is not made among more than this.
const MOST_TRIANGLES: usize = 4_000;

struct Flat {
    /// This is its place among the triangles that are searched.
    place: usize,
    corners: [Vec2; 3],
    /// Each side has a line that measures pixels outward.
    sides: [Vec3; 3],
    min: Vec2,
    max: Vec2,
    is_thin: bool,
}

/// Those among some triangles, by their numbers. `None` if any of them may.
pub fn among(frustum: &Frustum, operand: &MeshInstance, numbers: &[u32]) -> Option<Vec<u32>> {
    if numbers.len() > MOST_TRIANGLES || !frustum.clears_near_plane(&operand.corners()) {
        return None;
    }
    let projected = frustum.project(&operand.mesh, operand.model);
    let pixel = |index: u32| projected[index as usize].xy() / projected[index as usize].w;
    let triangles = triage::triangles(operand, numbers).enumerate();
    let mut flats =
        Vec::from_iter(triangles.map(|(place, triangle)| Flat::new(place, triangle.map(pixel))));
    flats.sort_unstable_by(|a, b| a.min.x.total_cmp(&b.min.x));
    let mut overlaps = vec![false; numbers.len()];
    for (index, own) in flats.iter().enumerate() {
        for other in flats[index + 1..]
            .iter()
            .take_while(|other| other.min.x <= own.max.x)
        {
            let is_known = overlaps[own.place] && overlaps[other.place];
            if other.min.y <= own.max.y
                && own.min.y <= other.max.y
                && !is_known
                && own.may_overlap(other)
            {
                (overlaps[own.place], overlaps[other.place]) = (true, true);
            }
        }
    }
    let pairs = numbers.iter().zip(overlaps);
    Some(
        pairs
            .filter_map(|(&number, overlaps)| overlaps.then_some(number))
            .collect(),
    )
}

impl Flat {
    fn new(place: usize, corners @ [a, b, c]: [Vec2; 3]) -> Self {
        let (area, edges) = ((b - a).perp_dot(c - a), [[a, b], [b, c], [c, a]]);
        let side = |[from, to]: [Vec2; 2]| {
            let outward = (from - to).perp().normalize_or_zero() * area.signum();
            outward.extend(-outward.dot(from))
        };
        Self {
            place,
            corners,
            sides: edges.map(side),
            min: a.min(b).min(c) - SNAP,
            max: a.max(b).max(c) + SNAP,
            is_thin: edges
                .iter()
                .any(|[from, to]| area.abs() <= GAP * from.distance(*to)),
        }
    }

    fn may_overlap(&self, other: &Self) -> bool {
        // Neighbours snap their shared corners alike, and so stay apart.
        let are_joined = self
            .corners
            .iter()
            .any(|corner| other.corners.contains(corner));
        let gap = if are_joined && !self.is_thin && !other.is_thin {
            -0.01
        } else {
            GAP
        };
        let clears = |own: &Self, other: &Self| {
            (own.sides.iter()).any(|side| {
                other
                    .corners
                    .iter()
                    .all(|corner| side.dot(corner.extend(1.0)) >= gap)
            })
        };
        !clears(self, other) && !clears(other, self)
    }
}
