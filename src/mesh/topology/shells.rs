//! Which back faces of a mesh a ray can meet before any front face.
//!
//! A sound solid has none, so its front faces alone cast its shadow, with half the silhouette edges.
//! Real models have holes and folds, but those expose only a few back faces. Each connected shell
//! is closed with lids, and each triangle gets the winding number behind it. A back face is then
//! exposed if it lies behind a hole, or if that number is no higher than the one at the viewpoint.

use glam::{DVec3, Mat4, Vec2, Vec3, Vec4};

use super::{Silhouette, Topology};
use crate::mesh::{Bounds, Mesh, folds, lids};

/// A shell with more holes than this in sight is taken to expose every back face.
const MOST_OPEN_HOLES: usize = 64;

#[derive(Debug)]
pub struct Shells {
    shells: Vec<Shell>,
    /// For each triangle, this is the least winding number of its shell just behind it.
    behind: Vec<i8>,
}

#[derive(Debug, Default)]
struct Shell {
    triangles: Vec<u32>,
    corners: Vec<u32>,
    bounds: Option<Bounds>,
    holes: Vec<Vec<Lid>>,
    /// Whether it is mostly border, as a leaf is, so that lids would tell nothing.
    is_sheet: bool,
}

#[derive(Debug)]
struct Lid {
    corners: [Vec3; 3],
    behind: i8,
}

impl Mesh {
    /// The silhouette of enough triangles to stop every ray that the whole mesh stops, and as early.
    pub fn blocking_silhouette(&self, viewpoint: Vec4) -> Silhouette {
        let topology = self.topology();
        let facing = topology.facing(viewpoint);
        let mut weights = Vec::from_iter(facing.iter().map(|&faces| i8::from(faces)));
        let exposed = topology.exposed_backs(viewpoint, &facing, &[], self.transient);
        for (weight, is_exposed) in weights.iter_mut().zip(exposed) {
            *weight -= i8::from(is_exposed);
        }
        topology.border_of(weights)
    }

    /// For each triangle of the topology, whether a ray from the viewpoint may meet its back before
    /// any front. Rays pass through the triangles that are `absent`. An empty answer stands for none.
    pub fn exposed_backs(&self, viewpoint: Vec4, absent: &[u32]) -> Vec<bool> {
        let topology = self.topology();
        match topology.hides_its_backs(viewpoint, absent) {
            true => Vec::new(),
            false => topology.exposed_backs(
                viewpoint,
                &topology.facing(viewpoint),
                absent,
                self.transient,
            ),
        }
    }
}

impl Topology {
    fn hides_its_backs(&self, viewpoint: Vec4, absent: &[u32]) -> bool {
        let is_inside = viewpoint.w != 0.0 && self.bounds.distance_to(viewpoint.truncate()) == 0.0;
        self.solid && !is_inside && absent.is_empty()
    }

    fn exposed_backs(
        &self,
        viewpoint: Vec4,
        facing: &[bool],
        absent: &[u32],
        is_transient: bool,
    ) -> Vec<bool> {
        if self.hides_its_backs(viewpoint, absent) {
            return Vec::new();
        } else if is_transient {
            // Its shells would have to be studied again in every frame.
            return facing.iter().map(|&faces| !faces).collect();
        }
        let Shells { shells, behind } = self.shells.get_or_init(|| Shells::of(self));
        let mut is_absent = vec![false; if absent.is_empty() { 0 } else { facing.len() }];
        absent
            .iter()
            .for_each(|&triangle| is_absent[triangle as usize] = true);

        let (mut exposed, mut outcodes) = (vec![false; facing.len()], Vec::new());
        for shell in shells {
            let start = shell.winding_at(self, viewpoint);
            let Some(cones) = shell.open_cones(self, viewpoint, start, &is_absent) else {
                for &triangle in &shell.triangles {
                    exposed[triangle as usize] = !facing[triangle as usize];
                }
                continue;
            };
            for triangle in shell.triangles.iter().map(|&triangle| triangle as usize) {
                exposed[triangle] = !facing[triangle] & (i32::from(behind[triangle]) <= start);
            }
            // A corner gets a bit for each wall of each cone that it lies outside.
            for cones in cones.chunks(16) {
                outcodes.resize(self.positions.len(), 0u64);
                for &corner in &shell.corners {
                    let point = (self.positions[corner as usize] - self.center).extend(1.0);
                    let outside = |cone: &Mat4| (*cone * point).cmplt(Vec4::ZERO).bitmask();
                    outcodes[corner as usize] = (cones.iter())
                        .fold(u64::MAX, |code, cone| code << 4 | u64::from(outside(cone)));
                }
                for triangle in shell.triangles.iter().map(|&triangle| triangle as usize) {
                    const LOWEST: u64 = 0x1111_1111_1111_1111;
                    let [a, b, c] =
                        self.triangles[triangle].map(|corner| outcodes[corner as usize]);
                    let pairs = a & b & c | (a & b & c) >> 2;
                    exposed[triangle] |=
                        !facing[triangle] & ((pairs | pairs >> 1) & LOWEST != LOWEST);
                }
            }
        }
        exposed
    }
}

