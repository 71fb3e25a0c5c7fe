//! Where a polygon lies in the picture. Its corners have been through
//! [`Frustum::world_to_pixels`](super::Frustum::world_to_pixels), and need no clipping.

use glam::{DVec2, DVec3, Mat4, Vec2, Vec4, Vec4Swizzles};

use crate::plan::Rect;

pub enum Footprint {
    /// It is off the rectangle, or before the near plane.
    Outside,
    /// The near plane cuts it.
    Unknown,
    Within {
        min: Vec2,
        max: Vec2,
        depths: [f32; 2],
    },
}

impl Footprint {
    #[inline(always)]
    pub fn of([a, b, c, d]: [Vec4; 4], rect: Rect) -> Self {
        let (low, high) = (rect.min() - 1.0, rect.max() + 1.0);
        let least = a.min(b).min(c.min(d));
        if least.z >= 0.0 && least.w > 0.0 {
            let (a, b, c, d) = (a / a.wwww(), b / b.wwww(), c / c.wwww(), d / d.wwww());
            let (min, max) = (a.min(b).min(c.min(d)), a.max(b).max(c.max(d)));
            return match Vec4::from((max.xy(), high))
                .cmpge(Vec4::from((low, min.xy())))
                .all()
            {
                true => Self::Within {
                    min: min.xy(),
                    max: max.xy(),
                    depths: [min.z, max.z],
                },
                false => Self::Outside,
            };
        }
        let rows = Mat4::from_cols(a, b, c, d).transpose();
        let (x, y, z, w) = (rows.x_axis, rows.y_axis, rows.z_axis, rows.w_axis);
        let sides = [
            x - w * low.x,
            w * high.x - x,
            y - w * low.y,
            w * high.y - y,
            z,
        ];
        match sides.iter().any(|side| side.cmplt(Vec4::ZERO).all()) {
            true => Self::Outside,
            false => Self::Unknown,
        }
    }
}

/// A triangle as linear functions of (x, y, 1) in the picture (Olano and Greer, 1997).
pub struct ScreenTriangle {
    /// It covers the points where none of these is negative.
    pub edges: [DVec3; 3],
    pub depth: DVec3,
    /// The picture's y runs down, so this is negative if it is counter-clockwise.
    pub area: f64,
}

impl ScreenTriangle {
    /// `None` if it is edge on.
    pub fn of(corners: [Vec4; 3]) -> Option<Self> {
        let [a, b, c] = corners.map(|corner| corner.xyw().as_dvec3());
        let area = a.dot(b.cross(c));
        let edges = [b.cross(c), c.cross(a), a.cross(b)].map(|edge| edge * area.signum());
        let triangle = Self {
            edges,
            depth: DVec3::ZERO,
            area,
        };
        (area != 0.0).then(|| Self {
            depth: triangle.across(corners.map(|corner| corner.z)),
            ..triangle
        })
    }

    /// The function that has these values at the corners, divided by w.
    pub fn across(&self, values: [f32; 3]) -> DVec3 {
        let terms = self
            .edges
            .iter()
            .zip(values)
            .map(|(edge, value)| *edge * f64::from(value));
        terms.sum::<DVec3>() / self.area.abs()
    }
}

/// The most that a function of the picture changes within a square that reaches so far round a point.
pub fn change_within(function: DVec3, reach: f64) -> f64 {
    function.truncate().abs().element_sum() * reach
}

/// Finds the points of a grid, row by row, where none of some functions of the picture is negative.
#[derive(Clone, Copy)]
pub struct Rows<const N: usize> {
    /// Each function bounds the column from one side. These are the bound in row 0, and its change with each row.
    lower: [[f64; 2]; N],
    upper: [[f64; 2]; N],
    last: f64,
}

impl<const N: usize> Rows<N> {
    /// The grid's points are `step` apart from `origin` on, and its columns run from 0 to `last`.
    #[inline]
    pub fn new(functions: [DVec3; N], origin: DVec2, step: f64, last: u32) -> Self {
        let (mut lower, mut upper) = ([[0.0; 2]; N], [[f64::MAX, 0.0]; N]);
        for (index, function) in functions.into_iter().enumerate() {
            // A function that is level along a row then bounds it far off to one side or the other.
            let slope = if function.x == 0.0 {
                1e-100
            } else {
                function.x * step
            };
            let bound = [
                -function.dot(origin.extend(1.0)) / slope,
                -function.y * step / slope,
            ];
            *(if slope > 0.0 {
                &mut lower[index]
            } else {
                &mut upper[index]
            }) = bound;
        }
        Self {
            lower,
            upper,
            last: last.into(),
        }
    }

    /// As [`Self::new`], for the points that have such a place in the square that reaches so far round them.
    pub fn near(functions: [DVec3; N], reach: f64, origin: DVec2, step: f64, last: u32) -> Self {
        let grown = functions.map(|function| function + DVec3::Z * change_within(function, reach));
        Self::new(grown, origin, step, last)
    }

    /// The first and the last such column of a row.
    #[inline]
    pub fn span(&self, row: u32) -> Option<[u32; 2]> {
        let (mut from, mut to) = (0.0, self.last);
        for index in 0..N {
            let [low, high] = [self.lower[index], self.upper[index]]
                .map(|[start, change]| start + change * f64::from(row));
            (from, to) = (
                if low > from { low } else { from },
                if high < to { high } else { to },
            );
        }
        if from > to {
            return None;
        }
        let [first, last] = [
            from as u32 + u32::from(f64::from(from as u32) < from),
            to as u32,
        ];
        (first <= last).then_some([first, last])
    }
}
