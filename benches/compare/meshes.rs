//! Generated models, as OBJ text.

use std::f32::consts::{PI, TAU};
use std::fmt::Write;

use glam::{Affine3A, Vec2, Vec3};

#[derive(Clone, Default)]
pub struct Mesh {
    points: Vec<Vec3>,
    triangles: Vec<[usize; 3]>,
}

impl Mesh {
    /// It is one unit across, as are the other solids.
    pub fn cube() -> Self {
        let corner = |index: usize| {
            Vec3::from([1, 2, 4].map(|bit| if index & bit == 0 { -0.5 } else { 0.5 }))
        };
        let faces = [
            [0, 4, 6, 2],
            [1, 3, 7, 5],
            [0, 1, 5, 4],
            [2, 6, 7, 3],
            [0, 2, 3, 1],
            [4, 5, 7, 6],
        ];
        Self {
            points: (0..8).map(corner).collect(),
            triangles: faces
                .into_iter()
                .flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]])
                .collect(),
        }
    }

    /// It has 1,000 triangles.
    pub fn sphere() -> Self {
        let on_meridian = |ring: usize| Vec2::from_angle(PI * (ring as f32 / 21.0 - 0.5)) * 0.5;
        let poles = |ring: usize| {
            if ring.is_multiple_of(21) {
                on_meridian(ring).with_x(0.0)
            } else {
                on_meridian(ring)
            }
        };
        Self::spun(&Vec::from_iter((0..=21).map(poles)), 25)
    }

    pub fn cylinder(sides: usize) -> Self {
        Self::spun(
            &[[0.0, -0.5], [0.5, -0.5], [0.5, 0.5], [0.0, 0.5]].map(Vec2::from),
            sides,
        )
    }

    pub fn torus(tube: f32, [sides, rings]: [usize; 2]) -> Self {
        let on_tube = |ring: usize| {
            Vec2::X * (0.5 - tube)
                + Vec2::from_angle(TAU * (ring % rings) as f32 / rings as f32) * tube
        };
        Self::spun(&Vec::from_iter((0..=rings).map(on_tube)), sides)
    }

    /// Turns a profile about Y. Its x is the distance from the axis, and it runs upward on the outside.
    pub fn spun(profile: &[Vec2], sides: usize) -> Self {
        let mut mesh = Self::default();
        let mut corner = |ring: usize, side: usize| {
            let (z, x) = (TAU * (side % sides) as f32 / sides as f32).sin_cos();
            let point = Vec3::new(x * profile[ring].x, profile[ring].y, -z * profile[ring].x);
            let known = mesh.points.iter().position(|&known| known == point);
            known.unwrap_or_else(|| {
                mesh.points.push(point);
                mesh.points.len() - 1
            })
        };
        let cells = (1..profile.len()).flat_map(|ring| (0..sides).map(move |side| (ring, side)));
        let triangles = cells.flat_map(|(ring, side)| {
            let [a, b, c, d] = [
                (ring - 1, side),
                (ring - 1, side + 1),
                (ring, side + 1),
                (ring, side),
            ]
            .map(|(ring, side)| corner(ring, side));
            [[a, b, c], [a, c, d]]
        });
        mesh.triangles = triangles
            .filter(|&[a, b, c]| a != b && b != c && c != a)
            .collect();
        mesh
    }

    pub fn add(&mut self, other: &Self, place: Affine3A) {
        let first = self.points.len();
        self.points.extend(
            other
                .points
                .iter()
                .map(|&point| place.transform_point3(point)),
        );
        self.triangles.extend(
            other
                .triangles
                .iter()
                .map(|corners| corners.map(|corner| first + corner)),
        );
    }

    pub fn obj(&self) -> String {
        let mut text = String::new();
        for point in &self.points {
            _ = writeln!(text, "v {:.6} {:.6} {:.6}", point.x, point.y, point.z);
        }
        for [a, b, c] in &self.triangles {
            _ = writeln!(text, "f {} {} {}", a + 1, b + 1, c + 1);
        }
        text
    }
}
