//! One caster's shadow volume in one view: how it is counted, and which of its triangles that needs.

use std::ops::Range;
use std::sync::Arc;

use glam::{Mat4, Vec4};
use rustc_hash::FxHashMap;

use super::casters::{self, CasterKey};
use super::coverage::RowSpans;
use super::floor::Floor;
use super::shape::{self, End, FarCap, ShapeBuilder};
use super::{clamp, extrusion, near_plane};
use crate::error::Result;
use crate::mesh::{Bounds, Silhouette};
use crate::plan::{Draw, Geometry, Program, Rect, ViewId};
use crate::planner::{DepthTiles, Encoder, Frustum, MeshInstance};
use crate::scene::ShadowMethod;
use crate::state::{Cull, RenderState};
use crate::threads;

/// A volume that covers fewer pixels than this is drawn sooner than it is clamped.
const LEAST_CLAMPED_AREA: u64 = 64 * 64;
/// Clamping a side takes about as long as looking at this many triangles.
const SIDE_WORK: usize = 50;
/// Filling the floor apart pays only if the sides then keep less than this share of their length.
const MOST_KEPT_LENGTH: f32 = 0.75;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Counting {
    DepthFail,
    DepthPass,
    /// Depth pass, after the count on the near plane itself has been put in.
    SeededDepthPass,
    /// Depth fail, in one pass for the back faces and one for the front faces.
    FaceByFace,
}

#[derive(Clone, Copy)]
pub struct Volume<'a> {
    pub caster: &'a MeshInstance,
    pub light: Vec4,
    pub far_end: Mat4,
    /// The pixels that it may cover.
    pub rect: Rect,
    /// Whether all of it lies beyond the near plane.
    pub is_clear: bool,
    far_cap: FarCap,
    counting: Counting,
}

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
    pub silhouette: Arc<Silhouette>,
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
    /// Whether it may have more layers than the bits beside the floor's can count.
    pub is_deep: bool,
}

type Shape = (Vec<Vec4>, Built<Vec<u32>>);
/// Closed volumes do not depend on the view, so all the frame's views share them.
type ClosedVolumes = FxHashMap<(CasterKey, FarCap), Built>;
/// For a caster's address, a view and the faces that are culled, these are the triangles that need a near cap.
type Uncovered = FxHashMap<(usize, u32, Option<Cull>), Arc<Vec<u32>>>;

impl<'a> Volume<'a> {
    /// `None` if it is out of sight.
    pub fn new(
        encoder: &Encoder<'_>,
        caster: &'a MeshInstance,
        light: Vec4,
        far_end: Mat4,
    ) -> Option<Self> {
        let corners = caster.corners();
        let hull = [corners, corners.map(|corner| far_end * corner)];
        let light_is_outside = light.w == 0.0 || caster.bounds.distance_to(light.truncate()) > 0.0;
        Some(Self {
            caster,
            light,
            far_end,
            rect: encoder.frustum.rect_of(hull.as_flattened(), 1.0)?,
            is_clear: encoder.frustum.clears_near_plane(hull.as_flattened()),
            far_cap: if light_is_outside {
                FarCap::Fan
            } else {
                FarCap::Triangles
            },
            counting: Counting::DepthFail,
        })
    }

    /// Closed, and cut to `reach`.
    pub fn closed(
        encoder: &Encoder<'_>,
        caster: &'a MeshInstance,
        light: Vec4,
        reach: Bounds,
    ) -> Option<Self> {
        let orthographic = encoder.frustum.view.is_orthographic();
        Self::new(
            encoder,
            caster,
            light,
            extrusion::far_end(light, caster, reach, FarCap::Fan, orthographic),
        )
    }

    /// The cheapest that the scene's method allows and that is certain to count right.
    pub fn cheapest(
        encoder: &Encoder<'_>,
        caster: &'a MeshInstance,
        light: Vec4,
        receivers: Bounds,
    ) -> Option<Self> {
        let orthographic = encoder.frustum.view.is_orthographic();
        let near_plane = Bounds::around(encoder.frustum.near_corners());
        let counted = |counting, volume: Option<Self>| {
            Some(Self {
                counting,
                ..volume?
            })
        };
        match encoder.world.scene.shadow_method {
            ShadowMethod::Textbook => {
                let volume = match orthographic {
                    true => Self::closed(encoder, caster, light, receivers),
                    false => Self::new(
                        encoder,
                        caster,
                        light,
                        extrusion::onto_plane(Vec4::W, light),
                    ),
                };
                Some(Self {
                    far_cap: FarCap::Triangles,
                    ..counted(Counting::FaceByFace, volume)?
                })
            }
            ShadowMethod::DepthFail => Self::closed(encoder, caster, light, receivers),
            _ if casters::may_shade(caster.bounds, near_plane, light) => counted(
                Counting::SeededDepthPass,
                Self::closed(encoder, caster, light, receivers.union(near_plane)),
            ),
            _ => {
                let far_end = extrusion::far_end(
                    light,
                    caster,
                    receivers.union(near_plane),
                    FarCap::None,
                    orthographic,
                );
                counted(
                    Counting::DepthPass,
                    Self::new(encoder, caster, light, far_end),
                )
            }
        }
    }

