//! Shadow volumes against the ray caster.

use std::sync::Arc;

use fastrand::Rng;
use glam::{DVec3, dvec3};

use crate::support::raycast::{
    Camera, Damage, Light, Mesh, Object, Ray, Reference, SHADOW_LIMIT, Shadows, Tracer, World,
    random,
};
use crate::support::{Gpu, byte};

pub const METHODS: [&str; 4] = ["auto", "depth_fail", "depth_pass", "textbook"];

/// Every method gives the traced picture, on every driver and format.
#[track_caller]
pub fn check(name: &str, world: &World) {
    let mut reference = Reference::new(name, world);
    reference.shows_shadows(0);
    for method in METHODS {
        if method == "textbook" {
            // It rounds to a byte after each light.
            reference.tolerance = reference.tolerance.max(1 + world.lights.len() as u8 / 3);
        }
        reference.check(
            &format!("shadow_method = '{method}'"),
            &Gpu::ALL,
            SHADOW_LIMIT,
        );
    }
}

/// Five of `mesh` over a floor, under two lights.
pub fn random_world(seed: u64, mut mesh: impl FnMut(&mut Rng) -> Mesh) -> World {
    let rng = &mut Rng::with_seed(seed);
    let mut objects = vec![Object::floor(12.0)];
    for index in 0..5 {
        let mesh = mesh(rng);
        objects.push(Object {
            two_sided: index % 2 == 0,
            ..random::object(rng, mesh)
        });
    }
    let lights = vec![
        random::light(rng, seed, 0.7),
        random::light(rng, seed + 1, 0.5),
    ];
    World::new(random::camera(rng, seed), lights, objects)
}

#[test]
fn random_cameras_and_lights() {
    for seed in 0..12 {
        check(
            &format!("random {seed}"),
            &random_world(seed, random::shape),
        );
    }
}

#[test]
fn each_kind_of_damage() {
    for (index, damage) in (0..).zip(Damage::ALL) {
        for seed in [100 + index, 201 + index] {
            let world = random_world(seed, |rng| random::shape(rng).damaged(damage, rng));
            check(&format!("{damage:?} {seed}"), &world);
        }
    }
}

#[test]
fn all_damage_at_once() {
    let ruin = |rng: &mut Rng| {
        Damage::ALL
            .into_iter()
            .fold(random::shape(rng), |mesh, damage| mesh.damaged(damage, rng))
    };
    for seed in 300..304 {
        check(&format!("ruined {seed}"), &random_world(seed, ruin));
    }
}

#[test]
fn moving_casters_under_many_moving_coloured_lights() {
    let rng = &mut Rng::with_seed(7);
    let mut world = random_world(400, random::shape);
    world.size = [280, 210];
    world.objects.truncate(3);
    for object in &mut world.objects[1..] {
        (object.spin, object.orbit) = (random::in_cube(rng, 60.0), 25.0);
    }
    // Over 32 lights need a second layer of the shadow mask.
    for (count, time) in [(16, 0.7), (16, 3.1), (35, 9.0)] {
        let light = |kind: u64| Light {
            orbit: random::between(rng, -50.0, 50.0),
            color: DVec3::AXES[kind as usize / 2 % 3] * 4.0 / count as f64,
            ..random::light(rng, kind, 1.0)
        };
        (world.lights, world.time) = ((0..count).map(light).collect(), time);
        check(&format!("{count} lights at {time}"), &world);
    }
}

#[test]
fn a_light_or_an_object_can_opt_out() {
    let mut world = random_world(500, random::shape);
    world.lights[1].shadows = Shadows::None;
    world.objects[1].casts_shadow = false;
    world.objects[2].unlit = true;
    check("opting out", &world);
}

/// A broken roof over a ball and a ring, with the light above it.
fn under_a_roof(camera: Camera, light: Light) -> World {
    let roof = Mesh::ball().damaged(Damage::Holes, &mut Rng::with_seed(3));
    let objects = vec![
        Object::floor(14.0),
        Object::new(roof)
            .at([0.0, 3.0, 2.0])
            .stretched([2.0, 0.4, 2.0])
            .two_sided(),
        Object::new(Mesh::cube())
            .at([0.0, 2.4, 2.0])
            .stretched([1.2, 0.1, 1.2]),
        Object::new(Mesh::ball()).at([0.8, 0.5, 0.0]),
        Object::new(Mesh::torus())
            .at([-0.8, 0.9, 0.0])
            .turned([30.0, 0.0, 0.0]),
    ];
    World::new(camera, vec![light], objects)
}

