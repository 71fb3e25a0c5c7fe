//! The shadows on a view's largest flat receiver, filled from the casters' projected silhouettes.
//!
//! Most of a volume's sides cross empty air on their way to the floor. So the floor's pixels get a
//! stencil bit of their own. There a caster counts the winding of its silhouette, flattened along
//! the light's rays, and its sides need only reach the other receivers.

use std::sync::Arc;

use glam::{Mat4, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::coverage::RowSpans;
use super::extrusion::onto_plane;
use super::mask::Receivers;
use super::planar::flat_faces;
use super::scenery::Scenery;
use crate::mesh::{Bounds, Mesh, Silhouette, border_of, most_overlapping};
use crate::plan::{Draw, Geometry, Rect};
use crate::planner::{
    Encoder, Frustum, MeshInstance, PosedObject, PosedShape, plane_span, sides_drawn,
};
use crate::scene::transform_plane;

pub struct Floor<'a> {
    /// The plane is in the world, and positive on the camera's side.
    pub plane: Vec4,
    pub surface: Scenery<'a>,
}

impl<'a> Floor<'a> {
    /// `None` unless one plane may fill a good part of the view.
    pub fn among(
        encoder: &Encoder<'_>,
        receivers: &Receivers<'a>,
        scenery: &[Scenery<'a>],
    ) -> Option<Self> {
        let mut floors = Vec::new();
        for whole in scenery {
            let (_, [fronts, backs]) = sides_drawn(&encoder.frustum, whole.draw);
            for (indices, plane) in flat_faces(whole.mesh, whole.indices.clone()) {
                let plane = transform_plane(whole.draw.model.into(), plane);
                let height = plane.dot(encoder.frustum.view.eye);
                let is_drawn = if height > 0.0 { fronts } else { backs };
                let plane = plane * height.signum();
                // The far faces of a slab lie behind the rest of it.
                let is_in_front = whole.mesh.plane().is_some()
                    || plane.dot(whole.bounds.center().extend(1.0)) < 0.0;
                if is_in_front && is_drawn {
                    let part = whole.part(encoder, receivers, indices);
                    floors.extend(part.map(|surface| Self { plane, surface }));
                }
            }
        }
        floors
            .into_iter()
            .max_by_key(|floor| floor.surface.rect.area())
    }

    pub fn is_of(&self, object: &PosedObject<'_>) -> bool {
        matches!(&object.shape, PosedShape::Mesh(mesh) if Arc::ptr_eq(mesh, self.surface.mesh))
            && object.model == self.surface.draw.model
    }

    /// Its triangles, if a draw is of its mesh at its place.
    pub fn triangles_in(&self, draw: &Draw) -> &'a [[u32; 3]] {
        let own = &self.surface;
        let is_same = |(mesh, _): (&Mesh, f32)| {
            std::ptr::eq(mesh, &**own.mesh) && draw.model == own.draw.model
        };
        match draw.geometry.surface().is_some_and(is_same)
            && draw.state.depth_bias == own.draw.state.depth_bias
        {
            true => own.mesh.triangles_in(own.indices.clone()),
            false => &[],
        }
    }

    /// Sets a stencil bit on its pixels within a rectangle.
    pub fn mark(&self, encoder: &mut Encoder<'_>, bit: u8, rect: Rect) {
        let geometry = Geometry::Mesh {
            mesh: self.surface.mesh.clone(),
            indices: self.surface.indices.clone(),
            extrude: 0.0,
        };
        (self.surface).mark(encoder, ("mark the floor", geometry), bit, rect);
    }

    /// It hides what is well under it and on the positive side of these planes. `None` unless it is
    /// opaque, convex and not biased away, and the view's rays start above it.
    pub fn hidden_space(
        &self,
        encoder: &Encoder<'_>,
        receivers: &Receivers<'_>,
    ) -> Option<Vec<Vec4>> {
        let (
            frustum,
            Scenery {
                mesh,
                indices,
                bounds,
                ..
            },
        ) = (&encoder.frustum, &self.surface);
        let slack = 1e-5 * (bounds.radius() + bounds.center().length());
        let starts = frustum
            .opening
            .unwrap_or_else(|| Bounds::around(frustum.near_corners()));
        let mut in_depth = receivers
            .in_depth
            .keys()
            .filter_map(|&index| encoder.world.object(index));
        let bias = self.surface.draw.state.depth_bias;
        if bias.constant.max(bias.slope) > 0.0
            || plane_span(self.plane, starts)[0] < -slack
            || !in_depth.any(|object| self.is_of(object) && !object.has_cutouts)
        {
            return None;
        }
        let triangles = mesh.triangles_in(indices.clone()).iter();
        let border = border_of(&Vec::from_iter(
            triangles.map(|&own| self.surface.corners(own)),
        ));
        let middle = border.iter().map(|[from, _]| from).sum::<Vec3>() / border.len() as f32;
        let plane_through = |&[from, to]: &[Vec3; 2]| {
            let eye = frustum.view.eye;
            let normal = (to - from)
                .cross(eye.truncate() - from * eye.w)
                .try_normalize()?;
            let normal = normal * normal.dot(middle - from).signum();
            let is_convex = border
                .iter()
                .all(|&[other, _]| normal.dot(other - from) >= -slack);
            is_convex.then_some(normal.extend(-normal.dot(from)))
        };
        let planes: Vec<_> = border.iter().map(plane_through).collect::<Option<_>>()?;
        (!planes.is_empty()).then_some(planes)
    }

