//! The camera.

use glam::Vec3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub position: Vec3,
    /// Never the position.
    pub target: Vec3,
    /// Never along the line of sight.
    pub up: Vec3,
    pub lens: Lens,
    /// Without it, a hundredth of the distance to the target.
    pub near: Option<f32>,
    /// Without it, nothing is too far to see.
    pub far: Option<f32>,
    /// Backs away in a picture narrower than it is high, to keep what it frames in view.
    pub framing: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lens {
    /// `fov` is vertical, in degrees.
    Perspective { fov: f32 },
    /// `height` is in world units, top to bottom.
    Orthographic { height: f32 },
}
