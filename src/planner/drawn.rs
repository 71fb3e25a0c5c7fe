//! Where the triangles of steps that are planned already lie in their view.

use glam::{Affine3A, Mat4, Vec4, Vec4Swizzles};

use super::encoder::Encoder;
use super::footprint::{Footprint, is_culled};
use super::frustum::Frustum;
use super::instance::{corners_of, plane_span};
use crate::mesh::{Bounds, Mesh};
use crate::plan::{Draw, Geometry, Program, Rect, Step};
use crate::state::{Cull, DepthBias};

/// Something that a step draws.
#[derive(Clone, Copy)]
pub enum Piece {
    /// It lies within a rectangle, between two depths.
    Span(Rect, [f32; 2]),
    /// The corners are as for [`Footprint::of`].
    Triangle([Vec4; 3]),
}

/// Takes steps of one view apart, as far as they reach a rectangle.
pub struct Drawn<'a> {
    /// It has looked at this many one by one.
    pub triangles: usize,
    encoder: &'a Encoder<'a>,
    rect: Rect,
    /// A mesh's box stands for it if it has more triangles than this.
    most_triangles: usize,
    projected: LastMesh<'a, Vec4>,
}

/// Something for each vertex of the last mesh, whose parts are drawn one after another and share it.
#[derive(Default)]
pub struct LastMesh<'a, T>(Option<(&'a Mesh, Affine3A, Vec<T>)>);

impl<'a, T> LastMesh<'a, T> {
    pub fn of(&mut self, mesh: &'a Mesh, model: Affine3A, find: impl FnOnce() -> Vec<T>) -> &[T] {
        (self.0).take_if(|(known, place, _)| !std::ptr::eq(*known, mesh) || *place != model);
        &self.0.get_or_insert_with(|| (mesh, model, find())).2
    }
}

impl<'a> Drawn<'a> {
    pub fn new(encoder: &'a Encoder<'a>, rect: Rect, most_triangles: usize) -> Self {
        Self {
            triangles: 0,
            encoder,
            rect,
            most_triangles,
            projected: LastMesh::default(),
        }
    }

    /// Gives `take` each piece of a step, with its vertices if it is one of the mesh's triangles. Back
    /// faces are left out if they are hidden.
    pub fn pieces(
        &mut self,
        step: &'a Step,
        hides_backs: bool,
        mut take: impl FnMut(Piece, Option<[u32; 3]>),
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
            _ => return take(Piece::Span(rect, [0.0, 1.0]), None),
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
            || indices.len() / 3 > self.most_triangles.min(own.area() as usize)
        {
            let distances = plane_span(frustum.forward, Bounds::transformed(bounds, &draw.model));
            let depths =
                distances.map(|distance| frustum.depth_at(distance.max(frustum.view.near)));
            return take(
                Piece::Span(own, if keeps_depth { depths } else { [0.0, 1.0] }),
                None,
            );
        }

        self.triangles += indices.len() / 3;
        let corners = (self.projected).of(mesh, draw.model, || frustum.project(mesh, draw.model));
        let (flips, mirror) = (
            self.encoder.plan.flips_winding(draw),
            frustum.view.clip_planes[0],
        );
        let mirror = Some(Mat4::from(draw.model).transpose() * mirror)
            .filter(|&plane| plane_span(plane, bounds)[0] < 0.0);
        let cull = if hides_backs {
            Cull::Back
        } else {
            draw.state.cull
        };
        for triangle @ &[a, b, c] in indices.as_chunks::<3>().0 {
            let own = [
                corners[a as usize],
                corners[b as usize],
                corners[c as usize],
            ];
            let is_clipped = |plane: Vec4| {
                triangle.iter().all(|&index| {
                    plane.dot(mesh.vertices[index as usize].position.extend(1.0)) < 0.0
                })
            };
            if is_culled(own, cull, flips) || mirror.is_some_and(is_clipped) {
                continue;
            }
            // With its depth clamped, what is before the near plane is drawn too.
            if draw.state.depth_clamp
                && !matches!(
                    Footprint::of([own[0], own[1], own[2], own[2]], rect),
                    Footprint::Within { .. }
                )
            {
                take(
                    Piece::Triangle(own.map(|corner| corner.with_z(0.0))),
                    Some(*triangle),
                );
            }
            take(Piece::Triangle(own), Some(*triangle));
        }
    }
}

/// The triangles of a draw of a mesh that it may not cull, and that may reach a rectangle.
pub fn triangles_in_sight(frustum: &Frustum, draw: &Draw, rect: Rect) -> Vec<[u32; 3]> {
    let Geometry::Mesh { mesh, indices, .. } = &draw.geometry else {
        return Vec::new();
    };
    let corners = frustum.project(mesh, draw.model);
    let flips = frustum.view.flips_winding(draw);
    let (low, high) = (rect.min() - 1.0, rect.max() + 1.0);
    let outcode = |corner: &Vec4| {
        let sides = Vec4::from((corner.xy() - low * corner.w, high * corner.w - corner.xy()));
        sides.cmplt(Vec4::ZERO).bitmask() as u8
    };
    let outcodes = Vec::from_iter(corners.iter().map(outcode));
    let mut triangles = mesh.triangles_in(indices.clone()).to_vec();
    let mut kept = 0;
    // Which way a triangle faces is hard to predict, so this takes no branch on it.
    for index in 0..triangles.len() {
        let triangle @ [a, b, c] = triangles[index];
        let (a, b, c) = (a as usize, b as usize, c as usize);
        triangles[kept] = triangle;
        let is_culled = is_culled([corners[a], corners[b], corners[c]], draw.state.cull, flips);
        kept += usize::from((outcodes[a] & outcodes[b] & outcodes[c] == 0) & !is_culled);
    }
    triangles.truncate(kept);
    triangles
}
