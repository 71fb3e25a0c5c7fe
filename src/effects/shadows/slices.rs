//! Sorts a closed volume's triangles by the slices of a beam that they lie between.

use std::ops::Range;

use glam::{Mat4, Vec4, Vec4Swizzles};

use super::coverage::RowSpans;
use super::shape;
use super::volume::Volume;
use crate::error::Result;
use crate::mesh::Silhouette;

use crate::planner::Encoder;

/// What one volume has at one slice.
pub struct Slice {
    /// These triangles reach between it and the next farther one.
    pub behind: Range<u32>,
    /// The volume's section on the slice lies within these.
    pub section: Option<RowSpans>,
}

/// `distances` are those of the slices from the camera, nearest first.
pub fn sort(
    encoder: &mut Encoder<'_>,
    volume: &Volume<'_>,
    silhouette: &Silhouette,
    distances: &[f32],
) -> Result<Vec<Slice>> {
    let (frustum, model) = (encoder.frustum, Mat4::from(volume.caster.model));
    let (vertices, lists) = volume.closed_shape(silhouette);
    let ends = [model, volume.far_end * model];
    let world = Vec::from_iter(
        vertices
            .iter()
            .map(|vertex| ends[vertex.w as usize] * vertex.with_w(1.0)),
    );
    // Each vertex is surely beyond the first so many slices, and surely before all but the second.
    let passed = Vec::from_iter(world.iter().map(|&point| {
        let (height, slack) = (
            frustum.forward.dot(point),
            1e-5 * frustum.forward.abs().dot(point.abs()),
        );
        [-slack, slack]
            .map(|slack| distances.partition_point(|distance| distance * point.w < height + slack))
    }));

    let to_pixels = frustum.world_to_pixels();
    let mut behind = vec![Vec::new(); distances.len()];
    let mut sections = vec![None; distances.len()];
    for &triangle in lists.iter().flat_map(|list| list.as_chunks::<3>().0) {
        let [a, b, c] = triangle.map(|corner| passed[corner as usize]);
        let (least, most) = (a[0].min(b[0]).min(c[0]), a[1].max(b[1]).max(c[1]));
        for list in &mut behind[least.saturating_sub(1)..most] {
            list.extend(triangle);
        }
        let corners = triangle.map(|corner| world[corner as usize]);
        for (&distance, section) in distances[least..most]
            .iter()
            .zip(&mut sections[least..most])
        {
            let ends =
                crossings(corners, frustum.plane_at(distance)).map(|point| to_pixels * point);
            let mut ends = ends.map(|end| end.xy() / end.w.max(1e-20));
            if let Some((from, to)) = ends.next().zip(ends.next()) {
                section
                    .get_or_insert_with(|| RowSpans::new(volume.rect))
                    .add_edge(from, to);
            }
        }
    }
    let [all] = shape::add_to_plan(encoder, &vertices, [&behind.concat()])?;
    let mut next = all.start;
    let slice = |(list, section): (&Vec<u32>, Option<RowSpans>)| {
        next += list.len() as u32;
        Slice {
            behind: next - list.len() as u32..next,
            section,
        }
    };
    Ok(behind.iter().zip(sections).map(slice).collect())
}

/// The points where a triangle's edges pass through a plane.
fn crossings([a, b, c]: [Vec4; 3], plane: Vec4) -> impl Iterator<Item = Vec4> {
    [[a, b], [b, c], [c, a]]
        .into_iter()
        .filter_map(move |[from, to]| {
            let (start, end) = (plane.dot(from), plane.dot(to));
            ((start > 0.0) != (end > 0.0)).then(|| from.lerp(to, start / (start - end)))
        })
}
