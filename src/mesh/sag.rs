//! How far the triangles round each vertex lie off the plane that its normal stands on.

use glam::Vec3A;

use super::Mesh;

impl Mesh {
    /// One for each vertex. It is infinite where the normal does not point out of a triangle's front.
    pub fn sags(&self) -> &[f32] {
        self.sags.get_or_init(|| {
            let mut sags = vec![0.0f32; self.vertices.len()];
            for triangle in self.indices.as_chunks::<3>().0 {
                let places @ [a, b, c] =
                    triangle.map(|index| Vec3A::from(self.vertices[index as usize].position));
                let front = (b - a).cross(c - a);
                for (&index, place) in triangle.iter().zip(places) {
                    let normal = Vec3A::from(self.vertices[index as usize].normal);
                    let own = match front.dot(normal) >= 0.0 {
                        true => Vec3A::from(places.map(|other| normal.dot(other - place)))
                            .abs()
                            .max_element(),
                        false => f32::INFINITY,
                    };
                    sags[index as usize] = sags[index as usize].max(own);
                }
            }
            sags
        })
    }
}
