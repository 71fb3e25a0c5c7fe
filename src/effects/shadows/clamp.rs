//! Shortens the sides of a depth-pass volume to where they can pass in front of a receiver.
//!
//! Depth pass counts a side only where it is nearer than the surface, so the rest of it can go with
//! no cap in its place. A ray has one start and one end for all its sides, which leaves no cracks.

use glam::{Vec4, Vec4Swizzles};

use crate::planner::{DepthTiles, Footprint};

/// A piece of a side is not split across once it is so few pixels wide, or along once it is so few long.
const NARROW: f32 = 12.0;
const SHORT: f32 = 4.0;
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
        let share_of_side = |share: f32| span[0] + (span[1] - span[0]) * share;
        let (splits_length, share) =
            match Footprint::of([near[0], near[1], far[0], far[1]], tiles.rect) {
                Footprint::Outside => return,
                Footprint::Within { min, max, depths } if tiles.is_past(min, max, depths) => return,
                _ if splits == 0 => return *farthest = span[1],
                Footprint::Unknown => (splits % 3 != 1, 0.5),
                Footprint::Within { .. } => {
                    let (start, end) = (Cross::of(near), Cross::of(far));
                    let (width, length) = (start.width().max(end.width()), start.distance_to(end));
                    // These are the shares of its length that are so far along it in the picture.
                    let shares = |along: f32| {
                        [0, 1].map(|ray| {
                            along * near[ray].w / (along * near[ray].w + (1.0 - along) * far[ray].w)
                        })
                    };
                    if width <= NARROW {
                        if let Some([first, second]) =
                            last_in_sight(tiles, [start, end], length).map(shares)
                        {
                            *farthest = farthest.max(share_of_side(first.max(second)));
                        }
                        return;
                    }
                    match 1.5 * length > width {
                        true => (true, shares(0.5)[0].clamp(0.02, 0.98)),
                        false => (false, 0.5),
                    }
                }
            };
        let halves = if splits_length {
            let middle = [near[0].lerp(far[0], share), near[1].lerp(far[1], share)];
            let at = share_of_side(share);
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

/// The box round a line across a side, in pixels and depth. Those change evenly along the side in the picture.
#[derive(Clone, Copy)]
struct Cross {
    min: Vec4,
    max: Vec4,
}

impl Cross {
    fn of([a, b]: [Vec4; 2]) -> Self {
        let (a, b) = (a / a.w, b / b.w);
        Self {
            min: a.min(b),
            max: a.max(b),
        }
    }

    fn width(self) -> f32 {
        (self.max - self.min).xy().max_element()
    }

    fn distance_to(self, other: Self) -> f32 {
        (self.min - other.min)
            .abs()
            .max((self.max - other.max).abs())
            .xy()
            .max_element()
    }
}

/// How far along a narrow piece, in the picture, the last part of it ends that may show. It steps
/// back from the far end, in strides that grow while they find nothing and shrink where they do.
fn last_in_sight(tiles: &DepthTiles, [start, end]: [Cross; 2], length: f32) -> Option<f32> {
    let (low, high) = (tiles.rect.min() - 1.0, tiles.rect.max() + 1.0);
    let (run_of_min, run_of_max) = (end.min - start.min, end.max - start.max);
    let shortest = (SHORT / length).max(1e-5);
    let (mut along, mut stride) = (1.0f32, shortest.max(0.25));
    while along > 0.0 {
        let from = (along - stride).max(0.0);
        let min = start.min + (run_of_min * from).min(run_of_min * along);
        let max = start.max + (run_of_max * from).max(run_of_max * along);
        let is_outside = Vec4::from((max.xy(), high))
            .cmplt(Vec4::from((low, min.xy())))
            .any();
        if is_outside | tiles.is_past(min.xy(), max.xy(), [min.z, max.z]) {
            (along, stride) = (from, stride * 1.5);
        } else if stride <= shortest {
            return Some(along);
        } else {
            stride = (stride * 0.3).max(shortest);
        }
    }
    None
}
