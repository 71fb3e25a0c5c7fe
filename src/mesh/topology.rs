//! A mesh's welded positions and edges, from which silhouettes are found.
//!
//! Nothing here asks for a closed or manifold mesh. Every triangle is turned to face the viewpoint,
//! and an edge's multiplicity is the number of triangles that then run along it one way, less those
//! that run the other way (Kim, Kim and Turk, 2008). Edges of multiplicity zero are interior.

mod patches;
mod shared;
mod shells;

use std::hash::Hash;
use std::sync::{Arc, OnceLock};

use glam::{Vec3, Vec4};
use rustc_hash::FxHashMap;

pub use patches::{Patch, Patches};
pub(super) use shared::SharedEdges;

use super::folds::has_inverted_fold;
use super::{Bounds, Mesh};
use shells::Shells;

#[derive(Debug)]
pub struct Topology {
    /// Each distinct position once, so that seams in normals and textures are not edges.
    pub positions: Vec<Vec3>,
    /// Those with three distinct corners.
    pub triangles: Vec<[u32; 3]>,
    /// Whether every edge is run along equally often in both directions.
    pub closed: bool,
    /// Whether it is closed, each connected piece encloses a positive volume, and no fold is inside out.
    pub solid: bool,
    shells: OnceLock<Shells>,

    bounds: Bounds,
    pub(super) plane: Option<Vec4>,
    convex: OnceLock<bool>,
    pub(super) overlaps_itself: OnceLock<bool>,
    /// Of each triangle, measured from `center` so that a mesh far from the origin keeps its precision.
    planes: OnceLock<Vec<Vec4>>,
    center: Vec3,
    /// All the poses of an animated mesh share these.
    edges: Arc<Edges>,
}

#[derive(Debug, Default)]
struct Edges {
    /// Edges between two triangles that agree on their front: nearly all, on most meshes.
    shared_faces: Vec<[u32; 2]>,
    /// The ends of those edges, in the direction of the first triangle.
    shared_ends: Vec<[u32; 2]>,
    /// The uses of every other edge, with those of one edge side by side.
    irregular: Vec<EdgeUse>,
}

/// One triangle's use of an edge.
#[derive(Clone, Copy, Debug)]
struct EdgeUse {
    /// The lower index first.
    ends: [u32; 2],
    triangle: u32,
    /// Whether the triangle runs from the lower end to the higher.
    forward: bool,
}

impl EdgeUse {
    fn sign(&self) -> i32 {
        if self.forward { 1 } else { -1 }
    }
}

/// Triangles in connected sets.
struct Pieces(Vec<u32>);

impl Pieces {
    fn joined_by(triangles: usize, pairs: &[[u32; 2]]) -> Self {
        let mut pieces = Self((0..triangles as u32).collect());
        pairs
            .iter()
            .for_each(|&[first, second]| pieces.join(first, second));
        pieces
    }

    fn join(&mut self, first: u32, second: u32) {
        let (first, second) = (self.first_of(first), self.first_of(second));
        self.0[first.max(second)] = first.min(second) as u32;
    }

    /// The lowest number in a triangle's set.
    fn first_of(&mut self, mut triangle: u32) -> usize {
        let parents = &mut self.0;
        while parents[triangle as usize] != triangle {
            parents[triangle as usize] = parents[parents[triangle as usize] as usize];
            triangle = parents[triangle as usize];
        }
        triangle as usize
    }
}

/// Which triangles count: those that face the viewpoint, those that face away, or all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sides {
    Front,
    Back,
    Both,
}

/// A mesh as seen from one point.
#[derive(Debug, Default)]
pub struct Silhouette {
    /// A triangle has 1 if it counts as it is, -1 if it counts turned round, and otherwise 0.
    pub weights: Vec<i8>,
    /// Each runs counter-clockwise round what it bounds, seen from the point, and has a multiplicity.
    pub edges: Vec<([u32; 2], u32)>,
    pub(super) loops: OnceLock<Vec<Vec<u32>>>,
}

impl Topology {
    pub(super) fn new(mesh: &Mesh) -> Self {
        let (vertices, triangles) = weld(mesh, |_| ());
        let positions = shared::gather(&mesh.vertices, &vertices);
        Self::of_welded(positions, triangles, mesh.bounds)
    }

    fn of_welded(positions: Vec<Vec3>, triangles: Vec<[u32; 3]>, bounds: Bounds) -> Self {
        let mut topology = Self::of_cut(positions, triangles, bounds, false);
        let corners = topology
            .triangles
            .iter()
            .map(|&triangle| topology.corners(triangle));
        topology.solid =
            topology.closed && topology.faces_outward() && !has_inverted_fold(corners, bounds);
        topology
    }

