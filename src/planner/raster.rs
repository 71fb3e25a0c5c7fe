//! A depth buffer on the CPU, of which only the farthest depth in each tile is kept.

use glam::{DVec2, DVec3, Vec2, Vec3, Vec3A, Vec3Swizzles};

use super::depth_tiles::TileSize;
use super::footprint::Rows;
use crate::plan::Rect;
use crate::threads;

/// Each job rasterises this many rows of pixels, which are whole tiles.
const BAND: u32 = 16;

/// A triangle as functions of (x, y, 1) in the picture.
pub struct Large {
    /// It covers the points where none of these is negative.
    pub edges: [DVec3; 5],
    pub depth: DVec3,
    /// It lies between these values of y.
    pub rows: [f32; 2],
}

#[derive(Default)]
pub struct Triangles {
    pub large: Vec<Large>,
    /// Their corners are pixels and depths. Each pixel of their boxes is tried.
    pub small: Vec<[Vec3; 3]>,
}

/// Some whole rows of pixels.
struct Band {
    /// This is the point that is looked at in its first pixel.
    origin: Vec2,
    width: usize,
    depths: Vec<f32>,
}

impl Triangles {
    /// For each tile of a rectangle, row by row. `sample` is the point of each pixel that is looked at.
    pub fn farthest(&self, rect: Rect, tile: TileSize, sample: Vec2) -> Vec<f32> {
        let origin = rect.min() + sample;
        let large = by_band(rect, self.large.iter().map(|own| own.rows));
        let small = by_band(
            rect,
            self.small
                .iter()
                .map(|[a, b, c]| [a.y.min(b.y).min(c.y), a.y.max(b.y).max(c.y)]),
        );
        let work = 8 * self.large.len() + self.small.len() + rect.area() as usize / 16;
        let steps = Vec::from_iter((0..rect.width).map(|step| step as f32));
        let of_band = |number: usize| {
            let top = number as u32 * BAND;
            let mut band = Band {
                origin: origin + Vec2::Y * top as f32,
                width: rect.width as usize,
                depths: vec![1.0; (rect.width * BAND.min(rect.height - top)) as usize],
            };
            for &index in &large[number] {
                band.add_large(&self.large[index as usize], &steps);
            }
            for &index in &small[number] {
                band.add_small(self.small[index as usize]);
            }
            band.farthest(tile)
        };
        threads::map(large.len(), work, of_band).concat()
    }
}

/// For each band, the numbers of the spans of y that reach it.
fn by_band(rect: Rect, spans: impl Iterator<Item = [f32; 2]>) -> Vec<Vec<u32>> {
    let mut bands = vec![Vec::new(); rect.height.div_ceil(BAND) as usize];
    for (number, span) in (0..).zip(spans) {
        let [first, last] =
            span.map(|y| (((y - rect.y as f32) as u32).min(rect.height - 1) / BAND) as usize);
        (bands[first..=last].iter_mut()).for_each(|band| band.push(number));
    }
    bands
}

impl Band {
    fn rows(&self) -> u32 {
        (self.depths.len() / self.width) as u32
    }

    /// `steps` count up from 0, which lets a row's loop run on several pixels at once.
    fn add_large(&mut self, triangle: &Large, steps: &[f32]) {
        let origin = self.origin.as_dvec2();
        let spans = Rows::new(triangle.edges, origin, 1.0, self.width as u32 - 1);
        let [from, to] = triangle.rows.map(|y| (y - self.origin.y) as u32);
        for row in from..to.saturating_add(1).min(self.rows()) {
            let Some([first, last]) = spans.span(row) else {
                continue;
            };
            let start = origin + DVec2::new(first.into(), row.into());
            let (nearest, slope) = (
                triangle.depth.dot(start.extend(1.0)) as f32,
                triangle.depth.x as f32,
            );
            let own =
                &mut self.depths[row as usize * self.width..][first as usize..last as usize + 1];
            for (pixel, step) in own.iter_mut().zip(steps) {
                let depth = nearest + slope * step;
                *pixel = if depth < *pixel { depth } else { *pixel };
            }
        }
    }

