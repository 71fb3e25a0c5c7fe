//! A mesh at its place in the world.

use std::sync::Arc;

use glam::{Affine3A, Mat4, Vec4};

use crate::mesh::{Bounds, Mesh};
use crate::plan::{Draw, Geometry, Program, ViewId};

use crate::state::RenderState;

#[derive(Clone)]
pub struct MeshInstance {
    /// Steps that draw it are labelled with this.
    pub name: Arc<str>,
    pub mesh: Arc<Mesh>,
    pub model: Affine3A,
    /// The box is in the world.
    pub bounds: Bounds,
    /// If it is all the boundary of an object, this is that object's index.
    pub boundary_of: Option<usize>,
    /// If it is a heap of cut-outs, no ray crosses it more often than this.
    pub most_layers: Option<usize>,
}

impl MeshInstance {
    pub fn new(name: &Arc<str>, mesh: &Arc<Mesh>, model: Affine3A) -> Self {
        Self {
            name: name.clone(),
            mesh: mesh.clone(),
            model,
            bounds: mesh.bounds_under(&model),
            boundary_of: None,
            most_layers: None,
        }
    }

    /// A point (w = 1) or a direction (w = 0) in the mesh's own space.
    pub fn to_local(&self, point: Vec4) -> Vec4 {
        to_local(self.model, point)
    }

    /// False if their boxes or their spheres show that two meshes lie apart.
    pub fn may_touch(&self, other: &Self) -> bool {
        let spheres_meet = || {
            let [(first, first_radius), (second, second_radius)] =
                [self, other].map(|instance| instance.mesh.sphere_under(&instance.model));
            first.distance(second) <= 1.001 * (first_radius + second_radius)
        };
        let reach = self.bounds.grown(1e-4 * self.bounds.radius());
        !reach.intersection(other.bounds).is_empty() && spheres_meet()
    }

    /// Its mesh with no program, for the depth and the stencil.
    pub fn bare_draw(&self, view: ViewId, state: RenderState) -> Draw {
        Draw::new(
            view,
            self.model,
            Geometry::whole(&self.mesh),
            Program::Nothing,
            state,
        )
    }

    /// The corners of the mesh's own box, which hugs it better than `bounds` when it is turned.
    pub fn corners(&self) -> [Vec4; 8] {
        corners_of(self.mesh.bounds, &self.model)
    }
}

/// A point (w = 1) or a direction (w = 0) in a model's own space.
pub fn to_local(model: Affine3A, point: Vec4) -> Vec4 {
    (Mat4::from(model).as_dmat4().inverse() * point.as_dvec4()).as_vec4()
}

pub fn corners_of(bounds: Bounds, model: &Affine3A) -> [Vec4; 8] {
    bounds
        .corners()
        .map(|corner| model.transform_point3(corner).extend(1.0))
}

/// The least and the greatest value of a plane's equation in a box.
pub fn plane_span(plane: Vec4, bounds: Bounds) -> [f32; 2] {
    let middle = plane.dot(bounds.center().extend(1.0));
    let reach = plane.truncate().abs().dot(bounds.size()) / 2.0;
    [middle - reach, middle + reach]
}
