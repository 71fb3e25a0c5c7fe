//! How deep the surfaces that take shadows lie in each tile of a view.

use super::floor::Floor;
use super::mask::Receivers;
use crate::plan::Rect;
use crate::planner::{Bound, DepthTiles, DrawnTiles, Encoder, PosedObject, TileGrid, occlusion};

/// The receivers but for the floor, less what opaque objects hide of them.
pub fn of(
    encoder: &Encoder<'_>,
    receivers: &Receivers<'_>,
    floor: Option<&Floor<'_>>,
) -> DepthTiles {
    let (frustum, rect) = (&encoder.frustum, receivers.rect);
    let mut tiles = DrawnTiles::new(encoder, TileGrid::new(rect, Bound::Farthest), usize::MAX);
    for step in &receivers.steps {
        tiles.add(
            &step.step,
            floor
                .zip(step.draw())
                .map_or(&[], |(floor, draw)| floor.triangles_in(draw)),
        );
    }
    let occluders = occlusion::occluders(encoder.world);
    // Only a building or a wall hides enough of the volumes to pay for the search.
    let is_wall = |object: &&PosedObject<'_>| {
        let area = frustum
            .rect_of(&object.corners(), 0.0)
            .and_then(|own| own.intersection(rect))
            .map_or(0, Rect::area);
        let triangles = object
            .boundary()
            .map_or(0, |boundary| boundary.mesh.indices.len() as u64 / 3);
        let share = if area > 256 * triangles { 16 } else { 4 };
        object.casts_shadow()
            && floor.is_none_or(|floor| !floor.is_of(object))
            && share * area > frustum.size.rect().area()
    };
    if occluders.iter().any(is_wall) {
        tiles
            .grid
            .limit(&occlusion::farthest_in_sight(&occluders, frustum, rect));
    }
    tiles.grid.finish()
}