    /// Finds only the edges. What was a solid before it was cut is one still, if it is closed.
    pub(super) fn of_cut(
        positions: Vec<Vec3>,
        triangles: Vec<[u32; 3]>,
        bounds: Bounds,
        was_solid: bool,
    ) -> Self {
        let mut topology = Self {
            plane: common_plane(&positions, &triangles, bounds.radius()),
            positions,
            triangles,
            closed: false,
            solid: false,
            shells: OnceLock::new(),

            bounds,
            convex: OnceLock::new(),
            overlaps_itself: OnceLock::new(),
            planes: OnceLock::new(),
            center: bounds.center(),
            edges: Arc::default(),
        };
        topology.edges = Arc::new(topology.find_edges());
        let balanced =
            |uses: &[EdgeUse]| 2 * uses.iter().filter(|edge| edge.forward).count() == uses.len();
        topology.closed = topology
            .edges
            .irregular
            .chunk_by(|a, b| a.ends == b.ends)
            .all(balanced);
        topology.solid = was_solid && topology.closed;
        topology
    }

    /// The silhouette of some `sides` from a point (w = 1), or from infinitely far in a direction (w = 0).
    pub fn silhouette(&self, viewpoint: Vec4, sides: Sides) -> Silhouette {
        let (front, back) = (
            i8::from(sides != Sides::Back),
            -i8::from(sides != Sides::Front),
        );
        let facing = self.facing(viewpoint).into_iter();
        self.border_of(
            facing
                .map(|faces| if faces { front } else { back })
                .collect(),
        )
    }

    /// The edges that bound the triangles with these weights.
    pub fn border_of(&self, weights: Vec<i8>) -> Silhouette {
        let weight = |triangle: u32| i32::from(weights[triangle as usize]);
        let mut edges = Vec::new();
        let mut add = |[from, to]: [u32; 2], sum: i32| {
            if sum != 0 {
                edges.push((
                    if sum > 0 { [from, to] } else { [to, from] },
                    sum.unsigned_abs(),
                ));
            }
        };
        for (index, &[first, second]) in self.edges.shared_faces.iter().enumerate() {
            if weight(first) != weight(second) {
                add(
                    self.edges.shared_ends[index],
                    weight(first) - weight(second),
                );
            }
        }
        for uses in self.edges.irregular.chunk_by(|a, b| a.ends == b.ends) {
            add(
                uses[0].ends,
                uses.iter()
                    .map(|edge| weight(edge.triangle) * edge.sign())
                    .sum(),
            );
        }
        Silhouette {
            weights,
            edges,
            loops: OnceLock::new(),
        }
    }

    /// For each triangle, whether the viewpoint is in front of it.
    pub fn facing(&self, viewpoint: Vec4) -> Vec<bool> {
        let planes = self.planes.get_or_init(|| {
            let plane = |&triangle| {
                let [a, b, c] = self.corners(triangle);
                // In double precision, where neither a tiny nor a huge triangle's area is lost.
                let normal = (b - a)
                    .as_dvec3()
                    .cross((c - a).as_dvec3())
                    .normalize_or_zero()
                    .as_vec3();
                normal.extend(-normal.dot(a - self.center))
            };
            self.triangles.iter().map(plane).collect()
        });
        let viewpoint = viewpoint - self.center.extend(0.0) * viewpoint.w;
        planes
            .iter()
            .map(|plane| plane.dot(viewpoint) >= 0.0)
            .collect()
    }

    /// Whether no line enters it twice.
    pub fn is_convex(&self) -> bool {
        *self.convex.get_or_init(|| {
            let bends_outward = |&[first, second]: &[u32; 2]| {
                let [a, b, c] = self.corners(self.triangles[first as usize]);
                let normal = (b - a).cross(c - a).normalize_or_zero();
                self.corners(self.triangles[second as usize])
                    .iter()
                    .all(|&corner| normal.dot(corner - a) <= 1e-4 * corner.distance(a))
            };
            // By Euler's formula, this many corners make one piece without handles.
            let one_ball = self.positions.len() == self.triangles.len() / 2 + 2;
            self.solid
                && self.edges.irregular.is_empty()
                && one_ball
                && self.edges.shared_faces.iter().all(bends_outward)
        })
    }

    pub fn corners(&self, triangle: [u32; 3]) -> [Vec3; 3] {
        triangle.map(|index| self.positions[index as usize])
    }

