//! A bound on the depth in each tile of a view, with coarser levels so that any rectangle is one look-up.

use std::sync::Arc;

use glam::{UVec2, Vec2, Vec4, Vec4Swizzles};

use super::footprint::{Footprint, Rows, ScreenTriangle, change_within};
use crate::plan::Rect;

/// Snapping moves an edge by less than this many pixels.
pub const SNAP: f32 = 0.125;
/// A look-up reaches this far round its span, and so to the centre of any pixel that it has a sample of.
const REACH: f32 = 0.5 + SNAP;
/// A tile with nothing in it has this value.
const EMPTY: f32 = -1.0;
/// Rounding may move a depth by this much.
const SLACK: f32 = 64.0 / (1 << 24) as f32;

/// A tile of the finest level is 2 to this power pixels square.
#[derive(Clone, Copy)]
pub struct TileSize(pub u32);

impl TileSize {
    /// This is fine enough where a wrong guess costs little.
    pub const COARSE: Self = Self(3);

    pub fn pixels(self) -> u32 {
        1 << self.0
    }
}

/// Which of the depths in a tile is kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bound {
    Nearest,
    Farthest,
}

/// The finest level, while triangles are added to it. Depths are those of clip space.
#[derive(Clone)]
pub struct TileGrid {
    pub rect: Rect,
    window: Window,
    bound: Bound,
    level: Level,
    /// Row by row, nothing can be seen beyond these depths. There may be none.
    limits: Arc<[f32]>,
}

pub struct DepthTiles {
    pub rect: Rect,
    window: Window,
    bound: Bound,
    /// The finest level is first.
    levels: Vec<Level>,
}

/// It holds the greatest of [`Bound::value`] in each tile.
#[derive(Clone)]
struct Level {
    size: UVec2,
    values: Vec<f32>,
}

impl Bound {
    /// The value grows toward the bound.
    fn value(self, [nearest, farthest]: [f32; 2]) -> f32 {
        match self {
            Self::Nearest => 1.0 - nearest.clamp(0.0, 1.0),
            Self::Farthest => farthest.clamp(0.0, 1.0),
        }
    }
}

/// Finds the tiles of a rectangle.
#[derive(Clone, Copy)]
struct Window {
    start: Vec4,
    last: Vec4,
    tile: TileSize,
}

impl Window {
    fn of(rect: Rect, tile: TileSize, margin: f32) -> Self {
        let (start, last) = (rect.min(), rect.max() - rect.min() - 1.0);
        Self {
            start: Vec4::from((start + margin, start - margin)),
            last: Vec4::from((last, last)),
            tile,
        }
    }

    /// The first and the last tile within the margin of a span.
    #[inline(always)]
    fn tiles_under(&self, min: Vec2, max: Vec2) -> [UVec2; 2] {
        // Adding this leaves a whole number in a float's low bits, far sooner than a cast does.
        const WHOLE: f32 = 12_582_912.0;
        let pixels = (Vec4::from((min, max)) - self.start)
            .max(Vec4::ZERO)
            .min(self.last);
        let tiles = (pixels - 0.5 + WHOLE)
            .to_array()
            .map(|pixel| (pixel.to_bits() - WHOLE.to_bits()) >> self.tile.0);
        [
            UVec2::new(tiles[0], tiles[1]),
            UVec2::new(tiles[2], tiles[3]),
        ]
    }
}

impl TileGrid {
    pub fn new(rect: Rect, tile: TileSize, bound: Bound) -> Self {
        let size = UVec2::from([rect.width, rect.height].map(|side| side.div_ceil(tile.pixels())));
        let values = vec![EMPTY; size.element_product() as usize];
        Self {
            rect,
            window: Window::of(rect, tile, SNAP),
            bound,
            level: Level { size, values },
            limits: Arc::default(),
        }
    }

    /// Adds something that lies within a span, between two depths.
    #[inline]
    pub fn add_span(&mut self, min: Vec2, max: Vec2, depths: [f32; 2]) {
        let ([first, last], value) = (self.window.tiles_under(min, max), self.bound.value(depths));
        for row in first.y..last.y + 1 {
            for tile in self.level.row(row, first.x, last.x) {
                *tile = if value > *tile { value } else { *tile };
            }
        }
    }

