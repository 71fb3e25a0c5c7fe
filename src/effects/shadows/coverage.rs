//! The tiles in which a count may not be 0, so that only those are filled to note it.

use glam::{UVec2, Vec2};

use crate::plan::Rect;
use crate::planner::DepthTiles;

/// A tile is this many pixels square. They start at the picture's corner.
pub const TILE: u32 = 16;

pub struct Coverage {
    rect: Rect,
    first: UVec2,
    size: UVec2,
    is_covered: Vec<bool>,
}

/// For each row of tiles, the least and the greatest x of some polygons. They wind round nothing outside that.
#[derive(Clone)]
pub struct RowSpans {
    pub rect: Rect,
    spans: Vec<[f32; 2]>,
}

fn tiles_of(rect: Rect) -> [UVec2; 2] {
    [rect.min(), rect.max() - 1.0].map(|pixel| pixel.as_uvec2() / TILE)
}

impl RowSpans {
    pub fn new(rect: Rect) -> Self {
        let [first, last] = tiles_of(rect);
        Self {
            rect,
            spans: vec![[f32::MAX, f32::MIN]; (last.y - first.y + 1) as usize],
        }
    }

    pub fn add_edge(&mut self, from: Vec2, to: Vec2) {
        let (upper, lower) = if from.y < to.y {
            (from, to)
        } else {
            (to, from)
        };
        let (top, count) = (tiles_of(self.rect)[0].y, self.spans.len() as f32);
        let row = |y: f32| y / TILE as f32 - top as f32;
        let (first, end) = (
            row(upper.y - 1.0).max(0.0) as usize,
            (row(lower.y + 1.0) + 1.0).min(count) as usize,
        );
        let x_at = |y: f32| {
            upper.x
                + (lower.x - upper.x)
                    * ((y - upper.y) / (lower.y - upper.y).max(1e-6)).clamp(0.0, 1.0)
        };
        for row in first..end {
            let y = ((top + row as u32) * TILE) as f32;
            let (start, stop) = (x_at(y - 1.5), x_at(y + TILE as f32 + 1.5));
            let [low, high] = &mut self.spans[row];
            (*low, *high) = (low.min(start.min(stop)), high.max(start.max(stop)));
        }
    }
}

impl Coverage {
    pub fn new(rect: Rect) -> Self {
        let [first, last] = tiles_of(rect);
        let size = last - first + 1;
        Self {
            rect,
            first,
            size,
            is_covered: vec![false; size.element_product() as usize],
        }
    }

    pub fn whole(rect: Rect) -> Self {
        let mut coverage = Self::new(rect);
        coverage.is_covered.fill(true);
        coverage
    }

    pub fn add(&mut self, rect: Rect) {
        let Some(tiles) = rect.intersection(self.rect).map(tiles_of) else {
            return;
        };
        let [first, last] = tiles.map(|tile| tile - self.first);
        for start in (first.y..=last.y).map(|y| (y * self.size.x) as usize) {
            self.is_covered[start + first.x as usize..=start + last.x as usize].fill(true);
        }
    }

    /// Adds the tiles of a rectangle that hold a receiver.
    pub fn add_occupied(&mut self, rect: Rect, receivers: &DepthTiles) {
        self.add_where(rect, |min, max| !receivers.is_empty(min + 1.0, max - 1.0));
    }

    /// Adds the tiles of a rectangle that `is_wanted` picks by their first and last pixels' centres.
    pub fn add_where(&mut self, rect: Rect, is_wanted: impl Fn(Vec2, Vec2) -> bool) {
        let Some([first, last]) = rect.intersection(self.rect).map(tiles_of) else {
            return;
        };
        for tile in
            (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| UVec2::new(x, y)))
        {
            let (own, corner) = (tile - self.first, (tile * TILE).as_vec2());
            let is_covered = &mut self.is_covered[(own.y * self.size.x + own.x) as usize];
            *is_covered = *is_covered || is_wanted(corner + 0.5, corner + TILE as f32 - 0.5);
        }
    }

    pub fn add_spans(&mut self, RowSpans { rect, spans }: &RowSpans) {
        for (row, [low, high]) in (tiles_of(*rect)[0].y..).zip(spans) {
            let y = (row * TILE) as f32;
            if let Some(own) = rect.crop(
                Vec2::new(low - 1.0, y),
                Vec2::new(high + 1.0, y + TILE as f32),
            ) {
                self.add(own);
            }
        }
    }

    /// Keeps the tiles that `is_wanted` picks by a pixel of each, and returns the others.
    pub fn split_off_unless(&mut self, is_wanted: impl Fn(Vec2) -> bool) -> Self {
        let mut others = Self::new(self.rect);
        for (index, (own, theirs)) in
            (0..).zip(self.is_covered.iter_mut().zip(&mut others.is_covered))
        {
            let tile = || self.first + UVec2::new(index % self.size.x, index / self.size.x);
            if *own && !is_wanted((tile() * TILE).as_vec2() + 0.5) {
                (*own, *theirs) = (false, true);
            }
        }
        others
    }

    /// Runs of tiles, each joined to the same run in the row above it.
    pub fn rects(&self) -> Vec<Rect> {
        let (mut done, mut open) = (Vec::<Rect>::new(), Vec::<Rect>::new());
        for (y, row) in (self.first.y..).zip(self.is_covered.chunks(self.size.x as usize)) {
            let (mut above, mut x) = (std::mem::take(&mut open), self.first.x);
            for run in row.chunk_by(|a, b| a == b) {
                let own = Rect {
                    x: x * TILE,
                    y: y * TILE,
                    width: run.len() as u32 * TILE,
                    height: TILE,
                };
                x += run.len() as u32;
                if run[0] {
                    let same = above
                        .iter()
                        .position(|other| (other.x, other.width) == (own.x, own.width));
                    open.push(same.map_or(own, |index| above.swap_remove(index).union(own)));
                }
            }
            done.append(&mut above);
        }
        done.iter()
            .chain(&open)
            .filter_map(|own| own.intersection(self.rect))
            .collect()
    }
}
