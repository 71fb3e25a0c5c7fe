//! The pixels that lie well inside a silhouette. A stroke that covers only those would change nothing.

use glam::{IVec2, Vec2};

use crate::plan::Rect;

pub struct Interior {
    rect: Rect,
    /// For each corner of a pixel, row by row, this counts the pixels outside the silhouette above and left of it.
    outside: Vec<u32>,
}

impl Interior {
    /// The edges are those of closed polygons in the picture, and only `rect` of it matters.
    pub fn of(edges: impl Iterator<Item = [Vec2; 2]>, rect: Rect) -> Self {
        let (width, height) = (rect.width as usize, rect.height as usize);
        let mut changes = vec![0i16; (width + 1) * height];
        for [from, to] in edges.map(|ends| ends.map(|end| end - rect.min() - 0.5)) {
            let (top, bottom, change) = if from.y < to.y {
                (from, to, 1)
            } else {
                (to, from, -1)
            };
            let next = |place: f32, limit: usize| (place.ceil().max(0.0) as usize).min(limit);
            for row in next(top.y, height)..next(bottom.y, height) {
                let x = top.x + (bottom.x - top.x) * (row as f32 - top.y) / (bottom.y - top.y);
                let cell = &mut changes[row * (width + 1) + next(x, width)];
                *cell = cell.wrapping_add(change);
            }
        }
        let mut outside = vec![0; (width + 1) * (height + 1)];
        for (row, changes) in changes.chunks(width + 1).enumerate() {
            let (mut winding, mut count) = (0i16, 0);
            let (above, own) = outside[row * (width + 1)..].split_at_mut(width + 1);
            for ((sum, above), &change) in own[1..=width].iter_mut().zip(&above[1..]).zip(changes) {
                winding = winding.wrapping_add(change);
                count += u32::from(winding == 0);
                *sum = above + count;
            }
        }
        Self { rect, outside }
    }

    /// Whether all the pixels that a span touches are inside.
    pub fn holds(&self, min: Vec2, max: Vec2) -> bool {
        let size = (self.rect.max() - self.rect.min()).as_ivec2();
        let [first, end] = [min, max + 1.0].map(|corner| {
            (corner - self.rect.min())
                .as_ivec2()
                .clamp(IVec2::ZERO, size)
        });
        let sum = |x: i32, y: i32| self.outside[(y * (size.x + 1) + x) as usize];
        sum(end.x, end.y) + sum(first.x, first.y) == sum(first.x, end.y) + sum(end.x, first.y)
    }
}
