//! What a view's large opaque triangles hide, found on the CPU before the frame is drawn.
//!
//! They are rasterised at the picture's own pixel centres, so walls that meet leave no crack, and a
//! gap that shows a pixel's centre is never closed. Leaving a triangle out only hides less.

use std::sync::Arc;

use glam::{DVec2, DVec3, Mat4, Vec4};

use super::depth_tiles::TileSize;
use super::footprint::{Footprint, Rows, ScreenTriangle};
use super::frustum::Frustum;
use super::pending::DepthRole;
use super::posed::{PosedObject, PosedShape};
use super::surface::SurfacePass;
use super::world::World;
use crate::plan::{Draw, Geometry, Rect, ViewId};
use crate::scene::Material;
use crate::state::{Cull, DepthBias};
use crate::threads;

/// A triangle that spans fewer pixels than this hides too little to pay for itself.
const LEAST_SPAN: f32 = 16.0;
/// A mesh has no such triangles worth the search if it has more than one for this many pixels.
const PIXELS_A_TRIANGLE: u64 = 4;

/// Each job rasterises this many rows of pixels, which are whole tiles.
const BAND: u32 = 16;

/// A triangle as functions of (x, y, 1) in the picture.
struct Setup {
    /// It covers the points where none of these is negative.
    edges: [DVec3; 5],
    depth: DVec3,
    rows: [f32; 2],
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
) -> Vec<f32> {
    farthest_at(
        &set_up_all(occluders, frustum, rect),
        (rect, tile),
        DVec2::splat(0.5),
    )
}

fn set_up_all(occluders: &[&PosedObject<'_>], frustum: &Frustum, rect: Rect) -> Vec<Setup> {
    let mut setups = Vec::new();
    for object in occluders {
        let seen = frustum.rect_of(&object.corners(), 1.0);
        let Some(own) = seen.filter(|own| {
            own.intersection(rect).is_some() && own.width.max(own.height) as f32 > LEAST_SPAN
        }) else {
            continue;
        };
        let mut draws = opaque_draws(object);
        draws.retain(|draw| draw.geometry.triangles() as u64 <= own.area() / PIXELS_A_TRIANGLE);
        set_up(&draws, frustum, rect, &mut setups);
    }
    setups
}

/// `sample` is the point of each pixel that is looked at.
fn farthest_at(setups: &[Setup], (rect, tile): (Rect, TileSize), sample: DVec2) -> Vec<f32> {
    let bands = rect.height.div_ceil(BAND) as usize;
    let spans = Vec::from_iter((setups.iter()).map(|setup| {
        Rows::new(
            setup.edges,
            rect.min().as_dvec2() + sample,
            1.0,
            rect.width - 1,
        )
    }));
    let work = setups.len() * bands + rect.area() as usize / 16;
    threads::map(bands, work, |band| {
        rasterise(setups, &spans, (rect, tile), band as u32 * BAND, sample)
    })
    .concat()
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
        let setups = set_up_all(occluders, frustum, rect);
        let mut tiles = samples
            .into_iter()
            .flat_map(|sample| farthest_at(&setups, (rect, TileSize::COARSE), sample.into()));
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

/// The draws are of one object.
fn set_up(draws: &[Draw], frustum: &Frustum, rect: Rect, setups: &mut Vec<Setup>) {
    let mut corners: Vec<Vec4> = Vec::new();
    for draw in draws {
        let Geometry::Mesh { mesh, indices, .. } = &draw.geometry else {
            continue;
        };
        let model = Mat4::from(draw.model);
        if corners.is_empty() {
            corners = frustum.project(mesh, draw.model);
        }
        let is_flipped = frustum.view.mirrored != (model.determinant() < 0.0);
        let clip_plane = model.transpose() * frustum.view.clip_planes[0];
        for triangle in mesh.triangles_in(indices.clone()) {
            let [a, b, c] = triangle.map(|index| corners[index as usize]);
            let rows = match Footprint::of([a, b, c, c], rect) {
                Footprint::Within { min, max, .. } if (max - min).max_element() >= LEAST_SPAN => {
                    [min.y, max.y]
                }
                Footprint::Unknown => [f32::MIN, f32::MAX],
                _ => continue,
            };
            let Some(own) = ScreenTriangle::of([a, b, c]) else {
                continue;
            };
            if draw.state.cull
                == if (own.area < 0.0) != is_flipped {
                    Cull::Front
                } else {
                    Cull::Back
                }
            {
                continue;
            }
            let ([u, v, w], depth) = (own.edges, own.depth);
            let heights = triangle
                .map(|index| clip_plane.dot(mesh.vertices[index as usize].position.extend(1.0)));
            setups.push(Setup {
                edges: [u, v, w, depth, own.across(heights)],
                depth,
                rows,
            });
        }
    }
}

/// The farthest depth in each tile of the band that starts so many rows into the rectangle.
fn rasterise(
    setups: &[Setup],
    spans: &[Rows<5>],
    (rect, tile): (Rect, TileSize),
    top: u32,
    sample: DVec2,
) -> Vec<f32> {
    let (width, bottom) = (rect.width as usize, rect.height.min(top + BAND));
    let mut pixels = vec![1.0f32; width * (bottom - top) as usize];
    let steps = Vec::from_iter((0..width).map(|step| step as f32));
    let origin = rect.min().as_dvec2() + sample;
    for (setup, spans) in setups.iter().zip(spans) {
        let [from, to] = setup.rows.map(|y| (y - rect.y as f32) as u32);
        for row in from.max(top)..to.saturating_add(1).min(bottom) {
            let Some([first, last]) = spans.span(row) else {
                continue;
            };
            let start = origin + DVec2::new(first.into(), row.into());
            let (nearest, slope) = (
                setup.depth.dot(start.extend(1.0)) as f32,
                setup.depth.x as f32,
            );
            let own =
                &mut pixels[(row - top) as usize * width..][first as usize..last as usize + 1];
            for (pixel, step) in own.iter_mut().zip(&steps) {
                let depth = nearest + slope * step;
                *pixel = if depth < *pixel { depth } else { *pixel };
            }
        }
    }
    let mut tiles = Vec::new();
    for rows in pixels.chunks_mut(width * tile.pixels() as usize) {
        let (columns, others) = rows.split_at_mut(width);
        for row in others.chunks_exact(width) {
            for (farthest, &depth) in columns.iter_mut().zip(row) {
                *farthest = if depth > *farthest { depth } else { *farthest };
            }
        }
        let farthest = |tile: &[f32]| {
            tile.iter()
                .fold(0.0, |most, &own| if own > most { own } else { most })
        };
        tiles.extend(columns.chunks(tile.pixels() as usize).map(farthest));
    }
    tiles
}
