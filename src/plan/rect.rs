//! Sizes and rectangles in pixels.

use glam::Vec2;
use serde::Serialize;

/// The size of a picture in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Size {
    /// Pixels across.
    pub width: u32,
    /// Pixels down.
    pub height: u32,
}

impl Size {
    pub(crate) fn as_vec2(self) -> Vec2 {
        Vec2::new(self.width as f32, self.height as f32)
    }

    pub(crate) fn rect(self) -> Rect {
        Rect {
            x: 0,
            y: 0,
            width: self.width,
            height: self.height,
        }
    }
}

/// Pixel (0, 0) is the top left of the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Rect {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

impl Rect {
    /// The pixels of this rectangle that the span from `min` to `max` touches.
    pub fn crop(self, min: Vec2, max: Vec2) -> Option<Self> {
        let min = min.floor().max(self.min());
        let size = max.ceil().min(self.max()) - min;
        (size.x > 0.0 && size.y > 0.0).then_some(Self {
            x: min.x as u32,
            y: min.y as u32,
            width: size.x as u32,
            height: size.y as u32,
        })
    }

    /// It with one more pixel on each side, as far as `limit` allows.
    pub fn widened(self, limit: Self) -> Self {
        limit
            .crop(self.min() - 1.0, self.max() + 1.0)
            .unwrap_or(self)
    }

    pub fn intersection(self, other: Self) -> Option<Self> {
        self.crop(other.min(), other.max())
    }

    pub fn union(self, other: Self) -> Self {
        let (x, y) = (self.x.min(other.x), self.y.min(other.y));
        let far = self.max().max(other.max());
        Self {
            x,
            y,
            width: far.x as u32 - x,
            height: far.y as u32 - y,
        }
    }

    pub fn min(self) -> Vec2 {
        Vec2::new(self.x as f32, self.y as f32)
    }

    pub fn max(self) -> Vec2 {
        Vec2::new((self.x + self.width) as f32, (self.y + self.height) as f32)
    }

    pub fn area(self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }
}
