//! Which triangles of a volume its way of counting needs, and their place in the plan.

use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::Arc;

use glam::Vec4;
use rustc_hash::FxHashMap;

use super::blockers::{Blocker, CasterKey};
use super::coverage::RowSpans;
use super::depth_pass::{DepthPass, Shortcuts};
use super::marks::Spared;
use super::shape::{self, FarCap};
use super::volume::{Counting, Volume};
use super::{near_plane, terminator};
use crate::error::Result;
use crate::plan::Rect;
use crate::planner::Encoder;
use crate::scene::ShadowMethod;
use crate::state::Cull;
use crate::threads;

/// This many volumes are built at a time.
pub const BATCH: usize = 256;
/// Clamping a side takes about as long as looking at this many triangles.
pub const SIDE_WORK: usize = 50;

/// A volume's lists of triangles: at first as its own indices, and then as ranges of the plan's.
#[derive(Clone)]
pub struct Built<List = Range<u32>> {
    pub counting: Counting,
    pub sides_and_far_cap: List,
    pub near_cap: List,
    /// These are the same two for the closed volume of the triangles that shade the near plane.
    pub seed: [List; 2],
    /// All those lie within this.
    pub rect: Option<Rect>,
    pub is_clamped: bool,
    /// All those must leave these pixels alone.
    pub spared: Spared,
    pub on_floor: List,
    pub floor_spans: Option<RowSpans>,
    /// The flattened silhouette has no more layers than this.
    pub layers_on_floor: usize,
    /// These are the mesh's own vertices, for [`terminator::spare`].
    pub terminator: List,
}

pub type Shape = (Vec<Vec4>, Built<Vec<u32>>);
/// Closed volumes do not depend on the view, so all the frame's views share them.
type ClosedVolumes = FxHashMap<(CasterKey, FarCap), Built>;
/// For a caster's address, a view and the faces that are culled, these are the triangles that need a near cap.
type Uncovered = FxHashMap<(usize, u32, Option<Cull>), Arc<Vec<u32>>>;