fn overhead_lights() -> [Light; 3] {
    let above = [0.1, 7.0, 2.1];
    [
        Light::point(above),
        Light::spot(above, [0.0; 3], 80.0),
        Light::sun([0.02, -1.0, 0.03]),
    ]
}

#[test]
fn the_camera_inside_a_shadow() {
    let camera = Camera::at([0.1, 1.5, 2.2], [0.0, 0.0, 0.3]);
    for (index, light) in overhead_lights().into_iter().enumerate() {
        let world = under_a_roof(camera, light);
        let upward = Ray {
            origin: camera.position,
            direction: DVec3::Y,
            span: 0.0..5.0,
        };
        assert!(!Tracer::new(&world).bvh.hits(&upward).is_empty());
        check(&format!("camera in shadow {index}"), &world);
    }
}

#[test]
fn volumes_and_casters_cut_by_the_near_or_far_plane() {
    let camera = Camera::at([0.7, 3.0, 5.0], [0.0, 1.0, 1.0]);
    for (index, light) in overhead_lights().into_iter().enumerate() {
        let camera = if index == 1 {
            camera.orthographic(5.0)
        } else {
            camera
        };
        for (near, far) in [(2.9, None), (4.3, None), (0.1, Some(4.9)), (3.2, Some(5.2))] {
            let world = under_a_roof(
                Camera {
                    near,
                    far,
                    ..camera
                },
                light,
            );
            check(&format!("cut {index} at {near} {far:?}"), &world);
        }
    }
}

#[test]
fn a_light_inside_a_caster() {
    let rng = &mut Rng::with_seed(5);
    let lantern = Mesh::ball().damaged(Damage::Holes, rng);
    for (name, mesh) in [("ring", Mesh::torus()), ("lantern", lantern)] {
        for kind in 0..4 {
            let caster = Object::new(mesh.clone())
                .at([0.0, 1.4, 0.0])
                .turned([50.0, 10.0, 0.0])
                .scaled(2.0);
            let light = Light::point(caster.position + random::in_cube(rng, 0.15));
            let world = World::new(
                random::camera(rng, kind),
                vec![light],
                vec![Object::floor(10.0), caster.two_sided()],
            );
            check(&format!("light in a {name} {kind}"), &world);
        }
    }
}

#[test]
fn a_light_and_the_camera_inside_a_closed_room() {
    let rng = &mut Rng::with_seed(6);
    let inward = Object::new(Mesh::cube().damaged(Damage::InsideOut, rng));
    for (name, room) in [
        ("inward", inward),
        ("outward", Object::new(Mesh::cube()).two_sided()),
    ] {
        let mut world = random_world(600, random::shape);
        world.objects[0] = room.at([0.0, 4.0, 0.0]).stretched([18.0, 8.0, 18.0]);
        // The sun must not get in.
        world.lights = vec![Light::point([1.0, 5.0, 2.0]), Light::sun([0.3, -1.0, 0.2])];
        check(&format!("{name} room"), &world);
    }
}

/// One ray of light crosses them all, and then meets the wall that the camera looks at.
pub fn row_of_casters(count: u32, mesh: Mesh) -> World {
    let mesh = Arc::new(mesh);
    let mut objects = vec![Object::new(Mesh::quad()).at([0.0, 0.0, -3.0]).scaled(7.0)];
    objects.extend((0..count).map(|index| {
        let z = 3.0 * f64::from(index) / f64::from(count);
        Object::new(mesh.clone())
            .at([0.0, 0.0, z])
            .stretched([1.5, 1.5, 0.004])
            .two_sided()
    }));
    let camera = Camera::at([2.5, 0.5, 0.0], [0.0, 0.0, -3.0]);
    World::new(camera, vec![Light::sun(DVec3::NEG_Z)], objects).sized([96, 72])
}

