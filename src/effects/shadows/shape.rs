//! The vertices and triangles of one shadow volume, on their way into the plan.

use std::ops::Range;

use glam::{Mat4, Vec2, Vec4, Vec4Swizzles};

use crate::error::Result;
use crate::mesh::{Silhouette, Topology, winding_triangles};
use crate::plan::Rect;
use crate::planner::Encoder;

/// A gigabyte of indices.
const MOST_INDICES: usize = 1 << 28;

/// Which end of the ray through one of a caster's positions a vertex is at.
#[derive(Clone, Copy)]
pub enum End {
    Near,
    Far,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FarCap {
    /// The caster's triangles.
    Triangles,
    /// The silhouette's loops, filled. They wind round each point as often as the triangles would.
    Loops,
}

/// Its lists of triangles all face outward, and number its own vertices.
pub struct ShapeBuilder<'a> {
    topology: &'a Topology,
    pub vertices: Vec<Vec4>,
    /// Each position has the numbers of its two vertices plus 1, or 0 while it has none.
    numbers: Vec<[u32; 2]>,
}

impl<'a> ShapeBuilder<'a> {
    pub fn new(topology: &'a Topology) -> Self {
        Self {
            topology,
            vertices: Vec::new(),
            numbers: vec![[0; 2]; topology.positions.len()],
        }
    }

    pub fn vertex(&mut self, position: u32, end: End) -> u32 {
        let number = &mut self.numbers[position as usize][end as usize];
        if *number == 0 {
            self.vertices
                .push(self.topology.positions[position as usize].extend(end as u8 as f32));
            *number = self.vertices.len() as u32;
        }
        *number - 1
    }

    /// The two triangles of a side that spans these shares of its length. A ray that two sides
    /// share keeps the longer span, and one that has a vertex already keeps that.
    pub fn clamped_side(&mut self, ends: [u32; 2], [start, end]: [f32; 2]) -> [u32; 6] {
        let [from, to] = ends.map(|position| {
            let is_new = self.numbers[position as usize].map(|number| number == 0);
            let [near, far] = [End::Near, End::Far].map(|end| self.vertex(position, end));
            let [first, last] = self
                .vertices
                .get_disjoint_mut([near as usize, far as usize])
                .expect("they are two");
            first.w = if is_new[0] { start } else { first.w.min(start) };
            last.w = if is_new[1] { end } else { last.w.max(end) };
            [near, far]
        });
        [to[0], from[0], from[1], to[0], from[1], to[1]]
    }

    /// Whole sides on silhouette edges.
    pub fn sides(&mut self, edges: &[([u32; 2], u32)]) -> Vec<u32> {
        let mut indices = Vec::with_capacity(edges.len() * 9);
        for &(ends, multiplicity) in edges {
            (0..multiplicity).for_each(|_| indices.extend(self.clamped_side(ends, [0.0, 1.0])));
        }
        indices
    }

    /// The cap of [`FarCap::Loops`], less the triangles that `is_wanted` refuses by their positions.
    pub fn far_loops(
        &mut self,
        silhouette: &Silhouette,
        is_wanted: impl Fn([u32; 3]) -> bool,
    ) -> Vec<u32> {
        let loops = silhouette.loops();
        let (positions, numbers) = (
            loops.concat(),
            winding_triangles(loops, 0, |position| {
                self.topology.positions[position as usize]
            }),
        );
        let turned = (numbers.as_chunks().0.iter())
            .map(|&[a, b, c]| [a, c, b].map(|number| positions[number as usize]));
        let wanted = turned.filter(|&triangle| is_wanted(triangle)).flatten();
        wanted
            .map(|position| self.vertex(position, End::Far))
            .collect()
    }

    /// The sides with the far cap, and the near cap.
    pub fn closed(&mut self, silhouette: &Silhouette, far_cap: FarCap) -> [Vec<u32>; 2] {
        let (all, weights) = (0..silhouette.weights.len() as u32, &silhouette.weights);
        let mut body = self.sides(&silhouette.edges);
        body.extend(match far_cap {
            FarCap::Triangles => self.cap(all.clone(), weights, End::Far),
            FarCap::Loops => self.far_loops(silhouette, |_| true),
        });
        [body, self.cap(all, weights, End::Near)]
    }

    /// A cap of those among some triangles that have a weight.
    pub fn cap(
        &mut self,
        triangles: impl Iterator<Item = u32>,
        weights: &[i8],
        end: End,
    ) -> Vec<u32> {
        let mut indices = Vec::new();
        for triangle in triangles
            .map(|triangle| triangle as usize)
            .filter(|&triangle| weights[triangle] != 0)
        {
            let [a, b, c] = self.topology.triangles[triangle];
            let keeps_order = (weights[triangle] > 0) == matches!(end, End::Near);
            let corners = if keeps_order { [a, b, c] } else { [a, c, b] };
            indices.extend(corners.map(|position| self.vertex(position, end)));
        }
        indices
    }
}

/// The pixels of `within` that triangles on these vertices may cover. The matrices take the two ends
/// of a ray to the picture.
pub fn rect_of(vertices: &[Vec4], [near, far]: [Mat4; 2], within: Rect) -> Option<Rect> {
    let (mut min, mut max) = (Vec2::MAX, Vec2::MIN);
    for vertex in vertices {
        let point = (near * vertex.with_w(1.0)).lerp(far * vertex.with_w(1.0), vertex.w);
        if point.z <= 0.0 || point.w <= 0.0 {
            return Some(within);
        }
        (min, max) = (min.min(point.xy() / point.w), max.max(point.xy() / point.w));
    }
    within.crop(min - 1.0, max + 1.0)
}

/// Puts vertices and their lists of triangles into the plan, and returns where the lists are.
pub fn add_to_plan<const N: usize>(
    encoder: &mut Encoder<'_>,
    vertices: &[Vec4],
    lists: [&[u32]; N],
) -> Result<[Range<u32>; N]> {
    if encoder.plan.indices.len() + lists.iter().map(|list| list.len()).sum::<usize>()
        > MOST_INDICES
    {
        let cause = format!(
            "a frame's shadow volumes have more than {} triangles: use fewer lights or samples",
            MOST_INDICES / 3
        );
        return Err(encoder.fault(cause).into());
    }
    let plan = &mut *encoder.plan;
    let first = plan.vertices.len() as u32;
    plan.vertices.extend_from_slice(vertices);
    Ok(lists.map(|list| {
        let start = plan.indices.len() as u32;
        plan.indices.extend(list.iter().map(|index| index + first));
        start..plan.indices.len() as u32
    }))
}
