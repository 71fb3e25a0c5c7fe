//! How deep the surfaces that take shadows lie in each tile of a view.

use std::sync::Arc;

use glam::{Mat4, Vec4};
use rustc_hash::FxHashMap;

use super::backdrop::Wall;
use super::facing::Facing;
use super::floor::Floor;
use super::mask::Receivers;
use super::near_plane;
use crate::plan::{Program, Rect, ViewId};
use crate::planner::occlusion::Detail;
use crate::planner::{
    Bound, DepthTiles, Drawn, Encoder, MeshInstance, PendingStep, PosedObject, PosedShape,
    TileGrid, TileSize, occlusion, plane_span,
};
use crate::state::{Cull, DepthBias};

/// Sides cost by their length, and these shorten them. Finer tiles gain no more than they cost.
const TILE: TileSize = TileSize(2);

/// Rasterising all the occluders pays if there is a side to clamp for this many of their triangles.
const TRIANGLES_A_SIDE: usize = 2;
/// So many of the view's pixels take as long as one triangle.
const PIXELS_A_TRIANGLE: usize = 64;

/// The last search's view, rectangle and detail, and its answer. A building's glass asks what its walls did.
type LastLimits = Option<((ViewId, Rect, Detail), Arc<[f32]>)>;

/// The receivers but for the floor, less what opaque objects hide of them.
pub struct ReceiverTiles {
    all: DepthTiles,
    without_backdrop: Option<DepthTiles>,
}

impl ReceiverTiles {
    /// Given a light, it leaves out the triangles that cannot catch it too. The more `sides` the tiles are
    /// to clamp, the harder it looks.
    pub fn new(
        encoder: &Encoder<'_>,
        receivers: &Receivers<'_>,
        (floor, walls): (Option<&Floor<'_>>, &[Wall<'_>]),
        light: Option<Vec4>,
        sides: usize,
    ) -> Self {
        let (frustum, rect) = (&encoder.frustum, receivers.rect);
        let mut grid = TileGrid::new(rect, TILE, Bound::Farthest);
        grid.limit(limits(encoder, receivers, (floor, walls), sides));
        let (mut drawn, mut two_sided) = (Drawn::new(encoder, rect), FxHashMap::default());
        let mut facing = light.map(Facing::new);
        for step in &receivers.steps {
            let Some(draw) = step
                .draw()
                .filter(|_| !walls.iter().any(|wall| wall.is_of(step)))
            else {
                continue;
            };
            let on_floor = floor.map_or(&[][..], |floor| floor.triangles_in(draw));
            let body = two_sided_body(encoder, receivers, step);
            let caught = facing.as_mut().and_then(|facing| facing.of(draw));
            drawn.add(&step.step, &mut grid, |triangle| {
                let matters = |side: usize| {
                    !on_floor.contains(&triangle)
                        && caught.is_none_or(|caught| {
                            triangle.iter().any(|&corner| caught[corner as usize][side])
                        })
                };
                [matters(0), body.is_none() && matters(1)]
            });
            two_sided.extend(body.map(|body| (body.boundary_of, body)));
        }
        for body in two_sided.into_values() {
            let (topology, to_pixels) = (
                body.mesh.topology(),
                frustum.world_to_pixels() * Mat4::from(body.model),
            );
            for triangle in near_plane::uncovered(frustum, body, Some(Cull::Back)) {
                let corners = topology.corners(topology.triangles[triangle as usize]);
                grid.add_triangle(corners.map(|corner| to_pixels * corner.extend(1.0)));
            }
        }
        let without_backdrop = (!walls.is_empty()).then(|| grid.clone().finish());
        walls
            .iter()
            .for_each(|wall| wall.add_to(&mut grid, frustum));
        Self {
            all: grid.finish(),
            without_backdrop,
        }
    }

    pub fn of(&self, spares_backdrop: bool) -> &DepthTiles {
        let fewer = self.without_backdrop.as_ref().filter(|_| spares_backdrop);
        fewer.unwrap_or(&self.all)
    }
}

/// The farthest depth in sight in each tile, or nothing where that is not worth the search.
fn limits(
    encoder: &Encoder<'_>,
    receivers: &Receivers<'_>,
    (floor, walls): (Option<&Floor<'_>>, &[Wall<'_>]),
    sides: usize,
) -> Arc<[f32]> {
    let (frustum, rect) = (&encoder.frustum, receivers.rect);
    let (mut occluders, is_in_view) = (
        occlusion::occluders(encoder.world),
        frustum.visibility_test(),
    );
    occluders.retain(|object| is_in_view(object.bounds));
    let triangles = |object: &PosedObject<'_>| {
        (object.boundary()).map_or(0, |boundary| boundary.mesh.indices.len() / 3)
    };
    let is_large = |object: &&PosedObject<'_>| {
        let seen = frustum
            .rect_of(&object.corners(), 0.0)
            .and_then(|own| own.intersection(rect));
        let area = seen.map_or(0, Rect::area);
        let share = if area > 256 * triangles(object) as u64 {
            16
        } else {
            4
        };
        share * area > frustum.size.rect().area()
    };
    // With few sides, the search pays only for a building or a wall, or for what the floor hides.
    let is_wall = |object: &&PosedObject<'_>| {
        let is_its = |step: &PendingStep| {
            (step.fills_depth_with).is_some_and(|(index, _)| index == object.index)
        };
        // The backdrop's polygons end at the floor already.
        let sinks = |floor: &Floor<'_>| {
            plane_span(floor.plane, object.bounds)[0] < -0.01 * object.bounds.radius()
                && receivers.steps.iter().any(|step| is_its(step))
                && !walls
                    .iter()
                    .any(|wall| is_its(wall.surface.step) && !wall.sinks)
        };
        (object.casts_shadow() || floor.is_some_and(sinks))
            && floor.is_none_or(|floor| !floor.is_of(object))
    };
    let work = || {
        occluders
            .iter()
            .map(|object| triangles(object))
            .sum::<usize>()
            + rect.area() as usize / PIXELS_A_TRIANGLE
    };
    let detail = if sides > 0 && TRIANGLES_A_SIDE * sides >= work() {
        Detail::Full
    } else {
        occluders.retain(is_large);
        if !occluders.iter().any(is_wall) {
            return Arc::default();
        }
        Detail::Walls
    };
    let find = || occlusion::farthest_in_sight(&occluders, frustum, rect, TILE, detail).into();
    let (mut last, key) = (
        encoder.world.shared::<LastLimits>(),
        (encoder.view, rect, detail),
    );
    last.take_if(|(known, _)| *known != key);
    last.get_or_insert_with(|| (key, find())).1.clone()
}

/// The caster that a step draws with both its sides, as exporters often ask. Its fronts hide most of its backs.
fn two_sided_body<'a>(
    encoder: &Encoder<'a>,
    receivers: &Receivers<'_>,
    step: &PendingStep,
) -> Option<&'a MeshInstance> {
    let (index, _) = step
        .fills_depth_with
        .filter(|(index, _)| receivers.in_depth.get(index) == Some(&Cull::Off))?;
    let (object, draw) = (encoder.world.object(index)?, step.draw()?);
    let is_plain = matches!(object.shape, PosedShape::Mesh(_))
        && object.casts_shadow()
        && matches!(draw.program, Program::Surface(_))
        && draw.state.depth_bias == DepthBias::default()
        && !draw.state.depth_clamp;
    let body = is_plain.then(|| object.boundary()).flatten()?;
    (body.mesh.plane().is_none()).then_some(body)
}
