//! Finds the patches of casters that lie wholly in other patches' shadows, as the inner parts of a
//! machine do. Their volumes add nothing (Lloyd and others, CC Shadow Volumes, 2004).

use glam::{Mat3, Mat4, Vec3, Vec4, Vec4Swizzles};

use super::light_grid::{Cells, LightGrid};
use crate::mesh::{Bounds, Patch, Patches, Silhouette, Topology};
use crate::planner::{MeshInstance, plane_span};

/// A single view has this many cells a side, and each of the six round a light has that many.
const CELLS: [u32; 2] = [256, 96];
/// A patch that spans fewer cells than this either way can block too few to be worth adding.
const LEAST_SPAN: f32 = 4.0;
/// One view is enough if the casters are within this tangent of its axis.
const WIDEST: f32 = 2.0;

/// For each caster, the weights of its silhouette less those patches, or `None` if it has none of them.
pub fn remove(casters: &[(&MeshInstance, &Silhouette)], light: Vec4) -> Vec<Option<Vec<i8>>> {
    let patches = Vec::from_iter(
        (casters.iter()).map(|(caster, own)| caster.mesh.topology().patches(&own.weights)),
    );
    let mut is_lit = Vec::from_iter(patches.iter().map(|own| vec![false; own.iter().count()]));
    let (views, cells) = views(
        casters
            .iter()
            .flat_map(|(caster, _)| caster.corners())
            .map(Vec4::truncate),
        light,
    );
    for view in views {
        let mut grid = LightGrid::new(cells);
        let seen = Vec::from_iter(
            (casters.iter().zip(&patches))
                .map(|((caster, _), patches)| Seen::of(caster, patches, view, cells)),
        );
        seen.iter().for_each(|own| own.add_to(&mut grid));
        for (own, is_lit) in seen.iter().zip(&mut is_lit) {
            own.find_lit(&grid, is_lit);
        }
    }
    let lessen = |((&(_, whole), patches), is_lit): (
        (&(&MeshInstance, &Silhouette), &Patches),
        &Vec<bool>,
    )| {
        is_lit.contains(&false).then(|| {
            let mut weights = whole.weights.clone();
            for (patch, _) in patches.iter().zip(is_lit).filter(|(_, is_lit)| !**is_lit) {
                patch
                    .triangles
                    .iter()
                    .for_each(|&triangle| weights[triangle as usize] = 0);
            }
            weights
        })
    };
    casters
        .iter()
        .zip(&patches)
        .zip(&is_lit)
        .map(lessen)
        .collect()
}

/// A caster in one view from the light.
struct Seen<'a> {
    topology: &'a Topology,
    corners: Vec<Vec4>,
    /// Each patch in the view comes with its number, and with its box unless it reaches behind the light.
    patches: Vec<(usize, Patch<'a>, Option<[Vec4; 2]>)>,
}

impl<'a> Seen<'a> {
    fn of(caster: &'a MeshInstance, patches: &'a Patches, view: Mat4, cells: Cells) -> Self {
        let (topology, to_cells) = (caster.mesh.topology(), view * Mat4::from(caster.model));
        let corners = Vec::from_iter(
            topology
                .positions
                .iter()
                .map(|position| to_cells * position.extend(1.0)),
        );
        let side = cells.0 as f32;
        let in_view = |(number, patch): (usize, Patch<'a>)| {
            let (mut min, mut max, mut inside) = (Vec4::MAX, Vec4::MIN, Vec4::MIN);
            for &corner in patch
                .triangles
                .iter()
                .flat_map(|&triangle| &topology.triangles[triangle as usize])
            {
                let corner = corners[corner as usize];
                let point = (corner / corner.w).with_w(corner.z.min(corner.w));
                (min, max) = (min.min(point), max.max(point));
                inside = inside.max(Vec4::from((corner.xy(), side * corner.w - corner.xy())));
            }
            (inside.min_element() >= 0.0)
                .then(|| (number, patch, (min.w > 0.0).then_some([min, max])))
        };
        let patches = patches.iter().enumerate().filter_map(in_view).collect();
        Self {
            topology,
            corners,
            patches,
        }
    }

