//! Shortens the sides of a depth-pass volume to where they can pass in front of a receiver.
//!
//! Depth pass counts a side only where it is nearer than the surface, so the rest of it can go with
//! no cap in its place. A ray has one start and one end for all its sides, which leaves no cracks.

use glam::{Vec2, Vec4};

use crate::planner::{DepthTiles, Footprint};

/// A piece of a side is not split once it spans so few pixels.
const SMALL: f32 = 16.0;
/// A side is split at most this many times over.
const MOST_SPLITS: u32 = 9;

/// A piece of a side, in the picture's homogeneous coordinates.
#[derive(Clone, Copy)]
struct Piece {
    near: [Vec4; 2],
    far: [Vec4; 2],
    /// These are the shares of the whole side's length at which it starts and ends.
    span: [f32; 2],
}

/// The shares of its length between which a side may be in front of a receiver, if it ever is.
pub fn span_in_sight(tiles: &DepthTiles, near: [Vec4; 2], far: [Vec4; 2]) -> Option<[f32; 2]> {
    let reach = |near, far| {
        let mut farthest = 0.0;
        Piece {
            near,
            far,
            span: [0.0, 1.0],
        }
        .search(tiles, MOST_SPLITS, &mut farthest);
        farthest
    };
    let end = Some(reach(near, far)).filter(|&end| end > 0.0)?;
    let starts_in_sight = !tiles.rules_out([near[0], near[1], near[1]]);
    let start = if starts_in_sight {
        0.0
    } else {
        1.0 - reach(far, near)
    };
    (start < end).then_some([start, end])
}

impl Piece {
    /// Raises `farthest` to the end of the last part of it that may show.
    fn search(self, tiles: &DepthTiles, splits: u32, farthest: &mut f32) {
        let Self { near, far, span } = self;
        if span[1] <= *farthest {
            return;
        }
        let (splits_length, share) =
            match Footprint::of([near[0], near[1], far[0], far[1]], tiles.rect) {
                Footprint::Outside => return,
                Footprint::Within { min, max, depths } if tiles.is_past(min, max, depths) => return,
                Footprint::Within { min, max, .. } if (max - min).max_element() <= SMALL => {
                    return *farthest = span[1];
                }
                _ if splits == 0 => return *farthest = span[1],
                Footprint::Unknown => (splits % 3 != 1, 0.5),
                Footprint::Within { .. } => {
                    let pixel = |corner: Vec4| Vec2::new(corner.x, corner.y) / corner.w;
                    let (a, b, c, d) =
                        (pixel(near[0]), pixel(near[1]), pixel(far[0]), pixel(far[1]));
                    let length = a.distance_squared(c).max(b.distance_squared(d));
                    let width = a.distance_squared(b).max(c.distance_squared(d));
                    // This share halves it in the picture.
                    let (start, end) = (near[0].w + near[1].w, far[0].w + far[1].w);
                    match 2.0 * length > width {
                        true => (true, (start / (start + end)).clamp(0.02, 0.98)),
                        false => (false, 0.5),
                    }
                }
            };
        let halves = if splits_length {
            let middle = [near[0].lerp(far[0], share), near[1].lerp(far[1], share)];
            let at = span[0] + (span[1] - span[0]) * share;
            [
                Self {
                    near: middle,
                    far,
                    span: [at, span[1]],
                },
                Self {
                    near,
                    far: middle,
                    span: [span[0], at],
                },
            ]
        } else {
            let [start, end] = [near, far].map(|[a, b]| a.midpoint(b));
            [0, 1].map(|ray| Self {
                near: [near[ray], start],
                far: [far[ray], end],
                span,
            })
        };
        for half in halves {
            half.search(tiles, splits - 1, farthest);
        }
    }
}