impl Shells {
    fn of(topology: &Topology) -> Self {
        let bodies = topology.bodies();
        let mut rim = Vec::new();
        for uses in topology.edges.irregular.chunk_by(|a, b| a.ends == b.ends) {
            let (first, [low, high]) = (uses[0].triangle, uses[0].ends);

            let excess: i32 = uses.iter().map(|edge| edge.sign()).sum();
            let ends = if excess > 0 { [low, high] } else { [high, low] };
            rim.extend(std::iter::repeat_n(
                (ends, first),
                excess.unsigned_abs() as usize,
            ));
        }

        let (mut shells, mut numbers) = (Vec::<Shell>::new(), Vec::new());
        for triangle in 0..topology.triangles.len() as u32 {
            let first = bodies[triangle as usize] as usize;
            numbers.push(numbers.get(first).copied().unwrap_or(shells.len()));
            shells.resize_with(shells.len().max(numbers[first] + 1), Shell::default);
            shells[numbers[first]].triangles.push(triangle);
        }
        let mut rims = vec![Vec::new(); shells.len()];
        for (ends, triangle) in rim {
            rims[numbers[triangle as usize]].push(ends);
        }

        let mut behind = vec![0; topology.triangles.len()];
        let mut at_corners = vec![i8::MAX; topology.positions.len()];
        for (shell, rim) in shells.iter_mut().zip(rims) {
            shell.is_sheet = 2 * rim.len() > shell.triangles.len();
            if !shell.is_sheet {
                shell.study(topology, &rim, &mut at_corners, &mut behind);
            }
        }
        Self { shells, behind }
    }
}

impl Shell {
    /// `at_corners` is scratch space.
    fn study(
        &mut self,
        topology: &Topology,
        rim: &[[u32; 2]],
        at_corners: &mut [i8],
        behind: &mut [i8],
    ) {
        let own = || (self.triangles.iter()).map(|&triangle| topology.triangles[triangle as usize]);
        self.corners = own().flatten().collect();
        self.corners.sort_unstable();
        self.corners.dedup();
        let bounds = Bounds::around(
            self.corners
                .iter()
                .map(|&corner| topology.positions[corner as usize]),
        );
        let holes = lids::over(rim, &topology.positions);
        let closed: Vec<_> = (own().map(|triangle| topology.corners(triangle)))
            .chain(holes.iter().flatten().copied())
            .collect();
        let volume = |corners: &[Vec3; 3]| {
            let [a, b, c] = corners.map(|corner| (corner - bounds.min).as_dvec3());
            a.dot(b.cross(c))
        };
        let usual = i8::from(closed.iter().map(volume).sum::<f64>() > 0.0);
        let sampled = folds::windings_behind(&closed, bounds);

        // A fold may take in part of a triangle and miss its samples, so neighbours share the least.
        for &corner in &self.corners {
            at_corners[corner as usize] = usual;
        }
        for (corners, sample) in own().zip(&sampled) {
            for corner in corners {
                at_corners[corner as usize] =
                    at_corners[corner as usize].min(sample.unwrap_or(usual));
            }
        }
        for (&triangle, corners) in self.triangles.iter().zip(own()) {
            let [a, b, c] = corners.map(|corner| at_corners[corner as usize]);
            behind[triangle as usize] = a.min(b).min(c);
        }
        let mut of_lids = sampled[self.triangles.len()..].iter();
        let mut lid = |corners| Lid {
            corners,
            behind: of_lids.next().copied().flatten().unwrap_or(usual),
        };
        self.holes = (holes.into_iter())
            .map(|hole| hole.into_iter().map(&mut lid).collect())
            .collect();
        self.bounds = Some(bounds);
    }

