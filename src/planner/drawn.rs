//! Where the triangles of steps that are planned already lie in their view.

use glam::{Affine3A, Mat4, Vec4};

use super::depth_tiles::TileGrid;
use super::encoder::Encoder;
use super::frustum::Frustum;
use super::instance::{corners_of, plane_span};
use super::projected::Projected;
use crate::mesh::{Bounds, Mesh};
use crate::plan::{Draw, Geometry, Program, Rect, Step};
use crate::state::{Cull, DepthBias};

/// Puts steps of one view into a grid of tiles, as far as they reach a rectangle.
pub struct Drawn<'a> {
    /// It has looked at this many one by one.
    pub triangles: usize,
    /// A mesh's box stands for it if it has more triangles than this, or else than the box has pixels.
    pub most_triangles: Option<usize>,
    /// What lies beyond this depth may be left out.
    pub farthest: f32,
    encoder: &'a Encoder<'a>,
    rect: Rect,
    projected: LastMesh<'a, Projected>,
}

/// Something about the last mesh, whose parts are drawn one after another and share it.
pub struct LastMesh<'a, T>(Option<(&'a Mesh, Affine3A, T)>);

impl<T> Default for LastMesh<'_, T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<'a, T> LastMesh<'a, T> {
    pub fn of(&mut self, mesh: &'a Mesh, model: Affine3A, find: impl FnOnce() -> T) -> &T {
        (self.0).take_if(|(known, place, _)| !std::ptr::eq(*known, mesh) || *place != model);
        &self.0.get_or_insert_with(|| (mesh, model, find())).2
    }
}

impl<'a> Drawn<'a> {
    pub fn new(encoder: &'a Encoder<'a>, rect: Rect) -> Self {
        Self {
            triangles: 0,
            encoder,
            rect,
            most_triangles: None,
            farthest: f32::INFINITY,
            projected: LastMesh::default(),
        }
    }

    /// For one of its mesh's triangles, `wanted` says whether the grid is to have its front, and its back.
    pub fn add(
        &mut self,
        step: &'a Step,
        grid: &mut TileGrid,
        wanted: impl Fn([u32; 3]) -> [bool; 2],
    ) {
        let (frustum, Some(draw), Some(rect)) = (
            &self.encoder.frustum,
            step.draw(),
            step.scissor.intersection(self.rect),
        ) else {
            return;
        };

        let keeps_shape =
            !matches!(&draw.program, Program::Shader { program, .. } if !program.keeps_shape);
        let (mesh, indices, extrude) = match &draw.geometry {
            Geometry::Mesh {
                mesh,
                indices,
                extrude,
            } if keeps_shape => (
                mesh,
                &mesh.indices[indices.start as usize..indices.end as usize],
                *extrude,
            ),
            Geometry::Picked { mesh, indices } if keeps_shape => (
                mesh,
                &self.encoder.plan.indices[indices.start as usize..indices.end as usize],
                0.0,
            ),
            _ => return grid.add_span(rect.min(), rect.max(), [0.0, 1.0]),
        };
        let bounds = mesh.bounds.grown(extrude.abs());
        let Some(own) = frustum
            .rect_beyond(&corners_of(bounds, &draw.model), 0.0, 1.0)
            .and_then(|own| own.intersection(rect))
        else {
            return;
        };
        // A steep bias or a user's program may move the depth anywhere.
        let DepthBias { constant, slope } = draw.state.depth_bias;
        let keeps_depth = constant.abs() <= 32.0
            && slope.abs() <= 0.5
            && !matches!(draw.program, Program::Shader { .. });
        if !keeps_depth
            || extrude != 0.0
            || indices.len() / 3 > self.most_triangles.unwrap_or(own.area() as usize)
        {
            let distances = plane_span(frustum.forward, Bounds::transformed(bounds, &draw.model));
            let depths =
                distances.map(|distance| frustum.depth_at(distance.max(frustum.view.near)));
            return grid.add_span(
                own.min(),
                own.max(),
                if keeps_depth { depths } else { [0.0, 1.0] },
            );
        }

        self.triangles += indices.len() / 3;
        let project = || Projected::new(frustum, (mesh, draw.model), self.rect, self.farthest);
        let (projected, (flips, drawn)) = (
            self.projected.of(mesh, draw.model, project),
            sides_drawn(frustum, draw),
        );
        let mirror = Some(Mat4::from(draw.model).transpose() * frustum.view.clip_planes[0])
            .filter(|&plane| plane_span(plane, bounds)[0] < 0.0);
        for &triangle in indices.as_chunks::<3>().0 {
            let is_clipped = |plane: Vec4| {
                triangle.iter().all(|&index| {
                    plane.dot(mesh.vertices[index as usize].position.extend(1.0)) < 0.0
                })
            };
            if projected.is_outside(triangle) || mirror.is_some_and(is_clipped) {
                continue;
            }
            let ([front, back], wanted) = (projected.sides(triangle, flips), wanted(triangle));
            if !((front & drawn[0] & wanted[0]) | (back & drawn[1] & wanted[1])) {
                continue;
            } else if let Some(points) = projected.points(triangle) {
                grid.add_points(points);
                continue;
            }
            let corners = projected.corners(triangle);
            // With its depth clamped, what is before the near plane is drawn too.
            if draw.state.depth_clamp {
                grid.add_triangle(corners.map(|corner| corner.with_z(0.0)));
            }
            grid.add_triangle(corners);
        }
    }
}

/// Whether a draw turns its mesh's winding round, and whether it draws the mesh's fronts and its backs.
pub fn sides_drawn(frustum: &Frustum, draw: &Draw) -> (bool, [bool; 2]) {
    let mut drawn = [Cull::Front, Cull::Back].map(|cull| draw.state.cull != cull);
    if draw.inside_out {
        drawn.reverse();
    }
    (frustum.view.flips_winding(draw) != draw.inside_out, drawn)
}

/// The triangles of a draw of a mesh that it may not cull, and that may reach a rectangle.
pub fn triangles_in_sight(frustum: &Frustum, draw: &Draw, rect: Rect) -> Vec<[u32; 3]> {
    let Geometry::Mesh { mesh, indices, .. } = &draw.geometry else {
        return Vec::new();
    };
    let projected = Projected::new(frustum, (mesh, draw.model), rect, f32::INFINITY);
    let (flips, drawn) = sides_drawn(frustum, draw);
    let mut triangles = mesh.triangles_in(indices.clone()).to_vec();
    let mut kept = 0;
    // Which way a triangle faces is hard to predict, so this takes no branch on it.
    for index in 0..triangles.len() {
        let triangle = triangles[index];
        triangles[kept] = triangle;
        let [front, back] = projected.sides(triangle, flips);
        kept +=
            usize::from(!projected.is_outside(triangle) & ((front & drawn[0]) | (back & drawn[1])));
    }
    triangles.truncate(kept);
    triangles
}
