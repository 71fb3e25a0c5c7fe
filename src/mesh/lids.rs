//! Triangles that would close the holes of an open mesh, such as the underside of a scan.
//! They are never drawn.

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

/// A fan from the middle of each hole. `rim` has each open edge, in the direction of its triangle.
pub fn over(rim: &[[u32; 2]], positions: &[Vec3]) -> Vec<Vec<[Vec3; 3]>> {
    let fan = |hole: Vec<u32>| {
        let corners = Vec::from_iter(hole.iter().map(|&corner| positions[corner as usize]));
        let sum: DVec3 = corners.iter().map(|corner| corner.as_dvec3()).sum();
        let middle = (sum / hole.len() as f64).as_vec3();
        let sides = corners.iter().zip(corners.iter().cycle().skip(1));
        sides.map(|(&from, &to)| [middle, to, from]).collect()
    };
    loops(rim).into_iter().map(fan).collect()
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
