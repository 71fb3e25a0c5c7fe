//! A mesh's vertices in the picture, for quick questions about each of its triangles.

use glam::{Affine3A, Vec4, Vec4Swizzles};

use super::frustum::Frustum;
use crate::mesh::Mesh;
use crate::plan::Rect;

/// An outcode has a bit for each side of the rectangle, and then these.
const TOO_FAR: u8 = 1 << 4;
const TOO_NEAR: u8 = 1 << 5;

pub struct Projected {
    /// These are as for [`super::Footprint::of`].
    corners: Vec<Vec4>,
    /// Each is a corner's pixel and depth. It means nothing for a corner before the near plane.
    points: Vec<Vec4>,
    outcodes: Vec<u8>,
}

impl Projected {
    /// Only what is within a rectangle, and no farther than a depth, matters.
    pub fn new(
        frustum: &Frustum,
        (mesh, model): (&Mesh, Affine3A),
        rect: Rect,
        farthest: f32,
    ) -> Self {
        let (corners, low, high) = (
            frustum.project(mesh, model),
            rect.min() - 1.0,
            rect.max() + 1.0,
        );
        let outcode = |corner: &Vec4| {
            let sides = Vec4::from((corner.xy() - low * corner.w, high * corner.w - corner.xy()));
            let is_ahead = (corner.z >= 0.0) & (corner.w > 0.0);
            sides.cmplt(Vec4::ZERO).bitmask() as u8
                | (TOO_FAR * u8::from(is_ahead & (corner.z > farthest * corner.w)))
                | (TOO_NEAR * u8::from(!is_ahead))
        };
        Self {
            points: corners.iter().map(|&corner| corner / corner.w).collect(),
            outcodes: corners.iter().map(outcode).collect(),
            corners,
        }
    }

    #[inline]
    pub fn corners(&self, [a, b, c]: [u32; 3]) -> [Vec4; 3] {
        [
            self.corners[a as usize],
            self.corners[b as usize],
            self.corners[c as usize],
        ]
    }

    /// Its corners' pixels and depths, if it lies beyond the near plane.
    #[inline]
    pub fn points(&self, [a, b, c]: [u32; 3]) -> Option<[Vec4; 3]> {
        let (a, b, c) = (a as usize, b as usize, c as usize);
        ((self.outcodes[a] | self.outcodes[b] | self.outcodes[c]) & TOO_NEAR == 0)
            .then(|| [self.points[a], self.points[b], self.points[c]])
    }

    /// A pass that clamps depth draws what is before the near plane, so that is not outside.
    #[inline]
    pub fn is_outside(&self, [a, b, c]: [u32; 3]) -> bool {
        self.outcodes[a as usize]
            & self.outcodes[b as usize]
            & self.outcodes[c as usize]
            & !TOO_NEAR
            != 0
    }

    /// Whether it may show its front, and its back. One that is nearly edge on may show either.
    #[inline]
    pub fn sides(&self, triangle: [u32; 3], flips_winding: bool) -> [bool; 2] {
        let [area, sliver] = match self.points(triangle) {
            Some([a, b, c]) => winding([a.with_w(1.0), b.with_w(1.0), c.with_w(1.0)]),
            None => winding(self.corners(triangle)),
        };
        let area = if flips_winding { -area } else { area };
        [area < -sliver, area > sliver].map(|is_other| !is_other)
    }
}

/// The first number is positive if a triangle is counter-clockwise. Rounding may change it by the second.
#[inline(always)]
fn winding([a, b, c]: [Vec4; 3]) -> [f32; 2] {
    let (first, second) = ((b * a.w - a * b.w).xy(), (c * a.w - a * c.w).xy());
    let lengths = first.abs().element_sum() * c.w.abs() + second.abs().element_sum() * b.w.abs();
    // The picture's y runs down.
    [-first.perp_dot(second) * a.w, 0.02 * lengths * a.w * a.w]
}
