//! For each cell of one view from a light, a depth beyond which all its rays are surely blocked.
//!
//! A patch blocks a whole cell if it covers the cell's middle and its border stays out of the cell.
//! So a slit counts as open, however thin it is.

use glam::{DVec3, UVec2, Vec2, Vec4, Vec4Swizzles};

use crate::plan::Rect;
use crate::planner::{Footprint, Rows, ScreenTriangle, change_within};

/// Rounding may move a point by this many cells, and a depth by this much.
const ROUNDING: f32 = 0.02;
const DEPTH_ROUNDING: f32 = 1e-4;

/// Corners are as for [`Footprint::of`], with cells for pixels.
pub struct LightGrid {
    pub cells: Cells,
    limits: Vec<f32>,
    /// This is what the patch that is being added does in each cell, and the cells where it does anything.
    marks: Vec<Mark>,
    marked: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Mark {
    farthest: f32,
    covers_middle: bool,
}

const UNMARKED: Mark = Mark {
    farthest: -1.0,
    covers_middle: false,
};

/// A square of cells with so many a side.
#[derive(Clone, Copy)]
pub struct Cells(pub u32);

impl Cells {
    pub fn rect(self) -> Rect {
        Rect {
            x: 0,
            y: 0,
            width: self.0,
            height: self.0,
        }
    }

    /// The first and the last cell of a span.
    #[inline]
    fn under(self, min: Vec2, max: Vec2) -> [UVec2; 2] {
        let ends = Vec4::from((min - ROUNDING, max + ROUNDING))
            .max(Vec4::ZERO)
            .min(Vec4::splat(self.0 as f32 - 0.5));
        let [left, top, right, bottom] = ends.to_array().map(|place| place as u32);
        [UVec2::new(left, top), UVec2::new(right, bottom)]
    }

    #[inline]
    fn numbers(self, [first, last]: [UVec2; 2]) -> impl Iterator<Item = std::ops::Range<usize>> {
        (first.y..last.y + 1)
            .map(move |y| (y * self.0 + first.x) as usize..(y * self.0 + last.x + 1) as usize)
    }

    /// Whether `holds` for all the cells that a triangle may touch. It is given a cell's number, the
    /// triangle's nearest and farthest depths there, and whether that covers the cell's middle.
    #[inline]
    fn all_under(
        self,
        [a, b, c]: [Vec4; 3],
        mut holds: impl FnMut(usize, [f32; 2], bool) -> bool,
    ) -> bool {
        let ([first, last], depths) = match Footprint::of([a, b, c, c], self.rect()) {
            Footprint::Outside => return true,
            Footprint::Unknown => ([UVec2::ZERO, UVec2::splat(self.0 - 1)], [0.0, f32::MAX]),
            Footprint::Within { min, max, depths } => (self.under(min, max), depths),
        };
        if (last - first).max_element() <= 2 && depths[1] < f32::MAX {
            let [a, b, c] = [a.xy() / a.w, b.xy() / b.w, c.xy() / c.w];
            let mut cells = (first.y..last.y + 1)
                .flat_map(|y| (first.x..last.x + 1).map(move |x| UVec2::new(x, y)));
            return cells.all(|cell| {
                let middle = cell.as_vec2() + 0.5;
                let (a, b, c) = (a - middle, b - middle, c - middle);
                let areas = glam::Vec3A::new(a.perp_dot(b), b.perp_dot(c), c.perp_dot(a));
                let covers = (areas.min_element() >= 0.0) != (areas.max_element() <= 0.0);
                holds((cell.y * self.0 + cell.x) as usize, depths, covers)
            });
        }
        let Some(ScreenTriangle { edges, depth, .. }) = ScreenTriangle::of([a, b, c]) else {
            return true;
        };
        let (origin, reach) = (first.as_dvec2() + 0.5, f64::from(0.5 + ROUNDING));
        let depth_reach = change_within(depth, reach);
        let [touched, covered] =
            [reach, 0.0].map(|reach| Rows::near(edges, reach, origin, 1.0, last.x - first.x));
        (first.y..last.y + 1).all(|y| {
            let Some([from, to]) = touched.span(y - first.y) else {
                return true;
            };
            let [inside, end] = covered.span(y - first.y).unwrap_or([1, 0]);
            let at_start = depth.dot(DVec3::new(origin.x, f64::from(y) + 0.5, 1.0));
            (from..to + 1).all(|step| {
                let middle = at_start + depth.x * f64::from(step);
                let own = [
                    ((middle - depth_reach) as f32).max(depths[0]),
                    ((middle + depth_reach) as f32).min(depths[1]),
                ];
                holds(
                    (y * self.0 + first.x + step) as usize,
                    own,
                    inside <= step && step <= end,
                )
            })
        })
    }

