//! The receivers that are large in the picture and have few triangles, so that their pixels are cheap to mark.

use std::ops::Range;
use std::sync::Arc;

use glam::Vec3;

use super::mask::Receivers;
use crate::mesh::{Bounds, Mesh};
use crate::plan::{Draw, Geometry, Label, Rect};
use crate::planner::{Encoder, PendingStep};
use crate::state::{Compare, Stencil};

/// More triangles than this would take longer to mark than the sides that it saves.
const MOST_TRIANGLES: usize = 512;

/// Some of the triangles of a step.
#[derive(Clone)]
pub struct Scenery<'a> {
    pub step: &'a PendingStep,
    pub draw: &'a Draw,
    pub mesh: &'a Arc<Mesh>,
    pub indices: Range<u32>,
    pub bounds: Bounds,
    pub rect: Rect,
}

impl<'a> Scenery<'a> {
    /// Each has all of its step's triangles.
    pub fn among(encoder: &Encoder<'_>, receivers: &Receivers<'a>) -> Vec<Self> {
        let of_step = |&step: &&'a PendingStep| {
            let (draw, bounds) = (step.draw()?, step.receiver?.bounds?);
            let Geometry::Mesh {
                mesh,
                indices,
                extrude: 0.0,
            } = &draw.geometry
            else {
                return None;
            };
            if indices.len() > 3 * MOST_TRIANGLES || draw.at_scratch_depth {
                return None;
            }
            let rect = large_rect(encoder, receivers, bounds)?;
            Some(Self {
                step,
                draw,
                mesh,
                indices: indices.clone(),
                bounds,
                rect,
            })
        };
        receivers.steps.iter().filter_map(of_step).collect()
    }

    /// The corners are in the world.
    pub fn corners(&self, triangle: [u32; 3]) -> [Vec3; 3] {
        triangle.map(|index| {
            (self.draw.model).transform_point3(self.mesh.vertices[index as usize].position)
        })
    }

    /// Fewer of its triangles, if they are large too.
    pub fn part(
        &self,
        encoder: &Encoder<'_>,
        receivers: &Receivers<'_>,
        indices: Range<u32>,
    ) -> Option<Self> {
        let triangles = self.mesh.triangles_in(indices.clone()).iter();
        let bounds = Bounds::around(triangles.flat_map(|&triangle| self.corners(triangle)));
        let rect = large_rect(encoder, receivers, bounds)?;
        Some(Self {
            indices,
            bounds,
            rect,
            ..*self
        })
    }

    /// Sets a stencil bit on the pixels of some of its triangles, within a rectangle.
    pub fn mark(
        &self,
        encoder: &mut Encoder<'_>,
        (purpose, geometry): (&'static str, Geometry),
        bit: u8,
        rect: Rect,
    ) {
        let Some(rect) = rect.intersection(self.rect) else {
            return;
        };
        let draw = Draw {
            geometry,
            ..(self.draw).retested(Stencil::write(bit, bit), Compare::Equal, false)
        };
        let label = Label {
            purpose,
            ..self.step.step.label.clone()
        };
        encoder.draw(label, draw).within(rect);
    }
}

/// The receivers' pixels that a box covers, if those are a good part of them.
fn large_rect(encoder: &Encoder<'_>, receivers: &Receivers<'_>, bounds: Bounds) -> Option<Rect> {
    let rect = (encoder.frustum.rect_of_bounds(bounds)?).intersection(receivers.rect)?;
    (8 * rect.area() > receivers.rect.area()).then_some(rect)
}
