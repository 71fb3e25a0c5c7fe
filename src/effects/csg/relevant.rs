//! The triangles of the other operands that may lie behind a candidate's. Only those count.

use glam::{Vec2, Vec4, Vec4Swizzles};

use super::triage::{self, MOST_TRIANGLES};
use crate::mesh::Bounds;
use crate::plan::Rect;
use crate::planner::{Bound, DepthTiles, Frustum, MeshInstance, TileGrid, TileSize};

/// Where some of an operand's triangles lie in a view.
pub struct Extent {
    /// The box is in the world.
    pub bounds: Bounds,
    pub tiles: DepthTiles,
}

/// The least and the greatest (pixel x, pixel y, depth) of each triangle of an operand.
pub struct Boxes(Vec<[Vec4; 2]>);

impl Extent {
    /// `None` if they are outside `rect`.
    pub fn of(
        frustum: &Frustum,
        operand: &MeshInstance,
        numbers: &[u32],
        mut rect: Rect,
    ) -> Option<Self> {
        let place = |index: u32| {
            operand
                .model
                .transform_point3(operand.mesh.vertices[index as usize].position)
        };
        let world = Vec::from_iter(triage::triangles(operand, numbers).flatten().map(place));
        let to_pixels = frustum.world_to_pixels();
        let corners = Vec::from_iter(world.iter().map(|point| to_pixels * point.extend(1.0)));
        if corners.iter().all(|corner| corner.z > 0.0) {
            let pixels = corners.iter().map(|corner| corner.xy() / corner.w);
            let (min, max) = pixels.fold((Vec2::MAX, Vec2::MIN), |(min, max), pixel| {
                (min.min(pixel), max.max(pixel))
            });
            rect = rect.crop(min - 1.0, max + 1.0)?;
        }
        let mut grid = TileGrid::new(rect, TileSize::COARSE, Bound::Nearest);
        corners
            .as_chunks()
            .0
            .iter()
            .for_each(|&triangle| grid.add_triangle(triangle));
        Some(Self {
            bounds: Bounds::around(world),
            tiles: grid.finish(),
        })
    }
}

impl Boxes {
    /// `None` where the whole mesh is to be counted.
    pub fn of(frustum: &Frustum, operand: &MeshInstance) -> Option<Self> {
        let triangles = operand.mesh.indices.as_chunks::<3>().0;
        if triangles.len() > MOST_TRIANGLES || !frustum.clears_near_plane(&operand.corners()) {
            return None;
        }
        let mut corners = frustum.project(&operand.mesh, operand.model);
        corners.iter_mut().for_each(|corner| *corner /= corner.w);
        let around = |&[a, b, c]: &[u32; 3]| {
            let (a, b, c) = (
                corners[a as usize],
                corners[b as usize],
                corners[c as usize],
            );
            [a.min(b).min(c), a.max(b).max(c)]
        };
        Some(Self(triangles.iter().map(around).collect()))
    }

    /// The numbers of the triangles that are not beside or wholly before all that is in the tiles.
    pub fn behind(&self, tiles: &DepthTiles) -> Vec<u32> {
        let (low, high) = (tiles.rect.min(), tiles.rect.max());
        let counts = |[min, max]: [Vec4; 2]| {
            Vec4::from((max.xy(), high))
                .cmpge(Vec4::from((low, min.xy())))
                .all()
                && !tiles.is_past(min.xy(), max.xy(), [min.z, max.z])
        };
        (0..)
            .zip(&self.0)
            .filter(|&(_, &own)| counts(own))
            .map(|(number, _)| number)
            .collect()
    }
}
