//! Walls that a caster's shadow does not reach need none of its sides.

use std::f64::consts::TAU;

use fastrand::Rng;
use glam::{DVec3, dvec3};

use super::{SIZE, assert_alike, check_clamped, steps_for, triangles_for, volumes_sparing};
use crate::support::Gpu;
use crate::support::raycast::{Camera, Light, Mesh, Object, Opening, World, random};

/// The inside of a round wall that goes on under the floor.
fn round_wall() -> Object {
    let mesh = Mesh::grid(24, 1, |u, v| {
        let (z, x) = (TAU * u).sin_cos();
        dvec3(7.0 * x, 12.0 * v - 3.0, 7.0 * z)
    });
    Object::new(mesh).shadowless()
}

/// It has enough sides to be worth a mark.
fn ring(rng: &mut Rng, place: [f64; 3]) -> Object {
    let ring = Object::new(Mesh::grid(48, 5, |u, v| {
        let ((z, x), (y, out)) = ((-TAU * u).sin_cos(), (TAU * v).sin_cos());
        dvec3(x, 0.0, z) * (0.75 + 0.3 * out) + 0.3 * y * DVec3::Y
    }));
    ring.turned(random::in_cube(rng, 90.0)).at(place)
}

/// The floor is `o0` and the wall is `o1`.
fn stage(floor: Object, casters: Vec<Object>, lights: Vec<Light>) -> World {
    let dim = |light| Light {
        color: DVec3::splat(0.4),
        ..light
    };
    World::new(
        Camera::at([0.3, 2.2, 6.0], [0.0, 1.6, 0.0]),
        lights.into_iter().map(dim).collect(),
        [vec![floor, round_wall()], casters].concat(),
    )
    .sized(SIZE)
}

#[test]
fn a_wall_that_no_shadow_reaches_costs_no_sides() {
    for seed in 0..4 {
        let rng = &mut Rng::with_seed(seed);
        let casters = vec![ring(rng, [-1.2, 2.0, 0.0]), ring(rng, [1.4, 1.3, 1.0])];
        // The shadows would reach the wall under the floor.
        let lights = vec![
            Light::point([-2.5, 5.5, 2.5]),
            Light::sun([0.5, -1.0, -0.3]),
        ];
        let (name, mut world) = (
            format!("bare wall {seed}"),
            stage(Object::floor(20.0), casters, lights),
        );
        check_clamped(&name, &world, &Gpu::ALL);
        let with_wall = world.plan(&name);
        world.objects[1].unlit = true;
        let unlit = world.plan(&name);
        assert_eq!(triangles_for(&with_wall, "mark the backdrop"), 0, "{name}");
        assert_eq!(
            triangles_for(&with_wall, "volume"),
            triangles_for(&unlit, "volume"),
            "{name}"
        );
    }
}

#[test]
fn only_the_volumes_that_reach_a_wall_count_on_it() {
    for seed in 0..4 {
        let rng = &mut Rng::with_seed(seed);
        let casters = vec![ring(rng, [-1.0, 1.3, 1.5]), ring(rng, [1.0, 3.4, -4.5])];
        let light = Light {
            soft: (seed == 3).then_some((1e-5, 4)),
            ..Light::point([-2.5, 6.5, 3.0])
        };
        let (name, world) = (
            format!("shaded wall {seed}"),
            stage(Object::floor(20.0), casters, vec![light]),
        );
        let plan = world.plan(&name);
        let [near, far] = ["o2", "o3"].map(|object| volumes_sparing(&plan, object, 0xc0));
        assert!(near > 0 && far == 0, "{name}: {near} and {far}");
        check_clamped(&name, &world, &Gpu::ALL);
    }
}

#[test]
fn a_wall_takes_shadows_under_a_floor_that_does_not_hide_it() {
    let star = Object::new(Mesh::star())
        .scaled(16.0)
        .turned([-90.0, 0.0, 0.0]);
    for (index, floor) in [Object::floor(6.0), star, Object::floor(20.0).two_sided()]
        .into_iter()
        .enumerate()
    {
        let rng = &mut Rng::with_seed(index as u64);
        let casters = vec![ring(rng, [1.8, 1.1, -1.6]), ring(rng, [-1.8, 1.1, -1.6])];
        let mut world = stage(
            floor.shadowless(),
            casters,
            vec![Light::point([0.0, 4.4, 2.2])],
        );
        // The shadows reach the wall only under the floor.
        world.camera = Camera::at([0.0, 6.0, 3.0], [0.0, -1.0, -5.0]);
        if index == 2 {
            // The near plane opens the floor.
            world.camera = Camera {
                near: 11.0,
                ..Camera::at([0.0, 3.0, 6.5], [0.0, 0.0, -4.0])
            };
        }
        check_clamped(
            &format!("wall under a floor {index}"),
            &world,
            &Gpu::DRIVERS,
        );
    }
}

