//! Triangles that would close the holes of an open mesh, such as the underside of a scan.
//! They are never drawn.

use glam::{DVec3, Vec3};

use super::loops;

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
