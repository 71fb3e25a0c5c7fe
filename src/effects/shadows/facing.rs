//! Which triangles can catch a light. Its shadow makes no difference to the others.

use glam::{Affine3A, Vec3A, Vec4};

use crate::mesh::Mesh;
use crate::plan::{Draw, Program};
use crate::planner::LastMesh;

/// Follows `surface_point` in `shaders/surface.glsl`, which lights the side that is seen.
pub struct Facing<'a> {
    light: Vec4,
    eye: Vec4,
    /// Each has its place and its normal in the world.
    vertices: LastMesh<'a, [Vec3A; 2]>,
}

impl<'a> Facing<'a> {
    pub fn new(light: Vec4, eye: Vec4) -> Self {
        Self {
            light,
            eye,
            vertices: LastMesh::default(),
        }
    }

    pub fn may_catch_light(&mut self, draw: &'a Draw, triangle: [u32; 3]) -> bool {
        let (Some((mesh, _)), Program::Surface(surface)) = (draw.geometry.surface(), &draw.program)
        else {
            return true;
        };
        if (surface.material.as_ref()).is_some_and(|own| own.normal_map.is_some()) {
            return true;
        }
        let vertices = (self.vertices).of(mesh, draw.model, || in_world(mesh, draw.model));
        let corners @ [[a, _], [b, _], [c, _]] = triangle.map(|index| vertices[index as usize]);
        let toward = |end: Vec4, place: Vec3A| Vec3A::from_vec4(end) - place * end.w;
        let front = (b - a).cross(c - a) * draw.model.matrix3.determinant().signum();
        let side = front.dot(toward(self.eye, a)).signum();
        // The cosine at any point is a blend of those of each normal at each corner.
        let is_dark = |[_, normal]: [Vec3A; 2]| {
            front.dot(normal) > 0.0
                && [a, b, c]
                    .iter()
                    .all(|&place| side * normal.dot(toward(self.light, place)) < 0.0)
        };
        !corners.into_iter().all(is_dark)
    }
}

fn in_world(mesh: &Mesh, model: Affine3A) -> Vec<[Vec3A; 2]> {
    let to_normal = model.matrix3.inverse().transpose();
    let vertices = mesh.vertices.iter();
    vertices
        .map(|own| {
            [
                model.transform_point3a(own.position.into()),
                to_normal * Vec3A::from(own.normal),
            ]
        })
        .collect()
}
