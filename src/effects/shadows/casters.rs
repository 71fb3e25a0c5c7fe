//! Which meshes may cast a shadow somewhere.

use glam::Vec4;

use crate::mesh::Bounds;
use crate::plan::View;
use crate::planner::{Encoder, Frustum, MeshInstance, PosedLight, PosedObject, plane_span};

/// The meshes that may stand between a light at `position` and something inside `receivers`.
pub fn of<'a, 'b>(
    encoder: &Encoder<'a>,
    light: &'b PosedLight<'b>,
    position: Vec4,
    receivers: Bounds,
) -> impl Iterator<Item = &'a MeshInstance> + use<'a, 'b> {
    let lit_space = receivers.union(Bounds::around([position.truncate()]));
    // A floor or an outer wall has nothing behind it.
    let backs_onto_nothing = move |plane: Vec4| {
        let toward_light = plane * plane.dot(position).signum();
        plane_span(toward_light, receivers)[0] >= -1e-6 * (receivers.radius() + plane.w.abs())
    };
    // A mirror's own shadow falls where the view through it shows nothing.
    let opening = encoder.frustum.view.clip_planes[0];
    let falls_behind_opening = move |object: &PosedObject<'_>| {
        opening != View::NO_CLIP
            && opening.dot(position) > 0.0
            && object
                .corners()
                .iter()
                .all(|&corner| opening.dot(corner) <= 0.0)
    };
    // Rays that come up through a floor's plane before they reach their opening see nothing under it.
    let Frustum {
        view,
        opening: start,
        ..
    } = encoder.frustum;
    let is_passed = move |plane: Vec4| {
        let toward_light = plane * plane.dot(position).signum();
        toward_light.dot(view.eye) < 0.0
            && start.is_some_and(|start| {
                plane_span(toward_light, start)[0] >= -1e-5 * (start.radius() + plane.w.abs())
            })
    };
    let may_cast = move |object: &&PosedObject<'_>| {
        object.casts_shadow()
            && (position.w == 0.0 || !object.bounds.intersection(lit_space).is_empty())
            && light.may_reach(object.bounds)
            && may_shade(object.bounds, receivers, position)
            && !object
                .plane()
                .is_some_and(|plane| backs_onto_nothing(plane) || is_passed(plane))
            && !falls_behind_opening(object)
    };
    encoder
        .world
        .objects()
        .filter(may_cast)
        .flat_map(PosedObject::casters)
}

/// Whether a ray from somewhere in `target` toward the light may meet `caster`.
pub fn may_shade(caster: Bounds, target: Bounds, light: Vec4) -> bool {
    let slack = target.size() * 0.51 + 1e-4 * caster.radius();
    let (start, run) = (
        target.center(),
        light.truncate() - target.center() * light.w,
    );
    let (first, second) = (
        (caster.min - slack - start) / run,
        (caster.max + slack - start) / run,
    );
    let end = if light.w == 0.0 { f32::INFINITY } else { 1.0 };
    first.is_nan()
        || second.is_nan()
        || first.min(second).max_element().max(0.0) <= first.max(second).min_element().min(end)
}