    /// The part of a line that is within a cell of the square.
    fn clip(self, [from, to]: [Vec4; 2]) -> Option<[Vec2; 2]> {
        let (from, to) = (from.as_dvec4(), to.as_dvec4());
        let (mut start, mut end, side) = (0.0f64, 1.0f64, f64::from(self.0 + 1));
        let heights = |at: glam::DVec4| {
            [
                at.x + at.w,
                at.y + at.w,
                side * at.w - at.x,
                side * at.w - at.y,
            ]
        };
        for (first, second) in heights(from).into_iter().zip(heights(to)) {
            match (first < 0.0, second < 0.0) {
                (true, true) => return None,
                (true, false) => start = start.max(first / (first - second)),
                (false, true) => end = end.min(first / (first - second)),
                (false, false) => {}
            }
        }
        let place = |share: f64| {
            let point = from.lerp(to, share);
            (point.xy() / point.w.max(f64::MIN_POSITIVE)).as_vec2()
        };
        (start <= end).then(|| [place(start), place(end)])
    }
}

impl LightGrid {
    pub fn new(cells: Cells) -> Self {
        let count = (cells.0 * cells.0) as usize;
        Self {
            cells,
            limits: vec![f32::INFINITY; count],
            marks: vec![UNMARKED; count],
            marked: Vec::new(),
        }
    }

    pub fn add_patch(
        &mut self,
        triangles: impl Iterator<Item = [Vec4; 3]>,
        border: impl Iterator<Item = [Vec4; 2]>,
    ) {
        let Self {
            cells,
            limits,
            marks,
            marked,
        } = self;
        for triangle in triangles {
            cells.all_under(triangle, |cell, [_, farthest], covers_middle| {
                let mark = &mut marks[cell];
                if mark.farthest < 0.0 {
                    marked.push(cell as u32);
                }
                mark.farthest = mark.farthest.max(farthest.max(0.0));
                mark.covers_middle |= covers_middle;
                true
            });
        }
        for [from, to] in border.filter_map(|edge| cells.clip(edge)) {
            let pieces = (from - to).abs().max_element().min(2.0 * cells.0 as f32) as u32 + 1;
            let at = |piece: u32| from.lerp(to, piece as f32 / pieces as f32);
            for [start, end] in (0..pieces).map(|piece| [at(piece), at(piece + 1)]) {
                for row in cells.numbers(cells.under(start.min(end), start.max(end))) {
                    marks[row]
                        .iter_mut()
                        .for_each(|mark| mark.covers_middle = false);
                }
            }
        }
        for cell in marked.drain(..).map(|cell| cell as usize) {
            let mark = std::mem::replace(&mut marks[cell], UNMARKED);
            if mark.covers_middle {
                limits[cell] = limits[cell].min(mark.farthest + DEPTH_ROUNDING);
            }
        }
    }

    /// Whether all of a span is blocked before a depth.
    pub fn hides_span(&self, min: Vec2, max: Vec2, nearest: f32) -> bool {
        let mut rows = self.cells.numbers(self.cells.under(min, max));
        rows.all(|row| self.limits[row].iter().all(|&limit| limit < nearest))
    }

    pub fn hides(&self, triangle: [Vec4; 3]) -> bool {
        (self.cells).all_under(triangle, |cell, [nearest, _], _| {
            self.limits[cell] < nearest
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A square patch of two triangles at one depth.
    fn add_plate(grid: &mut LightGrid, [left, right]: [f32; 2], depth: f32) {
        let [a, b, c, d] = [[left, 2.0], [right, 2.0], [right, 30.0], [left, 30.0]]
            .map(|[x, y]| Vec4::new(x, y, depth, 1.0));
        grid.add_patch(
            [[a, b, c], [a, c, d]].into_iter(),
            [[a, b], [b, c], [c, d], [d, a]].into_iter(),
        );
    }

    #[test]
    fn a_slit_far_thinner_than_a_cell_hides_nothing() {
        let mut grid = LightGrid::new(Cells(32));
        add_plate(&mut grid, [2.0, 16.2], 0.4);
        add_plate(&mut grid, [16.2001, 30.0], 0.4);
        let triangle = |x: f32, depth| {
            [[x, 10.0], [x + 5.0, 10.0], [x, 20.0]].map(|[x, y]| Vec4::new(x, y, depth, 1.0))
        };
        assert!(grid.hides(triangle(5.0, 0.5)) && grid.hides(triangle(20.0, 0.5)));
        assert!(!grid.hides(triangle(13.0, 0.5)) && !grid.hides(triangle(5.0, 0.4)));
    }
}
