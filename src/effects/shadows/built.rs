//! Which triangles of a volume its way of counting needs, and their place in the plan.

use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::Arc;

use glam::{Mat4, Vec4};
use rustc_hash::FxHashMap;

use super::blockers::{self, Blocker, CasterKey};
use super::coverage::RowSpans;
use super::floor::Floor;
use super::shape::{self, End, FarCap, ShapeBuilder};
use super::volume::{Counting, Volume};
use super::{clamp, near_plane, terminator};
use crate::error::Result;
use crate::mesh::{Silhouette, winding_triangles};
use crate::plan::Rect;
use crate::planner::{DepthTiles, Encoder, Frustum};
use crate::scene::ShadowMethod;
use crate::state::Cull;
use crate::threads;

/// This many volumes are built at a time.
pub const BATCH: usize = 256;
/// A volume that covers fewer pixels than this is drawn sooner than it is clamped.
const LEAST_CLAMPED_AREA: u64 = 64 * 64;
/// Clamping a side takes about as long as looking at this many triangles.
const SIDE_WORK: usize = 50;
/// Filling the floor apart pays only if the sides then keep less than this share of their length.
const MOST_KEPT_LENGTH: f32 = 0.75;

/// What lets a depth-pass volume be drawn in part.
#[derive(Clone, Copy)]
pub struct Shortcuts<'a> {
    /// The tiles hold every receiver but the floor.
    pub tiles: &'a DepthTiles,
    pub floor: Option<&'a Floor<'a>>,
}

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
    /// Whether all those must leave the floor's pixels to the flattened silhouette.
    pub spares_floor: bool,
    pub on_floor: List,
    pub floor_spans: Option<RowSpans>,
    /// The flattened silhouette has no more layers than this.
    pub layers_on_floor: usize,
    /// These are the mesh's own vertices, for [`terminator::spare`].
    pub terminator: List,
}

type Shape = (Vec<Vec4>, Built<Vec<u32>>);
/// Closed volumes do not depend on the view, so all the frame's views share them.
type ClosedVolumes = FxHashMap<(CasterKey, FarCap), Built>;
/// For a caster's address, a view and the faces that are culled, these are the triangles that need a near cap.
type Uncovered = FxHashMap<(usize, u32, Option<Cull>), Arc<Vec<u32>>>;

pub fn is_worth_clamping(volume: &Volume<'_>) -> bool {
    volume.counting.is_depth_pass() && volume.rect.area() >= LEAST_CLAMPED_AREA
}

