//! Polygons that stand for the triangles of a silhouette: seen from its viewpoint, they wind round
//! each point once for every layer there. Filling them takes one triangle for each edge.

use glam::{Vec2, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::{Bounds, Silhouette, Topology, clip_polygon};

impl Silhouette {
    /// Its edges as closed loops of corners.
    pub fn loops(&self) -> &[Vec<u32>] {
        self.loops.get_or_init(|| {
            let edges = self.edges.iter();
            loops(&Vec::from_iter(edges.flat_map(|&(ends, count)| {
                std::iter::repeat_n(ends, count as usize)
            })))
        })
    }
}

impl Topology {
    /// Only what is on the positive side of all `planes` counts.
    pub fn polygons_of(&self, silhouette: &Silhouette, planes: &[Vec4]) -> Vec<Vec<Vec3>> {
        let mut polygons = Vec::new();
        let uncut = (!planes.is_empty()).then(|| {
            let outcode = |position: &Vec3| {
                let outside = planes
                    .iter()
                    .map(|plane| u8::from(plane.dot(position.extend(1.0)) <= 0.0));
                outside.fold(0, |code, bit| code << 1 | bit)
            };
            let outcodes = Vec::from_iter(self.positions.iter().map(outcode));
            let mut weights = silhouette.weights.clone();
            for (&triangle, weight) in self.triangles.iter().zip(&mut weights) {
                let [a, b, c] = triangle.map(|corner| outcodes[corner as usize]);
                if a | b | c == 0 || *weight == 0 {
                    continue;
                }
                if a & b & c == 0 {
                    let whole = self.corners(triangle).to_vec();
                    let mut polygon = planes
                        .iter()
                        .fold(whole, |polygon, &plane| clip_polygon(&polygon, plane));
                    if *weight < 0 {
                        polygon.reverse();
                    }
                    polygons.push(polygon);
                }
                *weight = 0;
            }
            self.border_of(weights)
        });

        let place = |corners: &Vec<u32>| {
            corners
                .iter()
                .map(|&corner| self.positions[corner as usize])
                .collect()
        };
        polygons.extend(
            uncut
                .as_ref()
                .unwrap_or(silhouette)
                .loops()
                .iter()
                .map(place),
        );
        polygons
    }
}

/// Strings edges into closed loops of corners. As many edges must leave each corner as reach it.
pub fn loops(edges: &[[u32; 2]]) -> Vec<Vec<u32>> {
    // The edges that leave one corner form a linked list.
    let mut first = FxHashMap::with_capacity_and_hasher(edges.len(), Default::default());
    let next: Vec<_> = (edges.iter().enumerate())
        .map(|(index, &[from, _])| first.insert(from, Some(index)).flatten())
        .collect();
    let walk = |&[mut corner, _]: &[u32; 2]| {
        Vec::from_iter(std::iter::from_fn(|| {
            let unused = first.get_mut(&corner)?;
            let edge = (*unused)?;
            *unused = next[edge];
            Some(std::mem::replace(&mut corner, edges[edge][1]))
        }))
    };
    let walks = edges.iter().map(walk);
    walks.filter(|corners| !corners.is_empty()).collect()
}

/// Triangles that wind round each point as the polygons do, by the numbers of their corners end to
/// end from `first`. Any corner may be cut off as an ear. The shortest cuts go first, as `project`
/// measures them, so nearly all the triangles are small.
pub fn winding_triangles<T: Copy>(
    polygons: &[Vec<T>],
    mut first: u32,
    project: impl Fn(T) -> Vec3,
) -> Vec<u32> {
    let (mut indices, mut left) = (Vec::new(), Vec::new());
    for corners in polygons.iter().filter(|corners| !corners.is_empty()) {
        left.clear();
        left.extend(
            (first..)
                .zip(corners)
                .map(|(number, &corner)| (number, project(corner))),
        );
        left.push(left[0]);
        first += corners.len() as u32;
        let perimeter: f32 = left
            .windows(2)
            .map(|ends| ends[0].1.distance(ends[1].1))
            .sum();
        let mut longest = (perimeter / corners.len() as f32)
            .powi(2)
            .max(f32::MIN_POSITIVE);
        while left.len() > 4 {
            let mut kept = 1;
            for index in 1..left.len() {
                let (number, place) = left[index];
                // The last corner is the first again.
                while kept > 1
                    && left[kept - 2].0 != number
                    && left[kept - 2].1.distance_squared(place).min(f32::MAX) <= longest
                {
                    indices.extend([left[kept - 2].0, left[kept - 1].0, number]);
                    kept -= 1;
                }
                left[kept] = (number, place);
                kept += 1;
            }
            left.truncate(kept);
            longest *= 4.0;
        }
        if let [a, b, c, _] = left[..] {
            indices.extend([a.0, b.0, c.0]);
        }
    }
    indices
}

/// No more than this many of the polygons lie over each other, once `project` has flattened them.
pub fn most_overlapping(polygons: &[Vec<Vec3>], project: impl Fn(Vec3) -> Vec2) -> usize {
    let flat = |corners: &Vec<Vec3>| {
        Bounds::around(corners.iter().map(|&corner| project(corner).extend(0.0)))
    };
    let boxes = Vec::from_iter(polygons.iter().map(flat));
    let along = |axis: usize| {
        let mut ends = Vec::from_iter(
            boxes
                .iter()
                .flat_map(|bounds| [(bounds.min[axis], 1), (bounds.max[axis], -1)]),
        );
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let counts = ends.iter().scan(0isize, |open, &(_, change)| {
            *open += change;
            Some(*open)
        });
        counts.max().unwrap_or(0).unsigned_abs()
    };
    along(0).min(along(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn winding(corners: &[Vec2], point: Vec2) -> i32 {
        let sides = corners.iter().zip(corners.iter().cycle().skip(1));
        let turn: f32 = sides
            .map(|(&from, &to)| (from - point).angle_to(to - point))
            .sum();
        (turn / std::f32::consts::TAU).round() as i32
    }

    #[test]
    fn the_triangles_wind_as_tangled_polygons_do_however_they_are_measured() {
        let random = &mut fastrand::Rng::with_seed(4);
        for scale in [1.0, 1e30, 0.0, f32::NAN].repeat(20) {
            let counts = [random.usize(..4), random.usize(3..40)];
            let mut point = || Vec2::new(random.f32(), random.f32());
            let polygons = counts.map(|count| Vec::from_iter((0..count).map(|_| point())));
            let (all, indices) = (
                polygons.concat(),
                winding_triangles(&polygons, 7, |corner| corner.extend(0.0) * scale),
            );
            let needed: usize = counts.iter().map(|count| count.saturating_sub(2)).sum();
            assert_eq!(indices.len(), 3 * needed);
            for point in (0..20).map(|_| point()) {
                let of_triangle = |triangle: &[u32; 3]| {
                    winding(&triangle.map(|index| all[index as usize - 7]), point)
                };
                let expected: i32 = polygons.iter().map(|corners| winding(corners, point)).sum();
                assert_eq!(
                    indices.as_chunks().0.iter().map(of_triangle).sum::<i32>(),
                    expected
                );
            }
        }
    }
}