    /// Takes a point along its ray from the light to the floor.
    pub fn flatten(&self, light: Vec4) -> Mat4 {
        onto_plane(self.plane, light) / self.plane.dot(light)
    }

    /// Whether all of a caster is level with it or under it, as its own mesh is, and the light above.
    pub fn is_over(&self, caster: &MeshInstance, light: Vec4) -> bool {
        let surface = self.surface_for(caster);
        self.plane.dot(light) > 0.0
            && (caster.corners().iter()).all(|&corner| surface.dot(corner) <= 0.0)
    }

    /// Its plane, raised by as much as rounding may raise a caster's corner.
    fn surface_for(&self, caster: &MeshInstance) -> Vec4 {
        self.plane - Vec4::W * 2e-6 * (caster.bounds.radius() + caster.bounds.center().length())
    }

    /// Within a box, depth may not tell it from a surface that is nearer to it than this.
    pub fn least_gap(&self, frustum: &Frustum, bounds: Bounds) -> f32 {
        let farthest = plane_span(frustum.forward, bounds)[1].max(frustum.view.near);
        32.0 * frustum.depth_step_at(farthest) + 3e-4 * self.surface.bounds.radius()
    }

    /// The two planes between which a caster's triangles shade the floor. `None` if the light is
    /// under it, or if the caster rises too little for depth to tell the two apart.
    pub fn slab(&self, frustum: &Frustum, caster: &MeshInstance, light: Vec4) -> Option<[Vec4; 2]> {
        let height = self.plane.dot(light);
        let least_rise = self.least_gap(frustum, caster.bounds);
        let rises = caster
            .corners()
            .iter()
            .any(|&corner| self.plane.dot(corner) > least_rise);
        let least_height = if light.w == 0.0 { 1e-3 } else { least_rise };
        let below_light = Vec4::W * height * 0.9999 - self.plane * light.w;
        (rises && height > least_height).then_some([self.surface_for(caster), below_light])
    }
}

/// A caster's silhouette, flattened onto the floor.
pub struct Flattened {
    /// They are in the caster's space.
    pub polygons: Vec<Vec<Vec3>>,
    pub spans: RowSpans,
    /// It lays no more layers than this on the floor.
    pub most_layers: usize,
}

impl Floor<'_> {
    /// `slab` is that of [`Self::slab`]. Only the pixels of `rect` matter.
    pub fn flattened(
        &self,
        frustum: &Frustum,
        (caster, light): (&MeshInstance, Vec4),
        silhouette: &Silhouette,
        slab: [Vec4; 2],
        rect: Rect,
    ) -> Flattened {
        let model = Mat4::from(caster.model);
        let cutting = slab
            .into_iter()
            .filter(|&plane| plane_span(plane, caster.bounds)[0] <= 0.0);
        let planes = Vec::from_iter(cutting.map(|plane| model.transpose() * plane));
        let polygons = caster.mesh.topology().polygons_of(silhouette, &planes);
        let flatten = self.flatten(light) * model;
        let (to_pixels, mut spans) = (frustum.world_to_pixels() * flatten, RowSpans::new(rect));
        let mut is_behind = false;
        for corners in &polygons {
            let mut project = |corner: &Vec3| {
                let point = to_pixels * corner.extend(1.0);
                is_behind |= point.z <= 0.0;
                point.xy() / point.w
            };
            let mut from = corners.last().map_or(Vec2::ZERO, &mut project);
            for to in corners.iter().map(project) {
                spans.add_edge(std::mem::replace(&mut from, to), to);
            }
        }
        if is_behind {
            spans.add_edge(rect.min(), rect.min().with_y(rect.max().y));
            spans.add_edge(rect.max().with_y(rect.min().y), rect.max());
        }
        let (across, along) = self.plane.truncate().any_orthonormal_pair();
        let on_floor = |corner| {
            let point = flatten.project_point3(corner);
            Vec2::new(across.dot(point), along.dot(point))
        };
        Flattened {
            most_layers: most_overlapping(&polygons, on_floor),
            polygons,
            spans,
        }
    }
}
