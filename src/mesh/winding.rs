//! Polygons that stand for the triangles of a silhouette: seen from its viewpoint, they wind round
//! each point once for every layer there. Filling them takes one triangle for each edge.

use glam::{Vec2, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::{Bounds, Silhouette, Topology, clip_polygon};

impl Silhouette {
    /// Its edges as closed loops of corners.
    pub fn loops(&self) -> Vec<Vec<u32>> {
        let edges = self.edges.iter();
        loops(&Vec::from_iter(edges.flat_map(|&(ends, count)| {
            std::iter::repeat_n(ends, count as usize)
        })))
    }
}

impl Topology {
    /// Only what is on the positive side of all `planes` counts.
    pub fn polygons_of(&self, silhouette: &Silhouette, planes: &[Vec4]) -> Vec<Vec<Vec3>> {
        let mut polygons = Vec::new();
        let uncut = (!planes.is_empty()).then(|| {
            let outcode = |position: &Vec3| {
                let outside = planes
                    .iter()
                    .map(|plane| u8::from(plane.dot(position.extend(1.0)) <= 0.0));
                outside.fold(0, |code, bit| code << 1 | bit)
            };
            let outcodes = Vec::from_iter(self.positions.iter().map(outcode));
            let mut weights = silhouette.weights.clone();
            for (&triangle, weight) in self.triangles.iter().zip(&mut weights) {
                let [a, b, c] = triangle.map(|corner| outcodes[corner as usize]);
                if a | b | c == 0 || *weight == 0 {
                    continue;
                }
                if a & b & c == 0 {
                    let whole = self.corners(triangle).to_vec();
                    let mut polygon = planes
                        .iter()
                        .fold(whole, |polygon, &plane| clip_polygon(&polygon, plane));
                    if *weight < 0 {
                        polygon.reverse();
                    }
                    polygons.push(polygon);
                }
                *weight = 0;
            }
            self.border_of(weights)
        });

        let place = |corners: Vec<u32>| {
            corners
                .into_iter()
                .map(|corner| self.positions[corner as usize])
                .collect()
        };
        polygons.extend(
            uncut
                .as_ref()
                .unwrap_or(silhouette)
                .loops()
                .into_iter()
                .map(place),
        );
        polygons
    }
}

/// Strings edges into closed loops of corners. As many edges must leave each corner as reach it.
pub fn loops(edges: &[[u32; 2]]) -> Vec<Vec<u32>> {
    // The edges that leave one corner form a linked list.
    let mut first = FxHashMap::with_capacity_and_hasher(edges.len(), Default::default());
    let next: Vec<_> = (edges.iter().enumerate())
        .map(|(index, &[from, _])| first.insert(from, Some(index)).flatten())
        .collect();
    let walk = |&[mut corner, _]: &[u32; 2]| {
        Vec::from_iter(std::iter::from_fn(|| {
            let unused = first.get_mut(&corner)?;
            let edge = (*unused)?;
            *unused = next[edge];
            Some(std::mem::replace(&mut corner, edges[edge][1]))
        }))
    };
    let walks = edges.iter().map(walk);
    walks.filter(|corners| !corners.is_empty()).collect()
}

/// Triangles that wind round each point as the polygons do, by the numbers of their corners
/// end to end from `first`.
/// Each round joins every other corner that is left, so nearly all the triangles are small.
pub fn winding_triangles<T>(polygons: &[Vec<T>], mut first: u32) -> Vec<u32> {
    let mut indices = Vec::new();
    for count in polygons.iter().map(|corners| corners.len() as u32) {
        let mut stride = 1;
        while 2 * stride < count {
            for start in (0..count - stride).step_by(2 * stride as usize) {
                let end = Some(start + 2 * stride)
                    .filter(|&end| end < count)
                    .unwrap_or(0);
                indices.extend([first + start, first + start + stride, first + end]);
            }
            stride *= 2;
        }
        first += count;
    }
    indices
}

/// No more than this many of the polygons lie over each other, once `project` has flattened them.
pub fn most_overlapping(polygons: &[Vec<Vec3>], project: impl Fn(Vec3) -> Vec2) -> usize {
    let flat = |corners: &Vec<Vec3>| {
        Bounds::around(corners.iter().map(|&corner| project(corner).extend(0.0)))
    };
    let boxes = Vec::from_iter(polygons.iter().map(flat));
    let along = |axis: usize| {
        let mut ends = Vec::from_iter(
            boxes
                .iter()
                .flat_map(|bounds| [(bounds.min[axis], 1), (bounds.max[axis], -1)]),
        );
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let counts = ends.iter().scan(0isize, |open, &(_, change)| {
            *open += change;
            Some(*open)
        });
        counts.max().unwrap_or(0).unsigned_abs()
    };
    along(0).min(along(1))
}
