//! Receivers that are hidden, or that face away from a light, need no volumes.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use glam::{DAffine3, DVec3, dvec3};
use stencil_lab::Plan;

use super::{SIZE, assert_alike, assert_half_the_sides_go, check_clamped, steps_for};
use crate::support::Gpu;
use crate::support::raycast::{Camera, Light, Mesh, Object, Opening, World, random};

/// One mesh of two-layered windows at the corners of the view, and of more behind a wall.
fn panes() -> Mesh {
    let near = [[-3.0, 3.2], [3.0, 3.4], [-2.6, 0.7], [2.8, 0.9]]
        .into_iter()
        .flat_map(|[x, y]| [dvec3(x, y, -0.6), dvec3(x + 0.2, y, 0.0)]);
    let hidden = (0..12).map(|layer| dvec3(0.0, 2.0, 0.1 * f64::from(layer) - 3.0));
    let mut all = Mesh::default();
    for place in hidden.chain(near).chain([dvec3(-2.8, 3.1, 0.5)]) {
        all.join(&Mesh::quad(), DAffine3::from_translation(place));
    }
    all
}

#[test]
fn glass_takes_its_shadows_only_where_it_is_in_sight() {
    for seed in 0..3 {
        let rng = &mut Rng::with_seed(seed);
        let glass = Object {
            alpha: 0.6,
            ..Object::new(panes()).shadowless()
        };
        let wall = Object::new(Mesh::cube()).stretched([2.5, 4.0, 0.2]);
        let mut objects = vec![Object::floor(16.0), glass, wall.at([0.0, 2.0, 0.0])];
        objects.extend([1.2, 1.6, 3.3, 3.8].map(|y| {
            let bar = Object::new(Mesh::cube()).stretched([9.0, 0.15, 0.15]);
            bar.turned(random::in_cube(rng, 4.0)).at([0.0, y, 1.5])
        }));
        if seed == 2 {
            let mirror = Object::new(Mesh::quad()).scaled(12.0).at([0.0, 4.0, -4.0]);
            objects.push(mirror.opening(Opening::mirror(1)));
        }
        let lights = [
            Light::sun([0.1, -0.25, -1.0]),
            Light::point([1.0, 3.0, 9.0]),
        ];
        let lights = lights.map(|light| Light {
            color: DVec3::splat(0.4),
            ..light
        });
        let camera = Camera::at(
            dvec3(0.0, 2.2, 7.5) + random::in_cube(rng, 0.2),
            [0.0, 2.0, 0.0],
        );
        let (name, world) = (
            format!("panes {seed}"),
            World::new(camera, lights.into(), objects).sized(SIZE),
        );
        check_clamped(&name, &world, &Gpu::ALL);

        let pixels = |plan: &Plan| -> u64 {
            let area = |step: serde_json::Value| {
                let side = |name: &str| step["scissor"][name].as_u64().unwrap();
                side("width") * side("height")
            };
            steps_for(plan, "the depth of a layer")
                .into_iter()
                .map(area)
                .sum()
        };
        let [some, all] = [
            world.plan(&name),
            world.with("shadow_method = 'depth_pass'").plan(&name),
        ];
        assert!(
            0 < pixels(&some) && 2 * pixels(&some) < pixels(&all),
            "{name}"
        );
    }
}

#[test]
fn a_casing_of_small_triangles_hides_the_volumes_of_the_parts_inside_it() {
    // It has a window at one side, which shows some of them.
    let casing = Mesh::grid(64, 40, |u, v| {
        let ((z, x), (ring, y)) = ((-0.9 * TAU * u + 0.6).sin_cos(), (PI * v).sin_cos());
        dvec3(x * ring, -y, z * ring)
    });
    for seed in 0..3 {
        let (rng, mut parts) = (&mut Rng::with_seed(seed), Mesh::default());
        for _ in 0..500 {
            let turn = DAffine3::from_axis_angle(random::in_cube(rng, 1.0).normalize(), 1.0);
            let place = DAffine3::from_translation(random::in_cube(rng, 0.8));
            parts.join(
                &Mesh::cube(),
                place * turn * DAffine3::from_scale(DVec3::splat(0.1)),
            );
        }
        let casing = Object::new(casing.clone())
            .shadowless()
            .two_sided()
            .scaled(1.6);
        let objects = [
            casing.turned([0.0, 12.0 * seed as f64, 0.0]),
            Object::new(parts),
        ];
        let lights = [[3.0, 6.0, 4.0], [-5.0, 2.0, 3.0], [6.0, 0.0, 5.0]].map(|place| Light {
            color: DVec3::splat(0.3),
            ..Light::point(place)
        });
        let camera = Camera::at([0.0, 1.0, 5.0], [0.0; 3]);
        let (name, world) = (
            format!("casing {seed}"),
            World::new(camera, lights.into(), objects.into()).sized(SIZE),
        );
        check_clamped(&name, &world, &Gpu::DRIVERS);
        assert_half_the_sides_go(&name, &world);
    }
}

#[test]
fn a_soft_light_leaves_out_what_faces_away_from_it_and_leaves_no_count_there() {
    let plan = |samples: u32| {
        let soft = format!("radius = 1e-5, samples = {samples}, intensity = 0.4");
        let toml = format!(
            "camera = {{ position = [0, 2.5, 6], target = [0, 1, 0] }}
light = [
  {{ position = [-3, 5, -6], {soft} }},
  {{ position = [1, 5, 6], intensity = 0.4 }},
  {{ position = [7, 3, -1], {soft} }},
]
object = [
  {{ mesh = 'plane', scale = 14 }},
  {{ mesh = 'torus', scale = [-2, 2, 2], rotation = [70, 20, 0], position = [-1, 2.2, -1.5] }},
  {{ mesh = 'sphere', scale = [2.5, 1.2, 2], position = [0.3, 0.8, 0.8], gloss = 0.6 }},
  {{ mesh = 'sphere', scale = [-1, 1, 1], position = [2.2, 1.5, 0] }},
  {{ mesh = 'quad', scale = 2, rotation = [-120, 180, 0], position = [-2.2, 0.9, 0.5], cull = 'off' }},
]"
        );
        crate::support::plan(&toml, SIZE)
    };
    // These lights are all but points, and three samples are too few for the shortcut.
    let plans = [3, 4].map(plan);
    let [three, four] = plans.each_ref().map(|plan| -> u64 {
        let steps = steps_for(plan, "volume").into_iter();
        let from_behind = steps.filter(|step| step["groups"][1] == "light 1");
        from_behind
            .filter_map(|step| step["triangles"].as_u64())
            .sum()
    });
    assert!(0 < four && 4 * four < 5 * three, "{four} and {three}");
    assert_alike("soft lights", &plans[1], &plans[0]);
}
