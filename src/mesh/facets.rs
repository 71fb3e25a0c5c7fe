//! A convex mesh of few faces, as the planes that bound it.

use glam::Vec4;

use super::Mesh;

/// Its users try every plane on every vertex of another mesh, which pays for blocks and prisms only.
const MOST_TRIANGLES: usize = 256;

/// Each plane once, with a unit normal that points out. Empty for any other mesh.
pub fn of(mesh: &Mesh) -> Vec<Vec4> {
    if mesh.indices.len() > 3 * MOST_TRIANGLES || !mesh.topology().is_convex() {
        return Vec::new();
    }
    let (topology, slack) = (mesh.topology(), 1e-5 * mesh.bounds.radius());
    let height =
        |plane: Vec4, index: u32| plane.dot(topology.positions[index as usize].extend(1.0));
    let mut planes: Vec<Vec4> = Vec::new();
    for &triangle in &topology.triangles {
        let lies_in = |&plane: &Vec4| {
            triangle
                .iter()
                .all(|&corner| height(plane, corner).abs() <= slack)
        };
        if planes.iter().any(lies_in) {
            continue;
        }
        let [a, b, c] = topology.corners(triangle);
        let normal = (b - a).cross(c - a).normalize();
        let plane = normal.extend(-normal.dot(a));
        if !(0..topology.positions.len() as u32).all(|index| height(plane, index) <= slack) {
            return Vec::new();
        }
        planes.push(plane);
    }
    planes
}
