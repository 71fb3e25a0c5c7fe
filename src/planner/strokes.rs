//! A mesh's edges as lines of even width on the screen.

use std::ops::Range;

use glam::{Affine3A, Vec3, Vec4};

use super::encoder::Encoder;
use super::instance::MeshInstance;
use crate::plan::{Draw, Geometry, Program, display_exact};
use crate::state::RenderState;

/// A line on a surface is pulled this many radii toward the camera, or the surface would hide half of it.
const PULL: f32 = 4.0;

/// Covers the pixels within `radius` of each edge, which is a pair of the mesh's welded positions.
/// `None` if no edge is in sight.
pub fn along(
    encoder: &mut Encoder<'_>,
    instance: &MeshInstance,
    edges: impl Iterator<Item = [u32; 2]>,
    radius: f32,
    color: Vec4,
    state: RenderState,
) -> Option<Draw> {
    let points = ends(encoder, instance, edges, radius, PULL)?;
    let geometry = Geometry::Strokes { points, radius };
    Some(Draw::new(
        encoder.view,
        Affine3A::IDENTITY,
        geometry,
        Program::Flat(display_exact(color)),
        state,
    ))
}

/// The plan's points for the strokes of [`along`], pulled `pull` radii toward the camera.
pub fn ends(
    encoder: &mut Encoder<'_>,
    instance: &MeshInstance,
    edges: impl Iterator<Item = [u32; 2]>,
    radius: f32,
    pull: f32,
) -> Option<Range<u32>> {
    let (frustum, points) = (encoder.frustum, &mut encoder.plan.points);
    let (positions, planes) = (
        &instance.mesh.topology().positions,
        frustum.planes(radius + 2.0),
    );
    // The shader finds a stroke's ends at an even index.
    points.resize(points.len().next_multiple_of(2), Vec4::ZERO);
    let start = points.len();
    for edge in edges {
        let ends = edge.map(|index| instance.model.transform_point3(positions[index as usize]));
        for end in clip_line(ends, &planes).into_iter().flatten() {
            let distance = frustum.forward.dot(end.extend(1.0)).max(frustum.view.near);
            let pull =
                (pull * radius * frustum.pixel_size_at(distance)).min(instance.bounds.radius());
            let depth = frustum.depth_at((distance - pull).max(frustum.view.near));
            points.push(frustum.to_pixel(end.extend(1.0)).extend(depth).extend(0.0));
        }
    }
    (points.len() > start).then_some(start as u32..points.len() as u32)
}

/// As [`along`], for lines in the world whose strokes are not tested for depth.
pub fn on_screen(
    encoder: &mut Encoder<'_>,
    lines: impl Iterator<Item = [Vec3; 2]>,
    radius: f32,
    color: Vec4,
    state: RenderState,
) -> Option<Draw> {
    let (frustum, points) = (encoder.frustum, &mut encoder.plan.points);
    points.resize(points.len().next_multiple_of(2), Vec4::ZERO);
    let (start, planes) = (points.len(), frustum.planes(radius + 2.0));
    let ends = lines.filter_map(|ends| clip_line(ends, &planes)).flatten();
    points.extend(ends.map(|end| frustum.to_pixel(end.extend(1.0)).extend(0.5).extend(0.0)));
    let geometry = Geometry::Strokes {
        points: start as u32..points.len() as u32,
        radius,
    };
    let program = Program::Flat(display_exact(color));
    (points.len() > start)
        .then(|| Draw::new(encoder.view, Affine3A::IDENTITY, geometry, program, state))
}

/// The part of a line on the positive side of every plane.
fn clip_line([start, end]: [Vec3; 2], planes: &[Vec4]) -> Option<[Vec3; 2]> {
    let (mut from, mut to) = (0.0f32, 1.0f32);
    for plane in planes {
        let (first, second) = (plane.dot(start.extend(1.0)), plane.dot(end.extend(1.0)));
        match (first < 0.0, second < 0.0) {
            (true, true) => return None,
            (true, false) => from = from.max(first / (first - second)),
            (false, true) => to = to.min(first / (first - second)),
            (false, false) => {}
        }
    }
    (from <= to).then(|| [start.lerp(end, from), start.lerp(end, to)])
}
