//! Cuts closed, finite volumes by the slices of a beam.

use glam::{Mat4, Vec3, Vec4, Vec4Swizzles};
use rustc_hash::FxHashMap;

use super::coverage::RowSpans;
use super::volume::Volume;
use crate::mesh::{Silhouette, clip_polygon, loops};
use crate::planner::Frustum;

/// A line on a slice runs between two edges, each from its nearer vertex to its farther.
type Line = ([u32; 2], [u32; 2]);

/// Where one volume meets one slice.
pub struct Section {
    /// They are in the world, and wind round each point as often as the volume holds it.
    pub polygons: Vec<Vec<Vec3>>,
    pub spans: RowSpans,
}

/// One section for each of the slices' `distances` from the camera, which are in order. Only what
/// is on the positive side of the `limits` is kept.
pub fn cut(
    frustum: &Frustum,
    volume: &Volume<'_>,
    silhouette: &Silhouette,
    distances: &[f32],
    limits: &[Vec4],
) -> Vec<Option<Section>> {
    let model = Mat4::from(volume.caster.model);
    let (vertices, lists) = volume.closed_shape(silhouette);
    let ends = [model, volume.far_end * model];
    let world = Vec::from_iter(
        vertices
            .iter()
            .map(|vertex| ends[vertex.w as usize] * vertex.with_w(1.0)),
    );
    let height = |point: Vec4, distance: f32| frustum.forward.dot(point) - distance * point.w;
    // Each vertex lies beyond so many slices.
    let passed = Vec::from_iter(
        world
            .iter()
            .map(|&point| distances.partition_point(|&distance| height(point, distance) > 0.0)),
    );

    // A triangle leaves a line on a slice, from the edge by which it goes beyond it to the edge by which it returns.
    let mut lines = vec![Vec::new(); distances.len()];
    for &[a, b, c] in lists.iter().flat_map(|list| list.as_chunks().0) {
        let counts = [a, b, c].map(|corner| passed[corner as usize]);
        let (least, most) = (
            counts[0].min(counts[1]).min(counts[2]),
            counts[0].max(counts[1]).max(counts[2]),
        );
        for (slice, lines) in (least..most).zip(&mut lines[least..most]) {
            let is_beyond = |corner: u32| passed[corner as usize] > slice;
            let outward = |edges: [[u32; 2]; 3]| {
                edges
                    .into_iter()
                    .find(|&[from, to]| !is_beyond(from) && is_beyond(to))
            };
            lines.extend(outward([[a, b], [b, c], [c, a]]).zip(outward([[b, a], [c, b], [a, c]])));
        }
    }

    let (to_pixels, is_mirrored) = (frustum.world_to_pixels(), model.determinant() < 0.0);
    // Rasterisers lose triangles that reach far beyond the screen.
    let sides = [&frustum.planes(2.0)[..4], limits].concat();
    let section = |(lines, &distance): (Vec<Line>, &f32)| {
        let (mut numbers, mut points) = (
            FxHashMap::with_capacity_and_hasher(lines.len(), Default::default()),
            Vec::new(),
        );
        let mut number = |edge: [u32; 2]| {
            *numbers.entry(edge).or_insert_with(|| {
                let [from, to] = edge.map(|corner| world[corner as usize]);
                let point = from * height(to, distance) - to * height(from, distance);
                points.push(point.xyz() / point.w);
                points.len() as u32 - 1
            })
        };
        let ordered = lines.iter().map(|&(first, second)| {
            if is_mirrored {
                [second, first]
            } else {
                [first, second]
            }
        });
        let edges = Vec::from_iter(ordered.map(|[from, to]| [number(from), number(to)]));
        let mut spans = (!edges.is_empty()).then(|| RowSpans::new(volume.rect))?;
        let place = |corners: Vec<u32>| {
            let mut polygon =
                Vec::from_iter(corners.into_iter().map(|corner| points[corner as usize]));
            for &side in &sides {
                if polygon
                    .iter()
                    .any(|corner| side.dot(corner.extend(1.0)) <= 0.0)
                {
                    polygon = clip_polygon(&polygon, side);
                }
            }
            let pixels = Vec::from_iter(
                polygon
                    .iter()
                    .map(|&corner| to_pixels.project_point3(corner).truncate()),
            );
            pixels
                .iter()
                .zip(pixels.iter().cycle().skip(1))
                .for_each(|(&from, &to)| spans.add_edge(from, to));
            polygon
        };
        let polygons = loops(&edges).into_iter().map(place).collect();
        Some(Section { polygons, spans })
    };
    lines.into_iter().zip(distances).map(section).collect()
}
