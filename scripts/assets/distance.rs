//! Signed distances, negative inside, and ways to combine them.

use glam::{DVec2, DVec3};

/// The union of two solids, with a fillet about `radius` wide where they meet.
pub fn blend(a: f64, b: f64, radius: f64) -> f64 {
    let overlap = (radius - (a - b).abs()).max(0.0) / radius;
    a.min(b) - overlap * overlap * radius / 4.0
}

/// The first solid less the second, with the rim rounded.
pub fn carve(solid: f64, cut: f64, radius: f64) -> f64 {
    -blend(-solid, cut, radius)
}

/// Close to the true distance near the surface.
pub fn ellipsoid(point: DVec3, center: DVec3, radii: DVec3) -> f64 {
    let scaled = (point - center) / radii;
    let length = scaled.length();
    length * (length - 1.0) / (scaled / radii).length().max(1e-12)
}

/// A disc about Y between two heights, with rounded edges. `point` is (radius, height).
pub fn slab(point: DVec2, radius: f64, [bottom, top]: [f64; 2], rounding: f64) -> f64 {
    let beyond = DVec2::new(point.x - radius, (bottom - point.y).max(point.y - top)) + rounding;
    beyond.max(DVec2::ZERO).length() + beyond.max_element().min(0.0) - rounding
}

/// A ball, as a control point of a [`Stroke`]: x, y, z and radius.
pub type Ball = [f64; 4];

/// What a ball of changing radius sweeps out along a Bézier curve.
pub struct Stroke(Vec<glam::DVec4>);

impl Stroke {
    pub fn new(controls: &[Ball]) -> Self {
        let pieces = 1 + 7 * (controls.len() - 2);
        let along = |piece| Self::ball_at(controls, piece as f64 / pieces as f64);
        Self((0..=pieces).map(along).collect())
    }

    pub fn ball_at(controls: &[Ball], t: f64) -> glam::DVec4 {
        let mut balls: Vec<glam::DVec4> = controls.iter().map(|&ball| ball.into()).collect();
        while balls.len() > 1 {
            balls = balls
                .windows(2)
                .map(|pair| pair[0].lerp(pair[1], t))
                .collect();
        }
        balls[0]
    }

    pub fn distance(&self, point: DVec3) -> f64 {
        let to_piece = |pair: &[glam::DVec4]| {
            let (axis, offset) = ((pair[1] - pair[0]).truncate(), point - pair[0].truncate());
            let length = axis.length();
            let along = offset.dot(axis) / length;
            let across = (offset.length_squared() - along * along).max(0.0).sqrt();
            // The nearest ball is not the one abreast of the point, but one toward the wider end.
            let slope = ((pair[1].w - pair[0].w) / length).clamp(-0.95, 0.95);
            let nearest = along + across * slope / (1.0 - slope * slope).sqrt();
            let ball = pair[0].lerp(pair[1], (nearest / length).clamp(0.0, 1.0));
            point.distance(ball.truncate()) - ball.w
        };
        self.0
            .windows(2)
            .map(to_piece)
            .fold(f64::INFINITY, f64::min)
    }
}

/// The outward direction, from differences `reach` apart.
pub fn normal(distance: &impl Fn(DVec3) -> f64, point: DVec3, reach: f64) -> DVec3 {
    let slope = |axis: DVec3| distance(point + axis * reach) - distance(point - axis * reach);
    DVec3::from(DVec3::AXES.map(slope)).normalize()
}