#[test]
fn more_casters_in_a_row_than_the_counter_holds() {
    for (count, mesh) in [
        (100, Mesh::cube()),
        (128, Mesh::cube()),
        (256, Mesh::quad()),
    ] {
        check(&format!("row of {count}"), &row_of_casters(count, mesh));
    }
}

/// One mesh of so many squares, one behind another.
pub fn stack(layers: usize) -> Mesh {
    let mut stack = Mesh::default();
    for layer in 0..layers {
        stack.join(
            &Mesh::quad(),
            glam::DAffine3::from_translation(DVec3::Z * layer as f64),
        );
    }
    stack
}

/// The counter holds 255 layers of one caster, or any number of casters of 16 layers.
#[test]
fn casters_of_many_layers_each() {
    for (count, layers) in [(1, 255), (16, 16), (32, 16)] {
        check(
            &format!("{count} stacks of {layers}"),
            &row_of_casters(count, stack(layers)),
        );
    }
}

#[test]
fn looking_straight_down_with_the_light() {
    let camera = Camera {
        up: DVec3::NEG_Z,
        ..Camera::at([0.0, 8.0, 0.0], [0.0; 3]).orthographic(6.0)
    };
    let mut world = World {
        camera,
        ..random_world(700, random::shape)
    };
    world
        .objects
        .push(Object::new(Mesh::cube()).at([2.5, 0.5, 2.0]));
    // Only what the camera cannot see can cast a shadow that it can: one is behind it, one faces away.
    world
        .objects
        .push(Object::new(Mesh::torus()).at([-1.0, 9.0, 1.0]).scaled(2.0));
    world.objects.push(
        Object::floor(1.5)
            .turned([90.0, 0.0, 0.0])
            .at([2.0, 3.0, -2.0]),
    );
    for (name, light) in [
        ("sun", Light::sun(DVec3::NEG_Y)),
        ("lamp", Light::point([0.0, 12.0, 0.0])),
    ] {
        world.lights = vec![light];
        check(&format!("down with the {name}"), &world);
    }
}

#[test]
fn tiny_huge_and_distant_scenes() {
    let places = [
        (1e-4, DVec3::ZERO),
        (1e5, DVec3::ZERO),
        (1.0, dvec3(300.0, 100.0, -200.0)),
    ];
    for (factor, offset) in places {
        for seed in [800, 801] {
            let world = random_world(seed, random::shape).resized(factor, offset);
            check(&format!("times {factor} {seed}"), &world);
        }
    }
}

#[test]
fn hills_shadow_themselves_without_acne() {
    let hills = Mesh::grid(24, 24, |u, v| {
        dvec3(u - 0.5, 0.05 * (14.0 * u).sin() * (11.0 * v).cos(), 0.5 - v)
    });
    let rng = &mut Rng::with_seed(9);
    for (kind, light) in (0..).zip(
        [
            Light::sun([1.0, -0.25, 0.3]),
            Light::point([-5.0, 1.6, 1.0]),
        ]
        .repeat(2),
    ) {
        let light = Light {
            color: DVec3::splat(1.5),
            ..light
        };
        let world = World::new(
            random::camera(rng, kind + kind / 2),
            vec![light],
            vec![Object::new(hills.clone()).scaled(8.0)],
        );
        check(&format!("hills {kind}"), &world);
    }
}

#[test]
fn shadows_with_multisampling() {
    for seed in [900, 901] {
        let world = random_world(seed, random::shape);
        let mut reference = Reference::new(&format!("multisampled {seed}"), &world);
        reference.shows_shadows(0);
        for method in METHODS {
            let keys = format!("shadow_method = '{method}'");
            reference.tolerance = 2;
            reference.check(&keys, &[Gpu::LAVAPIPE.msaa()], SHADOW_LIMIT);
            // SwiftShader gets a stray sample wrong along the sides of a volume. There the limit
            // holds for samples, and no pixel is off by more than one sample of the brighter light.
            reference.check(&keys, &[Gpu::SWIFTSHADER.msaa()], 4.0 * SHADOW_LIMIT);
            reference.tolerance = byte(0.7 / 4.0);
            reference.check(&keys, &[Gpu::SWIFTSHADER.msaa()], 0.0);
        }
    }
}
