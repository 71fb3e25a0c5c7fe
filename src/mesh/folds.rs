//! Finds where a closed mesh has passed through itself.
//!
//! A line through a sound solid enters and leaves it by turns. A grid of lines along one axis tries
//! that, and finds any fold or overlap that is wider than the grid's cells.

use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};

use super::{Bounds, Mesh};

impl Mesh {
    /// Whether some points are inside it more than once, as where its solids overlap.
    pub fn overlaps_itself(&self) -> bool {
        const LEAST_SIDE: usize = 192;
        let topology = self.topology();
        let triangles = topology
            .triangles
            .iter()
            .map(|&triangle| topology.corners(triangle));
        let find = || {
            !topology.is_convex()
                && windings(triangles, self.bounds, LEAST_SIDE).any(|winding| winding.abs() > 1)
        };
        // A mesh that deforms may do so at any moment, and looking each time would cost too much.
        self.transient || *topology.overlaps_itself.get_or_init(find)
    }
}

pub fn has_inverted_fold(triangles: impl Iterator<Item = [Vec3; 3]>, bounds: Bounds) -> bool {
    windings(triangles, bounds, 0).any(|winding| winding < 0)
}

/// For each triangle of a closed mesh, the least winding number that a line finds just behind it.
pub fn windings_behind(triangles: &[[Vec3; 3]], bounds: Bounds) -> Vec<Option<i8>> {
    let mut least = vec![None; triangles.len()];
    for turns in 0..3 {
        let turn = |point: Vec3| (0..turns).fold(point, |point, _| point.yzx());
        let turned = triangles.iter().map(|corners| corners.map(turn));
        let mut inside = 0i32;
        for (crossing, triangle) in crossings(
            turned,
            Bounds::around([bounds.min, bounds.max].map(turn)),
            0,
        ) {
            let before = inside;
            inside += if crossing.enters() { 1 } else { -1 };
            let behind = before.max(inside).clamp(i8::MIN.into(), i8::MAX.into()) as i8;
            let known = &mut least[triangle as usize];
            *known = Some(behind.min(known.unwrap_or(behind)));
        }
        // The other axes only serve to find all of a fold.
        if least.iter().flatten().all(|&behind| behind > 0) {
            break;
        }
    }
    least
}

/// The winding number after each crossing of each line, on a grid of at least `least_side` lines a side.
fn windings(
    triangles: impl Iterator<Item = [Vec3; 3]>,
    bounds: Bounds,
    least_side: usize,
) -> impl Iterator<Item = i32> {
    // Each line ends outside, so one running count serves them all.
    let crossings = crossings(triangles, bounds, least_side).into_iter();
    crossings.scan(0, |inside, (crossing, _)| {
        *inside += if crossing.enters() { 1 } else { -1 };
        Some(*inside)
    })
}

/// Where the grid's lines meet triangles, in order, each with the number of its triangle.
fn crossings(
    triangles: impl Iterator<Item = [Vec3; 3]>,
    bounds: Bounds,
    least_side: usize,
) -> Vec<(Crossing, u32)> {
    // There are several lines to a triangle.
    let side = (4 * triangles.size_hint().0.isqrt()).clamp(least_side, 512) as f64;
    // The odd offset keeps the lines off the edges of regular meshes.
    let offset = DVec3::new(0.414_213, 0.732_051, 0.0);
    let scale = side / bounds.size().as_dvec3().max(DVec3::splat(1e-30));
    let mut crossings = Vec::new();
    for (triangle, corners) in (0..).zip(triangles) {
        cross_lines(
            corners.map(|corner| (corner - bounds.min).as_dvec3() * scale + offset),
            |crossing| crossings.push((crossing, triangle)),
        );
    }
    crossings.sort_unstable_by_key(|(crossing, _)| crossing.0);
    crossings
}

/// The line, the depth and the direction in one number, which sorts far faster than three.
struct Crossing(u64);

impl Crossing {
    /// The depth is above -1, and the bits of positive floats sort as the floats do.
    fn new([x, y]: [u16; 2], depth: f32, enters: bool) -> Self {
        let depth = u64::from((depth + 1.0).to_bits());
        Self(u64::from(y) << 48 | u64::from(x) << 32 | depth << 1 | u64::from(enters))
    }

    fn enters(&self) -> bool {
        self.0 & 1 == 1
    }
}

/// Notes where the lines along Z through whole X and Y meet a triangle.
fn cross_lines([a, b, c]: [DVec3; 3], mut note: impl FnMut(Crossing)) {
    let (low, high) = (a.min(b).min(c).ceil(), a.max(b).max(c));
    for y in low.y as u16..=high.y as u16 {
        for x in low.x as u16..=high.x as u16 {
            let line = DVec2::new(x.into(), y.into());
            let weights = DVec3::from(
                [[b, c], [c, a], [a, b]]
                    .map(|[from, to]| (from.xy() - line).perp_dot(to.xy() - line)),
            );
            let enters = weights.max_element() < 0.0;
            if enters || weights.min_element() > 0.0 {
                let depth = weights.dot(DVec3::new(a.z, b.z, c.z)) / weights.element_sum();
                // Where two faces coincide, the line enters first.
                let depth = depth as f32 - if enters { 0.01 } else { 0.0 };
                note(Crossing::new([x, y], depth, enters));
            }
        }
    }
}
