//! Which side of a few planes a mesh's vertices and triangles lie on.

use glam::{Mat3A, Mat4, Vec3, Vec3A, Vec4};

use crate::planner::{MeshInstance, plane_span};

/// Where a vertex or a triangle lies, with a bit for each plane.
#[derive(Clone, Copy, Default)]
pub struct Sides {
    /// All of it is clearly outside these.
    outside: u32,
    /// Some of it is not clearly inside these.
    not_inside: u32,
}

impl Sides {
    pub fn of_triangle(&[a, b, c]: &[u32; 3], vertices: &[Self]) -> Self {
        let (a, b, c) = (
            vertices[a as usize],
            vertices[b as usize],
            vertices[c as usize],
        );
        Self {
            outside: a.outside & b.outside & c.outside,
            not_inside: a.not_inside | b.not_inside | c.not_inside,
        }
    }

    /// Whether all of it is inside all the planes, or all of it outside one. `None` if neither.
    pub fn is_inside(self) -> Option<bool> {
        (self.not_inside == 0 || self.outside != 0).then_some(self.not_inside == 0)
    }
}

/// Nearer to a surface than this in the world, one of a mesh's vertices counts as on it.
pub fn margin(instance: &MeshInstance) -> f32 {
    // Far from the origin, rounding moves a vertex further than its share of the mesh's size.
    1e-3 * instance.bounds.radius() + 1e-6 * instance.bounds.center().length()
}

/// How far along each axis a transform may take a step of length 1.
pub fn stretch(transform: Mat3A) -> Vec3A {
    Vec3A::from([0, 1, 2].map(|axis| transform.row(axis).length()))
}

/// For each vertex of a mesh, against world planes whose unit normals point out. `None` if more
/// planes come near it than there are bits.
pub fn of_vertices(
    instance: &MeshInstance,
    planes: impl Iterator<Item = Vec4>,
) -> Option<Vec<Sides>> {
    let mesh = &instance.mesh;
    let margin = margin(instance);
    let to_local = Mat4::from(instance.model).transpose();
    let near = planes
        .filter(|&plane| plane_span(plane, instance.bounds)[1] >= -margin)
        .map(|plane| to_local * plane);
    let mut sides = vec![Sides::default(); mesh.vertices.len()];
    for (bit, plane) in (0..).zip(near) {
        let (bit, normal): (u32, Vec3) = (1u32.checked_shl(bit)?, plane.truncate());
        for (sides, vertex) in sides.iter_mut().zip(&mesh.vertices) {
            let height = normal.dot(vertex.position) + plane.w;
            sides.outside |= bit * u32::from(height > margin);
            sides.not_inside |= bit * u32::from(height >= -margin);
        }
    }
    Some(sides)
}