    fn triangles(&self, patch: Patch<'a>) -> impl Iterator<Item = [Vec4; 3]> {
        patch.triangles.iter().map(|&triangle| {
            let [a, b, c] = self.topology.triangles[triangle as usize];
            [
                self.corners[a as usize],
                self.corners[b as usize],
                self.corners[c as usize],
            ]
        })
    }

    fn add_to(&self, grid: &mut LightGrid) {
        for &(_, patch, extent) in &self.patches {
            let may_block = |[min, max]: [Vec4; 2]| {
                (max - min).xy().min_element() >= LEAST_SPAN
                    && !grid.hides_span(min.xy(), max.xy(), min.z)
            };
            if extent.is_none_or(may_block) {
                let border =
                    (patch.border.iter()).map(|ends| ends.map(|end| self.corners[end as usize]));
                grid.add_patch(self.triangles(patch), border);
            }
        }
    }

    fn find_lit(&self, grid: &LightGrid, is_lit: &mut [bool]) {
        for &(number, patch, extent) in &self.patches {
            is_lit[number] = is_lit[number]
                || !(extent.is_some_and(|[min, max]| grid.hides_span(min.xy(), max.xy(), min.z))
                    || self.triangles(patch).all(|triangle| grid.hides(triangle)));
        }
    }
}

/// Matrices that take the world to cells and depths, and between them see the hull of some points.
fn views(points: impl Iterator<Item = Vec3> + Clone, light: Vec4) -> (Vec<Mat4>, Cells) {
    let bounds = Bounds::around(points.clone());
    let origin = if light.w == 0.0 {
        bounds.center()
    } else {
        light.truncate()
    };
    let facing = |axis: Vec3| {
        let (right, up) = axis.any_orthonormal_pair();
        let turn = Mat4::from_mat3(Mat3::from_cols(right, up, axis).transpose());
        let to_view = turn * Mat4::from_translation(-origin);
        let [nearest, farthest] = plane_span(to_view.row(2), bounds);
        // Nearer points than this all get the least depth, and nothing hides them.
        let near = (0.9 * nearest).max(0.02 * farthest);
        let [depth, w] = match light.w == 0.0 {
            true => [
                Vec4::new(0.0, 0.0, 1.0, -2.0 * nearest) / (4.0 * bounds.radius()),
                Vec4::W,
            ],
            false => [Vec4::new(0.0, 0.0, 1.0, -near), Vec4::Z],
        };
        Mat4::from_cols(Vec4::X, Vec4::Y, depth, w).transpose() * to_view
    };
    let fitted = |view: Mat4, window: Bounds, cells: Cells| {
        let window = window.grown(0.01 * window.radius());
        let scale = (cells.0 as f32 / window.size()).with_z(1.0);
        Mat4::from_scale(scale) * Mat4::from_translation(-window.min.with_z(0.0)) * view
    };
    let [one, six] = CELLS.map(Cells);
    let view = facing((bounds.center() * light.w - light.truncate()).normalize_or(Vec3::Y));
    let seen = points.map(|point| view * point.extend(1.0));
    if light.w == 0.0
        || seen
            .clone()
            .all(|point| point.xy().abs().max_element() < WIDEST * point.w)
    {
        let window = Bounds::around(seen.map(|point| (point.xy() / point.w).extend(0.0)));
        return (vec![fitted(view, window, one)], one);
    }
    let window = Bounds::around([Vec3::new(-1.0, -1.0, 0.0), Vec3::new(1.0, 1.0, 0.0)]);
    let axes = Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
    (
        axes.map(|axis| fitted(facing(axis), window, six)).collect(),
        six,
    )
}
