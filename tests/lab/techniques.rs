//! CSG, sections, overlays, decals, paths, composites and the deferred path, against a ray caster.

mod composite;
mod csg;
mod decal;
mod deferred;
mod demos;
mod expected;
mod model;
mod overlay;
mod path;
mod refusals;
mod section;
mod sequence;

use glam::DVec3;

use crate::support::Gpu;
use crate::support::raycast::{Camera, Light, Mesh, Object, Opening, World};
use model::Model;

/// Every driver and format, and each driver with multisampling.
const EVERY_GPU: [Gpu; 5] = [
    Gpu::LAVAPIPE,
    Gpu::LAVAPIPE_D32,
    Gpu::SWIFTSHADER,
    Gpu::LAVAPIPE.msaa(),
    Gpu::SWIFTSHADER.msaa(),
];

const RED: DVec3 = DVec3::new(1.0, 0.2, 0.2);
const GREEN: DVec3 = DVec3::new(0.2, 1.0, 0.2);
const BLUE: DVec3 = DVec3::new(0.2, 0.4, 1.0);
const YELLOW: DVec3 = DVec3::new(1.0, 0.8, 0.2);

/// The first object of [`room`].
const FLOOR: usize = 0;

/// A floor, a lamp that casts shadows, and a mirror that shows what stands at the origin.
fn room() -> Model {
    let mirror = Object::new(Mesh::quad())
        .at([-0.5, 1.8, -2.0])
        .stretched([7.0, 3.5, 1.0])
        .opening(Opening::mirror(1));
    let camera = Camera::at([3.2, 3.1, 3.9], [0.4, 0.9, -0.9]);
    let lamp = Light::point([-1.5, 6.0, 3.0]);
    let objects = vec![Object::floor(12.0), mirror];
    Model::new(World::new(camera, vec![lamp], objects))
}

fn cube(color: DVec3) -> Object {
    Object::new(Mesh::cube()).colored(color)
}

fn ball(color: DVec3) -> Object {
    Object::new(Mesh::ball()).colored(color)
}

fn torus(color: DVec3) -> Object {
    Object::new(Mesh::torus()).colored(color)
}

fn quad(color: DVec3) -> Object {
    Object::new(Mesh::quad()).colored(color)
}
