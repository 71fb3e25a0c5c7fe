//! How many layers of a mesh lie over each other in a view.

use glam::{Vec2, Vec3};

use super::frustum::Frustum;
use super::instance::{MeshInstance, plane_span};
use crate::mesh::{Sides, clip_polygon};
use crate::plan::Rect;

/// For each layer that some sides of some of a mesh's triangles may have in `rect`, the pixels that have it.
pub fn layer_rects(
    frustum: &Frustum,
    instance: &MeshInstance,
    triangles: &[[u32; 3]],
    sides: Sides,
    rect: Rect,
) -> Vec<Rect> {
    if instance.mesh.topology().is_convex() {
        return vec![rect; if sides == Sides::Both { 2 } else { 1 }];
    }
    // The GPU's rounding or its sample positions may add a sliver to the layers at any pixel.
    let deeper = winding_extents(&borders(frustum, instance, triangles, sides), rect).into_iter();
    [rect]
        .into_iter()
        .chain(deeper.filter_map(|[min, max]| rect.crop(min - 2.0, max + 3.0)))
        .collect()
}

/// Edges on the screen that wind round each pixel once for every layer over it.
fn borders(
    frustum: &Frustum,
    instance: &MeshInstance,
    triangles: &[[u32; 3]],
    sides: Sides,
) -> Vec<[Vec2; 2]> {
    let (mesh, eye, near_plane) = (
        &instance.mesh,
        instance.to_local(frustum.view.eye),
        frustum.near_plane(),
    );
    let place = |position| instance.model.transform_point3(position);
    let to_pixel = |point: Vec3| frustum.to_pixel(point.extend(1.0));
    if 3 * triangles.len() == mesh.indices.len() && plane_span(near_plane, instance.bounds)[0] > 0.0
    {
        let topology = mesh.topology();
        let on_screen =
            |ends: [u32; 2]| ends.map(|end| to_pixel(place(topology.positions[end as usize])));
        let edges = topology.silhouette(eye, sides).edges.into_iter();
        return edges
            .flat_map(|(ends, count)| std::iter::repeat_n(on_screen(ends), count as usize))
            .collect();
    }
    // The near plane or the triangles that are left out open new borders, so each triangle is taken by itself.
    let mut edges = Vec::new();
    for corners in triangles {
        let [a, b, c] = corners.map(|index| mesh.vertices[index as usize].position);
        let faces_eye = (b - a)
            .as_dvec3()
            .cross((c - a).as_dvec3())
            .dot((eye.truncate() - a * eye.w).as_dvec3())
            >= 0.0;
        if sides == Sides::Both || faces_eye == (sides == Sides::Front) {
            let kept = clip_polygon(
                &if faces_eye { [a, b, c] } else { [a, c, b] }.map(place),
                near_plane,
            );
            let sides = kept.iter().zip(kept.iter().cycle().skip(1));
            edges.extend(sides.map(|(&from, &to)| [from, to].map(to_pixel)));
        }
    }
    edges
}

/// The least and the greatest of the pixels whose centres have a winding number of 1 or more, of 2 or more, and so on.
fn winding_extents(edges: &[[Vec2; 2]], rect: Rect) -> Vec<[Vec2; 2]> {
    // (row, column, direction) of each place where an edge crosses a row of centres.
    let mut crossings = Vec::new();
    for &[from, to] in edges {
        let (top, bottom, direction) = if from.y < to.y {
            (from, to, 1)
        } else {
            (to, from, -1)
        };
        let row = |y: f32| (y - 0.5).ceil().clamp(rect.min().y, rect.max().y) as u32;
        crossings.extend((row(top.y)..row(bottom.y)).map(|row| {
            let x = top.x + (bottom.x - top.x) * (row as f32 + 0.5 - top.y) / (bottom.y - top.y);
            (
                row,
                (x - 0.5).ceil().clamp(rect.min().x, rect.max().x) as u32,
                direction,
            )
        }));
    }
    crossings.sort_unstable();
    let (mut winding, mut extents) = (0i32, Vec::new());
    for same_pixel in crossings.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        // The edges are closed, so each row ends on 0.
        let before = winding.unsigned_abs();
        winding += same_pixel.iter().map(|crossing| crossing.2).sum::<i32>();
        let (layers, pixel) = (
            before.max(winding.unsigned_abs()) as usize,
            Vec2::new(same_pixel[0].1 as f32, same_pixel[0].0 as f32),
        );
        extents.resize(extents.len().max(layers), [pixel; 2]);
        for [min, max] in &mut extents[..layers] {
            (*min, *max) = (min.min(pixel), max.max(pixel));
        }
    }
    extents
}
