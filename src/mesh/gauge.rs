//! Tells in constant time whether a triangle is inside or outside a convex mesh.
//!
//! The gauge of a point is the factor by which the mesh must grow about its middle to reach it. It is
//! kept for the corners of a cube map's cells. The gauge is convex, so a blend of those bounds it from
//! above. Each cell also keeps a plane that touches the mesh, which bounds it from below.

use glam::{Affine3A, Vec2, Vec3, Vec3A};

use super::Mesh;

/// A face of the cube map has this many cells a side.
const CELLS: usize = 16;
/// A point on the surface has a gauge within this of 1.
const ROUNDING: f32 = 2e-5;
/// A larger mesh would take too long to measure.
const MOST_TRIANGLES: usize = 20_000;

/// Each flush plane is tried against all the corners. This is enough for a cylinder of 128 sides.
const MOST_CORNERS: usize = 258;

/// Two faces are one if their planes differ by less than this share.
const FLAT: f32 = 1e-4;

/// All of it is in a space where the mesh's middle is the origin and its box is about two across.
#[derive(Debug)]
pub struct Gauge {
    /// This takes the mesh's own space there.
    pub to_unit: Affine3A,
    /// The surface lies between spheres of these radii.
    pub radii: [f32; 2],
    at_corners: Vec<f32>,
    /// The mesh lies where the product with each of these is at most 1.
    planes: Vec<Vec3>,
    /// These are its corners, if it has few.
    corners: Vec<Vec3A>,
}

