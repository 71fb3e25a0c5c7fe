//! Which triangles can catch a light. Its shadow makes no difference to the others.

use glam::{Affine3A, Vec4};

use crate::mesh::{Mesh, Vertex};
use crate::plan::{Draw, Program};
use crate::planner::{LastMesh, to_local};

/// Follows `surface_point` in `shaders/surface.glsl`, which lights the side that is seen.
pub struct Facing<'a> {
    light: Vec4,
    vertices: LastMesh<'a, Vec<[bool; 2]>>,
}

impl<'a> Facing<'a> {
    pub fn new(light: Vec4) -> Self {
        Self {
            light,
            vertices: LastMesh::default(),
        }
    }

    /// For each vertex of a draw's mesh, whether it may bring the light to the fronts of its triangles, and
    /// to their backs. `None` if any may.
    pub fn of(&mut self, draw: &'a Draw) -> Option<&[[bool; 2]]> {
        let (Some((mesh, _)), Program::Surface(surface)) = (draw.geometry.surface(), &draw.program)
        else {
            return None;
        };
        let is_mapped = (surface.material.as_ref()).is_some_and(|own| own.normal_map.is_some());
        let find = || caught(mesh, draw.model, self.light);
        (!is_mapped).then(|| &self.vertices.of(mesh, draw.model, find)[..])
    }
}

/// The cosine at any point of a triangle is a blend of those of each normal at each corner.
fn caught(mesh: &Mesh, model: Affine3A, light: Vec4) -> Vec<[bool; 2]> {
    let light = to_local(model, light);
    let of_vertex = |(vertex, &sag): (&Vertex, &f32)| {
        let height = (vertex.normal).dot(light.truncate() - vertex.position * light.w);
        // A direction is the same at every corner.
        let doubt = if light.w == 0.0 && sag.is_finite() {
            0.0
        } else {
            sag
        };
        [height < -doubt, height > doubt].map(|is_dark| !is_dark)
    };
    mesh.vertices
        .iter()
        .zip(mesh.sags())
        .map(of_vertex)
        .collect()
}