    /// Groups the uses of each edge by a counting sort on its lower end: linear, and without hashing.
    fn find_edges(&self) -> Edges {
        let mut edges = Edges::default();
        let sides = |[a, b, c]: [u32; 3]| [[a, b], [b, c], [c, a]];
        let mut next = vec![0usize; self.positions.len() + 1];
        for [from, to] in self.triangles.iter().copied().flat_map(sides) {
            next[from.min(to) as usize + 1] += 1;
        }
        for index in 1..next.len() {
            next[index] += next[index - 1];
        }
        // (higher end, triangle * 2 + forward)
        let mut uses = vec![(0u32, 0u32); self.triangles.len() * 3];
        for (triangle, &corners) in (0u32..).zip(&self.triangles) {
            for [from, to] in sides(corners) {
                let slot = &mut next[from.min(to) as usize];
                uses[*slot] = (from.max(to), triangle * 2 + u32::from(from < to));
                *slot += 1;
            }
        }
        edges.shared_faces.reserve_exact(uses.len() / 2);
        edges.shared_ends.reserve_exact(uses.len() / 2);
        let mut start = 0;
        for (lower, &end) in (0u32..).zip(&next[..self.positions.len()]) {
            let around = &mut uses[start..end];
            around.sort_unstable();
            for edge in around.chunk_by(|a, b| a.0 == b.0) {
                match *edge {
                    [(higher, first), (_, second)] if first % 2 != second % 2 => {
                        edges.shared_faces.push([first / 2, second / 2]);
                        edges.shared_ends.push(if first % 2 == 1 {
                            [lower, higher]
                        } else {
                            [higher, lower]
                        });
                    }
                    _ => edges
                        .irregular
                        .extend(edge.iter().map(|&(higher, coded)| EdgeUse {
                            ends: [lower, higher],
                            triangle: coded / 2,
                            forward: coded % 2 == 1,
                        })),
                }
            }
            start = end;
        }
        edges
    }

    fn faces_outward(&self) -> bool {
        // Pieces are joined across regular edges only, so an inside-out piece that merely touches
        // a larger one is still found.
        let mut pieces = Pieces::joined_by(self.triangles.len(), &self.edges.shared_faces);
        let mut volumes = vec![None; self.triangles.len()];
        for (index, &triangle) in (0u32..).zip(&self.triangles) {
            let piece = pieces.first_of(index);
            let origin = self.positions[self.triangles[piece][0] as usize];
            let [a, b, c] = self
                .corners(triangle)
                .map(|corner| (corner - origin).as_dvec3());
            *volumes[piece].get_or_insert(0.0) += a.dot(b.cross(c));
        }
        volumes.into_iter().flatten().all(|volume| volume > 0.0)
    }
}

/// A vertex for each distinct pair of a position and a `motion`, and the triangles in terms of those.
fn weld<M: Eq + Hash>(mesh: &Mesh, motion: impl Fn(usize) -> M) -> (Vec<u32>, Vec<[u32; 3]>) {
    let mut distinct = Vec::new();
    let mut known = FxHashMap::with_capacity_and_hasher(mesh.vertices.len(), Default::default());
    let welded: Vec<u32> = (mesh.vertices.iter().enumerate())
        .map(|(index, vertex)| {
            // Adding zero turns -0 into 0.
            let place = (vertex.position + 0.0).to_array().map(f32::to_bits);
            *known.entry((place, motion(index))).or_insert_with(|| {
                distinct.push(index as u32);
                distinct.len() as u32 - 1
            })
        })
        .collect();
    let mut triangles = Vec::with_capacity(mesh.indices.len() / 3);
    triangles.extend(
        mesh.indices
            .chunks_exact(3)
            .map(|corners| [0, 1, 2].map(|corner| welded[corners[corner] as usize]))
            .filter(|&[a, b, c]| a != b && b != c && c != a),
    );
    (distinct, triangles)
}

fn common_plane(positions: &[Vec3], triangles: &[[u32; 3]], radius: f32) -> Option<Vec4> {
    // Exporters round to about six decimals, which bends a tilted plane this much.
    const FLATNESS: f64 = 1e-4;
    let point = |index: u32| positions[index as usize].as_dvec3();
    let areas = || {
        triangles
            .iter()
            .map(|&[a, b, c]| (point(b) - point(a)).cross(point(c) - point(a)))
    };
    // Four corners far apart usually show at once that a mesh is not flat.
    let spread = |quarter: usize| {
        point(triangles[triangles.len() * quarter / 4][0]) - point(triangles[0][0])
    };
    if !triangles.is_empty()
        && spread(1).cross(spread(2)).dot(spread(3)).abs()
            > 100.0 * FLATNESS * f64::from(radius).powi(3)
    {
        return None;
    }
    let largest = areas().max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?;
    let aligned: glam::DVec3 = areas().map(|area| area * area.dot(largest).signum()).sum();
    let normal =
        aligned.try_normalize()? * areas().map(|area| area.dot(largest)).sum::<f64>().signum();
    let offset = -normal.dot(point(triangles[0][0]));
    let on_plane =
        |&index: &u32| (normal.dot(point(index)) + offset).abs() <= FLATNESS * f64::from(radius);
    triangles
        .as_flattened()
        .iter()
        .all(on_plane)
        .then(|| normal.extend(offset).as_vec4())
}
