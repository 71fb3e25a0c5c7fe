//! A camera for a scene that gives none, or only part of one.

use glam::Vec3;

use super::{Camera, Lens, Object};
use crate::mesh::Bounds;

const FOV: f32 = 45.0;
/// From the target to the camera: to the right of the front, and above it.
const THREE_QUARTERS: Vec3 = Vec3::new(0.48, 0.42, 0.77);
/// The share of the picture's height that the scene may fill.
const FILL: f32 = 0.88;

/// What a scene says of its camera.
#[derive(Clone, Copy, Debug, Default)]
pub struct Viewpoint {
    pub position: Option<Vec3>,
    pub target: Option<Vec3>,
    pub up: Option<Vec3>,
    pub lens: Option<Lens>,
    pub near: Option<f32>,
    pub far: Option<f32>,
}

impl Viewpoint {
    /// The sine of the least angle between `up` and the line of sight.
    pub const LEAST_TILT: f32 = 1e-4;

    /// Fills in the rest so that all of `objects` are in view.
    pub fn camera(&self, objects: &[Object]) -> Camera {
        let back = match self.position {
            Some(position) => (position - self.target(objects)).normalize_or_zero(),
            None => common_front(objects).unwrap_or_else(|| self.three_quarters()),
        };
        self.camera_from(back, objects)
    }

    /// The same, where `back` is the unit vector from the target to the camera.
    pub fn camera_from(&self, back: Vec3, objects: &[Object]) -> Camera {
        let lens = self.lens.unwrap_or(Lens::Perspective { fov: FOV });
        let target = self.target(objects);
        let up = self.up.unwrap_or_else(|| upright(back));
        let framed = || target + back * distance(objects, target, back, up, lens);
        Camera {
            position: self.position.unwrap_or_else(framed),
            target,
            up,
            lens,
            near: self.near,
            far: self.far,
            framing: self.position.is_none(),
        }
    }

    /// By default the middle of the scene, or straight ahead for a camera that stands there.
    fn target(&self, objects: &[Object]) -> Vec3 {
        if let Some(target) = self.target {
            return target;
        }
        let all = objects.iter().map(reach).reduce(Bounds::union);
        let center = all.map_or(Vec3::ZERO, Bounds::center);
        match self.position {
            Some(position) if (position - center).try_normalize().is_none() => {
                position - Vec3::Z * least_distance(position).max(1.0)
            }
            _ => center,
        }
    }

    fn three_quarters(&self) -> Vec3 {
        let turn = glam::Quat::from_rotation_arc(Vec3::Y, self.up.unwrap_or(Vec3::Y));
        turn * THREE_QUARTERS.normalize()
    }
}

/// A box that holds the object at all times.
pub fn reach(object: &Object) -> Bounds {
    const ORBIT_STOPS: u8 = 24;
    let still = Object {
        orbit: None,
        ..object.clone()
    };
    let mut bounds = object.mesh.bounds.transformed(&still.transform_at(0.0));
    if object.spin != Vec3::ZERO {
        let arms = bounds.corners().map(|corner| corner - object.position);
        let longest = |arm: fn(Vec3) -> f32| arms.into_iter().map(arm).fold(0.0, f32::max);
        let level = object.spin.with_y(0.0) == Vec3::ZERO && object.rotation.z == 0.0;
        let swept = Bounds::around([object.position]);
        bounds = if level {
            let swept = swept.grown(longest(|arm| arm.with_y(0.0).length()));
            Bounds {
                min: swept.min.with_y(bounds.min.y),
                max: swept.max.with_y(bounds.max.y),
            }
        } else {
            swept.grown(longest(Vec3::length))
        };
    }
    let Some(orbit) = object.orbit.filter(|orbit| orbit.speed != 0.0) else {
        return bounds;
    };
    let pause = 360.0 / f64::from(ORBIT_STOPS) / f64::from(orbit.speed);
    let stops = (0..ORBIT_STOPS).map(|stop| orbit.motion(f64::from(stop) * pause));
    stops.fold(bounds, |all, motion| all.union(bounds.transformed(&motion)))
}

/// The way that most objects face, if all are flat and parallel.
fn common_front(objects: &[Object]) -> Option<Vec3> {
    let front = |object: &Object| {
        let normal = object.mesh.plane()?.truncate();
        let turn = Object {
            scale: Vec3::ONE,
            ..object.clone()
        }
        .transform_at(0.0);
        turn.transform_vector3(normal / object.scale)
            .try_normalize()
    };
    let first = front(objects.first()?)?;
    let votes = objects.iter().try_fold(0.0, |votes, object| {
        let agreement = front(object)?.dot(first);
        (agreement.abs() > 0.999).then_some(votes + agreement.signum())
    })?;
    Some(if votes < 0.0 { -first } else { first })
}

/// +Y, unless the camera looks along it.
fn upright(back: Vec3) -> Vec3 {
    if back.cross(Vec3::Y).length() < Viewpoint::LEAST_TILT {
        Vec3::NEG_Z * back.y.signum()
    } else {
        Vec3::Y
    }
}

/// How far back from the target everything fits into a square picture.
fn distance(objects: &[Object], target: Vec3, back: Vec3, up: Vec3, lens: Lens) -> f32 {
    let fov = match lens {
        Lens::Perspective { fov } => fov,
        Lens::Orthographic { .. } => FOV,
    };
    let slope = (fov.to_radians() / 2.0).tan() * FILL;
    let right = up.cross(back).normalize_or_zero();
    let up = back.cross(right);
    let needed = |corner: Vec3| {
        let arm = corner - target;
        let aside = arm.dot(right).abs().max(arm.dot(up).abs());
        // The second term keeps what lies straight ahead clear of the near plane.
        (arm.dot(back) + aside / slope).max(arm.dot(back) * 1.1)
    };
    let corners = objects.iter().flat_map(|object| reach(object).corners());
    let farthest = corners.map(needed).reduce(f32::max);
    farthest.unwrap_or(1.0).max(least_distance(target))
}

/// A step from `point` that rounding does not swallow.
fn least_distance(point: Vec3) -> f32 {
    (point.abs().max_element() * 1e-5).max(1e-12)
}