    pub fn within(self, scissor: Rect) -> Option<Self> {
        Some(Self {
            rect: self.rect.intersection(scissor)?,
            ..self
        })
    }

    pub fn with_far_end(self, far_end: Mat4) -> Self {
        Self { far_end, ..self }
    }

    pub fn is_worth_clamping(&self) -> bool {
        self.counts_by_depth_pass() && self.rect.area() >= LEAST_CLAMPED_AREA
    }

    fn counts_by_depth_pass(&self) -> bool {
        matches!(
            self.counting,
            Counting::DepthPass | Counting::SeededDepthPass
        )
    }

    pub fn draw_of(&self, view: ViewId, indices: &Range<u32>, state: RenderState) -> Draw {
        let geometry = Geometry::Volume {
            mesh: self.caster.mesh.clone(),
            indices: indices.clone(),
            far_end: self.far_end,
        };
        Draw::new(view, self.caster.model, geometry, Program::Nothing, state)
    }

    /// Puts the triangles of volumes from one point into the plan, working on all cores. `in_depth` is
    /// that of [`super::mask::Receivers`].
    pub fn build_all(
        encoder: &mut Encoder<'_>,
        volumes: &[Self],
        in_depth: &FxHashMap<usize, Cull>,
        shortcuts: Option<Shortcuts<'_>>,
    ) -> Result<Vec<Built>> {
        let (world, frustum) = (encoder.world, encoder.frustum);
        let may_fail = world.scene.shadow_method != ShadowMethod::DepthPass;
        let mut all = Vec::with_capacity(volumes.len());
        // In batches, so that too large a scene is refused before it fills the memory.
        for batch in volumes.chunks(256) {
            let casters = Vec::from_iter(batch.iter().map(|volume| volume.caster));
            let silhouettes = casters::silhouettes(world, &casters, batch[0].light);
            let uncovered = Vec::from_iter(
                batch
                    .iter()
                    .map(|volume| volume.uncovered(encoder, in_depth)),
            );

            let work = silhouettes
                .iter()
                .map(|silhouette| SIDE_WORK * silhouette.edges.len())
                .sum();
            let open = threads::map(batch.len(), work, |index| {
                batch[index].for_depth_pass(
                    &frustum,
                    &silhouettes[index],
                    uncovered[index].as_ref()?,
                    shortcuts,
                    may_fail,
                )
            });
            for ((volume, silhouette), open) in batch.iter().zip(&silhouettes).zip(open) {
                all.push(match open {
                    Some(shape) => add_to_plan(encoder, shape)?,
                    None => volume.for_depth_fail(encoder, silhouette)?,
                });
            }
        }
        Ok(all)
    }

    fn uncovered(
        &self,
        encoder: &Encoder<'_>,
        in_depth: &FxHashMap<usize, Cull>,
    ) -> Option<Arc<Vec<u32>>> {
        let cull = (self.caster.boundary_of).and_then(|object| in_depth.get(&object).copied());
        let key = (std::ptr::from_ref(self.caster).addr(), encoder.view.0, cull);
        let find = || Arc::new(near_plane::uncovered(&encoder.frustum, self.caster, cull));
        (self.counts_by_depth_pass()).then(|| {
            encoder
                .world
                .shared::<Uncovered>()
                .entry(key)
                .or_insert_with(find)
                .clone()
        })
    }

    /// The vertices, the sides with the far cap, and the near cap.
    pub fn closed_shape(&self, silhouette: &Silhouette) -> (Vec<Vec4>, [Vec<u32>; 2]) {
        let mut shape = ShapeBuilder::new(self.caster.mesh.topology());
        let lists = shape.closed(silhouette, self.far_cap);
        (shape.vertices, lists)
    }

    fn for_depth_fail(
        &self,
        encoder: &mut Encoder<'_>,
        silhouette: &Arc<Silhouette>,
    ) -> Result<Built> {
        let (mut known, key) = (
            encoder.world.shared::<ClosedVolumes>(),
            (CasterKey::new(self.caster, self.light), self.far_cap),
        );
        let counting = if self.counts_by_depth_pass() {
            Counting::DepthFail
        } else {
            self.counting
        };
        if !known.contains_key(&key) {
            let (vertices, [sides_and_far_cap, near_cap]) = self.closed_shape(silhouette);
            let built = Built {
                sides_and_far_cap,
                near_cap,
                ..Built::empty(counting, silhouette)
            };
            known.insert(key, add_to_plan(encoder, (vertices, built))?);
        }
        Ok(Built {
            rect: Some(self.rect),
            ..known[&key].clone()
        })
    }