/// Puts the triangles of volumes into the plan, working on all cores. `in_depth` is
/// that of [`super::mask::Receivers`].
pub fn all(
    encoder: &mut Encoder<'_>,
    volumes: &[Volume<'_>],
    blockers: &[Arc<Blocker>],
    in_depth: &FxHashMap<usize, Cull>,
    shortcuts: &[Option<Shortcuts<'_>>],
) -> Result<Vec<Built>> {
    let (world, frustum) = (encoder.world, encoder.frustum);
    let may_fail = world.scene.shadow_method != ShadowMethod::DepthPass;
    let mut all = Vec::with_capacity(volumes.len());
    // In batches, so that too large a scene is refused before it fills the memory.
    for ((batch, blockers), shortcuts) in
        (volumes.chunks(BATCH).zip(blockers.chunks(BATCH))).zip(shortcuts.chunks(BATCH))
    {
        let uncovered = Vec::from_iter(
            batch
                .iter()
                .map(|volume| uncovered(encoder, volume, in_depth)),
        );
        let open_shape = |index: usize| {
            let (volume, uncovered) = (&batch[index], uncovered[index].as_ref()?);
            let own = DepthPass::seeded(&frustum, volume, &blockers[index].silhouette, may_fail)?;
            Some(own.finish(uncovered, shortcuts[index]))
        };
        let edges: usize = blockers.iter().map(|own| own.silhouette.edges.len()).sum();
        let found = threads::map(batch.len(), SIDE_WORK * edges, |index| {
            let facets =
                terminator::in_sight(&frustum, batch[index].caster, &blockers[index].facets);
            (open_shape(index), facets)
        });
        let shapes = || found.iter().filter_map(|(open, _)| open.as_ref());
        (encoder.plan.vertices).reserve(shapes().map(|(vertices, _)| vertices.len()).sum());
        (encoder.plan.indices).reserve(
            shapes()
                .map(|(_, own)| own.sides_and_far_cap.len() + own.on_floor.len())
                .sum(),
        );
        for ((volume, blocker), (open, facets)) in batch.iter().zip(blockers).zip(found) {
            let built = match open {
                Some(shape) => add_to_plan(encoder, shape)?,
                None => for_depth_fail(encoder, volume, blocker)?,
            };
            all.push(Built {
                terminator: encoder.plan.add_indices(&facets),
                ..built
            });
        }
    }
    Ok(all)
}

/// `None` unless the volume counts by depth pass.
fn uncovered(
    encoder: &Encoder<'_>,
    volume: &Volume<'_>,
    in_depth: &FxHashMap<usize, Cull>,
) -> Option<Arc<Vec<u32>>> {
    let caster = volume.counting.is_depth_pass().then_some(volume.caster)?;
    let cull = (caster.boundary_of).and_then(|object| in_depth.get(&object).copied());
    let key = (std::ptr::from_ref(caster).addr(), encoder.view.0, cull);
    let find = || Arc::new(near_plane::uncovered(&encoder.frustum, caster, cull));
    Some(
        encoder
            .world
            .shared::<Uncovered>()
            .entry(key)
            .or_insert_with(find)
            .clone(),
    )
}

fn for_depth_fail(
    encoder: &mut Encoder<'_>,
    volume: &Volume<'_>,
    blocker: &Blocker,
) -> Result<Built> {
    let mut known = encoder.world.shared::<ClosedVolumes>();
    let key = (CasterKey::new(volume.caster, volume.light), volume.far_cap);
    let built = match known.entry(key) {
        Entry::Occupied(entry) => entry.into_mut(),
        Entry::Vacant(entry) => {
            let counting = if volume.counting.is_depth_pass() {
                Counting::DepthFail
            } else {
                volume.counting
            };
            let (vertices, [sides_and_far_cap, near_cap]) =
                volume.closed_shape(&blocker.silhouette);
            let built = Built {
                sides_and_far_cap,
                near_cap,
                ..Built::empty(counting)
            };
            entry.insert(add_to_plan(encoder, (vertices, built))?)
        }
    };
    Ok(Built {
        rect: Some(volume.rect),
        ..built.clone()
    })
}

impl Built {
    /// All its triangles lie within this, those on the floor too.
    pub fn reach(&self) -> Option<Rect> {
        let on_floor = self.floor_spans.as_ref().map(|spans| spans.rect);
        self.rect.into_iter().chain(on_floor).reduce(Rect::union)
    }
}

impl Built<Vec<u32>> {
    pub fn empty(counting: Counting) -> Self {
        Self {
            counting,
            terminator: Vec::new(),
            sides_and_far_cap: Vec::new(),
            near_cap: Vec::new(),
            seed: Default::default(),
            rect: None,
            is_clamped: false,
            spared: Spared::default(),
            on_floor: Vec::new(),
            floor_spans: None,
            layers_on_floor: 0,
        }
    }
}

fn add_to_plan(encoder: &mut Encoder<'_>, (vertices, own): Shape) -> Result<Built> {
    let lists = [
        &own.sides_and_far_cap,
        &own.near_cap,
        &own.seed[0],
        &own.seed[1],
        &own.on_floor,
    ];
    let [sides_and_far_cap, near_cap, seed_body, seed_cap, on_floor] =
        shape::add_to_plan(encoder, &vertices, lists.map(Vec::as_slice))?;
    Ok(Built {
        counting: own.counting,
        terminator: 0..0,
        sides_and_far_cap,
        near_cap,
        seed: [seed_body, seed_cap],
        rect: own.rect,
        is_clamped: own.is_clamped,
        spared: own.spared,
        on_floor,
        floor_spans: own.floor_spans,
        layers_on_floor: own.layers_on_floor,
    })
}
