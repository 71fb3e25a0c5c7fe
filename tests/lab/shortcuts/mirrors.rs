//! Shadow volumes that are drawn in part in the views through mirrors.

use fastrand::Rng;
use glam::dvec3;
use serde_json::Value;
use stencil_lab::Plan;

use super::{SIZE, steps_for};
use crate::support::Gpu;
use crate::support::raycast::{
    Camera, Light, Mesh, Object, Opening, Reference, SHADOW_LIMIT, World, random,
};

/// The triangles of the steps inside a mirror whose label holds `words`.
fn mirrored_triangles(plan: &Plan, words: &str) -> u64 {
    let is_mirrored = |step: &Value| {
        step["groups"][0]
            .as_str()
            .is_some_and(|group| group.starts_with("mirror"))
    };
    let steps = steps_for(plan, words).into_iter().filter(is_mirrored);
    steps.filter_map(|step| step["triangles"].as_u64()).sum()
}

fn rings(rng: &mut Rng) -> [Object; 3] {
    [[-1.0, 2.6, 0.3], [-0.6, 1.2, 0.0], [1.3, 0.2, -0.2]].map(|place| {
        let ring = Object::new(Mesh::torus())
            .scaled(2.0)
            .turned(random::in_cube(rng, 50.0));
        ring.at(place)
    })
}

#[test]
fn a_floor_in_a_mirror_is_filled_from_silhouettes() {
    for seed in 0..4 {
        let rng = &mut Rng::with_seed(seed);
        let mirror = Object::new(Mesh::quad())
            .stretched([9.0, 5.0, 1.0])
            .at([0.0, 2.5, -1.8]);
        let mut objects = vec![Object::floor(20.0), mirror.opening(Opening::mirror(1))];
        objects.extend(rings(rng));
        let lights = vec![
            Light::point(dvec3(-3.0, 7.0, 0.0) + random::in_cube(rng, 1.0)),
            Light::sun([0.6, -1.0, -0.5]),
        ];
        let camera = Camera::at([4.0, 4.2, 2.0], [0.0, 0.5, -3.0]);
        let (name, world) = (
            format!("mirrored floor {seed}"),
            World::new(camera, lights, objects).sized(SIZE),
        );
        let plan = world.plan(&name);
        assert!(mirrored_triangles(&plan, "on the floor") > 0, "{name}");
        assert_eq!(mirrored_triangles(&plan, "o1: volume"), 0, "{name}");
        Reference::new(&name, &world)
            .shows_shadows(1)
            .check("", &Gpu::ALL, SHADOW_LIMIT);
    }
}

#[test]
fn volumes_end_at_a_floor_that_is_a_mirror() {
    for seed in 0..6 {
        let rng = &mut Rng::with_seed(seed);
        // A flat wall is filled as a floor is, and a curved one needs the caps.
        let bend = [6.0, 0.0][usize::from(seed == 5)];
        let wall = Object::new(Mesh::grid(if seed == 5 { 1 } else { 40 }, 8, |u, v| {
            dvec3(
                24.0 * u - 12.0,
                20.0 * v - 5.0,
                bend * (2.0 * u - 1.0).powi(2) - 6.0,
            )
        }));
        let mut objects = vec![
            Object::floor(20.0).opening(Opening::mirror(1)),
            wall.shadowless(),
        ];
        objects.extend(rings(rng));
        let lights = vec![
            Light::point(dvec3(-1.5, 6.0, -4.0) + random::in_cube(rng, 0.5)),
            Light::sun([0.1, -1.0, -0.3]),
            Light::point([0.0, 1.0, 5.0]),
        ];
        let lights = Vec::from_iter(lights.into_iter().map(|light| Light {
            color: glam::DVec3::splat(0.3),
            ..light
        }));
        let camera = Camera::at([0.5, 3.5, 6.5], [0.0, -1.0, 0.0]);
        let camera = if seed % 3 == 2 {
            camera.orthographic(7.0)
        } else {
            camera
        };
        let (name, world) = (
            format!("capped at a mirror {seed}"),
            World::new(camera, lights, objects).sized(SIZE),
        );
        let plan = world.plan(&name);
        assert!(
            mirrored_triangles(&plan, "capped at the opening") > 0,
            "{name}"
        );
        Reference::new(&name, &world)
            .shows_shadows(1)
            .check("", &Gpu::ALL, SHADOW_LIMIT);
    }
}

#[test]
fn a_floor_that_is_a_mirror_casts_no_doubt_on_the_outlines_above_it() {
    let toml = "camera = { position = [0, 3, 5], target = [0, 1, 0] }
object = [
  { mesh = 'plane', scale = 30, mirror = { bounces = 1 } },
  { mesh = 'cube', position = [0, 1.5, 0], outline = { width = 3 } },
]";
    let plan = crate::support::plan(toml, SIZE);
    assert!(!steps_for(&plan, "stroke its edges").is_empty());
    assert!(steps_for(&plan, "where they are in sight").is_empty());
}

#[test]
fn a_floor_that_is_a_mirror_ends_at_the_far_plane_however_low_the_camera() {
    for height in [0.15, 1.0] {
        let toml = format!(
            "background = [0, 0, 1]
camera = {{ position = [0, {height}, 0], target = [0, {height}, -1], fov = 90, near = 0.4, far = 2 }}
object = [{{ mesh = 'plane', scale = 90, unlit = true, color = [1, 0, 0], mirror = {{ reflectivity = 0.5 }} }}]"
        );
        let picture = Gpu::LAVAPIPE.render(&crate::support::plan(&toml, SIZE));
        let edge = (120.0 + 120.0 * height / 2.0) as u32;
        assert_eq!(picture.rgb(160, edge - 2), [0, 0, 255], "{height}");
        assert!(picture.rgb(160, edge + 2)[0] > 100, "{height}");
    }
}