#[test]
fn walls_in_mirrors_take_the_traced_shadows() {
    let mut marked = 0;
    for seed in 0..10 {
        let rng = &mut Rng::with_seed(seed);
        // Every third mirror goes on under the floor.
        let mirror = Object::new(Mesh::quad()).scaled(5.0).at([
            0.5,
            if seed % 3 == 0 { 1.5 } else { 2.5 },
            -2.5,
        ]);
        let mirror = mirror.turned([0.0, random::between(rng, -25.0, 25.0), 0.0]);
        let casters = vec![
            ring(rng, [-1.5, 1.4, 0.5]),
            ring(rng, [1.8, 2.2, 1.5]),
            mirror.opening(Opening::mirror(2)),
        ];
        let lights = Vec::from_iter((0..2).map(|_| {
            Light::point(dvec3(0.0, 4.5, 0.0) + random::in_cube(rng, 1.0) * dvec3(4.0, 1.5, 4.0))
        }));
        let floor = match seed % 2 {
            0 => Object::floor(20.0),
            _ => Object::floor(20.0).opening(Opening {
                reflectivity: 0.5,
                ..Opening::mirror(2)
            }),
        };
        let (name, world) = (
            format!("mirrored wall {seed}"),
            stage(floor, casters, lights),
        );
        marked += steps_for(&world.plan(&name), "mark the backdrop").len();
        check_clamped(&name, &world, &Gpu::DRIVERS);
    }
    assert!(marked >= 5, "{marked}");
}

#[test]
fn a_floor_that_a_view_has_come_up_through_has_no_volume_and_no_mark() {
    let rng = &mut Rng::with_seed(1);
    let mirror = Object::new(Mesh::quad()).scaled(5.0).at([0.0, 2.5, -1.5]);
    let casters = vec![
        ring(rng, [0.0, 1.5, 0.5]),
        mirror.opening(Opening::mirror(2)),
    ];
    let mut world = stage(
        Object::floor(20.0).opening(Opening::mirror(2)),
        casters,
        vec![Light::point([0.5, 2.0, -1.0])],
    );
    world.camera = Camera::at([3.0, 2.0, 5.0], [0.0, -1.0, -1.5]);
    let plan = world.plan("through the floor");
    let there = |words| {
        let steps = steps_for(&plan, words).into_iter();
        steps
            .filter(|step| step["groups"][0] == "mirror o0" && step["groups"][1] == "mirror o3")
            .count()
    };
    assert!(there("o2: volume") > 0);
    assert_eq!([there("o0: volume"), there("mark the floor")], [0, 0]);
    check_clamped("through the floor", &world, &Gpu::DRIVERS);
}

#[test]
fn a_caster_of_64_layers_gets_the_backdrop_s_bit_back() {
    let rng = &mut Rng::with_seed(2);
    let stack = Object::new(crate::shadows::stack(64)).stretched([1.5, 1.5, 0.002]);
    let casters = vec![
        ring(rng, [-1.0, 1.2, 1.5]),
        stack.two_sided().unlit().at([1.5, 4.0, -5.0]),
    ];
    let world = stage(
        Object::floor(20.0),
        casters,
        vec![Light::point([-2.5, 6.5, 3.0])],
    );
    check_clamped("deep before a wall", &world, &Gpu::DRIVERS);
}

#[test]
fn a_room_s_bottom_takes_shadows_where_it_shows_through_the_floor() {
    // The first floor fights with the bottom, and the second is biased behind it.
    for (height, floor) in [(6.0, ""), (5.99, ", material = 'sunk'")] {
        let [some, all] = ["auto", "depth_pass"].map(|method| {
            let toml = format!(
                "shadow_method = '{method}'
camera = {{ position = [2, 3, 6], target = [0, 1, 0] }}
light = [{{ position = [-2, 6, 1] }}]
material.sunk.pass = [{{ depth_bias = {{ constant = 4, slope = 2 }} }}]
object = [
  {{ mesh = 'disc', scale = 11, rotation = [-90, 0, 0], casts_shadow = false{floor} }},
  {{ mesh = 'cube', scale = [14, 12, 14], position = [0, {height}, 0], cull = 'front', casts_shadow = false }},
  {{ mesh = 'torus', scale = 2, position = [0, 1.2, 0] }},
]"
            );
            crate::support::plan(&toml, SIZE)
        });
        assert_alike(&format!("room at {height}"), &some, &all);
    }
}