    /// The corners are as for [`Footprint::of`].
    #[inline]
    pub fn add_triangle(&mut self, [a, b, c]: [Vec4; 3]) {
        match Footprint::of([a, b, c, c], self.rect) {
            Footprint::Outside => {}
            Footprint::Within { .. } => self.add_points([a / a.w, b / b.w, c / c.w]),
            Footprint::Unknown => {
                self.add_large([a, b, c], self.rect.min(), self.rect.max(), [0.0, 1.0])
            }
        }
    }

    /// As [`Self::add_triangle`], for one that may reach the rectangle and whose corners are divided by w.
    #[inline]
    pub fn add_points(&mut self, [a, b, c]: [Vec4; 3]) {
        // A triangle that spans more pixels than this both ways gets only the tiles that it touches.
        let small = 4.0 * self.window.tile.pixels() as f32;
        let (min, max) = (a.min(b).min(c), a.max(b).max(c));
        match (max - min).xy().min_element() <= small {
            true => self.add_span(min.xy(), max.xy(), [min.z, max.z]),
            false => self.add_large([a, b, c], min.xy(), max.xy(), [min.z, max.z]),
        }
    }

    fn add_large(&mut self, corners: [Vec4; 3], min: Vec2, max: Vec2, depths: [f32; 2]) {
        let Some(triangle) = ScreenTriangle::of(corners) else {
            return;
        };
        let ([first, last], step) = (
            self.window.tiles_under(min, max),
            f64::from(self.window.tile.pixels()),
        );
        let ([u, v, w], reach) = (triangle.edges, step / 2.0 + f64::from(SNAP));
        let origin = self.rect.min().as_dvec2() + (first.as_dvec2() + 0.5) * step;
        let rows = Rows::near(
            [u, v, w, triangle.depth],
            reach,
            origin,
            step,
            last.x - first.x,
        );
        let (slope, slack) = (
            (triangle.depth.x * step) as f32,
            change_within(triangle.depth, reach) as f32,
        );
        for row in 0..last.y - first.y + 1 {
            let Some([from, to]) = rows.span(row) else {
                continue;
            };
            let middle = origin + UVec2::new(from, row).as_dvec2() * step;
            let start = triangle.depth.dot(middle.extend(1.0)) as f32;
            let (row, first) = (first.y + row, first.x + from);
            let limits = self
                .limits
                .get((row * self.level.size.x + first) as usize..)
                .unwrap_or_default();
            for (column, tile) in self
                .level
                .row(row, first, first + to - from)
                .iter_mut()
                .enumerate()
            {
                let depth = start + slope * column as i32 as f32;
                let own = [
                    (depth - slack).max(depths[0]),
                    (depth + slack).min(depths[1]),
                ];
                if limits
                    .get(column)
                    .is_none_or(|&limit| own[0] <= limit + SLACK)
                {
                    *tile = tile.max(self.bound.value(own));
                }
            }
        }
    }

    /// Leaves out what is added beyond a depth in each tile, row by row. The grid keeps the farthest.
    pub fn limit(&mut self, limits: Arc<[f32]>) {
        debug_assert!(self.bound == Bound::Farthest);
        self.limits = limits;
    }

    pub fn finish(mut self) -> DepthTiles {
        for (value, &limit) in self.level.values.iter_mut().zip(&*self.limits) {
            *value = value.min(limit);
        }
        let mut levels = Vec::from_iter(std::iter::successors(Some(self.level), Level::halved));
        // A look-up reads four values at a time.
        (levels.iter_mut()).for_each(|level| level.values.extend([EMPTY; 3]));
        DepthTiles {
            rect: self.rect,
            window: Window::of(self.rect, self.window.tile, REACH),
            bound: self.bound,
            levels,
        }
    }
}

impl DepthTiles {
    /// Whether something between two depths lies past the bound of all that is within reach of a
    /// span: behind the farthest, or before the nearest.
    #[inline(always)]
    pub fn is_past(&self, min: Vec2, max: Vec2, [nearest, farthest]: [f32; 2]) -> bool {
        self.bound.value([farthest, nearest]) > self.greatest(min, max) + SLACK
    }