    /// `None` if depth fail may be used, and so much of the caster shades the near plane that it is cheaper.
    fn for_depth_pass(
        &self,
        frustum: &Frustum,
        silhouette: &Arc<Silhouette>,
        uncovered: &[u32],
        shortcuts: Option<Shortcuts<'_>>,
        may_fail: bool,
    ) -> Option<Shape> {
        let (caster, weights) = (self.caster, &silhouette.weights);
        let topology = caster.mesh.topology();
        let (mut shape, mut built) = (
            ShapeBuilder::new(topology),
            Built::empty(self.counting, silhouette),
        );
        if self.counting == Counting::SeededDepthPass {
            let to_local = caster.model.inverse();
            let rectangle = frustum
                .near_corners()
                .map(|corner| to_local.transform_point3(corner));
            let shading =
                near_plane::shading(topology, weights, caster.to_local(self.light), rectangle);
            if may_fail && 3 * shading.len() > weights.iter().filter(|&&weight| weight != 0).count()
            {
                return None;
            } else if !shading.is_empty() {
                let mut own = vec![0; weights.len()];
                shading
                    .iter()
                    .for_each(|&triangle| own[triangle as usize] = weights[triangle as usize]);
                // It comes first, so that the sides that it shares stay whole and meet it exactly.
                built.seed = shape.closed(&topology.border_of(own), FarCap::Triangles);
            }
        }

        let [near, far] = [Mat4::IDENTITY, self.far_end]
            .map(|end| frustum.world_to_pixels() * end * Mat4::from(caster.model));
        let place = |matrix: Mat4, position: u32| {
            matrix * topology.positions[position as usize].extend(1.0)
        };
        let clamped = shortcuts.filter(|_| self.is_worth_clamping()).and_then(
            |Shortcuts { tiles, floor }| {
                let slab = match floor {
                    Some(floor) => Some((floor, floor.slab(frustum, caster, self.light)?)),
                    None => None,
                };
                let span = |&([from, to], _): &([u32; 2], u32)| {
                    clamp::span_in_sight(
                        tiles,
                        [place(near, from), place(near, to)],
                        [place(far, from), place(far, to)],
                    )
                };
                // A building is one caster, so its sides are shared out too.
                let chunks = Vec::from_iter(silhouette.edges.chunks(2_048));
                let of_chunk = |index: usize| Vec::from_iter(chunks[index].iter().map(span));
                let spans =
                    threads::map(chunks.len(), SIDE_WORK * silhouette.edges.len(), of_chunk)
                        .concat();
                let kept: f32 = spans.iter().flatten().map(|[start, end]| end - start).sum();
                (slab.is_none() || kept < MOST_KEPT_LENGTH * spans.len() as f32)
                    .then_some((tiles, slab, spans))
            },
        );
        let Some((tiles, slab, spans)) = clamped else {
            built.near_cap = shape.cap(uncovered.iter().copied(), weights, End::Near);
            built.sides_and_far_cap = shape.sides(&silhouette.edges, FarCap::None);
            return Some((
                shape.vertices,
                Built {
                    rect: Some(self.rect),
                    ..built
                },
            ));
        };

        let shows = |&triangle: &u32| {
            weights[triangle as usize] != 0
                && !tiles.rules_out(
                    topology.triangles[triangle as usize].map(|corner| place(near, corner)),
                )
        };
        built.near_cap = shape.cap(uncovered.iter().copied().filter(shows), weights, End::Near);
        for (&(ends, count), span) in silhouette.edges.iter().zip(spans) {
            let side = span.map(|span| shape.clamped_side(ends, span));
            built.sides_and_far_cap.extend(
                side.into_iter()
                    .flat_map(|side| std::iter::repeat_n(side, count as usize))
                    .flatten(),
            );
        }
        (built.is_clamped, built.rect) = (
            true,
            shape::rect_of(&shape.vertices, [near, far], self.rect),
        );
        built.spares_floor = slab.is_some();
        if let Some(((floor, slab), rect)) = slab
            .and_then(|(floor, slab)| Some(((floor, slab), floor.rect.intersection(self.rect)?)))
        {
            let (flat, first) = (
                floor.flattened(frustum, (caster, self.light), silhouette, slab, rect),
                shape.vertices.len() as u32,
            );
            shape
                .vertices
                .extend(flat.corners.iter().map(|corner| corner.extend(1.0)));
            built.on_floor = flat.indices.iter().map(|index| first + index).collect();
            (built.floor_spans, built.is_deep) = (Some(flat.spans), flat.is_deep);
        }
        Some((shape.vertices, built))
    }
}

impl Built<Vec<u32>> {
    fn empty(counting: Counting, silhouette: &Arc<Silhouette>) -> Self {
        Self {
            counting,
            silhouette: silhouette.clone(),
            sides_and_far_cap: Vec::new(),
            near_cap: Vec::new(),
            seed: Default::default(),
            rect: None,
            is_clamped: false,
            spares_floor: false,
            on_floor: Vec::new(),
            floor_spans: None,
            is_deep: false,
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
        silhouette: own.silhouette,
        sides_and_far_cap,
        near_cap,
        seed: [seed_body, seed_cap],
        rect: own.rect,
        is_clamped: own.is_clamped,
        spares_floor: own.spares_floor,
        on_floor,
        floor_spans: own.floor_spans,
        is_deep: own.is_deep,
    })
}
