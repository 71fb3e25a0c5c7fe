//! What a view's opaque triangles hide, found on the CPU before the frame is drawn.
//!
//! They are rasterised at the picture's own pixel centres, so walls that meet leave no crack, and a
//! gap that shows a pixel's centre is never closed. Leaving a triangle out only hides less.

use std::sync::Arc;

use glam::{Mat4, Vec2, Vec4Swizzles};

use super::depth_tiles::TileSize;
use super::drawn::LastMesh;
use super::footprint::{Footprint, ScreenTriangle};
use super::frustum::Frustum;
use super::pending::DepthRole;
use super::posed::{PosedObject, PosedShape};
use super::raster::{Large, Triangles};
use super::surface::SurfacePass;
use super::world::World;
use crate::plan::{Draw, Geometry, Rect, ViewId};
use crate::scene::Material;
use crate::state::{Cull, DepthBias};

/// A triangle that spans fewer pixels than this is no wall, and such an object hides nothing that matters.
const LEAST_SPAN: f32 = 16.0;
/// A mesh has no walls worth the search if it has more than one triangle for this many pixels.
const PIXELS_A_TRIANGLE: u64 = 4;
/// With more pixels than this in its box, a triangle is quicker to fill row by row.
const MOST_TRIED_PIXELS: f32 = 96.0;

/// Which of the occluders' triangles are rasterised.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Walls,
    /// The small ones too, so that a casing hides the parts inside it.
    Full,
}

/// The objects that hide all that is behind them. There are none if a pass may reveal it again.
pub fn occluders<'w, 'a>(world: &'w World<'a>) -> Vec<&'w PosedObject<'a>> {
    let mut passes = world.objects().flat_map(PosedObject::passes);
    if passes.any(|pass| DepthRole::of(&pass.state) == DepthRole::Ordered) {
        return Vec::new();
    }
    let is_plain = |object: &&PosedObject<'_>| {
        matches!(object.shape, PosedShape::Mesh(_))
            && !(object.is_operand || object.has_cutouts)
            && object.object.decal.is_none()
            && object.silhouette.is_none()
    };
    world.objects().filter(is_plain).collect()
}

/// For each tile of a rectangle, row by row, the farthest depth that can be seen there.
pub fn farthest_in_sight(
    occluders: &[&PosedObject<'_>],
    frustum: &Frustum,
    rect: Rect,
    tile: TileSize,
    detail: Detail,
) -> Vec<f32> {
    set_up_all(occluders, frustum, rect, detail).farthest(rect, tile, Vec2::splat(0.5))
}

fn set_up_all(
    occluders: &[&PosedObject<'_>],
    frustum: &Frustum,
    rect: Rect,
    detail: Detail,
) -> Triangles {
    let mut triangles = Triangles::default();
    for object in occluders {
        let seen = frustum.rect_of(&object.corners(), 1.0);
        let Some(own) = seen.filter(|own| {
            own.intersection(rect).is_some() && own.width.max(own.height) as f32 > LEAST_SPAN
        }) else {
            continue;
        };
        let mut draws = opaque_draws(object);
        if detail == Detail::Walls {
            draws.retain(|draw| draw.geometry.triangles() as u64 <= own.area() / PIXELS_A_TRIANGLE);
        }
        set_up(&draws, frustum, rect, detail, &mut triangles);
    }
    triangles
}

/// Whether occluders hide all of a rectangle beyond a distance from the camera.
pub fn is_hidden(
    occluders: &[&PosedObject<'_>],
    frustum: &Frustum,
    rect: Rect,
    distance: f32,
) -> bool {
    let depth = frustum.depth_at(distance);
    // Multisampling sees through slits that miss every centre, so its four usual samples are tried too.
    let samples = [
        [0.5, 0.5],
        [0.375, 0.125],
        [0.875, 0.375],
        [0.125, 0.625],
        [0.625, 0.875],
    ];
    let hides = |rect| {
        let walls = set_up_all(occluders, frustum, rect, Detail::Walls);
        let mut tiles = samples
            .into_iter()
            .flat_map(|sample| walls.farthest(rect, TileSize::COARSE, sample.into()));
        tiles.all(|farthest| farthest + 1e-6 < depth)
    };
    // One pixel usually shows at once that it is not.
    let middle = rect.min().midpoint(rect.max());
    !occluders.is_empty() && rect.crop(middle, middle + 0.5).is_some_and(hides) && hides(rect)
}

fn opaque_draws<'a>(object: &'a PosedObject<'a>) -> Vec<Draw> {
    let of_material = |material: &'a Arc<Material>| {
        let index = material.passes.iter().position(|pass| {
            pass.state.is_opaque()
                && pass.keeps_shape()
                && !pass.discards()
                && pass.state.depth_bias == DepthBias::default()
        })?;
        Some(SurfacePass::of_material(object, material, index).boundary_draws(ViewId(0)))
    };
    object
        .materials
        .iter()
        .filter_map(of_material)
        .flatten()
        .collect()
}

fn set_up(
    draws: &[Draw],
    frustum: &Frustum,
    rect: Rect,
    detail: Detail,
    triangles: &mut Triangles,
) {
    let mut projected = LastMesh::default();
    for draw in draws {
        let Geometry::Mesh { mesh, indices, .. } = &draw.geometry else {
            continue;
        };
        let model = Mat4::from(draw.model);
        let corners = projected.of(mesh, draw.model, || frustum.project(mesh, draw.model));
        let is_flipped = frustum.view.mirrored != (model.determinant() < 0.0);
        let clip_plane = model.transpose() * frustum.view.clip_planes[0];
        let is_culled = |area: f64| {
            draw.state.cull
                == if (area < 0.0) != is_flipped {
                    Cull::Front
                } else {
                    Cull::Back
                }
        };
        for triangle in mesh.triangles_in(indices.clone()) {
            let [a, b, c] = triangle.map(|index| corners[index as usize]);
            let heights = || {
                triangle
                    .map(|index| clip_plane.dot(mesh.vertices[index as usize].position.extend(1.0)))
            };
            let rows = match Footprint::of([a, b, c, c], rect) {
                Footprint::Outside => continue,
                Footprint::Unknown => [f32::MIN, f32::MAX],
                Footprint::Within { min, max, .. } => {
                    if detail == Detail::Walls && (max - min).max_element() < LEAST_SPAN {
                        continue;
                    }
                    let [a, b, c] = [a / a.w, b / b.w, c / c.w];
                    if is_culled((b - a).xy().perp_dot((c - a).xy()).into()) {
                        continue;
                    } else if (max - min + 1.0).element_product() <= MOST_TRIED_PIXELS
                        && heights().iter().all(|&height| height >= 0.0)
                    {
                        triangles.small.push([a.xyz(), b.xyz(), c.xyz()]);
                        continue;
                    }
                    [min.y, max.y]
                }
            };
            if let Some(own) = ScreenTriangle::of([a, b, c]).filter(|own| !is_culled(own.area)) {
                let ([u, v, w], depth) = (own.edges, own.depth);
                triangles.large.push(Large {
                    edges: [u, v, w, depth, own.across(heights())],
                    depth,
                    rows,
                });
            }
        }
    }
}
