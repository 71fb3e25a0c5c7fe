//! How deep the surfaces that take shadows lie in each tile of a view.

use std::sync::Arc;

use glam::Mat4;
use rustc_hash::FxHashMap;

use super::facing::Facing;
use super::floor::Floor;
use super::mask::Receivers;
use super::near_plane;
use crate::plan::{Light, Program, Rect, ViewId};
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

/// The receivers but for the floor, less what opaque objects hide of them. Given a light, it
/// leaves out those that cannot catch it too. The more `sides` they are to clamp, the harder it looks.
pub fn of(
    encoder: &Encoder<'_>,
    receivers: &Receivers<'_>,
    floor: Option<&Floor<'_>>,
    light: Option<&Light>,
    sides: usize,
) -> DepthTiles {
    let (frustum, rect) = (&encoder.frustum, receivers.rect);
    let mut grid = TileGrid::new(rect, TILE, Bound::Farthest);
    grid.limit(limits(encoder, rect, floor, sides));
    let (mut drawn, mut two_sided) = (Drawn::new(encoder, rect, usize::MAX), FxHashMap::default());
    let mut facing = light.map(|light| Facing::new(light.position, frustum.view.eye));
    for step in &receivers.steps {
        let Some(draw) = step.draw() else { continue };
        let on_floor = floor.map_or(&[][..], |floor| floor.triangles_in(draw));
        let body = two_sided_body(encoder, receivers, step);
        drawn.pieces(&step.step, body.is_some(), |piece, triangle| {
            let matters = |triangle| {
                !on_floor.contains(&triangle)
                    && (facing.as_mut()).is_none_or(|facing| facing.may_catch_light(draw, triangle))
            };
            if triangle.is_none_or(matters) {
                grid.add(piece);
            }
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
    grid.finish()
}

/// The farthest depth in sight in each tile, or nothing where that is not worth the search.
fn limits(
    encoder: &Encoder<'_>,
    rect: Rect,
    floor: Option<&Floor<'_>>,
    sides: usize,
) -> Arc<[f32]> {
    let frustum = &encoder.frustum;
    let occluders = occlusion::occluders(encoder.world);
    // With few sides, the search pays only for a building or a wall, or for what the floor hides.
    let is_wall = |object: &&PosedObject<'_>| {
        let area = frustum
            .rect_of(&object.corners(), 0.0)
            .and_then(|own| own.intersection(rect))
            .map_or(0, Rect::area);
        let triangles = object
            .boundary()
            .map_or(0, |boundary| boundary.mesh.indices.len() as u64 / 3);
        let share = if area > 256 * triangles { 16 } else { 4 };
        let sinks = |floor: &Floor<'_>| {
            plane_span(floor.plane, object.bounds)[0] < -0.01 * object.bounds.radius()
        };
        (object.casts_shadow() || floor.is_some_and(sinks))
            && floor.is_none_or(|floor| !floor.is_of(object))
            && share * area > frustum.size.rect().area()
    };
    let is_in_view = frustum.visibility_test();
    let triangles: usize = (occluders.iter().filter(|object| is_in_view(object.bounds)))
        .filter_map(|object| Some(object.boundary()?.mesh.indices.len() / 3))
        .sum();
    let detail = if TRIANGLES_A_SIDE * sides >= triangles + rect.area() as usize / PIXELS_A_TRIANGLE
    {
        Detail::Full
    } else if occluders.iter().any(is_wall) {
        Detail::Walls
    } else {
        return Arc::default();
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