    /// Whether a triangle is off the rectangle, or past the bound. The corners are as for [`Footprint::of`].
    #[inline]
    pub fn rules_out(&self, [a, b, c]: [Vec4; 3]) -> bool {
        match Footprint::of([a, b, c, c], self.rect) {
            Footprint::Outside => true,
            Footprint::Unknown => false,
            Footprint::Within { min, max, depths } => self.is_past(min, max, depths),
        }
    }

    /// No depth within reach of a span is farther than this, in tiles that keep the farthest.
    pub fn farthest(&self, min: Vec2, max: Vec2) -> f32 {
        debug_assert!(self.bound == Bound::Farthest);
        self.greatest(min, max) + SLACK
    }

    /// Whether nothing is within reach of a span.
    pub fn is_empty(&self, min: Vec2, max: Vec2) -> bool {
        self.greatest(min, max) == EMPTY
    }

    #[inline(always)]
    fn greatest(&self, min: Vec2, max: Vec2) -> f32 {
        let [first, last] = self.window.tiles_under(min, max);
        // At this level the span is at most three tiles a side, and reading its rows takes no branch.
        let shift = (last - first)
            .max_element()
            .saturating_sub(1)
            .max(1)
            .ilog2();
        let Level { size, values } = &self.levels[shift as usize];
        let (first, last) = (first >> shift, last >> shift);
        let of_row = |y: u32| Vec4::from_slice(&values[(y * size.x + first.x) as usize..][..4]);
        let rows = of_row(first.y)
            .max(of_row((first.y + last.y) / 2))
            .max(of_row(last.y));
        let is_in_span =
            Vec4::new(0.0, 1.0, 2.0, 3.0).cmple(Vec4::splat((last.x - first.x) as f32));
        Vec4::select(is_in_span, rows, Vec4::splat(EMPTY)).max_element()
    }
}

impl Level {
    fn row(&mut self, row: u32, first: u32, last: u32) -> &mut [f32] {
        let start = (row * self.size.x) as usize;
        &mut self.values[start + first as usize..start + last as usize + 1]
    }

    fn halved(&self) -> Option<Self> {
        let (size, width) = ((self.size + 1) / 2, self.size.x as usize);
        let mut values = Vec::with_capacity(size.element_product() as usize);
        for rows in self.values.chunks(2 * width) {
            let pairs = rows[..width]
                .chunks(2)
                .zip(rows[rows.len() - width..].chunks(2));
            values
                .extend(pairs.map(|(upper, lower)| {
                    upper.iter().chain(lower).copied().fold(EMPTY, f32::max)
                }));
        }
        (size != self.size).then_some(Self { size, values })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_is_never_past_something_that_it_overlaps() {
        let random = &mut fastrand::Rng::with_seed(3);
        let rect = Rect {
            x: 13,
            y: 5,
            width: 333,
            height: 170,
        };
        let span = |random: &mut fastrand::Rng| {
            let min =
                rect.min() + (rect.max() - rect.min()) * Vec2::new(random.f32(), random.f32());
            (
                min,
                min + Vec2::new(random.f32(), random.f32()).powf(4.0) * 300.0,
            )
        };
        let mut clear = 0;
        for bound in [Bound::Nearest, Bound::Farthest].repeat(200) {
            let (mut grid, (min, max)) = (
                TileGrid::new(rect, TileSize(random.u32(1..4)), bound),
                span(random),
            );
            grid.add_span(min, max, [0.4, 0.6]);
            let tiles = grid.finish();
            for (from, to) in (0..100).map(|_| span(random)) {
                let is_past = tiles.is_past(from, to, [0.5; 2]);
                assert!(
                    !(is_past && from.cmple(max).all() && min.cmple(to).all()),
                    "{min} {max} {from} {to}"
                );
                assert!(tiles.is_past(
                    from,
                    to,
                    [if bound == Bound::Nearest { 0.3 } else { 0.7 }; 2]
                ));
                clear += u32::from(is_past);
            }
        }
        assert!(clear > 20_000, "{clear}");
    }
}