/// Puts the triangles of volumes into the plan, working on all cores. `in_depth` is
/// that of [`super::mask::Receivers`].
pub fn all(
    encoder: &mut Encoder<'_>,
    volumes: &[Volume<'_>],
    in_depth: &FxHashMap<usize, Cull>,
    shortcuts: Option<Shortcuts<'_>>,
) -> Result<Vec<Built>> {
    let (world, frustum) = (encoder.world, encoder.frustum);
    let may_fail = world.scene.shadow_method != ShadowMethod::DepthPass;
    let casters = Vec::from_iter(volumes.iter().map(|volume| (volume.caster, volume.light)));
    let blockers = blockers::of(world, &casters);
    let mut all = Vec::with_capacity(volumes.len());
    // In batches, so that too large a scene is refused before it fills the memory.
    for (batch, blockers) in volumes.chunks(BATCH).zip(blockers.chunks(BATCH)) {
        let uncovered = Vec::from_iter(
            batch
                .iter()
                .map(|volume| uncovered(encoder, volume, in_depth)),
        );
        let open_shape = |index: usize| {
            let (volume, uncovered) = (&batch[index], uncovered[index].as_ref()?);
            let mut own =
                DepthPass::seeded(&frustum, volume, &blockers[index].silhouette, may_fail)?;
            if !shortcuts.is_some_and(|shortcuts| own.add_clamped(uncovered, shortcuts)) {
                own.add_whole(uncovered);
            }
            Some((own.shape.vertices, own.built))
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

/// A volume for depth pass, while it is built.
struct DepthPass<'a> {
    frustum: &'a Frustum,
    volume: &'a Volume<'a>,
    silhouette: &'a Silhouette,
    shape: ShapeBuilder<'a>,
    built: Built<Vec<u32>>,
}

impl<'a> DepthPass<'a> {
    /// The seed comes first, so that the sides that it shares stay whole and meet it exactly. `None` if
    /// depth fail may be used, and so much of the caster shades the near plane that it is cheaper.
    fn seeded(
        frustum: &'a Frustum,
        volume: &'a Volume<'a>,
        silhouette: &'a Silhouette,
        may_fail: bool,
    ) -> Option<Self> {
        let (caster, weights) = (volume.caster, &silhouette.weights);
        let topology = caster.mesh.topology();
        let (mut shape, mut built) = (ShapeBuilder::new(topology), Built::empty(volume.counting));
        if volume.counting == Counting::SeededDepthPass {
            let to_local = caster.model.inverse();
            let rectangle =
                (frustum.near_corners()).map(|corner| to_local.transform_point3(corner));
            let shading =
                near_plane::shading(topology, weights, caster.to_local(volume.light), rectangle);
            let casting = || weights.iter().filter(|&&weight| weight != 0).count();
            if may_fail && 3 * shading.len() > casting() {
                return None;
            } else if !shading.is_empty() {
                let mut own = vec![0; weights.len()];
                for triangle in shading {
                    own[triangle as usize] = weights[triangle as usize];
                }
                built.seed = shape.closed(&topology.border_of(own), FarCap::Triangles);
            }
        }
        Some(Self {
            frustum,
            volume,
            silhouette,
            shape,
            built,
        })
    }

    fn add_whole(&mut self, uncovered: &[u32]) {
        let Silhouette { weights, edges } = self.silhouette;
        self.built.near_cap = (self.shape).cap(uncovered.iter().copied(), weights, End::Near);
        self.built.sides_and_far_cap = self.shape.sides(edges);
        if self.volume.counting == Counting::CappedDepthPass {
            (self.built.sides_and_far_cap).extend(self.shape.far_loops(self.silhouette, |_| true));
        }
        self.built.rect = Some(self.volume.rect);
    }

    /// Adds nothing, and returns false, where clamping would not pay.
    fn add_clamped(
        &mut self,
        uncovered: &[u32],
        Shortcuts { tiles, floor }: Shortcuts<'_>,
    ) -> bool {
        let (
            Volume {
                caster,
                light,
                far_end,
                rect,
                ..
            },
            Silhouette { weights, edges },
        ) = (*self.volume, self.silhouette);
        if !is_worth_clamping(self.volume) {
            return false;
        }
        let slab = floor.and_then(|floor| floor.slab(self.frustum, caster, light));
        if floor.is_some() && slab.is_none() {
            return false;
        }
        let (topology, to_pixels) = (caster.mesh.topology(), self.frustum.world_to_pixels());
        let [near, far] =
            [Mat4::IDENTITY, far_end].map(|end| to_pixels * end * Mat4::from(caster.model));
        let place = |matrix: Mat4, position: u32| {
            matrix * topology.positions[position as usize].extend(1.0)
        };
        let span = |&([from, to], _): &([u32; 2], u32)| {
            clamp::span_in_sight(
                tiles,
                [place(near, from), place(near, to)],
                [place(far, from), place(far, to)],
            )
        };
        // A building is one caster, so its sides are shared out too.
        let chunks = Vec::from_iter(edges.chunks(2_048));
        let of_chunk = |index: usize| Vec::from_iter(chunks[index].iter().map(span));
        let spans = threads::map(chunks.len(), SIDE_WORK * edges.len(), of_chunk).concat();
        let kept: f32 = spans.iter().flatten().map(|[start, end]| end - start).sum();
        if floor.is_some() && kept >= MOST_KEPT_LENGTH * spans.len() as f32 {
            return false;
        }

        let (shape, built) = (&mut self.shape, &mut self.built);
        let shows = |&triangle: &u32| {
            let corners = topology.triangles[triangle as usize];
            weights[triangle as usize] != 0
                && !tiles.rules_out(corners.map(|corner| place(near, corner)))
        };
        built.near_cap = shape.cap(uncovered.iter().copied().filter(shows), weights, End::Near);
        if built.counting == Counting::CappedDepthPass {
            // The cap comes first, so that the sides that meet it keep their length.
            let shows =
                |corners: [u32; 3]| !tiles.rules_out(corners.map(|corner| place(far, corner)));
            built.sides_and_far_cap = shape.far_loops(self.silhouette, shows);
        }
        for (&(ends, count), span) in edges.iter().zip(spans) {
            if let Some(side) = span.map(|span| shape.clamped_side(ends, span)) {
                (0..count).for_each(|_| built.sides_and_far_cap.extend(side));
            }
        }
        built.rect = shape::rect_of(&shape.vertices, [near, far], rect);
        (built.is_clamped, built.spares_floor) = (true, floor.is_some());
        if let Some((floor, slab)) = floor.zip(slab)
            && let Some(rect) = floor.rect.intersection(rect)
        {
            let flat = floor.flattened(self.frustum, (caster, light), self.silhouette, slab, rect);
            let to_floor = floor.flatten(light) * Mat4::from(caster.model);
            built.on_floor =
                winding_triangles(&flat.polygons, shape.vertices.len() as u32, |corner| {
                    to_floor.project_point3(corner)
                });
            (shape.vertices).extend(
                flat.polygons
                    .iter()
                    .flatten()
                    .map(|corner| corner.extend(1.0)),
            );
            (built.floor_spans, built.layers_on_floor) = (Some(flat.spans), flat.most_layers);
        }
        true
    }
}

impl Built<Vec<u32>> {
    fn empty(counting: Counting) -> Self {
        Self {
            counting,
            terminator: Vec::new(),
            sides_and_far_cap: Vec::new(),
            near_cap: Vec::new(),
            seed: Default::default(),
            rect: None,
            is_clamped: false,
            spares_floor: false,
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
        spares_floor: own.spares_floor,
        on_floor,
        floor_spans: own.floor_spans,
        layers_on_floor: own.layers_on_floor,
    })
}