impl Gauge {
    /// `None` unless the mesh is convex.
    pub(super) fn of(mesh: &Mesh) -> Option<Self> {
        let topology = Some(mesh.topology())
            .filter(|own| own.triangles.len() <= MOST_TRIANGLES && own.is_convex())?;
        let middle = topology
            .positions
            .iter()
            .map(|position| position.as_dvec3())
            .sum::<glam::DVec3>()
            / topology.positions.len() as f64;
        let to_unit = Affine3A::from_scale(2.0 / mesh.bounds.size())
            * Affine3A::from_translation(-middle.as_vec3());
        let points = Vec::from_iter(
            topology
                .positions
                .iter()
                .map(|&position| to_unit.transform_point3a(position.into())),
        );
        let face = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|corner| points[corner as usize].as_dvec3());
            let normal = (b - a).cross(c - a).try_normalize()?;
            Some((normal / normal.dot(a)).as_vec3a())
        };
        let faces = Vec::from_iter(topology.triangles.iter().filter_map(face));
        let farthest = |among: &[Vec3A], toward: Vec3A| {
            let ahead = |best: (f32, Vec3A), &own: &Vec3A| {
                if own.dot(toward) > best.0 {
                    (own.dot(toward), own)
                } else {
                    best
                }
            };
            among.iter().fold((0.0, Vec3A::ZERO), ahead)
        };
        let touching = |toward| {
            let (_, face) = farthest(&faces, toward);
            Vec3::from(face / farthest(&points, face).0)
        };
        let longest = |among: &[Vec3A]| among.iter().map(|own| own.length()).fold(0.0, f32::max);
        let corners = true_corners(
            &points,
            (topology.triangles.iter()).filter_map(|triangle| Some((triangle, face(triangle)?))),
        );
        let gauge = Self {
            to_unit,
            radii: [longest(&faces).recip(), longest(&points)],
            at_corners: directions(CELLS + 1, 0.0)
                .map(|toward| farthest(&faces, toward).0)
                .collect(),
            planes: directions(CELLS, 0.5).map(touching).collect(),
            corners: Some(corners)
                .filter(|corners| corners.len() <= MOST_CORNERS)
                .unwrap_or_default(),
        };
        (gauge.radii[0] > 0.0 && gauge.planes.iter().all(|plane| plane.is_finite()))
            .then_some(gauge)
    }

    /// Whether a triangle is all inside or all outside by more than a margin, if that is plain.
    #[inline]
    pub fn contains(&self, [a, b, c]: [Vec3A; 3], margin: f32) -> Option<bool> {
        let ([inner, outer], middle) = (self.radii, a + b + c);
        let least_along =
            |direction: Vec3A| a.dot(direction).min(b.dot(direction)).min(c.dot(direction));
        let longest = a
            .length_squared()
            .max(b.length_squared())
            .max(c.length_squared());
        if longest.sqrt() < inner - margin {
            return Some(true);
        } else if least_along(middle) > (outer + margin) * middle.length() {
            return Some(false);
        }
        let slack = margin / inner;
        // A corner may lie on the surface if the middle is well inside, as between copies of one flat-ended tool.
        let is_within = |corner| self.at(corner) < 1.0 + ROUNDING;
        if longest < outer * outer && [a, b, c].into_iter().all(is_within) {
            let is_clear = |corner| self.at(corner) < 1.0 - slack;
            if self.at(middle / 3.0) < 1.0 - 16.0 * slack || [a, b, c].into_iter().all(is_clear) {
                return Some(true);
            }
        }
        let (face, cell, _) = locate(middle);
        let normal = (b - a).cross(c - a);
        let is_outside =
            least_along(self.planes[(face * CELLS + cell[1]) * CELLS + cell[0]].into())
                > 1.0 + slack
                || normal.dot(a).abs() > (outer + margin) * normal.length();
        is_outside.then_some(false)
    }

    /// Whether all of it plainly lies behind a triangle's plane, or flush with it. `known` keeps the
    /// last such plane, since the triangles of one face come together.
    pub fn is_behind(&self, corners @ [a, b, c]: [Vec3A; 3], known: &mut Option<Vec3A>) -> bool {
        let lies_in = |plane: Vec3A| {
            corners
                .iter()
                .all(|&corner| (plane.dot(corner) - 1.0).abs() <= ROUNDING)
        };
        let normal = (b - a).cross(c - a);
        if self.corners.is_empty() || normal.dot(a) <= 0.0 {
            return false;
        } else if known.is_some_and(lies_in) {
            return true;
        }
        let plane = normal / normal.dot(a);
        let is_behind = (self.corners.iter()).all(|&corner| plane.dot(corner) <= 1.0 + ROUNDING);
        *known = is_behind.then_some(plane).or(*known);
        is_behind
    }

    /// No less than the gauge of a point.
    fn at(&self, point: Vec3A) -> f32 {
        let (face, [x, y], within) = locate(point);
        let row = |y: usize| {
            let first = (face * (CELLS + 1) + y) * (CELLS + 1) + x;
            self.at_corners[first]
                + (self.at_corners[first + 1] - self.at_corners[first]) * within.x
        };
        (row(y) + (row(y + 1) - row(y)) * within.y) * point.abs().max_element()
    }
}

/// The points of a cube map with so many a side, which lie `offset` into their cells.
fn directions(side: usize, offset: f32) -> impl Iterator<Item = Vec3A> {
    (0..6 * side * side).map(move |index| {
        let (face, place) = (index / (side * side), |cell: usize| {
            (cell as f32 + offset) * 2.0 / CELLS as f32 - 1.0
        });
        let mut direction = [
            if face % 2 == 0 { 1.0 } else { -1.0 },
            place(index % side),
            place(index / side % side),
        ];
        direction.rotate_right(face / 2);
        direction.into()
    })
}

/// The face and the cell of the cube map that a direction points at, and the place within that cell.
fn locate(direction: Vec3A) -> (usize, [usize; 2], Vec2) {
    let axis = direction.abs().max_position();
    let across = Vec2::new(direction[(axis + 1) % 3], direction[(axis + 2) % 3]);
    let place =
        (across / direction[axis].abs().max(f32::MIN_POSITIVE) + 1.0) * (CELLS as f32 / 2.0);
    let cell = place
        .to_array()
        .map(|place| (place as usize).min(CELLS - 1));
    (
        2 * axis + usize::from(direction[axis] < 0.0),
        cell,
        place - Vec2::from(cell.map(|cell| cell as f32)),
    )
}

