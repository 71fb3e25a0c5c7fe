//! The triangles of a volume that counts by depth pass: its seed, and as little of the rest as can show.

use glam::Mat4;

use super::built::{Built, SIDE_WORK, Shape};
use super::floor::Floor;
use super::marks::Spared;
use super::shape::{self, End, FarCap, ShapeBuilder};
use super::volume::{Counting, Volume};
use super::{clamp, near_plane};
use crate::mesh::{Silhouette, winding_triangles};
use crate::planner::{DepthTiles, Frustum};
use crate::threads;

/// A volume that covers fewer pixels than this is drawn sooner than it is clamped.
const LEAST_CLAMPED_AREA: u64 = 64 * 64;
/// Filling the floor apart pays only if the sides then keep less than this share of their length.
const MOST_KEPT_LENGTH: f32 = 0.75;

/// What lets a depth-pass volume be drawn in part.
#[derive(Clone, Copy)]
pub struct Shortcuts<'a> {
    /// The tiles hold every receiver that the volume does not spare.
    pub tiles: &'a DepthTiles,
    pub floor: Option<&'a Floor<'a>>,
    pub spares_backdrop: bool,
}

pub fn is_worth_clamping(volume: &Volume<'_>) -> bool {
    volume.counting.is_depth_pass() && volume.rect.area() >= LEAST_CLAMPED_AREA
}

/// A volume for depth pass, while it is built.
pub struct DepthPass<'a> {
    frustum: &'a Frustum,
    volume: &'a Volume<'a>,
    silhouette: &'a Silhouette,
    shape: ShapeBuilder<'a>,
    built: Built<Vec<u32>>,
}

impl<'a> DepthPass<'a> {
    /// The seed comes first, so that the sides that it shares stay whole and meet it exactly. `None` if
    /// depth fail may be used, and so much of the caster shades the near plane that it is cheaper.
    pub fn seeded(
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

    /// `uncovered` are the triangles that need a near cap.
    pub fn finish(mut self, uncovered: &[u32], shortcuts: Option<Shortcuts<'_>>) -> Shape {
        if !shortcuts.is_some_and(|shortcuts| self.add_clamped(uncovered, shortcuts)) {
            self.add_whole(uncovered);
        }
        (self.shape.vertices, self.built)
    }

    fn add_whole(&mut self, uncovered: &[u32]) {
        let Silhouette { weights, edges, .. } = self.silhouette;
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
        Shortcuts {
            tiles,
            floor,
            spares_backdrop,
        }: Shortcuts<'_>,
    ) -> bool {
        let (
            Volume {
                caster,
                light,
                far_end,
                rect,
                ..
            },
            Silhouette { weights, edges, .. },
        ) = (*self.volume, self.silhouette);
        let slab = floor.and_then(|floor| floor.slab(self.frustum, caster, light));
        if slab.is_none() && floor.is_some_and(|floor| !floor.is_over(caster, light)) {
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
        built.is_clamped = true;
        built.spared = Spared {
            floor: floor.is_some(),
            backdrop: spares_backdrop,
        };
        if let Some((floor, slab)) = floor.zip(slab)
            && let Some(rect) = floor.surface.rect.intersection(rect)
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
