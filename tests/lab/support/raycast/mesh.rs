//! The tests' own meshes: a few shapes, ways to damage them, and OBJ text in and out.

use std::f64::consts::{PI, TAU};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use glam::{DAffine3, DVec3, dvec3};

use super::random::in_cube;

#[derive(Clone, Default)]
pub struct Mesh {
    pub positions: Vec<DVec3>,
    pub triangles: Vec<[usize; 3]>,
    /// The file that the renderer is given. Without it, one is written with flat normals.
    pub file: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug)]
pub enum Damage {
    Holes,
    /// A third triangle on an edge.
    Fins,
    Flipped,
    InsideOut,
    Duplicated,
    Degenerate,
    /// Triangles with vertices of their own, as along a texture seam.
    Split,
    /// Still closed, but passing through itself.
    Crumpled,
}

impl Damage {
    pub const ALL: [Self; 8] = [
        Self::Crumpled,
        Self::Holes,
        Self::Fins,
        Self::Flipped,
        Self::InsideOut,
        Self::Duplicated,
        Self::Degenerate,
        Self::Split,
    ];
}

/// Shapes are centred and one unit across.
impl Mesh {
    /// In XY, facing +Z.
    pub fn quad() -> Self {
        Self::grid(1, 1, |u, v| dvec3(u - 0.5, v - 0.5, 0.0))
    }

    /// In XY, facing +Z, and not convex.
    pub fn star() -> Self {
        Self::grid(10, 1, |u, v| {
            let radius = (0.39 + 0.11 * (5.0 * TAU * u).cos()) * (1.0 - v);
            dvec3((TAU * u).cos(), (TAU * u).sin(), 0.0) * radius
        })
    }

    pub fn cube() -> Self {
        let corner = |i: usize| DVec3::from([1, 2, 4].map(|bit| f64::from(i & bit != 0) - 0.5));
        let faces = [
            [0, 2, 3, 1],
            [4, 5, 7, 6],
            [0, 1, 5, 4],
            [2, 6, 7, 3],
            [0, 4, 6, 2],
            [1, 3, 7, 5],
        ];
        Self {
            positions: (0..8).map(corner).collect(),
            triangles: faces.into_iter().flat_map(halves).collect(),
            file: None,
        }
    }

    pub fn ball() -> Self {
        Self::grid(12, 7, |u, v| {
            ring(u, 0.5 * (PI * v).sin(), -0.5 * (PI * v).cos())
        })
    }

    pub fn torus() -> Self {
        Self::grid(14, 7, |u, v| {
            ring(u, 0.35 + 0.15 * (TAU * v).cos(), 0.15 * (TAU * v).sin())
        })
    }

    /// A thick torus of so few faces that each is large on the screen and takes planar shadows.
    pub fn nut() -> Self {
        Self::grid(6, 4, |u, v| {
            ring(u, 0.33 + 0.19 * (TAU * v).cos(), 0.19 * (TAU * v).sin())
        })
    }