/// The points where three faces meet. The others lie on an edge or a face, and so between these.
fn true_corners<'a>(
    points: &[Vec3A],
    faces: impl Iterator<Item = (&'a [u32; 3], Vec3A)>,
) -> Vec<Vec3A> {
    let mut planes = vec![Vec::<Vec3A>::new(); points.len()];
    for (triangle, plane) in faces {
        for &corner in triangle {
            let known = &mut planes[corner as usize];
            if known.len() < 3
                && !known
                    .iter()
                    .any(|other| other.distance(plane) < FLAT * plane.length())
            {
                known.push(plane);
            }
        }
    }
    let corners = points
        .iter()
        .zip(planes)
        .filter(|(_, planes)| planes.len() == 3);
    corners.map(|(&point, _)| point).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::Primitive;

    #[test]
    fn a_wall_that_stands_on_a_face_is_inside_and_a_flush_face_is_left_open() {
        let gauge = Gauge::of(&Primitive::Cylinder.mesh()).unwrap();
        let verdict = |corners: [[f32; 3]; 3]| {
            gauge.contains(
                corners.map(|corner| gauge.to_unit.transform_point3a(corner.into())),
                1e-3,
            )
        };
        assert_eq!(
            verdict([[0.1, -0.5, 0.2], [0.15, -0.5, 0.2], [0.1, 0.5, 0.2]]),
            Some(true)
        );
        assert_eq!(
            verdict([[0.1, -0.5, 0.2], [0.15, -0.5, 0.2], [0.1, -0.5, 0.0]]),
            None
        );
        assert_eq!(
            verdict([[0.1, -0.501, 0.2], [0.15, -0.5, 0.2], [0.1, 0.5, 0.2]]),
            None
        );
    }

    #[test]
    fn the_built_in_tools_lie_behind_the_planes_of_their_flat_ends() {
        for shape in [Primitive::Cube, Primitive::Cylinder, Primitive::Cone] {
            let gauge = Gauge::of(&shape.mesh()).unwrap();
            let is_behind = |y: f32| {
                let corners = [[0.0, y, 0.0], [0.1, y, 0.0], [0.0, y, 0.1]];
                gauge.is_behind(
                    corners.map(|own| gauge.to_unit.transform_point3a(own.into())),
                    &mut None,
                )
            };
            assert!(is_behind(-0.5) && !is_behind(-0.499), "{shape}");
        }
    }

    #[test]
    fn verdicts_agree_with_every_plane_and_few_are_left_open() {
        let random = &mut fastrand::Rng::with_seed(11);
        let mut vector = |size: f32| (Vec3::from([(); 3].map(|()| random.f32())) - 0.5) * size;
        for shape in [
            Primitive::Sphere,
            Primitive::Cube,
            Primitive::Cylinder,
            Primitive::Cone,
        ] {
            let mesh = shape.mesh();
            let (gauge, topology) = (Gauge::of(&mesh).unwrap(), mesh.topology());
            let is_inside = |point: Vec3| {
                let mut faces = topology
                    .triangles
                    .iter()
                    .map(|&triangle| topology.corners(triangle));
                faces.all(|[a, b, c]| (b - a).cross(c - a).dot(point - a) <= 0.0)
            };
            let mut open = 0;
            for _ in 0..1_000 {
                let middle = vector(1.3);
                let corners @ [a, b, c] = [(); 3].map(|()| middle + vector(0.04));
                let verdict = gauge.contains(
                    corners.map(|corner| gauge.to_unit.transform_point3a(corner.into())),
                    1e-4,
                );
                open += u32::from(verdict.is_none());
                for point in [a, b, c, a.midpoint(b), (a + b + c) / 3.0] {
                    assert!(
                        verdict.is_none_or(|verdict| verdict == is_inside(point)),
                        "{shape} at {point}"
                    );
                }
            }
            assert!(open < 100, "{shape}: {open}");
        }
        assert!(Gauge::of(&Primitive::Torus.mesh()).is_none());
    }
}
