//! Where in each tile of a view a beam's air can be seen. Shafts are needed nowhere else.

use glam::{Vec2, Vec3, Vec4};

use super::coverage::TILE;
use crate::mesh::Bounds;
use crate::plan::Rect;
use crate::planner::{Bound, Encoder, TileGrid, TileSize, occlusion};
use crate::scene::Cone;

pub struct Air {
    first: Vec2,
    columns: usize,
    /// For each tile, row by row, these are the least and the greatest distance from the camera.
    spans: Vec<[f32; 2]>,
    /// The box is in the world, and holds all of it.
    pub bounds: Bounds,
    /// All of it is on the positive side of these.
    pub planes: Vec<Vec4>,
}

impl Air {
    /// The beam lies between the `depths`, in a cone of this `length`, and covers no more than `rect`.
    pub fn of(
        encoder: &Encoder<'_>,
        (apex, cone, length): (Vec3, Cone, f32),
        depths: [f32; 2],
        rect: Rect,
    ) -> Self {
        let frustum = &encoder.frustum;
        let mut solid = TileGrid::new(rect, TileSize::COARSE, Bound::Farthest);
        solid.add_span(rect.min(), rect.max(), [1.0; 2]);
        solid.limit(
            occlusion::farthest_in_sight(
                &occlusion::occluders(encoder.world),
                frustum,
                rect,
                TileSize::COARSE,
                occlusion::Detail::Walls,
            )
            .into(),
        );
        let solid = solid.finish();

        let (sin, cos) = (cone.angle.to_radians() / 2.0).sin_cos();
        let (across, up) = cone.direction.any_orthonormal_pair();
        let wall = |side: u8| {
            let (y, x) = (f32::from(side) * std::f32::consts::FRAC_PI_8).sin_cos();
            let inward = cone.direction * sin - (across * x + up * y) * cos;
            inward.extend(-inward.dot(apex))
        };
        let end = (-cone.direction).extend(cone.direction.dot(apex) + length);
        let planes = Vec::from_iter((0..16).map(wall).chain([end, frustum.view.clip_planes[0]]));

        let size = TILE as f32;
        let (first, last) = (
            (rect.min() / size).floor(),
            ((rect.max() - 1.0) / size).floor(),
        );
        let columns = (last.x - first.x) as usize + 1;
        let (mut spans, mut bounds) = (Vec::new(), Bounds::EMPTY);
        // A tile's rays stay within this of its middle one: the first at the camera, and the second more for each unit beyond.
        let rays = frustum.rays();
        let [middle, corner] = [Vec2::ZERO, Vec2::splat(0.6 * size)].map(&rays);
        let (radius, spread) = (middle.0.distance(corner.0), middle.1.distance(corner.1));
        for index in 0..columns * ((last.y - first.y) as usize + 1) {
            let corner =
                (first + Vec2::new((index % columns) as f32, (index / columns) as f32)) * size;
            let (origin, direction) = rays(corner + size / 2.0);
            let hidden_beyond = frustum.distance_at(solid.farthest(corner, corner + size));
            let span =
                planes
                    .iter()
                    .fold([depths[0], depths[1].min(hidden_beyond)], |span, &plane| {
                        narrowed(
                            span,
                            plane.dot(origin.extend(1.0)) + radius,
                            plane.dot(direction.extend(0.0)) + spread,
                        )
                    });
            for distance in span.into_iter().filter(|_| span[0] <= span[1]) {
                bounds = bounds.union(
                    Bounds::around([origin + direction * distance])
                        .grown(radius + spread * distance),
                );
            }
            spans.push(span);
        }
        Self {
            first,
            columns,
            spans,
            bounds,
            planes,
        }
    }

    /// Whether the tile that holds a pixel has air in sight between two distances.
    pub fn reaches(&self, pixel: Vec2, [near, far]: [f32; 2]) -> bool {
        let tile = (pixel / TILE as f32 - self.first).as_uvec2();
        let [from, to] = self.spans[tile.y as usize * self.columns + tile.x as usize];
        from <= far && near <= to && from <= to
    }
}

/// The part of a span of t where `offset + slope * t` is not negative.
fn narrowed([from, to]: [f32; 2], offset: f32, slope: f32) -> [f32; 2] {
    match -offset / slope {
        crossing if slope > 0.0 => [from.max(crossing), to],
        crossing if slope < 0.0 => [from, to.min(crossing)],
        _ => [from, if offset < 0.0 { f32::MIN } else { to }],
    }
}
