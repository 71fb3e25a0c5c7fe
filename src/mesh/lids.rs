//! Triangles that would close the holes of an open mesh, such as the underside of a scan.
//!
//! They are never drawn. A ray that enters the closed shape does so through the mesh itself, unless
//! one of these faces it. So from most places a solid with holes can be treated as a solid.

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

/// One triangle of a fan from the middle of a hole.
#[derive(Clone, Copy, Debug)]
pub struct Lid {
    pub corners: [Vec3; 3],
    /// The mesh's triangle that it joins.
    pub neighbor: u32,
}

/// `rim` has each open edge, in the direction of the one triangle that has it, with that triangle.
pub fn over(rim: &[([u32; 2], u32)], positions: &[Vec3]) -> Vec<Lid> {
    let mut leaving: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
    for (index, &([from, _], _)) in rim.iter().enumerate() {
        leaving.entry(from).or_default().push(index);
    }
    let place = |index: u32| positions[index as usize];
    let mut lids = Vec::with_capacity(rim.len());
    for &([start, _], _) in rim {
        // As many edges leave a corner as reach it, so a walk can only end where it began.
        let mut corner = start;
        let hole: Vec<_> = std::iter::from_fn(|| {
            let edge = rim[leaving.get_mut(&corner)?.pop()?];
            corner = edge.0[1];
            Some(edge)
        })
        .collect();
        let sum: DVec3 = hole
            .iter()
            .map(|&([from, _], _)| place(from).as_dvec3())
            .sum();
        let middle = (sum / hole.len() as f64).as_vec3();
        lids.extend(hole.into_iter().map(|([from, to], neighbor)| Lid {
            corners: [middle, place(to), place(from)],
            neighbor,
        }));
    }
    lids
}
