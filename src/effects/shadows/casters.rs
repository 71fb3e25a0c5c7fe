//! Which meshes may cast a shadow somewhere, and their silhouettes from a light.

use std::sync::Arc;

use glam::Vec4;
use rustc_hash::FxHashMap;

use crate::mesh::{Bounds, Silhouette};
use crate::planner::{Encoder, MeshInstance, PosedLight, PosedObject, World, plane_span};
use crate::threads;

/// One caster under one point of light.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct CasterKey {
    /// The address tells it from the others, which stay in place for the frame.
    caster: usize,
    light: [u32; 4],
}

impl CasterKey {
    pub fn new(caster: &MeshInstance, light: Vec4) -> Self {
        Self {
            caster: std::ptr::from_ref(caster).addr(),
            light: light.to_array().map(f32::to_bits),
        }
    }
}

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
    let may_cast = move |object: &&PosedObject<'_>| {
        object.casts_shadow()
            && (position.w == 0.0 || !object.bounds.intersection(lit_space).is_empty())
            && light.may_reach(object.bounds)
            && may_shade(object.bounds, receivers, position)
            && !object.plane().is_some_and(backs_onto_nothing)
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

/// Finds those that this frame has not needed yet on all cores, and keeps them for its other views.
pub fn silhouettes(
    world: &World<'_>,
    casters: &[&MeshInstance],
    light: Vec4,
) -> Vec<Arc<Silhouette>> {
    let mut known = world.shared::<FxHashMap<CasterKey, Arc<Silhouette>>>();
    let key = |caster| CasterKey::new(caster, light);
    let missing = Vec::from_iter(
        casters
            .iter()
            .filter(|caster| !known.contains_key(&key(caster))),
    );
    let work = missing
        .iter()
        .map(|caster| caster.mesh.indices.len() / 3)
        .sum();
    let find = |index: usize| {
        Arc::new(
            missing[index]
                .mesh
                .blocking_silhouette(missing[index].to_local(light)),
        )
    };
    let found = threads::map(missing.len(), work, find);
    known.extend(missing.iter().map(|caster| key(caster)).zip(found));
    casters
        .iter()
        .map(|caster| known[&key(caster)].clone())
        .collect()
}