    /// A point on the surface counts as lying on the side with the higher number.
    fn winding_at(&self, topology: &Topology, point: Vec4) -> i32 {
        // The odd direction keeps the ray off the edges of regular meshes.
        const RAY: DVec3 = DVec3::new(0.414_213, 0.732_051, 0.541_196);
        let Some(bounds) = self.bounds.filter(|_| point.w != 0.0) else {
            return 0;
        };
        let (start, slack) = (point.truncate(), 1e-4 * bounds.radius());
        if bounds.distance_to(start) > slack {
            return 0;
        }
        let crossing = |corners: [Vec3; 3]| {
            let [a, b, c] = corners.map(|corner| (corner - start).as_dvec3());
            let weights =
                DVec3::from([b.cross(c), c.cross(a), a.cross(b)].map(|side| side.dot(RAY)));
            let distance = || (a.dot(b.cross(c)) / weights.element_sum()) as f32;
            i32::from(weights.min_element() > 0.0 && distance() > -slack)
                - i32::from(weights.max_element() < 0.0 && distance() > slack)
        };
        let own = (self.triangles.iter())
            .map(|&triangle| topology.corners(topology.triangles[triangle as usize]));
        let lids = self.holes.iter().flatten().map(|lid| lid.corners);
        own.chain(lids).map(crossing).sum()
    }

    /// The cones of rays that may get in without meeting a triangle. `None` if any ray may.
    fn open_cones(
        &self,
        topology: &Topology,
        viewpoint: Vec4,
        start: i32,
        is_absent: &[bool],
    ) -> Option<Vec<Mat4>> {
        if self.is_sheet {
            return None;
        }
        let admits = |lid: &&Lid| {
            let [a, b, c] = lid.corners.map(|corner| corner.as_dvec3());
            let toward = viewpoint.truncate().as_dvec3() - a * f64::from(viewpoint.w);
            i32::from(lid.behind) <= start || (b - a).cross(c - a).dot(toward) > 0.0
        };
        let holes = (self.holes.iter())
            .map(|hole| Vec::from_iter(hole.iter().filter(admits).flat_map(|lid| lid.corners)));
        let gap = (self.triangles.iter().take(is_absent.len()))
            .filter(|&&triangle| is_absent[triangle as usize])
            .flat_map(|&triangle| topology.corners(topology.triangles[triangle as usize]));
        let cones = (holes.chain([gap.collect()]))
            .filter(|points| !points.is_empty())
            .map(|points| cone_round(&points, viewpoint, topology.center))
            .collect::<Option<Vec<_>>>()?;
        (cones.len() <= MOST_OPEN_HOLES).then_some(cones)
    }
}

/// Its rows are four planes through the viewpoint, which have the points on their positive sides.
/// They take positions measured from `origin`. `None` if the points lie too far round the viewpoint.
fn cone_round(points: &[Vec3], viewpoint: Vec4, origin: Vec3) -> Option<Mat4> {
    let apex = viewpoint.truncate() - origin * viewpoint.w;
    let middle = Bounds::around(points.iter().copied()).center() - origin;
    let axis = (middle * viewpoint.w - apex).try_normalize()?;
    let through_apex = |normal: Vec3| normal.extend(-normal.dot(apex) * viewpoint.w);
    let (right, up) = axis.any_orthonormal_pair();
    let [x, y] = [right, up].map(through_apex);
    let depth = if viewpoint.w == 0.0 {
        Vec4::W
    } else {
        through_apex(axis)
    };
    let (mut low, mut high) = (Vec2::MAX, Vec2::MIN);
    for point in points.iter().map(|&point| (point - origin).extend(1.0)) {
        let place = Vec2::new(x.dot(point), y.dot(point)) / depth.dot(point);
        if depth.dot(point) <= 0.0 || (viewpoint.w != 0.0 && place.length() > 10.0) {
            return None;
        }
        (low, high) = (low.min(place), high.max(place));
    }
    let slack = 1e-3 * (high - low).max_element();
    let (low, high) = (low - slack, high + slack);
    let walls = [
        x - depth * low.x,
        depth * high.x - x,
        y - depth * low.y,
        depth * high.y - y,
    ];
    Some(Mat4::from_cols(walls[0], walls[1], walls[2], walls[3]).transpose())
}