    /// A surface over the unit square. Rounding closes its seams and poles exactly.
    pub fn grid(columns: usize, rows: usize, surface: impl Fn(f64, f64) -> DVec3) -> Self {
        let mut mesh = Self::default();
        let mut vertex = |column: usize, row: usize| {
            let exact = surface(column as f64 / columns as f64, row as f64 / rows as f64);
            let point = (exact * 65536.0).round() / 65536.0 + 0.0;
            let known = mesh.positions.iter().position(|&other| other == point);
            known.unwrap_or_else(|| mesh.add(point))
        };
        let cells = (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row)));
        let triangles = cells
            .flat_map(|(x, y)| {
                halves([(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)].map(|(x, y)| vertex(x, y)))
            })
            .filter(|[a, b, c]| a != b && b != c && c != a)
            .collect();
        Self { triangles, ..mesh }
    }

    /// Does the damage to about a fifth of the mesh.
    pub fn damaged(mut self, damage: Damage, rng: &mut Rng) -> Self {
        for [a, b, c] in std::mem::take(&mut self.triangles) {
            let [p, q, r] = self.corners([a, b, c]);
            let replacement = match damage {
                Damage::InsideOut => vec![[a, c, b]],
                _ if rng.u8(..5) != 0 => vec![[a, b, c]],
                Damage::Holes => vec![],
                Damage::Fins => vec![[a, b, c], [a, b, self.add(p + in_cube(rng, 0.3))]],
                Damage::Flipped => vec![[a, c, b]],
                Damage::Duplicated => {
                    vec![[a, b, c], [b, c, a], [a, c, b]][..rng.usize(2..=3)].to_vec()
                }
                Damage::Degenerate => {
                    // The triangle is halved, and one with no area closes the T-junction.
                    let m = self.add((p + q) / 2.0);
                    vec![[a, m, c], [m, b, c], [a, b, m], [a, a, b], [c, c, c]]
                }
                Damage::Split => vec![[p, q, r].map(|corner| self.add(corner))],
                Damage::Crumpled => {
                    self.positions[a] += in_cube(rng, 0.25);
                    vec![[a, b, c]]
                }
            };
            self.triangles.extend(replacement);
        }
        self
    }

    /// Reads positions and faces, and cuts polygons into fans.
    pub fn read(path: &Path) -> Self {
        let mut mesh = Self::default();
        for line in String::from_utf8_lossy(&std::fs::read(path).unwrap()).lines() {
            let mut words = line.split_whitespace();
            match words.next() {
                Some("v") => {
                    mesh.add(
                        [(); 3]
                            .map(|()| words.next().unwrap().parse().unwrap())
                            .into(),
                    );
                }
                Some("f") => {
                    let index =
                        |word: &str| word.split('/').next().unwrap().parse::<usize>().unwrap() - 1;
                    let corners: Vec<_> = words.map(index).collect();
                    let fan = corners[1..]
                        .windows(2)
                        .map(|pair| [corners[0], pair[0], pair[1]]);
                    mesh.triangles.extend(fan);
                }
                _ => {}
            }
        }
        mesh
    }

    /// Each triangle has its own normal, so lighting is exact, and each vertex its own texture coordinate.
    pub fn to_obj(&self) -> String {
        let mut text = String::new();
        for (index, p) in self.positions.iter().enumerate() {
            writeln!(text, "v {} {} {}\nvt {index} 0", p.x, p.y, p.z).unwrap();
        }
        for (face, &triangle) in (1..).zip(&self.triangles) {
            let [p, q, r] = self.corners(triangle);
            let n = (q - p).cross(r - p).normalize_or(DVec3::Y).as_vec3();
            let corners = triangle.map(|index| format!("{0}/{0}/{face}", index + 1));
            writeln!(text, "vn {} {} {}\nf {}", n.x, n.y, n.z, corners.join(" ")).unwrap();
        }
        text
    }

    /// Each front stays counter-clockwise under a transform that mirrors.
    pub fn placed(&self, transform: DAffine3) -> impl Iterator<Item = [DVec3; 3]> {
        let mirrors = transform.matrix3.determinant() < 0.0;
        self.triangles.iter().map(move |&[a, b, c]| {
            self.corners(if mirrors { [a, c, b] } else { [a, b, c] })
                .map(|corner| transform.transform_point3(corner))
        })
    }

    pub fn join(&mut self, other: &Self, place: DAffine3) {
        let first = self.positions.len();
        (self.positions).extend(
            other
                .positions
                .iter()
                .map(|&corner| place.transform_point3(corner)),
        );
        (self.triangles).extend(
            other
                .triangles
                .iter()
                .map(|own| own.map(|corner| first + corner)),
        );
    }

    pub fn corners(&self, triangle: [usize; 3]) -> [DVec3; 3] {
        triangle.map(|index| self.positions[index])
    }

    fn add(&mut self, position: DVec3) -> usize {
        self.positions.push(position);
        self.positions.len() - 1
    }
}

fn halves([a, b, c, d]: [usize; 4]) -> [[usize; 3]; 2] {
    [[a, b, c], [a, c, d]]
}

fn ring(turn: f64, radius: f64, height: f64) -> DVec3 {
    dvec3(
        radius * (TAU * turn).sin(),
        height,
        radius * (TAU * turn).cos(),
    )
}
