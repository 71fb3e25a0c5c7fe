//! The edges of a mesh that moves, found once for all its poses.

use std::sync::OnceLock;

use glam::Vec3;

use super::{Topology, common_plane, weld};
use crate::mesh::{Bounds, Mesh, Vertex};

#[derive(Debug)]
pub struct SharedEdges {
    rest: Topology,
    /// Each welded position has the number of a vertex that is there.
    vertices: Vec<u32>,
    /// Whether a solid stays one in every pose.
    stays_solid: bool,
}

impl SharedEdges {
    /// Vertices are welded if they have one position in `bind` and one number in `motions`, and so
    /// can never part. `is_rigid` tells that each follows a single joint and nothing else.
    pub fn new(bind: &Mesh, motions: &[u32], rest: &[Vertex], is_rigid: bool) -> Self {
        let (vertices, triangles) = weld(bind, |vertex| motions[vertex]);
        let motion = |corner: u32| motions[vertices[corner as usize] as usize];
        let moves_whole = |&[a, b, c]: &[u32; 3]| motion(a) == motion(b) && motion(b) == motion(c);
        // A skin can fold through itself, which only a slow test would show.
        let stays_solid = is_rigid && triangles.iter().all(moves_whole);
        let positions = gather(rest, &vertices);
        let bounds = Bounds::around(positions.iter().copied());
        Self {
            rest: Topology::of_welded(positions, triangles, bounds),
            vertices,
            stays_solid,
        }
    }

    pub fn topology(&self, posed: &Mesh) -> Topology {
        let (rest, positions) = (&self.rest, gather(&posed.vertices, &self.vertices));
        Topology {
            plane: (rest.plane)
                .and_then(|_| common_plane(&positions, &rest.triangles, posed.bounds.radius())),
            positions,
            triangles: rest.triangles.clone(),
            closed: rest.closed,
            solid: rest.solid && self.stays_solid,
            shells: OnceLock::new(),

            bounds: posed.bounds,
            convex: OnceLock::from(false),
            overlaps_itself: OnceLock::new(),
            planes: OnceLock::new(),
            center: posed.bounds.center(),
            edges: rest.edges.clone(),
        }
    }
}

pub fn gather(vertices: &[Vertex], numbers: &[u32]) -> Vec<Vec3> {
    numbers
        .iter()
        .map(|&number| vertices[number as usize].position)
        .collect()
}
