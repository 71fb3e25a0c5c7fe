//! Tangents, for shaders that use normal maps.

use glam::{Vec3, Vec4};

use super::Mesh;

impl Mesh {
    /// For each vertex, the unit direction in which u grows, and in w the sign that turns
    /// `cross(normal, tangent)` toward growing v.
    pub fn tangents(&self) -> Vec<Vec4> {
        let mut sums = vec![(Vec3::ZERO, Vec3::ZERO); self.vertices.len()];
        for corners in self.indices.chunks_exact(3) {
            let [a, b, c] = [0, 1, 2].map(|corner| self.vertices[corners[corner] as usize]);
            let (first, second) = (b.position - a.position, c.position - a.position);
            let (first_uv, second_uv) = (b.uv - a.uv, c.uv - a.uv);
            let sign = first_uv.perp_dot(second_uv).signum();
            for &corner in corners {
                sums[corner as usize].0 += (first * second_uv.y - second * first_uv.y) * sign;
                sums[corner as usize].1 += (second * first_uv.x - first * second_uv.x) * sign;
            }
        }
        let finish = |(vertex, (along_u, along_v)): (&super::Vertex, (Vec3, Vec3))| {
            let normal = vertex.normal;
            let tangent = (along_u - normal * normal.dot(along_u))
                .normalize_or(normal.any_orthonormal_vector());
            tangent.extend(if normal.cross(tangent).dot(along_v) < 0.0 {
                -1.0
            } else {
                1.0
            })
        };
        self.vertices.iter().zip(sums).map(finish).collect()
    }
}
