//! What of each caster blocks a light, and what of it is spared from its own shadow. Neither depends
//! on the view, so all the frame's views share them.

use std::sync::Arc;

use glam::Vec4;
use rustc_hash::FxHashMap;

use super::{takes_shortcuts, terminator, unlit};
use crate::mesh::Silhouette;
use crate::planner::{MeshInstance, World};
use crate::threads;

/// The search for unlit patches costs by the triangle and saves by the silhouette edge. So it pays
/// on railings and heaps of small parts, and not on a smooth body.
const FEWEST_EDGES: usize = 1_000;
const LEAST_EDGES_A_TRIANGLE: f32 = 0.31;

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

pub struct Blocker {
    pub silhouette: Silhouette,
    /// These are the mesh's triangles that [`terminator`] spares.
    pub facets: Vec<[u32; 3]>,
}

/// One for each caster with its light. Those that this frame has not needed yet are found on all cores.
pub fn of(world: &World<'_>, wanted: &[(&MeshInstance, Vec4)]) -> Vec<Arc<Blocker>> {
    let mut known = world.shared::<FxHashMap<CasterKey, Arc<Blocker>>>();
    let key = |&(caster, light): &(&MeshInstance, Vec4)| CasterKey::new(caster, light);
    let missing =
        Vec::from_iter((wanted.iter().copied()).filter(|own| !known.contains_key(&key(own))));
    let lights = Vec::from_iter(missing.chunk_by(|a, b| a.1 == b.1));
    let may_drop = takes_shortcuts(world);
    let found = threads::map(lights.len(), triangles_in(&missing), |index| {
        under_one_light(lights[index], may_drop)
    });
    known.extend(missing.iter().map(key).zip(found.into_iter().flatten()));
    wanted.iter().map(|own| known[&key(own)].clone()).collect()
}

fn triangles_in(casters: &[(&MeshInstance, Vec4)]) -> usize {
    casters
        .iter()
        .map(|(caster, _)| caster.mesh.indices.len() / 3)
        .sum()
}

fn under_one_light(casters: &[(&MeshInstance, Vec4)], may_drop: bool) -> Vec<Arc<Blocker>> {
    let (light, work) = (casters[0].1, triangles_in(casters));
    let silhouettes = threads::map(casters.len(), work, |index| {
        let caster = casters[index].0;
        caster.mesh.blocking_silhouette(caster.to_local(light))
    });
    // Light gets in between leaves nearly everywhere, so their edges promise nothing.
    let solid =
        (casters.iter().zip(&silhouettes)).filter(|((caster, _), _)| caster.most_layers.is_none());
    let edges: usize = solid.map(|(_, own)| own.edges.len()).sum();
    let mut lessened = Vec::new();
    if may_drop && edges >= FEWEST_EDGES.max((LEAST_EDGES_A_TRIANGLE * work as f32) as usize) {
        let all = Vec::from_iter(casters.iter().map(|own| own.0).zip(&silhouettes));
        lessened = unlit::remove(&all, light);
    }
    let mut lessened = lessened.into_iter();
    let blocker = |(&(caster, _), whole): (&(&MeshInstance, Vec4), Silhouette)| {
        let mut kept = lessened.next().flatten();
        let facets = terminator::facets(caster, light, &whole.weights, kept.as_deref_mut());
        let silhouette = kept.map_or(whole, |kept| caster.mesh.topology().border_of(kept));
        Arc::new(Blocker { silhouette, facets })
    };
    casters.iter().zip(silhouettes).map(blocker).collect()
}