    fn add_small(&mut self, corners: [Vec3; 3]) {
        let [a, b, c] = corners.map(|corner| corner.xy() - self.origin);
        let size = Vec2::new(self.width as f32, self.rows() as f32);
        let first = (a.min(b).min(c) + 0.999).clamp(Vec2::ZERO, size).as_uvec2();
        let end = (a.max(b).max(c) + 1.0).clamp(Vec2::ZERO, size).as_uvec2();
        let (x, y) = (Vec3A::new(a.x, b.x, c.x), Vec3A::new(a.y, b.y, c.y));
        let depths = Vec3A::from(corners.map(|corner| corner.z));
        for row in first.y..end.y {
            for column in first.x..end.x {
                // Two triangles get exactly opposite values for the edge that they share, so no crack opens.
                let weights = (x - column as f32).cross(y - row as f32);
                if (weights.min_element() >= 0.0) != (weights.max_element() <= 0.0) {
                    let pixel = &mut self.depths[row as usize * self.width + column as usize];
                    *pixel = pixel.min(weights.dot(depths) / weights.element_sum());
                }
            }
        }
    }

    fn farthest(mut self, tile: TileSize) -> Vec<f32> {
        let mut tiles = Vec::new();
        for rows in self.depths.chunks_mut(self.width * tile.pixels() as usize) {
            let (columns, others) = rows.split_at_mut(self.width);
            for row in others.chunks_exact(self.width) {
                for (farthest, &depth) in columns.iter_mut().zip(row) {
                    *farthest = if depth > *farthest { depth } else { *farthest };
                }
            }
            let farthest = |tile: &[f32]| {
                tile.iter()
                    .fold(0.0, |most, &own| if own > most { own } else { most })
            };
            tiles.extend(columns.chunks(tile.pixels() as usize).map(farthest));
        }
        tiles
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::ScreenTriangle;

    #[test]
    fn a_sheet_of_small_and_large_triangles_has_its_own_depth_and_no_crack() {
        let random = &mut fastrand::Rng::with_seed(3);
        let rect = Rect {
            x: 5,
            y: 3,
            width: 50,
            height: 41,
        };
        let depth = |at: Vec2| 0.2 + at.dot(Vec2::new(0.003, 0.005));
        // Half of the corners lie on pixels' centres, where a crack would open first.
        let corners = Vec::from_iter((0..20 * 20).map(|index| {
            let shift = Vec2::new(random.f32(), random.f32()) * f32::from(random.bool());
            let at = Vec2::new((index % 20) as f32, (index / 20) as f32) * 3.0 + 0.5 + shift;
            at.extend(depth(at))
        }));
        let mut triangles = Triangles::default();
        for index in (0..19 * 20).filter(|index| index % 20 < 19) {
            let [a, b, c, d] = [0, 1, 21, 20].map(|step| corners[index + step]);
            let halves = if index < 200 {
                [[a, b, c], [a, c, d]]
            } else {
                [[a, c, b], [a, d, c]]
            };
            triangles.small.extend(halves);
        }
        let near =
            [[0.0, 0.0], [60.2, 0.0], [0.0, 60.2]].map(|[x, y]| glam::Vec4::new(x, y, 0.1, 1.0));
        let ScreenTriangle {
            edges: [u, v, w],
            depth: level,
            ..
        } = ScreenTriangle::of(near).unwrap();
        triangles.large.push(Large {
            edges: [u, v, w, u, u],
            depth: level,
            rows: [0.0, 60.2],
        });

        let found = triangles.farthest(rect, TileSize(0), Vec2::splat(0.5));
        assert_eq!(found.len() as u64, rect.area());
        for (index, found) in (0..).zip(found) {
            let at = rect.min() + Vec2::new((index % 50) as f32, (index / 50) as f32) + 0.5;
            let expected = if at.x + at.y < 60.2 { 0.1 } else { depth(at) };
            assert!((found - expected).abs() < 1e-5, "{found} at {at}");
        }
    }
}
