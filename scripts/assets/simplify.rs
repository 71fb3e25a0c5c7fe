//! Thins a manifold by collapsing edges, cheapest first. It stays a manifold, and its rim stays
//! where it is.
//!
//! The cost is the quadric error (Garland and Heckbert, 1997), plus terms for length and for the
//! turn of the normal, which keep triangles well shaped and their shading clean.

use glam::{DMat4, DVec3};

use crate::surface::Surface;

const LENGTH_WEIGHT: f64 = 2e-5;
const TURN_WEIGHT: f64 = 4e-3;
const CREASE_WEIGHT: f64 = 1e-6;
/// No collapse makes the worst triangle at a vertex worse, unless it stays this good.
const GOOD_QUALITY: f64 = 0.25;

/// `normals` are those of the true surface at each position.
pub fn simplify(surface: Surface, normals: Vec<DVec3>, triangles: usize) -> Surface {
    let mut mesh = Collapser::new(surface, normals);
    let mut left = mesh.triangles.len();
    while left > triangles {
        // A round takes the cheapest edges that do not touch each other.
        let mut touched = vec![false; mesh.positions.len()];
        let (before, goal) = (left, triangles.max(left - left / 8));
        for [from, to] in mesh.edges_by_cost() {
            if left > goal && !touched[from] && !touched[to] && mesh.can_collapse(from, to) {
                left -= mesh.triangles_on(from, to);
                mesh.collapse(from, to);
                (touched[from], touched[to]) = (true, true);
            }
        }
        assert!(left < before, "no edge can be collapsed");
    }
    Surface {
        triangles: mesh.triangles.into_iter().flatten().collect(),
        positions: mesh.positions,
    }
}

struct Collapser {
    positions: Vec<DVec3>,
    normals: Vec<DVec3>,
    quadrics: Vec<DMat4>,
    triangles: Vec<Option<[usize; 3]>>,
    /// The triangles at each vertex, some of which may be gone.
    around: Vec<Vec<usize>>,
}

impl Collapser {
    fn new(
        Surface {
            positions,
            triangles,
        }: Surface,
        normals: Vec<DVec3>,
    ) -> Self {
        let mut quadrics = vec![DMat4::ZERO; positions.len()];
        let mut around = vec![Vec::new(); positions.len()];
        for (index, triangle) in triangles.iter().enumerate() {
            let [a, b, c] = triangle.map(|vertex| positions[vertex]);
            let area = (b - a).cross(c - a).length() / 2.0;
            for &vertex in triangle {
                let plane = normals[vertex].extend(-normals[vertex].dot(positions[vertex]));
                let [x, y, z, w] = plane.to_array().map(|factor| plane * factor * area / 3.0);
                quadrics[vertex] += DMat4::from_cols(x, y, z, w);
                around[vertex].push(index);
            }
        }
        let triangles = triangles.into_iter().map(Some).collect();
        Self {
            positions,
            normals,
            quadrics,
            triangles,
            around,
        }
    }

    fn edges_by_cost(&self) -> Vec<[usize; 2]> {
        let sides = self
            .triangles
            .iter()
            .flatten()
            .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let mut edges: Vec<_> = sides
            .map(|edge| (self.cost(edge).to_bits(), edge))
            .collect();
        edges.sort_unstable();
        edges.into_iter().map(|(_, edge)| edge).collect()
    }

    fn cost(&self, [from, to]: [usize; 2]) -> f64 {
        let target = self.positions[to].extend(1.0);
        let error = target.dot(self.quadrics[from] * target + self.quadrics[to] * target);
        let squared = self.positions[from].distance_squared(self.positions[to]);
        let turn = self.normals[from].distance_squared(self.normals[to]);
        let shading = TURN_WEIGHT * squared * turn + CREASE_WEIGHT * turn * turn;
        error.max(0.0) + squared * (LENGTH_WEIGHT * squared + shading)
    }

    fn triangles_at(&self, vertex: usize) -> impl Iterator<Item = [usize; 3]> {
        self.around[vertex]
            .iter()
            .filter_map(|&triangle| self.triangles[triangle])
    }

    fn triangles_on(&self, from: usize, to: usize) -> usize {
        self.triangles_at(from).filter(|t| t.contains(&to)).count()
    }

    fn can_collapse(&self, from: usize, to: usize) -> bool {
        let sides = self.triangles_on(from, to);
        let mut ends = self.triangles_at(from).flatten();
        if sides == 2 && ends.any(|end| self.triangles_on(from, end) == 1) {
            return false;
        }
        let near_to = |vertex: &usize| self.triangles_at(to).any(|t| t.contains(vertex));
        // Each vertex across the edge is met twice; any more would pinch the surface.
        let neighbours = self
            .triangles_at(from)
            .flatten()
            .filter(|&v| v != from && v != to);
        let kept = self.triangles_at(from).filter(|t| !t.contains(&to));
        let mut moved = kept.map(|t| t.map(|vertex| if vertex == from { to } else { vertex }));
        let worst = self
            .triangles_at(from)
            .map(|t| self.quality(t))
            .fold(GOOD_QUALITY, f64::min);
        neighbours.filter(near_to).count() == 2 * sides && moved.all(|t| self.quality(t) >= worst)
    }

    /// One for an equilateral triangle that lies in the true surface; low if it is thin or tilted.
    fn quality(&self, triangle: [usize; 3]) -> f64 {
        let [a, b, c] = triangle.map(|vertex| self.positions[vertex]);
        let front = (b - a).cross(c - a);
        let sides = a.distance_squared(b) + b.distance_squared(c) + c.distance_squared(a);
        let shape = 12f64.sqrt() * front.length() / sides;
        let facing = triangle.map(|vertex| self.normals[vertex].dot(front.normalize_or_zero()));
        shape.min(2.0 * DVec3::from(facing).min_element() - 1.0)
    }

    fn collapse(&mut self, from: usize, to: usize) {
        for index in std::mem::take(&mut self.around[from]) {
            self.triangles[index] = self.triangles[index]
                .filter(|triangle| !triangle.contains(&to))
                .map(|triangle| triangle.map(|vertex| if vertex == from { to } else { vertex }));
            self.around[to].push(index);
        }
        self.around[to].retain(|&index| self.triangles[index].is_some());
        self.quadrics[to] = self.quadrics[to] + self.quadrics[from];
    }
}
