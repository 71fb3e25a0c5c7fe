//! The shadows on a view's largest flat receiver, filled from the casters' projected silhouettes.
//!
//! Most of a volume's sides cross empty air on their way to the floor. So the floor's pixels get a
//! stencil bit of their own. There a caster counts the winding of its silhouette, flattened along
//! the light's rays, and its sides need only reach the other receivers.

use std::ops::Range;
use std::sync::Arc;

use glam::{Mat4, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::coverage::RowSpans;
use super::extrusion::onto_plane;
use super::mask::Receivers;
use super::planar::flat_faces;

use crate::mesh::{Bounds, Mesh, Silhouette, most_overlapping};
use crate::plan::{Draw, Geometry, Label, Rect};
use crate::planner::{Encoder, Frustum, MeshInstance, PosedObject, PosedShape, plane_span};
use crate::scene::transform_plane;
use crate::state::{Compare, Stencil};

pub struct Floor<'a> {
    /// The plane is in the world, and positive on the camera's side.
    pub plane: Vec4,
    pub rect: Rect,
    /// Its pixels have this bit, and the counter has those below.
    pub bit: u8,
    bounds: Bounds,
    label: &'a Label,
    draw: &'a Draw,
    mesh: &'a Arc<Mesh>,
    indices: Range<u32>,
}

impl<'a> Floor<'a> {
    /// `None` unless one plane may fill a good part of the view.
    pub fn among(encoder: &Encoder<'_>, receivers: &Receivers<'a>) -> Option<Self> {
        // More triangles than this would take longer to mark than the sides that it saves.
        const MOST_INDICES: usize = 3 * 512;
        let frustum = &encoder.frustum;
        let mut floors = Vec::new();
        for &step in &receivers.steps {
            let (Some(draw), Some(bounds)) = (
                step.draw(),
                step.receiver.and_then(|receiver| receiver.bounds),
            ) else {
                continue;
            };
            let Geometry::Mesh {
                mesh,
                indices,
                extrude,
            } = &draw.geometry
            else {
                continue;
            };
            let is_large = |rect: &Rect| 8 * rect.area() > receivers.rect.area();
            if indices.len() > MOST_INDICES
                || *extrude != 0.0
                || draw.at_scratch_depth
                || !frustum
                    .rect_of_bounds(bounds)
                    .as_ref()
                    .is_some_and(is_large)
            {
                continue;
            }
            for (indices, plane) in flat_faces(mesh, indices.clone()) {
                let place = |&index: &u32| {
                    draw.model
                        .transform_point3(mesh.vertices[index as usize].position)
                };
                let own = Bounds::around(
                    mesh.triangles_in(indices.clone())
                        .as_flattened()
                        .iter()
                        .map(place),
                );
                let plane = transform_plane(draw.model.into(), plane);
                let plane = plane * plane.dot(frustum.view.eye).signum();
                // The far faces of a slab lie behind the rest of it.
                let is_in_front =
                    mesh.plane().is_some() || plane.dot(bounds.center().extend(1.0)) < 0.0;
                let rect = frustum
                    .rect_of_bounds(own)
                    .and_then(|rect| rect.intersection(receivers.rect));
                if let Some(rect) = rect.filter(|rect| is_in_front && is_large(rect)) {
                    floors.push(Self {
                        plane,
                        rect,
                        bit: 1 << encoder.usable_bits().ilog2(),
                        bounds: own,
                        label: &step.step.label,
                        draw,
                        mesh,
                        indices,
                    });
                }
            }
        }
        floors.into_iter().max_by_key(|floor| floor.rect.area())
    }

    pub fn is_of(&self, object: &PosedObject<'_>) -> bool {
        matches!(&object.shape, PosedShape::Mesh(mesh) if Arc::ptr_eq(mesh, self.mesh))
            && object.model == self.draw.model
    }

    /// Its triangles, if a draw is of its mesh at its place.
    pub fn triangles_in(&self, draw: &Draw) -> &'a [[u32; 3]] {
        let is_same = |(mesh, _): (&Mesh, f32)| {
            std::ptr::eq(mesh, &**self.mesh) && draw.model == self.draw.model
        };
        match draw.geometry.surface().is_some_and(is_same)
            && draw.state.depth_bias == self.draw.state.depth_bias
        {
            true => self.mesh.triangles_in(self.indices.clone()),
            false => &[],
        }
    }

    pub fn mark(&self, encoder: &mut Encoder<'_>, rect: Rect) {
        let Some(rect) = rect.intersection(self.rect) else {
            return;
        };
        let draw = Draw {
            geometry: Geometry::Mesh {
                mesh: self.mesh.clone(),
                indices: self.indices.clone(),
                extrude: 0.0,
            },
            ..self
                .draw
                .retested(Stencil::write(self.bit, self.bit), Compare::Equal, false)
        };
        let label = Label {
            purpose: "mark the floor",
            ..self.label.clone()
        };
        encoder.draw(label, draw).within(rect);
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

    /// The two planes between which a caster's triangles shade the floor. `None` if the light is
    /// under it, or if the caster rises too little for depth to tell the two apart.
    pub fn slab(&self, frustum: &Frustum, caster: &MeshInstance, light: Vec4) -> Option<[Vec4; 2]> {
        let height = self.plane.dot(light);
        let farthest = plane_span(frustum.forward, caster.bounds)[1].max(frustum.view.near);
        let least_rise = 32.0 * frustum.depth_step_at(farthest) + 3e-4 * self.bounds.radius();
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
