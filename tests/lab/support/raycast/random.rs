//! Seeded random parts of a scene, all near the origin and above a floor at y = 0.

use fastrand::Rng;
use glam::{DVec3, dvec3};

use super::{Camera, Lens, Light, Mesh, Object};

pub fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + rng.f64() * (high - low)
}

pub fn in_cube(rng: &mut Rng, reach: f64) -> DVec3 {
    [(); 3].map(|()| between(rng, -reach, reach)).into()
}

pub fn color(rng: &mut Rng) -> DVec3 {
    in_cube(rng, 0.3) + 0.7
}

/// A point so far from the origin, and 15° to 80° above the floor.
pub fn overhead(rng: &mut Rng, distance: f64) -> DVec3 {
    let (x, z) = between(rng, 0.0, 360.0).to_radians().sin_cos();
    let (y, flat) = between(rng, 15.0, 80.0).to_radians().sin_cos();
    dvec3(x * flat, y, z * flat) * distance
}

/// Any four `kind`s in a row have both lenses, with and without a far plane.
pub fn camera(rng: &mut Rng, kind: u64) -> Camera {
    let distance = between(rng, 4.0, 8.0);
    Camera {
        lens: match kind % 2 {
            0 => Lens::Fov(between(rng, 35.0, 75.0)),
            _ => Lens::OrthoHeight(between(rng, 4.0, 7.0)),
        },
        near: between(rng, 0.03, 0.5),
        far: (kind % 4 >= 2).then(|| distance + between(rng, 2.0, 6.0)),
        ..Camera::at(overhead(rng, distance), in_cube(rng, 0.5) + DVec3::Y * 0.5)
    }
}

/// Any three `kind`s in a row are a point light, a spotlight and a directional light.
pub fn light(rng: &mut Rng, kind: u64, strength: f64) -> Light {
    let distance = between(rng, 3.5, 8.0);
    let position = overhead(rng, distance);
    let range = rng.bool().then_some(2.5 * distance);
    let light = match kind % 3 {
        0 => Light {
            range,
            ..Light::point(position)
        },
        1 => Light {
            range,
            ..Light::spot(position, in_cube(rng, 0.7), between(rng, 50.0, 110.0))
        },
        _ => Light::sun(-position),
    };
    Light {
        color: color(rng) * strength,
        ..light
    }
}

pub fn shape(rng: &mut Rng) -> Mesh {
    [Mesh::cube, Mesh::ball, Mesh::torus][rng.usize(..3)]()
}

/// Turned, stretched, and mirrored half of the time.
pub fn object(rng: &mut Rng, mesh: Mesh) -> Object {
    let position = in_cube(rng, 1.0) * dvec3(2.0, 0.7, 2.0) + DVec3::Y * 1.2;
    let scale = [(); 3].map(|()| between(rng, 0.8, 1.7) * if rng.bool() { 1.0 } else { -1.0 });
    Object::new(mesh)
        .at(position)
        .turned(in_cube(rng, 180.0))
        .stretched(scale)
        .colored(color(rng))
}
