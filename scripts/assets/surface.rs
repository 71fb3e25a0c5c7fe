//! Meshes a distance field by marching tetrahedra, which always gives a manifold.

use glam::{DVec3, IVec3};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Surface {
    pub positions: Vec<DVec3>,
    pub triangles: Vec<[usize; 3]>,
}

/// The surface inside a cube of `cells` cells a side (a power of two) that starts at `origin`.
pub fn march(distance: &impl Fn(DVec3) -> f64, origin: DVec3, cell: f64, cells: i32) -> Surface {
    let mut marcher = Marcher {
        distance,
        origin,
        cell,
        samples: FxHashMap::default(),
        crossings: FxHashMap::default(),
        surface: Surface::default(),
    };
    marcher.block(IVec3::ZERO, cells);
    marcher.surface.remove_bubbles();
    marcher.surface
}

impl Surface {
    /// The edges that have a triangle on one side only, in that triangle's direction.
    pub fn rim(&self) -> Vec<[usize; 2]> {
        let edges = || {
            self.triangles
                .iter()
                .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
        };
        let all: FxHashSet<_> = edges().collect();
        edges()
            .filter(|&[from, to]| !all.contains(&[to, from]))
            .collect()
    }

    /// Keeps only the outer skin: blending leaves small hollows where several parts meet.
    fn remove_bubbles(&mut self) {
        let height = |&vertex: &usize| self.positions[vertex].y;
        let top = (0..self.positions.len()).max_by(|a, b| height(a).total_cmp(&height(b)));
        let mut next = vec![Vec::new(); self.positions.len()];
        for &[a, b, c] in &self.triangles {
            [(a, b), (b, c), (c, a)]
                .into_iter()
                .for_each(|(from, to)| next[from].push(to));
        }
        // A vertex's neighbours are taken when it is reached.
        let mut pending = Vec::from_iter(top);
        while let Some(vertex) = pending.pop() {
            pending.append(&mut next[vertex]);
        }
        self.triangles
            .retain(|triangle| next[triangle[0]].is_empty());
    }
}

struct Marcher<'a, F> {
    distance: &'a F,
    origin: DVec3,
    cell: f64,
    samples: FxHashMap<IVec3, f64>,
    crossings: FxHashMap<[IVec3; 2], usize>,
    surface: Surface,
}

impl<F: Fn(DVec3) -> f64> Marcher<'_, F> {
    fn block(&mut self, corner: IVec3, cells: i32) {
        if cells == 1 {
            let [x, y, z] = IVec3::AXES;
            for (first, second) in [(x, y), (x, z), (y, x), (y, z), (z, x), (z, y)] {
                self.tetrahedron([corner, corner + first, corner + first + second, corner + 1]);
            }
            return;
        }
        let half = cells / 2;
        // Twice the distance to the block's corners, since the field is not exact.
        if self.sample(corner + half).abs() < f64::from(cells) * self.cell * 3f64.sqrt() {
            for octant in 0..8 {
                let step = IVec3::new(octant & 1, octant >> 1 & 1, octant >> 2);
                self.block(corner + step * half, half);
            }
        }
    }

    fn tetrahedron(&mut self, corners: [IVec3; 4]) {
        let (inside, outside): (Vec<_>, Vec<_>) = corners
            .into_iter()
            .partition(|&corner| self.sample(corner) < 0.0);
        match (&inside[..], &outside[..]) {
            (&[a], &[b, c, d]) => self.triangle([[a, b], [a, c], [a, d]]),
            (&[a, b, c], &[d]) => self.triangle([[a, d], [b, d], [c, d]]),
            (&[a, b], &[c, d]) => {
                self.triangle([[a, c], [a, d], [b, d]]);
                self.triangle([[a, c], [b, d], [b, c]]);
            }
            _ => {}
        }
    }

    /// Joins the crossings of three grid edges, each given from inside to outside.
    fn triangle(&mut self, mut edges: [[IVec3; 2]; 3]) {
        let [a, b, c] = edges.map(|[inside, outside]| inside + outside);
        if (b - a).cross(c - a).dot(edges[0][1] - edges[0][0]) < 0 {
            edges.reverse();
        }
        let triangle = edges.map(|edge| self.crossing(edge));
        self.surface.triangles.push(triangle);
    }

    fn crossing(&mut self, edge: [IVec3; 2]) -> usize {
        let [inside, outside] = edge.map(|end| self.sample(end));
        let [from, to] = edge.map(|end| self.point(end));
        *self.crossings.entry(edge).or_insert_with(|| {
            let t = (inside / (inside - outside)).clamp(0.01, 0.99);
            self.surface.positions.push(from.lerp(to, t));
            self.surface.positions.len() - 1
        })
    }

    fn sample(&mut self, node: IVec3) -> f64 {
        let point = self.point(node);
        *self
            .samples
            .entry(node)
            .or_insert_with(|| (self.distance)(point))
    }

    fn point(&self, node: IVec3) -> DVec3 {
        self.origin + node.as_dvec3() * self.cell
    }
}
