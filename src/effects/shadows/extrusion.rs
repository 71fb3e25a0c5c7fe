//! Where the far end of a shadow volume lies.

use glam::{Mat4, Vec3, Vec4};

use super::shape::FarCap;
use crate::mesh::Bounds;
use crate::planner::{MeshInstance, plane_span};

/// Takes each point along the light's ray to a plane, which has the light on its positive side.
/// For `Vec4::W`, the plane at infinity, that is the ray's direction.
pub fn onto_plane(plane: Vec4, light: Vec4) -> Mat4 {
    let height = plane.dot(light);
    Mat4::from_diagonal(Vec4::splat(height))
        - Mat4::from_cols(
            light * plane.x,
            light * plane.y,
            light * plane.z,
            light * plane.w,
        )
}

/// Takes a caster's points along the light's rays to just outside `reach`, or failing that to infinity.
///
/// A volume that stops under the floor covers far fewer pixels than one that goes on for ever.
/// It `must_be_finite` for an orthographic camera, which cannot see infinity, and to be cut on the CPU.
pub fn far_end(
    light: Vec4,
    instance: &MeshInstance,
    reach: Bounds,
    far_cap: Option<FarCap>,
    must_be_finite: bool,
) -> Mat4 {
    let caster = instance.bounds;
    let reach = reach.union(caster);
    let outer = reach.grown(match far_cap {
        None => 0.001 * reach.radius(),
        // Well clear of the floor, for the depth buffer to tell the two apart.
        Some(_) => 0.05 * caster.radius() + 0.002 * reach.radius(),
    });
    let ray = caster.center() * light.w - light.truncate();
    let walls = Vec3::AXES.into_iter().flat_map(|axis| {
        [
            axis.extend(-axis.dot(outer.min)),
            (-axis).extend(axis.dot(outer.max)),
        ]
    });
    let travel = |wall: &Vec4| wall.dot(caster.center().extend(1.0)) / -wall.truncate().dot(ray);
    if let Some(wall) = walls
        .filter(|&wall| catches_all(wall, light, caster))
        .min_by(|a, b| travel(a).total_cmp(&travel(b)))
    {
        return onto_plane(wall, light) / wall.dot(light);
    }
    let mut to_infinity = onto_plane(Vec4::W, light);
    if must_be_finite {
        // The caster is enlarged about the light instead.
        // No more than is needed: rasterisers lose triangles that reach far beyond the screen.
        let farthest = light.truncate().distance(outer.center()) + outer.radius();
        to_infinity.w_axis += light * (clearance(instance, light.truncate()) / farthest).max(1e-4);
    }
    to_infinity
}

/// Takes a caster's points to a plane, or as little behind it as leaves all of the caster before
/// them. `None` unless they all travel toward its negative side.
pub fn just_behind(plane: Vec4, light: Vec4, caster: &MeshInstance) -> Option<Mat4> {
    let plane = plane / plane.truncate().length();
    let lowest =
        (caster.corners().iter()).fold(0.0, |lowest, &corner| plane.dot(corner).min(lowest));
    let wall = plane + Vec4::W * (0.02 * caster.bounds.radius() - lowest);
    catches_all(wall, light, caster.bounds).then(|| onto_plane(wall, light) / wall.dot(light))
}

/// Whether every ray through a box comes down on a wall, and not at a grazing angle.
fn catches_all(wall: Vec4, light: Vec4, bounds: Bounds) -> bool {
    let ray = bounds.center() * light.w - light.truncate();
    wall.dot(light) - plane_span(wall, bounds)[1] * light.w > 0.05 * ray.length()
}

/// A distance from a point within which the mesh has no triangle.
fn clearance(instance: &MeshInstance, point: Vec3) -> f32 {
    let topology = instance.mesh.topology();
    let to_triangle = |&triangle: &[u32; 3]| {
        let [a, b, c] = topology
            .corners(triangle)
            .map(|corner| instance.model.transform_point3(corner));
        let to_plane = (b - a)
            .cross(c - a)
            .normalize_or_zero()
            .dot(point - a)
            .abs();
        to_plane.max(Bounds::around([a, b, c]).distance_to(point))
    };
    topology
        .triangles
        .iter()
        .map(to_triangle)
        .fold(f32::MAX, f32::min)
}
