//! How many layers of one side of a mesh lie over each other in a view.

use glam::Vec2;

use crate::effects::painter::Painter;
use crate::effects::stage::{Placed, plane_span};
use crate::error::Result;
use crate::mesh::{Sides, clip_triangle};
use crate::plan::Rect;
use crate::state::Face;

/// The stencil values that pick each layer, or a single `None` for a convex mesh.
pub fn of(
    painter: &Painter<'_>,
    operand: &Placed<'_>,
    face: Face,
    rect: Rect,
) -> Result<Vec<Option<u8>>> {
    if operand.object.mesh.topology().is_convex() {
        return Ok(vec![None]);
    }
    // One more, for the slivers that the GPU's rounding or its sample positions may add.
    let count = deepest_winding(&borders(painter, operand, face), rect) + 1;
    let too_many = |_| {
        let name = &operand.object.name;
        painter.fault(format!("the operand \"{name}\" is {count} layers deep in this view, and the stencil counts to 255"))
    };
    Ok((0..u8::try_from(count).map_err(too_many)?)
        .map(Some)
        .collect())
}

/// Edges on the screen that wind round each pixel once for every layer over it.
fn borders(painter: &Painter<'_>, operand: &Placed<'_>, face: Face) -> Vec<[Vec2; 2]> {
    let (sight, topology) = (&painter.sight, operand.object.mesh.topology());
    let (eye, near_plane) = (operand.to_local(sight.view.eye), sight.near_plane());
    let place = |position| operand.model.transform_point3(position);
    let to_pixel = |point: glam::Vec3| sight.to_pixel(point.extend(1.0));
    if plane_span(near_plane, operand.bounds)[0] > 0.0 {
        let edges = topology
            .silhouette(
                eye,
                if face == Face::Front {
                    Sides::Front
                } else {
                    Sides::Back
                },
            )
            .edges;
        let on_screen =
            |ends: [u32; 2]| ends.map(|end| to_pixel(place(topology.positions[end as usize])));
        return edges
            .into_iter()
            .flat_map(|(ends, count)| std::iter::repeat_n(on_screen(ends), count as usize))
            .collect();
    }
    // The near plane opens new borders, so each triangle is taken by itself.
    let mut edges = Vec::new();
    for (&triangle, faces_eye) in topology.triangles.iter().zip(topology.facing(eye)) {
        if faces_eye == (face == Face::Front) {
            let kept = clip_triangle(topology.corners(triangle).map(place), near_plane);
            edges.extend(
                kept.iter()
                    .zip(kept.iter().cycle().skip(1))
                    .map(|(&from, &to)| [from, to].map(to_pixel)),
            );
        }
    }
    edges
}

/// The greatest winding number at a pixel's centre.
fn deepest_winding(edges: &[[Vec2; 2]], rect: Rect) -> u32 {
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
    let mut winding = 0i32;
    let after = |same_pixel: &[(u32, u32, i32)]| {
        // The edges are closed, so each row ends on 0.
        winding += same_pixel.iter().map(|crossing| crossing.2).sum::<i32>();
        winding.unsigned_abs()
    };
    crossings
        .chunk_by(|a, b| (a.0, a.1) == (b.0, b.1))
        .map(after)
        .max()
        .unwrap_or(0)
}
